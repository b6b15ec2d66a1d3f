//! What each kind of constraint says about its variables' bounds.

use breakline_model::{FEASIBILITY, Function, Model, Row, Set, SetKind, Var};

use super::image::image;
use super::trail::{Cause, Contradiction, Trail};
use crate::member::{Member, Side};

/// The share of a sum's magnitude that rounding may have changed.
const ROUNDING: f64 = 1e-11;

type Derived = Result<(), Contradiction>;

pub fn apply(model: &Model, member: Member, trail: &mut Trail<'_>) -> Derived {
    match member {
        Member::Row(k) => Side::BOTH
            .into_iter()
            .try_for_each(|side| row(&model.rows[k], side, trail.cause(member, Some(side)), trail)),
        Member::Function(k) => function(&model.functions[k], trail.cause(member, None), trail),
        Member::Set(k) => set(&model.sets[k], trail.cause(member, None), trail),
        Member::Bound(..) => Ok(()),
    }
}

fn fix(var: Var, value: f64, cause: Cause, trail: &mut Trail<'_>) -> Derived {
    Side::BOTH.into_iter().try_for_each(|side| trail.tighten(var, side, value, cause))
}

fn excludes_zero([lower, upper]: [f64; 2]) -> bool {
    lower > 2.0 * FEASIBILITY || upper < -2.0 * FEASIBILITY
}

/// One side of a row, turned into an upper limit.
fn row(row: &Row, side: Side, cause: Cause, trail: &mut Trail<'_>) -> Derived {
    let limit = side.sign() * side.of([row.lower, row.upper]);
    if limit == f64::INFINITY {
        return Ok(());
    }
    let terms = row.terms.iter().filter(|term| term.1 != 0.0).map(|&(var, coefficient)| {
        let coefficient = side.sign() * coefficient;
        (var, coefficient, if coefficient > 0.0 { Side::Lower } else { Side::Upper })
    });
    let (mut least, mut magnitude, mut unbounded) = (0.0, limit.abs(), 0);
    for (var, coefficient, cheap) in terms.clone() {
        match coefficient * trail.bound(var, cheap) {
            term if term.is_finite() => (least, magnitude) = (least + term, magnitude + term.abs()),
            _ => unbounded += 1,
        }
    }
    let room = limit - least + FEASIBILITY + ROUNDING * magnitude;
    let is_broken = (unbounded == 0 && room < 0.0) || row.lower > row.upper + 2.0 * FEASIBILITY;
    let open = row.condition.filter(|on| trail.range(on.binary) != [f64::from(on.value); 2]);
    match open {
        Some(on) if is_broken => return fix(on.binary, f64::from(!on.value), cause, trail),
        None if is_broken => return trail.contradict(cause),
        None if unbounded <= 1 => {}
        _ => return Ok(()),
    }
    for (var, coefficient, cheap) in terms {
        let from = match trail.bound(var, cheap) {
            bound if bound.is_infinite() => 0.0,
            bound if unbounded == 0 => bound,
            _ => continue,
        };
        trail.tighten(var, cheap.opposite(), from + room / coefficient, cause)?;
    }
    Ok(())
}

fn set(set: &Set, cause: Cause, trail: &mut Trail<'_>) -> Derived {
    let is_nonzero = |&var: &Var| excludes_zero(trail.range(var));
    let Some(first) = set.members.iter().position(is_nonzero) else { return Ok(()) };
    let last = set.members.iter().rposition(is_nonzero).unwrap_or(first);
    let reach = usize::from(set.kind == SetKind::Sos2);
    let beyond =
        set.members.iter().enumerate().filter(|(k, _)| k + reach < last || *k > first + reach);
    beyond.into_iter().try_for_each(|(_, &var)| fix(var, 0.0, cause, trail))
}

fn function(function: &Function, cause: Cause, trail: &mut Trail<'_>) -> Derived {
    let own = || function.inputs().iter().copied().chain([function.output]);
    let ranges: Vec<[f64; 2]> = own().map(|var| trail.range(var)).collect();
    let [lowest, highest] = function.when.map_or([1.0; 2], |switch| trail.range(switch));
    let may_be_off = lowest < 0.5 && !ranges.iter().copied().any(excludes_zero);
    let on = if highest > 0.5 { image(&function.shape, &ranges) } else { None };
    let Some(mut reached) = on else {
        let Some(switch) = function.when.filter(|_| may_be_off) else {
            return trail.contradict(cause);
        };
        return own().chain([switch]).try_for_each(|var| fix(var, 0.0, cause, trail));
    };
    if may_be_off {
        reached.iter_mut().for_each(|range| *range = [range[0].min(0.0), range[1].max(0.0)]);
    } else if let Some(switch) = function.when {
        fix(switch, 1.0, cause, trail)?;
    }
    for (var, range) in own().zip(reached) {
        Side::BOTH
            .into_iter()
            .try_for_each(|side| trail.tighten(var, side, side.of(range), cause))?;
    }
    Ok(())
}
