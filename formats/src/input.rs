//! Gets a file's bytes into memory, decompressed and within the size limit.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

use crate::ReadError;
use crate::options::past_limit;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const OTHER_ARCHIVES: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "zip"),
    (b"BZh", "bzip2"),
    (b"\xfd7zXZ", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"7z\xbc\xaf", "7z"),
];
const FIRST_CHUNK: usize = 1 << 16;
const BYTES: &str = "bytes in the file";

/// The name to report and the bytes of a file, or of standard input for `-`.
pub(crate) fn read_file(path: &Path, limit: usize) -> Result<(String, Vec<u8>), ReadError> {
    let (name, bytes) = if path.as_os_str() == "-" {
        ("standard input".to_owned(), read_all(io::stdin().lock(), FIRST_CHUNK, limit))
    } else {
        (path.display().to_string(), read_path(path, limit))
    };
    match bytes {
        Ok(bytes) => Ok((name, bytes)),
        Err(error) => Err(ReadError::whole(&name, error.to_string())),
    }
}

fn read_path(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    match usize::try_from(file.metadata()?.len()) {
        Ok(0) => read_all(file, FIRST_CHUNK, limit),
        Ok(size) if size <= limit => read_all(file, size, limit),
        _ => Err(too_large(limit)),
    }
}

/// Reads to the end, never holding room for more than one byte past the limit.
fn read_all(mut reader: impl Read, expected: usize, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut chunk = expected.min(limit).saturating_add(1);
    loop {
        bytes.try_reserve_exact(chunk)?;
        if reader.by_ref().take(chunk as u64).read_to_end(&mut bytes)? < chunk {
            return Ok(bytes);
        }
        if bytes.len() > limit {
            return Err(too_large(limit));
        }
        chunk = bytes.len().min(limit - bytes.len() + 1);
    }
}

fn too_large(limit: usize) -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, past_limit(limit, BYTES))
}

/// Undoes gzip, which is known by its content and not by the file's name.
pub(crate) fn decompress(bytes: &[u8], limit: usize) -> Result<Cow<'_, [u8]>, String> {
    if let Some((_, kind)) = OTHER_ARCHIVES.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(format!("this is a {kind} archive; unpack it, or compress it with gzip"));
    }
    if !bytes.starts_with(GZIP_MAGIC) {
        return if bytes.len() > limit { Err(past_limit(limit, BYTES)) } else { Ok(bytes.into()) };
    }
    let expected = bytes.len().saturating_mul(8);
    read_all(MultiGzDecoder::new(bytes), expected, limit).map(Cow::Owned).map_err(|error| {
        match error.kind() {
            io::ErrorKind::FileTooLarge => format!("after decompression {error}"),
            io::ErrorKind::OutOfMemory => error.to_string(),
            _ => format!("the gzip data is damaged or truncated ({error})"),
        }
    })
}
