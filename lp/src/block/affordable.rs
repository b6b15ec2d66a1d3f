//! Which points of a block cost little more than its key.

use super::bends::{first_at_most, runs_between};
use super::{Block, Mode, Region};

/// A chain with more points than this is searched by bisection.
const LONG_CHAIN: u32 = 48;

impl Block {
    /// The smallest box around the region's points that cost at most `allowance` more than the key.
    #[inline]
    pub fn affordable(&self, reduced: &[f64], allowance: f64) -> Region {
        let limit = self.cost_in(self.slot, reduced) + allowance;
        match self.mode {
            Mode::Walk => {
                let ([along, up], xs, zs) =
                    (self.in_plane(reduced), self.points.coordinate(0), self.points.coordinate(1));
                let height = |point: u32| along * xs[point as usize] + up * zs[point as usize];
                let (mut region, key) = (self.region, self.key);
                if region.last[0] - region.first[0] < LONG_CHAIN {
                    return self.shrink(|point| height(point as u32) <= limit);
                }
                for end in [&mut region.first[0], &mut region.last[0]] {
                    let runs =
                        runs_between(self.points.runs(up < 0.0), key.min(*end), key.max(*end));
                    *end = first_at_most(runs, *end, key, limit, height);
                }
                region
            }
            Mode::Sifted => {
                let (columns, points) = (self.points.columns(), &self.points);
                let (a, b, c) = (reduced[columns[0]], reduced[columns[1]], reduced[columns[2]]);
                let (xs, ys, zs) =
                    (points.coordinate(0), points.coordinate(1), points.coordinate(2));
                self.shrink(|point| a * xs[point] + b * ys[point] + c * zs[point] <= limit)
            }
            Mode::Full => self.shrink(|point| self.scan.costs[point - self.scan.offset] <= limit),
        }
    }

    /// Writes, for each point of a chain's region, whether it costs at most `allowance` more than the key.
    pub fn write_affordable(&self, reduced: &[f64], allowance: f64, flags: &mut Vec<bool>) {
        let limit = self.cost_in(self.slot, reduced) + allowance;
        let (first, last) = (self.region.first[0] as usize, self.region.last[0] as usize);
        flags.clear();
        if self.mode == Mode::Walk {
            let ([along, up], [xs, zs]) = (
                self.in_plane(reduced),
                [0, 1].map(|which| &self.points.coordinate(which)[first..=last]),
            );
            flags.extend(xs.iter().zip(zs).map(|(x, z)| along * x + up * z <= limit));
        } else {
            flags.extend(
                self.scan.costs[first - self.scan.offset..=last - self.scan.offset]
                    .iter()
                    .map(|&cost| cost <= limit),
            );
        }
    }

    #[inline(always)]
    fn shrink(&self, is_cheap: impl Fn(usize) -> bool) -> Region {
        let (mut region, key, width) =
            (self.region, self.points.indices(self.key as usize), self.points.width());
        if width == 1 {
            region.first[0] =
                (region.first[0]..key[0]).find(|&point| is_cheap(point as usize)).unwrap_or(key[0]);
            region.last[0] = (key[0] + 1..region.last[0] + 1)
                .rfind(|&point| is_cheap(point as usize))
                .unwrap_or(key[0]);
            return region;
        }
        for (axis, stride, across_stride) in [(0, width, 1), (1, 1, width)] {
            let (from, to) = (region.first[1 - axis] as usize, region.last[1 - axis] as usize);
            let has_cheap = |&line: &u32| {
                let at = |across: usize| is_cheap(line as usize * stride + across * across_stride);
                at(to) || (from..to).any(at)
            };
            region.first[axis] =
                (region.first[axis]..key[axis]).find(has_cheap).unwrap_or(key[axis]);
            region.last[axis] =
                (key[axis] + 1..region.last[axis] + 1).rfind(has_cheap).unwrap_or(key[axis]);
        }
        region
    }
}
