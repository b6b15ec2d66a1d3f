//! Finding *windows* in the constraint graph: stretches of it that few rows join.
//!
//! *Hubs*, the rows and clusters with the most neighbours, such as budgets and capacities, are set
//! aside. The rest is laid out along a line, a component at a time, by its distance from a far end.
//! Averaging neighbours' places then gathers each period, and the line is cut where the fewest rows
//! cross. A ring is laid out along both of its arms at once. Names and order play no part.

use super::Graph;
use crate::audit::threshold;
use crate::index::{ClusterId, Per, RowId};

/// The choices in a window, at first. So many are searched in a millisecond or two.
pub const FIRST_SIZE: usize = 32;
pub const HALVINGS: u32 = 2;
/// A problem with fewer choices is no harder than its parts.
pub const LEAST_CHOICES: u64 = 16;
const LEAST_WINDOWS: usize = 3;
/// The most hubs per choice, and the greatest share of the rows that may cross.
const HUB_SHARE: f64 = 0.25;
const CROSSING_SHARE: f64 = 0.3;
/// A hub has more neighbours than this: a row, and a cluster.
const LEAST_HUBS: [usize; 2] = [4, 24];
const AVERAGINGS: usize = 12;

pub struct Layout {
    /// The clusters along the line, without the hubs.
    pub order: Vec<ClusterId>,
    pub is_hub_row: Per<RowId, bool>,
    pub is_hub: Per<ClusterId, bool>,
    /// Where in the order each window ends.
    pub ends: Vec<usize>,
    /// The same with each window halved [`HALVINGS`] times, for when they prove too hard.
    fine_ends: Vec<usize>,
    /// The rows that cross those ends, and the hubs among rows and clusters.
    pub crossing_rows: usize,
    pub hubs: [usize; 2],
}

/// The layouts with few crossing rows, if there are any: that with the fewest hubs, and one with more
/// hubs and far fewer crossings. Also returns the effort.
pub fn layouts(graph: &Graph) -> (Vec<Layout>, u64) {
    let (mut found, mut work) = (Vec::<Layout>::new(), 0);
    let row_degrees = || graph.all_rows().map(|row| graph.clusters(row).len());
    let degrees = || graph.is_choice.ids().map(|cluster| graph.rows(cluster).len());
    let mut limit = row_degrees().chain(degrees()).max().unwrap_or(0);
    let least_choices = threshold(LEAST_CHOICES) as usize;
    while found.len() < 2 && graph.choices.len() >= least_choices {
        let is_hub_row: Per<RowId, bool> = row_degrees().map(|degree| degree > limit).collect();
        let is_hub: Per<ClusterId, bool> =
            degrees().map(|degree| degree > limit.max(LEAST_HUBS[1])).collect();
        let hubs = [&*is_hub_row, &*is_hub].map(|all| all.iter().filter(|&&is| is).count());
        if (hubs[0] + hubs[1]) as f64 > HUB_SHARE * graph.choices.len() as f64 {
            break;
        }
        let (order, ends, crossing_rows) = (Vec::new(), Vec::new(), 0);
        let mut layout =
            Layout { order, is_hub_row, is_hub, ends, fine_ends: Vec::new(), crossing_rows, hubs };
        layout.arrange(graph);
        work += (AVERAGINGS as u64 + 10) * graph.work();
        if layout.cut(graph) {
            // Linking columns hide the chain, and yet few rows seem to cross.
            found.pop_if(|last| {
                last.hubs[0] == hubs[0] && layout.crossing_rows < last.crossing_rows
            });
            if found.last().is_none_or(|last| 4 * layout.crossing_rows < last.crossing_rows) {
                found.push(layout);
            }
        }
        let in_many_rows = degrees().filter(|&degree| degree > LEAST_HUBS[1]);
        let next = row_degrees().chain(in_many_rows).filter(|&degree| degree <= limit).max();
        limit = 2 * next.unwrap_or(0) / 3;
        if limit < LEAST_HUBS[0] {
            break;
        }
    }
    (found, work)
}

impl Layout {
    fn members<'a>(&'a self, graph: &'a Graph, row: RowId) -> impl Iterator<Item = ClusterId> + 'a {
        graph.clusters(row).filter(|&cluster| !self.is_hub[cluster])
    }

    fn own_rows<'a>(
        &'a self,
        graph: &'a Graph,
        cluster: ClusterId,
    ) -> impl Iterator<Item = RowId> + 'a {
        graph.rows(cluster).filter(|&row| !self.is_hub_row[row])
    }

    fn arrange(&mut self, graph: &Graph) {
        let mut places = Per::filled(self.is_hub.len(), 0.0);
        let mut walk = Walk {
            visits: Per::filled(self.is_hub.len(), 0),
            row_visits: Per::filled(self.is_hub_row.len(), 0),
            count: 0,
        };
        let (mut order, mut sizes) = (Vec::new(), Vec::new());
        for mut start in self.is_hub.ids().filter(|&cluster| !self.is_hub[cluster]) {
            if walk.visits[start] > 0 {
                continue;
            }
            let first = order.len();
            for _ in 0..3 {
                order.truncate(first);
                walk.breadth_first(self, graph, start, &mut order, &mut places);
                start = order[order.len() - 1];
            }
            sizes.push(order.len() - first);
        }
        let mut row_places = Per::filled(self.is_hub_row.len(), 0.0);
        for _ in 0..AVERAGINGS {
            for row in graph.all_rows() {
                row_places[row] = mean(self.members(graph, row).map(|cluster| places[cluster]));
            }
            for &cluster in &order {
                places[cluster] = mean(self.own_rows(graph, cluster).map(|row| row_places[row]));
            }
        }
        let mut rest = &mut order[..];
        for size in sizes {
            let component;
            (component, rest) = rest.split_at_mut(size);
            component.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
        }
        self.order = order;
    }

    /// Where in the order the choices are.
    pub fn choices(&self, graph: &Graph) -> Vec<usize> {
        (0..self.order.len()).filter(|&at| graph.is_choice[self.order[at]]).collect()
    }

    /// Chooses the windows' ends. Returns whether few rows cross them.
    fn cut(&mut self, graph: &Graph) -> bool {
        let mut place = Per::filled(self.is_hub.len(), 0);
        self.order.iter().enumerate().for_each(|(at, &cluster)| place[cluster] = at);
        // Per place, the rows with a cluster before it and one at or after it.
        let mut crossing = vec![0_isize; self.order.len() + 1];
        for row in graph.all_rows().filter(|&row| !self.is_hub_row[row]) {
            let places = || self.members(graph, row).map(|cluster| place[cluster]);
            if let Some((first, last)) = places().min().zip(places().max()) {
                // A row as long as several windows ties them like as many rows.
                let weight = 1 + (graph.clusters(row).len() / (2 * FIRST_SIZE)) as isize;
                crossing[first + 1] += weight;
                crossing[last + 1] -= weight;
            }
        }
        (1..crossing.len()).for_each(|at| crossing[at] += crossing[at - 1]);
        let choices = self.choices(graph);
        let mut size = FIRST_SIZE.min(choices.len() / (2 * LEAST_WINDOWS)).max(2);
        while size > 1 && size * LEAST_WINDOWS <= choices.len() {
            self.ends.clear();
            let mut done = 0;
            while done + 3 * size / 2 < choices.len() {
                let (range, ideal) =
                    (choices[done + size / 2]..=choices[done + 3 * size / 2], choices[done + size]);
                let end =
                    range.min_by_key(|&at| (crossing[at], at.abs_diff(ideal))).unwrap_or(ideal);
                self.ends.push(end);
                done = choices.partition_point(|&at| at < end);
            }
            self.ends.push(self.order.len());
            self.crossing_rows = self.ends.iter().map(|&end| crossing[end] as usize).sum();
            let most =
                (CROSSING_SHARE * self.is_hub_row.len() as f64).min(0.4 * choices.len() as f64);
            if self.crossing_rows as f64 <= most {
                let halves = |ends: Vec<usize>, _| {
                    let starts = [0].into_iter().chain(ends.iter().copied());
                    let middle = |(start, &end): (usize, &usize)| {
                        let (third, ideal) = ((end - start) / 3, start.midpoint(end));
                        let range = start + third..=end - third;
                        [
                            range
                                .min_by_key(|&at| (crossing[at], at.abs_diff(ideal)))
                                .unwrap_or(ideal),
                            end,
                        ]
                    };
                    starts.zip(&ends).flat_map(middle).collect()
                };
                self.fine_ends = (0..HALVINGS).fold(self.ends.clone(), halves);
                return true;
            }
            size *= 2;
        }
        false
    }

    /// Whether it is a chain of so many windows, so loosely tied, that a tree is unlikely to matter.
    pub fn is_long_horizon(&self, graph: &Graph) -> bool {
        const MANY: u64 = 32;
        self.ends.len() as u64 >= threshold(MANY)
            && self.crossing_rows > 0
            && threshold(5 * (self.crossing_rows + self.hubs[0]) as u64)
                <= graph.choices.len() as u64
    }

    /// Per cluster, its finest window. The hubs have one of their own, after the others.
    pub fn windows(&self) -> Per<ClusterId, usize> {
        let mut windows = Per::filled(self.is_hub.len(), self.fine_ends.len());
        for (at, &cluster) in self.order.iter().enumerate() {
            windows[cluster] = self.fine_ends.partition_point(|&end| end <= at);
        }
        windows
    }

    /// Per row that is no hub, the window of its middle cluster.
    pub fn windows_of_rows(
        &self,
        graph: &Graph,
        windows: &Per<ClusterId, usize>,
    ) -> Per<RowId, Option<usize>> {
        let mut own = Vec::new();
        let window = |row: RowId| {
            own.clear();
            own.extend(self.members(graph, row).map(|cluster| windows[cluster]));
            own.sort_unstable();
            let middle = own.get(own.len() / 2).copied();
            (!self.is_hub_row[row]).then_some(middle.unwrap_or(self.fine_ends.len()))
        };
        graph.all_rows().map(window).collect()
    }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    sum / f64::from(count.max(1))
}

/// Marks for breadth-first walks: per cluster and row, the number of the last that came by.
struct Walk {
    visits: Per<ClusterId, u32>,
    row_visits: Per<RowId, u32>,
    count: u32,
}

impl Walk {
    /// Appends a component to `order`, and gives each of its clusters its distance from the start.
    fn breadth_first(
        &mut self,
        layout: &Layout,
        graph: &Graph,
        start: ClusterId,
        order: &mut Vec<ClusterId>,
        distances: &mut Per<ClusterId, f64>,
    ) {
        self.count += 1;
        let mut next = order.len();
        order.push(start);
        (self.visits[start], distances[start]) = (self.count, 0.0);
        while let Some(&cluster) = order.get(next) {
            for row in layout.own_rows(graph, cluster) {
                if std::mem::replace(&mut self.row_visits[row], self.count) == self.count {
                    continue;
                }
                for other in layout.members(graph, row) {
                    if std::mem::replace(&mut self.visits[other], self.count) != self.count {
                        distances[other] = distances[cluster] + 1.0;
                        order.push(other);
                    }
                }
            }
            next += 1;
        }
    }
}
