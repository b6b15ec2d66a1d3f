#![no_main]

use breakline_study::{Tree, TreeFormat};

// A tree that was accepted must be safe to use.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(tree) = Tree::read(bytes, "input") else { return };
    tree.summary();
    for format in [TreeFormat::JsonLines, TreeFormat::Dot, TreeFormat::Vbc] {
        tree.write(format, &mut Vec::new()).unwrap();
    }
});
