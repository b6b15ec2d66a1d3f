//! Learning from a node that holds nothing: conflict analysis (Achterberg 2007) and dual proofs
//! (Witzig, Berthold and Heinz 2017).
//!
//! A failure, of propagation or of the LP, rests on some of the node's bounds and regions. Those
//! that were deduced are replaced by what they were deduced from, through rows, sets and functions
//! alike, and what is left becomes a nogood. A short proof of the LP is also kept as a row.

use breakline_lp::{Certificate, Region, Status};

use crate::constraints::{block, explain};
use crate::domain::{Atom, Change, Domain, Limit, Marks, Reason};
use crate::index::{BlockId, Col, Id};
use crate::numerics::interval::Side;
use crate::numerics::tolerance::{FEASIBILITY, ZERO};
use crate::relaxation::Relaxation;

/// The longest nogood and the longest learnt row that are kept.
const MOST_ATOMS: usize = 16;
const MOST_TERMS: usize = 60;
/// An analysis is given up when it rests on more limits than this at once.
const MOST_MARKS: usize = 150;
/// The share of the tree's work that learning gets before it has saved any.
const FREE_SHARE: f64 = 0.01;
/// The nodes that a failure by a learnt constraint is taken to save, and a deduction.
const SAVED_BY_FAILURE: f64 = 0.7;
const SAVED_BY_DEDUCTION: f64 = 0.05;

/// Something that the LP's proof may need.
#[derive(Clone, Copy, Debug)]
enum Premise {
    Limit(Limit),
    /// A grid's ends are not independent: two together can add a corner that neither does.
    Grid(BlockId),
}

#[derive(Clone, Debug, Default)]
pub struct Learner {
    marks: Marks,
    /// Each with what the proof would lose without it.
    premises: Vec<(f64, Premise)>,
    atoms: Vec<Atom>,
    terms: Vec<(Col, f64)>,
    pub work: u64,
}

impl Learner {
    /// Whether learning has cost no more than it has saved, in a tree of so much work and so many
    /// nodes. If it has cost far more, what was learnt is forgotten.
    pub fn pays(&self, domain: &mut Domain, tree_work: u64, nodes: u64) -> bool {
        let nogoods = &domain.nogoods;
        let saved_nodes = SAVED_BY_FAILURE * nogoods.failures as f64
            + SAVED_BY_DEDUCTION * nogoods.deductions as f64;
        let earned = tree_work as f64 * (FREE_SHARE + saved_nodes / nodes.max(1) as f64);
        let cost = (self.work + nogoods.work + domain.rows.learnt_work) as f64;
        if cost > 2.0 * earned + 1e6 {
            domain.forget();
        }
        cost <= earned
    }

    /// Learns from the solve that has just ended with this status, or from the propagation before it.
    /// `start` is where the node's own changes begin on the trail. Returns whether anything was learnt.
    pub fn learn(
        &mut self,
        relaxation: &mut Relaxation<'_>,
        status: Status,
        cutoff: f64,
        start: usize,
    ) -> bool {
        let Relaxation { domain, lp, problem, other_work, .. } = relaxation;
        let (before, mut has_row) = (self.work, false);
        self.marks.clear();
        if domain.reason != Reason::Given {
            explain(domain, domain.reason, None, &mut self.marks);
            domain.obstacle.into_iter().for_each(|limit| self.marks.mark(domain, limit));
        } else if let Some(certificate) = lp.certificate(status, cutoff - problem.offset) {
            self.weigh_premises(domain, &certificate);
            has_row = self.learn_row(domain, &certificate);
            self.mark_needed(domain, certificate.excess);
        } else {
            return false;
        }
        let has_nogood = self.resolve(domain, start);
        if has_nogood {
            domain.learn_nogood(&self.atoms);
        }
        *other_work += self.work - before;
        has_row || has_nogood
    }

    fn weigh_premises(&mut self, domain: &Domain, certificate: &Certificate<'_>) {
        self.premises.clear();
        for change in domain.changes_since(0) {
            let limit = match change {
                Change::Bound { column, which, is_in_lp: true, .. } => {
                    Limit::Bound(column, Side::BOTH[usize::from(which % 2)])
                }
                Change::End { block, axis, side, .. }
                    if domain.problem.blocks[block].is_curve() =>
                {
                    Limit::End(block, axis, side)
                }
                Change::End { block, .. } | Change::Without { block, .. } => {
                    Limit::End(block, 1, Side::Lower)
                }
                Change::Bound { .. } => continue,
            };
            if self.marks.insert(limit) {
                let premise = self.weighed(domain, certificate, limit);
                self.premises.extend(Some(premise).filter(|premise| premise.0 > 0.0));
            }
        }
        self.work += 4 * domain.mark() as u64 + 15 * self.marks.count() as u64;
        self.marks.clear();
    }

    fn weighed(
        &mut self,
        domain: &Domain,
        certificate: &Certificate<'_>,
        limit: Limit,
    ) -> (f64, Premise) {
        let (id, side) = match limit {
            Limit::Bound(column, side) => {
                let mut bounds = domain.stated(column);
                bounds[side as usize] = domain.at_root(column).end(side);
                return (certificate.loss_within(column.index(), bounds), Premise::Limit(limit));
            }
            Limit::End(id, _, side) => (id, side),
        };
        let (own, root) = (domain.region(id), domain.region_at_root(id));
        let (region, premise) = match side {
            _ if !domain.problem.blocks[id].is_curve() => (root, Premise::Grid(id)),
            Side::Lower => (Region { first: root.first, ..own }, Premise::Limit(limit)),
            Side::Upper => (Region { last: root.last, ..own }, Premise::Limit(limit)),
        };
        self.work += 12 * block::size(region) as u64;
        (certificate.loss_in_region(id.index(), region), premise)
    }

    /// Does without the premises that the proof needs least, as far as its excess allows.
    fn mark_needed(&mut self, domain: &Domain, mut excess: f64) {
        self.premises.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(loss, premise) in &self.premises {
            match premise {
                _ if loss < excess => excess -= loss,
                Premise::Limit(limit) => self.marks.mark(domain, limit),
                Premise::Grid(id) => block::mark_region(domain, id, &mut self.marks),
            }
        }
        self.work += 20 * self.premises.len() as u64;
    }

    /// The proof as a row: the columns must move from where it takes them by enough to undo its
    /// excess, less what the blocks and the columns without a rate could do instead.
    fn learn_row(&mut self, domain: &mut Domain, certificate: &Certificate<'_>) -> bool {
        let is_in_row = |premise: Premise| matches!(premise, Premise::Limit(Limit::Bound(column, _)) if certificate.rate(column.index()).is_some());
        let others = self.premises.iter().filter(|premise| !is_in_row(premise.1));
        let mut upper = others.map(|premise| premise.0).sum::<f64>() - certificate.excess;
        if upper >= 0.0 {
            return false;
        }
        self.terms.clear();
        let (mut size, mut largest) = (upper.abs(), 0.0_f64);
        for column in certificate.columns().map(Col::new) {
            self.work += 4;
            let Some((rate, start)) =
                certificate.rate(column.index()).filter(|_| !domain.at_root(column).is_point())
            else {
                continue;
            };
            if self.terms.len() == MOST_TERMS {
                return false;
            }
            self.terms.push((column, rate));
            (upper, size, largest) =
                (upper + rate * start, size + (rate * start).abs(), largest.max(rate.abs()));
        }
        if self.terms.len() < 2 {
            return false;
        }
        self.terms.iter_mut().for_each(|term| term.1 /= largest);
        domain.learn_row(&self.terms, (upper + ZERO * size) / largest + FEASIBILITY);
        self.work += 60 * self.terms.len() as u64;
        true
    }

    /// Turns the marks into atoms, latest first. What the node itself deduced is traced back, and so
    /// is a continuous bound, which would hardly ever recur. Returns whether they make a nogood.
    fn resolve(&mut self, domain: &mut Domain, start: usize) -> bool {
        self.atoms.clear();
        domain.look_back(|domain, place, change, reason| {
            self.work += 6;
            if let Some(atom) = change.atom().filter(|atom| self.marks.take(atom.limit)) {
                let is_continuous = matches!(atom.limit, Limit::Bound(column, _) if !domain.problem.is_integer[column]);
                if reason != Reason::Given && (is_continuous || place >= start) {
                    explain(domain, reason, Some(atom.limit), &mut self.marks);
                    self.work += 60;
                } else if self.atoms.iter().all(|later| later.limit != atom.limit) {
                    self.atoms.push(atom);
                }
            }
            (1..=MOST_MARKS).contains(&self.marks.count()) && self.atoms.len() <= MOST_ATOMS && !self.marks.is_spoilt
        });
        self.marks.count() == 0
            && !self.marks.is_spoilt
            && (1..=MOST_ATOMS).contains(&self.atoms.len())
    }
}
