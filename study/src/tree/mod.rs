//! The record of a search: every node, the functions it branched on, and its progress.

mod decision;
mod dot;
mod jsonl;
mod measure;
mod origins;
mod record;
mod recorder;
mod summary;
mod timeline;
mod vbc;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use rustc_hash::FxHashMap;

pub(crate) use decision::Decision;
pub(crate) use measure::{Effort, Measurements};
pub(crate) use record::{End, Fate, Goal, Header, Metrics, Node, Sample};
pub use recorder::Recorder;
pub(crate) use recorder::label;
pub use summary::{Summary, summary_json, summary_table};

use crate::subject::Subject;
use record::Record;

/// A way to write a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TreeFormat {
    /// Versioned JSON Lines, the one format that can be read back.
    JsonLines,
    /// Graphviz DOT.
    Dot,
    /// VBC, which SCIP writes and tree viewers read.
    Vbc,
}

impl TreeFormat {
    /// DOT for `.dot` and `.gv`, VBC for `.vbc`, and JSON Lines for anything else.
    pub fn of(path: &Path) -> TreeFormat {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("dot" | "gv") => TreeFormat::Dot,
            Some("vbc") => TreeFormat::Vbc,
            _ => TreeFormat::JsonLines,
        }
    }
}

/// A branch-and-bound tree, with one root and a further one for each restart.
///
/// Every node follows its parent, and every function that a branch names is present.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub(crate) header: Header,
    pub(crate) functions: BTreeMap<usize, Subject>,
    pub(crate) nodes: Vec<Node>,
    /// Per node, its parent's position.
    pub(crate) parents: Vec<Option<usize>>,
    pub(crate) incumbents: Vec<Sample>,
    pub(crate) progress: Vec<Sample>,
    pub(crate) end: Option<End>,
}

impl Tree {
    /// Writes the whole tree.
    pub fn write(&self, format: TreeFormat, out: &mut dyn Write) -> io::Result<()> {
        match format {
            TreeFormat::JsonLines => jsonl::write(self, out),
            TreeFormat::Dot => dot::write(self, out),
            TreeFormat::Vbc => vbc::write(self, out),
        }
    }

    /// A node's branch in a few words.
    pub(crate) fn describe(&self, decision: &Decision) -> String {
        decision.describe(decision.function().map(|id| &self.functions[&id]))
    }

    /// Forgets all but the first nodes.
    pub(crate) fn truncate(&mut self, nodes: usize) {
        self.nodes.truncate(nodes);
        self.nodes.shrink_to_fit();
        self.parents.truncate(nodes);
    }
}

/// Assembles a tree from its records, and refuses those that would break its invariants.
struct Builder {
    tree: Tree,
    positions: FxHashMap<u64, usize>,
    /// Nodes beyond this many are dropped.
    capacity: usize,
}

impl Builder {
    fn new(header: Header, capacity: usize) -> Builder {
        let tree = Tree {
            header,
            functions: BTreeMap::new(),
            nodes: Vec::new(),
            parents: Vec::new(),
            incumbents: Vec::new(),
            progress: Vec::new(),
            end: None,
        };
        Builder { tree, positions: FxHashMap::default(), capacity }
    }

    fn push(&mut self, record: Record) -> Result<(), String> {
        match record {
            _ if self.tree.end.is_some() => return Err("a record follows the end".to_owned()),
            Record::Tree(_) => return Err("a second tree begins here".to_owned()),
            Record::Function(function) => {
                let id = function.id;
                let subject = function.into_subject().map_err(|e| format!("function {id}: {e}"))?;
                if self.tree.functions.insert(id, subject).is_some() {
                    return Err(format!("function {id} appears twice"));
                }
            }
            Record::Node(_) if self.tree.nodes.len() == self.capacity => {}
            Record::Node(node) => self.push_node(node)?,
            Record::Incumbent(sample) => self.tree.incumbents.push(sample),
            Record::Progress(sample) => self.tree.progress.push(sample),
            Record::End(end) => self.tree.end = Some(end),
        }
        Ok(())
    }

    fn push_node(&mut self, node: Node) -> Result<(), String> {
        let id = node.id;
        let locate = |parent| {
            let position = self.positions.get(&parent).copied();
            position.ok_or_else(|| format!("node {id} comes before its parent {parent}"))
        };
        let parent = node.parent.map(locate).transpose()?;
        let function = node.branch.as_ref().and_then(Decision::function);
        if let Some(function) = function.filter(|id| !self.tree.functions.contains_key(id)) {
            return Err(format!("node {id} comes before its function {function}"));
        }
        if self.positions.insert(id, self.tree.nodes.len()).is_some() {
            return Err(format!("node {id} appears twice"));
        }
        self.tree.nodes.push(node);
        self.tree.parents.push(parent);
        Ok(())
    }
}
