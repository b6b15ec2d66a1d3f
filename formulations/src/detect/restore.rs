//! Carries values between the detected model and the original one.
//!
//! A solution gives each link an activity. The auxiliary columns take the point of the structure
//! whose activities are nearest, each in units of its tolerance. That breaks the original rows least
//! and picks the right side of a jump, whatever the inputs and outputs were taken to be.

use breakline_model::{FEASIBILITY, Model, Var};

use super::link::{Link, Place};
use super::storage::Lists;
use super::structure::{Kind, Piece, Structure};

/// The share of an activity by which the checker lets a row be missed, beyond its tolerance.
const ROUNDING: f64 = 1e-12;

/// The activity that a link should have.
#[derive(Clone, Copy)]
struct Goal {
    activity: f64,
    per_tolerance: f64,
}

impl Goal {
    fn new(link: &Link, value: f64) -> Goal {
        let activity = link.offset + link.scale * value;
        // In tiny units the tolerance would not tell the sides of a jump apart.
        let unit = if link.typical > 0.0 { link.typical.min(1.0) } else { 1.0 };
        Goal { activity, per_tolerance: 1.0 / (FEASIBILITY * unit + ROUNDING * activity.abs()) }
    }

    fn gap(&self, activity: f64) -> f64 {
        (activity - self.activity) * self.per_tolerance
    }
}

/// A structure that functions have replaced.
#[derive(Clone, Debug)]
pub(super) struct Replaced {
    pub structure: Structure,
    links: Vec<Link>,
    /// Per link, the variable of the detected model that carries it.
    carriers: Vec<Var>,
    /// The structure's switch in the detected model.
    switch: Option<Var>,
    /// Per vertex, which of its columns are binary.
    binary: Lists<bool>,
}

impl Replaced {
    pub fn new(
        model: &Model,
        structure: Structure,
        links: Vec<Link>,
        carriers: Vec<Var>,
        switch: Option<Var>,
    ) -> Replaced {
        let mut binary = Lists::default();
        for vertex in structure.vertices.iter() {
            binary.push(vertex.iter().map(|entry| model.variable(entry.0).integer));
        }
        Replaced { structure, links, carriers, switch, binary }
    }

    /// Sets the auxiliary columns in `original`, where they are zero, from a solution's `values`.
    pub fn restore(&self, values: &[f64], original: &mut [f64]) {
        let structure = &self.structure;
        if self.switch.is_some_and(|switch| values[switch.index()] < 0.5) {
            structure.code_when_off.iter().for_each(|&(var, value)| original[var.index()] = value);
            return;
        }
        let target: Vec<Goal> = (self.links.iter().zip(&self.carriers))
            .map(|(link, var)| Goal::new(link, values[var.index()]))
            .collect();
        let Some((piece, shares)) = self.nearest(&target) else { return };
        let corners = structure.pieces[piece].corners();
        let mut spread: Vec<(usize, f64)> = corners.iter().copied().zip(shares).collect();
        if structure.kind == Kind::Incremental {
            // A vertex lists only what it adds to the one before.
            if let [_, middle, last] = &mut spread[..] {
                middle.1 += last.1;
            }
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
            let is_form = !matches!(link.place, Place::Shared(_));
            if is_form && link.carrier == k && values[var.index()].is_nan() {
                let switch = self.structure.switch.filter(|_| link.switched != 0.0);
                let terms = link.terms.iter().copied().chain(switch.map(|on| (on, link.switched)));
                let activity: f64 = terms.map(|(var, a)| a * start[var.index()]).sum();
                values[var.index()] = (activity - link.offset) / link.scale;
            }
        }
    }

    /// The piece nearest to `target`, and the weights of its corners at the nearest point.
    fn nearest(&self, target: &[Goal]) -> Option<(usize, [f64; 3])> {
        let pieces = &self.structure.pieces;
        // The distance to a piece's bounding box rules out nearly all of them.
        let mut bounds = vec![0.0; pieces.len()];
        for (link, goal) in self.links.iter().zip(target) {
            for (bound, piece) in bounds.iter_mut().zip(pieces) {
                let gaps = piece.corners().iter().map(|&corner| goal.gap(link.activity[corner]));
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
    fn nearest_in(&self, piece: &Piece, target: &[Goal]) -> (f64, [f64; 3]) {
        let corners = piece.corners();
        let gaps = |corner: usize| {
            self.links
                .iter()
                .zip(target)
                .map(move |(link, goal)| goal.gap(link.activity[corners[corner]]))
        };
        let edge = |from: usize, to: usize| {
            self.links.iter().zip(target).map(move |(link, goal)| {
                (link.activity[corners[to]] - link.activity[corners[from]]) * goal.per_tolerance
            })
        };
        let scored = |shares: [f64; 3]| {
            let gap = |(link, goal): (&Link, &Goal)| {
                goal.gap(
                    corners.iter().zip(shares).map(|(&v, share)| share * link.activity[v]).sum(),
                )
            };
            (self.links.iter().zip(target).map(|pair| gap(pair).powi(2)).sum::<f64>(), shares)
        };
        let on_edge = |a: usize, b: usize| {
            let along = |from: usize, to: usize| {
                (from, to, -dot(gaps(from), edge(from, to)) / dot(edge(from, to), edge(from, to)))
            };
            // From the nearer end, so that the small share of a far breakpoint keeps its digits.
            let forward = along(a, b);
            let (from, to, along) = if forward.2 > 0.5 { along(b, a) } else { forward };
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
