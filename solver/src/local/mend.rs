//! Mending values that break rows or bounds in a few places, by a search around each.

use rand_chacha::ChaCha8Rng;

use super::Terrain;
use super::growth::Growth;
use crate::index::{ClusterId, RowId};
use crate::numerics::tolerance::CLEAN;
use crate::problem::Excerpt;

/// The choices that are freed in each attempt.
const SIZES: [usize; 3] = [12, 40, 120];
const BUDGET_PER_CHOICE: u64 = 100_000;

/// Returns whether the values are a solution now, and the effort. Each search ends within `tolerance`.
pub fn mend(
    terrain: Terrain<'_>,
    values: &mut [f64],
    tolerance: f64,
    budget: u64,
    random: &mut ChaCha8Rng,
) -> (bool, u64) {
    let (Terrain { problem, graph, context }, mut work) = (terrain, terrain.graph.work());
    for column in problem.cost.ids().filter(|&column| values[column].is_nan()).collect::<Vec<_>>() {
        values[column] = f64::MAX.sqrt();
    }
    let is_outside = |cluster: ClusterId, values: &[f64]| {
        graph.columns(cluster).any(|column| !problem.is_within(column, values[column]))
    };
    let is_broken = |row: RowId, values: &[f64]| problem.excess(row, values) > CLEAN;
    let mut mend_at = |seeds: &[ClusterId], needed: Option<RowId>, values: &mut [f64]| {
        SIZES.into_iter().any(|size| {
            if work > budget || context.stop.is_due() {
                return false;
            }
            let growth = Growth { choices: [size, 0], stretch: 0.3 };
            let (patch, growing) = growth.around(seeds.iter().copied(), graph, random);
            // Other broken rows on the patch's border wait for their own turn.
            let price = |row: RowId, excerpt: &Excerpt| {
                let is_on_border = || problem.row(row).any(|term| excerpt.place(term.0).is_none());
                (Some(row) != needed && is_broken(row, values) && is_on_border()).then_some(0.0)
            };
            work += growing;
            let Some(excerpt) = terrain.excerpt(&patch, values, price, random) else {
                return false;
            };
            let (is_filled, effort) =
                terrain.fill(excerpt, tolerance, BUDGET_PER_CHOICE * size as u64, values);
            work += effort;
            is_filled
        })
    };
    let is_mended = graph
        .is_choice
        .ids()
        .all(|cluster| !is_outside(cluster, values) || mend_at(&[cluster], None, values))
        && graph.all_rows().all(|row| {
            !is_broken(row, values)
                || mend_at(&graph.clusters(row).collect::<Vec<_>>(), Some(row), values)
        });
    (is_mended, work)
}
