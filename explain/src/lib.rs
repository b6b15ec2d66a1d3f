//! Why a model is infeasible or unbounded.
//!
//! A conflict is first *found*, by the cheapest means that sees it: propagation, a Farkas proof for
//! the relaxation, a search of each neighbourhood, or a search of the whole. It is then *reduced*
//! until every member has a witness: a point that satisfies all the others.

mod explanation;
mod farkas;
mod find;
mod incidence;
mod judge;
mod member;
mod part;
mod propagate;
mod ray;
mod reduce;
mod rotate;
mod words;

use std::time::Duration;

use breakline_model::Model;
use breakline_solver::{Settings, SolveError};

pub use explanation::{Conflict, Explanation};
use find::Finding;
use judge::Judge;
pub use member::{Member, Side};
use part::Part;
pub use words::describe;

/// The most that [`evident_conflict`] spends beyond propagation.
const AT_ONCE: Duration = Duration::from_millis(250);

/// Explains a model. Of the settings, the time and memory limits, the threads, the seed, detection
/// and the interrupt apply.
pub fn explain(model: &Model, settings: &Settings) -> Result<Explanation, SolveError> {
    let judge = Judge::new(settings);
    model.validate()?;
    Ok(match find::conflict(model, &judge)? {
        Finding::Conflict { members, nodes } => {
            Explanation::Infeasible(reduce::conflict(model, members, nodes, &judge))
        }
        Finding::Solution => ray::find(model, &judge),
        Finding::Stopped(status) => Explanation::Undecided(status),
    })
}

/// The conflict of a valid model, if propagating its bounds shows one, in time about linear in the
/// model's size. Where a solve `needed_no_search`, the other means get a moment too.
pub fn evident_conflict(model: &Model, needed_no_search: bool) -> Option<Conflict> {
    let whole = Part::new(model, &Member::all(model));
    let propagated = propagate::conflict(&whole.model).map(|members| whole.origins(members));
    let brief = Settings { time_limit: Some(AT_ONCE), threads: Some(1), ..Settings::default() };
    match propagated {
        Some(members) => Some(reduce::conflict(model, members, 0, &Judge::new(&brief))),
        None if needed_no_search => match explain(model, &brief) {
            Ok(Explanation::Infeasible(conflict)) if conflict.is_irreducible => Some(conflict),
            _ => None,
        },
        None => None,
    }
}
