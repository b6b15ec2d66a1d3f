//! The GENCONS section of Gurobi and Xpress: a line with a type and a name, then the result and
//! one operand a line, or for PWL the two columns and one point a line.

use super::curves::Curves;
use crate::builder::Builder;
use crate::fault::{Parsed, bail, unsupported};
use crate::general::{General, Operation, Operator};
use crate::number::try_number;
use crate::vendor::{Dialect, ListedCurve};

/// What the section expects next.
#[derive(Default)]
pub(super) enum Expected<'t> {
    #[default]
    Header,
    /// The columns of the PWL constraint with this name.
    Columns(&'t str),
    /// A point of this curve, or a header.
    Point(usize),
    Result(&'t str, Operator),
    /// An operand or a header.
    Operand(Operation<'t>),
}

impl<'t> Expected<'t> {
    pub fn record(
        &mut self,
        fields: &[&'t str],
        curves: &mut Curves<'t>,
        builder: &mut Builder<'t>,
    ) -> Parsed<()> {
        let first = fields[0];
        let is_word = first.starts_with(|c: char| c.is_ascii_alphabetic());
        match (&mut *self, fields) {
            (&mut Expected::Columns(name), &[x, y]) => {
                let (input, output) = (builder.known(x, x)?, builder.known(y, y)?);
                let curve = ListedCurve::new(name, input, Some(output), Dialect::Gurobi);
                *self = Expected::Point(curves.open(curve, builder)?);
            }
            (Expected::Columns(_), _) => bail!(first, "expected the input and output columns"),
            (&mut Expected::Result(name, operator), [_]) => {
                let result = builder.known(first, first)?;
                *self = Expected::Operand(Operation::new(name, operator, result));
            }
            (Expected::Result(..), _) => bail!(first, "expected the column of the result"),
            (Expected::Operand(operation), [_]) if !is_bare_header(first, builder) => {
                match (builder.find(first), try_number(first)) {
                    (None, Some(constant)) => operation.push_constant(constant, first)?,
                    _ => operation.push(builder.known(first, first)?, first, builder)?,
                }
            }
            _ if is_word => {
                self.close(builder)?;
                *self = after_header(fields)?;
            }
            (&mut Expected::Point(curve), &[x, y]) => curves.push(curve, x, y, builder)?,
            _ => bail!(first, "expected a constraint's type and name, an operand or a point"),
        }
        Ok(())
    }

    /// Ends a constraint, at the next header or the end of the section.
    pub fn close(&mut self, builder: &mut Builder<'t>) -> Parsed<()> {
        match std::mem::take(self) {
            Expected::Columns(name) => bail!(name, "this PWL constraint has no columns or points"),
            Expected::Result(name, _) => bail!(name, "this general constraint has no columns"),
            Expected::Operand(operation) => builder.general.push(General::Operation(operation)),
            Expected::Header | Expected::Point(_) => {}
        }
        Ok(())
    }
}

/// Whether a word alone on its line opens a constraint without a name.
fn is_bare_header(word: &str, builder: &Builder) -> bool {
    let is_type = word.eq_ignore_ascii_case("PWL") || Operator::named(word).is_some();
    is_type && builder.find(word).is_none()
}

fn after_header<'t>(fields: &[&'t str]) -> Parsed<Expected<'t>> {
    let (operator, rest) = match *fields {
        [kind, ..] if kind.eq_ignore_ascii_case("PWL") => (None, &fields[1..]),
        [kind, order, ..] if kind.eq_ignore_ascii_case("NORM") => {
            (Some(Operator::norm(order)?), &fields[2..])
        }
        _ => match Operator::named(fields[0]) {
            None => {
                return Err(unsupported(
                    fields[0],
                    &format!("the general constraint {}", fields[0]),
                ));
            }
            operator => (operator, &fields[1..]),
        },
    };
    let name = match *rest {
        [] => &fields[0][..0],
        [name] => name,
        _ => bail!(rest[1], "expected only the constraint's type and name"),
    };
    Ok(operator.map_or(Expected::Columns(name), |operator| Expected::Result(name, operator)))
}
