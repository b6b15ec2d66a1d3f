//! What the value of one integer implies: bounds on other columns, and cliques of binaries.

use std::ops::Range;

use super::RowView;
use super::round::is_fractional;
use crate::constraints::{assume, integer};
use crate::domain::{Domain, Limit, Narrowing};
use crate::index::{Col, Id};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::{FEASIBILITY, LAST_DIGIT};
use crate::problem::Problem;

/// The work that probing may take in all: at least, and per nonzero.
const BASE_EFFORT: u64 = 800_000;
const EFFORT_PER_NONZERO: u64 = 160;

/// The members of a row's cliques are at most this multiple of its length.
const CLIQUE_GROWTH: usize = 4;

/// The statement that a binary sits at one of its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(u32);

impl Literal {
    pub fn new(column: usize, direction: Side) -> Literal {
        Literal(2 * column as u32 + direction as u32)
    }

    pub fn column(self) -> usize {
        self.index() / 2
    }

    pub fn direction(self) -> Side {
        Side::BOTH[self.index() % 2]
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// `direction.sign() * column <= offset + slope * switch`, where the switch is an integer.
#[derive(Clone, Copy, Debug)]
pub(super) struct VariableBound {
    pub column: usize,
    pub direction: Side,
    pub switch: usize,
    pub offset: f64,
    pub slope: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Implications {
    variable_bounds: Vec<VariableBound>,
    /// Sets of literals of which at most one holds, as ranges of `members`.
    cliques: Vec<Range<usize>>,
    members: Vec<Literal>,
    /// Per literal, its cliques.
    memberships: Vec<Vec<u32>>,
    probed: Vec<bool>,
    /// The work that probing may still take.
    budget: u64,
}

impl Implications {
    pub fn new(
        problem: &Problem,
        bounds: &[Interval],
        integer: &[bool],
        rows: &[RowView<'_>],
    ) -> Implications {
        let mut implications = Implications {
            variable_bounds: Vec::new(),
            cliques: Vec::new(),
            members: Vec::new(),
            memberships: vec![Vec::new(); 2 * integer.len()],
            probed: vec![false; integer.len()],
            budget: BASE_EFFORT + EFFORT_PER_NONZERO * problem.rows.nonzeros() as u64,
        };
        for row in rows {
            for side in Side::BOTH.into_iter().filter(|&side| row.sides().limit(side).is_finite()) {
                implications.read_cliques(bounds, integer, row, side);
                implications.read_variable_bounds(bounds, integer, row, side);
            }
        }
        implications.read_switches(problem, bounds);
        implications
    }

    /// A switched curve's coordinates have one range when it is off and another when it is on.
    fn read_switches(&mut self, problem: &Problem, bounds: &[Interval]) {
        for (block, switch) in
            problem.blocks.iter().filter_map(|block| Some((block, block.switch?)))
        {
            let (binary, low) = (switch.binary.index(), problem.lower[switch.binary]);
            for (which, column) in block.columns().enumerate().filter(|_| block.points.count() > 1)
            {
                let (off, on) = block.points.coordinate(which).split_at(1);
                for direction in Side::BOTH {
                    let [off, on] = [off, on].map(|values| {
                        values
                            .iter()
                            .map(|value| direction.sign() * value)
                            .fold(f64::NEG_INFINITY, f64::max)
                    });
                    let bound = VariableBound {
                        column: column.index(),
                        direction,
                        switch: binary,
                        offset: 0.0,
                        slope: 0.0,
                    };
                    self.add_variable_bound(
                        bound.through(
                            low,
                            if switch.off_value == low { [off, on] } else { [on, off] },
                        ),
                        bounds,
                    );
                }
            }
        }
    }

    pub fn variable_bounds(&self) -> &[VariableBound] {
        &self.variable_bounds
    }

    pub fn clique_count(&self) -> usize {
        self.cliques.len()
    }

    pub fn cliques_of(&self, literal: Literal) -> impl Iterator<Item = usize> {
        self.memberships[literal.index()].iter().map(|&clique| clique as usize)
    }

    pub fn clique(&self, clique: usize) -> &[Literal] {
        &self.members[self.cliques[clique].clone()]
    }

    fn add_clique(&mut self, literals: impl IntoIterator<Item = Literal>) {
        let start = self.members.len();
        for literal in literals {
            self.memberships[literal.index()].push(self.cliques.len() as u32);
            self.members.push(literal);
        }
        self.cliques.push(start..self.members.len());
    }

    /// The heaviest binaries exclude each other, and each lighter one excludes a prefix of them.
    fn read_cliques(
        &mut self,
        bounds: &[Interval],
        integer: &[bool],
        row: &RowView<'_>,
        side: Side,
    ) {
        let room = room(bounds, row, side, &[]) + FEASIBILITY;
        let binaries =
            row.terms.iter().filter(|term| integer[term.0] && bounds[term.0].width() == 1.0);
        if !binaries.clone().any(|term| 2.0 * term.1.abs() > room) {
            return;
        }
        let mut items: Vec<(f64, Literal)> =
            binaries.map(|&(column, a)| (a.abs(), Literal::new(column, side.times(a)))).collect();
        items.sort_by(|a, b| b.0.total_cmp(&a.0));
        let size = 1 + items.windows(2).take_while(|pair| pair[0].0 + pair[1].0 > room).count();
        if size < 2 {
            return;
        }
        let limit = self.members.len() + CLIQUE_GROWTH * items.len();
        self.add_clique(items[..size].iter().map(|item| item.1));
        for &(weight, literal) in &items[size..] {
            let excluded = items[..size].partition_point(|item| item.0 + weight > room);
            if excluded == 0 || self.members.len() > limit {
                break;
            }
            self.add_clique(items[..excluded].iter().map(|item| item.1).chain([literal]));
        }
    }

    /// A row with one integer bounds each of its continuous columns in terms of it.
    fn read_variable_bounds(
        &mut self,
        bounds: &[Interval],
        integer: &[bool],
        row: &RowView<'_>,
        side: Side,
    ) {
        let mut integers = row.terms.iter().filter(|term| integer[term.0] && term.1 != 0.0);
        let (Some(&(switch, weight)), None) = (integers.next(), integers.next()) else { return };
        let shared = room(bounds, row, side, &[switch]);
        for &(column, value) in row.terms.iter().filter(|term| !integer[term.0] && term.1 != 0.0) {
            let direction = side.times(value);
            let offset = match row.terms.len() {
                2 => room(bounds, row, side, &[switch, column]) / value.abs(),
                _ => shared / value.abs() - bounds[column].limit(direction.opposite()),
            };
            let slope = -side.sign() * weight / value.abs();
            let bound = VariableBound { column, direction, switch, offset, slope };
            if offset.is_finite() {
                self.add_variable_bound(bound, bounds);
            }
        }
    }

    /// With a binary switch, neither of the bound's two values need be looser than the plain bound.
    fn add_variable_bound(&mut self, bound: VariableBound, bounds: &[Interval]) {
        let (values, plain) = (bounds[bound.switch], bounds[bound.column].limit(bound.direction));
        let limits = [values.lower, values.upper].map(|value| bound.offset + bound.slope * value);
        if limits[0].min(limits[1]) >= plain - FEASIBILITY {
            return;
        }
        self.variable_bounds.push(
            match values.width() == 1.0 && limits[0].max(limits[1]) > plain {
                true => bound.through(values.lower, limits.map(|limit| limit.min(plain))),
                false => bound,
            },
        );
    }

    pub fn probe_fractional(&mut self, domain: &mut Domain, point: &[f64]) -> Narrowing {
        for column in domain.problem.cost.ids().filter(|&column| is_fractional(point[column])) {
            if self.budget > 0
                && domain.is_binary(column)
                && !std::mem::replace(&mut self.probed[column.index()], true)
            {
                let work = domain.work;
                self.probe(domain, column)?;
                self.budget = self.budget.saturating_sub(domain.work - work);
            }
        }
        Ok(())
    }

    fn probe(&mut self, domain: &mut Domain, switch: Col) -> Narrowing {
        let mark = domain.mark();
        for value in Side::BOTH {
            if assume(domain, integer::at_bound(domain, switch, value)).is_err() {
                domain.undo(mark);
                return assume(domain, integer::at_bound(domain, switch, value.opposite()));
            }
            let implied =
                domain.changes_since(mark).filter_map(|change| change.atom()).filter_map(|atom| {
                    match atom.limit {
                        Limit::Bound(column, side) if column != switch => {
                            Some((column.index(), side, side.sign() * atom.value))
                        }
                        _ => None,
                    }
                });
            let mut implied: Vec<_> = implied.collect();
            implied.sort_unstable_by_key(|&(column, direction, _)| (column, direction as usize));
            implied.dedup();
            domain.undo(mark);
            self.record(domain, Literal::new(switch.index(), value), &implied);
        }
        Ok(())
    }

    /// Keeps the limits that a literal implies, sorted by column, but for those in its cliques.
    fn record(&mut self, domain: &Domain, cause: Literal, implied: &[(usize, Side, f64)]) {
        let mut known = vec![false; implied.len()];
        for member in self.cliques_of(cause).flat_map(|clique| self.clique(clique)) {
            if let Ok(position) = implied.binary_search_by_key(&member.column(), |item| item.0) {
                known[position] = true;
            }
        }
        let switch = cause.column();
        for (&(column, direction, limit), _) in implied.iter().zip(known).filter(|pair| !pair.1) {
            let mut limits = [domain.interval(Col::new(column)).limit(direction); 2];
            if domain.is_binary(Col::new(column)) {
                self.add_clique([cause, Literal::new(column, direction)]);
            } else if limits[0].is_finite() {
                limits[cause.direction() as usize] = limit;
                let bound = VariableBound { column, direction, switch, offset: 0.0, slope: 0.0 };
                self.variable_bounds.push(bound.through(domain.lower(Col::new(switch)), limits));
            }
        }
    }
}

impl VariableBound {
    /// The bound that takes these limits when the switch is at `low` and at `low + 1`.
    fn through(self, low: f64, limits: [f64; 2]) -> VariableBound {
        let slope = limits[1] - limits[0];
        VariableBound { offset: limits[0] - slope * low, slope, ..self }
    }
}

/// What one side of a row leaves for the excepted columns, with a margin for rounding.
fn room(bounds: &[Interval], row: &RowView<'_>, side: Side, except: &[usize]) -> f64 {
    let limit = row.sides().limit(side);
    let (mut room, mut magnitude) = (limit, 0.0);
    for &(column, value) in row.terms.iter().filter(|t| t.1 != 0.0 && !except.contains(&t.0)) {
        let term = value.abs() * bounds[column].limit(side.times(value).opposite());
        room += term;
        magnitude += term.abs() + room.abs();
    }
    room + LAST_DIGIT * magnitude
}
