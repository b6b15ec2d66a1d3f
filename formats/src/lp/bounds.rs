//! The Bounds section of an LP file.

use breakline_model::{Var, widen};

use super::lexer::{Comparison, Kind};
use super::read::Reader;
use crate::fault::{Parsed, bail};
use crate::number::require_sides;
use crate::origin::Origin;

const NO_LOWER_IN_OR_TOOLS: &str = "has only an upper bound, by which OR-Tools means that there is \
    no lower one; other solvers would take 0";

impl<'t> Reader<'t> {
    /// Reads `l <= x <= u`, either side of it alone, `x = v` or `x free`.
    pub fn bound(&mut self) -> Parsed<()> {
        let mut left = None;
        if self.lexer.token.kind != Kind::Name || self.lexer.magnitude().is_some() {
            let value = widen(self.lexer.number()?);
            let comparison = self.lexer.comparison()?;
            left = Some((comparison.ok_or_else(|| self.lexer.expected("a comparison"))?, value));
        }
        let name = self.lexer.expect(Kind::Name, "a variable")?;
        let var = self.variable(name)?;
        let right = match self.lexer.comparison()? {
            Some(comparison) => Some((comparison, widen(self.lexer.number()?))),
            None => None,
        };
        let variable = self.builder.variable(var);
        let (lower, upper) = (&mut variable.lower, &mut variable.upper);
        match (left, right) {
            (None, None) if self.lexer.token.text.eq_ignore_ascii_case("free") => {
                (*lower, *upper) = (f64::NEG_INFINITY, f64::INFINITY);
                self.types.unlimited.insert(var);
                return self.lexer.expect(Kind::Name, "'free'").map(drop);
            }
            (None, None) => return Err(self.lexer.expected("a comparison or 'free'")),
            (Some((first, _)), Some((second, _)))
                if first != second || first == Comparison::Equal =>
            {
                bail!(name, "the two comparisons of a bound must both be <= or both >=")
            }
            _ => {}
        }
        let left = left.map(|(comparison, value)| (comparison.reversed(), value));
        for (comparison, value) in left.into_iter().chain(right) {
            comparison.apply(value, lower, upper);
        }
        require_sides(*lower, *upper, name)?;
        if [left, right].contains(&Some((Comparison::AtMost, f64::INFINITY))) {
            self.types.unlimited.insert(var);
        }
        match (left, right) {
            (None, Some((Comparison::AtMost, _))) if self.builder.origin == Origin::OrTools => {
                self.builder.variable(var).lower = f64::NEG_INFINITY;
                self.builder.warnings.add(name, NO_LOWER_IN_OR_TOOLS);
                Ok(())
            }
            (None, Some((Comparison::AtMost, upper))) => self.free_below(var, name, upper),
            _ => Ok(()),
        }
    }

    /// CBC writes (-inf, u] as `x <= u` and then `x Free`. With u >= 0 the pair could also be a
    /// bound and its replacement, so only CBC's own spelling counts.
    fn free_below(&mut self, var: Var, name: &'t str, upper: f64) -> Parsed<()> {
        if self.lexer.token.text != name {
            return Ok(());
        }
        let mut ahead = self.lexer.clone();
        let again = ahead.advance()?;
        let word = ahead.token.text;
        if word == "Free" || (upper < 0.0 && word.eq_ignore_ascii_case("free")) {
            ahead.advance()?;
            self.lexer = ahead;
            self.builder.variable(var).lower = f64::NEG_INFINITY;
            self.builder
                .warnings
                .add(again, "is made free right after its upper bound, which is kept");
        }
        Ok(())
    }
}
