//! The search of one tree, by one thread or several.
//!
//! Work goes in *epochs* of a fixed amount of counted effort. Within an epoch a worker sees nothing
//! of the others; between epochs they share solutions, cuts and pseudocosts and deal out their best nodes
//! again, in a fixed order. So the same input, seed and thread count give the same tree. Further
//! threads start only once the search has proved long enough to pay for them.

use std::time::{Duration, Instant};

use crossbeam::channel::{Receiver, Sender, TryRecvError, bounded};

use super::node::NodeSolver;
use super::queue::Node;
use super::run::Run;
use super::worker::{Orders, Worker};
use crate::audit::threshold;
use crate::context::Context;
use crate::incumbent::Incumbent;
use crate::{Event, NodeRecord, Status};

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

/// Why a tree stopped.
pub enum Halt {
    Ended(Status),
    /// No node is left.
    Exhausted,
    /// The caller's condition was met.
    Asked,
}

pub struct Tree<'a> {
    context: &'a Context<'a>,
    #[allow(clippy::vec_box)] // workers travel to their threads and back in every epoch
    workers: Vec<Box<Worker<'a>>>,
    /// The other workers' copies of the incumbent, from the end of an epoch until they are gathered.
    copies: Vec<Incumbent>,
    pub work: u64,
    pub nodes: u64,
    /// The share of the tree, by halves, that has been closed.
    pub closed: f64,
    /// The memory that other trees hold.
    pub others_bytes: isize,
    /// If set, takes the records of solved nodes, which are otherwise sent at once.
    pub held_records: Option<Vec<NodeRecord>>,
}

/// A worker on its way to its thread or back, with its copy of the incumbent.
type Errand<'a> = (Box<Worker<'a>>, Orders, Incumbent);
type Channels<'a> = (Sender<Errand<'a>>, Receiver<Errand<'a>>);

/// Waits for a message, at first without sleeping: a sleeper is slow to wake, and tends to be woken on
/// its waker's core. It does not yield, which on a busy machine would cost it its turn.
fn receive<T>(channel: &Receiver<T>) -> Option<T> {
    const PATIENCE: Duration = Duration::from_millis(2);
    let start = Instant::now();
    loop {
        match channel.try_recv() {
            Err(TryRecvError::Empty) if start.elapsed() < PATIENCE => std::hint::spin_loop(),
            Err(TryRecvError::Empty) => return channel.recv().ok(),
            other => return other.ok(),
        }
    }
}

impl<'a> Tree<'a> {
    /// A tree of one worker, with the root as its only node.
    pub fn new(root: &NodeSolver<'a>) -> Tree<'a> {
        let mut worker = Tree::worker_at(root);
        worker.queue.push(Node { bound: root.bound, origin: None, basis: None });
        Tree::of(worker)
    }

    /// A worker that stands at the root, and has no nodes yet.
    pub fn worker_at(root: &NodeSolver<'a>) -> Worker<'a> {
        let mut worker = Worker::new(root.clone());
        worker.solver.root_work = root.relaxation.work().saturating_sub(root.side_work());
        worker
    }

    /// The tree of a worker's nodes.
    pub fn of(worker: Worker<'a>) -> Tree<'a> {
        Tree {
            context: worker.solver.context,
            workers: vec![Box::new(worker)],
            copies: Vec::new(),
            work: 0,
            nodes: 0,
            closed: 0.0,
            others_bytes: 0,
            held_records: None,
        }
    }

    /// The first worker's solver.
    pub fn first(&self) -> &NodeSolver<'a> {
        &self.workers[0].solver
    }

    pub fn bytes(&self) -> isize {
        self.workers
            .iter()
            .map(|worker| worker.queue.bytes() + worker.solver.relaxation.bytes() as isize)
            .sum()
    }

    pub fn bound(&self) -> f64 {
        self.workers.iter().map(|worker| worker.queue.bound()).fold(f64::INFINITY, f64::min)
    }

    pub fn open_nodes(&self) -> impl Iterator<Item = &Node> {
        self.workers.iter().flat_map(|worker| worker.queue.nodes())
    }

    pub fn open(&self) -> usize {
        self.workers.iter().map(|worker| worker.queue.open()).sum()
    }

    /// Searches until the end, or until `is_enough` says so after an epoch.
    pub fn search(
        &mut self,
        run: &mut Run<'_>,
        is_enough: &mut dyn FnMut(&Tree<'a>, &mut Run<'_>) -> bool,
    ) -> Halt {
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
                    while let Some((mut worker, orders, mut incumbent)) = receive(&inbox) {
                        worker.run(orders, &mut incumbent);
                        _ = outbox.send((worker, orders, incumbent));
                    }
                };
                scope.builder().spawn(serve).ok().map(|_| (orders, results))
            };
            let lines: Vec<Channels<'a>> = (1..self.workers.len()).map_while(hire).collect();
            loop {
                if let Some(pause) = self.epoch(run, &lines, is_enough) {
                    return pause;
                }
            }
        });
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }

    fn recruit(&mut self, run: &Run<'_>) {
        self.workers[0].solver.selector.news = Some(Vec::new());
        let pool = &mut self.workers[0].solver.pool;
        (pool.news, pool.ids.1) = (Some(Vec::new()), self.context.threads());
        for stream in 1..self.context.threads() {
            let mut worker = self.workers[0].fork();
            worker.solver.pool.ids.0 += stream;
            worker.solver.heuristics.use_stream(stream as u64);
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
        lines: &[Channels<'a>],
        is_enough: &mut dyn FnMut(&Tree<'a>, &mut Run<'_>) -> bool,
    ) -> Option<Halt> {
        let bytes = self.bytes() + self.others_bytes;
        let memory_used =
            self.context.settings.memory_limit.map_or(0.0, |limit| bytes as f64 / limit as f64);
        if let Some(status) = run
            .limit_reached()
            .or((memory_used >= 1.0 && self.nodes > 0).then_some(Status::MemoryLimit))
        {
            return Some(if self.bound() >= run.incumbent.cutoff {
                Halt::Exhausted
            } else {
                Halt::Ended(status)
            });
        }
        let (count, nodes_left) = (self.workers.len() as u64, run.nodes_left());
        let bounds: Vec<f64> = self.workers.iter().map(|worker| worker.queue.bound()).collect();
        let work = if count == 1 { SOLO_EPOCH } else { self.shared_epoch() };
        let (work, mut turn) = (threshold(work), 0);
        let orders: Vec<Orders> = (self.workers.iter().enumerate())
            .map(|(index, worker)| {
                let others = bounds.iter().enumerate().filter(|other| other.0 != index);
                let nodes = if worker.queue.open() > 0 {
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
        self.run_workers(lines, &orders, run);
        let is_unbounded = self.gather(run);
        run.report_progress(self.bound(), self.open(), self.first().relaxation.cuts());
        if is_unbounded || self.open() == 0 {
            return Some(if is_unbounded {
                Halt::Ended(Status::Unbounded)
            } else {
                Halt::Exhausted
            });
        }
        self.deal();
        is_enough(self, run).then_some(Halt::Asked)
    }

    /// An epoch holds some dozens of nodes, so that waiting for the last is a small part of it, and
    /// it grows with the search, so that heuristics fit in.
    fn shared_epoch(&self) -> u64 {
        let by_nodes = 30 * self.work / self.nodes.max(1);
        by_nodes
            .max(self.work / (40 * self.workers.len() as u64))
            .clamp(SHARED_EPOCH, LONGEST_EPOCH)
    }

    /// The first worker has the run's incumbent. The others have copies, which it absorbs in order.
    fn run_workers(&mut self, lines: &[Channels<'a>], orders: &[Orders], run: &mut Run<'_>) {
        const LOST: &str = "a search thread has panicked";
        let at_home = self.workers.len() - lines.len();
        let mut copies = vec![run.incumbent.clone(); at_home - 1];
        for ((worker, &orders), line) in
            self.workers.drain(at_home..).zip(&orders[at_home..]).zip(lines)
        {
            line.0.send((worker, orders, run.incumbent.clone())).expect(LOST);
        }
        let incumbents = std::iter::once(&mut run.incumbent).chain(&mut copies);
        for ((worker, &orders), incumbent) in self.workers.iter_mut().zip(orders).zip(incumbents) {
            worker.run(orders, incumbent);
        }
        for (worker, _, incumbent) in lines.iter().map(|line| receive(&line.1).expect(LOST)) {
            self.workers.push(worker);
            copies.push(incumbent);
        }
        self.copies = copies;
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
            for solved in tally.solved.drain(..) {
                let record =
                    solved.record(run, &worker.solver.relaxation.problem, self.context.stages);
                match &mut self.held_records {
                    Some(held) => held.push(record),
                    None => run.send(&Event::Node(&record)),
                }
            }
            worker.tally.solved = tally.solved;
            self.share_news(index);
        }
        run.announce();
        self.copies.drain(..).for_each(|copy| run.absorb(&copy));
        is_unbounded
    }

    /// Tells the other workers of one's pseudocosts and cuts.
    fn share_news(&mut self, index: usize) {
        let solver = &mut self.workers[index].solver;
        let observations = solver.selector.news.as_mut().map(std::mem::take).unwrap_or_default();
        let cuts = solver.pool.news.as_mut().map(std::mem::take).unwrap_or_default();
        for (_, other) in self.workers.iter_mut().enumerate().filter(|other| other.0 != index) {
            observations
                .iter()
                .for_each(|observation| other.solver.selector.pseudocosts.record(observation));
            other.solver.pool.hear(&cuts);
        }
    }

    /// Deals the best nodes round, the workers with the fewest first.
    fn deal(&mut self) {
        if self.workers.len() == 1 {
            return;
        }
        let fewest = self.workers.iter().map(|worker| worker.queue.open()).min().unwrap_or(0);
        let mut nodes = Vec::new();
        for worker in &mut self.workers {
            if fewest < DEALT {
                worker.queue.spill();
            }
            let surplus = ((worker.queue.open() - fewest) / 8).min(16 * DEALT);
            nodes.extend(std::iter::from_fn(|| worker.queue.dequeue()).take(DEALT + surplus));
        }
        nodes.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        let mut order: Vec<usize> = (0..self.workers.len()).collect();
        order.sort_by_key(|&index| self.workers[index].queue.open());
        nodes
            .into_iter()
            .zip(order.iter().cycle())
            .for_each(|(node, &index)| self.workers[index].queue.enqueue(node));
    }
}
