//! What is found out about a model.

use breakline_formats::{is_auxiliary, stated_name};
use breakline_model::{Model, Var};
use breakline_solver::Status;
use rustc_hash::FxHashSet;

use crate::member::Member;
use crate::part::Part;

/// Why a model has no optimum, or that it has one.
#[derive(Clone, Debug, PartialEq)]
pub enum Explanation {
    /// It has no solution.
    Infeasible(Conflict),
    /// From some solution the objective improves without end in this direction. Only the user's
    /// variables that move are listed, and the largest step has magnitude one.
    Unbounded(Vec<(Var, f64)>),
    /// It has a solution and a finite optimum.
    Feasible,
    /// A limit, a signal or numerical trouble came first.
    Undecided(Status),
}

impl Explanation {
    /// The conflict of an infeasible model.
    pub fn conflict(&self) -> Option<&Conflict> {
        if let Explanation::Infeasible(conflict) = self { Some(conflict) } else { None }
    }

    /// The ray of an unbounded model.
    pub fn ray(&self) -> Option<&[(Var, f64)]> {
        if let Explanation::Unbounded(ray) = self { Some(ray) } else { None }
    }

    /// Its status in the JSON answer.
    pub fn status_name(&self) -> &'static str {
        match self {
            Explanation::Infeasible(_) => Status::Infeasible.name(),
            Explanation::Unbounded(_) => Status::Unbounded.name(),
            Explanation::Feasible => "feasible",
            Explanation::Undecided(status) => status.name(),
        }
    }
}

/// Members of a model that cannot all hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    /// Rows, functions, sets and bounds, each in the model's order.
    pub members: Vec<Member>,
    /// Whether it is proven that the rest can hold without any one of them.
    pub is_irreducible: bool,
    /// Whether they are known to hold together once integers may take fractions.
    pub needs_integers: bool,
}

impl Conflict {
    /// The rows, each with its name. A file's general constraint counts once, under its own name.
    pub fn constraints<'m>(&self, model: &'m Model) -> Vec<(&'m str, usize)> {
        let mut seen = FxHashSet::default();
        let rows = self.members.iter().filter_map(|&member| match member {
            Member::Row(k) => Some((stated_name(&model.rows[k].name), k)),
            _ => None,
        });
        rows.filter(|row| seen.insert(row.0)).collect()
    }

    /// The names of the functions, but for the parts of one of the [`constraints`](Self::constraints).
    pub fn functions<'m>(&self, model: &'m Model) -> Vec<&'m str> {
        let mut seen: FxHashSet<_> = self.constraints(model).into_iter().map(|row| row.0).collect();
        let names = self.members.iter().filter_map(|&member| match member {
            Member::Function(k) => Some(model.functions[k].name.as_str()),
            _ => None,
        });
        let stated = names.filter(|name| !is_auxiliary(name) || seen.insert(stated_name(name)));
        stated.map(stated_name).collect()
    }

    /// The members as a model of their own, with the user's names and no objective.
    pub fn to_model(&self, model: &Model) -> Model {
        Part::new(model, &self.members).named(model)
    }
}
