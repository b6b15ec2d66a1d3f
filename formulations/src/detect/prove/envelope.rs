//! The upper or lower envelope of segments, which may have gaps and jumps.

use super::region::Rough;
use crate::detect::noise::noise;

/// Part of the line `slope * x + intercept`, which belongs to an alternative.
#[derive(Clone, Copy)]
pub(super) struct Segment {
    pub ends: [f64; 2],
    pub slope: f64,
    pub intercept: Rough,
    pub alternative: usize,
}

impl Segment {
    pub fn at(&self, x: f64) -> Rough {
        self.intercept.plus(self.slope, Rough::exact(x))
    }

    fn over(self, from: f64, to: f64) -> Segment {
        Segment { ends: [from, to], ..self }
    }

    fn continues(&self, before: &Segment) -> bool {
        let line = |it: &Segment| (it.slope, it.intercept.value, it.alternative);
        before.ends[1] == self.ends[0] && line(before) == line(self)
    }
}

/// Segments from left to right, which share at most their ends.
#[derive(Default)]
pub(super) struct Envelope(pub Vec<Segment>);

impl Envelope {
    /// Puts `new` in wherever it is above (sign 1) or below (-1) the envelope, or alone.
    pub fn insert(&mut self, new: Segment, sign: f64) {
        let [mut from, to] = new.ends;
        for old in std::mem::take(&mut self.0) {
            let [left, right] = old.ends;
            self.push(new.over(from, left.min(to)));
            self.push(old.over(left, right.min(from)));
            let [a, b] = [left.max(from), right.min(to)];
            if a < b {
                let [first, last] = [a, b].map(|x| {
                    let lead = new.at(x).plus(-1.0, old.at(x));
                    if lead.value.abs() <= noise(lead.size) { 0.0 } else { sign * lead.value }
                });
                if first.max(last) > 0.0 && first.min(last) < 0.0 {
                    let apart = old.intercept.value - new.intercept.value;
                    let crossing = (apart / (new.slope - old.slope)).clamp(a, b);
                    let [before, after] = if first > 0.0 { [new, old] } else { [old, new] };
                    self.push(before.over(a, crossing));
                    self.push(after.over(crossing, b));
                } else {
                    self.push(if first.max(last) > 0.0 { new } else { old }.over(a, b));
                }
            }
            self.push(old.over(left.max(to), right));
            from = from.max(right.min(to));
        }
        self.push(new.over(from, to));
    }

    fn push(&mut self, segment: Segment) {
        if segment.ends[0] < segment.ends[1] {
            match self.0.last_mut().filter(|last| segment.continues(last)) {
                Some(last) => last.ends[1] = segment.ends[1],
                None => self.0.push(segment),
            }
        }
    }
}
