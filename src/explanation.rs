//! Why a model is infeasible or unbounded.

use std::fmt;

use breakline_explain::{self as inner, Member};
use breakline_model as plain;

use crate::handle::Handles;
use crate::solve::refusal;
use crate::{Error, Model, Row, Settings, Side, Status, Variable};

/// The most members or steps that an explanation displays.
const MOST_LINES: usize = 60;

/// What [`Model::explain`] found out about a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It has no solution, and the explanation lists a conflict.
    Infeasible,
    /// It has ever better solutions, and the explanation gives a ray.
    Unbounded,
    /// It has a solution and a finite optimum.
    Feasible,
    /// A limit, an interrupt or numerical trouble came first.
    Undecided(Status),
}

impl Verdict {
    /// Its name in the JSON answer.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Infeasible => Status::Infeasible.name(),
            Verdict::Unbounded => Status::Unbounded.name(),
            Verdict::Feasible => "feasible",
            Verdict::Undecided(status) => status.name(),
        }
    }
}

/// The conflict of an infeasible model or the ray of an unbounded one. It displays in plain words,
/// and outlives any change to the model.
#[derive(Clone, Debug)]
pub struct Explanation {
    found: inner::Explanation,
    model: plain::Model,
    handles: Handles,
}

impl Model {
    /// Finds out why the model is infeasible or unbounded.
    ///
    /// ```
    /// use breakline::{Model, Side, Verdict};
    ///
    /// let mut model = Model::new();
    /// let (x, y) = (model.variable("x", 0..=3), model.variable("y", 0..));
    /// model.constrain(x.at_least(4).named("need"))?;
    /// model.constrain((x + y).at_most(9))?;
    ///
    /// let why = model.explain()?;
    /// assert_eq!(why.verdict(), Verdict::Infeasible);
    /// assert!(why.constraints().map(|(name, _)| name).eq(["need"]));
    /// assert!(why.bounds().eq([("x", x, Side::Upper)]));
    /// # Ok::<(), breakline::Error>(())
    /// ```
    pub fn explain(&self) -> Result<Explanation, Error> {
        self.explain_with(&Settings::new())
    }

    /// The same with these limits on time, memory and threads, and this interrupt. When time runs
    /// out the conflict is the smallest so far.
    pub fn explain_with(&self, settings: &Settings) -> Result<Explanation, Error> {
        let found = inner::explain(&self.inner, &settings.for_model(self)?).map_err(refusal)?;
        Ok(Explanation { found, model: self.inner.clone(), handles: self.handles.clone() })
    }
}

impl Explanation {
    /// What was found.
    pub fn verdict(&self) -> Verdict {
        match self.found {
            inner::Explanation::Infeasible(_) => Verdict::Infeasible,
            inner::Explanation::Unbounded(_) => Verdict::Unbounded,
            inner::Explanation::Feasible => Verdict::Feasible,
            inner::Explanation::Undecided(status) => Verdict::Undecided(status),
        }
    }

    /// Whether there is a conflict, and it is proven that the rest can hold without any one member.
    pub fn is_irreducible(&self) -> bool {
        self.found.conflict().is_some_and(|conflict| conflict.is_irreducible)
    }

    /// The linear and indicator constraints of the conflict, with their names.
    pub fn constraints(&self) -> impl Iterator<Item = (&str, Row)> {
        let rows = self.found.conflict().into_iter().flat_map(|it| it.constraints(&self.model));
        rows.map(|(name, k)| (name, self.handles.row_at(k)))
    }

    /// The names of the conflict's functions.
    pub fn functions(&self) -> impl Iterator<Item = &str> {
        self.found.conflict().into_iter().flat_map(|conflict| conflict.functions(&self.model))
    }

    /// The names of the conflict's sets.
    pub fn sets(&self) -> impl Iterator<Item = &str> {
        self.members().filter_map(|member| match member {
            Member::Set(k) => Some(self.model.sets[k].name.as_str()),
            _ => None,
        })
    }

    /// The bounds of the conflict, each with its variable's name.
    pub fn bounds(&self) -> impl Iterator<Item = (&str, Variable, Side)> {
        self.members().filter_map(|member| match member {
            Member::Bound(var, side) => Some((self.name(var), self.variable(var), side)),
            _ => None,
        })
    }

    /// The conflict as a model of its own, with the same names but new handles.
    pub fn model(&self) -> Option<Model> {
        self.found.conflict().map(|conflict| Model::wrap(conflict.to_model(&self.model)))
    }

    /// For an unbounded model, the variables that move along its ray, each with its name and its
    /// step. The largest step has magnitude one.
    pub fn ray(&self) -> impl Iterator<Item = (&str, Variable, f64)> {
        let steps = self.found.ray().unwrap_or_default().iter();
        steps.map(|&(var, step)| (self.name(var), self.variable(var), step))
    }

    fn members(&self) -> impl Iterator<Item = Member> {
        self.found.conflict().into_iter().flat_map(|conflict| conflict.members.iter().copied())
    }

    fn name(&self, var: plain::Var) -> &str {
        &self.model.variable(var).name
    }

    fn variable(&self, var: plain::Var) -> Variable {
        self.handles.variable_at(var.index())
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(inner::describe(&self.model, &self.found, MOST_LINES).trim_end())
    }
}
