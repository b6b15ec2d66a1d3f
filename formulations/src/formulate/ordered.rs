//! The formulations that put an SOS2 constraint on each axis: `sos2`, `log`, `logib`, `zzb`, `zzi`.
//!
//! There is one weight per point. On a grid each axis orders the sums of its grid lines, and
//! triangle selection does the rest. At a jump a spacer, a weight fixed at zero, stands between the
//! two points, so that they are not neighbours.

use breakline_model::{Formulation, Shape, Surface, Var, ZigZag};

use super::mesh::{Location, Mesh, OUTPUT, Point};
use super::piecewise::write_weights;
use super::writer::Writer;
use crate::BicliqueCover;
use crate::construct::Code;

/// The positions of the weights at each place along an axis.
type Places = Vec<Vec<usize>>;

pub(super) fn write(writer: &mut Writer, mesh: &Mesh, formulation: Formulation) {
    let slots = slots(mesh);
    let weights = write_weights(writer, mesh, slots.iter().map(|&point| mesh.points[point]));
    for spacer in (0..slots.len()).filter(|&k| is_spacer(&slots, k)) {
        writer.model.variables[weights[spacer].index()].upper = 0.0;
    }
    let rays = write_rays(writer, mesh);
    let off = write_off(writer, mesh);
    for (axis, places) in ordered_axes(mesh, slots.len()) {
        let group = |place: &Vec<usize>| place.iter().map(|&k| weights[k]).collect();
        let groups: Vec<Vec<Var>> = places.iter().map(group).collect();
        if formulation == Formulation::Sos2 {
            let sums: Vec<Var> = groups.iter().map(|group| write_sum(writer, group)).collect();
            writer.sos2(
                rays[0].into_iter().chain(sums).chain(rays[1]).chain(off.iter().copied()).collect(),
            );
            continue;
        }
        let segments = groups.len() - 1;
        let selector = match formulation {
            Formulation::LogIb => BicliqueCover::gray(segments).map(|cover| cover.selector()),
            _ => code(formulation).encoding(segments).map(|encoding| encoding.selector()),
        };
        let selector = selector.expect("the built-in codes fit any axis that fits in memory");
        let digits = writer.select(&selector, |place| &groups[place]);
        // A declared code promises the search weights that sum to one.
        if formulation == Formulation::Zzi && writer.switch.is_none() {
            let points: Vec<Point> =
                places.iter().map(|place| mesh.points[slots[place[0]]]).collect();
            let along = |axis: usize| points.iter().map(|point| point[axis]).collect();
            writer.model.zigzags.push(ZigZag {
                function: writer.function,
                code: digits,
                weights: groups,
                positions: along(axis),
                heights: if mesh.inputs() == 1 { along(OUTPUT) } else { Vec::new() },
            });
        }
    }
    if let Some(surface) = surface(mesh) {
        let cover = BicliqueCover::triangle_selection(surface);
        writer.select(&cover.selector(), |point| &weights[point..=point]);
    }
}

pub(super) fn values(mesh: &Mesh, at: &Location, formulation: Formulation) -> Vec<f64> {
    let (slots, by_point, corners) = (slots(mesh), mesh.weights(at), mesh.piece(at.piece));
    let weight = |k: usize| if is_spacer(&slots, k) { 0.0 } else { by_point[slots[k]] };
    let mut values: Vec<f64> = (0..slots.len()).map(weight).collect();
    values.extend((0..2).filter(|&end| mesh.rays[end].is_some()).map(|end| at.beyond[end]));
    if needs_off(mesh) {
        values.extend([0.0; 2]);
    }
    for (_, places) in ordered_axes(mesh, slots.len()) {
        if formulation == Formulation::Sos2 {
            let summed = places.iter().filter(|place| place.len() > 1);
            values.extend(summed.map(|place| place.iter().map(|&k| weight(k)).sum::<f64>()));
            continue;
        }
        let segments = places.len() - 1;
        let is_unused = |place: &&Vec<usize>| !place.iter().any(|&k| corners.contains(&slots[k]));
        let segment = places.iter().take_while(is_unused).count().min(segments - 1);
        let digit = |k| f64::from(code(formulation).digit(segment, k));
        values.extend((0..Code::digits(segments)).map(digit));
    }
    if let Some(surface) = surface(mesh) {
        let cover = BicliqueCover::triangle_selection(surface);
        let needed = |side: &[usize]| corners.iter().any(|corner| side.contains(corner));
        values.extend(cover.levels().iter().map(|sides| f64::from(needed(&sides[0]))));
    }
    values
}

/// The values of the `count` variables of any formulation while its function is switched off.
pub(super) fn values_while_off(mesh: &Mesh, count: usize) -> Vec<f64> {
    let mut values = vec![0.0; count];
    if needs_off(mesh) {
        values[count - 1] = 1.0;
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

/// The point of each weight. A spacer repeats the point before it.
fn slots(mesh: &Mesh) -> Vec<usize> {
    let count = mesh.points.len();
    let jumps = |k: usize| mesh.inputs() == 1 && k + 1 < count && !mesh.joined(k);
    (0..count).flat_map(|k| std::iter::repeat_n(k, 1 + usize::from(jumps(k)))).collect()
}

fn is_spacer(slots: &[usize], k: usize) -> bool {
    k > 0 && slots[k - 1] == slots[k]
}

/// The axes on which not all places are neighbours.
fn ordered_axes(mesh: &Mesh, weights: usize) -> impl Iterator<Item = (usize, Places)> {
    let width = surface(mesh).map_or(1, |surface| surface.axis(1).len());
    let places = move |axis: usize| {
        let mut places = vec![Vec::new(); [weights / width, width][axis]];
        (0..weights).for_each(|k| places[[k / width, k % width][axis]].push(k));
        (axis, places)
    };
    let others = mesh.rays.iter().flatten().count() + 2 * usize::from(needs_off(mesh));
    (0..mesh.inputs()).map(places).filter(move |(_, places)| places.len() + others > 2)
}

/// Adds the distance along each ray to the last two rows, which define the input and the output.
/// It stays out of the sum to one, so as the end of an SOS2 set it can be nonzero only beside the
/// full weight of its end point.
fn write_rays(writer: &mut Writer, mesh: &Mesh) -> [Option<Var>; 2] {
    [0, 1].map(|end| {
        let direction = mesh.ray_direction(end)?;
        let distance = writer.continuous('t', 0.0, f64::INFINITY);
        let links = writer.model.rows.iter_mut().rev().zip([OUTPUT, 0]);
        for (row, axis) in links.filter(|&(_, axis)| direction[axis] != 0.0) {
            row.terms.push((distance, -direction[axis]));
        }
        Some(distance)
    })
}

/// Whether a ray is left that weights of zero would not stop.
fn needs_off(mesh: &Mesh) -> bool {
    mesh.function.when.is_some() && mesh.rays.iter().any(Option::is_some)
}

/// A spacer and the complement of the switch. At the end of the set they keep the rays at zero
/// while the function is off.
fn write_off(writer: &mut Writer, mesh: &Mesh) -> Vec<Var> {
    let Some(switch) = writer.switch.filter(|_| needs_off(mesh)) else { return Vec::new() };
    let [spacer, off] = [0.0, 1.0].map(|upper| writer.continuous('u', 0.0, upper));
    writer.plain_row([(off, 1.0), (switch, 1.0)], 1.0, 1.0);
    vec![spacer, off]
}

/// A variable equal to the sum of `group`.
fn write_sum(writer: &mut Writer, group: &[Var]) -> Var {
    if let [only] = group {
        return *only;
    }
    let sum = writer.continuous('s', 0.0, 1.0);
    writer.row(group.iter().map(|&weight| (weight, -1.0)).chain([(sum, 1.0)]), 0.0, 0.0);
    sum
}
