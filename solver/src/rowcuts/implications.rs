//! What the value of one integer implies: bounds on other columns, and cliques of binaries.

use std::ops::Range;

use super::Row;
use super::round::is_fractional;
use crate::numerics::interval::{Direction, Interval};
use crate::numerics::tolerance::{FEASIBILITY, LAST_DIGIT};
use crate::presolve::propagator::{Conflict, Propagator};

/// Entries that probing may visit in all: at least, and per nonzero.
const BASE_EFFORT: usize = 200_000;
const EFFORT_PER_NONZERO: usize = 40;

/// The members of a row's cliques are at most this multiple of its length.
const CLIQUE_GROWTH: usize = 4;

/// The statement that a binary sits at one of its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Literal(u32);

impl Literal {
    pub fn new(column: usize, direction: Direction) -> Literal {
        Literal(2 * column as u32 + direction as u32)
    }

    pub fn column(self) -> usize {
        self.index() / 2
    }

    pub fn direction(self) -> Direction {
        Direction::BOTH[self.index() % 2]
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// `direction.sign() * column <= offset + slope * switch`, where the switch is an integer.
#[derive(Clone, Copy, Debug)]
pub(super) struct VariableBound {
    pub column: usize,
    pub direction: Direction,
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
    /// Entries that probing may still visit.
    budget: usize,
}

impl Implications {
    pub fn new(propagator: &Propagator, integer: &[bool], rows: &[Row<'_>]) -> Implications {
        let mut implications = Implications {
            variable_bounds: Vec::new(),
            cliques: Vec::new(),
            members: Vec::new(),
            memberships: vec![Vec::new(); 2 * integer.len()],
            probed: vec![false; integer.len()],
            budget: BASE_EFFORT + EFFORT_PER_NONZERO * propagator.nonzeros(),
        };
        for row in rows {
            for side in
                Direction::BOTH.into_iter().filter(|&side| row.sides().limit(side).is_finite())
            {
                implications.read_cliques(propagator, row, side);
                implications.read_variable_bounds(propagator.bounds(), integer, row, side);
            }
        }
        implications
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
    fn read_cliques(&mut self, propagator: &Propagator, row: &Row<'_>, side: Direction) {
        let room = room(propagator.bounds(), row, side, &[]) + FEASIBILITY;
        let binaries = row.terms.iter().filter(|term| propagator.is_binary(term.0));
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
        row: &Row<'_>,
        side: Direction,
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

    pub fn probe_fractional(
        &mut self,
        propagator: &mut Propagator,
        point: &[f64],
    ) -> Result<(), Conflict> {
        for column in (0..point.len()).filter(|&column| is_fractional(point[column])) {
            if self.budget > 0
                && propagator.is_binary(column)
                && !std::mem::replace(&mut self.probed[column], true)
            {
                let work = propagator.work;
                self.probe(propagator, column)?;
                self.budget = self.budget.saturating_sub(propagator.work - work);
            }
        }
        Ok(())
    }

    fn probe(&mut self, propagator: &mut Propagator, switch: usize) -> Result<(), Conflict> {
        for value in Direction::BOTH {
            if propagator.assume(switch, value).is_err() {
                propagator.undo();
                propagator.assume(switch, value.opposite())?;
                propagator.commit();
                return Ok(());
            }
            let changes = propagator.changes().iter().filter(|change| change.column != switch);
            let mut implied: Vec<_> = changes
                .map(|c| (c.column, c.direction, propagator.bounds()[c.column].limit(c.direction)))
                .collect();
            implied.sort_unstable_by_key(|&(column, direction, _)| (column, direction as usize));
            implied.dedup();
            propagator.undo();
            self.record(propagator, Literal::new(switch, value), &implied);
        }
        Ok(())
    }

    /// Keeps the limits that a literal implies, sorted by column, but for those in its cliques.
    fn record(
        &mut self,
        propagator: &Propagator,
        cause: Literal,
        implied: &[(usize, Direction, f64)],
    ) {
        let mut known = vec![false; implied.len()];
        for member in self.cliques_of(cause).flat_map(|clique| self.clique(clique)) {
            if let Ok(position) = implied.binary_search_by_key(&member.column(), |item| item.0) {
                known[position] = true;
            }
        }
        let (switch, bounds) = (cause.column(), propagator.bounds());
        for (&(column, direction, limit), _) in implied.iter().zip(known).filter(|pair| !pair.1) {
            let mut limits = [bounds[column].limit(direction); 2];
            if propagator.is_binary(column) {
                self.add_clique([cause, Literal::new(column, direction)]);
            } else if limits[0].is_finite() {
                limits[cause.direction() as usize] = limit;
                let bound = VariableBound { column, direction, switch, offset: 0.0, slope: 0.0 };
                self.variable_bounds.push(bound.through(bounds[switch].lower, limits));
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
fn room(bounds: &[Interval], row: &Row<'_>, side: Direction, except: &[usize]) -> f64 {
    let limit = row.sides().limit(side);
    let (mut room, mut magnitude) = (limit, 0.0);
    for &(column, value) in row.terms.iter().filter(|t| t.1 != 0.0 && !except.contains(&t.0)) {
        let term = value.abs() * bounds[column].limit(side.times(value).opposite());
        room += term;
        magnitude += term.abs() + room.abs();
    }
    room + LAST_DIGIT * magnitude
}
