//! Triangle selection: bicliques that cover the conflict across each cell's missing diagonal.
//!
//! With SOS2 constraints on the two axes, which cover the conflicts between points of different
//! cells, they complete a cover of a grid's conflict graph.

use breakline_model::{Diagonal, Surface};

use super::BicliqueCover;
use super::cover::Level;

impl BicliqueCover {
    /// One level for a Union Jack triangulation, two for K1 and at most six for any other; mirror
    /// images count. Points are numbered like the surface's values.
    pub(crate) fn triangle_selection(surface: &Surface) -> BicliqueCover {
        let first = surface.diagonal(0, 0);
        let like_first = |(i, j): (usize, usize)| surface.diagonal(i, j) == first;
        let levels = if cells(surface).all(|(i, j)| like_first((i, j)) == ((i + j) % 2 == 0)) {
            union_jack(surface, first)
        } else if cells(surface).all(like_first) {
            k1(surface, first)
        } else {
            stencil(surface)
        };
        BicliqueCover::unchecked(surface.values().len(), levels)
    }
}

fn cells(surface: &Surface) -> impl Iterator<Item = (usize, usize)> {
    let [rows, columns] = surface.cells();
    (0..rows).flat_map(move |i| (0..columns).map(move |j| (i, j)))
}

fn points_where(surface: &Surface, wanted: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let width = surface.axis(1).len();
    (0..surface.values().len()).filter(|point| wanted(point / width, point % width)).collect()
}

/// The points that no diagonal touches conflict whenever their rows differ in parity.
fn union_jack(surface: &Surface, first: Diagonal) -> Vec<Level> {
    let untouched = usize::from(first == Diagonal::Rising);
    let side = |parity| points_where(surface, |i, j| (i + j) % 2 == untouched && i % 2 == parity);
    vec![[side(0), side(1)]]
}

/// Points conflict when they lie two or more lines of diagonals apart.
fn k1(surface: &Surface, diagonal: Diagonal) -> Vec<Level> {
    let step = if diagonal == Diagonal::Rising { 3 } else { 1 }; // 3 is -1 modulo 4
    let side = |line| points_where(surface, |i, j| (i + step * j) % 4 == line);
    vec![[side(0), side(2)], [side(1), side(3)]]
}

/// The 6-stencil. Along a line of missing diagonals the ends go to the two sides, swapping at each
/// conflict so that neighbours that do not conflict share a side. Lines three apart never meet in a
/// cell, so they share a level.
fn stencil(surface: &Surface) -> Vec<Level> {
    let [rows, columns] = surface.cells();
    let point = |i: usize, j: usize| i * (columns + 1) + j;
    let mut levels = vec![Level::default(); 6];
    let mut swapped = vec![[false; 2]; rows + columns];
    for (i, j) in cells(surface) {
        let (family, line, ends) = match surface.diagonal(i, j) {
            Diagonal::Falling => (0, i + columns - j, [point(i, j), point(i + 1, j + 1)]),
            Diagonal::Rising => (1, i + j, [point(i, j + 1), point(i + 1, j)]),
        };
        let swap = &mut swapped[line][family];
        let sides = &mut levels[3 * family + line % 3];
        sides[usize::from(*swap)].push(ends[0]);
        sides[usize::from(!*swap)].push(ends[1]);
        *swap = !*swap;
    }
    for side in levels.iter_mut().flatten() {
        side.sort_unstable();
        side.dedup();
    }
    levels
}
