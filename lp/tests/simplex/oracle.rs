//! Solves a program with clarabel, its blocks written out with a weight per point.

use breakline_lp::{Program, Region, Row, Status};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettingsBuilder, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT,
};

/// The same program with no blocks.
pub fn with_weights(program: &Program, regions: &[Region]) -> Program {
    let mut plain = Program { blocks: Vec::new(), ..program.clone() };
    for (block, points) in program.blocks.iter().enumerate() {
        let weights: Vec<_> = points
            .within(regions[block])
            .map(|point| (point, plain.add_column(0.0, 0.0, f64::INFINITY)))
            .collect();
        for row in &mut plain.rows[..program.rows.len()] {
            for (_, values) in
                row.point_terms.extract_if(.., |term| term.0 == block).collect::<Vec<_>>()
            {
                row.terms.extend(
                    weights.iter().map(|&(point, weight)| (weight, f64::from(values[point]))),
                );
            }
        }
        plain.rows.push(Row::new(weights.iter().map(|weight| (weight.1, 1.0)).collect(), 1.0, 1.0));
        for (which, &column) in points.columns().iter().enumerate() {
            (plain.lower[column], plain.upper[column]) = (f64::NEG_INFINITY, f64::INFINITY);
            let terms =
                weights.iter().map(|&(point, weight)| (weight, points.coordinate(which)[point]));
            plain.rows.push(Row::new(terms.chain([(column, -1.0)]).collect(), 0.0, 0.0));
        }
    }
    plain
}

/// The status and optimum of a program with no blocks, unless clarabel cannot tell. It reports a
/// ray as unbounded even when there is no feasible point.
pub fn solve(program: &Program) -> Option<(Status, f64)> {
    let count = program.cost.len();
    let bounds = (0..count)
        .map(|column| Row::new(vec![(column, 1.0)], program.lower[column], program.upper[column]));
    let (equations, others): (Vec<Row>, Vec<Row>) =
        program.rows.iter().cloned().chain(bounds).partition(|row| row.lower == row.upper);
    let both_sides = others
        .iter()
        .flat_map(|row| [(row, 1.0, row.upper), (row, -1.0, -row.lower)])
        .filter(|side| side.2.is_finite());
    let (mut is, mut js, mut entries, mut sides) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (row, sign, side) in equations.iter().map(|row| (row, 1.0, row.upper)).chain(both_sides) {
        for &(column, entry) in &row.terms {
            is.push(sides.len());
            js.push(column);
            entries.push(sign * entry);
        }
        sides.push(side);
    }
    if entries.is_empty() {
        return None;
    }
    let matrix = CscMatrix::new_from_triplets(sides.len(), count, is, js, entries);
    let cones = [ZeroConeT(equations.len()), NonnegativeConeT(sides.len() - equations.len())];
    let settings = DefaultSettingsBuilder::default()
        .verbose(false)
        .tol_feas(1e-10)
        .tol_gap_rel(1e-10)
        .build()
        .unwrap();
    let mut solver = DefaultSolver::new(
        &CscMatrix::zeros((count, count)),
        &program.cost,
        &matrix,
        &sides,
        &cones,
        settings,
    )
    .unwrap();
    solver.solve();
    let status = match solver.solution.status {
        SolverStatus::Solved if solver.solution.x.iter().all(|value| value.abs() < 1e7) => {
            Status::Optimal
        }
        SolverStatus::PrimalInfeasible => Status::Infeasible,
        SolverStatus::DualInfeasible => Status::Unbounded,
        _ => return None,
    };
    Some((status, solver.solution.obj_val))
}
