//! Handing the program and its basis to the [`WideSimplex`], and taking them back.
//!
//! There a block is written out: a weight per candidate, a row for each coordinate, and one that
//! sums the weights. So every entry is one of the program's own doubles.

use rustc_hash::FxHashMap;

use super::basis::{Basic, Edge};
use super::{Limits, Place, Simplex, Stale, Status, load_column, reduced_prices};
use crate::block::{Mode, scan};
use crate::wide::{self, WideSimplex, WideStatus, WideVariable};

/// The share of their stated error by which the rows give way at first.
const FIRST_GIVE: f64 = 0.02;
/// A relative rise of the objective over that in doubles which is more than their rounding.
const LEAP: f64 = 1e-7;

/// What the wide program's further variables stand for.
struct Expansion {
    /// Per block, its first weight, and at the end the first ghost.
    starts: Vec<usize>,
    ghosts: Vec<Edge>,
}

fn identity(member: &Basic) -> [u32; 3] {
    match *member {
        Basic::Variable(variable) => [u32::MAX, variable, 0],
        Basic::Edge(edge) | Basic::Ghost(edge) => [edge.block, edge.from, edge.to],
    }
}

impl Simplex {
    /// Solves from the current basis in wide arithmetic. The bound is then the optimum to its last
    /// digits, and the values are the exact ones, rounded. Only `limits.cutoff` and
    /// `limits.should_stop` apply.
    pub fn solve_precisely(&mut self, limits: Limits<'_>) -> Status {
        (self.bound, self.wide_values, self.proof.ray_excess) = (f64::NEG_INFINITY, None, 0.0);
        if self.crossed_bounds > 0 {
            self.buffers.inverse_row.clear();
            return Status::Infeasible;
        }
        let in_doubles = self.objective;
        let mut status = self.solve_wide(0.0, limits);
        if status == Status::Trouble {
            self.reset();
            status = self.solve_wide(0.0, limits);
        }
        // An error in the rows can also force a far dearer solution. Then giving way undoes the rise.
        let rise = self.objective - in_doubles;
        if status == Status::Optimal
            && self.row_error > 0.0
            && rise > LEAP * (1.0 + in_doubles.abs())
        {
            status = self.solve_wide(FIRST_GIVE * self.row_error, limits);
            if status != Status::Optimal || self.objective > in_doubles + 0.5 * rise {
                status = self.solve_wide(0.0, limits);
            }
        }
        // The rows give way no more than they must, but only the last failure is a proof.
        for share in [FIRST_GIVE, 1.0] {
            if status == Status::Infeasible && self.row_error > 0.0 {
                status = self.solve_wide(share * self.row_error, limits);
            }
        }
        let is_cut_off = status == Status::Optimal && self.bound() >= limits.cutoff;
        if is_cut_off { Status::Cutoff } else { status }
    }

    /// States the error that the rows may have, if they were computed. Where wide arithmetic finds no
    /// solution, they give way by up to this.
    pub fn set_row_error(&mut self, error: f64) {
        self.row_error = error;
    }

    /// Whether the last solve ended in wide arithmetic, with a solution.
    pub fn is_precise(&self) -> bool {
        self.wide_values.is_some()
    }

    fn solve_wide(&mut self, give: f64, limits: Limits<'_>) -> Status {
        self.restore_costs();
        self.rebuild(false);
        let (mut wide, expansion) = self.expanded();
        for slack in self.column_count()..self.variables.cost.len() {
            let (variable, give) = (&mut wide.variables[slack], give / self.variables.scale[slack]);
            (variable.lower, variable.upper) = (variable.lower - give, variable.upper + give);
            variable.span += 2.0 * give;
        }
        let outcome = wide.solve(limits.should_stop);
        self.pivots += wide.pivots;
        self.work += wide.work();
        (self.stale, self.is_cold) = (Stale::Factor, false);
        let status = match outcome {
            WideStatus::Stopped => return Status::Stopped,
            WideStatus::Trouble => return Status::Trouble,
            WideStatus::Optimal => Status::Optimal,
            WideStatus::Infeasible(multipliers) => {
                let (rows, row) = (self.row_count(), &mut self.buffers.inverse_row);
                row.clear();
                let used =
                    multipliers.into_iter().take(rows).enumerate().filter(|entry| entry.1 != 0.0);
                used.for_each(|(index, multiplier)| row.push(index, multiplier));
                return Status::Infeasible;
            }
            WideStatus::Unbounded(rates) => {
                let scaled = rates.iter().zip(&self.variables.scale).take(self.column_count());
                self.ray = scaled.map(|(rate, scale)| rate * scale).collect();
                Status::Unbounded
            }
        };
        self.take_basis(&wide, &expansion);
        self.take_solution(&wide);
        if status == Status::Optimal {
            self.prove_bound(0.0);
            self.bound = self.objective.next_down();
        }
        status
    }

    fn expanded(&mut self) -> (WideSimplex, Expansion) {
        let (variables, mut wide) = (&self.variables, WideSimplex::default());
        wide.sides = vec![0.0; self.row_count()];
        let mut links = vec![None; variables.cost.len()];
        for block in &self.blocks {
            for &column in block.points.columns() {
                links[column] = Some(wide.sides.len());
                wide.sides.push(0.0);
            }
            wide.sides.push(1.0);
        }
        for (variable, link) in links.iter().enumerate() {
            let (mut lower, mut upper) = (variables.lower[variable], variables.upper[variable]);
            match variable.checked_sub(self.column_count()) {
                Some(row) => wide.columns.push_line([(row, 1.0)]),
                None => wide
                    .columns
                    .push_line(self.columns.line(variable).chain(link.map(|row| (row, 1.0)))),
            }
            let place = match variables.place[variable] {
                Place::Coordinate => {
                    (lower, upper) = (f64::NEG_INFINITY, f64::INFINITY);
                    wide::Place::Basic
                }
                Place::Basic => wide::Place::Basic,
                Place::Lower | Place::Fixed => wide::Place::Lower,
                Place::Upper => wide::Place::Upper,
                Place::Free => wide::Place::Free,
            };
            let cost = variables.true_cost[variable];
            wide.variables.push(WideVariable { cost, lower, upper, span: upper - lower, place });
        }
        let mut expansion = Expansion { starts: vec![wide.variables.len()], ghosts: Vec::new() };
        for block in &self.blocks {
            let (points, first) = (&block.points, links[block.points.columns()[0]].unwrap_or(0));
            for (_, point) in block.candidates() {
                let coordinates = (0..points.columns().len())
                    .map(|which| -points.coordinate(which)[point as usize]);
                let entries =
                    block.point_entries(point).chain((first..).zip(coordinates.chain([1.0])));
                wide.columns.push_line(entries.filter(|entry| entry.1 != 0.0));
                let is_basic = point == block.key
                    || block.basics.iter().any(|&position| self.edge_at(position).to == point);
                let place = if is_basic { wide::Place::Basic } else { wide::Place::Lower };
                wide.variables.push(WideVariable {
                    cost: 0.0,
                    lower: 0.0,
                    upper: f64::INFINITY,
                    span: 1.0,
                    place,
                });
            }
            expansion.starts.push(wide.variables.len());
        }
        for &member in &self.basis.members {
            let Basic::Ghost(edge) = member else { continue };
            load_column(&self.columns, &self.blocks, member, &mut self.buffers.column);
            wide.columns.push_line(
                self.buffers
                    .column
                    .entries()
                    .filter(|entry| entry.1.abs() > crate::tolerance::ZERO),
            );
            let cost = self.cost_of(member);
            wide.variables.push(WideVariable {
                cost,
                lower: 0.0,
                upper: 0.0,
                span: 0.0,
                place: wide::Place::Basic,
            });
            expansion.ghosts.push(edge);
        }
        (wide, expansion)
    }

    /// Each block's heaviest point becomes its key, so that no small weight is left as a difference.
    fn take_basis(&mut self, wide: &WideSimplex, expansion: &Expansion) {
        let is_basic = |index: usize| wide.variables[index].place == wide::Place::Basic;
        let mut members = Vec::with_capacity(self.row_count());
        let old = self.basis.members.clone();
        self.pricing.report(&mut self.journal);
        (0..self.row_count()).for_each(|position| self.release(position));
        for variable in 0..self.variables.cost.len() {
            match wide.variables[variable].place {
                _ if self.variables.place[variable] == Place::Coordinate => {}
                wide::Place::Basic => {
                    members.push((Basic::Variable(variable as u32), wide.values[variable].hi()))
                }
                _ if self.variables.lower[variable] >= self.variables.upper[variable] => {
                    self.put(variable, Place::Fixed)
                }
                wide::Place::Lower => self.put(variable, Place::Lower),
                wide::Place::Upper => self.put(variable, Place::Upper),
                wide::Place::Free => self.put(variable, Place::Free),
            }
        }
        for index in 0..self.blocks.len() {
            let slots = self.blocks[index].candidates().zip(expansion.starts[index]..);
            let mut used: Vec<(u32, f64)> = slots
                .filter(|entry| is_basic(entry.1))
                .map(|((slot, _), k)| (slot, wide.values[k].hi()))
                .collect();
            used.sort_by(|a, b| b.1.total_cmp(&a.1));
            self.place_key(index, used[0].0);
            for &(slot, weight) in &used[1..] {
                let member = self.edge_between(index as u32, used[0].0, slot);
                let block = &self.blocks[index];
                members.push((member, weight * block.length(block.key, block.point_in(slot))));
            }
        }
        let ghosts = expansion.ghosts.iter().zip(expansion.starts[self.blocks.len()]..);
        members.extend(
            ghosts.filter(|entry| is_basic(entry.1)).map(|(&edge, _)| (Basic::Ghost(edge), 0.0)),
        );
        // A member that stays keeps its position, and with it its weight.
        let homes: FxHashMap<[u32; 3], usize> = old.iter().map(identity).zip(0..).collect();
        let mut placed = vec![None; old.len()];
        members.retain(|&entry| {
            homes.get(&identity(&entry.0)).is_none_or(|&home| placed[home].replace(entry).is_some())
        });
        for (position, kept) in placed.into_iter().enumerate() {
            let Some((member, value)) = kept.or_else(|| members.pop()) else { continue };
            self.basis.states[position].value = value;
            if kept.is_none() {
                self.basis.states[position].weight = 1.0;
            }
            self.install(position, member);
        }
        self.pricing.fit(old.len());
        for (position, _) in
            old.iter().zip(&self.basis.members).enumerate().filter(|(_, pair)| pair.0 != pair.1)
        {
            self.pricing.note(position);
        }
    }

    fn take_solution(&mut self, wide: &WideSimplex) {
        self.duals.iter_mut().zip(&wide.duals).for_each(|(dual, wide)| *dual = wide.hi());
        let variables = &mut self.variables;
        for (variable, reduced) in variables.reduced.iter_mut().enumerate() {
            *reduced = match variables.place[variable] {
                Place::Coordinate => {
                    variables.true_cost[variable] - self.columns.dot(variable, &self.duals)
                }
                _ => wide.reduced[variable],
            };
        }
        for block in self.blocks.iter_mut().filter(|block| block.mode != Mode::Walk) {
            scan::reprice(block, reduced_prices(variables, &self.duals), &mut self.buffers.terms);
        }
        let values = wide.values.iter().zip(&variables.scale).take(self.columns.count());
        self.wide_values = Some(values.map(|(value, scale)| value.hi() * scale).collect());
        self.objective = wide.objective();
        self.proof.forget();
        self.journal.note_everything(variables.cost.len());
    }
}
