//! The three families of instances in Huchette and Vielma's experiments, drawn from a seed.

mod share;
mod transport;

use breakline_model::Model;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::StudyError;

/// The most function points and coefficients in a generated model.
const MAX_ENTRIES: usize = 100_000_000;

/// A family of instances and the size to draw from it. Every count must be at least 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Transportation of one commodity, with a concave cost on each arc.
    Transport {
        /// Supply nodes.
        sources: usize,
        /// Demand nodes.
        sinks: usize,
        /// Segments of each cost.
        segments: usize,
    },
    /// Transportation of two commodities, with a joint cost on a randomly triangulated grid.
    Bivariate {
        /// Supply nodes.
        sources: usize,
        /// Demand nodes.
        sinks: usize,
        /// Cells along each side of each grid.
        cells: usize,
    },
    /// Share-of-choice product design, with logistic curves in the objective and in the rows.
    Share {
        /// Dimensions of the design.
        attributes: usize,
        /// Types of customer.
        customers: usize,
        /// Scenarios of their preferences.
        scenarios: usize,
        /// Segments of each curve.
        segments: usize,
    },
}

/// Draws an instance. The same family and seed give the same model.
pub fn generate(family: Family, seed: u64) -> Result<Model, StudyError> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    match family {
        Family::Transport { sources, sinks, segments } => {
            require_size(&[("sources", sources), ("sinks", sinks), ("segments", segments)])?;
            transport::one_commodity(rng, [sources, sinks], segments)
        }
        Family::Bivariate { sources, sinks, cells } => {
            let side = ("cells", cells);
            require_size(&[("sources", sources), ("sinks", sinks), side, side])?;
            transport::two_commodities(rng, [sources, sinks], cells)
        }
        Family::Share { attributes, customers, scenarios, segments } => {
            for each in [("attributes", attributes), ("segments", segments)] {
                require_size(&[("customers", customers), ("scenarios", scenarios), each])?;
            }
            share::share_of_choice(rng, attributes, customers, scenarios, segments)
        }
    }
}

/// Checks the counts whose product measures a model. Each entry brings a few others with it.
fn require_size(counts: &[(&'static str, usize)]) -> Result<(), StudyError> {
    if let Some(&(what, _)) = counts.iter().find(|(_, count)| *count == 0) {
        return Err(StudyError::ZeroCount { what });
    }
    let grow = |product: usize, count: usize| product.saturating_mul(count.saturating_add(1));
    if counts.iter().map(|&(_, count)| count).fold(1, grow) > MAX_ENTRIES {
        return Err(StudyError::TooLarge { limit: MAX_ENTRIES });
    }
    Ok(())
}

/// Short decimals keep files readable, and hide the last bits of `exp` and `ln`, in which
/// platforms differ.
fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale
}

/// `segments + 1` evenly spaced points.
fn even_points(first: f64, last: f64, segments: usize) -> Vec<f64> {
    let point = |k| rounded(first + (last - first) * (k as f64 / segments as f64), 10);
    (0..=segments).map(point).collect()
}
