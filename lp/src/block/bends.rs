//! Where a planar chain bends towards one side, and the searches that this makes logarithmic.
//!
//! The inner points that can be vertices of a lower hull form *runs*: convex stretches of
//! consecutive points. Between two runs the chain is concave. A finely sampled function has few
//! runs however many points it has, and within a run or between two, bisection does the rest.

/// Consecutive points, with both ends included. A point at a jump is a run of its own.
pub type Stretch = [u32; 2];

/// A chain seen from below; from above, `sign` is -1.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub xs: &'a [f64],
    pub zs: &'a [f64],
    pub sign: f64,
}

/// How many of `0..limit` pass a test that, once failed, fails for good. Quick if they are few.
#[inline(always)]
pub fn gallop(limit: u32, passes: impl Fn(u32) -> bool) -> u32 {
    let (mut low, mut probe) = (0, 0);
    while probe < limit && passes(probe) {
        (low, probe) = (probe + 1, 2 * probe + 1);
    }
    bisect(low, probe.min(limit), passes)
}

/// The first of `low..high` that fails such a test, or `high`.
#[inline(always)]
fn bisect(mut low: u32, mut high: u32, passes: impl Fn(u32) -> bool) -> u32 {
    while low < high {
        let middle = low + (high - low) / 2;
        if passes(middle) { low = middle + 1 } else { high = middle }
    }
    low
}

/// The runs that have a point strictly between two others.
#[inline]
pub fn runs_between(runs: &[Stretch], first: u32, last: u32) -> &[Stretch] {
    let runs = &runs[runs.partition_point(|run| run[1] <= first)..];
    &runs[..if last > first + 1 { runs.partition_point(|run| run[0] < last) } else { 0 }]
}

impl View<'_> {
    #[inline(always)]
    fn at(&self, point: u32) -> (f64, f64) {
        (self.xs[point as usize], self.sign * self.zs[point as usize])
    }

    /// Whether the middle one of three points lies below the chord of the others.
    #[inline(always)]
    fn is_below(&self, a: u32, b: u32, c: u32) -> bool {
        let ((ax, az), (bx, bz), (cx, cz)) = (self.at(a), self.at(b), self.at(c));
        (cz - bz) * (bx - ax) > (bz - az) * (cx - bx)
    }

    pub fn runs(&self) -> Vec<Stretch> {
        let (mut runs, mut is_open) = (Vec::<Stretch>::new(), false);
        for (point, (xs, zs)) in (1..).zip(self.xs.windows(3).zip(self.zs.windows(3))) {
            let (before, after) = (xs[1] - xs[0], xs[2] - xs[1]);
            let is_jump = before == 0.0 || after == 0.0;
            let is_convex =
                !is_jump && self.sign * ((zs[2] - zs[1]) * before - (zs[1] - zs[0]) * after) > 0.0;
            match runs.last_mut() {
                Some(run) if is_open && is_convex => run[1] = point,
                _ if is_convex || is_jump => runs.push([point; 2]),
                _ => {}
            }
            is_open = is_convex;
        }
        runs
    }

    /// Drops the vertices after `base` that the way to a further point passes below.
    #[inline(always)]
    fn make_way(&self, point: u32, base: usize, hull: &mut Vec<u32>) {
        let side = &hull[base..];
        let hidden = gallop(side.len().saturating_sub(1) as u32, |back| {
            let top = side.len() - 1 - back as usize;
            !self.is_below(side[top - 1], side[top], point)
        });
        hull.truncate(hull.len() - hidden as usize);
    }

    /// Extends the hull that starts at `base` to a point that is no further left than any of it.
    #[inline(always)]
    fn push_point(&self, point: u32, base: usize, hull: &mut Vec<u32>) {
        let (x, z) = self.at(point);
        if let Some((last_x, last_z)) = hull[base..].last().map(|&last| self.at(last))
            && last_x == x
        {
            if last_z <= z {
                return;
            }
            hull.pop();
        }
        self.make_way(point, base, hull);
        hull.push(point);
    }

    /// The same for a run. The bridge to it is found by drawing tangents from each end in turn.
    fn push_run(&self, [mut start, end]: Stretch, base: usize, hull: &mut Vec<u32>) {
        loop {
            self.make_way(start, base, hull);
            let top = hull[hull.len() - 1];
            match gallop(end - start, |k| !self.is_below(top, start + k, start + k + 1)) {
                0 => return hull.extend(start..end + 1),
                hidden => start += hidden,
            }
        }
    }

    /// Appends the hull of the points from `first` to `last`, given the runs between them.
    #[inline]
    pub fn push_hull(&self, first: u32, runs: &[Stretch], last: u32, hull: &mut Vec<u32>) {
        let base = hull.len();
        hull.push(first);
        for run in runs {
            match [run[0].max(first + 1), run[1].min(last - 1)] {
                [start, end] if start < end => self.push_run([start, end], base, hull),
                [point, _] => self.push_point(point, base, hull),
            }
        }
        self.push_point(last, base, hull);
    }
}

/// The first point on the way from `from` to `to` whose `height` is at most `limit`, or `to`.
/// The height must be convex along the `runs` between the two, and concave elsewhere.
pub fn first_at_most(
    runs: &[Stretch],
    from: u32,
    to: u32,
    limit: f64,
    height: impl Fn(u32) -> f64,
) -> u32 {
    let (is_forward, length) = (from <= to, from.abs_diff(to));
    let point = |step: u32| if is_forward { from + step } else { from - step };
    let is_high = |step: u32| height(point(step)) > limit;
    if !is_high(0) {
        return from;
    }
    let mut passed = 0;
    for k in 0..runs.len() {
        let [start, end] = if is_forward {
            runs[k].map(|end| end.saturating_sub(from))
        } else {
            let run = runs[runs.len() - 1 - k];
            [run[1], run[0]].map(|end| from.saturating_sub(end))
        };
        let end = end.min(length);
        let lowest = bisect(start, end, |step| height(point(step + 1)) < height(point(step)));
        if !is_high(start) {
            return point(bisect(passed, start, is_high));
        } else if !is_high(lowest) {
            return point(bisect(start, lowest, is_high));
        }
        passed = end;
    }
    point(bisect(passed, length, is_high))
}
