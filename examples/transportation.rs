//! Shipping with economies of scale: the cost of a route grows with the square root of its load.

use breakline::{Curve, Error, Expression, Model};

const SUPPLY: [f64; 3] = [25.0, 18.0, 17.0];
const DEMAND: [f64; 4] = [12.0, 20.0, 9.0, 19.0];
const RATE: [[f64; 4]; 3] = [[8.0, 6.0, 10.0, 9.0], [9.0, 12.0, 13.0, 7.0], [14.0, 9.0, 16.0, 5.0]];

fn main() -> Result<(), Error> {
    let mut model = Model::new();
    let flow = SUPPLY.map(|s| DEMAND.map(|d| model.variable("flow", 0.0..=s.min(d))));
    for (from, supply) in flow.iter().zip(SUPPLY) {
        model.constrain(from.iter().sum::<Expression>().equals(supply))?;
    }
    for (j, demand) in DEMAND.into_iter().enumerate() {
        model.constrain(flow.iter().map(|from| from[j]).sum::<Expression>().equals(demand))?;
    }
    let mut cost = Expression::default();
    for (x, rate) in flow.as_flattened().iter().zip(RATE.as_flattened()) {
        cost += model.curve(x, Curve::approximate(0.0..=20.0, 0.01, |x| rate * x.sqrt()))?;
    }
    model.minimize(cost)?;

    let solution = model.solve()?;
    println!("{}: cost {:.1}", solution.status(), solution.objective()?);
    for from in flow {
        let loads = from.iter().map(|x| solution.value(x)).collect::<Result<Vec<_>, _>>()?;
        println!("{loads:5.1?}");
    }
    Ok(())
}
