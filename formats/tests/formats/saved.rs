//! Files as people save them.

use std::fs;
use std::io::Write;

use breakline_formats::{ReadOptions, read_model};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::*;

fn samples() -> [String; 3] {
    [
        include_str!("../files/mps_sos2_markers.mps").replace("one", "ôné"),
        include_str!("../files/pyomo_piecewise_sos2.lp").replace("SOS2_y", "débit"),
        MODEL_V1.replace("batch", "coût"),
    ]
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for text in samples() {
        let marked = format!("\u{feff}{text}");
        let utf_16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let (first, second) = text.as_bytes().split_at(100);
        for (variant, bytes) in [
            ("byte-order mark", marked.clone().into_bytes()),
            ("UTF-16LE", utf_16(&marked, u16::to_le_bytes)),
            ("UTF-16BE", utf_16(&marked, u16::to_be_bytes)),
            ("UTF-16 without a mark", utf_16(&text, u16::to_le_bytes)),
            ("Windows-1252", text.chars().map(|c| c as u8).collect()),
            ("CRLF", text.replace('\n', "\r\n").into_bytes()),
            ("CR", text.replace('\n', "\r").into_bytes()),
            ("tabs", text.replace("  ", "\t").into_bytes()),
            ("blank lines", format!("\n \n{}", text.replace('\n', " \n\n\t\n")).into_bytes()),
            ("no last line end", text.trim_end().into()),
            ("DOS end of file", format!("{text}\x1a").into_bytes()),
            ("gzip in two members", [gzip(first), gzip(second)].concat()),
        ] {
            let loaded = parse(bytes).unwrap_or_else(|error| panic!("{variant}: {error}"));
            assert_eq!(loaded.model, model(&text), "{variant}");
            assert_eq!(loaded.warnings.len(), usize::from(variant == "Windows-1252"), "{variant}");
        }
    }
}

#[test]
fn typographic_blanks_and_minus_signs_do_not_join_a_name() {
    assert_eq!(model("min\n \u{2212}3\u{a0}x\nend"), model("min\n -3 x\nend"));
}

#[test]
fn the_extension_may_be_in_any_case_or_missing() {
    let folder = tempfile::tempdir().unwrap();
    let [mps, ..] = samples();
    let read = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        read_model(&folder.path().join(name), &ReadOptions::default())
    };
    for name in ["my modèle.MPS", "a.Mps.GZ", "a.txt", "a"] {
        assert_eq!(read(name, &gzip(mps.as_bytes())).unwrap().model, model(&mps));
    }
    assert!(read("a.json", mps.as_bytes()).unwrap_err().cause.contains("looks like MPS"));
}

#[test]
fn what_is_no_model_is_named() {
    let packed = gzip(MODEL_V1.as_bytes());
    for (bytes, words) in [
        (&b" \n"[..], "empty"),
        (b"PK\x03\x04", "zip archive"),
        (b"NAME\n\0\0", "zero byte"),
        (b"\x1b[1mNAME", "escape code"),
        (b"\xff\xfe\0\0", "UTF-32"),
        (b"\xef\xbb\xbfNAME \xe9", "not valid"),
        (b"Dear Sir", "does not start like"),
        (&packed[..packed.len() - 4], "damaged or truncated"),
    ] {
        let error = parse(bytes).unwrap_err();
        assert!(error.cause.contains(words), "{error}");
    }
}

#[test]
fn a_message_quotes_neither_a_huge_token_nor_a_control_character() {
    let error = parse(format!("NAME\nX\x07{}\n", "x".repeat(10_000))).unwrap_err();
    assert!(error.cause.len() < 500 && !error.cause.contains('\x07'), "{error}");
}
