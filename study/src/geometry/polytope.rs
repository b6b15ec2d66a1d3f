//! Convex polytopes over a domain in the (x, y) plane.

use std::collections::{BTreeMap, BTreeSet};

use super::hull::{self, Facet};
use super::{Point, Polygon, TOLERANCE, dot, length, minus, share_outside, turn};

/// Neighbouring facets whose normals are nearer than this are one face in a drawing.
const CREASE: f64 = 1e-6;

/// A convex polytope. It may be flat or empty; without area below it, it has no facets.
#[derive(Clone, Debug, Default)]
pub(crate) struct Polytope {
    points: Vec<Point>,
    facets: Vec<Facet>,
    domain: Polygon,
}

fn shadow(point: Point) -> [f64; 2] {
    [point[0], point[1]]
}

impl Polytope {
    /// The nonempty polytope whose farthest point in a direction is given by `support`.
    pub fn trace<E>(mut support: impl FnMut(Point) -> Result<Point, E>) -> Result<Polytope, E> {
        let mut found = Vec::new();
        let domain = Polygon::trace(|[x, y]| {
            support([x, y, 0.0]).inspect(|&point| found.push(point)).map(shadow)
        })?;
        let above = |vertex: &[f64; 2]| found.iter().find(|&&point| shadow(point) == *vertex);
        let rim: Vec<Point> = domain.vertices().iter().filter_map(above).copied().collect();
        let Some([a, b, c]) = wide_triangle(&rim) else {
            return Ok(Polytope { points: found, facets: Vec::new(), domain });
        };
        for [a, b, c] in [[a, b, c], [b, a, c]] {
            let inward = hull::normal([a, b, c]).map(|entry| -entry);
            let apex = support(inward)?.map(|entry| entry.clamp(0.0, 1.0));
            if dot(inward, minus(apex, a)) > TOLERANCE {
                let (points, facets) = hull::grow([a, b, c, apex], support)?;
                return Ok(Polytope { points, facets, domain });
            }
        }
        let facets = both_sides(rim.len(), hull::normal([a, b, c]));
        Ok(Polytope { points: rim, facets, domain })
    }

    /// Points of the polytope, all of its vertices among them.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The area of a facet's shadow, negative on the lower envelope.
    fn signed_shadow(&self, facet: &Facet) -> f64 {
        let [a, b, c] = facet.corners.map(|k| shadow(self.points[k]));
        turn(a, b, c) / 2.0
    }

    /// The prisms under the upper facets less those under the lower ones.
    pub fn volume(&self) -> f64 {
        let prism = |facet: &Facet| {
            let height: f64 = facet.corners.iter().map(|&k| self.points[k][2]).sum();
            self.signed_shadow(facet) * height / 3.0
        };
        self.facets.iter().map(prism).fold(0.0, |sum, prism| sum + prism).max(0.0)
    }

    /// The facets of the lower envelope that also support `outer`, which holds this polytope.
    /// Over the inside of any other facet, `outer` reaches strictly lower.
    fn unchanged<'a>(&'a self, outer: &'a Polytope) -> impl Iterator<Item = &'a Facet> {
        self.facets.iter().filter(|facet| facet.normal[2] < -TOLERANCE).filter(|facet| {
            let reach = dot(facet.normal, self.points[facet.corners[0]]) + 2.0 * TOLERANCE;
            outer.points.iter().all(|&point| dot(facet.normal, point) <= reach)
        })
    }

    /// The share of `outer`'s domain over which this polytope lies higher or is absent.
    pub fn strengthened(&self, outer: &Polytope) -> f64 {
        let unchanged = self.unchanged(outer).map(|facet| -self.signed_shadow(facet)).sum();
        share_outside(unchanged, outer.domain.area())
    }

    /// Closed paths that enclose that part of the domain under the even-odd rule.
    pub fn strengthened_outline(&self, outer: &Polytope) -> Vec<Vec<[f64; 2]>> {
        let mut border = BTreeSet::new();
        for [from, to] in self.unchanged(outer).flat_map(|facet| hull::edges(facet.corners)) {
            if !border.remove(&[to, from]) {
                border.insert([from, to]);
            }
        }
        let mut paths = vec![outer.domain.vertices().to_vec()];
        while let Some([start, mut at]) = border.pop_first() {
            let mut path = vec![shadow(self.points[start])];
            while let Some(&edge) = border.range([at, 0]..[at + 1, 0]).next() {
                path.push(shadow(self.points[at]));
                border.remove(&edge);
                at = edge[1];
            }
            paths.push(path);
        }
        paths
    }

    /// The edges between faces that both look towards `eye`.
    pub fn creases(&self, eye: Point) -> Vec<[Point; 2]> {
        let mut normals = BTreeMap::new();
        let mut creases = Vec::new();
        for facet in self.facets.iter().filter(|facet| dot(facet.normal, eye) > 0.0) {
            for [from, to] in hull::edges(facet.corners) {
                normals.insert([from, to], facet.normal);
                let across = normals.get(&[to, from]);
                if across.is_some_and(|&normal| length(minus(normal, facet.normal)) > CREASE) {
                    creases.push([self.points[from], self.points[to]]);
                }
            }
        }
        creases
    }
}

/// Three points of the rim, counterclockwise, whose shadows are far from lying on a line.
fn wide_triangle(rim: &[Point]) -> Option<[Point; 3]> {
    let farthest = |measure: &dyn Fn(Point) -> f64| {
        rim.iter().copied().max_by(|&p, &q| measure(p).total_cmp(&measure(q)))
    };
    let a = *rim.first()?;
    let distance = |point| length(minus(shadow(point), shadow(a)));
    let b = farthest(&distance)?;
    let side = |point| turn(shadow(a), shadow(b), shadow(point));
    let c = farthest(&|point| side(point).abs())?;
    let ordered = if side(c) > 0.0 { [a, b, c] } else { [b, a, c] };
    (side(c).abs() > TOLERANCE * distance(b)).then_some(ordered)
}

/// A flat polygon's fan of triangles, once facing `up` and once down.
fn both_sides(corners: usize, up: Point) -> Vec<Facet> {
    let down = up.map(|entry| -entry);
    let pair = |k| {
        [
            Facet { corners: [0, k - 1, k], normal: up },
            Facet { corners: [0, k, k - 1], normal: down },
        ]
    };
    (2..corners).flat_map(pair).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hull_of(points: &[Point]) -> Polytope {
        let farthest = |direction| {
            let by_reach = |a: &Point, b: &Point| dot(direction, *a).total_cmp(&dot(direction, *b));
            points.iter().copied().max_by(by_reach).ok_or(())
        };
        Polytope::trace(farthest).unwrap()
    }

    fn lattice(keep: impl Fn(Point) -> bool) -> Vec<Point> {
        let point = |k: u32| [k % 7, k / 7 % 7, k / 49].map(|step| f64::from(step) / 6.0);
        (0..343).map(point).filter(|&point| keep(point)).collect()
    }

    #[test]
    fn coplanar_points_do_not_tear_the_hull() {
        assert!((hull_of(&lattice(|_| true)).volume() - 1.0).abs() < 1e-12);
        let corner = hull_of(&lattice(|[x, y, z]| x + y + z < 1.01));
        assert!((corner.volume() - 1.0 / 6.0).abs() < 1e-12);
    }

    #[test]
    fn a_flat_polytope_has_an_envelope_but_no_volume() {
        let cube = hull_of(&lattice(|_| true));
        let half_floor = hull_of(&lattice(|[x, y, z]| z == 0.0 && x <= y));
        let ramp = hull_of(&lattice(|[x, _, z]| z == x));
        let wall = hull_of(&lattice(|[x, _, _]| x == 0.5));
        assert!(half_floor.volume() + ramp.volume() + wall.volume() < 1e-15);
        assert!((half_floor.strengthened(&cube) - 0.5).abs() < 1e-12);
        assert_eq!((ramp.strengthened(&cube), wall.strengthened(&cube)), (1.0, 1.0));
    }
}
