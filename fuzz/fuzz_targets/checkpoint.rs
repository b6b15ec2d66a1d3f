#![no_main]

use std::ops::ControlFlow;
use std::sync::LazyLock;

use breakline::share::Ledger;
use breakline::{Checkpoint, ErrorKind, Event, Model, Reader, Settings};

const HEADING: usize = "breakline checkpoint\n".len() + 4;

static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let text = include_bytes!("../../tests/end_to_end/checkpoint/model.json");
    Reader::new().parse(text).unwrap().0
});

/// With a true length and checksum, or no mutation would get past them.
fn resealed(bytes: &[u8]) -> Option<Vec<u8>> {
    let (length, mut bytes) = (bytes.len() as u64, bytes.to_vec());
    let (content, checksum) = bytes.split_last_chunk_mut()?;
    content.get_mut(HEADING..HEADING + 8)?.copy_from_slice(&length.to_le_bytes());
    *checksum = xxhash_rust::xxh3::xxh3_64(content).to_le_bytes();
    Some(bytes)
}

// A checkpoint that was accepted must be safe to share and to resume.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    _ = Checkpoint::from_bytes(bytes);
    let Some(Ok(checkpoint)) = resealed(bytes).map(|it| Checkpoint::from_bytes(&it)) else {
        return;
    };
    let Ok(mut ledger) = Ledger::new(MODEL.clone(), checkpoint.clone()) else { return };
    ledger.lend(2);
    // Most mutations lose the tree, and a search from the start costs as much as a thousand reads.
    if checkpoint.open() == 0 && !bytes.len().is_multiple_of(256) {
        return;
    }
    let settings = Settings::new().threads(1).node_limit(4).resume(checkpoint);
    let solved = MODEL.solve_pausable(&settings, |_: Event<'_>| ControlFlow::Continue(()));
    assert!(solved.err().is_none_or(|error| error.kind() != ErrorKind::Internal));
});
