//! Cuts: where they come from, and the pool that holds them. All hold in the whole tree.

pub mod points;
mod pool;
mod rows;

pub use pool::Pool;

use breakline_lp::Row;

use crate::constraints::concave::{self, ConcaveSum};
use crate::constraints::set;
use crate::domain::Empty;
use crate::index::{Col, Id};
use crate::relaxation::Relaxation;

/// The most rows of the tableau, and the most cuts from rows, in one round.
const TABLEAU_ROWS: usize = 100;
const MOST_CUTS: usize = 200;

/// Asks each kind of constraint for cuts on the columns.
#[derive(Clone, Default)]
pub struct Separator {
    /// Made when first needed: the problem's rows with what their separator has learnt, and the sums.
    rows: Option<(std::sync::Arc<[Row]>, rows::RowSeparator)>,
    sums: Option<Vec<ConcaveSum>>,
}

fn view(row: &Row) -> rows::RowView<'_> {
    // A cut on the points stands in as a free row, so that the others keep their places.
    match row.point_terms.is_empty() {
        true => rows::RowView { terms: &row.terms, lower: row.lower, upper: row.upper },
        false => rows::RowView { terms: &[], lower: f64::NEG_INFINITY, upper: f64::INFINITY },
    }
}

/// Rows of the tableau for the most fractional integers with the shortest ones.
fn tableau_rows(relaxation: &mut Relaxation<'_>) -> Vec<Vec<(usize, f64)>> {
    let (lp, values) = (&relaxation.lp, relaxation.values());
    let fractionality = |column: Col| (values[column] - values[column].round()).abs();
    let promise = |column: Col| {
        Some((fractionality(column) / lp.edge_weight(column.index())?.sqrt(), column))
    };
    let mut ranked: Vec<(f64, Col)> = relaxation
        .fractional()
        .filter(|&column| fractionality(column) > 1e-3)
        .filter_map(promise)
        .collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let best = ranked.iter().take(TABLEAU_ROWS);
    best.filter_map(|&(_, column)| relaxation.lp.tableau_multipliers(column.index())).collect()
}

impl Separator {
    /// Whether the problem has anything that these cuts could act on.
    pub fn applies(&mut self, relaxation: &Relaxation<'_>) -> bool {
        let sums = self.sums.get_or_insert_with(|| concave::sums(&relaxation.domain));
        relaxation.problem.has_discrete_columns() || !sums.is_empty()
    }

    /// Cuts that the LP's solution violates. At the root this also probes, which may narrow the domain.
    pub fn separate(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        pool: &Pool,
        is_root: bool,
        threads: usize,
    ) -> Result<Vec<Row>, Empty> {
        let mut cuts = Vec::new();
        let on_sums = self
            .sums
            .iter()
            .flatten()
            .map(|sum| concave::separate(relaxation, sum, &mut cuts))
            .sum::<u64>();
        relaxation.other_work += on_sums + set::separate(relaxation, &mut cuts);
        if relaxation.fractional().next().is_some() {
            self.separate_rows(relaxation, pool, is_root, threads, &mut cuts)?;
        }
        Ok(cuts)
    }

    fn separate_rows(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        pool: &Pool,
        is_root: bool,
        threads: usize,
        cuts: &mut Vec<Row>,
    ) -> Result<(), Empty> {
        let problem = relaxation.problem.clone();
        let (own, separator) = self.rows.get_or_insert_with(|| {
            let own: std::sync::Arc<[Row]> =
                problem.sides.ids().map(|row| problem.lp_row(row)).collect();
            let separator = rows::RowSeparator::new(
                &relaxation.domain,
                &own.iter().map(view).collect::<Vec<_>>(),
            );
            (own, separator)
        });
        let (multipliers, point) = (tableau_rows(relaxation), relaxation.values().to_vec());
        if is_root {
            separator.probe(&mut relaxation.domain, &point)?;
            relaxation.commit();
        }
        let all: Vec<_> = own.iter().chain(pool.active()).map(view).collect();
        let (found, work) =
            separator.separate(&relaxation.domain, &point, &all, &multipliers, threads);
        relaxation.other_work += work;
        let mut room = problem.rows.nonzeros() / 2 + 2000;
        let fits = |cut: &rows::Inequality| {
            room.checked_sub(cut.terms.len()).inspect(|&left| room = left).is_some()
        };
        let chosen = found.into_iter().filter(fits).take(MOST_CUTS);
        cuts.extend(chosen.map(|cut| Row::new(cut.terms, f64::NEG_INFINITY, cut.upper)));
        Ok(())
    }
}
