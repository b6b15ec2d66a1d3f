//! The size of a formulation, known before any memory is spent on it.

use breakline_model::{Formulation, Shape};

use crate::construct::Code;

/// About how many coefficients and set members a function needs.
pub(super) fn nonzeros(shape: &Shape, formulation: Formulation) -> usize {
    // A point is in at most two levels of the triangle selection.
    let (points, pieces, corners, digits, selection) = match shape {
        Shape::Curve(_, curve) => {
            let jumps = curve.breakpoints().windows(2).filter(|pair| pair[0] == pair[1]).count();
            let rays = curve.slope_before().iter().chain(&curve.slope_after()).count();
            let points = curve.breakpoints().len() + jumps + rays;
            (points, points - 1, 2, Code::digits(points - 1), 0)
        }
        Shape::Surface(_, surface) => {
            let [rows, columns] = surface.cells();
            let digits = Code::digits(rows) + Code::digits(columns);
            (surface.values().len(), 2 * rows * columns, 3, digits, 2)
        }
    };
    // A weight is in the sum to one, and in a row for each input and for the output.
    let weight = 1 + corners;
    let (per_point, per_piece) = match formulation {
        Formulation::Native => return 0,
        Formulation::Sos2 => (weight + corners + selection, 0),
        Formulation::Mc => (0, 5 * corners - 2),
        Formulation::Cc => (weight + 1, corners + 1),
        Formulation::Inc => (0, 8),
        Formulation::DLog => (0, corners * (weight + Code::digits(pieces))),
        Formulation::LogIb => (weight + digits + selection, 0),
        _ => (weight + 2 * digits + selection, 0),
    };
    points.saturating_mul(per_point).saturating_add(pieces.saturating_mul(per_piece))
}

#[cfg(test)]
mod tests {
    use breakline_model::{Curve, Function, Model, Surface, Triangulation, Variable};

    use super::*;
    use crate::formulate;

    #[test]
    fn the_estimate_is_near_what_is_written() {
        let mut model = Model::default();
        let [x, y, z] = ["x", "y", "z"].map(|name| model.add_variable(Variable::free(name)));
        let rising = |count| (1..=count).map(|k: u32| f64::from(k * k)).collect::<Vec<_>>();
        let curve = Curve::new(rising(200), rising(201)[1..].to_vec()).unwrap();
        let grid = Surface::new([rising(20), rising(30)], rising(600), Triangulation::Random(0));
        let surface = Function::surface("g", [x, y], z, grid.unwrap());
        for function in [Function::curve("f", x, z, curve), surface] {
            model.functions = vec![function];
            for &formulation in Formulation::ALL {
                let Ok(written) = formulate(&model, formulation) else { continue };
                let terms = written.model.rows.iter().map(|row| row.terms.len());
                let members = written.model.sets.iter().map(|set| set.members.len());
                let actual: usize = terms.chain(members).sum();
                let estimate = nonzeros(&model.functions[0].shape, formulation);
                assert!(
                    (actual * 9 / 10..=2 * actual).contains(&estimate),
                    "{formulation}: {estimate} for {actual}"
                );
            }
        }
    }
}
