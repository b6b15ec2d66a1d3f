//! What must hold for any bytes given to a model reader.

use breakline_formats::{Format, ReadOptions, WriteError, parse_model, write_model_to};

/// A refusal of plain text names its line. An accepted model reads back from each format that can
/// hold it, and from JSON unchanged.
pub fn read_and_write(bytes: &[u8], format: Format) {
    let mut options = ReadOptions::default();
    options.max_bytes = 1 << 24;
    let model = match parse_model(bytes, "input", Some(format), &options) {
        Ok(loaded) => loaded.model,
        Err(error) => {
            let plain = bytes.iter().all(|byte| byte.is_ascii_graphic() || b" \n".contains(byte));
            let excused = error.cause.contains("empty") || error.cause.contains("archive");
            assert!(error.position.is_some() || !plain || excused, "{error}");
            return;
        }
    };
    for format in [Format::Json, Format::Mps, Format::Lp] {
        let mut written = Vec::new();
        match write_model_to(&model, format, &mut written, "output") {
            Ok(()) => {}
            Err(WriteError::Inexpressible { .. }) if format != Format::Json => continue,
            Err(error) => panic!("{error}"),
        }
        let text = String::from_utf8_lossy(&written);
        let again = match parse_model(&written, "output", None, &ReadOptions::default()) {
            Ok(loaded) => loaded.model,
            Err(error) => panic!("{error}\n{text}"),
        };
        assert_eq!(again.variables.len(), model.variables.len(), "{text}");
        if format == Format::Json {
            assert_eq!(
                (again.variables, again.rows),
                (model.variables.clone(), model.rows.clone())
            );
            assert_eq!(again.objective, model.objective);
        }
    }
}
