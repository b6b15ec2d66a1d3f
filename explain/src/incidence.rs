//! The members that each variable is in.

use breakline_model::{Model, Var};

use crate::member::Member;

pub struct Incidence {
    starts: Vec<usize>,
    members: Vec<Member>,
}

impl Incidence {
    pub fn new(model: &Model, members: &[Member]) -> Incidence {
        let pairs = || members.iter().flat_map(|&m| m.variables(model).map(move |var| (var, m)));
        let mut starts = vec![0; model.variables.len() + 2];
        pairs().for_each(|(var, _)| starts[var.index() + 2] += 1);
        (1..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut listed = vec![Member::Row(0); starts[starts.len() - 1]];
        for (var, member) in pairs() {
            listed[starts[var.index() + 1]] = member;
            starts[var.index() + 1] += 1;
        }
        Incidence { starts, members: listed }
    }

    pub fn of(&self, var: Var) -> &[Member] {
        &self.members[self.starts[var.index()]..self.starts[var.index() + 1]]
    }
}
