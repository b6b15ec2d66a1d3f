//! From a program to its scaled form with the slack basis.

use super::basis::Basis;
use super::{Buffers, Place, Simplex, Stale, Variables};
use crate::bitset::BitSet;
use crate::block::{Block, HullCache};
use crate::factor::Factor;
use crate::magnitude::{mean_order, power_of_two};
use crate::{Lines, Program, SparseVector, scaling};

/// The columns without their bounds, and the factor on the costs.
fn scaled_columns(
    program: &Program,
    columns: &Lines,
    row_scale: &[f64],
    mut scale: Vec<f64>,
) -> (Variables, f64) {
    let count = program.cost.len();
    let mut per_step = scale.clone();
    let mut variables = Variables {
        place: vec![Place::Lower; count],
        home: vec![0; count],
        implied: vec![[f64::NEG_INFINITY, f64::INFINITY]; count],
        ..Variables::default()
    };
    for (index, points) in program.blocks.iter().enumerate() {
        let moved = |(which, &column): (usize, &usize)| {
            let entries = columns.line(column).map(|(row, entry)| (entry * row_scale[row]).abs());
            entries.fold(0.0, f64::max) * points.spread(which)
        };
        let extent = points.columns().iter().enumerate().map(moved).fold(0.0, f64::max);
        let extent = if extent > 0.0 { extent } else { 1.0 };
        for (which, &column) in points.columns().iter().enumerate() {
            // The points keep their own units, so that they can be shared and not copied.
            (scale[column], per_step[column]) = (1.0, points.spread(which) / extent);
            (variables.place[column], variables.home[column]) = (Place::Coordinate, index as u32);
        }
    }
    // Reduced costs are per unit of a scaled column or edge, so that is what costs are compared in.
    let cost_scale = power_of_two(-mean_order(
        program.cost.iter().zip(&per_step).map(|(cost, step)| cost * step),
    ));
    variables.true_cost =
        program.cost.iter().zip(&scale).map(|(cost, scale)| cost * scale * cost_scale).collect();
    variables.cost = variables.true_cost.clone();
    for zeros in [
        &mut variables.lower,
        &mut variables.upper,
        &mut variables.value,
        &mut variables.reduced,
        &mut variables.dual_tolerance,
    ] {
        zeros.resize(count, 0.0);
    }
    variables.scale = scale;
    (variables, cost_scale)
}

impl Simplex {
    /// Scales a program and gives it the slack basis.
    ///
    /// # Panics
    /// If a row or block names a column that the program does not have.
    pub fn new(program: &Program) -> Simplex {
        let count = program.cost.len();
        let (mut rows, mut columns) = (Lines::default(), Lines::default());
        program
            .rows
            .iter()
            .for_each(|row| rows.push_line(row.terms.iter().copied().filter(|term| term.1 != 0.0)));
        columns.transpose_from(&rows, count);
        let (row_scale, column_scale) = scaling::equilibrate(&rows, &columns);
        let (variables, cost_scale) = scaled_columns(program, &columns, &row_scale, column_scale);
        rows.clear();
        let mut simplex = Simplex {
            rows,
            columns,
            cost_scale,
            has_plain_columns: variables.place.contains(&Place::Lower),
            has_ranged_rows: false,
            has_simple_blocks: false,
            variables,
            blocks: program.blocks.iter().cloned().map(Block::new).collect(),
            cut_blocks: Vec::new(),
            crowded_blocks: Vec::new(),
            changed_blocks: Vec::new(),
            mixed_blocks: BitSet::new(program.blocks.len()),
            blocks_of_row: Lines::default(),
            row_ids: Vec::new(),
            unplaced: Vec::new(),
            pricing: Default::default(),
            ratio: Default::default(),
            proof: Default::default(),
            journal: Default::default(),
            handover: Default::default(),
            anchor: None,
            wide_values: None,
            row_error: 0.0,
            hulls: HullCache::default(),
            basis: Basis::default(),
            factor: Factor::default(),
            duals: Vec::new(),
            pending: SparseVector::default(),
            objective: 0.0,
            bound: f64::NEG_INFINITY,
            ray: Vec::new(),
            stale: Stale::Factor,
            is_cold: true,
            in_phase_one: false,
            costs_are_modified: false,
            is_careful: false,
            leniency: 1.0,
            setbacks: 0,
            largest_change: 0.0,
            crossed_bounds: 0,
            row_nonzeros: 1.0,
            pivots: 0,
            work: 0,
            next_poll: 0,
            random: 0x9e37_79b9_7f4a_7c15,
            buffers: Buffers {
                pivot_row: SparseVector::new(count),
                visited: vec![0; program.blocks.len()],
                ..Buffers::default()
            },
        };
        simplex.proof.forget();
        for column in 0..count {
            simplex.set_bounds(column, program.lower[column], program.upper[column]);
            simplex.choose_dual_tolerance(column);
        }
        let rows = (0..).zip(&program.rows).zip(row_scale);
        simplex.append_rows(rows.map(|((id, row), factor)| (id, row, factor)));
        simplex
    }
}
