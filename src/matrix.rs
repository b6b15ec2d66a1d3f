//! Rows in bulk, from a sparse matrix.

use breakline_model as plain;
use sprs::{CsMatViewI, CsVecViewI, SpIndex};

use crate::{Bounds, Error, Expression, Model, Row, Variable};

impl Model {
    /// Adds a constraint for each row of `matrix`, whose columns stand for `variables`. `rows`
    /// gives each its name, which may be empty, and its range. It needs the feature `sprs`.
    ///
    /// ```
    /// use breakline::Model;
    ///
    /// let mut model = Model::new();
    /// let [x, y] = ["x", "y"].map(|name| model.variable(name, 0..));
    /// let usage = sprs::CsMat::new((2, 2), vec![0, 2, 3], vec![0, 1, 1], vec![1.0, 2.0, 1.0]);
    /// model.constrain_rows(usage.view(), &[x, y], [("steel", ..=10), ("paint", ..=3)])?;
    /// model.maximize(x + 3.0 * y)?;
    /// assert!((model.solve()?.objective()? - 13.0).abs() < 1e-9);
    /// # Ok::<(), breakline::Error>(())
    /// ```
    pub fn constrain_rows<I: SpIndex, P: SpIndex>(
        &mut self,
        matrix: CsMatViewI<'_, f64, I, P>,
        variables: &[Variable],
        rows: impl IntoIterator<Item = (impl Into<String>, impl Into<Bounds>)>,
    ) -> Result<Vec<Row>, Error> {
        if matrix.is_csc() {
            return self.constrain_rows(matrix.to_csr().view(), variables, rows);
        }
        let (height, width) = matrix.shape();
        if width != variables.len() {
            let given = variables.len();
            let message = format_args!("the matrix has {width} columns for {given} variables");
            return Err(Error::model(message));
        }
        let mut labels = rows.into_iter();
        let mut built = Vec::with_capacity(height);
        for (entries, (name, bounds)) in matrix.outer_iterator().zip(&mut labels) {
            let mut name = name.into();
            if name.is_empty() {
                name = format!("c{}", self.inner.rows.len() + built.len());
            }
            let row = self.matrix_row(entries, variables, bounds.into());
            let row = row.map_err(|error| error.at(format_args!("constraint '{name}'")))?;
            built.push(plain::Row { name, ..row });
        }
        if built.len() < height || labels.next().is_some() {
            let message = format_args!("the matrix has {height} rows, and each needs one range");
            return Err(Error::model(message));
        }
        Ok(built.into_iter().map(|row| self.push_row(row)).collect())
    }

    fn matrix_row<I: SpIndex>(
        &self,
        entries: CsVecViewI<'_, f64, I>,
        variables: &[Variable],
        bounds: Bounds,
    ) -> Result<plain::Row, Error> {
        let terms = entries.iter().map(|(column, &coefficient)| (variables[column], coefficient));
        let terms = Expression::from_terms(terms.collect(), 0.0).resolve(&self.handles)?.terms;
        let Bounds { lower, upper } = bounds.checked()?;
        Ok(plain::Row::new(String::new(), terms, lower, upper))
    }
}
