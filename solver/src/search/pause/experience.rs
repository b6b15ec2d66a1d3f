//! What a tree has learnt beside its cuts and pseudocosts: its conflicts, and the accounts by which
//! it shares its work. Without these, each resumed search and each subproblem would behave as a
//! young tree does.

use serde::{Deserialize, Serialize};

use crate::checkpoint::state::{Conflicts, Hint, SavedRow};
use crate::checkpoint::subtree::Fact;
use crate::domain::{Atom, Domain, Limit};
use crate::index::{BlockId, Col, Id, RowId};
use crate::numerics::interval::Side;
use crate::search::node::NodeSolver;

/// Counts from a file must leave room to go on counting.
pub const MOST_COUNTED: u64 = u64::MAX >> 12;

#[derive(Serialize, Deserialize)]
struct Accounts {
    /// In the order of `counts_of`.
    counts: [u64; 6],
    tree_work: u64,
    heuristics: Vec<[u64; 3]>,
    cut_rounds: u32,
    cut_gain: f64,
}

fn counts_of<'s>(solver: &'s mut NodeSolver<'_>) -> [&'s mut u64; 6] {
    let nogoods = &mut solver.relaxation.domain.nogoods;
    [
        &mut solver.nodes,
        &mut solver.selector.trial_work,
        &mut solver.cut_account.work,
        &mut solver.learner.work,
        &mut nogoods.deductions,
        &mut nogoods.failures,
    ]
}

pub fn accounts(solver: &NodeSolver<'_>) -> Hint {
    let (domain, cuts) = (&solver.relaxation.domain, solver.cut_account);
    let learning = solver.learner.work + domain.nogoods.work + domain.rows.learnt_work;
    let (deductions, failures) = (domain.nogoods.deductions, domain.nogoods.failures);
    Hint::of(&Accounts {
        counts: [
            solver.nodes,
            solver.selector.trial_work,
            cuts.work,
            learning,
            deductions,
            failures,
        ],
        tree_work: solver.tree_work(),
        heuristics: solver.heuristics.experience(),
        cut_rounds: cuts.rounds,
        cut_gain: cuts.gain,
    })
}

/// For a tree's solver that has yet to solve a node.
pub fn recall_accounts(saved: &Hint, solver: &mut NodeSolver<'_>) {
    let Some(saved) = saved.read::<Accounts>() else { return };
    for (count, saved) in counts_of(solver).into_iter().zip(saved.counts) {
        *count = saved.min(MOST_COUNTED);
    }
    solver.heuristics.recall(&saved.heuristics, MOST_COUNTED);
    (solver.cut_account.rounds, solver.cut_account.gain) =
        (saved.cut_rounds.min(1 << 30), saved.cut_gain);
    solver.root_work = solver.relaxation.work();
    solver.relaxation.other_work += saved.tree_work.min(MOST_COUNTED) + solver.side_work();
}

pub fn conflicts(domain: &Domain) -> Hint {
    let fact = |&Atom { limit, value }: &Atom| {
        let is_upper = limit.side() == Side::Upper;
        match limit {
            Limit::Bound(column, _) => {
                Fact::Bound { column: column.index() as u32, is_upper, value }
            }
            Limit::End(block, axis, _) => {
                Fact::End { block: block.index() as u32, axis, is_upper, index: value as u32 }
            }
        }
    };
    let row = |row: RowId| SavedRow {
        terms: domain.rows.terms(row).map(|(column, entry)| (column.index(), entry)).collect(),
        point_terms: Vec::new(),
        sides: domain.rows.sides(row),
    };
    let learnt = (domain.problem.sides.len()..).take(domain.rows.count_learnt());
    Hint::of(&Conflicts {
        nogoods: domain
            .nogoods
            .atoms
            .iter()
            .map(|atoms| atoms.iter().map(fact).collect())
            .collect(),
        rows: learnt.map(RowId::new).map(row).collect(),
    })
}

/// For a domain that stands at the root. What does not fit its problem is done without.
pub fn recall_conflicts(saved: &Hint, domain: &mut Domain) {
    let Some(saved) = saved.read::<Conflicts>() else { return };
    for facts in &saved.nogoods {
        let atoms = facts.iter().map(|&fact| atom(fact, domain)).collect::<Option<Vec<Atom>>>();
        let mut atoms = atoms.unwrap_or_default();
        // The root may have been narrowed since, and an atom that it implies could not be watched.
        atoms.retain(|&atom| !domain.implies(atom));
        if !atoms.is_empty() {
            domain.learn_nogood(&atoms);
        }
    }
    let columns = domain.problem.cost.len();
    for row in saved.rows.iter().filter(|row| row.fits(columns) && row.sides[1].is_finite()) {
        let terms = row.terms.iter().filter(|term| term.1 != 0.0);
        let terms: Vec<_> = terms.map(|&(column, entry)| (Col::new(column), entry)).collect();
        domain.learn_row(&terms, row.sides[1]);
    }
}

fn atom(fact: Fact, domain: &Domain) -> Option<Atom> {
    let side = |is_upper: bool| Side::BOTH[usize::from(is_upper)];
    match fact {
        Fact::Bound { column, is_upper, value } => {
            let fits = (column as usize) < domain.problem.cost.len() && value.is_finite();
            let limit = Limit::Bound(Col::new(column as usize), side(is_upper));
            fits.then_some(Atom { limit, value })
        }
        Fact::End { block, axis, is_upper, index } => {
            let whole = domain.problem.blocks.get(block as usize)?.points.whole();
            let limit = Limit::End(BlockId::new(block as usize), axis, side(is_upper));
            (index <= *whole.last.get(usize::from(axis))?)
                .then_some(Atom { limit, value: f64::from(index) })
        }
        _ => None,
    }
}
