//! Some members of a model as a model of their own. The cost is that of the members alone.

use breakline_model::{Condition, Function, Model, Row, Set, Var, Variable, widen};
use rustc_hash::FxHashMap;

use crate::member::{Member, Side};

#[derive(Default)]
pub struct Part {
    /// It has no names and no objective.
    pub model: Model,
    /// Per variable, the one that it stands for.
    pub variables: Vec<Var>,
    places: FxHashMap<Var, Var>,
    rows: Vec<usize>,
    functions: Vec<usize>,
    sets: Vec<usize>,
    /// Per variable and side, the member that gives the bound.
    bounds: Vec<[Option<Member>; 2]>,
}

impl Part {
    pub fn new(whole: &Model, members: &[Member]) -> Part {
        Part::with_held(whole, members, |_| None)
    }

    /// The members while some variables are `held` at a value. Rows lose their terms in those.
    pub fn with_held(whole: &Model, members: &[Member], held: impl Fn(Var) -> Option<f64>) -> Part {
        let mut part = Part::default();
        for &member in members {
            part.add(whole, member, &held);
            if let Some(switch) = member.switch(whole) {
                Side::BOTH
                    .into_iter()
                    .for_each(|side| part.bound(switch, side, side.of([0.0, 1.0]), member));
            }
        }
        part
    }

    fn add(&mut self, whole: &Model, member: Member, held: &impl Fn(Var) -> Option<f64>) {
        let mut place = |var: Var| self.place(whole, var, held(var));
        match member {
            Member::Row(k) => {
                let (row, mut terms, mut constant) = (&whole.rows[k], Vec::new(), 0.0);
                for &(var, coefficient) in &row.terms {
                    match held(var) {
                        Some(value) => constant += coefficient * value,
                        None => terms.push((place(var), coefficient)),
                    }
                }
                let condition =
                    row.condition.map(|on| Condition { binary: place(on.binary), ..on });
                let [lower, upper] = [row.lower, row.upper].map(|side| widen(side) - constant);
                self.model.rows.push(Row { condition, ..Row::new("", terms, lower, upper) });
                self.rows.push(k);
            }
            Member::Function(k) => {
                let mut function = Function { formulation: None, ..whole.functions[k].clone() };
                function.inputs_mut().iter_mut().for_each(|input| *input = place(*input));
                function.output = place(function.output);
                function.when = function.when.map(place);
                self.model.functions.push(function);
                self.functions.push(k);
            }
            Member::Set(k) => {
                let members = whole.sets[k].members.iter().map(|&var| place(var)).collect();
                self.model.sets.push(Set {
                    name: String::new(),
                    kind: whole.sets[k].kind,
                    members,
                });
                self.sets.push(k);
            }
            Member::Bound(var, side) => {
                place(var);
                let variable = whole.variable(var);
                self.bound(var, side, side.of([variable.lower, variable.upper]), member);
            }
        }
    }

    fn place(&mut self, whole: &Model, var: Var, held: Option<f64>) -> Var {
        *self.places.entry(var).or_insert_with(|| {
            let &Variable { integer, semicontinuous, .. } = whole.variable(var);
            self.variables.push(var);
            self.bounds.push([None; 2]);
            self.model.add_variable(match held {
                Some(value) if integer => Variable::integer("", value.round(), value.round()),
                Some(value) => Variable::continuous("", value, value),
                None => Variable { integer, semicontinuous, ..Variable::free("") },
            })
        })
    }

    /// Of two equal bounds, that of a switch counts: it comes at no further cost.
    fn bound(&mut self, var: Var, side: Side, value: f64, source: Member) {
        let place = self.places[&var].index();
        let variable = &mut self.model.variables[place];
        let end = if side == Side::Lower { &mut variable.lower } else { &mut variable.upper };
        if side.sign() * value < side.sign() * *end {
            (*end, self.bounds[place][side as usize]) = (value, Some(source));
        }
    }

    /// Members of this part as those of the whole, in their order and without repeats.
    pub fn origins(&self, members: Vec<Member>) -> Vec<Member> {
        let origins = members.into_iter().filter_map(|member| match member {
            Member::Row(k) => Some(Member::Row(self.rows[k])),
            Member::Function(k) => Some(Member::Function(self.functions[k])),
            Member::Set(k) => Some(Member::Set(self.sets[k])),
            Member::Bound(var, side) => side.of(self.bounds[var.index()]),
        });
        let mut seen = rustc_hash::FxHashSet::default();
        origins.filter(|&member| seen.insert(member)).collect()
    }

    /// The model with the names of the whole.
    pub fn named(mut self, whole: &Model) -> Model {
        let Model { name, variables, rows, sets, .. } = &mut self.model;
        name.clone_from(&whole.name);
        for (variable, &var) in variables.iter_mut().zip(&self.variables) {
            variable.name.clone_from(&whole.variable(var).name);
        }
        rows.iter_mut()
            .zip(self.rows)
            .for_each(|(row, k)| row.name.clone_from(&whole.rows[k].name));
        sets.iter_mut()
            .zip(self.sets)
            .for_each(|(set, k)| set.name.clone_from(&whole.sets[k].name));
        self.model
    }
}
