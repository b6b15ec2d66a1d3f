//! The two general constructions behind the logarithmic formulations, for codes and covers of the
//! user's own.

use breakline_formulations::{BicliqueCover, ConstructionError, Encoding, Selector};
use breakline_model as plain;
use breakline_model::Var;

use crate::{Error, ErrorKind, Model, Variable};

impl Model {
    /// Adds the embedding formulation of an encoding, and returns its integer variables, one per
    /// digit.
    ///
    /// The weights become nonnegative and sum to one, and only `weights[s]` and `weights[s + 1]`
    /// can be nonzero when the integers equal `codes[s]`. The codes must be distinct, hole-free and
    /// in convex position, which is checked exactly. The model is from then on solved as written,
    /// without detection.
    ///
    /// ```
    /// let mut model = breakline::Model::new();
    /// let weights = [(); 5].map(|()| model.variable("weight", 0..=1));
    /// let digits = model.embedding(&weights, &[[0, 0], [1, 0], [1, 1], [2, 1]])?;
    /// assert_eq!(digits.len(), 2);
    /// # Ok::<(), breakline::Error>(())
    /// ```
    pub fn embedding(
        &mut self,
        weights: &[Variable],
        codes: &[impl AsRef<[i32]>],
    ) -> Result<Vec<Variable>, Error> {
        if weights.len() != codes.len() + 1 {
            let (codes, weights) = (codes.len(), weights.len());
            let message = format_args!("{codes} codes need {} weights, not {weights}", codes + 1);
            return Err(Error::new(ErrorKind::Formulation, message));
        }
        self.select(weights, Encoding::new(codes).map(|encoding| encoding.selector()))
    }

    /// Adds the independent branching formulation of a biclique cover, and returns its binary
    /// variables, one per level.
    ///
    /// The weights become nonnegative and sum to one, and those that are nonzero all belong to one
    /// of the `pieces`. A piece lists positions in `weights`. A level has two such lists, and its
    /// binary is 1 when the first may be nonzero and 0 when the second may. The levels must
    /// separate exactly the pairs that share no piece, which is checked. The model is from then on
    /// solved as written, without detection.
    ///
    /// ```
    /// let mut model = breakline::Model::new();
    /// let weights = [(); 4].map(|()| model.variable("weight", 0..=1));
    /// let levels = [[vec![2], vec![0]], [vec![3], vec![0, 1]]];
    /// let binaries = model.independent_branching(&weights, &[[0, 1], [1, 2], [2, 3]], &levels)?;
    /// assert_eq!(binaries.len(), 2);
    /// # Ok::<(), breakline::Error>(())
    /// ```
    pub fn independent_branching(
        &mut self,
        weights: &[Variable],
        pieces: &[impl AsRef<[usize]>],
        levels: &[[impl AsRef<[usize]>; 2]],
    ) -> Result<Vec<Variable>, Error> {
        let levels = levels.iter().map(|sides| sides.each_ref().map(|side| side.as_ref().to_vec()));
        let cover = BicliqueCover::new(weights.len(), pieces, levels.collect());
        self.select(weights, cover.map(|cover| cover.selector()))
    }

    fn select(
        &mut self,
        weights: &[Variable],
        selector: Result<Selector, ConstructionError>,
    ) -> Result<Vec<Variable>, Error> {
        let selector = selector.map_err(|cause| Error::new(ErrorKind::Formulation, cause))?;
        let weights = self.distinct(weights.iter().copied())?;
        self.solve_as_written = true;
        for weight in &weights {
            let lower = &mut self.inner.variables[weight.index()].lower;
            if *lower < 0.0 {
                *lower = 0.0;
            }
        }
        let first_integer = self.inner.variables.len();
        let ranges = selector.integers.into_iter();
        let integers = ranges.map(|range| self.integer("select", range)).collect();
        let total = weights.iter().map(|&weight| (weight, 1.0)).collect();
        self.push_row(plain::Row::new("select", total, 1.0, 1.0));
        for row in selector.rows {
            let on_weights = row.weights.iter().map(|&(k, a)| (weights[k], a));
            let on_integers = row.integers.iter().map(|&(k, a)| (Var::new(first_integer + k), a));
            let terms = on_weights.chain(on_integers).collect();
            self.push_row(plain::Row::new("select", terms, row.lower, row.upper));
        }
        Ok(integers)
    }
}
