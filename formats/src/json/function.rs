//! Reads one function of the JSON model. Its arrays are the bulk of a file, so their numbers go
//! straight into the vectors that the model keeps.

use std::sync::Arc;

use breakline_model::{
    Curve, Diagonal, Formulation, Function, ModelError, Shape, Surface, Triangulation, Var,
};

use super::cursor::{Cursor, Text, required};
use super::read::choice;
use crate::builder::Builder;
use crate::fault::{Fault, Parsed, Place, bail, fault};
use crate::options::require_within;

#[derive(Clone, Copy)]
enum Key {
    Name,
    Inputs,
    Output,
    Breakpoints,
    Values,
    Triangulation,
    SlopeBefore,
    SlopeAfter,
    Formulation,
    When,
}

const KEYS: [(&str, Key); 10] = [
    ("name", Key::Name),
    ("inputs", Key::Inputs),
    ("output", Key::Output),
    ("breakpoints", Key::Breakpoints),
    ("values", Key::Values),
    ("triangulation", Key::Triangulation),
    ("slope_before", Key::SlopeBefore),
    ("slope_after", Key::SlopeAfter),
    ("formulation", Key::Formulation),
    ("when", Key::When),
];

const RULES: [(&str, &Triangulation); 4] = [
    ("union_jack", &Triangulation::UnionJack),
    ("k1", &Triangulation::K1),
    ("upper", &Triangulation::Upper),
    ("lower", &Triangulation::Lower),
];

const OWNER: &str = "a function";

/// Returns the function, still unnamed, and the name that the file gives it.
pub(super) fn read_function<'t>(
    cursor: &mut Cursor<'t>,
    builder: &mut Builder<'t>,
) -> Parsed<(Option<Text<'t>>, Function)> {
    let start = cursor.place();
    let mut fields = Fields::default();
    let read = cursor.record(OWNER, &KEYS, |cursor, key| fields.read(cursor, key, builder));
    let name = fields.name.take();
    match read.and_then(|()| fields.into_function(start)) {
        Ok(function) => Ok((name, function)),
        Err(mut fault) => {
            fault.cause = match name {
                Some(name) => format!("function '{}': {}", name.value, fault.cause),
                None => format!("function {}: {}", builder.model.functions.len() + 1, fault.cause),
            };
            Err(fault)
        }
    }
}

/// One list of breakpoints, and the way back to it for messages.
struct Axis<'t> {
    start: Cursor<'t>,
    points: Vec<f64>,
}

/// A list of lists, or a flat list, with the items run together.
struct Table<T> {
    place: Place,
    items: Vec<T>,
    /// The number of inner lists, which are all equally long.
    rows: usize,
}

#[derive(Default)]
struct Fields<'t> {
    name: Option<Text<'t>>,
    inputs: Option<[Option<Var>; 2]>,
    output: Option<Var>,
    axes: [Option<Axis<'t>>; 2],
    values: Option<Table<f64>>,
    rule: Option<(Place, &'static Triangulation)>,
    diagonals: Option<Table<Diagonal>>,
    slopes: [Option<f64>; 2],
    formulation: Option<Formulation>,
    when: Option<Var>,
}

impl<'t> Fields<'t> {
    fn read(&mut self, cursor: &mut Cursor<'t>, key: Key, builder: &mut Builder) -> Parsed<()> {
        let place = cursor.place();
        let limit = builder.options.max_points;
        let variable = |cursor: &mut Cursor| {
            cursor.string().and_then(|name| builder.known(&name.value, name.place))
        };
        match key {
            Key::Name => self.name = Some(cursor.string()?),
            Key::Inputs => self.inputs = Some(per_input(cursor, variable)?),
            Key::Output => self.output = Some(variable(cursor)?),
            Key::Breakpoints => {
                // Neighbouring functions tend to be of one size.
                let expected = match builder.model.functions.last().map(|last| &last.shape) {
                    Some(Shape::Curve(_, curve)) => curve.values().len(),
                    Some(Shape::Surface(_, surface)) => surface.axis(0).len(),
                    None => 0,
                };
                self.axes = per_input(cursor, |cursor| axis(cursor, expected, limit))?;
            }
            Key::Values => {
                let lengths = self.axes.iter().flatten().map(|axis| axis.points.len());
                let expected = lengths.fold(1, usize::saturating_mul).min(limit);
                let values = values(cursor, expected, limit)?;
                builder.count_nonzeros(values.items.len(), place)?;
                self.values = Some(values);
            }
            _ if cursor.null() => {}
            Key::Triangulation if cursor.peek() == Some(b'"') => {
                self.rule = Some((place, choice(cursor, "the triangulation", &RULES)?));
            }
            Key::Triangulation => self.diagonals = Some(diagonals(cursor)?),
            Key::SlopeBefore => self.slopes[0] = Some(cursor.finite()?),
            Key::SlopeAfter => self.slopes[1] = Some(cursor.finite()?),
            Key::When => {
                let switch = variable(cursor)?;
                builder.require_binary(switch, "switches a function", place);
                self.when = Some(switch);
            }
            Key::Formulation => {
                let parsed = cursor.string()?.value.parse::<Formulation>();
                self.formulation = Some(parsed.map_err(|error| fault(place, error.to_string()))?);
            }
        }
        Ok(())
    }

    fn into_function(mut self, start: Place) -> Parsed<Function> {
        let inputs = required(self.inputs, "inputs", OWNER, start)?;
        let output = required(self.output, "output", OWNER, start)?;
        let values = required(self.values.take(), "values", OWNER, start)?;
        let first = required(self.axes[0].take(), "breakpoints", OWNER, start)?;
        let shape = match (inputs, self.axes[1].take()) {
            ([Some(x), None], None) => Shape::Curve(x, Arc::new(self.curve(first, values)?)),
            ([Some(x), Some(y)], Some(second)) => {
                Shape::Surface([x, y], Arc::new(self.surface([first, second], values)?))
            }
            _ => bail!(start, "there must be one list of breakpoints for each input"),
        };
        let Fields { formulation, when, .. } = self;
        Ok(Function { name: String::new(), output, shape, formulation, when })
    }

    fn curve(&self, mut axis: Axis, values: Table<f64>) -> Parsed<Curve> {
        let diagonals = self.diagonals.as_ref().map(|table| table.place);
        if let Some(place) = self.rule.map(|rule| rule.0).or(diagonals) {
            bail!(place, "a triangulation needs two inputs");
        }
        if values.rows > 0 {
            bail!(values.place, "with one input the values are a flat list of numbers");
        }
        Curve::with_rays(axis.points, values.items, self.slopes[0], self.slopes[1]).map_err(
            |error| match error {
                ModelError::WrongShape { .. } => fault(values.place, error.to_string()),
                _ => breakpoint_fault(&mut axis.start, &error),
            },
        )
    }

    fn surface(&mut self, mut axes: [Axis; 2], values: Table<f64>) -> Parsed<Surface> {
        if self.slopes.iter().any(Option::is_some) {
            bail!(values.place, "slope_before and slope_after need a function of one input");
        }
        let size = axes.each_ref().map(|axis| axis.points.len());
        values.require_shape("values", size)?;
        let triangulation = match self.diagonals.take() {
            Some(table) => {
                table.require_shape("diagonals", size.map(|points| points.saturating_sub(1)))?;
                Triangulation::Explicit(table.items)
            }
            None => self.rule.map(|rule| rule.1.clone()).unwrap_or_default(),
        };
        let first_is_sound = size[0] >= 2 && axes[0].points.is_sorted_by(|a, b| a < b);
        let points = axes.each_mut().map(|axis| std::mem::take(&mut axis.points));
        Surface::new(points, values.items, triangulation)
            .map_err(|error| breakpoint_fault(&mut axes[usize::from(first_is_sound)].start, &error))
    }
}

fn breakpoint_fault(list: &mut Cursor, error: &ModelError) -> Box<Fault> {
    let place = match error {
        ModelError::Unsorted { position, .. } => list.clone().place_of_element(position - 1),
        _ => list.place(),
    };
    fault(place, error.to_string())
}

impl<T> Table<T> {
    /// Reads one more inner list with `fill`.
    fn row(&mut self, place: Place, fill: impl FnOnce(&mut Vec<T>) -> Parsed<()>) -> Parsed<()> {
        let before = self.items.len();
        fill(&mut self.items)?;
        let length = self.items.len() - before;
        if let Some(width) = before.checked_div(self.rows).filter(|&width| width != length) {
            bail!(
                place,
                "the grid has the wrong shape: this row has {length} entries, and the first has {width}"
            );
        }
        self.rows += 1;
        Ok(())
    }

    fn require_shape(&self, what: &str, [rows, columns]: [usize; 2]) -> Parsed<()> {
        let found = match self.items.len().checked_div(self.rows) {
            Some(width) if [self.rows, width] == [rows, columns] => return Ok(()),
            Some(width) => format!("{} rows of {width}", self.rows),
            None => format!("a flat list of {}", self.items.len()),
        };
        bail!(
            self.place,
            "the grid has the wrong shape: the breakpoints call for {rows} rows of {columns} {what}, not {found}"
        )
    }
}

/// A list with one item for each of one or two inputs.
fn per_input<'t, T>(
    cursor: &mut Cursor<'t>,
    mut item: impl FnMut(&mut Cursor<'t>) -> Parsed<T>,
) -> Parsed<[Option<T>; 2]> {
    const RULE: &str = "a function has one or two inputs, each with its list of breakpoints";
    let start = cursor.place();
    let mut items = [None, None];
    cursor.array(|cursor| match items.iter_mut().find(|slot| slot.is_none()) {
        Some(slot) => item(cursor).map(|item| *slot = Some(item)),
        None => Err(fault(cursor.place(), RULE)),
    })?;
    if items[0].is_none() { Err(fault(start, RULE)) } else { Ok(items) }
}

fn axis<'t>(cursor: &mut Cursor<'t>, expected: usize, limit: usize) -> Parsed<Axis<'t>> {
    if cursor.peek().is_some_and(|byte| byte.is_ascii_digit() || byte == b'-') {
        bail!(cursor.place(), "breakpoints are a list for each input, as in [[0, 1, 2]]");
    }
    let mut axis = Axis { start: cursor.clone(), points: Vec::with_capacity(expected) };
    numbers(cursor, &mut axis.points, limit)?;
    axis.points.shrink_to_fit();
    Ok(axis)
}

fn numbers(cursor: &mut Cursor, numbers: &mut Vec<f64>, limit: usize) -> Parsed<()> {
    cursor.array(|cursor| {
        if numbers.len() >= limit {
            require_within(numbers.len() + 1, limit, "points in one function", cursor.place())?;
        }
        numbers.push(cursor.finite()?);
        Ok(())
    })
}

fn values(cursor: &mut Cursor, expected: usize, limit: usize) -> Parsed<Table<f64>> {
    let mut table = Table { place: cursor.place(), items: Vec::with_capacity(expected), rows: 0 };
    if cursor.opens_list_of_lists() {
        cursor.array(|cursor| table.row(cursor.place(), |items| numbers(cursor, items, limit)))?;
    } else {
        numbers(cursor, &mut table.items, limit)?;
    }
    Ok(table)
}

/// Each row is a string of diagonals, or a list of such strings.
fn diagonals(cursor: &mut Cursor) -> Parsed<Table<Diagonal>> {
    let mut table = Table { place: cursor.place(), items: Vec::new(), rows: 0 };
    cursor.array(|cursor| {
        table.row(cursor.place(), |items| match cursor.peek() {
            Some(b'[') => cursor.array(|cursor| strokes(cursor, items)),
            _ => strokes(cursor, items),
        })
    })?;
    Ok(table)
}

fn strokes(cursor: &mut Cursor, diagonals: &mut Vec<Diagonal>) -> Parsed<()> {
    let before = diagonals.len();
    if cursor
        .slashes(|falls| diagonals.push(if falls { Diagonal::Falling } else { Diagonal::Rising }))
    {
        return Ok(());
    }
    diagonals.truncate(before);
    let Text { value, place } = cursor.string()?;
    for stroke in value.chars() {
        diagonals.push(match stroke {
            '/' => Diagonal::Rising,
            '\\' => Diagonal::Falling,
            other => bail!(place, r"a diagonal is / or \, not '{other}'"),
        });
    }
    Ok(())
}
