//! The study bench: why one formulation branches better than another.
//!
//! A [`FunctionStudy`] measures one function's relaxation under any branches. [`record`] gives the
//! [`Tree`] of a real search, a [`Comparison`] sets searches side by side, and [`generate`] draws
//! models to try them on.
//!
//! ```
//! use breakline::study::{Branch, FunctionStudy, Target};
//! use breakline::{Curve, Formulation, Model};
//!
//! let mut model = Model::new();
//! let x = model.variable("x", ..);
//! let z = model.curve(x, Curve::new([0, 1, 2, 3, 4], [0, 4, 7, 9, 10]))?;
//! model.minimize(z)?;
//!
//! let mut study = FunctionStudy::new(&model, None, Formulation::Zzi, None)?;
//! let root = study.relax(&[])?;
//! let child = study.relax(&[Branch::up(Target::Integer(1), 1.0)])?;
//! assert_eq!((root.volume(), child.volume()), (5.0, 3.5));
//! assert_eq!(child.strengthened(&root), 0.5);
//! # Ok::<(), breakline::Error>(())
//! ```

use std::fmt;
use std::path::Path;

use breakline_formats::AtomicFile;
use breakline_study::{self as inner, Recorder, StudyError, TreeFormat};
pub use breakline_study::{
    Branch, BranchMetrics, Envelope, Family, FirstBranches, Relaxation, Side, Standing, Summary,
    Target,
};

use crate::solve::refusal;
use crate::{Error, ErrorKind, Formulation, Model, Settings, Solution};

/// One function of a model in one formulation, apart from the rest of the model.
#[derive(Debug)]
pub struct FunctionStudy(inner::FunctionStudy);

impl FunctionStudy {
    /// Studies the function of this name, or else the first. Unless an envelope is given, it is
    /// the one that the objective pushes the function's output towards.
    pub fn new(
        model: &Model,
        function: Option<&str>,
        formulation: Formulation,
        envelope: Option<Envelope>,
    ) -> Result<FunctionStudy, Error> {
        let study = inner::FunctionStudy::new(&model.inner, function, formulation, envelope);
        study.map(FunctionStudy).map_err(convert)
    }

    /// The relaxation under all of these branches; under none, the root's.
    pub fn relax(&mut self, branches: &[Branch]) -> Result<Relaxation, Error> {
        self.0.relax(branches).map_err(convert)
    }

    /// Every branch that can follow `after`, or those `on` one variable, measured against the
    /// relaxation there.
    pub fn first_branches(
        &mut self,
        after: &[Branch],
        on: Option<Target>,
    ) -> Result<FirstBranches, Error> {
        self.0.first_branches(after, on).map_err(convert)
    }
}

/// Every node of a search.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree(inner::Tree);

/// Solves a model and keeps its tree. The search is the same as without a record.
///
/// With `stream`, the tree also goes to that file as JSON Lines while the search runs, so that a
/// process that is killed leaves a readable one.
pub fn record(
    model: &Model,
    settings: &Settings,
    stream: Option<&Path>,
) -> Result<(Solution, Tree), Error> {
    let mut settings = settings.for_model(model)?;
    settings.record_nodes = true;
    let name = if model.inner.name.is_empty() { "the model" } else { &model.inner.name };
    let mut recorder = Recorder::new(name, &model.inner, &settings);
    recorder.keep(usize::MAX);
    stream.map(|path| recorder.stream_to(path)).transpose().map_err(convert)?;
    let outcome =
        breakline_solver::solve(&model.inner, &settings, &mut recorder).map_err(refusal)?;
    let tree = recorder.finish(&outcome).map_err(convert)?;
    Ok((model.solution(outcome), Tree(tree)))
}

impl Tree {
    /// Reads a tree saved as JSON Lines, also one that breaks off.
    pub fn read(path: impl AsRef<Path>) -> Result<Tree, Error> {
        inner::Tree::open(path.as_ref()).map(Tree).map_err(convert)
    }

    /// Writes Graphviz DOT to a `.dot` or `.gv` file, VBC to a `.vbc` file and JSON Lines to any
    /// other, whole or not at all.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let file = AtomicFile::create(path).map_err(Error::write)?;
        file.save(|out| self.0.write(TreeFormat::of(path), out)).map_err(Error::write)
    }

    /// Adds the volume and strengthened proportion to every node that branches on a function.
    pub fn measure(&mut self) -> Result<(), Error> {
        self.0.measure().map_err(convert)
    }

    /// Its key figures.
    pub fn summary(&self) -> Summary {
        self.0.summary()
    }
}

/// An HTML page that shows these trees side by side and needs no network.
pub fn report<'a>(trees: impl IntoIterator<Item = &'a Tree>) -> Result<String, Error> {
    inner::report(&trees.into_iter().map(|tree| &tree.0).collect::<Vec<_>>()).map_err(convert)
}

/// Runs of some models under some settings. It displays as a table of the runs for one model, and
/// of the standings for several.
#[derive(Clone, Debug, Default)]
pub struct Comparison(inner::Comparison);

impl Comparison {
    /// A comparison without runs.
    pub fn new() -> Comparison {
        Comparison::default()
    }

    /// Solves a model, which the tables call `name`, and adds the run. `None` means that the
    /// formulation cannot express the model, which counts as a failure.
    pub fn run(
        &mut self,
        name: &str,
        model: &Model,
        settings: &Settings,
    ) -> Result<Option<&Summary>, Error> {
        self.0.run(name, &model.inner, &settings.for_model(model)?).map_err(convert)
    }

    /// Every run, in order.
    pub fn runs(&self) -> &[Summary] {
        self.0.runs()
    }

    /// Mean time, deviation, wins and failures of each setting, in the order of their first runs.
    pub fn standings(&self) -> Vec<Standing> {
        self.0.standings()
    }

    /// The answer of `study compare --json`.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// A page with the tables, and the progress and trees of the first model.
    pub fn to_html(&self) -> Result<String, Error> {
        self.0.to_html().map_err(convert)
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Draws an instance of one of the paper's families. The same seed gives the same model.
pub fn generate(family: Family, seed: u64) -> Result<Model, Error> {
    inner::generate(family, seed).map(Model::wrap).map_err(convert)
}

fn convert(error: StudyError) -> Error {
    let kind = match error {
        StudyError::Solve(error) => return refusal(error),
        StudyError::Model(_) => ErrorKind::Model,
        StudyError::Formulation(_) => ErrorKind::Formulation,
        StudyError::BadTree { .. } | StudyError::Read { .. } => ErrorKind::Read,
        StudyError::Write { .. } => ErrorKind::Write,
        _ => ErrorKind::Study,
    };
    Error::new(kind, error)
}
