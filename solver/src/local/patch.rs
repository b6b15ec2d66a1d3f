//! The problem that is left of a patch when everything else is held at its values.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::context::{Context, Task};
use crate::decomposition::Graph;
use crate::index::{ClusterId, Col, Id, RowId};
use crate::problem::{Block, Excerpt, Problem};

/// Lone columns of a longer row do not join a patch.
const LONGEST_ROW: usize = 500;

/// What patches are taken from.
#[derive(Clone, Copy)]
pub struct Terrain<'t> {
    pub context: &'t Context<'t>,
    pub problem: &'t Problem,
    pub graph: &'t Graph,
}

#[derive(Default)]
pub struct Patch {
    pub free: Vec<ClusterId>,
    /// Clusters around those, which keep their integers and pieces but may move within them.
    pub rim: Vec<ClusterId>,
}

impl Patch {
    /// A patch whose rim is the continuous columns in its rows. The free clusters are in order.
    pub fn with_plain_rim(free: Vec<ClusterId>, graph: &Graph) -> Patch {
        let rows = graph.rows_of(&free);
        let is_plain = |cluster: &ClusterId| {
            !graph.is_choice[*cluster] && free.binary_search(cluster).is_err()
        };
        let mut rim: Vec<ClusterId> =
            rows.into_iter().flat_map(|row| graph.clusters(row)).filter(is_plain).collect();
        rim.sort_unstable();
        rim.dedup();
        Patch { free, rim }
    }

    pub fn choices(&self, graph: &Graph) -> usize {
        self.free.iter().filter(|&&cluster| graph.is_choice[cluster]).count()
    }
}

impl Terrain<'_> {
    /// The patch's excerpt, unless a row is plainly broken. A row for which `price` gives one is left
    /// out, and charged at that.
    pub(super) fn excerpt(
        &self,
        patch: &Patch,
        values: &[f64],
        price: impl Fn(RowId, &Excerpt) -> Option<f64>,
        random: &mut ChaCha8Rng,
    ) -> Option<Excerpt> {
        let (Terrain { problem, graph, .. }, mut excerpt) = (self, Excerpt::default());
        let mut rows = Vec::new();
        for &cluster in &patch.free {
            self.add_free(cluster, &mut excerpt);
            rows.extend(graph.rows(cluster));
        }
        for &cluster in &patch.rim {
            if self.add_on_rim(cluster, values, &mut excerpt, random).is_some() {
                rows.extend(graph.rows(cluster));
            }
        }
        rows.sort_unstable();
        rows.dedup();
        for &row in &rows {
            if let Some(price) = price(row, &excerpt) {
                for (column, entry) in problem.row(row) {
                    if let Some(own) = excerpt.place(column) {
                        excerpt.problem.cost[own] -= price * entry;
                    }
                }
                continue;
            }
            // Slacks and penalties cost nothing to free.
            let is_lone =
                |&cluster: &ClusterId| !graph.is_choice[cluster] && graph.rows(cluster).len() == 1;
            for cluster in graph.clusters(row).take(LONGEST_ROW).filter(is_lone) {
                if graph.columns(cluster).all(|column| excerpt.place(column).is_none()) {
                    self.add_free(cluster, &mut excerpt);
                }
            }
            excerpt.add_row(problem, row, |column| values[column]).then_some(())?;
        }
        excerpt.finish();
        Some(excerpt).filter(|excerpt| !excerpt.columns.is_empty())
    }

    /// Searches an excerpt from scratch, and writes its best solution into `values`. Returns whether
    /// there is one, and the effort.
    pub(super) fn fill(
        &self,
        excerpt: Excerpt,
        tolerance: f64,
        budget: u64,
        values: &mut [f64],
    ) -> (bool, u64) {
        let (making, Excerpt { problem, columns, .. }) = (excerpt.work(), excerpt);
        let found =
            self.context.search(Task { problem, start: None, tolerance, budget, threads: 1 });
        let best = found.solutions.last().inspect(|best| write_back(&columns, best, values));
        (best.is_some(), making + found.work)
    }

    fn blocks(&self, cluster: ClusterId) -> impl Iterator<Item = &Block> {
        let first_of = |column: Col| {
            Some(&self.problem.blocks[self.problem.block_of[column]?])
                .filter(|block| block.column(0) == column)
        };
        self.graph.columns(cluster).filter_map(first_of)
    }

    fn add_free(&self, cluster: ClusterId, excerpt: &mut Excerpt) {
        let (problem, columns) = (self.problem, self.graph.columns(cluster));
        for column in columns.clone() {
            excerpt.add_column(problem, column, [problem.lower[column], problem.upper[column]]);
        }
        self.blocks(cluster).for_each(|block| excerpt.add_block(block));
        columns.for_each(|column| excerpt.add_structures(problem, column));
    }

    /// Adds a continuous column, or curves each on one piece. Anything else stays where it is.
    fn add_on_rim(
        &self,
        cluster: ClusterId,
        values: &[f64],
        excerpt: &mut Excerpt,
        random: &mut ChaCha8Rng,
    ) -> Option<()> {
        let (problem, columns) = (self.problem, self.graph.columns(cluster));
        let pieces = self.blocks(cluster).map(|block| piece_at(block, values, random));
        let pieces: Vec<Block> = pieces.collect::<Option<_>>()?;
        let is_rigid = columns.clone().any(|column| !problem.structures(column).is_empty());
        (!is_rigid && (!pieces.is_empty() || !self.graph.is_choice[cluster])).then_some(())?;
        for column in columns.filter(|&column| !problem.is_integer[column]) {
            excerpt.add_column(problem, column, [problem.lower[column], problem.upper[column]]);
        }
        pieces.iter().for_each(|piece| excerpt.add_block(piece));
        Some(())
    }
}

/// A piece of a curve that holds its values; at a breakpoint, either.
fn piece_at(block: &Block, values: &[f64], random: &mut ChaCha8Rng) -> Option<Block> {
    let polyline = block.polyline()?;
    let [(near, weight), (far, _), _] = block.locate(block.points.whole(), values).0;
    let (near, far) = (near.index(), far.index());
    let starts = if weight < 1.0 - 1e-9 && weight > 1e-9 {
        [near.min(far); 2]
    } else {
        let point = if weight > 0.5 { near } else { far };
        let starts = [point, point.wrapping_sub(1)];
        if random.random() { starts } else { [starts[1], starts[0]] }
    };
    let start = starts.into_iter().find(|&start| polyline.gaps.get(start) == Some(&false))?;
    Some(block.through(&polyline.selected(&[start, start + 1])))
}

/// Writes a solution of an excerpt into values of the whole.
pub fn write_back(columns: &[Col], found: &[f64], values: &mut [f64]) {
    columns.iter().zip(found).for_each(|(&column, &value)| values[column] = value);
}
