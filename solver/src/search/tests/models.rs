//! Seeded small models whose difficulty lies in their functions.

use breakline_model::{Curve, Function, Model, Row, Sense, Surface, Triangulation, Var, Variable};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const INF: f64 = f64::INFINITY;

struct Builder {
    random: ChaCha8Rng,
    model: Model,
    /// Numbers are multiples of one over this.
    grain: f64,
    /// Per variable that rows may use: itself, its unit, and its value in a planted solution.
    planted: Vec<(Var, f64, f64)>,
}

impl Builder {
    fn number(&mut self, from: f64, to: f64) -> f64 {
        (self.random.random_range(from..to) * self.grain).round() / self.grain
    }

    /// Powers of two from about 1e-3 to 1e6 keep the data exact, so the planted point stays feasible.
    fn unit(&mut self) -> f64 {
        if self.grain > 1.0 {
            2f64.powi(*[-10, 0, 0, 0, 7, 20].choose(&mut self.random).unwrap())
        } else {
            1.0
        }
    }

    fn axis(&mut self, count: usize, may_jump: bool) -> Vec<f64> {
        let (mut at, unit) = (self.number(-3.0, 1.0), self.unit());
        let mut next = |builder: &mut Builder| {
            at += if may_jump && builder.random.random_bool(0.1) {
                0.0
            } else {
                builder.number(1.0, 5.0)
            };
            at * unit
        };
        (0..count).map(|_| next(self)).collect()
    }

    fn input(&mut self, axis: &[f64]) -> Var {
        let (first, span) = (axis[0], axis[axis.len() - 1] - axis[0]);
        let var = self.model.add_variable(Variable::free(""));
        let planted = first + span * f64::from(self.random.random_range(0..=8)) / 8.0;
        self.planted.push((
            var,
            2f64.powi(span.max(1e-3).log2() as i32 / 6 * 6),
            if self.grain > 1.0 { planted } else { planted.round() },
        ));
        var
    }

    fn add_function(&mut self) {
        let (output, unit) = (self.model.add_variable(Variable::free("")), self.unit());
        let value = if self.random.random_bool(0.15) {
            let axes = [self.axis(3, false), self.axis(3, false)];
            let inputs = [self.input(&axes[0]), self.input(&axes[1])];
            let values = (0..9).map(|_| unit * self.number(-9.0, 9.0)).collect();
            let surface =
                Surface::new(axes, values, Triangulation::Random(self.random.random())).unwrap();
            let value = surface.evaluate(
                self.planted[self.planted.len() - 2].2,
                self.planted[self.planted.len() - 1].2,
            );
            self.model.functions.push(Function::surface("", inputs, output, surface));
            value
        } else {
            let count = self.random.random_range(3..=5);
            let xs = self.axis(count, true);
            let (input, bend) = (self.input(&xs), self.number(-1.0, 4.0));
            let values = (0..count)
                .map(|k| unit * (bend * (k * (count - 1 - k)) as f64 + self.number(-3.0, 3.0)))
                .collect();
            let curve = Curve::new(xs, values).unwrap();
            let value = curve.evaluate(self.planted[self.planted.len() - 1].2);
            self.model.functions.push(Function::curve("", input, output, curve));
            value
        };
        let cost = self.model.objective.sense.sign() * self.number(-0.5, 3.0) / unit;
        self.model.objective.terms.push((output, cost));
        if self.random.random_bool(0.25) {
            self.planted.push((output, unit, (value / unit * 64.0).round() / 64.0 * unit));
        }
    }

    fn add_column(&mut self) {
        let (integer, upper) =
            (self.random.random_bool(0.5), f64::from(self.random.random_range(1..4)));
        let var =
            self.model.add_variable(Variable { integer, ..Variable::continuous("", 0.0, upper) });
        let cost = self.number(-3.0, 3.0);
        self.model.objective.terms.push((var, cost));
        self.planted.push((var, 1.0, 1.0));
    }

    fn add_row(&mut self) {
        let (count, scale) = (self.random.random_range(2..=5), self.unit().min(128.0));
        let chosen: Vec<_> =
            self.planted.choose_multiple(&mut self.random, count).copied().collect();
        let (mut terms, mut side) = (Vec::new(), 0.0);
        for (var, unit, value) in chosen {
            let entry = scale / unit
                * if self.random.random_bool(0.5) { 1.0 } else { self.number(-3.0, 3.0) };
            terms.push((var, entry));
            side += entry * value;
        }
        let (lower, upper) =
            *[(side, side), (side, side), (side, INF), (-INF, side), (side, side + scale)]
                .choose(&mut self.random)
                .unwrap();
        self.model.rows.push(Row::new("", terms, lower, upper));
    }
}

/// Mostly concave functions, with jumps and grids among them, tied by a few rows.
pub fn with_functions(seed: u64) -> Model {
    let grain = [1.0, 8.0, 1024.0][seed as usize % 3];
    let mut builder = Builder {
        random: ChaCha8Rng::seed_from_u64(seed),
        model: Model::default(),
        grain,
        planted: Vec::new(),
    };
    builder.model.objective.sense =
        if seed.is_multiple_of(2) { Sense::Minimize } else { Sense::Maximize };
    (0..builder.random.random_range(3..=5)).for_each(|_| builder.add_function());
    (0..builder.random.random_range(0..=2)).for_each(|_| builder.add_column());
    (0..builder.random.random_range(1..=3)).for_each(|_| builder.add_row());
    builder.model
}

fn builder(seed: u64) -> Builder {
    Builder {
        random: ChaCha8Rng::seed_from_u64(seed),
        model: Model::default(),
        grain: 1.0,
        planted: Vec::new(),
    }
}

impl Builder {
    fn whole(&mut self, from: i32, to: i32) -> f64 {
        f64::from(self.random.random_range(from..=to))
    }

    fn costly(&mut self, variable: Variable, from: i32, to: i32) -> Var {
        let (var, cost) = (self.model.add_variable(variable), self.whole(from, to));
        self.model.objective.terms.push((var, cost));
        var
    }

    /// A cost that mostly falls with the amount, perhaps after a fixed charge.
    fn add_cost(&mut self, input: Var, first: f64) {
        let (mut xs, mut zs, mut slope) = (vec![first], vec![0.0], self.whole(5, 9));
        for piece in 0..2 {
            let step =
                if piece == 0 && self.random.random_bool(0.3) { 0.0 } else { self.whole(3, 8) };
            xs.push(xs[piece] + step);
            zs.push(zs[piece] + slope * step.max(1.0));
            slope -= self.whole(-1, 3);
        }
        let output = self.costly(Variable::free(""), 1, 1);
        self.model.functions.push(Function::curve("", input, output, Curve::new(xs, zs).unwrap()));
    }
}

/// Sources with concave costs of what they send to three sinks. Some are switched by a binary, in
/// either sense, and some of those can also run backwards.
pub fn with_switches_and_sums(seed: u64) -> Model {
    let mut builder = builder(seed);
    let needs = [(); 3].map(|()| builder.whole(1, 4));
    builder.model.rows.extend(needs.map(|need| Row::new("", Vec::new(), need, need)));
    for _ in 0..3 {
        let total = builder.model.add_variable(Variable::free(""));
        let mut sum = vec![(total, -1.0)];
        let first = if builder.random.random_bool(0.2) { -2.0 } else { 0.0 };
        for (sink, need) in needs.into_iter().enumerate() {
            let flow = builder.costly(Variable::continuous("", first / 2.0, need), 0, 5);
            builder.model.rows[sink].terms.push((flow, 1.0));
            sum.push((flow, 1.0));
        }
        builder.model.rows.push(Row::new("", sum, 0.0, 0.0));
        builder.add_cost(total, first);
        if builder.random.random_bool(0.6) {
            let (binary, is_inverted) = (
                builder.costly(Variable::integer("", 0.0, 1.0), -3, 9),
                builder.random.random_bool(0.3),
            );
            for (limit, sign) in [(builder.whole(5, 12), 1.0), (builder.whole(-2, 3), -1.0)] {
                let (entry, side) = if is_inverted { (limit, limit) } else { (-limit, 0.0) };
                builder.model.rows.push(Row::new(
                    "",
                    vec![(total, sign), (binary, sign * entry)],
                    -INF,
                    sign * side,
                ));
            }
        }
    }
    builder.model
}

/// Tight knapsack equations in binaries, a set and perhaps a curve, which take a tree with failing nodes.
pub fn with_a_tree(seed: u64) -> Model {
    let mut builder = builder(seed);
    let mut columns: Vec<Var> =
        (0..8).map(|_| builder.costly(Variable::integer("", 0.0, 1.0), -9, 9)).collect();
    let members: Vec<Var> =
        (0..2).map(|_| builder.costly(Variable::continuous("", 0.0, 0.25), -9, 0)).collect();
    let input = builder.model.add_variable(Variable::free(""));
    if seed.is_multiple_of(2) {
        builder.add_cost(input, 0.0);
    } else {
        builder.model.variables[input.index()] = Variable::continuous("", 0.0, 2.0);
    }
    columns.extend(&members);
    builder.model.sets.push(breakline_model::Set {
        name: String::new(),
        kind: breakline_model::SetKind::Sos1,
        members,
    });
    for sign in [1.0, -1.0] {
        let mut terms: Vec<(Var, f64)> =
            columns.iter().map(|&var| (var, builder.whole(3, 40))).collect();
        let side = (terms.iter().map(|term| term.1).sum::<f64>() / 2.5).round();
        terms.push((input, sign));
        // Narrow rows fail in propagation, and wide ones in the LP.
        let width = if seed % 4 == 3 { 30.0 } else { 1.0 };
        builder.model.rows.push(Row::new("", terms, side, side + width));
    }
    builder.model
}

/// A grid with a spike 2e-8 wide beside a whole value of its integer input. The optimum is -1.
pub fn spike() -> Model {
    let mut model = Model::default();
    let [x, z] = ["x", "z"].map(|name| model.add_variable(Variable::free(name)));
    let n = model.add_variable(Variable::integer("n", 0.0, 8.0));
    let axes = [vec![0.0, 1.0], vec![0.0, 7.0, 7.0 + 1e-8, 7.0 + 2e-8, 8.0]];
    let surface =
        Surface::new(axes, [0.0, 1.0, 9.0, 0.0, 0.0].repeat(2), Triangulation::K1).unwrap();
    model.functions.push(Function::surface("f", [x, n], z, surface));
    model.objective.terms = vec![(z, -1.0)];
    model
}

/// A few periods that a store ties together. Each buys at a cost that falls with the amount, perhaps
/// after a set-up, and the store may lose a part, wrap around, or be limited by a size that is paid for.
pub fn with_periods(seed: u64) -> Model {
    let mut builder = builder(seed);
    let (periods, kept) =
        (builder.random.random_range(4..=5), if seed % 3 == 1 { 0.75 } else { 1.0 });
    let stocks: Vec<Var> =
        (0..periods).map(|_| builder.costly(Variable::continuous("", 0.0, 9.0), 0, 1)).collect();
    let size = (seed % 4 == 2).then(|| builder.costly(Variable::continuous("", 0.0, INF), 1, 2));
    let mut amounts = Vec::new();
    for period in 0..periods {
        let (amount, need) = (builder.model.add_variable(Variable::free("")), builder.whole(1, 5));
        builder.add_cost(amount, 0.0);
        let mut terms = vec![(amount, 1.0), (stocks[period], -1.0)];
        terms.extend(
            (period > 0 || seed % 5 == 3).then(|| (stocks[(period + periods - 1) % periods], kept)),
        );
        builder.model.rows.push(Row::new("", terms, need, need));
        if period % 2 == 0 && seed.is_multiple_of(2) {
            let setup = builder.costly(Variable::integer("", 0.0, 1.0), 2, 9);
            builder.model.rows.push(Row::new("", vec![(amount, 1.0), (setup, -16.0)], -INF, 0.0));
        }
        builder.model.rows.extend(
            size.map(|size| Row::new("", vec![(stocks[period], 1.0), (size, -1.0)], -INF, 0.0)),
        );
        amounts.push((amount, builder.whole(1, 2)));
    }
    if seed % 3 == 2 {
        amounts.push((builder.costly(Variable::continuous("", 0.0, INF), 2, 6), -1.0));
        builder.model.rows.push(Row::new("", amounts, -INF, 3.0 * periods as f64));
    }
    builder.model
}

/// Two grids whose first input is zero or beyond its second line, as a binary says, with a shared need.
pub fn with_switched_grids(seed: u64) -> Model {
    let mut builder = builder(seed);
    let (need, mut flows) = (builder.whole(2, 9), Vec::new());
    let head = builder.costly(Variable::continuous("", 0.0, 2.0), -3, 3);
    for _ in 0..2 {
        let (flow, output) = (
            builder.model.add_variable(Variable::free("")),
            builder.costly(Variable::free(""), 1, 1),
        );
        let (on, sign) = (
            builder.costly(Variable::integer("", 0.0, 1.0), -2, 6),
            if builder.random.random_bool(0.3) { -1.0 } else { 1.0 },
        );
        let mut lines = [0.0, 2.0, 6.0].map(|line| sign * line + 0.0).to_vec();
        lines.sort_by(f64::total_cmp);
        let values = (0..6).map(|_| builder.whole(0, 20)).collect();
        let surface =
            Surface::new([lines, vec![0.0, 2.0]], values, Triangulation::Random(seed)).unwrap();
        builder.model.functions.push(Function::surface("", [flow, head], output, surface));
        let least = builder.whole(1, 3);
        builder.model.rows.push(Row::new("", vec![(flow, sign), (on, -least)], 0.0, INF));
        builder.model.rows.push(Row::new("", vec![(flow, sign), (on, -6.0)], -INF, 0.0));
        flows.push((flow, sign));
    }
    builder.model.rows.push(Row::new("", flows, need, need));
    builder.model
}

/// The greatest of a sum of rectifiers, all of which depend on two inputs.
pub fn with_drivers(seed: u64) -> Model {
    let mut builder = builder(seed);
    let inputs = [(); 2].map(|()| builder.model.add_variable(Variable::continuous("", -2.0, 2.0)));
    for _ in 0..8 {
        let (sum, output) = (
            builder.model.add_variable(Variable::free("")),
            builder.costly(Variable::free(""), -4, 2),
        );
        let [a, b, bias] = [(); 3].map(|()| builder.whole(-3, 2) + 0.5);
        builder.model.rows.push(Row::new(
            "",
            vec![(inputs[0], a), (inputs[1], b), (sum, -1.0)],
            bias,
            bias,
        ));
        let curve = Curve::new(vec![-16.0, 0.0, 16.0], vec![0.0, 0.0, 16.0]).unwrap();
        builder.model.functions.push(Function::curve("", sum, output, curve));
    }
    let outputs = builder.model.functions.iter().map(|function| (function.output, 1.0)).collect();
    builder.model.rows.push(Row::new("", outputs, -INF, 20.0));
    builder.model
}

/// Three units that meet a need, each off or in one of two modes with limits and a cost of their own.
pub fn with_modes(seed: u64) -> Model {
    let (mut builder, mut amounts) = (builder(seed), Vec::new());
    for _ in 0..3 {
        let amount = builder.model.add_variable(Variable::continuous("", 0.0, 6.0));
        let (output, kink) = (builder.costly(Variable::free(""), 1, 1), builder.whole(1, 4));
        let curve =
            Curve::new(vec![0.0, kink, 6.0], vec![0.0, kink, builder.whole(15, 40)]).unwrap();
        builder.model.functions.push(Function::curve("", amount, output, curve));
        let modes = [(); 2].map(|()| builder.costly(Variable::integer("", 0.0, 1.0), 4, 12));
        let limits = vec![(amount, 1.0), (modes[0], -builder.whole(4, 5)), (modes[1], -6.0)];
        builder.model.rows.push(Row::new("", limits, -INF, 0.0));
        builder.model.rows.push(Row::new("", modes.map(|mode| (mode, 1.0)).to_vec(), -INF, 1.0));
        amounts.push((amount, 1.0));
    }
    let need = builder.whole(2, 11) + 0.5;
    builder.model.rows.push(Row::new("", amounts, need, need));
    builder.model
}

/// Two wells, each shut or routed to one of two manifolds, whose pressure rises with what they take. The
/// first well's rate depends on that. In some, the pressures need not meet, or a rate does not start at zero.
pub fn with_routes(seed: u64) -> Model {
    let mut builder = builder(seed);
    let heads = [(); 2].map(|()| {
        builder.model.add_variable(Variable::continuous(
            "",
            0.0,
            if seed % 5 == 4 { 5.0 } else { 4.0 },
        ))
    });
    builder.model.rows.extend(heads.map(|head| Row::new("", vec![(head, -3.0)], 0.0, 0.0)));
    for well in 0..2 {
        let (lift, rate) = (
            builder.costly(Variable::continuous("", 0.0, 4.0), 0, 2),
            builder.costly(Variable::free(""), -5, -2),
        );
        let (head, idle) =
            (builder.model.add_variable(Variable::free("")), f64::from(seed % 7 == 3));
        let [a, b] = [(); 2].map(|()| builder.whole(2, 9));
        builder.model.functions.push(match well {
            0 => Function::surface(
                "",
                [lift, head],
                rate,
                Surface::new(
                    [vec![0.0, 4.0], vec![0.0, 4.0]],
                    vec![0.0, idle, a + b, b],
                    Triangulation::Random(seed),
                )
                .unwrap(),
            ),
            _ => Function::curve(
                "",
                lift,
                rate,
                Curve::new(vec![0.0, 2.0, 4.0], vec![0.0, a, b]).unwrap(),
            ),
        });
        let mut sums = [vec![(lift, -1.0)], vec![(rate, -1.0)], Vec::new()];
        for (manifold, pressure) in heads.into_iter().enumerate() {
            let on = builder.costly(Variable::integer("", 0.0, 1.0), 0, 3);
            for (sum, most) in sums.iter_mut().zip([4.0, builder.whole(4, 20)]) {
                let part = builder.costly(Variable::continuous("", 0.0, INF), 0, 1);
                builder.model.rows.push(Row::new("", vec![(part, 1.0), (on, -most)], -INF, 0.0));
                sum.push((part, 1.0));
            }
            builder.model.rows[manifold].terms.push(sums[1][1 + manifold]);
            for sign in
                [1.0, -1.0].into_iter().skip(usize::from(seed % 6 == 5)).filter(|_| well == 0)
            {
                builder.model.rows.push(Row::new(
                    "",
                    vec![(head, sign), (pressure, -sign), (on, 8.0)],
                    -INF,
                    8.0,
                ));
            }
            sums[2].push((on, 1.0));
        }
        let sides = [(0.0, 0.0), (0.0, 0.0), (-INF, 1.0)];
        builder.model.rows.extend(
            sums.into_iter()
                .zip(sides)
                .map(|(terms, (lower, upper))| Row::new("", terms, lower, upper)),
        );
    }
    builder.model
}
