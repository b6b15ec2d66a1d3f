//! Huchette and Vielma's second listing: design the product that most customers buy, such that no
//! scenario of their tastes falls far below the average.

use breakline::{Curve, Error, Expression, Model, linspace};

/// Per type of customer: its share of the market, and the utility of the product it buys today.
const SHARE: [f64; 3] = [0.5, 0.3, 0.2];
const HURDLE: [f64; 3] = [3.0, 2.0, 1.5];
/// Per type of customer and scenario, what each of the four attributes is worth.
const PARTWORTH: [[[f64; 4]; 2]; 3] = [
    [[4.0, -2.0, 1.0, 0.5], [2.0, -3.0, 2.5, -1.0]],
    [[-3.0, 4.0, 1.0, 1.0], [-1.0, 2.0, -2.0, 3.0]],
    [[1.0, 2.0, -4.0, 2.0], [-2.0, 3.0, -1.0, 1.0]],
];
/// Every scenario must sell this share of the average.
const BALANCE: f64 = 0.9;

fn main() -> Result<(), Error> {
    let mut model = Model::new();
    let design = [(); 4].map(|()| model.variable("x", 0..=1));
    let mut sales = |customer: usize, worth: [f64; 4]| -> Result<Expression, Error> {
        let utility: Expression = design.iter().zip(worth).map(|(x, w)| w * x).sum();
        let [least, most] = [f64::min, f64::max].map(|end| worth.map(|w| end(w, 0.0)).iter().sum());
        let logistic = |t: f64| 1.0 / (1.0 + (HURDLE[customer] - t).exp());
        let purchase = model.curve(utility, Curve::sample(linspace(least, most, 51), logistic))?;
        Ok(SHARE[customer] * purchase)
    };
    let (mut average, mut scenarios) = (Expression::default(), <[Expression; 2]>::default());
    for (customer, [first, second]) in PARTWORTH.into_iter().enumerate() {
        average += sales(customer, std::array::from_fn(|j| (first[j] + second[j]) / 2.0))?;
        scenarios[0] += sales(customer, first)?;
        scenarios[1] += sales(customer, second)?;
    }
    for scenario in scenarios {
        model.constrain(scenario.at_least(BALANCE * &average))?;
    }
    model.maximize(average)?;

    let solution = model.solve()?;
    println!("{}: {:.1}% of the market", solution.status(), 100.0 * solution.objective()?);
    for (attribute, x) in design.iter().enumerate() {
        println!("attribute {attribute}: {:.3}", solution.value(x)?);
    }
    Ok(())
}
