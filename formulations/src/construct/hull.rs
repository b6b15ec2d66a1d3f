//! The conditions on an encoding: its codes are distinct, each is a vertex of their convex hull, and
//! the hull holds no other integer point.

use rustc_hash::FxHashMap;

use super::ConstructionError;
use super::lattice::{Budget, Exact, Vector};

pub(super) fn check_codes(codes: &[&[i32]], budget: &mut Budget) -> Exact<()> {
    let mut positions = FxHashMap::default();
    for (second, &code) in codes.iter().enumerate() {
        if let Some(first) = positions.insert(code, second) {
            return Err(ConstructionError::RepeatedCode { first, second });
        }
    }
    // Any set of vertices of the unit cube meets the other two conditions.
    if codes.iter().all(|code| code.iter().all(|digit| (0..=1).contains(digit))) {
        return Ok(());
    }
    for code in 0..codes.len() {
        if in_hull(&[&codes[..code], &codes[code + 1..]].concat(), codes[code], budget)? {
            return Err(ConstructionError::NotInConvexPosition { code });
        }
    }
    // The hull's integer points, digit by digit: each prefix must lie in the hull's projection.
    let mut prefixes = vec![Vec::new()];
    while let Some(prefix) = prefixes.pop() {
        let digit = prefix.len();
        if digit == codes[0].len() {
            if !positions.contains_key(&prefix[..]) {
                return Err(ConstructionError::Hole { point: prefix });
            }
            continue;
        }
        let values = || codes.iter().map(|code| code[digit]);
        for value in values().fold(i32::MAX, i32::min)..=values().fold(i32::MIN, i32::max) {
            let longer = [&prefix[..], &[value]].concat();
            if in_hull(codes, &longer, budget)? {
                prefixes.push(longer);
            }
        }
    }
    Ok(())
}

/// Whether a convex combination of `points` begins with `target`: phase 1 of the simplex method in
/// integers, under Bland's rule.
fn in_hull(points: &[&[i32]], target: &[i32], budget: &mut Budget) -> Exact<bool> {
    let side = points.len();
    budget.spend((side + 1) * (target.len() + 1))?;
    let offsets = |k: usize| points.iter().map(move |p| i128::from(p[k]) - i128::from(target[k]));
    let mut rows: Vec<Vector> =
        (0..target.len()).map(|k| offsets(k).chain([0]).collect()).collect();
    rows.push(vec![1; side + 1]);
    let mut shortfall: Vector = (0..=side).map(|j| rows.iter().map(|row| row[j]).sum()).collect();
    let mut basic: Vec<Option<usize>> = vec![None; rows.len()];
    while shortfall[side] != 0 {
        let Some(entering) = (0..side).find(|&j| shortfall[j] > 0) else { return Ok(false) };
        let leaving = ratio_test(&rows, &basic, entering)?;
        let pivot = std::mem::take(&mut rows[leaving]);
        for row in rows.iter_mut().filter(|row| !row.is_empty()).chain([&mut shortfall]) {
            budget.eliminate(row, &pivot, entering)?;
        }
        (rows[leaving], basic[leaving]) = (pivot, Some(entering));
    }
    Ok(true)
}

fn ratio_test(rows: &[Vector], basic: &[Option<usize>], entering: usize) -> Exact<usize> {
    let side = rows[0].len() - 1;
    let cross = |a: usize, b: usize| {
        let product = rows[a][side].checked_mul(rows[b][entering]);
        product.map(|product| (product, basic[a])).ok_or(ConstructionError::TooLarge)
    };
    let mut blocking = (0..rows.len()).filter(|&i| rows[i][entering] > 0);
    let first = blocking.next().expect("the shortfall cannot fall below zero");
    blocking.try_fold(first, |best, i| Ok(if cross(i, best)? < cross(best, i)? { i } else { best }))
}
