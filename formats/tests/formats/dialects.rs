//! The forms in which Gurobi, CPLEX, Xpress and OR-Tools write, and what they mean by them.

use breakline_formats::{Format, ReadOptions, Vendor, parse_solution, read_model, write_model_for};
use breakline_model::{Curve, Function, Model, SetKind, Variable};

use crate::support::*;

const GUROBI: &str =
    "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n";
const XPRESS: &str = "\\Names escaped using: @\n\n\\FICO Xpress v9.9.1\n";

fn lp(rest: &str) -> String {
    format!("Minimize\n obj: x + y\nSubject To\n{rest}\nEnd\n")
}

fn mps(rows: &str, rest: &str) -> String {
    format!("NAME\nROWS\n N obj\n{rows}\nCOLUMNS\n x obj 1 c 2\n y c 3\n{rest}\nENDATA\n")
}

fn names(model: &Model) -> Vec<&str> {
    model.variables.iter().map(|variable| variable.name.as_str()).collect()
}

#[test]
fn a_binary_bound_keeps_an_earlier_fixing() {
    for (records, expected) in [
        ("FX b x 0\n BV b x", (0.0, 0.0)),
        ("FX b x 1\n BV b x", (1.0, 1.0)),
        ("LO b x -3\n UP b x 9\n BV b x", (0.0, 1.0)),
    ] {
        let model = model(&mps(" L c", &format!("BOUNDS\n {records}")));
        assert_eq!((bounds(&model, "x"), model.variables[0].integer), (expected, true));
    }
}

#[test]
fn lazy_and_delayed_rows_are_rows() {
    for header in ["Lazy Constraints 2", "Delayed rows", "Model cuts"] {
        assert_eq!(sides(&model(&lp(&format!("{header}\n x <= 4")))), [(-INF, 4.0)], "{header}");
    }
    assert_eq!(model(&lp("Lazy Constraints 2 x <= 4")).rows[0].terms[0].1, 2.0);
    for header in ["LAZYCONS 3", "DELAYEDROWS", "MODELCUTS"] {
        assert_eq!(sides(&model(&mps(&format!("{header}\n L c"), ""))), [(-INF, 0.0)], "{header}");
    }
}

#[test]
fn a_column_may_appear_only_in_bounds() {
    let model = warned(&mps(" L c", "BOUNDS\n BV b spare"), "not in COLUMNS");
    assert!(variable(&model, "spare").is_binary());
    assert_refused(&mps(" L c", "BOUNDS\n BV spare 1"), 9, "unknown variable '1'");
}

#[test]
fn a_star_opens_a_comment_unless_it_starts_a_name() {
    let text = mps(" G c *tonnes", " *z c 1 * per load\n * a remark\nRHS\n *set c 8 *needed");
    assert_eq!(
        (names(&model(&text)), sides(&model(&text))),
        (vec!["x", "y", "*z"], vec![(8.0, INF)])
    );
}

#[test]
fn a_semi_continuous_column_without_a_lower_bound_follows_its_writer() {
    let text = mps(" L c", "BOUNDS\n SC b x 7");
    assert_eq!(bounds(&warned(&text, "Xpress take 1"), "x"), (0.0, 7.0));
    assert_eq!(bounds(&model(&format!("* FICO Xpress v9\n{text}")), "x"), (1.0, 7.0));
}

#[test]
fn keywords_count_in_mid_line() {
    let model = model("Minimize 3 a + b + 1 subject to 2 a >= 8 Bounds b <= 4 Gens a Bins b End");
    assert_eq!((names(&model), sides(&model)), (vec!["a", "b"], vec![(8.0, INF)]));
    assert!(variable(&model, "a").integer && variable(&model, "b").is_binary());
}

#[test]
fn rare_keywords_stay_names_where_they_are_variables() {
    let model = model(&lp("bins + x + max >= 1\nBounds\n gens free\nGenerals\n bins gens max x"));
    assert_eq!(names(&model), ["x", "y", "bins", "max", "gens"]);
    assert_eq!(model.variables.iter().filter(|variable| variable.integer).count(), 4);
}

#[test]
fn ints_are_at_most_one_unless_a_bound_says_otherwise() {
    let ints = model(&lp("Bounds\n y <= inf\nInts\n x y"));
    assert_eq!([bounds(&ints, "x"), bounds(&ints, "y")], [(0.0, 1.0), (0.0, INF)]);
    assert_eq!(bounds(&model(&lp("Integers\n x")), "x"), (0.0, INF));
    assert_eq!(bounds(&model(&(XPRESS.to_owned() + &lp("Integers\n x"))), "x"), (0.0, 1.0));
}

#[test]
fn gurobis_names_end_only_at_a_blank() {
    let body = "Minimize\n 2 a-b + c+1 - 3 2020-01\nSubject To\n r->s: a-b - k=1 + m*n >= -4\n\
        Bounds\n -1 <= c+1 <= 5\nSOS\n s0: S1 :: a-b:1 c+1:2\nGeneral Constraints\n \
        (1,2)g: (1,2) = PWL ( a-b ) : (0, 0) (1, -2)\nEnd\n";
    let model = model(&format!("{GUROBI}{body}"));
    assert_eq!(names(&model), ["a-b", "c+1", "2020-01", "k=1", "m*n", "(1,2)"]);
    assert_eq!((&*model.rows[0].name, sides(&model)), ("r->s", vec![(-4.0, INF)]));
    assert_eq!(members(&model), [["a-b", "c+1"]]);
}

#[test]
fn a_sign_inside_a_word_is_refused_only_where_it_is_in_doubt() {
    assert_refused(&lp("c: A-B + x >= 4\nd: A-B <= 1"), 4, "one name to Gurobi");
    assert_refused(&lp("Bounds\n A-B <= 1"), 5, "one name to Gurobi");
    warned(&lp("c: A-B + x >= 4"), "several terms");
    assert_eq!(names(&model(&lp("c: x-z >= 4\nd: x-z <= 9"))), ["x", "y", "z"]);
    assert_eq!(names(&model("max a+b\nst\n c-1: a+b <= 4\nend")), ["a", "b"]);
    assert_eq!(names(&model(&lp("c[a->b]: f[a->b] <= 2"))), ["x", "y", "f[a->b]"]);
}

#[test]
fn xpress_writes_sets_as_rows_and_thresholds_in_lists() {
    let text = lp("s: 2 x + 0 a@2Db - y = S2\nBounds\n 3 <= x <= 6\ns.c.\n x > 2 y >= 1.5\n\
        Semi Integers\n a@2Db > 4");
    let model = model(&format!("{XPRESS}{text}"));
    assert_eq!((members(&model), model.sets[0].kind), (vec![vec!["y", "a-b", "x"]], SetKind::Sos2));
    assert!(model.rows.is_empty() && model.variables.iter().all(|v| v.semicontinuous));
    let lowers: Vec<_> = model.variables.iter().map(|v| (v.lower, v.integer)).collect();
    assert_eq!(lowers, [(3.0, false), (1.5, false), (4.0, true)]);
    assert_refused(&lp("c: x + y = S1\n S1 <= 3"), 4, "is a variable");
}

#[test]
fn xpress_lists_points_in_any_order_and_means_more_by_a_jump() {
    let text = |points| XPRESS.to_owned() + &lp(&format!("g.c.\n f: y = PWL ( x ) : {points}"));
    assert_eq!(curve(&model(&text("(4 , 5 ) (0 , 0 ) (2 , 1 )")), 0).values(), [0.0, 1.0, 5.0]);
    warned(&text("(0, 0) (2, 1) (2, 6) (3, 6)"), "Xpress allows the values inside");
}

#[test]
fn scenarios_and_formulas_are_refused_by_name() {
    assert_refused(&lp("Generals\n x\nScenario 0\nBounds\n x <= 4"), 6, "scenarios");
    assert_refused(&mps(" L c", "SCENARIOS 2"), 8, "scenarios");
    assert_refused(&lp("c: x + { ABS ( y ) } = 0"), 4, "nonlinear");
}

#[test]
fn what_solvers_read_differently_is_written_with_stand_ins() {
    let mut original = Model::default();
    for (name, lower, upper) in [("n", 2.5, 9.0), ("below", -7.0, -2.0)] {
        let variable = Variable { semicontinuous: true, ..Variable::integer(name, lower, upper) };
        let var = original.add_variable(variable);
        original.objective.terms.push((var, 1.0));
    }
    original.objective.constant = 7.5;
    let [lp, mps] = [Format::Lp, Format::Mps].map(|format| written(&original, format));
    assert!(
        lp.contains("+ 7.5 __aux(constant)\n") && lp.contains(" __aux(constant) = 1\n"),
        "{lp}"
    );
    assert!(lp.contains("Generals\n n below\nSemi-Continuous\n __aux(semi,1) __aux(semi,2)\n"));
    assert!(mps.contains(" SC BND       __aux(semi,2)  7\n") && !mps.contains(" SI "), "{mps}");
    assert_eq!([model(&lp), model(&mps)], [original.clone(), original.clone()]);
    let theirs = parse_solution(&original, b"n 3\n__aux(constant) 1\nbelow 0", "test");
    assert_eq!(theirs.unwrap(), [3.0, 0.0]);
}

#[test]
fn a_stand_in_whose_name_is_taken_is_still_removed() {
    let rows = "c: __aux(constant) + __aux(semi,1) <= 4\nBounds\n 2 <= x <= 5\nSemi Integers\n x";
    let mut original = model(&lp(rows));
    original.objective.constant = 3.0;
    assert_eq!(model(&written(&original, Format::Lp)), original);
}

#[test]
fn each_vendor_gets_its_own_sections_or_a_refusal() {
    let folder = tempfile::tempdir().unwrap();
    let with = |breakpoints: [f64; 3]| {
        let mut model = Model::default();
        let [x, y] = ["x", "y"].map(|name| model.add_variable(Variable::free(name)));
        let graph =
            Curve::with_rays(breakpoints.into(), vec![1.0, 0.0, 2.0], Some(3.0), Some(-1.0));
        model.functions.push(Function::curve("f", x, y, graph.unwrap()));
        model
    };
    for (vendor, headers) in [
        (Vendor::Gurobi, ["GENCONS", "General Constraints"]),
        (Vendor::Xpress, ["GENCONS", "General Constraints"]),
        (Vendor::Cplex, ["PWLNAM", "Pwl"]),
    ] {
        for (file, header) in ["a.mps", "a.lp"].into_iter().zip(headers) {
            let (original, path) = (with([0.0, 1.0, 3.0]), folder.path().join(file));
            write_model_for(&original, &path, Some(vendor)).unwrap();
            assert!(std::fs::read_to_string(&path).unwrap().contains(header));
            let again = read_model(&path, &ReadOptions::default()).unwrap().model;
            for x in [-50.0, -1.0, 0.5, 2.0, 50.0] {
                assert_eq!(curve(&again, 0).evaluate(x), curve(&original, 0).evaluate(x));
            }
        }
    }
    let refusal = |breakpoints, vendor| {
        let written =
            write_model_for(&with(breakpoints), &folder.path().join("b.lp"), Some(vendor));
        written.unwrap_err().to_string()
    };
    assert!(refusal([0.0, 0.0, 1.0], Vendor::Xpress).contains("has a jump"));
    assert!(refusal([0.0, 0.0, 0.0], Vendor::Cplex).contains("three points"));
}
