//! Conflicts and rays. `tests/clients/test_explain.py` judges drawn ones with an outside solver.

use std::time::Duration;

use breakline::{Curve, Error, Explanation, Expression, Model, Settings, Side, Status, Verdict};
use serde_json::json;

use crate::support::{Folder, assert_close};

type Tested = Result<(), Error>;

const SHORT: &str = r#"{"version": 1,
  "variables": [{"name": "x"}, {"name": "n", "upper": 3, "integer": true}, {"name": "z", "lower": null}],
  "constraints": [{"name": "spare", "terms": {"z": 1, "n": 1}, "upper": 50},
                  {"name": "need", "terms": {"x": 1, "n": 1}, "lower": 7.5}],
  "functions": [{"name": "cost", "inputs": ["x"], "output": "z", "breakpoints": [[0, 1, 4]], "values": [0, 4, 10]}],
  "objective": {"sense": "min", "terms": {"z": 1}}}"#;

fn members(why: &Explanation) -> Vec<String> {
    assert!(why.is_irreducible(), "{why}");
    let names = why.constraints().map(|row| row.0).chain(why.functions()).chain(why.sets());
    let bounds = why.bounds().map(|(name, _, side)| format!("{name} {}", side.name()));
    names.map(str::to_owned).chain(bounds).collect()
}

fn ray(model: &Model) -> Result<Vec<(String, f64)>, Error> {
    let why = model.explain()?;
    assert_eq!((why.verdict(), model.solve()?.status()), (Verdict::Unbounded, Status::Unbounded));
    Ok(why.ray().map(|(name, _, step)| (name.to_owned(), (step * 1e9).round() / 1e9)).collect())
}

#[test]
fn a_conflict_is_given_as_json_as_words_and_as_a_model() {
    let folder = Folder::new();
    folder.write("m.json", SHORT);
    let expected = json!({"version": 1, "status": "infeasible", "irreducible": true,
        "constraints": ["need"], "functions": ["cost"], "sets": [],
        "bounds": [{"variable": "n", "side": "upper"}]});
    assert_eq!(folder.run("explain m.json --json --model out.json").answer(), expected);
    assert_eq!(folder.run("explain out.json --json").answer(), expected);
    assert!(!folder.read("out.json").contains("spare"));
    folder.run("explain m.json --model out.lp").succeeded();
    assert_eq!(folder.solve("out.lp")["status"], "infeasible");
    folder.run("explain m.json --model out.txt").refused(1, &["out.txt"]);

    for command in ["explain m.json", "solve m.json --quiet"] {
        let text = folder.run(command).succeeded().stdout;
        for words in ["x + n >= 7.5", "z = f(x), so 0 <= x <= 4", "n <= 3"] {
            assert!(text.contains(words), "{text}");
        }
    }
    assert!(folder.run("solve m.json --json").stderr.contains("`breakline explain m.json`"));
}

#[test]
fn a_model_with_an_optimum_has_nothing_to_explain() {
    let folder = Folder::new();
    let run = folder.run("explain shipping.json --json --model out.json");
    assert!(run.stderr.contains("out.json was not written") && !folder.path("out.json").exists());
    assert_eq!(run.answer(), json!({"version": 1, "status": "feasible"}));
}

#[test]
fn bounds_may_conflict_by_themselves() -> Tested {
    let mut model = Model::new();
    let (x, n) = (model.variable("x", 0..=1), model.integer("n", 0.2..=0.8));
    model.constrain((x + n).at_most(5))?;
    let why = model.explain()?;
    assert_eq!(members(&why), ["n lower", "n upper"]);
    assert!(why.to_string().contains("must be whole: n"), "{why}");
    Ok(())
}

#[test]
fn sets_indicators_and_gaps_of_a_domain_take_part() -> Tested {
    let mut model = Model::new();
    let (x, y, lot) =
        (model.variable("x", 0..), model.variable("y", 0..), model.variable("lot", 5..=9));
    let open = model.binary("open");
    model.allow_zero(lot)?;
    model.sos1([x, y])?;
    model.constrain(x.at_least(1).named("base"))?;
    model.constrain(y.at_least(1).when(open, true).named("if_open"))?;
    model.constrain(lot.within(1..=4).when(open, false).named("if_shut"))?;
    assert_eq!(members(&model.explain()?), ["base", "if_open", "if_shut", "s0", "lot lower"]);
    Ok(())
}

#[test]
fn a_conflict_that_only_branching_shows_is_found_in_a_large_model() -> Tested {
    let mut model = Model::new();
    let mut before = model.variable("stock", 0..=5);
    for hour in 0..300 {
        let [a, b, c] = ["a", "b", "c"].map(|name| model.integer(format!("{name}{hour}"), 0..));
        let stock = model.variable("stock", 0..=5);
        let load = if hour == 170 { 43 } else { 44 };
        model
            .constrain((6.0 * a + 9.0 * b + 20.0 * c).equals(load).named(format!("load{hour}")))?;
        model.constrain((stock - before - a).at_most(1))?;
        before = stock;
    }
    assert_eq!(members(&model.explain()?), ["load170", "a170 lower", "b170 lower", "c170 lower"]);
    Ok(())
}

/// Each hour needs its fuel, and together they need a little more than there is.
fn short_of_fuel(hours: usize) -> Result<Model, Error> {
    let (mut model, mut fuel) = (Model::new(), Expression::default());
    for _ in 0..hours {
        let (heat, bought) = (model.variable("heat", ..), model.variable("bought", ..=1));
        fuel += model.curve(heat, Curve::new([0, 2, 10], [0, 4, 12]))?;
        model.constrain((heat + bought).at_least(4))?;
    }
    model.constrain(fuel.at_most(5.0 * hours as f64 - 0.5))?;
    Ok(model)
}

#[test]
fn a_conflict_through_every_hour_is_proven_irreducible() -> Tested {
    let why = short_of_fuel(200)?.explain()?;
    assert_eq!(members(&why).len(), 3 * 200 + 1);
    assert!(why.bounds().all(|bound| bound.2 == Side::Upper));
    assert!(why.to_string().contains("and 541 more"), "{why}");
    Ok(())
}

#[test]
fn at_the_time_limit_the_conflict_is_marked_as_reducible() -> Tested {
    let why = short_of_fuel(20)?.explain_with(&Settings::new().time_limit(Duration::ZERO))?;
    assert_eq!((why.verdict(), why.is_irreducible()), (Verdict::Infeasible, false));
    assert_eq!(why.model().unwrap().solve()?.status(), Status::Infeasible);
    assert!(why.to_string().contains("so far"), "{why}");
    Ok(())
}

#[test]
fn solve_names_a_cause_that_propagation_does_not_see() {
    let folder = Folder::new();
    let rows = "least: x - y >= 2\n other: x + y <= 9\n most: 2 x - 2 y <= 3";
    folder.write(
        "m.lp",
        format!("Minimize\n x\nSubject To\n {rows}\nBounds\n x free\n y free\nEnd\n"),
    );
    let text = folder.run("solve m.lp").succeeded().stdout;
    assert!(text.contains("These 2 cannot") && text.contains("constraint most"), "{text}");
}

#[test]
fn a_general_constraint_keeps_its_own_name() {
    let folder = Folder::new();
    let file = |least: u32| {
        format!(
            "Minimize\n r\nSubject To\n need: r >= {least}\nBounds\n x <= 2\n y <= 3\n\
             General Constraints\n peak: r = MAX ( x , y )\nEnd\n"
        )
    };
    folder.write("m.lp", file(4));
    let answer = folder.run("explain m.lp --json").answer();
    assert_eq!(
        (&answer["constraints"], &answer["functions"]),
        (&json!(["need", "peak"]), &json!([]))
    );
    assert!(folder.run("explain m.lp").stdout.contains("part of peak"));
    folder.write("m.lp", file(1));
    assert_eq!(folder.solve("m.lp --duals")["duals"], json!({"need": 1.0, "peak": 0.0}));
}

#[test]
fn the_ray_of_a_linear_model_keeps_its_rows() {
    let folder = Folder::new();
    folder.write("m.lp", "Maximize\n 3 sale - buy - idle\nSubject To\n sale - 2 buy <= 4\nEnd\n");
    let answer = folder.run("explain m.lp --json").answer();
    assert_eq!(
        (&answer["status"], answer["ray"].as_object().unwrap().len()),
        (&json!("unbounded"), 2)
    );
    assert_close(answer["ray"]["sale"].as_f64().unwrap(), 1.0);
    assert_close(answer["ray"]["buy"].as_f64().unwrap(), 0.5);
    assert!(folder.run("solve m.lp").stdout.contains("`breakline explain m.lp`"));
}

#[test]
fn a_ray_keeps_to_sets_and_indicators() -> Tested {
    let mut model = Model::new();
    let [a, b, c, base] = ["a", "b", "c", "base"].map(|name| model.variable(name, 0..));
    let open = model.binary("open");
    model.sos1([a, base])?;
    model.constrain(base.at_least(1))?;
    model.constrain(b.at_most(5).when(open, true))?;
    model.constrain(b.at_most(7).when(open, false))?;
    model.maximize(9.0 * a + 5.0 * b + c)?;
    assert_eq!(ray(&model)?, [("c".to_owned(), 1.0)]);
    model.set_bounds(c, 0..=1)?;
    assert_eq!(model.explain()?.verdict(), Verdict::Feasible);
    Ok(())
}

#[test]
fn a_ray_follows_an_endless_curve() -> Tested {
    let mut model = Model::new();
    let x = model.variable("x", ..);
    let gain = Curve::new([0, 1], [0, 3]).slope_before(-0.25).slope_after(-1.0);
    let z = model.curve(x, gain.named("z"))?;
    model.maximize(z)?;
    assert_eq!(ray(&model)?, [("x".to_owned(), -1.0), ("z".to_owned(), 0.25)]);
    Ok(())
}
