//! The checks a model passes before any other crate relies on it.

use crate::error::require_finite;
use crate::{Model, ModelError, Var};

impl Model {
    /// Checks that numbers are numbers, that handles belong to this model, that no list repeats a
    /// variable and that switches are binary.
    pub fn validate(&self) -> Result<(), ModelError> {
        let mut lists =
            Lists { model: self, last_seen_in: vec![0; self.variables.len()], count: 0 };
        for variable in &self.variables {
            require_bounds(variable.lower, variable.upper, || {
                format!("variable '{}'", variable.name)
            })?;
        }
        require_finite(self.objective.constant, || "the objective's constant".to_owned())?;
        lists.terms(&self.objective.terms, || "the objective".to_owned())?;
        for row in &self.rows {
            let place = || format!("constraint '{}'", row.name);
            require_bounds(row.lower, row.upper, place)?;
            lists.terms(&row.terms, place)?;
            if let Some(condition) = row.condition {
                lists.distinct([condition.binary], place)?;
                let switch = self.variable(condition.binary);
                if !switch.is_binary() {
                    return Err(ModelError::NotBinary {
                        row: row.name.clone(),
                        name: switch.name.clone(),
                    });
                }
            }
        }
        for set in &self.sets {
            lists.distinct(set.members.iter().copied(), || format!("set '{}'", set.name))?;
        }
        for function in &self.functions {
            // One variable may fill several of a function's places, as in x = f(x).
            for var in function.variables() {
                lists.distinct([var], || format!("function '{}'", function.name))?;
            }
            let switch = function.when.map(|switch| self.variable(switch));
            if let Some(switch) = switch.filter(|switch| !switch.is_binary()) {
                return Err(ModelError::SwitchNotBinary {
                    function: function.name.clone(),
                    name: switch.name.clone(),
                });
            }
        }
        Ok(())
    }
}

fn require_bounds(lower: f64, upper: f64, owner: impl Fn() -> String) -> Result<(), ModelError> {
    for (side, value, wrong) in
        [("lower", lower, f64::INFINITY), ("upper", upper, f64::NEG_INFINITY)]
    {
        if value.is_nan() || value == wrong {
            return Err(ModelError::BadBound {
                place: format!("the {side} bound of {}", owner()),
                value,
            });
        }
    }
    Ok(())
}

/// Finds repeats within each list in time proportional to its length.
struct Lists<'a> {
    model: &'a Model,
    last_seen_in: Vec<usize>,
    count: usize,
}

impl Lists<'_> {
    fn distinct(
        &mut self,
        vars: impl IntoIterator<Item = Var>,
        place: impl Fn() -> String,
    ) -> Result<(), ModelError> {
        self.count += 1;
        for var in vars {
            let Some(seen) = self.last_seen_in.get_mut(var.index()) else {
                return Err(ModelError::UnknownVariable { place: place() });
            };
            if std::mem::replace(seen, self.count) == self.count {
                return Err(ModelError::RepeatedVariable {
                    place: place(),
                    name: self.model.variable(var).name.clone(),
                });
            }
        }
        Ok(())
    }

    fn terms(
        &mut self,
        terms: &[(Var, f64)],
        place: impl Fn() -> String,
    ) -> Result<(), ModelError> {
        self.distinct(terms.iter().map(|term| term.0), &place)?;
        terms.iter().try_for_each(|&(var, value)| {
            require_finite(value, || {
                format!("the coefficient of '{}' in {}", self.model.variable(var).name, place())
            })
        })
    }
}
