//! Appends variables, rows and sets under names that cannot clash with the user's.
//!
//! Every added name is a fresh stem, the function's number, and a letter with a count: `pwl_3_w1`.

use breakline_model::{INFINITE, Model, Row, Set, SetKind, Var, Variable};

use super::mesh::{Mesh, Point};
use crate::Selector;
use crate::names::fresh_stem;

pub(super) struct Writer {
    pub model: Model,
    /// The position of the function being written.
    pub function: usize,
    /// Its switch, which takes the place of every constant 1 in its rows.
    pub switch: Option<Var>,
    /// Whether a coefficient was too large for a valid model.
    pub overflowed: bool,
    stem: String,
    prefix: String,
    /// Names used so far for this function, by letter.
    counts: [usize; 26],
}

impl Writer {
    /// Starts from `model` without its functions.
    pub fn new(model: &Model) -> Writer {
        let stem = fresh_stem(model);
        let mut model = model.clone();
        model.functions.clear();
        Writer {
            model,
            function: 0,
            switch: None,
            overflowed: false,
            stem,
            prefix: String::new(),
            counts: [0; 26],
        }
    }

    /// Turns to another function, and gives the numbers of variables, rows and sets so far.
    pub fn begin(&mut self, function: usize, switch: Option<Var>) -> [usize; 3] {
        (self.function, self.switch, self.counts) = (function, switch, [0; 26]);
        self.prefix = format!("{}{}_", self.stem, function + 1);
        [self.model.variables.len(), self.model.rows.len(), self.model.sets.len()]
    }

    fn name(&mut self, letter: char) -> String {
        let count = &mut self.counts[letter as usize - 'a' as usize];
        *count += 1;
        let mut digits = itoa::Buffer::new();
        [&self.prefix, &*letter.encode_utf8(&mut [0; 4]), digits.format(*count)].concat()
    }

    pub fn continuous(&mut self, letter: char, lower: f64, upper: f64) -> Var {
        let variable = Variable::continuous(self.name(letter), lower, upper);
        self.model.add_variable(variable)
    }

    pub fn integer(&mut self, lower: f64, upper: f64) -> Var {
        let variable = Variable::integer(self.name('y'), lower, upper);
        self.model.add_variable(variable)
    }

    pub fn weight(&mut self) -> Var {
        self.continuous('w', 0.0, 1.0)
    }

    /// Binaries of which exactly one is set.
    pub fn choice(&mut self, count: usize) -> Vec<Var> {
        let binaries: Vec<Var> = (0..count).map(|_| self.integer(0.0, 1.0)).collect();
        self.sum_to_one(&binaries);
        binaries
    }

    /// Adds a row, with its sides multiplied by the switch if there is one.
    pub fn row(&mut self, terms: impl IntoIterator<Item = (Var, f64)>, lower: f64, upper: f64) {
        let Some(switch) = self.switch else { return self.plain_row(terms, lower, upper) };
        let (own, terms): (Vec<_>, Vec<_>) = terms.into_iter().partition(|term| term.0 == switch);
        let own: f64 = own.iter().map(|term| term.1).sum();
        let beyond = |side: f64| terms.iter().copied().chain([(switch, own - side)]);
        if lower == upper {
            return self.plain_row(beyond(lower), 0.0, 0.0);
        }
        if lower.is_finite() {
            self.plain_row(beyond(lower), 0.0, f64::INFINITY);
        }
        if upper.is_finite() {
            self.plain_row(beyond(upper), f64::NEG_INFINITY, 0.0);
        }
    }

    /// Adds a row without its zero terms.
    pub fn plain_row(
        &mut self,
        terms: impl IntoIterator<Item = (Var, f64)>,
        lower: f64,
        upper: f64,
    ) {
        let terms: Vec<(Var, f64)> = terms.into_iter().filter(|term| term.1 != 0.0).collect();
        self.overflowed |= !terms.iter().all(|term| term.1.abs() < INFINITE);
        let row = Row::new(self.name('r'), terms, lower, upper);
        self.model.rows.push(row);
    }

    pub fn at_most_zero(&mut self, terms: impl IntoIterator<Item = (Var, f64)>) {
        self.row(terms, f64::NEG_INFINITY, 0.0);
    }

    pub fn sum_to_one(&mut self, vars: &[Var]) {
        self.row(vars.iter().map(|&var| (var, 1.0)), 1.0, 1.0);
    }

    /// Ties the function's inputs and output to `origin` plus each variable times its point.
    pub fn link(&mut self, mesh: &Mesh, origin: Point, terms: &[(Var, Point)]) {
        for (axis, own) in mesh.coordinates() {
            let terms = terms.iter().map(|(var, point)| (*var, -point[axis]));
            self.row([(own, 1.0)].into_iter().chain(terms), origin[axis], origin[axis]);
        }
    }

    pub fn sos2(&mut self, members: Vec<Var>) {
        let set = Set { name: self.name('o'), kind: SetKind::Sos2, members };
        self.model.sets.push(set);
    }

    /// Adds a selector, whose weight `k` is the sum of `group(k)`, and gives its integer variables.
    pub fn select<'a>(
        &mut self,
        selector: &Selector,
        group: impl Fn(usize) -> &'a [Var],
    ) -> Vec<Var> {
        let ranges = selector.integers.iter();
        let integers: Vec<Var> = ranges
            .map(|range| self.integer((*range.start()).into(), (*range.end()).into()))
            .collect();
        for row in &selector.rows {
            let weights =
                row.weights.iter().flat_map(|&(k, a)| group(k).iter().map(move |&w| (w, a)));
            let digits = row.integers.iter().map(|&(k, a)| (integers[k], a));
            self.row(weights.chain(digits), row.lower, row.upper);
        }
        integers
    }
}
