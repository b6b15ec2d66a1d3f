//! The affine map between a function's own units and the unit box.
//!
//! Every formulation commutes with such a map, so working in the box loses nothing and lets one
//! tolerance serve all functions. For the upper envelope z is mirrored, which leaves the geometry
//! only lower envelopes to know about.

use breakline_model::{Curve, Function, ModelError, Surface, Triangulation, Var};

use crate::Envelope;
use crate::geometry::Point;
use crate::subject::{Graph, Subject};

/// Per coordinate, the values that 0 and 1 stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame([[f64; 2]; 3]);

impl Frame {
    pub fn around(subject: &Subject) -> Frame {
        let span = |values: &[f64]| {
            let least = values.iter().copied().fold(f64::INFINITY, f64::min);
            let most = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            [least, if most > least { most } else { least + least.abs().max(1.0) }]
        };
        let axes = subject.graph.axes();
        let mut heights = span(subject.graph.values());
        if subject.envelope == Envelope::Upper {
            heights.reverse();
        }
        Frame([span(axes[0]), axes.get(1).map_or([0.0, 1.0], |axis| span(axis)), heights])
    }

    pub fn to_unit(self, coordinate: usize, value: f64) -> f64 {
        let [zero, one] = self.0[coordinate];
        (value - zero) / (one - zero)
    }

    pub fn point_to_unit(self, point: Point) -> Point {
        std::array::from_fn(|k| self.to_unit(k, point[k]))
    }

    pub fn to_own(self, coordinate: usize, unit: f64) -> f64 {
        let [zero, one] = self.0[coordinate];
        zero + unit * (one - zero)
    }

    /// The box's volume in the function's own units.
    pub fn volume(self) -> f64 {
        self.0.iter().map(|[zero, one]| (one - zero).abs()).product()
    }

    /// The graph inside the box, as a function from x (and y) to z.
    pub fn function(self, subject: &Subject, [x, y, z]: [Var; 3]) -> Result<Function, ModelError> {
        let scaled = |k, values: &[f64]| values.iter().map(|&at| self.to_unit(k, at)).collect();
        let (name, values) = (subject.name.as_str(), scaled(2, subject.graph.values()));
        Ok(match &subject.graph {
            Graph::Curve(curve) => {
                Function::curve(name, x, z, Curve::new(scaled(0, curve.breakpoints()), values)?)
            }
            Graph::Surface(surface) => {
                let axes = [0, 1].map(|k| scaled(k, surface.axis(k)));
                let diagonals = Triangulation::Explicit(surface.diagonals().to_vec());
                Function::surface(name, [x, y], z, Surface::new(axes, values, diagonals)?)
            }
        })
    }
}
