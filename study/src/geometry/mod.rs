//! Convex sets in the plane and in space, found from their support function.
//!
//! A polytope is known once every facet of the hull of the vertices found so far has been shown
//! to support it, and each test either shows that or yields a new point (the convex hull method
//! of Lassez and Lassez). Nothing is sampled. All coordinates lie in the unit box.

mod hull;
mod polygon;
mod polytope;

pub(crate) use polygon::Polygon;
pub(crate) use polytope::Polytope;

/// A point nearer than this to a line or plane lies on it.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// (x, y, z). On a curve y is 0.
pub(crate) type Point = [f64; 3];

pub(crate) fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn minus<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    std::array::from_fn(|k| a[k] - b[k])
}

fn length<const N: usize>(a: [f64; N]) -> f64 {
    dot(a, a).sqrt()
}

fn unit<const N: usize>(a: [f64; N]) -> [f64; N] {
    let length = length(a);
    a.map(|entry| entry / length)
}

/// Twice the area of a triangle, positive when its corners run counterclockwise.
fn turn(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    let (u, v) = (minus(b, a), minus(c, a));
    u[0] * v[1] - u[1] * v[0]
}

/// The share of `whole` that is not in `part`; nothing of a domain without extent.
fn share_outside(part: f64, whole: f64) -> f64 {
    if whole <= TOLERANCE * TOLERANCE {
        return 0.0;
    }
    let share = 1.0 - part / whole;
    if share < TOLERANCE { 0.0 } else { share }
}
