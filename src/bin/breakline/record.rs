//! The flags that save a tree and its report, from a solve or from an earlier record.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use breakline_formats::AtomicFile;
use breakline_model::Model;
use breakline_solver::{Event, Observer, Settings};
use breakline_study::{MAX_REPORT_NODES, Recorder, Solved, Tree, TreeFormat, report_with};

use crate::failure::Failure;

/// What to keep of a search.
#[derive(clap::Args)]
#[command(next_help_heading = "Tree")]
pub struct Flags {
    /// Write every node: as DOT to .dot or .gv, as VBC to .vbc, else as JSON Lines; repeatable
    #[arg(long, value_name = "OUT")]
    tree: Vec<PathBuf>,
    /// Add the volume and strengthened proportion of the branched function to every node
    #[arg(long)]
    tree_metrics: bool,
    /// Write an HTML page of the search and the solution's functions, which needs no network
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
}

/// The files that are written once the tree is complete.
pub struct Outputs {
    trees: Vec<AtomicFile>,
    report: Option<AtomicFile>,
    metrics: bool,
}

impl Flags {
    /// Checks that the files can be written, before any long work.
    pub fn open(&self) -> Result<Outputs, Failure> {
        let trees = self.tree.iter().map(|path| AtomicFile::create(path));
        Ok(Outputs {
            trees: trees.collect::<Result<_, _>>()?,
            report: self.report.as_deref().map(AtomicFile::create).transpose()?,
            metrics: self.tree_metrics,
        })
    }
}

impl Outputs {
    /// A recorder for a solve, if anything is to be kept of it. It streams to the first JSON Lines
    /// file, which is written again at the end only to add the metrics.
    pub fn recorder(
        &mut self,
        file: &Path,
        model: &Model,
        settings: &mut Settings,
    ) -> Result<Option<Recorder>, Failure> {
        if self.trees.is_empty() && self.report.is_none() {
            return Ok(None);
        }
        settings.record_nodes = true;
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let mut recorder = Recorder::new(&name, model, settings);
        if let Some(streamed) = self.trees.iter().position(|file| self.can_stream(file.path())) {
            recorder.stream_to(self.trees[streamed].path())?;
            if !self.metrics {
                self.trees.remove(streamed);
            }
        }
        if !self.trees.is_empty() {
            recorder.keep(usize::MAX);
        } else if self.report.is_some() {
            recorder.keep(MAX_REPORT_NODES);
        }
        Ok(Some(recorder))
    }

    /// A pipe cannot be written a second time, and standard output belongs to the answer first.
    fn can_stream(&self, path: &Path) -> bool {
        let is_pipe = || path.exists() && !path.is_file();
        TreeFormat::of(path) == TreeFormat::JsonLines
            && !["-", "/dev/stdout"].map(Path::new).contains(&path)
            && !(self.metrics && is_pipe())
    }

    /// The report shows all the trees; a tree file holds one.
    pub fn write(self, trees: &mut [Tree], solved: Option<Solved<'_>>) -> Result<(), Failure> {
        if trees.len() != 1 && !self.trees.is_empty() {
            return Err(Failure::new("--tree writes one tree, but several were given"));
        }
        if self.metrics {
            trees.iter_mut().try_for_each(Tree::measure)?;
        }
        for file in self.trees {
            let format = TreeFormat::of(file.path());
            file.save(|out| trees[0].write(format, out))?;
        }
        save_text(self.report, || Ok(report_with(&trees.iter().collect::<Vec<_>>(), solved)?))
    }
}

/// Makes a text only if there is a file for it.
pub fn save_text(
    file: Option<AtomicFile>,
    text: impl FnOnce() -> Result<String, Failure>,
) -> Result<(), Failure> {
    let Some(file) = file else { return Ok(()) };
    let text = text()?;
    Ok(file.save(|out| out.write_all(text.as_bytes()))?)
}

/// An observer with a recorder listening in.
pub struct Recorded<'a>(pub &'a mut dyn Observer, pub Option<&'a mut Recorder>);

impl Observer for Recorded<'_> {
    fn on_event(&mut self, event: &Event<'_>) -> ControlFlow<()> {
        if let Some(recorder) = &mut self.1 {
            recorder.on_event(event)?;
        }
        self.0.on_event(event)
    }

    fn wants_values(&self) -> bool {
        self.0.wants_values()
    }
}
