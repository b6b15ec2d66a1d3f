//! The three families of instances in Huchette and Vielma's experiments, drawn from a seed.

mod share;
mod transport;

use breakline_model::{MOST_NONZEROS, MOST_POINTS, Model};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::StudyError;

/// A function with its variables takes most of a kilobyte, however few points it has.
const MOST_FUNCTIONS: usize = 1_000_000;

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
    family.require_size()?;
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    match family {
        Family::Transport { sources, sinks, segments } => {
            transport::one_commodity(rng, [sources, sinks], segments)
        }
        Family::Bivariate { sources, sinks, cells } => {
            transport::two_commodities(rng, [sources, sinks], cells)
        }
        Family::Share { attributes, customers, scenarios, segments } => {
            share::share_of_choice(rng, attributes, customers, scenarios, segments)
        }
    }
}

impl Family {
    fn require_size(self) -> Result<(), StudyError> {
        // In floats, no product of counts overflows.
        let count = |what, count: usize| match count {
            0 => Err(StudyError::ZeroCount { what }),
            _ => Ok(count as f64),
        };
        // Each function has this many points, and brings this many coefficients with it.
        let (functions, points, coefficients) = match self {
            Family::Transport { sources, sinks, segments } => {
                let arcs = count("sources", sources)? * count("sinks", sinks)?;
                (arcs, count("segments", segments)? + 1.0, 3.0)
            }
            Family::Bivariate { sources, sinks, cells } => {
                let arcs = count("sources", sources)? * count("sinks", sinks)?;
                (arcs, (count("cells", cells)? + 1.0).powi(2), 5.0)
            }
            Family::Share { attributes, customers, scenarios, segments } => {
                let curves =
                    count("customers", customers)? * (count("scenarios", scenarios)? + 1.0);
                (curves, count("segments", segments)? + 1.0, count("attributes", attributes)? + 3.0)
            }
        };
        let sizes = [
            ("functions", functions, MOST_FUNCTIONS),
            ("points in one function", points, MOST_POINTS),
            ("points and coefficients", functions * (points + coefficients), MOST_NONZEROS),
        ];
        match sizes.into_iter().find(|&(_, size, limit)| size > limit as f64) {
            Some((what, _, limit)) => Err(StudyError::TooLarge { what, limit }),
            None => Ok(()),
        }
    }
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
