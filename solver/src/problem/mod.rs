//! A model as the search holds it: a minimisation over columns, with its functions as graphs.
//!
//! The model's variables are the first columns. A function's input or output is itself a
//! coordinate of the graph when it can be; an integer, a member of a set or a coordinate of
//! another graph is tied by one row to a new column that is.

mod chain;
mod graph;
mod grouping;

pub use chain::Chain;
pub use graph::{Graph, Spot};

use breakline_lp::{Lines, Program, Row};
use breakline_model::{Model, SetKind, Shape, ZigZag};

use crate::numerics::lattice::common_step;
use crate::numerics::tolerance::{CLIPPING, INTEGRALITY};

const INF: f64 = f64::INFINITY;

/// What a column takes part in, besides rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Structure {
    Set(u32),
    Axis(u32),
}

#[derive(Clone, Debug)]
pub struct Set {
    /// How far apart two nonzero members may be: 0 in SOS1, 1 in SOS2.
    pub reach: usize,
    pub members: Vec<usize>,
}

impl Set {
    /// The first of the members that may be nonzero together and hold the most of `values`.
    pub fn heaviest_window(&self, values: &[f64]) -> usize {
        let mass =
            |window: &[usize]| window.iter().map(|&member| values[member].abs()).sum::<f64>();
        let masses = self.members.windows(self.reach + 1).map(mass).enumerate();
        masses.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |heaviest| heaviest.0)
    }

    /// Whether the members for which `is_nonzero` holds may all be nonzero together.
    pub fn allows(&self, is_nonzero: impl Fn(usize) -> bool) -> bool {
        let is_used = |&member: &usize| is_nonzero(member);
        let ends =
            self.members.iter().position(is_used).zip(self.members.iter().rposition(is_used));
        ends.is_none_or(|(first, last)| last - first <= self.reach)
    }
}

/// What the graphs are made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Graphs {
    /// Clipped to the bounds, with functions of the same inputs joined.
    Tightened,
    /// Each function's own, so that the relaxation is that of the ideal formulations.
    AsStated,
}

#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// How many of the columns are the model's variables.
    pub variables: usize,
    pub cost: Vec<f64>,
    pub offset: f64,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub is_integer: Vec<bool>,
    /// The integer columns that are branched on one by one.
    pub integers: Vec<usize>,
    pub rows: Lines,
    pub sides: Vec<[f64; 2]>,
    pub columns: Lines,
    pub graphs: Vec<Graph>,
    /// Per column, the graph that it is a coordinate of.
    pub graph_of: Vec<Option<u32>>,
    pub sets: Vec<Set>,
    /// The zig-zag axes that are branched on as a whole.
    pub axes: Vec<ZigZag>,
    /// Per column, the sets and axes to revisit when its bounds change. Empty if there are none.
    watchers: Vec<Vec<Structure>>,
}

impl Problem {
    /// The problem of a lowered model, or nothing if its bounds plainly leave no solution.
    pub fn new(model: &Model, graphs: Graphs, use_zigzags: bool) -> Option<Problem> {
        let sign = model.objective.sense.sign();
        let mut problem = Problem {
            variables: model.variables.len(),
            offset: sign * model.objective.constant,
            ..Problem::default()
        };
        for variable in &model.variables {
            match variable.integer && graphs == Graphs::Tightened {
                true => problem.add_column(
                    (variable.lower - INTEGRALITY).ceil() + 0.0,
                    (variable.upper + INTEGRALITY).floor(),
                    true,
                ),
                false => problem.add_column(variable.lower, variable.upper, false),
            };
        }
        model
            .objective
            .terms
            .iter()
            .for_each(|&(var, cost)| problem.cost[var.index()] = sign * cost);
        for row in &model.rows {
            problem.add_row(
                row.terms.iter().map(|&(var, entry)| (var.index(), entry)),
                row.lower,
                row.upper,
            );
        }
        if problem.lower.iter().zip(&problem.upper).any(|(lower, upper)| lower > upper)
            || problem.sides.iter().any(|sides| sides[0] > sides[1])
        {
            return None;
        }
        problem.add_structures(model, use_zigzags);
        for group in grouping::groups(&model.functions, graphs == Graphs::Tightened) {
            problem.add_graph(model, &group, graphs)?;
        }
        problem.columns.transpose_from(&problem.rows, problem.cost.len());
        Some(problem)
    }

    fn add_column(&mut self, lower: f64, upper: f64, is_integer: bool) -> usize {
        self.cost.push(0.0);
        self.lower.push(lower);
        self.upper.push(upper);
        self.is_integer.push(is_integer);
        self.graph_of.push(None);
        self.cost.len() - 1
    }

    fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, lower: f64, upper: f64) {
        self.rows.push_line(terms.into_iter().filter(|term| term.1 != 0.0));
        self.sides.push([lower, upper]);
    }

    fn add_structures(&mut self, model: &Model, use_zigzags: bool) {
        let as_set = |set: &breakline_model::Set| Set {
            reach: usize::from(set.kind == SetKind::Sos2),
            members: set.members.iter().map(|var| var.index()).collect(),
        };
        self.sets = model.sets.iter().map(as_set).collect();
        self.axes = if use_zigzags { model.zigzags.clone() } else { Vec::new() };
        if !self.sets.is_empty() || !self.axes.is_empty() {
            self.watchers = vec![Vec::new(); self.variables];
        }
        for (index, set) in self.sets.iter().enumerate() {
            set.members
                .iter()
                .for_each(|&member| self.watchers[member].push(Structure::Set(index as u32)));
        }
        for (index, axis) in self.axes.iter().enumerate() {
            axis.code
                .iter()
                .for_each(|var| self.watchers[var.index()].push(Structure::Axis(index as u32)));
        }
        let is_code = |column: usize| {
            self.watchers(column).iter().any(|watcher| matches!(watcher, Structure::Axis(_)))
        };
        self.integers = (0..self.variables)
            .filter(|&column| self.is_integer[column] && !is_code(column))
            .collect();
    }

    /// Adds the graph of functions that share their inputs and breakpoints.
    fn add_graph(&mut self, model: &Model, group: &[usize], graphs: Graphs) -> Option<()> {
        let functions = || group.iter().map(|&index| &model.functions[index]);
        let first = &model.functions[group[0]];
        let variables: Vec<usize> = first
            .inputs()
            .iter()
            .copied()
            .chain(functions().map(|f| f.output))
            .map(|var| var.index())
            .collect();
        let columns: Vec<usize> =
            variables.iter().map(|&variable| self.coordinate_for(variable)).collect();
        let outputs = functions().map(|function| match &function.shape {
            Shape::Curve(_, curve) => curve.values(),
            Shape::Surface(_, surface) => surface.values(),
        });
        let graph = match &first.shape {
            Shape::Curve(_, curve) => {
                let mut chain = Chain::new([curve.breakpoints()].into_iter().chain(outputs));
                if graphs == Graphs::Tightened {
                    chain = chain.clipped(
                        &variables
                            .iter()
                            .map(|&variable| [self.lower[variable], self.upper[variable]])
                            .collect::<Vec<_>>(),
                    )?;
                }
                Graph::of_chain(&chain, &columns, group[0])
            }
            Shape::Surface(_, surface) => Graph::of_grid(surface, outputs, &columns, group[0]),
        };
        for (which, &column) in columns.iter().enumerate() {
            let ((least, most), lower, upper) =
                (graph.points.range(which), self.lower[column], self.upper[column]);
            let margin =
                2.0 * CLIPPING + crate::numerics::tolerance::ROUNDING * least.abs().max(most.abs());
            let (cuts_below, cuts_above) = (lower > least + margin, upper < most - margin);
            if cuts_below || cuts_above {
                self.add_row(
                    [(column, 1.0)],
                    if cuts_below { lower } else { -INF },
                    if cuts_above { upper } else { INF },
                );
            }
            (self.lower[column], self.upper[column]) = (least, most);
        }
        self.graphs.push(graph);
        Some(())
    }

    /// Replaces a graph by a part of it, on the same columns.
    pub fn set_graph(&mut self, index: usize, graph: Graph) {
        for (which, &column) in graph.points.columns().iter().enumerate() {
            (self.lower[column], self.upper[column]) = graph.points.range(which);
        }
        self.graphs[index] = graph;
    }

    /// The column that stands for a variable in the next graph.
    fn coordinate_for(&mut self, variable: usize) -> usize {
        let mut column = variable;
        if self.is_integer[variable]
            || self.graph_of[variable].is_some()
            || !self.watchers(variable).is_empty()
        {
            column = self.add_column(-INF, INF, false);
            self.add_row([(variable, 1.0), (column, -1.0)], 0.0, 0.0);
        }
        self.graph_of[column] = Some(self.graphs.len() as u32);
        column
    }

    #[inline]
    pub fn watchers(&self, column: usize) -> &[Structure] {
        self.watchers.get(column).map_or(&[], Vec::as_slice)
    }

    /// Whether a graph's outputs cost nothing and are in no equation.
    #[inline]
    pub fn is_passive(&self, graph: &Graph) -> bool {
        let is_inequality = |(row, _): (usize, f64)| self.sides[row][0] < self.sides[row][1];
        graph.points.columns()[graph.inputs()..]
            .iter()
            .all(|&column| self.cost[column] == 0.0 && self.columns.line(column).all(is_inequality))
    }

    /// Whether anything but graphs needs branching.
    pub fn has_discrete_columns(&self) -> bool {
        !self.integers.is_empty() || !self.sets.is_empty() || !self.axes.is_empty()
    }

    /// The objective at a value per column.
    pub fn objective(&self, values: &[f64]) -> f64 {
        self.cost.iter().zip(values).fold(self.offset, |sum, (cost, value)| sum + cost * value)
    }

    /// Brings values within their bounds, and zeroes the members of each set outside its heaviest
    /// window. What that was hiding then shows in the rows.
    pub fn settle(&self, values: &mut [f64]) {
        for ((value, &lower), &upper) in values.iter_mut().zip(&self.lower).zip(&self.upper) {
            *value = value.clamp(lower, upper);
        }
        for set in &self.sets {
            let first = set.heaviest_window(values);
            let outside = set
                .members
                .iter()
                .enumerate()
                .filter(|(k, _)| !(first..=first + set.reach).contains(k));
            outside.for_each(|(_, &member)| values[member] = 0.0);
        }
    }

    /// The variable that a column is, or is tied to.
    pub fn variable_of(&self, column: usize) -> usize {
        if column < self.variables {
            return column;
        }
        let tie = self.columns.line(column).next().expect("an added column has its row").0;
        self.rows.slices(tie).0[0] as usize
    }

    /// Extends values of the model's variables to the columns that are tied to them.
    pub fn extended(&self, mut values: Vec<f64>) -> Vec<f64> {
        values.truncate(self.variables);
        for column in self.variables..self.cost.len() {
            values.push(values[self.variable_of(column)]);
        }
        values
    }

    pub fn row(&self, row: usize) -> Row {
        Row::new(self.rows.line(row).collect(), self.sides[row][0], self.sides[row][1])
    }

    /// The linear relaxation.
    pub fn program(&self) -> Program {
        Program {
            cost: self.cost.clone(),
            lower: self.lower.clone(),
            upper: self.upper.clone(),
            rows: (0..self.rows.count()).map(|row| self.row(row)).collect(),
            blocks: self.graphs.iter().map(|graph| graph.points.clone()).collect(),
        }
    }

    /// A number of which every difference between two solutions' objectives is a multiple.
    pub fn objective_step(&self) -> Option<f64> {
        let costly = || (0..self.cost.len()).filter(|&column| self.cost[column] != 0.0);
        costly()
            .all(|column| self.is_integer[column])
            .then(|| common_step(costly().map(|column| self.cost[column])))?
    }
}
