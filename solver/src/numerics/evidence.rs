//! Choosing a unit for each variable and row, from what the model says that they can amount to.
//!
//! Bounds, sides, breakpoints and integers' coefficients are the evidence. Much of it misleads in one
//! direction only: a bound of 1e12 means "no limit", but no one writes a tiny number for nothing. So a
//! small number always forces a fine unit, and a large one forces a coarse unit only if it must be
//! reached. Within those limits, rows and variables that are tied together take the units that make
//! their coefficients about one, which keeps a network a network.
//!
//! Units are powers of two, and are held as their exponents, here called *orders*. Every step commutes
//! with a change of the user's units by powers of two, so such a change gives the same scaled model.

use std::collections::VecDeque;
use std::f64::consts::SQRT_2;

use breakline_lp::Lines;
use breakline_lp::magnitude::{exponent, largest_ordinary, ordinary_spread, power_of_two, range};
use breakline_model::{INFINITE, Model, Row, Shape};

/// The order of an ordinary amount after scaling. At about 100, the tolerances are parts in 1e8.
const ORDINARY: i32 = 6;
/// The least order of any number that is not noise, and the greatest of one that must be reached.
const SMALLEST: i32 = -3;
const LARGEST: i32 = 11;
/// The greatest order of any number, which keeps it finite for presolve.
const LARGEST_FINITE: i32 = 62;
/// The greatest order of a continuous variable's coefficient.
const STEEPEST: i32 = 10;
/// A unit this many orders from its neighbours' is left as it is.
const NEAR: i32 = 4;
/// A number is noise if it is far below the user's tolerance, and this many orders below its unit.
const NOISE: i32 = 30;
const USERS_NOISE: f64 = 1e-9;
/// Whole coefficients stay whole in a row of integers, unless they have more bits than this.
const WHOLE_BITS: i32 = 20;

/// What a variable's or a row's own numbers say, as orders.
#[derive(Clone, Copy, Default)]
struct Evidence {
    /// Its ordinary amount, and whether it must be reached or is only a limit.
    amount: Option<i32>,
    is_firm: bool,
    /// Its least number; the same among those that cannot be noise; and its greatest.
    least: Option<i32>,
    least_sure: Option<i32>,
    greatest: Option<i32>,
}

fn lower(a: Option<i32>, b: i32) -> Option<i32> {
    Some(a.map_or(b, |a| a.min(b)))
}

impl Evidence {
    fn see(&mut self, number: f64) {
        if number != 0.0 && number.abs() < INFINITE {
            self.greatest = self.greatest.max(Some(exponent(number)));
        }
    }

    /// Takes note of a number that must stay clear of the tolerances.
    fn respect(&mut self, number: f64) {
        if number != 0.0 && number.abs() < INFINITE {
            self.see(number);
            self.least = lower(self.least, exponent(number));
            if number.abs() > USERS_NOISE {
                self.least_sure = lower(self.least_sure, exponent(number));
            }
        }
    }

    fn suggest(&mut self, amount: f64, is_firm: bool) {
        if amount != 0.0 && amount.abs() < INFINITE {
            self.respect(amount);
            if self.amount.is_none_or(|old| exponent(amount) < old) {
                (self.amount, self.is_firm) = (Some(exponent(amount)), is_firm);
            }
        }
    }

    fn of_range(lower: f64, upper: f64) -> Evidence {
        let mut evidence = Evidence::default();
        evidence.suggest(lower, lower > 0.0);
        evidence.suggest(upper, upper < 0.0);
        // An offset, such as a date, says nothing of the differences that matter.
        let width = upper - lower;
        evidence.suggest(if width > 1e-12 * upper.abs() { width } else { 0.0 }, false);
        evidence
    }

    /// The unit nearest to that of the neighbours which these numbers allow.
    fn allowed(&self, wanted: i32) -> i32 {
        let mut order = wanted;
        if let Some(amount) = self.amount.filter(|&amount| self.is_firm && amount - order > LARGEST)
        {
            order = amount - ORDINARY;
        }
        let least = self.least.filter(|&least| order - least < NOISE).or(self.least_sure);
        order = least.map_or(order, |least| order.min(least - SMALLEST));
        self.greatest.map_or(order, |greatest| order.max(greatest - LARGEST_FINITE))
    }
}

/// The variables and then the rows, joined by the coefficients of the continuous variables.
struct Network {
    /// Per row its columns, and per column its rows, with the coefficients' orders.
    rows: Lines,
    columns: Lines,
    evidence: Vec<Evidence>,
    orders: Vec<Option<i32>>,
    votes: Vec<i32>,
}

/// The order of the unit of each variable, and then of each row.
pub fn orders(model: &Model) -> Vec<i32> {
    let mut network = Network::new(model);
    let (mut frame, mut component) = (vec![None; network.orders.len()], Vec::new());
    for node in 0..network.orders.len() {
        if network.orders[node].is_none() {
            network.explore(node, &mut frame, &mut component);
            let (start, order) = network.anchor(&component, &frame);
            network.spread(start, order);
        }
    }
    for _ in 0..2 {
        network.smooth();
    }
    network.orders.into_iter().flatten().collect()
}

fn lower_median(votes: &mut [i32]) -> Option<i32> {
    let middle = votes.len().checked_sub(1)? / 2;
    Some(*votes.select_nth_unstable(middle).1)
}

/// The unit of a row of integers: the greatest power of two that leaves its coefficients whole.
fn whole_order(row: &Row) -> Option<i32> {
    let coefficients = || row.terms.iter().map(|term| term.1).filter(|&value| value != 0.0);
    let last_bit =
        |value: f64| exponent(value) - 52 + (value.to_bits() | 1 << 52).trailing_zeros() as i32;
    let finest = coefficients().map(last_bit).min()?;
    let ordinary = exponent(largest_ordinary(coefficients()));
    let least = coefficients().map(exponent).min()?.max(ordinary - WHOLE_BITS);
    Some(if ordinary - finest <= WHOLE_BITS { finest } else { least.min(ordinary - ORDINARY) })
}

impl Network {
    fn new(model: &Model) -> Network {
        let count = model.variables.len();
        let mut evidence: Vec<Evidence> =
            model.variables.iter().map(|v| Evidence::of_range(v.lower, v.upper)).collect();
        for function in &model.functions {
            let values = match &function.shape {
                Shape::Curve(_, curve) => curve.values(),
                Shape::Surface(_, surface) => surface.values(),
            };
            let inputs = function.inputs().iter().enumerate();
            let inputs = inputs.map(|(axis, &input)| (input, function.shape.breakpoints(axis)));
            for (var, numbers) in inputs.chain([(function.output, values)]) {
                let (ends, evidence) = (range(numbers), &mut evidence[var.index()]);
                let spread = ordinary_spread(numbers, ends);
                evidence.suggest(if spread > 0.0 { spread } else { numbers[0] }, true);
                evidence.see(ends.0.abs().max(ends.1.abs()));
            }
        }
        // Integers have no choice, and branching on a code takes its weights for shares of one.
        let mut orders: Vec<Option<i32>> =
            model.variables.iter().map(|v| v.integer.then_some(0)).collect();
        let weights = model.zigzags.iter().flat_map(|zigzag| zigzag.weights.iter().flatten());
        weights.for_each(|weight| orders[weight.index()] = Some(0));
        let (mut rows, mut columns) = (Lines::default(), Lines::default());
        for row in &model.rows {
            let (free, mut own) = (
                row.terms.iter().filter(|term| orders[term.0.index()].is_none() && term.1 != 0.0),
                Evidence::of_range(row.lower, row.upper),
            );
            rows.push_line(free.map(|term| (term.0.index(), f64::from(exponent(term.1 * SQRT_2)))));
            let is_whole = rows.length(rows.count() - 1) == 0;
            let fixed =
                row.terms.iter().filter(|term| orders[term.0.index()].is_some()).map(|term| term.1);
            if !is_whole && rows.length(rows.count() - 1) < row.terms.len() {
                own.suggest(largest_ordinary(fixed.clone()), false);
                fixed.for_each(|coefficient| own.respect(coefficient));
            }
            let whole = || {
                whole_order(row)
                    .or(own.amount)
                    .unwrap_or(0)
                    .max(own.greatest.map_or(i32::MIN, |greatest| greatest - LARGEST_FINITE))
            };
            orders.push(is_whole.then(whole));
            evidence.push(own);
        }
        columns.transpose_from(&rows, count);
        Network { rows, columns, evidence, orders, votes: Vec::new() }
    }

    /// A node's neighbours, each with what its order exceeds the node's by if their coefficient is one.
    #[inline]
    fn neighbours(&self, node: usize) -> impl Iterator<Item = (usize, i32)> + Clone + '_ {
        let count = self.columns.count();
        let (line, first, sign) = match node.checked_sub(count) {
            Some(row) => (self.rows.line(row), 0, -1),
            None => (self.columns.line(node), count, 1),
        };
        line.map(move |(other, order)| (first + other, sign * order as i32))
    }

    /// Lists a node's component, with orders that make the coefficients of a spanning tree one.
    fn explore(&self, start: usize, frame: &mut [Option<i32>], component: &mut Vec<usize>) {
        component.clear();
        component.push(start);
        frame[start] = Some(0);
        let mut next = 0;
        while let Some(&node) = component.get(next) {
            for (other, step) in self.neighbours(node) {
                if frame[other].is_none() {
                    frame[other] = frame[node].map(|order| order + step);
                    component.push(other);
                }
            }
            next += 1;
        }
    }

    /// The node to start from and its order: that of the middle amount, or of a low firm one if most
    /// amounts are limits far above those.
    fn anchor(&self, component: &[usize], frame: &[Option<i32>]) -> (usize, i32) {
        const FIRM_MARGIN: i32 = ORDINARY - SMALLEST;
        let level = |&node: &usize| Some((self.evidence[node].amount? - frame[node]?, node));
        let mut levels: Vec<(i32, usize)> = component.iter().filter_map(level).collect();
        let Some(last) = levels.len().checked_sub(1) else { return (component[0], 0) };
        let mut chosen = *levels.select_nth_unstable(last / 2).1;
        levels.retain(|level| {
            self.evidence[level.1].is_firm && self.evidence[level.1].least_sure.is_some()
        });
        if let Some(last) = levels.len().checked_sub(1) {
            let (level, node) = *levels.select_nth_unstable(last / 4).1;
            chosen = chosen.min((level + FIRM_MARGIN, node));
        }
        (chosen.1, chosen.0 + frame[chosen.1].unwrap_or(0) - ORDINARY)
    }

    /// The order that most of a node's neighbours call for, among those that have one and are heard.
    fn vote(&mut self, node: usize, is_heard: impl Fn(&Evidence) -> bool) -> Option<i32> {
        let mut votes = std::mem::take(&mut self.votes);
        votes.clear();
        let heard = self.neighbours(node).filter(|&(other, _)| is_heard(&self.evidence[other]));
        votes.extend(heard.filter_map(|(other, step)| Some(self.orders[other]? - step)));
        let median = lower_median(&mut votes);
        self.votes = votes;
        median
    }

    /// Gives a component its orders, breadth first.
    fn spread(&mut self, start: usize, order: i32) {
        self.orders[start] = Some(self.evidence[start].allowed(order));
        if self.neighbours(start).next().is_none() {
            return;
        }
        let mut queue: VecDeque<usize> = self.neighbours(start).map(|entry| entry.0).collect();
        while let Some(node) = queue.pop_front() {
            if self.orders[node].is_none() {
                self.orders[node] =
                    self.vote(node, |_| true).map(|order| self.evidence[node].allowed(order));
                let waiting = self.neighbours(node).filter(|entry| self.orders[entry.0].is_none());
                queue.extend(waiting.map(|entry| entry.0));
            }
        }
    }

    /// Mends what the order of the visits has left uneven. A variable follows its rows with a side, so
    /// that weights which sum to one share a unit, and is never so coarse that a row outweighs it.
    fn smooth(&mut self) {
        let count = self.columns.count();
        for node in 0..self.orders.len() {
            let Some(old) = self.orders[node].filter(|_| self.neighbours(node).next().is_some())
            else {
                continue;
            };
            let sided = if node < count { self.vote(node, |row| row.is_firm) } else { None };
            let wanted = sided
                .or_else(|| self.vote(node, |_| true).filter(|order| (order - old).abs() > NEAR));
            let mut order = self.evidence[node].allowed(wanted.unwrap_or(old));
            if node < count {
                let limits = self
                    .neighbours(node)
                    .filter_map(|(row, step)| Some(self.orders[row]? - step + STEEPEST));
                order = limits.fold(order, i32::min);
                order = order.max(
                    self.evidence[node]
                        .greatest
                        .map_or(order, |greatest| greatest - LARGEST_FINITE),
                );
            }
            self.orders[node] = Some(order);
        }
    }
}

/// The unit of an order.
pub fn unit(order: i32) -> f64 {
    const WIDEST: i32 = 200;
    power_of_two(order.clamp(-WIDEST, WIDEST))
}
