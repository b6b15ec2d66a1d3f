//! Huchette and Vielma's first listing: a curve from points and a surface from a closure, each in a
//! formulation of its own.

use breakline::{Curve, Error, Formulation, Model, Surface, linspace};

fn main() -> Result<(), Error> {
    let mut model = Model::new();
    let (x, y) = (model.variable("x", 0..=4), model.variable("y", 0..=4));
    let f = Curve::new([0, 1, 2, 3, 4], [0, 4, 7, 9, 10]);
    let z1 = model.curve(x, f.formulation(Formulation::Log))?;
    let g = |u: f64, v: f64| 2.0 * (u - 1.0 / 3.0).powi(2) + 3.0 * (v - 4.0 / 7.0).powi(4);
    let g = Surface::sample(linspace(0.0, 1.0, 9), linspace(0.0, 1.0, 9), g);
    let z2 = model.surface(x, y, g.formulation(Formulation::Zzi))?;
    model.minimize(z1 + z2)?;

    let solution = model.solve()?;
    println!("{}: {:.5}", solution.status(), solution.objective()?);
    println!("x = {:.3}, y = {:.3}", solution.value(x)?, solution.value(y)?);
    Ok(())
}
