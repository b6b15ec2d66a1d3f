//! Rows from a sparse matrix, against the same rows added one by one.

use breakline::{ErrorKind, Expression, Formulation, Model, Variable};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sprs::{CsMat, TriMat};

fn as_json(model: &Model) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.json");
    model.write(&path, Formulation::Native).unwrap();
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn a_matrix_gives_the_rows_that_expressions_give() {
    for seed in 0..40 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut in_bulk = Model::new();
        let pool = [(); 5].map(|()| in_bulk.variable("x", 0..=1));
        // Columns are in any order, and two may stand for one variable.
        let columns: Vec<Variable> = (0..7).map(|_| pool[rng.random_range(0..5)]).collect();
        let mut one_by_one = in_bulk.clone();
        let mut triplets = TriMat::new((4, 7));
        for row in 0..4 {
            let mut sum = Expression::default();
            for _ in 0..rng.random_range(0..6) {
                let (column, value) = (rng.random_range(0..7), f64::from(rng.random_range(-2..3)));
                triplets.add_triplet(row, column, value);
                sum += value * columns[column];
            }
            one_by_one.constrain(sum.within(-1.0..=row as f64)).unwrap();
        }
        let matrix: CsMat<f64> = if seed % 2 == 0 { triplets.to_csr() } else { triplets.to_csc() };
        let ranges = (0..4).map(|row| ("", -1..=row));
        let rows = in_bulk.constrain_rows(matrix.view(), &columns, ranges).unwrap();
        assert_eq!(as_json(&in_bulk), as_json(&one_by_one));
        assert_eq!(in_bulk.find_row("c2"), Some(rows[2]));
    }
}

#[test]
fn a_refused_matrix_leaves_the_model_as_it_was() {
    let mut model = Model::new();
    let (x, stranger) = (model.variable("x", 0..), Model::new().variable("y", 0..));
    let before = as_json(&model);
    let mut refusal = |last: f64, columns: &[Variable], ranges: usize| {
        let matrix = CsMat::new((2, 1), vec![0, 1, 2], vec![0, 0], vec![1.0, last]);
        let ranges = (0..ranges).map(|row| (format!("r{row}"), ..=1));
        model.constrain_rows(matrix.view(), columns, ranges).unwrap_err()
    };
    assert!(refusal(f64::NAN, &[x], 2).to_string().starts_with("constraint 'r1': a coefficient"));
    assert!(refusal(1.0, &[x, x], 2).to_string().contains("1 columns for 2 variables"));
    assert!(refusal(1.0, &[x], 1).to_string().contains("has 2 rows"));
    assert!(refusal(1.0, &[x], usize::MAX).to_string().contains("has 2 rows"));
    assert_eq!(refusal(1.0, &[stranger], 2).kind(), ErrorKind::Handle);
    assert_eq!(as_json(&model), before);
}
