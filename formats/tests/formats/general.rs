//! General constraints allow exactly the points that their definitions do, as the checker judges
//! the user's values, in the file itself and after it has been written in each format.

use breakline_formats::{Format, complete_values, user_variables};
use breakline_model::{FEASIBILITY, check};

use crate::support::*;

const NAMES: [&str; 4] = ["r", "x", "y", "z"];
const REALS: &[f64] = &[-2.0, -0.5, 0.0, 1.0, 1.5, 2.0, 3.0];
const BITS: &[f64] = &[0.0, 0.5, 1.0, 2.0];

fn lp(rows: &str, sections: &str) -> String {
    let bounds = NAMES.map(|name| format!(" {name} free\n")).concat();
    format!("Minimize\n r + x + y + z\nSubject To\n{rows}\nBounds\n{bounds}{sections}\nEnd\n")
}

fn mps(rows: &str, entries: &str, sections: &str) -> String {
    let columns = ["r", "y", "z", "x"].map(|name| format!(" {name} obj 1\n")).concat();
    let bounds = NAMES.map(|name| format!(" FR b {name}\n")).concat();
    format!(
        "NAME\nROWS\n N obj\n{rows}\nCOLUMNS\n{columns}{entries}\nBOUNDS\n{bounds}{sections}\nENDATA\n"
    )
}

#[track_caller]
fn assert_means(text: &str, levels: &[f64], holds: impl Fn([f64; 4]) -> bool) {
    let read = parse(text).unwrap().model;
    let again =
        [Format::Json, Format::Mps, Format::Lp].map(|format| model(&written(&read, format)));
    for model in [&read].into_iter().chain(&again) {
        let mut shown: Vec<_> = user_variables(model).collect();
        shown.sort_by_key(|(_, variable)| &variable.name);
        assert!(shown.iter().map(|(_, variable)| &variable.name).eq(NAMES), "{text}");
        let mut feasible = 0;
        for code in 0..levels.len().pow(4) {
            let point = [0, 1, 2, 3].map(|k| levels[code / levels.len().pow(k) % levels.len()]);
            let mut values = vec![f64::NAN; model.variables.len()];
            shown.iter().zip(point).for_each(|((var, _), value)| values[var.index()] = value);
            complete_values(model, &mut values);
            let is_feasible = check(model, &values, FEASIBILITY).is_empty();
            assert_eq!(is_feasible, holds(point), "{point:?} in\n{text}");
            feasible += usize::from(is_feasible);
        }
        assert!(feasible > 0, "{text}");
    }
}

fn are_bits(values: &[f64]) -> bool {
    values.iter().all(|value| [0.0, 1.0].contains(value))
}

#[test]
fn each_operator_means_what_it_says() {
    type Meaning = fn([f64; 4]) -> bool;
    let cases: [(&str, &str, &[f64], Meaning); 12] = [
        ("MAX", "x y z 1 -2", REALS, |[r, x, y, z]| r == x.max(y).max(z).max(1.0)),
        ("MAX", "x r x", REALS, |[r, x, ..]| r >= x),
        ("MAX", "x 1.5", REALS, |[r, x, ..]| r == x.max(1.5)),
        ("MAX", "3", REALS, |[r, ..]| r == 3.0),
        ("MIN", "x y z", REALS, |[r, x, y, z]| r == x.min(y).min(z)),
        ("MIN", "-0.5 y 1e30", REALS, |[r, _, y, _]| r == y.min(-0.5)),
        ("ABS", "x", REALS, |[r, x, ..]| r == x.abs()),
        ("NORM 1", "x y x", REALS, |[r, x, y, _]| r == 2.0 * x.abs() + y.abs()),
        ("NORM INF", "x y z", REALS, |[r, x, y, z]| r == x.abs().max(y.abs()).max(z.abs())),
        ("AND", "x y z", BITS, |[r, x, y, z]| are_bits(&[x, y, z]) && r == x * y * z),
        ("OR", "x y", BITS, |[r, x, y, _]| are_bits(&[x, y]) && r == x.max(y)),
        ("OR", "", BITS, |[r, ..]| r == 0.0),
    ];
    for (operator, operands, levels, holds) in cases {
        let call = match operator.split_once(' ') {
            Some((norm, order)) => format!("{norm} ( {order} )"),
            None => operator.to_owned(),
        };
        let section =
            format!("General Constraints\n g: r = {call} ( {} )", operands.replace(' ', " , "));
        assert_means(&lp("", &section), levels, holds);
        let section = format!("GENCONS\n {operator} g\n  r\n  {}", operands.replace(' ', "\n  "));
        assert_means(&mps("", "", &section), levels, holds);
    }
    let tight = lp("", "General Constraints\n r = MAX(x,y,1)");
    assert_means(&tight, REALS, |[r, x, y, _]| r == x.max(y).max(1.0));
}

#[test]
fn an_indicator_may_point_backwards_or_both_ways() {
    type Test = fn(f64) -> bool;
    let rows: [(&str, &str, Test); 3] =
        [("<=", "L", |x| x <= 0.0), (">=", "G", |x| x >= 0.0), ("=", "E", |x| x == 0.0)];
    for (comparison, sense, row) in rows {
        for (arrow, kind) in [("<->", "FF"), ("<-", "OI")] {
            let holds = |[r, x, ..]: [f64; 4]| {
                are_bits(&[r]) && if row(x) { r == 1.0 } else { r == 0.0 || arrow == "<-" }
            };
            let indicator = format!("i: r = 1 {arrow} x {comparison} 0");
            assert_means(&lp(&indicator, "Binaries\n r"), REALS, holds);
            let section = format!(" BV b r\nINDICATORS\n {kind} i r 1");
            assert_means(&mps(&format!(" {sense} i"), " x i 1", &section), REALS, holds);
        }
    }
    let text = |types| lp("i: r = 0 <-> x <= 3", &format!("Binaries\n r\n{types}"));
    assert_eq!(sides(&warned(&text(""), "0.001")), [(-INF, 3.0), (3.001, INF)]);
    assert_eq!(sides(&model(&text("Generals\n x"))), [(-INF, 3.0), (4.0, INF)]);
}

#[test]
fn a_partial_integer_is_whole_below_its_threshold() {
    for threshold in [1.0, 1.25, 2.0] {
        let holds = |[_, x, ..]: [f64; 4]| x >= threshold || x.fract() == 0.0;
        assert_means(&lp("", &format!("Partial Integers\n x > {threshold}")), REALS, holds);
        assert_means(&mps("", "", &format!(" PI b x {threshold}")), REALS, holds);
    }
}

#[test]
fn faults_in_general_constraints_name_their_cause() {
    for (constraint, words) in [
        ("r = NORM ( 2 ) ( x , y )", "NORM of order 2"),
        ("r = EXP ( x )", "EXP"),
        ("r = ABS ( x , y )", "one variable"),
        ("r = AND ( x , 1 )", "only MAX and MIN"),
        ("r = MIN ( )", "need a variable"),
        ("r = MAX ( x y )", "',' or ')'"),
    ] {
        assert_refused(&lp("", &format!("General Constraints\n {constraint}")), 11, words);
    }
    assert_refused(&mps("", "", "GENCONS\n MAX g\n  r\n  w"), 19, "unknown variable 'w'");
}
