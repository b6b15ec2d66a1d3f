//! Bad input to the library is a typed error that leaves the model as it was.

use std::fmt::Debug;

use breakline::{Curve, Error, ErrorKind, Formulation, Model, Reader, Settings, Surface, linspace};

use crate::support::{Folder, assert_close};

#[track_caller]
fn refused(result: Result<impl Debug, Error>, kind: ErrorKind, words: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(words), "no {words:?} in {error}");
}

#[test]
fn a_handle_from_another_model_is_refused_everywhere() -> Result<(), Error> {
    let [(mut model, x, _), (other, y, row)] = [(); 2].map(|()| {
        let mut model = Model::new();
        let x = model.variable("x", 0..=1);
        let row = model.constrain(x.at_most(1)).unwrap();
        (model, x, row)
    });
    let solution = model.solve_with(&Settings::new().duals(true))?;
    let folder = Folder::new();
    for result in [
        model.constrain((x + y).at_most(1)).map(drop),
        model.constrain(x.at_most(1).when(y, true)).map(drop),
        model.curve(y, Curve::new([0, 1], [0, 1])).map(drop),
        model.surface(x, y, Surface::sample([0, 1], [0, 1], f64::max)).map(drop),
        model.sos1([x, y]),
        model.embedding(&[x, y], &[[0]]).map(drop),
        model.minimize(y),
        model.allow_zero(y),
        model.set_bounds(y, ..),
        model.set_constraint(row, x.at_most(1)),
        model.check([(y, 0.0)]).map(drop),
        model.solve_with(&Settings::new().start([(y, 0.0)])).map(drop),
        other.write_solution(folder.path("best.sol"), &solution),
        solution.value(y).map(drop),
        solution.dual(row).map(drop),
        solution.reduced_cost(y).map(drop),
    ] {
        refused(result, ErrorKind::Handle, "another model");
    }
    Ok(())
}

#[test]
fn clones_share_only_their_common_past() -> Result<(), Error> {
    let mut model = Model::new();
    let x = model.variable("x", 1..=2);
    let (mut clone, early) = (model.clone(), model.solve()?);
    let (y, twin) = (model.variable("y", ..), clone.variable("y", 0..));
    clone.minimize(x + twin)?;
    assert_close(clone.solve()?.value(x)?, 1.0);
    refused(clone.minimize(y), ErrorKind::Handle, "the objective");
    refused(early.value(y), ErrorKind::Handle, "newer");
    Ok(())
}

#[test]
fn faulty_functions_are_refused_and_add_nothing() {
    let mut model = Model::new();
    let x = model.variable("x", ..);
    for (curve, words) in [
        (Curve::new([0, 2, 1], [0, 0, 0]).named("cost"), "function 'cost': breakpoint 3"),
        (Curve::new([0, 1], [0]), "1 values"),
        (Curve::new([0], [0]), "too few"),
        (Curve::new([0, 1], [0, 1]).slope_after(f64::NAN), "slope_after"),
        (Curve::sample([-1, 1], f64::sqrt), "at [-1.0]: the value is NaN"),
        (Curve::sample(linspace(0.0, 1.0, usize::MAX), f64::sin), "at most"),
        (Curve::approximate(0.0..=1.0, 0.1, f64::ln), "-inf"),
        (Curve::approximate(0.0..=1.0, 0.0, f64::sin), "tolerance"),
        (Curve::approximate(1.0..=1.0, 0.1, f64::sin), "range"),
        (Curve::approximate(0.0..=f64::INFINITY, 0.1, f64::sin), "range"),
        (Curve::approximate(0.0..=2.5, 0.1, f64::floor), "jumps"),
    ] {
        refused(model.curve(2.0 * x, curve), ErrorKind::Model, words);
    }
    for (surface, words) in [
        (Surface::new([0, 1], [0, 1], [vec![0], vec![1, 2, 3]]), "row 1"),
        (Surface::new([0, 1], [0, 1], std::iter::repeat([0, 1])), "values"),
        (Surface::new([0, 0], [0, 1], [[0, 1], [0, 1]]), "increasing"),
        (Surface::sample([0, 1], [0, 1], |x, y| x / y), "at [0.0, 0.0]"),
        (Surface::sample(0..100_000, 0..100_000, f64::max), "at most"),
        (Surface::sample(0..0, 0..2, f64::max), "too few"),
    ] {
        refused(model.surface(x + 1, x, surface), ErrorKind::Model, words);
    }
    assert_eq!(model.variables().len(), 1);
}

#[test]
fn faulty_numbers_and_lists_are_refused() {
    let mut model = Model::new();
    let x = model.variable("x", 0..=1);
    for (result, words) in [
        (model.constrain((x / 0.0).at_most(1).named("cap")).map(drop), "constraint 'cap'"),
        (model.constrain(x.at_most(f64::NAN)).map(drop), "NaN"),
        (model.constrain((x + f64::NAN).within(..)).map(drop), "NaN"),
        (model.constrain(x.at_least(f64::INFINITY)).map(drop), "inf"),
        (model.constrain(x.at_most(1).when(x, true)).map(drop), "not binary"),
        (model.maximize(x + f64::INFINITY), "the objective"),
        (model.set_bounds(x, f64::NAN..), "NaN"),
        (model.sos2(std::iter::repeat(x)), "twice"),
    ] {
        refused(result, ErrorKind::Model, words);
    }
    model.constrain(x.at_most(f64::INFINITY)).unwrap();

    let y = model.variable("y", f64::NAN..);
    refused(model.solve(), ErrorKind::Model, "variable 'y'");
    refused(model.write(Folder::new().path("m.lp"), Formulation::Zzi), ErrorKind::Model, "'y'");
    model.set_bounds(y, 0..).unwrap();
    model.solve().unwrap();
}

#[test]
fn faulty_settings_are_refused() {
    let mut model = Model::new();
    let x = model.variable("x", 0..=1);
    for (settings, words) in [
        (Settings::new().gap(-1.0), "gap"),
        (Settings::new().gap(f64::NAN), "gap"),
        (Settings::new().threads(0), "threads"),
        (Settings::new().threads(usize::MAX), "threads"),
        (Settings::new().start([(x, f64::INFINITY)]), "'x'"),
    ] {
        refused(model.solve_with(&settings), ErrorKind::Settings, words);
    }
}

#[test]
fn what_cannot_be_formulated_is_refused() {
    let mut model = Model::new();
    let w = [(); 4].map(|()| model.variable("w", ..));
    refused(model.embedding(&w, &[[0], [1]]), ErrorKind::Formulation, "3 weights");
    refused(model.embedding(&w, &[[0], [1], [2]]), ErrorKind::Formulation, "convex hull");
    let cover = model.independent_branching(&w, &[[0, 1], [1, 2], [2, 3]], &[[[0], [2]]]);
    refused(cover, ErrorKind::Formulation, "no level separates");
    model.curve(w[0], Curve::new([0, 1], [0, 1]).slope_after(1.0)).unwrap();
    let zzi = Settings::new().formulation(Formulation::Zzi);
    refused(model.solve_with(&zzi), ErrorKind::Formulation, "without end");
}

#[test]
fn missing_results_and_files_are_errors() -> Result<(), Error> {
    let mut model = Model::new();
    let x = model.variable("x", 0..=1);
    let row = model.constrain(x.at_least(2))?;
    let solution = model.solve()?;
    refused(solution.value(x), ErrorKind::NoSolution, "infeasible");
    refused(solution.objective(), ErrorKind::NoSolution, "infeasible");
    refused(solution.dual(row), ErrorKind::NoSolution, "duals");
    assert_eq!(solution.values().count(), 0);

    let folder = Folder::new();
    refused(Model::read(folder.path("absent.mps")), ErrorKind::Read, "absent.mps");
    let limited = Reader::new().max_variables(3).read(folder.path("shipping.json"));
    refused(limited, ErrorKind::Read, "limit");
    refused(model.write(folder.path("absent/m.lp"), Formulation::Zzi), ErrorKind::Write, "m.lp");
    Ok(())
}

#[test]
fn the_error_of_parsing_a_formulation_can_be_named_and_lists_the_choices() {
    use breakline::{Formulation, ParseFormulationError};

    let error: ParseFormulationError = "best".parse::<Formulation>().unwrap_err();
    for &formulation in Formulation::ALL {
        assert!(error.to_string().contains(formulation.name()), "{error}");
        assert_eq!(formulation.name().to_uppercase().parse(), Ok(formulation));
    }
}
