//! The parts of a model that a conflict is made of.

use breakline_model::{INFINITE, Model, Var};

/// One end of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// The least value.
    Lower,
    /// The greatest value.
    Upper,
}

impl Side {
    pub(crate) const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    /// `lower` or `upper`.
    pub fn name(self) -> &'static str {
        self.of(["lower", "upper"])
    }

    pub(crate) fn of<T: Copy>(self, ends: [T; 2]) -> T {
        ends[self as usize]
    }

    pub(crate) fn opposite(self) -> Side {
        self.of([Side::Upper, Side::Lower])
    }

    /// The direction in which this end lies.
    pub(crate) fn sign(self) -> f64 {
        self.of([-1.0, 1.0])
    }
}

/// Something that can be left out of a model.
///
/// That a variable is integer or semi-continuous always stays. So does that a switch is binary, for
/// as long as it switches a member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Member {
    /// A linear or indicator constraint, by its position.
    Row(usize),
    /// A function with its domain.
    Function(usize),
    /// A special ordered set.
    Set(usize),
    /// One bound of a variable.
    Bound(Var, Side),
}

impl Member {
    pub(crate) fn all(model: &Model) -> Vec<Member> {
        let bounds = (0..model.variables.len()).flat_map(|k| Member::bounds(model, Var::new(k)));
        Member::constraints(model).chain(bounds).collect()
    }

    /// Functions come first, since they give their variables the bounds that rows need.
    pub(crate) fn constraints(model: &Model) -> impl Iterator<Item = Member> + use<> {
        let functions = (0..model.functions.len()).map(Member::Function);
        let rows = (0..model.rows.len()).map(Member::Row);
        functions.chain(rows).chain((0..model.sets.len()).map(Member::Set))
    }

    /// The finite bounds of a variable.
    pub(crate) fn bounds(model: &Model, var: Var) -> impl Iterator<Item = Member> + use<> {
        let ends = [model.variable(var).lower, model.variable(var).upper];
        let finite =
            Side::BOTH.into_iter().filter(move |side| side.sign() * side.of(ends) < INFINITE);
        finite.map(move |side| Member::Bound(var, side))
    }

    pub(crate) fn is_bound(self) -> bool {
        matches!(self, Member::Bound(..))
    }

    pub(crate) fn switch(self, model: &Model) -> Option<Var> {
        match self {
            Member::Row(k) => model.rows[k].condition.map(|condition| condition.binary),
            Member::Function(k) => model.functions[k].when,
            Member::Set(_) | Member::Bound(..) => None,
        }
    }

    /// Its variables, of which some may repeat.
    pub(crate) fn variables(self, model: &Model) -> impl Iterator<Item = Var> {
        let (terms, listed, single): (&[(Var, f64)], &[Var], _) = match self {
            Member::Row(k) => (&model.rows[k].terms, &[], None),
            Member::Function(k) => {
                (&[], model.functions[k].inputs(), Some(model.functions[k].output))
            }
            Member::Set(k) => (&[], &model.sets[k].members, None),
            Member::Bound(var, _) => (&[], &[], Some(var)),
        };
        let terms = terms.iter().map(|term| term.0);
        terms.chain(listed.iter().copied()).chain(single).chain(self.switch(model))
    }

    pub(crate) fn length(self, model: &Model) -> usize {
        self.variables(model).size_hint().0
    }
}
