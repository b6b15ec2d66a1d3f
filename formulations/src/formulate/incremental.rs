//! The incremental formulation: `d[1] >= y[1] >= d[2] >= ... >= d[n]`, where `d[s]` is the share of
//! segment `s` that is filled. The binary between two segments also carries the jump between them.

use super::mesh::{Location, Mesh, difference};
use super::writer::Writer;

pub(super) fn write(writer: &mut Writer, mesh: &Mesh) {
    let path: Vec<usize> = mesh.pieces().flatten().copied().collect();
    let mut chain = Vec::with_capacity(path.len());
    for (k, step) in path.windows(2).enumerate() {
        let var =
            if k % 2 == 0 { writer.continuous('d', 0.0, 1.0) } else { writer.integer(0.0, 1.0) };
        chain.push((var, difference(mesh.points[step[1]], mesh.points[step[0]])));
    }
    writer.link(mesh, mesh.points[0], &chain);
    if let Some(switch) = writer.switch {
        writer.at_most_zero([(chain[0].0, 1.0), (switch, -1.0)]);
    }
    for pair in chain.windows(2) {
        writer.at_most_zero([(pair[1].0, 1.0), (pair[0].0, -1.0)]);
    }
}

pub(super) fn values(mesh: &Mesh, at: &Location) -> Vec<f64> {
    let mut values = vec![1.0; 2 * at.piece];
    values.push(at.shares[1]);
    values.resize(2 * mesh.pieces().len() - 1, 0.0);
    values
}
