//! What every part of the search of one presolved model can read.

use std::sync::LazyLock;

use breakline_model::Model;

use crate::Settings;
use crate::numerics::Units;
use crate::parallel;
use crate::problem::Problem;
use crate::stages::Stages;
use crate::stop::Stop;

/// What a search is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The user's model.
    Main,
    /// An independent part of it, searched as hard but without a word.
    Component,
    /// A heuristic's neighbourhood, searched lightly and on one thread.
    Heuristic,
}

/// A heuristic's request for a solution of another model.
pub struct Subproblem<'m> {
    pub model: &'m Model,
    /// The units to search it in, unless it is in ours already.
    pub units: Option<&'m Units>,
    /// Only a minimised objective below this is of use.
    pub cutoff: f64,
    pub budget: u64,
}

/// Returns the best values found, and the work that it took.
pub type SubSolver = fn(Subproblem<'_>, &Settings, &Stop) -> (Option<Vec<f64>>, u64);

/// A request to search an excerpt of the problem.
pub struct Task {
    pub problem: Problem,
    /// A solution of it.
    pub start: Option<Vec<f64>>,
    /// The absolute gap at which the search ends.
    pub tolerance: f64,
    pub budget: u64,
}

pub struct Found {
    /// Ever better ones, the start among them.
    pub solutions: Vec<Vec<f64>>,
    pub bound: f64,
    /// Whether the search ended within its budget.
    pub is_solved: bool,
    pub work: u64,
}

pub type TaskSolver = fn(Task, &Settings, &Stop) -> Found;

pub struct Context<'a> {
    pub settings: &'a Settings,
    pub stop: &'a Stop,
    pub stages: &'a Stages<'a>,
    pub role: Role,
    pub sub_solver: SubSolver,
    pub task_solver: TaskSolver,
}

impl Context<'_> {
    pub fn records_nodes(&self) -> bool {
        self.settings.record_nodes && self.role == Role::Main
    }

    pub fn search(&self, task: Task) -> Found {
        (self.task_solver)(task, self.settings, self.stop)
    }

    /// Searches on all threads. What is found does not depend on their timing.
    pub fn search_all(&self, tasks: Vec<Task>) -> Vec<Found> {
        parallel::map(tasks, self.threads(), |task| self.search(task))
    }

    pub fn is_light(&self) -> bool {
        self.role == Role::Heuristic
    }

    pub fn threads(&self) -> usize {
        // The system is asked once: it reads several files to answer.
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        if self.is_light() { 1 } else { self.settings.threads.unwrap_or_else(|| *CORES) }
    }
}
