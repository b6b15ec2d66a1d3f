//! Carries values between the detected model and the original one.
//!
//! A solution gives each link an activity. The auxiliary columns take the point of the structure
//! whose activities are nearest, which breaks the original rows least and picks the right side of a
//! jump, whatever the inputs and outputs were taken to be.

use breakline_model::{Model, Var};

use super::link::Link;
use super::storage::Lists;
use super::structure::{Kind, Piece, Structure};

/// A structure that functions have replaced.
#[derive(Clone, Debug)]
pub(super) struct Replaced {
    pub structure: Structure,
    links: Vec<Link>,
    /// Per link, the variable of the detected model that carries it.
    carriers: Vec<Var>,
    /// Per vertex, which of its columns are binary.
    binary: Lists<bool>,
}

impl Replaced {
    pub fn new(
        model: &Model,
        structure: Structure,
        links: Vec<Link>,
        carriers: Vec<Var>,
    ) -> Replaced {
        let mut binary = Lists::default();
        for vertex in structure.vertices.iter() {
            binary.push(vertex.iter().map(|entry| model.variable(entry.0).integer));
        }
        Replaced { structure, links, carriers, binary }
    }

    /// Sets the auxiliary columns in `original`, where they are zero, from a solution's `values`.
    pub fn restore(&self, values: &[f64], original: &mut [f64]) {
        let target: Vec<f64> = (self.links.iter().zip(&self.carriers))
            .map(|(link, var)| link.offset + link.scale * values[var.index()])
            .collect();
        let structure = &self.structure;
        let Some((piece, shares)) = self.nearest(&target) else { return };
        let corners = structure.pieces[piece].corners();
        let mut spread: Vec<(usize, f64)> = corners.iter().copied().zip(shares).collect();
        if structure.kind == Kind::Incremental {
            // A vertex lists only what it adds to the one before.
            spread.splice(..1, (0..=corners[0]).map(|vertex| (vertex, 1.0)));
        }
        for (vertex, share) in spread.into_iter().filter(|entry| entry.1 > 0.0) {
            for (&(var, value), &binary) in
                structure.vertices[vertex].iter().zip(&self.binary[vertex])
            {
                let slot = &mut original[var.index()];
                *slot = if binary { value } else { *slot + share * value };
            }
        }
        for &(var, value) in structure.codes.iter().nth(piece).unwrap_or_default() {
            original[var.index()] = value;
        }
    }

    /// Gives the links' variables that are unknown in `values` their values under `start`.
    pub fn map_start(&self, start: &[f64], values: &mut [f64]) {
        for (k, (link, var)) in self.links.iter().zip(&self.carriers).enumerate() {
            if link.carrier == k && values[var.index()].is_nan() {
                let activity: f64 = link.terms.iter().map(|&(var, a)| a * start[var.index()]).sum();
                values[var.index()] = (activity - link.offset) / link.scale;
            }
        }
    }

    /// The piece nearest to `target`, and the weights of its corners at the nearest point.
    fn nearest(&self, target: &[f64]) -> Option<(usize, [f64; 3])> {
        let pieces = &self.structure.pieces;
        // The distance to a piece's bounding box rules out nearly all of them.
        let mut bounds = vec![0.0; pieces.len()];
        for (link, goal) in self.links.iter().zip(target) {
            for (bound, piece) in bounds.iter_mut().zip(pieces) {
                let gaps = piece.corners().iter().map(|&corner| link.activity[corner] - goal);
                let outside = |a: f64, b: f64| {
                    if a * b <= 0.0 { 0.0 } else { a.abs().min(b.abs()).copysign(a) }
                };
                *bound += gaps.reduce(outside)?.powi(2);
            }
        }
        let first = (0..pieces.len()).min_by(|&a, &b| bounds[a].total_cmp(&bounds[b]))?;
        let mut best = (first, self.nearest_in(&pieces[first], target));
        for (position, piece) in pieces.iter().enumerate() {
            if bounds[position] < best.1.0 {
                let fit = self.nearest_in(piece, target);
                if fit.0 < best.1.0 {
                    best = (position, fit);
                }
            }
        }
        Some((best.0, best.1.1))
    }

    /// The squared distance from `target` to the piece, and the weights of its corners there.
    fn nearest_in(&self, piece: &Piece, target: &[f64]) -> (f64, [f64; 3]) {
        let corners = piece.corners();
        let gaps = |corner: usize| {
            self.links
                .iter()
                .zip(target)
                .map(move |(link, goal)| link.activity[corners[corner]] - goal)
        };
        let edge = |from: usize, to: usize| gaps(to).zip(gaps(from)).map(|(to, from)| to - from);
        let scored = |shares: [f64; 3]| {
            let gap = |(link, goal): (&Link, &f64)| {
                corners
                    .iter()
                    .zip(shares)
                    .fold(-goal, |sum, (&v, share)| sum + share * link.activity[v])
            };
            (self.links.iter().zip(target).map(|pair| gap(pair).powi(2)).sum::<f64>(), shares)
        };
        let on_edge = |from: usize, to: usize| {
            let along = -dot(gaps(from), edge(from, to)) / dot(edge(from, to), edge(from, to));
            let mut shares = [0.0; 3];
            shares[to] = if along > 0.0 { along.min(1.0) } else { 0.0 };
            shares[from] = 1.0 - shares[to];
            scored(shares)
        };
        if corners.len() < 3 {
            return on_edge(0, corners.len() - 1);
        }
        // Orthogonal directions keep this accurate when the rows differ widely in scale.
        let length = dot(edge(0, 1), edge(0, 1));
        let lean = dot(edge(0, 2), edge(0, 1)) / length;
        let along = -dot(gaps(0), edge(0, 1)) / length;
        let upright = || edge(0, 2).zip(edge(0, 1)).map(|(second, first)| second - lean * first);
        let rest = gaps(0).zip(edge(0, 1)).map(|(gap, first)| gap + along * first);
        let t = -dot(rest, upright()) / dot(upright(), upright());
        let s = along - lean * t;
        if s >= 0.0 && t >= 0.0 && s + t <= 1.0 {
            return scored([1.0 - (s + t), s, t]);
        }
        let closer = |a: (f64, [f64; 3]), b: (f64, [f64; 3])| if b.0 < a.0 { b } else { a };
        closer(closer(on_edge(0, 1), on_edge(0, 2)), on_edge(1, 2))
    }
}

fn dot(a: impl Iterator<Item = f64>, b: impl Iterator<Item = f64>) -> f64 {
    a.zip(b).map(|(a, b)| a * b).sum()
}
