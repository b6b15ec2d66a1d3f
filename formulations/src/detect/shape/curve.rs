//! Points and segments as functions of one variable.
//!
//! The segments must form paths. A link along which the paths follow one another without overlap
//! is the input. Where two paths meet there is a jump; where they leave a gap, the outputs are drawn
//! across it and one more function keeps the input out of it. A single path needs no such link: its
//! input can be a parameter. So can that of several, with a gap between each and the next.

use breakline_model::{Curve, Function, Var};

use super::{by_rank, outputs, weld};
use crate::detect::link::{Link, Place};
use crate::detect::storage::Lists;
use crate::detect::structure::Piece;

/// The vertices in the order of the input.
struct Route {
    vertices: Vec<usize>,
    /// Per vertex, whether it begins a path other than the first.
    breaks: Vec<bool>,
}

pub(super) fn functions(
    pieces: &[Piece],
    links: &mut [Link],
    may_overlap: bool,
) -> Option<Vec<Function>> {
    let count = links[0].activity.len();
    let paths = match paths(pieces, count).filter(|paths| paths.len() == 1) {
        Some(paths) => paths,
        None => {
            let welded = weld(pieces, links);
            paths(&welded, count).or_else(|| may_overlap.then(|| one_by_one(&welded)))?
        }
    };
    // Less than this is linear, or one fixed charge.
    (paths.items().len() >= 3).then_some(())?;
    let ranked = by_rank(links).into_iter();
    let mut ranked = ranked.filter(|&link| links[link].place != Place::Objective);
    match ranked.find_map(|input| Some((input, route(&paths, &links[input])?))) {
        Some((input, route)) => along_link(links, input, &route),
        None if paths.len() == 1 || may_overlap => along_parameter(links, &paths),
        None => None,
    }
}

/// Each piece as a path of its own.
fn one_by_one(pieces: &[Piece]) -> Lists<usize> {
    let mut paths = Lists::default();
    pieces.iter().for_each(|piece| _ = paths.push(piece.corners().iter().copied()));
    paths
}

/// The connected components as lists of vertices, if each is a path.
fn paths(pieces: &[Piece], count: usize) -> Option<Lists<usize>> {
    let mut neighbours: Vec<[Option<usize>; 2]> = vec![[None; 2]; count];
    let mut pending = vec![false; count];
    for piece in pieces {
        piece.corners().iter().for_each(|&vertex| pending[vertex] = true);
        if let &[a, b] = piece.corners() {
            for (from, to) in [(a, b), (b, a)] {
                *neighbours[from].iter_mut().find(|slot| slot.is_none_or(|known| known == to))? =
                    Some(to);
            }
        }
    }
    let mut paths = Lists::default();
    for end in 0..count {
        if pending[end] && neighbours[end][1].is_none() {
            paths.push(std::iter::successors(Some(end), |&vertex| {
                pending[vertex] = false;
                neighbours[vertex].into_iter().flatten().find(|&next| pending[next])
            }));
        }
    }
    // What is left lies on a cycle.
    (!pending.contains(&true)).then_some(paths)
}

/// The paths in order, if `input` rises along each and none begins before the last has ended.
fn route(paths: &Lists<usize>, input: &Link) -> Option<Route> {
    let mut spans: Vec<([f64; 2], &[usize])> = Vec::with_capacity(paths.len());
    for path in paths.iter() {
        let [a, b] = [path[0], path[path.len() - 1]].map(|vertex| input.coordinate(vertex));
        spans.push(([a.min(b), a.max(b)], path));
    }
    spans.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]).then(a.0[1].total_cmp(&b.0[1])));
    let mut route = Route { vertices: Vec::new(), breaks: Vec::new() };
    for ([lowest, _], path) in spans {
        let first = route.vertices.len();
        route.vertices.extend(path);
        if input.coordinate(path[0]) != lowest {
            route.vertices[first..].reverse();
        }
        route.breaks.extend((0..path.len()).map(|k| k == 0 && first > 0));
    }
    let rises = route.vertices.windows(2).zip(&route.breaks[1..]).all(|(pair, &is_break)| {
        let step = input.coordinate(pair[1]) - input.coordinate(pair[0]);
        // A step that is only noise would make a vertical segment pass for a steep one.
        if is_break { step >= 0.0 } else { step > 0.0 && !input.is_level(pair[0], pair[1]) }
    });
    rises.then_some(route)
}

fn along_link(links: &mut [Link], input: usize, route: &Route) -> Option<Vec<Function>> {
    let breakpoints = coordinates(&links[input], &route.vertices);
    let mut functions = Vec::new();
    let mut with_jumps = 0;
    for output in outputs(links, &[input], &route.vertices) {
        let curve = curve(&breakpoints, &coordinates(&links[output], &route.vertices))?;
        with_jumps += usize::from(curve.has_jump());
        functions.push(function(input, output, curve));
    }
    // Two functions could take different sides of one jump.
    (with_jumps <= 1).then_some(())?;
    let mut parameter = vec![0.0; breakpoints.len()];
    let mut has_gap = false;
    for k in 1..breakpoints.len() {
        let step = breakpoints[k] - breakpoints[k - 1];
        parameter[k] = parameter[k - 1] + f64::from(!route.breaks[k]);
        has_gap |= route.breaks[k] && step > 0.0;
    }
    if has_gap || functions.is_empty() {
        functions.push(function(links.len(), input, curve(&parameter, &breakpoints)?));
    }
    Some(functions)
}

fn along_parameter(links: &[Link], paths: &Lists<usize>) -> Option<Vec<Function>> {
    let vertices = paths.items();
    let parameter: Vec<f64> = (0..vertices.len()).map(|k| k as f64).collect();
    let along = |(output, link)| {
        Some(function(links.len(), output, curve(&parameter, &coordinates(link, vertices))?))
    };
    let mut functions: Vec<Function> =
        links.iter().enumerate().map(along).collect::<Option<_>>()?;
    if paths.len() > 1 {
        let gaps = paths.iter().enumerate().flat_map(|(gaps, path)| path.iter().map(move |_| gaps));
        let gapless: Vec<f64> = gaps.enumerate().map(|(k, gaps)| (k - gaps) as f64).collect();
        functions.push(function(links.len() + 1, links.len(), curve(&gapless, &parameter)?));
    }
    Some(functions)
}

fn coordinates(link: &Link, vertices: &[usize]) -> Vec<f64> {
    vertices.iter().map(|&vertex| link.coordinate(vertex)).collect()
}

/// The curve through the points, without repeats.
fn curve(breakpoints: &[f64], values: &[f64]) -> Option<Curve> {
    let mut points: Vec<(f64, f64)> =
        breakpoints.iter().copied().zip(values.iter().copied()).collect();
    points.dedup();
    let (breakpoints, values) = points.into_iter().unzip();
    Curve::new(breakpoints, values).ok()
}

fn function(input: usize, output: usize, curve: Curve) -> Function {
    Function::curve("", Var::new(input), Var::new(output), curve)
}
