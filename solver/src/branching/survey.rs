//! What the LP's solution breaks, and the *projection*: the nearest point that breaks nothing but
//! perhaps rows, with its integers rounded and its functions evaluated.
//!
//! A function is branched on for what its error costs at the duals. One whose error costs nothing,
//! such as a function that is convex in the direction the model pushes it or one in a slack row, is
//! left alone for as long as the projection's rows do not call for it.

use breakline_lp::Region;

use super::{Candidate, Subject, graphs, sets};
use crate::domain::{Restriction, Side};
use crate::numerics::tolerance::{ABSOLUTE_GAP, INTEGRALITY, ROUNDING, ZERO, slack};
use crate::problem::Spot;
use crate::relaxation::Relaxation;

#[derive(Clone, Debug, Default)]
pub struct Survey {
    pub candidates: Vec<Candidate>,
    /// How many of the candidates are integers, sets or axes; they come first.
    discrete: usize,
    /// How many of those the projection does not mend.
    unmended: usize,
    pub projection: Vec<f64>,
    /// The projection's objective, and the priced error of all graphs.
    pub objective: f64,
    error: f64,
    /// The graphs that the LP breaks, and those it may break at no cost, not yet projected.
    broken: Vec<(usize, Region)>,
    deferred: Vec<usize>,
    masses: Vec<f64>,
    excesses: Vec<f64>,
}

impl Survey {
    /// Looks at the last solution, and at its ray if the LP was unbounded.
    pub fn take(&mut self, relaxation: &mut Relaxation<'_>, is_unbounded: bool) {
        self.candidates.clear();
        self.broken.clear();
        self.deferred.clear();
        self.projection.clone_from(&relaxation.values);
        (self.objective, self.error) = (relaxation.objective(), 0.0);
        self.look_at_discrete(relaxation, is_unbounded, INTEGRALITY, ZERO);
        let (problem, lp) = (&relaxation.problem, &relaxation.lp);
        let has_cuts = relaxation.cuts() > 0;
        let negligible = 1e-3 * ABSOLUTE_GAP + ROUNDING * self.objective.abs();
        for index in lp.mixed_blocks() {
            let (graph, points) = (&problem.graphs[index], &problem.graphs[index].points);
            let is_free = |which: usize| {
                let (column, (least, most)) = (points.columns()[which], points.range(which));
                problem.cost[column] == 0.0
                    && lp.reduced_cost(column).abs() * (most - least) <= negligible
            };
            if is_unbounded || (!has_cuts && (0..points.columns().len()).all(is_free)) {
                self.deferred.push(index);
            } else if let Some(support) = graphs::broken_support(relaxation, index, ZERO) {
                let spot = graph.locate(support, &relaxation.values);
                self.project(relaxation, index, spot);
                self.broken.push((index, support));
                let error = spot.interpolate(|point| lp.reduced_point_cost(index, point));
                if error > negligible || graph.has_gap_after(spot.0[1].0) {
                    self.error += error;
                    graphs::for_each_split(
                        relaxation,
                        index,
                        support,
                        |at| graphs::priced_distance(relaxation, index, error.max(negligible), at),
                        |candidate| self.candidates.push(candidate),
                    );
                }
            }
        }
        relaxation.other_work += (relaxation.values.len()
            + 2 * relaxation.problem.integers.len()
            + 10 * self.deferred.len()
            + 80 * self.broken.len()) as u64;
    }

    fn look_at_discrete(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        is_unbounded: bool,
        integrality: f64,
        zero: f64,
    ) {
        let problem = &relaxation.problem;
        for &column in &problem.integers {
            let value = relaxation.values[column]
                .clamp(relaxation.domain.lower(column), relaxation.domain.upper(column));
            let nearest = value.round_ties_even();
            self.projection[column] = nearest + 0.0;
            if (value - nearest).abs() > integrality {
                self.candidates.push(split_integer(column, value));
            }
        }
        let ray = is_unbounded.then(|| relaxation.lp.ray());
        self.candidates.extend(
            (0..problem.sets.len())
                .filter_map(|set| sets::split_set(relaxation, set, ray, zero, &mut self.masses)),
        );
        self.unmended = self.candidates.len();
        self.candidates.extend((0..problem.axes.len()).filter_map(|axis| {
            sets::split_axis(relaxation, axis, zero, &mut self.masses, &mut self.projection)
        }));
        self.discrete = self.candidates.len();
        if !problem.axes.is_empty() {
            self.objective = problem.objective(&self.projection);
        }
        relaxation.other_work += if problem.sets.is_empty() && problem.axes.is_empty() {
            0
        } else {
            3 * problem.variables as u64
        };
    }

    #[inline]
    fn project(&mut self, relaxation: &Relaxation<'_>, index: usize, spot: Spot) {
        let points = &relaxation.problem.graphs[index].points;
        for (which, &column) in points.columns().iter().enumerate() {
            let (old, new) = (
                self.projection[column],
                spot.interpolate(|point| points.coordinate(which)[point]),
            );
            // An input that only rounding would change stays as the rows have it.
            if which >= relaxation.problem.graphs[index].inputs()
                || (new - old).abs() > ROUNDING * new.abs()
            {
                self.projection[column] = new;
                self.objective += relaxation.problem.cost[column] * (new - old);
            }
        }
    }

    /// Whether a broken chain has lost a point that the LP uses, so that its bound may have risen.
    pub fn is_outdated(&self, relaxation: &Relaxation<'_>) -> bool {
        self.broken.iter().any(|&(index, support)| {
            let region = relaxation.domain.region(index);
            (support.first[0] < region.first[0] || support.last[0] > region.last[0])
                && relaxation.problem.graphs[index].is_chain()
        })
    }

    /// Whether only rows can stand between the projection and a solution.
    pub fn is_mendable(&self) -> bool {
        self.unmended == 0
    }

    /// Projects the graphs that were deferred.
    pub fn finish_projection(&mut self, relaxation: &mut Relaxation<'_>) -> &[f64] {
        relaxation.other_work += 50 * self.deferred.len() as u64;
        while let Some(index) = self.deferred.pop() {
            if let Some(support) = graphs::broken_support(relaxation, index, ZERO) {
                self.project(
                    relaxation,
                    index,
                    relaxation.problem.graphs[index].locate(support, &relaxation.values),
                );
                self.broken.push((index, support));
            }
        }
        &self.projection
    }

    /// Makes sure that the candidates can settle the node. If the priced errors are too small to
    /// lift the bound by `distance`, the graphs that break the projection's rows take their place.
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
        self.finish_projection(relaxation);
        let problem = &relaxation.problem;
        self.excesses.clear();
        self.excesses.extend(problem.sides.iter().enumerate().map(|(row, sides)| {
            let activity = problem.rows.dot(row, &self.projection);
            let excess = activity - activity.clamp(sides[0], sides[1]);
            if excess.abs() > 0.1 * slack(activity) { excess } else { 0.0 }
        }));
        let priced = self.candidates.len();
        for &(index, support) in &self.broken {
            let harm = |&column: &usize| {
                let change = self.projection[column] - relaxation.values[column];
                let share = |(row, entry): (usize, f64)| {
                    if self.excesses[row] == 0.0 {
                        0.0
                    } else {
                        (entry * change / self.excesses[row]).clamp(0.0, 1.0)
                    }
                };
                problem.columns.line(column).map(share).sum::<f64>()
            };
            let harm: f64 = problem.graphs[index].points.columns().iter().map(harm).sum();
            if harm > 0.0 {
                let subject = Subject::Infeasibility(index as u32);
                graphs::for_each_split(
                    relaxation,
                    index,
                    support,
                    |_| harm,
                    |candidate| self.candidates.push(Candidate { subject, ..candidate }),
                );
            }
        }
        if self.candidates.len() > priced {
            self.candidates.drain(..priced);
        }
        relaxation.other_work += relaxation.problem.rows.nonzeros() as u64;
    }
}

fn split_integer(column: usize, value: f64) -> Candidate {
    let (floor, column) = (value.floor(), column as u32);
    Candidate {
        subject: Subject::Integer(column),
        children: [
            Restriction::Bound { column, side: Side::Upper, value: floor },
            Restriction::Bound { column, side: Side::Lower, value: floor + 1.0 },
        ],
        distances: [value - floor, floor + 1.0 - value],
        upward: value - floor,
    }
}

/// A split for a node whose solution seems to break nothing and yet does not settle it: on whatever
/// it breaks within the tolerances, or else on any integer or code that is not fixed.
pub fn last_resort(relaxation: &mut Relaxation<'_>, is_unbounded: bool) -> Option<Candidate> {
    let mut survey = Survey { projection: relaxation.values.clone(), ..Survey::default() };
    survey.look_at_discrete(relaxation, is_unbounded, 0.0, 0.0);
    for index in relaxation.lp.mixed_blocks() {
        if let Some(support) = graphs::broken_support(relaxation, index, f64::NEG_INFINITY) {
            graphs::for_each_split(
                relaxation,
                index,
                support,
                |_| 0.0,
                |candidate| survey.candidates.push(candidate),
            );
        }
    }
    let domain = &relaxation.domain;
    let least_distance = |candidate: &Candidate| candidate.distances[0].min(candidate.distances[1]);
    let found = survey
        .candidates
        .into_iter()
        .max_by(|a, b| least_distance(a).total_cmp(&least_distance(b)))
        .or_else(|| {
            let is_open = |&column: &usize| {
                relaxation.problem.is_integer[column]
                    && !domain.is_fixed(column)
                    && relaxation.values[column].abs() < 1e15
            };
            let column = (0..relaxation.problem.variables).find(is_open)?;
            Some(split_integer(
                column,
                (relaxation.values[column].round() + 0.5)
                    .clamp(domain.lower(column) + 0.5, domain.upper(column) - 0.5),
            ))
        });
    // Its effect says nothing about ordinary branches on the same subject.
    found.map(|candidate| Candidate { distances: [0.0; 2], ..candidate })
}
