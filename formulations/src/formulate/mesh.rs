//! A function's graph as points and pieces, the common ground of all formulations.

use breakline_model::{Curve, Diagonal, Formulation, Function, Model, Shape, Surface, Var};

use super::FormulationError;

/// The first input, the second (zero on a curve) and the output.
pub(super) type Point = [f64; 3];
pub(super) const OUTPUT: usize = 2;

pub(super) struct Mesh<'a> {
    pub function: &'a Function,
    pub points: Vec<Point>,
    /// The slopes of the rays before and after a curve that no bound cuts off.
    pub rays: [Option<f64>; 2],
    /// The corners of all pieces, one piece after another. A curve's pieces are its segments in
    /// order; a point with no segment beside it is a piece with that point at both ends.
    corners: Vec<usize>,
}

/// A place on the graph.
pub(super) struct Location {
    pub piece: usize,
    /// The weight of each corner of the piece.
    pub shares: [f64; 3],
    /// How far along each ray.
    pub beyond: [f64; 2],
}

impl<'a> Mesh<'a> {
    pub fn new(
        model: &Model,
        function: &'a Function,
        formulation: Formulation,
    ) -> Result<Mesh<'a>, FormulationError> {
        let mut mesh = Mesh { function, points: Vec::new(), rays: [None; 2], corners: Vec::new() };
        match &function.shape {
            Shape::Surface(_, surface) => mesh.add_triangles(surface),
            Shape::Curve(input, curve) => {
                let input = model.variable(*input);
                mesh.add_segments(curve, input.reach());
                let ray = mesh.rays.iter().position(Option::is_some);
                if let Some(end) = ray.filter(|_| formulation != Formulation::Sos2) {
                    return Err(FormulationError::Ray {
                        function: function.name.clone(),
                        formulation,
                        input: input.name.clone(),
                        side: ["lower", "upper"][end],
                    });
                }
            }
        }
        Ok(mesh)
    }

    fn add_segments(&mut self, curve: &Curve, [lower, upper]: [f64; 2]) {
        let (xs, zs) = (curve.breakpoints(), curve.values());
        let end = |slope: Option<f64>, bound: f64, anchor: usize, outwards: f64| {
            let reach = bound - xs[anchor];
            let slope = slope.filter(|_| reach * outwards > 0.0);
            match bound.abs() < breakline_model::INFINITE {
                true => (slope.map(|slope| [bound, 0.0, zs[anchor] + slope * reach]), None),
                false => (None, slope),
            }
        };
        let (first, before) = end(curve.slope_before(), lower, 0, -1.0);
        let (last, after) = end(curve.slope_after(), upper, xs.len() - 1, 1.0);
        let inner = xs.iter().zip(zs).map(|(&x, &z)| [x, 0.0, z]);
        self.points = first.into_iter().chain(inner).chain(last).collect();
        self.rays = [before, after];
        for k in 0..self.points.len() {
            if self.joined(k) {
                self.corners.extend([k, k + 1]);
            } else if k == 0 || !self.joined(k - 1) {
                self.corners.extend([k, k]);
            }
        }
    }

    /// Two triangles per cell, each listed from the corner with the right angle: then its
    /// neighbour along the first axis, then that along the second.
    fn add_triangles(&mut self, surface: &Surface) {
        let [rows, columns] = surface.cells();
        let grid = surface.axis(0).iter().flat_map(|x| surface.axis(1).iter().map(move |y| (x, y)));
        self.points = grid.zip(surface.values()).map(|((&x, &y), &z)| [x, y, z]).collect();
        for (i, j) in (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j))) {
            let point = |s: usize, t: usize| (i + s) * (columns + 1) + j + t;
            let right_angles = match surface.diagonal(i, j) {
                Diagonal::Rising => [(1, 0), (0, 1)],
                Diagonal::Falling => [(0, 0), (1, 1)],
            };
            for (s, t) in right_angles {
                self.corners.extend([point(s, t), point(1 - s, t), point(s, 1 - t)]);
            }
        }
    }

    /// Whether a segment leads from point `k` of a curve to the next.
    pub fn joined(&self, k: usize) -> bool {
        self.points.get(k + 1).is_some_and(|next| self.points[k][0] < next[0])
    }

    pub fn inputs(&self) -> usize {
        self.function.inputs().len()
    }

    /// The function's variables, each with its place in a [`Point`].
    pub fn coordinates(&self) -> impl Iterator<Item = (usize, Var)> {
        let inputs = self.function.inputs().iter().copied().enumerate();
        inputs.chain([(OUTPUT, self.function.output)])
    }

    pub fn pieces(&self) -> std::slice::ChunksExact<'_, usize> {
        self.corners.chunks_exact(self.inputs() + 1)
    }

    pub fn piece(&self, piece: usize) -> &[usize] {
        let size = self.inputs() + 1;
        &self.corners[piece * size..][..size]
    }

    /// The place with the inputs found in `values`; at a jump, the side nearer to the output.
    pub fn locate(&self, values: &[f64]) -> Option<Location> {
        let mut target = [0.0; 3];
        for (axis, var) in self.coordinates() {
            target[axis] = values[var.index()];
        }
        if !target[..OUTPUT].iter().all(|input| input.is_finite()) {
            return None;
        }
        let miss = |at: &Location| {
            let [x, y, z] = difference(self.position(at), target).map(f64::abs);
            // Inputs that differ by rounding alone must not outweigh the output.
            ((x + y - breakline_model::FEASIBILITY).max(0.0), (x + y + z).min(f64::MAX), x + y)
        };
        let candidates = (0..self.pieces().len()).map(|piece| self.nearest_in(piece, target));
        let scored = candidates.map(|at| (miss(&at), at));
        scored.reduce(|best, next| if next.0 < best.0 { next } else { best }).map(|best| best.1)
    }

    fn nearest_in(&self, piece: usize, target: Point) -> Location {
        let corners = self.piece(piece);
        let origin = self.points[corners[0]];
        let mut shares = [1.0, 0.0, 0.0];
        for (axis, &corner) in corners[1..].iter().enumerate() {
            let length = self.points[corner][axis] - origin[axis];
            let share = if length == 0.0 { 0.0 } else { (target[axis] - origin[axis]) / length };
            shares[axis + 1] = share.clamp(0.0, shares[0]);
            shares[0] -= shares[axis + 1];
        }
        let ends = [0, self.points.len() - 1];
        let reach = [self.points[0][0] - target[0], target[0] - self.points[ends[1]][0]];
        let on_ray = |end: usize| self.rays[end].is_some() && corners.contains(&ends[end]);
        let beyond = [0, 1].map(|end| if on_ray(end) { reach[end].max(0.0) } else { 0.0 });
        Location { piece, shares, beyond }
    }

    /// The change of inputs and output per unit along a ray.
    pub fn ray_direction(&self, end: usize) -> Option<Point> {
        let sign = [-1.0, 1.0][end];
        self.rays[end].map(|slope| [sign, 0.0, sign * slope])
    }

    pub fn position(&self, at: &Location) -> Point {
        let corners = self.piece(at.piece).iter().map(|&corner| self.points[corner]).zip(at.shares);
        let rays = (0..2).filter_map(|end| Some((self.ray_direction(end)?, at.beyond[end])));
        corners.chain(rays).fold([0.0; 3], |sum, (point, share)| {
            std::array::from_fn(|axis| sum[axis] + share * point[axis])
        })
    }

    /// The weight of every point.
    pub fn weights(&self, at: &Location) -> Vec<f64> {
        let mut weights = vec![0.0; self.points.len()];
        for (&corner, share) in self.piece(at.piece).iter().zip(at.shares) {
            weights[corner] += share;
        }
        weights
    }
}

pub(super) fn difference(to: Point, from: Point) -> Point {
    std::array::from_fn(|axis| to[axis] - from[axis])
}
