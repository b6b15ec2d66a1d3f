//! The BOUNDS section.

use breakline_model::{Var, widen};

use crate::builder::Builder;
use crate::fault::{Parsed, bail};
use crate::number::{number, require_sides, try_number};

/// Of several RHS, RANGES or BOUNDS sets, only the first counts.
#[derive(Default)]
pub(super) struct FirstSet<'t>(Option<&'t str>);

impl<'t> FirstSet<'t> {
    #[inline]
    pub fn admits(&mut self, set: &'t str, builder: &mut Builder<'t>) -> bool {
        let first = *self.0.get_or_insert(set) == set;
        if !first && set.is_empty() {
            builder
                .warnings
                .add(set, "a record without a set name follows a named set and is ignored");
        } else if !first {
            builder.warnings.add(set, "is not the first set of its section and is ignored");
        }
        first
    }
}

/// The sides of a column that a record has set.
#[derive(Clone, Copy, Default)]
struct Given {
    lower: bool,
    upper: bool,
}

#[derive(Default)]
pub(super) struct Bounds<'t> {
    set: FirstSet<'t>,
    given: Vec<Given>,
    negative_uppers: Vec<(Var, &'t str)>,
}

impl<'t> Bounds<'t> {
    pub fn record(&mut self, fields: &[&'t str], builder: &mut Builder<'t>) -> Parsed<()> {
        let kind = match *fields[0].as_bytes() {
            [first, second] => [first.to_ascii_uppercase(), second.to_ascii_uppercase()],
            _ => [0, 0],
        };
        let (set, name, value) = match &kind {
            b"LO" | b"UP" | b"FX" | b"LI" | b"UI" | b"SC" | b"SI" => valued(fields, builder)?,
            b"FR" | b"MI" | b"PL" | b"BV" => self.bare(fields, builder)?,
            _ => bail!(fields[0], "unknown bound type '{}'", fields[0]),
        };
        let var = builder.known(name, name)?;
        if !self.set.admits(set, builder) {
            return Ok(());
        }
        let (lower, upper) = match &kind {
            b"LO" | b"LI" => (Some(value), None),
            b"FX" => (Some(value), Some(value)),
            b"FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            b"MI" => (Some(f64::NEG_INFINITY), None),
            b"PL" => (None, Some(f64::INFINITY)),
            b"BV" => (Some(0.0), Some(1.0)),
            _ => (None, Some(value)),
        };
        self.apply(var, name, [lower, upper], builder)?;
        let variable = builder.variable(var);
        variable.integer |= matches!(&kind, b"LI" | b"UI" | b"BV" | b"SI");
        variable.semicontinuous |= matches!(&kind, b"SC" | b"SI");
        if value < 0.0 && matches!(&kind, b"UP" | b"UI") {
            self.negative_uppers.push((var, name));
        }
        Ok(())
    }

    /// The set and column of a type that needs no value, though some writers add one.
    fn bare(&self, fields: &[&'t str], builder: &Builder) -> Parsed<(&'t str, &'t str, f64)> {
        let is_column_and_value = |name, value| {
            try_number(value).is_some()
                && builder.find(name).is_some()
                && (builder.find(value).is_none() || self.set.0 == Some(""))
        };
        match *fields {
            [_, name] => Ok((&name[..0], name, 0.0)),
            [_, name, value] if is_column_and_value(name, value) => Ok((&name[..0], name, 0.0)),
            [_, set, name] => Ok((set, name, 0.0)),
            [_, set, name, value] => number(value).map(|_| (set, name, 0.0)),
            _ => bail!(fields[0], "expected a bound type, a set name and a column"),
        }
    }

    fn apply(
        &mut self,
        var: Var,
        name: &'t str,
        [lower, upper]: [Option<f64>; 2],
        builder: &mut Builder<'t>,
    ) -> Parsed<()> {
        self.given.resize(builder.model.variables.len(), Given::default());
        let (given, variable) = (&mut self.given[var.index()], builder.variable(var));
        if !given.upper {
            // Any record cancels the upper bound of 1 that an integer marker implies.
            variable.upper = f64::INFINITY;
        }
        let mut replaced = false;
        for (new, side, given) in [
            (lower, &mut variable.lower, &mut given.lower),
            (upper, &mut variable.upper, &mut given.upper),
        ] {
            if let Some(new) = new {
                replaced |= *given && *side != new;
                (*side, *given) = (new, true);
            }
        }
        require_sides(variable.lower, variable.upper, name)?;
        if replaced {
            builder.warnings.add(name, "has a second bound on one side, which replaces the first");
        }
        Ok(())
    }

    pub fn finish(self, builder: &mut Builder<'t>) {
        for (var, name) in self.negative_uppers {
            let variable = builder.variable(var);
            if !self.given[var.index()].lower && variable.upper < 0.0 {
                variable.lower = f64::NEG_INFINITY;
                builder.warnings.add(
                    name,
                    "has a negative upper bound and no lower bound, which is taken to be -infinity",
                );
            }
        }
    }
}

/// The set, column and value of a type that needs a value.
fn valued<'t>(fields: &[&'t str], builder: &Builder) -> Parsed<(&'t str, &'t str, f64)> {
    match *fields {
        [_, set, name, value] => Ok((set, name, widen(number(value)?))),
        [_, name, value] if builder.find(name).is_some() || builder.find(value).is_none() => {
            Ok((&name[..0], name, widen(number(value)?)))
        }
        [kind, name] | [kind, _, name] => bail!(kind, "the {kind} bound of '{name}' has no value"),
        _ => bail!(fields[0], "expected a bound type, a set name, a column and a number"),
    }
}
