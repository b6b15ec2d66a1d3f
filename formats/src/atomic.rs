//! Output files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::WriteError;

const BUFFER_BYTES: usize = 1 << 16;

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// A file that takes its name only when it is complete.
///
/// Writes are buffered and go to a temporary file beside the target, which
/// [`commit`](AtomicFile::commit) renames. Dropping it instead, or any failed write, leaves an
/// older file as it was. A symbolic link is followed and kept. What cannot be replaced (a pipe, a
/// device, `/dev/stdout`, or `-` for standard output) is written directly.
#[derive(Debug)]
pub struct AtomicFile {
    path: PathBuf,
    sink: Sink,
    failed: bool,
}

#[derive(Debug)]
enum Sink {
    /// Nothing is on disk before the first write, so a process that is killed while it computes
    /// leaves nothing behind.
    Unopened {
        target: PathBuf,
    },
    Temporary {
        file: BufWriter<File>,
        name: TempPath,
        target: PathBuf,
    },
    Direct(BufWriter<File>),
    Stdout(BufWriter<io::Stdout>),
}

impl AtomicFile {
    /// Checks that `path` can be written, so that a caller can find out before long work.
    pub fn create(path: &Path) -> Result<AtomicFile, WriteError> {
        let sink = Sink::choose(path).map_err(|cause| io_error(path, cause))?;
        Ok(AtomicFile { path: path.to_owned(), sink, failed: false })
    }

    /// The path it was created with.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes the whole content, and puts the file in place.
    pub fn save(
        mut self,
        write: impl FnOnce(&mut AtomicFile) -> io::Result<()>,
    ) -> Result<(), WriteError> {
        write(&mut self).map_err(|cause| io_error(&self.path, cause))?;
        self.commit()
    }

    /// Puts the file in place, once its content is safely on disk.
    pub fn commit(mut self) -> Result<(), WriteError> {
        let flushed = if self.failed {
            Err(io::Error::other("an earlier write failed"))
        } else {
            self.flush()
        };
        let done = flushed.and_then(|()| match self.sink {
            Sink::Temporary { file, name, target } => {
                file.get_ref().sync_data()?;
                drop(file);
                name.persist(target).map_err(|failure| failure.error)
            }
            _ => Ok(()),
        });
        done.map_err(|cause| io_error(&self.path, cause))
    }

    fn attempt<T>(&mut self, act: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let result = self.sink.writer().and_then(act);
        self.failed |= result.as_ref().is_err_and(|e| e.kind() != io::ErrorKind::Interrupted);
        result
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|writer| writer.flush())
    }
}

impl Sink {
    fn choose(path: &Path) -> io::Result<Sink> {
        if path.as_os_str() == "-" || path == Path::new("/dev/stdout") {
            return Ok(Sink::Stdout(BufWriter::with_capacity(BUFFER_BYTES, io::stdout())));
        }
        let target = follow_links(path)?;
        match fs::metadata(&target) {
            Ok(metadata) => {
                // Appending opens without harm, and fails on a folder or a read-only file.
                let file = OpenOptions::new().append(true).open(&target)?;
                if !metadata.is_file() || is_descriptor(&target) {
                    return Ok(Sink::Direct(BufWriter::with_capacity(BUFFER_BYTES, file)));
                }
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound && names_a_file(&target) => {}
            Err(error) => return Err(error),
        }
        temporary_beside(&target)?;
        Ok(Sink::Unopened { target })
    }

    fn writer(&mut self) -> io::Result<&mut dyn Write> {
        match self {
            Sink::Unopened { target } => {
                let (file, name) = temporary_beside(target)?;
                let file = BufWriter::with_capacity(BUFFER_BYTES, file);
                *self = Sink::Temporary { file, name, target: std::mem::take(target) };
                self.writer()
            }
            Sink::Temporary { file, .. } | Sink::Direct(file) => Ok(file),
            Sink::Stdout(stdout) => Ok(stdout),
        }
    }
}

fn names_a_file(path: &Path) -> bool {
    let last = path.as_os_str().as_encoded_bytes().last();
    path.file_name().is_some() && last.is_some_and(|&byte| !std::path::is_separator(byte.into()))
}

/// Whether the path names an open descriptor, whose file belongs to whoever opened it.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}

/// Where a chain of symbolic links ends, whether or not a file is there yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path.set_file_name(next),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// A new file in the target's folder, with the permissions that the target has or would get.
fn temporary_beside(target: &Path) -> io::Result<(File, TempPath)> {
    let folder = target.parent().unwrap_or(Path::new(""));
    let (file, name) = tempfile::Builder::new()
        .prefix(".breakline-")
        .make_in(folder, |path| File::create_new(path))?
        .into_parts();
    if let Ok(older) = fs::metadata(target) {
        file.set_permissions(older.permissions())?;
    }
    Ok((file, name))
}

pub(crate) fn io_error(path: &Path, cause: io::Error) -> WriteError {
    WriteError::Io { file: path.display().to_string(), cause }
}
