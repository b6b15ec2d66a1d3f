//! The checker and the validation of models, on cases worked out on paper.

use breakline_model::{
    Condition, Curve, Diagonal, FEASIBILITY, Function, Model, ModelError, Row, Set, SetKind,
    Surface, Triangulation, Var, Variable, check,
};

fn with_variables(count: usize) -> (Model, Vec<Var>) {
    let mut model = Model::default();
    let vars = (0..count).map(|k| model.add_variable(Variable::free(format!("x{k}")))).collect();
    (model, vars)
}

fn assert_verdicts(model: &Model, good: &[&[f64]], bad: &[&[f64]], place: &str) {
    for values in good {
        assert_eq!(check(model, values, FEASIBILITY), [], "{values:?}");
    }
    for values in bad {
        let places: Vec<String> = check(model, values, FEASIBILITY)
            .into_iter()
            .map(|violation| violation.place)
            .collect();
        assert_eq!(places, [place], "{values:?}");
    }
}

#[test]
fn bounds_integrality_and_semicontinuity() {
    let mut model = Model::default();
    model.add_variable(Variable { semicontinuous: true, ..Variable::integer("n", 3.0, 5.0) });
    assert_verdicts(
        &model,
        &[&[0.0], &[3.0], &[5.0 + 5e-7]],
        &[&[1.0], &[3.5], &[5.0 + 2e-6], &[f64::NAN]],
        "variable 'n'",
    );
    assert_verdicts(&model, &[], &[&[], &[3.0, 3.0]], "the solution");
}

#[test]
fn an_indicator_binds_only_under_its_condition() {
    let (mut model, x) = with_variables(1);
    let binary = model.add_variable(Variable::integer("b", 0.0, 1.0));
    let condition = Some(Condition { binary, value: false });
    model.rows.push(Row { condition, ..Row::new("r", vec![(x[0], 2.0)], 1.0, 4.0) });
    assert_verdicts(
        &model,
        &[&[2.0, 0.0], &[9.0, 1.0]],
        &[&[2.000001, 0.0], &[0.0, 0.0]],
        "constraint 'r'",
    );
}

#[test]
fn sets_count_negative_members_and_their_order() {
    let (mut model, x) = with_variables(3);
    model.sets.push(Set { name: "s".into(), kind: SetKind::Sos2, members: vec![x[0], x[2], x[1]] });
    assert_verdicts(&model, &[&[-1.0, 0.0, 2.0], &[0.0; 3]], &[&[-1.0, 2.0, 0.0]], "set 's'");
    model.sets[0].kind = SetKind::Sos1;
    assert_verdicts(&model, &[&[0.0, -3.0, 1e-7]], &[&[-1.0, 0.0, 2.0]], "set 's'");
}

#[test]
fn a_jump_allows_its_ends_and_nothing_between() {
    let (mut model, x) = with_variables(2);
    let curve =
        Curve::with_rays(vec![0.0, 3.0, 3.0, 6.0], vec![0.0, 3.0, 7.0, 10.0], None, Some(-2.0))
            .unwrap();
    model.functions.push(Function::curve("f", x[0], x[1], curve));
    let good: &[&[f64]] = &[&[1.5, 1.5], &[3.0, 3.0], &[3.0, 7.0], &[106.0, -190.0]];
    assert_verdicts(
        &model,
        good,
        &[&[3.0, 5.0], &[-1.0, 0.0], &[1.5, 1.50001], &[3.1, 3.0]],
        "function 'f'",
    );
}

#[test]
fn a_surface_follows_its_diagonal() {
    for (diagonal, right, wrong) in [(Diagonal::Rising, 2.0, 0.0), (Diagonal::Falling, 0.0, 2.0)] {
        let (mut model, x) = with_variables(3);
        let axes = [vec![0.0, 2.0], vec![0.0, 2.0]];
        let surface =
            Surface::new(axes, vec![0.0, 0.0, 0.0, 4.0], Triangulation::Explicit(vec![diagonal]))
                .unwrap();
        assert_eq!(surface.evaluate(1.0, 1.0), right);
        model.functions.push(Function::surface("g", [x[0], x[1]], x[2], surface));
        assert_verdicts(
            &model,
            &[&[1.0, 1.0, right], &[2.0, 1.0, 2.0]],
            &[&[1.0, 1.0, wrong], &[3.0, 0.0, 0.0]],
            "function 'g'",
        );
    }
}

#[test]
fn named_triangulations_choose_their_diagonals() {
    use Diagonal::{Falling, Rising};
    let diagonals = |rule| {
        let (axes, values) =
            ([vec![0.0, 1.0], vec![0.0, 1.0, 2.0]], vec![0.0, 1.0, 0.0, 1.0, 0.0, 1.0]);
        Surface::new(axes, values, rule).unwrap().diagonals().to_vec()
    };
    assert_eq!(diagonals(Triangulation::K1), [Rising, Rising]);
    assert_eq!(diagonals(Triangulation::UnionJack), [Rising, Falling]);
    assert_eq!(diagonals(Triangulation::Upper), [Falling, Rising]);
    assert_eq!(diagonals(Triangulation::Lower), [Rising, Falling]);
    assert_eq!(diagonals(Triangulation::BestFit(vec![0.9, 0.1])), [Falling, Falling]);
}

#[test]
fn faulty_data_is_refused_with_its_place() {
    let unsorted = Curve::new(vec![0.0, 2.0, 1.0], vec![0.0; 3]);
    assert!(matches!(unsorted, Err(ModelError::Unsorted { position: 3, .. })));
    assert!(
        Curve::new(vec![0.0, 1.0], vec![0.0, f64::NAN])
            .unwrap_err()
            .to_string()
            .starts_with("value 2 is NaN")
    );
    let misshapen = Surface::new([vec![0.0, 1.0], vec![0.0, 1.0]], vec![0.0; 3], Triangulation::K1);
    assert!(matches!(misshapen, Err(ModelError::WrongShape { found: 3, expected: 4, .. })));

    let (mut model, x) = with_variables(1);
    model.rows.push(Row::new("r", vec![(x[0], 1.0), (x[0], 2.0)], 0.0, 1.0));
    assert_eq!(
        model.validate().unwrap_err().to_string(),
        "constraint 'r' lists variable 'x0' twice"
    );
    model.rows[0].terms[1].0 = Var::new(1);
    assert!(matches!(model.validate(), Err(ModelError::UnknownVariable { .. })));
}
