//! The model under construction, with what all readers share: names, limits, sets and the checks
//! that must wait for the end of the file.

use std::borrow::Cow;
use std::collections::hash_map::Entry;

use breakline_model::{Function, Model, Row, Set, SetKind, Var, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ReadOptions;
use crate::fault::{Parsed, Place, Warnings, bail};
use crate::general::{General, add_general};
use crate::names::fresh_name;
use crate::options::require_within;
use crate::origin::Origin;
use crate::text::keyword;

/// Variables and rows are numbered in 32 bits, whatever the options say.
const MOST_ITEMS: usize = u32::MAX as usize;

/// The role of an indicator's binary, for [`Builder::require_binary`].
pub(crate) const INDICATOR: &str = "switches an indicator constraint";

pub(crate) struct Builder<'t> {
    pub model: Model,
    pub warnings: Warnings<'t>,
    pub options: &'t ReadOptions,
    pub origin: Origin,
    pub general: Vec<General<'t>>,
    by_name: FxHashMap<Cow<'t, str>, Var>,
    constraints: usize,
    nonzeros: usize,
    /// Variables that must be binary, each with its role; their bounds may come later in the file.
    switches: Vec<(Var, &'static str, Place)>,
}

/// A set as an MPS or LP file lists it.
pub(crate) struct ListedSet<'t> {
    pub name: &'t str,
    pub kind: SetKind,
    /// Names and weights.
    pub members: Vec<(&'t str, Option<f64>)>,
}

impl<'t> ListedSet<'t> {
    /// An empty set of the type that `header` names.
    pub fn new(header: &str, name: &'t str, builder: &mut Builder) -> Parsed<ListedSet<'t>> {
        let Some(kind) = keyword(header, &[("S1", SetKind::Sos1), ("S2", SetKind::Sos2)]) else {
            bail!(header, "the set type '{header}' is not supported; it must be S1 or S2");
        };
        builder.count_constraint(header)?;
        Ok(ListedSet { name, kind, members: Vec::new() })
    }

    pub fn push(
        &mut self,
        name: &'t str,
        weight: Option<f64>,
        builder: &mut Builder,
    ) -> Parsed<()> {
        self.members.push((name, weight));
        let limit = builder.options.max_variables;
        require_within(self.members.len(), limit, "variables in one set", name)?;
        builder.count_nonzeros(1, name)
    }
}

impl<'t> Builder<'t> {
    pub fn new(options: &'t ReadOptions) -> Builder<'t> {
        Builder {
            model: Model::default(),
            warnings: Warnings::default(),
            options,
            origin: Origin::Unknown,
            general: Vec::new(),
            by_name: FxHashMap::default(),
            constraints: 0,
            nonzeros: 0,
            switches: Vec::new(),
        }
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<Var> {
        self.by_name.get(name).copied()
    }

    /// The variable of this name, which must be declared by now.
    #[inline]
    pub fn known(&self, name: &str, place: impl Into<Place>) -> Parsed<Var> {
        match self.find(name) {
            Some(var) => Ok(var),
            None => bail!(place, "unknown variable '{name}'"),
        }
    }

    /// Adds a continuous variable within [0, inf); `None` when the name is taken.
    pub fn declare(&mut self, name: Cow<'t, str>, place: impl Into<Place>) -> Parsed<Option<Var>> {
        let Entry::Vacant(entry) = self.by_name.entry(name) else { return Ok(None) };
        let limit = self.options.max_variables.min(MOST_ITEMS);
        require_within(self.model.variables.len() + 1, limit, "variables", place)?;
        let variable = Variable::continuous(&**entry.key(), 0.0, f64::INFINITY);
        Ok(Some(*entry.insert(self.model.add_variable(variable))))
    }

    #[inline]
    pub fn variable(&mut self, var: Var) -> &mut Variable {
        &mut self.model.variables[var.index()]
    }

    #[inline]
    pub fn count_nonzeros(&mut self, more: usize, place: impl Into<Place>) -> Parsed<()> {
        self.nonzeros += more;
        require_within(self.nonzeros, self.options.max_nonzeros, "nonzeros", place)
    }

    pub fn count_constraint(&mut self, place: impl Into<Place>) -> Parsed<()> {
        self.constraints += 1;
        require_within(
            self.constraints,
            self.options.max_constraints.min(MOST_ITEMS),
            "constraints",
            place,
        )
    }

    pub fn require_binary(&mut self, switch: Var, role: &'static str, place: impl Into<Place>) {
        self.switches.push((switch, role, place.into()));
    }

    /// Makes a variable an integer within both [0, 1] and its own bounds.
    pub fn make_binary(&mut self, var: Var) {
        let variable = self.variable(var);
        variable.integer = true;
        (variable.lower, variable.upper) = (variable.lower.max(0.0), variable.upper.min(1.0));
    }

    /// Adds a set with its members in order of weight.
    pub fn add_listed_set(&mut self, set: ListedSet<'t>) -> Parsed<()> {
        let ListedSet { name, kind, mut members } = set;
        let weighted = members.first().is_some_and(|member| member.1.is_some());
        if let Some((odd, _)) = members.iter().find(|member| member.1.is_some() != weighted) {
            bail!(*odd, "either every member of a set has a weight or none has");
        }
        // Adding zero turns -0 into 0, so that the two tie.
        let weight = |member: &(&str, Option<f64>)| member.1.unwrap_or(0.0) + 0.0;
        members.sort_by(|a, b| weight(a).total_cmp(&weight(b)));
        let tie = members.windows(2).find(|pair| weighted && pair[0].1 == pair[1].1);
        if let Some(pair) = tie {
            self.warnings.add(pair[1].0, "ties in weight with another member of its set; they keep the order in which they are listed");
        }
        let mut seen = FxHashSet::with_capacity_and_hasher(members.len(), Default::default());
        let members = members.iter().map(|&(member, _)| match self.find(member) {
            None => bail!(member, "the set lists '{member}', which is an unknown variable"),
            Some(var) if seen.insert(var) => Ok(var),
            Some(_) => bail!(member, "the set lists '{member}' twice"),
        });
        let members = members.collect::<Parsed<_>>()?;
        self.model.sets.push(Set { name: name.to_owned(), kind, members });
        Ok(())
    }

    pub fn finish(mut self) -> Parsed<(Model, Warnings<'t>)> {
        let general = std::mem::take(&mut self.general);
        add_general(&mut self, general)?;
        for (switch, role, place) in std::mem::take(&mut self.switches) {
            // Gurobi does so itself, and its files show the type that the user declared.
            if self.origin == Origin::Gurobi {
                self.make_binary(switch);
            }
            let variable = self.model.variable(switch);
            if !variable.is_binary() {
                let name = &variable.name;
                bail!(place, "'{name}' {role}, but is not binary");
            }
        }
        name_the_unnamed(&mut self.model.rows, "R", |row: &mut Row| &mut row.name);
        name_the_unnamed(&mut self.model.sets, "set", |set: &mut Set| &mut set.name);
        name_the_unnamed(&mut self.model.functions, "f", |f: &mut Function| &mut f.name);
        Ok((self.model, self.warnings))
    }
}

/// Names items by their position, avoiding the names that the file gave.
fn name_the_unnamed<T>(items: &mut [T], prefix: &str, name: impl Fn(&mut T) -> &mut String) {
    if items.iter_mut().all(|item| !name(item).is_empty()) {
        return;
    }
    let given = items.iter_mut().map(&name).filter(|name| name.starts_with(prefix));
    let taken: FxHashSet<String> = given.map(|name| name.clone()).collect();
    for (k, name) in items.iter_mut().map(&name).enumerate().filter(|(_, name)| name.is_empty()) {
        *name = fresh_name(format!("{prefix}{}", k + 1), |name| taken.contains(name));
    }
}
