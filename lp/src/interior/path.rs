//! The infeasible primal-dual method, with Mehrotra's (1992) and Gondzio's (1996) correctors.
//!
//! Each finite bound has a slack `s = sign (x - bound)` and a dual `z`, both kept positive. A step
//! aims at `A x = sides`, at `A' y + sign z = cost` and at equal, shrinking products `s z`.

use super::newton::{Analysis, Newton};
use super::{Effort, StandardForm, add_multiple, dot, largest};

const MOST_ITERATIONS: usize = 200;
/// Iterations without a tenth less error after which the method has stalled.
const PATIENCE: usize = 20;
/// The relative error at which it ends, and the one that is still worth a crossover.
const CONVERGED: f64 = 1e-9;
const USABLE: f64 = 1e-5;
/// Added to the inverse of each weight, so that none is unlimited.
const PROXIMITY: f64 = 1e-10;
const CENTRALITY_CORRECTORS: usize = 2;

struct Bound {
    column: usize,
    sign: f64,
    value: f64,
}

/// An iterate, or a step between two.
#[derive(Clone, Default)]
struct Point {
    x: Vec<f64>,
    y: Vec<f64>,
    s: Vec<f64>,
    z: Vec<f64>,
}

/// The best iterate, with each column either put on a bound or given a reduced cost of zero.
pub struct Estimate {
    pub values: Vec<f64>,
    pub reduced: Vec<f64>,
    pub duals: Vec<f64>,
    pub is_optimal: bool,
    pub iterations: usize,
}

struct Path<'a> {
    form: &'a StandardForm,
    bounds: Vec<Bound>,
    free: Vec<usize>,
    newton: Newton<'a>,
    at: Point,
    per_slack: Vec<f64>,
    /// What the iterate leaves of the rows' sides, the costs and the slacks' definitions.
    row_residual: Vec<f64>,
    cost_residual: Vec<f64>,
    slack_residual: Vec<f64>,
    /// The change that a step is to make in each product.
    targets: Vec<f64>,
    gradient: Vec<f64>,
    step: Point,
    trial: Point,
}

/// Follows the central path until it ends, stalls or is told to stop.
pub fn follow_path(
    form: &StandardForm,
    analysis: Analysis,
    effort: &mut Effort<'_>,
) -> Option<Estimate> {
    let mut path = Path::new(form, Newton::new(form, analysis)?);
    path.start(effort)?;
    let (mut best, mut least_error) = (path.at.clone(), f64::INFINITY);
    let (mut iterations, mut milestone) = (0, (0, f64::INFINITY));
    loop {
        let (error, distance) = path.measure();
        if error < least_error {
            least_error = error;
            best.clone_from(&path.at);
        }
        if distance < 0.9 * milestone.1 {
            milestone = (iterations, distance);
        }
        let patience = if least_error <= USABLE { PATIENCE / 4 } else { PATIENCE };
        let has_stalled = iterations >= MOST_ITERATIONS.min(milestone.0 + patience);
        if error <= CONVERGED || !distance.is_finite() || has_stalled {
            break;
        }
        if path.iterate(effort).is_none() {
            break;
        }
        iterations += 1;
    }
    Some(path.estimate(best, least_error <= USABLE, iterations))
}

impl<'a> Path<'a> {
    fn new(form: &'a StandardForm, newton: Newton<'a>) -> Path<'a> {
        let both = |column: usize| {
            [(1.0, form.lower[column]), (-1.0, form.upper[column])].map(|(sign, value)| Bound {
                column,
                sign,
                value,
            })
        };
        let is_finite = |bound: &Bound| bound.value.is_finite();
        let bounds: Vec<Bound> = (0..form.movable).flat_map(both).filter(is_finite).collect();
        let [x, y, s] = [form.movable, form.sides.len(), bounds.len()].map(|size| vec![0.0; size]);
        let zero = Point { x: x.clone(), y: y.clone(), s: s.clone(), z: s.clone() };
        Path {
            form,
            bounds,
            free: (0..form.movable).filter(|&column| !both(column).iter().any(is_finite)).collect(),
            newton,
            per_slack: s.clone(),
            row_residual: y,
            cost_residual: x.clone(),
            slack_residual: s.clone(),
            targets: s,
            gradient: x,
            step: zero.clone(),
            trial: zero.clone(),
            at: zero,
        }
    }

    /// Least-squares solutions of the primal and dual equations, shifted well inside the bounds.
    fn start(&mut self, effort: &mut Effort<'_>) -> Option<()> {
        /// A slack this many times the shift belongs to a bound that is not expected to matter.
        const FAR: f64 = 1e3;
        let (form, at, step) = (self.form, &mut self.at, &mut self.step);
        for (column, x) in at.x.iter_mut().enumerate() {
            *x = 0f64.max(form.lower[column]).min(form.upper[column]);
        }
        self.row_residual.copy_from_slice(&form.sides);
        form.subtract_product(&at.x, &mut self.row_residual);
        self.newton.factorize(effort)?;
        let sides = [&self.row_residual[..], &self.gradient];
        self.newton.solve(sides, f64::INFINITY, [&mut step.x, &mut step.y], effort)?;
        add_multiple(&mut at.x, 1.0, &step.x);
        let sides = [&at.y[..], &form.cost[..form.movable]];
        self.newton.solve(sides, f64::INFINITY, [&mut self.gradient, &mut step.y], effort)?;
        at.y.copy_from_slice(&step.y);
        for (k, &Bound { column, sign, value }) in self.bounds.iter().enumerate() {
            (at.s[k], at.z[k]) = (sign * (at.x[column] - value), -sign * self.gradient[column]);
        }
        let shift = |values: &[f64], moves: &[f64]| {
            let mean = moves.iter().map(|value| value.abs()).sum::<f64>() / moves.len() as f64;
            values.iter().fold(1e-2, |most, value| f64::max(most, -1.5 * value)) + mean
        };
        let (primal, dual) = (shift(&at.s, &step.x), shift(&at.z, &self.gradient));
        for (s, z) in at.s.iter_mut().zip(&mut at.z) {
            *s += primal;
            *z = (*z + dual) * (FAR * primal / *s).min(1.0);
        }
        Some(())
    }

    /// Computes the residuals. Returns the largest relative error, and a measure of progress that
    /// does not depend on the objective's size.
    fn measure(&mut self) -> (f64, f64) {
        let (form, at) = (self.form, &self.at);
        self.row_residual.copy_from_slice(&form.sides);
        form.subtract_product(&at.x, &mut self.row_residual);
        for (column, residual) in self.cost_residual.iter_mut().enumerate() {
            *residual = form.cost[column] - form.columns.dot(column, &at.y);
        }
        let mut primal = largest(&self.row_residual);
        for (k, &Bound { column, sign, value }) in self.bounds.iter().enumerate() {
            self.cost_residual[column] -= sign * at.z[k];
            self.slack_residual[k] = sign * (at.x[column] - value) - at.s[k];
            primal = primal.max(self.slack_residual[k].abs() - 1e-12 * at.s[k]);
        }
        let (dual, products) = (largest(&self.cost_residual), dot(&at.s, &at.z));
        let objective = dot(&form.cost, &at.x);
        let errors = [
            primal / (1.0 + largest(&form.sides).max(largest(&at.x).min(1e3))),
            dual / (1.0 + largest(&form.cost)),
            products / (1.0 + objective.abs()),
        ];
        let distance = primal + dual + products / at.s.len().max(1) as f64;
        (
            if (distance + objective).is_finite() { largest(&errors) } else { f64::INFINITY },
            distance,
        )
    }

    fn iterate(&mut self, effort: &mut Effort<'_>) -> Option<()> {
        const TO_BOUNDARY: f64 = 0.9995;
        const LONG_ENOUGH: f64 = 0.8;
        const LEAST_GAIN: f64 = 1.02;
        let count = self.bounds.len().max(1) as f64;
        let mean = dot(&self.at.s, &self.at.z) / count;
        self.weigh(mean);
        self.newton.factorize(effort)?;
        let Point { s, z, .. } = &self.at;
        self.targets.iter_mut().zip(s).zip(z).for_each(|((target, s), z)| *target = -s * z);
        let predicted = self.try_step(f64::INFINITY, effort)?;
        let reached = products(&self.at, &self.trial, predicted).sum::<f64>() / count;
        let centre = mean * (reached / mean).powi(3).clamp(1e-6, 0.9);
        for ((target, ds), dz) in self.targets.iter_mut().zip(&self.trial.s).zip(&self.trial.z) {
            *target += centre - ds * dz;
        }
        let accuracy = (0.05 * largest(&self.row_residual)).max(CONVERGED);
        let mut lengths = self.try_step(accuracy, effort)?;
        std::mem::swap(&mut self.step, &mut self.trial);
        for _ in 0..CENTRALITY_CORRECTORS {
            if lengths[0].min(lengths[1]) > LONG_ENOUGH {
                break;
            }
            self.aim_further(lengths, centre);
            let longer = self.try_step(accuracy, effort)?;
            if longer[0] * longer[1] < LEAST_GAIN * lengths[0] * lengths[1] {
                break;
            }
            lengths = longer;
            std::mem::swap(&mut self.step, &mut self.trial);
        }
        // A short step has run into a bound early, and keeps further off it.
        let share = (1.0 - 0.1 * (1.0 - lengths[0].min(lengths[1]))).min(TO_BOUNDARY);
        let [primal, dual] = lengths.map(|length| share * length);
        add_multiple(&mut self.at.x, primal, &self.step.x);
        add_multiple(&mut self.at.s, primal, &self.step.s);
        add_multiple(&mut self.at.y, dual, &self.step.y);
        add_multiple(&mut self.at.z, dual, &self.step.z);
        effort.spend(8 * self.form.pass_work())
    }

    fn weigh(&mut self, mean_product: f64) {
        /// A free column weighs as much as one that stands this many times its size from a bound.
        const FREE_ROOM: f64 = 10.0;
        let weights = &mut self.newton.weights;
        weights.fill(PROXIMITY);
        for (k, bound) in self.bounds.iter().enumerate() {
            self.per_slack[k] = 1.0 / self.at.s[k];
            weights[bound.column] += self.at.z[k] * self.per_slack[k];
        }
        for &column in &self.free {
            weights[column] += mean_product / (FREE_ROOM * (1.0 + self.at.x[column].abs())).powi(2);
        }
        weights.iter_mut().for_each(|weight| *weight = 1.0 / *weight);
    }

    /// Changes the targets of the products that a longer step would leave far from `centre`.
    fn aim_further(&mut self, lengths: [f64; 2], centre: f64) {
        const SPREAD: f64 = 10.0;
        let further = lengths.map(|length| (1.5 * length + 0.3).min(1.0));
        let (low, high) = (centre / SPREAD, centre * SPREAD);
        for (target, product) in
            self.targets.iter_mut().zip(products(&self.at, &self.step, further))
        {
            *target += (product.max(low).min(high) - product).max(-high);
        }
    }

    /// Makes `trial` the Newton step to the targets. Returns how much of it the primal and the dual
    /// side can take.
    fn try_step(&mut self, accuracy: f64, effort: &mut Effort<'_>) -> Option<[f64; 2]> {
        let (at, trial) = (&self.at, &mut self.trial);
        self.gradient.copy_from_slice(&self.cost_residual);
        for (k, bound) in self.bounds.iter().enumerate() {
            let pull = (self.targets[k] - at.z[k] * self.slack_residual[k]) * self.per_slack[k];
            self.gradient[bound.column] -= bound.sign * pull;
        }
        let sides = [&self.row_residual[..], &self.gradient];
        self.newton.solve(sides, accuracy, [&mut trial.x, &mut trial.y], effort)?;
        let [mut primal, mut dual] = [1.0; 2];
        for (k, bound) in self.bounds.iter().enumerate() {
            let ds = bound.sign * trial.x[bound.column] + self.slack_residual[k];
            let dz = (self.targets[k] - at.z[k] * ds) * self.per_slack[k];
            (trial.s[k], trial.z[k]) = (ds, dz);
            if at.s[k] + primal * ds < 0.0 {
                primal = -at.s[k] / ds;
            }
            if at.z[k] + dual * dz < 0.0 {
                dual = -at.z[k] / dz;
            }
        }
        effort.spend(8 * self.bounds.len() as u64)?;
        Some([primal, dual])
    }

    fn estimate(&self, best: Point, is_optimal: bool, iterations: usize) -> Estimate {
        let (form, Point { x: mut values, y: duals, s, z }) = (self.form, best);
        values.resize(form.cost.len(), 0.0);
        let mut reduced = vec![0.0; values.len()];
        for (column, value) in values.iter_mut().enumerate() {
            *value = value.max(form.lower[column]).min(form.upper[column]);
        }
        for (column, reduced) in reduced.iter_mut().enumerate().skip(form.movable) {
            *reduced = -form.columns.dot(column, &duals);
        }
        for (k, &Bound { column, sign, value }) in self.bounds.iter().enumerate() {
            if z[k] > s[k] && z[k] > reduced[column].abs() {
                (values[column], reduced[column]) = (value, sign * z[k]);
            }
        }
        Estimate { values, reduced, duals, is_optimal, iterations }
    }
}

/// The products after a step of these primal and dual lengths.
fn products(at: &Point, step: &Point, [primal, dual]: [f64; 2]) -> impl Iterator<Item = f64> {
    let slacks = at.s.iter().zip(&step.s).map(move |(s, ds)| s + primal * ds);
    slacks.zip(at.z.iter().zip(&step.z)).map(move |(s, (z, dz))| s * (z + dual * dz))
}
