//! The cuts in the LP, and those that have left it but may be wanted again.

use breakline_lp::Row;

use crate::numerics::tolerance::CUT_VIOLATION;
use crate::relaxation::Relaxation;

/// Rounds for which a cut outside the LP is kept without being violated.
const LONGEST_REST: u32 = 8;

#[derive(Clone, Debug)]
struct Cut {
    row: Row,
    /// Rounds since it last bound or, outside the LP, since it left.
    age: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Pool {
    /// In the order of the LP's rows after the problem's own.
    active: Vec<Cut>,
    resting: Vec<Cut>,
}

/// By how much the LP's solution violates a row, relative to the size of its coefficients.
fn violation(row: &Row, relaxation: &Relaxation<'_>) -> f64 {
    let on_points = |(graph, values): &(usize, Vec<f32>)| {
        relaxation
            .lp
            .weights(*graph)
            .map(|(point, weight)| weight * f64::from(values[point]))
            .sum::<f64>()
    };
    let activity =
        row.terms.iter().map(|&(column, entry)| entry * relaxation.values[column]).sum::<f64>()
            + row.point_terms.iter().map(on_points).sum::<f64>();
    let norm = if row.point_terms.is_empty() {
        row.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt()
    } else {
        1.0
    };
    (row.lower - activity).max(activity - row.upper) / norm
}

impl Pool {
    pub fn active(&self) -> impl ExactSizeIterator<Item = &Row> {
        self.active.iter().map(|cut| &cut.row)
    }

    pub fn has_point_cuts(&self) -> bool {
        self.active().any(|cut| !cut.point_terms.is_empty())
    }

    /// Takes out the resting cuts that the solution violates most, and forgets the old ones.
    pub fn wake(&mut self, relaxation: &mut Relaxation<'_>, most: usize) -> Vec<Row> {
        let mut ranked: Vec<(f64, Cut)> =
            self.resting.drain(..).map(|cut| (violation(&cut.row, relaxation), cut)).collect();
        relaxation.other_work += ranked
            .iter()
            .map(|(_, cut)| (cut.row.terms.len() + 8 * cut.row.point_terms.len()) as u64)
            .sum::<u64>();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let count = ranked.iter().take(most).take_while(|ranked| ranked.0 > CUT_VIOLATION).count();
        let sleepers = ranked.drain(count..).map(|(_, cut)| Cut { age: cut.age + 1, ..cut });
        self.resting.extend(sleepers.filter(|cut| cut.age <= LONGEST_REST));
        ranked.into_iter().map(|(_, cut)| cut.row).collect()
    }

    /// Takes cuts that an LP is about to be built with.
    pub fn extend(&mut self, rows: impl IntoIterator<Item = Row>) {
        self.active.extend(rows.into_iter().map(|row| Cut { row, age: 0 }));
    }

    pub fn add(&mut self, rows: Vec<Row>, relaxation: &mut Relaxation<'_>) {
        let first = relaxation.lp.row_count() as u32;
        relaxation.lp.add_rows((first..).zip(&rows));
        self.extend(rows);
    }

    /// Ages the cuts, and sends to rest those that have been slack for more than `patience` rounds.
    pub fn retire(&mut self, relaxation: &mut Relaxation<'_>, patience: u32) {
        let first = relaxation.problem.rows.count();
        for (k, cut) in self.active.iter_mut().enumerate() {
            cut.age = if relaxation.lp.is_row_basic(first + k) { cut.age + 1 } else { 0 };
        }
        if self.active.iter().any(|cut| cut.age > patience) {
            relaxation
                .lp
                .remove_rows(|row| row >= first && self.active[row - first].age > patience);
            self.resting.extend(
                self.active
                    .extract_if(.., |cut| cut.age > patience)
                    .map(|cut| Cut { age: 0, ..cut }),
            );
        }
    }

    /// Keeps, in every cut, only the coefficients of the listed points of each graph.
    pub fn select_points(&mut self, kept: &[Option<Vec<usize>>]) {
        for cut in self.active.iter_mut().chain(&mut self.resting) {
            for (graph, values) in &mut cut.row.point_terms {
                if let Some(points) = &kept[*graph] {
                    points.iter().enumerate().for_each(|(k, &point)| values[k] = values[point]);
                    values.truncate(points.len());
                }
            }
            cut.row.point_terms.retain(|(_, values)| values.iter().any(|&value| value != 0.0));
        }
    }
}
