//! The checkpoints of `audit`, for tests: they follow an optimal solution, found by exact
//! enumeration, and fail at the step that loses it while it is still below the cutoff.

use std::cell::RefCell;

use breakline_lp::{Region, Row};
use breakline_model::Model;

use crate::branching::Candidate;
use crate::domain::Domain;
use crate::incumbent::Incumbent;
use crate::presolve::tests::exact::{Answer, solve};
use crate::problem::{Graph, Problem, Spot};
use crate::relaxation::Relaxation;

/// A domain holds the witness within the first tolerance, and has lost it beyond the second.
const STRICT: f64 = 1e-9;
const LOOSE: f64 = 2e-6;

#[derive(Default)]
pub struct State {
    /// The optimum of the model being solved, as a minimum.
    pub optimum: Option<f64>,
    /// Work thresholds are divided by two to this power, so that tiny models reach every phase.
    pub haste: u32,
    /// How many domains and how many cuts on the points have been checked.
    pub domains: usize,
    pub point_cuts: usize,
    witness: Option<Vec<f64>>,
    pauses: u32,
}

thread_local! {
    pub static STATE: RefCell<State> = RefCell::default();
}

pub fn threshold(work: u64) -> u64 {
    STATE.with_borrow(|state| (work >> state.haste).max(1))
}

fn margin(optimum: f64) -> f64 {
    1e-5 * optimum.abs().max(1.0)
}

/// The optimum, if the search has yet to find it.
fn wanted(incumbent: &Incumbent) -> Option<f64> {
    STATE.with_borrow(|state| {
        state
            .optimum
            .filter(|&optimum| state.pauses == 0 && optimum + margin(optimum) < incumbent.cutoff)
    })
}

fn witness(problem: &Problem) -> Option<Vec<f64>> {
    STATE
        .with_borrow(|state| state.witness.clone().filter(|_| state.pauses == 0))
        .map(|values| problem.extended(values))
}

pub fn enter_stage(model: Option<&Model>, incumbent: &Incumbent) {
    STATE.with_borrow_mut(|state| state.witness.take_if(|_| state.pauses == 0));
    let Some(optimum) = wanted(incumbent) else { return };
    let mut model = model.expect("presolve has lost every solution").clone();
    for row in &mut model.rows {
        (row.lower, row.upper) = (
            row.lower - 1e-13 * (1e2 + row.lower.abs()),
            row.upper + 1e-13 * (1e2 + row.upper.abs()),
        );
    }
    // Rounding in the reduced data can leave exact arithmetic with no solution, or with a worse one.
    if let Answer::Optimal(values) = solve(&model)
        && model.objective.sense.sign() * model.objective.value(&values)
            <= optimum + 0.5 * margin(optimum)
    {
        STATE.with_borrow_mut(|state| state.witness = Some(values));
    }
}

pub struct Pause;

pub fn pause() -> Pause {
    STATE.with_borrow_mut(|state| state.pauses += 1);
    Pause
}

impl Drop for Pause {
    fn drop(&mut self) {
        STATE.with_borrow_mut(|state| state.pauses -= 1);
    }
}

fn distance(a: f64, b: f64) -> f64 {
    (a - b).abs() / a.abs().max(1.0)
}

/// Where on a region of a graph the values lie.
fn spot(graph: &Graph, region: Region, values: &[f64], tolerance: f64) -> Option<Spot> {
    let points = &graph.points;
    let error = |spot: &Spot| {
        let along = |(which, &column): (usize, &usize)| {
            distance(values[column], spot.interpolate(|point| points.coordinate(which)[point]))
        };
        points.columns().iter().enumerate().map(along).fold(0.0, f64::max)
    };
    let mut spots: Vec<Spot> = points
        .within(region)
        .map(|point| Spot([(point, 1.0), (point, 0.0), (point, 0.0)]))
        .collect();
    if graph.is_chain() {
        graph.for_each_edge(region, |a, b| {
            spots.push(graph.locate(graph.enclosing([a, b].into_iter()).unwrap(), values))
        });
    } else {
        let found = graph.locate(region, values);
        let is_inside = |&(point, weight): &(usize, f64)| {
            weight <= tolerance || points.within(region).any(|other| other == point)
        };
        spots.extend(found.0.iter().all(is_inside).then_some(found));
    }
    spots
        .into_iter()
        .filter(|spot| error(spot) <= tolerance)
        .min_by(|a, b| error(a).total_cmp(&error(b)))
}

fn holds(problem: &Problem, domain: &Domain, tolerance: f64) -> bool {
    witness(problem).is_some_and(|values| {
        let is_within = |(column, &value): (usize, &f64)| {
            distance(value, value.clamp(domain.lower(column), domain.upper(column))) <= tolerance
        };
        let is_on = |(index, graph): (usize, &Graph)| {
            spot(graph, domain.region(index), &values, tolerance).is_some()
        };
        values.iter().enumerate().all(is_within) && problem.graphs.iter().enumerate().all(is_on)
    })
}

pub fn cuts(relaxation: &Relaxation<'_>, cuts: &[Row], incumbent: &Incumbent) {
    let (problem, domain) = (&relaxation.problem, &relaxation.domain);
    let Some(values) =
        witness(problem).filter(|_| wanted(incumbent).is_some() && holds(problem, domain, STRICT))
    else {
        return;
    };
    for cut in cuts {
        let on_points = |(index, entries): &(usize, Vec<f32>)| {
            let spot =
                spot(&problem.graphs[*index], domain.region(*index), &values, STRICT).unwrap();
            spot.interpolate(|point| f64::from(entries[point]))
        };
        let terms = || {
            cut.terms
                .iter()
                .map(|&(column, entry)| entry * values[column])
                .chain(cut.point_terms.iter().map(on_points))
        };
        let (activity, slack) =
            (terms().sum::<f64>(), 1e-7 * (1.0 + terms().map(f64::abs).sum::<f64>()));
        assert!(
            (cut.lower - slack..=cut.upper + slack).contains(&activity),
            "the optimum has activity {activity} in {cut:?}"
        );
        STATE.with_borrow_mut(|state| state.point_cuts += usize::from(!cut.point_terms.is_empty()));
    }
}

pub struct Watch {
    was_inside: bool,
}

impl Watch {
    pub fn new(relaxation: &Relaxation<'_>) -> Watch {
        let was_inside = holds(&relaxation.problem, &relaxation.domain, STRICT);
        STATE.with_borrow_mut(|state| state.domains += usize::from(was_inside));
        Watch { was_inside }
    }

    /// For a domain that must hold the optimum because nothing else is searched.
    pub fn everything(relaxation: &Relaxation<'_>) -> Watch {
        let was_inside = witness(&relaxation.problem).is_some();
        STATE.with_borrow_mut(|state| state.domains += usize::from(was_inside));
        Watch { was_inside }
    }

    fn wanted(&self, incumbent: &Incumbent) -> Option<f64> {
        wanted(incumbent).filter(|_| self.was_inside)
    }

    pub fn kept(&self, step: &str, relaxation: &Relaxation<'_>, incumbent: &Incumbent) {
        assert!(
            self.wanted(incumbent).is_none()
                || holds(&relaxation.problem, &relaxation.domain, LOOSE),
            "{step} lost the optimum"
        );
    }

    pub fn bounded(
        &self,
        step: &str,
        relaxation: &Relaxation<'_>,
        bound: f64,
        incumbent: &Incumbent,
    ) {
        self.kept(step, relaxation, incumbent);
        assert!(
            self.wanted(incumbent).is_none_or(|optimum| bound <= optimum + margin(optimum)),
            "{step} gave the bound {bound}, beyond the optimum"
        );
    }

    pub fn closed(&self, incumbent: &Incumbent) {
        assert!(
            self.wanted(incumbent)
                .is_none_or(|optimum| incumbent.floor <= optimum + margin(optimum)),
            "pruning lost the optimum"
        );
    }

    pub fn split(&self, relaxation: &Relaxation<'_>, candidate: &Candidate, incumbent: &Incumbent) {
        let keeps = |&child| {
            let mut domain = relaxation.domain.clone();
            domain.restrict(child).is_ok() && holds(&relaxation.problem, &domain, LOOSE)
        };
        assert!(
            self.wanted(incumbent).is_none() || candidate.children.iter().any(keeps),
            "{candidate:?} lost the optimum"
        );
    }
}
