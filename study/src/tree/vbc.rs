//! Trees in the format of VBCTOOL, with the commands and colours that SCIP uses.
//!
//! Each line has a time and a command: `N parent node colour` adds a node, `I node text` describes
//! it, and `L` and `U` set the lower and upper bound. Nodes count from 1 and there is one root, so
//! the root after a restart hangs below the root before it.

use std::io::{self, Write};

use super::{Fate, Goal, Node, Sample, Tree};
use crate::text::optional;

const HEADER: &str = "#TYPE: COMPLETE TREE\n#TIME: SET\n#BOUNDS: SET\n\
                      #INFORMATION: STANDARD\n#NODE_NUMBER: NONE";

pub(super) fn write(tree: &Tree, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{HEADER}")?;
    let mut bounds = Bounds { goal: tree.header.sense, last: [None; 2] };
    let mut timeline = tree.timeline().into_iter().peekable();
    let mut root = 0;
    for (number, (node, parent)) in (1..).zip(tree.nodes.iter().zip(&tree.parents)) {
        while let Some(sample) = timeline.next_if(|sample| sample.seconds < node.seconds) {
            bounds.write(&sample, out)?;
        }
        let parent = parent.map_or_else(|| std::mem::replace(&mut root, number), |at| at + 1);
        let time = clock(node.seconds);
        writeln!(out, "{time} N {parent} {number} {}", colour(node))?;
        let branch = node.branch.as_ref().map_or("-".to_owned(), |branch| tree.describe(branch));
        // The format has no way to escape a backslash or a line end.
        let branch = branch.replace(|c: char| c == '\\' || c.is_control(), "_");
        let (id, depth, bound) = (node.id, node.depth, optional(node.bound, 12));
        writeln!(
            out,
            r"{time} I {number} \inode:\t{id}\idepth:\t{depth}\nvar:\t{branch}\nbound:\t{bound}"
        )?;
    }
    timeline.try_for_each(|sample| bounds.write(&sample, out))
}

/// Writes the incumbent and the bound when they change.
struct Bounds {
    goal: Goal,
    last: [Option<f64>; 2],
}

impl Bounds {
    fn write(&mut self, sample: &Sample, out: &mut dyn Write) -> io::Result<()> {
        let commands = if self.goal == Goal::Min { ['U', 'L'] } else { ['L', 'U'] };
        let now = [sample.objective, sample.bound];
        for k in (0..2).filter(|&k| now[k] != self.last[k]) {
            if let Some(value) = now[k] {
                writeln!(out, "{} {} {value}", clock(sample.seconds), commands[k])?;
            }
        }
        self.last = now;
        Ok(())
    }
}

fn colour(node: &Node) -> u8 {
    const SOLVED: u8 = 2;
    const UNSOLVED: u8 = 3;
    const CUT_OFF: u8 = 4;
    const SOLUTION: u8 = 14;
    match node.outcome {
        _ if node.incumbent.is_some() => SOLUTION,
        Fate::Feasible => SOLUTION,
        Fate::Branched => SOLVED,
        Fate::Infeasible | Fate::Pruned => CUT_OFF,
        Fate::Unfinished => UNSOLVED,
    }
}

fn clock(seconds: f64) -> String {
    let ticks = (seconds * 100.0) as u64;
    let (hours, minutes) = (ticks / 360_000, ticks / 6000 % 60);
    format!("{hours:02}:{minutes:02}:{:02}.{:02}", ticks / 100 % 60, ticks % 100)
}
