//! The ways in which a node can be split.

use breakline_lp::Region;

use crate::index::{AxisId, BlockId, Col, SetId};
use crate::numerics::interval::Side;

/// What a branch imposes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Restriction {
    Bound {
        column: Col,
        side: Side,
        value: f64,
    },
    Region {
        block: BlockId,
        region: Region,
    },
    /// Only these members of a set, ends included, may be nonzero.
    Members {
        set: SetId,
        first: u32,
        last: u32,
    },
    /// Only these segments of a zig-zag axis, ends included, are left.
    Segments {
        axis: AxisId,
        first: u32,
        last: u32,
    },
}

/// A way to split the node in two.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// Whose pseudocosts estimate its effect.
    pub subject: Subject,
    /// The lower and the upper child.
    pub children: [Restriction; 2],
    /// How far each child moves the solution, in the subject's own unit.
    pub distances: [f64; 2],
    /// The share of the solution that lies towards the upper child.
    pub upward: f64,
}

/// Something that is branched on again and again, with effects that are worth remembering.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Integer(Col),
    /// A block and an axis; the unit is that of `block::priced_distance`.
    Block(BlockId, u8),
    /// A block on which the LP's error costs nothing but breaks rows.
    Infeasibility(BlockId),
    Set(SetId),
    /// A continuous column that many functions depend on.
    Driver(Col),
    /// A zig-zag axis, whose digits share their pseudocosts.
    Axis(AxisId),
}
