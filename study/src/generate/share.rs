//! Stochastic share-of-choice product design.
//!
//! A design x in [0, 1]^n is bought by customer type i with probability
//! 1 / (1 + exp(hurdle_i - partworth_i . x)). The market share at the mean partworths is
//! maximised, while each scenario's share keeps up with a fraction of it.

use std::f64::consts::TAU;

use breakline_model::{Curve, Function, Model, Row, Sense, Var, Variable};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::{even_points, rounded};
use crate::StudyError;

/// The fraction of the expected share that every scenario must reach; the paper's C.
const BALANCE: f64 = 0.2;
/// The standard deviation of partworths, among customers and again among scenarios.
const SPREAD: f64 = 2.0;

struct Market {
    model: Model,
    design: Vec<Var>,
    segments: usize,
}

pub(super) fn share_of_choice(
    rng: &mut ChaCha8Rng,
    attributes: usize,
    customers: usize,
    scenarios: usize,
    segments: usize,
) -> Result<Model, StudyError> {
    let mut market = Market::new(attributes, segments);
    let sizes: Vec<f64> = (0..customers).map(|_| rng.random_range(0.05..1.0)).collect();
    let total: f64 = sizes.iter().sum();
    let balance = |s| Row::new(format!("balance{s}"), Vec::new(), 0.0, f64::INFINITY);
    let mut balances: Vec<Row> = (0..scenarios).map(balance).collect();
    for (i, size) in sizes.iter().enumerate() {
        let (share, hurdle) = (rounded(size / total, 10), rng.random_range(1.0..4.0));
        let partworths = draw_partworths(rng, attributes, scenarios);
        let mean = |j| partworths.iter().map(|seen| seen[j]).sum::<f64>() / scenarios as f64;
        let means: Vec<f64> = (0..attributes).map(|j| rounded(mean(j), 4)).collect();
        let expected = market.add_purchase(&i.to_string(), &means, hurdle)?;
        market.model.objective.terms.push((expected, share));
        for (s, (partworth, row)) in partworths.iter().zip(&mut balances).enumerate() {
            let purchase = market.add_purchase(&format!("{i}_{s}"), partworth, hurdle)?;
            row.terms.extend([(purchase, share), (expected, rounded(-BALANCE * share, 11))]);
        }
    }
    market.model.rows.extend(balances);
    Ok(market.model)
}

impl Market {
    fn new(attributes: usize, segments: usize) -> Market {
        let mut model = Model { name: "share".to_owned(), ..Model::default() };
        model.objective.sense = Sense::Maximize;
        let attribute = |j| model.add_variable(Variable::continuous(format!("x{j}"), 0.0, 1.0));
        let design = (0..attributes).map(attribute).collect();
        Market { model, design, segments }
    }

    /// Adds a utility and the probability of a purchase at that utility, which it returns.
    fn add_purchase(
        &mut self,
        tag: &str,
        partworth: &[f64],
        hurdle: f64,
    ) -> Result<Var, StudyError> {
        let reach = |clip: fn(f64, f64) -> f64| partworth.iter().map(|&p| clip(p, 0.0)).sum();
        let least = rounded(reach(f64::min), 4);
        // A customer who is indifferent to everything still needs a curve with some width.
        let most = rounded(f64::max(reach(f64::max), least + 1.0), 4);
        let utility =
            self.model.add_variable(Variable::continuous(format!("mu{tag}"), least, most));
        let weighted = self.design.iter().copied().zip(partworth.iter().copied());
        let terms = weighted.filter(|term| term.1 != 0.0).chain([(utility, -1.0)]).collect();
        self.model.rows.push(Row::new(format!("utility{tag}"), terms, 0.0, 0.0));

        let breakpoints = even_points(least, most, self.segments);
        let logistic = |&utility: &f64| rounded(1.0 / (1.0 + (hurdle - utility).exp()), 6);
        let values = breakpoints.iter().map(logistic).collect();
        let curve = Curve::new(breakpoints, values)?;
        let purchase = self.model.add_variable(Variable::free(format!("p{tag}")));
        self.model.functions.push(Function::curve(format!("f{tag}"), utility, purchase, curve));
        Ok(purchase)
    }
}

/// One customer type's partworths in each scenario.
fn draw_partworths(rng: &mut ChaCha8Rng, attributes: usize, scenarios: usize) -> Vec<Vec<f64>> {
    let centre: Vec<f64> = (0..attributes).map(|_| SPREAD * normal(rng)).collect();
    let mut scenario = || centre.iter().map(|c| rounded(c + SPREAD * normal(rng), 2)).collect();
    (0..scenarios).map(|_| scenario()).collect()
}

/// A standard normal variate, by Box and Muller's transform.
fn normal(rng: &mut ChaCha8Rng) -> f64 {
    let (radius, angle): (f64, f64) = rng.random();
    (-2.0 * (1.0 - radius).ln()).sqrt() * (TAU * angle).cos()
}
