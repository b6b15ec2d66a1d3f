//! Writes the JSON model, one variable, constraint or function to a line.

use std::borrow::Cow;
use std::io::{self, Write};

use breakline_model::{
    Diagonal, Function, INFINITE, Model, Row, Sense, Set, SetKind, Shape, Surface, Var, Variable,
};

use super::VERSION;
use crate::names::{NameRules, Namespace};
use crate::number::Number;

pub(crate) fn write_string(out: &mut impl Write, text: &str) -> io::Result<()> {
    Ok(serde_json::to_writer(out, text)?)
}

pub(crate) fn write(model: &Model, out: &mut impl Write) -> io::Result<()> {
    let names = Namespace::new(NameRules::ANY).assign("x", model.variables.iter().map(|v| &v.name));
    let mut writer = Writer { out, variables: &names };
    write!(writer.out, "{{\"version\": {VERSION}")?;
    if !model.name.is_empty() {
        write!(writer.out, ",\n \"name\": ")?;
        write_string(writer.out, &model.name)?;
    }
    writer.part("variables", "x", &model.variables, |v| &v.name, Writer::variable)?;
    writer.part("constraints", "R", &model.rows, |row| &row.name, Writer::constraint)?;
    if !model.sets.is_empty() {
        writer.part("sets", "set", &model.sets, |set| &set.name, Writer::set)?;
    }
    writer.part("functions", "f", &model.functions, |f| &f.name, Writer::function)?;
    let sense = if model.objective.sense == Sense::Minimize { "min" } else { "max" };
    write!(writer.out, ",\n \"objective\": {{\"sense\": \"{sense}\"")?;
    writer.terms(&model.objective.terms)?;
    writeln!(writer.out, ", \"constant\": {}}}}}", Number(model.objective.constant))
}

struct Writer<'a, W> {
    out: &'a mut W,
    variables: &'a [Cow<'a, str>],
}

impl<W: Write> Writer<'_, W> {
    /// A list of named objects; `fields` writes what follows an object's name.
    fn part<T>(
        &mut self,
        key: &str,
        prefix: &str,
        items: &[T],
        name: fn(&T) -> &String,
        fields: fn(&mut Self, &T) -> io::Result<()>,
    ) -> io::Result<()> {
        let names = Namespace::new(NameRules::ANY).assign(prefix, items.iter().map(name));
        write!(self.out, ",\n \"{key}\": [")?;
        for (k, (item, name)) in items.iter().zip(names).enumerate() {
            write!(self.out, "{}\n  {{\"name\": ", if k == 0 { "" } else { "," })?;
            write_string(self.out, &name)?;
            fields(self, item)?;
            write!(self.out, "}}")?;
        }
        write!(self.out, "]")
    }

    fn key(&mut self, key: &str) -> io::Result<&mut Self> {
        write!(self.out, ", \"{key}\": ").map(|()| self)
    }

    fn separated<T>(
        &mut self,
        [open, close]: [u8; 2],
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> io::Result<()>,
    ) -> io::Result<()> {
        self.out.write_all(&[open])?;
        for (k, item) in items.into_iter().enumerate() {
            self.out.write_all(if k == 0 { b"" } else { b", " })?;
            write(self, item)?;
        }
        self.out.write_all(&[close])
    }

    fn name(&mut self, var: &Var) -> io::Result<()> {
        write_string(self.out, &self.variables[var.index()])
    }

    /// A number, or `null` for an infinite bound.
    fn number(&mut self, value: &f64) -> io::Result<()> {
        if value.abs() < INFINITE {
            write!(self.out, "{}", Number(*value))
        } else {
            write!(self.out, "null")
        }
    }

    fn numbers(&mut self, values: &[f64]) -> io::Result<()> {
        self.separated(*b"[]", values, Self::number)
    }

    fn terms(&mut self, terms: &[(Var, f64)]) -> io::Result<()> {
        self.key("terms")?.separated(*b"{}", terms, |writer, (var, coefficient)| {
            writer.name(var)?;
            write!(writer.out, ": {}", Number(*coefficient))
        })
    }

    fn sides(&mut self, lower: f64, upper: f64) -> io::Result<()> {
        self.key("lower")?.number(&lower)?;
        self.key("upper")?.number(&upper)
    }

    fn variable(&mut self, variable: &Variable) -> io::Result<()> {
        self.sides(variable.lower, variable.upper)?;
        if variable.integer {
            write!(self.key("integer")?.out, "true")?;
        }
        if variable.semicontinuous {
            write!(self.key("semicontinuous")?.out, "true")?;
        }
        Ok(())
    }

    fn constraint(&mut self, row: &Row) -> io::Result<()> {
        self.terms(&row.terms)?;
        self.sides(row.lower, row.upper)?;
        if let Some(condition) = row.condition {
            write!(self.key("indicator")?.out, "{{\"variable\": ")?;
            self.name(&condition.binary)?;
            write!(self.key("value")?.out, "{}}}", u8::from(condition.value))?;
        }
        Ok(())
    }

    fn set(&mut self, set: &Set) -> io::Result<()> {
        let kind = if set.kind == SetKind::Sos1 { "sos1" } else { "sos2" };
        write_string(self.key("type")?.out, kind)?;
        self.key("members")?.separated(*b"[]", &set.members, Self::name)
    }

    fn function(&mut self, function: &Function) -> io::Result<()> {
        self.key("inputs")?.separated(*b"[]", function.inputs(), Self::name)?;
        self.key("output")?.name(&function.output)?;
        match &function.shape {
            Shape::Curve(_, curve) => {
                self.key("breakpoints")?.separated(*b"[]", [curve.breakpoints()], Self::numbers)?;
                self.key("values")?.numbers(curve.values())?;
                if let Some(slope) = curve.slope_before() {
                    self.key("slope_before")?.number(&slope)?;
                }
                if let Some(slope) = curve.slope_after() {
                    self.key("slope_after")?.number(&slope)?;
                }
            }
            Shape::Surface(_, surface) => self.surface(surface)?,
        }
        if let Some(switch) = &function.when {
            self.key("when")?.name(switch)?;
        }
        match function.formulation {
            Some(formulation) => write_string(self.key("formulation")?.out, formulation.name()),
            None => Ok(()),
        }
    }

    fn surface(&mut self, surface: &Surface) -> io::Result<()> {
        let axes = [surface.axis(0), surface.axis(1)];
        self.key("breakpoints")?.separated(*b"[]", axes, Self::numbers)?;
        let values = surface.values().chunks(axes[1].len());
        self.key("values")?.separated(*b"[]", values, Self::numbers)?;
        let rows = surface.diagonals().chunks(surface.cells()[1]);
        self.key("triangulation")?.separated(*b"[]", rows, |writer, row| {
            let stroke = |&diagonal| if diagonal == Diagonal::Rising { '/' } else { '\\' };
            write_string(writer.out, &row.iter().map(stroke).collect::<String>())
        })
    }
}
