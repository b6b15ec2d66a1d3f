//! The formulations that treat the pieces as a plain list (Vielma, Ahmed and Nemhauser 2010):
//! multiple choice, convex combination and disaggregated logarithmic. They serve curves, jumps and
//! grids alike.

use breakline_model::Var;

use super::mesh::{Location, Mesh, OUTPUT, Point, difference};
use super::writer::Writer;
use crate::BicliqueCover;
use crate::construct::Code;

/// A binary per piece, and copies of the inputs that lie in the piece times its binary.
pub(super) fn write_mc(writer: &mut Writer, mesh: &Mesh) {
    let binaries = writer.choice(mesh.pieces().len());
    let mut terms: Vec<(Var, Point)> = Vec::new();
    for (corners, &binary) in mesh.pieces().zip(&binaries) {
        let origin = mesh.points[corners[0]];
        if is_point(corners) {
            terms.push((binary, origin));
            continue;
        }
        let mut intercept = origin[OUTPUT];
        let mut legs = Vec::with_capacity(2);
        for (axis, &corner) in corners[1..].iter().enumerate() {
            let copy = writer.continuous('x', f64::NEG_INFINITY, f64::INFINITY);
            let step = difference(mesh.points[corner], origin);
            let mut gradient = [0.0; 3];
            gradient[axis] = 1.0;
            gradient[OUTPUT] = step[OUTPUT] / step[axis];
            intercept -= gradient[OUTPUT] * origin[axis];
            terms.push((copy, gradient));
            let sign = 1f64.copysign(step[axis]);
            writer.at_most_zero([(binary, sign * origin[axis]), (copy, -sign)]);
            legs.push((copy, step[axis]));
        }
        terms.push((binary, [0.0, 0.0, intercept]));
        // The last side: a segment's far end, or the hypotenuse through that end of the first leg.
        let far = mesh.points[corners[1]];
        match legs[..] {
            [(x, along), (y, across)] => {
                let (a, b) = (across.abs().copysign(along), along.abs().copysign(across));
                writer.at_most_zero([(x, a), (y, b), (binary, -(a * far[0] + b * far[1]))]);
            }
            _ => writer.at_most_zero([(legs[0].0, 1.0), (binary, -far[0])]),
        }
    }
    writer.link(mesh, [0.0; 3], &terms);
}

pub(super) fn mc_values(mesh: &Mesh, at: &Location) -> Vec<f64> {
    let mut values = chosen(mesh, at);
    let inputs = &mesh.position(at)[..mesh.inputs()];
    for (piece, _) in mesh.pieces().enumerate().filter(|entry| !is_point(entry.1)) {
        values.extend(inputs.iter().map(|&input| if piece == at.piece { input } else { 0.0 }));
    }
    values
}

fn is_point(corners: &[usize]) -> bool {
    corners[0] == corners[1]
}

/// The binaries of a choice among the pieces.
fn chosen(mesh: &Mesh, at: &Location) -> Vec<f64> {
    (0..mesh.pieces().len()).map(|piece| f64::from(piece == at.piece)).collect()
}

/// A weight per point, at most the sum of the binaries of the pieces that hold the point.
pub(super) fn write_cc(writer: &mut Writer, mesh: &Mesh) {
    let weights = write_weights(writer, mesh, mesh.points.iter().copied());
    let binaries = writer.choice(mesh.pieces().len());
    let mut rows: Vec<Vec<(Var, f64)>> =
        weights.iter().map(|&weight| vec![(weight, 1.0)]).collect();
    for (corners, &binary) in mesh.pieces().zip(&binaries) {
        for same in corners.chunk_by(|a, b| a == b) {
            rows[same[0]].push((binary, -1.0));
        }
    }
    for terms in rows {
        writer.at_most_zero(terms);
    }
}

pub(super) fn cc_values(mesh: &Mesh, at: &Location) -> Vec<f64> {
    [mesh.weights(at), chosen(mesh, at)].concat()
}

/// Weights of its own for each piece, and the piece's Gray code in binaries.
pub(super) fn write_dlog(writer: &mut Writer, mesh: &Mesh) {
    let points = mesh.pieces().flatten().map(|&corner| mesh.points[corner]);
    let weights = write_weights(writer, mesh, points);
    let owners: Vec<usize> = (0..weights.len()).map(|k| k / (mesh.inputs() + 1)).collect();
    let cover = BicliqueCover::disjoint(&owners, mesh.pieces().len());
    writer.select(&cover.selector(), |k| &weights[k..=k]);
}

pub(super) fn dlog_values(mesh: &Mesh, at: &Location) -> Vec<f64> {
    let (pieces, size) = (mesh.pieces().len(), mesh.inputs() + 1);
    let mut values = vec![0.0; pieces * size];
    values[at.piece * size..][..size].copy_from_slice(&at.shares[..size]);
    values.extend((0..Code::digits(pieces)).map(|k| f64::from(Code::Gray.digit(at.piece, k))));
    values
}

/// Makes the function's variables a convex combination of `points`.
pub(super) fn write_weights(
    writer: &mut Writer,
    mesh: &Mesh,
    points: impl Iterator<Item = Point>,
) -> Vec<Var> {
    let terms: Vec<(Var, Point)> = points.map(|point| (writer.weight(), point)).collect();
    let weights: Vec<Var> = terms.iter().map(|term| term.0).collect();
    writer.sum_to_one(&weights);
    writer.link(mesh, [0.0; 3], &terms);
    weights
}
