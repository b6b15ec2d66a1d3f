//! What a search has learnt about its model, for the presolve and the search that follow a restart.

use breakline_model::{Model, Row, Var};

use super::node::NodeSolver;
use crate::Status;
use crate::branching::{History, Pseudocosts};
use crate::constraints::{Subject, block};
use crate::index::{BlockId, Col, Id, SetId};
use crate::problem::Problem;
use crate::stages::Stages;

/// How the search of one presolved model ended.
pub enum End {
    Finished(Status),
    Restart(Restart),
}

#[derive(Default)]
pub struct Restart {
    /// Per variable. The regions of the blocks are in those of their inputs.
    pub bounds: Vec<[f64; 2]>,
    /// The cuts that are on variables alone.
    pub cuts: Vec<Row>,
    history: History,
}

/// A subject's name in the model that the search began with, which no presolve changes.
pub fn lasting_name(subject: Subject, problem: &Problem, stages: &Stages<'_>) -> Option<Subject> {
    let function = |id: BlockId| BlockId::new(stages.function_origin(problem.blocks[id].function));
    Some(match subject {
        Subject::Integer(column) => Subject::Integer(stages.variable_origin(column)?.into()),
        Subject::Block(id, axis) => Subject::Block(function(id), axis),
        Subject::Infeasibility(id) => Subject::Infeasibility(function(id)),
        Subject::Set(set) => Subject::Set(SetId::new(stages.set_origin(set)?)),
        Subject::Driver(_) => return None,
        Subject::Axis(axis) => Subject::Axis(axis),
    })
}

impl Restart {
    pub fn of(root: &NodeSolver<'_>, pseudocosts: &Pseudocosts) -> Restart {
        let (problem, domain) = (&root.relaxation.problem, &root.relaxation.domain);
        let stated = |column: Col| {
            if problem.block_of[column].is_some() {
                [f64::NEG_INFINITY, f64::INFINITY]
            } else {
                domain.stated(column)
            }
        };
        let mut bounds: Vec<[f64; 2]> =
            problem.cost.ids().take(problem.variables).map(stated).collect();
        for (id, block) in problem.blocks.entries() {
            for (axis, input) in block.columns().take(block.inputs()).enumerate() {
                if let Some(range) = block::range(domain, block, axis, domain.region(id)) {
                    let [lower, upper] = &mut bounds[problem.variable_of(input).index()];
                    (*lower, *upper) = (lower.max(range.lower), upper.min(range.upper));
                }
            }
        }
        let is_plain = |cut: &&breakline_lp::Row| {
            cut.point_terms.is_empty() && cut.terms.iter().all(|term| term.0 < problem.variables)
        };
        let as_row = |cut: &breakline_lp::Row| {
            Row::new(
                "",
                cut.terms.iter().map(|&(column, entry)| (Var::new(column), entry)).collect(),
                cut.lower,
                cut.upper,
            )
        };
        let history = pseudocosts
            .history(problem, |subject| lasting_name(subject, problem, root.context.stages));
        Restart { bounds, cuts: root.pool.active().filter(is_plain).map(as_row).collect(), history }
    }

    /// Tightens the model, and returns the pseudocosts for its search.
    pub fn apply(self, model: &mut Model) -> History {
        for (variable, [lower, upper]) in model.variables.iter_mut().zip(self.bounds) {
            (variable.lower, variable.upper) =
                (variable.lower.max(lower), variable.upper.min(upper));
        }
        model.rows.extend(self.cuts);
        self.history
    }
}
