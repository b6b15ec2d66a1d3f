//! The General Constraints section of Gurobi and Xpress.

use super::lexer::Kind;
use super::read::Reader;
use crate::fault::{Parsed, unsupported};
use crate::general::{General, Operation, Operator};
use crate::vendor::{Dialect, ListedCurve};

const OPEN: Kind = Kind::Mark(b'(');
const CLOSE: Kind = Kind::Mark(b')');

impl<'t> Reader<'t> {
    /// Reads `name: y = MAX ( x , 2 )`, `name: y = NORM ( 1 ) ( x , z )` or
    /// `name: y = PWL ( x ) : (0, 0) (1, 2)`.
    pub fn general_constraint(&mut self) -> Parsed<()> {
        let (name, result) = self.name_and_output()?;
        let written = self.lexer.token.text;
        let word = written.split('(').next().unwrap_or(written);
        let is = |known: &str| word.eq_ignore_ascii_case(known);
        let operator = Operator::named(word);
        if operator.is_none() && !is("PWL") && !is("NORM") {
            return Err(unsupported(word, &format!("the general constraint {word}")));
        }
        self.lexer.advance_by(word.len())?;
        self.lexer.expect(OPEN, "'('")?;
        if is("PWL") {
            let input = self.named_variable()?;
            self.lexer.expect(CLOSE, "')'")?;
            self.lexer.expect(Kind::Mark(b':'), "':'")?;
            return self.points(ListedCurve::new(name, input, Some(result), Dialect::Gurobi));
        }
        let operator = operator.map_or_else(|| self.norm(), Ok)?;
        let mut operation = Operation::new(name, operator, result);
        if self.lexer.token.kind != CLOSE {
            self.operand(&mut operation)?;
            while self.lexer.eat(Kind::Mark(b','))?.is_some() {
                self.operand(&mut operation)?;
            }
        }
        self.lexer.expect(CLOSE, "',' or ')'")?;
        self.builder.general.push(General::Operation(operation));
        Ok(())
    }

    /// Reads a norm's order, up to its operands.
    fn norm(&mut self) -> Parsed<Operator> {
        let operator = Operator::norm(self.lexer.advance()?)?;
        self.lexer.expect(CLOSE, "')'")?;
        self.lexer.expect(OPEN, "'('").map(|_| operator)
    }

    fn operand(&mut self, operation: &mut Operation<'t>) -> Parsed<()> {
        let place = self.lexer.token.text;
        let first = first_item(place);
        let operand = if self.is_whole_name(self.lexer.word()) {
            self.named_variable()?
        } else if self.lexer.token.kind != Kind::Name || self.lexer.magnitude().is_some() {
            return operation.push_constant(self.lexer.number()?, place);
        } else {
            // A name may hold a comma, but `x,y` is a list unless a variable is called so.
            let name = if self.builder.find(place).is_some() { place } else { first };
            self.lexer.advance_by(name.len())?;
            self.variable(name)?
        };
        operation.push(operand, place, &mut self.builder)
    }
}

/// The text before the first comma outside brackets.
fn first_item(text: &str) -> &str {
    let mut depth = 0_isize;
    let is_separator = |c: char| {
        depth += isize::from(matches!(c, '(' | '[')) - isize::from(matches!(c, ')' | ']'));
        c == ',' && depth == 0
    };
    text.split(is_separator).next().unwrap_or(text)
}
