//! The model by columns, and which columns may still become auxiliary. Zero terms are left out.

use breakline_model::{Model, Row, SetKind, Var, Variable};

use super::noise::noise;
use super::storage::Lists;
use super::structure::Structure;

/// How many proofs may start from one column. This bounds the work per nonzero.
const ATTEMPTS: u8 = 4;

/// How many columns of each type a row holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Census {
    pub continuous: usize,
    pub integer: usize,
}

impl Census {
    pub fn total(self) -> usize {
        self.continuous + self.integer
    }
}

#[derive(Clone, Copy)]
struct Column {
    cost: f64,
    /// The one SOS2 set that holds it.
    set: Option<u32>,
    /// The SOS1 set that holds it, if that is its only role that is not linear.
    sos1: Option<u32>,
    /// Whether it belongs to a structure.
    is_auxiliary: bool,
    /// Zero once the column belongs to a structure, or if it must stay in the model.
    attempts: u8,
}

pub(super) struct Index<'a> {
    pub model: &'a Model,
    entries: Lists<(usize, f64)>,
    census: Vec<Census>,
    columns: Vec<Column>,
}

impl<'a> Index<'a> {
    pub fn new(model: &'a Model) -> Index<'a> {
        let rows = model.rows.iter().enumerate();
        let entries =
            rows.flat_map(|(r, row)| terms(row).map(move |(var, a)| (var.index(), (r, a))));
        let entries = Lists::grouped(model.variables.len(), entries);
        let mut census = vec![Census::default(); model.rows.len()];
        for (variable, entries) in model.variables.iter().zip(entries.iter()) {
            for &(row, _) in entries {
                census[row].integer += usize::from(variable.integer);
                census[row].continuous += usize::from(!variable.integer);
            }
        }
        let column = |variable: &Variable| {
            let attempts = if variable.semicontinuous { 0 } else { ATTEMPTS };
            Column { cost: 0.0, set: None, sos1: None, is_auxiliary: false, attempts }
        };
        let columns = model.variables.iter().map(column).collect();
        let mut index = Index { model, entries, census, columns };
        index.note_other_roles();
        index
    }

    fn note_other_roles(&mut self) {
        let model = self.model;
        for &(var, cost) in &model.objective.terms {
            self.columns[var.index()].cost = cost;
        }
        for (position, set) in model.sets.iter().enumerate() {
            for &member in &set.members {
                let is_first = self.columns[member.index()].set.replace(position as u32).is_none();
                let is_plain = is_first && self.is_available(member);
                if !is_plain || set.kind != SetKind::Sos2 || model.variable(member).integer {
                    self.claim(&[member]);
                }
                if is_plain && set.kind == SetKind::Sos1 {
                    self.columns[member.index()].sos1 = Some(position as u32);
                }
            }
        }
        for function in &model.functions {
            self.claim(function.inputs());
            self.claim(&[function.output]);
            self.claim(function.when.as_slice());
        }
        for row in &model.rows {
            if let Some(condition) = row.condition {
                self.claim(&[condition.binary]);
                row.terms.iter().for_each(|term| self.claim(&[term.0]));
            }
        }
    }

    /// The rows that hold `var`, each with its coefficient.
    pub fn entries(&self, var: Var) -> &[(usize, f64)] {
        &self.entries[var.index()]
    }

    pub fn row(&self, row: usize) -> &'a Row {
        &self.model.rows[row]
    }

    pub fn census(&self, row: usize) -> Census {
        self.census[row]
    }

    pub fn variable(&self, var: Var) -> &'a Variable {
        self.model.variable(var)
    }

    pub fn cost(&self, var: Var) -> f64 {
        self.columns[var.index()].cost
    }

    pub fn set(&self, var: Var) -> Option<usize> {
        self.columns[var.index()].set.map(|set| set as usize)
    }

    pub fn is_available(&self, var: Var) -> bool {
        self.columns[var.index()].attempts > 0
    }

    /// Uses up one of the column's attempts, if it has any left.
    pub fn attempt(&mut self, var: Var) -> bool {
        let attempts = &mut self.columns[var.index()].attempts;
        attempts.checked_sub(1).map(|left| *attempts = left).is_some()
    }

    /// Whether the column is still free but for this SOS1 set. It can be asked only once.
    pub fn attempt_in_sos1(&mut self, var: Var, set: usize) -> bool {
        self.columns[var.index()].sos1.take() == Some(set as u32)
    }

    pub fn is_auxiliary(&self, var: Var) -> bool {
        self.columns[var.index()].is_auxiliary
    }

    /// Whether a column can be the switch of a function.
    pub fn can_switch(&self, var: Var) -> bool {
        let variable = self.variable(var);
        variable.is_binary() && !variable.semicontinuous && !self.is_auxiliary(var)
    }

    /// The coefficient in a row of a structure's switch; zero if it has none.
    pub fn coefficient(&self, row: usize, switch: Option<Var>) -> f64 {
        let entries = switch.map_or(&[][..], |var| self.entries(var));
        entries.binary_search_by_key(&row, |entry| entry.0).map_or(0.0, |found| entries[found].1)
    }

    /// Makes a structure's columns auxiliary, and keeps those that its functions will refer to.
    pub fn replace(&mut self, structure: &Structure) {
        self.claim(&structure.columns);
        structure.columns.iter().for_each(|var| self.columns[var.index()].is_auxiliary = true);
        self.claim(structure.switch.as_slice());
        structure.shared.iter().for_each(|shared| self.claim(&[shared.column]));
    }

    fn claim(&mut self, columns: &[Var]) {
        for var in columns {
            let column = &mut self.columns[var.index()];
            (column.attempts, column.sos1) = (0, None);
        }
    }
}

/// A row's nonzero terms.
pub(super) fn terms(row: &Row) -> impl Iterator<Item = (Var, f64)> + Clone {
    row.terms.iter().copied().filter(|term| term.1 != 0.0)
}

/// A row's finite sides, each as the sign and limit of `sign * activity <= limit`.
pub(super) fn sides(row: &Row) -> impl Iterator<Item = (f64, f64)> {
    [(1.0, row.upper), (-1.0, -row.lower)].into_iter().filter(|side| side.1.is_finite())
}

pub(super) fn is_equation(row: &Row) -> bool {
    row.lower == row.upper
}

/// Whether the row has a side, and every side is zero.
pub(super) fn is_homogeneous(row: &Row) -> bool {
    sides(row).next().is_some() && sides(row).all(|side| side.1 == 0.0)
}

pub(super) fn is_binary(variable: &Variable) -> bool {
    variable.integer && variable.lower.ceil() == 0.0 && variable.upper.floor() == 1.0
}

/// Whether the bounds allow zero, `value` and so all between.
pub(super) fn spans(variable: &Variable, value: f64) -> bool {
    let slack = noise(value.abs());
    variable.lower <= (value + slack).min(0.0) && variable.upper >= (value - slack).max(0.0)
}

pub(super) fn nearly_equal(a: f64, b: f64) -> bool {
    (a - b).abs() <= noise(a.abs())
}
