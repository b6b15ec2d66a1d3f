//! The program with its blocks written out, and the way back from a basis of that.
//!
//! A block stands at its first candidate, plus a share of the edge to each of the others. A row sums
//! the shares and the first point's to one; a single edge needs only a bound. An edge's column is a
//! sum of the coordinates' columns, unless those are long: then the block is *linked*, its
//! coordinates are free columns, and a row for each ties it to the edges.

use std::borrow::Cow;
use std::ops::Range;

use super::basis::{Basic, Edge};
use super::{Limits, Place, Simplex, Stale, add_variable};
use crate::SparseVector;
use crate::block::{Block, HullCache};
use crate::interior::{DENSE_COLUMN, Effort, StandardForm, Standing, complete_basis};
use crate::tolerance::ZERO;

/// What a column of the standard form stands for.
#[derive(Clone, Copy)]
enum Source {
    Variable(usize),
    Point(u32),
    Coordinate,
}

/// A block's first candidate, and the columns of its points.
struct Hull {
    block: usize,
    origin: u32,
    columns: Range<usize>,
}

pub struct Explicit {
    pub form: StandardForm,
    sources: Vec<Source>,
    hulls: Vec<Hull>,
}

impl Explicit {
    pub fn new(simplex: &Simplex) -> Explicit {
        let (variables, rows) = (&simplex.variables, simplex.row_count());
        let mut explicit =
            Explicit { form: StandardForm::default(), sources: Vec::new(), hulls: Vec::new() };
        (explicit.form.sides, explicit.form.leaders) = (vec![0.0; rows], vec![0..0; rows]);
        let (mut entries, mut equations) = (SparseVector::new(rows), Vec::new());
        for variable in 0..variables.cost.len() {
            let bounds = [variables.lower[variable], variables.upper[variable]];
            if variables.place[variable] == Place::Coordinate {
                continue;
            }
            entries.clear();
            add_variable(&simplex.columns, variable, 1.0, &mut entries);
            if bounds[0] < bounds[1] {
                explicit.add_variable(simplex, variable, &entries, bounds);
            } else {
                explicit.fix(entries.entries(), bounds[0]);
                equations.extend(Some(variable).filter(|&slack| slack >= simplex.column_count()));
            }
        }
        // The crossover takes the columns in order, and is quickest with the long ones last.
        let (mut cache, mut blocks) =
            (HullCache::default(), Vec::from_iter(0..simplex.blocks.len()));
        blocks.sort_by_cached_key(|&index| height(simplex, &simplex.blocks[index]) > DENSE_COLUMN);
        for index in blocks {
            let mut block = Cow::Borrowed(&simplex.blocks[index]);
            if block.is_stale | block.is_loose {
                block.to_mut().list_candidates(index, &mut cache);
            }
            explicit.add_block(simplex, index, &block, &mut entries);
        }
        explicit.form.movable = explicit.sources.len();
        for slack in equations {
            entries.clear();
            add_variable(&simplex.columns, slack, 1.0, &mut entries);
            explicit.add_variable(simplex, slack, &entries, [0.0; 2]);
        }
        let form = &mut explicit.form;
        form.rows.transpose_from(&form.columns, form.sides.len());
        explicit
    }

    fn fix(&mut self, entries: impl Iterator<Item = (usize, f64)>, value: f64) {
        entries.for_each(|(row, entry)| self.form.sides[row] -= entry * value);
    }

    /// Ends the column whose entries have been pushed.
    fn finish_column(&mut self, source: Source, cost: f64, [lower, upper]: [f64; 2]) {
        self.form.columns.finish_line();
        self.form.cost.push(cost);
        self.form.lower.push(lower);
        self.form.upper.push(upper);
        self.sources.push(source);
    }

    /// Adds a row that is led by the next `leaders` columns.
    fn add_row(&mut self, side: f64, leaders: usize) -> usize {
        self.form.sides.push(side);
        self.form.leaders.push(self.sources.len()..self.sources.len() + leaders);
        self.form.sides.len() - 1
    }

    fn add_variable(
        &mut self,
        simplex: &Simplex,
        variable: usize,
        entries: &SparseVector,
        bounds: [f64; 2],
    ) {
        if let Some(row) = variable.checked_sub(simplex.column_count()) {
            self.form.leaders[row] = self.sources.len()..self.sources.len() + 1;
        }
        entries.entries().for_each(|(row, entry)| self.form.columns.push(row, entry));
        self.finish_column(
            Source::Variable(variable),
            simplex.variables.true_cost[variable],
            bounds,
        );
    }

    fn add_block(
        &mut self,
        simplex: &Simplex,
        index: usize,
        block: &Block,
        entries: &mut SparseVector,
    ) {
        let candidates: Vec<u32> = block.candidates().map(|candidate| candidate.1).collect();
        let (points, origin) = (&block.points, candidates[0]);
        let coordinates = || points.columns().iter().copied().enumerate();
        for (which, column) in coordinates() {
            self.fix(simplex.columns.line(column), points.coordinate(which)[origin as usize]);
        }
        self.fix(block.point_entries(origin), 1.0);
        let links = match is_worth_linking(height(simplex, block), candidates.len()) {
            true => self.add_links(simplex, block),
            false => Vec::new(),
        };
        let (first, is_one_edge) = (self.sources.len(), candidates.len() <= 2);
        let sum = (!is_one_edge).then(|| self.add_row(block.extent, candidates.len()));
        for &point in &candidates[usize::from(is_one_edge)..] {
            let length = block.length(origin, point).max(block.extent);
            let rise = |which: usize| {
                let values = points.coordinate(which);
                (values[point as usize] - values[origin as usize]) / length
            };
            entries.clear();
            if links.is_empty() {
                block.add_edge(origin, point, 1.0 / length, &simplex.columns, entries);
            } else {
                let pairs = block.point_entries(origin).zip(block.point_entries(point));
                pairs.for_each(|((row, old), (_, new))| entries.add(row, (new - old) / length));
            }
            let ties = links.iter().map(|&(which, row, norm)| (row, norm * rise(which)));
            for (row, entry) in entries.entries().chain(ties).filter(|entry| entry.1.abs() > ZERO) {
                self.form.columns.push(row, entry);
            }
            sum.inspect(|&row| self.form.columns.push(row, block.extent / length));
            let costs =
                coordinates().map(|(which, k)| simplex.variables.true_cost[k] * rise(which));
            let upper = if is_one_edge { length } else { f64::INFINITY };
            self.finish_column(Source::Point(point), costs.sum(), [0.0, upper]);
        }
        self.hulls.push(Hull { block: index, origin, columns: first..self.sources.len() });
    }

    /// Per coordinate that is in a row: its number, its own new row, and its unit there.
    fn add_links(&mut self, simplex: &Simplex, block: &Block) -> Vec<(usize, usize, f64)> {
        let mut links = Vec::new();
        for (which, &column) in block.points.columns().iter().enumerate() {
            let entries = simplex.columns.line(column);
            let norm = entries.clone().fold(0.0, |most, entry| entry.1.abs().max(most));
            if norm > 0.0 {
                let link = self.add_row(0.0, 1);
                entries.for_each(|(row, entry)| self.form.columns.push(row, entry / norm));
                self.form.columns.push(link, -1.0);
                self.finish_column(Source::Coordinate, 0.0, [f64::NEG_INFINITY, f64::INFINITY]);
                links.push((which, link, norm));
            }
        }
        links
    }
}

/// The entries of a block's coordinates.
fn height(simplex: &Simplex, block: &Block) -> usize {
    block.points.columns().iter().map(|&column| simplex.columns.length(column)).sum()
}

/// A column costs the normal equations the square of its length.
fn is_worth_linking(height: usize, candidates: usize) -> bool {
    const SHORT: usize = 8;
    candidates > 2 && height > SHORT && height * candidates > 2 * DENSE_COLUMN
}

impl Simplex {
    /// Takes a basis at or near the vertex `values`, for the next solve to start from. `is_basic` has
    /// what is known of it, per column and then per row.
    ///
    /// # Panics
    /// If the program has blocks.
    pub fn start_at(&mut self, values: &[f64], is_basic: &[Option<bool>], limits: Limits<'_>) {
        assert!(self.blocks.is_empty(), "values do not tell the points of a block");
        let (explicit, mut effort) = (Explicit::new(self), Effort::new(limits.should_stop));
        let mut scaled: Vec<f64> =
            values.iter().zip(&self.variables.scale).map(|(x, unit)| x / unit).collect();
        for row in 0..self.row_count() {
            scaled.push(-self.rows.dot(row, &scaled));
        }
        let variable = |column: usize| match explicit.sources[column] {
            Source::Variable(variable) => variable,
            _ => unreachable!("there are no blocks"),
        };
        let form = &explicit.form;
        let value = |k: usize| scaled[variable(k)].max(form.lower[k]).min(form.upper[k]);
        let values = (0..form.cost.len()).map(value).collect();
        if let Some(standings) =
            complete_basis(form, values, |k| is_basic[variable(k)], &mut effort)
        {
            self.adopt_basis(&explicit, &standings);
        }
        self.work += effort.work;
    }

    /// Whether a column is in the basis.
    pub fn is_basic(&self, column: usize) -> bool {
        self.variables.place[column] == Place::Basic
    }

    /// Takes over a basis of the explicit form. The factorisation repairs whatever it lacks.
    pub(super) fn adopt_basis(&mut self, explicit: &Explicit, standings: &[Standing]) {
        (0..self.row_count()).for_each(|position| self.release(position));
        let mut members = Vec::with_capacity(self.row_count());
        for (&source, standing) in explicit.sources.iter().zip(standings) {
            let Source::Variable(variable) = source else { continue };
            match standing {
                Standing::Basic(_) => members.push(Basic::Variable(variable as u32)),
                Standing::Lower => self.variables.place[variable] = Place::Lower,
                Standing::Upper => self.variables.place[variable] = Place::Upper,
            }
        }
        for &Hull { block: index, origin, ref columns } in &explicit.hulls {
            let point = |column: usize| match explicit.sources[column] {
                Source::Point(point) => point,
                _ => unreachable!("a hull's columns are its points"),
            };
            let basics = columns.clone().filter_map(|column| match standings[column] {
                Standing::Basic(share) => Some((point(column), share)),
                _ => None,
            });
            let key = match standings[columns.clone()] {
                [Standing::Upper] => point(columns.start),
                [_] => origin,
                _ => basics.clone().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(origin, |it| it.0),
            };
            let block = &mut self.blocks[index];
            block.adopt_key(key);
            members.extend(basics.filter(|basic| basic.0 != key).map(|(to, _)| {
                Basic::Edge(Edge {
                    block: index as u32,
                    from: key,
                    to,
                    length: block.length(key, to),
                })
            }));
        }
        self.adopt_members(members);
    }

    /// Fills the positions, which have all been released, with these members and then with slacks.
    pub(super) fn adopt_members(&mut self, mut members: Vec<Basic>) {
        members.truncate(self.row_count());
        members.iter().enumerate().for_each(|(position, &member)| self.install(position, member));
        let mut slacks = self.column_count()..self.variables.cost.len();
        for position in members.len()..self.row_count() {
            let spare = slacks.find(|&slack| self.variables.place[slack] != Place::Basic);
            self.install(position, Basic::Variable(spare.expect("each row has a slack") as u32));
        }
        self.basis.states.iter_mut().for_each(|state| state.weight = 1.0);
        self.restore_costs();
        (self.stale, self.is_cold) = (Stale::Factor, false);
    }
}
