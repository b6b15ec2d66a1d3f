//! Passes the search's events on to the caller's observer, in the caller's terms.

use std::ops::ControlFlow;

use super::contain::Net;
use super::route::Route;
use super::shortlist::Shortlist;
use crate::{Event, NodeRecord, Observer, Outcome, Progress};

/// The caller's observer, over all the searches of one solve.
pub(super) struct Relay<'a> {
    net: &'a Net,
    observer: &'a mut dyn Observer,
    shortlist: &'a mut Shortlist,
    flow: ControlFlow<()>,
    /// One more than the greatest node id passed on.
    next_id: u64,
    earlier: Earlier,
}

/// What an abandoned search used up, so that counts keep rising and ids stay unique.
#[derive(Clone, Copy, Default)]
struct Earlier {
    nodes: u64,
    iterations: u64,
    ids: u64,
}

impl<'a> Relay<'a> {
    pub(super) fn new(
        net: &'a Net,
        observer: &'a mut dyn Observer,
        shortlist: &'a mut Shortlist,
    ) -> Relay<'a> {
        Relay {
            net,
            observer,
            shortlist,
            flow: ControlFlow::Continue(()),
            next_id: 0,
            earlier: Earlier::default(),
        }
    }

    pub(super) fn send(&mut self, event: &Event<'_>) {
        if let Event::Progress(progress) | Event::Incumbent { progress, .. } = *event {
            self.net.note(progress);
        }
        if self.net.outside(|| self.observer.on_event(event)).is_break() {
            self.flow = ControlFlow::Break(());
        }
    }

    /// Whether the observer has asked to stop.
    pub(super) fn has_stopped(&self) -> bool {
        self.flow.is_break()
    }

    /// Counts the next search on from an abandoned one.
    pub(super) fn continue_from(&mut self, abandoned: &Outcome) {
        let Outcome { nodes, iterations, .. } = *abandoned;
        self.earlier = Earlier { nodes, iterations, ids: self.next_id };
    }

    /// The observer for one search.
    pub(super) fn on<'r>(&'r mut self, route: &'r Route<'_>) -> impl Observer + use<'r, 'a> {
        Leg { relay: self, route }
    }

    fn overall(&self, progress: Progress) -> Progress {
        let nodes = progress.nodes + self.earlier.nodes;
        Progress { nodes, iterations: progress.iterations + self.earlier.iterations, ..progress }
    }

    fn send_node(&mut self, node: &NodeRecord) {
        let shift = |id: u64| id.wrapping_add(self.earlier.ids);
        let node =
            NodeRecord { id: shift(node.id), parent: node.parent.map(shift), ..node.clone() };
        self.next_id = self.next_id.max(node.id.wrapping_add(1));
        self.send(&Event::Node(&node));
    }

    /// Offers any solution of the search to the shortlist, whether it improves or not.
    fn gather(&mut self, route: &Route<'_>, values: &[f64]) {
        if self.shortlist.is_wanted()
            && let Ok(values) = route.back(values)
        {
            self.shortlist.offer(route.objective(), &values);
        }
    }

    fn send_incumbent(&mut self, route: &Route<'_>, progress: Progress, values: &[f64]) {
        self.gather(route, values);
        self.net.keep(route, values);
        let progress = self.overall(progress);
        if route.is_direct() {
            self.send(&Event::Incumbent { progress, values });
        } else if !self.observer.wants_values() {
            self.send(&Event::Incumbent { progress, values: &[] });
        } else if let Ok(values) = route.back(values) {
            self.send(&Event::Incumbent { progress, values: &values });
        }
    }
}

struct Leg<'r, 'a> {
    relay: &'r mut Relay<'a>,
    route: &'r Route<'r>,
}

impl Observer for Leg<'_, '_> {
    fn on_event(&mut self, event: &Event<'_>) -> ControlFlow<()> {
        let relay = &mut *self.relay;
        match *event {
            Event::Progress(progress) => relay.send(&Event::Progress(relay.overall(progress))),
            Event::Incumbent { progress, values } => {
                relay.send_incumbent(self.route, progress, values);
            }
            Event::Node(node) => relay.send_node(node),
            Event::Note(_) | Event::Prepared { .. } => relay.send(event),
        }
        relay.flow
    }

    fn wants_values(&self) -> bool {
        self.relay.observer.wants_values() || self.relay.shortlist.is_wanted()
    }
}
