//! Solution files: our own JSON, and the lists of names and values that other solvers write.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use breakline_model::{Model, Var};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::atomic::io_error;
use crate::auxiliary::{complete_values, is_auxiliary, user_variables};
use crate::fault::{Parsed, Place, Source, bail};
use crate::json::{Cursor, VERSION, write_string};
use crate::number::{Number, number, try_number};
use crate::write::save_packed;
use crate::{AtomicFile, ReadError, ReadOptions, WriteError, input, text};

/// Lines of other solvers' files that carry no value.
const HEADINGS: [&str; 3] = ["=obj=", "solution status:", "objective value:"];

/// Saves one value per variable as a solution file, compressed if its name ends in `.gz`.
pub fn save_solution(model: &Model, values: &[f64], file: AtomicFile) -> Result<(), WriteError> {
    let path = file.path().to_owned();
    save_packed(file, |sink| {
        let mut out = BufWriter::new(sink);
        let written = write_solution(model, values, &mut out).and_then(|()| out.flush());
        written.map_err(|cause| io_error(&path, cause))
    })
}

/// Writes one value per variable as a solution file, version 1.
pub fn write_solution(model: &Model, values: &[f64], out: &mut impl Write) -> io::Result<()> {
    if values.len() != model.variables.len() || !values.iter().all(|value| value.is_finite()) {
        let cause = "a solution needs one finite value for each variable";
        return Err(io::Error::new(io::ErrorKind::InvalidInput, cause));
    }
    let objective = Number(model.objective.value(values));
    write!(out, "{{\"version\": {VERSION}, \"objective\": {objective}, \"values\": {{")?;
    for (k, (var, variable)) in user_variables(model).enumerate() {
        out.write_all(if k == 0 { b"\n  " } else { b",\n  " })?;
        write_string(out, &variable.name)?;
        write!(out, ": {}", Number(values[var.index()]))?;
    }
    out.write_all(b"\n}}\n")
}

/// Reads a solution file, the answer of `solve --json`, or lines of `name value`. Returns one
/// value per variable, NaN where the file has none.
pub fn read_solution(model: &Model, path: &Path) -> Result<Vec<f64>, ReadError> {
    let (name, bytes) = input::read_file(path, ReadOptions::default().max_bytes)?;
    parse_solution(model, &bytes, &name)
}

/// [`read_solution`] for the bytes of a file, which messages call `source_name`.
pub fn parse_solution(
    model: &Model,
    bytes: &[u8],
    source_name: &str,
) -> Result<Vec<f64>, ReadError> {
    let refuse = |cause: String| ReadError::whole(source_name, cause);
    let limit = ReadOptions::default().max_bytes;
    let bytes = input::decompress(bytes, limit).map_err(refuse)?;
    let text = text::decode(&bytes, limit).map_err(refuse)?.text;
    if text.trim_start().is_empty() {
        return Err(refuse("the file is empty".to_owned()));
    }
    let names = model.variables.iter().enumerate().map(|(k, v)| (v.name.as_str(), Var::new(k)));
    let mut reader =
        Reader { by_name: names.collect(), values: vec![f64::NAN; model.variables.len()] };
    let read = if text.trim_start().starts_with('{') {
        reader.json(&text)
    } else {
        reader.lines(&text, model)
    };
    read.map_err(|fault| Source { name: source_name, text: &text }.error(&fault))?;

    let mut values = reader.values;
    complete_values(model, &mut values);
    Ok(values)
}

struct Reader<'m> {
    by_name: FxHashMap<&'m str, Var>,
    values: Vec<f64>,
}

impl Reader<'_> {
    fn set(&mut self, name: &str, value: f64, place: Place) -> Parsed<()> {
        let Some(var) = self.by_name.get(name) else {
            // Another solver lists the stand-ins of a file that we wrote.
            if is_auxiliary(name) {
                return Ok(());
            }
            bail!(place, "unknown variable '{name}'; the model has none of that name");
        };
        if !value.is_finite() {
            bail!(place, "the value of '{name}' is not finite");
        }
        if !std::mem::replace(&mut self.values[var.index()], value).is_nan() {
            bail!(place, "variable '{name}' has two values");
        }
        Ok(())
    }

    fn json(&mut self, text: &str) -> Parsed<()> {
        let mut cursor = Cursor::new(text);
        let start = cursor.place();
        let mut has_values = false;
        cursor.object(|cursor, key| match &*key.value {
            "version" => cursor.version(),
            "values" if cursor.peek() != Some(b'n') => {
                has_values = true;
                cursor.object(|cursor, name| self.set(&name.value, cursor.number()?, name.place))
            }
            // An answer carries its status and statistics, and may gain more.
            _ => cursor.skip(),
        })?;
        cursor.end()?;
        if !has_values {
            bail!(start, "the file holds no solution: it has no object under the key 'values'");
        }
        Ok(())
    }

    fn lines(&mut self, text: &str, model: &Model) -> Parsed<()> {
        let rows: FxHashSet<&str> = model.rows.iter().map(|row| row.name.as_str()).collect();
        for line in text.lines().map(str::trim) {
            // SCIP ends a line with the variable's cost.
            let line = line.rsplit_once("(obj:").map_or(line, |(entry, _)| entry.trim_end());
            let entry = line.rsplit_once(char::is_whitespace);
            let entry = entry.map(|(name, value)| (name.trim_end(), value));
            match (entry, numbered_entry(line)) {
                (Some((name, value)), _) if self.by_name.contains_key(name) => {
                    self.set(name, number(value)?, name.into())?;
                }
                _ if is_remark(line) => {}
                // CBC lists the rows before the columns, and a row may share a column's name.
                (_, Some((name, value))) => match self.by_name.get(name) {
                    None if rows.contains(name) => {}
                    known => {
                        if let Some(var) = known.filter(|_| rows.contains(name)) {
                            self.values[var.index()] = f64::NAN;
                        }
                        self.set(name, number(value)?, name.into())?;
                    }
                },
                (Some((name, value)), None) => self.set(name, number(value)?, name.into())?,
                (None, None) => bail!(line, "expected a variable's name and its value"),
            }
        }
        Ok(())
    }
}

fn is_remark(line: &str) -> bool {
    line.is_empty()
        || line.starts_with('#')
        || line.contains(" - objective value")
        || HEADINGS.iter().any(|heading| line.starts_with(heading))
}

/// The name and value in CBC's `index name value [dual]`.
fn numbered_entry(line: &str) -> Option<(&str, &str)> {
    let mut fields = line.trim_start_matches('*').split_whitespace();
    let (index, name, value) = (fields.next()?, fields.next()?, fields.next()?);
    let ends_well = fields.next().is_none_or(|dual| try_number(dual).is_some());
    (index.parse::<usize>().is_ok() && ends_well && fields.next().is_none())
        .then_some((name, value))
}
