//! Carries bounds through functions, and drops those that decide nothing.
//!
//! An output's working bounds include the range of its graph, so that rows can use it. The reduced
//! model states only what the graph does not imply.

use breakline_model::Function;

use super::graph::{self, Box3};
use super::presolver::{Halt, Presolver, Reducing, judge};
use crate::numerics::interval::{Interval, Side};
use crate::numerics::tolerance::{FEASIBILITY, LAST_DIGIT, SAME, ZERO};

impl Presolver<'_> {
    /// Clips the inputs to their domains, before any row is loaded. This counts as no edit.
    pub(super) fn confine_inputs(&mut self) -> Reducing {
        let edits = self.edits;
        for function in &self.model.functions {
            for (axis, input) in function.inputs().iter().enumerate() {
                let (lower, upper) = function.shape.domain(axis);
                let (column, domain) = (input.index(), Interval { lower, upper });
                if !domain.contains(self.columns[column].bounds) {
                    judge(-self.columns[column].bounds.intersection(domain).width(), FEASIBILITY)?;
                    self.tighten(column, domain, 0.0)?;
                }
                self.columns[column].is_input = true;
            }
        }
        self.edits = edits;
        Ok(())
    }

    /// Moves bounds that miss a breakpoint by no more than their error onto it, so that no sliver of
    /// a piece is left and no end of a jump is lost. Failing that, a short number is as good.
    pub(super) fn snap_to_breakpoints(
        &self,
        column: usize,
        bounds: Interval,
        noise: f64,
    ) -> Interval {
        let mut ends = [bounds.lower, bounds.upper];
        for function in self.uses.column(column).filter_map(|e| self.model.functions.get(e.row)) {
            let axes = function.inputs().iter().enumerate();
            for (axis, _) in axes.filter(|(_, input)| input.index() == column) {
                let points = function.shape.breakpoints(axis);
                for end in ends.iter_mut().filter(|end| end.is_finite()) {
                    let near =
                        Interval::point(*end).widened(noise.min(ZERO) + LAST_DIGIT * end.abs());
                    let next = points.get(points.partition_point(|&point| point < near.lower));
                    let short = f64::from(*end as f32);
                    let mut targets = next.copied().into_iter().chain([short]);
                    *end = targets
                        .find(|&point| near.contains(Interval::point(point)))
                        .unwrap_or(*end);
                }
            }
        }
        Interval { lower: ends[0], upper: ends[1] }
    }

    pub(super) fn reduce_function(&mut self, index: usize) -> Reducing {
        let function = &self.model.functions[index];
        let output = function.output.index();
        let state = &self.columns[output];
        let alone = self.uses.column_len(output) == 1
            && self.matrix.column_len(output) == 0
            && !state.integer;
        let fixed = function.inputs().iter().all(|x| self.columns[x.index()].bounds.is_point());
        let (unused, bounded) = (alone && state.cost == 0.0, state.bounds != Interval::ALL);
        if unused && bounded {
            self.work += function.shape.point_count();
        }
        if unused && self.needed_bounds(function) == Interval::ALL {
            self.history.evaluate(function);
            self.remove_structure(index);
            self.retire_column(output);
        } else if fixed || !alone || bounded {
            self.propagate_function(index, function)?;
            if fixed {
                self.drop_decided(index, function)?;
            }
        }
        Ok(())
    }

    fn window(&self, function: &Function, output: Interval) -> Box3 {
        let input = |axis: usize| {
            function.inputs().get(axis).map_or(Interval::ALL, |x| self.columns[x.index()].bounds)
        };
        [input(0), input(1), output]
    }

    /// The outputs over the inputs' bounds.
    fn range(&self, function: &Function) -> Option<Interval> {
        graph::enclose(&function.shape, self.window(function, Interval::ALL), 0.0).map(|b| b[2])
    }

    /// The output's bounds, without those that the graph implies.
    pub(super) fn needed_bounds(&self, function: &Function) -> Interval {
        let mut bounds = self.columns[function.output.index()].bounds;
        if bounds == Interval::ALL {
            return bounds;
        }
        let Some(range) = self.range(function) else { return bounds };
        for direction in Side::BOTH {
            if range.limit(direction) <= bounds.limit(direction) + ZERO {
                bounds = bounds.with_limit(direction, f64::INFINITY);
            }
        }
        bounds
    }

    fn propagate_function(&mut self, index: usize, function: &Function) -> Reducing {
        let output = function.output.index();
        let wanted = self.implied_bounds(output);
        let window = self.window(function, Interval::between(wanted.lower, wanted.upper));
        let mut seen = self.scanned[index].into_iter().zip(window);
        let news = |(old, new): (Interval, Interval)| {
            old.is_empty()
                || (old != new && new.is_point())
                || Side::BOTH.into_iter().any(|way| old.gains_from(way, new.limit(way)))
        };
        if !seen.any(news) {
            return Ok(());
        }
        self.scanned[index] = window;
        self.work += function.shape.point_count();
        let margin = FEASIBILITY + SAME * window[2].magnitude();
        let Some(found) = graph::enclose(&function.shape, window, margin) else {
            let wider =
                window.map(|bounds| bounds.widened(FEASIBILITY + SAME * bounds.magnitude()));
            let near = graph::enclose(&function.shape, wider, margin).is_some();
            return Err(if near { Halt::Doubtful } else { Halt::Infeasible });
        };
        for (input, bounds) in function.inputs().iter().zip(found) {
            self.narrow_input(input.index(), bounds)?;
        }
        let Some(range) = self.range(function) else { return Ok(()) };
        self.narrow_output(function, range)
    }

    fn narrow_input(&mut self, column: usize, found: Interval) -> Reducing {
        for direction in Side::BOTH {
            let (state, limit) = (&self.columns[column], found.limit(direction));
            if state.integer || state.bounds.gains_from(direction, limit) {
                let noise = LAST_DIGIT * found.magnitude();
                self.tighten(column, Interval::ALL.with_limit(direction, limit), noise)?;
            }
        }
        Ok(())
    }

    fn narrow_output(&mut self, function: &Function, range: Interval) -> Reducing {
        let output = function.output.index();
        let noise = self.output_noise(function, range);
        let state = &self.columns[output];
        judge(-state.bounds.intersection(range).width(), f64::INFINITY)?;
        if state.is_input && !range.is_point() {
            return self.narrow_input(output, range);
        }
        // Restating the graph's range reduces nothing by itself.
        let edits = (!state.integer && !range.is_point()).then_some(self.edits);
        self.tighten(output, range, noise)?;
        self.edits = edits.unwrap_or(self.edits);
        Ok(())
    }

    /// How far the ends of the range move when the inputs' bounds do by their noise.
    fn output_noise(&self, function: &Function, range: Interval) -> f64 {
        let noise = function.inputs().iter().map(|x| self.columns[x.index()].noise).sum();
        let window = self.window(function, Interval::ALL).map(|bounds| bounds.widened(noise));
        let wider = (noise > 0.0 && range.is_point())
            .then(|| graph::enclose(&function.shape, window, 0.0))
            .flatten();
        SAME * range.magnitude() + wider.map_or(0.0, |found| found[2].width().min(FEASIBILITY))
    }

    /// Drops a function with fixed inputs, unless they sit on a jump.
    fn drop_decided(&mut self, index: usize, function: &Function) -> Reducing {
        let Some(range) = self.range(function) else { return Ok(()) };
        let (output, value) = (function.output.index(), range.lower);
        if range.width() > ZERO + SAME * range.magnitude() {
            return Ok(());
        }
        self.narrow_output(function, Interval::point(value))?;
        judge((self.columns[output].bounds.lower - value).abs(), f64::INFINITY)?;
        self.remove_structure(index);
        Ok(())
    }
}
