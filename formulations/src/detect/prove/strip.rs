//! The incremental formulation of a grid: a strip of triangles, each entered at the corner where the
//! one before is left.
//!
//! A triangle has two shares that sum to at most the binary before it, or to at most one for the
//! first. A binary is at most the share of its triangle's exit. So every triangle before the last
//! one entered stands at its exit.

use breakline_model::{Row, Var};

use super::chain::Order;
use super::{Prover, exactly};
use crate::detect::index::{is_binary, nearly_equal, sides, spans, terms};
use crate::detect::structure::{Kind, Piece, Structure};

/// Two columns, each with the value at which it stands for one.
type Shares = [(Var, f64); 2];

/// The shares that a row limits to one together, when `binary`, if any, is set.
pub(super) fn shares_in(row: &Row, binary: Option<Var>) -> Option<Shares> {
    let [(sign, limit)] = exactly(sides(row))?;
    let shares: Shares = exactly(terms(row).filter(|term| Some(term.0) != binary))?;
    let room = match binary {
        Some(binary) => -sign * terms(row).find(|term| term.0 == binary && limit == 0.0)?.1,
        None => limit,
    };
    let shares = shares.map(|(var, coefficient)| (var, room / (sign * coefficient)));
    (room > 0.0 && shares.iter().all(|share| share.1 > 0.0)).then_some(shares)
}

impl Prover<'_> {
    pub(super) fn prove_strip(&mut self, first: usize) -> Option<Structure> {
        let mut structure = Structure::new(Kind::Incremental);
        let (mut row, mut binary) = (first, None);
        structure.vertices.push([]);
        loop {
            let mut shares = shares_in(self.index.row(row), binary)?;
            for (var, unit) in shares {
                let variable = self.index.variable(var);
                let fits = self.is_usable(var) && variable.lower == 0.0 && spans(variable, unit);
                (fits && self.index.attempt(var)).then(|| self.own(var, &mut structure))?;
            }
            let onward = (0..2).find_map(|exit| Some((exit, self.binary_below(shares[exit])?)));
            if let Some((0, _)) = onward {
                shares.reverse();
            }
            // Each vertex lists its difference from the one before.
            let [side, exit] = shares;
            let entered = binary.map(|binary| (binary, 1.0));
            let middle = structure.vertices.push(entered.into_iter().chain([side]));
            structure.vertices.push([(side.0, -side.1), exit]);
            structure.pieces.extend(Piece::new(middle - 1..=middle + 1));
            structure.rows.push(row);
            let Some((_, (below, order, next))) = onward else { break };
            self.index.attempt(below);
            self.own(below, &mut structure);
            structure.rows.push(order);
            (row, binary) = (next, Some(below));
        }
        binary.map(|_| structure)
    }

    /// A binary that is at most this share and has one other row, with both rows.
    fn binary_below(&self, (share, unit): (Var, f64)) -> Option<(Var, usize, usize)> {
        self.index.entries(share).iter().find_map(|&(row, _)| {
            let (below, full) = Order::of(self.index.row(row))?.below(share, unit)?;
            let &[(first, _), (second, _)] = self.index.entries(below) else { return None };
            let fits = is_binary(self.index.variable(below)) && nearly_equal(1.0, full);
            (fits && self.is_unowned(below) && self.index.cost(below) == 0.0).then_some((
                below,
                row,
                if first == row { second } else { first },
            ))
        })
    }
}
