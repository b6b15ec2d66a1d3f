//! Reads the JSON model in one pass. Keys may come in any order: a part that stands before the
//! variables is passed over and read once they are known.

use std::borrow::Cow;

use breakline_model::{Condition, Row, Sense, Set, SetKind, Var, widen};
use rustc_hash::FxHashSet;

use super::cursor::{Cursor, Text, required};
use super::function::read_function;
use crate::ReadOptions;
use crate::builder::{Builder, INDICATOR};
use crate::fault::{Parsed, bail};
use crate::number::require_sides;
use crate::terms::Terms;
use crate::text::keyword;

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Version,
    Name,
    Variables,
    Constraints,
    Sets,
    Functions,
    Objective,
}

const PARTS: [(&str, Part); 7] = [
    ("version", Part::Version),
    ("name", Part::Name),
    ("variables", Part::Variables),
    ("constraints", Part::Constraints),
    ("sets", Part::Sets),
    ("functions", Part::Functions),
    ("objective", Part::Objective),
];

pub(crate) fn read<'t>(text: &'t str, options: &'t ReadOptions) -> Parsed<Builder<'t>> {
    let mut reader = Reader {
        builder: Builder::new(options),
        terms: Terms::default(),
        names: FxHashSet::default(),
    };
    let mut cursor = Cursor::new(text);
    let start = cursor.place();
    let (mut version, mut variables) = (None, None);
    let mut postponed = Vec::new();
    cursor.record("a model", &PARTS, |cursor, part| {
        match part {
            Part::Version => version = Some(()),
            Part::Variables => variables = Some(()),
            _ if variables.is_none() => {
                postponed.push((cursor.clone(), part));
                return cursor.skip();
            }
            _ => {}
        }
        reader.part(cursor, part)
    })?;
    cursor.end()?;
    required(version, "version", "a model", start)?;
    required(variables, "variables", "a model", start)?;
    for (mut cursor, part) in postponed {
        reader.part(&mut cursor, part)?;
    }
    Ok(reader.builder)
}

struct Reader<'t> {
    builder: Builder<'t>,
    terms: Terms,
    /// The names given so far in the part being read.
    names: FxHashSet<Cow<'t, str>>,
}

impl<'t> Reader<'t> {
    fn part(&mut self, cursor: &mut Cursor<'t>, part: Part) -> Parsed<()> {
        self.names.clear();
        match part {
            Part::Version => cursor.version(),
            Part::Name => cursor.string().map(|name| self.builder.model.name = name.value.into()),
            Part::Variables => cursor.array(|cursor| self.variable(cursor)),
            Part::Constraints => cursor.array(|cursor| self.constraint(cursor)),
            Part::Sets => cursor.array(|cursor| self.set(cursor)),
            Part::Functions => cursor.array(|cursor| self.function(cursor)),
            Part::Objective => self.objective(cursor),
        }
    }

    fn variable(&mut self, cursor: &mut Cursor<'t>) -> Parsed<()> {
        #[derive(Clone, Copy)]
        enum Key {
            Name,
            Lower,
            Upper,
            Integer,
            Semicontinuous,
        }
        const KEYS: [(&str, Key); 5] = [
            ("name", Key::Name),
            ("lower", Key::Lower),
            ("upper", Key::Upper),
            ("integer", Key::Integer),
            ("semicontinuous", Key::Semicontinuous),
        ];
        let start = cursor.place();
        let (mut name, mut lower, mut upper) = (None, 0.0, f64::INFINITY);
        let (mut integer, mut semicontinuous) = (false, false);
        cursor.record("a variable", &KEYS, |cursor, key| {
            match key {
                Key::Name => name = Some(cursor.string()?),
                Key::Lower => lower = bound(cursor, f64::NEG_INFINITY)?,
                Key::Upper => upper = bound(cursor, f64::INFINITY)?,
                Key::Integer => integer = cursor.boolean()?,
                Key::Semicontinuous => semicontinuous = cursor.boolean()?,
            }
            Ok(())
        })?;
        require_sides(lower, upper, start)?;
        let Text { value: name, place } = required(name, "name", "a variable", start)?;
        if name.is_empty() {
            bail!(place, "a variable's name cannot be empty");
        }
        let Some(var) = self.builder.declare(name.clone(), place)? else {
            bail!(place, "duplicate name: two variables are called '{name}'");
        };
        let variable = self.builder.variable(var);
        (variable.lower, variable.upper) = (lower, upper);
        (variable.integer, variable.semicontinuous) = (integer, semicontinuous);
        Ok(())
    }

    fn constraint(&mut self, cursor: &mut Cursor<'t>) -> Parsed<()> {
        #[derive(Clone, Copy)]
        enum Key {
            Name,
            Terms,
            Lower,
            Upper,
            Indicator,
        }
        const KEYS: [(&str, Key); 5] = [
            ("name", Key::Name),
            ("terms", Key::Terms),
            ("lower", Key::Lower),
            ("upper", Key::Upper),
            ("indicator", Key::Indicator),
        ];
        let start = cursor.place();
        self.builder.count_constraint(start)?;
        let (mut name, mut terms, mut condition) = (None, None, None);
        let (mut lower, mut upper) = (f64::NEG_INFINITY, f64::INFINITY);
        cursor.record("a constraint", &KEYS, |cursor, key| {
            match key {
                Key::Name => name = Some(cursor.string()?),
                Key::Terms => terms = Some(self.terms(cursor)?),
                Key::Lower => lower = bound(cursor, lower)?,
                Key::Upper => upper = bound(cursor, upper)?,
                Key::Indicator => condition = Some(self.indicator(cursor)?),
            }
            Ok(())
        })?;
        require_sides(lower, upper, start)?;
        let terms = required(terms, "terms", "a constraint", start)?;
        let name = self.distinct_name(name, "constraints")?;
        self.builder.model.rows.push(Row { name, terms, lower, upper, condition });
        Ok(())
    }

    fn indicator(&mut self, cursor: &mut Cursor<'t>) -> Parsed<Condition> {
        #[derive(Clone, Copy)]
        enum Key {
            Variable,
            Value,
        }
        const KEYS: [(&str, Key); 2] = [("variable", Key::Variable), ("value", Key::Value)];
        let start = cursor.place();
        let (mut switch, mut value) = (None, true);
        cursor.record("an indicator", &KEYS, |cursor, key| {
            let place = cursor.place();
            match key {
                Key::Variable => switch = Some(cursor.string()?),
                Key::Value => match cursor.number()? {
                    0.0 => value = false,
                    1.0 => value = true,
                    other => bail!(place, "an indicator's value must be 0 or 1, not {other}"),
                },
            }
            Ok(())
        })?;
        let switch = required(switch, "variable", "an indicator", start)?;
        let binary = self.builder.known(&switch.value, switch.place)?;
        self.builder.require_binary(binary, INDICATOR, switch.place);
        Ok(Condition { binary, value })
    }

    fn set(&mut self, cursor: &mut Cursor<'t>) -> Parsed<()> {
        #[derive(Clone, Copy)]
        enum Key {
            Name,
            Type,
            Members,
        }
        const KEYS: [(&str, Key); 3] =
            [("name", Key::Name), ("type", Key::Type), ("members", Key::Members)];
        const KINDS: [(&str, SetKind); 2] = [("sos1", SetKind::Sos1), ("sos2", SetKind::Sos2)];
        let start = cursor.place();
        self.builder.count_constraint(start)?;
        let (mut name, mut kind, mut members) = (None, None, None);
        cursor.record("a set", &KEYS, |cursor, key| {
            match key {
                Key::Name => name = Some(cursor.string()?),
                Key::Type => kind = Some(choice(cursor, "a set's type", &KINDS)?),
                Key::Members => members = Some(self.members(cursor)?),
            }
            Ok(())
        })?;
        let set = Set {
            name: self.distinct_name(name, "sets")?,
            kind: required(kind, "type", "a set", start)?,
            members: required(members, "members", "a set", start)?,
        };
        self.builder.model.sets.push(set);
        Ok(())
    }

    fn members(&mut self, cursor: &mut Cursor<'t>) -> Parsed<Vec<Var>> {
        let mut members = Vec::new();
        cursor.array(|cursor| {
            let Text { value: name, place } = cursor.string()?;
            let var = self.builder.known(&name, place)?;
            if self.terms.add(var, 0.0).is_some() {
                bail!(place, "the set lists '{name}' twice");
            }
            members.push(var);
            self.builder.count_nonzeros(1, place)
        })?;
        self.terms.take();
        Ok(members)
    }

    fn function(&mut self, cursor: &mut Cursor<'t>) -> Parsed<()> {
        self.builder.count_constraint(cursor.place())?;
        let (name, mut function) = read_function(cursor, &mut self.builder)?;
        function.name = self.distinct_name(name, "functions")?;
        self.builder.model.functions.push(function);
        Ok(())
    }

    fn objective(&mut self, cursor: &mut Cursor<'t>) -> Parsed<()> {
        #[derive(Clone, Copy)]
        enum Key {
            Sense,
            Terms,
            Constant,
        }
        const KEYS: [(&str, Key); 3] =
            [("sense", Key::Sense), ("terms", Key::Terms), ("constant", Key::Constant)];
        const SENSES: [(&str, Sense); 2] = [("min", Sense::Minimize), ("max", Sense::Maximize)];
        cursor.record("the objective", &KEYS, |cursor, key| {
            match key {
                Key::Sense => {
                    self.builder.model.objective.sense = choice(cursor, "the sense", &SENSES)?;
                }
                Key::Terms => self.builder.model.objective.terms = self.terms(cursor)?,
                Key::Constant => self.builder.model.objective.constant = cursor.finite()?,
            }
            Ok(())
        })
    }

    fn terms(&mut self, cursor: &mut Cursor<'t>) -> Parsed<Vec<(Var, f64)>> {
        cursor.object(|cursor, Text { value: name, place }| {
            let var = self.builder.known(&name, place)?;
            if self.terms.add(var, cursor.finite()?).is_some() {
                bail!(place, "variable '{name}' appears twice in these terms");
            }
            self.builder.count_nonzeros(1, place)
        })?;
        Ok(self.terms.take())
    }

    fn distinct_name(&mut self, name: Option<Text<'t>>, part: &str) -> Parsed<String> {
        let Some(Text { value: name, place }) = name else { return Ok(String::new()) };
        if !name.is_empty() && !self.names.insert(name.clone()) {
            bail!(place, "duplicate name: two {part} are called '{name}'");
        }
        Ok(name.into())
    }
}

fn bound(cursor: &mut Cursor, absent: f64) -> Parsed<f64> {
    if cursor.null() { Ok(absent) } else { cursor.number().map(widen) }
}

/// A string that must be one of a few words.
pub(super) fn choice<T: Copy>(cursor: &mut Cursor, what: &str, words: &[(&str, T)]) -> Parsed<T> {
    let Text { value, place } = cursor.string()?;
    match keyword(&value, words) {
        Some(chosen) => Ok(chosen),
        None => {
            let known = words.iter().map(|word| word.0).collect::<Vec<_>>().join(", ");
            bail!(place, "{what} is '{value}', but must be one of {known}")
        }
    }
}
