//! The piecewise-linear sections of an LP file: Gurobi's PWLObj and CPLEX's Pwl.

use breakline_model::Var;
use rustc_hash::FxHashSet;

use super::lexer::{Comparison, Kind};
use super::read::Reader;
use crate::auxiliary::COST_PREFIX;
use crate::fault::{Parsed, bail};
use crate::number::try_number;
use crate::origin::Origin;
use crate::vendor::{Dialect, ListedCurve, add_functions};

impl<'t> Reader<'t> {
    /// Takes the objective's `__pwl(x)`, which stands for a function in PWLObj.
    pub fn placeholder(&mut self, written: &'t str, coefficient: f64) -> Parsed<()> {
        match written[COST_PREFIX.len()..].strip_suffix(')') {
            Some(name) if coefficient == 1.0 && !name.is_empty() => {
                self.placeholders.insert(name);
                self.variable(name).map(drop)
            }
            _ => bail!(written, "a piecewise-linear cost is written '+ __pwl(x)', with no factor"),
        }
    }

    /// Reads `x: (0, 0) (1, 2)`.
    pub fn cost_curve(&mut self) -> Parsed<()> {
        let name = self.lexer.expect(Kind::Label, "a variable and a colon")?;
        let input = self.variable(name)?;
        self.points(ListedCurve::new(name, input, None, Dialect::Gurobi))
    }

    /// Reads `name: y = x slope (0, 0) (1, 2) slope`.
    pub fn cplex_curve(&mut self) -> Parsed<()> {
        let (name, output) = self.name_and_output()?;
        let input = self.named_variable()?;
        let before = self.lexer.finite()?;
        self.points(ListedCurve::new(name, input, Some(output), Dialect::Cplex([before, 0.0])))
    }

    pub fn name_and_output(&mut self) -> Parsed<(&'t str, Var)> {
        let unnamed = &self.lexer.token.text[..0];
        let name = self.lexer.eat(Kind::Label)?.unwrap_or(unnamed);
        let output = self.named_variable()?;
        self.lexer.expect(Kind::Compare(Comparison::Equal), "'='")?;
        Ok((name, output))
    }

    pub fn named_variable(&mut self) -> Parsed<Var> {
        // A name may start like a point.
        let name = self.lexer.word();
        let is_part = matches!(self.lexer.token.kind, Kind::Mark(b'(') | Kind::Number(_));
        if is_part && name != self.lexer.token.text && self.is_whole_name(name) {
            self.lexer.advance_by(name.len())?;
            return self.variable(name);
        }
        let name = self.lexer.expect(Kind::Name, "a variable")?;
        self.variable(name)
    }

    /// Whether a word is one name, whatever signs and brackets it holds.
    pub fn is_whole_name(&self, word: &str) -> bool {
        let is_declared = self.builder.find(word).is_some();
        is_declared || (self.builder.origin == Origin::Gurobi && try_number(word).is_none())
    }

    /// Reads a function's points, and in CPLEX's form the slope after them.
    pub fn points(&mut self, mut curve: ListedCurve<'t>) -> Parsed<()> {
        self.builder.count_constraint(curve.name)?;
        while let Some(place) = self.lexer.eat(Kind::Mark(b'('))? {
            let x = self.lexer.finite()?;
            self.lexer.expect(Kind::Mark(b','), "','")?;
            let y = self.lexer.finite()?;
            self.lexer.expect(Kind::Mark(b')'), "')' after a point's two numbers")?;
            curve.push([x, y], place, &mut self.builder)?;
        }
        if let Dialect::Cplex([_, after]) = &mut curve.dialect {
            *after = self.lexer.finite()?;
        }
        self.curves.push(curve);
        Ok(())
    }

    pub fn add_curves(&mut self) -> Parsed<()> {
        let costs = self.curves.iter().filter(|curve| curve.output.is_none());
        let listed: FxHashSet<&str> = costs.map(|curve| curve.name).collect();
        if let Some(&name) = self.placeholders.iter().find(|name| !listed.contains(*name)) {
            bail!(
                name,
                "the objective shows __pwl({name}), but PWLObj has no function of '{name}'"
            );
        }
        add_functions(&mut self.builder, std::mem::take(&mut self.curves))
    }
}
