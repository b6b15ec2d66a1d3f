//! What a search has learnt about its model, for the presolve of a restart.

use breakline_model::{Model, Row, Var};

use super::root::Root;

/// Bounds per variable, and cuts that are on variables alone.
pub struct Tightening {
    bounds: Vec<[f64; 2]>,
    cuts: Vec<Row>,
}

impl Tightening {
    pub fn of(root: &Root<'_>) -> Tightening {
        let (problem, domain) = (&root.relaxation.problem, &root.relaxation.domain);
        let bounds = |column: usize| {
            if problem.graph_of[column].is_some() {
                [f64::NEG_INFINITY, f64::INFINITY]
            } else {
                domain.stated(column)
            }
        };
        let plain = root.pool.active().filter(|cut| {
            cut.point_terms.is_empty() && cut.terms.iter().all(|term| term.0 < problem.variables)
        });
        let as_row = |cut: &breakline_lp::Row| {
            Row::new(
                "",
                cut.terms.iter().map(|&(column, entry)| (Var::new(column), entry)).collect(),
                cut.lower,
                cut.upper,
            )
        };
        Tightening {
            bounds: (0..problem.variables).map(bounds).collect(),
            cuts: plain.map(as_row).collect(),
        }
    }

    pub fn apply(self, model: &mut Model) {
        for (variable, [lower, upper]) in model.variables.iter_mut().zip(self.bounds) {
            (variable.lower, variable.upper) =
                (variable.lower.max(lower), variable.upper.min(upper));
        }
        model.rows.extend(self.cuts);
    }
}
