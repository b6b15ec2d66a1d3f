//! *Layers* of equations and curves that lead from a few drivers to the objective, as in a neural
//! network, and a bound on that objective while the drivers keep to a box.
//!
//! Forwards, each column is an affine function of the drivers, give or take an error. That keeps track of
//! terms that move together, as intervals would not, and gives each curve its range. Backwards, each
//! curve is replaced by a line below its cost on that range, until only the drivers are left (Zhang et
//! al. 2018). It takes a hundredth of the time of a node's LP.

use breakline_lp::Lines;

use crate::constraints::driver;
use crate::domain::Domain;
use crate::index::{Col, Per, RowId};
use crate::numerics::interval::Interval;
use crate::numerics::tolerance::{DERIVED, FEASIBILITY, SAME};
use crate::problem::Block;

pub const MOST_DRIVERS: usize = 16;

/// How a value follows from earlier ones. The drivers are the first values.
enum Step {
    /// A constant, its error, and a line of `Layers::terms`.
    Sum(f64, f64, usize),
    /// An input, and the points of the graph.
    Curve(usize, Vec<[f64; 2]>),
}

pub struct Layers {
    pub drivers: usize,
    /// The column of each value. The activities of some rows follow.
    columns: Vec<Col>,
    steps: Vec<Step>,
    terms: Lines,
    /// Per value, what is known of it, and its cost.
    pub ranges: Vec<Interval>,
    costs: Vec<f64>,
    offset: f64,
}

/// Memory for one bound after another.
#[derive(Default)]
pub struct Room {
    forms: Vec<f64>,
    errors: Vec<f64>,
    ranges: Vec<Interval>,
    weights: Vec<f64>,
    graph: Vec<[f64; 2]>,
}

impl Layers {
    /// The layers of a root's domain, if all its costs and most of its functions lie in them.
    pub fn of(domain: &Domain) -> Option<Layers> {
        let (problem, mut known) = (&domain.problem, driver::all(&domain.problem));
        (1..=MOST_DRIVERS).contains(&known.len()).then_some(())?;
        let (drivers, mut steps, mut terms) = (known.len(), Vec::new(), Lines::default());
        let mut places: Per<Col, Option<usize>> = Per::filled(problem.cost.len(), None);
        known.iter().enumerate().for_each(|(place, &column)| places[column] = Some(place));
        let mut unknown: Per<RowId, usize> =
            problem.sides.ids().map(|row| problem.row(row).len()).collect();
        let (mut done, mut curves, mut limits) = (0, 0, Vec::new());
        while let Some(&column) = known.get(done) {
            let block = problem.block_of[column].map(|id| &problem.blocks[id]);
            let curve = block.filter(|block| {
                block.is_curve() && block.switch.is_none() && block.column(0) == column
            });
            curves += usize::from(curve.is_some());
            for (block, which) in curve
                .iter()
                .flat_map(|block| (1..block.columns().len()).map(move |which| (block, which)))
            {
                if places[block.column(which)].is_none() {
                    places[block.column(which)] = Some(known.len());
                    known.push(block.column(which));
                    steps.push(Step::Curve(done, graph(block, which)));
                }
            }
            for (row, _) in problem.column(column) {
                unknown[row] -= 1;
                limits.extend((unknown[row] == 0 && !problem.is_equation(row)).then_some(row));
                let is_ripe = unknown[row] == 1 && problem.is_equation(row);
                let mut others = problem.row(row).take_while(|_| is_ripe);
                if let Some((last, entry)) = others.find(|term| places[term.0].is_none()) {
                    steps.push(Step::Sum(
                        problem.sides[row][0] / entry,
                        DERIVED / entry.abs(),
                        terms.count(),
                    ));
                    terms.push_line(
                        problem
                            .row(row)
                            .filter_map(|(other, weight)| Some((places[other]?, -weight / entry))),
                    );
                    places[last] = Some(known.len());
                    known.push(last);
                }
            }
            done += 1;
        }
        let is_whole =
            problem.cost.entries().all(|(column, &cost)| cost == 0.0 || places[column].is_some());
        (is_whole && 2 * curves > problem.blocks.len()).then_some(())?;
        let mut ranges: Vec<Interval> =
            known.iter().map(|&column| domain.interval(column)).collect();
        for row in limits {
            steps.push(Step::Sum(0.0, DERIVED, terms.count()));
            terms.push_line(
                problem.row(row).filter_map(|(column, entry)| Some((places[column]?, entry))),
            );
            ranges.push(Interval { lower: problem.sides[row][0], upper: problem.sides[row][1] });
        }
        let mut costs: Vec<f64> = known.iter().map(|&column| problem.cost[column]).collect();
        costs.resize(ranges.len(), 0.0);
        Some(Layers {
            drivers,
            columns: known,
            steps,
            terms,
            ranges,
            costs,
            offset: problem.offset,
        })
    }

    /// The effort of one bound.
    pub fn work(&self) -> u64 {
        (self.terms.nonzeros() * (4 + self.drivers / 2) + 60 * self.steps.len()) as u64 / 2
    }

    /// Per driver, how much its whole range moves the columns that it is a term of.
    pub fn influences(&self) -> Vec<f64> {
        let mut influences = vec![0.0; self.drivers];
        for (step, range) in self.steps.iter().zip(&self.ranges[self.drivers..]) {
            let Step::Sum(_, _, line) = *step else { continue };
            for (place, entry) in self.terms.line(line).filter(|term| term.0 < self.drivers) {
                influences[place] +=
                    entry.abs() * self.ranges[place].width() / range.width().max(FEASIBILITY);
            }
        }
        influences
    }

    /// No solution with its drivers in this box has a lower objective.
    pub fn bound(&self, drivers: &[Interval], room: &mut Room) -> f64 {
        let is_possible = match self.drivers {
            ..=3 => self.find_ranges::<4>(drivers, room),
            4..=7 => self.find_ranges::<8>(drivers, room),
            8..=11 => self.find_ranges::<12>(drivers, room),
            _ => self.find_ranges::<{ MOST_DRIVERS + 2 }>(drivers, room),
        };
        if is_possible { self.substitute_back(room) } else { f64::INFINITY }
    }

    /// The objective at the corner of the last box at which its bound was reached, or more if that is no solution.
    pub fn try_corner(&self, room: &mut Room) -> f64 {
        let end = |(range, &weight): (&Interval, &f64)| {
            Interval::point(if weight > 0.0 { range.lower } else { range.upper })
        };
        let corner: Vec<Interval> =
            room.ranges[..self.drivers].iter().zip(&room.weights).map(end).collect();
        self.bound(&corner, room)
    }

    /// The columns that follow from the drivers, with the middles of their ranges in the last box.
    pub fn middles(&self, room: &Room) -> Vec<(Col, f64)> {
        self.columns
            .iter()
            .zip(&room.ranges)
            .map(|(&column, range)| (column, range.lower.midpoint(range.upper)))
            .collect()
    }

    /// A form is a centre, and then a slope per driver, which is scaled to [-1, 1]. Returns whether every
    /// value has a range.
    fn find_ranges<const N: usize>(&self, drivers: &[Interval], room: &mut Room) -> bool {
        let Room { forms, errors, ranges, graph, .. } = room;
        forms.resize(N * self.ranges.len(), 0.0);
        let forms = forms.as_chunks_mut::<N>().0;
        errors.clear();
        ranges.clear();
        for (place, &range) in drivers.iter().enumerate() {
            (forms[place][0], forms[place][1 + place]) =
                (range.lower.midpoint(range.upper), 0.5 * range.width());
            errors.push(SAME * range.magnitude());
            ranges.push(range);
        }
        for (step, place) in self.steps.iter().zip(self.drivers..) {
            let (mut form, mut error, mut known) = ([0.0; N], 0.0, self.ranges[place]);
            let added = match *step {
                Step::Sum(constant, own_error, line) => {
                    for (other, entry) in self.terms.line(line) {
                        let part = &forms[other];
                        form = std::array::from_fn(|k| form[k] + entry * part[k]);
                        error += entry.abs() * errors[other];
                    }
                    Interval::point(constant).widened(own_error)
                }
                Step::Curve(input, ref points) => {
                    clip(points, ranges[input], graph);
                    let slope = slope_between(graph[0], graph[graph.len() - 1]);
                    (form, error) =
                        (forms[input].map(|part| slope * part), slope.abs() * errors[input]);
                    known = known.intersection(heights(graph, 0.0));
                    heights(graph, slope)
                }
            };
            form[0] += added.lower.midpoint(added.upper);
            let reach = form[1..].iter().map(|slope| slope.abs()).sum::<f64>();
            error += 0.5 * added.width() + SAME * (added.magnitude() + form[0].abs() + reach);
            let range = known.intersection(Interval::point(form[0]).widened(reach + error));
            if range.lower > range.upper + FEASIBILITY {
                return false;
            }
            forms[place] = form;
            errors.push(error);
            ranges.push(Interval::between(range.lower, range.upper));
        }
        true
    }

    fn substitute_back(&self, room: &mut Room) -> f64 {
        let Room { ranges, weights, graph, .. } = room;
        weights.clone_from(&self.costs);
        let weights = &mut weights[..];
        let (mut bound, mut size) = (self.offset, self.offset.abs());
        for (index, step) in self.steps.iter().enumerate().rev() {
            let (weight, range) = (weights[self.drivers + index], ranges[self.drivers + index]);
            if weight == 0.0 {
                continue;
            }
            size += weight.abs() * range.magnitude();
            bound += match *step {
                Step::Sum(constant, error, line) => {
                    for (other, entry) in self.terms.line(line) {
                        weights[other] += weight * entry;
                    }
                    weight * constant - weight.abs() * error
                }
                Step::Curve(input, ref points) => {
                    clip(points, ranges[input], graph);
                    graph.iter_mut().for_each(|point| point[1] *= weight);
                    let slope = slope_of_hull(graph);
                    weights[input] += slope;
                    heights(graph, slope).lower
                }
            };
            size += bound.abs();
        }
        for (weight, range) in weights.iter().zip(&ranges[..self.drivers]) {
            bound += (weight * range.lower).min(weight * range.upper);
            size += weight.abs() * range.magnitude();
        }
        if bound.is_nan() { f64::NEG_INFINITY } else { bound - SAME * size }
    }
}

/// A curve's input and one output, at the points where it bends.
fn graph(block: &Block, which: usize) -> Vec<[f64; 2]> {
    let point = |point: usize| [0, which].map(|which| block.points.coordinate(which)[point]);
    match &block.bends {
        Some(bends) => bends.iter().map(|&bend| point(bend as usize)).collect(),
        None => (0..block.points.count()).map(point).collect(),
    }
}

/// Writes points whose hull holds the graph over a range. Gaps count as pieces.
#[inline(always)]
fn clip(points: &[[f64; 2]], range: Interval, clipped: &mut Vec<[f64; 2]>) {
    let whole = Interval { lower: points[0][0], upper: points[points.len() - 1][0] };
    let [lower, upper] = [range.lower - DERIVED, range.upper + DERIVED].map(|x| whole.nearest(x));
    let first = points.iter().take_while(|point| point[0] < lower).count();
    let beyond = first + points[first..].iter().take_while(|point| point[0] <= upper).count();
    let before = |point: usize, x: f64| {
        let ([x0, z0], [x1, z1]) = (points[point - 1], points[point]);
        [x, z0 + (x - x0) / (x1 - x0) * (z1 - z0)]
    };
    clipped.clear();
    if first > 0 {
        clipped.push(before(first, lower));
    }
    points[first..beyond].iter().for_each(|&point| clipped.push(point));
    if beyond < points.len() {
        clipped.push(before(beyond, upper));
    }
}

#[inline]
fn slope_between([x0, z0]: [f64; 2], [x1, z1]: [f64; 2]) -> f64 {
    if x1 - x0 > FEASIBILITY { (z1 - z0) / (x1 - x0) } else { 0.0 }
}

/// The range of the points' heights above the line through zero with this slope.
#[inline]
fn heights(points: &[[f64; 2]], slope: f64) -> Interval {
    points.iter().fold(Interval::EMPTY, |range, [x, z]| range.hull(Interval::point(z - slope * x)))
}

/// The slope of the points' lower hull, halfway along it.
#[inline]
fn slope_of_hull(mut points: &[[f64; 2]]) -> f64 {
    let middle = points[0][0].midpoint(points[points.len() - 1][0]);
    loop {
        let slope = slope_between(points[0], points[points.len() - 1]);
        let height = |point: usize| points[point][1] - slope * points[point][0];
        let lowest = (1..points.len() - 1).min_by(|&a, &b| height(a).total_cmp(&height(b)));
        match lowest.filter(|&point| height(point) < height(0)) {
            Some(point) if points[point][0] < middle => points = &points[point..],
            Some(point) => points = &points[..=point],
            None => return slope,
        }
    }
}
