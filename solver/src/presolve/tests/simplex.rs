//! A dense simplex in rational arithmetic, with Bland's rule. Numbers are read as the decimals
//! that they print as, so 0.1 + 0.2 is 0.3.

use num_rational::BigRational;
use num_traits::{Signed, Zero};

pub type Number = BigRational;

/// `None` for an infinite value.
pub fn exact(value: f64) -> Option<Number> {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let places = mantissa.split_once('.').map_or(0, |parts| parts.1.len() as i32);
    let digits: Number = mantissa.replace('.', "").parse().ok()?;
    Some(digits * whole(10).pow(exponent.parse::<i32>().ok()? - places))
}

pub fn whole(value: i32) -> Number {
    Number::from_integer(value.into())
}

/// Every row is a variable too. A basic variable is a combination of the nonbasic ones.
#[derive(Clone)]
pub struct Tableau {
    pub values: Vec<Number>,
    /// Per variable, its lower and upper bound.
    bounds: Vec<[Option<Number>; 2]>,
    nonbasic: Vec<usize>,
    rows: Vec<(usize, Vec<Number>)>,
}

impl Tableau {
    pub fn new(columns: usize) -> Tableau {
        Tableau {
            values: vec![Number::zero(); columns],
            bounds: vec![[None, None]; columns],
            nonbasic: (0..columns).collect(),
            rows: Vec::new(),
        }
    }

    /// Adds a free variable that equals the terms.
    pub fn add_row(&mut self, terms: &[(usize, Number)]) -> usize {
        let mut row = vec![Number::zero(); self.nonbasic.len()];
        for (variable, factor) in terms {
            if let Some(place) = self.nonbasic.iter().position(|other| other == variable) {
                row[place] += factor;
            }
            for (_, basic) in self.rows.iter().filter(|row| row.0 == *variable) {
                row.iter_mut().zip(basic).for_each(|(sum, entry)| *sum += factor * entry);
            }
        }
        self.values.push(terms.iter().map(|(j, factor)| factor * &self.values[*j]).sum());
        self.bounds.push([None, None]);
        self.rows.push((self.values.len() - 1, row));
        self.values.len() - 1
    }

    pub fn restrict(&mut self, variable: usize, lower: Option<Number>, upper: Option<Number>) {
        let [old_lower, old_upper] = self.bounds[variable].clone();
        self.bounds[variable] = [old_lower.max(lower), old_upper.into_iter().chain(upper).min()];
    }

    /// How far a variable may move up or down; negative when it is beyond that bound.
    fn room(&self, variable: usize, up: bool) -> Option<Number> {
        let gap = self.bounds[variable][usize::from(up)].as_ref()? - &self.values[variable];
        Some(if up { gap } else { -gap })
    }

    /// The change that brings a variable within its bounds.
    fn violation(&self, variable: usize) -> Option<Number> {
        let beyond = |up| self.room(variable, up).filter(Signed::is_negative);
        beyond(true).or_else(|| Some(-beyond(false)?))
    }

    fn shift(&mut self, place: usize, amount: &Number) {
        self.values[self.nonbasic[place]] += amount;
        for (variable, row) in &self.rows {
            self.values[*variable] += &row[place] * amount;
        }
    }

    fn pivot(&mut self, index: usize, place: usize) {
        let (leaving, mut row) = self.rows.swap_remove(index);
        let pivot = std::mem::replace(&mut row[place], whole(-1));
        row.iter_mut().for_each(|entry| *entry /= -&pivot);
        for (_, other) in self.rows.iter_mut().filter(|other| !other.1[place].is_zero()) {
            let factor = std::mem::take(&mut other[place]);
            let pairs = other.iter_mut().zip(&row).filter(|pair| !pair.1.is_zero());
            pairs.for_each(|(sum, entry)| *sum += &factor * entry);
        }
        self.rows.push((std::mem::replace(&mut self.nonbasic[place], leaving), row));
    }

    /// The first nonbasic variable that can move a row up or down.
    fn entering(&self, index: usize, up: bool) -> Option<usize> {
        let row = &self.rows[index].1;
        let helps = |&place: &usize| {
            let room = || self.room(self.nonbasic[place], row[place].is_positive() == up);
            !row[place].is_zero() && room().is_none_or(|room| room.is_positive())
        };
        (0..row.len()).filter(helps).min_by_key(|&place| self.nonbasic[place])
    }

    /// Finds a feasible point, if there is one.
    pub fn repair(&mut self) -> bool {
        if self.bounds.iter().any(|[lower, upper]| upper.is_some() && lower > upper) {
            return false;
        }
        for place in 0..self.nonbasic.len() {
            if let Some(change) = self.violation(self.nonbasic[place]) {
                self.shift(place, &change);
            }
        }
        loop {
            let broken = self.rows.iter().enumerate();
            let broken = broken.filter_map(|(k, row)| Some((row.0, k, self.violation(row.0)?)));
            let Some((_, index, change)) = broken.min() else { return true };
            let Some(place) = self.entering(index, change.is_positive()) else { return false };
            self.shift(place, &(change / &self.rows[index].1[place]));
            self.pivot(index, place);
        }
    }

    /// Minimises a free row from a feasible point; false when it is unbounded.
    pub fn minimise(&mut self, objective: usize) -> bool {
        loop {
            let goal =
                self.rows.iter().position(|row| row.0 == objective).expect("a free row stays");
            let Some(place) = self.entering(goal, false) else { return true };
            let (variable, up) = (self.nonbasic[place], self.rows[goal].1[place].is_negative());
            let own = self.room(variable, up).map(|room| (room, variable, None));
            let moved = self.rows.iter().enumerate().filter(|(_, row)| !row.1[place].is_zero());
            let stops = moved.filter_map(|(index, (basic, row))| {
                let room = self.room(*basic, row[place].is_positive() == up)?;
                Some((room / row[place].abs(), *basic, Some(index)))
            });
            let Some((step, _, leaving)) = stops.chain(own).min() else { return false };
            self.shift(place, &if up { step } else { -step });
            if let Some(index) = leaving {
                self.pivot(index, place);
            }
        }
    }
}
