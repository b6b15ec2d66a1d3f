//! The metrics against a fine sampling of the relaxation by an interior-point solver, in the
//! function's own units and with none of the bench's geometry.

use breakline_formulations::formulate;
use breakline_model::{Formulation, Model, Shape};
use breakline_study::{Branch, Side, Target};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT::NonnegativeConeT,
    SupportedConeT::ZeroConeT,
};

use crate::sample::seeds;
use crate::{assert_near, formulations_of, random_curve, random_dive, random_surface, rng, study};

/// The least of `sign` times the output in the relaxation at these inputs, if it has a point there.
fn lowest(model: &Model, inputs: &[f64], sign: f64) -> Option<f64> {
    let unit = |k: usize| vec![(k, 1.0)];
    let variables = model.variables.iter().enumerate().map(|(k, v)| (unit(k), v.lower, v.upper));
    let rows = model.rows.iter().map(|row| {
        (row.terms.iter().map(|&(var, a)| (var.index(), a)).collect(), row.lower, row.upper)
    });
    let fixed = inputs.iter().enumerate().map(|(k, &at)| (unit(k), at, at));
    let (mut equal, mut at_most) = (Vec::new(), Vec::new());
    for (terms, lower, upper) in variables.chain(rows).chain(fixed) {
        let dense = |sign: f64| {
            let mut row = vec![0.0; model.variables.len()];
            terms.iter().for_each(|&(k, a): &(usize, f64)| row[k] = sign * a);
            row
        };
        if lower == upper {
            equal.push((dense(1.0), upper));
        } else {
            let sides = [(dense(1.0), upper), (dense(-1.0), -lower)];
            at_most.extend(sides.into_iter().filter(|side| side.1.is_finite()));
        }
    }
    let cones = [ZeroConeT(equal.len()), NonnegativeConeT(at_most.len())];
    let (matrix, sides): (Vec<Vec<f64>>, Vec<f64>) = equal.into_iter().chain(at_most).unzip();
    let mut cost = vec![0.0; model.variables.len()];
    cost[inputs.len()] = sign;
    let (linear, matrix) = (CscMatrix::zeros((cost.len(), cost.len())), CscMatrix::from(&matrix));
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
    let mut solver = DefaultSolver::new(&linear, &cost, &matrix, &sides, &cones, settings).unwrap();
    solver.solve();
    let solved =
        matches!(solver.solution.status, SolverStatus::Solved | SolverStatus::AlmostSolved);
    solved.then_some(solver.solution.obj_val)
}

/// The formulated model with the branches as bounds. `native` is sampled as `sos2`, whose
/// relaxation has a weight for each point.
fn branched(
    model: &Model,
    formulation: Formulation,
    branches: &[Branch],
    axes: &[&[f64]],
) -> Model {
    let written = if formulation == Formulation::Native { Formulation::Sos2 } else { formulation };
    let formulated = formulate(model, written).unwrap();
    let mut model = formulated.model;
    for &Branch { target, side, bound, .. } in branches {
        match target {
            Target::Integer(k) => {
                let variable = &mut model.variables[formulated.parts[0].integers[k - 1].index()];
                *if side == Side::Down { &mut variable.upper } else { &mut variable.lower } = bound;
            }
            Target::Input(k) => {
                for (member, &at) in model.sets[k - 1].members.iter().zip(axes[k - 1]) {
                    if if side == Side::Down { at > bound } else { at < bound } {
                        model.variables[member.index()].upper = 0.0;
                    }
                }
            }
            _ => unreachable!(),
        }
    }
    model
}

/// The midpoints and sizes of a subdivision of each segment or cell. The axes are cut into
/// different numbers of steps, which keeps the midpoints off the diagonals.
fn samples(axes: &[&[f64]], steps: usize) -> Vec<(Vec<f64>, f64)> {
    let mut samples = vec![(Vec::new(), 1.0)];
    for (axis, steps) in axes.iter().zip(steps..) {
        let mut finer = Vec::new();
        for (ends, k) in axis.windows(2).flat_map(|ends| (0..steps).map(move |k| (ends, k))) {
            let step = (ends[1] - ends[0]) / steps as f64;
            let at = ends[0] + step * (k as f64 + 0.5);
            finer.extend(
                samples.iter().map(|(inputs, size)| ([inputs, &[at][..]].concat(), size * step)),
            );
        }
        samples = finer;
    }
    samples
}

/// The tolerances are shares of the root's volume and of the domain.
fn assert_agreement(model: &Model, seed: u64, steps: usize, tolerances: [f64; 2]) {
    let axes = match &model.functions[0].shape {
        Shape::Curve(_, curve) => vec![curve.breakpoints()],
        Shape::Surface(_, surface) => vec![surface.axis(0), surface.axis(1)],
    };
    let samples = samples(&axes, steps);
    let domain: f64 = samples.iter().map(|sample| sample.1).sum();
    let sign = model.objective.sense.sign();
    let hull = branched(model, Formulation::Native, &[], &axes);
    let floors: Vec<f64> = samples.iter().map(|(at, _)| lowest(&hull, at, sign).unwrap()).collect();

    for (k, formulation) in formulations_of(model).enumerate() {
        let mut study = study(model, formulation);
        let dive = random_dive(&mut rng(100 * seed + k as u64), &mut study, 1 + seed as usize % 2);
        let sampled = branched(model, formulation, &dive, &axes);
        let (mut volume, mut unchanged) = (0.0, 0.0);
        for ((inputs, size), root_floor) in samples.iter().zip(&floors) {
            let Some(floor) = lowest(&sampled, inputs, sign) else { continue };
            volume -= size * (floor + lowest(&sampled, inputs, -sign).unwrap_or(-floor));
            unchanged += size * f64::from(floor < root_floor + 1e-6);
        }
        let strengthened = 1.0 - unchanged / domain;
        let [root, child] = [&[], &dive[..]].map(|branches| study.relax(branches).unwrap());
        let context = (seed, formulation, &dive);
        assert_near(child.volume(), volume, tolerances[0] * root.volume(), context);
        assert_near(child.strengthened(&root), strengthened, tolerances[1], context);
    }
}

#[test]
fn curves_agree_with_sampling() {
    for seed in seeds(4) {
        assert_agreement(
            &random_curve(&mut rng(seed), 5 + seed as usize),
            seed,
            12,
            [0.002, 0.015],
        );
    }
}

#[test]
#[ignore = "slow unless optimised"]
fn grids_agree_with_sampling() {
    for seed in 0..2 {
        assert_agreement(&random_surface(&mut rng(seed), [3, 2]), seed, 5, [0.02, 0.02]);
    }
}
