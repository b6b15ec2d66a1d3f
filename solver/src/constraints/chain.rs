//! Chains of balance rows: the (l, S) inequalities of lot sizing (Barany, Van Roy and Wolsey 1984), all
//! in one row per period.
//!
//! Rows are summed backwards along the stocks that they share, so that `sum x_t <= d + out`, where the
//! `x` are curves' inputs above their least values and `out` is what flows out. With `d_t` the side
//! when `x_t` joined, `sum max(0, x_t - d_t) <= out`: the sum up to the earliest positive term shows it.
//! Each term becomes a coordinate of its curve. So the LP pays for it on the very points that it mixes
//! for their low cost, at every node, and nothing is left to separate.

use crate::index::{BlockId, Col, Per, RowId};
use crate::numerics::tolerance::SAME;
use crate::problem::{Block, Problem};

const LONGEST_CHAIN: usize = 10;
const LONGEST_ROW: usize = 12;
const MOST_POINTS: usize = 200;
/// The rows are worth their weight if, in most chains, making just one period's need costs this share
/// more than the hull says.
const LEAST_SAVING: f64 = 0.1;
/// Points are no closer than this share of the input's spread.
const CLOSEST: f64 = 1e-4;

/// `sum of entry * max(0, input - kink) + terms <= upper`.
#[derive(Default)]
struct Chain {
    excesses: Vec<Excess>,
    terms: Vec<(Col, f64)>,
    upper: f64,
}

struct Excess {
    curve: BlockId,
    entry: f64,
    kink: f64,
}

/// The problem with the rows of its chains, if its curves have economies of scale.
pub fn with_chains(mut problem: Problem) -> Problem {
    let ends = problem.sides.ids().filter_map(|row| Some((row, inflow_sign(&problem, row)?)));
    let mut chains: Vec<Chain> =
        ends.filter_map(|(row, sign)| chain(&problem, row, sign)).collect();
    let pays = |chain: &&Chain| saving(&problem, &chain.excesses[0]) >= LEAST_SAVING;
    if 2 * chains.iter().filter(pays).count() <= chains.len() {
        return problem;
    }
    let mut kinks: Per<BlockId, Vec<f64>> = Per::filled(problem.blocks.len(), Vec::new());
    for Excess { curve, kink, .. } in chains.iter_mut().flat_map(|chain| &mut chain.excesses) {
        *kink = apart(*kink, &problem.blocks[*curve], &kinks[*curve]);
        if let Err(at) = kinks[*curve].binary_search_by(|other| other.total_cmp(kink)) {
            kinks[*curve].insert(at, *kink);
        }
    }
    let add = |(id, kinks): (BlockId, &Vec<f64>)| {
        if kinks.is_empty() { Vec::new() } else { problem.add_excesses(id, kinks) }
    };
    let columns: Per<BlockId, Vec<Col>> = kinks.entries().map(add).collect();
    for Chain { excesses, mut terms, upper } in chains {
        terms.extend(excesses.iter().map(|&Excess { curve, entry, kink }| {
            (columns[curve][kinks[curve].partition_point(|&other| other < kink)], entry)
        }));
        terms.sort_by_key(|term| term.0);
        let same = terms.chunk_by(|a, b| a.0 == b.0);
        let merged = same.map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
        problem.add_row(merged, f64::NEG_INFINITY, upper);
    }
    problem.index_columns();
    problem
}

/// A kink that is on a point or well apart from all. A later one only weakens its row.
fn apart(kink: f64, block: &Block, others: &[f64]) -> f64 {
    let (points, step) =
        (block.breakpoints(0).iter().chain(others).copied(), CLOSEST * block.points.spread(0));
    let ahead = kink - SAME * kink.abs()..=kink + 2.0 * step;
    let on_point = points.clone().filter(|x| ahead.contains(x)).reduce(f64::min);
    on_point
        .unwrap_or_else(|| points.filter(|&x| x < kink).fold(kink, |least, x| least.max(x + step)))
}

/// The share of a curve's cost at a kink, its switch's included, that the chord across it leaves out.
fn saving(problem: &Problem, &Excess { curve, kink, .. }: &Excess) -> f64 {
    let (block, xs) = (&problem.blocks[curve], problem.blocks[curve].axis(0));
    let cost = |point: usize| {
        let rise = |(which, column): (usize, Col)| {
            let values = block.points.coordinate(which);
            let own =
                if column == problem.variable_of(column) { 0.0 } else { problem.cost[column] };
            (own + problem.cost[problem.variable_of(column)]) * (values[point] - values[0])
        };
        block.columns().enumerate().map(rise).sum::<f64>()
    };
    let (last, after) = (xs.len() - 1, xs.iter().rposition(|&x| x <= kink).map_or(1, |at| at + 1));
    if after > last {
        return 0.0;
    }
    let share = (kink - xs[after - 1]) / (xs[after] - xs[after - 1]);
    let at_kink = match block.has_gap_after(after - 1) {
        true => cost(after),
        false => cost(after - 1) + share * (cost(after) - cost(after - 1)),
    };
    (at_kink - cost(last) * (kink - xs[0]) / (xs[last] - xs[0])) / at_kink.abs()
}

fn curve_of(problem: &Problem, column: Col) -> Option<BlockId> {
    let is_input = |block: &Block| {
        block.is_curve() && block.column(0) == column && block.points.count() <= MOST_POINTS
    };
    problem.block_of[column].filter(|&id| is_input(&problem.blocks[id]))
}

fn is_balance(problem: &Problem, row: RowId) -> bool {
    problem.is_equation(row) && problem.row(row).len() <= LONGEST_ROW
}

/// The other equation of a stock, with the stock's coefficient there.
fn other_row(problem: &Problem, stock: Col, row: RowId) -> Option<(RowId, f64)> {
    let is_plain = problem.block_of[stock].is_none()
        && !problem.is_integer[stock]
        && problem.column(stock).len() <= 3;
    let mut others = problem.column(stock).take_while(|_| is_plain);
    others.find(|&(other, _)| other != row && is_balance(problem, other))
}

/// For an equation with a stock and the input of a curve with a cost, the sign that makes that an inflow.
fn inflow_sign(problem: &Problem, row: RowId) -> Option<f64> {
    is_balance(problem, row).then_some(())?;
    problem.row(row).find_map(|(column, _)| other_row(problem, column, row))?;
    let has_cost =
        |id: BlockId| problem.blocks[id].outputs().any(|output| problem.cost[output] != 0.0);
    let (_, entry) =
        problem.row(row).find(|term| curve_of(problem, term.0).is_some_and(has_cost))?;
    Some(entry.signum())
}

/// The chain that ends at a row, as far back as inputs can exceed what is needed from there on.
fn chain(problem: &Problem, mut row: RowId, mut factor: f64) -> Option<Chain> {
    let (mut chain, mut outflows) = (Chain::default(), Vec::new());
    let (mut side, mut cancelled) = (0.0, None);
    'rows: for _ in 0..LONGEST_CHAIN {
        let (mut inputs, mut next, mut stock_side) = (Vec::new(), None, 0.0);
        side += factor * problem.sides[row][0];
        for (column, entry) in problem.row(row).filter(|term| Some(term.0) != cancelled) {
            let (entry, least) = (factor * entry, problem.lower[column]);
            if !least.is_finite() {
                break 'rows;
            }
            side -= entry * least;
            if entry < 0.0 {
                outflows.push((column, entry));
            } else if let Some(curve) = curve_of(problem, column) {
                inputs.push((curve, column, entry));
            } else if let Some((other, there)) =
                other_row(problem, column, row).filter(|_| next.is_none())
            {
                (next, stock_side) = (Some((column, other, -entry / there)), entry * least);
            }
        }
        for (curve, input, entry) in inputs.into_iter().filter(|_| side >= 0.0) {
            let (least, most) = (problem.lower[input], problem.upper[input]);
            let kink = least + side / entry;
            if kink < most - 2.0 * CLOSEST * (most - least) {
                chain.excesses.push(Excess { curve, entry, kink });
                chain.terms.append(&mut outflows);
            }
        }
        let Some((stock, other, multiple)) = next else { break };
        (cancelled, row, factor, side) = (Some(stock), other, multiple, side + stock_side);
    }
    chain.upper = chain.terms.iter().map(|&(column, entry)| entry * problem.lower[column]).sum();
    (!chain.excesses.is_empty()).then_some(chain)
}
