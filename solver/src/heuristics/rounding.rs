//! Rounding in a direction that no row objects to.

use crate::branching::{Subject, Survey};
use crate::problem::Problem;
use crate::relaxation::Relaxation;

/// Per integer column, the rows and sets that may break when it falls, and when it rises.
#[derive(Clone, Debug)]
pub struct Locks(Vec<[u32; 2]>);

impl Locks {
    pub fn new(problem: &Problem) -> Locks {
        let mut locks = vec![[0; 2]; problem.integers.last().map_or(0, |last| last + 1)];
        for &column in &problem.integers {
            locks[column] = [problem.watchers(column).len() as u32; 2];
            for (row, entry) in problem.columns.line(column) {
                for (side, bound) in problem.sides[row].iter().enumerate() {
                    locks[column][side ^ usize::from(entry < 0.0)] += u32::from(bound.is_finite());
                }
            }
        }
        Locks(locks)
    }

    pub fn of(&self, column: usize) -> [u32; 2] {
        self.0[column]
    }

    /// Completes the survey's projection, if every fractional integer is free to move one way.
    pub fn round(&self, survey: &mut Survey, relaxation: &mut Relaxation<'_>) -> bool {
        let is_roundable = |subject: Subject| match subject {
            Subject::Integer(column) => self.of(column as usize).contains(&0),
            other => !matches!(other, Subject::Set(_)),
        };
        if !survey.candidates.iter().all(|candidate| is_roundable(candidate.subject)) {
            return false;
        }
        for candidate in &survey.candidates {
            if let Subject::Integer(column) = candidate.subject {
                let (column, value) = (column as usize, relaxation.values[column as usize]);
                survey.projection[column] =
                    if self.of(column)[0] == 0 { value.floor() } else { value.ceil() };
            }
        }
        survey.finish_projection(relaxation);
        true
    }
}
