//! Learnt nogoods: once all atoms but one are implied, that one must fail.

use super::block;
use crate::domain::{Atom, Domain, Empty, Limit, Marks, Narrowing, Reason};
use crate::numerics::interval::Side;

/// What holds wherever an atom does not. Between continuous values and on a breakpoint the two meet.
pub fn negation(domain: &Domain, atom: Atom) -> Atom {
    let side = atom.limit.side();
    let is_apart = match atom.limit {
        Limit::Bound(column, _) => domain.problem.is_integer[column],
        Limit::End(block, ..) => domain.problem.blocks[block]
            .has_gap_after(atom.value as usize - usize::from(side == Side::Lower)),
    };
    Atom {
        limit: atom.limit.opposite(),
        value: atom.value + if is_apart { side.sign() } else { 0.0 },
    }
}

fn impose(domain: &mut Domain, Atom { limit, value }: Atom) -> Narrowing {
    match limit {
        Limit::Bound(column, side) => {
            domain.problem.block_of[column]
                .into_iter()
                .for_each(|block| domain.due.blocks.add(block));
            domain.tighten(column, side, value)
        }
        Limit::End(id, axis, side) => {
            let mut region = domain.region(id);
            (if side == Side::Lower { &mut region.first } else { &mut region.last })
                [usize::from(axis)] = value as u32;
            block::narrow(domain, id, region)
        }
    }
}

/// Looks at the nogoods that watch a limit which has moved.
pub(super) fn propagate(domain: &mut Domain, limit: Limit) -> Narrowing {
    let (mut watchers, start) = (std::mem::take(domain.nogoods.watchers(limit)), domain.work);
    let mut narrowing = Ok(());
    watchers.retain(|&nogood| {
        if narrowing.is_err() {
            return true;
        }
        let mut atoms = std::mem::take(&mut domain.nogoods.atoms[nogood as usize]);
        let (watched, mut is_kept) = (usize::from(atoms[0].limit != limit), true);
        let other = atoms.get(1 - watched).copied();
        domain.work += 8;
        if domain.implies(atoms[watched])
            && other.is_none_or(|other| !domain.implies(negation(domain, other)))
        {
            domain.work += 2 * atoms.len() as u64;
            if let Some(open) = (2..atoms.len()).find(|&k| !domain.implies(atoms[k])) {
                atoms.swap(watched, open);
                domain.nogoods.watchers(atoms[watched].limit).push(nogood);
                is_kept = false;
            } else {
                narrowing = domain.because(Reason::Nogood(nogood), |domain| {
                    impose(
                        domain,
                        negation(
                            domain,
                            other.filter(|&other| !domain.implies(other)).ok_or(Empty)?,
                        ),
                    )
                });
                domain.nogoods.note_use(nogood);
                domain.nogoods.deductions += 1;
                domain.nogoods.failures += u64::from(narrowing.is_err());
            }
        }
        domain.nogoods.atoms[nogood as usize] = atoms;
        is_kept
    });
    *domain.nogoods.watchers(limit) = watchers;
    domain.nogoods.work += domain.work - start;
    narrowing
}

pub(super) fn explain(domain: &Domain, nogood: u32, moved: Option<Limit>, marks: &mut Marks) {
    for &atom in &domain.nogoods.atoms[nogood as usize] {
        if domain.implies(atom) {
            marks.mark(domain, atom.limit);
        } else if moved.is_none() {
            marks.is_spoilt = true;
        }
    }
}
