//! The cuts in the LP, and those that have left it but may be wanted again.
//!
//! A cut *ages* each time it is found slack, in the LP or outside. An old one leaves the LP to rest,
//! and one that has rested for long is forgotten. Each keeps its id, by which saved bases know it.

use std::sync::Arc;

use breakline_lp::Row;

use crate::index::{BlockId, Id, Per, RowId};
use crate::numerics::tolerance::CUT_VIOLATION;
use crate::problem::Problem;
use crate::relaxation::Relaxation;

/// Rounds for which a cut outside the LP is kept without being violated.
const LONGEST_REST: u32 = 8;

#[derive(Clone, Debug)]
pub struct Cut {
    id: RowId,
    row: Arc<Row>,
    age: u32,
}

#[derive(Clone, Debug)]
pub struct Pool {
    /// In the order of the LP's rows after the problem's own.
    active: Vec<Cut>,
    resting: Vec<Cut>,
    /// The next id, and the distance to the one after it. Each thread has its own sequence.
    pub ids: (usize, usize),
    /// The cuts that other threads have yet to hear of, if there are other threads.
    pub news: Option<Vec<Cut>>,
}

/// By how much the LP's solution violates a row, relative to the size of its coefficients.
fn violation(row: &Row, relaxation: &Relaxation<'_>) -> f64 {
    let on_points = |(block, values): &(usize, Vec<f32>)| {
        let weights = relaxation.lp.weights(*block);
        weights.map(|(point, weight)| weight * f64::from(values[point])).sum::<f64>()
    };
    let activity =
        row.terms.iter().map(|&(column, entry)| entry * relaxation.values()[column]).sum::<f64>()
            + row.point_terms.iter().map(on_points).sum::<f64>();
    let norm = if row.point_terms.is_empty() {
        row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt()
    } else {
        1.0
    };
    (row.lower - activity).max(activity - row.upper) / norm
}

impl Pool {
    pub fn new(problem: &Problem) -> Pool {
        Pool { active: Vec::new(), resting: Vec::new(), ids: (problem.sides.len(), 1), news: None }
    }

    /// A pool for an LP that is yet to be made, with these cuts active.
    pub fn with_cuts(problem: &Problem, rows: Vec<Row>) -> Pool {
        let mut pool = Pool::new(problem);
        pool.active = pool.enrol(rows);
        pool
    }

    pub fn active(&self) -> impl ExactSizeIterator<Item = &Row> {
        self.active.iter().map(|cut| &*cut.row)
    }

    pub fn has_point_cuts(&self) -> bool {
        self.active().any(|cut| !cut.point_terms.is_empty())
    }

    /// A pool of the same active cuts, for a problem with other points.
    pub fn without_resting(&self) -> Pool {
        Pool { active: self.active.clone(), resting: Vec::new(), ids: self.ids, news: None }
    }

    /// Gives a new LP the active cuts.
    pub fn load(&self, relaxation: &mut Relaxation<'_>) {
        Pool::append(&self.active, relaxation);
    }

    fn append(cuts: &[Cut], relaxation: &mut Relaxation<'_>) {
        if !cuts.is_empty() {
            relaxation.lp.add_rows(cuts.iter().map(|cut| (cut.id.index() as u32, &*cut.row)));
        }
    }

    /// Makes cuts of new rows.
    pub fn enrol(&mut self, rows: Vec<Row>) -> Vec<Cut> {
        let cut = |row: Row| {
            let id = RowId::new(self.ids.0);
            self.ids.0 += self.ids.1;
            Cut { id, row: Arc::new(row), age: 0 }
        };
        let cuts: Vec<Cut> = rows.into_iter().map(cut).collect();
        self.news.iter_mut().for_each(|news| news.extend_from_slice(&cuts));
        cuts
    }

    /// Keeps another thread's cuts at rest.
    pub fn hear(&mut self, cuts: &[Cut]) {
        self.resting.extend_from_slice(cuts);
    }

    /// Takes out the resting cuts that the solution violates most, and forgets the old ones.
    pub fn wake(&mut self, relaxation: &mut Relaxation<'_>, most: usize) -> Vec<Cut> {
        let mut ranked: Vec<(f64, Cut)> =
            self.resting.drain(..).map(|cut| (violation(&cut.row, relaxation), cut)).collect();
        let sizes = ranked
            .iter()
            .map(|(_, cut)| (3 * cut.row.terms.len() + 8 * cut.row.point_terms.len()) as u64);
        relaxation.other_work += sizes.sum::<u64>();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let count = ranked.iter().take(most).take_while(|ranked| ranked.0 > CUT_VIOLATION).count();
        let sleepers = ranked.drain(count..).map(|(_, cut)| Cut { age: cut.age + 1, ..cut });
        self.resting.extend(sleepers.filter(|cut| cut.age <= LONGEST_REST));
        ranked.into_iter().map(|(_, cut)| Cut { age: 0, ..cut }).collect()
    }

    /// Puts cuts into the LP.
    pub fn activate(&mut self, cuts: Vec<Cut>, relaxation: &mut Relaxation<'_>) {
        Pool::append(&cuts, relaxation);
        self.active.extend(cuts);
    }

    /// Ages the cuts that the LP's basis leaves slack.
    pub fn age(&mut self, relaxation: &mut Relaxation<'_>) {
        for (cut, row) in self.active.iter_mut().zip(relaxation.problem.sides.len()..) {
            cut.age = if relaxation.lp.is_row_basic(row) { cut.age + 1 } else { 0 };
        }
        relaxation.other_work += 2 * self.active.len() as u64;
    }

    /// The number of cuts in the LP that have been slack more than `patience` times running.
    pub fn count_older(&self, patience: u32) -> usize {
        self.active.iter().filter(|cut| cut.age > patience).count()
    }

    /// Sends those to rest.
    pub fn retire(&mut self, relaxation: &mut Relaxation<'_>, patience: u32) {
        if self.count_older(patience) > 0 {
            let first = relaxation.problem.sides.len();
            relaxation
                .lp
                .remove_rows(|row| row >= first && self.active[row - first].age > patience);
            let old = self.active.extract_if(.., |cut| cut.age > patience);
            self.resting.extend(old.map(|cut| Cut { age: 0, ..cut }));
        }
    }

    /// Keeps, in every cut, only the coefficients of the listed points of each block.
    pub fn select_points(&mut self, kept: &Per<BlockId, Option<Vec<usize>>>) {
        let cuts = self.active.iter_mut().chain(&mut self.resting);
        for row in cuts
            .filter(|cut| !cut.row.point_terms.is_empty())
            .map(|cut| Arc::make_mut(&mut cut.row))
        {
            for (block, values) in &mut row.point_terms {
                if let Some(points) = &kept[BlockId::new(*block)] {
                    points.iter().enumerate().for_each(|(k, &point)| values[k] = values[point]);
                    values.truncate(points.len());
                }
            }
            row.point_terms.retain(|(_, values)| values.iter().any(|&value| value != 0.0));
        }
    }
}
