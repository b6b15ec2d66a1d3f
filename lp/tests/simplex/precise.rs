//! Programs that doubles alone get wrong, and the wide arithmetic that settles them.

use breakline_lp::{Limits, Program, Row, Simplex, Status};

use crate::programs::close;
use crate::random::Dice;
use crate::sample::seeds;

const INF: f64 = f64::INFINITY;

#[test]
fn wide_arithmetic_agrees_from_any_basis() {
    for seed in seeds(200) {
        let (program, _) = Dice::new(seed).program(8, (seed % 4) as usize);
        let (mut fast, mut wide) = (Simplex::new(&program), Simplex::new(&program));
        wide.solve(Limits { pivots: seed % 3, ..Limits::NONE });
        let status = fast.solve(Limits::NONE);
        assert_eq!(wide.solve_precisely(Limits::NONE), status, "seed {seed}");
        if status == Status::Optimal {
            assert!(close(fast.bound(), wide.bound()), "seed {seed}");
            let pivots = wide.pivots();
            assert_eq!(wide.solve(Limits::NONE), status, "seed {seed}");
            assert!(
                close(fast.bound(), wide.bound()) && wide.pivots() <= pivots + 1,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_strict_solve_mends_a_row_that_the_tolerance_let_pass() {
    let program = Program {
        cost: vec![1.0, 2.0],
        lower: vec![0.0; 2],
        upper: vec![1.0; 2],
        rows: vec![Row::new(vec![(0, 1.0), (1, 1.0)], 1.0 + 2e-8, INF)],
        blocks: Vec::new(),
    };
    let (mut simplex, mut values) = (Simplex::new(&program), Vec::new());
    assert_eq!(simplex.solve(Limits::NONE), Status::Optimal);
    simplex.write_values(&mut values);
    assert!(values[0].min(1.0) + values[1] < 1.0 + 1e-8, "{values:?}");
    assert!(simplex.solve_strictly(Limits::NONE) && !simplex.is_precise());
    simplex.write_values(&mut values);
    assert!(values[0] == 1.0 && (values[1] - 2e-8).abs() < 1e-15, "{values:?}");
}

#[test]
fn a_tiny_gain_over_a_long_way_is_taken() {
    // The second column is cheaper by a part in a billion, and neither has an upper bound.
    for (side, status) in [(1e12, Status::Optimal), (INF, Status::Unbounded)] {
        let program = Program {
            cost: vec![1.0, -1.0 - 1e-9],
            lower: vec![0.0; 2],
            upper: vec![INF; 2],
            rows: vec![
                Row::new(vec![(0, 1.0), (1, -1.0)], 0.0, INF),
                Row::new(vec![(0, 1.0)], -INF, side),
            ],
            blocks: Vec::new(),
        };
        let mut simplex = Simplex::new(&program);
        assert_eq!(simplex.solve(Limits::NONE), status);
        assert!(status == Status::Unbounded || (simplex.bound() + 1e3).abs() < 0.1);
    }
}

#[test]
fn a_penalty_in_the_basis_hides_no_cheap_cost() {
    // The penalty pays for one unit, which fixes the price of the row that the others must share.
    let program = Program {
        cost: vec![0.08, 0.02, 1e15],
        lower: vec![0.0; 3],
        upper: vec![INF; 3],
        rows: vec![
            Row::new(vec![(0, 1.0), (1, 1.0), (2, 1.0)], 50.0, 50.0),
            Row::new(vec![(0, 1.0), (1, 1.0)], -INF, 49.0),
        ],
        blocks: Vec::new(),
    };
    let (mut simplex, mut values) = (Simplex::new(&program), Vec::new());
    simplex.solve(Limits::NONE);
    assert_eq!(simplex.solve_precisely(Limits::NONE), Status::Optimal);
    simplex.write_values(&mut values);
    assert_eq!(values, [0.0, 49.0, 1.0]);
}

#[test]
fn equations_give_way_by_their_stated_error_and_no_more() {
    for (miss, status) in
        [(1e-11, Status::Optimal), (1e-8, Status::Optimal), (5e-8, Status::Infeasible)]
    {
        let mut program = Program::default();
        let [x, y] = [(); 2].map(|()| program.add_column(1.0, 0.0, 14.0));
        program.rows.push(Row::new(vec![(x, 1.0), (y, 1.0)], 28.0 + miss, 28.0 + miss));
        let mut simplex = Simplex::new(&program);
        assert_eq!(simplex.solve_precisely(Limits::NONE), Status::Infeasible);
        simplex.set_row_error(2e-8);
        assert_eq!(simplex.solve_precisely(Limits::NONE), status, "{miss}");
    }
}
