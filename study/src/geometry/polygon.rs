//! Convex polygons.

use super::{TOLERANCE, dot, length, minus, share_outside, turn, unit};

/// A vertex this near the segment between its neighbours is rounding noise.
const NOISE: f64 = 1e-13;

type Vertex = [f64; 2];

/// A convex polygon, its vertices counterclockwise. It may be a segment, a point or empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Polygon {
    vertices: Vec<Vertex>,
}

impl Polygon {
    /// The convex hull of some points, by Andrew's monotone chain.
    pub fn hull(mut points: Vec<Vertex>) -> Polygon {
        // Adding zero turns -0 into 0, which the total order would tell apart.
        points.iter_mut().for_each(|point| *point = point.map(|entry| entry + 0.0));
        points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        points.dedup();
        if points.len() < 2 {
            return Polygon { vertices: points };
        }
        let mut ring = left_turning_chain(points.iter());
        ring.extend(left_turning_chain(points.iter().rev()));
        Polygon { vertices: without_noise(&ring) }
    }

    /// The nonempty polygon whose farthest point in a direction is given by `support`.
    pub fn trace<E>(mut support: impl FnMut(Vertex) -> Result<Vertex, E>) -> Result<Polygon, E> {
        let compass = [[-1.0, 0.0], [0.0, -1.0], [1.0, 0.0], [0.0, 1.0]];
        let mut found = compass.into_iter().map(&mut support).collect::<Result<Vec<_>, E>>()?;
        let mut untested: Vec<_> = (0..4).map(|k| (found[k], found[(k + 1) % 4])).collect();
        while let Some((from, to)) = untested.pop() {
            let along = minus(to, from);
            if length(along) <= TOLERANCE {
                continue;
            }
            let outward = unit([along[1], -along[0]]);
            let point = support(outward)?;
            if dot(outward, minus(point, from)) > TOLERANCE && !found.contains(&point) {
                found.push(point);
                untested.extend([(from, point), (point, to)]);
            }
        }
        Ok(Polygon::hull(found))
    }

    pub fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    pub fn area(&self) -> f64 {
        let fan = self.vertices.windows(2).map(|edge| turn(self.vertices[0], edge[0], edge[1]));
        fan.fold(0.0, |sum, twice| sum + twice / 2.0)
    }

    /// The edges of the lower envelope, from left to right.
    fn lower_edges(&self) -> Vec<[Vertex; 2]> {
        let next = self.vertices.iter().cycle().skip(1);
        let edges = self.vertices.iter().zip(next).map(|(&from, &to)| [from, to]);
        let mut lower: Vec<_> = edges.filter(|[from, to]| to[0] - from[0] > NOISE).collect();
        lower.sort_by(|a, b| a[0][0].total_cmp(&b[0][0]));
        lower
    }

    /// The least and greatest first coordinate.
    fn extent(&self) -> Option<[f64; 2]> {
        let xs = || self.vertices.iter().map(|vertex| vertex[0]);
        Some([xs().reduce(f64::min)?, xs().reduce(f64::max)?])
    }

    /// The intervals over which this polygon's lower envelope is that of `outer`, which holds it.
    ///
    /// Along one of our edges the gap between the envelopes is concave and never negative, so it
    /// vanishes either at the midpoint and everywhere, or nowhere inside.
    fn unchanged(&self, outer: &Polygon) -> Vec<[f64; 2]> {
        let floor = outer.lower_edges();
        let on_floor = |[from, to]: &[Vertex; 2]| {
            let middle = [(from[0] + to[0]) / 2.0, (from[1] + to[1]) / 2.0];
            let below = floor.get(floor.partition_point(|edge| edge[1][0] < middle[0]));
            below.is_some_and(|&[a, b]| turn(a, b, middle) <= TOLERANCE * length(minus(b, a)))
        };
        self.lower_edges().into_iter().filter(on_floor).map(|[from, to]| [from[0], to[0]]).collect()
    }

    /// The intervals of `outer`'s extent over which this polygon lies higher or is absent.
    pub fn strengthened_intervals(&self, outer: &Polygon) -> Vec<[f64; 2]> {
        let Some([first, last]) = outer.extent() else { return Vec::new() };
        let unchanged = self.unchanged(outer);
        let starts = std::iter::once(first).chain(unchanged.iter().map(|interval| interval[1]));
        let ends = unchanged.iter().map(|interval| interval[0]).chain([last]);
        starts.zip(ends).filter(|(start, end)| end - start > NOISE).map(Into::into).collect()
    }

    /// Those intervals' share of `outer`'s extent.
    pub fn strengthened(&self, outer: &Polygon) -> f64 {
        let unchanged = self.unchanged(outer).iter().map(|[start, end]| end - start).sum();
        share_outside(unchanged, outer.extent().map_or(0.0, |[first, last]| last - first))
    }
}

/// One half of the hull of sorted points, without its last vertex.
fn left_turning_chain<'a>(points: impl Iterator<Item = &'a Vertex>) -> Vec<Vertex> {
    let mut chain: Vec<Vertex> = Vec::new();
    for &point in points {
        while matches!(chain[..], [.., a, b] if turn(a, b, point) <= 0.0) {
            chain.pop();
        }
        chain.push(point);
    }
    chain.pop();
    chain
}

fn without_noise(ring: &[Vertex]) -> Vec<Vertex> {
    let mut kept: Vec<Vertex> = Vec::with_capacity(ring.len());
    for (k, &vertex) in ring.iter().enumerate() {
        let previous = *kept.last().unwrap_or(&ring[ring.len() - 1]);
        let Some(&next) = ring.get(k + 1).or(kept.first()) else { return vec![vertex] };
        if distance_to_segment(vertex, previous, next) > NOISE {
            kept.push(vertex);
        }
    }
    kept
}

fn distance_to_segment(point: Vertex, from: Vertex, to: Vertex) -> f64 {
    let (along, offset) = (minus(to, from), minus(point, from));
    let share = (dot(offset, along) / dot(along, along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    length(minus(offset, along.map(|entry| entry * share)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nearly_vertical_edge_keeps_both_ends() {
        let polygon = Polygon::hull(vec![[0.0, 1.0], [1e-17, 0.0], [2e-17, 0.5], [1.0, 0.0]]);
        assert_eq!(polygon.vertices().len(), 3);
        assert!((polygon.area() - 0.5).abs() < 1e-15);
    }

    #[test]
    fn collinear_points_give_a_segment_and_equal_points_one() {
        let line = (0..=10).map(|k| [f64::from(k) / 10.0, f64::from(k) / 30.0]).collect();
        assert_eq!(Polygon::hull(line).vertices(), [[0.0, 0.0], [1.0, 1.0 / 3.0]]);
        assert_eq!(Polygon::hull(vec![[0.5, 0.5], [0.5, 0.5 + 1e-16]]).vertices().len(), 1);
    }

    #[test]
    fn a_raised_or_missing_floor_is_strengthened() {
        let outer = Polygon::hull(vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
        let inner = Polygon::hull(vec![[0.25, 0.0], [0.5, 0.0], [0.75, 1.0]]);
        assert_eq!(inner.strengthened_intervals(&outer), [[0.0, 0.25], [0.5, 1.0]]);
        assert_eq!(inner.strengthened(&outer), 0.75);
        assert_eq!(Polygon::default().strengthened(&outer), 1.0);
    }
}
