//! Solutions from scratch, for a search that has none or a poor one: jumps, attempts to roll along the
//! horizon, and in between the elastic problem.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::elastic::Elastic;
use super::rolling::{Stride, roll};
use super::{Terrain, first_solution};
use crate::decomposition::Layout;
use crate::index::{Per, RowId};

/// The first attempts to roll. Later ones vary the best, until so many in a row have failed to beat it.
const STRIDES: [Stride; 4] = [
    Stride { choices: 8, thrift: 0.75, grip: 0.8 },
    Stride { choices: 6, thrift: 0.55, grip: 0.9 },
    Stride { choices: 8, thrift: 0.5, grip: 0.0 },
    Stride { choices: 4, thrift: 0.05, grip: 0.0 },
];
const PATIENCE: usize = 8;
const LEAST_WINDOWS: usize = 4;
const WORK_PER_CHOICE: u64 = 100_000;

/// What an attempt may take, and how good its solution need be.
#[derive(Clone, Copy)]
pub struct Means {
    pub gap: f64,
    pub budget: u64,
    /// All the search's work so far.
    pub total: u64,
}

/// Values that may be a solution, and the effort.
pub type Attempt = (Option<Vec<f64>>, u64);

pub struct Starter {
    /// The root's projection and duals.
    pub projection: Vec<f64>,
    duals: Per<RowId, f64>,
    has_jumped: bool,
    attempts_to_roll: usize,
    /// The best of them: its number, stride and objective.
    best_roll: Option<(usize, Stride, f64)>,
    /// The work that other heuristics are to get before the next of them.
    lead_of_rolling: i64,
    elastic: Option<Elastic>,
}

impl Starter {
    pub fn new(projection: Vec<f64>, duals: Per<RowId, f64>) -> Starter {
        Starter {
            projection,
            duals,
            has_jumped: false,
            attempts_to_roll: 0,
            best_roll: None,
            lead_of_rolling: 0,
            elastic: None,
        }
    }

    /// The next attempt at a first solution.
    pub fn seek(
        &mut self,
        terrain: Terrain<'_>,
        layouts: &[Layout],
        means: Means,
        random: &mut ChaCha8Rng,
    ) -> Attempt {
        if !std::mem::replace(&mut self.has_jumped, true) {
            return first_solution(terrain, means.budget, random);
        }
        if let Some(attempt) = self.roll(terrain, layouts, means, random) {
            return attempt;
        }
        let Terrain { context, problem, graph } = terrain;
        let elastic = self
            .elastic
            .get_or_insert_with(|| Elastic::new(context, problem, self.projection.clone()));
        let work = graph.work() + elastic.advance(context, means.budget, random);
        self.lead_of_rolling -= work as i64;
        (Some(elastic.values().to_vec()), work)
    }

    /// Takes note of work on a solution, which the elastic problem is then no longer needed for.
    pub fn note_patches(&mut self, work: u64) {
        (self.lead_of_rolling, self.elastic) = (self.lead_of_rolling - work as i64, None);
    }

    /// The next attempt to roll along a chain of windows, if one is due.
    pub fn roll(
        &mut self,
        terrain: Terrain<'_>,
        layouts: &[Layout],
        means: Means,
        random: &mut ChaCha8Rng,
    ) -> Option<Attempt> {
        let is_chain =
            |layout: &&Layout| layout.crossing_rows > 0 && layout.ends.len() >= LEAST_WINDOWS;
        let layout = layouts.first().filter(is_chain).filter(|_| self.lead_of_rolling <= 0)?;
        let stride = match self.best_roll {
            None => *STRIDES.get(self.attempts_to_roll)?,
            Some((number, ..)) if self.attempts_to_roll > number + PATIENCE => return None,
            Some((_, best, _)) => Stride {
                choices: random.random_range(5..=10),
                thrift: best.thrift * 2f64.powf(random.random_range(-0.5..0.5)),
                grip: random.random_range(0.2..1.0),
            },
        };
        let (mut values, choices) = (self.projection.clone(), terrain.graph.choices.len());
        let tolerance = 0.2 * means.gap * stride.choices as f64 / choices as f64;
        let most_work = (means.total / 2).max(WORK_PER_CHOICE * choices as u64);
        let (is_done, work) = roll(
            terrain,
            layout,
            (&mut values, &self.duals),
            stride,
            (tolerance, most_work),
            random,
        );
        let objective = terrain.problem.objective(&values);
        if is_done && self.best_roll.is_none_or(|best| objective < best.2) {
            self.best_roll = Some((self.attempts_to_roll, stride, objective));
        }
        (self.attempts_to_roll, self.lead_of_rolling) =
            (self.attempts_to_roll + 1, work as i64 / 2);
        Some((is_done.then_some(values), work))
    }
}
