//! Triangles as functions of two variables.
//!
//! Two links are the inputs if their values put the vertices on a full grid, and the pieces are
//! two triangles on one diagonal in every cell, and parts of those.

use breakline_model::{Diagonal, Function, Surface, Triangulation, Var};

use super::{by_rank, outputs};
use crate::detect::link::Link;
use crate::detect::structure::Piece;

/// Links that are tried as inputs, in every pairing.
const MOST_CANDIDATES: usize = 8;

/// A link's distinct coordinates in order, and each vertex's position among them.
struct Axis {
    link: usize,
    breakpoints: Vec<f64>,
    places: Vec<usize>,
}

pub(super) fn functions(pieces: &[Piece], links: &mut [Link]) -> Option<Vec<Function>> {
    let mut used = vec![false; links[0].activity.len()];
    pieces.iter().flat_map(Piece::corners).for_each(|&vertex| used[vertex] = true);
    let vertices: Vec<usize> = (0..used.len()).filter(|&vertex| used[vertex]).collect();
    let axes = by_rank(links).into_iter().map(|link| Axis::new(link, &links[link], &vertices));
    let divides = |axis: &Axis| {
        let count = axis.breakpoints.len();
        1 < count && count < vertices.len() && vertices.len().is_multiple_of(count)
    };
    let axes: Vec<Axis> = axes.filter(divides).take(MOST_CANDIDATES).collect();
    let mut pairs = (1..axes.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
    let (pair, grid, diagonals) = pairs.find_map(|(a, b)| {
        let mut pair = [&axes[a], &axes[b]];
        pair.sort_by_key(|axis| links[axis.link].place);
        Some((pair, grid(pair, &vertices)?, diagonals(pair, pieces)?))
    })?;

    let inputs = pair.map(|axis| axis.link);
    let function = |output: usize, links: &[Link]| {
        let values = grid.iter().map(|&vertex| links[output].coordinate(vertex)).collect();
        let axes = pair.map(|axis| axis.breakpoints.clone());
        let surface =
            Surface::new(axes, values, Triangulation::Explicit(diagonals.clone())).ok()?;
        Some(Function::surface("", inputs.map(Var::new), Var::new(output), surface))
    };
    let outputs = Some(outputs(links, &inputs, &vertices)).filter(|outputs| !outputs.is_empty())?;
    outputs.into_iter().map(|output| function(output, links)).collect()
}

impl Axis {
    fn new(index: usize, link: &Link, vertices: &[usize]) -> Axis {
        let mut sorted: Vec<(f64, usize)> =
            vertices.iter().map(|&v| (link.coordinate(v), v)).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut axis =
            Axis { link: index, breakpoints: Vec::new(), places: vec![0; link.activity.len()] };
        for line in sorted.chunk_by(|a, b| a.0 == b.0) {
            line.iter().for_each(|entry| axis.places[entry.1] = axis.breakpoints.len());
            axis.breakpoints.push(line[0].0);
        }
        axis
    }
}

/// The vertex at each grid point, the second axis running fastest, if each has just one.
fn grid([first, second]: [&Axis; 2], vertices: &[usize]) -> Option<Vec<usize>> {
    let width = second.breakpoints.len();
    (first.breakpoints.len() * width == vertices.len()).then_some(())?;
    let mut grid = vec![None; vertices.len()];
    for &vertex in vertices {
        grid[first.places[vertex] * width + second.places[vertex]] = Some(vertex);
    }
    grid.into_iter().collect()
}

fn diagonals(axes: [&Axis; 2], pieces: &[Piece]) -> Option<Vec<Diagonal>> {
    // Corner (s, t) of a cell is bit 2 s + t.
    const RISING: u8 = 0b1001;
    const FALLING: u8 = 0b0110;
    let [rows, columns] = axes.map(|axis| axis.breakpoints.len() - 1);
    // Per cell: the corners that some triangle leaves out, and those on a diagonal in use.
    let mut cells = vec![(0, 0); rows * columns];
    for piece in pieces {
        let places = |axis: usize| piece.corners().iter().map(move |&v| axes[axis].places[v]);
        let (i, j) = (places(0).min()?.min(rows - 1), places(1).min()?.min(columns - 1));
        let mut corners = 0u8;
        for (s, t) in places(0).zip(places(1)).map(|(s, t)| (s - i, t - j)) {
            (s < 2 && t < 2).then(|| corners |= 1 << (2 * s + t))?;
        }
        let (left_out, crossed) = &mut cells[i * columns + j];
        if piece.corners().len() == 3 {
            *left_out |= !corners & (RISING | FALLING);
        }
        for ends in [RISING, FALLING].into_iter().filter(|&ends| corners & ends == ends) {
            *crossed |= ends;
        }
    }
    let diagonal = |cell| match cell {
        (FALLING, RISING) => Some(Diagonal::Rising),
        (RISING, FALLING) => Some(Diagonal::Falling),
        _ => None,
    };
    cells.into_iter().map(diagonal).collect()
}
