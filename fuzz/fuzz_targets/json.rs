#![no_main]

use breakline_formats::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| breakline_fuzz::read_and_write(bytes, Format::Json));
