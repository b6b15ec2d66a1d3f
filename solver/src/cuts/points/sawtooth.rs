//! The sawtooth, and the valid cut that it gives on an equation.

use breakline_lp::Row;

use super::equation::{Distance, Equation, Measured, Part};
use crate::index::Id;
use crate::numerics::tolerance::ROUNDING;
use crate::relaxation::Relaxation;

/// The peak must be at least this share of the period from a zero, or the cut is too steep to trust.
const LEAST_PEAK: f64 = 0.02;
/// The most that one end of a piece is raised to so that the other, which the LP uses, can stay.
const TALLEST_END: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub struct Sawtooth {
    per_period: f64,
    peak: f64,
    rise: f64,
    fall: f64,
}

/// `x - floor(x)` up to a whole period, without the library call that plain x86-64 needs for `floor`.
#[inline(always)]
fn fraction(x: f64) -> f64 {
    const SHIFT: f64 = 1.5 * (1u64 << 52) as f64;
    x - (((x - 0.5) + SHIFT) - SHIFT)
}

impl Sawtooth {
    /// The sawtooth with this period that peaks at `residual`.
    #[inline]
    pub fn new(period: f64, residual: f64) -> Option<Sawtooth> {
        let per_period = 1.0 / period;
        let peak = fraction(residual * per_period);
        (LEAST_PEAK..=1.0 - LEAST_PEAK).contains(&peak).then(|| Sawtooth {
            per_period,
            peak,
            rise: 1.0 / peak,
            fall: 1.0 / (1.0 - peak),
        })
    }

    #[inline(always)]
    pub fn at(&self, t: f64) -> f64 {
        let share = fraction(t * self.per_period);
        let (up, down) = (share * self.rise, (1.0 - share) * self.fall);
        if up < down { up } else { down }
    }

    /// Gomory's coefficient on a distance.
    #[inline]
    pub fn on(&self, distance: &Distance) -> f64 {
        match distance.subject {
            Measured::Integer(_) => self.at(distance.factor),
            _ => {
                distance.factor
                    * self.per_period
                    * if distance.factor > 0.0 { self.rise } else { -self.fall }
            }
        }
    }

    /// The cut for one reference per part, and by how much the LP's solution violates it.
    pub fn cut(
        &self,
        equation: &Equation,
        references: &[f64],
        relaxation: &Relaxation<'_>,
    ) -> (f64, Row) {
        let problem = &relaxation.problem;
        let rounding = ROUNDING
            * (equation.magnitude + equation.side.abs())
            * self.per_period
            * self.rise.max(self.fall);
        let (mut row, mut activity) =
            (Row::new(Vec::new(), 1.0 - 1e-9 - rounding, f64::INFINITY), 0.0);
        let mut values = Vec::with_capacity(64);
        row.point_terms.reserve_exact(equation.parts.len());
        for (part, &reference) in equation.parts.iter().zip(references) {
            self.cover(equation, part, reference, relaxation, &mut values);
            activity += relaxation
                .weights(part.block)
                .map(|(point, weight)| weight * values[point.index()].1)
                .sum::<f64>();
            // Rounding up to single precision keeps the cut valid; what is dropped, the side pays for.
            let single = |&(_, value): &(f64, f64)| {
                if value < 1e-11 { 0.0 } else { (value as f32).next_up() }
            };
            row.lower -= 1e-11;
            if values.iter().any(|value| single(value) > 0.0) {
                row.point_terms.push((part.block.index(), values.iter().map(single).collect()));
            }
        }
        let violation = row.lower
            - activity
            - equation
                .distances
                .iter()
                .map(|distance| self.on(distance) * distance.value)
                .sum::<f64>();
        for distance in &equation.distances {
            let factor = self.on(distance).max(1e-7) * distance.sign;
            row.lower += factor * distance.bound;
            match distance.subject {
                Measured::Continuous(column) | Measured::Integer(column) => {
                    row.terms.push((column.index(), factor))
                }
                Measured::Row(source) => row.terms.extend(
                    problem
                        .rows
                        .line(source.index())
                        .map(|(column, entry)| (column, factor * entry)),
                ),
            }
        }
        row.terms.sort_by_key(|term| term.0);
        row.terms.dedup_by(|later, first| {
            first.1 += if later.0 == first.0 { later.1 } else { 0.0 };
            later.0 == first.0
        });
        (violation, row)
    }

    /// Writes, per point, its place in periods and a coefficient. Interpolated along any piece, the
    /// coefficients are nowhere below the sawtooth.
    ///
    /// They start as its values. Between two peaks the sawtooth is convex, so a chord that is not
    /// below it at the peaks is nowhere below it; and a chord that reaches one at the first and the
    /// last peak of a piece does so at all between. Where it falls short by `s` at a peak that lies a
    /// share `t` along the piece, raising both ends by `s` mends that, and so does raising only the
    /// far end by `s / t`, which is chosen when the LP uses the near one. In a triangle the peaks are
    /// parallel lines that end on its edges, so covering the edges covers it. Raising never uncovers.
    fn cover(
        &self,
        equation: &Equation,
        part: &Part,
        reference: f64,
        relaxation: &Relaxation<'_>,
        values: &mut Vec<(f64, f64)>,
    ) {
        let (block, region) =
            (&relaxation.problem.blocks[part.block], relaxation.domain.region(part.block));
        values.clear();
        values.resize(block.points.count(), (0.0, 0.0));
        for &(which, factor) in equation.factors_of(part) {
            values
                .iter_mut()
                .zip(block.points.coordinate(which))
                .for_each(|(value, x)| value.0 += factor * x);
        }
        for value in values.iter_mut() {
            let t = value.0 - reference;
            *value = (t * self.per_period - self.peak, self.at(t));
        }
        block.for_each_edge(region, |a, b| {
            let (a, b) = (a.index(), b.index());
            let (low, high) = if values[a].0 <= values[b].0 { (a, b) } else { (b, a) };
            let (from, to) = (values[low].0, values[high].0);
            let last_peak = to - fraction(to);
            if last_peak <= from {
                return;
            }
            let is_used = |point: usize| {
                relaxation.weights(part.block).any(|weight| weight.0.index() == point)
            };
            for peak in [last_peak.round(), from.ceil()] {
                let share = ((peak - from) / (to - from)).clamp(0.0, 1.0);
                let shortfall = 1.0 - values[low].1 - share * (values[high].1 - values[low].1);
                if shortfall <= 0.0 {
                    continue;
                }
                let alone = [(low, high, 1.0 - share), (high, low, share)].into_iter().find(
                    |&(raised, kept, weight)| {
                        is_used(kept)
                            && !is_used(raised)
                            && shortfall < weight * (TALLEST_END - values[raised].1)
                    },
                );
                match alone {
                    Some((raised, _, weight)) => values[raised].1 += shortfall / weight,
                    None => [low, high].into_iter().for_each(|end| values[end].1 += shortfall),
                }
            }
        });
    }
}
