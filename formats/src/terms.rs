//! A linear expression being read, which finds a repeated variable in constant time.

use breakline_model::Var;

/// Invariant: when `var` is in `terms`, it stands at `slots[var]`. Other slots are stale, which
/// shows on looking, so nothing is cleared between expressions.
#[derive(Default)]
pub(crate) struct Terms {
    terms: Vec<(Var, f64)>,
    slots: Vec<u32>,
}

impl Terms {
    /// Adds to a variable's coefficient. Returns the sum if the variable was there already.
    #[inline]
    pub fn add(&mut self, var: Var, coefficient: f64) -> Option<f64> {
        if self.slots.len() <= var.index() {
            self.slots.resize(var.index() + 1, 0);
        }
        let slot = &mut self.slots[var.index()];
        match self.terms.get_mut(*slot as usize) {
            Some((known, sum)) if *known == var => {
                *sum += coefficient;
                Some(*sum)
            }
            _ => {
                *slot = self.terms.len() as u32;
                self.terms.push((var, coefficient));
                None
            }
        }
    }

    /// Hands over the terms in order of first appearance, and starts afresh.
    pub fn take(&mut self) -> Vec<(Var, f64)> {
        let terms = self.terms.clone();
        self.terms.clear();
        terms
    }
}
