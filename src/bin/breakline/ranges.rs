//! The sizes of a model's numbers, for the log. Zeros and infinite bounds do not count.

use breakline_model::{Model, Shape, Var};

/// A range is extreme when its ends are further apart than this ratio, or one lies outside
/// [`ORDINARY`].
const WIDEST: f64 = 1e9;
const ORDINARY: [f64; 2] = [1e-6, 1e10];

#[derive(Clone, Copy)]
enum Place {
    Variable(Var),
    Row(usize),
    Term(usize, Var),
    Function(usize),
}

/// The magnitudes of one kind of number.
struct Range {
    noun: &'static str,
    least: (f64, Place),
    most: (f64, Place),
    /// The mean binary exponent.
    typical: f64,
}

/// One line with every range, and a warning for each that is extreme.
pub fn lines(model: &Model) -> Vec<String> {
    let ranges = ranges(model);
    let listed: Vec<String> = ranges.iter().map(Range::text).collect();
    let summary = (!listed.is_empty()).then(|| format!("ranges: {}", listed.join(", ")));
    summary.into_iter().chain(ranges.iter().filter_map(|range| range.warning(model))).collect()
}

fn ranges(model: &Model) -> Vec<Range> {
    let rows = || model.rows.iter().enumerate();
    let functions = || model.functions.iter().enumerate();
    let coefficients =
        rows().flat_map(|(r, row)| row.terms.iter().map(move |&(var, a)| (a, Place::Term(r, var))));
    let costs = model.objective.terms.iter().map(|&(var, cost)| (cost, Place::Variable(var)));
    let bounds = (model.variables.iter().enumerate())
        .flat_map(|(k, v)| [v.lower, v.upper].map(|bound| (bound, Place::Variable(Var::new(k)))));
    let sides = rows().flat_map(|(r, row)| [row.lower, row.upper].map(|at| (at, Place::Row(r))));
    let breakpoints = functions().flat_map(|(k, function)| {
        let axes = (0..function.inputs().len()).flat_map(|axis| function.shape.breakpoints(axis));
        axes.map(move |&at| (at, Place::Function(k)))
    });
    let values = functions().flat_map(|(k, function)| {
        let values = match &function.shape {
            Shape::Curve(_, curve) => curve.values(),
            Shape::Surface(_, surface) => surface.values(),
        };
        values.iter().map(move |&value| (value, Place::Function(k)))
    });
    let ranges = [
        Range::of("coefficient", coefficients),
        Range::of("cost", costs),
        Range::of("bound", bounds),
        Range::of("side", sides),
        Range::of("breakpoint", breakpoints),
        Range::of("function value", values),
    ];
    ranges.into_iter().flatten().collect()
}

impl Range {
    fn of(noun: &'static str, numbers: impl Iterator<Item = (f64, Place)>) -> Option<Range> {
        let exponent = |size: f64| (size.to_bits() >> 52) as i64 - 1023;
        let sizes = numbers.map(|(number, place)| (number.abs(), place));
        let mut sizes = sizes.filter(|size| size.0 > 0.0 && size.0.is_finite());
        let first = sizes.next()?;
        let (mut least, mut most, mut exponents, mut count) = (first, first, exponent(first.0), 1);
        sizes.for_each(|size| {
            if size.0 < least.0 {
                least = size;
            } else if size.0 > most.0 {
                most = size;
            }
            (exponents, count) = (exponents + exponent(size.0), count + 1);
        });
        Some(Range { noun, least, most, typical: exponents as f64 / f64::from(count) })
    }

    fn text(&self) -> String {
        let [least, most] = [self.least.0, self.most.0].map(brief);
        match least == most {
            true => format!("{}s {least}", self.noun),
            false => format!("{}s {least} to {most}", self.noun),
        }
    }

    /// Blames the end that is out of the ordinary, or else the one further from the other numbers.
    fn warning(&self, model: &Model) -> Option<String> {
        let (least, most) = (self.least.0, self.most.0);
        let (is_tiny, is_huge) = (least < ORDINARY[0], most > ORDINARY[1]);
        (is_tiny || is_huge || most > WIDEST * least).then_some(())?;
        let blames_most = match is_tiny == is_huge {
            true => most.log2() - self.typical >= self.typical - least.log2(),
            false => is_huge,
        };
        let ((size, place), word) =
            if blames_most { (self.most, "large") } else { (self.least, "small") };
        let (noun, place) = (self.noun, place.text(model));
        Some(format!("warning: a very {word} {noun}, of size {}: {place}", brief(size)))
    }
}

impl Place {
    fn text(self, model: &Model) -> String {
        let variable = |var: Var| format!("variable '{}'", model.variable(var).name);
        let row = |row: usize| format!("constraint '{}'", model.rows[row].name);
        match self {
            Place::Variable(var) => variable(var),
            Place::Row(r) => row(r),
            Place::Term(r, var) => format!("{} in {}", variable(var), row(r)),
            Place::Function(k) => format!("function '{}'", model.functions[k].name),
        }
    }
}

/// A positive number to two significant digits.
fn brief(size: f64) -> String {
    let short: f64 = format!("{size:.1e}").parse().unwrap_or(size);
    if (1e-3..1e5).contains(&short) { format!("{short}") } else { format!("{short:e}") }
}

#[cfg(test)]
mod tests {
    use breakline_model::{Curve, Function, Row, Variable};

    use super::*;

    fn plant(coefficient: f64, cost: f64, last: f64) -> Model {
        let mut model = Model::default();
        let x = model.add_variable(Variable::continuous("x", 0.0, 60.0));
        let z = model.add_variable(Variable::free("z"));
        let curve = Curve::new(vec![0.0, 20.0, last], vec![0.0, -300.0, 512.0]).unwrap();
        model.functions.push(Function::curve("fuel", x, z, curve));
        model.rows.push(Row::new("need", vec![(x, coefficient), (z, -2.0)], 30.0, f64::INFINITY));
        model.objective.terms = vec![(x, cost), (z, 0.02)];
        model
    }

    #[test]
    fn ordinary_numbers_get_one_line() {
        let expected = "ranges: coefficients 1 to 2, costs 0.02 to 3, bounds 60, sides 30, \
                        breakpoints 20 to 1.2e5, function values 300 to 510";
        assert_eq!(lines(&plant(1.0, 3.0, 123_456.0)), [expected]);
        assert!(lines(&Model::default()).is_empty());
    }

    #[test]
    fn the_worst_offenders_are_named() {
        let warnings = [
            "warning: a very small coefficient, of size 1e-9: variable 'x' in constraint 'need'",
            "warning: a very large cost, of size 1e9: variable 'x'",
            "warning: a very large breakpoint, of size 1e12: function 'fuel'",
        ];
        assert_eq!(lines(&plant(-1e-9, 1e9, 1e12))[1..], warnings);
    }
}
