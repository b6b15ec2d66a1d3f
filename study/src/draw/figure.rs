//! A function with its relaxation before and after a branch.
//!
//! The graph and axes are drawn once per function and the rest as [`Layers`] of path data, so a
//! report can swap the layers when a node is clicked.

use breakline_model::{Curve, Diagonal, Surface};

use super::{Pixel, path, polygon, polyline, text};
use crate::geometry::{Point, Polygon, dot};
use crate::relaxation::{Body, Frame};
use crate::subject::{Graph, Subject};
use crate::text::digits;
use crate::{Envelope, Relaxation};

pub(crate) const FIGURE_STYLE: &str = include_str!("figure.css");

/// Breakpoints get a dot, and a grid its diagonals and all its lines, up to these counts.
const MAX_DOTS: usize = 33;
const MAX_DIAGONALS: usize = 64;
const MAX_MESH_LINES: usize = 16;
/// More edges than this would only darken a polytope.
const MAX_CREASES: usize = 120;
/// Below this share of the box, a polygon would hide behind the line of the graph.
const THIN_AREA: f64 = 0.004;
const MAX_NAME_CHARS: usize = 14;

/// The oblique view of a grid: directions in the unit box, z upwards.
const RIGHT: Point = [0.848, -0.530, 0.0];
const UP: Point = [0.199, 0.317, 0.927];
const EYE: Point = [-0.491, -0.786, 0.375];
/// The height at which the domain is drawn, below the box.
const FLOOR: f64 = -0.45;
/// The heights of a curve's axis and of the top of the band that marks the strengthened part.
const AXIS: f64 = -0.1;
const BAND: f64 = -0.055;

/// The parts of a figure that change from branch to branch, as path data.
#[derive(Default)]
pub(crate) struct Layers {
    pub before: String,
    pub after: String,
    /// Whether `after` is so thin that it needs a broad stroke to be seen.
    pub thin: bool,
    pub creases: String,
    pub strengthened: String,
}

pub(crate) struct Figure<'a> {
    subject: &'a Subject,
    frame: Frame,
}

impl<'a> Figure<'a> {
    pub const SIZE: Pixel = [250.0, 190.0];

    pub fn new(subject: &'a Subject) -> Figure<'a> {
        Figure { subject, frame: Frame::around(subject) }
    }

    pub fn is_thin(relaxation: &Relaxation) -> bool {
        matches!(&relaxation.body, Body::Plane(shape) if shape.area() < THIN_AREA)
    }

    pub fn layers(&self, before: &Relaxation, after: &Relaxation) -> Layers {
        Layers {
            before: self.outline(before),
            after: self.outline(after),
            thin: Figure::is_thin(after),
            creases: self.creases(after),
            strengthened: self.strengthened(before, after),
        }
    }

    /// The SVG elements, within [`Figure::SIZE`].
    pub fn draw(&self, layers: &Layers) -> String {
        let (axes, graph) = match &self.subject.graph {
            Graph::Curve(curve) => (self.plane_axes(), self.curve(curve)),
            Graph::Surface(surface) => (self.space_axes(), self.mesh(surface)),
        };
        let after = if layers.thin { "after thin" } else { "after" };
        [
            path("strengthened", &layers.strengthened),
            path("before", &layers.before),
            path(after, &layers.after),
            path("creases", &layers.creases),
            graph,
        ]
        .iter()
        .fold(axes, |elements, element| elements + element)
    }

    /// The same as an element of a page.
    pub fn inline(&self, layers: &Layers) -> String {
        let [width, height] = Figure::SIZE;
        format!(r#"<svg viewBox="0 0 {width} {height}" role="img">{}</svg>"#, self.draw(layers))
    }

    /// A relaxation's silhouette.
    pub fn outline(&self, relaxation: &Relaxation) -> String {
        match &relaxation.body {
            Body::Plane(shape) => {
                polygon(shape.vertices().iter().map(|&[x, z]| self.at([x, 0.0, z])))
            }
            Body::Space(shape) => {
                let pixels = shape.points().iter().map(|&point| self.at(point)).collect();
                polygon(Polygon::hull(pixels).vertices().iter().copied())
            }
        }
    }

    pub fn creases(&self, relaxation: &Relaxation) -> String {
        let Body::Space(shape) = &relaxation.body else { return String::new() };
        let mirror = if self.subject.envelope == Envelope::Upper { -1.0 } else { 1.0 };
        let creases = shape.creases([EYE[0], EYE[1], mirror * EYE[2]]);
        let shown = if creases.len() > MAX_CREASES { &[][..] } else { &creases };
        shown.iter().map(|ends| polyline(ends.map(|point| self.at(point)))).collect()
    }

    pub fn strengthened(&self, before: &Relaxation, after: &Relaxation) -> String {
        match (&after.body, &before.body) {
            _ if after.strengthened(before) == 0.0 => String::new(),
            (Body::Plane(inner), Body::Plane(outer)) => {
                let band = |[from, to]: [f64; 2]| {
                    let corners = [[from, AXIS], [to, AXIS], [to, BAND], [from, BAND]];
                    polygon(corners.map(|[x, z]| self.place([x, 0.0, z])))
                };
                inner.strengthened_intervals(outer).into_iter().map(band).collect()
            }
            (Body::Space(inner), Body::Space(outer)) => {
                let on_floor = |ring: Vec<[f64; 2]>| {
                    polygon(ring.into_iter().map(|[x, y]| self.place([x, y, FLOOR])))
                };
                inner.strengthened_outline(outer).into_iter().map(on_floor).collect()
            }
            _ => String::new(),
        }
    }

    /// The pixel of a point in the unit box, z upwards.
    fn place(&self, point: Point) -> Pixel {
        match self.subject.graph {
            Graph::Curve(_) => [48.0 + 186.0 * point[0], 152.0 - 132.0 * point[2]],
            Graph::Surface(_) => [119.0 + 135.0 * dot(RIGHT, point), 135.0 - 88.0 * dot(UP, point)],
        }
    }

    /// Undoes the frame's mirroring of z, or applies it.
    fn upright(&self, z: f64) -> f64 {
        if self.subject.envelope == Envelope::Upper { 1.0 - z } else { z }
    }

    /// The pixel of a point in the frame's coordinates.
    fn at(&self, [x, y, z]: Point) -> Pixel {
        self.place([x, y, self.upright(z)])
    }

    /// The pixel of a point in the function's own units.
    fn own(&self, point: Point) -> Pixel {
        self.at(self.frame.point_to_unit(point))
    }

    fn curve(&self, curve: &Curve) -> String {
        let points: Vec<Point> =
            curve.breakpoints().iter().zip(curve.values()).map(|(&x, &z)| [x, 0.0, z]).collect();
        let pieces = points.chunk_by(|a, b| a[0] < b[0]);
        let line: String =
            pieces.map(|piece| polyline(piece.iter().map(|&p| self.own(p)))).collect();
        let dotted = if points.len() > MAX_DOTS { &[][..] } else { &points };
        let dots: String = dotted.iter().map(|&point| polyline([self.own(point)]) + "h0").collect();
        path("graph", &line) + &path("points", &dots)
    }

    fn mesh(&self, surface: &Surface) -> String {
        let [rows, columns] = surface.cells();
        let corner = |i: usize, j: usize| {
            self.own([surface.axis(0)[i], surface.axis(1)[j], surface.value(i, j)])
        };
        let lines =
            |cells: usize| (0..cells).step_by(cells.div_ceil(MAX_MESH_LINES)).chain([cells]);
        let mut data = String::new();
        data.extend(lines(rows).map(|i| polyline((0..=columns).map(|j| corner(i, j)))));
        data.extend(lines(columns).map(|j| polyline((0..=rows).map(|i| corner(i, j)))));
        if rows * columns <= MAX_DIAGONALS {
            let cells = (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j)));
            data.extend(cells.map(|(i, j)| match surface.diagonal(i, j) {
                Diagonal::Rising => polyline([corner(i, j), corner(i + 1, j + 1)]),
                Diagonal::Falling => polyline([corner(i + 1, j), corner(i, j + 1)]),
            }));
        }
        path("mesh", &data)
    }

    fn plane_axes(&self) -> String {
        let corner = |x, z| self.place([x, 0.0, z]);
        let mut lines = polyline([corner(-0.04, 1.03), corner(-0.04, AXIS), corner(1.03, AXIS)]);
        let mut labels = self.name(0, "middle", corner(0.5, AXIS), [0.0, 16.0]);
        for end in [0.0, 1.0] {
            lines += &(polyline([corner(end, AXIS)]) + "v3");
            labels += &self.number(0, end, "middle", corner(end, AXIS), [0.0, 15.0]);
        }
        labels + &self.height_axis([-0.04, 0.0], lines)
    }

    fn space_axes(&self) -> String {
        let corner = |x, y| self.place([x, y, FLOOR]);
        let floor =
            polygon([corner(0.0, 0.0), corner(1.0, 0.0), corner(1.0, 1.0), corner(0.0, 1.0)]);
        let post = polyline([corner(0.0, 1.0), self.place([0.0, 1.0, 1.0])]);
        [
            path("floor", &floor),
            self.name(0, "", corner(0.5, 0.0), [4.0, 13.0]),
            self.number(0, 0.0, "", corner(0.0, 0.0), [5.0, 12.0]),
            self.number(0, 1.0, "middle", corner(1.0, 0.0), [0.0, 14.0]),
            self.name(1, "end", corner(0.0, 0.5), [-6.0, 11.0]),
            self.number(1, 0.0, "end", corner(0.0, 0.0), [-7.0, 11.0]),
            self.number(1, 1.0, "end", corner(0.0, 1.0), [-3.0, 10.0]),
            self.height_axis([0.0, 1.0], post),
        ]
        .concat()
    }

    /// Finishes `lines` with the ticks and labels of the z axis, which stands over (x, y).
    fn height_axis(&self, [x, y]: [f64; 2], mut lines: String) -> String {
        let mut labels = self.name(2, "middle", self.place([x, y, 1.0]), [0.0, -9.0]);
        for end in [0.0, 1.0] {
            lines += &(polyline([self.at([x, y, end])]) + "h-3");
            labels += &self.number(2, end, "end", self.at([x, y, end]), [-5.0, 4.0]);
        }
        path("axis", &lines) + &labels
    }

    fn number(&self, coordinate: usize, unit: f64, align: &str, at: Pixel, shift: Pixel) -> String {
        let value = digits(self.frame.to_own(coordinate, unit), 4);
        text(align, [at[0] + shift[0], at[1] + shift[1]], &value)
    }

    fn name(&self, coordinate: usize, align: &str, at: Pixel, shift: Pixel) -> String {
        let full = self.subject.inputs.get(coordinate).unwrap_or(&self.subject.output);
        let mut name: String = full.chars().take(MAX_NAME_CHARS).collect();
        name.extend((name.len() < full.len()).then_some('…'));
        text(&format!("name {align}"), [at[0] + shift[0], at[1] + shift[1]], &name)
    }
}
