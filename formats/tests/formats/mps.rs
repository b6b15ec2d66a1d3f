use breakline_formats::user_variables;
use breakline_model::{Sense, SetKind};

use crate::support::*;

/// Nine lines that end in COLUMNS, and then `rest`.
fn file(rest: &str) -> String {
    format!(
        "NAME\nROWS\n N obj\n L c\n E d\nCOLUMNS\n x obj 1 c 2\n y c 3 d 4\n z d 1\n{rest}\nENDATA\n"
    )
}

#[test]
fn the_sense_and_objective_may_be_given_in_any_layout() {
    for header in ["OBJSENSE MAX", "OBJSENSE\n MAXIMIZE", "OBJSENSE\n\nmax", "OBJSEN\n \n  MAX"] {
        assert_eq!(model(&format!("{header}\n{}", file(""))).objective.sense, Sense::Maximize);
    }
    let text = "OBJNAME\n b\nROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nRHS\n r a 5 b 6\nENDATA";
    let picked = model(text);
    assert_eq!(named(&picked, &picked.objective.terms), [("x", 2.0)]);
    assert_eq!((picked.objective.constant, picked.rows.len()), (-6.0, 0));
    let commented = warned(&format!("*SENSE:Maximize\n{}", file("")), "only a comment");
    assert_eq!(commented.objective.sense, Sense::Minimize);
}

#[test]
fn right_hand_sides_and_ranges() {
    assert_eq!(
        sides(&model(&file("RHS\n c 1.5D+01 d 1.\nRANGES\n c -4 d -2"))),
        [(11.0, 15.0), (-1.0, 1.0)]
    );
    assert_eq!(sides(&model(&file("RHS\n r c 10E20 $ d 7"))), [(-INF, INF), (0.0, 0.0)]);
    let first_set = warned(&file("RHS\n a c 1\n b c 2 d 3"), "not the first set");
    assert_eq!(sides(&first_set), [(-INF, 1.0), (0.0, 0.0)]);
    warned(&file("RANGES\n r obj 1"), "range is ignored");
}

#[test]
fn bounds_of_each_type() {
    for (records, expected, integer) in [
        (" UP b x 0", (0.0, 0.0), false),
        (" UP b x -2\n LO b x -5", (-5.0, -2.0), false),
        (" LO b x 0\n UP b x -2", (0.0, -2.0), false),
        (" UP b x 3\n MI b x -1e30", (-INF, 3.0), false),
        (" BV x 1", (0.0, 1.0), true),
        (" LI x 2\n PL x", (2.0, INF), true),
        (" SI b x 1e30\n LO b x 2", (2.0, INF), true),
    ] {
        let model = model(&file(&format!("BOUNDS\n{records}")));
        assert_eq!(
            (bounds(&model, "x"), variable(&model, "x").integer),
            (expected, integer),
            "{records}"
        );
    }
    assert_eq!(bounds(&warned(&file("BOUNDS\n UI b x -2"), "-infinity"), "x"), (-INF, -2.0));
    assert_eq!(bounds(&warned(&file("BOUNDS\n UP b x 2\n UP b x 3"), "replaces"), "x"), (0.0, 3.0));
    let marked =
        model(&file(" m 'MARKER' 'INTORG'\n a c 1\n b c 1\n m 'MARKER' 'INTEND'\nBOUNDS\n LO b 0"));
    assert_eq!([bounds(&marked, "a"), bounds(&marked, "b")], [(0.0, 1.0), (0.0, INF)]);
}

#[test]
fn sets_in_each_dialect() {
    for section in [
        "SOS\n S2 s\n  x 5\n  y -1\n  z 7",
        "SOS\n S2\n  y\n  x\n  z",
        "SETS\n S2 SOS s 3\n  s y 1\n  s z 3\n  s x 2",
        "SOS\n S2 s1\n s1 y 1\n s1 x 2\n s1 z 3",
    ] {
        assert_eq!(members(&model(&file(section))), [["y", "x", "z"]], "{section}");
    }
    let named_like_types = model(&file(" S1 c 1\n S2 c 1\nSOS\n S2\n  S2 2\n  S1 1\n S1 5\n  x 1"));
    assert_eq!(members(&named_like_types), [vec!["S1", "S2"], vec!["x"]]);
    let markers = file(" s 'MARKER' 'SOSORG'\n a c 9\n b c 4\n e 'MARKER' 'SOSEND'");
    let by_column = model(&markers);
    assert_eq!(
        (by_column.sets[0].kind, members(&by_column)),
        (SetKind::Sos1, vec![vec!["a", "b"]])
    );
    assert_eq!(members(&model(&format!("REFROW\n c\n{markers}"))), [["b", "a"]]);
}

#[test]
fn lazy_rows_are_kept_and_user_cuts_dropped() {
    let text =
        "ROWS\n N o\nUSERCUTS\n L u\nLAZYCONS\n G l\nCOLUMNS\n x u 1 l 2\nRHS\n r u 3 l 4\nENDATA";
    assert_eq!(sides(&model(text)), [(4.0, INF)]);
}

#[test]
fn a_dollar_in_a_declared_name_opens_no_comment() {
    let model =
        model("ROWS\n N o $ cost\n L $c\nCOLUMNS\n $x o 1 $c 2 $note\nBOUNDS\n UP b $x 3\nENDATA");
    assert_eq!(named(&model, &model.rows[0].terms), [("$x", 2.0)]);
    assert_eq!(bounds(&model, "$x"), (0.0, 3.0));
}

#[test]
fn a_piecewise_cost_replaces_the_linear_one_and_stays_hidden() {
    let model = model(&file("BOUNDS\n LO b x -1\nPWLOBJ\n x 0 1\n x 2 5\n x 4 6"));
    assert_eq!(named(&model, &model.objective.terms), [("__pwl(x)", 1.0)]);
    assert_eq!(user_variables(&model).count(), 3);
    assert_eq!(curve(&model, 0).domain(), (-1.0, INF));
    assert_eq!([-1.0, 6.0].map(|x| curve(&model, 0).evaluate(x)), [-1.0, 7.0]);
}

#[test]
fn each_vendor_has_its_own_rules_for_jumps() {
    let gurobi = model(&file("GENCONS\n PWL f\n  x y\n  0 0\n  0 1\n  0 2\n  1 3"));
    assert_eq!((curve(&gurobi, 0).values().len(), gurobi.functions[0].output.index()), (4, 1));
    let cplex = model(&file("BOUNDS\n FR b x\nPWLNAM\n f y x 2 3\nPWLCON\n f 1 1"));
    assert_eq!([0.0, 2.0].map(|x| curve(&cplex, 0).evaluate(x)), [-1.0, 4.0]);
    assert_refused(&file("GENCONS\n PWL f\n  x y\n  0 0\n  1 1\n  1 2"), 11, "ends in a jump");
    assert_refused(&file("GENCONS\n PWL f\n  x y\n  0 0"), 11, "at least 2");
    assert_refused(&file("PWLNAM\n f y x 0 0\nPWLCON\n f 1 1\n f 1 2\n f 1 3"), 15, "three points");
}

#[test]
fn text_after_the_end_is_ignored_unless_it_is_quadratic() {
    warned(&format!("{}notes\n", file("")), "after ENDATA");
    assert_refused(&format!("{}NAME\nQSECTION obj\n", file("")), 13, "QSECTION");
}

#[test]
fn faults_name_their_line_and_cause() {
    for (rest, line, words) in [
        (" w e 1", 10, "unknown row 'e'"),
        (" x d 1", 10, "contiguous"),
        (" z d 0", 10, "duplicate entry"),
        (" w c 1,5", 10, "decimal comma"),
        (" w c 1x", 10, "not a number"),
        (" w c nan", 10, "not a number"),
        (" w c 1e20", 10, "below 1e20"),
        (" w c", 10, "pairs"),
        (" s 'MARKER' 'SOSORG'", 10, "not closed"),
        ("ROWS\n L c", 11, "duplicate row name"),
        ("ROWS\n N second 1 1 0 0", 11, "multi-objective"),
        ("RHS\n r c 1\n r c 1", 12, "duplicate right-hand side"),
        ("RHS\n r d 1e30", 11, "infinity"),
        ("RHS r c 1", 10, "after the header"),
        ("SOS\n S1\n  w 1", 12, "unknown variable"),
        ("BOUNDS\n SC b x", 11, "no value"),
        ("BOUNDS\n XX b x 1", 11, "unknown bound type"),
        ("SOS\n S3 s", 11, "S1 or S2"),
        ("SOS\n S2 s\n  x 1\n  x 2", 13, "twice"),
        ("SOS\n S2 s\n  x 1\n  y", 13, "every member"),
        ("INDICATORS\n IF c x 1", 11, "not binary"),
        ("GENCONS\n EXP g", 11, "EXP"),
        ("GENCONS\n PWL g", 11, "no columns"),
        ("PWLCON\n f 0 0", 11, "unknown function"),
        ("OBJSENSE\n UP", 11, "MIN or MAX"),
        ("PERIODS", 10, "unknown section 'PERIODS'"),
    ] {
        assert_refused(&file(rest), line, words);
    }
    for section in ["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION"] {
        assert_refused(&file(section), 10, section);
    }
}

#[test]
fn a_fault_in_a_fixed_file_is_reported_where_it_is() {
    let text = include_str!("../files/mps_fixed_names_with_spaces.mps");
    assert_eq!(bounds(&model(text), "COL 1"), (0.0, 4.0));
    assert_refused(&text.replace("RHS 1     ROW 1", "RHS 1     ROW 9"), 12, "'ROW 9'");
}
