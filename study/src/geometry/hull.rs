//! The incremental convex hull in space.
//!
//! Grids put many points on one plane, where rounded predicates would tear the surface. Points
//! are therefore compared on a lattice of 2^40 steps a side, on which a triple product fits an
//! `i128` and every decision is exact.

use rustc_hash::FxHashMap;

use super::{Point, TOLERANCE, dot, minus, unit};

const LATTICE_STEPS: f64 = (1u64 << 40) as f64;

/// A triangle, its corners counterclockwise as seen from outside.
#[derive(Clone, Copy, Debug)]
pub(super) struct Facet {
    pub corners: [usize; 3],
    /// Outward, of length one.
    pub normal: Point,
}

/// The outward normal of a triangle whose corners do not lie on a line.
pub(super) fn normal(corners: [Point; 3]) -> Point {
    unit(lattice_normal(corners).map(|entry| entry as f64))
}

fn lattice_step(from: Point, to: Point) -> [i128; 3] {
    let snap = |entry: f64| (entry.clamp(0.0, 1.0) * LATTICE_STEPS + 0.5) as i64;
    std::array::from_fn(|k| i128::from(snap(to[k]) - snap(from[k])))
}

fn lattice_normal([a, b, c]: [Point; 3]) -> [i128; 3] {
    let (u, v) = (lattice_step(a, b), lattice_step(a, c));
    [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]
}

pub(super) fn edges([a, b, c]: [usize; 3]) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

struct Hull {
    points: Vec<Point>,
    /// `None` once a point has been added beyond the facet.
    facets: Vec<Option<Facet>>,
    /// The facet that has this directed edge.
    owners: FxHashMap<[usize; 2], usize>,
}

/// Grows a tetrahedron, whose last point lies behind the facet of the first three, into the
/// polytope whose farthest point in a direction is given by `support`.
pub(super) fn grow<E>(
    tetrahedron: [Point; 4],
    mut support: impl FnMut(Point) -> Result<Point, E>,
) -> Result<(Vec<Point>, Vec<Facet>), E> {
    let mut hull =
        Hull { points: tetrahedron.to_vec(), facets: Vec::new(), owners: FxHashMap::default() };
    for corners in [[0, 1, 2], [1, 0, 3], [2, 1, 3], [0, 2, 3]] {
        hull.add_facet(corners);
    }
    let mut next = 0;
    while let Some(&untested) = hull.facets.get(next) {
        if let Some(facet) = untested {
            let point = support(facet.normal)?.map(|entry| entry.clamp(0.0, 1.0));
            if dot(facet.normal, minus(point, hull.points[facet.corners[0]])) > TOLERANCE {
                hull.add_point(point, next);
            }
        }
        next += 1;
    }
    Ok((hull.points, hull.facets.into_iter().flatten().collect()))
}

impl Hull {
    fn add_facet(&mut self, corners: [usize; 3]) {
        self.owners.extend(edges(corners).map(|edge| (edge, self.facets.len())));
        self.facets.push(Some(Facet { corners, normal: normal(corners.map(|k| self.points[k])) }));
    }

    fn is_beyond(&self, point: Point, facet: &Facet) -> bool {
        let corners = facet.corners.map(|k| self.points[k]);
        let step = lattice_step(corners[0], point);
        lattice_normal(corners).iter().zip(step).map(|(n, s)| n * s).sum::<i128>() > 0
    }

    /// Replaces the facets that `point` sees, `seen` among them, by a cone to their horizon.
    fn add_point(&mut self, point: Point, seen: usize) {
        let mut removed: Vec<Facet> = self.facets[seen].take().into_iter().collect();
        let mut horizon = Vec::new();
        while let Some(facet) = removed.pop() {
            for [from, to] in edges(facet.corners) {
                let across = self.owners[&[to, from]];
                match self.facets[across] {
                    Some(neighbour) if self.is_beyond(point, &neighbour) => {
                        removed.extend(self.facets[across].take());
                    }
                    Some(_) => horizon.push([from, to]),
                    None => {}
                }
            }
        }
        self.points.push(point);
        for [from, to] in horizon {
            self.add_facet([from, to, self.points.len() - 1]);
        }
    }
}
