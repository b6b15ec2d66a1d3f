//! The checkpoints of `audit`, for tests: they follow an optimal solution, found by exact
//! enumeration, and fail at the step that loses it while it is still below the cutoff.

use std::cell::RefCell;

use breakline_lp::{Region, Row};
use breakline_model::Model;

use crate::constraints::{Candidate, restrict};
use crate::domain::{Atom, Domain, Limit};
use crate::incumbent::Incumbent;
use crate::index::{BlockId, Col, Id, RowId};
use crate::presolve::tests::exact::{Answer, solve};
use crate::problem::{Block, Problem, Spot};
use crate::relaxation::Relaxation;

/// A domain holds the witness within the first tolerance, and has lost it beyond the second.
const STRICT: f64 = 1e-9;
const LOOSE: f64 = 2e-6;

/// How many of each kind of thing have been checked against the witness.
#[derive(Clone, Copy, Debug, Default)]
pub struct Checked {
    pub domains: usize,
    pub point_cuts: usize,
    pub tree_cuts: usize,
    pub nogoods: usize,
    pub learnt_rows: usize,
    pub switches: usize,
    pub side_bounds: usize,
    pub tightenings: usize,
}

#[derive(Default)]
pub struct State {
    /// The optimum of the model being solved, as a minimum in our units.
    pub optimum: Option<f64>,
    /// Work thresholds are divided by two to this power, so that tiny models reach every phase.
    pub haste: u32,
    pub withholds_patches: bool,
    pub checked: Checked,
    witness: Option<Vec<f64>>,
    pauses: u32,
}

impl State {
    /// Searches inside another keep their own pace.
    fn haste(&self) -> u32 {
        if self.pauses == 0 { self.haste } else { 0 }
    }
}

thread_local! {
    pub static STATE: RefCell<State> = RefCell::default();
}

pub fn threshold(work: u64) -> u64 {
    STATE.with_borrow(|state| (work >> state.haste()).max(1))
}

pub fn hastened(work: u64) -> u64 {
    STATE.with_borrow(|state| work.saturating_mul(1 << state.haste()))
}

pub fn withholds_patches() -> bool {
    STATE.with_borrow(|state| state.withholds_patches)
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

pub fn side_bound(bound: f64, incumbent: &Incumbent) {
    let Some(optimum) = wanted(incumbent) else { return };
    assert!(
        bound <= optimum + margin(optimum),
        "the bound {bound} beside the tree is beyond the optimum"
    );
    STATE.with_borrow_mut(|state| state.checked.side_bounds += usize::from(bound.is_finite()));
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

/// Where on a region of a block the values lie.
fn spot(block: &Block, region: Region, values: &[f64], tolerance: f64) -> Option<Spot> {
    let points = &block.points;
    let error = |spot: &Spot| {
        let along = |(which, &column): (usize, &usize)| {
            distance(values[column], spot.interpolate(|point| points.coordinate(which)[point]))
        };
        points.columns().iter().enumerate().map(along).fold(0.0, f64::max)
    };
    let mut spots: Vec<Spot> = block.within(region).map(Spot::at).collect();
    if block.is_curve() {
        block.for_each_edge(region, |a, b| {
            spots.push(block.locate(block.enclosing([a, b].into_iter()).unwrap(), values))
        });
    } else {
        let found = block.locate(region, values);
        let is_inside = |&(point, weight): &(_, f64)| {
            weight <= tolerance || block.within(region).any(|other| other == point)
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
            let column = Col::new(column);
            distance(value, value.clamp(domain.lower(column), domain.upper(column))) <= tolerance
        };
        let is_on = |(index, block): (BlockId, &Block)| {
            spot(block, domain.region(index), &values, tolerance).is_some()
        };
        values.iter().enumerate().all(is_within) && problem.blocks.entries().all(is_on)
    })
}

pub fn cuts(relaxation: &Relaxation<'_>, cuts: &[Row], incumbent: &Incumbent) {
    let (problem, root) = (&relaxation.problem, at_root(relaxation));
    let Some(values) =
        witness(problem).filter(|_| wanted(incumbent).is_some() && holds(problem, &root, STRICT))
    else {
        return;
    };
    STATE.with_borrow_mut(|state| {
        state.checked.tree_cuts += cuts.len() * usize::from(relaxation.domain.mark() > 0)
    });
    for cut in cuts {
        let on_points = |(index, entries): &(usize, Vec<f32>)| {
            let spot = spot(
                &problem.blocks[BlockId::new(*index)],
                root.region(BlockId::new(*index)),
                &values,
                STRICT,
            )
            .unwrap();
            spot.interpolate(|point| f64::from(entries[point.index()]))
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
        STATE.with_borrow_mut(|state| {
            state.checked.point_cuts += usize::from(!cut.point_terms.is_empty())
        });
    }
}

fn at_root(relaxation: &Relaxation<'_>) -> Domain {
    let mut root = relaxation.domain.clone();
    root.undo(0);
    root
}

pub fn learnt(relaxation: &Relaxation<'_>, incumbent: &Incumbent) {
    if wanted(incumbent).is_none() {
        return;
    }
    let (problem, root) = (&relaxation.problem, at_root(relaxation));
    let Some(values) = witness(problem).filter(|_| holds(problem, &root, STRICT)) else {
        return;
    };
    // A nogood leaves the witness if any atom's negation, which includes the border, holds there.
    let is_escaped = |&atom: &Atom| {
        let Atom { limit, value } = crate::constraints::nogood::negation(&root, atom);
        match limit {
            Limit::Bound(column, side) => {
                side.sign() * (values[column] - value) <= LOOSE * value.abs().max(1.0)
            }
            Limit::End(id, axis, side) => {
                let mut region = root.region(id);
                [&mut region.first, &mut region.last][side as usize][usize::from(axis)] =
                    value as u32;
                spot(&problem.blocks[id], region, &values, LOOSE).is_some()
            }
        }
    };
    for nogood in &root.nogoods.atoms {
        assert!(nogood.iter().any(is_escaped), "{nogood:?} forbids the optimum");
    }
    let rows = (problem.sides.len()..).take(root.rows.count_learnt()).map(RowId::new);
    for row in rows {
        let activity: f64 =
            root.rows.terms(row).map(|(column, entry)| entry * values[column]).sum();
        assert!(activity <= root.rows.sides(row)[1] + LOOSE, "a learnt row forbids the optimum");
    }
    STATE.with_borrow_mut(|state| {
        state.checked.nogoods += root.nogoods.atoms.len();
        state.checked.learnt_rows += root.rows.count_learnt();
    });
}

/// Whether a grid has been given a coordinate that is zero or one.
fn has_switched_input(block: &Block) -> bool {
    let last = block.columns().len() - 1;
    !block.is_curve()
        && last > 2
        && block.points.coordinate(last).iter().all(|&value| value == 0.0 || value == 1.0)
}

pub struct Watch {
    was_inside: bool,
}

impl Watch {
    pub fn new(relaxation: &Relaxation<'_>) -> Watch {
        let was_inside = holds(&relaxation.problem, &relaxation.domain, STRICT);
        STATE.with_borrow_mut(|state| state.checked.domains += usize::from(was_inside));
        Watch { was_inside }
    }

    /// For a domain that must hold the optimum because nothing else is searched.
    pub fn everything(relaxation: &Relaxation<'_>) -> Watch {
        let was_inside = witness(&relaxation.problem).is_some();
        let switches = relaxation
            .problem
            .blocks
            .iter()
            .filter(|block| block.switch.is_some() || has_switched_input(block))
            .count();
        STATE.with_borrow_mut(|state| state.checked.switches += switches * usize::from(was_inside));
        STATE.with_borrow_mut(|state| state.checked.domains += usize::from(was_inside));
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

    pub fn tightened(&self, relaxation: &Relaxation<'_>, incumbent: &Incumbent) {
        self.kept("tightening by the LP", relaxation, incumbent);
        let is_checked = self.wanted(incumbent).is_some();
        STATE.with_borrow_mut(|state| state.checked.tightenings += usize::from(is_checked));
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
            restrict(&mut domain, child).is_ok() && holds(&relaxation.problem, &domain, LOOSE)
        };
        assert!(
            self.wanted(incumbent).is_none() || candidate.children.iter().any(keeps),
            "{candidate:?} lost the optimum"
        );
    }
}
