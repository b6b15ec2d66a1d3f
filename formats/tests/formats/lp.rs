use crate::support::*;

/// `rest` starts on line 4, among the constraints.
fn file(rest: &str) -> String {
    format!("Minimize\n obj: x + y\nSubject To\n{rest}\nEnd\n")
}

#[test]
fn expressions_add_up_and_run_over_lines() {
    let model = model("MAX 2+3x-y \\ first\n + -2e1 z[a-1,2] + x\n- 1 + 2\ne\nend");
    let terms = [("x", 4.0), ("y", -1.0), ("z[a-1,2]", -20.0), ("e", 2.0)];
    assert_eq!(
        (named(&model, &model.objective.terms), model.objective.constant),
        (terms.into(), 1.0)
    );
}

#[test]
fn constraints_in_each_form() {
    for (text, expected) in [
        ("x + y < 2 \n -x > -3", vec![(-INF, 2.0), (-3.0, INF)]),
        ("a: x =< 2 b: y => 1", vec![(-INF, 2.0), (1.0, INF)]),
        ("x + 1 = 3", vec![(2.0, 2.0)]),
        ("r: -1 <= x + 2 <= 4", vec![(-3.0, 2.0)]),
        ("r: 4 >= - 2 x >= -inf", vec![(-INF, 4.0)]),
        ("x <= 1e30", vec![(-INF, INF)]),
        ("empty: >= 1\n 0 <= 5\n x = 1", vec![(1.0, INF), (-INF, 5.0), (1.0, 1.0)]),
        ("1: x = 1\nend : x = 2\nst\nbounds: x = 3", vec![(1.0, 1.0), (2.0, 2.0), (3.0, 3.0)]),
        ("Lazy Constraints\n x <= 1\nUser Cuts\n x <= 2", vec![(-INF, 1.0)]),
    ] {
        assert_eq!(sides(&model(&file(text))), expected, "{text}");
    }
    let twice = warned(&file("c: x = 1\nc: y = 1"), "renamed");
    assert_ne!(twice.rows[0].name, twice.rows[1].name);
}

#[test]
fn bounds_in_each_form() {
    for (text, expected) in [
        ("x <= -2", (0.0, -2.0)),
        ("3 >= x >= -Infinity", (-INF, 3.0)),
        ("-1 <= x", (-1.0, INF)),
        ("x <= 5\n x <= 7", (0.0, 7.0)),
        ("x <= 5\n x free", (-INF, INF)),
        ("x free\nbin\n x", (0.0, 1.0)),
        ("Binaries\n x\nBounds\n 1 <= x <= 5", (1.0, 1.0)),
    ] {
        assert_eq!(bounds(&model(&file(&format!("Bounds\n{text}"))), "x"), expected, "{text}");
    }
    let from_cbc = warned(&file("Bounds\n x <= -2\n x Free"), "which is kept");
    assert_eq!(bounds(&from_cbc, "x"), (-INF, -2.0));
}

#[test]
fn sets_are_sorted_by_weight() {
    let model = model(&file("SOS\n S2: S1:: x:2 y : -1\n S2::\n z:1\n x:3\nBounds\n z <= 1"));
    assert_eq!(members(&model), [["y", "x"], ["z", "x"]]);
    assert_eq!(members(&warned(&file("SOS\n S2:: y:0 x:-0"), "ties")), [["y", "x"]]);
}

#[test]
fn curves_in_each_dialect() {
    for section in [
        "General Constraints\n f: y(1) = PWL ( x(1) ) : (0, 0) (1, -2)\n (2, 0)",
        "general  constraints\n y(1) = PWL(x(1)): (0,0)(1,-2)(2,0)",
        "Pwl\n f: y(1) = x(1) -2 (0, 0) (1, -2) 2",
    ] {
        let model = model(&file(&format!("Bounds\n x(1) free\n{section}")));
        assert_eq!(model.variable(model.functions[0].inputs()[0]).name, "x(1)");
        assert_eq!([-1.0, 1.0, 3.0].map(|x| curve(&model, 0).evaluate(x)), [2.0, -2.0, 2.0]);
    }
}

#[test]
fn a_missing_end_and_text_after_it_are_pointed_out() {
    warned("min\n x\nst\n x >= 1\n", "no End");
    warned("min\n x\nend\nBounds\n x >= 1", "after End");
}

#[test]
fn faults_name_their_line_and_cause() {
    for (rest, line, words) in [
        ("c: x >= y", 4, "right-hand side"),
        ("c: x >= 2 y", 4, "right-hand side"),
        ("c: x >= 2 + y", 4, "right-hand side"),
        ("c: x >= - y", 4, "right-hand side"),
        ("c: 2 <= x + y", 4, "right-hand side"),
        ("c: x y >= 2", 4, "expected +, - or a comparison"),
        ("c: x + >= 2", 4, "a term"),
        ("c: 1 <= x >= 2", 4, "both"),
        ("c: x >= 1,5\n - y <= 1", 4, "decimal comma"),
        ("c: 1.000.000 x >= 1", 4, "thousands separator"),
        ("c: x \u{2013} y >= 1", 4, "unexpected"),
        ("c: 1e20 x >= 1", 4, "below 1e20"),
        ("c: x >= inf", 4, "infinity"),
        ("c: [ x * y ] <= 1", 4, "quadratic"),
        ("c: x ^ 2 <= 1", 4, "quadratic"),
        ("c: x * y <= 1", 4, "quadratic"),
        ("c: x = 1 -> y <= 1", 4, "not binary"),
        ("c: x = 2 -> y <= 1", 4, "condition"),
        ("c: x = 1 <-> y <= 1", 4, "not binary"),
        ("Maximize\n y", 4, "second objective"),
        ("Bounds\n x", 6, "'free'"),
        ("Generals\n end x", 5, "after End"),
        ("SOS\n s: S3:: x:1", 5, "S1 or S2"),
        ("SOS\n s: S2:: x:1 w:2", 5, "unknown variable"),
        ("General Constraints\n g: y = LOG ( x )", 5, "LOG"),
        ("Pwl\n f: y = x 0 (0, 0)", 6, "expected a number"),
        ("PWLObj\n x: (0, 0) (1, 1)\n x: (0, 0) (1, 1)", 6, "two piecewise-linear costs"),
    ] {
        assert_refused(&file(rest), line, words);
    }
    assert_refused("Minimize multi-objectives\n a: x\nEnd", 1, "multi-objective");
    assert_refused("Minimize\n __pwl(x)\nEnd", 2, "no function");
    assert_refused("Minimize\n x\nSubject To\n c: x +", 4, "truncated");
}
