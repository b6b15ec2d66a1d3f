//! A first solution from an *elastic* problem, whose rows may be broken at a price: those that a
//! start breaks, and the equations that functions stand in. Patches then lower what is paid. Those
//! with a rim are successive LPs on the functions' pieces.

use rand_chacha::ChaCha8Rng;

use super::{Improver, Terrain};
use crate::context::Context;
use crate::decomposition::Graph;
use crate::index::{Col, Id, RowId};
use crate::numerics::tolerance::CLEAN;
use crate::problem::Problem;

pub struct Elastic {
    problem: Problem,
    graph: Graph,
    improver: Improver,
    values: Vec<f64>,
    /// How many of the columns are not slacks.
    columns: usize,
}

impl Elastic {
    /// Starts from any values, which are first put on the integers, sets and functions.
    pub fn new(context: &Context<'_>, whole: &Problem, mut values: Vec<f64>) -> Elastic {
        whole.put_on_choices(&mut values);
        let (mut problem, columns) = (whole.clone(), values.len());
        problem.cost.fill(0.0);
        problem.offset = 0.0;
        problem.rows.clear();
        problem.sides = Default::default();
        for row in whole.sides.ids() {
            let activity: f64 = whole.row(row).map(|(column, entry)| entry * values[column]).sum();
            let ([lower, upper], mut terms) =
                (whole.sides[row], whole.row(row).collect::<Vec<_>>());
            for (entry, shortfall) in [(1.0, lower - activity), (-1.0, activity - upper)] {
                if shortfall > CLEAN || (shortfall.is_finite() && has_output(whole, row)) {
                    let slack = problem.add_column(0.0, f64::INFINITY, false);
                    problem.cost[slack] = 1.0;
                    terms.push((slack, entry));
                    values.push(shortfall.max(0.0));
                }
            }
            problem.add_row(terms, lower, upper);
        }
        problem.index_columns();
        let graph = Graph::new(&problem);
        let improver = Improver::new(
            Terrain { context, problem: &problem, graph: &graph },
            &[],
            values.clone(),
        );
        Elastic { problem, graph, improver, values, columns }
    }

    /// What is still paid for broken rows.
    pub fn debt(&self) -> f64 {
        self.problem.objective(&self.values)
    }

    pub fn values(&self) -> &[f64] {
        &self.values[..self.columns]
    }

    /// Works for about a budget, and returns the effort. Patches are grown where rows are broken.
    pub fn advance(&mut self, context: &Context<'_>, budget: u64, random: &mut ChaCha8Rng) -> u64 {
        const STEPS: u64 = 8;
        let (mut work, before) = (0, self.debt());
        while work < budget && self.debt() > 0.0 && !context.stop.is_due() {
            let slacks = (self.columns..self.values.len()).map(Col::new);
            self.improver.seeds = slacks
                .filter(|&slack| self.values[slack] > 0.0)
                .map(|slack| self.graph.cluster_of[slack])
                .collect();
            let (terrain, debt) =
                (Terrain { context, problem: &self.problem, graph: &self.graph }, self.debt());
            work += self.graph.work()
                + self.improver.improve(
                    terrain,
                    &[],
                    &mut self.values,
                    debt,
                    (budget / STEPS, budget),
                    random,
                );
        }
        // A debt that no patch lowers gets dearer, so that it moves to rows where one may.
        if self.debt() > 0.8 * before {
            self.improver
                .seeds
                .iter()
                .flat_map(|&slack| self.graph.columns(slack))
                .for_each(|slack| self.problem.cost[slack] *= 3.0);
        }
        work
    }
}

fn has_output(problem: &Problem, row: RowId) -> bool {
    let is_output = |column: Col| {
        problem.block_of[column]
            .is_some_and(|id| problem.blocks[id].outputs().any(|output| output == column))
    };
    problem.is_equation(row) && problem.row(row).any(|term| is_output(term.0))
}
