//! Modelling and solving through the public API.

use std::f64::consts::TAU;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use breakline::{
    Branching, Curve, Error, Event, Expression, Formulation, Model, Settings, Solution, Status,
    Surface, Triangulation, linspace,
};

use crate::support::{Folder, assert_close, endless, wavy};

type Tested = Result<(), Error>;

/// The values that the tests of the authors' package, PiecewiseLinearOpt.jl, expect.
#[test]
fn the_sampled_sine_has_the_authors_optima_in_every_formulation() -> Tested {
    for &formulation in Formulation::ALL {
        let mut model = Model::new();
        let x = model.variable("x", ..);
        let sine = Curve::sample(linspace(1.0, TAU, 8), f64::sin);
        let z = model.curve(x, sine.formulation(formulation))?;
        model.maximize(z)?;
        let free = model.solve()?;
        model.constrain(x.at_most(1.5 * z))?;
        let cut = model.solve()?;
        for (solution, expected) in [(free, [1.75474, 0.98313]), (cut, [1.36495, 0.90997])] {
            assert_eq!(solution.functions(), usize::from(formulation == Formulation::Native));
            assert_close(solution.value(x)?, expected[0]);
            assert_close(solution.value(z)?, expected[1]);
        }
    }
    Ok(())
}

#[test]
fn operators_do_arithmetic() -> Tested {
    let mut model = Model::new();
    let (x, y) = (model.variable("x", 2..=2), model.variable("y", 5..=5));
    let mut sum = 1.0 - (x - 3.0 * y) / 2.0 + -x * 4.0;
    sum -= &sum * 0.5 + y - 1;
    sum += [x, y, x].iter().sum::<Expression>();
    model.maximize(&sum)?;
    let solution = model.solve()?;
    assert_eq!([solution.value(sum)?, solution.objective()?], [4.75; 2]);
    Ok(())
}

#[test]
fn a_jump_allows_nothing_between_and_a_ray_goes_on() -> Tested {
    let mut model = Model::new();
    let x = model.variable("x", ..);
    let z = model.curve(x, Curve::new([0, 1, 1, 2], [0, 1, 5, 6]).slope_after(2.0))?;
    let floor = model.constrain(z.at_least(3))?;
    model.minimize(z)?;
    assert_close(model.solve()?.objective()?, 5.0);
    model.set_constraint(floor, z.at_least(106))?;
    assert_close(model.solve()?.value(x)?, 52.0);
    model.maximize(z)?;
    assert_eq!(model.solve()?.status(), Status::Unbounded);
    model.set_bounds(x, ..=3)?;
    assert_eq!(model.solve()?.status(), Status::Infeasible);
    Ok(())
}

#[test]
fn functions_take_expressions_and_follow_their_triangulation() -> Tested {
    let product = || Surface::sample([0, 1], [0, 1], |x, y| x * y);
    let ridge = Surface::sample([0, 1], [0, 1], |x, y| (x + y - 1.0).abs());
    for (surface, centre) in [
        (product().triangulation(Triangulation::Upper), 0.5),
        (product().triangulation(Triangulation::Lower), 0.0),
        (Surface::new([0, 1], [0, 1], [[1, 0], [0, 1]]), 1.0),
        (ridge, 0.0),
    ] {
        let mut model = Model::new();
        let x = model.variable("x", 1..=1);
        let z = model.surface(x / 2.0, 1.5 - x, surface)?;
        assert_close(model.solve()?.value(z)?, centre);
    }
    Ok(())
}

#[test]
fn an_approximated_curve_is_within_its_tolerance() -> Tested {
    let mut model = Model::new();
    let x = model.variable("x", ..);
    let z = model.curve(x, Curve::approximate(0.0..=10.0, 1e-4, |x| x * x.sin()))?;
    model.maximize(z)?;
    // x sin x peaks where tan x = -x.
    let found = model.solve_with(&Settings::new().gap(0.0))?.objective()?;
    assert!((found - 7.916_727_37).abs() <= 1e-4, "{found}");
    Ok(())
}

#[test]
fn sets_indicators_and_semicontinuous_variables_bind() -> Tested {
    let mut model = Model::new();
    let [a, b, c] = [(); 3].map(|()| model.variable("x", 0..=1));
    model.maximize(3.0 * a + b + 2.0 * c)?;
    model.sos2([a, b, c])?;
    assert_close(model.solve()?.objective()?, 4.0);
    model.sos1([a, b])?;
    assert_close(model.solve()?.objective()?, 3.0);

    let mut model = Model::new();
    let (x, lot) = (model.variable("x", ..), model.integer("lot", 5..=9));
    let on = model.binary("on");
    model.allow_zero(lot)?;
    model.constrain(lot.at_most(4.5))?;
    model.constrain(x.at_most(7).when(on, true))?;
    model.constrain(x.within(0..=2).when(on, false))?;
    model.maximize(x + lot - 4.0 * on)?;
    let solution = model.solve()?;
    assert_close(solution.objective()?, 3.0);
    assert_eq!(model.check(solution.values())?, []);
    assert_eq!(model.check([(x, 7.0), (lot, 3.0), (on, 0.0)])?.len(), 2);
    Ok(())
}

#[test]
fn an_encoding_or_a_cover_keeps_the_weights_on_one_piece() -> Tested {
    for embedded in [true, false] {
        let mut model = Model::new();
        let w = [(); 4].map(|()| model.variable("w", ..));
        let integers = if embedded {
            model.embedding(&w, &[[0, 0], [1, 0], [1, 1]])?
        } else {
            let levels = [[vec![2], vec![0]], [vec![3], vec![0, 1]]];
            model.independent_branching(&w, &[[0, 1], [1, 2], [2, 3]], &levels)?
        };
        model.constrain((w[1] + 2.0 * w[2] + 3.0 * w[3]).equals(1.5))?;
        model.minimize(4.0 * w[1] + 7.0 * w[2] + 9.0 * w[3])?;
        let solution = model.solve()?;
        assert_close(solution.objective()?, 5.5);
        assert_close(solution.value(integers[0])?, 1.0);
        assert_close(solution.value(integers[1])?, 0.0);
        assert_eq!(solution.functions(), 0);
        assert_close(model.solve_with(&Settings::new().relax(true))?.objective()?, 4.5);
    }
    Ok(())
}

#[test]
fn duals_are_rates_of_change() -> Tested {
    let mut model = Model::new();
    let (x, y) = (model.variable("x", 0..=3), model.variable("y", 0..));
    let capacity = model.constrain((x + 2.0 * y).at_most(10))?;
    let slack = model.constrain(y.at_most(100))?;
    model.maximize(4.0 * x + 3.0 * y)?;
    let solution = model.solve_with(&Settings::new().duals(true))?;
    assert_close(solution.dual(capacity)?, 1.5);
    assert_close(solution.dual(slack)?, 0.0);
    assert_close(solution.reduced_cost(x)?, 2.5);
    Ok(())
}

#[test]
fn incumbents_come_in_the_users_own_variables() -> Tested {
    let folder = Folder::new();
    wavy(12).write(folder.path("rows.mps"), Formulation::Zzi)?;
    let plain = Settings::new().formulation(Formulation::Zzi).branching(Branching::Plain);
    let detected = Model::read(folder.path("rows.mps"))?;
    for (model, settings, functions) in [(detected, Settings::new(), 12), (wavy(12), plain, 0)] {
        let mut objectives = Vec::new();
        let solution = model.solve_observed(&settings, |event| {
            if let Event::Incumbent(found) = event {
                let values = model.variables().map(|(_, x)| (x, found.value(x).unwrap()));
                assert_eq!(model.check(values).unwrap(), []);
                objectives.extend(found.progress().objective);
            }
            ControlFlow::Continue(())
        })?;
        assert_eq!(solution.functions(), functions);
        assert!(objectives.is_sorted_by(|earlier, later| earlier > later));
        assert_close(*objectives.last().unwrap(), solution.objective()?);
    }
    Ok(())
}

#[test]
fn an_observer_or_a_flag_cancels_the_search() -> Tested {
    let (model, settings) = (endless(), Settings::new().time_limit(Duration::from_secs(60)));
    let first = model.solve_observed(&settings, |event| match event {
        Event::Incumbent(_) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    })?;
    assert_eq!(first.status(), Status::Interrupted);
    assert_eq!(model.check(first.values())?, []);
    let flagged = model.solve_with(&settings.interrupt(Arc::new(AtomicBool::new(true))))?;
    assert_eq!(flagged.status(), Status::Interrupted);
    Ok(())
}

#[test]
fn a_partial_start_is_completed() -> Tested {
    let model = endless();
    let good = model.solve_with(&Settings::new().node_limit(3000).threads(1))?;
    let picks = good.values().take(60);
    let restarted = model.solve_with(&Settings::new().node_limit(1).start(picks))?;
    assert!(restarted.objective()? <= good.objective()? + 1e-6);
    Ok(())
}

#[test]
fn models_and_solutions_go_through_files() -> Tested {
    let (folder, model) = (Folder::new(), wavy(6));
    let solution = model.solve()?;
    model.write_solution(folder.path("best.sol"), &solution)?;
    model.write(folder.path("model.json.gz"), Formulation::Native)?;
    let copy = Model::read(folder.path("model.json.gz"))?;
    assert_eq!(copy.check(copy.read_solution(folder.path("best.sol"))?)?, []);
    let again = copy.solve()?;
    for (name, variable) in model.variables() {
        assert_close(again.value(copy.find_variable(name).unwrap())?, solution.value(variable)?);
    }
    Ok(())
}

#[test]
fn names_are_made_distinct() {
    let mut model = Model::new();
    let variables = ["x", "x_2", "x", ""].map(|name| model.variable(name, ..));
    let names: Vec<_> = model.variables().map(|(name, _)| name).collect();
    assert_eq!(names, ["x", "x_2", "x_2_2", "_3"]);
    assert!(names.iter().map(|name| model.find_variable(name).unwrap()).eq(variables));
}

#[test]
fn models_settings_and_solutions_cross_threads() {
    let (model, settings) = (wavy(6), Settings::new());
    let solve = || -> Result<Solution, Error> { model.solve_with(&settings) };
    let there = std::thread::scope(|scope| scope.spawn(solve).join().unwrap());
    assert_eq!(there.unwrap().objective(), solve().unwrap().objective());
}

#[test]
fn an_empty_model_is_optimal_at_its_constant() -> Tested {
    let mut model = Model::new();
    model.minimize(7)?;
    assert_eq!(model.solve()?.objective()?, 7.0);
    model.constrain(Expression::from(1).at_most(0))?;
    assert_eq!(model.solve()?.status(), Status::Infeasible);
    Ok(())
}
