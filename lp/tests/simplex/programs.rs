use std::cell::Cell;

use breakline_lp::{Limits, Program, Region, Row, Simplex, Snapshot, Status};
use rand::Rng;

use crate::oracle;
use crate::random::Dice;
use crate::sample::{is_small, seeds};

pub fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 2e-6 * (1.0 + a.abs())
}

pub fn regions(program: &Program) -> Vec<Region> {
    program.blocks.iter().map(|points| points.whole()).collect()
}

fn activity(row: &Row, values: &[f64]) -> f64 {
    row.terms.iter().map(|&(column, entry)| entry * values[column]).sum()
}

fn least(factor: f64, lower: f64, upper: f64) -> f64 {
    if factor.abs() < 1e-7 { 0.0 } else { (factor * lower).min(factor * upper) }
}

/// The Lagrangian bound of row multipliers on a program with no blocks.
fn dual_bound(program: &Program, mut reduced: Vec<f64>, multipliers: &[(usize, f64)]) -> f64 {
    let mut bound = 0.0;
    for &(row, multiplier) in multipliers {
        program.rows[row]
            .terms
            .iter()
            .for_each(|&(column, entry)| reduced[column] -= multiplier * entry);
        bound += least(multiplier, program.rows[row].lower, program.rows[row].upper);
    }
    bound
        + (0..reduced.len())
            .map(|column| least(reduced[column], program.lower[column], program.upper[column]))
            .sum::<f64>()
}

fn assert_certificate(program: &Program, simplex: &Simplex, status: Status, seed: u64) {
    if status == Status::Infeasible {
        let mut multipliers = simplex.multipliers_of_infeasibility();
        let largest = multipliers.iter().fold(0.0, |most, entry| entry.1.abs().max(most));
        multipliers.iter_mut().for_each(|entry| entry.1 /= largest.max(1e2) / 1e2);
        let proof = dual_bound(program, vec![0.0; program.cost.len()], &multipliers);
        assert!(proof > 0.0, "seed {seed}: {proof} from {multipliers:?}");
        return;
    }
    let mut values = Vec::new();
    simplex.write_values(&mut values);
    let units = (0..values.len())
        .map(|column| Row::new(vec![(column, 1.0)], program.lower[column], program.upper[column]));
    let limits: Vec<Row> = program.rows.iter().cloned().chain(units).collect();
    assert!(
        limits
            .iter()
            .all(|row| (row.lower - 1e-6..=row.upper + 1e-6).contains(&activity(row, &values))),
        "seed {seed}"
    );
    let cost = |values: &[f64]| {
        program.cost.iter().zip(values).map(|(cost, value)| cost * value).sum::<f64>()
    };
    if status == Status::Unbounded {
        let escapes = |row: &Row| {
            least(-activity(row, simplex.ray()), row.lower, row.upper).is_infinite()
                || activity(row, simplex.ray()).abs() < 1e-7
        };
        assert!(cost(simplex.ray()) < 0.0 && limits.iter().all(escapes), "seed {seed}");
    } else {
        let duals: Vec<_> = (0..program.rows.len()).map(|row| (row, simplex.dual(row))).collect();
        assert_eq!(status, Status::Optimal, "seed {seed}");
        assert!(
            close(cost(&values), dual_bound(program, program.cost.clone(), &duals)),
            "seed {seed}"
        );
        assert!(close(cost(&values), simplex.bound()), "seed {seed}");
    }
}

/// Compares a solve with a fresh one on explicit weights, which must carry its own certificate.
pub fn assert_like_weights(
    program: &Program,
    regions: &[Region],
    simplex: &mut Simplex,
    seed: u64,
) -> Status {
    let plain = oracle::with_weights(program, regions);
    let mut reference = Simplex::new(&plain);
    let expected = reference.solve(Limits::NONE);
    assert_certificate(&plain, &reference, expected, seed);
    assert_eq!(simplex.solve(Limits::NONE), expected, "seed {seed}");
    if expected == Status::Optimal {
        let mut values = Vec::new();
        simplex.write_values(&mut values);
        let cost = program.cost.iter().zip(&values).map(|(cost, value)| cost * value).sum();
        assert!(
            close(reference.objective(), simplex.bound()) && close(reference.objective(), cost),
            "seed {seed}"
        );
        for row in program.rows.iter().filter(|row| row.point_terms.is_empty()) {
            assert!(
                (row.lower - 1e-6..=row.upper + 1e-6).contains(&activity(row, &values)),
                "seed {seed}"
            );
        }
        for (block, points) in program.blocks.iter().enumerate() {
            assert!(
                simplex.weights(block).all(|(point, weight)| weight > -1e-6
                    && points.within(regions[block]).any(|other| other == point)),
                "seed {seed}"
            );
        }
    }
    expected
}

#[test]
fn random_programs_agree_with_clarabel() {
    let mut seen = [0; 3];
    for seed in seeds(400) {
        let blocks = if seed % 4 < 2 { 0 } else { 3 };
        let (program, _) = Dice::new(seed).program(if seed % 10 < 2 { 90 } else { 8 }, blocks);
        let mut simplex = Simplex::new(&program);
        let status = assert_like_weights(&program, &regions(&program), &mut simplex, seed);
        match oracle::solve(&oracle::with_weights(&program, &regions(&program))) {
            Some((Status::Optimal, optimum)) => assert!(
                status == Status::Optimal && close(optimum, simplex.objective()),
                "seed {seed}"
            ),
            Some((expected, _)) => {
                assert!(status == expected || status == Status::Infeasible, "seed {seed}")
            }
            None => continue,
        }
        seen[status as usize] += 1;
    }
    assert!(is_small() || seen.iter().all(|&count| count > 10), "{seen:?}");
}

#[test]
fn bad_scaling_changes_no_answer() {
    for seed in seeds(300) {
        let mut dice = Dice::new(seed);
        let (program, _) = dice.program(12, 0);
        let mut scaled = program.clone();
        let factors: Vec<f64> =
            program.cost.iter().map(|_| 10f64.powi(dice.0.random_range(-3..=3))).collect();
        for (column, factor) in factors.iter().enumerate() {
            scaled.cost[column] *= factor;
            scaled.lower[column] /= factor;
            scaled.upper[column] /= factor;
        }
        for row in &mut scaled.rows {
            let factor = 10f64.powi(dice.0.random_range(-3..=3));
            row.terms.iter_mut().for_each(|(column, entry)| *entry *= factor * factors[*column]);
            (row.lower, row.upper) = (row.lower * factor, row.upper * factor);
        }
        let (mut plain, mut rough) = (Simplex::new(&program), Simplex::new(&scaled));
        let status = plain.solve(Limits::NONE);
        assert_eq!(rough.solve(Limits::NONE), status, "seed {seed}");
        assert!(
            status != Status::Optimal || close(plain.objective(), rough.objective()),
            "seed {seed}"
        );
    }
}

#[test]
fn warm_starts_follow_every_kind_of_change() {
    for seed in seeds(200) {
        let mut dice = Dice::new(seed);
        let (mut program, inside) =
            dice.program(if seed % 10 < 2 { 70 } else { 7 }, (seed % 7) as usize);
        let (mut simplex, mut regions, mut saved) =
            (Simplex::new(&program), regions(&program), None);
        for step in 0..14 {
            let status = assert_like_weights(&program, &regions, &mut simplex, seed);
            match dice.0.random_range(0..8) {
                0..3 if !regions.is_empty() => {
                    let block = dice.0.random_range(0..regions.len());
                    regions[block] = dice.region(&program.blocks[block]);
                    if status == Status::Infeasible {
                        regions = self::regions(&program);
                    }
                    regions
                        .iter()
                        .enumerate()
                        .for_each(|(block, &region)| simplex.set_region(block, region));
                }
                0..4 => {
                    let column = dice.0.random_range(0..program.cost.len());
                    (program.lower[column], program.upper[column]) = dice.bounds(inside.0[column]);
                    simplex.set_bounds(column, program.lower[column], program.upper[column]);
                }
                4 | 5 => {
                    program.rows.push(dice.row(&program, &inside, true));
                    simplex.add_rows(program.rows.last().map(|row| (1000 + step, row)));
                }
                6 => {
                    let doomed = dice.0.random_range(0..program.rows.len().max(1));
                    program.rows.drain(doomed..program.rows.len().min(doomed + 1));
                    simplex.remove_rows(|row| row == doomed);
                }
                _ => {
                    program.cost.iter_mut().for_each(|cost| *cost = dice.number());
                    simplex.set_costs(&program.cost);
                }
            }
            match &saved {
                Some(snapshot) if dice.0.random_bool(0.4) => simplex.restore(snapshot),
                Some(_) => {}
                None => simplex.save(saved.insert(Snapshot::default())),
            }
        }
    }
}

#[test]
fn a_cutoff_is_reported_only_when_true() {
    for seed in seeds(200) {
        let (program, _) = Dice::new(seed).program(10, 4);
        let mut simplex = Simplex::new(&program);
        if simplex.solve(Limits::NONE) == Status::Optimal {
            let with_cutoff = |margin: f64| {
                Simplex::new(&program)
                    .solve(Limits { cutoff: simplex.objective() + margin, ..Limits::NONE })
            };
            assert_eq!(
                (with_cutoff(-1e-3), with_cutoff(1e-3)),
                (Status::Cutoff, Status::Optimal),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn limits_stop_a_solve_that_can_then_go_on() {
    let solved = |seed| {
        let (program, _) = Dice::new(seed).program(60, 5);
        let mut whole = Simplex::new(&program);
        (whole.solve(Limits::NONE) == Status::Optimal)
            .then(|| (Simplex::new(&program), whole.objective()))
    };
    let (mut simplex, optimum) = (0..).find_map(solved).unwrap();
    let polls = Cell::new(0);
    assert_eq!(
        simplex
            .solve(Limits { should_stop: &|| polls.replace(polls.get() + 1) == 0, ..Limits::NONE }),
        Status::Stopped
    );
    assert_eq!(
        (simplex.solve(Limits { pivots: 3, ..Limits::NONE }), simplex.pivots()),
        (Status::PivotLimit, 3)
    );
    assert_eq!(simplex.solve(Limits::NONE), Status::Optimal);
    assert!(close(optimum, simplex.objective()));
}

#[test]
fn a_singular_basis_is_repaired() {
    let program = |slope: f64| {
        let rows = vec![
            Row::new(vec![(0, 1.0), (1, 1.0)], 2.0, 9.0),
            Row::new(vec![(0, 1.0), (1, slope)], 3.0, 9.0),
        ];
        Program {
            cost: vec![2.0, 3.0],
            lower: vec![0.0; 2],
            upper: vec![9.0; 2],
            rows,
            blocks: Vec::new(),
        }
    };
    let (mut regular, mut singular, mut snapshot) =
        (Simplex::new(&program(2.0)), Simplex::new(&program(1.0)), Snapshot::default());
    regular.solve(Limits::NONE);
    assert!(!regular.is_row_basic(0) && !regular.is_row_basic(1));
    regular.save(&mut snapshot);
    singular.restore(&snapshot);
    assert_eq!((singular.solve(Limits::NONE), singular.objective()), (Status::Optimal, 6.0));
}

#[test]
fn pivots_allocate_nothing_once_the_buffers_have_grown() {
    let mut checked = 0;
    for seed in seeds(40) {
        let (program, _) = Dice::new(seed).program(if seed % 4 < 2 { 30 } else { 150 }, 6);
        let mut simplex = Simplex::new(&program);
        let mut branch_on_each_block = || {
            let start = simplex.pivots();
            for (block, points) in program.blocks.iter().enumerate() {
                let whole = points.whole();
                for region in [Region { last: whole.first, ..whole }, whole] {
                    simplex.set_region(block, region);
                    simplex.solve(Limits::NONE);
                }
            }
            simplex.pivots() - start
        };
        (0..60).for_each(|_| _ = branch_on_each_block());
        let mut pivots = 0;
        // A buffer may still grow now and then, but not in every round.
        let mut round = || allocation_counter::measure(|| pivots = branch_on_each_block());
        let allocations = (0..3).map(|_| round().count_total).min();
        if simplex.solve(Limits::NONE) == Status::Optimal {
            assert_eq!(allocations, Some(0), "seed {seed}");
            checked += pivots;
        }
    }
    assert!(is_small() || checked > 100, "{checked}");
}

#[test]
fn a_basis_that_holds_one_edge_twice_is_restored_without_a_panic() {
    let mut twins = 0;
    for seed in 0..300 {
        let (program, _) = Dice::new(seed).program(10, 3);
        let (mut simplex, mut saved) = (Simplex::new(&program), Snapshot::default());
        let expected = (simplex.solve(Limits::NONE), simplex.objective());
        let crowded = simplex.mixed_blocks().find(|&block| simplex.weights(block).count() > 2);
        let (Some(block), Status::Optimal) = (crowded, expected.0) else { continue };
        let points: Vec<usize> = simplex.weights(block).map(|weight| weight.0).collect();
        simplex.save(&mut saved);
        let merged = |other, point| {
            Some(if (other, point) == (block, points[2]) { points[1] } else { point })
        };
        simplex.restore(&saved.with_points(merged).unwrap());
        let (whole, key) =
            (program.blocks[block].whole(), program.blocks[block].indices(points[0]));
        for region in [Region { first: key, last: key, ..whole }, whole] {
            simplex.set_region(block, region);
            simplex.solve(Limits::NONE);
        }
        assert!(close(simplex.objective(), expected.1), "seed {seed}");
        twins += 1;
    }
    assert!(twins > 5, "{twins}");
}
