//! A first basis for grids that share their inputs and whose hulls are tetrahedra, as products' are.
//!
//! Each such block is tied to the shared inputs by rows, and must follow their every move with pivots
//! of its own even while its output stays at zero. Written as its four facets, McCormick's rows, it
//! costs nothing until one binds. The two programs have the same vertices, so that one is solved, and
//! its basis is translated: a corner is basic where the opposite facet is slack.

use super::basis::{Basic, Edge};
use super::{Limits, Place, Simplex};
use crate::{Points, Program, Row};

/// With fewer ties, the blocks do as well.
const LEAST_TIES: usize = 100;
/// A point may lie outside by this share of a height, as rounded data do. The simplex then goes on.
const BULGE: f64 = 1e-4;

/// A grid's corners, each with its weight as `constant + slopes . coordinates`.
struct Tetrahedron {
    corners: [u32; 4],
    weights: [(f64, [f64; 3]); 4],
}

/// What says that a corner's weight is not negative.
#[derive(Clone, Copy)]
enum Facet {
    Row(usize),
    Bound(usize, Place),
}

impl Tetrahedron {
    fn of(points: &Points) -> Option<Tetrahedron> {
        let (count, width) = (points.count(), points.width());
        (width > 1 && count > width && points.columns().len() == 3).then_some(())?;
        let corners = [0, width - 1, count - width, count - 1];
        let at = |point: usize| [0, 1, 2].map(|which| points.coordinate(which)[point]);
        let minus = |a: [f64; 3], b: [f64; 3]| [0, 1, 2].map(|k| a[k] - b[k]);
        let weights = [0, 1, 2, 3].map(|apex| {
            let [top, base, a, b] = [0, 1, 2, 3].map(|k| at(corners[(apex + k) % 4]));
            let (a, b) = (minus(a, base), minus(b, base));
            let normal = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i]);
            let slopes = normal.map(|entry| entry / dot(normal, minus(top, base)));
            (-dot(slopes, base), slopes)
        });
        let is_inside = |point: usize| {
            let is_weight = |weight: f64| (-BULGE..=1.0 + BULGE).contains(&weight);
            weights.iter().all(|&(constant, slopes)| is_weight(constant + dot(slopes, at(point))))
        };
        let corners = corners.map(|corner| corner as u32);
        (0..count).all(is_inside).then_some(Tetrahedron { corners, weights })
    }
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The program with facets for tetrahedra, and without their ties. Its columns are the same.
struct Faceted {
    program: Program,
    /// The original's index of each row before the facets, and of each block.
    rows: Vec<usize>,
    blocks: Vec<usize>,
    /// Per tetrahedron, its block, corners and facets.
    shapes: Vec<(usize, [u32; 4], [Facet; 4])>,
    /// Per column, whether it is a tetrahedron's coordinate.
    is_inner: Vec<bool>,
}

impl Faceted {
    fn of(whole: &Program, is_lone: impl Fn(usize) -> bool) -> Option<Faceted> {
        let shapes: Vec<_> = whole.blocks.iter().map(|points| Tetrahedron::of(points)).collect();
        shapes.iter().any(Option::is_some).then_some(())?;
        let (mut program, count) =
            (Program { rows: Vec::new(), blocks: Vec::new(), ..whole.clone() }, whole.cost.len());
        let (mut is_inner, mut blocks) = (vec![false; count], Vec::new());
        for (index, (points, shape)) in whole.blocks.iter().zip(&shapes).enumerate() {
            if shape.is_none() {
                program.blocks.push(points.clone());
                blocks.push(index);
                continue;
            }
            for (which, &column) in points.columns().iter().enumerate() {
                (program.lower[column], program.upper[column]) = points.range(which);
                is_inner[column] = true;
            }
        }
        let (mut stand_in, mut rows) = (Vec::from_iter(0..count), Vec::new());
        for (index, row) in whole.rows.iter().enumerate() {
            row.point_terms.is_empty().then_some(())?;
            if let [(shared, 1.0), (copy, -1.0)] = row.terms[..]
                && [row.lower, row.upper, whole.cost[copy]] == [0.0; 3]
                && is_inner[copy]
                && is_lone(copy)
            {
                (stand_in[copy], program.lower[copy], program.upper[copy]) = (shared, 0.0, 0.0);
            } else {
                program.rows.push(row.clone());
                rows.push(index);
            }
        }
        (whole.rows.len() - rows.len() >= LEAST_TIES).then_some(())?;
        let mut faceted = Faceted { program, rows, blocks, shapes: Vec::new(), is_inner };
        for (index, shape) in shapes.iter().enumerate() {
            let (Some(shape), own) = (shape, whole.blocks[index].columns()) else { continue };
            let columns = [0, 1, 2].map(|which| stand_in[own[which]]);
            (columns[0] != columns[1] && !columns[..2].contains(&columns[2])).then_some(())?;
            let facets = shape.weights.map(|(constant, slopes)| match slopes {
                [0.0, 0.0, up] if columns[2] == own[2] => {
                    Facet::Bound(own[2], if up > 0.0 { Place::Lower } else { Place::Upper })
                }
                _ => {
                    let terms = columns.into_iter().zip(slopes).collect();
                    faceted.program.rows.push(Row::new(terms, -constant, f64::INFINITY));
                    Facet::Row(faceted.program.rows.len() - 1)
                }
            });
            faceted.shapes.push((index, shape.corners, facets));
        }
        Some(faceted)
    }

    /// Bounds that are no facets help the long steps, but must not end up binding.
    fn solve(&self, limits: Limits<'_>) -> Simplex {
        const LOOSENING: f64 = 0.01;
        let (mut simplex, program) = (Simplex::new(&self.program), &self.program);
        simplex.solve(limits);
        let mut facet_of = vec![None; self.is_inner.len()];
        for facet in self.shapes.iter().flat_map(|shape| shape.2) {
            if let Facet::Bound(column, place) = facet {
                facet_of[column] = Some(place);
            }
        }
        for column in (0..facet_of.len()).filter(|&column| self.is_inner[column]) {
            let (lower, upper) = (program.lower[column], program.upper[column]);
            let room = |place| {
                if facet_of[column] == Some(place) { 0.0 } else { LOOSENING * (upper - lower) }
            };
            simplex.set_bounds(column, lower - room(Place::Lower), upper + room(Place::Upper));
        }
        simplex.solve(limits);
        simplex
    }
}

impl Simplex {
    /// Finds a better first basis than the slacks', if many grids of its `program` are products of
    /// shared inputs. Returns whether they are. No row may have been added.
    pub fn start_from_facets(&mut self, program: &Program, limits: Limits<'_>) -> bool {
        let Some(faceted) = Faceted::of(program, |column| self.columns.length(column) == 1) else {
            return false;
        };
        let solved = faceted.solve(limits);
        (self.work, self.pivots) = (self.work + solved.work(), self.pivots + solved.pivots);
        let (columns, places) = (self.column_count(), &solved.variables.place);
        let own = |variable: usize| match variable.checked_sub(columns) {
            Some(row) => faceted.rows.get(row).map(|row| columns + row),
            None => (!faceted.is_inner[variable]).then_some(variable),
        };
        (0..self.row_count()).for_each(|position| self.release(position));
        let mut members = Vec::with_capacity(self.row_count());
        for (variable, &place) in places.iter().enumerate() {
            match (own(variable), place) {
                (Some(own), Place::Basic) => members.push(Basic::Variable(own as u32)),
                (Some(own), Place::Upper) => self.variables.place[own] = place,
                _ => {}
            }
        }
        let mut adopt = |index: usize, key: u32, others: &mut dyn Iterator<Item = u32>| {
            let block = &mut self.blocks[index];
            block.adopt_key(key);
            let edge =
                |to| Edge { block: index as u32, from: key, to, length: block.length(key, to) };
            members.extend(others.map(edge).map(Basic::Edge));
        };
        for (&index, block) in faceted.blocks.iter().zip(&solved.blocks) {
            adopt(index, block.key, &mut block.basics.iter().map(|&at| solved.edge_at(at).to));
        }
        for &(index, corners, facets) in &faceted.shapes {
            let is_slack = |&k: &usize| match facets[k] {
                Facet::Row(row) => places[columns + row] == Place::Basic,
                Facet::Bound(column, place) => places[column] != place,
            };
            let mut used = (0..4).filter(is_slack).map(|k| corners[k]);
            adopt(index, used.next().unwrap_or(0), &mut used);
        }
        self.adopt_members(members);
        true
    }
}
