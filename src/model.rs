//! Building and changing a model. A call that fails leaves the model as it was.

use std::sync::Arc;

use breakline_model as plain;
use breakline_model::{Condition, Sense, SetKind, Shape, Var};

use crate::expression::{Resolved, require_finite};
use crate::handle::Handles;
use crate::names::Names;
use crate::{Bounds, Constraint, Curve, Error, Expression, Formulation, Row, Surface, Variable};

/// A mixed-integer model with piecewise-linear functions.
///
/// It can be changed and solved again any number of times. A name that is empty or already taken
/// gets a suffix, so `model.variable("x", ..)` works in a loop. Adding a variable cannot fail: a
/// NaN among its bounds is reported when the model is solved or written.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(crate) inner: plain::Model,
    pub(crate) handles: Handles,
    /// Set once the user has chosen an encoding or a cover, which detection would undo.
    pub(crate) solve_as_written: bool,
    variable_names: Names,
    row_names: Names,
    function_names: Names,
}

impl Model {
    /// A model with nothing in it.
    pub fn new() -> Model {
        Model::default()
    }

    /// Gives handles to everything in a plain model.
    pub(crate) fn wrap(mut inner: plain::Model) -> Model {
        let mut model = Model::new();
        for variable in std::mem::take(&mut inner.variables) {
            model.push_variable(variable);
        }
        for row in std::mem::take(&mut inner.rows) {
            model.push_row(row);
        }
        for function in std::mem::take(&mut inner.functions) {
            model.push_function(function);
        }
        let plain::Model { variables, rows, functions, .. } = model.inner;
        Model { inner: plain::Model { variables, rows, functions, ..inner }, ..model }
    }

    /// Adds a continuous variable.
    pub fn variable(&mut self, name: impl Into<String>, bounds: impl Into<Bounds>) -> Variable {
        let Bounds { lower, upper } = bounds.into();
        self.push_variable(plain::Variable::continuous(name, lower, upper))
    }

    /// Adds an integer variable.
    pub fn integer(&mut self, name: impl Into<String>, bounds: impl Into<Bounds>) -> Variable {
        let Bounds { lower, upper } = bounds.into();
        self.push_variable(plain::Variable::integer(name, lower, upper))
    }

    /// Adds a variable that is 0 or 1.
    pub fn binary(&mut self, name: impl Into<String>) -> Variable {
        self.integer(name, 0..=1)
    }

    /// Allows a variable to be zero as well as between its bounds, which makes it semi-continuous
    /// or semi-integer.
    pub fn allow_zero(&mut self, variable: Variable) -> Result<(), Error> {
        self.variable_mut(variable)?.semicontinuous = true;
        Ok(())
    }

    /// Adds a linear or indicator constraint.
    pub fn constrain(&mut self, constraint: Constraint) -> Result<Row, Error> {
        let name = constraint.name.clone().unwrap_or_else(|| format!("c{}", self.inner.rows.len()));
        let row =
            self.row_of(&constraint).map_err(|e| e.at(format_args!("constraint '{name}'")))?;
        Ok(self.push_row(plain::Row { name, ..row }))
    }

    /// Requires that at most one of these variables is nonzero.
    pub fn sos1(&mut self, members: impl IntoIterator<Item = Variable>) -> Result<(), Error> {
        self.push_set(SetKind::Sos1, members)
    }

    /// Requires that at most two of these variables are nonzero, and that they are neighbours.
    pub fn sos2(&mut self, members: impl IntoIterator<Item = Variable>) -> Result<(), Error> {
        self.push_set(SetKind::Sos2, members)
    }

    /// Adds a variable that equals `curve` at `x`, and confines `x` to the curve's domain.
    pub fn curve(&mut self, x: impl Into<Expression>, mut curve: Curve) -> Result<Variable, Error> {
        let (name, formulation) = (self.function_name(curve.name.take()), curve.formulation);
        let place = |error: Error| error.at(format_args!("function '{name}'"));
        let x = self.linear(x).map_err(place)?;
        let when = self.switch(curve.when).map_err(place)?;
        let graph = Arc::new(curve.build().map_err(place)?);
        let shape = Shape::Curve(self.input(x, format!("{name}_x")), graph);
        Ok(self.output(name, shape, formulation, when))
    }

    /// Adds a variable that equals `surface` at (`x`, `y`), and confines both to its grid.
    pub fn surface(
        &mut self,
        x: impl Into<Expression>,
        y: impl Into<Expression>,
        mut surface: Surface,
    ) -> Result<Variable, Error> {
        let (name, formulation) = (self.function_name(surface.name.take()), surface.formulation);
        let place = |error: Error| error.at(format_args!("function '{name}'"));
        let (x, y) = (self.linear(x).map_err(place)?, self.linear(y).map_err(place)?);
        let when = self.switch(surface.when).map_err(place)?;
        let graph = Arc::new(surface.build().map_err(place)?);
        let inputs = [self.input(x, format!("{name}_x")), self.input(y, format!("{name}_y"))];
        Ok(self.output(name, Shape::Surface(inputs, graph), formulation, when))
    }

    /// Replaces the objective with one to minimise.
    pub fn minimize(&mut self, objective: impl Into<Expression>) -> Result<(), Error> {
        self.set_objective(Sense::Minimize, objective.into())
    }

    /// Replaces the objective with one to maximise.
    pub fn maximize(&mut self, objective: impl Into<Expression>) -> Result<(), Error> {
        self.set_objective(Sense::Maximize, objective.into())
    }

    /// Replaces the bounds of a variable.
    pub fn set_bounds(
        &mut self,
        variable: Variable,
        bounds: impl Into<Bounds>,
    ) -> Result<(), Error> {
        let Bounds { lower, upper } = bounds.into().checked()?;
        let variable = self.variable_mut(variable)?;
        (variable.lower, variable.upper) = (lower, upper);
        Ok(())
    }

    /// Replaces the constraint in a row, which keeps its name.
    pub fn set_constraint(&mut self, row: Row, constraint: Constraint) -> Result<(), Error> {
        let position = self.handles.row(row)?;
        let name = self.inner.rows[position].name.clone();
        let row =
            self.row_of(&constraint).map_err(|e| e.at(format_args!("constraint '{name}'")))?;
        self.inner.rows[position] = plain::Row { name, ..row };
        Ok(())
    }

    /// Every variable with its name, in the order they were added.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = (&str, Variable)> {
        let variables = self.inner.variables.iter().enumerate();
        variables.map(|(k, variable)| (variable.name.as_str(), self.handles.variable_at(k)))
    }

    /// The variable with this name.
    pub fn find_variable(&self, name: &str) -> Option<Variable> {
        self.variable_names.position(name).map(|k| self.handles.variable_at(k))
    }

    /// The row with this name.
    pub fn find_row(&self, name: &str) -> Option<Row> {
        self.row_names.position(name).map(|k| self.handles.row_at(k))
    }

    pub(crate) fn push_variable(&mut self, mut variable: plain::Variable) -> Variable {
        variable.name = self.variable_names.claim(variable.name, self.inner.variables.len());
        self.inner.variables.push(variable);
        self.handles.issue_variable()
    }

    pub(crate) fn push_row(&mut self, mut row: plain::Row) -> Row {
        row.name = self.row_names.claim(row.name, self.inner.rows.len());
        self.inner.rows.push(row);
        self.handles.issue_row()
    }

    fn push_function(&mut self, mut function: plain::Function) {
        function.name = self.function_names.claim(function.name, self.inner.functions.len());
        self.inner.functions.push(function);
    }

    fn push_set(
        &mut self,
        kind: SetKind,
        members: impl IntoIterator<Item = Variable>,
    ) -> Result<(), Error> {
        let name = format!("s{}", self.inner.sets.len());
        let members = self.distinct(members).map_err(|e| e.at(format_args!("set '{name}'")))?;
        self.inner.sets.push(plain::Set { name, kind, members });
        Ok(())
    }

    /// The positions of variables that must all differ.
    pub(crate) fn distinct(
        &self,
        variables: impl IntoIterator<Item = Variable>,
    ) -> Result<Vec<Var>, Error> {
        // One more than the model has is enough to find a repeat, even in an endless iterator.
        let variables = variables.into_iter().take(self.inner.variables.len() + 1);
        let vars = variables.map(|v| self.handles.var(v)).collect::<Result<Vec<_>, _>>()?;
        let mut sorted = vars.clone();
        sorted.sort_unstable();
        match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => {
                let name = &self.inner.variable(pair[0]).name;
                Err(Error::model(format_args!("variable '{name}' is listed twice")))
            }
            None => Ok(vars),
        }
    }

    /// One value per variable, NaN where none is given and none follows from a file's constraints.
    pub(crate) fn point(
        &self,
        values: impl IntoIterator<Item = (Variable, f64)>,
    ) -> Result<Vec<f64>, Error> {
        let mut point = vec![f64::NAN; self.inner.variables.len()];
        for (variable, value) in values {
            point[self.handles.var(variable)?.index()] = value;
        }
        breakline_formats::complete_values(&self.inner, &mut point);
        Ok(point)
    }

    fn variable_mut(&mut self, variable: Variable) -> Result<&mut plain::Variable, Error> {
        Ok(&mut self.inner.variables[self.handles.var(variable)?.index()])
    }

    fn row_of(&self, constraint: &Constraint) -> Result<plain::Row, Error> {
        let Resolved { terms, constant } = constraint.expression.resolve(&self.handles)?;
        // An infinite constant may loosen a side, as in `x.at_most(f64::INFINITY)`; a NaN may not.
        let is_open = |bound: f64| bound.is_infinite() && !constant.is_nan();
        let shift = |bound: f64| if is_open(bound) { bound } else { bound - constant };
        let bounds = Bounds::new(shift(constraint.bounds.lower), shift(constraint.bounds.upper));
        let Bounds { lower, upper } = bounds.checked()?;
        let condition = constraint.condition.map(|(on, value)| self.condition(on, value));
        Ok(plain::Row {
            name: String::new(),
            terms,
            lower,
            upper,
            condition: condition.transpose()?,
        })
    }

    fn condition(&self, binary: Variable, value: bool) -> Result<Condition, Error> {
        let binary = self.handles.var(binary)?;
        let switch = self.inner.variable(binary);
        if switch.is_binary() {
            return Ok(Condition { binary, value });
        }
        Err(Error::model(format_args!("its switch '{}' is not binary", switch.name)))
    }

    fn switch(&self, binary: Option<Variable>) -> Result<Option<Var>, Error> {
        binary.map(|binary| Ok(self.condition(binary, true)?.binary)).transpose()
    }

    fn set_objective(&mut self, sense: Sense, objective: Expression) -> Result<(), Error> {
        let Resolved { terms, constant } =
            self.linear(objective).map_err(|error| error.at("the objective"))?;
        self.inner.objective = plain::Objective { sense, terms, constant };
        Ok(())
    }

    fn linear(&self, expression: impl Into<Expression>) -> Result<Resolved, Error> {
        let resolved = expression.into().resolve(&self.handles)?;
        require_finite("the constant", resolved.constant)?;
        Ok(resolved)
    }

    fn function_name(&self, given: Option<String>) -> String {
        given.unwrap_or_else(|| format!("f{}", self.inner.functions.len()))
    }

    /// A variable that equals the expression: a new one, unless the expression is a variable.
    fn input(&mut self, Resolved { mut terms, constant }: Resolved, name: String) -> Var {
        if let ([(var, 1.0)], 0.0) = (terms.as_slice(), constant) {
            return *var;
        }
        let var = self.free_variable(name.clone());
        terms.push((var, -1.0));
        self.push_row(plain::Row::new(name, terms, -constant, -constant));
        var
    }

    fn output(
        &mut self,
        name: String,
        shape: Shape,
        formulation: Option<Formulation>,
        when: Option<Var>,
    ) -> Variable {
        let output = self.free_variable(name.clone());
        self.push_function(plain::Function { name, output, shape, formulation, when });
        self.handles.variable_at(output.index())
    }

    fn free_variable(&mut self, name: String) -> Var {
        self.push_variable(plain::Variable::free(name));
        Var::new(self.inner.variables.len() - 1)
    }
}
