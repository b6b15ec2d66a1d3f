//! The graph of one or more functions: the points of a block, and the pieces between them.

use std::borrow::Cow;
use std::sync::Arc;

use breakline_lp::{Points, Region};
use breakline_model::{Diagonal, Surface};

use super::Chain;

#[derive(Clone, Debug)]
enum Pieces {
    /// Per point but the last, whether a gap follows it; empty if none does.
    Chain(Vec<bool>),
    Grid(Arc<Surface>),
}

#[derive(Clone, Debug)]
pub struct Graph {
    /// The inputs, and then the outputs.
    pub points: Arc<Points>,
    pieces: Pieces,
    /// The position in the model of its first function.
    pub function: usize,
}

/// A place on a graph: the corners of a piece with their weights. A segment repeats one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spot(pub [(usize, f64); 3]);

impl Spot {
    /// The value there of something that is given per point.
    #[inline]
    pub fn interpolate(&self, at: impl Fn(usize) -> f64) -> f64 {
        let [(base, _), second, third] = self.0;
        let base = at(base);
        [second, third].into_iter().fold(base, |sum, (point, weight)| {
            if weight == 0.0 { sum } else { sum + weight * (at(point) - base) }
        })
    }
}

impl Graph {
    pub fn of_chain(chain: &Chain<'_>, columns: &[usize], function: usize) -> Graph {
        let coordinates: Vec<(usize, &[f64])> = columns
            .iter()
            .copied()
            .zip(chain.coordinates.iter().map(|values| &values[..]))
            .collect();
        let gaps = if chain.gaps.contains(&true) { chain.gaps.clone() } else { Vec::new() };
        Graph {
            points: Arc::new(Points::new(&coordinates, 1)),
            pieces: Pieces::Chain(gaps),
            function,
        }
    }

    pub fn of_grid<'a>(
        surface: &Arc<Surface>,
        outputs: impl Iterator<Item = &'a [f64]>,
        columns: &[usize],
        function: usize,
    ) -> Graph {
        let (xs, ys) = (surface.axis(0), surface.axis(1));
        let inputs = [
            xs.iter().flat_map(|&x| std::iter::repeat_n(x, ys.len())).collect(),
            ys.repeat(xs.len()),
        ];
        let mut coordinates = vec![(columns[0], &inputs[0][..]), (columns[1], &inputs[1][..])];
        outputs.zip(&columns[2..]).for_each(|(values, &column)| coordinates.push((column, values)));
        Graph {
            points: Arc::new(Points::new(&coordinates, ys.len())),
            pieces: Pieces::Grid(surface.clone()),
            function,
        }
    }

    /// The chain, unless this is a grid.
    pub fn chain(&self) -> Option<Chain<'_>> {
        self.is_chain().then(|| Chain {
            coordinates: (0..self.points.columns().len())
                .map(|which| Cow::Borrowed(self.points.coordinate(which)))
                .collect(),
            gaps: (1..self.points.count()).map(|point| self.has_gap_after(point - 1)).collect(),
        })
    }

    #[inline]
    pub fn is_chain(&self) -> bool {
        matches!(self.pieces, Pieces::Chain(_))
    }

    #[inline]
    pub fn inputs(&self) -> usize {
        if self.is_chain() { 1 } else { 2 }
    }

    /// The breakpoints of an input.
    #[inline]
    pub fn axis(&self, axis: usize) -> &[f64] {
        match &self.pieces {
            Pieces::Chain(_) => self.points.coordinate(0),
            Pieces::Grid(surface) => surface.axis(axis),
        }
    }

    #[inline]
    pub fn has_gap_after(&self, index: usize) -> bool {
        matches!(&self.pieces, Pieces::Chain(gaps) if gaps.get(index) == Some(&true))
    }

    /// How far a point lies beyond the ordinary ones, in their spreads. On a wall or a far end, even
    /// a tiny weight moves the solution.
    #[cold]
    pub fn remoteness(&self, point: usize) -> f64 {
        let points = &self.points;
        let along = |which: usize| {
            let beyond = points.coordinate(which)[point].abs() - points.magnitude(which);
            if points.spread(which) > 0.0 { beyond / points.spread(which) } else { 0.0 }
        };
        (0..points.columns().len()).map(along).fold(0.0, f64::max)
    }

    /// The two corners of a grid's cell that share no triangle.
    pub fn parted_corners(&self, [i, j]: [u32; 2]) -> Option<[usize; 2]> {
        let Pieces::Grid(surface) = &self.pieces else { return None };
        let corners = match surface.diagonal(i as usize, j as usize) {
            Diagonal::Rising => [[i + 1, j], [i, j + 1]],
            Diagonal::Falling => [[i, j], [i + 1, j + 1]],
        };
        Some(corners.map(|corner| self.points.at(corner)))
    }

    /// The place on the graph with these inputs, looked for within a box that is more than a point.
    /// In a gap it is the nearer end.
    #[inline]
    pub fn locate(&self, within: Region, values: &[f64]) -> Spot {
        let input = |which: usize| values[self.points.columns()[which]];
        if let Pieces::Grid(surface) = &self.pieces {
            return Spot(
                surface
                    .locate(input(0), input(1))
                    .map(|([i, j], weight)| (i * self.points.width() + j, weight)),
            );
        }
        let (xs, x, first, last) = (
            self.points.coordinate(0),
            input(0),
            within.first[0] as usize,
            within.last[0] as usize,
        );
        let left = first + xs[first + 1..last].partition_point(|&other| other <= x);
        let share = if xs[left + 1] > xs[left] {
            ((x - xs[left]) / (xs[left + 1] - xs[left])).clamp(0.0, 1.0)
        } else {
            let distance = |point: usize| (self.points.coordinate(1)[point] - input(1)).abs();
            f64::from(u8::from(distance(left + 1) < distance(left)))
        };
        let share = if self.has_gap_after(left) { share.round() } else { share };
        Spot(if share == 1.0 {
            [(left + 1, 1.0), (left, 0.0), (left, 0.0)]
        } else {
            [(left, 1.0 - share), (left + 1, share), (left, 0.0)]
        })
    }

    /// The part of `region` whose pieces have a corner in the box `core`.
    #[inline]
    pub fn around(&self, core: Region, region: Region) -> Region {
        if region.without != Region::NO_POINT {
            return region;
        }
        let mut around = region;
        for axis in 0..self.inputs() {
            let (first, last) = (core.first[axis], core.last[axis]);
            if first > region.first[axis] {
                around.first[axis] = first - u32::from(!self.has_gap_after(first as usize - 1));
            }
            if last < region.last[axis] {
                around.last[axis] = last + u32::from(!self.has_gap_after(last as usize));
            }
        }
        around
    }

    /// The corners of a chain's pieces that have a marked corner, for marks from `first` on.
    pub fn corners_around(&self, first: usize, is_marked: &[bool]) -> Vec<usize> {
        let (mut corners, mut point) = (Vec::with_capacity(is_marked.len().min(64)), first);
        for stretch in is_marked.chunk_by(|a, b| a == b) {
            let end = point + stretch.len();
            if stretch[0] {
                let from = point - usize::from(point > first && !self.has_gap_after(point - 1));
                let to = end
                    + usize::from(end < first + is_marked.len() && !self.has_gap_after(end - 1));
                corners.extend(corners.last().map_or(from, |&last: &usize| from.max(last + 1))..to);
            }
            point = end;
        }
        corners
    }

    /// The smallest box around some points.
    #[inline]
    pub fn enclosing(&self, points: impl Iterator<Item = usize>) -> Option<Region> {
        points.map(|point| self.points.indices(point)).fold(None, |found: Option<Region>, at| {
            let region = found.unwrap_or(Region { first: at, last: at, without: Region::NO_POINT });
            Some(Region {
                first: [0, 1].map(|axis| region.first[axis].min(at[axis])),
                last: [0, 1].map(|axis| region.last[axis].max(at[axis])),
                ..region
            })
        })
    }

    /// The region that is just the piece of a spot, or one of the pieces if it lies on several.
    pub fn piece(&self, spot: Spot) -> Region {
        let corners = spot.0.map(|corner| corner.0);
        let mut region = self.enclosing(corners.into_iter()).expect("a spot has corners");
        let is_cell = (0..2).all(|axis| region.first[axis] < region.last[axis]);
        if let Some(parted) = is_cell.then(|| self.parted_corners(region.first)).flatten() {
            region.without = parted[usize::from(corners.contains(&parted[0]))] as u32;
        } else if self.has_gap_after(region.first[0] as usize) {
            (region.first[0], region.last[0]) = (corners[0] as u32, corners[0] as u32);
        }
        region
    }

    /// Visits both ends of every edge of the pieces in a region.
    #[inline]
    pub fn for_each_edge(&self, region: Region, mut visit: impl FnMut(usize, usize)) {
        if self.is_chain() {
            let starts = region.first[0] as usize..region.last[0] as usize;
            return starts
                .filter(|&point| !self.has_gap_after(point))
                .for_each(|point| visit(point, point + 1));
        }
        let width = self.points.width();
        for i in region.first[0]..=region.last[0] {
            for j in region.first[1]..=region.last[1] {
                let point = self.points.at([i, j]);
                let (has_next_line, has_next_point) = (i < region.last[0], j < region.last[1]);
                if has_next_line {
                    visit(point, point + width);
                }
                if has_next_point {
                    visit(point, point + 1);
                }
                if has_next_line && has_next_point {
                    let is_falling =
                        self.parted_corners([i, j]).is_some_and(|parted| parted[0] == point);
                    if is_falling {
                        visit(point + 1, point + width)
                    } else {
                        visit(point, point + width + 1)
                    }
                }
            }
        }
    }
}
