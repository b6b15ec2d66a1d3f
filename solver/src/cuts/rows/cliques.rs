//! Clique cuts: of literals that exclude each other pairwise, at most one holds.
//!
//! Cliques grow greedily among the fractional literals, then take in literals at zero.

use std::cmp::Reverse;

use super::generator::Generator;
use super::implications::{Implications, Literal};
use super::round::Round;
use crate::numerics::interval::Side;
use crate::numerics::tolerance::FEASIBILITY;

/// The most literals in the graph that is searched; the heaviest are kept.
const MOST_LITERALS: usize = 512;

/// How far a clique's weight must exceed one.
const LEAST_VIOLATION: f64 = 1e-2;

/// Members of cliques that one round may visit to extend its cuts.
const EXTENSION_EFFORT: usize = 300_000;

/// A set of positions among the heaviest literals.
#[derive(Clone, Copy, Default)]
struct Bits([u64; MOST_LITERALS / 64]);

impl Bits {
    fn insert(&mut self, position: usize) {
        self.0[position / 64] |= 1 << (position % 64);
    }

    fn remove(&mut self, position: usize) {
        self.0[position / 64] &= !(1 << (position % 64));
    }

    fn combine(&mut self, other: &Bits, operation: impl Fn(u64, u64) -> u64) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own = operation(*own, other));
    }

    fn first(&self) -> Option<usize> {
        let word = self.0.iter().position(|&word| word != 0)?;
        Some(64 * word + self.0[word].trailing_zeros() as usize)
    }
}

pub(super) fn separate(implications: &Implications, generator: &mut Generator<'_>) {
    let round = generator.round;
    let literals = heaviest_literals(implications, round);
    let neighbours = adjacency(implications, &literals);
    let mut extender =
        Extender { implications, marks: Vec::new(), stamp: 0, budget: EXTENSION_EFFORT };
    let mut used = vec![false; literals.len()];
    for seed in 0..literals.len() {
        if used[seed] {
            continue;
        }
        let (mut clique, mut candidates) = (vec![seed], neighbours[seed]);
        while let Some(next) = candidates.first() {
            clique.push(next);
            candidates.combine(&neighbours[next], |a, b| a & b);
        }
        if clique.iter().map(|&k| literals[k].1).sum::<f64>() > 1.0 + LEAST_VIOLATION {
            clique.iter().for_each(|&k| used[k] = true);
            let mut members: Vec<Literal> = clique.iter().map(|&k| literals[k].0).collect();
            extender.extend(&mut members, round);
            offer(&members, generator);
        }
    }
}

/// Fractional literals that are in some clique, with their values, the heaviest first.
fn heaviest_literals(implications: &Implications, round: &Round<'_>) -> Vec<(Literal, f64)> {
    let mut literals = Vec::new();
    for (column, variable) in round.variables[..round.columns].iter().enumerate() {
        for direction in Side::BOTH {
            let literal = Literal::new(column, direction);
            if variable.is_binary()
                && variable.freedom() > FEASIBILITY
                && implications.cliques_of(literal).next().is_some()
            {
                literals.push((literal, 1.0 - variable.distances[direction as usize]));
            }
        }
    }
    literals.sort_by_key(|&(literal, value)| (Reverse(value.to_bits()), literal));
    literals.truncate(MOST_LITERALS);
    literals
}

fn adjacency(implications: &Implications, literals: &[(Literal, f64)]) -> Vec<Bits> {
    let mut slots =
        vec![u32::MAX; if literals.is_empty() { 0 } else { implications.clique_count() }];
    let mut members: Vec<Bits> = Vec::new();
    for (position, &(literal, _)) in literals.iter().enumerate() {
        for clique in implications.cliques_of(literal) {
            if slots[clique] == u32::MAX {
                slots[clique] = members.len() as u32;
                members.push(Bits::default());
            }
            members[slots[clique] as usize].insert(position);
        }
    }
    let neighbours = |(position, &(literal, _)): (usize, &(Literal, f64))| {
        let mut bits = Bits::default();
        for clique in implications.cliques_of(literal) {
            bits.combine(&members[slots[clique] as usize], |a, b| a | b);
        }
        bits.remove(position);
        bits
    };
    literals.iter().enumerate().map(neighbours).collect()
}

struct Extender<'a> {
    implications: &'a Implications,
    /// Per literal, the stamp of the last literal that it was found to be a neighbour of.
    marks: Vec<u32>,
    stamp: u32,
    budget: usize,
}

impl Extender<'_> {
    fn extend(&mut self, members: &mut Vec<Literal>, round: &Round<'_>) {
        if self.budget == 0 {
            return;
        }
        self.marks.resize(2 * round.columns, 0);
        let cliques = self.implications.cliques_of(members[0]);
        let mut candidates: Vec<Literal> =
            cliques.flat_map(|k| self.implications.clique(k)).copied().collect();
        candidates.retain(|literal| round.variables[literal.column()].is_binary());
        for &member in members.iter() {
            self.keep_neighbours(member, &mut candidates);
        }
        while let Some(member) = candidates.pop().filter(|_| self.budget > 0) {
            members.push(member);
            self.keep_neighbours(member, &mut candidates);
        }
    }

    fn keep_neighbours(&mut self, literal: Literal, candidates: &mut Vec<Literal>) {
        if candidates.is_empty() {
            return;
        }
        self.stamp += 1;
        for clique in self.implications.cliques_of(literal).map(|k| self.implications.clique(k)) {
            clique.iter().for_each(|member| self.marks[member.index()] = self.stamp);
            self.budget = self.budget.saturating_sub(clique.len());
        }
        candidates.retain(|&other| other != literal && self.marks[other.index()] == self.stamp);
    }
}

fn offer(members: &[Literal], generator: &mut Generator<'_>) {
    let variables = &generator.round.variables;
    let false_at = |literal: &Literal| {
        let direction = literal.direction();
        direction.sign() * variables[literal.column()].bounds.end(direction.opposite())
    };
    let upper = 1.0 + members.iter().map(false_at).sum::<f64>();
    generator
        .offer(members.iter().map(|literal| (literal.column(), literal.direction().sign())), upper);
}
