//! A disjunction in big-M rows: picks of which one is set, each with rows that then bind.
//!
//! The rows hold two or three *shared* columns, which stay in the model, and perhaps columns that
//! are *private* to one pick. With its pick at zero, a row must either hold throughout the shared
//! columns' bounds while its private columns are zero, or have no private column. In the second
//! case it *stands*: it restricts every other alternative too.

use breakline_model::Var;
use smallvec::SmallVec;

use super::Prover;
use super::envelope::{Envelope, Segment};
use super::region::{Extent, HalfSpace, MOST_COLUMNS, Rough, corners};
use crate::detect::index::{sides, spans, terms};
use crate::detect::noise::noise;
use crate::detect::structure::{Kind, Piece, Shared, Structure};

/// Two inputs and an output.
const MOST_SHARED: usize = 3;
/// Every alternative meets every standing row, so only this many may stand.
const MOST_STANDING: usize = 512;
/// Rows of a shared column that are searched for a missing half of an equation, per pick.
const ROWS_PER_PICK: usize = 32;

/// In the coordinates of the shared columns, followed by the private ones.
struct Alternative {
    /// With its value when it is set.
    pick: (Var, f64),
    private: SmallVec<[Var; 3]>,
    binding: Vec<HalfSpace>,
}

struct Disjunction {
    shared: SmallVec<[Var; MOST_SHARED]>,
    alternatives: Vec<Alternative>,
    standing: Vec<HalfSpace>,
}

impl Prover<'_> {
    /// `row` sums the picks to one. They are binaries, or the members of the SOS1 set `set`.
    pub(super) fn prove_big_m(&mut self, row: usize, set: Option<usize>) -> Option<Structure> {
        let mut structure = Structure::new(Kind::BigM);
        let mut disjunction = self.disjunction(row, set, &mut structure)?;
        structure.shared = (disjunction.shared.iter())
            .map(|&column| Shared { column, side: 0.0, values: Vec::new(), sizes: Vec::new() })
            .collect();
        match self.one_sided(&disjunction) {
            Some((output, side)) => {
                self.add_envelope(&disjunction, output, side, &mut structure)?
            }
            None => {
                // Such a row may as well be the user's own, which cuts pieces short.
                let bare = structure.clone();
                if self.add_simplices(&disjunction, &mut structure).is_none() {
                    structure = bare;
                    self.add_bounding_rows(&mut disjunction);
                    self.add_simplices(&disjunction, &mut structure)?;
                }
            }
        }
        structure.rows.push(row);
        structure.sets.extend(set);
        Some(structure)
    }

    fn disjunction(
        &mut self,
        choice: usize,
        set: Option<usize>,
        structure: &mut Structure,
    ) -> Option<Disjunction> {
        let sum = self.index.row(choice);
        let unit = |coefficient: f64| if set.is_some() { sum.upper / coefficient } else { 1.0 };
        let picks: Vec<(Var, f64)> = terms(sum).map(|(pick, a)| (pick, unit(a))).collect();
        for &(pick, _) in &picks {
            let is_free = match set {
                Some(set) => self.index.attempt_in_sos1(pick, set),
                None => self.index.attempt(pick),
            };
            (is_free && self.index.cost(pick) == 0.0).then_some(())?;
        }
        let mut found =
            Disjunction { shared: SmallVec::new(), alternatives: Vec::new(), standing: Vec::new() };
        for (number, &(pick, unit)) in picks.iter().enumerate() {
            self.columns.set(pick.index(), number);
            for &(row, _) in self.index.entries(pick).iter().filter(|entry| entry.0 != choice) {
                let is_short = self.index.census(row).total() <= MOST_COLUMNS + 1;
                let is_plain = self.index.row(row).condition.is_none();
                (is_short && is_plain && self.rows.get(row).is_none()).then_some(())?;
                self.rows.set(row, number);
                structure.rows.push(row);
            }
            let private = self.sort_columns(pick, number, &mut found.shared)?;
            structure.columns.extend([pick].iter().chain(&private));
            found.alternatives.push(Alternative {
                pick: (pick, unit),
                private,
                binding: Vec::new(),
            });
        }
        (found.shared.len() >= 2).then_some(())?;
        for alternative in &mut found.alternatives {
            self.read_rows(alternative, choice, &found.shared, &mut found.standing)?;
        }
        self.add_plain_rows(&mut found);
        (found.standing.len() <= MOST_STANDING).then_some(found)
    }

    /// Gives the columns that only this pick's rows hold, and adds the others to `shared`.
    fn sort_columns(
        &self,
        pick: Var,
        number: usize,
        shared: &mut SmallVec<[Var; MOST_SHARED]>,
    ) -> Option<SmallVec<[Var; 3]>> {
        let is_own = |row: usize| self.rows.get(row) == Some(number);
        let rows = self.index.entries(pick).iter().filter(|entry| is_own(entry.0));
        let mut private = SmallVec::new();
        for (var, _) in rows.flat_map(|entry| terms(self.index.row(entry.0))) {
            if var == pick || shared.contains(&var) || private.contains(&var) {
                continue;
            }
            let is_private = self.is_usable(var)
                && self.index.cost(var) == 0.0
                && spans(self.index.variable(var), 0.0)
                && self.index.entries(var).iter().all(|entry| is_own(entry.0));
            if is_private {
                (private.len() + MOST_SHARED < MOST_COLUMNS).then(|| private.push(var))?;
            } else {
                let can_stay = !self.index.is_auxiliary(var)
                    && self.columns.get(var.index()).is_none()
                    && !self.index.variable(var).semicontinuous;
                (can_stay && shared.len() < MOST_SHARED).then(|| shared.push(var))?;
            }
        }
        Some(private)
    }

    /// The sides of a row on these columns, with `pick` at `value`; `None` if it holds any other.
    fn half_spaces<'c>(
        &self,
        row: usize,
        columns: impl Iterator<Item = &'c Var> + Clone,
        pick: Option<(Var, f64)>,
    ) -> Option<SmallVec<[HalfSpace; 2]>> {
        let (row, mut activity) = (self.index.row(row), HalfSpace::default());
        for (var, coefficient) in terms(row) {
            match pick.filter(|pick| pick.0 == var) {
                Some((_, value)) => activity.constant = Rough::exact(coefficient * value),
                None => activity.normal[columns.clone().position(|&own| own == var)?] = coefficient,
            }
        }
        let side = |(sign, limit): (f64, f64)| {
            let space = activity.times(sign);
            HalfSpace { constant: space.constant.plus(-1.0, Rough::exact(limit)), ..space }
        };
        Some(sides(row).map(side).collect())
    }

    fn read_rows(
        &self,
        alternative: &mut Alternative,
        choice: usize,
        shared: &[Var],
        standing: &mut Vec<HalfSpace>,
    ) -> Option<()> {
        let Alternative { pick: (pick, unit), private, binding } = alternative;
        for &(row, _) in self.index.entries(*pick).iter().filter(|entry| entry.0 != choice) {
            let at =
                |value| self.half_spaces(row, shared.iter().chain(&*private), Some((*pick, value)));
            for (off, on) in at(0.0)?.into_iter().zip(at(*unit)?) {
                binding.push(on);
                if !self.holds_throughout(&off, shared) {
                    // It must hold for its own alternative too, and so be a relaxation of it.
                    let relaxes = off.constant.value <= on.constant.value;
                    let is_shared = off.normal[shared.len()..].iter().all(|&a| a == 0.0);
                    (relaxes && is_shared).then(|| standing.push(off))?;
                }
            }
        }
        (binding.len() <= 4 * MOST_COLUMNS).then_some(())
    }

    fn holds_throughout(&self, space: &HalfSpace, shared: &[Var]) -> bool {
        let present = space.normal.iter().zip(shared).filter(|term| *term.0 != 0.0);
        let most = present.fold(space.constant, |sum, (&a, &var)| {
            let variable = self.index.variable(var);
            sum.plus(a, Rough::exact(if a > 0.0 { variable.upper } else { variable.lower }))
        });
        most.value.is_finite() && most.value <= noise(most.size)
    }

    /// A row that needs no M has no pick, and may be half of an alternative's equation. Rows on just
    /// two shared columns therefore stand. They also stay in the model.
    fn add_plain_rows(&self, found: &mut Disjunction) {
        let [first, second] = found.shared[..] else { return };
        let [first, second] = [first, second].map(|var| self.index.entries(var));
        let shorter = if first.len() < second.len() { first } else { second };
        for &(row, _) in shorter.iter().take(ROWS_PER_PICK * found.alternatives.len()) {
            if self.index.census(row).total() == 2 && self.index.row(row).condition.is_none() {
                found
                    .standing
                    .extend(self.half_spaces(row, found.shared.iter(), None).into_iter().flatten());
            }
        }
    }

    /// The same for rows on one shared column: the half of a level piece's equation that needs no M.
    fn add_bounding_rows(&self, found: &mut Disjunction) {
        let searched = ROWS_PER_PICK * found.alternatives.len();
        let entries =
            found.shared.iter().flat_map(|&var| self.index.entries(var).iter().take(searched));
        let is_bound = |&row: &usize| {
            self.index.census(row).total() == 1 && self.index.row(row).condition.is_none()
        };
        let rows = entries.map(|entry| entry.0).filter(is_bound).take(2 * MOST_SHARED);
        let spaces = rows.filter_map(|row| self.half_spaces(row, found.shared.iter(), None));
        found.standing.extend(spaces.flatten());
    }

    fn add_simplices(&self, found: &Disjunction, structure: &mut Structure) -> Option<()> {
        for Alternative { pick, private, binding } in &found.alternatives {
            (!(self.is_stopped)()).then_some(())?;
            let columns = found.shared.iter().chain(private);
            let columns: Vec<_> =
                columns.map(|&var| Extent::of(self.index.variable(var))).collect();
            let first = structure.vertices.len();
            for corner in corners(&columns, binding, &found.standing)? {
                let own = private.iter().zip(&corner[found.shared.len()..]);
                let own = own.map(|(&var, at)| (var, at.value));
                add_vertex(structure, [*pick].into_iter().chain(own), &corner);
            }
            structure.pieces.extend(Piece::new(first..structure.vertices.len()));
        }
        Some(())
    }

    /// Of two columns, one that all rows bound from below (1) or all from above (-1).
    fn one_sided(&self, found: &Disjunction) -> Option<(usize, f64)> {
        let is_plane = found.alternatives.iter().all(|alternative| alternative.private.is_empty());
        (is_plane && found.shared.len() == 2).then_some(())?;
        let binding = found.alternatives.iter().flat_map(|alternative| &alternative.binding);
        let spaces = binding.chain(&found.standing);
        let is_bounded = |which: usize| {
            let variable = self.index.variable(found.shared[which]);
            (variable.upper - variable.lower).is_finite()
        };
        let fits = |&(output, side): &(usize, f64)| {
            let on_input = spaces.clone().filter(|space| space.normal[output] == 0.0).count();
            (on_input > 0 || is_bounded(1 - output))
                && spaces.clone().all(|space| side * space.normal[output] <= 0.0)
        };
        // Where all lines slope one way, either fits. An input tends to have bounds, an output a cost.
        let likeness = |fit: &(usize, f64)| {
            (is_bounded(1 - fit.0), self.index.cost(found.shared[fit.0]) != 0.0)
        };
        [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)].into_iter().filter(fits).max_by_key(likeness)
    }

    /// Each alternative keeps the output on one side of a convex or concave function over an
    /// interval, so their union keeps it on that side of the envelope.
    fn add_envelope(
        &self,
        found: &Disjunction,
        output: usize,
        side: f64,
        structure: &mut Structure,
    ) -> Option<()> {
        let (input, mut envelope) = (1 - output, Envelope::default());
        let variable = self.index.variable(found.shared[input]);
        for (number, alternative) in found.alternatives.iter().enumerate() {
            let spaces = || alternative.binding.iter().chain(&found.standing);
            let mut ends = [variable.lower, variable.upper];
            for space in spaces().filter(|space| space.normal[output] == 0.0) {
                let (a, root) = (space.normal[input], -space.constant.value / space.normal[input]);
                (a != 0.0).then_some(())?;
                ends = if a < 0.0 {
                    [ends[0].max(root), ends[1]]
                } else {
                    [ends[0], ends[1].min(root)]
                };
            }
            if ends[0] - ends[1] > noise(ends[0].abs()) {
                continue;
            }
            let mut own = Envelope::default();
            for space in spaces().filter(|space| space.normal[output] != 0.0) {
                let line = space.times(-1.0 / space.normal[output]);
                let (slope, intercept) = (line.normal[input], line.constant);
                own.insert(Segment { ends, slope, intercept, alternative: number }, side);
            }
            let is_graph = !own.0.is_empty() && (ends[1] - ends[0]).is_finite();
            (is_graph && envelope.0.len() <= MOST_STANDING && !(self.is_stopped)()).then_some(())?;
            own.0.into_iter().for_each(|segment| envelope.insert(segment, -side));
        }
        for segment in envelope.0 {
            let pick = found.alternatives[segment.alternative].pick;
            let ends = segment.ends.map(|x| {
                let mut corner = [Rough::exact(x); 2];
                corner[output] = segment.at(x);
                add_vertex(structure, [pick], &corner)
            });
            structure.pieces.extend(Piece::new(ends));
        }
        structure.shared[output].side = side;
        Some(())
    }
}

fn add_vertex(
    structure: &mut Structure,
    own: impl IntoIterator<Item = (Var, f64)>,
    corner: &[Rough],
) -> usize {
    for (shared, at) in structure.shared.iter_mut().zip(corner) {
        shared.values.push(at.value);
        shared.sizes.push(at.size);
    }
    structure.vertices.push(own)
}
