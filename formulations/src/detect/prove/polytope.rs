//! One alternative of a multiple choice: one or two columns in an interval or a triangle, scaled by
//! a binary. The rows have zero sides and the polytope is bounded, so the columns vanish with it.

use breakline_model::Var;
use smallvec::{SmallVec, smallvec};

use super::Prover;
use crate::detect::index::{is_homogeneous, nearly_equal, sides, spans, terms};

/// A column in more rows than this is not tried as a binary's own, since many binaries may ask.
pub(super) const MOST_ROWS: usize = 32;
/// Rows of a binary that are tried.
const MOST_TRIES: usize = 4;

/// `a s + b t + c <= 0`, with the binary at one.
type HalfPlane = [f64; 3];
type Few<T> = SmallVec<[T; 3]>;

#[derive(Default)]
pub(super) struct Polytope {
    pub columns: Few<Var>,
    pub rows: Few<usize>,
    /// The columns' values at each corner.
    pub corners: Few<Few<f64>>,
}

impl Prover<'_> {
    pub(super) fn polytope_of(&self, binary: Var) -> Option<Polytope> {
        let beside = |count: usize| {
            let rows = self
                .own_rows(binary)
                .filter(move |own| self.index.census(own.0).continuous == count);
            rows.take(MOST_TRIES).filter_map(|(row, _)| self.usable_columns(row, binary))
        };
        // A triangle with a corner at the origin may hold the binary in one row only.
        let partners = |alone: Few<Var>| {
            let rows = self.index.entries(alone[0]).iter().map(|entry| entry.0);
            let pairs = rows.filter(|&row| self.index.census(row).total() == 2);
            pairs.filter_map(|row| self.usable_columns(row, binary)).filter(|pair| pair.len() == 2)
        };
        let mut guesses = beside(1).chain(beside(2)).chain(beside(1).flat_map(partners));
        guesses.find_map(|columns| self.polytope(binary, columns))
    }

    /// The columns of a short row apart from `binary`, if all could be its own.
    fn usable_columns(&self, row: usize, binary: Var) -> Option<Few<Var>> {
        let columns = terms(self.index.row(row)).map(|term| term.0).filter(|&var| var != binary);
        columns.map(|var| self.is_usable(var).then_some(var)).collect()
    }

    /// Whether a column could be a binary's own.
    pub(super) fn is_usable(&self, var: Var) -> bool {
        self.is_unowned(var)
            && !self.index.variable(var).integer
            && self.index.set(var).is_none()
            && self.index.entries(var).len() <= MOST_ROWS
    }

    fn polytope(&self, binary: Var, columns: Few<Var>) -> Option<Polytope> {
        let (mut rows, mut planes) = (Few::new(), Few::new());
        for (axis, &var) in columns.iter().enumerate() {
            for &(row, _) in self.index.entries(var) {
                let plane = self.plane(row, binary, &columns).filter(|_| !rows.contains(&row));
                if let Some(plane) = plane {
                    planes.extend(
                        sides(self.index.row(row)).map(|(sign, _)| plane.map(|a| sign * a)),
                    );
                    rows.push(row);
                }
            }
            let variable = self.index.variable(var);
            for (sign, bound) in [(-1.0, variable.lower), (1.0, variable.upper)] {
                if bound == 0.0 {
                    planes.push(std::array::from_fn(|k| if k == axis { sign } else { 0.0 }));
                }
            }
        }
        let corners = if columns.len() == 1 { interval(&planes) } else { triangle(&planes) }?;
        let within_bounds = |corner: &[f64; 2]| {
            columns.iter().zip(corner).all(|(&var, &value)| spans(self.index.variable(var), value))
        };
        corners.iter().all(within_bounds).then_some(())?;
        let corners = corners.iter().map(|corner| Few::from_slice(corner)).collect();
        Some(Polytope { columns, rows, corners })
    }

    /// A row's coefficients, if its sides are zero and it holds only `columns` and `binary`.
    fn plane(&self, row: usize, binary: Var, columns: &[Var]) -> Option<HalfPlane> {
        (self.index.census(row).total() <= 3 && is_homogeneous(self.index.row(row)))
            .then_some(())?;
        let mut plane = [0.0; 3];
        for (var, coefficient) in terms(self.index.row(row)) {
            let place =
                if var == binary { 2 } else { columns.iter().position(|&own| own == var)? };
            plane[place] = coefficient;
        }
        Some(plane)
    }
}

fn interval(planes: &[HalfPlane]) -> Option<Few<[f64; 2]>> {
    let ends =
        |sign: f64| planes.iter().filter(move |[a, ..]| a * sign > 0.0).map(|[a, _, c]| -c / a);
    let (lower, upper) = (ends(-1.0).reduce(f64::max)?, ends(1.0).reduce(f64::min)?);
    let is_valid = (lower <= upper || nearly_equal(lower, upper)) && (upper - lower).is_finite();
    is_valid.then(|| smallvec![[lower, 0.0], [upper.max(lower), 0.0]])
}

/// Three half-planes enclose a triangle when their normals turn one way and each corner lies
/// inside the side opposite.
fn triangle(planes: &[HalfPlane]) -> Option<Few<[f64; 2]>> {
    let &[p, q, r] = planes else { return None };
    let cross = |u: HalfPlane, v: HalfPlane, i: usize, j: usize| u[i] * v[j] - u[j] * v[i];
    let corner = |(u, v, opposite): (HalfPlane, HalfPlane, HalfPlane)| {
        let turn = cross(u, v, 0, 1);
        let [s, t] = [cross(u, v, 1, 2) / turn, cross(u, v, 2, 0) / turn];
        let inside = opposite[0] * s + opposite[1] * t + opposite[2] < 0.0;
        (turn * cross(p, q, 0, 1) > 0.0 && inside && (s + t).is_finite()).then_some([s, t])
    };
    [(p, q, r), (q, r, p), (r, p, q)].into_iter().map(corner).collect()
}
