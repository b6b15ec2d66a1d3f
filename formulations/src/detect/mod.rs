//! Finds the functions behind a model's rows.
//!
//! 1. [`prove`] looks for a *structure*: auxiliary columns whose own rows, bounds and sets allow
//!    exactly a union of points, segments and triangles.
//! 2. Every other row that holds one of those columns, and the objective, is a [`link`]: a linear
//!    form, known by its values at the vertices. Nothing is assumed about what a link means, so an
//!    output that is folded, bounded on one side or one of many needs no case of its own.
//! 3. [`shape`] checks that in the links' coordinates the pieces make a curve or a triangulated grid.
//! 4. [`rebuild`] writes the model with functions in place of the structures, and [`restore`] finds
//!    the auxiliary columns' values from a solution of it.
//!
//! Which columns are tried as auxiliary is a guess. A poor guess can only fail a proof.

mod index;
mod link;
mod noise;
mod prove;
mod rebuild;
mod restore;
mod shape;
mod storage;
mod structure;

use breakline_model::{Function, Model, Var};

use index::Index;
use link::Link;
use prove::{Prover, Seeds};
use restore::Replaced;
use structure::{Kind, Structure};

/// A structure that is equivalent to `functions`. In those, variable `k` stands for link `k`, and
/// those after the last link for parameters along the curve.
struct Finding {
    structure: Structure,
    links: Vec<Link>,
    functions: Vec<Function>,
}

/// A model with functions in place of the rows that stood for them.
#[derive(Clone, Debug)]
pub struct Detected {
    /// The equivalent model. The variables that remain keep their names and their order.
    pub model: Model,
    /// Per variable of the original model, its counterpart if it remains.
    kept: Vec<Option<Var>>,
    replaced: Vec<Replaced>,
    /// Functions that the original model declared itself.
    declared: usize,
}

/// Replaces every structure of a valid model that is proved equal to piecewise-linear functions;
/// `None` if there is none. Time is about linear in the nonzeros.
pub fn detect(model: &Model) -> Option<Detected> {
    detect_until(model, &|| false)
}

/// As [`detect`], but gives up with `None` soon after `is_stopped` says so.
pub fn detect_until(model: &Model, is_stopped: &dyn Fn() -> bool) -> Option<Detected> {
    let seeds = Seeds::collect(model).filter(|_| !is_stopped())?;
    let mut prover = Prover::new(Index::new(model), &seeds, is_stopped);
    let mut findings = Vec::new();
    for &seed in seeds.list() {
        (!is_stopped()).then_some(())?;
        let Some(mut structure) = prover.prove(seed) else { continue };
        let Some(mut links) = link::collect(&prover.index, &mut prover.rows, &mut structure) else {
            continue;
        };
        if let Some(functions) = shape::functions(&structure, &mut links) {
            prover.index.replace(&structure);
            findings.push(Finding { structure, links, functions });
        }
    }
    (!findings.is_empty() && !is_stopped()).then(|| rebuild::rebuild(model, findings))
}

impl Detected {
    /// Values for all variables of the original model, from a solution of [`Detected::model`].
    pub fn restore(&self, values: &[f64]) -> Vec<f64> {
        let value = |kept: &Option<Var>| kept.map_or(0.0, |var| values[var.index()]);
        let mut original: Vec<f64> = self.kept.iter().map(value).collect();
        for replaced in &self.replaced {
            replaced.restore(values, &mut original);
        }
        original
    }

    /// A start for [`Detected::model`] from one for the original model. NaN means unknown in both.
    pub fn map_start(&self, start: &[f64]) -> Vec<f64> {
        let mut values = vec![f64::NAN; self.model.variables.len()];
        for (kept, &value) in self.kept.iter().zip(start) {
            if let Some(var) = kept {
                values[var.index()] = value;
            }
        }
        for replaced in &self.replaced {
            replaced.map_start(start, &mut values);
        }
        values
    }

    /// One line for the log, such as
    /// `detected 2 functions in place of 14 columns and 8 rows (1 SOS2, 1 incremental)`.
    pub fn summary(&self) -> String {
        let structures = || self.replaced.iter().map(|replaced| &replaced.structure);
        let kinds: Vec<String> = (Kind::ALL.iter())
            .map(|&kind| (structures().filter(|structure| structure.kind == kind).count(), kind))
            .filter(|&(count, _)| count > 0)
            .map(|(count, kind)| format!("{count} {}", kind.name()))
            .collect();
        let functions = self.model.functions.len() - self.declared;
        format!(
            "detected {functions} function{} in place of {} columns and {} rows ({})",
            if functions == 1 { "" } else { "s" },
            structures().map(|structure| structure.columns.len()).sum::<usize>(),
            structures().map(|structure| structure.rows.len()).sum::<usize>(),
            kinds.join(", "),
        )
    }
}
