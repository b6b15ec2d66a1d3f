//! Parts of a model that share no row, set or function are searched apart: in one tree their sizes
//! would multiply. Each gets ever larger budgets, until together they are within the gap or all but
//! one are solved. Those are then fixed, and the search restarts on the last.

use breakline_model::{Model, Row, Var};

use super::node::NodeSolver;
use super::restart::{End, Restart};
use super::run::Run;
use crate::Status;
use crate::constraints::Subject;
use crate::context::Role;
use crate::disjoint::DisjointSets;
use crate::incumbent::Incumbent;
use crate::index::{Col, Id};
use crate::numerics::Units;
use crate::renumbering::Renumbering;
use crate::stages::Stages;

pub type NestedSearch = fn(Stages<'_>, &mut Run<'_>) -> Status;

/// The first budget of a component: at least, and per nonzero.
const BASE_BUDGET: u64 = 5_000_000;
const BUDGET_PER_NONZERO: u64 = 20_000;
const GROWTH: u64 = 4;
/// A part this many times smaller than another is likely to be far easier.
const DWARFED: u64 = 5;

struct Component {
    /// Per variable of its own, that of the whole model.
    variables: Vec<usize>,
    model: Model,
    incumbent: Incumbent,
    bound: f64,
    /// The gap to which it has been solved, if it has.
    solved_to: Option<f64>,
}

/// Per variable, the least variable that it is connected to.
fn representatives(model: &Model) -> Vec<usize> {
    let mut sets = DisjointSets::new(model.variables.len());
    let mut join = |vars: &mut dyn Iterator<Item = &Var>| sets.join(vars.map(|var| var.index()));
    model.rows.iter().for_each(|row| join(&mut row.terms.iter().map(|term| &term.0)));
    model.sets.iter().for_each(|set| join(&mut set.members.iter()));
    model
        .functions
        .iter()
        .for_each(|function| join(&mut function.inputs().iter().chain([&function.output])));
    model
        .zigzags
        .iter()
        .for_each(|axis| join(&mut axis.code.iter().chain(axis.weights.iter().flatten())));
    (0..model.variables.len()).map(|var| sets.least(var)).collect()
}

/// A component for each representative that is `open`, and one for all the rest.
fn split(model: &Model, representatives: &[usize], open: &[usize]) -> Vec<Component> {
    let empty = |_| Component {
        variables: Vec::new(),
        model: Model::default(),
        incumbent: Incumbent::new(0.0, 0.0, f64::INFINITY),
        bound: f64::NEG_INFINITY,
        solved_to: None,
    };
    let mut parts: Vec<Component> = (0..=open.len()).map(empty).collect();
    let part_of =
        |var: Var| open.binary_search(&representatives[var.index()]).unwrap_or(open.len());
    let renumber = |(index, variable): (usize, &breakline_model::Variable)| {
        let part = &mut parts[part_of(Var::new(index))];
        part.variables.push(index);
        part.model.add_variable(variable.clone())
    };
    let numbers = Renumbering(model.variables.iter().enumerate().map(renumber).collect());
    for row in model.rows.iter().filter(|row| !row.terms.is_empty()) {
        let terms = row.terms.iter().map(|&(var, entry)| (numbers.0[var.index()], entry)).collect();
        parts[part_of(row.terms[0].0)].model.rows.push(Row::new("", terms, row.lower, row.upper));
    }
    for set in model.sets.iter().filter(|set| !set.members.is_empty()) {
        parts[part_of(set.members[0])].model.sets.push(numbers.set(set));
    }
    for function in &model.functions {
        parts[part_of(function.output)].model.functions.push(numbers.function(function));
    }
    for axis in &model.zigzags {
        parts[part_of(axis.weights[0][0])].model.zigzags.push(numbers.zigzag(axis));
    }
    for &(var, cost) in &model.objective.terms {
        parts[part_of(var)]
            .model
            .objective
            .terms
            .push((numbers.0[var.index()], model.objective.sense.sign() * cost));
    }
    parts
}

impl Component {
    fn size(&self) -> u64 {
        (self.variables.len() + self.model.rows.iter().map(|row| row.terms.len()).sum::<usize>())
            as u64
    }

    fn search(
        &mut self,
        gap: f64,
        growth: u64,
        search_nested: NestedSearch,
        outer: &mut Run<'_>,
    ) -> Status {
        let mut run = Run::new(
            outer.settings,
            outer.stop,
            Role::Component,
            1.0,
            Incumbent::new(gap, 0.0, f64::INFINITY),
        );
        self.incumbent.best.iter().for_each(|best| _ = run.incumbent.adopt(best));
        run.work_limit = growth.saturating_mul(BASE_BUDGET + BUDGET_PER_NONZERO * self.size());
        let status = search_nested(
            Stages::new(&self.model, &Units::kept(&self.model), &self.model),
            &mut run,
        );
        (outer.nodes, outer.pivots, outer.work) =
            (outer.nodes + run.nodes, outer.pivots + run.pivots, outer.work + run.work);
        self.bound = self.bound.max(run.overall_bound());
        let reached = if self.bound >= run.incumbent.objective() { 0.0 } else { gap };
        (self.solved_to, self.incumbent) =
            ((status == Status::Optimal).then_some(reached), run.incumbent);
        status
    }
}

/// Solves the components apart, if the root leaves at least two to be searched. Returns nothing if
/// the search is to go on with the whole.
pub fn solve_apart(
    root: &mut NodeSolver<'_>,
    search_nested: NestedSearch,
    run: &mut Run<'_>,
) -> Option<End> {
    // Who records or limits nodes means those of one tree.
    let is_wanted =
        run.role == Role::Main && !run.settings.record_nodes && run.settings.node_limit.is_none();
    if !is_wanted || !root.is_open(&run.incumbent) || root.candidates.list.len() < 2 {
        return None;
    }
    let (model, problem) = (root.context.stages.model(), root.relaxation.problem.clone());
    let representatives = representatives(model);
    let column_of = |subject: Subject| match subject {
        Subject::Integer(column) | Subject::Driver(column) => column,
        Subject::Block(id, _) | Subject::Infeasibility(id) => {
            problem.variable_of(problem.blocks[id].column(0))
        }
        Subject::Set(set) => problem.sets[set].members[0],
        Subject::Axis(axis) => Col::from(problem.axes[axis].weights[0][0]),
    };
    let mut open: Vec<usize> = root
        .candidates
        .list
        .iter()
        .map(|candidate| representatives[column_of(candidate.subject).index()])
        .collect();
    open.sort_unstable();
    open.dedup();
    if open.len() < 2 {
        return None;
    }
    run.note(format_args!("searching {} independent parts apart", open.len()));
    run.root_bound = Some(root.bound);
    let (mut parts, mut gap, mut growth) =
        (split(model, &representatives, &open), run.settings.gap, 1);
    // Often one part is hard and the rest are trivial. That one deserves the main search.
    parts.sort_by_key(Component::size);
    let (largest, mut small) =
        (parts[parts.len() - 1].size(), parts.iter_mut().rev().skip(1).peekable());
    if small.peek().is_some_and(|second| DWARFED * second.size() <= largest)
        && small.all(|part| part.search(0.0, 1, search_nested, run) == Status::Optimal)
    {
        return Some(End::Restart(fixing_the_solved(&parts, model.variables.len())));
    }
    loop {
        for part in
            parts.iter_mut().filter(|part| part.solved_to.is_none_or(|reached| reached > gap))
        {
            match part.search(gap, growth, search_nested, run) {
                Status::Infeasible => return Some(End::Finished(run.conclude())),
                Status::Unbounded | Status::NumericalTrouble => return None,
                _ => {}
            }
        }
        if let Some(status) = combine(&parts, root, run) {
            return Some(End::Finished(status));
        }
        if parts.iter().filter(|part| part.solved_to != Some(0.0)).count() <= 1 {
            return Some(End::Restart(fixing_the_solved(&parts, model.variables.len())));
        }
        // Only a part that is solved exactly can be fixed.
        if parts.iter().filter(|part| part.solved_to.is_none()).count() <= 1 && gap > 0.0 {
            gap = 0.0;
        } else {
            growth = growth.saturating_mul(GROWTH);
        }
    }
}

/// Reports the parts' solutions and bounds as one. Returns a status if that ends the search.
fn combine(parts: &[Component], root: &mut NodeSolver<'_>, run: &mut Run<'_>) -> Option<Status> {
    let problem = root.relaxation.problem.clone();
    let mut values = vec![f64::NAN; problem.variables];
    for part in parts {
        let found = part.incumbent.best.iter().flat_map(|best| &best.values);
        part.variables.iter().zip(found).for_each(|(&variable, &value)| values[variable] = value);
    }
    if !values.iter().any(|value| value.is_nan()) {
        root.environment(&mut run.incumbent).0.offer(&problem.extended(values));
        run.announce();
    }
    let bound = problem.offset + parts.iter().map(|part| part.bound).sum::<f64>();
    run.report_progress(
        bound.min(run.incumbent.cutoff),
        parts.iter().filter(|part| part.solved_to.is_none()).count(),
        0,
    );
    if bound >= run.incumbent.cutoff {
        run.incumbent.give_up(bound);
        return Some(run.conclude());
    }
    run.limit_reached()
}

fn fixing_the_solved(parts: &[Component], variables: usize) -> Restart {
    let mut restart = Restart::default();
    restart.bounds = vec![[f64::NEG_INFINITY, f64::INFINITY]; variables];
    for part in parts.iter().filter(|part| part.solved_to == Some(0.0)) {
        let found = part.incumbent.best.iter().flat_map(|best| &best.values);
        part.variables
            .iter()
            .zip(found)
            .for_each(|(&variable, &value)| restart.bounds[variable] = [value; 2]);
    }
    restart
}
