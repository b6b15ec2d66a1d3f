//! What a proof delivers: auxiliary columns whose feasible set is a union of simplices.

use breakline_model::Var;

use super::storage::Lists;

/// The family of formulations that a structure belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Sos2,
    Coded,
    ConvexCombination,
    Disaggregated,
    MultipleChoice,
    Incremental,
    Hull,
    BigM,
}

impl Kind {
    pub const ALL: [Kind; 8] = [
        Kind::Sos2,
        Kind::Coded,
        Kind::ConvexCombination,
        Kind::Disaggregated,
        Kind::MultipleChoice,
        Kind::Incremental,
        Kind::Hull,
        Kind::BigM,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Kind::Sos2 => "SOS2",
            Kind::Coded => "logarithmic or zig-zag",
            Kind::ConvexCombination => "convex combination",
            Kind::Disaggregated => "disaggregated convex combination",
            Kind::MultipleChoice => "multiple choice",
            Kind::Incremental => "incremental",
            Kind::Hull => "disjunctive hull",
            Kind::BigM => "big-M",
        }
    }
}

/// A point, a segment or a triangle, by its vertices.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    corners: [usize; 3],
    count: usize,
}

impl Piece {
    /// The piece with these corners, unless there are none or more than three different ones.
    pub fn new(corners: impl IntoIterator<Item = usize>) -> Option<Piece> {
        let mut piece = Piece { corners: [0; 3], count: 0 };
        for corner in corners {
            if !piece.corners().contains(&corner) {
                *piece.corners.get_mut(piece.count)? = corner;
                piece.count += 1;
            }
        }
        (piece.count > 0).then_some(piece)
    }

    pub fn corners(&self) -> &[usize] {
        &self.corners[..self.count]
    }
}

/// A column that a structure's own rows hold, and that stays in the model.
#[derive(Clone, Debug)]
pub(super) struct Shared {
    pub column: Var,
    /// 0 if it equals the values, 1 if it is at least, and -1 if at most as large.
    pub side: f64,
    /// Per vertex, its value and the size of the terms that this was computed from.
    pub values: Vec<f64>,
    pub sizes: Vec<f64>,
}

/// Columns that, under `rows`, `sets`, their bounds and integrality, take exactly the values of
/// a convex combination of one piece's vertices, as far as any other row or the objective can tell.
#[derive(Clone, Debug)]
pub(super) struct Structure {
    pub kind: Kind,
    pub columns: Vec<Var>,
    /// Rows that hold no other column, but for the switch and the shared ones.
    pub rows: Vec<usize>,
    pub sets: Vec<usize>,
    /// Per vertex, the columns that are nonzero there. An incremental structure lists only the
    /// difference from the vertex before.
    pub vertices: Lists<(Var, f64)>,
    pub pieces: Vec<Piece>,
    /// Per piece, values of the integer columns that only select it; empty if there are none.
    pub codes: Lists<(Var, f64)>,
    /// A binary that stays in the model. The pieces hold when it is one; when it is zero, so is
    /// every column but those of `code_when_off`.
    pub switch: Option<Var>,
    pub code_when_off: Vec<(Var, f64)>,
    pub shared: Vec<Shared>,
}

impl Structure {
    pub fn new(kind: Kind) -> Structure {
        Structure {
            kind,
            columns: Vec::new(),
            rows: Vec::new(),
            sets: Vec::new(),
            vertices: Lists::default(),
            pieces: Vec::new(),
            codes: Lists::default(),
            switch: None,
            code_when_off: Vec::new(),
            shared: Vec::new(),
        }
    }

    /// Turns a linear form's value on each vertex's own list into its value at the vertex.
    pub fn accumulate(&self, values: &mut [f64]) {
        if self.kind == Kind::Incremental {
            // Compensated, so that the last of many vertices is as exact as the first.
            let (mut sum, mut lost) = (0.0, 0.0);
            for value in values {
                let step = *value - lost;
                *value = sum + step;
                (sum, lost) = (*value, (*value - sum) - step);
            }
        }
    }
}
