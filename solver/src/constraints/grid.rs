//! Grids: a branch along an axis, and in a single cell between the two corners that share no triangle.

use breakline_lp::Region;

use super::curve::{self, Halves, halves};
use crate::index::Id;
use crate::problem::Block;

#[inline]
pub(super) fn branch(
    block: &Block,
    region: Region,
    support: Region,
    values: &[f64],
    mut offer: impl FnMut(Halves),
) {
    let mut is_split = false;
    for axis in (0..2).filter(|&axis| support.last[axis] - support.first[axis] > 1) {
        let split = curve::branch(block, region, support, axis, values);
        offer(Halves {
            at: None,
            weight: (4.0 * split.upward * (1.0 - split.upward)).max(1e-3),
            ..split
        });
        is_split = true;
    }
    if is_split {
        return;
    }
    // The two corners can be parted only once their cell is all that is left.
    for axis in 0..2 {
        for (line, upward) in [(support.first[axis], 1.0), (support.last[axis], 0.0)] {
            if region.first[axis] < line && line < region.last[axis] {
                return offer(Halves {
                    axis,
                    children: halves(region, axis, [line; 2]),
                    at: None,
                    upward,
                    weight: 1.0,
                });
            }
        }
    }
    if let Some(parted) = block.parted_corners(support.first) {
        let children = parted.map(|corner| Region { without: corner.index() as u32, ..region });
        offer(Halves { axis: 0, children, at: None, upward: 0.5, weight: 1.0 });
    }
}
