//! `breakline study`, with its `branching` and `tree`.

use std::path::PathBuf;

use breakline_formats::AtomicFile;
use breakline_model::Formulation;
use breakline_study::{
    Branch, Envelope, FunctionStudy, Summary, Target, Tree, summary_json, summary_table,
};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::failure::Failure;
use crate::input::Input;
use crate::output::print;
use crate::parsers::formulation_parser;
use crate::record::{self, save_text};
use crate::study_compare;

const BRANCHING_EXAMPLES: &str = "\
Examples:
  breakline study branching model.json --formulation zzi
  breakline study branching model.json --formulation log --after 'y1<=0' --report log.html";

const TREE_EXAMPLES: &str = "\
Examples:
  breakline study tree log.jsonl zzi.jsonl --report trees.html
  breakline study tree run.jsonl --tree-metrics --tree run.dot";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Measure every first branch of one function
    #[command(after_help = BRANCHING_EXAMPLES)]
    Branching(BranchingArgs),
    /// Solve models under several formulations and settings
    Compare(study_compare::Args),
    /// Summarise, convert or report on trees saved by solve --tree
    #[command(after_help = TREE_EXAMPLES)]
    Tree(TreeArgs),
}

#[derive(clap::Args)]
pub struct BranchingArgs {
    /// The model: .mps, .lp or .json, optionally .gz, or - for standard input
    file: PathBuf,
    /// The formulation whose branches are measured
    #[arg(long, value_name = "NAME", value_parser = formulation_parser(), ignore_case = true)]
    formulation: Formulation,
    /// The function [default: the model's first]
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// Take these branches first, such as 'y1<=0,y2>=1' or 'x<=2.5'
    #[arg(long, value_name = "BRANCHES", value_delimiter = ',', value_parser = branch)]
    after: Vec<Branch>,
    /// Measure only the branches on this variable, such as y1
    #[arg(long, value_name = "VARIABLE", value_parser = target)]
    on: Option<Target>,
    /// The side of the relaxation that counts [default: where the objective pushes the output]
    #[arg(long, value_name = "SIDE", value_parser = envelope_parser())]
    envelope: Option<Envelope>,
    /// Print the table as JSON
    #[arg(long)]
    json: bool,
    /// Write an HTML page with a figure for each branch
    #[arg(long, value_name = "OUT.html")]
    report: Option<PathBuf>,
    /// Write the figures as one picture
    #[arg(long, value_name = "OUT.svg")]
    svg: Option<PathBuf>,
    #[command(flatten)]
    input: Input,
}

#[derive(clap::Args)]
pub struct TreeArgs {
    /// Trees in JSON Lines
    #[arg(value_name = "TREE", required = true)]
    files: Vec<PathBuf>,
    /// Print the summaries as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    outputs: record::Flags,
}

pub fn run(command: &Command) -> Result<(), Failure> {
    match command {
        Command::Branching(args) => branching(args),
        Command::Compare(args) => study_compare::run(args),
        Command::Tree(args) => tree(args),
    }
}

fn branching(args: &BranchingArgs) -> Result<(), Failure> {
    let report = args.report.as_deref().map(AtomicFile::create).transpose()?;
    let picture = args.svg.as_deref().map(AtomicFile::create).transpose()?;
    let model = args.input.read(&args.file)?;
    let found =
        FunctionStudy::new(&model, args.function.as_deref(), args.formulation, args.envelope)
            .and_then(|mut study| study.first_branches(&args.after, args.on))
            .map_err(|cause| Failure::in_file(&args.file, cause))?;
    save_text(report, || Ok(found.to_html()))?;
    save_text(picture, || Ok(found.to_svg()))?;
    print(if args.json { found.to_json() + "\n" } else { found.to_string() }.as_bytes())
}

fn tree(args: &TreeArgs) -> Result<(), Failure> {
    let outputs = args.outputs.open()?;
    let mut trees =
        args.files.iter().map(|path| Tree::open(path)).collect::<Result<Vec<_>, _>>()?;
    outputs.write(&mut trees, None)?;
    let summaries: Vec<Summary> = trees.iter().map(Tree::summary).collect();
    print(
        if args.json { summary_json(&summaries) + "\n" } else { summary_table(&summaries) }
            .as_bytes(),
    )
}

fn envelope_parser() -> impl TypedValueParser<Value = Envelope> {
    PossibleValuesParser::new(["lower", "upper"])
        .map(|side| if side == "lower" { Envelope::Lower } else { Envelope::Upper })
}

/// Parses a variable as the tables print it; `x` alone is `x1`.
fn target(text: &str) -> Result<Target, &'static str> {
    let target = match text.trim().split_at_checked(1) {
        Some(("x", "")) => Some(Target::Input(1)),
        Some(("x", position)) => position.parse().ok().map(Target::Input),
        Some(("y", position)) => position.parse().ok().map(Target::Integer),
        _ => None,
    };
    target.ok_or("expected an integer variable such as y1, or an input, x1 or x2")
}

fn branch(text: &str) -> Result<Branch, &'static str> {
    let parse = |relation: &str, make: fn(Target, f64) -> Branch| {
        let (name, bound) = text.split_once(relation)?;
        let bound = bound.trim().parse().ok().filter(|bound: &f64| bound.is_finite())?;
        Some(make(target(name).ok()?, bound))
    };
    let parsed = parse("<=", Branch::down).or_else(|| parse(">=", Branch::up));
    parsed.ok_or("expected a branch such as y1<=0, y2>=1 or x<=2.5")
}
