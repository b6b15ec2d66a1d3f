//! Which input of each grid is to lie on a breakpoint, so that the smooth problem is the true one there.

use super::smooth::{Point, Smooth};
use crate::disjoint::DisjointSets;
use crate::index::{Id, Per, RowId, VariableId};
use crate::numerics::tolerance::ZERO;

/// An input that is pinned to breakpoints: a flow, where the other input is a share or a quality.
pub struct Pin {
    pub variable: VariableId,
    /// The other inputs of its grids.
    pub partners: Vec<VariableId>,
    /// The pins that partners join it to have the same number.
    pub bundle: usize,
}

pub struct Pins {
    pub all: Vec<Pin>,
    /// Per input of grids, the breakpoints that all of them have.
    breakpoints: Per<VariableId, Option<Vec<f64>>>,
    place: Per<VariableId, Option<usize>>,
}

impl Pins {
    pub fn new(smooth: &Smooth) -> Pins {
        let (problem, count) = (&smooth.problem, smooth.columns.len());
        let grids = || problem.blocks.iter().filter(|block| !block.is_curve());
        let mut breakpoints: Per<VariableId, Option<Vec<f64>>> = Per::filled(count, None);
        // A variable's even index stands for its side of the bundle, and the odd one for the other.
        let mut sides = DisjointSets::new(2 * count);
        for grid in grids() {
            let inputs = smooth.inputs(grid);
            let [a, b] = inputs.map(|input| 2 * input.index());
            sides.join([a, b + 1].into_iter());
            sides.join([a + 1, b].into_iter());
            for (axis, input) in inputs.into_iter().enumerate() {
                let xs = grid.axis(axis);
                breakpoints[input].get_or_insert_with(|| xs.to_vec()).retain(|x| xs.contains(x));
            }
        }
        let sides: Vec<usize> = (0..2 * count).map(|index| sides.least(index)).collect();
        // The better side is one that can be all zero, and then one with few inputs.
        let mut faults = vec![(0, 0); 2 * count];
        for (variable, xs) in breakpoints.entries() {
            let own = &mut faults[sides[2 * variable.index()]];
            *own =
                (own.0 + usize::from(xs.as_ref().is_some_and(|xs| !xs.contains(&0.0))), own.1 + 1);
        }
        for (row, &[lower, upper]) in problem.sides.entries() {
            let mut of_terms = problem.row(row).map(|(column, _)| {
                (!smooth.is_output(column)).then(|| sides[2 * smooth.causes(column)[0].index()])
            });
            if let Some(Some(side)) = of_terms.next()
                && (lower > 0.0 || upper < 0.0)
                && of_terms.all(|other| other == Some(side))
            {
                faults[side].0 += 1;
            }
        }
        let mut pins = Pins { all: Vec::new(), breakpoints, place: Per::filled(count, None) };
        for inputs in grids().map(|grid| smooth.inputs(grid)) {
            let [first, second] = inputs.map(|input| sides[2 * input.index()]);
            let pinned = usize::from((faults[second], second) < (faults[first], first));
            let (variable, partner) = (inputs[pinned], inputs[1 - pinned]);
            let place = *pins.place[variable].get_or_insert_with(|| {
                pins.all.push(Pin { variable, partners: Vec::new(), bundle: first.min(second) });
                pins.all.len() - 1
            });
            pins.all[place].partners.push(partner);
        }
        pins
    }

    /// The breakpoints below and above an input's value, the nearer first. On one, both are that.
    pub fn around(&self, variable: VariableId, point: &Point) -> Option<[f64; 2]> {
        let (xs, x) = (self.breakpoints[variable].as_ref()?, point[variable]);
        let above = xs.partition_point(|&other| other < x).min(xs.len().checked_sub(1)?);
        let (below, above) = (xs[above.saturating_sub(1)], xs[above]);
        let [near, far] = if x - below < above - x { [below, above] } else { [above, below] };
        Some(if (x - near).abs() <= ZERO * (1.0 + above - below) { [near; 2] } else { [near, far] })
    }

    /// An input's first breakpoint beyond a value.
    pub fn beyond(&self, variable: VariableId, x: f64) -> Option<f64> {
        self.breakpoints[variable].as_ref()?.iter().copied().find(|&other| other > x + ZERO)
    }

    /// The breakpoint that an input lies on.
    pub fn under(&self, variable: VariableId, point: &Point) -> Option<f64> {
        self.around(variable, point).filter(|ends| ends[0] == ends[1]).map(|ends| ends[0])
    }

    pub fn has_exact_partners(&self, pin: &Pin, point: &Point) -> bool {
        pin.partners.iter().all(|&partner| self.under(partner, point).is_some())
    }

    /// The places of the pins that a row depends on, in order.
    pub fn of_row(&self, row: RowId, smooth: &Smooth) -> Vec<usize> {
        let causes = smooth.problem.row(row).flat_map(|(column, _)| smooth.causes(column));
        let mut places: Vec<usize> = causes.filter_map(|variable| self.place[variable]).collect();
        places.sort_unstable();
        places.dedup();
        places
    }
}
