//! Functions written as modelling libraries write them, in forms that `formulate` does not have.

use breakline_formulations::formulate;
use breakline_model::{Diagonal, Formulation, Model, Row, Set, SetKind, Shape, Var, Variable};

const INF: f64 = f64::INFINITY;

type Terms = Vec<(Var, f64)>;
/// The corners of a segment or a triangle, each with its inputs and then its output.
type Simplex = Vec<Vec<f64>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// A disjunction of the pieces, each given by its sides or by weights on its corners.
    Hull {
        weights: bool,
    },
    BigM {
        weights: bool,
    },
    /// The hull of a disjunction that holds common weights at zero.
    CopiedWeights,
    /// Triangles in a row, each entered where the last was left.
    Strip,
    /// Lines without their domains, picked by binaries or an SOS1 set. The output is on them (0),
    /// above (1) or below (-1).
    Lines {
        set: bool,
        side: i8,
    },
}

pub const DISJUNCTIONS: [Style; 5] = [
    Style::Hull { weights: false },
    Style::Hull { weights: true },
    Style::BigM { weights: false },
    Style::BigM { weights: true },
    Style::CopiedWeights,
];

fn simplices(shape: &Shape) -> Vec<Simplex> {
    match shape {
        Shape::Curve(_, curve) => {
            let point = |k: usize| vec![curve.breakpoints()[k], curve.values()[k]];
            (1..curve.values().len()).map(|k| vec![point(k - 1), point(k)]).collect()
        }
        Shape::Surface(_, surface) => {
            let [rows, columns] = surface.cells();
            let cell = |(i, j): (usize, usize)| {
                let point = |(s, t): (usize, usize)| {
                    vec![
                        surface.axis(0)[i + s],
                        surface.axis(1)[j + t],
                        surface.value(i + s, j + t),
                    ]
                };
                let halves = match surface.diagonal(i, j) {
                    Diagonal::Rising => [[(0, 1), (1, 1), (0, 0)], [(0, 0), (1, 0), (1, 1)]],
                    Diagonal::Falling => [[(0, 1), (0, 0), (1, 0)], [(1, 0), (0, 1), (1, 1)]],
                };
                halves.map(|half| half.map(point).to_vec())
            };
            (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))).flat_map(cell).collect()
        }
    }
}

/// The model with rows in place of its functions, and with bounds that fit their graphs.
pub fn written_as(model: &Model, style: Style) -> Model {
    let mut file = Model { functions: Vec::new(), ..model.clone() };
    for function in &model.functions {
        let vars: Vec<Var> = function.variables().collect();
        let pieces = simplices(&function.shape);
        for (k, var) in vars.iter().enumerate() {
            let values = || pieces.iter().flatten().map(|corner| corner[k]);
            let variable = &mut file.variables[var.index()];
            variable.lower = variable.lower.max(values().fold(INF, f64::min));
            variable.upper = variable.upper.min(values().fold(-INF, f64::max));
        }
        let mut writer = Writer { file: &mut file, vars };
        match style {
            Style::Hull { weights } => writer.hull(&pieces, weights),
            Style::BigM { weights } => writer.big_m(&pieces, weights),
            Style::CopiedWeights => writer.copied_weights(&pieces),
            Style::Strip => writer.strip(&pieces),
            Style::Lines { set, side } => writer.lines(&pieces, set, side),
        }
    }
    file
}

fn column(file: &mut Model, lower: f64, upper: f64) -> Var {
    file.add_variable(Variable::continuous(format!("c{}", file.variables.len()), lower, upper))
}

pub fn binary(file: &mut Model) -> Var {
    file.add_variable(Variable::integer(format!("b{}", file.variables.len()), 0.0, 1.0))
}

pub fn constrain(file: &mut Model, mut terms: Terms, lower: f64, upper: f64) {
    terms.retain(|term| term.1 != 0.0);
    if !terms.is_empty() {
        file.rows.push(Row::new(format!("w{}", file.rows.len()), terms, lower, upper));
    }
}

fn ones(vars: &[Var]) -> Terms {
    vars.iter().map(|&var| (var, 1.0)).collect()
}

/// `terms + constant` is zero, or at most zero.
struct Statement {
    terms: Terms,
    constant: f64,
    is_equation: bool,
}

/// The coefficients and constant of the affine function of the inputs with these corner values.
fn plane(piece: &Simplex, value: impl Fn(usize) -> f64) -> (Vec<f64>, f64) {
    let step = |k: usize, axis: usize| piece[k][axis] - piece[0][axis];
    let rise = |k: usize| value(k) - value(0);
    let slopes = if piece.len() == 2 {
        vec![rise(1) / step(1, 0)]
    } else {
        let turn = step(1, 0) * step(2, 1) - step(1, 1) * step(2, 0);
        let first = rise(1) * step(2, 1) - rise(2) * step(1, 1);
        vec![first / turn, (rise(2) * step(1, 0) - rise(1) * step(2, 0)) / turn]
    };
    let constant = value(0) - slopes.iter().zip(&piece[0]).map(|(a, x)| a * x).sum::<f64>();
    (slopes, constant)
}

struct Writer<'a> {
    file: &'a mut Model,
    /// The inputs, then the output.
    vars: Vec<Var>,
}

impl Writer<'_> {
    fn picks(&mut self, count: usize) -> Vec<Var> {
        let picks: Vec<Var> = (0..count).map(|_| binary(self.file)).collect();
        constrain(self.file, ones(&picks), 1.0, 1.0);
        picks
    }

    /// That `vars` lie on the piece, and the weights that this takes.
    fn on_piece(
        &mut self,
        piece: &Simplex,
        vars: &[Var],
        weights: bool,
    ) -> (Vec<Statement>, Vec<Var>) {
        let inputs = vars.len() - 1;
        let (slopes, constant) = plane(piece, |k| piece[k][inputs]);
        let terms = vars.iter().copied().zip(slopes.into_iter().chain([-1.0])).collect();
        let mut said = vec![Statement { terms, constant, is_equation: true }];
        if !weights {
            for corner in 0..piece.len() {
                let (slopes, constant) = plane(piece, |k| -f64::from(k == corner));
                let terms = vars.iter().copied().zip(slopes).collect();
                said.push(Statement { terms, constant, is_equation: false });
            }
            return (said, Vec::new());
        }
        let weights: Vec<Var> = piece.iter().map(|_| column(self.file, 0.0, 1.0)).collect();
        said.push(Statement { terms: ones(&weights), constant: -1.0, is_equation: true });
        for (axis, &input) in vars[..inputs].iter().enumerate() {
            let mix = weights.iter().zip(piece).map(|(&weight, corner)| (weight, corner[axis]));
            let terms = mix.chain([(input, -1.0)]).collect();
            said.push(Statement { terms, constant: 0.0, is_equation: true });
        }
        (said, weights)
    }

    fn hull(&mut self, pieces: &[Simplex], weights: bool) {
        let mut sums: Vec<Terms> = self.vars.iter().map(|&var| vec![(var, -1.0)]).collect();
        for (piece, pick) in pieces.iter().zip(self.picks(pieces.len())) {
            let mut copies = Vec::new();
            for (sum, &var) in sums.iter_mut().zip(&self.vars) {
                let &Variable { lower, upper, .. } = self.file.variable(var);
                let copy = column(self.file, lower.min(0.0), upper.max(0.0));
                constrain(self.file, vec![(copy, 1.0), (pick, -lower)], 0.0, INF);
                constrain(self.file, vec![(copy, 1.0), (pick, -upper)], -INF, 0.0);
                sum.push((copy, 1.0));
                copies.push(copy);
            }
            let (said, weights) = self.on_piece(piece, &copies, weights);
            for Statement { mut terms, constant, is_equation } in said {
                terms.push((pick, constant));
                constrain(self.file, terms, if is_equation { 0.0 } else { -INF }, 0.0);
            }
            for weight in weights {
                constrain(self.file, vec![(weight, 1.0), (pick, -1.0)], -INF, 0.0);
            }
        }
        sums.into_iter().for_each(|sum| constrain(self.file, sum, 0.0, 0.0));
    }

    fn big_m(&mut self, pieces: &[Simplex], weights: bool) {
        for (piece, pick) in pieces.iter().zip(self.picks(pieces.len())) {
            for said in self.on_piece(piece, &self.vars.clone(), weights).0 {
                for sign in [1.0, -1.0].into_iter().take(1 + usize::from(said.is_equation)) {
                    let mut terms: Terms = said.terms.iter().map(|&(v, a)| (v, sign * a)).collect();
                    let most = |&(var, a): &(Var, f64)| {
                        let variable = self.file.variable(var);
                        f64::max(a * variable.lower, a * variable.upper)
                    };
                    let limit: f64 = terms.iter().map(most).sum();
                    terms.push((pick, limit + sign * said.constant));
                    constrain(self.file, terms, -INF, limit);
                }
            }
        }
    }

    fn copied_weights(&mut self, pieces: &[Simplex]) {
        let mut points: Simplex = pieces.concat();
        points.sort_by(|a, b| a.partial_cmp(b).unwrap());
        points.dedup();
        let weights: Vec<Var> = points.iter().map(|_| column(self.file, 0.0, 1.0)).collect();
        constrain(self.file, ones(&weights), 1.0, 1.0);
        for (axis, &var) in self.vars.iter().enumerate() {
            let mix = weights.iter().zip(&points).map(|(&weight, point)| (weight, point[axis]));
            constrain(self.file, mix.chain([(var, -1.0)]).collect(), 0.0, 0.0);
        }
        let picks = self.picks(pieces.len());
        for (point, weight) in points.iter().zip(weights) {
            let rest = column(self.file, 0.0, 1.0);
            let (mut sum, mut limit) = (vec![(weight, -1.0), (rest, 1.0)], vec![(rest, 1.0)]);
            for (_, &pick) in pieces.iter().zip(&picks).filter(|it| !it.0.contains(point)) {
                let copy = column(self.file, 0.0, 1.0);
                constrain(self.file, vec![(copy, 1.0)], -INF, 0.0);
                constrain(self.file, vec![(copy, 1.0), (pick, -1.0)], -INF, 0.0);
                sum.push((copy, 1.0));
                limit.push((pick, 1.0));
            }
            constrain(self.file, sum, 0.0, 0.0);
            constrain(self.file, limit, -INF, 1.0);
        }
    }

    /// For a grid that is one cell wide.
    fn strip(&mut self, pieces: &[Simplex]) {
        let mut sums: Vec<Terms> = self.vars.iter().map(|&var| vec![(var, 1.0)]).collect();
        let mut exit = None;
        for piece in pieces {
            let shares = [0; 2].map(|_| column(self.file, 0.0, 1.0));
            if let Some(exit) = exit.replace(shares[1]) {
                let entered = binary(self.file);
                constrain(self.file, vec![(entered, 1.0), (exit, -1.0)], -INF, 0.0);
                constrain(self.file, [ones(&shares), vec![(entered, -1.0)]].concat(), -INF, 0.0);
            } else {
                constrain(self.file, ones(&shares), -INF, 1.0);
            }
            for (axis, sum) in sums.iter_mut().enumerate() {
                sum.extend([1, 2].map(|k| (shares[k - 1], piece[0][axis] - piece[k][axis])));
            }
        }
        for (sum, &start) in sums.into_iter().zip(&pieces[0][0]) {
            constrain(self.file, sum, start, start);
        }
    }

    /// Each M is the most by which the graph misses the line, so the output needs no bounds.
    fn lines(&mut self, pieces: &[Simplex], set: bool, side: i8) {
        let (x, z, picks) = (self.vars[0], self.vars[1], self.picks(pieces.len()));
        self.file.variables[z.index()] = Variable::free(&self.file.variable(z).name);
        if set {
            picks.iter().for_each(|pick| self.file.variables[pick.index()].integer = false);
            let name = format!("s{}", self.file.sets.len());
            self.file.sets.push(Set { name, kind: SetKind::Sos1, members: picks.clone() });
        }
        for (piece, pick) in pieces.iter().zip(picks) {
            let (slopes, constant) = plane(piece, |k| piece[k][1]);
            for sign in [1, -1].into_iter().filter(|&sign| sign != side).map(f64::from) {
                let miss = |point: &Vec<f64>| sign * (point[1] - slopes[0] * point[0] - constant);
                let most = pieces.iter().flatten().map(miss).fold(0.0, f64::max);
                let terms = vec![(z, sign), (x, -sign * slopes[0]), (pick, most)];
                constrain(self.file, terms, -INF, sign * constant + most);
            }
        }
    }
}

/// Writes a model's functions in a formulation whose every constant is multiplied by `switch`.
pub fn switched(model: &Model, formulation: Formulation, switch: Var) -> Model {
    let mut file = Model { zigzags: Vec::new(), ..formulate(model, formulation).unwrap().model };
    for row in file.rows.split_off(model.rows.len()) {
        let side = if row.upper.is_finite() { row.upper } else { row.lower };
        let terms = [row.terms, vec![(switch, -side)]].concat();
        constrain(&mut file, terms, row.lower - side, row.upper - side);
    }
    if formulation == Formulation::Inc {
        for k in model.variables.len()..file.variables.len() {
            if !file.variables[k].integer {
                let full = file.variables[k].upper;
                constrain(&mut file, vec![(Var::new(k), 1.0), (switch, -full)], -INF, 0.0);
            }
        }
    }
    file
}

/// Replaces each SOS2 set of weights by a binary per neighbouring pair, of which at most one is set.
pub fn without_sets(mut file: Model) -> Model {
    for set in std::mem::take(&mut file.sets) {
        let pairs: Vec<Var> = set.members[1..].iter().map(|_| binary(&mut file)).collect();
        constrain(&mut file, ones(&pairs), -INF, 1.0);
        for (k, member) in set.members.into_iter().enumerate() {
            let near = ones(&pairs[k.saturating_sub(1)..pairs.len().min(k + 1)]);
            constrain(&mut file, [near, vec![(member, -1.0)]].concat(), 0.0, INF);
        }
    }
    file
}

/// A model of one curve without its middle segment: a set of weights for each part, summing to a
/// binary of its own. Those sum to `switch`, or to one.
pub fn in_two_parts(model: &Model, switch: Option<Var>) -> Model {
    let mut file = Model { functions: Vec::new(), ..model.clone() };
    let Shape::Curve(x, curve) = &model.functions[0].shape else { panic!("not a curve") };
    let mut sums = [*x, model.functions[0].output].map(|var| vec![(var, -1.0)]);
    let mut choice: Terms = switch.map(|switch| (switch, -1.0)).into_iter().collect();
    let count = curve.values().len();
    for part in [0..count / 2, count / 2..count] {
        let members: Vec<Var> = part.clone().map(|_| column(&mut file, 0.0, 1.0)).collect();
        for (sum, axis) in sums.iter_mut().zip([curve.breakpoints(), curve.values()]) {
            sum.extend(members.iter().copied().zip(axis[part.clone()].iter().copied()));
        }
        let pick = binary(&mut file);
        constrain(&mut file, [ones(&members), vec![(pick, -1.0)]].concat(), 0.0, 0.0);
        choice.push((pick, 1.0));
        file.sets.push(Set { name: format!("s{}", part.start), kind: SetKind::Sos2, members });
    }
    let total = f64::from(switch.is_none());
    constrain(&mut file, choice, total, total);
    sums.into_iter().for_each(|sum| constrain(&mut file, sum, 0.0, 0.0));
    file
}
