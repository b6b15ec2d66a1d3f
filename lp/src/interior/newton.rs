//! The linear system of a Newton step: `A dx = p` and `A' dy - dx / w = h`, for positive weights `w`.
//!
//! The sparse columns S are eliminated and the dense ones D stay, which leaves the quasi-definite
//! matrix `[S W S', D; D', -1/W]`. It has an LDL' factorisation in any order (Vanderbei 1995), so
//! one minimum-degree order serves every step. The factors are clarabel's.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

use super::{Effort, StandardForm, add_multiple, largest};

/// Added to a row's diagonal, in absolute terms and as a share of it, since rows may be dependent.
const REGULARISATION: f64 = 1e-10;
const RELATIVE_REGULARISATION: f64 = 1e-14;
/// A pivot that rounding has left smaller than the first becomes the second, which drops its row.
const LOST_PIVOT: [f64; 2] = [1e-13, 1e30];
const MOST_REFINEMENTS: usize = 4;

/// The matrix's pattern and order, from which the cost of a factorisation is known.
pub struct Analysis {
    /// The upper triangle, each diagonal entry last in its column.
    matrix: CscMatrix,
    order: Vec<usize>,
    dense: Vec<usize>,
    pub factor_work: u64,
    pub solve_work: u64,
}

impl Analysis {
    pub fn new(form: &StandardForm, effort: &mut Effort<'_>) -> Option<Analysis> {
        /// Nodes with this many times the root of their number as neighbours are ordered last.
        const CROWDED: f64 = 5.0;
        let count = form.sides.len();
        let dense: Vec<usize> = (0..form.movable).filter(|&column| form.is_dense(column)).collect();
        let (mut starts, mut indices, mut seen) = (vec![0], Vec::new(), vec![usize::MAX; count]);
        let mut products = 0;
        for row in 0..count {
            for (column, _) in form.rows.line(row).filter(|entry| !form.is_dense(entry.0)) {
                for (other, _) in form.columns.line(column).filter(|entry| entry.0 < row) {
                    if std::mem::replace(&mut seen[other], row) != row {
                        indices.push(other);
                    }
                }
                products += form.columns.length(column);
            }
            indices[starts[row]..].sort_unstable();
            indices.push(row);
            starts.push(indices.len());
            effort.spend(20 * (indices.len() - starts[row] + form.rows.length(row)) as u64)?;
        }
        for (node, &column) in (count..).zip(&dense) {
            let first = indices.len();
            indices.extend(form.columns.line(column).map(|entry| entry.0).chain([node]));
            indices[first..].sort_unstable();
            starts.push(indices.len());
        }
        let (size, entries) = (count + dense.len(), indices.len());
        let control = amd::Control { dense: CROWDED, aggressive: true };
        let (order, _, fill) = amd::order(size, &starts, &indices, &control).ok()?;
        effort.spend(100 * entries as u64)?;
        Some(Analysis {
            matrix: CscMatrix::new(size, size, starts, indices, vec![0.0; entries]),
            order,
            dense,
            factor_work: (fill.n_mult_subs_ldl + 12 * fill.lnz + 2 * products + 4 * entries) as u64,
            solve_work: (3 * fill.lnz + 8 * size) as u64 + 3 * form.pass_work(),
        })
    }
}

pub struct Newton<'a> {
    form: &'a StandardForm,
    analysis: Analysis,
    factors: QDLDLFactorisation,
    every_entry: Vec<usize>,
    pub weights: Vec<f64>,
    /// Per row and then per dense column.
    nodes: Vec<f64>,
    missed: Vec<f64>,
}

impl<'a> Newton<'a> {
    pub fn new(form: &'a StandardForm, mut analysis: Analysis) -> Option<Newton<'a>> {
        let (size, count) = (analysis.matrix.n, form.sides.len());
        let settings = QDLDLSettings {
            perm: Some(std::mem::take(&mut analysis.order)),
            logical: true,
            Dsigns: Some((0..size).map(|node| if node < count { 1 } else { -1 }).collect()),
            regularize_eps: LOST_PIVOT[0],
            regularize_delta: LOST_PIVOT[1],
            ..QDLDLSettings::default()
        };
        Some(Newton {
            form,
            factors: QDLDLFactorisation::new(&analysis.matrix, Some(settings)).ok()?,
            every_entry: (0..analysis.matrix.nzval.len()).collect(),
            analysis,
            weights: vec![1.0; form.movable],
            nodes: vec![0.0; size],
            missed: vec![0.0; count],
        })
    }

    /// Factorises the matrix of the current weights.
    pub fn factorize(&mut self, effort: &mut Effort<'_>) -> Option<()> {
        let (form, sums) = (self.form, &mut self.nodes);
        let CscMatrix { colptr, rowval, nzval, .. } = &mut self.analysis.matrix;
        sums.fill(0.0);
        for node in 0..sums.len() {
            if let Some(which) = node.checked_sub(form.sides.len()) {
                let column = self.analysis.dense[which];
                form.columns.line(column).for_each(|(row, entry)| sums[row] = entry);
                sums[node] = -1.0 / self.weights[column];
            } else {
                for (column, entry) in form.rows.line(node) {
                    if column < form.movable && !form.is_dense(column) {
                        let factor = entry * self.weights[column];
                        let above = form.columns.line(column).filter(|other| other.0 <= node);
                        above.for_each(|(row, other)| sums[row] += factor * other);
                    }
                }
                sums[node] += REGULARISATION + RELATIVE_REGULARISATION * sums[node];
            }
            let span = colptr[node]..colptr[node + 1];
            for (value, &row) in nzval[span.clone()].iter_mut().zip(&rowval[span]) {
                *value = std::mem::take(&mut sums[row]);
            }
        }
        self.factors.update_values(&self.every_entry, nzval);
        self.factors.refactor().ok()?;
        effort.spend(self.analysis.factor_work)
    }

    /// Solves for `[p, h]`, and refines until `A dx` is within `accuracy` of `p` or stops nearing it.
    pub fn solve(
        &mut self,
        [p, h]: [&[f64]; 2],
        accuracy: f64,
        [dx, dy]: [&mut [f64]; 2],
        effort: &mut Effort<'_>,
    ) -> Option<()> {
        let (form, count) = (self.form, p.len());
        dy.fill(0.0);
        dx.iter_mut().zip(h).zip(&self.weights).for_each(|((dx, h), weight)| *dx = -weight * h);
        self.analysis.dense.iter().for_each(|&column| dx[column] = 0.0);
        let mut last_error = f64::INFINITY;
        for round in 0..=MOST_REFINEMENTS {
            self.missed.copy_from_slice(p);
            form.subtract_product(dx, &mut self.missed);
            if round > 0 {
                let error = largest(&self.missed);
                if error <= accuracy || error > 0.5 * last_error {
                    break;
                }
                last_error = error;
            }
            self.nodes[..count].copy_from_slice(&self.missed);
            for (node, &column) in self.nodes[count..].iter_mut().zip(&self.analysis.dense) {
                *node =
                    h[column] - form.columns.dot(column, dy) + dx[column] / self.weights[column];
            }
            self.factors.solve(&mut self.nodes);
            add_multiple(dy, 1.0, &self.nodes);
            let mut dense = self.nodes[count..].iter();
            for (column, (dx, weight)) in dx.iter_mut().zip(&self.weights).enumerate() {
                *dx += match form.is_dense(column) {
                    true => *dense.next()?,
                    false => weight * form.columns.dot(column, &self.nodes),
                };
            }
            effort.spend(self.analysis.solve_work)?;
            if accuracy == f64::INFINITY {
                break;
            }
        }
        Some(())
    }
}
