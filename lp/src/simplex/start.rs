//! From the slack basis to feasible duals.

use super::{Limits, Place, Simplex, Stale, Status};

impl Simplex {
    /// Dual phase 1 from the slack basis, by solving the program with every bound replaced by a
    /// small box (Koberstein and Suhl 2007). Whatever infeasibility is left is shifted away, for
    /// the primal simplex to settle. Returns a status only if a limit ends the solve.
    pub(super) fn leave_cold_start(&mut self, limits: Limits<'_>) -> Option<Status> {
        const FREE_BOX: f64 = 1000.0;
        if !std::mem::take(&mut self.is_cold) {
            return None;
        }
        self.variables.reduced.copy_from_slice(&self.variables.cost);
        let is_ordinary = |column: &usize| {
            !matches!(self.variables.place[*column], Place::Coordinate | Place::Basic)
        };
        if (0..self.column_count())
            .filter(is_ordinary)
            .all(|column| self.proper_place(column, true).1)
        {
            return None;
        }
        let variables = &mut self.variables;
        let saved = (variables.lower.clone(), variables.upper.clone());
        for (lower, upper) in variables.lower.iter_mut().zip(&mut variables.upper) {
            (*lower, *upper) = match (lower.is_finite(), upper.is_finite()) {
                (true, true) => (0.0, 0.0),
                (true, false) => (0.0, 1.0),
                (false, true) => (-1.0, 0.0),
                (false, false) => (-FREE_BOX, FREE_BOX),
            };
        }
        variables.value.fill(0.0);
        self.in_phase_one = true;
        self.rebuild(true);
        let status = self.dual_simplex(Limits { cutoff: f64::INFINITY, ..limits });
        // A solve that has only paused goes on with this phase.
        (self.in_phase_one, self.is_cold) = (false, status == Status::Stopped);
        (self.variables.lower, self.variables.upper) = saved;
        self.blocks.iter_mut().for_each(|block| block.is_stale = true);
        self.stale = self.stale.max(Stale::Values);
        matches!(status, Status::Stopped | Status::PivotLimit).then_some(status)
    }
}
