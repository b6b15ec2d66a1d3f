//! What every part of the search of one presolved model can read.

use std::sync::LazyLock;

use breakline_model::Model;

use crate::Settings;
use crate::audit::threshold;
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
    /// A heuristic's neighbourhood, searched lightly.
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
    pub threads: usize,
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
    /// The threads of a heuristic's search.
    pub light_threads: usize,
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

    /// The same for tasks whose effort can be foreseen. The longest begin, and one that would keep the
    /// other threads waiting is searched by all.
    pub fn search_foreseen(&self, tasks: Vec<(Task, u64)>) -> Vec<Found> {
        const LEAST_SHARED: u64 = 80_000_000;
        let (threads, mut tasks) = (self.threads(), Vec::from_iter(tasks.into_iter().enumerate()));
        tasks.sort_by_key(|(_, (_, effort))| std::cmp::Reverse(*effort));
        let (mut left, mut count) = (tasks.iter().map(|task| task.1.1).sum::<u64>(), 0);
        for (_, (task, effort)) in &mut tasks {
            if *effort < threshold(LEAST_SHARED) || 3 * *effort * (threads as u64) < 4 * left {
                break;
            }
            (task.threads, left, count) = (threads, left - *effort, count + 1);
        }
        let search = |(place, (task, _))| (place, self.search(task));
        let mut found = parallel::map(tasks.split_off(count), threads, search);
        found.extend(tasks.into_iter().map(search));
        found.sort_by_key(|found| found.0);
        found.into_iter().map(|found| found.1).collect()
    }

    pub fn is_light(&self) -> bool {
        self.role == Role::Heuristic
    }

    pub fn threads(&self) -> usize {
        // The system is asked once: it reads several files to answer.
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        if self.is_light() {
            self.light_threads
        } else {
            self.settings.threads.unwrap_or_else(|| *CORES)
        }
    }
}
