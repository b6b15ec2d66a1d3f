//! Going back to a saved basis by exchanging only the members that differ.
//!
//! If few do, the duals and values follow with one sparse solve each: the duals by what makes the
//! new members' reduced costs zero, the values by the old members' ways to their bounds.

use rustc_hash::FxHashMap;

use super::basis::{Basic, Edge};
use super::snapshot::{Anchor, Snapshot};
use super::{Place, Simplex, Stale, reduced_prices};
use crate::tolerance::PIVOT_DOUBTFUL;

const NONE: u32 = u32::MAX;
/// An exchange costs about as much as a pivot does in the factors, and wears them. A factorisation
/// costs as much as this many, and one more for so many rows.
const FEW_EXCHANGES: usize = 10;
const ROWS_PER_EXCHANGE: usize = 100;

#[derive(Clone, Copy, Debug)]
struct Wanted {
    member: Basic,
    weight: f32,
    /// Where it was saved, and where it is now, once that is known.
    home: u32,
    position: u32,
    is_new: bool,
    /// Whether the saved basis has it as a difference from the anchor.
    is_listed: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Matching {
    /// As many members as there are open positions; the others stay as they are.
    wanted: Vec<Wanted>,
    open: Vec<u32>,
    /// Per position, whether it is open and has no wanted member yet. All false between restores.
    is_free: Vec<bool>,
    /// Per block, a list through `next` of the open positions that hold its edges.
    first: Vec<u32>,
    next: Vec<u32>,
    /// The members that left, with their values.
    leavers: Vec<(Basic, f64)>,
}

impl Simplex {
    /// Goes back to a saved basis. Bounds and regions stay as they are.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        let mut matching = std::mem::take(&mut self.buffers.matching);
        matching.wanted.clear();
        matching.open.clear();
        if self.is_anchor_of(snapshot) {
            self.want_differences(snapshot, &mut matching);
            self.exchange_members(&mut matching);
            self.restore_bounds(snapshot);
        } else if let Some(whole) = snapshot.whole().filter(|whole| self.accepts(whole)) {
            self.restore_whole(&whole, &mut matching);
        }
        self.work += (40 * matching.open.len() + self.row_count() / 32) as u64;
        self.is_cold = false;
        self.buffers.matching = matching;
    }

    #[inline]
    fn want(&self, mut member: Basic, weight: f32, home: usize, is_listed: bool) -> Wanted {
        if let Basic::Edge(edge) | Basic::Ghost(edge) = &mut member {
            edge.length = self.blocks[edge.block as usize].length(edge.from, edge.to);
        }
        Wanted { member, weight, home: home as u32, position: NONE, is_new: false, is_listed }
    }

    fn want_differences(&mut self, snapshot: &Snapshot, matching: &mut Matching) {
        self.pricing.report(&mut self.journal);
        for (position, member, weight) in snapshot.differences() {
            self.journal.departed_positions.remove(position);
            matching.wanted.push(self.want(member, weight, position, true));
        }
        if let Some(anchor) = &self.anchor {
            for position in self.journal.departed_positions.iter() {
                let (member, weight) = anchor.members[position];
                matching.wanted.push(self.want(member, weight, position, false));
            }
        }
        if self.factor.is_dense() {
            // Every position is listed then, and most still hold the same member.
            let (basis, pricing) = (&mut self.basis, &mut self.pricing);
            matching.wanted.retain(|&Wanted { member, weight, home, .. }| {
                let is_there = basis.members[home as usize] == member;
                if is_there {
                    basis.states[home as usize].weight = f64::from(weight);
                    pricing.note(home as usize);
                }
                !is_there
            });
        }
        matching.open.extend(matching.wanted.iter().map(|wanted| wanted.home));
    }

    /// Restores a basis of other rows. Those it did not have get their slacks, and for each binding
    /// row that is gone another member goes; the factorisation repairs a poor choice.
    fn restore_whole(&mut self, whole: &Anchor, matching: &mut Matching) {
        let columns = self.column_count();
        let mut slacks: FxHashMap<u32, usize> =
            self.row_ids.iter().copied().zip(columns..).collect();
        let renumbered: Vec<Option<usize>> =
            whole.row_ids.iter().map(|id| slacks.remove(id)).collect();
        let variable =
            |old: usize| old.checked_sub(columns).map_or(Some(old), |row| renumbered[row]);
        let mut new_slacks: Vec<usize> = slacks.into_values().collect();
        new_slacks.sort_unstable();
        let kept = whole.members.iter().filter_map(|&(member, weight)| match member {
            Basic::Variable(old) => Some((Basic::Variable(variable(old as usize)? as u32), weight)),
            _ => Some((member, weight)),
        });
        let members =
            new_slacks.into_iter().map(|slack| (Basic::Variable(slack as u32), 1.0)).chain(kept);
        for (position, (member, weight)) in members.take(self.row_count()).enumerate() {
            matching.wanted.push(self.want(member, weight, position, false));
            matching.open.push(position as u32);
        }
        self.stale = self.stale.max(Stale::Values);
        self.exchange_members(matching);
        let places = &mut self.variables.place;
        places
            .iter_mut()
            .filter(|place| **place == Place::Upper)
            .for_each(|place| *place = Place::Lower);
        for variable in whole.at_upper.iter().filter_map(variable) {
            if places[variable] == Place::Lower {
                places[variable] = Place::Upper;
            }
        }
    }

    fn exchange_members(&mut self, matching: &mut Matching) {
        let missing = self.match_members(matching);
        let affordable = match self.factor.is_dense() {
            true => self.row_count(),
            false => FEW_EXCHANGES + self.row_count() / ROWS_PER_EXCHANGE,
        };
        if missing > affordable || self.factor.is_worn() {
            self.stale = Stale::Factor;
        } else if self.factor.is_dense()
            || self.costs_are_modified
            || 4 * matching.open.len() > self.row_count()
        {
            self.stale = self.stale.max(Stale::Values);
        }
        if self.stale == Stale::Nothing {
            self.follow_pending();
        }
        matching.leavers.clear();
        let mut spare = 0;
        for k in 0..matching.wanted.len() {
            if matching.wanted[k].position == NONE {
                let position = self.make_room(matching.wanted[k], matching, &mut spare);
                (matching.wanted[k].position, matching.wanted[k].is_new) = (position as u32, true);
                matching.is_free[position] = false;
                matching
                    .leavers
                    .push((self.basis.members[position], self.basis.states[position].value));
            }
        }
        if self.stale == Stale::Nothing && missing > 0 {
            self.follow_exchanges(matching);
        }
        self.install_wanted(matching);
    }

    /// Finds the wanted members whose columns are in the basis. Returns the number of the others.
    fn match_members(&self, matching: &mut Matching) -> usize {
        let Matching { wanted, open, is_free, first, next, .. } = matching;
        is_free.resize(self.row_count(), false);
        next.resize(self.row_count(), NONE);
        first.resize(self.blocks.len(), NONE);
        let block_at = |&position: &u32| match self.basis.members[position as usize] {
            Basic::Edge(edge) | Basic::Ghost(edge) => Some((position, edge.block as usize)),
            Basic::Variable(_) => None,
        };
        open.iter().for_each(|&position| is_free[position as usize] = true);
        for (position, block) in open.iter().filter_map(block_at) {
            next[position as usize] = std::mem::replace(&mut first[block], position);
        }
        let mut missing = 0;
        for Wanted { member, position, .. } in wanted {
            match *member {
                Basic::Variable(variable)
                    if self.variables.place[variable as usize] == Place::Basic =>
                {
                    *position = self.variables.home[variable as usize];
                }
                Basic::Variable(_) => {}
                Basic::Edge(edge) | Basic::Ghost(edge) => {
                    // A singular basis can hold one edge twice, and each needs a position of its own.
                    *position = first[edge.block as usize];
                    while *position != NONE
                        && (self.edge_at(*position) != edge || !is_free[*position as usize])
                    {
                        *position = next[*position as usize];
                    }
                }
            }
            match is_free.get_mut(*position as usize) {
                Some(is_free) => *is_free = false,
                None => missing += 1,
            }
        }
        open.iter().filter_map(block_at).for_each(|(_, block)| first[block] = NONE);
        missing
    }

    /// Chooses a free position for a new member, and updates the factors if they are to last. No
    /// open position before `spare` is free.
    fn make_room(&mut self, wanted: Wanted, matching: &Matching, spare: &mut usize) -> usize {
        const HOME_ADVANTAGE: f64 = 10.0;
        let home = wanted.home as usize;
        if self.stale != Stale::Factor {
            self.solve_entering(wanted.member);
            let free = self.buffers.column.entries().filter(|entry| matching.is_free[entry.0]);
            let appeal = |&(position, entry): &(usize, f64)| {
                entry.abs() * if position == home { HOME_ADVANTAGE } else { 1.0 }
            };
            let safe = free.filter(|entry| entry.1.abs() > 1e3 * PIVOT_DOUBTFUL);
            if let Some((position, _)) = safe.max_by(|a, b| appeal(a).total_cmp(&appeal(b))) {
                self.factor.inverse_row(position, &mut self.buffers.inverse_row);
                self.factor.update(position, &self.buffers.column, &self.buffers.inverse_row, None);
                return position;
            }
            self.stale = Stale::Factor;
        }
        if matching.is_free[home] {
            return home;
        }
        while !matching.is_free[matching.open[*spare] as usize] {
            *spare += 1;
        }
        matching.open[*spare] as usize
    }

    fn reduced_cost_of(&self, member: Basic) -> f64 {
        match member {
            Basic::Variable(variable) => self.variables.reduced[variable as usize],
            Basic::Edge(edge) | Basic::Ghost(edge) => {
                let (block, prices) = (
                    &self.blocks[edge.block as usize],
                    reduced_prices(&self.variables, &self.duals),
                );
                (block.price_of(edge.to, prices) - block.price_of(edge.from, prices)) / edge.length
            }
        }
    }

    /// Brings the duals up to the new factors, and leaves the point where it is but for the edges
    /// that have left. Whatever has a new reduced cost is placed again before the next pivot.
    fn follow_exchanges(&mut self, matching: &Matching) {
        self.buffers.spare.clear();
        for wanted in matching.wanted.iter().filter(|wanted| wanted.is_new) {
            let reduced = self.reduced_cost_of(wanted.member);
            self.buffers.spare.push(wanted.position as usize, reduced);
            self.basis.states[wanted.position as usize].value = match wanted.member {
                Basic::Variable(variable) => self.variables.value[variable as usize],
                _ => 0.0,
            };
        }
        self.factor.solve_transposed(&mut self.buffers.spare);
        let (variables, columns) = (&mut self.variables, self.columns.count());
        self.buffers.round += 1;
        let mut reprice = |block: u32| {
            if std::mem::replace(&mut self.buffers.visited[block as usize], self.buffers.round)
                != self.buffers.round
            {
                self.changed_blocks.push(block);
            }
        };
        for (row, change) in self.buffers.spare.entries() {
            self.duals[row] += change;
            self.proof.note_row(row);
            self.blocks_of_row.slices(row).0.iter().copied().for_each(&mut reprice);
            for (variable, entry) in self.rows.line(row).chain([(columns + row, 1.0)]) {
                variables.reduced[variable] -= change * entry;
                match variables.place[variable] {
                    Place::Coordinate => reprice(variables.home[variable]),
                    Place::Basic | Place::Fixed => {}
                    _ => self.unplaced.push(variable as u32),
                }
            }
            self.work += 10 * self.rows.length(row) as u64;
        }
        for &(member, value) in &matching.leavers {
            match member {
                Basic::Variable(variable) => {
                    self.variables.value[variable as usize] = value;
                    self.unplaced.push(variable);
                }
                Basic::Edge(edge) | Basic::Ghost(edge) => {
                    self.objective -= value * self.reduced_cost_of(member);
                    let block = &self.blocks[edge.block as usize];
                    block.add_edge(
                        edge.from,
                        edge.to,
                        -value / edge.length,
                        &self.columns,
                        &mut self.pending,
                    );
                }
            }
        }
    }

    fn install_wanted(&mut self, matching: &Matching) {
        for &position in &matching.open {
            self.release(position as usize);
        }
        for wanted in &matching.wanted {
            let position = wanted.position as usize;
            if let Basic::Edge(edge) = wanted.member {
                self.adopt_key(edge);
            }
            self.install(position, wanted.member);
            self.basis.states[position].weight = f64::from(wanted.weight);
        }
        if self.factor.is_dense() {
            return;
        }
        // Pricing would take these positions for new departures if it met them later.
        self.pricing.steepest(&self.basis.states, &mut self.journal);
        let (departed, Some(anchor)) = (&mut self.journal.departed_positions, &self.anchor) else {
            return;
        };
        for wanted in matching.wanted.iter().filter(|wanted| !wanted.is_listed) {
            if anchor.members[wanted.position as usize].0 == wanted.member {
                departed.remove(wanted.position as usize);
            }
        }
    }

    /// Makes the start of an edge its block's key; its slot is found when the block is next settled.
    fn adopt_key(&mut self, edge: Edge) {
        let block = &self.blocks[edge.block as usize];
        if self.stale == Stale::Nothing {
            let prices = reduced_prices(&self.variables, &self.duals);
            self.objective += block.price_of(edge.from, prices) - block.price_of(block.key, prices);
            block.add_edge(block.key, edge.from, 1.0, &self.columns, &mut self.pending);
            self.changed_blocks.push(edge.block);
        }
        self.blocks[edge.block as usize].adopt_key(edge.from);
    }

    /// Puts the nonbasic variables back at the bounds where they stood.
    fn restore_bounds(&mut self, snapshot: &Snapshot) {
        let Some(anchor) =
            self.anchor.as_ref().filter(|_| self.has_plain_columns || self.has_ranged_rows)
        else {
            return;
        };
        let places = &mut self.variables.place;
        let mut send = |variable: usize, is_upper: bool| {
            let place = if is_upper { Place::Upper } else { Place::Lower };
            if matches!(places[variable], Place::Lower | Place::Upper)
                && std::mem::replace(&mut places[variable], place) != place
            {
                self.unplaced.push(variable as u32);
            }
        };
        for variable in self.journal.departed_variables.iter() {
            send(variable, anchor.at_upper.contains(variable));
        }
        for variable in snapshot.flipped().iter().map(|&variable| variable as usize) {
            send(variable, !anchor.at_upper.contains(variable));
            self.journal.departed_variables.insert(variable);
        }
    }
}
