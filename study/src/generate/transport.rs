//! Balanced transportation problems on a complete bipartite network.

use breakline_model::{Curve, Function, Model, Row, Surface, Triangulation, Var, Variable};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::{even_points, rounded};
use crate::StudyError;

/// Each cost has this many stretches of random length, split evenly into its segments.
const STRETCHES: usize = 4;

/// An arc of the network.
struct Link {
    tag: String,
    ends: [usize; 2],
    capacity: f64,
}

struct Network {
    /// Supplies, then demands: whole numbers with equal totals.
    amounts: [Vec<u32>; 2],
    links: Vec<Link>,
}

impl Network {
    fn draw(rng: &mut ChaCha8Rng, nodes: [usize; 2]) -> Network {
        let mut amounts: [Vec<u32>; 2] =
            nodes.map(|count| (0..count).map(|_| rng.random_range(6..=26)).collect());
        let totals = [0, 1].map(|side| amounts[side].iter().sum::<u32>());
        let short = usize::from(totals[1] < totals[0]);
        for _ in 0..totals[0].abs_diff(totals[1]) {
            amounts[short][rng.random_range(0..nodes[short])] += 1;
        }
        let link = |i: usize, j: usize| Link {
            tag: format!("{i}_{j}"),
            ends: [i, j],
            capacity: f64::from(amounts[0][i].min(amounts[1][j])),
        };
        let links = (0..nodes[0] * nodes[1]).map(|k| link(k / nodes[1], k % nodes[1])).collect();
        Network { amounts, links }
    }

    /// Adds one commodity's flows, in the order of the links, and its balance rows.
    fn add_flows(&self, model: &mut Model, commodity: &str) -> Vec<Var> {
        let flow = |link: &Link| {
            let name = format!("{commodity}{}", link.tag);
            model.add_variable(Variable::continuous(name, 0.0, link.capacity))
        };
        let flows: Vec<Var> = self.links.iter().map(flow).collect();
        for (side, kind) in ["supply", "demand"].into_iter().enumerate() {
            let first = model.rows.len();
            model.rows.extend(self.amounts[side].iter().enumerate().map(|(node, &amount)| {
                let name = format!("{kind}_{commodity}{node}");
                Row::new(name, Vec::new(), amount.into(), amount.into())
            }));
            for (link, &flow) in self.links.iter().zip(&flows) {
                model.rows[first + link.ends[side]].terms.push((flow, 1.0));
            }
        }
        flows
    }
}

pub(super) fn one_commodity(
    rng: &mut ChaCha8Rng,
    nodes: [usize; 2],
    segments: usize,
) -> Result<Model, StudyError> {
    let network = Network::draw(rng, nodes);
    let mut model = Model { name: "transport".to_owned(), ..Model::default() };
    let flows = network.add_flows(&mut model, "x");
    for (link, flow) in network.links.iter().zip(flows) {
        let breakpoints = uneven_points(rng, link.capacity, segments);
        let curve = concave_curve(rng, breakpoints)?;
        let cost = add_cost(&mut model, link);
        model.functions.push(Function::curve(format!("f{}", link.tag), flow, cost, curve));
    }
    Ok(model)
}

/// The cost of a link is a concave function of the Euclidean norm of its two flows.
pub(super) fn two_commodities(
    rng: &mut ChaCha8Rng,
    nodes: [usize; 2],
    cells: usize,
) -> Result<Model, StudyError> {
    let network = Network::draw(rng, nodes);
    let mut model = Model { name: "bivariate".to_owned(), ..Model::default() };
    let flows = ["x", "y"].map(|commodity| network.add_flows(&mut model, commodity));
    for (k, link) in network.links.iter().enumerate() {
        let axis = even_points(0.0, link.capacity, cells);
        let by_norm = concave_curve(rng, even_points(0.0, link.capacity * 2f64.sqrt(), 2 * cells))?;
        let value = |x: f64, y: f64| rounded(by_norm.evaluate((x * x + y * y).sqrt()), 6);
        let values = axis.iter().flat_map(|&x| axis.iter().map(move |&y| value(x, y))).collect();
        let diagonals = Triangulation::Random(rng.random());
        let surface = Surface::new([axis.clone(), axis], values, diagonals)?;
        let (inputs, cost) = ([flows[0][k], flows[1][k]], add_cost(&mut model, link));
        model.functions.push(Function::surface(format!("f{}", link.tag), inputs, cost, surface));
    }
    Ok(model)
}

fn add_cost(model: &mut Model, link: &Link) -> Var {
    let cost = model.add_variable(Variable::free(format!("cost{}", link.tag)));
    model.objective.terms.push((cost, 1.0));
    cost
}

/// Breakpoints from 0 to `capacity`, in stretches that end at whole amounts.
fn uneven_points(rng: &mut ChaCha8Rng, capacity: f64, segments: usize) -> Vec<f64> {
    let stretches = STRETCHES.min(segments);
    let inner = rand::seq::index::sample(rng, capacity as usize - 1, stretches - 1);
    let mut ends: Vec<f64> = inner.iter().map(|k| (k + 1) as f64).chain([0.0, capacity]).collect();
    ends.sort_by(f64::total_cmp);
    let mut points = vec![0.0];
    for (k, stretch) in ends.windows(2).enumerate() {
        let share = (segments + k) / stretches;
        points.extend(&even_points(stretch[0], stretch[1], share)[1..]);
    }
    points
}

/// A curve from the origin whose slopes are positive and never rise.
fn concave_curve(rng: &mut ChaCha8Rng, breakpoints: Vec<f64>) -> Result<Curve, StudyError> {
    let mut tenths: Vec<u32> = (1..breakpoints.len()).map(|_| rng.random_range(1..=2000)).collect();
    tenths.sort_unstable();
    let mut values = vec![0.0];
    for (k, (segment, &slope)) in breakpoints.windows(2).zip(tenths.iter().rev()).enumerate() {
        values.push(rounded(values[k] + f64::from(slope) / 10.0 * (segment[1] - segment[0]), 11));
    }
    Ok(Curve::new(breakpoints, values)?)
}
