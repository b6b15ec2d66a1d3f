//! One function of a model, in one formulation, under branches of the caller's choosing.

use std::fmt;

use breakline_formulations::detect;
use breakline_model::{Formulation, Model};

use crate::branching::{BranchMetrics, FirstBranches};
use crate::relaxation::{Quantity, Relaxer, Subproblem};
use crate::subject::{Subject, costs};
use crate::{Branch, Envelope, Relaxation, Side, StudyError, Target};

/// A branch costs at least a look at every point, so a table may have this many branches times
/// points: minutes of work at the least.
const MOST_WORK: usize = 1_000_000_000;

/// Projects the relaxation of one formulated function.
pub struct FunctionStudy {
    relaxer: Relaxer,
}

impl fmt::Debug for FunctionStudy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("FunctionStudy").field(self.relaxer.subject()).finish()
    }
}

impl FunctionStudy {
    /// Studies the function of this name, or else the first; in a model that declares none, among
    /// those found behind its rows. Unless an envelope is given, it is the one that the objective
    /// pushes the function's output towards.
    pub fn new(
        model: &Model,
        name: Option<&str>,
        formulation: Formulation,
        envelope: Option<Envelope>,
    ) -> Result<FunctionStudy, StudyError> {
        model.validate()?;
        let detected = model.functions.is_empty().then(|| detect(model)).flatten();
        let model = detected.as_ref().map_or(model, |detected| &detected.model);
        let first = model.functions.first().ok_or(StudyError::NoFunction)?;
        let name = name.unwrap_or(&first.name);
        let unknown =
            || StudyError::UnknownFunction { name: name.into(), first: first.name.clone() };
        let function = model.functions.iter().find(|f| f.name == name).ok_or_else(unknown)?;
        let cost = costs(model)[function.output.index()];
        let mut subject = Subject::new(model, function, formulation, cost);
        subject.envelope = envelope.unwrap_or(subject.envelope);
        Ok(FunctionStudy { relaxer: Relaxer::new(&subject)? })
    }

    /// The relaxation under all of these branches; under none, the root's.
    pub fn relax(&mut self, branches: &[Branch]) -> Result<Relaxation, StudyError> {
        self.relaxer.relax(&subproblem(branches)?)
    }

    /// Every branch that can follow `after`, or those `on` one variable, measured against the
    /// relaxation there.
    pub fn first_branches(
        &mut self,
        after: &[Branch],
        on: Option<Target>,
    ) -> Result<FirstBranches, StudyError> {
        let before = self.relax(after)?;
        let mut found = FirstBranches::new(self.relaxer.subject().clone(), after, before);
        on.map_or(Ok(()), |target| self.relaxer.require(quantity(target)))?;
        let mut candidates = self.candidates(&subproblem(after)?);
        candidates.retain(|branch| on.is_none_or(|on| branch.target == on));
        let (points, branches) = (found.subject.graph.values().len(), candidates.len());
        if points.saturating_mul(branches) > MOST_WORK {
            return Err(StudyError::TooManyBranches {
                function: found.subject.name,
                points,
                branches,
            });
        }
        for branch in candidates {
            let relaxation = self.relax(&[after, &[branch]].concat())?;
            let (volume, strengthened) =
                (relaxation.volume(), relaxation.strengthened(&found.before));
            found.push(BranchMetrics { branch, volume, strengthened }, relaxation);
        }
        Ok(found)
    }

    /// Both sides of each split: at the inner breakpoints where the formulation branches on its
    /// inputs, then between each two values of each integer variable.
    fn candidates(&self, subproblem: &Subproblem) -> Vec<Branch> {
        let subject = self.relaxer.subject();
        let mut branches = Vec::new();
        let mut split = |target, down, up| {
            branches.extend([Branch::down(target, down), Branch::up(target, up)]);
        };
        if matches!(subject.formulation, Formulation::Native | Formulation::Sos2) {
            for (input, axis) in (1..).zip(subject.graph.axes()) {
                let [lower, upper] = subproblem.range(Quantity::Input(input));
                let upper = upper.min(axis[axis.len() - 1]);
                let distinct = axis.windows(2).filter(|pair| pair[0] < pair[1]).map(|pair| pair[1]);
                for at in distinct.filter(|&at| lower < at && at < upper) {
                    split(Target::Input(input), at, at);
                }
            }
        }
        for (position, [least, most]) in (1..).zip(self.relaxer.integer_ranges()) {
            let [lower, upper] = subproblem.range(Quantity::Integer(position));
            for value in lower.max(least) as i64..upper.min(most) as i64 {
                split(Target::Integer(position), value as f64, (value + 1) as f64);
            }
        }
        branches
    }
}

fn quantity(target: Target) -> Quantity {
    match target {
        Target::Integer(position) => Quantity::Integer(position),
        Target::Input(position) => Quantity::Input(position),
    }
}

fn subproblem(branches: &[Branch]) -> Result<Subproblem, StudyError> {
    let mut subproblem = Subproblem::default();
    for &Branch { target, side, bound } in branches {
        let bound = match (target, side) {
            _ if bound.is_nan() => return Err(StudyError::BoundNotANumber),
            (Target::Integer(_), Side::Down) => bound.floor(),
            (Target::Integer(_), Side::Up) => bound.ceil(),
            (Target::Input(_), _) => bound,
        };
        subproblem.bound(quantity(target), side, bound);
    }
    Ok(subproblem)
}
