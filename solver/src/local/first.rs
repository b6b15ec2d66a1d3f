//! A first solution without the LP: a trivial point, then jumps from it, then patches where it is still broken.

use rand_chacha::ChaCha8Rng;

use super::jump::jump;
use super::{Terrain, mend};
use crate::index::Col;
use crate::problem::Problem;

/// Each column as near zero as it can be; or, if `is_generous`, at the end that no row objects to.
fn trivial_point(problem: &Problem, is_generous: bool) -> Vec<f64> {
    let value = |column: Col| {
        let bounds = [problem.lower[column], problem.upper[column]];
        let is_harmless = |&side: &usize| {
            let is_open = |(row, entry): (_, f64)| {
                problem.sides[row][side ^ usize::from(entry < 0.0)].is_infinite()
            };
            is_generous
                && bounds[side].is_finite()
                && problem.column(column).len() > 1
                && problem.column(column).all(is_open)
        };
        (0..2).find(is_harmless).map_or(0f64.clamp(bounds[0], bounds[1]), |side| bounds[side])
    };
    let mut values = problem.extended(problem.cost.ids().map(value).collect());
    problem.put_on_choices(&mut values);
    values
}

/// Values that keep the rows, if some are found within about a budget; and the effort.
pub fn first_solution(
    terrain: Terrain<'_>,
    budget: u64,
    random: &mut ChaCha8Rng,
) -> (Option<Vec<f64>>, u64) {
    let (problem, mut work) = (terrain.problem, 4 * terrain.graph.work());
    let [modest, mut values] = [false, true].map(|is_generous| trivial_point(problem, is_generous));
    if problem.holds(&modest) {
        return (Some(modest), work);
    }
    work += jump(problem, &mut values, budget / 4, terrain.context.stop, random);
    problem.put_on_choices(&mut values);
    let (is_mended, mending) = mend(terrain, &mut values, f64::MAX.sqrt(), budget, random);
    (is_mended.then_some(values), work + mending)
}
