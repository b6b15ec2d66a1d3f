//! The incremental formulation: a chain `1 >= u[1] >= u[2] >= ... >= 0` in which continuous columns,
//! each in its own unit, alternate with binaries.
//!
//! Only a prefix of the chain can be nonzero, and only the prefix's last member fractional, so the
//! vertices are the prefixes at their units. A binary at the top that the model uses is a switch.

use breakline_model::{Model, Row, Var};

use super::{Prover, exactly};
use crate::detect::index::{Index, is_binary, nearly_equal, sides, spans, terms};
use crate::detect::structure::{Kind, Piece, Structure};

const ABOVE: usize = 0;
const BELOW: usize = 1;

/// The row `ends[BELOW] <= ratio * ends[ABOVE]`, with a positive ratio.
#[derive(Clone, Copy)]
pub(super) struct Order {
    ends: [Var; 2],
    ratio: f64,
}

impl Order {
    pub fn of(row: &Row) -> Option<Order> {
        let [(sign, limit)] = exactly(sides(row))?;
        let [first, second] = exactly(terms(row))?;
        let (above, below) = if sign * first.1 < 0.0 { (first, second) } else { (second, first) };
        let ratio = -above.1 / below.1;
        (limit == 0.0 && ratio > 0.0).then_some(Order { ends: [above.0, below.0], ratio })
    }

    /// Whether it orders a binary and a continuous column.
    pub fn is_mixed(&self, model: &Model) -> bool {
        let [above, below] = self.ends.map(|var| model.variable(var));
        (is_binary(above) && !below.integer) || (is_binary(below) && !above.integer)
    }

    /// The lower column and its unit, if `above` is the upper one.
    pub fn below(&self, above: Var, unit: f64) -> Option<(Var, f64)> {
        (self.ends[ABOVE] == above).then(|| (self.ends[BELOW], self.unit(BELOW, unit)))
    }

    /// The unit of the column at `end`, given that of the other.
    fn unit(&self, end: usize, other: f64) -> f64 {
        if end == BELOW { other * self.ratio } else { other / self.ratio }
    }
}

/// Per column, whether some order leads from it upwards and downwards.
fn directions(model: &Model, orders: &[Order]) -> Vec<[bool; 2]> {
    let mut leads = vec![[false; 2]; if orders.is_empty() { 0 } else { model.variables.len() }];
    for order in orders {
        for end in [ABOVE, BELOW] {
            leads[order.ends[1 - end].index()][end] = true;
        }
    }
    leads
}

/// The binaries with a continuous column above and below, then the rows of `pairs` that hold a
/// column with a binary below it.
pub(super) fn starts(model: &Model, orders: &[Order], pairs: &[usize]) -> (Vec<Var>, Vec<usize>) {
    let leads = directions(model, orders);
    let is_inner = |k: &usize| leads[*k] == [true; 2] && model.variables[*k].integer;
    let leads_on = |var: Var| leads.get(var.index()).is_some_and(|leads| leads[BELOW]);
    let pairs = pairs.iter().filter(|&&row| terms(&model.rows[row]).any(|term| leads_on(term.0)));
    ((0..leads.len()).filter(is_inner).map(Var::new).collect(), pairs.copied().collect())
}

/// Per column, the order to follow upwards and downwards. A column is walked only once.
pub(super) struct Chains {
    steps: Vec<Option<[Option<Order>; 2]>>,
}

impl Chains {
    /// Among several neighbours, prefers one that leads on, then one in many rows.
    pub fn new(index: &Index, orders: &[Order]) -> Chains {
        let leads = directions(index.model, orders);
        let mut steps = vec![Some([None; 2]); leads.len()];
        for (order, end) in orders.iter().flat_map(|order| [(order, ABOVE), (order, BELOW)]) {
            let merit = |order: &Order| {
                (leads[order.ends[end].index()][end], index.entries(order.ends[end]).len())
            };
            let best = &mut steps[order.ends[1 - end].index()].get_or_insert_default()[end];
            if best.as_ref().is_none_or(|best| merit(order) > merit(best)) {
                *best = Some(*order);
            }
        }
        Chains { steps }
    }
}

impl Prover<'_> {
    pub(super) fn prove_chain(&mut self, binary: Var) -> Option<Structure> {
        let [up, down] = self.chains.steps[binary.index()].take()?;
        self.index.is_available(binary).then_some(())?;
        self.columns.set(binary.index(), 0);
        let (mut chain, is_borrowed) = self.walk(up, ABOVE);
        chain.reverse();
        chain.push((binary, 1.0));
        chain.extend(self.walk(down, BELOW).0);
        self.columns.clear();
        let continuous = chain.iter().filter(|member| !self.index.variable(member.0).integer);
        (continuous.count() >= 2).then_some(())?;

        let mut structure = Structure::new(Kind::Incremental);
        structure.rows = self.implied_orders(&chain);
        let top = chain[0].0;
        if is_borrowed || (self.index.can_switch(top) && self.is_seen(top)) {
            structure.switch = Some(chain.remove(0).0);
        }
        structure.vertices.push([]);
        structure.pieces.push(Piece::new([0])?);
        // A binary that nothing else sees needs no vertex: it rises with the next member.
        let mut rising = Vec::new();
        for &(var, unit) in &chain {
            let integer = self.index.variable(var).integer;
            rising.push((var, unit));
            structure.columns.push(var);
            for (spare, row) in self.spare_binaries(var, unit).filter(|_| !integer) {
                rising.push((spare, 1.0));
                structure.columns.push(spare);
                structure.rows.push(row);
            }
            if !integer || self.is_seen(var) {
                let vertex = structure.vertices.push(rising.drain(..));
                structure.pieces.push(Piece::new([vertex - usize::from(!integer), vertex])?);
            }
        }
        Some(structure)
    }

    /// Whether a member has a cost, or a row besides the chain's.
    fn is_seen(&self, var: Var) -> bool {
        let mut rows = self.index.entries(var).iter();
        self.index.cost(var) != 0.0 || rows.any(|entry| self.rows.get(entry.0).is_none())
    }

    /// Binaries outside the chain whose only use is to be at least a member, each with its row.
    fn spare_binaries(&self, member: Var, unit: f64) -> impl Iterator<Item = (Var, usize)> {
        self.index.entries(member).iter().filter_map(move |&(row, _)| {
            let order =
                Order::of(self.index.row(row)).filter(|order| order.ends[BELOW] == member)?;
            let spare = order.ends[ABOVE];
            let is_spare = is_binary(self.index.variable(spare))
                && self.is_unowned(spare)
                && self.index.entries(spare).len() == 1
                && self.index.cost(spare) == 0.0;
            (is_spare && nearly_equal(unit, order.ratio)).then_some((spare, row))
        })
    }

    /// The members beyond a binary towards one end, each with its unit. The last one's bound closes
    /// the chain. Also tells whether that one is a binary that can only be a switch.
    fn walk(&mut self, mut step: Option<Order>, end: usize) -> (Vec<(Var, f64)>, bool) {
        let mut members: Vec<(Var, f64)> = Vec::new();
        while let Some(order) = step {
            let var = order.ends[end];
            let variable = self.index.variable(var);
            let unit = order.unit(end, members.last().map_or(1.0, |member| member.1));
            let fits =
                if variable.integer { nearly_equal(1.0, unit) } else { spans(variable, unit) };
            if !fits || self.columns.get(var.index()).is_some() {
                break;
            }
            let is_free = self.index.is_available(var) && self.index.set(var).is_none();
            let Some(steps) = self.chains.steps[var.index()].take_if(|_| is_free) else {
                if end == ABOVE && self.index.can_switch(var) {
                    members.push((var, 1.0));
                    return (members, true);
                }
                break;
            };
            self.columns.set(var.index(), 0);
            members.push((var, if variable.integer { 1.0 } else { unit }));
            step = steps[end];
        }
        members.pop_if(|&mut (var, unit)| {
            let variable = self.index.variable(var);
            let closes = if end == ABOVE {
                nearly_equal(unit, variable.upper)
            } else {
                variable.lower == 0.0
            };
            !variable.integer && !closes
        });
        (members, false)
    }

    /// The rows that order two members as the chain does, among them its own. They are also marked.
    fn implied_orders(&mut self, chain: &[(Var, f64)]) -> Vec<usize> {
        for (position, member) in chain.iter().enumerate() {
            self.columns.set(member.0.index(), position);
        }
        for (position, &(var, unit)) in chain.iter().enumerate().skip(1) {
            for &(row, _) in self.index.entries(var) {
                let order = Order::of(self.index.row(row)).filter(|order| order.ends[BELOW] == var);
                let is_implied = order.is_some_and(|order| {
                    let above = self.columns.get(order.ends[ABOVE].index());
                    above.is_some_and(|above| {
                        above < position && nearly_equal(unit, order.unit(BELOW, chain[above].1))
                    })
                });
                if is_implied {
                    self.rows.set(row, 0);
                }
            }
        }
        self.rows.marked().to_vec()
    }
}
