//! A plain simplex in double-double arithmetic, for what the fast one cannot settle.
//!
//! It solves `min c x` with `A x = b` and bounds, from a given basis. Each iteration factorises in
//! doubles and refines the values, the duals and the pivot row or column to about 30 digits, so no
//! error is carried from one to the next. That is slow, but few pivots are left by the time it is
//! called. Its only tolerances are those for the rounding of the data: costs that agree to their last
//! digits are equal, and rows that fail by their last digits hold.

mod refine;

use twofloat::TwoFloat;

use crate::Lines;
use crate::tolerance::{LAST_DIGITS, ROUNDING};
use refine::Refiner;

/// Beside the size of its terms, a wide sum below this is zero.
const WIDE_NOISE: f64 = 1e-26;
/// Reduced costs tie by their rounding only up to terms of this size, so a penalty hides nothing.
const LARGEST_TIED_SIZE: f64 = 1e3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Basic,
    Lower,
    Upper,
    /// Nonbasic at zero, with no bound.
    Free,
}

#[derive(Clone, Copy, Debug)]
pub struct WideVariable {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    /// How far it can move, which the rows may limit more than its bounds do.
    pub span: f64,
    pub place: Place,
}

pub enum WideStatus {
    Optimal,
    /// With the multipliers of the rows that prove it.
    Infeasible(Vec<f64>),
    /// With a rate per variable.
    Unbounded(Vec<f64>),
    Stopped,
    Trouble,
}

#[derive(Default)]
pub struct WideSimplex {
    pub columns: Lines,
    pub variables: Vec<WideVariable>,
    pub sides: Vec<f64>,
    /// Of the last basis.
    pub values: Vec<TwoFloat>,
    pub duals: Vec<TwoFloat>,
    pub reduced: Vec<f64>,
    pub pivots: u64,
    basis: Vec<usize>,
    /// With the shifts that make a basis dual feasible while it is not primal feasible.
    costs: Vec<TwoFloat>,
    /// Per variable, the reduced cost below which it ties, and the largest of its cost and entries.
    ties: Vec<f64>,
    norms: Vec<f64>,
    refiner: Refiner,
}

/// A sum of products with a column, and the size of its terms.
fn price(columns: &Lines, variable: usize, multipliers: &[TwoFloat]) -> (TwoFloat, f64) {
    let used = columns.line(variable).filter(|entry| multipliers[entry.0].hi() != 0.0);
    used.fold((TwoFloat::from(0.0), 0.0), |(sum, size), (row, entry)| {
        (sum + multipliers[row] * entry, size + (multipliers[row].hi() * entry).abs())
    })
}

impl WideVariable {
    /// The sign of the way in which it can leave its place, when a move of sign `wanted` is.
    fn direction(&self, wanted: f64) -> f64 {
        match self.place {
            _ if self.lower >= self.upper => 0.0,
            Place::Basic => 0.0,
            Place::Lower => 1.0,
            Place::Upper => -1.0,
            Place::Free => wanted.signum(),
        }
    }
}

impl WideSimplex {
    pub fn work(&self) -> u64 {
        self.refiner.work + 40 * (self.pivots + 1) * self.columns.nonzeros() as u64
    }

    /// The objective of the last basis.
    pub fn objective(&self) -> f64 {
        let terms =
            self.values.iter().zip(&self.variables).map(|(value, variable)| value * variable.cost);
        terms.fold(TwoFloat::from(0.0), |sum, term| sum + term).hi()
    }

    pub fn solve(&mut self, should_stop: &dyn Fn() -> bool) -> WideStatus {
        let count = self.variables.len();
        self.basis = (0..count).filter(|&k| self.variables[k].place == Place::Basic).collect();
        if self.basis.len() != self.sides.len() {
            return WideStatus::Trouble;
        }
        let norm = |k: usize| {
            self.columns
                .line(k)
                .fold(self.variables[k].cost.abs(), |most, entry| entry.1.abs().max(most))
        };
        self.norms = (0..count).map(norm).collect();
        let (patience, mut were_values_feasible) = (30 + self.basis.len() as u64, true);
        let mut level_rays = Vec::new();
        for iteration in 0..20 * patience {
            if should_stop() {
                return WideStatus::Stopped;
            }
            if self
                .refiner
                .factorize(&self.columns, &self.basis)
                .and_then(|()| self.compute_values())
                .is_none()
            {
                return WideStatus::Trouble;
            }
            // Bland's rule ends a cycle.
            let by_index = iteration > patience;
            let leaving = self.choose_leaving(by_index);
            if were_values_feasible || leaving.is_none() {
                self.costs = self.variables.iter().map(|variable| variable.cost.into()).collect();
            }
            were_values_feasible = leaving.is_none();
            if self.compute_duals().is_none() {
                return WideStatus::Trouble;
            }
            level_rays.iter().for_each(|&variable| self.reduced[variable] = 0.0);
            let end = match leaving {
                Some(position) => self.dual_step(position, by_index),
                None => match self.choose_entering(by_index) {
                    Some(variable) => self.primal_step(variable, by_index, &mut level_rays),
                    None => Some(WideStatus::Optimal),
                },
            };
            if let Some(outcome) = end {
                return outcome;
            }
        }
        WideStatus::Trouble
    }

    fn compute_values(&mut self) -> Option<()> {
        let mut rest: Vec<TwoFloat> = self.sides.iter().map(|&side| side.into()).collect();
        self.values.clear();
        for (index, variable) in self.variables.iter().enumerate() {
            let value = match variable.place {
                Place::Lower => variable.lower,
                Place::Upper => variable.upper,
                Place::Basic | Place::Free => 0.0,
            };
            self.values.push(value.into());
            if value != 0.0 {
                self.columns
                    .line(index)
                    .for_each(|(row, entry)| rest[row] -= TwoFloat::new_mul(entry, value));
            }
        }
        let basic = self.refiner.solve(&rest, false)?;
        self.basis.iter().zip(basic).for_each(|(&variable, value)| self.values[variable] = value);
        Some(())
    }

    fn compute_duals(&mut self) -> Option<()> {
        let costs: Vec<TwoFloat> =
            self.basis.iter().map(|&variable| self.costs[variable]).collect();
        self.duals = self.refiner.solve(&costs, true)?;
        let reduce = |(index, cost): (usize, &TwoFloat)| {
            let (priced, size) = price(&self.columns, index, &self.duals);
            let size = size + cost.hi().abs();
            let is_basic = self.variables[index].place == Place::Basic;
            let reduced = if is_basic { 0.0 } else { (cost - priced).hi() };
            (reduced, LAST_DIGITS * size.min(LARGEST_TIED_SIZE) + WIDE_NOISE * size)
        };
        (self.reduced, self.ties) = self.costs.iter().enumerate().map(reduce).unzip();
        Some(())
    }

    /// How far a variable may pass a bound: no further than moves its cost and its rows by rounding.
    fn tolerance(&self, variable: usize) -> f64 {
        LAST_DIGITS * (self.values[variable].hi().abs() + 1.0 / self.norms[variable].max(1.0))
    }

    /// How far a basic variable is from the bound that a move of this sign meets.
    fn room(&self, variable: usize, sign: f64) -> f64 {
        let WideVariable { lower, upper, .. } = self.variables[variable];
        let bound = if sign > 0.0 { upper } else { lower };
        if bound.is_finite() { sign * (bound - self.values[variable]).hi() } else { f64::INFINITY }
    }

    fn excess(&self, variable: usize) -> f64 {
        -self.room(variable, 1.0).min(self.room(variable, -1.0))
    }

    fn choose_leaving(&self, by_index: bool) -> Option<usize> {
        let merit = |&position: &usize| {
            let variable = self.basis[position];
            if by_index { -(variable as f64) } else { self.excess(variable) * self.norms[variable] }
        };
        (0..self.basis.len())
            .filter(|&position| {
                self.excess(self.basis[position]) > self.tolerance(self.basis[position])
            })
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
    }

    fn gain(&self, variable: usize) -> f64 {
        -self.reduced[variable] * self.variables[variable].direction(-self.reduced[variable])
    }

    fn choose_entering(&self, by_index: bool) -> Option<usize> {
        let mut improving = (0..self.variables.len()).filter(|&k| self.gain(k) > self.ties[k]);
        if by_index {
            improving.next()
        } else {
            improving.max_by(|&a, &b| self.gain(a).total_cmp(&self.gain(b)))
        }
    }

    fn exchange(&mut self, position: usize, sign: f64, entering: usize) {
        let leaving = std::mem::replace(&mut self.basis[position], entering);
        self.variables[leaving].place = if sign > 0.0 { Place::Upper } else { Place::Lower };
        self.variables[entering].place = Place::Basic;
        self.pivots += 1;
    }

    fn dual_step(&mut self, position: usize, by_index: bool) -> Option<WideStatus> {
        let leaving = self.basis[position];
        let sign = if self.room(leaving, 1.0) < 0.0 { 1.0 } else { -1.0 };
        let mut unit = vec![TwoFloat::from(0.0); self.basis.len()];
        unit[position] = sign.into();
        let Some(row) = self.refiner.solve(&unit, true) else { return Some(WideStatus::Trouble) };
        // Per candidate its ratio, its ratio with the tie, and its entry; and what all can make up for.
        let (mut candidates, mut capacity, mut noise) = (Vec::new(), 0.0, 0.0);
        for index in 0..self.variables.len() {
            let (entry, size) = price(&self.columns, index, &row);
            noise += ROUNDING * size * self.values[index].hi().abs();
            let direction = self.variables[index].direction(entry.hi());
            if self.gain(index) > 0.0 {
                self.costs[index] -= std::mem::take(&mut self.reduced[index]);
            }
            let (pivot, cost) = (direction * entry.hi(), direction * self.reduced[index]);
            if pivot > LAST_DIGITS * size {
                candidates.push((index, cost / pivot, (cost + self.ties[index]) / pivot, pivot));
                capacity += pivot * self.variables[index].span;
            }
        }
        if self.excess(leaving) - capacity > noise {
            return Some(WideStatus::Infeasible(row.iter().map(TwoFloat::hi).collect()));
        }
        let reach =
            candidates.iter().fold(f64::INFINITY, |reach, candidate| candidate.2.min(reach));
        let mut tied = candidates.iter().filter(|candidate| candidate.1 <= reach);
        let entering = if by_index { tied.next() } else { tied.max_by(|a, b| a.3.total_cmp(&b.3)) };
        match entering {
            Some(&(entering, ..)) => self.exchange(position, sign, entering),
            // The rows fail by their last digits. A wider bound keeps every proof valid.
            None if sign > 0.0 => {
                self.variables[leaving].upper = self.values[leaving].hi().next_up()
            }
            None => self.variables[leaving].lower = self.values[leaving].hi().next_down(),
        }
        None
    }

    fn primal_step(
        &mut self,
        entering: usize,
        by_index: bool,
        level_rays: &mut Vec<usize>,
    ) -> Option<WideStatus> {
        let sign = -self.reduced[entering].signum();
        let mut column = vec![TwoFloat::from(0.0); self.basis.len()];
        self.columns.line(entering).for_each(|(row, entry)| column[row] = (-sign * entry).into());
        let Some(rates) = self.refiner.solve(&column, false) else {
            return Some(WideStatus::Trouble);
        };
        let moving = || rates.iter().map(TwoFloat::hi).enumerate().filter(|entry| entry.1 != 0.0);
        let step = |(position, rate): (usize, f64), margin: f64| {
            let variable = self.basis[position];
            (self.room(variable, rate.signum()) + margin * self.tolerance(variable)).max(0.0)
                / rate.abs()
        };
        let reach = moving().map(|entry| step(entry, 0.5)).fold(f64::INFINITY, f64::min);
        let WideVariable { lower, upper, cost, .. } = self.variables[entering];
        if upper - lower <= reach && (upper - lower).is_finite() {
            self.variables[entering].place = if sign > 0.0 { Place::Upper } else { Place::Lower };
        } else if reach.is_finite() {
            let merit = |&(position, rate): &(usize, f64)| {
                if by_index { -(self.basis[position] as f64) } else { rate.abs() }
            };
            let (position, rate) = moving()
                .filter(|&entry| step(entry, 0.0) <= reach)
                .max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
            self.exchange(position, rate.signum(), entering);
        } else {
            let costs = moving()
                .map(|(position, rate)| (rate * self.variables[self.basis[position]].cost).abs());
            if self.gain(entering) <= LAST_DIGITS * (cost.abs() + costs.sum::<f64>()) {
                level_rays.push(entering);
                return None;
            }
            let mut ray = vec![0.0; self.variables.len()];
            moving().for_each(|(position, rate)| ray[self.basis[position]] = rate);
            ray[entering] = sign;
            return Some(WideStatus::Unbounded(ray));
        }
        None
    }
}
