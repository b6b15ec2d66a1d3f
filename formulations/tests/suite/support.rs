//! Seeded functions, and disguises for models.

use breakline_model::{Curve, Formulation, Function, Model, Surface, Triangulation, Var, Variable};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Every formulation that can write a function of this many inputs.
pub fn formulations(inputs: usize) -> impl Iterator<Item = Formulation> {
    let writes = move |&form: &Formulation| {
        form != Formulation::Native && (inputs == 1 || form != Formulation::Inc)
    };
    Formulation::ALL.iter().copied().filter(writes)
}

/// Whole breakpoints a power of two apart, so that slopes are exact. The first is at most zero.
fn axis(rng: &mut impl Rng, segments: usize) -> Vec<f64> {
    let first = f64::from(rng.random_range(-4..=0));
    let next = |&at: &f64| Some(at + f64::from(1 << rng.random_range(0..3)));
    std::iter::successors(Some(first), next).take(segments + 1).collect()
}

fn heights(rng: &mut impl Rng, count: usize) -> Vec<f64> {
    (0..count).map(|_| f64::from(rng.random_range(-9..=9))).collect()
}

pub fn random_curve(rng: &mut impl Rng, segments: usize) -> Curve {
    Curve::new(axis(rng, segments), heights(rng, segments + 1)).unwrap()
}

/// A curve on which about a third of the breakpoints repeat, each time with another value.
pub fn random_jumps(rng: &mut impl Rng, segments: usize) -> Curve {
    let (mut breakpoints, mut values) = (Vec::new(), Vec::new());
    for (at, mut height) in axis(rng, segments).into_iter().zip(heights(rng, segments + 1)) {
        for _ in 0..[1, 1, 1, 1, 2, 2, 3][rng.random_range(0..7)] {
            breakpoints.push(at);
            values.push(height);
            height += f64::from(rng.random_range(1..5));
        }
    }
    Curve::new(breakpoints, values).unwrap()
}

pub fn random_surface(rng: &mut impl Rng, cells: [usize; 2]) -> Surface {
    let rule = match rng.random_range(0..4) {
        0 => Triangulation::K1,
        1 => Triangulation::UnionJack,
        _ => Triangulation::Random(rng.random()),
    };
    let axes = cells.map(|count| axis(rng, count));
    Surface::new(axes, heights(rng, (cells[0] + 1) * (cells[1] + 1)), rule).unwrap()
}

/// The model `z = f(x)`, with `x` within bounds that do not bind.
pub fn curve_model(curve: Curve) -> Model {
    let mut model = Model::default();
    let x = model.add_variable(Variable::continuous("x", -1e6, 1e6));
    let z = model.add_variable(Variable::free("z"));
    model.functions.push(Function::curve("f", x, z, curve));
    model
}

/// A model without functions in another order, its rows multiplied by factors of either sign and
/// its continuous columns from position `first_scaled` on in other units. Names stay.
pub fn disguised(model: &Model, first_scaled: usize, rng: &mut impl Rng) -> Model {
    let count = model.variables.len();
    let mut places: Vec<usize> = (0..count).collect();
    places.shuffle(rng);
    let mut disguised = Model { zigzags: Vec::new(), ..model.clone() };
    let mut units = vec![1.0; count];
    for (k, variable) in model.variables.iter().enumerate() {
        if k >= first_scaled && !variable.integer {
            units[k] = rng.random_range(0.5..4.0);
        }
        let (lower, upper) = (variable.lower / units[k], variable.upper / units[k]);
        disguised.variables[places[k]] = Variable { lower, upper, ..variable.clone() };
    }
    let convert = |terms: &mut Vec<(Var, f64)>, factor: f64| {
        for (var, a) in terms.iter_mut() {
            (*var, *a) = (Var::new(places[var.index()]), *a * units[var.index()] * factor);
        }
        terms.sort_by_key(|term| term.0);
    };
    convert(&mut disguised.objective.terms, 1.0);
    for row in &mut disguised.rows {
        let factor = 10f64.powf(rng.random_range(-1.5..1.5)) * [-1.0, 1.0][rng.random_range(0..2)];
        convert(&mut row.terms, factor);
        let [a, b] = [row.lower * factor, row.upper * factor];
        (row.lower, row.upper) = (a.min(b), a.max(b));
    }
    for member in disguised.sets.iter_mut().flat_map(|set| &mut set.members) {
        *member = Var::new(places[member.index()]);
    }
    disguised.rows.shuffle(rng);
    disguised.sets.shuffle(rng);
    disguised
}
