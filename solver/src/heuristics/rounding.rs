//! Rounding in a direction that no row objects to.

use crate::branching::Candidates;
use crate::constraints::Subject;
use crate::index::{Col, Per};
use crate::problem::Problem;
use crate::relaxation::Relaxation;

/// Per integer column, the rows and sets that may break when it falls, and when it rises.
#[derive(Clone, Debug)]
pub struct Locks(Per<Col, [u32; 2]>);

impl Locks {
    pub fn new(problem: &Problem) -> Locks {
        let mut locks =
            Per::filled(if problem.integers.is_empty() { 0 } else { problem.variables }, [0; 2]);
        for &column in &problem.integers {
            locks[column] = [problem.structures(column).len() as u32; 2];
            for (row, entry) in problem.column(column) {
                for (side, bound) in problem.sides[row].iter().enumerate() {
                    locks[column][side ^ usize::from(entry < 0.0)] += u32::from(bound.is_finite());
                }
            }
        }
        Locks(locks)
    }

    pub fn of(&self, column: Col) -> [u32; 2] {
        self.0[column]
    }

    fn rounded(&self, column: Col, value: f64) -> f64 {
        if self.of(column)[0] == 0 { value.floor() } else { value.ceil() }
    }

    /// What rounding adds to the objective, if every fractional integer is free to move one way.
    pub fn cost_of_rounding(
        &self,
        candidates: &Candidates,
        relaxation: &Relaxation<'_>,
    ) -> Option<f64> {
        let cost = |subject: Subject| match subject {
            Subject::Integer(column) => self.of(column).contains(&0).then(|| {
                let value = relaxation.values()[column];
                relaxation.problem.cost[column] * (self.rounded(column, value) - value)
            }),
            Subject::Set(_) => None,
            _ => Some(0.0),
        };
        candidates.list.iter().map(|candidate| cost(candidate.subject)).sum()
    }

    /// Rounds them that way.
    pub fn round(&self, candidates: &Candidates, values: &[f64], projection: &mut [f64]) {
        for candidate in &candidates.list {
            if let Subject::Integer(column) = candidate.subject {
                projection[column] = self.rounded(column, values[column]);
            }
        }
    }
}
