//! Presolve: a smaller, tighter model with the same optimum, and the way back from it.
//!
//! Cheap reductions run from queues of the rows, columns, sets and functions that an edit has
//! touched. Passes over the whole matrix and probing run between them for as long as they pay.
//! Effort is counted in entries visited, and is bounded by a multiple of the model's size.

mod activity;
mod columns;
mod dominance;
mod functions;
mod graph;
mod matrix;
mod parallel;
mod postsolve;
mod presolver;
mod probing;
mod queue;
mod reduction;
mod rows;
mod structures;
mod substitution;
#[cfg(test)]
pub(crate) mod tests;

use breakline_model::Model;

use presolver::{Halt, Presolver, Reducing};
pub use reduction::Reduction;

/// Entries that the queued reductions may visit: at least, and per entry of the model.
const BASE_EFFORT: usize = 20_000;
const EFFORT_PER_ENTRY: usize = 100;

/// The most rounds of passes over the whole matrix, and of probing.
const PASS_ROUNDS: usize = 8;
const PROBING_ROUNDS: usize = 3;

/// Another round follows one that made an edit per this many entries.
const ENTRIES_PER_EDIT: usize = 200;

/// What presolve made of a model.
#[derive(Clone, Debug)]
pub enum Presolved {
    /// The model has no solution.
    Infeasible,
    /// The model is best solved as it is.
    Unchanged,
    /// An equivalent model.
    Reduced(Box<Reduction>),
}

/// Presolves a valid model that has no indicator rows and no semi-continuous variables. Once
/// `should_stop` says so, it returns what it has.
pub fn presolve(model: &Model, should_stop: &dyn Fn() -> bool) -> Presolved {
    let reduced = Presolver::new(model).and_then(|mut presolver| {
        let size = entries(model);
        let points: usize = model.functions.iter().map(|f| f.shape.point_count()).sum();
        let work_limit = BASE_EFFORT + EFFORT_PER_ENTRY * size + PASS_ROUNDS * points;
        Schedule { should_stop, work_limit, size }.run(&mut presolver)?;
        Ok(presolver)
    });
    match reduced {
        Ok(presolver) if presolver.edits > 0 => {
            Presolved::Reduced(Box::new(presolver.into_reduction()))
        }
        Ok(_) | Err(Halt::Doubtful) => Presolved::Unchanged,
        Err(Halt::Infeasible) => Presolved::Infeasible,
    }
}

fn entries(model: &Model) -> usize {
    let in_rows: usize = model.rows.iter().map(|row| 1 + row.terms.len()).sum();
    let in_sets: usize = model.sets.iter().map(|set| set.members.len()).sum();
    model.variables.len() + model.functions.len() + in_rows + in_sets
}

struct Schedule<'a> {
    should_stop: &'a dyn Fn() -> bool,
    work_limit: usize,
    size: usize,
}

impl Schedule<'_> {
    fn run(&self, presolver: &mut Presolver<'_>) -> Reducing {
        self.empty_queues(presolver)?;
        self.run_passes(presolver)?;
        for _ in 0..PROBING_ROUNDS {
            let edits = presolver.edits;
            presolver.probe(self.should_stop)?;
            if presolver.edits == edits {
                break;
            }
            self.empty_queues(presolver)?;
            self.run_passes(presolver)?;
            if !self.paid_off(presolver, edits) {
                break;
            }
        }
        Ok(())
    }

    fn run_passes(&self, presolver: &mut Presolver<'_>) -> Reducing {
        for _ in 0..PASS_ROUNDS {
            if self.is_spent(presolver) {
                break;
            }
            let edits = presolver.edits;
            presolver.merge_parallel_rows()?;
            presolver.fix_by_row_prices();
            self.empty_queues(presolver)?;
            presolver.substitute_free_columns();
            self.empty_queues(presolver)?;
            presolver.fix_dominated_columns();
            self.empty_queues(presolver)?;
            if !self.paid_off(presolver, edits) {
                break;
            }
        }
        Ok(())
    }

    /// Works in rounds, so that a long row is visited once for many changes to its columns.
    fn empty_queues(&self, presolver: &mut Presolver<'_>) -> Reducing {
        while presolver.row_queue.len()
            + presolver.column_queue.len()
            + presolver.structure_queue.len()
            > 0
            && !self.is_spent(presolver)
        {
            for _ in 0..presolver.row_queue.len() {
                if presolver.work <= self.work_limit
                    && let Some(row) = presolver.row_queue.pop()
                {
                    presolver.reduce_row(row)?;
                }
            }
            while presolver.work <= self.work_limit
                && let Some(column) = presolver.column_queue.pop()
            {
                presolver.reduce_column(column)?;
            }
            while presolver.work <= self.work_limit
                && let Some(structure) = presolver.structure_queue.pop()
            {
                presolver.reduce_structure(structure)?;
            }
        }
        Ok(())
    }

    fn is_spent(&self, presolver: &Presolver<'_>) -> bool {
        presolver.work > self.work_limit || (self.should_stop)()
    }

    fn paid_off(&self, presolver: &Presolver<'_>, edits_before: usize) -> bool {
        (presolver.edits - edits_before) * ENTRIES_PER_EDIT > self.size
    }
}
