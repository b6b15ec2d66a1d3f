//! The search of one tree, by one thread or several.
//!
//! Work goes in *epochs* of a fixed amount of counted effort. Within an epoch a worker sees nothing
//! of the others; between epochs they share solutions and pseudocosts and deal out their best nodes
//! again, in a fixed order. So the same input, seed and thread count give the same tree. Further
//! threads start only once the search has proved long enough to pay for them.

use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, Sender, TryRecvError, bounded};

use super::tree::Node;
use super::worker::{Orders, Worker};
use super::{Context, Run};
use crate::Status;
use crate::audit::threshold;

/// The effort of an epoch: short for one worker, and long enough to dwarf a hand-over for several.
const SOLO_EPOCH: u64 = 300_000;
const SHARED_EPOCH: u64 = 4_000_000;
const LONGEST_EPOCH: u64 = 150_000_000;
/// The effort after which further threads join.
const SOLO_START: u64 = 30_000_000;
/// The nodes that each worker puts up for dealing after an epoch.
const DEALT: usize = 16;
/// The share of the memory limit at which the search turns depth first.
const SHORT_OF_MEMORY: f64 = 0.8;

/// Why a team stopped.
pub enum Pause {
    Ended(Status),
    /// No node is left.
    Exhausted,
    /// The caller's condition was met.
    Asked,
}

pub struct Team<'a> {
    context: &'a Context<'a>,
    #[allow(clippy::vec_box)] // workers travel to their threads and back in every epoch
    workers: Vec<Box<Worker<'a>>>,
    pub work: u64,
    pub nodes: u64,
    /// The share of the tree, by halves, that has been closed.
    pub closed: f64,
}

type Errand<'a> = (Box<Worker<'a>>, Orders);
type Line<'a> = (Sender<Errand<'a>>, Receiver<Box<Worker<'a>>>);

/// Waits for a message, at first without sleeping: a sleeper is slow to wake, and tends to be
/// woken on its waker's core.
fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    const PATIENCE: Duration = Duration::from_millis(20);
    let start = Instant::now();
    loop {
        match channel.try_recv() {
            Err(TryRecvError::Empty) if start.elapsed() < PATIENCE => std::thread::yield_now(),
            Err(TryRecvError::Empty) => return channel.recv().ok(),
            other => return other.ok(),
        }
    }
}

impl<'a> Team<'a> {
    /// A team of one, with the root as its only node.
    pub fn new(context: &'a Context<'a>, mut worker: Worker<'a>, bound: f64) -> Team<'a> {
        worker.tree.push(Node { bound, origin: None, basis: None });
        Team { context, workers: vec![Box::new(worker)], work: 0, nodes: 0, closed: 0.0 }
    }

    pub fn leader(&self) -> &Worker<'a> {
        &self.workers[0]
    }

    pub fn bound(&self) -> f64 {
        self.workers.iter().map(|worker| worker.tree.bound()).fold(f64::INFINITY, f64::min)
    }

    fn open(&self) -> usize {
        self.workers.iter().map(|worker| worker.tree.open()).sum()
    }

    /// Searches until the end, or until `is_enough` says so after an epoch.
    pub fn search(
        &mut self,
        run: &mut Run<'_>,
        is_enough: &mut dyn FnMut(&Team<'a>, &mut Run<'_>) -> bool,
    ) -> Pause {
        self.number_nodes(run);
        while self.workers.len() == 1 {
            if self.work >= threshold(SOLO_START) && self.open() > 1 && self.context.threads() > 1 {
                self.recruit(run);
            } else if let Some(pause) = self.epoch(run, &[], is_enough) {
                return pause;
            }
        }
        let outcome = crossbeam::scope(|scope| {
            // If the system refuses a thread, its worker runs on this one.
            let hire = |_| {
                let ((orders, inbox), (outbox, results)) = (bounded::<Errand<'a>>(1), bounded(1));
                let serve = move |_: &_| {
                    while let Some((mut worker, orders)) = receive(&inbox) {
                        worker.run(orders);
                        _ = outbox.send(worker);
                    }
                };
                scope.builder().spawn(serve).ok().map(|_| (orders, results))
            };
            let lines: Vec<Line<'a>> = (1..self.workers.len()).map_while(hire).collect();
            loop {
                if let Some(pause) = self.epoch(run, &lines, is_enough) {
                    return pause;
                }
            }
        });
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    fn recruit(&mut self, run: &Run<'_>) {
        self.workers[0].selector.news = Some(Vec::new());
        for stream in 1..self.context.threads() {
            let mut worker = self.workers[0].fork();
            worker.heuristics.use_stream(stream as u64);
            self.workers.push(Box::new(worker));
        }
        self.number_nodes(run);
        self.deal();
    }

    /// Gives each worker its own sequence of ids, beyond those used so far.
    fn number_nodes(&mut self, run: &Run<'_>) {
        let count = self.workers.len() as u64;
        self.workers
            .iter_mut()
            .zip(run.next_id..)
            .for_each(|(worker, id)| worker.ids = (id, count));
    }

    fn epoch(
        &mut self,
        run: &mut Run<'_>,
        lines: &[Line<'a>],
        is_enough: &mut dyn FnMut(&Team<'a>, &mut Run<'_>) -> bool,
    ) -> Option<Pause> {
        let bytes = self
            .workers
            .iter()
            .map(|worker| worker.tree.bytes() + worker.relaxation.bytes() as isize)
            .sum::<isize>();
        let memory_used =
            self.context.settings.memory_limit.map_or(0.0, |limit| bytes as f64 / limit as f64);
        if let Some(status) = run
            .limit_reached()
            .or((memory_used >= 1.0 && self.nodes > 0).then_some(Status::MemoryLimit))
        {
            return Some(if self.bound() >= run.incumbent.cutoff {
                Pause::Exhausted
            } else {
                Pause::Ended(status)
            });
        }
        let (count, nodes_left) = (self.workers.len() as u64, run.nodes_left());
        let bounds: Vec<f64> = self.workers.iter().map(|worker| worker.tree.bound()).collect();
        let work = if count == 1 { SOLO_EPOCH } else { self.shared_epoch() };
        let (work, mut turn) = (threshold(work), 0);
        let orders: Vec<Orders> = (self.workers.iter_mut().enumerate())
            .map(|(index, worker)| {
                run.incumbent.best.iter().for_each(|best| _ = worker.incumbent.adopt(best));
                let others = bounds.iter().enumerate().filter(|other| other.0 != index);
                let nodes = if worker.tree.open() > 0 {
                    nodes_left / count + u64::from(turn < nodes_left % count)
                } else {
                    0
                };
                turn += u64::from(nodes > 0);
                Orders {
                    work,
                    nodes,
                    others_bound: others.fold(f64::INFINITY, |least, other| other.1.min(least)),
                    has_others: count > 1,
                    is_depth_first: memory_used >= SHORT_OF_MEMORY,
                }
            })
            .collect();
        self.run_workers(lines, &orders);
        let is_unbounded = self.gather(run);
        run.report_progress(self.bound(), self.open(), self.leader().relaxation.cuts());
        if is_unbounded || self.open() == 0 {
            return Some(if is_unbounded {
                Pause::Ended(Status::Unbounded)
            } else {
                Pause::Exhausted
            });
        }
        self.deal();
        is_enough(self, run).then_some(Pause::Asked)
    }

    /// An epoch holds some dozens of nodes, so that waiting for the last is a small part of it, and
    /// it grows with the search, so that heuristics fit in.
    fn shared_epoch(&self) -> u64 {
        let by_nodes = 30 * self.work / self.nodes.max(1);
        by_nodes
            .max(self.work / (40 * self.workers.len() as u64))
            .clamp(SHARED_EPOCH, LONGEST_EPOCH)
    }

    fn run_workers(&mut self, lines: &[Line<'a>], orders: &[Orders]) {
        const LOST: &str = "a search thread has panicked";
        let at_home = self.workers.len() - lines.len();
        for ((worker, &orders), line) in
            self.workers.drain(at_home..).zip(&orders[at_home..]).zip(lines)
        {
            line.0.send((worker, orders)).expect(LOST);
        }
        self.workers.iter_mut().zip(orders).for_each(|(worker, &orders)| worker.run(orders));
        self.workers.extend(lines.iter().map(|line| receive(&line.1).expect(LOST)));
    }

    /// Collects what the workers have done and learnt. Returns whether one found the model unbounded.
    fn gather(&mut self, run: &mut Run<'_>) -> bool {
        let mut is_unbounded = false;
        for index in 0..self.workers.len() {
            let worker = &mut self.workers[index];
            let mut tally = std::mem::take(&mut worker.tally);
            (self.nodes, self.work, self.closed) =
                (self.nodes + tally.nodes, self.work + tally.work, self.closed + tally.closed);
            (run.nodes, run.pivots, run.work) =
                (run.nodes + tally.nodes, run.pivots + tally.pivots, run.work + tally.work);
            run.next_id = run.next_id.max(worker.ids.0);
            is_unbounded |= tally.is_unbounded;
            tally.solved.drain(..).for_each(|solved| {
                run.report_node(&solved, &worker.relaxation.problem, self.context.stages)
            });
            worker.tally.solved = tally.solved;
            run.absorb(&mut worker.incumbent);
            for observation in worker.selector.news.as_mut().map(std::mem::take).unwrap_or_default()
            {
                let others = self.workers.iter_mut().enumerate().filter(|other| other.0 != index);
                others.for_each(|(_, other)| other.selector.pseudocosts.record(&observation));
            }
        }
        is_unbounded
    }

    /// Deals the best nodes round, the workers with the fewest first.
    fn deal(&mut self) {
        if self.workers.len() == 1 {
            return;
        }
        let fewest = self.workers.iter().map(|worker| worker.tree.open()).min().unwrap_or(0);
        let mut nodes = Vec::new();
        for worker in &mut self.workers {
            if fewest < DEALT {
                worker.tree.spill();
            }
            let surplus = ((worker.tree.open() - fewest) / 8).min(16 * DEALT);
            nodes.extend(std::iter::from_fn(|| worker.tree.dequeue()).take(DEALT + surplus));
        }
        nodes.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        let mut order: Vec<usize> = (0..self.workers.len()).collect();
        order.sort_by_key(|&index| self.workers[index].tree.open());
        nodes
            .into_iter()
            .zip(order.iter().cycle())
            .for_each(|(node, &index)| self.workers[index].tree.enqueue(node));
    }
}
