//! Between the root of a tree and its saved form: its points, domain, cuts and experience.

use std::borrow::Cow;
use std::sync::Arc;

use breakline_lp::{Row, Status};

use super::{experience, facts};
use crate::branching::Pseudocosts;
use crate::checkpoint::Fingerprint;
use crate::checkpoint::state::{Hint, SavedCurve, SavedRoot, SavedRow};
use crate::context::Context;
use crate::cuts::Pool;
use crate::index::{BlockId, Col, Id};
use crate::problem::{Block, Polyline, Problem};
use crate::search::node::NodeSolver;
use crate::search::run::Run;

/// `base` is the problem that the stage began with, and `latest` the solver that has learnt most.
pub fn save(root: &NodeSolver<'_>, latest: &NodeSolver<'_>, base: &Problem) -> SavedRoot {
    let problem = &root.relaxation.problem;
    let curve = |((id, block), old): ((BlockId, &Block), &Block)| {
        let Polyline { coordinates, gaps } =
            block.polyline().filter(|_| !Arc::ptr_eq(&block.points, &old.points))?;
        let coordinates = coordinates.into_iter().map(Cow::into_owned).collect();
        Some(SavedCurve { block: id.index(), coordinates, gaps })
    };
    let bounds_in = |problem: &Problem, column: Col| [problem.lower[column], problem.upper[column]];
    let columns = problem.cost.ids().take(base.cost.len());
    let moved = columns.filter(|&column| bounds_in(problem, column) != bounds_in(base, column));
    let cut = |row: &Row| SavedRow {
        terms: row.terms.clone(),
        point_terms: row.point_terms.clone(),
        sides: [row.lower, row.upper],
    };
    SavedRoot {
        curves: problem.blocks.entries().zip(base.blocks.iter()).filter_map(curve).collect(),
        bounds: moved.map(|column| (column.index(), bounds_in(problem, column))).collect(),
        problem: Fingerprint::of_problem(problem, root.context.stages.units.objective),
        facts: facts::of_domain(&root.relaxation.domain),
        bound: root.bound,
        cuts: latest.pool.active().map(cut).collect(),
        may_cut: root.may_cut,
        first_cuts: root.cut_account.at_root as u32,
        pseudocosts: Hint::of(&latest.selector.pseudocosts),
        accounts: experience::accounts(latest),
        conflicts: experience::conflicts(&latest.relaxation.domain),
    }
}

/// The solved root, unless it does not fit `base`.
pub fn restore<'a>(
    saved: &SavedRoot,
    context: &'a Context<'a>,
    base: &Problem,
    run: &mut Run<'_>,
) -> Option<NodeSolver<'a>> {
    let problem = rebuilt(saved, base)?;
    if Fingerprint::of_problem(&problem, context.stages.units.objective) != saved.problem {
        return None;
    }
    let cuts = saved.cuts.iter().map(|cut| row_of(cut, &problem)).collect::<Option<_>>()?;
    let pool = Pool::with_cuts(&problem, cuts);
    let mut root = NodeSolver::at_root(context, problem, pool, None, run);
    if root.bound < run.incumbent.cutoff
        && facts::impose(&saved.facts, &mut root.relaxation.domain)?.is_err()
    {
        (root.status, root.bound) = (Status::Infeasible, f64::INFINITY);
    }
    root.solve_root(run);
    root.bound = root.bound.max(saved.bound);
    root.may_cut =
        saved.may_cut && context.settings.cuts && root.separator.applies(&root.relaxation);
    root.cut_account.at_root = saved.first_cuts as usize;
    let pseudocosts = saved.pseudocosts.read::<Pseudocosts>();
    if let Some(known) = pseudocosts.filter(|known| known.fits(&root.selector.pseudocosts)) {
        root.selector.pseudocosts = known;
    }
    Some(root)
}

fn rebuilt(saved: &SavedRoot, base: &Problem) -> Option<Problem> {
    let mut problem = base.clone();
    for SavedCurve { block, coordinates, gaps } in &saved.curves {
        let old = base.blocks.get(*block).filter(|old| old.is_curve())?;
        let is_whole = |values: &Vec<f64>| {
            values.len() == gaps.len() + 1 && values.iter().all(|value| value.is_finite())
        };
        if coordinates.len() != old.columns().len() || !coordinates.iter().all(is_whole) {
            return None;
        }
        let coordinates = coordinates.iter().map(|values| Cow::Borrowed(&values[..])).collect();
        let polyline = Polyline { coordinates, gaps: gaps.clone() };
        problem.set_block(BlockId::new(*block), old.through(&polyline));
    }
    for &(column, [lower, upper]) in &saved.bounds {
        (*problem.lower.get_mut(column)?, *problem.upper.get_mut(column)?) = (lower, upper);
    }
    Some(problem)
}

fn row_of(cut: &SavedRow, problem: &Problem) -> Option<Row> {
    let fits = |(block, values): &(usize, Vec<f32>)| {
        problem.blocks.get(*block).is_some_and(|block| block.points.count() == values.len())
            && values.iter().all(|value| value.is_finite())
    };
    let SavedRow { terms, point_terms, sides: [lower, upper] } = cut.clone();
    (cut.fits(problem.cost.len()) && point_terms.iter().all(fits)).then_some(Row {
        terms,
        point_terms,
        lower,
        upper,
    })
}
