//! The reduced model, and the ways between it and the original.

use crate::renumbering::Renumbering;
use breakline_model::{Function, Model, Objective, Row, Var, Variable};

use super::postsolve::Undoing;
use super::presolver::{Constraint, Presolver};
use crate::numerics::interval::Interval;

/// A smaller or tighter model with the same optimum. A variable that survives has the same value
/// in both models. Nothing in the reduced model has a name.
#[derive(Clone, Debug)]
pub struct Reduction {
    /// The reduced model. Its zig-zags are the original's, in the same order.
    pub model: Model,
    /// Per variable, the original variable.
    pub variable_origins: Vec<Var>,
    /// Per row, its position in the original.
    pub row_origins: Vec<usize>,
    /// Per set, its position in the original.
    pub set_origins: Vec<usize>,
    /// Per function, its position in the original.
    pub function_origins: Vec<usize>,
    original_variables: usize,
    history: Undoing,
}

impl Reduction {
    /// The solution of the original model that a solution of the reduced one stands for.
    pub fn postsolve(&self, values: &[f64]) -> Vec<f64> {
        let mut original = vec![0.0; self.original_variables];
        for (origin, &value) in self.variable_origins.iter().zip(values) {
            original[origin.index()] = value;
        }
        self.history.restore(&mut original);
        original
    }

    /// Carries values of the original's variables over to the reduced model; NaN stays NaN.
    pub fn reduce(&self, values: &[f64]) -> Vec<f64> {
        let mut values = values.to_vec();
        self.history.advance(&mut values);
        let carry = |(origin, variable): (&Var, &Variable)| {
            values[origin.index()].clamp(variable.lower, variable.upper)
        };
        self.variable_origins.iter().zip(&self.model.variables).map(carry).collect()
    }
}

impl Presolver<'_> {
    pub(super) fn into_reduction(mut self) -> Reduction {
        let original = self.model;
        let alive = |&structure: &usize| self.is_structure_alive(structure);
        let function_origins: Vec<usize> = (0..original.functions.len()).filter(alive).collect();
        let sets = self.set_structures();
        let set_origins: Vec<usize> = sets.clone().filter(alive).map(|s| s - sets.start).collect();
        function_origins.iter().for_each(|&index| self.release_output(&original.functions[index]));

        let variable_origins: Vec<Var> =
            (0..self.columns.len()).filter(|&j| self.columns[j].alive).map(Var::new).collect();
        let mut renumbering = Renumbering(vec![Var::new(0); self.columns.len()]);
        for (position, origin) in variable_origins.iter().enumerate() {
            renumbering.0[origin.index()] = Var::new(position);
        }
        let model = Model {
            name: String::new(),
            variables: variable_origins.iter().map(|&origin| self.variable(origin)).collect(),
            rows: self.remaining_rows(&renumbering),
            sets: set_origins.iter().map(|&k| renumbering.set(&original.sets[k])).collect(),
            functions: (function_origins.iter())
                .map(|&k| renumbering.function(&original.functions[k]))
                .collect(),
            objective: self.objective(&variable_origins),
            zigzags: original.zigzags.iter().map(|zigzag| renumbering.zigzag(zigzag)).collect(),
        };
        Reduction {
            model,
            variable_origins,
            row_origins: (0..self.rows.len()).filter(|&row| self.rows[row].alive).collect(),
            set_origins,
            function_origins,
            original_variables: self.columns.len(),
            history: self.history,
        }
    }

    /// Takes the bounds that the graph implies off an output that no other structure uses.
    fn release_output(&mut self, function: &Function) {
        let output = function.output.index();
        let state = &self.columns[output];
        if self.uses.column_len(output) == 1 && !state.integer && !state.bounds.is_point() {
            self.columns[output].bounds = self.needed_bounds(function);
        }
    }

    fn variable(&self, origin: Var) -> Variable {
        let column = &self.columns[origin.index()];
        let Interval { lower, upper } = column.bounds;
        Variable { integer: column.integer, ..Variable::continuous("", lower, upper) }
    }

    fn remaining_rows(&self, renumbering: &Renumbering) -> Vec<Row> {
        let alive = self.rows.iter().enumerate().filter(|(_, row)| row.alive);
        let build = |(index, row): (usize, &Constraint)| {
            let mut terms = Vec::with_capacity(self.matrix.row_len(index));
            terms.extend(self.matrix.row(index).map(|e| (renumbering.0[e.column], e.value)));
            Row::new("", terms, row.sides.lower, row.sides.upper)
        };
        alive.map(build).collect()
    }

    fn objective(&self, origins: &[Var]) -> Objective {
        let sense = self.model.objective.sense;
        let costs = origins.iter().map(|origin| sense.sign() * self.columns[origin.index()].cost);
        let terms = costs.enumerate().filter(|term| term.1 != 0.0);
        let terms = terms.map(|(position, cost)| (Var::new(position), cost)).collect();
        Objective { sense, terms, constant: sense.sign() * self.constant }
    }
}
