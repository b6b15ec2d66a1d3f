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

#[cfg(test)]
mod tests {
    use breakline_model::Triangulation;

    use super::*;

    fn flat(cells: [usize; 2], rule: Triangulation) -> Surface {
        let axes = cells.map(|count| (0..=count).map(|k| k as f64).collect());
        Surface::new(axes, vec![0.0; (cells[0] + 1) * (cells[1] + 1)], rule).unwrap()
    }

    /// Checks `selection`, with covers of the two axes, against the grid's conflict graph.
    fn assert_covers(surface: &Surface, selection: Vec<Level>) {
        let width = surface.axis(1).len();
        let triangles: Vec<[usize; 3]> = cells(surface)
            .flat_map(|(i, j)| {
                [(0.5, 0.1), (0.5, 0.9)].map(|(s, t)| {
                    surface.locate(i as f64 + s, j as f64 + t).map(|([i, j], _)| i * width + j)
                })
            })
            .collect();
        let mut levels = selection;
        for (axis, segments) in surface.cells().into_iter().enumerate() {
            let lines =
                |side: &Vec<usize>| points_where(surface, |i, j| side.contains(&[i, j][axis]));
            let cover = BicliqueCover::gray(segments).unwrap();
            levels.extend(cover.levels().iter().map(|sides| sides.each_ref().map(lines)));
        }
        let checked = BicliqueCover::new(surface.values().len(), &triangles, levels);
        assert_eq!(checked.err(), None, "{:?} {:?}", surface.cells(), surface.diagonals());
    }

    #[test]
    fn every_triangulation_up_to_three_by_three_is_covered_exactly() {
        for cells in (1..=3).flat_map(|rows| (1..=3).map(move |columns| [rows, columns])) {
            let count = cells[0] * cells[1];
            for bits in 0..1usize << count {
                let diagonal = |k: usize| [Diagonal::Rising, Diagonal::Falling][bits >> k & 1];
                let surface =
                    flat(cells, Triangulation::Explicit((0..count).map(diagonal).collect()));
                assert_covers(&surface, stencil(&surface));
                assert_covers(
                    &surface,
                    BicliqueCover::triangle_selection(&surface).levels().to_vec(),
                );
            }
        }
    }

    #[test]
    fn random_triangulations_are_covered_exactly() {
        for (seed, cells) in (0..).zip([[4, 4], [1, 19], [13, 2], [7, 11], [20, 9], [32, 32]]) {
            let surface = flat(cells, Triangulation::Random(seed));
            assert_covers(&surface, stencil(&surface));
        }
    }

    #[test]
    fn union_jack_takes_one_level_and_k1_two_in_both_mirror_images() {
        for (rule, levels) in [(Triangulation::UnionJack, 1), (Triangulation::K1, 2)] {
            let surface = flat([9, 6], rule);
            let flip = |&diagonal| match diagonal {
                Diagonal::Rising => Diagonal::Falling,
                Diagonal::Falling => Diagonal::Rising,
            };
            let mirrored = Triangulation::Explicit(surface.diagonals().iter().map(flip).collect());
            for surface in [flat([9, 6], mirrored), surface] {
                let cover = BicliqueCover::triangle_selection(&surface);
                assert_eq!(cover.levels().len(), levels);
                assert_covers(&surface, cover.levels().to_vec());
            }
        }
    }

    #[test]
    fn the_stencil_drops_empty_levels() {
        let levels = |surface| BicliqueCover::triangle_selection(&surface).levels().len();
        let cells = vec![Diagonal::Rising, Diagonal::Rising, Diagonal::Falling];
        assert_eq!(levels(flat([1, 3], Triangulation::Explicit(cells))), 3);
        assert_eq!(levels(flat([16, 16], Triangulation::Random(1))), 6);
    }
}
