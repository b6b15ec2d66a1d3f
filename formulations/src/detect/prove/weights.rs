//! Weights that sum to one or to a switch, restricted by SOS2 sets and by *selectors*: integer columns that appear
//! only beside the weights and each other.
//!
//! No particular code is looked for. The supports that the selectors allow are derived from the
//! rows, which covers Log, LogIB, DLog, both zig-zags and any triangle selection at once.

use breakline_model::{Row, Var};
use rustc_hash::FxHashMap;

use super::faces::{Inequality, System, UNORDERED};
use super::{Prover, exactly, unit};
use crate::detect::index::{is_binary, is_equation, nearly_equal, sides, spans, terms};
use crate::detect::noise::noise;
use crate::detect::storage::Lists;
use crate::detect::structure::{Kind, Piece, Structure};

/// The selecting rows are stored densely; this many entries are allowed per nonzero.
const DENSE_PER_NONZERO: usize = 32;
/// Sets that may touch the weights; a grid needs two.
const MOST_SETS: usize = 4;

/// The columns of one proof. In [`Prover::columns`], live weights are numbered first, then
/// selectors; weights fixed at zero have the number [`DEAD`].
#[derive(Default)]
pub(super) struct Cast {
    switch: Option<Var>,
    /// Each live weight with the value at which it stands for one.
    weights: Vec<(Var, f64)>,
    /// That value for each copy, which has the number of its weight.
    pub copies: FxHashMap<Var, f64>,
    selectors: Vec<Var>,
    /// Per set, each weight's place in it.
    orders: Vec<Vec<u32>>,
    /// A weight's number, and the value that it gives to a copy or to a set member that sums it.
    pub summed: Vec<(usize, (Var, f64))>,
}

pub(super) const DEAD: usize = u32::MAX as usize - 1;

impl Cast {
    /// The value at which a column with this number stands for one, if it is a live weight.
    pub fn unit(&self, var: Var, number: usize) -> Option<f64> {
        let &(weight, unit) = self.weights.get(number)?;
        if weight == var { Some(unit) } else { self.copies.get(&var).copied() }
    }
}

impl Prover<'_> {
    pub(super) fn prove_weights(&mut self, seed: usize, switch: Option<Var>) -> Option<Structure> {
        let mut structure = Structure { switch, ..Structure::new(Kind::Coded) };
        let mut cast = Cast { switch, ..Cast::default() };
        self.cast_weights(seed, &mut cast, &mut structure)?;
        self.cast_sets(&mut cast, &mut structure)?;
        self.cast_copies(&mut cast, &mut structure);
        let selecting = self.cast_selectors(&mut cast)?;
        if cast.selectors.is_empty() && cast.orders.is_empty() {
            return None;
        }
        if self.convex_combination(&cast, &selecting, &mut structure).is_none() {
            self.enumerate(&cast, &selecting, &mut structure)?;
        }
        if switch.is_some() {
            structure.code_when_off = self.code_when_off(&cast, &selecting, &structure)?;
        }
        structure.rows.extend(selecting);
        structure.columns.extend(&cast.selectors);
        cast.summed.sort_by_key(|entry| entry.0);
        let mut summed = cast.summed.into_iter().peekable();
        for (number, &weight) in cast.weights.iter().enumerate() {
            let sums = std::iter::from_fn(|| Some(summed.next_if(|entry| entry.0 == number)?.1));
            structure.vertices.push([weight].into_iter().chain(sums));
        }
        Some(structure)
    }

    /// Numbers the weights, and counts them in each row.
    fn cast_weights(
        &mut self,
        seed: usize,
        cast: &mut Cast,
        structure: &mut Structure,
    ) -> Option<()> {
        let row = self.index.row(seed);
        let total = row.upper - self.index.coefficient(seed, cast.switch);
        for (var, coefficient) in terms(row).filter(|term| Some(term.0) != structure.switch) {
            self.index.attempt(var).then_some(())?;
            let live = self.index.variable(var).upper != 0.0;
            self.columns.set(var.index(), if live { cast.weights.len() } else { DEAD });
            if live {
                cast.weights.push((var, unit(self.index.model, (var, coefficient), total)?));
            }
            self.count_in_rows(var);
            structure.columns.push(var);
        }
        structure.rows.push(seed);
        Some(())
    }

    pub(super) fn count_in_rows(&mut self, var: Var) {
        for &(row, _) in self.index.entries(var) {
            self.rows.increment(row);
        }
    }

    /// Takes over the sets whose members are weights or sums of weights. A weight must be in no
    /// other set.
    fn cast_sets(&mut self, cast: &mut Cast, structure: &mut Structure) -> Option<()> {
        let distinct = |mut sets: Vec<usize>| {
            sets.sort_unstable();
            sets.dedup();
            sets
        };
        let direct =
            distinct(structure.columns.iter().filter_map(|&var| self.index.set(var)).collect());
        let sums = self.rows.marked().iter().filter_map(|&row| self.sum_defined_by(row));
        let sets = sums.filter_map(|(sum, _)| self.index.set(sum)).chain(direct.iter().copied());
        let sets = Some(distinct(sets.collect())).filter(|sets| sets.len() <= MOST_SETS)?;
        for set in sets {
            if self.cast_set(set, cast, structure).is_none() && direct.contains(&set) {
                return None;
            }
        }
        Some(())
    }

    /// The set member, with its coefficient, that `row` equates to some weights and that has no
    /// other use.
    fn sum_defined_by(&self, row: usize) -> Option<(Var, f64)> {
        let data = self.index.row(row);
        let one_more = self.rows.get(row)? + 1 == self.index.census(row).total();
        (one_more && is_equation(data) && data.upper == 0.0).then_some(())?;
        terms(data).find(|term| self.columns.get(term.0.index()).is_none()).filter(|&(sum, _)| {
            self.index.set(sum).is_some()
                && self.index.is_available(sum)
                && self.index.entries(sum).len() == 1
        })
    }

    /// Changes nothing unless it succeeds.
    fn cast_set(&self, set: usize, cast: &mut Cast, structure: &mut Structure) -> Option<()> {
        let mut places = vec![UNORDERED; cast.weights.len()];
        let mut place = |weight: usize, at: usize| {
            (std::mem::replace(&mut places[weight], at as u32) == UNORDERED).then_some(())
        };
        let (mut summed, mut sums, mut rows) = (Vec::new(), Vec::new(), Vec::new());
        for (at, &member) in self.index.model.sets[set].members.iter().enumerate() {
            let variable = self.index.variable(member);
            match (self.columns.get(member.index()), self.index.entries(member)) {
                (Some(DEAD), _) => {}
                (Some(weight), _) => place(weight, at)?,
                (None, []) if variable.lower == 0.0 && variable.upper == 0.0 => {
                    self.index.is_available(member).then(|| sums.push(member))?;
                }
                (None, &[(row, _)]) => {
                    let (_, own) = self.sum_defined_by(row).filter(|sum| sum.0 == member)?;
                    spans(variable, 0.0).then_some(())?;
                    for (weight, coefficient) in self.weight_terms(cast, row) {
                        let value = -coefficient / own;
                        (value > 0.0 && spans(variable, value)).then_some(())?;
                        place(weight, at)?;
                        summed.push((weight, (member, value)));
                    }
                    sums.push(member);
                    rows.push(row);
                }
                (None, _) => return None,
            }
        }
        cast.orders.push(places);
        cast.summed.extend(summed);
        structure.columns.extend(sums);
        structure.rows.extend(rows);
        structure.sets.push(set);
        structure.kind = Kind::Sos2;
        Some(())
    }

    /// A row's coefficients on the live weights, by number, as if the weights summed to one.
    fn weight_terms(&self, cast: &Cast, row: usize) -> impl Iterator<Item = (usize, f64)> {
        terms(self.index.row(row)).filter_map(|(var, coefficient)| {
            let number = self.columns.get(var.index())?;
            Some((number, coefficient * cast.unit(var, number)?))
        })
    }

    /// A row's sides with the switch at one, as [`sides`] gives them.
    fn sides_when_on(&self, cast: &Cast, row: usize) -> impl Iterator<Item = (f64, f64)> {
        let switched = self.index.coefficient(row, cast.switch);
        sides(self.index.row(row)).map(move |(sign, limit)| (sign, limit - sign * switched))
    }

    /// How many columns a row holds besides the switch.
    fn width(&self, cast: &Cast, row: usize) -> usize {
        self.index.census(row).total()
            - usize::from(self.index.coefficient(row, cast.switch) != 0.0)
    }

    /// Values of the selectors that their rows allow while the switch and the weights are zero:
    /// none but zeros, or else those of the first piece.
    fn code_when_off(
        &self,
        cast: &Cast,
        rows: &[usize],
        structure: &Structure,
    ) -> Option<Vec<(Var, f64)>> {
        let is_allowed = |code: &&[(Var, f64)]| {
            let values: FxHashMap<Var, f64> = code.iter().copied().collect();
            let value = |var: Var| values.get(&var).copied().unwrap_or(0.0);
            let holds = |row: &Row| {
                (row.lower..=row.upper).contains(&terms(row).map(|(var, a)| a * value(var)).sum())
            };
            let is_in_bounds = |&var: &Var| {
                let variable = self.index.variable(var);
                (variable.lower..=variable.upper).contains(&value(var))
            };
            rows.iter().all(|&row| holds(self.index.row(row)))
                && cast.selectors.iter().all(is_in_bounds)
        };
        let codes = [&[][..]].into_iter().chain(structure.codes.iter().take(1));
        codes.into_iter().find(is_allowed).map(<[_]>::to_vec)
    }

    /// A row's coefficients on the selectors, by position in [`Cast::selectors`].
    fn selector_terms(&self, cast: &Cast, row: usize) -> impl Iterator<Item = (usize, f64)> {
        terms(self.index.row(row)).filter_map(|(var, coefficient)| {
            let number = self.columns.get(var.index()).filter(|&number| number != DEAD)?;
            Some((number.checked_sub(cast.weights.len())?, coefficient))
        })
    }

    /// Numbers the selectors and gives their rows.
    fn cast_selectors(&mut self, cast: &mut Cast) -> Option<Vec<usize>> {
        let mut candidates = Vec::new();
        for &row in self.rows.marked() {
            let (census, data) = (self.index.census(row), self.index.row(row));
            if census.integer > 0 && self.rows.get(row) == Some(census.continuous) {
                // A general integer that equals a form of the weights is an input or an output.
                candidates.extend(terms(data).map(|term| term.0).filter(|&var| {
                    let variable = self.index.variable(var);
                    let selects = variable.integer && (!is_equation(data) || is_binary(variable));
                    selects && self.index.cost(var) == 0.0 && Some(var) != cast.switch
                }));
            }
        }
        candidates.sort_unstable();
        candidates.dedup();
        candidates.retain(|&var| self.index.attempt(var));
        candidates.iter().for_each(|&var| self.count_in_rows(var));
        let is_closed = |row: usize| self.rows.get(row) == Some(self.width(cast, row));
        candidates.retain(|&var| self.index.entries(var).iter().all(|entry| is_closed(entry.0)));

        let mut rows = Vec::new();
        for (position, &var) in candidates.iter().enumerate() {
            self.columns.set(var.index(), cast.weights.len() + position);
            rows.extend(self.index.entries(var).iter().map(|entry| entry.0));
        }
        rows.sort_unstable();
        rows.dedup();
        cast.selectors = candidates;
        let mut columns = rows.iter().flat_map(|&row| terms(self.index.row(row)));
        let is_cast =
            |var: Var| self.columns.get(var.index()).is_some() || Some(var) == cast.switch;
        columns.all(|(var, _)| is_cast(var)).then_some(rows)
    }

    /// One selector per piece, and rows that each hold a weight at zero unless one of their
    /// selectors is set. Changes nothing unless it succeeds.
    fn convex_combination(
        &self,
        cast: &Cast,
        rows: &[usize],
        structure: &mut Structure,
    ) -> Option<()> {
        let choice = rows.iter().copied().find(|&row| self.allows_one_selector(cast, row))?;
        let mut limited = vec![false; cast.weights.len()];
        let mut allowed = Vec::new();
        for &row in rows.iter().filter(|&&row| row != choice) {
            let [(weight, coefficient)] = exactly(self.weight_terms(cast, row))?;
            let [(sign, limit)] = exactly(self.sides_when_on(cast, row))?;
            let full = sign * coefficient;
            let first = !std::mem::replace(&mut limited[weight], true);
            (first && limit == 0.0 && full > 0.0).then_some(())?;
            for (piece, room) in self.selector_terms(cast, row) {
                (-sign * room >= full - noise(full)).then(|| allowed.push((piece, weight)))?;
            }
        }
        // A weight with no row of its own belongs to every piece.
        let everywhere: Vec<usize> =
            (0..limited.len()).filter(|&weight| !limited[weight]).collect();
        let allowed = Lists::grouped(cast.selectors.len(), allowed.iter().copied());
        let pieces = allowed.iter().map(|own| Piece::new(own.iter().chain(&everywhere).copied()));
        structure.pieces = pieces.collect::<Option<_>>().filter(|_| cast.orders.is_empty())?;
        for &selector in &cast.selectors {
            structure.codes.push([(selector, 1.0)]);
        }
        structure.kind = Kind::ConvexCombination;
        Some(())
    }

    /// Whether the row holds just the selectors, all binary, and allows any one but no two.
    fn allows_one_selector(&self, cast: &Cast, row: usize) -> bool {
        let Some((_, first)) = self.selector_terms(cast, row).next() else { return false };
        let is_option = |&(k, b): &(usize, f64)| {
            is_binary(self.index.variable(cast.selectors[k])) && nearly_equal(first, b)
        };
        let is_tight = |(sign, limit): (f64, f64)| nearly_equal(sign * first, limit);
        self.width(cast, row) == cast.selectors.len()
            && self.selector_terms(cast, row).filter(is_option).count() == cast.selectors.len()
            && self.sides_when_on(cast, row).any(|side| side.0 * first > 0.0 && is_tight(side))
            && self.sides_when_on(cast, row).all(|side| is_tight(side) || side.0 * first < side.1)
    }

    /// Finds the pieces by a search over the selectors and sets.
    fn enumerate(&mut self, cast: &Cast, rows: &[usize], structure: &mut Structure) -> Option<()> {
        let system = self.system(cast, rows)?;
        if self.enumerated.as_ref().is_none_or(|known| known.0 != system) {
            let faces = system.faces(self.is_stopped);
            self.enumerated = Some((system, faces));
        }
        let faces = self.enumerated.as_ref()?.1.as_ref()?;
        structure.pieces = faces.pieces.clone();
        for code in faces.codes.iter() {
            structure.codes.push(cast.selectors.iter().copied().zip(code.iter().copied()));
        }
        Some(())
    }

    fn system(&self, cast: &Cast, rows: &[usize]) -> Option<System> {
        let width = cast.weights.len();
        let nonzeros: usize = rows.iter().map(|&row| self.index.census(row).total()).sum();
        (rows.len() * width.max(cast.selectors.len()) <= DENSE_PER_NONZERO * nonzeros)
            .then_some(())?;
        let mut inequalities = Vec::with_capacity(rows.len());
        for &row in rows {
            for (sign, limit) in self.sides_when_on(cast, row) {
                let mut weights = vec![0.0; width];
                self.weight_terms(cast, row).for_each(|(weight, a)| weights[weight] += sign * a);
                let integers = self.selector_terms(cast, row).map(|(k, b)| (k, sign * b));
                inequalities.push(Inequality::new(weights, integers.collect(), limit)?);
            }
        }
        let variables = cast.selectors.iter().map(|&var| self.index.variable(var));
        let bounds = variables.map(|variable| [variable.lower.ceil(), variable.upper.floor()]);
        Some(System { width, bounds: bounds.collect(), inequalities, orders: cast.orders.clone() })
    }
}
