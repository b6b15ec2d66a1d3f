//! Independent branching.
//!
//! Two points conflict when no piece holds both. A biclique `(A, B)` is two sets of points such that
//! each point of one conflicts with each of the other. When the bicliques cover every conflict, one
//! binary `y` per biclique, with `sum_A w <= y` and `sum_B w <= 1 - y`, leaves no conflict standing.

use fixedbitset::FixedBitSet;

use super::{Code, ConstructionError, Selector, SelectorRow};

/// The two sides of a biclique.
pub(super) type Level = [Vec<usize>; 2];

/// Bicliques that cover the conflicts among the points of a function's pieces.
///
/// ```
/// # use breakline_formulations::BicliqueCover;
/// let segments = [[0, 1], [1, 2], [2, 3]];
/// let levels = vec![[vec![2], vec![0]], [vec![3], vec![0, 1]]];
/// let cover = BicliqueCover::new(4, &segments, levels)?;
/// assert_eq!(cover.selector(), BicliqueCover::gray(3)?.selector());
/// # Ok::<(), breakline_formulations::ConstructionError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BicliqueCover {
    points: usize,
    levels: Vec<Level>,
}

impl BicliqueCover {
    /// Checks `levels` against the conflict graph of `pieces`, each a list of points below
    /// `points`: they must cover every conflict and nothing else, and points without a conflict
    /// among them must share a piece.
    pub fn new(
        points: usize,
        pieces: &[impl AsRef<[usize]>],
        mut levels: Vec<[Vec<usize>; 2]>,
    ) -> Result<BicliqueCover, ConstructionError> {
        let pieces: Vec<&[usize]> = pieces.iter().map(AsRef::as_ref).collect();
        let mut named = pieces.iter().copied().flatten().chain(levels.iter().flatten().flatten());
        if let Some(&point) = named.find(|&&point| point >= points) {
            return Err(ConstructionError::UnknownPoint { point, points });
        }
        for side in levels.iter_mut().flatten() {
            side.sort_unstable();
            side.dedup();
        }
        let complex = Complex::new(points, pieces)?;
        complex.check_levels(&levels)?;
        complex.check_pairwise()?;
        Ok(BicliqueCover { points, levels })
    }

    /// The cover of the `logib` formulation: per digit of the Gray code of the next power of two,
    /// the breakpoints with a one on both sides against those with a zero on both.
    pub fn gray(segments: usize) -> Result<BicliqueCover, ConstructionError> {
        if segments == 0 {
            return Err(ConstructionError::NoPieces);
        }
        if i32::try_from(segments).is_err() {
            return Err(ConstructionError::TooLarge);
        }
        let last = segments.next_power_of_two() - 1;
        let level = |digit| {
            let sides =
                |v: usize| [v.saturating_sub(1), v.min(last)].map(|s| Code::Gray.digit(s, digit));
            [1, 0].map(|bit| (0..=segments).filter(|&v| sides(v) == [bit; 2]).collect())
        };
        Ok(Self::unchecked(segments + 1, (0..Code::digits(segments)).map(level).collect()))
    }

    /// The cover of the `dlog` formulation, for pieces that share no point; `owners` gives each
    /// point's piece.
    pub(crate) fn disjoint(owners: &[usize], pieces: usize) -> BicliqueCover {
        let level = |digit| {
            let bit_at = |point: usize| Code::Gray.digit(owners[point], digit);
            [1, 0].map(|bit| (0..owners.len()).filter(|&point| bit_at(point) == bit).collect())
        };
        Self::unchecked(owners.len(), (0..Code::digits(pieces)).map(level).collect())
    }

    pub(super) fn unchecked(points: usize, mut levels: Vec<Level>) -> BicliqueCover {
        levels.retain(|sides| sides.iter().all(|side| !side.is_empty()));
        BicliqueCover { points, levels }
    }

    /// The bicliques. A level's binary is one when its first side may be nonzero.
    pub fn levels(&self) -> &[[Vec<usize>; 2]] {
        &self.levels
    }

    /// The independent branching formulation, over one weight per point and one binary per level.
    pub fn selector(&self) -> Selector {
        let rows = self.levels.iter().enumerate().flat_map(|(level, [first, second])| {
            [(first, -1.0, 0.0), (second, 1.0, 1.0)].map(|(side, sign, upper)| SelectorRow {
                weights: side.iter().map(|&point| (point, 1.0)).collect(),
                integers: vec![(level, sign)],
                lower: f64::NEG_INFINITY,
                upper,
            })
        });
        let integers = vec![0..=1; self.levels.len()];
        Selector { weights: self.points, integers, rows: rows.collect() }
    }
}

/// Pieces, and for each point the pieces that hold it.
struct Complex<'a> {
    pieces: Vec<&'a [usize]>,
    holding: Vec<Vec<usize>>,
}

impl<'a> Complex<'a> {
    fn new(points: usize, pieces: Vec<&'a [usize]>) -> Result<Self, ConstructionError> {
        if pieces.is_empty() {
            return Err(ConstructionError::NoPieces);
        }
        // If there are more points than entries, one of the first few is unused.
        let entries: usize = pieces.iter().map(|piece| piece.len()).sum();
        let mut holding = vec![Vec::new(); points.min(entries + 1)];
        for (index, piece) in pieces.iter().enumerate() {
            for &point in *piece {
                if let Some(list) = holding.get_mut(point) {
                    list.push(index);
                }
            }
        }
        match holding.iter().position(Vec::is_empty) {
            Some(point) => Err(ConstructionError::UnusedPoint { point }),
            None => Ok(Complex { pieces, holding }),
        }
    }

    fn set_of(&self, points: impl IntoIterator<Item = usize>) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.holding.len());
        set.extend(points);
        set
    }

    /// The points that share a piece with `point`, itself included.
    fn neighbours(&self, point: usize) -> FixedBitSet {
        self.set_of(self.holding[point].iter().flat_map(|&piece| self.pieces[piece]).copied())
    }

    fn check_levels(&self, levels: &[Level]) -> Result<(), ConstructionError> {
        let as_sets =
            |level: &Level| level.each_ref().map(|side| self.set_of(side.iter().copied()));
        let levels: Vec<[FixedBitSet; 2]> = levels.iter().map(as_sets).collect();
        for first in 0..self.holding.len() {
            let neighbours = self.neighbours(first);
            let mut settled = neighbours.clone();
            for (level, sides) in levels.iter().enumerate() {
                for opposite in
                    (0..2).filter(|&side| sides[side][first]).map(|side| &sides[1 - side])
                {
                    if let Some(second) = opposite.intersection(&neighbours).next() {
                        return Err(ConstructionError::NotABiclique { level, first, second });
                    }
                    settled.union_with(opposite);
                }
            }
            if let Some(second) = settled.zeroes().next() {
                return Err(ConstructionError::UncoveredConflict { first, second });
            }
        }
        Ok(())
    }

    /// A least conflict-free set that no piece holds is one point beside part of a piece, so it is
    /// enough to try each point with its neighbours in each piece.
    fn check_pairwise(&self) -> Result<(), ConstructionError> {
        for (point, own) in self.holding.iter().enumerate() {
            let neighbours = self.neighbours(point);
            for &piece in neighbours.ones().flat_map(|other| &self.holding[other]) {
                let near = || self.pieces[piece].iter().copied().filter(|&other| neighbours[other]);
                if !own.iter().any(|&home| near().all(|other| self.pieces[home].contains(&other))) {
                    let mut points: Vec<usize> = near().chain([point]).collect();
                    points.sort_unstable();
                    return Err(ConstructionError::NotPairwise { points });
                }
            }
        }
        Ok(())
    }
}
