//! A row in nonnegative variables, each measured from one of its bounds (Marchand and Wolsey 2001).

use super::implications::VariableBound;
use super::round::{Round, RoundColumn};
use super::sum::Sum;
use crate::numerics::interval::Side;
use crate::numerics::tolerance::FEASIBILITY;

/// `weight * t`, where `t = offset + slope * switch - sign * variable` lies in `[0, range]`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub weight: f64,
    /// `t` at the point.
    pub value: f64,
    pub range: f64,
    variable: usize,
    sign: f64,
    offset: f64,
    slope: f64,
    switch: usize,
}

impl Term {
    /// `coefficient * variable`, but for a constant, measured from its bound in this direction.
    pub fn from_bound(
        round: &Round<'_>,
        variable: usize,
        coefficient: f64,
        direction: Side,
    ) -> Term {
        let RoundColumn { value, bounds, .. } = round.variables[variable];
        let (sign, offset) = (direction.sign(), bounds.limit(direction));
        let (weight, value) = (-coefficient * sign, (offset - sign * value).max(0.0));
        Term { weight, value, range: bounds.width(), variable, sign, offset, slope: 0.0, switch: 0 }
    }

    /// The same from a variable bound, but for a constant and a multiple of the switch.
    pub fn from_link(round: &Round<'_>, bound: &VariableBound, coefficient: f64) -> Term {
        let VariableBound { column: variable, direction, switch, offset, slope } = *bound;
        let (sign, value) = (direction.sign(), round.distance_to(bound).max(0.0));
        Term {
            weight: -coefficient * sign,
            value,
            range: f64::INFINITY,
            variable,
            sign,
            offset,
            slope,
            switch,
        }
    }

    /// What the side gains when the term takes the place of its variable.
    pub fn side_shift(&self) -> f64 {
        self.weight * self.offset
    }

    /// Measures a bounded term from its other end, and returns what the side gains.
    pub fn complement(&mut self) -> f64 {
        (self.weight, self.value) = (-self.weight, (self.range - self.value).max(0.0));
        (self.sign, self.offset) = (-self.sign, self.range - self.offset);
        self.weight * self.range
    }

    /// Adds the term to an inequality in the columns.
    fn write(&self, round: &Round<'_>, cut: &mut Sum) {
        cut.add_to_upper(-self.weight * self.offset);
        cut.add(self.switch, self.weight * self.slope);
        let factor = -self.weight * self.sign;
        match self.variable.checked_sub(round.columns) {
            Some(row) => cut.add_terms(round.rows[row].terms, factor / round.steps[row]),
            None => cut.add(self.variable, factor),
        }
    }
}

/// `integers + continuous <= capacity`. Continuous terms have negative weights: leaving out a
/// positive one loses nothing that a cut could use.
#[derive(Clone, Debug, Default)]
pub(super) struct Knapsack {
    pub integers: Vec<Term>,
    pub continuous: Vec<Term>,
    pub capacity: f64,
}

impl Knapsack {
    pub fn clear(&mut self) {
        self.integers.clear();
        self.continuous.clear();
    }

    pub fn copy_from(&mut self, other: &Knapsack) {
        self.integers.clone_from(&other.integers);
        self.continuous.clone_from(&other.continuous);
        self.capacity = other.capacity;
    }

    /// Loads one side of an equation, measuring each variable from its nearest bound. Fails when
    /// a variable has no bound. `rest` is scratch space.
    pub fn load(
        &mut self,
        round: &Round<'_>,
        equation: &Sum,
        side: Side,
        rest: &mut Sum,
    ) -> Option<()> {
        self.clear();
        rest.clear();
        rest.add_to_upper(equation.safe_limit(round, side));
        for (variable, coefficient) in equation.terms() {
            self.add_variable(round, variable, side.sign() * coefficient, rest)?;
        }
        self.finish(round, rest)
    }

    /// Takes a continuous variable in. Integers and constants gather in `rest`.
    pub fn add_variable(
        &mut self,
        round: &Round<'_>,
        variable: usize,
        coefficient: f64,
        rest: &mut Sum,
    ) -> Option<()> {
        let state = &round.variables[variable];
        if state.bounds.is_point() {
            rest.add_to_upper(-coefficient * state.bounds.lower);
        } else if state.integer {
            rest.add(variable, coefficient);
        } else {
            let term = nearest_term(round, variable, coefficient)?;
            rest.add_to_upper(term.side_shift());
            rest.add(term.switch, -term.weight * term.slope);
            self.add_continuous(term);
        }
        Some(())
    }

    pub fn add_continuous(&mut self, term: Term) {
        if term.weight < 0.0 {
            self.continuous.push(term);
        }
    }

    /// Takes in the integers and the side that have gathered in `rest`.
    pub fn finish(&mut self, round: &Round<'_>, rest: &mut Sum) -> Option<()> {
        let first = self.integers.len();
        for (variable, coefficient) in rest.terms() {
            let [below, above] = round.variables[variable].distances;
            let direction = if above < below { Side::Upper } else { Side::Lower };
            self.integers.push(Term::from_bound(round, variable, coefficient, direction));
        }
        self.integers[first..].iter().for_each(|term| rest.add_to_upper(term.side_shift()));
        self.capacity = rest.safe_limit(round, Side::Upper);
        self.capacity.is_finite().then_some(())
    }

    /// The continuous terms' total at the point.
    pub fn continuous_activity(&self) -> f64 {
        self.continuous.iter().map(|term| term.weight * term.value).sum()
    }

    pub fn violation(&self) -> f64 {
        let integers: f64 = self.integers.iter().map(|term| term.weight * term.value).sum();
        integers + self.continuous_activity() - self.capacity
    }

    /// Writes the inequality in the columns.
    pub fn write(&self, round: &Round<'_>, cut: &mut Sum) {
        cut.clear();
        cut.add_to_upper(self.capacity);
        for term in self.integers.iter().chain(&self.continuous).filter(|term| term.weight != 0.0) {
            term.write(round, cut);
        }
    }
}

/// In a tie, the choice is the bound that lets the term drop out, and a variable bound there.
fn nearest_term(round: &Round<'_>, variable: usize, coefficient: f64) -> Option<Term> {
    let state = &round.variables[variable];
    let dropping = Side::Lower.times(coefficient);
    let distance = |direction: Side| state.distances[direction as usize];
    let nearer = distance(dropping.opposite()) < distance(dropping) - FEASIBILITY;
    let direction = if nearer { dropping.opposite() } else { dropping };
    let plain = Term::from_bound(round, variable, coefficient, direction);
    match &state.links[direction as usize] {
        Some(link) if !nearer || plain.value > distance(direction) + FEASIBILITY => {
            Some(Term::from_link(round, link, coefficient))
        }
        _ => plain.offset.is_finite().then_some(plain),
    }
}
