//! The sections of an LP file that list variables to give them a type.

use breakline_model::Var;
use rustc_hash::FxHashSet;

use super::lexer::{Comparison, Kind};
use super::read::Reader;
use super::section::Type;
use crate::builder::Builder;
use crate::fault::Parsed;
use crate::general::General;
use crate::origin::Origin;

/// What waits for the end of the file, since bounds may follow it.
#[derive(Default)]
pub(super) struct Types {
    binaries: Vec<Var>,
    /// Integers whose upper bound is 1 unless one is stated.
    small: Vec<Var>,
    /// Variables that a bound says are unlimited above.
    pub unlimited: FxHashSet<Var>,
    /// The least nonzero values of Xpress's semi-continuous variables.
    thresholds: Vec<(Var, f64)>,
}

impl<'t> Reader<'t> {
    pub fn typed_variable(&mut self, kind: Type) -> Parsed<()> {
        let name = self.lexer.expect(Kind::Name, "a variable")?;
        if self.builder.find(name).is_none() {
            self.builder.warnings.add(name, "is given a type before anything else mentions it");
        }
        let var = self.variable(name)?;
        let starts_small = matches!(self.builder.origin, Origin::Cplex | Origin::Xpress);
        match kind {
            Type::Binary => self.types.binaries.push(var),
            Type::Small => self.types.small.push(var),
            Type::Integer if starts_small => self.types.small.push(var),
            Type::Integer | Type::General => self.builder.variable(var).integer = true,
            Type::Semicontinuous | Type::SemiInteger => {
                let variable = self.builder.variable(var);
                variable.semicontinuous = true;
                variable.integer |= kind == Type::SemiInteger;
                let threshold = self.threshold()?;
                self.types.thresholds.extend(threshold.map(|threshold| (var, threshold)));
            }
            Type::PartialInteger => {
                let threshold = self.threshold()?;
                let threshold = threshold.ok_or_else(|| self.lexer.expected("'>' and a number"))?;
                self.builder.general.push(General::WholeBelow { name, var, threshold });
            }
        }
        Ok(())
    }

    /// Reads Xpress's `> 2` after a variable, if it is there.
    fn threshold(&mut self) -> Parsed<Option<f64>> {
        let sign = self.lexer.eat(Kind::Compare(Comparison::AtLeast))?;
        sign.map(|_| self.lexer.finite()).transpose()
    }
}

impl Types {
    pub fn finish(self, builder: &mut Builder) {
        for (var, threshold) in self.thresholds {
            let variable = builder.variable(var);
            variable.lower = variable.lower.max(threshold);
        }
        for var in self.small {
            let variable = builder.variable(var);
            variable.integer = true;
            if variable.upper == f64::INFINITY && !self.unlimited.contains(&var) {
                variable.upper = 1.0;
            }
        }
        self.binaries.into_iter().for_each(|var| builder.make_binary(var));
    }
}
