//! From a model to its problem.

use breakline_lp::Lines;
use breakline_model::{Model, SetKind, Shape, Var};

use super::{Added, Block, Polyline, Problem, Set, Structure, Switch, grouping};
use crate::index::{BlockId, Col, Id, RowId};
use crate::numerics::tolerance::{CLIPPING, INTEGRALITY, ROUNDING};

const INF: f64 = f64::INFINITY;

/// What the blocks are made of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blocks {
    /// Clipped to the bounds, with functions of the same inputs joined.
    Tightened,
    /// Each function's own, so that the relaxation is that of the ideal formulations.
    AsStated,
}

impl From<Var> for Col {
    #[inline(always)]
    fn from(var: Var) -> Col {
        Col::new(var.index())
    }
}

impl Problem {
    /// The problem of a lowered model, or nothing if its bounds plainly leave no solution.
    pub fn new(model: &Model, blocks: Blocks, use_zigzags: bool) -> Option<Problem> {
        let sign = model.objective.sense.sign();
        let mut problem = Problem {
            variables: model.variables.len(),
            offset: sign * model.objective.constant,
            ..Problem::default()
        };
        for variable in &model.variables {
            match variable.integer && blocks == Blocks::Tightened {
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
            .for_each(|&(var, cost)| problem.cost[var.into()] = sign * cost);
        for row in &model.rows {
            problem.add_row(
                row.terms.iter().map(|&(var, entry)| (var.into(), entry)),
                row.lower,
                row.upper,
            );
        }
        if problem.lower.iter().zip(&*problem.upper).any(|(lower, upper)| lower > upper)
            || problem.sides.iter().any(|sides| sides[0] > sides[1])
        {
            return None;
        }
        problem.add_structures(model, use_zigzags);
        for group in grouping::groups(&model.functions, blocks == Blocks::Tightened) {
            problem.add_block(model, &group, blocks)?;
        }
        problem.index_columns();
        Some(problem)
    }

    pub fn add_column(&mut self, lower: f64, upper: f64, is_integer: bool) -> Col {
        self.lower.push(lower);
        self.upper.push(upper);
        self.is_integer.push(is_integer);
        self.block_of.push(None);
        self.cost.push(0.0)
    }

    /// Appends a row. The columns know of it after [`Problem::index_columns`].
    pub fn add_row(&mut self, terms: impl IntoIterator<Item = (Col, f64)>, lower: f64, upper: f64) {
        let nonzeros = terms.into_iter().filter(|term| term.1 != 0.0);
        self.rows.push_line(nonzeros.map(|(column, entry)| (column.index(), entry)));
        self.sides.push([lower, upper]);
    }

    pub fn index_columns(&mut self) {
        self.columns.transpose_from(&self.rows, self.cost.len());
    }

    fn add_structures(&mut self, model: &Model, use_zigzags: bool) {
        let as_set = |set: &breakline_model::Set| Set {
            reach: usize::from(set.kind == SetKind::Sos2),
            members: set.members.iter().map(|&var| var.into()).collect(),
        };
        self.sets = model.sets.iter().map(as_set).collect();
        self.axes = model.zigzags.iter().filter(|_| use_zigzags).cloned().collect();
        self.index_structures();
    }

    /// Tells the columns of their sets and axes, and lists the integers.
    pub(super) fn index_structures(&mut self) {
        if !self.sets.is_empty() || !self.axes.is_empty() {
            self.structures = vec![Vec::new(); self.variables];
        }
        for (id, set) in self.sets.entries() {
            set.members
                .iter()
                .for_each(|member| self.structures[member.index()].push(Structure::Set(id)));
        }
        for (id, axis) in self.axes.entries() {
            let columns = axis.code.iter().chain(axis.weights.iter().flatten());
            columns.for_each(|var| self.structures[var.index()].push(Structure::Axis(id)));
        }
        let is_digit = |column: Col| {
            self.structures(column).iter().any(|structure| matches!(structure, Structure::Axis(_)))
        };
        self.integers = self.all_integers().filter(|&column| !is_digit(column)).collect();
    }

    /// Adds the block of functions that share their inputs and breakpoints.
    fn add_block(&mut self, model: &Model, group: &[usize], blocks: Blocks) -> Option<()> {
        let functions = || group.iter().map(|&index| &model.functions[index]);
        let first = &model.functions[group[0]];
        let variables = first.inputs().iter().copied().chain(functions().map(|f| f.output));
        let variables: Vec<Col> = variables.map(Col::from).collect();
        let columns: Vec<Col> =
            variables.iter().map(|&variable| self.coordinate_for(variable)).collect();
        let outputs = functions().map(|function| match &function.shape {
            Shape::Curve(_, curve) => curve.values(),
            Shape::Surface(_, surface) => surface.values(),
        });
        let block = match &first.shape {
            Shape::Curve(_, curve) => {
                let mut polyline = Polyline::new([curve.breakpoints()].into_iter().chain(outputs));
                if blocks == Blocks::Tightened {
                    let bounds = variables
                        .iter()
                        .map(|&variable| [self.lower[variable], self.upper[variable]]);
                    polyline = polyline.clipped(&bounds.collect::<Vec<_>>())?;
                }
                Block::of_curve(&polyline, &columns, group[0], None)
            }
            Shape::Surface(_, surface) => Block::of_grid(surface, outputs, &columns, group[0]),
        };
        for (which, &column) in columns.iter().enumerate() {
            let ((least, most), lower, upper) =
                (block.points.range(which), self.lower[column], self.upper[column]);
            let margin = |end: f64| 2.0 * CLIPPING + ROUNDING * end.abs();
            let (cuts_below, cuts_above) =
                (lower > least + margin(least), upper < most - margin(most));
            if cuts_below || cuts_above {
                self.add_row(
                    [(column, 1.0)],
                    if cuts_below { lower } else { -INF },
                    if cuts_above { upper } else { INF },
                );
            }
            (self.lower[column], self.upper[column]) = (least, most);
        }
        self.blocks.push(block);
        Some(())
    }

    /// The column that stands for a variable in the next block.
    fn coordinate_for(&mut self, variable: Col) -> Col {
        let is_taken = self.is_integer[variable]
            || self.block_of[variable].is_some()
            || !self.structures(variable).is_empty();
        let column = if is_taken { self.tie_to(variable) } else { variable };
        self.block_of[column] = Some(BlockId::new(self.blocks.len()));
        column
    }

    fn tie_to(&mut self, variable: Col) -> Col {
        let column = self.add_column(-INF, INF, false);
        self.add_row([(variable, 1.0), (column, -1.0)], 0.0, 0.0);
        self.added.push(Added::Copy(variable));
        column
    }

    /// Gives a curve its switch as a further coordinate: its points become `off` and those of `on`.
    pub fn add_switch(&mut self, id: BlockId, switch: Switch, off: &[f64], on: &Polyline<'_>) {
        let column = self.tie_to(switch.binary);
        self.block_of[column] = Some(id);
        let on_value = self.lower[switch.binary] + self.upper[switch.binary] - switch.off_value;
        let polyline = on.switched(off, [switch.off_value, on_value]);
        let columns: Vec<Col> = self.blocks[id].columns().chain([column]).collect();
        self.set_block(
            id,
            Block::of_curve(&polyline, &columns, self.blocks[id].function, Some(switch)),
        );
    }

    /// Gives a block a further coordinate, which a variable equals.
    pub fn add_coordinate(&mut self, id: BlockId, variable: Col, values: &[f64]) {
        let column = self.tie_to(variable);
        self.block_of[column] = Some(id);
        self.set_block(id, self.blocks[id].with_coordinate(column, values));
    }

    /// Gives a curve a point at each of these inputs, which are in order, and for each a coordinate with
    /// the input's excess over it. Returns their columns.
    pub fn add_excesses(&mut self, id: BlockId, kinks: &[f64]) -> Vec<Col> {
        let block = self.blocks[id].clone();
        let inside =
            |from: f64, to: f64| kinks.iter().copied().filter(move |&x| from < x && x < to);
        let mut polyline = block.polyline().expect("only curves have excesses").refined(inside);
        let (mut columns, first) = (Vec::from_iter(block.columns()), 1 + block.outputs().count());
        for (&kink, at) in kinks.iter().zip(first..) {
            let column = self.add_column(0.0, INF, false);
            self.block_of[column] = Some(id);
            self.added.push(Added::Excess(block.column(0), kink));
            let excesses = polyline.coordinates[0].iter().map(|x| (x - kink).max(0.0)).collect();
            polyline.coordinates.insert(at, excesses);
            columns.insert(at, column);
        }
        self.set_block(id, Block::of_curve(&polyline, &columns, block.function, block.switch));
        columns[first..first + kinks.len()].to_vec()
    }

    /// Keeps some of the rows, which get new ids.
    pub fn retain_rows(&mut self, keep: impl Fn(RowId) -> bool) {
        let mut rows = Lines::default();
        let kept = || self.sides.ids().filter(|&row| keep(row));
        kept().for_each(|row| rows.push_line(self.rows.line(row.index())));
        (self.rows, self.sides) = (rows, kept().map(|row| self.sides[row]).collect());
        self.index_columns();
    }
}
