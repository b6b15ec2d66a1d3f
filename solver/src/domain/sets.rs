//! Propagation through special ordered sets and zig-zag codes.

use breakline_model::zigzag_code;

use super::{Domain, Empty, Narrowing, Side};
use crate::numerics::tolerance::slack;

impl Domain {
    #[inline]
    fn fix_at_zero(&mut self, column: usize) -> Narrowing {
        if self.stated(column) == [0.0, 0.0] { Ok(()) } else { self.fix(column, 0.0) }
    }

    pub(super) fn keep_members(&mut self, set: usize, first: usize, last: usize) -> Narrowing {
        let count = self.problem.sets[set].members.len();
        (0..first)
            .chain(last + 1..count)
            .try_for_each(|k| self.fix_at_zero(self.problem.sets[set].members[k]))
    }

    /// A member that cannot be zero leaves only its neighbours free.
    pub(super) fn propagate_set(&mut self, index: usize) -> Narrowing {
        let set = &self.problem.sets[index];
        self.work += 2 * set.members.len() as u64;
        let is_nonzero = |&member: &usize| {
            self.lower(member) > 2.0 * slack(0.0) || self.upper(member) < -2.0 * slack(0.0)
        };
        let (Some(first), Some(last)) =
            (set.members.iter().position(is_nonzero), set.members.iter().rposition(is_nonzero))
        else {
            return Ok(());
        };
        if last - first > set.reach {
            Err(Empty)
        } else {
            self.keep_members(index, last.saturating_sub(set.reach), first + set.reach)
        }
    }

    /// The first and last segment that the bounds on an axis's code allow. Every digit of the code
    /// is monotone along the segments, so a bound on one keeps a prefix or a suffix of them.
    pub fn segments(&self, axis: usize) -> Option<(usize, usize)> {
        let axis = &self.problem.axes[axis];
        let (mut first, mut last) = (0.0, axis.weights.len() as f64 - 2.0);
        for (digit, var) in axis.code.iter().enumerate() {
            let half = (1u64 << digit) as f64;
            first = (half * (2.0 * self.lower(var.index()) - 1.0)).max(first);
            last = (half * (2.0 * self.upper(var.index()) + 1.0) - 1.0).min(last);
        }
        (first <= last).then_some((first as usize, last as usize))
    }

    pub(super) fn keep_segments(&mut self, axis: usize, first: usize, last: usize) -> Narrowing {
        for digit in 0..self.problem.axes[axis].code.len() {
            let column = self.problem.axes[axis].code[digit].index();
            self.state(column, Side::Lower, zigzag_code(first, digit) as f64)?;
            self.state(column, Side::Upper, zigzag_code(last, digit) as f64)?;
        }
        Ok(())
    }

    /// Tightens every digit to the segments that are left, and zeroes the weights outside them.
    pub(super) fn propagate_axis(&mut self, axis: usize) -> Narrowing {
        let (first, last) = self.segments(axis).ok_or(Empty)?;
        self.keep_segments(axis, first, last)?;
        for breakpoint in (0..first).chain(last + 2..self.problem.axes[axis].weights.len()) {
            for k in 0..self.problem.axes[axis].weights[breakpoint].len() {
                self.fix_at_zero(self.problem.axes[axis].weights[breakpoint][k].index())?;
                self.work += 2;
            }
        }
        Ok(())
    }
}
