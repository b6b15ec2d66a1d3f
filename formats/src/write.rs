//! From a model to a file.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use breakline_model::Model;
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::atomic::io_error;
use crate::format::is_gzip;
use crate::standins::with_standins;
use crate::{AtomicFile, Format, Vendor, WriteError, json, lp, mps};

/// Writes a model, whole or not at all, in the format that the path's extension names. With `.gz`
/// at the end it is compressed.
///
/// JSON holds everything. MPS and LP hold functions of one variable in the sections of Gurobi or
/// CPLEX, which other solvers do not read, and no function of two variables.
pub fn write_model(model: &Model, path: &Path) -> Result<(), WriteError> {
    write_model_for(model, path, None)
}

/// [`write_model`] with the functions of an MPS or LP file in the sections of one vendor. With
/// `None` they are Gurobi's, unless a ray needs CPLEX's.
pub fn write_model_for(
    model: &Model,
    path: &Path,
    vendor: Option<Vendor>,
) -> Result<(), WriteError> {
    let name = path.display().to_string();
    let Some(format) = Format::from_path(path) else {
        return Err(WriteError::UnknownFormat { file: name });
    };
    save_packed(AtomicFile::create(path)?, |out| write(model, format, vendor, out, &name))
}

/// Fills a file and puts it in place, compressed if its name ends in `.gz`.
pub(crate) fn save_packed(
    mut file: AtomicFile,
    write: impl FnOnce(&mut dyn Write) -> Result<(), WriteError>,
) -> Result<(), WriteError> {
    if is_gzip(file.path()) {
        let mut encoder = GzEncoder::new(&mut file, Compression::default());
        write(&mut encoder)?;
        encoder.finish().map(drop).map_err(|cause| io_error(file.path(), cause))?;
    } else {
        write(&mut file)?;
    }
    file.commit()
}

/// Writes a model to any sink, which messages call `sink_name`. The sink need not be buffered, and
/// gets nothing if the format cannot express the model.
pub fn write_model_to(
    model: &Model,
    format: Format,
    sink: &mut dyn Write,
    sink_name: &str,
) -> Result<(), WriteError> {
    write(model, format, None, sink, sink_name)
}

fn write(
    model: &Model,
    format: Format,
    vendor: Option<Vendor>,
    sink: &mut dyn Write,
    sink_name: &str,
) -> Result<(), WriteError> {
    let inexpressible = |cause| WriteError::Inexpressible { file: sink_name.to_owned(), cause };
    model.validate().map_err(|error| inexpressible(error.to_string()))?;
    let mut out = BufWriter::new(sink);
    let written: io::Result<()> = match format {
        Format::Json => json::write(model, &mut out),
        Format::Mps => {
            let model = with_standins(model, format);
            mps::write(&mps::portable(&model, vendor).map_err(inexpressible)?, &mut out)
        }
        Format::Lp => {
            let model = with_standins(model, format);
            lp::write(&lp::portable(&model, vendor).map_err(inexpressible)?, &mut out)
        }
    };
    written
        .and_then(|()| out.flush())
        .map_err(|cause| WriteError::Io { file: sink_name.to_owned(), cause })
}
