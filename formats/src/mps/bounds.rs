//! The BOUNDS section.

use breakline_model::{Var, widen};

use crate::builder::Builder;
use crate::fault::{Parsed, bail};
use crate::general::General;
use crate::number::{finite, number, require_sides, try_number};
use crate::origin::Origin;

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
    semis: Vec<(Var, &'t str)>,
}

impl<'t> Bounds<'t> {
    pub fn record(&mut self, fields: &[&'t str], builder: &mut Builder<'t>) -> Parsed<()> {
        let kind = match *fields[0].as_bytes() {
            [first, second] => [first.to_ascii_uppercase(), second.to_ascii_uppercase()],
            _ => [0, 0],
        };
        let (set, name, value) = match &kind {
            b"LO" | b"UP" | b"FX" | b"LI" | b"UI" | b"SC" | b"SI" | b"PI" => {
                valued(fields, builder)?
            }
            b"FR" | b"MI" | b"PL" | b"BV" => self.bare(fields, builder)?,
            _ => bail!(fields[0], "unknown bound type '{}'", fields[0]),
        };
        if !self.set.admits(set, builder) {
            return builder.known(name, name).map(drop);
        }
        let var = column(name, builder)?;
        let (lower, upper) = match &kind {
            b"LO" | b"LI" => (Some(value), None),
            b"FX" => (Some(value), Some(value)),
            b"FR" => (Some(f64::NEG_INFINITY), Some(f64::INFINITY)),
            b"MI" => (Some(f64::NEG_INFINITY), None),
            b"PL" => (None, Some(f64::INFINITY)),
            b"BV" => return self.binary(var, name, builder),
            b"PI" => {
                let threshold = finite(value, name)?;
                builder.general.push(General::WholeBelow { name, var, threshold });
                (None, None)
            }
            _ => (None, Some(value)),
        };
        self.apply(var, name, [lower, upper], builder)?;
        let variable = builder.variable(var);
        variable.integer |= matches!(&kind, b"LI" | b"UI" | b"SI");
        variable.semicontinuous |= matches!(&kind, b"SC" | b"SI");
        if matches!(&kind, b"SC" | b"SI") {
            self.semis.push((var, name));
        }
        if value < 0.0 && matches!(&kind, b"UP" | b"UI") {
            self.negative_uppers.push((var, name));
        }
        Ok(())
    }

    /// BV only narrows, since Gurobi and Xpress write a fixed binary as FX and then BV.
    fn binary(&mut self, var: Var, name: &'t str, builder: &mut Builder<'t>) -> Parsed<()> {
        self.apply(var, name, [None, None], builder)?;
        self.given[var.index()] = Given { lower: true, upper: true };
        builder.make_binary(var);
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
        for (var, name) in self.semis.into_iter().filter(|semi| !self.given[semi.0.index()].lower) {
            match builder.origin {
                Origin::Cplex | Origin::Xpress => builder.variable(var).lower = 1.0,
                Origin::Gurobi | Origin::OrTools => {}
                Origin::Unknown => builder.warnings.add(name, "is semi-continuous without a lower bound, which is taken to be 0; CPLEX and Xpress take 1"),
            }
        }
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

/// OR-Tools leaves a column without entries out of COLUMNS. A number there is a misplaced value.
fn column<'t>(name: &'t str, builder: &mut Builder<'t>) -> Parsed<Var> {
    if builder.find(name).is_none() && try_number(name).is_none() {
        builder.warnings.add(name, "has a bound but is not in COLUMNS; it is in no constraint");
        builder.declare(name.into(), name)?;
    }
    builder.known(name, name)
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
