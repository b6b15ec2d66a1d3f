//! A problem taken apart: an excerpt per window, and the *links* that they no longer see.
//!
//! A window gets *copies* of the other windows' columns in its rows. A link is a hub row, or the
//! equation between a column and its copy.

use rustc_hash::FxHashMap;

use crate::index::{Col, Id, Per, RowId};
use crate::numerics::tolerance::ZERO;
use crate::problem::{Excerpt, Problem};

const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
const ORDINARY_AMOUNT: f64 = 100.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LinkName {
    Row(RowId),
    /// A column, and the window with the copy.
    Copy(Col, usize),
}

pub struct Link {
    pub name: LinkName,
    /// The side that its price is paid for, and the prices that have the right sign for it.
    pub side: f64,
    pub limits: [f64; 2],
    /// How far one of its terms can move.
    pub reach: f64,
}

pub struct Window {
    pub excerpt: Excerpt,
    /// How many of its columns are not copies. They come first.
    pub owned: usize,
    /// Its part of the links: a link, a column of its own, and the coefficient.
    pub terms: Vec<(usize, Col, f64)>,
}

pub struct Parts {
    pub windows: Vec<Window>,
    pub links: Vec<Link>,
}

impl Parts {
    /// `dual` gives a hub row's price, by whose sign a row with two sides keeps one.
    pub fn new(
        whole: &Problem,
        bounds: &Per<Col, [f64; 2]>,
        window_of: impl Fn(Col) -> usize,
        window_of_row: impl Fn(RowId) -> Option<usize>,
        dual: impl Fn(RowId) -> f64,
    ) -> Parts {
        let all =
            whole.cost.ids().map(&window_of).chain(whole.sides.ids().filter_map(&window_of_row));
        let empty = |_| Window { excerpt: Excerpt::default(), owned: 0, terms: Vec::new() };
        let windows = (0..=all.max().unwrap_or(0)).map(empty).collect();
        let mut parts = Parts { windows, links: Vec::new() };
        let add = |column: Col| {
            let window = &mut parts.windows[window_of(column)];
            window.owned += 1;
            window.excerpt.add_column(whole, column, bounds[column])
        };
        let places: Per<Col, Col> = whole.cost.ids().map(add).collect();
        for block in whole.blocks.iter() {
            parts.windows[window_of(block.column(0))].excerpt.add_block(block);
        }
        for column in whole.cost.ids() {
            parts.windows[window_of(column)].excerpt.add_structures(whole, column);
        }
        let width = |column: Col| match bounds[column][1] - bounds[column][0] {
            width if whole.lower[column].is_finite() && whole.upper[column].is_finite() => width,
            width => width.min(ORDINARY_AMOUNT),
        };
        for row in whole.sides.ids() {
            let Some(index) = window_of_row(row) else {
                let link = parts.links.len();
                let reach = whole.row(row).map(|(column, entry)| entry.abs() * width(column));
                parts.links.push(Link::of_row(
                    row,
                    whole.sides[row],
                    dual(row),
                    reach.fold(0.0, f64::max),
                ));
                for (column, entry) in whole.row(row) {
                    if whole.column(column).len() == 1 {
                        parts.links[link].keep_bounded(
                            whole.cost[column] / entry,
                            entry,
                            bounds[column],
                        );
                    }
                    parts.windows[window_of(column)].terms.push((link, places[column], entry));
                }
                continue;
            };
            for (column, _) in whole.row(row) {
                let (link, window) = (parts.links.len(), &mut parts.windows[index]);
                if window.excerpt.place(column).is_none() {
                    let copy = window.excerpt.add_column(whole, column, bounds[column]);
                    window.excerpt.problem.cost[copy] = 0.0;
                    window.terms.push((link, copy, -1.0));
                    parts.windows[window_of(column)].terms.push((link, places[column], 1.0));
                    let name = LinkName::Copy(column, index);
                    parts.links.push(Link { name, side: 0.0, limits: ANY, reach: width(column) });
                }
            }
            parts.windows[index].excerpt.add_row(whole, row, |_| 0.0);
        }
        parts.windows.iter_mut().for_each(|window| window.excerpt.finish());
        parts
    }

    /// A price per link, from the sums of prices by name.
    pub fn prices(&self, named: impl Iterator<Item = (LinkName, f64)>) -> Vec<f64> {
        let mut sums: FxHashMap<LinkName, f64> = FxHashMap::default();
        named.for_each(|(name, price)| *sums.entry(name).or_default() += price);
        let price = |link: &Link| {
            sums.get(&link.name).map_or(0.0, |sum| sum.clamp(link.limits[0], link.limits[1]))
        };
        self.links.iter().map(price).collect()
    }
}

impl Link {
    /// Keeps the price short of that at which a slack without a bound would pay for itself.
    fn keep_bounded(&mut self, price: f64, entry: f64, [lower, upper]: [f64; 2]) {
        let [may_fall, may_rise] =
            if entry > 0.0 { [lower, upper] } else { [upper, lower] }.map(f64::is_infinite);
        let [least, most] = self.limits;
        if may_rise {
            self.limits[1] = (price - ZERO * price.abs()).clamp(least, most);
        }
        if may_fall {
            self.limits[0] = (price + ZERO * price.abs()).clamp(least, self.limits[1]);
        }
    }

    fn of_row(row: RowId, [lower, upper]: [f64; 2], dual: f64, reach: f64) -> Link {
        let (side, limits) = match [lower, upper].map(f64::is_finite) {
            _ if lower == upper => (lower, ANY),
            [true, has_upper] if dual >= 0.0 || !has_upper => (lower, [0.0, f64::INFINITY]),
            [_, true] => (upper, [f64::NEG_INFINITY, 0.0]),
            [_, false] => (0.0, [0.0; 2]),
        };
        Link { name: LinkName::Row(row), side, limits, reach }
    }
}

impl Window {
    /// Its costs less what the links pay.
    pub fn costs(&self, prices: &[f64]) -> Per<Col, f64> {
        let mut costs = self.excerpt.problem.cost.clone();
        self.terms.iter().for_each(|&(link, column, entry)| costs[column] -= prices[link] * entry);
        costs
    }

    /// The most that the terms amount to in which prices change its costs, for a margin on their
    /// rounding. Where a column has no bound, its value in a solution stands in.
    pub fn magnitude(&self, prices: &[f64], values: &[f64]) -> f64 {
        let problem = &self.excerpt.problem;
        let size = |column: Col| {
            let ends = [problem.lower[column], problem.upper[column]].map(f64::abs);
            let value = values.get(column.index()).map_or(0.0, |value| value.abs());
            ends.into_iter().filter(|end| end.is_finite()).fold(value, f64::max)
        };
        let term = |&(link, column, entry): &(usize, Col, f64)| {
            (problem.cost[column].abs() + (prices[link] * entry).abs()) * size(column)
        };
        self.terms.iter().filter(|term| prices[term.0] != 0.0).map(term).sum()
    }
}
