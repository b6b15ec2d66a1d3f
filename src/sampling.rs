//! From closures to points.
//!
//! [`approximate`] works in two passes. The first bisects until the function is within an eighth of
//! the tolerance of a fine polyline at every probe. The second drops every point of that polyline
//! that the rest of the tolerance allows, so the result has close to the fewest segments.

use breakline_model::MOST_POINTS;

use crate::Error;
use crate::expression::require_finite;

/// The first pass starts from this many equal intervals, and can miss a narrower spike.
const FIRST_INTERVALS: usize = 256;

/// Where an interval is probed; off the dyadic grid so that a periodic function cannot hide.
const PROBES: [f64; 3] = [0.236_067_977, 0.5, 0.809_016_994];

/// The share of the tolerance that each pass may use. The rest allows for the first pass missing
/// the worst point between its probes.
const FINE_SHARE: f64 = 0.125;
const THINNING_SHARE: f64 = 0.75;

/// An interval this small a share of the range that still misses the tolerance holds a jump.
const NARROWEST_SHARE: f64 = 1e-14;

type Point = (f64, f64);

/// `count` evenly spaced numbers from `first` to `last`, both included.
///
/// ```
/// assert!(breakline::linspace(0.0, 1.0, 5).eq([0.0, 0.25, 0.5, 0.75, 1.0]));
/// ```
pub fn linspace(first: f64, last: f64, count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |k| match k {
        0 => first,
        _ if k + 1 == count => last,
        _ => first + (last - first) * k as f64 / (count - 1) as f64,
    })
}

pub(crate) fn too_many_points() -> Error {
    Error::model(format_args!("a function may have at most {MOST_POINTS} points"))
}

/// Stops just past the limit on points, so an endless iterator is an error too.
pub(crate) fn collect(numbers: impl IntoIterator<Item: Into<f64>>) -> Result<Vec<f64>, Error> {
    let numbers: Vec<f64> = numbers.into_iter().take(MOST_POINTS + 1).map(Into::into).collect();
    if numbers.len() > MOST_POINTS { Err(too_many_points()) } else { Ok(numbers) }
}

/// The closure's value at `at`, which the error names when it is no usable number.
pub(crate) fn sampled(value: f64, at: &[f64]) -> Result<f64, Error> {
    require_finite("the value", value).map_err(|error| error.at(format_args!("at {at:?}")))
}

/// Points on the graph of `f` whose polyline stays within `tolerance` of it.
pub(crate) fn approximate(
    (first, last): (f64, f64),
    tolerance: f64,
    f: &mut dyn FnMut(f64) -> f64,
) -> Result<Vec<Point>, Error> {
    require_finite("the start of the range", first)?;
    require_finite("the end of the range", last)?;
    if first >= last {
        return Err(Error::model(format_args!("the range {first}..={last} has no length")));
    }
    if require_finite("the tolerance", tolerance)? <= 0.0 {
        return Err(Error::model(format_args!("the tolerance is {tolerance}, not positive")));
    }
    let fine = refine((first, last), FINE_SHARE * tolerance, f)?;
    Ok(thin(&fine, THINNING_SHARE * tolerance))
}

fn refine(
    (first, last): (f64, f64),
    tolerance: f64,
    f: &mut dyn FnMut(f64) -> f64,
) -> Result<Vec<Point>, Error> {
    let mut point = |x: f64| sampled(f(x), &[x]).map(|z| (x, z));
    let narrowest = NARROWEST_SHARE * first.abs().max(last.abs());
    let mut ahead: Vec<Point> =
        linspace(last, first, FIRST_INTERVALS + 1).map(&mut point).collect::<Result<_, _>>()?;
    ahead.dedup_by_key(|&mut (x, _)| x);
    let mut done: Vec<Point> = ahead.pop().into_iter().collect();
    while let (Some(&left), Some(&right)) = (done.last(), ahead.last()) {
        let width = right.0 - left.0;
        let mut close = true;
        for share in PROBES {
            let (x, z) = point(left.0 + share * width)?;
            close &= (z - left.1 - slope(left, right) * (x - left.0)).abs() <= tolerance;
        }
        if close {
            done.extend(ahead.pop());
        } else if width <= narrowest {
            let cause = "the function jumps, or the tolerance is below its rounding error";
            return Err(Error::model(format_args!("near {}: {cause}", left.0)));
        } else if done.len() >= MOST_POINTS {
            return Err(too_many_points());
        } else {
            ahead.push(point(left.0 + width / 2.0)?);
        }
    }
    Ok(done)
}

fn slope(from: Point, to: Point) -> f64 {
    (to.1 - from.1) / (to.0 - from.0)
}

/// From each point kept, goes to the farthest one whose chord passes near all those between.
fn thin(points: &[Point], tolerance: f64) -> Vec<Point> {
    let mut kept = vec![points[0]];
    let mut anchor = 0;
    while anchor + 1 < points.len() {
        let from = points[anchor];
        let (mut least, mut most) = (f64::NEG_INFINITY, f64::INFINITY);
        for (k, &(x, z)) in points.iter().enumerate().skip(anchor + 1) {
            if (least..=most).contains(&slope(from, (x, z))) {
                anchor = k;
            }
            least = least.max(slope(from, (x, z - tolerance)));
            most = most.min(slope(from, (x, z + tolerance)));
            if least > most {
                break;
            }
        }
        kept.push(points[anchor]);
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    fn worst_error(points: &[Point], f: fn(f64) -> f64) -> f64 {
        let errors = points.windows(2).flat_map(|pair| {
            let chord = linspace(pair[0].1, pair[1].1, 500);
            linspace(pair[0].0, pair[1].0, 500).zip(chord).map(|(x, z)| (f(x) - z).abs())
        });
        errors.fold(0.0, f64::max)
    }

    #[test]
    fn the_error_stays_within_the_tolerance() {
        let functions: [fn(f64) -> f64; 5] = [
            f64::sqrt,
            f64::exp,
            |x| (x - 1.234).abs(),
            |x| (x * x).sin(),
            |x| (64.0 * std::f64::consts::PI * x).sin(),
        ];
        for mut f in functions {
            for tolerance in [0.1, 1e-3] {
                let points = approximate((0.0, 8.0), tolerance, &mut f).unwrap();
                assert_eq!((points[0].0, points[points.len() - 1].0), (0.0, 8.0));
                assert!(worst_error(&points, f) <= tolerance);
            }
        }
    }

    #[test]
    fn few_segments_are_wasted() {
        assert_eq!(approximate((0.0, 1.0), 1e-6, &mut |x| 3.0 * x).unwrap().len(), 2);
        // A chord of x^2 over a width w errs by w^2 / 4, so 50 segments are needed.
        let segments = approximate((0.0, 1.0), 1e-4, &mut |x| x * x).unwrap().len() - 1;
        assert!((50..=65).contains(&segments), "{segments}");
    }

    #[test]
    fn a_jump_is_located() {
        let error = approximate((0.0, 1.0), 0.1, &mut |x| f64::from(x > 0.3)).unwrap_err();
        assert!(error.to_string().starts_with("near 0.29999"), "{error}");
    }
}
