//! Checkpoints at which tests follow a known optimal solution through the search. Outside tests
//! they do nothing.

use breakline_lp::Row;
use breakline_model::Model;

use crate::constraints::Candidate;
use crate::incumbent::Incumbent;
use crate::relaxation::Relaxation;

/// An amount of work after which the search changes course. Tests shrink it.
#[inline(always)]
pub fn threshold(work: u64) -> u64 {
    work
}

/// An amount of work that earns something a share of it. Tests swell it.
#[inline(always)]
pub fn hastened(work: u64) -> u64 {
    work
}

/// The nogoods and the learnt rows must keep the known solution.
#[inline(always)]
pub fn learnt(_: &Relaxation<'_>, _: &Incumbent) {}

/// A bound from windows or boxes must not pass the known optimum.
pub fn side_bound(_: f64, _: &Incumbent) {}

/// Tests withhold what patches find, so that more is checked before the optimum is known.
#[inline(always)]
pub fn withholds_patches() -> bool {
    false
}

/// Marks the start of the search on a presolved model, or that presolve found none feasible.
pub fn enter_stage(_: Option<&Model>, _: &Incumbent) {}

/// Switches the checks off until it is dropped: a heuristic's own search may lose what it likes.
pub struct Pause;

pub fn pause() -> Pause {
    Pause
}

/// The cuts must keep the known solution.
pub fn cuts(_: &Relaxation<'_>, _: &[Row], _: &Incumbent) {}

/// Follows the known solution through the work on a domain that holds it.
pub struct Watch;

impl Watch {
    #[inline(always)]
    pub fn new(_: &Relaxation<'_>) -> Watch {
        Watch
    }

    #[inline(always)]
    pub fn everything(_: &Relaxation<'_>) -> Watch {
        Watch
    }

    #[inline(always)]
    pub fn kept(&self, _step: &str, _: &Relaxation<'_>, _: &Incumbent) {}

    pub fn tightened(&self, _: &Relaxation<'_>, _: &Incumbent) {}

    #[inline(always)]
    pub fn bounded(&self, _step: &str, _: &Relaxation<'_>, _bound: f64, _: &Incumbent) {}

    #[inline(always)]
    pub fn closed(&self, _: &Incumbent) {}

    #[inline(always)]
    pub fn split(&self, _: &Relaxation<'_>, _: &Candidate, _: &Incumbent) {}
}
