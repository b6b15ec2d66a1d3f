//! The points of a block, and the regions that a search restricts them to.

use std::sync::OnceLock;

use super::bends::{Stretch, View};
use crate::aligned::Aligned;
use crate::kernels::padded;
use crate::magnitude::{ordinary_spread, range};

/// A box of a block's lattice, by index along each axis, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    /// The first index along each axis.
    pub first: [u32; 2],
    /// The last index along each axis.
    pub last: [u32; 2],
    /// One point of the box that is left out, or [`Region::NO_POINT`].
    pub without: u32,
}

impl Region {
    /// The value of `without` in a whole box.
    pub const NO_POINT: u32 = u32::MAX;
}

/// Points on a lattice, numbered with the second axis running fastest. A chain is one point wide.
#[derive(Debug)]
pub struct Points {
    columns: Vec<usize>,
    /// One padded stretch per coordinate.
    pub(crate) table: Aligned,
    count: usize,
    width: usize,
    last_line: u32,
    /// Per coordinate, its range and its ordinary spread.
    extents: Vec<((f64, f64), f64)>,
    runs: [OnceLock<Vec<Stretch>>; 2],
    /// In a grid, per side of the last coordinate.
    pub(super) bulges: [OnceLock<Vec<u8>>; 2],
}

impl Points {
    /// Points from their coordinates, each given with the column that takes its value.
    ///
    /// The first coordinate depends on the first index alone and never decreases. If `width` is
    /// more than one, the second does the same along the second index.
    ///
    /// # Panics
    /// If there is no point or no coordinate, or the coordinates do not fill one lattice.
    pub fn new(coordinates: &[(usize, &[f64])], width: usize) -> Points {
        let count = coordinates[0].1.len();
        assert!(
            count > 0
                && count.is_multiple_of(width)
                && coordinates.iter().all(|c| c.1.len() == count)
        );
        let mut table = Aligned::zeros(padded(count) * coordinates.len());
        for (stretch, (_, values)) in table.chunks_exact_mut(padded(count)).zip(coordinates) {
            stretch[..count].copy_from_slice(values);
        }
        let measure = |&(_, values): &(usize, &[f64])| {
            let range = range(values);
            (range, ordinary_spread(values, range))
        };
        Points {
            columns: coordinates.iter().map(|c| c.0).collect(),
            extents: coordinates.iter().map(measure).collect(),
            table,
            count,
            width,
            last_line: (count / width - 1) as u32,
            runs: Default::default(),
            bulges: Default::default(),
        }
    }

    /// The column of each coordinate.
    #[inline]
    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// One coordinate of every point.
    #[inline]
    pub fn coordinate(&self, which: usize) -> &[f64] {
        &self.table[which * padded(self.count)..][..self.count]
    }

    /// The least and greatest value of a coordinate.
    #[inline]
    pub fn range(&self, which: usize) -> (f64, f64) {
        self.extents[which].0
    }

    /// How far a coordinate spreads, without its walls and far ends.
    #[inline]
    pub fn spread(&self, which: usize) -> f64 {
        self.extents[which].1
    }

    /// The size of a coordinate's ordinary values.
    #[inline]
    pub fn magnitude(&self, which: usize) -> f64 {
        0.0_f64.clamp(self.extents[which].0.0, self.extents[which].0.1).abs()
            + self.extents[which].1
    }

    /// The number of points.
    #[inline]
    pub fn count(&self) -> usize {
        self.count
    }

    /// The number of points along the second axis.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// The region that holds every point.
    #[inline]
    pub fn whole(&self) -> Region {
        Region {
            first: [0, 0],
            last: [self.last_line, self.width as u32 - 1],
            without: Region::NO_POINT,
        }
    }

    /// The point at these indices.
    #[inline]
    pub fn at(&self, indices: [u32; 2]) -> usize {
        indices[0] as usize * self.width + indices[1] as usize
    }

    /// The indices of a point.
    #[inline]
    pub fn indices(&self, point: usize) -> [u32; 2] {
        if self.width == 1 {
            [point as u32, 0]
        } else {
            [point as u32 / self.width as u32, point as u32 % self.width as u32]
        }
    }

    /// The points of a region, in order.
    pub fn within(&self, region: Region) -> impl Iterator<Item = usize> + '_ {
        let line = move |i| self.at([i, region.first[1]])..=self.at([i, region.last[1]]);
        (region.first[0]..=region.last[0])
            .flat_map(line)
            .filter(move |&point| point != region.without as usize)
    }

    /// The last coordinate along an input, from below or from above.
    #[inline]
    pub(super) fn view(&self, axis: usize, upper: bool) -> View<'_> {
        let (xs, zs) = (self.coordinate(axis), self.coordinate(self.columns.len() - 1));
        View { xs, zs, sign: if upper { -1.0 } else { 1.0 } }
    }

    /// The inner points of a planar chain that can be vertices of its lower or upper hull.
    #[inline]
    pub(super) fn runs(&self, upper: bool) -> &[Stretch] {
        self.runs[usize::from(upper)].get_or_init(|| self.view(0, upper).runs())
    }
}
