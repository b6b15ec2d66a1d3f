//! The constraint graph: rows, and the *clusters* of columns that they join.
//!
//! A cluster is what cannot be parted: a block's coordinates with its switch, a set's members, the
//! columns of a zig-zag axis, or else a single column. One that needs branching is a *choice*.

use breakline_lp::Lines;

use crate::disjoint::DisjointSets;
use crate::index::{ClusterId, Col, Id, Per, RowId};
use crate::problem::Problem;

pub struct Graph {
    pub cluster_of: Per<Col, ClusterId>,
    pub is_choice: Per<ClusterId, bool>,
    pub choices: Vec<ClusterId>,
    /// The groups of several clusters whose functions share inputs. None can move without the others.
    pub bundles: Vec<Vec<ClusterId>>,
    columns: Lines,
    rows: Lines,
    clusters: Lines,
}

impl Graph {
    pub fn new(problem: &Problem) -> Graph {
        let mut sets = DisjointSets::new(problem.cost.len());
        for block in problem.blocks.iter() {
            let switch = block.switch.map(|switch| switch.binary);
            sets.join(block.columns().chain(switch).map(Col::index));
        }
        problem
            .sets
            .iter()
            .for_each(|set| sets.join(set.members.iter().map(|member| member.index())));
        for axis in problem.axes.iter() {
            sets.join(axis.code.iter().chain(axis.weights.iter().flatten()).map(|var| var.index()));
        }
        let (mut cluster_of, mut is_choice) = (Per::<Col, ClusterId>::default(), Per::default());
        let mut members = Lines::default();
        for column in problem.cost.ids() {
            let first = Col::new(sets.least(column.index()));
            let cluster = if first == column { is_choice.push(false) } else { cluster_of[first] };
            is_choice[cluster] |= (problem.is_integer[column]
                && problem.lower[column] < problem.upper[column])
                || problem.block_of[column].is_some()
                || !problem.structures(column).is_empty();
            cluster_of.push(cluster);
            members.push_line([(cluster.index(), 1.0)]);
        }
        let (mut clusters, mut last_row) = (Lines::default(), Per::filled(is_choice.len(), None));
        for row in problem.sides.ids() {
            let all = problem.row(row).map(|(column, _)| cluster_of[column]);
            let new =
                all.filter(|&cluster: &ClusterId| last_row[cluster].replace(row) != Some(row));
            clusters.push_line(new.map(|cluster| (cluster.index(), 1.0)));
        }
        let (mut columns, mut rows) = (Lines::default(), Lines::default());
        columns.transpose_from(&members, is_choice.len());
        rows.transpose_from(&clusters, is_choice.len());
        let choices = is_choice.ids().filter(|&cluster| is_choice[cluster]).collect();
        let bundles = bundles(problem, &cluster_of, is_choice.len());
        Graph { cluster_of, is_choice, choices, bundles, columns, rows, clusters }
    }

    pub fn columns(&self, cluster: ClusterId) -> impl ExactSizeIterator<Item = Col> + Clone + '_ {
        ids(&self.columns, cluster.index())
    }

    pub fn rows(&self, cluster: ClusterId) -> impl ExactSizeIterator<Item = RowId> + Clone + '_ {
        ids(&self.rows, cluster.index())
    }

    /// The rows of any of these clusters, in order.
    pub fn rows_of(&self, clusters: &[ClusterId]) -> Vec<RowId> {
        let mut rows: Vec<RowId> =
            clusters.iter().flat_map(|&cluster| self.rows(cluster)).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    pub fn clusters(&self, row: RowId) -> impl ExactSizeIterator<Item = ClusterId> + Clone + '_ {
        ids(&self.clusters, row.index())
    }

    pub fn all_rows(&self) -> impl ExactSizeIterator<Item = RowId> + Clone + use<> {
        (0..self.clusters.count()).map(RowId::new)
    }

    /// The effort of one pass over it.
    pub fn work(&self) -> u64 {
        5 * (self.rows.nonzeros() + self.cluster_of.len()) as u64
    }
}

fn bundles(
    problem: &Problem,
    cluster_of: &Per<Col, ClusterId>,
    count: usize,
) -> Vec<Vec<ClusterId>> {
    const LEAST_CLUSTERS: usize = 8;
    let mut sets = DisjointSets::new(count);
    for input in problem.blocks.iter().flat_map(|block| block.columns().take(block.inputs())) {
        sets.join(
            [input, problem.variable_of(input)]
                .into_iter()
                .map(|column| cluster_of[column].index()),
        );
    }
    let mut bundles = vec![Vec::new(); count];
    for cluster in 0..count {
        let first = sets.least(cluster);
        if first != cluster {
            bundles[first].push(ClusterId::new(cluster));
        }
    }
    let large =
        bundles.into_iter().enumerate().filter(|bundle| bundle.1.len() + 1 >= LEAST_CLUSTERS);
    let bundles = large.map(|(first, others)| [vec![ClusterId::new(first)], others].concat());
    bundles.filter(|bundle| 4 * bundle.len() <= 3 * problem.blocks.len()).collect()
}

fn ids<I: Id>(lines: &Lines, line: usize) -> impl ExactSizeIterator<Item = I> + Clone + '_ {
    lines.slices(line).0.iter().map(|&index| I::new(index as usize))
}
