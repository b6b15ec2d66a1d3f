//! A *block*: one or more functions of the same inputs, as the points that the LP mixes and the
//! pieces between them that a solution must lie on. It is a *curve* or a *grid*.

use std::borrow::Cow;
use std::sync::Arc;

use breakline_lp::{Points, Region};
use breakline_model::{Diagonal, Surface};

use super::Polyline;
use crate::index::{Col, Id, PointId};

#[derive(Clone, Debug)]
enum Pieces {
    /// Per point but the last, whether a gap follows it; empty if none does.
    Curve(Vec<bool>),
    Grid(Arc<Surface>),
}

/// A binary that turns a curve off. The curve's first point, which a gap follows, is then where it
/// stands, and its last coordinate is tied to the binary. The hull of the points is the perspective
/// relaxation. Only the points after the first are in the order of their inputs.
#[derive(Clone, Copy, Debug)]
pub struct Switch {
    pub binary: Col,
    pub off_value: f64,
}

#[derive(Clone, Debug)]
pub struct Block {
    /// The inputs, and then the outputs.
    pub points: Arc<Points>,
    pieces: Pieces,
    pub switch: Option<Switch>,
    /// If a curve has been given points within its pieces, the ones at which it bends.
    pub bends: Option<Arc<[u32]>>,
    /// The position in the model of its first function.
    pub function: usize,
}

/// A place on a block: the corners of a piece with their weights. A segment repeats one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spot(pub [(PointId, f64); 3]);

impl Spot {
    pub fn at(point: PointId) -> Spot {
        Spot([(point, 1.0), (point, 0.0), (point, 0.0)])
    }

    /// The place a `share` of the way from one point to another.
    pub fn between(from: PointId, to: PointId, share: f64) -> Spot {
        Spot([(from, 1.0 - share), (to, share), (from, 0.0)])
    }

    /// The value there of something that is given per point.
    #[inline]
    pub fn interpolate(&self, at: impl Fn(PointId) -> f64) -> f64 {
        // From a light corner on a wall, the others would be lost in rounding.
        let [first, second, third] = self.0;
        let [first, second] = if second.1 > first.1 { [second, first] } else { [first, second] };
        let [(base, _), third] = if third.1 > first.1 { [third, first] } else { [first, third] };
        let base = at(base);
        [second, third].into_iter().fold(base, |sum, (point, weight)| {
            if weight == 0.0 { sum } else { sum + weight * (at(point) - base) }
        })
    }
}

impl Block {
    pub fn of_curve(
        polyline: &Polyline<'_>,
        columns: &[Col],
        function: usize,
        switch: Option<Switch>,
    ) -> Block {
        let values = polyline.coordinates.iter().map(|values| &values[..]);
        let coordinates: Vec<(usize, &[f64])> =
            columns.iter().map(|column| column.index()).zip(values).collect();
        let gaps = if polyline.gaps.contains(&true) { polyline.gaps.clone() } else { Vec::new() };
        Block {
            points: Arc::new(Points::new(&coordinates, 1)),
            pieces: Pieces::Curve(gaps),
            bends: None,
            switch,
            function,
        }
    }

    pub fn of_grid<'a>(
        surface: &Arc<Surface>,
        outputs: impl Iterator<Item = &'a [f64]>,
        columns: &[Col],
        function: usize,
    ) -> Block {
        let (xs, ys) = (surface.axis(0), surface.axis(1));
        let inputs = [
            xs.iter().flat_map(|&x| std::iter::repeat_n(x, ys.len())).collect(),
            ys.repeat(xs.len()),
        ];
        let mut coordinates =
            vec![(columns[0].index(), &inputs[0][..]), (columns[1].index(), &inputs[1][..])];
        outputs
            .zip(&columns[2..])
            .for_each(|(values, column)| coordinates.push((column.index(), values)));
        let points = Arc::new(Points::new(&coordinates, ys.len()));
        Block { points, pieces: Pieces::Grid(surface.clone()), switch: None, bends: None, function }
    }

    /// Its points and gaps, unless this is a grid.
    pub fn polyline(&self) -> Option<Polyline<'_>> {
        self.is_curve().then(|| Polyline {
            coordinates: (0..self.columns().len())
                .map(|which| Cow::Borrowed(self.points.coordinate(which)))
                .collect(),
            gaps: (1..self.points.count()).map(|point| self.has_gap_after(point - 1)).collect(),
        })
    }

    pub fn with_coordinate(&self, column: Col, values: &[f64]) -> Block {
        let own = self
            .columns()
            .enumerate()
            .map(|(which, column)| (column.index(), self.points.coordinate(which)));
        let coordinates: Vec<(usize, &[f64])> = own.chain([(column.index(), values)]).collect();
        Block { points: Arc::new(Points::new(&coordinates, self.points.width())), ..self.clone() }
    }

    /// The same, known to bend only at these inputs.
    pub fn bending_at(self, xs: &[f64]) -> Block {
        let bends =
            (0..).zip(self.axis(0)).filter(|point| xs.contains(point.1)).map(|point| point.0);
        Block { bends: Some(bends.collect()), ..self }
    }

    /// The same on other columns.
    pub fn moved(&self, place: impl Fn(Col) -> Col) -> Block {
        let coordinates = self
            .columns()
            .enumerate()
            .map(|(which, column)| (place(column).index(), self.points.coordinate(which)));
        Block {
            points: Arc::new(Points::new(&coordinates.collect::<Vec<_>>(), self.points.width())),
            pieces: self.pieces.clone(),
            bends: self.bends.clone(),
            switch: self.switch.map(|switch| Switch { binary: place(switch.binary), ..switch }),
            function: self.function,
        }
    }

    /// The same curve through other points.
    pub fn through(&self, polyline: &Polyline<'_>) -> Block {
        let last = &polyline.coordinates[polyline.coordinates.len() - 1];
        let switch = self.switch.filter(|switch| last[0] == switch.off_value);
        Block::of_curve(polyline, &self.columns().collect::<Vec<_>>(), self.function, switch)
    }

    #[inline]
    pub fn is_curve(&self) -> bool {
        matches!(self.pieces, Pieces::Curve(_))
    }

    #[inline]
    pub fn inputs(&self) -> usize {
        if self.is_curve() { 1 } else { 2 }
    }

    /// The column of each coordinate.
    #[inline]
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Col> + Clone + '_ {
        self.points.columns().iter().map(|&column| Col::new(column))
    }

    /// Those of the outputs, without a switch.
    pub fn outputs(&self) -> impl Iterator<Item = Col> + '_ {
        self.columns()
            .take(self.columns().len() - usize::from(self.switch.is_some()))
            .skip(self.inputs())
    }

    #[inline]
    pub fn column(&self, which: usize) -> Col {
        Col::new(self.points.columns()[which])
    }

    /// The points of a region, in order.
    #[inline]
    pub fn within(&self, region: Region) -> impl Iterator<Item = PointId> + '_ {
        self.points.within(region).map(PointId::new)
    }

    /// An input's value at each index along it.
    #[inline]
    pub fn axis(&self, axis: usize) -> &[f64] {
        match &self.pieces {
            Pieces::Curve(_) => self.points.coordinate(0),
            Pieces::Grid(surface) => surface.axis(axis),
        }
    }

    /// The same in order: without a switched curve's first point.
    pub fn breakpoints(&self, axis: usize) -> &[f64] {
        &self.axis(axis)[usize::from(self.switch.is_some())..]
    }

    /// Whether a region holds the point at which the curve is switched off.
    #[inline]
    pub fn may_be_off(&self, region: Region) -> bool {
        self.switch.is_some() && region.first[0] == 0
    }

    #[inline]
    pub fn has_gap_after(&self, index: usize) -> bool {
        matches!(&self.pieces, Pieces::Curve(gaps) if gaps.get(index) == Some(&true))
    }

    /// How far a point lies beyond the ordinary ones, in their spreads. On a wall or a far end, even
    /// a tiny weight moves the solution.
    #[cold]
    pub fn remoteness(&self, point: PointId) -> f64 {
        let points = &self.points;
        let along = |which: usize| {
            let beyond = points.coordinate(which)[point].abs() - points.magnitude(which);
            if points.spread(which) > 0.0 { beyond / points.spread(which) } else { 0.0 }
        };
        (0..points.columns().len()).map(along).fold(0.0, f64::max)
    }

    /// The two corners of a grid's cell that share no triangle.
    pub fn parted_corners(&self, [i, j]: [u32; 2]) -> Option<[PointId; 2]> {
        let Pieces::Grid(surface) = &self.pieces else { return None };
        let corners = match surface.diagonal(i as usize, j as usize) {
            Diagonal::Rising => [[i + 1, j], [i, j + 1]],
            Diagonal::Falling => [[i, j], [i + 1, j + 1]],
        };
        Some(corners.map(|corner| PointId::new(self.points.at(corner))))
    }

    /// The place on the block with these inputs, looked for within a box. In a gap it is the nearer end.
    #[inline]
    pub fn locate(&self, within: Region, values: &[f64]) -> Spot {
        let value = |which: usize| values[self.column(which)];
        if let Pieces::Grid(surface) = &self.pieces {
            let corner = |([i, j], weight): ([usize; 2], f64)| {
                (PointId::new(i * self.points.width() + j), weight)
            };
            return Spot(surface.locate(value(0), value(1)).map(corner));
        }
        let (xs, x, mut first, mut last) =
            (self.axis(0), value(0), within.first[0] as usize, within.last[0] as usize);
        if let Some(switch) = self.switch.filter(|_| first == 0 && last > 0) {
            if (values[switch.binary] - switch.off_value).abs() < 0.5 {
                last = 0
            } else {
                first = 1
            }
        }
        if first == last {
            return Spot::at(PointId::new(first));
        }
        let left = first + xs[first + 1..last].partition_point(|&other| other <= x);
        let share = if xs[left + 1] > xs[left] {
            ((x - xs[left]) / (xs[left + 1] - xs[left])).clamp(0.0, 1.0)
        } else {
            let distance = |point: usize| (self.points.coordinate(1)[point] - value(1)).abs();
            f64::from(u8::from(distance(left + 1) < distance(left)))
        };
        let share = if self.has_gap_after(left) { share.round() } else { share };
        let [left, right] = [left, left + 1].map(PointId::new);
        if share == 1.0 {
            Spot::between(right, left, 0.0)
        } else {
            Spot::between(left, right, share)
        }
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

    /// The corners of a curve's pieces that have a marked corner, for marks from `first` on.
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
    pub fn enclosing(&self, points: impl Iterator<Item = PointId>) -> Option<Region> {
        points.map(|point| self.points.indices(point.index())).fold(
            None,
            |found: Option<Region>, at| {
                let region =
                    found.unwrap_or(Region { first: at, last: at, without: Region::NO_POINT });
                Some(Region {
                    first: [0, 1].map(|axis| region.first[axis].min(at[axis])),
                    last: [0, 1].map(|axis| region.last[axis].max(at[axis])),
                    ..region
                })
            },
        )
    }

    /// The region that is just the piece of a spot, or one of the pieces if it lies on several.
    pub fn piece(&self, spot: Spot) -> Region {
        let corners = spot.0.map(|corner| corner.0);
        let mut region = self.enclosing(corners.into_iter()).expect("a spot has corners");
        let is_cell = (0..2).all(|axis| region.first[axis] < region.last[axis]);
        if let Some(parted) = is_cell.then(|| self.parted_corners(region.first)).flatten() {
            region.without = parted[usize::from(corners.contains(&parted[0]))].index() as u32;
        } else if self.has_gap_after(region.first[0] as usize) {
            (region.first[0], region.last[0]) =
                (corners[0].index() as u32, corners[0].index() as u32);
        }
        region
    }

    /// Visits both ends of every edge of the pieces in a region.
    #[inline]
    pub fn for_each_edge(&self, region: Region, mut visit: impl FnMut(PointId, PointId)) {
        let mut visit = |a: usize, b: usize| visit(PointId::new(a), PointId::new(b));
        if self.is_curve() {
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
                    let is_falling = self
                        .parted_corners([i, j])
                        .is_some_and(|parted| parted[0].index() == point);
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
