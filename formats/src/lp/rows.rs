//! The objective and the constraints of an LP file.

use breakline_model::{Condition, Row, Set, SetKind, Var, widen};

use super::lexer::{Comparison, Kind};
use super::read::Reader;
use super::section::skip_blanks;
use crate::auxiliary::COST_PREFIX;
use crate::builder::INDICATOR;
use crate::fault::{Parsed, bail, unsupported};
use crate::general::General;
use crate::number::{finite, require_sides};
use crate::text::{after_prefix, keyword};

const VARIABLE_ON_THE_RIGHT: &str =
    "the right-hand side must be one number; move variables and other terms to the left";

struct Expression {
    terms: Vec<(Var, f64)>,
    /// `None` when no constant is written.
    constant: Option<f64>,
}

impl<'t> Reader<'t> {
    pub fn objective(&mut self) -> Parsed<()> {
        let first = self.lexer.token.text;
        if first.eq_ignore_ascii_case("multi")
            && after_prefix(self.lexer.rest(), "-objective").is_some()
        {
            return Err(unsupported(first, "a multi-objective model (multi-objectives)"));
        }
        self.lexer.eat(Kind::Label)?;
        let Expression { mut terms, constant } = self.expression(true)?;
        if !self.at_section_end() {
            return Err(self.lexer.expected("+, - or Subject To"));
        }
        terms.retain(|term| term.1 != 0.0);
        self.builder.model.objective.terms = terms;
        self.builder.model.objective.constant = finite(constant.unwrap_or(0.0), first)?;
        Ok(())
    }

    pub fn constraint(&mut self, kept: bool) -> Parsed<()> {
        self.builder.count_constraint(self.lexer.token.text)?;
        let label = self.lexer.eat(Kind::Label)?;
        let start = self.lexer.token.text;
        let left = self.expression(false)?;
        if let Some(kind) = self.set_kind()? {
            return self.set_row(label.unwrap_or(&start[..0]), kind, left);
        }
        let mut row = self.comparison(start, left)?;
        let [forwards, backwards] = self.arrow()?;
        if forwards || backwards {
            let condition = match (row.terms.as_slice(), row.lower) {
                (&[(binary, 1.0)], value @ (0.0 | 1.0)) if row.upper == value => {
                    Condition { binary, value: value == 1.0 }
                }
                _ => bail!(start, "an indicator's condition must be 'binary = 0' or 'binary = 1'"),
            };
            self.builder.require_binary(condition.binary, INDICATOR, start);
            let (middle, left) = (self.lexer.token.text, self.expression(false)?);
            row = Row { condition: Some(condition), ..self.comparison(middle, left)? };
            if backwards && kept {
                let name = label.unwrap_or(&start[..0]);
                self.builder.general.push(General::Converse { name, row: row.clone(), condition });
            }
        }
        if self.continues_line() {
            bail!(self.lexer.token.text, "{VARIABLE_ON_THE_RIGHT}");
        }
        if !kept || (backwards && !forwards) {
            return Ok(());
        }
        match label {
            Some(name) if self.row_names.insert(name) => row.name = name.to_owned(),
            Some(name) => {
                self.builder.warnings.add(name, "names a second constraint, which is renamed")
            }
            None => {}
        }
        row.terms.retain(|term| term.1 != 0.0);
        self.builder.model.rows.push(row);
        Ok(())
    }

    /// Takes `->`, `<-` or `<->`, and says whether it points forwards and whether backwards.
    fn arrow(&mut self) -> Parsed<[bool; 2]> {
        let (ways, length) = match self.lexer.token.kind {
            Kind::Arrow => ([true, false], 2),
            Kind::BothWays => ([true, true], 3),
            // Elsewhere this is a comparison and a sign.
            _ if self.lexer.token.text == "<" && self.lexer.rest().starts_with('-') => {
                ([false, true], 2)
            }
            _ => return Ok([false; 2]),
        };
        self.lexer.advance_by(length).map(|()| ways)
    }

    /// Takes the `= S1` or `= S2` with which Xpress makes a row a set.
    fn set_kind(&mut self) -> Parsed<Option<SetKind>> {
        if self.lexer.token.kind != Kind::Compare(Comparison::Equal)
            || !skip_blanks(self.lexer.rest()).starts_with(['S', 's'])
        {
            return Ok(None);
        }
        let mut ahead = self.lexer.clone();
        ahead.advance()?;
        let kind = keyword(ahead.token.text, &[("S1", SetKind::Sos1), ("S2", SetKind::Sos2)]);
        if kind.is_some() {
            self.set_rows.push(ahead.advance()?);
            self.lexer = ahead;
        }
        Ok(kind)
    }

    /// The coefficients are the weights.
    fn set_row(&mut self, name: &'t str, kind: SetKind, row: Expression) -> Parsed<()> {
        if row.constant.is_some() || self.continues_line() {
            bail!(
                name,
                "a set is written as its members, each with its weight, and '= S1' or '= S2'"
            );
        }
        let mut terms = row.terms;
        terms.sort_by(|a, b| (a.1 + 0.0).total_cmp(&(b.1 + 0.0)));
        if terms.windows(2).any(|pair| pair[0].1 == pair[1].1) {
            self.builder.warnings.add(
                name,
                "has members that tie in weight; they keep the order in which they are listed",
            );
        }
        let members = terms.iter().map(|term| term.0).collect();
        self.builder.model.sets.push(Set { name: name.to_owned(), kind, members });
        Ok(())
    }

    /// Whether more of an expression follows on the same line.
    fn continues_line(&mut self) -> bool {
        let token = self.lexer.token;
        !token.starts_line
            && matches!(token.kind, Kind::Name | Kind::Number(_) | Kind::Sign(_))
            && !self.at_section_end()
    }

    /// Reads the rest of `terms <= number` or `number <= terms <= number`, with any comparisons.
    fn comparison(&mut self, start: &str, mut left: Expression) -> Parsed<Row> {
        let Some(comparison) = self.lexer.comparison()? else {
            return Err(self.lexer.expected("+, - or a comparison"));
        };
        let (mut lower, mut upper) = (f64::NEG_INFINITY, f64::INFINITY);
        if let (Some(outer), true) = (left.constant, left.terms.is_empty())
            && self.terms_follow()?
        {
            let middle = self.lexer.token.text;
            left = self.expression(false)?;
            match self.lexer.comparison()? {
                None => bail!(middle, "{VARIABLE_ON_THE_RIGHT}"),
                Some(second) if second == comparison && second != Comparison::Equal => {}
                Some(_) => {
                    bail!(start, "the two comparisons of a range must both be <= or both >=")
                }
            }
            comparison.reversed().apply(outer, &mut lower, &mut upper);
        }
        let sign = self.lexer.signs()?.unwrap_or(1.0);
        if self.lexer.token.kind == Kind::Name && self.lexer.magnitude().is_none() {
            bail!(self.lexer.token.text, "{VARIABLE_ON_THE_RIGHT}");
        }
        comparison.apply(sign * self.lexer.number()?, &mut lower, &mut upper);
        let constant = finite(left.constant.unwrap_or(0.0), start)?;
        let [lower, upper] = [lower, upper].map(|side| widen(widen(side) - constant));
        require_sides(lower, upper, start)?;
        Ok(Row::new(String::new(), left.terms, lower, upper))
    }

    /// Whether what comes next is more than the one number that ends a constraint.
    fn terms_follow(&self) -> Parsed<bool> {
        let mut ahead = self.lexer.clone();
        ahead.signs()?;
        if ahead.magnitude().is_none() {
            return Ok(true);
        }
        ahead.advance()?;
        let more = matches!(ahead.token.kind, Kind::Name | Kind::Sign(_) | Kind::Compare(_));
        Ok(more && !ahead.token.starts_line)
    }

    fn expression(&mut self, is_objective: bool) -> Parsed<Expression> {
        let mut constant = None;
        let mut sign = self.lexer.signs()?;
        loop {
            let start = self.lexer.token.text;
            let magnitude = self.lexer.magnitude();
            if magnitude.is_some() {
                self.lexer.advance()?;
            }
            let value = sign.unwrap_or(1.0) * magnitude.unwrap_or(1.0);
            match self.lexer.eat(Kind::Name)? {
                Some(name) if is_objective && name.starts_with(COST_PREFIX) => {
                    self.placeholder(name, value)?;
                }
                Some(name) => self.term(name, finite(value, start)?)?,
                None if magnitude.is_some() => constant = Some(constant.unwrap_or(0.0) + value),
                None if sign.is_some() => return Err(self.lexer.expected("a term after the sign")),
                None => {}
            }
            sign = self.lexer.signs()?;
            if sign.is_none() {
                return Ok(Expression { terms: self.terms.take(), constant });
            }
        }
    }

    #[inline]
    fn term(&mut self, name: &'t str, coefficient: f64) -> Parsed<()> {
        let var = self.variable(name)?;
        match self.terms.add(var, coefficient) {
            Some(sum) => finite(sum, name).map(drop),
            None => self.builder.count_nonzeros(1, name),
        }
    }
}
