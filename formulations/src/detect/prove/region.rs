//! The corners of a small polytope, if it is a point, a segment or a triangle.
//!
//! Equations, also those written as two inequalities, eliminate columns until at most two are free.
//! The other inequalities then clip the free columns' box one by one. A corner that misses one by
//! no more than noise stays, so rows that only touch the polytope cut nothing off.

use breakline_model::Variable;
use smallvec::{SmallVec, smallvec};

use crate::detect::noise::{ROUNDING, noise};

/// A triangle's three weights, its two inputs and some outputs.
pub(super) const MOST_COLUMNS: usize = 8;
/// A sum that cancels to this share of its terms is zero.
const CANCELLED: f64 = 1e-12;
/// What a row may be missed by on account of its columns' bounds, however wide they are.
const MOST_BLUR: f64 = 1e-9;

type Vector = [f64; MOST_COLUMNS];

/// A number, and the size of the terms that it was computed from.
#[derive(Clone, Copy, Default)]
pub(super) struct Rough {
    pub value: f64,
    pub size: f64,
}

impl Rough {
    pub fn exact(value: f64) -> Rough {
        Rough { value, size: value.abs() }
    }

    /// `self + factor * other`.
    pub fn plus(self, factor: f64, other: Rough) -> Rough {
        let size = self.size.max(factor.abs() * other.size);
        Rough { value: self.value + factor * other.value, size }
    }

    fn times(self, factor: f64) -> Rough {
        Rough::default().plus(factor, self)
    }

    fn over(self, divisor: f64) -> Rough {
        Rough { value: self.value / divisor, size: self.size / divisor.abs() }
    }

    /// Zero, if that is what rounding has missed.
    fn cleaned(self) -> Rough {
        if self.value.abs() <= ROUNDING * self.size { Rough { value: 0.0, ..self } } else { self }
    }
}

/// `normal * columns + constant <= 0`.
#[derive(Clone, Copy, Default)]
pub(super) struct HalfSpace {
    pub normal: Vector,
    pub constant: Rough,
}

impl HalfSpace {
    fn bound(column: usize, sign: f64, bound: f64) -> HalfSpace {
        let normal = std::array::from_fn(|k| if k == column { sign } else { 0.0 });
        HalfSpace { normal, constant: Rough::exact(-sign * bound) }
    }

    pub fn times(&self, factor: f64) -> HalfSpace {
        HalfSpace { normal: self.normal.map(|a| factor * a), constant: self.constant.times(factor) }
    }

    /// Whether the two leave only a hyperplane between them.
    fn opposes(&self, other: &HalfSpace) -> bool {
        let Some(k) = self.normal.iter().position(|&a| a != 0.0) else { return false };
        let ratio = -self.normal[k] / other.normal[k];
        let pairs = || self.normal.iter().zip(other.normal);
        (ratio > 0.0 && pairs().all(|(a, b)| (a + ratio * b).abs() <= CANCELLED * a.abs())) && {
            let width = self.constant.plus(ratio, other.constant);
            width.value.abs() <= noise(width.size)
        }
    }

    /// Substitutes `column` by the equation that `by` stands for, in which it has the coefficient 1.
    fn eliminate(&mut self, column: usize, by: &HalfSpace) {
        let factor = -self.normal[column];
        if factor != 0.0 {
            for (a, b) in self.normal.iter_mut().zip(by.normal) {
                let sum = *a + factor * b;
                *a = if sum.abs() <= CANCELLED * a.abs() { 0.0 } else { sum };
            }
            self.constant = self.constant.plus(factor, by.constant);
        }
    }

    fn at(&self, point: &Corner) -> Rough {
        self.normal.iter().zip(point).fold(self.constant, |sum, (&a, &value)| sum.plus(a, value))
    }
}

/// What is known of a column beforehand.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub lower: f64,
    pub upper: f64,
    /// The size of its finite bounds, or zero.
    pub reach: f64,
}

impl Extent {
    pub fn of(variable: &Variable) -> Extent {
        let &Variable { lower, upper, .. } = variable;
        let sizes = [lower, upper].map(|end| if end.is_finite() { end.abs() } else { 0.0 });
        Extent { lower, upper, reach: sizes[0].max(sizes[1]) }
    }
}

/// A value per column.
pub(super) type Corner = [Rough; MOST_COLUMNS];

/// An inequality in the free columns, with what it may be missed by on account of the bounds.
#[derive(Clone, Copy)]
struct Cut {
    space: HalfSpace,
    blur: f64,
}

impl Cut {
    /// Positive outside, negative inside and zero on the border.
    fn side(&self, point: &Corner) -> f64 {
        let excess = self.space.at(point);
        if excess.value.abs() <= noise(excess.size) + self.blur { 0.0 } else { excess.value }
    }

    /// Where its border meets an axis.
    fn root(&self, column: usize) -> Corner {
        let mut corner = Corner::default();
        corner[column] = self.space.constant.over(-self.space.normal[column]);
        corner
    }

    /// Where the borders of two meet.
    fn meet(&self, other: &Cut, [s, t]: [usize; 2]) -> Corner {
        let (p, q) = (&self.space, &other.space);
        let turn = p.normal[s] * q.normal[t] - p.normal[t] * q.normal[s];
        let mut corner = Corner::default();
        for (column, across, sign) in [(s, t, 1.0), (t, s, -1.0)] {
            let cross = q.constant.times(p.normal[across]).plus(-q.normal[across], p.constant);
            corner[column] = cross.over(sign * turn);
        }
        corner
    }
}

/// The corners of what the bounds, `own` and `common` allow; none if that is empty. `None` if it is
/// no point, segment or triangle. Every equation has at least one of its halves in `own`.
pub(super) fn corners(
    columns: &[Extent],
    own: &[HalfSpace],
    common: &[HalfSpace],
) -> Option<SmallVec<[Corner; 3]>> {
    let bounds = columns.iter().enumerate().flat_map(|(k, column)| {
        let ends = [(-1.0, column.lower), (1.0, column.upper)].into_iter();
        ends.filter(|end| end.1.is_finite()).map(move |(sign, at)| HalfSpace::bound(k, sign, at))
    });
    let spaces: Vec<HalfSpace> = own.iter().chain(common).copied().chain(bounds).collect();
    let reach: Vector = std::array::from_fn(|k| columns.get(k).map_or(0.0, |column| column.reach));
    let equations = own.iter().filter(|half| spaces.iter().any(|other| half.opposes(other)));
    let solved = solve(equations.copied(), &reach);

    let cut = |mut space: HalfSpace| {
        let width: f64 = space.normal.iter().zip(reach).map(|(a, reach)| a.abs() * reach).sum();
        solved.iter().for_each(|(column, equation)| space.eliminate(*column, equation));
        Cut { space, blur: (CANCELLED * width).min(MOST_BLUR) }
    };
    let is_free = |k: &usize| solved.iter().all(|solved| solved.0 != *k);
    let free: SmallVec<[usize; 2]> = (0..columns.len()).filter(is_free).collect();
    // What bounds one column alone goes first: a row that is nearly parallel to a ray cuts it at a
    // place that noise decides.
    let is_plain = |space: &&HalfSpace| space.normal.iter().filter(|&&a| a != 0.0).count() == 1;
    let (plain, mixed) = (spaces.iter().filter(is_plain), spaces.iter().filter(|s| !is_plain(s)));
    let on_free = |space: &&HalfSpace| free.iter().any(|&k| space.normal[k] != 0.0);
    let ordered = plain.clone().filter(on_free).chain(plain.filter(|s| !on_free(s))).chain(mixed);
    let cuts: Vec<Cut> = ordered.copied().map(cut).collect();

    let mut corners = match free[..] {
        [] => {
            let point = Corner::default();
            cuts.iter().all(|cut| cut.side(&point) <= 0.0).then_some(point).into_iter().collect()
        }
        [column] => interval(&cuts, column)?,
        [s, t] => polygon(&cuts, [s, t])?,
        _ => return None,
    };
    for corner in &mut corners {
        *corner = corner.map(Rough::cleaned);
        for (column, equation) in solved.iter().rev() {
            corner[*column] = equation.at(corner).times(-1.0).cleaned();
        }
        for (rough, column) in corner.iter_mut().zip(columns) {
            rough.size.is_finite().then_some(())?;
            rough.value = rough.value.max(column.lower).min(column.upper) + 0.0;
        }
    }
    Some(corners)
}

/// Independent equations, each with a column that has the coefficient 1 and is in no later one.
fn solve(equations: impl Iterator<Item = HalfSpace>, reach: &Vector) -> Vec<(usize, HalfSpace)> {
    let mut solved: Vec<(usize, HalfSpace)> = Vec::new();
    for mut equation in equations {
        solved.iter().for_each(|(column, earlier)| equation.eliminate(*column, earlier));
        // A column without bounds is the first to go, and then the one that counts for most.
        let weight = |k: usize| (reach[k] == 0.0, equation.normal[k].abs() * reach[k]);
        let present = (0..MOST_COLUMNS).filter(|&k| equation.normal[k] != 0.0);
        let pivot = present.reduce(|best, k| if weight(k) > weight(best) { k } else { best });
        if let Some(column) = pivot {
            let pivot = equation.normal[column];
            let constant = equation.constant.over(pivot);
            solved
                .push((column, HalfSpace { normal: equation.normal.map(|a| a / pivot), constant }));
        }
    }
    solved
}

/// The first cut that bounds the column alone from below (-1) or above (1).
fn first_bound(cuts: &[Cut], column: usize, sign: f64) -> Option<Cut> {
    let is_alone = |cut: &Cut| (0..MOST_COLUMNS).all(|k| k == column || cut.space.normal[k] == 0.0);
    cuts.iter().copied().find(|cut| sign * cut.space.normal[column] > 0.0 && is_alone(cut))
}

fn interval(cuts: &[Cut], column: usize) -> Option<SmallVec<[Corner; 3]>> {
    let [lower, upper] = [-1.0, 1.0].map(|sign| first_bound(cuts, column, sign));
    let mut ends = [lower?.root(column), upper?.root(column)];
    for cut in cuts {
        let sides = ends.map(|end| cut.side(&end));
        for (outer, inner) in [(0, 1), (1, 0)].into_iter().filter(|&(k, _)| sides[k] > 0.0) {
            if sides[inner] > 0.0 {
                return Some(SmallVec::new());
            }
            ends[outer] = if sides[inner] == 0.0 { ends[inner] } else { cut.root(column) };
        }
    }
    Some(ends.into_iter().collect())
}

fn polygon(cuts: &[Cut], free @ [s, t]: [usize; 2]) -> Option<SmallVec<[Corner; 3]>> {
    let edge = |column: usize, sign: f64| first_bound(cuts, column, sign);
    let edges = [edge(t, -1.0)?, edge(s, 1.0)?, edge(t, 1.0)?, edge(s, -1.0)?];
    // Each corner with the edge that leaves it.
    let mut ring: SmallVec<[(Corner, Cut); 6]> =
        (0..4).map(|k| (edges[(k + 3) % 4].meet(&edges[k], free), edges[k])).collect();
    let is_box = ring.iter().all(|(corner, _)| edges.iter().all(|edge| edge.side(corner) <= 0.0));
    is_box.then_some(())?;
    for cut in cuts {
        let sides: SmallVec<[f64; 6]> = ring.iter().map(|(corner, _)| cut.side(corner)).collect();
        if sides.iter().all(|&side| side <= 0.0) {
            continue;
        }
        // A polygon that shrinks to one of its faces has lost the edges that would bound it.
        (sides.iter().any(|&side| side < 0.0) || sides.iter().all(|&side| side > 0.0))
            .then_some(())?;
        let mut clipped = smallvec![];
        for (k, &(corner, edge)) in ring.iter().enumerate() {
            let (here, next) = (sides[k], sides[(k + 1) % sides.len()]);
            if here <= 0.0 {
                clipped.push((corner, if here == 0.0 && next > 0.0 { *cut } else { edge }));
            }
            if here.signum() != next.signum() && here != 0.0 && next != 0.0 {
                clipped.push((edge.meet(cut, free), if here < 0.0 { *cut } else { edge }));
            }
        }
        ring = clipped;
    }
    (ring.len() <= 3).then(|| ring.iter().map(|entry| entry.0).collect())
}
