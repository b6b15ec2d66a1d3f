//! Duals of models that are not linear, against finite differences of the optimum.

use breakline::{
    Curve, Error, Expression, Formulation, Model, Row, Settings, Status, Surface, Variable,
    linspace,
};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Folder, assert_close, endless, wavy};

type Tested = Result<(), Error>;

const STEP: f64 = 1e-3;

/// A drawn model with every kind of choice. `shift` moves one of its constants: first the side of
/// a row, then the upper bound of an amount.
fn drawn(seed: u64, shift: (usize, f64)) -> Result<(Model, Vec<Row>, Vec<Variable>), Error> {
    let (mut rng, mut model) = (ChaCha8Rng::seed_from_u64(seed), Model::new());
    let mut draw = |low: f64, high: f64| rng.random_range(low..high);
    let moved = |k: usize| if shift.0 == k { shift.1 } else { 0.0 };
    let x: Vec<_> =
        (0..8).map(|k| model.variable("x", 0.0..=draw(3., 7.) + moved(4 + k))).collect();
    let (count, open) = (model.integer("count", 0..=3), model.binary("open"));
    let lot = model.variable("lot", 2..=5);
    model.allow_zero(lot)?;
    model.sos1([x[4], x[5]])?;
    model.sos2([x[5], x[6], x[7]])?;

    let mut cost = draw(1., 3.) * count + draw(-3., 3.) * open + draw(0.5, 2.) * lot;
    cost += x[4..].iter().map(|x| draw(0.5, 2.) * x).sum::<Expression>();
    cost += model.curve(x[0], Curve::new([0, 1, 3, 8], [0.0, draw(1., 3.), 4., draw(5., 12.)]))?;
    let run = model.binary("run");
    let engine = Curve::new([1, 2, 9], [draw(0., 3.), 3., draw(4., 9.)]).when(run);
    cost += model.curve(x[4], engine)?;
    let fee = Curve::new([0, 2, 2, 3], [0.0, draw(1., 2.), draw(2., 3.), 4.]);
    cost += model.curve(x[1], fee.slope_after(draw(0.2, 1.)))?;
    let (axis, pitch) = (linspace(0.0, 8.0, 4), draw(0.5, 1.5));
    let height = move |x: f64, y: f64| x + 1.1 * y + (pitch * x * y / 4.0).sin();
    cost += model.surface(x[2], x[3], Surface::sample(axis.clone(), axis, height))?;

    let mut rows = Vec::new();
    for k in 0..4 {
        let sum: Expression = x.iter().chain([&count, &lot]).map(|x| draw(0., 2.) * x).sum();
        let side = draw(12., 20.) + moved(k);
        rows.push(model.constrain(match k {
            0 => sum.equals(side),
            1 => sum.at_least(side).when(open, false),
            2 => sum.at_least(side),
            _ => sum.at_most(side),
        })?);
    }
    if seed.is_multiple_of(2) {
        model.minimize(cost)?
    } else {
        model.maximize(-cost)?
    }
    Ok((model, rows, x))
}

fn agree_with_differences(settings: &Settings, seeds: u64) -> Tested {
    let settings = settings.clone().gap(1e-10).threads(1);
    let mut nonzero = 0;
    for seed in 0..seeds {
        let (model, rows, amounts) = drawn(seed, (0, 0.0))?;
        let solution = model.solve_with(&settings.clone().duals(true))?;
        let Ok(optimum) = solution.objective() else { continue };
        let mut prices =
            rows.iter().map(|&row| solution.dual(row)).collect::<Result<Vec<_>, _>>()?;
        for &x in &amounts {
            // At zero it is the lower bound that has the price.
            prices.push(if solution.value(x)? > 1e-6 { solution.reduced_cost(x)? } else { 0.0 });
        }
        for (k, price) in prices.into_iter().enumerate() {
            let rate = |step: f64| {
                let moved = drawn(seed, (k, step))?.0.solve_with(&settings)?;
                Ok::<_, Error>((moved.objective()? - optimum) / step)
            };
            let (up, down) = (rate(STEP)?, rate(-STEP)?);
            if (up - down).abs() < 1e-4 {
                assert!((price - up).abs() < 1e-3, "seed {seed}, constant {k}: {price}, not {up}");
                nonzero += u64::from(up.abs() > 1e-3);
            }
        }
    }
    assert!(nonzero > seeds, "only {nonzero} prices were compared");
    Ok(())
}

#[test]
#[ignore = "slow unless optimised"]
fn duals_agree_with_finite_differences() -> Tested {
    agree_with_differences(&Settings::new(), 24)
}

#[test]
fn duals_of_a_relaxation_agree_with_finite_differences() -> Tested {
    let mut model = Model::new();
    let (x, n) = (model.variable("x", 0..), model.integer("n", 0..=1));
    let cost = model.curve(x, Curve::new([0, 1, 4], [0, 5, 8]))?;
    let need = model.constrain((x + n).at_least(1.5))?;
    model.minimize(cost + n)?;
    for formulation in [Formulation::Native, Formulation::Log] {
        let settings = Settings::new().formulation(formulation).relax(true).duals(true);
        let solution = model.solve_with(&settings)?;
        let mut moved = model.clone();
        moved.set_constraint(need, (x + n).at_least(1.5 + STEP))?;
        let rate = (moved.solve_with(&settings)?.objective()? - solution.objective()?) / STEP;
        assert_close(solution.dual(need)?, rate);
        assert_close(rate, 2.0);
        assert_close(solution.reduced_cost(n)?, -1.0);
    }
    Ok(())
}

/// The equation and the row on `y` alone are gone after presolve, and both bind.
#[test]
fn rows_that_presolve_removes_have_their_duals() -> Tested {
    let mut model = Model::new();
    let [x, y, z, w] = ["x", "y", "z", "w"].map(|name| model.variable(name, 0..=100));
    let rows = [
        model.constrain((x - 2.0 * z).equals(1.0))?,
        model.constrain((2.0 * y).at_most(6.0))?,
        model.constrain((x + y + w).at_least(10.0))?,
        model.constrain((x - y + 2.0 * w).at_least(7.0))?,
    ];
    model.minimize(x - y + 2.0 * z + 3.0 * w)?;
    let solution = model.solve_with(&Settings::default().duals(true))?;
    assert_close(solution.objective()?, 13.0);
    for (row, expected) in rows.into_iter().zip([-1.0, -0.5, 1.0, 1.0]) {
        assert_close(solution.dual(row)?, expected);
    }
    Ok(())
}

#[test]
fn a_row_that_holds_an_input_on_a_breakpoint_has_the_slope_of_one_side() -> Tested {
    let mut model = Model::new();
    let x = model.variable("x", 0..);
    let cost = model.curve(x, Curve::new([0, 1, 2], [0, 5, 8]))?;
    let need = model.constrain(x.at_least(1))?;
    model.minimize(cost)?;
    for formulation in [Formulation::Native, Formulation::Zzi] {
        let solution = model.solve_with(&Settings::new().formulation(formulation).duals(true))?;
        let dual = solution.dual(need)?;
        assert!([3.0, 5.0].iter().any(|slope| (dual - slope).abs() < 1e-9), "{dual}");
        assert_eq!(solution.reduced_cost(x)?, 0.0);
    }
    Ok(())
}

#[test]
fn a_stopped_search_has_duals_that_fit_its_values() -> Tested {
    for model in [endless(), wavy(30)] {
        let settings = Settings::new().node_limit(3).threads(1);
        let plain = model.solve_with(&settings)?;
        let priced = model.solve_with(&settings.duals(true))?;
        assert_eq!(priced.status(), Status::NodeLimit);
        assert!(priced.objective()? <= plain.objective()?);
        assert!(model.check(priced.values())?.is_empty());
        assert_ne!(priced.dual(model.find_row("c0").unwrap())?, 0.0);
    }
    Ok(())
}

#[test]
fn the_answer_names_duals_and_reduced_costs() {
    let folder = Folder::new();
    let rows = "cap: x + y <= 4\n link: x - 5 open <= 0\nBounds\n x <= 3\nBinaries\n open\nEnd\n";
    folder.write("m.lp", format!("Maximize\n 3 x + 2 y - open\nSubject To\n {rows}"));
    let answer = folder.solve("m.lp --duals");
    assert_eq!(answer["duals"], serde_json::json!({"cap": 2.0, "link": 0.0}));
    assert_eq!(answer["reduced_costs"], serde_json::json!({"x": 1.0, "y": 0.0, "open": -1.0}));
    assert!(folder.run("solve m.lp --duals").succeeded().stdout.contains("duals\ncap         2\n"));
    assert!(folder.solve("m.lp").get("duals").is_none());
}
