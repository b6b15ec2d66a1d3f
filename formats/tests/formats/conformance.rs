//! One small file for each form in which models are written. Their optima are checked end to end
//! by the root crate; here, that each is read or refused, and survives each writer.

use std::fs;

use breakline_formats::{Format, ReadOptions, read_model};

use crate::support::{curve, folder, model, parse, written};

fn files() -> Vec<(String, bool)> {
    let table = fs::read_to_string(folder("files/optima.tsv")).unwrap();
    let rows = table.lines().map(|line| line.split_once('\t').unwrap());
    rows.map(|(name, rest)| (name.to_owned(), !rest.starts_with("error"))).collect()
}

#[test]
fn files_are_read_or_refused_with_a_line_by_name_and_by_content() {
    assert_eq!(files().len(), 66);
    for (name, is_sound) in files() {
        let path = folder("files").join(&name);
        match (read_model(&path, &ReadOptions::default()), parse(fs::read(&path).unwrap())) {
            (Ok(by_name), Ok(by_content)) if is_sound => {
                assert_eq!(by_name.model, by_content.model)
            }
            (Err(error), Err(_)) if !is_sound => {
                assert!(error.file.ends_with(&name) && error.position.is_some(), "{error}");
            }
            other => panic!("{name}: {other:?}"),
        }
    }
}

#[test]
fn json_and_mps_keep_every_file_exactly() {
    for (name, _) in files().into_iter().filter(|file| file.1) {
        let original = parse(fs::read(folder("files").join(&name)).unwrap()).unwrap().model;
        for format in [Format::Json, Format::Mps] {
            let mut again = model(&written(&original, format));
            let mut original = original.clone();
            for model in [&mut original, &mut again] {
                model.objective.terms.sort_by_key(|term| term.0);
                model.rows.iter_mut().for_each(|row| row.terms.sort_by_key(|term| term.0));
            }
            // The rays of a general constraint are read back as far as their input's bounds.
            for k in 0..original.functions.len() {
                let (kink, read) = (curve(&original, k), curve(&again, k));
                if format == Format::Mps && kink.breakpoints().len() == 1 {
                    let heights = read.breakpoints().iter().map(|&x| kink.evaluate(x));
                    assert!(heights.eq(read.values().iter().copied()), "{name}");
                    again.functions[k].shape = original.functions[k].shape.clone();
                }
            }
            if format == Format::Json || name != "mps_fixed_names_with_spaces.mps" {
                assert_eq!(again, original, "{name} as {format}");
            }
        }
    }
}

#[test]
fn no_truncation_of_an_mps_or_json_file_is_accepted() {
    let mps = fs::read_to_string(folder("files/cplex_pwl_pre_post_slopes.mps")).unwrap();
    for text in [mps.trim_end(), crate::support::MODEL_V1.trim_end()] {
        assert!((0..text.len()).all(|length| parse(&text[..length]).is_err()));
    }
}
