//! A rolling horizon: decide a window at a time, looking a little ahead, and back up where the past
//! leaves no solution. Rows that reach further ahead are charged at the LP's duals. At those alone
//! a window would store up all that it can or nothing, so it also pays for straying from the LP's plan.

use rand_chacha::ChaCha8Rng;

use super::Terrain;
use super::patch::Patch;
use crate::decomposition::Layout;
use crate::index::{Col, Per, RowId};
use crate::problem::Excerpt;

const BUDGET: u64 = 20_000_000;
/// The choices beyond a step that are searched with it.
const LOOKAHEAD: usize = 10;
/// The most times that one window is searched again, each time with twice as much of the past.
const MOST_RETRIES: u32 = 2;
/// After that the horizon goes back, twice as far each time, and on with this share of its thrift.
const MOST_SETBACKS: u32 = 4;
const CAUTION: f64 = 0.7;

#[derive(Clone, Copy)]
pub struct Stride {
    /// How many are decided at a time.
    pub choices: usize,
    /// The weight of a window's own costs beside the future's prices. With little, it stores up what
    /// the future wants.
    pub thrift: f64,
    /// The charge for straying, as a share of the price.
    pub grip: f64,
}

/// Turns the projection of the LP's solution into a solution; the hubs keep
/// their values. Returns whether it got to the end, and the effort.
pub fn roll(
    terrain: Terrain<'_>,
    layout: &Layout,
    (values, duals): (&mut [f64], &Per<RowId, f64>),
    Stride { choices: step, mut thrift, grip }: Stride,
    (tolerance, most_work): (f64, u64),
    random: &mut ChaCha8Rng,
) -> (bool, u64) {
    let (Terrain { graph, context, .. }, choices) = (terrain, layout.choices(terrain.graph));
    let mut place = Per::filled(layout.is_hub.len(), 0);
    layout.order.iter().enumerate().for_each(|(at, &cluster)| place[cluster] = at);
    let start_of = |choice: usize| {
        if choice == 0 { 0 } else { choices.get(choice).copied().unwrap_or(layout.order.len()) }
    };
    let (mut decided, mut retries, mut work) = (0, 0, graph.work());
    let (plan, mut setbacks, mut obstacle) = (values.to_vec(), 0, 0);
    while decided < choices.len() {
        let first = decided.saturating_sub(step * ((1 << retries) - 1));
        let (start, end) = (start_of(first), start_of(decided + step + LOOKAHEAD));
        let patch = Patch { free: layout.order[start..end].to_vec(), rim: Vec::new() };
        let is_ahead = |cluster| place[cluster] >= end;
        let reaches_ahead =
            |row: RowId| !layout.is_hub_row[row] && graph.clusters(row).any(is_ahead);
        let price = |row: RowId, _: &Excerpt| reaches_ahead(row).then_some(duals[row] / thrift);
        let is_solved =
            terrain.excerpt(&patch, values, price, random).is_some_and(|mut excerpt| {
                let rows = graph.rows_of(&patch.free);
                let held = |column: Col| {
                    if is_ahead(graph.cluster_of[column]) { plan[column] } else { values[column] }
                };
                for row in
                    rows.into_iter().filter(|&row| reaches_ahead(row) && grip * duals[row] != 0.0)
                {
                    excerpt.add_soft_row(
                        terrain.problem,
                        row,
                        held,
                        grip * duals[row].abs() / thrift,
                    );
                }
                excerpt.finish();
                let budget = (BUDGET << (retries / 2)).min(most_work / 8);
                let (is_filled, effort) = terrain.fill(excerpt, tolerance / thrift, budget, values);
                work += effort;
                is_filled
            });
        if context.stop.is_due()
            || work > most_work
            || (!is_solved && (retries, setbacks) == (MOST_RETRIES, MOST_SETBACKS))
        {
            return (false, work);
        }
        (decided, retries) = match is_solved {
            true if end == layout.order.len() => break,
            true => (decided + step, 0),
            false if retries == MOST_RETRIES => {
                (setbacks, obstacle, thrift) =
                    (setbacks + 1, obstacle.max(decided), CAUTION * thrift);
                (decided.saturating_sub(step << (1 + setbacks)), 0)
            }
            false => (decided, retries + 1),
        };
        if decided > obstacle + 2 * step {
            (setbacks, thrift) = (0, thrift / CAUTION.powi(setbacks as i32));
        }
    }
    (true, work)
}
