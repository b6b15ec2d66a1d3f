//! A curve while it is being reshaped: points in order, of which
//! each is joined to the next by a piece or parted from it by a gap.

use std::borrow::Cow;

use crate::numerics::tolerance::{CLIPPING, ROUNDING};

#[derive(Clone, Debug, PartialEq)]
pub struct Polyline<'a> {
    /// The input at each point, and then each output.
    pub coordinates: Vec<Cow<'a, [f64]>>,
    /// Per point but the last, whether a gap follows it.
    pub gaps: Vec<bool>,
}

impl<'a> Polyline<'a> {
    /// A polyline with a gap at each repeated input.
    pub fn new(coordinates: impl Iterator<Item = &'a [f64]>) -> Polyline<'a> {
        let coordinates: Vec<_> = coordinates.map(Cow::Borrowed).collect();
        let gaps = coordinates[0].windows(2).map(|pair| pair[0] == pair[1]).collect();
        Polyline { coordinates, gaps }
    }

    pub fn count(&self) -> usize {
        self.coordinates[0].len()
    }

    fn emptied(&self, room: usize) -> Polyline<'static> {
        Polyline {
            coordinates: self
                .coordinates
                .iter()
                .map(|_| Cow::Owned(Vec::with_capacity(room)))
                .collect(),
            gaps: Vec::with_capacity(room),
        }
    }

    fn along(&self, which: usize, point: usize, share: f64) -> f64 {
        let values = &self.coordinates[which];
        match share {
            0.0 => values[point],
            1.0 => values[point + 1],
            _ => values[point] + share * (values[point + 1] - values[point]),
        }
    }

    /// Appends a place on another polyline. It is joined to the last point if `is_joined`.
    fn push(&mut self, source: &Polyline<'_>, point: usize, share: f64, is_joined: bool) {
        if self.count() > 0 {
            self.gaps.push(!is_joined);
        }
        for (which, values) in self.coordinates.iter_mut().enumerate() {
            let value = source.along(which, point, share);
            let least = values.last().copied().filter(|_| which == 0 && is_joined).unwrap_or(value);
            values.to_mut().push(value.max(least));
        }
    }

    /// The part of the polyline within a lower and an upper bound per coordinate, if there is any.
    pub fn clipped(self, bounds: &[[f64; 2]]) -> Option<Polyline<'a>> {
        let is_inside = |(values, &[lower, upper]): (&Cow<'_, [f64]>, &[f64; 2])| {
            let (lower, upper) = (lower - margin(lower), upper + margin(upper));
            (lower.is_infinite() && upper.is_infinite())
                || values.iter().fold(true, |all, &value| all & (value >= lower) & (value <= upper))
        };
        if self.coordinates.iter().zip(bounds).all(is_inside) {
            return Some(self);
        }
        let mut clipped = self.emptied(self.count());
        let mut has_point = false;
        for point in 0..self.count() {
            let has_piece = self.gaps.get(point) == Some(&false);
            let was_pushed = std::mem::take(&mut has_point);
            let Some([start, end]) = self.shares_within(point, has_piece, bounds) else { continue };
            if start > 0.0 || !was_pushed {
                clipped.push(&self, point, start, false);
            }
            if end > start {
                clipped.push(&self, point, end, true);
            }
            has_point = end == 1.0;
        }
        // Interpolation may miss a bound by a rounding error, and solutions should sit on it.
        for (values, &[lower, upper]) in clipped.coordinates.iter_mut().zip(bounds) {
            values.to_mut().iter_mut().for_each(|value| *value = value.clamp(lower, upper));
        }
        (clipped.count() > 0).then_some(clipped)
    }

    /// The first and last share of the piece after a point, or of the point alone, within the bounds.
    fn shares_within(
        &self,
        point: usize,
        has_piece: bool,
        bounds: &[[f64; 2]],
    ) -> Option<[f64; 2]> {
        let whole = [0.0, f64::from(u8::from(has_piece))];
        let (mut exact, mut tolerant) = (whole, whole);
        for (which, &[lower, upper]) in bounds.iter().enumerate() {
            for (bound, sign) in [(lower, -1.0), (upper, 1.0)] {
                let excess = whole.map(|share| sign * (self.along(which, point, share) - bound));
                let crossing =
                    |level: f64| ((level - excess[0]) / (excess[1] - excess[0])).clamp(0.0, 1.0);
                match excess.map(|excess| excess > margin(bound)) {
                    [true, true] => return None,
                    [true, false] => {
                        (exact[0], tolerant[0]) =
                            (exact[0].max(crossing(0.0)), tolerant[0].max(crossing(margin(bound))))
                    }
                    [false, true] => {
                        (exact[1], tolerant[1]) =
                            (exact[1].min(crossing(0.0)), tolerant[1].min(crossing(margin(bound))))
                    }
                    [false, false] => {}
                }
            }
        }
        if exact[0] <= exact[1] {
            Some(exact)
        } else {
            (tolerant[0] <= tolerant[1]).then_some([(tolerant[0] + tolerant[1]) / 2.0; 2])
        }
    }

    /// The same after a lone point, and with a further coordinate that is `values[0]` there and
    /// `values[1]` everywhere else.
    pub fn switched(&self, lone: &[f64], values: [f64; 2]) -> Polyline<'static> {
        let switch = vec![values[1]; self.count()];
        let rest = self.coordinates.iter().map(|values| &values[..]).chain([&switch[..]]);
        let firsts = lone.iter().copied().chain([values[0]]);
        Polyline {
            coordinates: firsts
                .zip(rest)
                .map(|(first, rest)| [&[first], rest].concat().into())
                .collect(),
            gaps: [&[true], &self.gaps[..]].concat(),
        }
    }

    /// The listed points, joined where they were.
    pub fn selected(&self, points: &[usize]) -> Polyline<'static> {
        let select = |values: &Cow<'_, [f64]>| points.iter().map(|&point| values[point]).collect();
        Polyline {
            coordinates: self.coordinates.iter().map(select).collect(),
            gaps: points
                .windows(2)
                .map(|pair| pair[0] + 1 < pair[1] || self.gaps[pair[0]])
                .collect(),
        }
    }

    /// The same curve with further points: those that `inside` lists for the ends of each piece.
    pub fn refined<I: Iterator<Item = f64>>(
        &self,
        inside: impl Fn(f64, f64) -> I,
    ) -> Polyline<'static> {
        let (mut refined, xs) = (self.emptied(self.count() + 32), &self.coordinates[0]);
        for point in 0..self.count() {
            refined.push(self, point, 0.0, point > 0 && !self.gaps[point - 1]);
            if self.gaps.get(point) == Some(&false) {
                for x in inside(xs[point], xs[point + 1]) {
                    refined.push(self, point, (x - xs[point]) / (xs[point + 1] - xs[point]), true);
                    let last = refined.count() - 1;
                    refined.coordinates[0].to_mut()[last] = x;
                }
            }
        }
        refined
    }
}

fn margin(bound: f64) -> f64 {
    CLIPPING + ROUNDING * bound.abs().min(breakline_model::INFINITE)
}
