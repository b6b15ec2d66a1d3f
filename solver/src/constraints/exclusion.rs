//! The conflict graph of the sets: two columns are joined if some set keeps them apart.

use rustc_hash::FxHashMap;

use crate::index::Col;
use crate::problem::{Problem, Structure};

/// A clique is extended from the neighbours of at most this many members and candidates.
const MOST_CANDIDATES: usize = 200;

pub struct Exclusions<'a> {
    problem: &'a Problem,
    /// Per candidate, the members of the clique that it is joined to, and the last one counted.
    joined: FxHashMap<Col, (usize, Col)>,
}

impl<'a> Exclusions<'a> {
    pub fn new(problem: &'a Problem) -> Exclusions<'a> {
        Exclusions { problem, joined: FxHashMap::default() }
    }

    /// The columns that cannot be nonzero together with this one, perhaps with repeats.
    pub fn neighbours(problem: &Problem, column: Col) -> impl Iterator<Item = Col> + '_ {
        let sets = problem.structures(column).iter().filter_map(|structure| match *structure {
            Structure::Set(set) => Some(&problem.sets[set]),
            Structure::Axis(_) => None,
        });
        sets.flat_map(move |set| {
            let own = set.members.iter().position(|&member| member == column).unwrap_or(0);
            let apart =
                set.members.iter().enumerate().filter(move |(k, _)| k.abs_diff(own) > set.reach);
            apart.map(|(_, &member)| member)
        })
    }

    /// Adds to a clique, heaviest first, the columns with a weight that other sets join to all of it.
    /// Returns the effort.
    pub fn extend(&mut self, clique: &mut Vec<Col>, weight: impl Fn(Col) -> Option<f64>) -> u64 {
        let overlaps = |&member: &Col| self.problem.structures(member).len() > 1;
        if clique.len() > MOST_CANDIDATES || !clique.iter().all(overlaps) {
            return clique.len() as u64;
        }
        self.joined.clear();
        let (mut counted, mut work) = (0, 0);
        while clique.len() < MOST_CANDIDATES {
            for &member in &clique[counted..] {
                for neighbour in Self::neighbours(self.problem, member) {
                    let entry = self.joined.entry(neighbour).or_insert((0, neighbour));
                    entry.0 += usize::from(std::mem::replace(&mut entry.1, member) != member);
                    work += 10;
                }
            }
            counted = clique.len();
            let common = self.joined.iter().filter(|(_, entry)| entry.0 == counted);
            let weighted = common.filter_map(|(&column, _)| Some((weight(column)?, column)));
            let Some((_, column)) = weighted.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)))
            else {
                break;
            };
            clique.push(column);
        }
        work
    }
}
