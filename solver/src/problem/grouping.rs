//! Functions of the same inputs on the same pieces make one block with several outputs, whose hull
//! is tighter than theirs and which needs no row to tie them.

use breakline_model::{Function, Shape};

/// A variable is shared by few functions, so longer runs are not searched for a match.
const COMPARISONS: usize = 8;

/// The functions' positions, in groups if `join` is set, ordered by their first members.
pub fn groups(functions: &[Function], join: bool) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..functions.len()).collect();
    order.sort_by_key(|&index| functions[index].inputs());
    let mut groups: Vec<Vec<usize>> = Vec::with_capacity(functions.len());
    for index in order {
        let mut recent = groups.iter_mut().rev().take(if join { COMPARISONS } else { 0 });
        match recent.find(|group| share_pieces(&functions[group[0]].shape, &functions[index].shape))
        {
            Some(group) => group.push(index),
            None => groups.push(vec![index]),
        }
    }
    groups.sort_by_key(|group| group[0]);
    groups
}

fn share_pieces(a: &Shape, b: &Shape) -> bool {
    match (a, b) {
        // At a jump, each function picks its side on its own.
        (Shape::Curve(x, f), Shape::Curve(y, g)) => {
            x == y && f.breakpoints() == g.breakpoints() && !f.has_jump()
        }
        (Shape::Surface(x, f), Shape::Surface(y, g)) => {
            x == y
                && f.axis(0) == g.axis(0)
                && f.axis(1) == g.axis(1)
                && f.diagonals() == g.diagonals()
        }
        _ => false,
    }
}
