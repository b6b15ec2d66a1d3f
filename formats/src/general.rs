//! The general constraints of Gurobi and Xpress, and their relatives, as rows and curves.
//!
//! Nothing here needs a bound on a variable. `max(a, b)` is `b + max(a - b, 0)`, whose second term
//! is a curve of two rays, and longer lists are halved. Every added variable is defined as
//! [`auxiliary`](crate::auxiliary) describes.

use breakline_model::{Condition, Curve, Function, Row, Var};
use rustc_hash::FxHashSet;

use crate::auxiliary::AUXILIARY_PREFIX;
use crate::builder::Builder;
use crate::fault::{Parsed, bail, fault, unsupported};
use crate::names::fresh_name;
use crate::number::{finite, try_number};
use crate::terms::Terms;
use crate::text::keyword;

const INF: f64 = f64::INFINITY;

/// By how much CPLEX takes a row to be broken when a two-way indicator says that it does not hold.
const BROKEN_BY: f64 = 1e-3;

/// The most bytes of a constraint's name that are repeated in those of its variables.
const LONGEST_LABEL: usize = 255;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Max,
    Min,
    Abs,
    And,
    Or,
    SumNorm,
    MaxNorm,
}

impl Operator {
    /// Any operator but a norm.
    pub fn named(word: &str) -> Option<Operator> {
        use Operator::{Abs, And, Max, Min, Or};
        keyword(word, &[("MAX", Max), ("MIN", Min), ("ABS", Abs), ("AND", And), ("OR", Or)])
    }

    pub fn norm(order: &str) -> Parsed<Operator> {
        match try_number(order) {
            Some(1.0) => Ok(Operator::SumNorm),
            Some(INF) => Ok(Operator::MaxNorm),
            _ => Err(unsupported(order, &format!("the general constraint NORM of order {order}"))),
        }
    }
}

/// `result = operator(operands)`, as a file lists it.
pub(crate) struct Operation<'t> {
    /// An empty name still marks its place.
    pub name: &'t str,
    pub operator: Operator,
    pub result: Var,
    operands: Vec<Var>,
    /// The one of its constants that counts.
    constant: Option<f64>,
}

impl<'t> Operation<'t> {
    pub fn new(name: &'t str, operator: Operator, result: Var) -> Operation<'t> {
        Operation { name, operator, result, operands: Vec::new(), constant: None }
    }

    pub fn push(&mut self, operand: Var, place: &str, builder: &mut Builder) -> Parsed<()> {
        self.operands.push(operand);
        builder.count_nonzeros(1, place)
    }

    pub fn push_constant(&mut self, value: f64, place: &str) -> Parsed<()> {
        let sign = match self.operator {
            Operator::Max => 1.0,
            Operator::Min => -1.0,
            _ => bail!(place, "expected a variable; only MAX and MIN take a number"),
        };
        let is_beaten =
            sign * value <= self.constant.map_or(-breakline_model::INFINITE, |c| sign * c);
        if !is_beaten {
            self.constant = Some(finite(value, place)?);
        }
        Ok(())
    }
}

/// What waits for the end of the file, when all types and names are known.
pub(crate) enum General<'t> {
    Operation(Operation<'t>),
    /// Unless its condition holds, the row must not: CPLEX's `<-`, and one half of `<->`.
    Converse {
        name: &'t str,
        row: Row,
        condition: Condition,
    },
    /// Xpress's partial integer, which is whole below a threshold.
    WholeBelow {
        name: &'t str,
        var: Var,
        threshold: f64,
    },
}

pub(crate) fn add_general<'t>(builder: &mut Builder<'t>, list: Vec<General<'t>>) -> Parsed<()> {
    if list.is_empty() {
        return Ok(());
    }
    let row_names = builder.model.rows.iter().map(|row| row.name.clone()).collect();
    let mut lowering = Lowering { builder, row_names, terms: Terms::default(), name: "", added: 0 };
    for general in list {
        match general {
            General::Operation(operation) => lowering.operation(operation)?,
            General::Converse { name, row, condition } => {
                lowering.converse(name, row, condition)?
            }
            General::WholeBelow { name, var, threshold } => {
                lowering.whole_below(name, var, threshold)?;
            }
        }
    }
    Ok(())
}

/// Terms and a constant.
#[derive(Clone, Default)]
struct Sum(Vec<(Var, f64)>, f64);

impl Sum {
    fn of(var: Var) -> Sum {
        Sum(vec![(var, 1.0)], 0.0)
    }

    fn plus(mut self, factor: f64, other: &Sum) -> Sum {
        self.0.extend(other.0.iter().map(|&(var, a)| (var, factor * a)));
        Sum(self.0, self.1 + factor * other.1)
    }
}

/// The slopes on either side of the kink of `|x|`, `max(x, 0)` and `min(x, 0)`.
const ABSOLUTE: [f64; 2] = [-1.0, 1.0];
const POSITIVE: [f64; 2] = [0.0, 1.0];
const NEGATIVE: [f64; 2] = [1.0, 0.0];

fn kink(at: f64, [before, after]: [f64; 2]) -> Curve {
    Curve::with_rays(vec![at], vec![at], Some(before), Some(after)).expect("its point is finite")
}

struct Lowering<'b, 't> {
    builder: &'b mut Builder<'t>,
    row_names: FxHashSet<String>,
    terms: Terms,
    /// The name of the constraint at hand.
    name: &'t str,
    added: usize,
}

impl<'t> Lowering<'_, 't> {
    fn operation(&mut self, operation: Operation<'t>) -> Parsed<()> {
        let Operation { name, operator, result, mut operands, constant } = operation;
        self.name = name;
        if operator == Operator::Abs && operands.len() != 1 {
            bail!(name, "ABS takes one variable, not {}", operands.len());
        }
        if operator != Operator::SumNorm {
            let mut seen = FxHashSet::default();
            operands.retain(|&operand| seen.insert(operand));
        }
        let slopes = if operator == Operator::Min { NEGATIVE } else { POSITIVE };
        let value = match (operator, &operands[..], constant) {
            (Operator::And | Operator::Or, ..) => return self.logic(operator, result, &operands),
            (Operator::Abs | Operator::SumNorm | Operator::MaxNorm, &[x], _) => {
                return self.function(x, result, kink(0.0, ABSOLUTE));
            }
            (Operator::Max | Operator::Min, &[x], Some(constant)) => {
                return self.function(x, result, kink(constant, slopes));
            }
            (Operator::Max | Operator::Min, [], None) => {
                bail!(name, "MAX and MIN need a variable or a finite number")
            }
            (Operator::Max | Operator::Min, ..) => {
                let constant = constant.map(|constant| Sum(Vec::new(), constant));
                let all: Vec<Sum> = operands.iter().map(|&x| Sum::of(x)).chain(constant).collect();
                self.extreme(&all, slopes)?
            }
            _ => {
                let sizes = operands.iter().map(|&x| self.kinked(Sum::of(x), ABSOLUTE));
                let sizes = sizes.collect::<Parsed<Vec<_>>>()?;
                match operator == Operator::MaxNorm && !sizes.is_empty() {
                    true => self.extreme(&sizes, POSITIVE)?,
                    false => sizes.iter().fold(Sum::default(), |sum, size| sum.plus(1.0, size)),
                }
            }
        };
        self.own_row(Sum::of(result).plus(-1.0, &value), [0.0, 0.0], None)
    }

    /// The greatest of some sums, or with the slopes of [`NEGATIVE`] the least.
    fn extreme(&mut self, sums: &[Sum], slopes: [f64; 2]) -> Parsed<Sum> {
        if let [only] = sums {
            return Ok(only.clone());
        }
        let (left, right) = sums.split_at(sums.len() / 2);
        let (left, right) = (self.extreme(left, slopes)?, self.extreme(right, slopes)?);
        let excess = self.kinked(left.plus(-1.0, &right), slopes)?;
        Ok(right.plus(1.0, &excess))
    }

    /// As in Gurobi, the variables become binary whatever their type was.
    fn logic(&mut self, operator: Operator, result: Var, operands: &[Var]) -> Parsed<()> {
        operands.iter().chain([&result]).for_each(|&var| self.builder.make_binary(var));
        let (each, all) = match operator {
            Operator::And => ([-INF, 0.0], [1.0 - operands.len() as f64, INF]),
            _ => ([0.0, INF], [-INF, 0.0]),
        };
        let sum = Sum(operands.iter().map(|&operand| (operand, 1.0)).collect(), 0.0);
        self.own_row(Sum::of(result).plus(-1.0, &sum), all, None)?;
        for &operand in operands {
            let name = self.fresh_name();
            self.row(name, Sum::of(result).plus(-1.0, &Sum::of(operand)), each, None)?;
        }
        Ok(())
    }

    fn converse(&mut self, name: &'t str, row: Row, condition: Condition) -> Parsed<()> {
        self.name = name;
        let unless = Some(Condition { value: !condition.value, ..condition });
        let model = &self.builder.model;
        let is_whole =
            row.terms.iter().all(|&(x, a)| model.variable(x).integer && a.fract() == 0.0);
        let [mut below, mut above] = [row.lower - BROKEN_BY, row.upper + BROKEN_BY];
        if is_whole {
            [below, above] = [below.floor(), above.ceil()];
        } else {
            self.builder.warnings.add(name, CONTINUOUS_CONVERSE);
        }
        let activity = Sum(row.terms, 0.0);
        match (below > -INF, above < INF) {
            (true, false) => self.own_row(activity, [-INF, below], unless),
            (false, true) => self.own_row(activity, [above, INF], unless),
            (false, false) => self.own_row(Sum::default(), [1.0, INF], unless),
            (true, true) => {
                let distance = self.kinked(Sum(activity.0, -below.midpoint(above)), ABSOLUTE)?;
                self.own_row(distance, [(above - below) / 2.0, INF], unless)
            }
        }
    }

    /// An integer follows the variable up to the threshold, and stays there.
    fn whole_below(&mut self, name: &'t str, var: Var, threshold: f64) -> Parsed<()> {
        self.name = name;
        let values = match threshold.fract() {
            0.0 => vec![threshold],
            _ => vec![threshold, threshold.ceil()],
        };
        let curve = Curve::with_rays(vec![threshold; values.len()], values, Some(1.0), Some(0.0));
        let follower = self.output(var, curve.map_err(|error| fault(name, error.to_string()))?)?;
        self.builder.variable(follower).integer = true;
        Ok(())
    }

    /// A new variable: the curve with a kink at zero, taken at `sum`.
    fn kinked(&mut self, sum: Sum, slopes: [f64; 2]) -> Parsed<Sum> {
        let input = match (&sum.0[..], sum.1) {
            (&[(var, 1.0)], 0.0) => var,
            _ => {
                let (var, name) = self.variable()?;
                self.row(name, Sum::of(var).plus(-1.0, &sum), [0.0, 0.0], None)?;
                var
            }
        };
        self.output(input, kink(0.0, slopes)).map(Sum::of)
    }

    fn output(&mut self, input: Var, curve: Curve) -> Parsed<Var> {
        let (output, name) = self.variable()?;
        self.builder.count_constraint(self.name)?;
        self.builder.model.functions.push(Function::curve(name, input, output, curve));
        Ok(output)
    }

    fn function(&mut self, input: Var, output: Var, curve: Curve) -> Parsed<()> {
        self.builder.model.functions.push(Function::curve(self.name, input, output, curve));
        self.builder.count_constraint(self.name)
    }

    fn variable(&mut self) -> Parsed<(Var, String)> {
        let name = self.fresh_name();
        let var = self.builder.declare(name.clone().into(), self.name)?.expect("the name is fresh");
        self.builder.variable(var).lower = -INF;
        Ok((var, name))
    }

    fn fresh_name(&mut self) -> String {
        self.added += 1;
        let label = &self.name[..self.name.floor_char_boundary(LONGEST_LABEL)];
        let taken = |name: &str| self.builder.find(name).is_some() || self.row_names.contains(name);
        fresh_name(format!("{AUXILIARY_PREFIX}{label},{})", self.added), taken)
    }

    /// The row that stands for the constraint, under its name if no other row has that.
    fn own_row(&mut self, sum: Sum, sides: [f64; 2], condition: Option<Condition>) -> Parsed<()> {
        let is_taken = self.row_names.contains(self.name);
        let name = if is_taken { self.fresh_name() } else { self.name.to_owned() };
        self.row(name, sum, sides, condition)
    }

    fn row(
        &mut self,
        name: String,
        Sum(listed, constant): Sum,
        sides: [f64; 2],
        condition: Option<Condition>,
    ) -> Parsed<()> {
        listed.into_iter().for_each(|(var, a)| _ = self.terms.add(var, a));
        let mut terms = self.terms.take();
        terms.retain(|term| term.1 != 0.0);
        let [lower, upper] = sides.map(|side| side - constant);
        for side in [lower, upper].into_iter().filter(|side| side.is_finite()) {
            finite(side, self.name)?;
        }
        if !name.is_empty() {
            self.row_names.insert(name.clone());
        }
        self.builder.model.rows.push(Row { name, terms, lower, upper, condition });
        self.builder.count_constraint(self.name)
    }
}

const CONTINUOUS_CONVERSE: &str = "has an indicator that can require its row not to hold; as in \
    CPLEX, the row must then be broken by 0.001 or more";
