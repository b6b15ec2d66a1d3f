use breakline_formats::{Format, ReadOptions, parse_model, parse_solution};

use crate::saved::gzip;
use crate::support::*;

#[test]
fn each_limit_admits_its_own_value_and_no_more() {
    let model = model(
        "min\n x\nst\n a: x + y + z >= 1\nBounds\n x <= 2\nSOS\n s: S1:: x:1 z:2\n\
         General Constraints\n f: y = PWL ( x ) : (0, 0) (1, 2) (2, 3)\nEnd",
    );
    for format in [Format::Json, Format::Mps, Format::Lp] {
        let text = written(&model, format);
        let longest_line = text.lines().map(str::len).max().unwrap();
        type Limit = fn(&mut ReadOptions) -> &mut usize;
        let limits: [(Limit, usize, &str); 6] = [
            (|options| &mut options.max_bytes, text.len(), "bytes in the file"),
            (|options| &mut options.max_variables, 3, "variables"),
            (|options| &mut options.max_constraints, 3, "constraints"),
            (|options| &mut options.max_nonzeros, 9, "nonzeros"),
            (|options| &mut options.max_points, 3, "points"),
            (|options| &mut options.max_line_bytes, longest_line, "bytes in this line"),
        ];
        for &(limit, needed, what) in &limits[..if format == Format::Json { 5 } else { 6 }] {
            for bytes in [text.clone().into_bytes(), gzip(text.as_bytes())] {
                let mut options = ReadOptions::default();
                *limit(&mut options) = needed;
                assert!(parse_model(&bytes, "test", None, &options).is_ok(), "{format} {what}");
                *limit(&mut options) -= 1;
                let cause = parse_model(&bytes, "test", None, &options).unwrap_err().cause;
                assert!(cause.contains(what) && cause.contains("limit"), "{format}: {cause}");
            }
        }
    }
}

#[test]
fn a_set_cannot_grow_past_the_limit_on_variables() {
    let mut options = ReadOptions::default();
    options.max_variables = 2;
    let error =
        parse_model(b"min\n x\nsos\n s2:: x:1 x:2 x:3", "test", None, &options).unwrap_err();
    assert!(error.cause.contains("in one set"), "{error}");
}

#[test]
fn a_code_page_counts_at_its_decoded_size() {
    let text = [&b"min\n x\nend\n\\"[..], &[0x80; 100]].concat();
    let mut options = ReadOptions::default();
    options.max_bytes = text.len() + 200;
    assert!(parse_model(&text, "test", None, &options).is_ok());
    options.max_bytes -= 1;
    assert!(parse_model(&text, "test", None, &options).unwrap_err().cause.contains("limit"));
}

#[test]
fn deep_nesting_is_refused() {
    let deep = format!(r#"{{"objective": {}"#, "[".repeat(1_000_000));
    assert_refused(&deep, 1, "nesting");
    let error = parse_solution(&model(MODEL_V1), deep.as_bytes(), "test").unwrap_err();
    assert!(error.cause.contains("nesting"), "{error}");
}
