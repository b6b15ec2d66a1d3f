//! Solutions of problems whose grids share inputs, as in pooling, by following the functions' slopes.
//!
//! Successive LPs find a good point of the *smooth* problem, and a dive *pins* one input of each grid to a
//! breakpoint. A *family* of rows that is then still broken is opened anew, and at last *shut*, with its
//! pins at zero. Further attempts free a few bundles of the best plan, or open a family that the LP uses more.

mod descent;
mod dive;
mod families;
mod pins;
mod smooth;

use std::sync::Arc;

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::Attempt;
use crate::index::{Per, RowId};
use crate::numerics::tolerance::{CLEAN, ZERO};
use crate::problem::{Block, Problem};
use crate::stop::Stop;
use descent::{Descent, Effort, Judged};
use families::{Families, Family};
use pins::Pins;
use smooth::{Bounds, Point, Smooth};

/// The shares of the soft rows' charges in one descent after another, and the steps of each. Low charges
/// let a point move far. The first pair is for a start from the LP.
const FIRST_DESCENTS: (&[f64], usize) = (&[0.03, 0.1, 0.3, 1.0], 25);
const LATER_DESCENTS: (&[f64], usize) = (&[0.2, 1.0], 8);
/// The factor on the charges of a family that was opened anew.
const URGENCY: f64 = 3.0;
/// A change of this share of a usual term of the objective does not matter.
const TOLERANCE: f64 = 0.005;

#[derive(Clone)]
struct Plan {
    point: Point,
    /// Per pin, the bounds that it has been given.
    ranges: Vec<[f64; 2]>,
    /// Per family.
    is_shut: Vec<bool>,
    is_urgent: Vec<bool>,
    objective: f64,
}

pub struct Slopes {
    descent: Descent,
    pins: Pins,
    families: Families,
    /// The variables' bounds, with those fixed that have no slopes to follow.
    bounds: Bounds,
    /// The plan at the LP's solution, and the best since the last start from there.
    first: Plan,
    best: Option<Plan>,
    /// The attempts since the last gain, and how many lead to a new start.
    failures: usize,
    patience: usize,
    /// The best objective of all.
    pub record: f64,
}

impl Slopes {
    /// The attempts start at the LP's `projection`. Integers, sets and curves with gaps stay as in `held`.
    pub fn new(
        problem: Arc<Problem>,
        [projection, held]: [&[f64]; 2],
        duals: &Per<RowId, f64>,
    ) -> Slopes {
        let smooth = Smooth::new(problem.clone());
        let mut bounds = smooth.bounds.clone();
        let has_gaps =
            |block: &&Block| (0..block.points.count()).any(|point| block.has_gap_after(point));
        let discrete = problem
            .cost
            .ids()
            .filter(|&column| problem.is_integer[column] || !problem.structures(column).is_empty());
        for column in
            discrete.chain(problem.blocks.iter().filter(has_gaps).map(|block| block.column(0)))
        {
            bounds[smooth.causes(column)[0]] = [held[column]; 2];
        }
        let pins = Pins::new(&smooth);
        let families = Families::new(&smooth, &pins, duals);
        let first = Plan {
            point: smooth.point(projection),
            ranges: pins.all.iter().map(|pin| bounds[pin.variable]).collect(),
            is_shut: vec![false; families.all.len()],
            is_urgent: vec![false; families.all.len()],
            objective: f64::INFINITY,
        };
        let (descent, patience) = (Descent::new(smooth), pins.all.len());
        Slopes {
            descent,
            pins,
            families,
            bounds,
            first,
            best: None,
            failures: 0,
            patience,
            record: f64::INFINITY,
        }
    }

    /// Makes attempts for about a `budget` of work. It has values if it beats its record.
    pub fn advance(&mut self, budget: u64, stop: &Stop, random: &mut ChaCha8Rng) -> Attempt {
        let (start, mut found) = (self.descent.work, None);
        while self.descent.work - start < budget && !stop.is_due() {
            self.failures += 1;
            if self.failures > self.patience {
                (self.best, self.failures, self.patience) =
                    (None, 0, self.patience + self.patience / 2);
            }
            let mut plan = self.best.as_ref().unwrap_or(&self.first).clone();
            if self.best.is_some() {
                self.vary(&mut plan, random);
            }
            let Some(mut values) = self.settle(&mut plan, stop, random) else { continue };
            if plan.objective < self.record {
                self.descent.smooth.problem.put_on_choices(&mut values);
                (self.record, found) = (plan.objective, Some(values));
            }
            (self.best, self.failures) = (Some(plan), 0);
        }
        (found, self.descent.work - start)
    }

    fn vary(&self, plan: &mut Plan, random: &mut ChaCha8Rng) {
        const MOST_FREED: usize = 5;
        if random.random()
            && let Some(family) = self.neglected_family(plan, random)
        {
            return self.open(plan, family, random);
        }
        let count = random.random_range(2..=MOST_FREED);
        let freed: Vec<usize> =
            (0..count).map(|_| random.random_range(0..self.pins.all.len())).collect();
        self.release(plan, &freed);
        // A descent alone would mostly lead back, so one pin is turned off if it is on, and on if it is off.
        let (pin, variable) = (freed[0], self.pins.all[freed[0]].variable);
        if random.random() {
            let [low, high] = self.bounds[variable];
            plan.ranges[pin] = match plan.point[variable] > low {
                true => [low; 2],
                false => [self.above(pin, random.random_range(0.1..0.9)), high],
            };
        }
    }

    /// A blend, drawn by how much more the LP uses its pins than the plan does.
    fn neglected_family(&self, plan: &Plan, random: &mut ChaCha8Rng) -> Option<usize> {
        const LEAST_CHANCE: f64 = 0.02;
        let chance = |family: &Family| {
            let [wanted, used] = [&self.first.point, &plan.point]
                .map(|point| family.pins.iter().map(|&pin| self.share(pin, point)).sum::<f64>());
            let missing = (wanted - used).max(0.0);
            if family.is_blend {
                LEAST_CHANCE + missing * (missing / (wanted + ZERO)).powi(2)
            } else {
                0.0
            }
        };
        let mut left = random.random::<f64>() * self.families.all.iter().map(chance).sum::<f64>();
        self.families.all.iter().position(|family| {
            left -= chance(family);
            left < 0.0
        })
    }

    /// How far a pin is from its least value, as a share of its range.
    fn share(&self, pin: usize, point: &Point) -> f64 {
        let variable = self.pins.all[pin].variable;
        let [low, high] = self.bounds[variable];
        (point[variable] - low) / (high - low + ZERO)
    }

    /// A pin's first breakpoint beyond a share of its range.
    fn above(&self, pin: usize, share: f64) -> f64 {
        let variable = self.pins.all[pin].variable;
        let [low, high] = self.bounds[variable];
        self.pins.beyond(variable, low + share * (high - low)).map_or(high, |x| x.min(high))
    }

    /// Frees the bundles of these pins.
    fn release(&self, plan: &mut Plan, pins: &[usize]) {
        let bundles: Vec<usize> = pins.iter().map(|&pin| self.pins.all[pin].bundle).collect();
        for (pin, range) in self.pins.all.iter().zip(&mut plan.ranges) {
            if bundles.contains(&pin.bundle) {
                *range = self.bounds[pin.variable];
            }
        }
    }

    /// At zero a pin hides the slopes of its partners. So those of a family that the LP uses, and a few
    /// more, start away from it, and some must stay away.
    fn open(&self, plan: &mut Plan, family: usize, random: &mut ChaCha8Rng) {
        const FURTHER_PINS: f64 = 1.5;
        let all = &self.families.all[family].pins;
        let chance =
            |pin: usize| FURTHER_PINS / all.len() as f64 + self.share(pin, &self.first.point);
        let mut opened: Vec<usize> =
            all.iter().copied().filter(|&pin| random.random::<f64>() < chance(pin)).collect();
        opened.extend(all.choose(random).filter(|_| opened.is_empty()));
        let used = all.iter().filter(|&&pin| self.share(pin, &plan.point) > ZERO);
        let freed: Vec<usize> = used.chain(&opened).copied().collect();
        self.release(plan, &freed);
        let forced = opened.choose(random).copied();
        for pin in opened {
            let (variable, least) = (self.pins.all[pin].variable, self.above(pin, 0.0));
            plan.point[variable] = least.max(self.first.point[variable]);
            if Some(pin) == forced || random.random() {
                plan.ranges[pin][0] = least;
            }
        }
        (plan.is_shut[family], plan.is_urgent[family]) = (false, true);
    }

    /// Gives the soft rows a share of their charges, and the others theirs.
    fn weigh(&mut self, plan: &Plan, share: f64) {
        for (row, &(charge, is_soft)) in self.families.charges.entries() {
            let urgency = if plan.is_urgent[self.families.of_row[row]] { URGENCY } else { 1.0 };
            self.descent.weights[row] =
                if is_soft { share * urgency * charge } else { share.max(1.0) * charge };
        }
    }

    fn bounds_of(&self, plan: &Plan) -> Bounds {
        let mut bounds = self.bounds.clone();
        self.pins
            .all
            .iter()
            .zip(&plan.ranges)
            .for_each(|(pin, &range)| bounds[pin.variable] = range);
        let shut = self.families.all.iter().zip(&plan.is_shut).filter(|pair| *pair.1);
        for variable in shut.flat_map(|pair| &pair.0.pins).map(|&pin| self.pins.all[pin].variable) {
            let [low, high] = self.bounds[variable];
            bounds[variable] = [0f64.max(low).min(high); 2];
        }
        bounds
    }

    /// Turns a plan into a solution that beats the best, if it can, and returns its values.
    fn settle(
        &mut self,
        plan: &mut Plan,
        stop: &Stop,
        random: &mut ChaCha8Rng,
    ) -> Option<Vec<f64>> {
        let tolerance = TOLERANCE * self.families.worth;
        let cutoff =
            self.best.as_ref().map_or(f64::INFINITY, |best| best.objective - 0.01 * tolerance);
        let (mut shares, mut steps) =
            if self.best.is_none() { FIRST_DESCENTS } else { LATER_DESCENTS };
        let mut was_opened = vec![false; self.families.all.len()];
        loop {
            let (mut bounds, mut reached) = (self.bounds_of(plan), None::<Judged>);
            for &share in shares {
                self.weigh(plan, share);
                let from = reached.as_ref().map_or(&plan.point, |reached| &reached.point);
                let next = self.descent.descend(
                    from,
                    &bounds,
                    Effort { radius: 0.3, steps, tolerance },
                    stop,
                );
                reached = Some((next.merit < cutoff).then_some(next)?);
            }
            let tools = (&mut self.descent, &self.pins);
            plan.point =
                dive::dive(tools, (reached?, &mut bounds), [cutoff, tolerance], stop, random)?
                    .point;
            let values = self.finish(plan, &bounds, stop);
            (plan.objective < cutoff).then_some(())?;
            let Some(family) = self.release_broken(plan, &values) else { return Some(values) };
            if !std::mem::replace(&mut was_opened[family], true) {
                self.open(plan, family, random);
            } else if std::mem::replace(&mut plan.is_shut[family], true) {
                return None;
            }
            (shares, steps) = LATER_DESCENTS;
        }
    }

    /// Holds an input of each grid on its breakpoint, and moves the others to break the rows least.
    fn finish(&mut self, plan: &mut Plan, bounds: &Bounds, stop: &Stop) -> Vec<f64> {
        const STRICTNESS: f64 = 1e3;
        let mut exact = self.bounds.clone();
        for (pin, range) in self.pins.all.iter().zip(&mut plan.ranges) {
            *range =
                self.pins.under(pin.variable, &plan.point).map_or(bounds[pin.variable], |x| [x; 2]);
            exact[pin.variable] = *range;
            for &partner in pin.partners.iter().filter(|_| range[0] < range[1]) {
                exact[partner] =
                    [self.pins.under(partner, &plan.point).unwrap_or(plan.point[partner]); 2];
            }
        }
        self.weigh(plan, STRICTNESS);
        let effort = Effort {
            radius: 1.0,
            steps: 6,
            tolerance: TOLERANCE * self.families.worth / STRICTNESS,
        };
        let Judged { point, expansion, .. } =
            self.descent.descend(&plan.point, &exact, effort, stop);
        (plan.point, plan.objective) =
            (point, self.descent.smooth.problem.objective(&expansion.values));
        expansion.values
    }

    /// Frees the bundles that are in use in broken rows. Returns the family of the worst of those.
    fn release_broken(&self, plan: &mut Plan, values: &[f64]) -> Option<usize> {
        let (problem, families) = (&self.descent.smooth.problem, &self.families);
        let excesses = problem.sides.ids().map(|row| (row, problem.excess(row, values)));
        let broken: Vec<(RowId, f64)> = excesses.filter(|row| row.1 > CLEAN).collect();
        let pins = broken.iter().flat_map(|&(row, _)| &families.all[families.of_row[row]].pins);
        let used: Vec<usize> =
            pins.copied().filter(|&pin| self.share(pin, &plan.point) > ZERO).collect();
        self.release(plan, &used);
        // A firm row is mended by the next descent, where a soft one may be past mending.
        let harm = |&(row, excess): &(RowId, f64)| {
            (families.charges[row].1, excess * families.charges[row].0)
        };
        let worst = broken
            .iter()
            .max_by(|a, b| harm(a).0.cmp(&harm(b).0).then(harm(a).1.total_cmp(&harm(b).1)));
        worst.map(|&(row, _)| families.of_row[row])
    }
}
