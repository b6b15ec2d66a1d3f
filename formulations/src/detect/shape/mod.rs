//! Reads a structure's pieces, in the coordinates of its links, as the graphs of functions.

mod curve;
mod surface;

use std::cmp::Reverse;

use breakline_model::Function;

use super::link::Link;
use super::structure::{Kind, Piece, Structure};

/// Functions that allow exactly the links' values that the structure does. Variable `k` stands for
/// link `k`, and those after the last link for parameters along a curve.
pub(super) fn functions(structure: &Structure, links: &mut [Link]) -> Option<Vec<Function>> {
    if links.is_empty() {
        None
    } else if structure.pieces.iter().any(|piece| piece.corners().len() == 3) {
        surface::functions(&weld(&structure.pieces, links), links)
    } else {
        // Big-M rows without a domain for each piece often let the pieces overlap.
        let may_overlap = structure.kind == Kind::BigM;
        curve::functions(&structure.pieces, links, may_overlap)
    }
}

/// The pieces after merging the vertices that no link tells apart.
fn weld(pieces: &[Piece], links: &mut [Link]) -> Vec<Piece> {
    links.iter_mut().for_each(Link::snap);
    let compare = |&a: &usize, &b: &usize| {
        let mut orders = links.iter().map(|link| link.activity[a].total_cmp(&link.activity[b]));
        orders.find(|order| order.is_ne()).unwrap_or(std::cmp::Ordering::Equal)
    };
    let mut sorted: Vec<usize> = (0..links[0].activity.len()).collect();
    sorted.sort_by(compare);
    let mut merged = vec![0; sorted.len()];
    for same in sorted.chunk_by(|a, b| compare(a, b).is_eq()) {
        same.iter().for_each(|&vertex| merged[vertex] = same[0]);
    }
    let renumber = |piece: &Piece| Piece::new(piece.corners().iter().map(|&vertex| merged[vertex]));
    pieces.iter().filter_map(renumber).collect()
}

/// The links, those most like an input first.
fn by_rank(links: &[Link]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..links.len()).collect();
    order.sort_by_key(|&link| (Reverse(links[link].rank), links[link].place));
    order
}

/// The links that need a function. One with no column of its own that is an affine image of an
/// input, as where the input was substituted into several rows, is carried by that input instead.
fn outputs(links: &mut [Link], inputs: &[usize], vertices: &[usize]) -> Vec<usize> {
    let mut outputs = Vec::new();
    for k in (0..links.len()).filter(|k| !inputs.contains(k)) {
        let mut images = inputs.iter().filter(|_| links[k].column.is_none());
        match images.find_map(|&input| Some((input, affine(&links[input], &links[k], vertices)?))) {
            Some((input, line)) => {
                (links[k].carrier, [links[k].offset, links[k].scale]) = (input, line)
            }
            None => outputs.push(k),
        }
    }
    outputs
}

/// The offset and scale that turn the coordinate of `input` into the activity of `link`.
fn affine(input: &Link, link: &Link, vertices: &[usize]) -> Option<[f64; 2]> {
    let order = |a: &usize, b: &usize| input.activity[*a].total_cmp(&input.activity[*b]);
    let (first, last) =
        (vertices.iter().copied().min_by(order)?, vertices.iter().copied().max_by(order)?);
    let rise = link.activity[last] - link.activity[first];
    let run = input.coordinate(last) - input.coordinate(first);
    let scale = if link.is_level(first, last) { 0.0 } else { rise / run };
    let offset = link.activity[first] - scale * input.coordinate(first);
    let fits = |&v: &usize| {
        (offset + scale * input.coordinate(v) - link.activity[v]).abs() <= link.noise[v]
    };
    (scale.abs() < breakline_model::INFINITE && vertices.iter().all(fits))
        .then_some([offset, scale])
}
