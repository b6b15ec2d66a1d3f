//! The faces of the unit simplex that integer variables, rows and SOS2 sets allow.
//!
//! The search keeps the *support*, the weights that may still be nonzero. A row whose least
//! activity meets its limit removes every weight with a larger coefficient; a row that holds at
//! every vertex is dropped. A leaf with no row left allows its whole support, which is a piece.
//! A leaf with a row left cuts through a face, and then nothing is proved.
//!
//! Branching on the variable that splits the support most evenly visits about two nodes per piece.

use smallvec::{SmallVec, smallvec};

use crate::detect::noise::noise;
use crate::detect::storage::Lists;
use crate::detect::structure::Piece;

/// The place of a weight that a set does not hold.
pub(super) const UNORDERED: u32 = u32::MAX;

/// The search gives up after this many visits per entry of the system.
const VISITS_PER_ENTRY: usize = 400;

/// A weight counts as forced to zero when a row leaves it no more than this.
const NEGLIGIBLE_WEIGHT: f64 = 1e-8;

/// A row's noise may be at most this share of its smallest coefficient on a weight.
const MOST_NOISE: f64 = 1e-3;

/// The search asks whether to stop after this many visits.
const VISITS_PER_POLL: usize = 1 << 16;

type PerInteger<T> = SmallVec<[T; 24]>;

/// `weights + integers <= limit`.
#[derive(PartialEq)]
pub(super) struct Inequality {
    weights: Vec<f64>,
    integers: Vec<(usize, f64)>,
    limit: f64,
    noise: f64,
}

#[derive(PartialEq)]
pub(super) struct System {
    /// The number of weights.
    pub width: usize,
    pub bounds: Vec<[f64; 2]>,
    pub inequalities: Vec<Inequality>,
    /// Per SOS2 set, each weight's place in it.
    pub orders: Vec<Vec<u32>>,
}

/// Pieces whose union is the feasible set, each with integer values that allow all of it. One may
/// repeat or lie within another.
#[derive(Default)]
pub(super) struct Faces {
    pub pieces: Vec<Piece>,
    pub codes: Lists<f64>,
}

#[derive(Clone)]
struct Node<'a> {
    support: Vec<usize>,
    bounds: Vec<[f64; 2]>,
    /// The rows that can still be broken.
    active: Vec<Active<'a>>,
}

#[derive(Clone, Copy)]
struct Active<'a> {
    row: &'a Inequality,
    /// Whether the support or a bound has changed since the row was applied.
    pending: bool,
    /// The least and greatest coefficient on the support, when that had `measured` weights.
    range: [f64; 2],
    measured: usize,
}

/// The visits that the search has left.
struct Budget<'s> {
    left: usize,
    is_stopped: &'s dyn Fn() -> bool,
}

impl Budget<'_> {
    fn spend(&mut self, visits: usize) -> Option<()> {
        let left = self.left.checked_sub(visits)?;
        let is_poll = left / VISITS_PER_POLL != self.left / VISITS_PER_POLL;
        self.left = left;
        (!is_poll || !(self.is_stopped)()).then_some(())
    }
}

/// What a row has to say about a node.
enum Verdict {
    Infeasible,
    Redundant,
    Open,
}

impl Inequality {
    /// `None` if a weight is lost in the noise of the row's other numbers.
    pub fn new(
        weights: Vec<f64>,
        mut integers: Vec<(usize, f64)>,
        limit: f64,
    ) -> Option<Inequality> {
        integers.sort_unstable_by_key(|term| term.0);
        let entries = weights.iter().chain(integers.iter().map(|term| &term.1));
        let noise = noise(entries.fold(limit.abs(), |most, entry| most.max(entry.abs())));
        let is_clear = weights.iter().all(|&a| a == 0.0 || noise <= MOST_NOISE * a.abs());
        is_clear.then_some(Inequality { weights, integers, limit, noise })
    }

    fn weight_range(&self, support: &[usize]) -> [f64; 2] {
        support
            .iter()
            .map(|&v| self.weights[v])
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[least, most], a| {
                [if a < least { a } else { least }, if a > most { a } else { most }]
            })
    }

    /// The least (0) or greatest (1) activity of the integers other than `except`.
    fn integer_activity(&self, bounds: &[[f64; 2]], end: usize, except: Option<usize>) -> f64 {
        let terms = self.integers.iter().filter(|term| Some(term.0) != except);
        terms.map(|&(k, b)| b * bounds[k][end ^ usize::from(b < 0.0)]).sum()
    }
}

impl System {
    /// `None` if the feasible set is not shown to be a union of points, segments and triangles.
    pub fn faces(&self, is_stopped: &dyn Fn() -> bool) -> Option<Faces> {
        self.bounds.iter().all(|[lower, upper]| lower <= upper).then_some(())?;
        let lines = self.inequalities.len() + self.orders.len();
        let left = VISITS_PER_ENTRY * lines * (self.width + self.bounds.len());
        let mut budget = Budget { left, is_stopped };
        let mut faces = Faces::default();
        let unseen = |row| Active { row, pending: true, range: [0.0; 2], measured: 0 };
        let mut open = vec![Node {
            support: (0..self.width).collect(),
            bounds: self.bounds.clone(),
            active: self.inequalities.iter().map(unseen).collect(),
        }];
        while let Some(mut node) = open.pop() {
            budget.spend(node.support.len() + node.bounds.len() + node.active.len())?;
            if let Some(sibling) = self.orders.iter().find_map(|places| node.split_set(places)) {
                open.extend([sibling, node]);
            } else if node.support.is_empty() || !node.propagate(&mut budget)? {
                continue;
            } else if node.active.is_empty() {
                faces.pieces.push(Piece::new(node.support)?);
                faces
                    .codes
                    .push(node.bounds.iter().map(|&[lower, upper]| 0f64.clamp(lower, upper)));
            } else {
                let sibling = node.split_integer(&mut budget)?;
                open.extend([sibling, node]);
            }
        }
        Some(faces)
    }
}

impl<'a> Node<'a> {
    /// If the support spans more than two places of a set, keeps its first half and gives the second.
    fn split_set(&mut self, places: &[u32]) -> Option<Node<'a>> {
        let held = || self.support.iter().map(|&v| places[v]).filter(|&place| place != UNORDERED);
        let (first, last) = (held().min()?, held().max()?);
        (last - first > 1).then(|| {
            let middle = first.midpoint(last);
            self.active.iter_mut().for_each(|active| active.pending = true);
            let mut sibling = self.clone();
            sibling.support.retain(|&v| places[v] >= middle);
            self.support.retain(|&v| places[v] <= middle || places[v] == UNORDERED);
            sibling
        })
    }

    fn set_bounds(&mut self, k: usize, bounds: [f64; 2]) {
        if std::mem::replace(&mut self.bounds[k], bounds) != bounds {
            for active in &mut self.active {
                active.pending |=
                    active.row.integers.binary_search_by_key(&k, |term| term.0).is_ok();
            }
        }
    }

    /// Applies the rows until nothing changes, and tells whether the node may be feasible.
    fn propagate(&mut self, budget: &mut Budget) -> Option<bool> {
        while self.active.iter().any(|active| active.pending) || self.fix_unopposed(budget)? {
            // Backwards, so that dropping a row moves only one that has had its turn.
            for position in (0..self.active.len()).rev() {
                let active = &mut self.active[position];
                if !std::mem::take(&mut active.pending) {
                    continue;
                }
                budget.spend(self.support.len() + active.row.integers.len())?;
                if std::mem::replace(&mut active.measured, self.support.len()) != self.support.len()
                {
                    active.range = active.row.weight_range(&self.support);
                }
                let Active { row, range, .. } = *active;
                match self.apply(row, range, budget)? {
                    Verdict::Infeasible => return Some(false),
                    Verdict::Redundant => _ = self.active.swap_remove(position),
                    Verdict::Open => {}
                }
            }
        }
        Some(true)
    }

    fn apply(
        &mut self,
        row: &Inequality,
        [least, most]: [f64; 2],
        budget: &mut Budget,
    ) -> Option<Verdict> {
        if most + row.integer_activity(&self.bounds, 1, None) <= row.limit + row.noise {
            return Some(Verdict::Redundant);
        }
        let room = row.limit - row.integer_activity(&self.bounds, 0, None);
        let slack = room - least;
        if slack < -row.noise {
            return Some(Verdict::Infeasible);
        }
        for &(k, b) in &row.integers {
            let [lower, upper] = self.bounds[k];
            if b.abs() * (upper - lower) > slack + row.noise || slack.is_infinite() {
                budget.spend(row.integers.len() + self.active.len())?;
                let others = row.integer_activity(&self.bounds, 0, Some(k));
                let reach = ((row.limit + row.noise - least - others) / b.abs()).floor();
                match b > 0.0 {
                    true => self.set_bounds(k, [lower, reach.clamp(lower, upper)]),
                    false => self.set_bounds(k, [(-reach).clamp(lower, upper), upper]),
                }
            }
        }
        let excess = |v: usize| row.weights[v] - room;
        if slack <= row.noise && most - room > row.noise {
            let is_clear = |v| excess(v) <= row.noise || slack <= NEGLIGIBLE_WEIGHT * excess(v);
            (slack <= 0.0 || self.support.iter().all(|&v| is_clear(v))).then_some(())?;
            self.support.retain(|&v| excess(v) <= row.noise);
            self.active.iter_mut().for_each(|active| active.pending = true);
        }
        Some(Verdict::Open)
    }

    /// Fixes each integer that all active rows push the same way: that value allows the most.
    fn fix_unopposed(&mut self, budget: &mut Budget) -> Option<bool> {
        let mut pushed: PerInteger<_> = smallvec![[false; 2]; self.bounds.len()];
        for &(k, b) in self.active.iter().flat_map(|active| &active.row.integers) {
            pushed[k][usize::from(b < 0.0)] = true;
        }
        let mut fixed = false;
        for (k, &[down, up]) in pushed.iter().enumerate().filter(|(_, [down, up])| down != up) {
            let [end, other] = [up, down].map(|side| self.bounds[k][usize::from(side)]);
            if end != other && end.is_finite() {
                budget.spend(self.active.len())?;
                self.set_bounds(k, [end; 2]);
                fixed = true;
            }
        }
        Some(fixed)
    }

    /// Keeps the lower half of an integer's range and gives the upper; `None` if no integer of an
    /// active row has a finite range left.
    fn split_integer(&mut self, budget: &mut Budget) -> Option<Node<'a>> {
        // The size of the support with each integer at its lower and at its upper bound.
        let mut sizes: PerInteger<_> = smallvec![None; self.bounds.len()];
        for &Active { row, range: [least, _], .. } in &self.active {
            let slack = row.limit - row.integer_activity(&self.bounds, 0, None) - least;
            for &(k, b) in &row.integers {
                let range = self.bounds[k][1] - self.bounds[k][0];
                if range > 0.0 && range.is_finite() {
                    let size =
                        &mut sizes[k].get_or_insert([self.support.len(); 2])[usize::from(b > 0.0)];
                    if range == 1.0 && slack - b.abs() <= row.noise {
                        budget.spend(self.support.len())?;
                        let kept =
                            self.support.iter().filter(|&&v| row.weights[v] <= least + row.noise);
                        *size = kept.count().min(*size);
                    }
                }
            }
        }
        let totals = sizes.iter().enumerate().filter_map(|(k, size)| size.map(|[a, b]| (a + b, k)));
        let (_, k) = totals.min()?;
        let [lower, upper] = self.bounds[k];
        let middle = lower.midpoint(upper).floor();
        // Beyond the range of exact integers there is no split.
        (middle < middle + 1.0 && middle < upper).then_some(())?;
        self.set_bounds(k, [lower, middle]);
        let mut sibling = self.clone();
        sibling.bounds[k] = [middle + 1.0, upper];
        Some(sibling)
    }
}
