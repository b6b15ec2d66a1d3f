//! The short rows of each variable, and the zeros that they pass on.

use breakline_model::{Model, Row, Var};

/// Longer rows are no choice of modes, and do not pass a zero on.
pub const LONGEST_ROW: usize = 32;
/// A zero is followed through so many rows in turn.
const DEPTH: usize = 2;

pub struct Links<'m> {
    model: &'m Model,
    rows: Vec<Vec<&'m Row>>,
}

impl<'m> Links<'m> {
    pub fn of(model: &'m Model) -> Links<'m> {
        let mut rows = vec![Vec::new(); model.variables.len()];
        for row in model.rows.iter().filter(|row| row.terms.len() <= LONGEST_ROW) {
            row.terms.iter().for_each(|term| rows[term.0.index()].push(row));
        }
        Links { model, rows }
    }

    /// The first few short rows of a variable.
    pub fn rows(&self, var: Var) -> impl Iterator<Item = &'m Row> + '_ {
        self.rows[var.index()].iter().take(2 * LONGEST_ROW).copied()
    }

    /// These variables, and some that are zero whenever they all are.
    pub fn zeros(&self, causes: &[Var]) -> Vec<Var> {
        let (mut zeros, mut followed) = (causes.to_vec(), 0);
        for _ in 0..DEPTH {
            let latest = std::mem::replace(&mut followed, zeros.len())..zeros.len();
            let rows = zeros[latest].iter().flat_map(|&var| self.rows(var));
            for row in rows.take(4 * LONGEST_ROW).collect::<Vec<_>>() {
                for (sign, side) in [(1.0, row.upper), (-1.0, row.lower)] {
                    let others = row.terms.iter().filter(|term| !zeros.contains(&term.0));
                    let only_adds = |&(var, entry): &(Var, f64)| {
                        sign * entry > 0.0 && self.model.variable(var).lower == 0.0
                    };
                    if side == 0.0 && zeros.len() < 4 * LONGEST_ROW && others.clone().all(only_adds)
                    {
                        zeros.extend(others.map(|term| term.0).collect::<Vec<_>>());
                    }
                }
            }
        }
        zeros
    }
}
