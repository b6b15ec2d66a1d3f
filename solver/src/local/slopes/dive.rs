//! From a point of the smooth problem to one where each grid has an input on a breakpoint.

use rand::Rng;
use rand_chacha::ChaCha8Rng;

use super::descent::{Descent, Effort, Judged};
use super::pins::Pins;
use super::smooth::Bounds;
use crate::stop::Stop;

/// Narrows the bounds of one pin after another, those near a breakpoint first, unless the merit reaches
/// a cutoff. Both ways are tried where the nearer costs more than a few tolerances.
pub fn dive(
    (descent, pins): (&mut Descent, &Pins),
    (mut here, bounds): (Judged, &mut Bounds),
    [cutoff, tolerance]: [f64; 2],
    stop: &Stop,
    random: &mut ChaCha8Rng,
) -> Option<Judged> {
    const SLIGHT: f64 = 3.0;
    let effort = Effort { radius: 0.15, steps: 3, tolerance: 2.0 * tolerance };
    while here.merit < cutoff && !stop.is_due() {
        let loose = pins.all.iter().filter_map(|pin| {
            let ([near, far], [low, high]) =
                (pins.around(pin.variable, &here.point)?, bounds[pin.variable]);
            (near != far && low < high && !pins.has_exact_partners(pin, &here.point)).then(|| {
                let distance = (here.point[pin.variable] - near) / (far - near);
                (distance * random.random_range(0.5..1.5), pin.variable, [near, far])
            })
        });
        let Some((_, variable, ends)) = loose.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Some(here);
        };
        let ([low, high], mut best) = (bounds[variable], None::<(Judged, [f64; 2])>);
        for end in ends.into_iter().filter(|end| (low..=high).contains(end)) {
            bounds[variable] = if end < here.point[variable] { [low, end] } else { [end, high] };
            let child = descent.descend(&here.point, bounds, effort, stop);
            let is_slight = child.merit < here.merit + SLIGHT * tolerance;
            if best.as_ref().is_none_or(|best| child.merit < best.0.merit) {
                best = Some((child, bounds[variable]));
            }
            if is_slight {
                break;
            }
        }
        (here, bounds[variable]) = best?;
    }
    None
}
