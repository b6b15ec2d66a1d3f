//! Runs the code blocks of the README and the manual.
//!
//! - `sh`: a page's blocks run in order, in one folder that starts with a copy of `examples/`.
//! - `console`: the same for lines after `$ `. The other lines must appear in the output in order,
//!   where `...` stands for anything.
//! - `json`, `lp`, `mps`: a model is solved.
//! - `rust`: a documentation test, for which the page must be included in `src/lib.rs`.
//! - `python`: needs the modelling libraries, so `.ci/clients` is where it runs.
//! - `text`: not code.

use std::fs;
use std::path::Path;

use crate::support::{Folder, ROOT, copy_tree};

/// Commands that install, test or benchmark the project cannot run inside its tests, so these
/// functions only make sure that CI has their like. Examples run as documentation tests.
const PRELUDE: &str = r#"
in_ci() {
    grep -qF -- "$1" "$root/.ci/run" "$root/.ci/package" || { echo "not in CI: $1" >&2; return 1; }
}
cargo() {
    case "$*" in
        "run --release -- "*) breakline "${@:4}" ;;
        "run --release --example "*) grep -qF "examples/$4.rs" "$root/src/lib.rs" ;;
        *) in_ci "cargo $1" ;;
    esac
}
pip() { in_ci "${@: -1}"; }
python3() { in_ci "$1"; }
"#;

struct Block {
    language: String,
    line: usize,
    text: String,
}

fn blocks(page: &str) -> Vec<Block> {
    let mut lines = page.lines().zip(1..);
    let mut found = Vec::new();
    while let Some((fence, line)) = lines.find(|(text, _)| text.trim_start().starts_with("```")) {
        let body = lines.by_ref().take_while(|(text, _)| text.trim() != "```");
        let text = body.flat_map(|(text, _)| [text, "\n"]).collect();
        found.push(Block { language: fence.trim()[3..].to_owned(), line, text });
    }
    found
}

fn run(folder: &Folder, script: &str) -> Result<String, String> {
    let run = folder.shell(&format!("root='{ROOT}'\n{PRELUDE}\nexec 2>&1\n{script}"));
    if run.code == Some(0) { Ok(run.stdout) } else { Err(run.stdout + &run.stderr) }
}

fn matches(pattern: &str, line: &str) -> bool {
    match pattern.split_once("...") {
        None => pattern.trim_end() == line.trim_end(),
        Some((head, tail)) => line.strip_prefix(head).is_some_and(|rest| {
            (0..=rest.len()).filter_map(|k| rest.get(k..)).any(|rest| matches(tail, rest))
        }),
    }
}

fn run_session(folder: &Folder, session: &str) -> Result<(), String> {
    for step in format!("\n{session}").split("\n$ ").skip(1) {
        let (command, shown) = step.split_once('\n').unwrap_or((step, ""));
        let output = match run(folder, command) {
            Err(output) if shown.contains("error:") => output,
            result => result?,
        };
        let mut lines = output.lines();
        for pattern in shown.lines().filter(|pattern| !matches!(pattern.trim(), "" | "...")) {
            if !lines.any(|line| matches(pattern, line)) {
                return Err(format!("no line {pattern:?} in\n{output}"));
            }
        }
    }
    Ok(())
}

fn run_block(folder: &Folder, page: &str, block: &Block) -> Result<(), String> {
    let Block { language, text, .. } = block;
    match language.as_str() {
        "sh" => run(folder, text).map(drop),
        "console" => run_session(folder, text),
        "json" if !text.contains("\"variables\"") => {
            let mut values =
                serde_json::Deserializer::from_str(text).into_iter::<serde_json::Value>();
            values.try_for_each(|value| value.map(drop)).map_err(|error| error.to_string())
        }
        "json" | "lp" | "mps" => {
            folder.write(&format!("snippet.{language}"), text);
            run(folder, &format!("breakline solve snippet.{language}")).map(drop)
        }
        "rust" if include_str!("../../src/lib.rs").contains(&format!("\"../{page}\"")) => Ok(()),
        "rust" => Err("the page is not included in src/lib.rs".to_owned()),
        "python" | "text" => Ok(()),
        _ => Err(format!("no way to run a block marked {language:?}")),
    }
}

#[test]
#[ignore = "slow unless optimised"]
fn every_snippet_runs() {
    let manual = fs::read_dir(Path::new(ROOT).join("docs")).unwrap();
    let manual = manual.map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let (mut count, mut failures) = (0, Vec::new());
    for page in manual.filter(|name| name.ends_with(".md")).chain(["README.md".to_owned()]) {
        let folder = Folder::new();
        copy_tree(&Path::new(ROOT).join("examples"), &folder.path("examples"));
        for block in blocks(&fs::read_to_string(Path::new(ROOT).join(&page)).unwrap()) {
            count += 1;
            let failure = run_block(&folder, &page, &block).err();
            failures.extend(failure.map(|cause| format!("{page}:{}: {cause}", block.line)));
        }
    }
    assert!(count > 0 && failures.is_empty(), "{}", failures.join("\n"));
}
