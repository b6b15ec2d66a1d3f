//! Structures that the search must see: chains and layers.

use breakline_model::{Curve, Function, Model, Row, Var, Variable};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::search;
use super::witness::{STATE, State};
use crate::decomposition::{Layers, Room};
use crate::domain::Domain;
use crate::numerics::interval::Interval;
use crate::problem::{Blocks, Problem};
use crate::{Settings, Status};

const INF: f64 = f64::INFINITY;
const INPUTS: usize = 5;
const STEPS: usize = 5;

fn on_lattice(point: usize, input: usize) -> f64 {
    (point / STEPS.pow(input as u32) % STEPS) as f64 / 2.0 - 1.0
}

pub fn one_thread(node_limit: u64, haste: u32) -> Settings {
    STATE.set(State::default());
    STATE.with_borrow_mut(|state| state.haste = haste);
    Settings { threads: Some(1), node_limit: Some(node_limit), ..Settings::default() }
}

#[test]
fn the_root_of_one_item_with_set_ups_and_discounts_is_that_of_dynamic_programming() {
    const PERIODS: usize = 9;
    for seed in 0..8 {
        let (mut random, mut model) = (ChaCha8Rng::seed_from_u64(seed), Model::default());
        let needs: Vec<f64> =
            (0..PERIODS).map(|_| f64::from(random.random_range(0..9)) * 13.7).collect();
        let curve =
            Curve::new(vec![0.0, 100.0, 250.0, 1000.0], vec![0.0, 700.0, 1450.0, 4450.0]).unwrap();
        let (charge, mut before) = (random.random_range(100.0..600.0), None);
        for &need in &needs {
            let [amount, stock] =
                [(); 2].map(|()| model.add_variable(Variable::continuous("", 0.0, 1000.0)));
            let [cost, setup] = [Variable::free(""), Variable::integer("", 0.0, 1.0)]
                .map(|it| model.add_variable(it));
            model.functions.push(Function::curve("", amount, cost, curve.clone()));
            model.objective.terms.extend([(cost, 1.0), (setup, charge), (stock, 2.0)]);
            let terms =
                [(amount, 1.0), (stock, -1.0)].into_iter().chain(before.replace((stock, 1.0)));
            model.rows.push(Row::new("", terms.collect(), need, need));
            model.rows.push(Row::new("", vec![(amount, 1.0), (setup, -1000.0)], -INF, 0.0));
        }
        // With concave costs, each lot covers whole periods (Wagner and Whitin 1958).
        let mut best = vec![0.0];
        for end in 1..=PERIODS {
            let from = |start: usize| {
                let lot: f64 = needs[start..end].iter().sum();
                let held: f64 = needs[start..end]
                    .iter()
                    .zip(0..)
                    .map(|(need, k)| 2.0 * need * f64::from(k))
                    .sum();
                best[start] + held + curve.evaluate(lot) + if lot > 0.0 { charge } else { 0.0 }
            };
            best.push((0..end).map(from).fold(INF, f64::min));
        }
        let outcome = search(&model, &one_thread(1, 0));
        assert_eq!(outcome.status, Status::Optimal, "seed {seed}");
        assert!((outcome.objective.unwrap() / best[PERIODS] - 1.0).abs() < 1e-4, "seed {seed}");
    }
}

/// A network of two layers over five inputs, with its values on a lattice. Its curves bend both
/// ways, and some jump.
fn network(seed: u64) -> (Model, Vec<f64>) {
    let (mut random, mut model) = (ChaCha8Rng::seed_from_u64(seed), Model::default());
    let along = |input: usize| {
        let value = |point: usize| on_lattice(point, input);
        (
            model.add_variable(Variable::continuous("", -1.0, 1.0)),
            (0..STEPS.pow(INPUTS as u32)).map(value).collect(),
        )
    };
    let mut layer: Vec<(Var, Vec<f64>)> = (0..INPUTS).map(along).collect();
    let mut combine = |layer: &[(Var, Vec<f64>)]| {
        let terms: Vec<(Var, f64)> =
            layer.iter().map(|unit| (unit.0, random.random_range(-1.0..1.0))).collect();
        let at =
            |point: usize| terms.iter().zip(layer).map(|(term, unit)| term.1 * unit.1[point]).sum();
        ((0..layer[0].1.len()).map(at).collect::<Vec<f64>>(), terms)
    };
    for _ in 0..2 {
        let unit = |index: usize| {
            let ((sums, mut terms), [sum, output]) =
                (combine(&layer), [(); 2].map(|()| model.add_variable(Variable::free(""))));
            let curve = match index % 4 {
                0 => Curve::new(vec![-90.0, -1.0, 0.5, 90.0], vec![-1.0, -1.0, 1.0, 1.0]),
                1 => Curve::new(vec![-90.0, 0.3, 0.3, 90.0], vec![0.0, 0.0, 0.2, 45.0]),
                _ => Curve::new(vec![-90.0, 0.0, 90.0], vec![0.0, 0.0, 90.0]),
            };
            let curve = curve.unwrap();
            let values = sums.iter().map(|&sum| curve.evaluate(sum)).collect();
            terms.push((sum, -1.0));
            model.rows.push(Row::new("", terms, 0.0, 0.0));
            model.functions.push(Function::curve("", sum, output, curve));
            (output, values)
        };
        layer = (0..12).map(unit).collect();
    }
    let (objectives, terms) = combine(&layer);
    model.objective.terms = terms;
    (model, objectives)
}

#[test]
fn no_point_of_a_box_is_below_its_bound_and_a_lone_point_is_on_it() {
    for seed in 0..4 {
        let ((model, values), mut random) = (network(seed), ChaCha8Rng::seed_from_u64(seed));
        let problem = Problem::new(&model, Blocks::Tightened, false).unwrap();
        let (layers, mut room) =
            (Layers::of(&Domain::new(problem.into())).unwrap(), Room::default());
        for (point, value) in values.into_iter().enumerate() {
            let reach = [0.0, 0.01, 0.2, 1.0][point % 4];
            let around = |input: usize| {
                let [down, up] = [-reach, reach]
                    .map(|step| on_lattice(point, input) + step * random.random::<f64>());
                Interval::between(down.max(-1.0), up.min(1.0))
            };
            let bound = layers.bound(&Vec::from_iter((0..INPUTS).map(around)), &mut room);
            assert!(
                bound <= value && (reach > 0.0 || bound > value - 1e-4),
                "seed {seed}: {bound} for {value}"
            );
        }
    }
}

#[test]
#[ignore = "slow unless optimised"]
fn boxes_bound_a_network_from_below_and_far_better_than_its_lp() {
    for seed in 0..4 {
        let (model, values) = network(seed);
        let sampled = values.into_iter().fold(INF, f64::min);
        let outcome = search(&model, &one_thread(80, 9));
        let [root, bound, found] =
            [outcome.root_bound, outcome.bound, outcome.objective].map(Option::unwrap);
        assert!(bound <= sampled + 1e-9, "seed {seed}: {bound} is beyond {sampled}");
        assert!(found - bound < 0.2 * (found - root), "seed {seed}: {root}, {bound}, {found}");
    }
}
