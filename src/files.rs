//! Model and solution files.

use std::borrow::Cow;
use std::path::Path;

use breakline_formats::{self as formats, AtomicFile, Format, Loaded, ReadOptions, Vendor};
use breakline_formulations::{export, export_whole, export_with_switches};

use crate::{Error, ErrorKind, Formulation, Model, Solution, Variable};

/// A reader of MPS, LP and JSON models, for when [`Model::read`] is not enough: it reads from
/// memory, keeps the warnings, and has limits that can be changed.
///
/// ```
/// let text = "Maximize\n obj: x\nSubject To\n cap: 2 x <= 4\n";
/// let (model, warnings) = breakline::Reader::new().max_variables(1000).parse(text)?;
/// assert!(model.find_row("cap").is_some());
/// assert_eq!(warnings.len(), 1, "the text has no End");
/// # Ok::<(), breakline::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Reader {
    options: ReadOptions,
}

impl Reader {
    /// A reader with the default limits, which are far above ordinary use.
    pub fn new() -> Reader {
        Reader::default()
    }

    /// Limits the size of the file after decompression.
    pub fn max_file_size(mut self, bytes: usize) -> Reader {
        self.options.max_bytes = bytes;
        self
    }

    /// Limits the size of one line of an MPS or LP file.
    pub fn max_line_size(mut self, bytes: usize) -> Reader {
        self.options.max_line_bytes = bytes;
        self
    }

    /// Limits the number of variables.
    pub fn max_variables(mut self, count: usize) -> Reader {
        self.options.max_variables = count;
        self
    }

    /// Limits the number of rows, sets and functions together.
    pub fn max_constraints(mut self, count: usize) -> Reader {
        self.options.max_constraints = count;
        self
    }

    /// Limits the number of coefficients, set members and function points together.
    pub fn max_nonzeros(mut self, count: usize) -> Reader {
        self.options.max_nonzeros = count;
        self
    }

    /// Limits the number of points of one function.
    pub fn max_points(mut self, count: usize) -> Reader {
        self.options.max_points = count;
        self
    }

    /// Reads a file. The warnings say what the file left open, and how it was taken.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<(Model, Vec<String>), Error> {
        wrap(formats::read_model(path.as_ref(), &self.options))
    }

    /// Reads the content of a file, which also decides its format.
    pub fn parse(&self, content: impl AsRef<[u8]>) -> Result<(Model, Vec<String>), Error> {
        wrap(formats::parse_model(content.as_ref(), "the model", None, &self.options))
    }
}

fn wrap(loaded: Result<Loaded, formats::ReadError>) -> Result<(Model, Vec<String>), Error> {
    let Loaded { model, warnings } = loaded.map_err(Error::read)?;
    Ok((Model::wrap(model), warnings))
}

impl Model {
    /// Reads an `.mps`, `.lp` or `.json` file, optionally `.gz`. Without a known extension the
    /// content decides. A [`Reader`] also gives the warnings.
    pub fn read(path: impl AsRef<Path>) -> Result<Model, Error> {
        Reader::new().read(path).map(|(model, _)| model)
    }

    /// Writes an `.mps`, `.lp` or `.json` file, optionally `.gz`, whole or not at all.
    ///
    /// Functions without a formulation of their own are written in `formulation`. Choose
    /// [`Formulation::Native`] to keep them whole in JSON, and one such as [`Formulation::Zzi`] for
    /// an MPS or LP file that any MIP solver reads.
    pub fn write(&self, path: impl AsRef<Path>, formulation: Formulation) -> Result<(), Error> {
        self.inner.validate().map_err(Error::model)?;
        let written = match Format::from_path(path.as_ref()) {
            Some(Format::Json) => export_with_switches(&self.inner, formulation).map(Cow::Owned),
            _ => export(&self.inner, Some(formulation)),
        };
        let written = written.map_err(|cause| Error::new(ErrorKind::Formulation, cause))?;
        formats::write_model(&written, path.as_ref()).map_err(Error::write)
    }

    /// Writes an `.mps` or `.lp` file with its curves whole, in the sections of one solver.
    /// Functions with a formulation of their own are written in that, and other surfaces in `zzi`.
    pub fn write_for(&self, path: impl AsRef<Path>, vendor: Vendor) -> Result<(), Error> {
        self.inner.validate().map_err(Error::model)?;
        let written =
            export_whole(&self.inner).map_err(|cause| Error::new(ErrorKind::Formulation, cause))?;
        formats::write_model_for(&written, path.as_ref(), Some(vendor)).map_err(Error::write)
    }

    /// Reads the values in a solution file, for [`Settings::start`](crate::Settings::start) or
    /// [`Model::check`].
    pub fn read_solution(&self, path: impl AsRef<Path>) -> Result<Vec<(Variable, f64)>, Error> {
        let values = formats::read_solution(&self.inner, path.as_ref()).map_err(Error::read)?;
        let all = self.variables().map(|(_, variable)| variable).zip(values);
        Ok(all.filter(|(_, value)| !value.is_nan()).collect())
    }

    /// Writes a solution of this model as a solution file, optionally `.gz`, whole or not at all.
    pub fn write_solution(&self, path: impl AsRef<Path>, solution: &Solution) -> Result<(), Error> {
        let values = self.variables().map(|(_, variable)| solution.value(variable));
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let file = AtomicFile::create(path.as_ref()).map_err(Error::write)?;
        formats::save_solution(&self.inner, &values, file).map_err(Error::write)
    }
}
