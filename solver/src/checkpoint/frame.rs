//! What surrounds each kind of data: a line that names it, a version, the length, and a checksum.
//!
//! Numbers in the frame are little-endian. The content is in postcard's wire format.

use std::io::{self, Read};

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64;

use super::CheckpointError;

pub const VERSION: u32 = 1;
const CHECKSUM_BYTES: usize = 8;

#[derive(Clone, Copy)]
pub enum Kind {
    Checkpoint,
    Subproblem,
    Remainder,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Kind::Checkpoint => "checkpoint",
            Kind::Subproblem => "subproblem",
            Kind::Remainder => "remainder",
        }
    }

    fn heading(self) -> Vec<u8> {
        format!("breakline {}\n", self.name()).into_bytes()
    }

    pub fn damaged(self, cause: impl Into<String>) -> CheckpointError {
        CheckpointError::Damaged(self.name(), cause.into())
    }
}

/// Appends a value's encoding.
pub fn append(bytes: &mut Vec<u8>, value: &impl Serialize) {
    *bytes = postcard::to_extend(value, std::mem::take(bytes)).expect("plain data encode");
}

pub fn seal(kind: Kind, content: &impl Serialize) -> Vec<u8> {
    let mut bytes = kind.heading();
    bytes.extend(VERSION.to_le_bytes());
    let length_at = bytes.len();
    bytes.extend(0u64.to_le_bytes());
    append(&mut bytes, content);
    let length = (bytes.len() + CHECKSUM_BYTES) as u64;
    bytes[length_at..][..8].copy_from_slice(&length.to_le_bytes());
    bytes.extend(xxh3_64(&bytes).to_le_bytes());
    bytes
}

pub fn read(kind: Kind, mut source: impl Read) -> io::Result<Vec<u8>> {
    let (heading, mut bytes) = (kind.heading(), Vec::new());
    source.by_ref().take(heading.len() as u64).read_to_end(&mut bytes)?;
    if bytes == heading {
        source.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

/// The first value of the content, and the bytes after it.
pub fn open<T: DeserializeOwned>(kind: Kind, bytes: &[u8]) -> Result<(T, &[u8]), CheckpointError> {
    let cut_short = || kind.damaged("it ends within its heading");
    let rest =
        bytes.strip_prefix(&kind.heading()[..]).ok_or(CheckpointError::NotOurs(kind.name()))?;
    let (version, rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
    let (length, rest) = rest.split_first_chunk().ok_or_else(cut_short)?;
    let (version, length) = (u32::from_le_bytes(*version), u64::from_le_bytes(*length));
    if version != VERSION {
        return Err(CheckpointError::Version(kind.name(), version));
    }
    if length != bytes.len() as u64 {
        return Err(kind.damaged(format!("it has {} bytes, and should have {length}", bytes.len())));
    }
    let (content, checksum) = rest.split_last_chunk().ok_or_else(cut_short)?;
    if u64::from_le_bytes(*checksum) != xxh3_64(&bytes[..bytes.len() - CHECKSUM_BYTES]) {
        return Err(kind.damaged("its checksum does not match"));
    }
    postcard::take_from_bytes(content).map_err(|_| kind.damaged("its content is malformed"))
}
