//! The parts of a model, with its variables numbered anew.

use breakline_model::{Function, Set, Var, ZigZag};

/// Per original variable that survives, its new handle.
pub struct Renumbering(pub Vec<Var>);

impl Renumbering {
    fn all(&self, vars: &[Var]) -> Vec<Var> {
        vars.iter().map(|var| self.0[var.index()]).collect()
    }

    pub fn set(&self, set: &Set) -> Set {
        Set { name: String::new(), kind: set.kind, members: self.all(&set.members) }
    }

    pub fn function(&self, function: &Function) -> Function {
        let mut copy = Function {
            name: String::new(),
            output: self.0[function.output.index()],
            shape: function.shape.clone(),
            formulation: function.formulation,
            when: function.when.map(|switch| self.0[switch.index()]),
        };
        copy.inputs_mut().iter_mut().for_each(|input| *input = self.0[input.index()]);
        copy
    }

    pub fn zigzag(&self, zigzag: &ZigZag) -> ZigZag {
        let mut copy = zigzag.clone();
        for var in copy.code.iter_mut().chain(copy.weights.iter_mut().flatten()) {
            *var = self.0[var.index()];
        }
        copy
    }
}
