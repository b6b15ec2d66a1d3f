//! Seeded tiny models around a planted point, rich in the patterns that presolve and cuts seek.

use breakline_model::{
    Curve, Function, Model, Row, Sense, Set, SetKind, Surface, Triangulation, Var, Variable,
};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const INF: f64 = f64::INFINITY;

/// Drops the binary rounding error of a sum or product of short decimals.
fn decimal(value: f64) -> f64 {
    format!("{value:.13e}").parse().expect("a number")
}

pub struct Generator {
    pub rng: ChaCha8Rng,
    pub model: Model,
    planted: Vec<f64>,
    /// Per variable, the unit that it is measured in.
    units: Vec<f64>,
    /// Whether data are whole, which makes ties and exact patterns likely.
    whole: bool,
    scaled: bool,
}

impl Generator {
    fn with_variables(seed: u64, integer_shares: &[f64]) -> Generator {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (whole, scaled) = (rng.random_bool(0.5), rng.random_bool(0.4));
        let (model, planted, units) = (Model::default(), Vec::new(), Vec::new());
        let mut this = Generator { rng, model, planted, units, whole, scaled };
        let integer_share = this.pick(integer_shares);
        (0..this.rng.random_range(3..=8)).for_each(|_| this.add_variable(integer_share));
        this
    }

    /// A model with functions, sets and mostly short rows.
    pub fn for_presolve(seed: u64) -> Generator {
        let mut this = Generator::with_variables(seed, &[0.0, 0.4, 0.6, 1.0]);
        (0..this.pick(&[0, 0, 1, 2])).for_each(|_| this.add_function());
        (0..this.pick(&[0, 0, 0, 1, 2])).for_each(|_| this.add_set());
        (0..this.pick(&[0, 0, 1, 2])).for_each(|_| this.add_arc());
        (0..this.rng.random_range(1..=7)).for_each(|_| this.add_row(&[1, 2, 2, 2, 3, 3, 4, 5, 7]));
        this.add_objective();
        if this.rng.random_bool(0.25) {
            this.add_similar_column();
        }
        this
    }

    /// A linear model with switched flows and mostly long rows.
    pub fn for_cuts(seed: u64) -> Generator {
        let mut this = Generator::with_variables(seed, &[0.6, 0.8, 1.0]);
        (0..this.pick(&[0, 0, 2, 4])).for_each(|_| this.add_arc());
        (0..this.rng.random_range(1..=5)).for_each(|_| this.add_row(&[2, 3, 4, 5, 7, 12]));
        this
    }

    /// A flow that an integer, new or shared, must pay for.
    fn add_arc(&mut self) {
        let mut switch = self.some_variables(1)[0];
        if !self.model.variable(switch).integer || self.model.variable(switch).lower < 0.0 {
            let value = self.pick(&[0.0, 1.0]);
            switch = self.push(Variable::integer("", 0.0, 1.0), value, 1.0);
        }
        let (capacity, share) = (self.number(9), self.pick(&[0.0, 0.3, 1.0]));
        let value = decimal(capacity * share * self.planted[switch.index()]);
        let upper = self.pick(&[INF, decimal(value + 2.0)]);
        let flow = self.push(Variable::continuous("", 0.0, upper), value, 1.0);
        self.model.rows.push(Row::new("", vec![(flow, 1.0), (switch, -capacity)], -INF, 0.0));
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        *options.choose(&mut self.rng).expect("options")
    }

    fn number(&mut self, size: i32) -> f64 {
        let parts = if self.whole { 1 } else { self.pick(&[1, 10, 100]) };
        f64::from(self.rng.random_range(1..=size * parts)) / f64::from(parts)
    }

    fn signed(&mut self, size: i32) -> f64 {
        self.pick(&[-1.0, 1.0]) * self.number(size)
    }

    fn scale(&mut self, options: &[f64]) -> f64 {
        if self.scaled { self.pick(options) } else { 1.0 }
    }

    fn some_variables(&mut self, count: usize) -> Vec<Var> {
        let mut all: Vec<Var> = (0..self.planted.len()).map(Var::new).collect();
        all.shuffle(&mut self.rng);
        all.truncate(count);
        all
    }

    fn push(&mut self, variable: Variable, value: f64, unit: f64) -> Var {
        self.planted.push(value);
        self.units.push(unit);
        self.model.add_variable(variable)
    }

    fn add_variable(&mut self, integer_share: f64) {
        let integer = self.rng.random_bool(integer_share);
        let unit = if integer { 1.0 } else { self.scale(&[1e-3, 1.0, 1.0, 1e3]) };
        let binary = integer && self.rng.random_bool(0.6);
        let draws = [0.0, 0.0, self.signed(4), self.number(6), self.number(3), 0.0];
        let draws = draws.map(|draw| if integer { draw.round() } else { draw });
        let (lower, width) = if binary { (0.0, 1.0) } else { (self.pick(&draws[..3]), draws[3]) };
        let value = lower + self.pick(&[0.0, width, draws[4].min(width)]);
        let [lower, value, upper] = [lower, value, lower + width].map(|x| decimal(x * unit));
        let open = if binary { 0.0 } else { self.pick(&[0.0, 0.5]) };
        let lower = if self.rng.random_bool(open / 2.0) { -INF } else { lower };
        let upper = if self.rng.random_bool(open) { INF } else { upper };
        self.push(Variable { integer, ..Variable::continuous("", lower, upper) }, value, unit);
    }

    /// Breakpoints around the planted value, and that value's position among them.
    fn axis(&mut self, input: Var, count: usize) -> (Vec<f64>, usize) {
        let steps: Vec<f64> = (0..count).map(|_| self.number(3)).collect();
        let at = self.rng.random_range(0..count);
        let offset = |k: usize| steps[..k].iter().sum::<f64>() - steps[..at].iter().sum::<f64>();
        let (centre, unit) = (self.planted[input.index()], self.units[input.index()]);
        let point = |k| decimal(((centre / unit + offset(k)) * 1e6).round() / 1e6 * unit);
        ((0..count).map(point).collect(), at)
    }

    fn add_function(&mut self) {
        let inputs = self.some_variables(2);
        let unit = self.scale(&[1e-2, 1.0, 1e3]);
        let mut values: Vec<f64> = (0..6).map(|_| decimal(self.signed(5) * unit)).collect();
        let output = Var::new(self.planted.len());
        let (function, value) = if self.rng.random_bool(0.2) {
            let ((xs, i), (ys, j)) = (self.axis(inputs[0], 3), self.axis(inputs[1], 2));
            let value = values[2 * i + j];
            let surface = Surface::new([xs, ys], values, Triangulation::UnionJack).expect("a grid");
            (Function::surface("", [inputs[0], inputs[1]], output, surface), value)
        } else {
            values.truncate(self.rng.random_range(2..=4));
            let (mut xs, at) = self.axis(inputs[0], values.len());
            if self.rng.random_bool(0.3) {
                xs[at.checked_sub(1).unwrap_or(1)] = xs[at];
            }
            let slope = decimal(self.signed(2) * unit / self.units[inputs[0].index()]);
            let [before, after] =
                [(); 2].map(|()| self.pick(&[None, None, None, Some(slope), Some(0.0)]));
            let value = values[at];
            let curve = Curve::with_rays(xs, values, before, after).expect("a curve");
            (Function::curve("", inputs[0], output, curve), value)
        };
        let (lower, upper) = (decimal(value - unit), decimal(value + 2.0 * unit));
        let (lower, upper) =
            (self.pick(&[-INF, -INF, lower]), self.pick(&[INF, INF, value, upper]));
        let integer = value.fract() == 0.0 && unit == 1.0 && self.rng.random_bool(0.2);
        self.push(Variable { integer, ..Variable::continuous("", lower, upper) }, value, unit);
        // Now and then the output is an older variable, even the function's own input.
        let output = if self.rng.random_bool(0.05) { self.pick(&inputs) } else { output };
        self.model.functions.push(Function { output, ..function });
    }

    fn add_set(&mut self) {
        let (kind, count) =
            self.pick(&[(SetKind::Sos1, 2), (SetKind::Sos1, 3), (SetKind::Sos2, 4)]);
        let members = self.some_variables(count);
        self.model.sets.push(Set { name: String::new(), kind, members });
    }

    fn add_row(&mut self, lengths: &[usize]) {
        let count = self.pick(lengths);
        let (plain, scale) = (self.rng.random_bool(0.35), self.scale(&[1e-3, 1.0, 1.0, 1e3]));
        let mut terms = Vec::new();
        for var in self.some_variables(count) {
            let big = self.model.variable(var).integer && self.rng.random_bool(0.15);
            let value = if plain { self.pick(&[1.0, 1.0, -1.0]) } else { self.signed(6) };
            let value = if big { value * self.pick(&[10.0, 1e3]) } else { value };
            terms.push((var, decimal(value * scale / self.units[var.index()])));
        }
        if self.rng.random_bool(0.1) && !self.model.rows.is_empty() {
            let factor = self.signed(3);
            terms = self.model.rows[0].terms.iter().map(|t| (t.0, decimal(factor * t.1))).collect();
        }
        let at_planted: f64 = terms.iter().map(|term| term.1 * self.planted[term.0.index()]).sum();
        let miss = if self.rng.random_bool(0.04) { self.signed(3) } else { 0.0 };
        let side =
            |slack: f64| decimal(((at_planted / scale + miss + slack) * 1e6).round() / 1e6 * scale);
        let slacks = [0.0, self.number(1), self.number(4)];
        let (lower, upper) = (side(-self.pick(&slacks)), side(self.pick(&slacks)));
        let (lower, upper) = match self.rng.random_range(0..8) {
            0 | 1 => (side(0.0), side(0.0)),
            2 => (lower, upper),
            3 | 4 => (lower, INF),
            _ => (-INF, upper),
        };
        self.model.rows.push(Row::new("", terms, lower, upper));
    }

    fn add_objective(&mut self) {
        self.model.objective.sense = self.pick(&[Sense::Minimize, Sense::Maximize]);
        self.model.objective.constant = self.signed(9);
        for index in 0..self.planted.len() {
            if self.rng.random_bool(0.7) {
                let cost = decimal(self.signed(5) / self.units[index]);
                self.model.objective.terms.push((Var::new(index), cost));
            }
        }
    }

    /// A multiple of another column, but for a few entries.
    fn add_similar_column(&mut self) {
        let (original, factor) =
            (self.some_variables(1)[0], self.pick(&[1.0, 1.0, -1.0, 2.0, 0.5]));
        let Variable { integer, lower, upper, .. } = *self.model.variable(original);
        let integer = integer && self.rng.random_bool(0.8);
        let variable =
            Variable { integer, ..Variable::continuous("", lower.min(0.0), upper.max(0.0)) };
        let copy = self.model.add_variable(variable);
        let rows = self.model.rows.iter_mut().map(|row| &mut row.terms);
        for terms in rows.chain([&mut self.model.objective.terms]) {
            if let Some(&(_, value)) = terms.iter().find(|term| term.0 == original) {
                let change = if self.rng.random_bool(0.2) { 1.5 } else { 1.0 };
                terms.push((copy, decimal(value * factor * change)));
            }
        }
    }
}
