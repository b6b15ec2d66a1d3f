//! The formulations that put an SOS2 constraint on each axis: `sos2`, `log`, `logib`, `zzb`, `zzi`.
//!
//! There is one weight per point. On a grid each axis orders the sums of its grid lines, and
//! triangle selection does the rest. At a jump an empty place stands between the two points, so
//! that they are not neighbours.

use breakline_model::{Formulation, Shape, Surface, Var, ZigZag};

use super::mesh::{Location, Mesh, OUTPUT, Point};
use super::piecewise::write_weights;
use super::writer::Writer;
use crate::BicliqueCover;
use crate::construct::Code;

/// The points at each place along an axis.
type Places = Vec<Vec<usize>>;

pub(super) fn write(writer: &mut Writer, mesh: &Mesh, formulation: Formulation) {
    let (weights, rays) = write_weights_and_rays(writer, mesh);
    for (axis, places) in ordered_axes(mesh) {
        let groups: Vec<Vec<Var>> = places
            .iter()
            .map(|points| points.iter().map(|&point| weights[point]).collect())
            .collect();
        let segments = groups.len() - 1;
        if formulation == Formulation::Sos2 {
            let sums: Vec<Var> = groups.iter().map(|group| write_sum(writer, group)).collect();
            writer.sos2(rays[0].into_iter().chain(sums).chain(rays[1]).collect());
        } else {
            let selector = match formulation {
                Formulation::LogIb => BicliqueCover::gray(segments).map(|cover| cover.selector()),
                _ => code(formulation).encoding(segments).map(|encoding| encoding.selector()),
            };
            let selector = selector.expect("the built-in codes fit any axis that fits in memory");
            let digits = writer.select(&selector, |place| &groups[place]);
            if formulation == Formulation::Zzi {
                declare_zigzag(writer, mesh, (axis, &places), digits, groups);
            }
        }
    }
    if let Some(surface) = surface(mesh) {
        let cover = BicliqueCover::triangle_selection(surface);
        writer.select(&cover.selector(), |point| &weights[point..=point]);
    }
}

pub(super) fn values(mesh: &Mesh, at: &Location, formulation: Formulation) -> Vec<f64> {
    let weights = mesh.weights(at);
    let corners = mesh.piece(at.piece);
    let mut values = weights.clone();
    values.extend((0..2).filter(|&end| mesh.rays[end].is_some()).map(|end| at.beyond[end]));
    for (_, places) in ordered_axes(mesh) {
        let segments = places.len() - 1;
        if formulation == Formulation::Sos2 {
            let summed = places.iter().filter(|points| points.len() != 1);
            values.extend(summed.map(|points| points.iter().fold(0.0, |sum, &p| sum + weights[p])));
        } else {
            let before =
                places.iter().take_while(|points| !points.iter().any(|p| corners.contains(p)));
            let segment = before.count().min(segments - 1);
            let digit = |k| f64::from(code(formulation).digit(segment, k));
            values.extend((0..Code::digits(segments)).map(digit));
        }
    }
    if let Some(surface) = surface(mesh) {
        let cover = BicliqueCover::triangle_selection(surface);
        let needed = |side: &[usize]| corners.iter().any(|corner| side.contains(corner));
        values.extend(cover.levels().iter().map(|sides| f64::from(needed(&sides[0]))));
    }
    values
}

fn code(formulation: Formulation) -> Code {
    match formulation {
        Formulation::Zzi => Code::IntegerZigZag,
        Formulation::Zzb => Code::BinaryZigZag,
        _ => Code::Gray,
    }
}

fn surface<'a>(mesh: &Mesh<'a>) -> Option<&'a Surface> {
    match &mesh.function.shape {
        Shape::Surface(_, surface) => Some(surface),
        Shape::Curve(..) => None,
    }
}

/// The axes on which not all places are neighbours.
fn ordered_axes(mesh: &Mesh) -> impl Iterator<Item = (usize, Places)> {
    let rays = mesh.rays.iter().flatten().count();
    let axes = (0..mesh.inputs()).map(|axis| (axis, places(mesh, axis)));
    axes.filter(move |(_, places)| places.len() + rays > 2)
}

fn places(mesh: &Mesh, axis: usize) -> Places {
    let count = mesh.points.len();
    let Some(surface) = surface(mesh) else {
        let gap_after = |k: usize| (k + 1 < count && !mesh.joined(k)).then(Vec::new);
        return (0..count).flat_map(|k| [vec![k]].into_iter().chain(gap_after(k))).collect();
    };
    let width = surface.axis(1).len();
    let mut lines = vec![Vec::new(); surface.axis(axis).len()];
    for point in 0..count {
        lines[[point / width, point % width][axis]].push(point);
    }
    lines
}

/// The weights, and the distance along each ray. A ray's distance stays out of the sum to one; as
/// the end of an SOS2 set, it can be nonzero only beside the full weight of its end point.
fn write_weights_and_rays(writer: &mut Writer, mesh: &Mesh) -> (Vec<Var>, [Option<Var>; 2]) {
    let weights = write_weights(writer, mesh, mesh.points.iter().copied());
    let rays = [0, 1].map(|end| {
        let direction = mesh.ray_direction(end)?;
        let distance = writer.continuous('t', 0.0, f64::INFINITY);
        let links = writer.model.rows.iter_mut().rev().zip([OUTPUT, 0]);
        for (row, axis) in links.filter(|&(_, axis)| direction[axis] != 0.0) {
            row.terms.push((distance, -direction[axis]));
        }
        Some(distance)
    });
    (weights, rays)
}

/// A variable equal to the sum of `group`.
fn write_sum(writer: &mut Writer, group: &[Var]) -> Var {
    match group {
        [] => writer.continuous('s', 0.0, 0.0),
        [only] => *only,
        _ => {
            let sum = writer.continuous('s', 0.0, 1.0);
            writer.row(group.iter().map(|&weight| (weight, -1.0)).chain([(sum, 1.0)]), 0.0, 0.0);
            sum
        }
    }
}

fn declare_zigzag(
    writer: &mut Writer,
    mesh: &Mesh,
    (axis, places): (usize, &Places),
    code: Vec<Var>,
    weights: Vec<Vec<Var>>,
) {
    // An empty place repeats the point before it.
    let point_at = |k: usize| mesh.points[*places[k].first().unwrap_or_else(|| &places[k - 1][0])];
    let points: Vec<Point> = (0..places.len()).map(point_at).collect();
    let positions = points.iter().map(|point| point[axis]).collect();
    let heights = points.iter().filter(|_| mesh.inputs() == 1).map(|point| point[OUTPUT]).collect();
    let zigzag = ZigZag { function: writer.function, code, weights, positions, heights };
    writer.model.zigzags.push(zigzag);
}
