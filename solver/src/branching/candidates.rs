//! What the LP's solution breaks, and its *projection*: the nearest point that breaks nothing but
//! perhaps rows, with its integers rounded and its functions evaluated.
//!
//! A function is branched on for what its error costs at the duals. One whose error costs nothing,
//! such as a function that is convex in the direction the model pushes it or one in a slack row, is
//! left alone for as long as the projection's rows do not call for it.

use breakline_lp::Region;

use crate::constraints::{Candidate, Subject, block, integer, set, zigzag};
use crate::index::{AxisId, BlockId, Col, Id, RowId, SetId};
use crate::numerics::tolerance::{ROUNDING, SAME, ZERO, slack};
use crate::problem::{Block, Problem, Spot, Structure};
use crate::relaxation::Relaxation;

/// The weight of an error in the objective that the duals do not see.
const UNPRICED_SHARE: f64 = 0.3;

#[derive(Clone, Debug, Default)]
pub struct Candidates {
    pub list: Vec<Candidate>,
    /// How many of them are integers, sets or axes; they come first.
    discrete: usize,
    /// How many of those the projection does not mend.
    unmended: usize,
    /// The projection's objective, and the priced error of all blocks.
    pub objective: f64,
    error: f64,
    /// The blocks that the LP breaks, and those it may break at no cost, not yet looked at.
    broken: Vec<(BlockId, Region)>,
    deferred: Vec<BlockId>,
    has_tied_grids: Option<bool>,
    masses: Vec<f64>,
    /// The projection's moves of the coordinates; and per row, zero between uses, what they add to it.
    moves: Vec<(Col, f64)>,
    shifts: Vec<f64>,
}

/// Visits the coordinates that change when a block moves to a spot, with their values there.
#[inline]
fn for_each_move(block: &Block, spot: Spot, values: &[f64], mut visit: impl FnMut(Col, f64)) {
    for (which, column) in block.columns().enumerate() {
        let new = spot.interpolate(|point| block.points.coordinate(which)[point]);
        // An input that only rounding would change stays as the rows have it.
        if which >= block.inputs() || (new - values[column]).abs() > ROUNDING * new.abs() {
            visit(column, new);
        }
    }
}

impl Candidates {
    /// Looks at the last solution, and at its ray if the LP was unbounded.
    pub fn find(&mut self, relaxation: &mut Relaxation<'_>, is_unbounded: bool) {
        self.list.clear();
        self.broken.clear();
        self.deferred.clear();
        (self.objective, self.error) = (relaxation.objective(), 0.0);
        self.find_discrete(relaxation, is_unbounded);
        let (problem, lp, values) = (&relaxation.problem, &relaxation.lp, relaxation.values());
        let has_cuts = relaxation.cuts() > 0;
        let negligible = SAME + ROUNDING * self.objective.abs();
        for id in relaxation.mixed_blocks() {
            let block = &problem.blocks[id];
            let is_free = |(which, column): (usize, Col)| {
                let (least, most) = block.points.range(which);
                problem.cost[column] == 0.0
                    && lp.reduced_cost(column.index()).abs() * (most - least) <= negligible
            };
            if is_unbounded || (!has_cuts && block.columns().enumerate().all(is_free)) {
                self.deferred.push(id);
            } else if let Some(support) = block::broken_support(relaxation, id, ZERO) {
                let spot = block.locate(support, values);
                // A cut on an output can take its whole price, and yet the projection pays for it.
                let mut unpriced = 0.0;
                for_each_move(block, spot, values, |column, new| {
                    let (cost, step) = (problem.cost[column], new - values[column]);
                    self.objective += cost * step;
                    if has_cuts && cost != 0.0 {
                        unpriced += (cost - lp.reduced_cost(column.index())) * step;
                    }
                });
                self.broken.push((id, support));
                let error = spot.interpolate(|point| relaxation.reduced_point_cost(id, point))
                    + UNPRICED_SHARE * unpriced.max(0.0);
                if error > negligible || block.has_gap_after(spot.0[1].0.index()) {
                    self.error += error;
                    let distance =
                        |at| block::priced_distance(relaxation, id, error.max(negligible), at);
                    block::branch(relaxation, id, support, distance, |candidate| {
                        self.list.push(candidate)
                    });
                }
            }
        }
        if *self.has_tied_grids.get_or_insert_with(|| problem.tied_grids() > 0) {
            self.join_shared(problem);
        }
        relaxation.other_work +=
            (20 * self.discrete + 10 * self.deferred.len() + 80 * self.broken.len()) as u64;
    }

    /// A split of an input narrows every grid that shares it. So the best of their candidates stands for
    /// all, with the sum of their distances and one set of pseudocosts.
    fn join_shared(&mut self, problem: &Problem) {
        let input = |candidate: &Candidate| match candidate.subject {
            Subject::Block(id, axis) => {
                Some(problem.followed(problem.blocks[id].column(axis.into())))
            }
            _ => None,
        };
        let mut own = self.list.split_off(self.discrete);
        own.sort_by(|a, b| input(a).cmp(&input(b)).then(b.distances[0].total_cmp(&a.distances[0])));
        for same in own.chunk_by(|a, b| input(a) == input(b)) {
            let owner = input(&same[0]).and_then(|column| {
                let id = problem.block_of[column]?;
                let axis = problem.blocks[id]
                    .columns()
                    .take(problem.blocks[id].inputs())
                    .position(|own| own == column)?;
                Some(Subject::Block(id, axis as u8))
            });
            let distances = [0, 1].map(|child| same.iter().map(|each| each.distances[child]).sum());
            self.list.push(Candidate {
                subject: owner.unwrap_or(same[0].subject),
                distances,
                ..same[0]
            });
        }
    }

    fn find_discrete(&mut self, relaxation: &mut Relaxation<'_>, is_unbounded: bool) {
        let (mut sets, mut axes) = (
            std::mem::take(&mut relaxation.suspect_sets),
            std::mem::take(&mut relaxation.suspect_axes),
        );
        let (problem, values, mut work) = (&relaxation.problem, relaxation.values(), 0);
        for column in relaxation.fractional() {
            let value = relaxation.domain.interval(column).nearest(values[column]);
            let is_digit = problem
                .structures(column)
                .iter()
                .any(|structure| matches!(structure, Structure::Axis(_)));
            if !is_digit && value == values[column] {
                self.list.push(integer::branch(column, value));
            }
        }
        let ray = is_unbounded.then(|| relaxation.lp.ray());
        sets.retain(|id| {
            let found = set::branch(relaxation, SetId::new(id), ray, ZERO, &mut self.masses);
            work += 3 * self.masses.len();
            found.inspect(|&candidate| self.list.push(candidate)).is_some()
        });
        self.unmended = self.list.len();
        axes.retain(|id| {
            let project = |column: Col, new: f64| {
                self.objective += problem.cost[column] * (new - values[column])
            };
            let found =
                zigzag::branch(relaxation, AxisId::new(id), ZERO, &mut self.masses, project);
            work += 20 + 3 * self.masses.len();
            found.inspect(|&candidate| self.list.push(candidate)).is_some()
        });
        self.discrete = self.list.len();
        (relaxation.suspect_sets, relaxation.suspect_axes) = (sets, axes);
        relaxation.other_work += work as u64;
    }

    /// Whether a broken curve has lost a point that the LP uses, so that its bound may have risen.
    pub fn are_outdated(&self, relaxation: &Relaxation<'_>) -> bool {
        self.broken.iter().any(|&(id, support)| {
            let region = relaxation.domain.region(id);
            (support.first[0] < region.first[0] || support.last[0] > region.last[0])
                && relaxation.problem.blocks[id].is_curve()
        })
    }

    /// Whether only rows can stand between the projection and a solution.
    pub fn are_mendable(&self) -> bool {
        self.unmended == 0
    }

    fn look_at_deferred(&mut self, relaxation: &mut Relaxation<'_>) {
        relaxation.other_work += 50 * self.deferred.len() as u64;
        let broken = |id| Some((id, block::broken_support(relaxation, id, ZERO)?));
        self.broken.extend(self.deferred.drain(..).filter_map(broken));
    }

    /// Writes the projection. This takes time in proportion to the whole problem.
    pub fn project(&mut self, relaxation: &mut Relaxation<'_>, projection: &mut Vec<f64>) {
        self.look_at_deferred(relaxation);
        let (problem, values) = (&relaxation.problem, relaxation.values());
        values.clone_into(projection);
        for &column in &problem.integers {
            projection[column] =
                relaxation.domain.interval(column).nearest(values[column].round()) + 0.0;
        }
        for axis in problem.axes.ids() {
            zigzag::branch(relaxation, axis, ZERO, &mut self.masses, |column, new| {
                projection[column] = new
            });
        }
        let is_partly_off = |&id: &BlockId| {
            problem.blocks[id].switch.is_some()
                && relaxation.weights(id).any(|(point, weight)| point.index() == 0 && weight > ZERO)
        };
        let switched = relaxation
            .mixed_blocks()
            .filter(is_partly_off)
            .map(|id| (id, relaxation.domain.region(id)));
        for (id, within) in self.broken.iter().copied().chain(switched) {
            let block = &problem.blocks[id];
            for_each_move(block, block.locate(within, values), values, |column, new| {
                projection[column] = new
            });
        }
        relaxation.other_work +=
            (projection.len() + 2 * problem.integers.len() + 30 * self.broken.len()) as u64;
    }

    /// Makes sure that the candidates can settle the node. If the priced errors are too small to
    /// lift the bound by `distance`, the blocks that break the projection's rows take their place.
    pub fn complete(&mut self, relaxation: &mut Relaxation<'_>, distance: f64) {
        const USEFUL_SHARE: f64 = 0.05;
        let needed = if distance.is_finite() {
            USEFUL_SHARE * distance
        } else {
            1e-4 * self.objective.abs()
        };
        if self.discrete > 0 || self.error > needed {
            return;
        }
        self.look_at_deferred(relaxation);
        let (problem, values, priced) = (&relaxation.problem, relaxation.values(), self.list.len());
        self.moves.clear();
        for &(id, support) in &self.broken {
            let block = &problem.blocks[id];
            for_each_move(block, block.locate(support, values), values, |column, new| {
                self.moves.push((column, new - values[column]))
            });
        }
        let entries = || {
            self.moves.iter().flat_map(|&(column, step)| {
                problem.column(column).map(move |(row, entry)| (row, entry * step))
            })
        };
        self.shifts.resize(problem.sides.len(), 0.0);
        entries().for_each(|(row, shift)| self.shifts[row.index()] += shift);
        // The share of a row's violation that a shift makes up.
        let blame = |row: RowId, shift: f64| {
            let activity = relaxation.lp.activity(row.index()) + self.shifts[row.index()];
            let excess = activity - activity.clamp(problem.sides[row][0], problem.sides[row][1]);
            if excess.abs() > 0.1 * slack(activity) {
                (shift / excess).clamp(0.0, 1.0)
            } else {
                0.0
            }
        };
        let same_block =
            |a: &(Col, f64), b: &(Col, f64)| problem.block_of[a.0] == problem.block_of[b.0];
        for (&(id, support), moves) in self.broken.iter().zip(self.moves.chunk_by(same_block)) {
            let harm = |&(column, step): &(Col, f64)| {
                problem.column(column).map(|(row, entry)| blame(row, entry * step)).sum::<f64>()
            };
            let (harm, subject) = (moves.iter().map(harm).sum::<f64>(), Subject::Infeasibility(id));
            if harm > 0.0 {
                block::branch(
                    relaxation,
                    id,
                    support,
                    |_| harm,
                    |candidate| self.list.push(Candidate { subject, ..candidate }),
                );
            }
        }
        entries().for_each(|(row, _)| self.shifts[row.index()] = 0.0);
        if self.list.len() > priced {
            self.list.drain(..priced);
        }
        relaxation.other_work += 40 * self.moves.len() as u64;
    }
}

/// A split for a node whose solution seems to break nothing and yet does not settle it: on whatever
/// it breaks within the tolerances, or else on any integer or code that is not fixed.
pub fn last_resort(relaxation: &Relaxation<'_>, is_unbounded: bool) -> Option<Candidate> {
    /// Beyond this, a double has no room for a half.
    const LARGEST_SPLIT: f64 = 1e15;
    let (problem, domain, values) = (&relaxation.problem, &relaxation.domain, relaxation.values());
    let (mut found, mut masses, ray) =
        (Vec::new(), Vec::new(), is_unbounded.then(|| relaxation.lp.ray()));
    let inside = problem
        .integers
        .iter()
        .map(|&column| (column, domain.interval(column).nearest(values[column])));
    found.extend(
        inside
            .filter(|(_, value)| *value != value.round())
            .map(|(column, value)| integer::branch(column, value)),
    );
    found.extend(
        problem.sets.ids().filter_map(|id| set::branch(relaxation, id, ray, 0.0, &mut masses)),
    );
    found.extend(
        problem
            .axes
            .ids()
            .filter_map(|id| zigzag::branch(relaxation, id, 0.0, &mut masses, |_, _| {})),
    );
    for id in relaxation.mixed_blocks() {
        if let Some(support) = block::broken_support(relaxation, id, f64::NEG_INFINITY) {
            block::branch(relaxation, id, support, |_| 0.0, |candidate| found.push(candidate));
        }
    }
    let least_distance = |candidate: &Candidate| candidate.distances[0].min(candidate.distances[1]);
    let found = found
        .into_iter()
        .max_by(|a, b| least_distance(a).total_cmp(&least_distance(b)))
        .or_else(|| {
            let column = problem
                .all_integers()
                .find(|&column| !domain.is_fixed(column) && values[column].abs() < LARGEST_SPLIT)?;
            let value = (values[column].round() + 0.5)
                .clamp(domain.lower(column) + 0.5, domain.upper(column) - 0.5);
            Some(integer::branch(column, value))
        });
    // Its effect says nothing about ordinary branches on the same subject.
    found.map(|candidate| Candidate { distances: [0.0; 2], ..candidate })
}
