//! Products that share their inputs: bundles, and the search along slopes.

use std::sync::Arc;
use std::time::Instant;

use breakline_model::{
    Curve, FEASIBILITY, Function, Model, Row, Surface, Triangulation, Var, Variable, check,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::search;
use super::structures::one_thread;
use crate::Status;
use crate::local::Slopes;
use crate::problem::{Blocks, Problem};
use crate::relaxation::Relaxation;
use crate::stop::Stop;

const INF: f64 = f64::INFINITY;

/// Pools that each blend three feeds for four products, which limit what they take and its sulphur.
/// Every `swapped`th grid has its flow first.
fn pools(count: usize, swapped: usize) -> Model {
    let (mut random, mut model) = (ChaCha8Rng::seed_from_u64(1), Model::default());
    model
        .rows
        .extend((0..8).map(|row| Row::new("", Vec::new(), -INF, if row < 4 { 30.0 } else { 0.0 })));
    for _ in 0..count {
        let shares = [(); 3].map(|()| model.add_variable(Variable::continuous("", 0.0, 1.0)));
        model.rows.push(Row::new("", shares.map(|share| (share, 1.0)).to_vec(), 1.0, 1.0));
        for product in 0..4 {
            let flow = model.add_variable(Variable::continuous("", 0.0, 8.0));
            let mut parts = vec![(flow, -1.0)];
            for (&share, sulphur) in shares.iter().zip([-1.0, 0.5, 2.0]) {
                let part = model.add_variable(Variable::free(""));
                let (mut inputs, mut axes) =
                    ([share, flow], [vec![0.0, 0.5, 1.0], vec![0.0, 4.0, 8.0]]);
                if (model.functions.len() + 1).is_multiple_of(swapped) {
                    inputs.reverse();
                    axes.reverse();
                }
                let values = vec![0.0, 0.0, 0.0, 0.0, 2.0, 4.0, 0.0, 4.0, 8.0];
                let surface = Surface::new(axes, values, Triangulation::K1).unwrap();
                model.functions.push(Function::surface("", inputs, part, surface));
                model.objective.terms.push((part, random.random_range(-3.0..0.0) - 2.0 * sulphur));
                model.rows[product].terms.push((part, 1.0));
                model.rows[4 + product]
                    .terms
                    .push((part, sulphur + random.random_range(-0.5..0.5)));
                parts.push((part, 1.0));
            }
            model.rows.push(Row::new("", parts, 0.0, 0.0));
        }
    }
    model
}

/// The best values that the slopes alone lead to, and the LP's bound.
fn along_slopes(model: &Model) -> (Vec<f64>, f64) {
    let stop = Stop::new(&one_thread(1, 0), Instant::now());
    let problem = Arc::new(Problem::new(model, Blocks::Tightened, false).unwrap());
    let mut root = Relaxation::new(problem.clone(), &stop);
    root.solve(INF, u64::MAX);
    let duals = (0..problem.sides.len()).map(|row| root.lp.dual(row)).collect();
    let mut projection = root.values().to_vec();
    problem.put_on_choices(&mut projection);
    let mut slopes = Slopes::new(problem, [&projection; 2], &duals);
    let mut values =
        slopes.advance(20_000_000, &stop, &mut ChaCha8Rng::seed_from_u64(0)).0.unwrap();
    values.truncate(model.variables.len());
    assert_eq!(check(model, &values, FEASIBILITY), []);
    (values, root.bound())
}

#[test]
#[ignore = "slow unless optimised"]
fn bundles_of_products_give_a_good_solution_before_any_branch() {
    let outcome = search(&pools(6, 0), &one_thread(1, 6));
    assert!(
        outcome.objective.unwrap() < 0.7 * outcome.bound.unwrap(),
        "{:?}",
        (outcome.objective, outcome.bound)
    );
}

#[test]
#[ignore = "slow unless optimised"]
fn slopes_come_near_the_trees_optimum_whichever_input_is_first() {
    for swapped in [0, 1, 2] {
        let model = pools(2, swapped);
        let outcome = search(&model, &one_thread(100_000, 0));
        assert_eq!(outcome.status, Status::Optimal);
        let found = model.objective.value(&along_slopes(&model).0);
        assert!(
            found < 0.97 * outcome.objective.unwrap(),
            "{found} beside {:?}",
            outcome.objective
        );
    }
}

#[test]
fn slopes_pass_through_curves_of_outputs_integers_and_variables_without_bounds() {
    let mut model = pools(6, 5);
    let [bonus, toll] = [(); 2].map(|()| model.add_variable(Variable::free("")));
    let is_open =
        model.add_variable(Variable { integer: true, ..Variable::continuous("", 0.0, 1.0) });
    let part: Var = model.functions[0].output;
    let curve = Curve::new(vec![0.0, 1.0, 6.0], vec![0.0, 0.5, 1.0]).unwrap();
    model.functions.push(Function::curve("", part, toll, curve));
    model.objective.terms.extend([(bonus, -1.0), (toll, 1.0), (is_open, 0.1)]);
    model.rows.push(Row::new("", vec![(bonus, 1.0), (part, -1.0), (is_open, -3.0)], -INF, 0.0));
    let (values, bound) = along_slopes(&model);
    assert!(
        model.objective.value(&values) < 0.9 * bound,
        "{} beside {bound}",
        model.objective.value(&values)
    );
    assert!(values[bonus.index()] >= 3.0 - FEASIBILITY);
}
