//! Writes the model with functions in place of the structures.
//!
//! A link whose row equates it to one of the model's columns takes that column as its variable, and
//! the row goes. Any other link gets a new free variable, which replaces the structure's terms.

use breakline_model::{Function, Model, Objective, Row, Set, Var, Variable};

use super::link::{Link, Place};
use super::restore::Replaced;
use super::structure::Shared;
use super::{Detected, Finding};
use crate::names::fresh_stem;

/// `offset + scale * var`, to be added to a row or to the objective.
struct Addition {
    place: Place,
    var: Var,
    offset: f64,
    scale: f64,
}

struct Builder<'a> {
    original: &'a Model,
    model: Model,
    kept: Vec<Option<Var>>,
    dropped_rows: Vec<bool>,
    dropped_sets: Vec<bool>,
    additions: Vec<Addition>,
    /// Rows that keep a shared column on one side of its function.
    new_rows: Vec<Row>,
    stem: String,
}

pub(super) fn rebuild(original: &Model, findings: Vec<Finding>) -> Detected {
    let mut builder = Builder::new(original, &findings);
    builder.copy_functions();
    let replaced = findings.into_iter().map(|finding| builder.replace(finding)).collect();
    builder.copy_constraints();
    Detected {
        model: builder.model,
        kept: builder.kept,
        replaced,
        declared: original.functions.len(),
    }
}

impl<'a> Builder<'a> {
    /// Starts with the variables that remain.
    fn new(original: &'a Model, findings: &[Finding]) -> Builder<'a> {
        let mut auxiliary = vec![false; original.variables.len()];
        let mut dropped_rows = vec![false; original.rows.len()];
        let mut dropped_sets = vec![false; original.sets.len()];
        for Finding { structure, .. } in findings {
            structure.columns.iter().for_each(|var| auxiliary[var.index()] = true);
            structure.rows.iter().for_each(|&row| dropped_rows[row] = true);
            structure.sets.iter().for_each(|&set| dropped_sets[set] = true);
        }
        let mut model = Model { name: original.name.clone(), ..Model::default() };
        let kept = (original.variables.iter().zip(auxiliary))
            .map(|(variable, auxiliary)| (!auxiliary).then(|| model.add_variable(variable.clone())))
            .collect();
        let stem = fresh_stem(original);
        Builder {
            original,
            model,
            kept,
            dropped_rows,
            dropped_sets,
            additions: Vec::new(),
            new_rows: Vec::new(),
            stem,
        }
    }

    fn counterpart(&self, var: Var) -> Var {
        self.kept[var.index()]
            .expect("a column with a role besides linear terms is never auxiliary")
    }

    fn copy_functions(&mut self) {
        for function in &self.original.functions {
            let copy = renumbered(function.clone(), |var| self.counterpart(var));
            self.model.functions.push(copy);
        }
    }

    fn new_variable(&mut self) -> Var {
        let name = format!("{}v{}", self.stem, self.model.variables.len() + 1);
        self.model.add_variable(Variable::free(name))
    }

    fn replace(&mut self, Finding { structure, links, functions }: Finding) -> Replaced {
        // The column of a link may have turned out to be auxiliary in another structure.
        let mut slots: Vec<Option<Var>> =
            links.iter().map(|link| self.kept[link.column?.index()]).chain([None; 2]).collect();
        let switch = structure.switch.map(|switch| self.counterpart(switch));
        let mut carriers = Vec::with_capacity(links.len());
        let own: Vec<bool> = slots.iter().map(Option::is_some).collect();
        for (link, own) in links.iter().zip(own) {
            let var = *slots[link.carrier].get_or_insert_with(|| self.new_variable());
            carriers.push(var);
            let &Link { place, offset, scale, .. } = link;
            match (place, switch) {
                (Place::Row(row), _) if own => self.dropped_rows[row] = true,
                (Place::Shared(_), _) if own => {}
                (Place::Shared(k), _) => self.bound(&structure.shared[k], var, link),
                (_, None) => self.additions.push(Addition { place, var, offset, scale }),
                // The offset goes off with the function.
                (_, Some(switch)) => self.additions.extend([
                    Addition { place, var, offset: 0.0, scale },
                    Addition { place, var: switch, offset: 0.0, scale: offset - link.switched },
                ]),
            }
        }
        for function in functions {
            let mut function = renumbered(function, |slot| {
                *slots[slot.index()].get_or_insert_with(|| self.new_variable())
            });
            function.when = switch;
            function.name = format!("{}{}", self.stem, self.model.functions.len() + 1);
            self.model.functions.push(function);
        }
        Replaced::new(self.original, structure, links, carriers, switch)
    }

    /// Keeps a shared column on its side of the link that `var` carries.
    fn bound(&mut self, shared: &Shared, var: Var, link: &Link) {
        let column = (self.counterpart(shared.column), shared.side);
        let terms = vec![column, (var, -shared.side * link.scale)];
        let name = format!("{}side{}", self.stem, self.new_rows.len() + 1);
        self.new_rows.push(Row::new(name, terms, shared.side * link.offset, f64::INFINITY));
    }

    fn copy_constraints(&mut self) {
        let original = self.original;
        let mut additions = std::mem::take(&mut self.additions);
        additions.sort_by_key(|addition| addition.place);
        let mut rest = &additions[..];
        let mut take = |place: Place| {
            let own;
            (own, rest) =
                rest.split_at(rest.iter().take_while(|addition| addition.place == place).count());
            own
        };
        let (terms, offset) = self.combine(&original.objective.terms, take(Place::Objective));
        let constant = original.objective.constant + offset;
        self.model.objective = Objective { sense: original.objective.sense, terms, constant };
        for (position, row) in original.rows.iter().enumerate() {
            if !self.dropped_rows[position] {
                let (terms, offset) = self.combine(&row.terms, take(Place::Row(position)));
                let mut copy = Row::new(&row.name, terms, row.lower - offset, row.upper - offset);
                copy.condition = row.condition;
                if let Some(condition) = &mut copy.condition {
                    condition.binary = self.counterpart(condition.binary);
                }
                self.model.rows.push(copy);
            }
        }
        self.model.rows.append(&mut self.new_rows);
        for (set, _) in original.sets.iter().zip(&self.dropped_sets).filter(|entry| !entry.1) {
            let members = set.members.iter().map(|&var| self.counterpart(var)).collect();
            self.model.sets.push(Set { name: set.name.clone(), kind: set.kind, members });
        }
    }

    /// The terms that remain with those that are added, and the sum of the offsets.
    fn combine(&self, terms: &[(Var, f64)], additions: &[Addition]) -> (Vec<(Var, f64)>, f64) {
        let kept = terms.iter().filter_map(|&(var, a)| Some((self.kept[var.index()]?, a)));
        let mut terms: Vec<(Var, f64)> = kept.collect();
        if !additions.is_empty() {
            terms.extend(additions.iter().map(|addition| (addition.var, addition.scale)));
            terms.sort_by_key(|term| term.0);
            let same = terms.chunk_by(|a, b| a.0 == b.0);
            let sums = same.map(|same| (same[0].0, same.iter().map(|term| term.1).sum()));
            terms = sums.filter(|term| term.1 != 0.0).collect();
        }
        (terms, additions.iter().fold(0.0, |sum, addition| sum + addition.offset))
    }
}

fn renumbered(mut function: Function, mut map: impl FnMut(Var) -> Var) -> Function {
    function.inputs_mut().iter_mut().for_each(|input| *input = map(*input));
    function.output = map(function.output);
    function.when = function.when.map(map);
    function
}
