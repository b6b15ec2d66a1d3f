//! Functions of two variables, before they join a model.

use breakline_model::MOST_POINTS;

use crate::sampling::{collect, sampled, too_many_points};
use crate::{Error, Formulation, Triangulation, Variable};

/// A piecewise-linear function of two variables on a triangulated grid, ready for
/// [`Model::surface`](crate::Model::surface), which reports any fault in its data.
///
/// ```
/// use breakline::{Model, Surface, Triangulation, linspace};
///
/// let mut model = Model::new();
/// let (x, y) = (model.variable("x", ..), model.variable("y", ..));
/// let table = Surface::new([0, 2, 4], [0, 3], [[0, 5], [1, 7], [4, 8]]);
/// let loss = model.surface(x, y, table.triangulation(Triangulation::UnionJack))?;
/// let axis = linspace(0.0, 4.0, 9);
/// let area = model.surface(x, y, Surface::sample(axis.clone(), axis, |x, y| x * y))?;
/// model.maximize(area - loss)?;
/// # Ok::<(), breakline::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a surface does nothing until it is passed to `Model::surface`"]
pub struct Surface {
    grid: Result<Grid, Error>,
    pub(crate) name: Option<String>,
    pub(crate) formulation: Option<Formulation>,
    pub(crate) when: Option<Variable>,
}

#[derive(Clone, Debug)]
struct Grid {
    axes: [Vec<f64>; 2],
    values: Vec<f64>,
    triangulation: Triangulation,
}

impl Surface {
    /// The surface with `values[i][j]` at (`xs[i]`, `ys[j]`), triangulated as
    /// [`Triangulation::K1`].
    pub fn new(
        xs: impl IntoIterator<Item: Into<f64>>,
        ys: impl IntoIterator<Item: Into<f64>>,
        values: impl IntoIterator<Item: IntoIterator<Item: Into<f64>>>,
    ) -> Surface {
        Surface::on(axes(xs, ys).and_then(|axes| {
            let values = flatten(values, &axes)?;
            Ok(Grid { axes, values, triangulation: Triangulation::K1 })
        }))
    }

    /// The surface that meets `f` on the grid `xs` by `ys`. Each cell is cut along the diagonal
    /// that is nearer to `f` at its centre.
    pub fn sample(
        xs: impl IntoIterator<Item: Into<f64>>,
        ys: impl IntoIterator<Item: Into<f64>>,
        mut f: impl FnMut(f64, f64) -> f64,
    ) -> Surface {
        let mut tabulate = |[xs, ys]: &[Vec<f64>; 2]| {
            let points = xs.iter().flat_map(|&x| ys.iter().map(move |&y| (x, y)));
            points.map(|(x, y)| sampled(f(x, y), &[x, y])).collect::<Result<Vec<_>, _>>()
        };
        let middles = |axis: &Vec<f64>| axis.windows(2).map(|x| x[0].midpoint(x[1])).collect();
        Surface::on(axes(xs, ys).and_then(|axes| {
            let values = tabulate(&axes)?;
            let triangulation = Triangulation::BestFit(tabulate(&axes.each_ref().map(middles))?);
            Ok(Grid { axes, values, triangulation })
        }))
    }

    fn on(grid: Result<Grid, Error>) -> Surface {
        Surface { grid, name: None, formulation: None, when: None }
    }

    /// Chooses how the cells are cut into triangles.
    pub fn triangulation(self, triangulation: Triangulation) -> Surface {
        Surface { grid: self.grid.map(|grid| Grid { triangulation, ..grid }), ..self }
    }

    /// Names the function and its output variable.
    pub fn named(self, name: impl Into<String>) -> Surface {
        Surface { name: Some(name.into()), ..self }
    }

    /// Gives the function a formulation of its own, in place of the solve's.
    pub fn formulation(self, formulation: Formulation) -> Surface {
        Surface { formulation: Some(formulation), ..self }
    }

    /// Lets a binary switch the function. At 1 it holds; at 0 its inputs and output are zero.
    pub fn when(self, binary: Variable) -> Surface {
        Surface { when: Some(binary), ..self }
    }

    pub(crate) fn build(self) -> Result<breakline_model::Surface, Error> {
        let Grid { axes, values, triangulation } = self.grid?;
        breakline_model::Surface::new(axes, values, triangulation).map_err(Error::model)
    }
}

fn axes(
    xs: impl IntoIterator<Item: Into<f64>>,
    ys: impl IntoIterator<Item: Into<f64>>,
) -> Result<[Vec<f64>; 2], Error> {
    let (xs, ys) = (collect(xs)?, collect(ys)?);
    if xs.len().saturating_mul(ys.len()) > MOST_POINTS {
        return Err(too_many_points());
    }
    Ok([xs, ys])
}

/// The rows end to end. A wrong number of rows shows in the total, which is checked later.
fn flatten(
    rows: impl IntoIterator<Item: IntoIterator<Item: Into<f64>>>,
    [xs, ys]: &[Vec<f64>; 2],
) -> Result<Vec<f64>, Error> {
    let mut values = Vec::new();
    for (row, number) in rows.into_iter().zip(1..=xs.len() + 1) {
        let row = collect(row)?;
        if row.len() != ys.len() {
            return Err(Error::model(format_args!(
                "row {number} has {} values, but the second axis has {} breakpoints",
                row.len(),
                ys.len()
            )));
        }
        values.extend(row);
    }
    Ok(values)
}
