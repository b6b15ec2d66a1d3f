//! What a command line asks for. CBC runs its arguments one by one; callers only ever set options,
//! solve once and save, so here they are gathered first and their order does not matter.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use breakline_model::Sense;
use breakline_solver::Settings;

use crate::keywords::{Keyword, abbreviates};

/// CBC stops at no relative gap unless it is told to.
pub const DEFAULT_GAP: f64 = 1e-9;

/// CBC reads the hundreds of a thread count as a mode.
const THREAD_MODE: usize = 100;

const SWITCH: [(&str, bool); 12] = [
    ("off", false),
    ("on", true),
    ("more", true),
    ("root", true),
    ("ifmove", true),
    ("forceOn", true),
    ("file", true),
    ("onGlobal", true),
    ("forceOnGlobal", true),
    ("forceOnBut", true),
    ("forceOnStrong", true),
    ("forceOnButStrong", true),
];

/// Which entries the file lists.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Listing {
    #[default]
    NonzeroColumns,
    NonzeroIntegers,
    NonzeroRowsAndColumns,
    All,
}

impl Listing {
    pub const NAMES: [(&str, Listing); 4] = [
        ("normal", Listing::NonzeroColumns),
        ("integer", Listing::NonzeroIntegers),
        ("rows", Listing::NonzeroRowsAndColumns),
        ("all", Listing::All),
    ];
}

#[derive(Default)]
pub struct Call {
    /// `None` when there is nothing to solve, as when a caller only probes the version.
    pub model: Option<PathBuf>,
    pub solution: Option<PathBuf>,
    pub start: Option<PathBuf>,
    pub sense: Option<Sense>,
    pub settings: Settings,
    pub absolute_gap: f64,
    /// A solution must be at least as good as this.
    pub cutoff: Option<f64>,
    pub iteration_limit: Option<u64>,
    pub solution_limit: Option<u64>,
    pub listing: Listing,
    pub quiet: bool,
    pub wants_help: bool,
    /// Tuning options, as they were spelled.
    pub ignored: Vec<String>,
    branches: bool,
}

impl Call {
    pub fn parse(mut arguments: impl ExactSizeIterator<Item = OsString>) -> Result<Call, String> {
        let mut call = Call { wants_help: arguments.len() == 0, ..Call::default() };
        call.settings.gap = DEFAULT_GAP;
        while let Some(argument) = arguments.next() {
            let text = argument.to_string_lossy();
            let word = text.trim_start_matches('-');
            let (name, attached) = word.split_once('=').map_or((word, None), |(n, v)| (n, Some(v)));
            match Keyword::find(name) {
                Some(Keyword::Stop) if call.has_work() => break,
                Some(Keyword::Stop) => return Ok(Call { model: None, ..call }),
                Some(keyword) if keyword.takes_value() => {
                    let value = attached.map(OsString::from).or_else(|| arguments.next());
                    let value = value.ok_or_else(|| format!("-{name} needs a value"))?;
                    call.set(keyword, name, &value).map_err(|expected| {
                        format!("-{name} is '{}', but must be {expected}", value.display())
                    })?;
                }
                Some(keyword) => call.act(keyword, name)?,
                None if call.model.is_none() && word == text => call.model = Some(argument.into()),
                // Pyomo looks for CBC's words when it probes for an option.
                None => {
                    return Err(format!(
                        "No match for {name}: an unknown option might change the answer; see -help"
                    ));
                }
            }
        }
        if call.model.is_none() && call.has_work() {
            return Err("no model file is given".to_owned());
        }
        call.settings.relax &= !call.branches;
        Ok(call)
    }

    fn has_work(&self) -> bool {
        self.branches || self.settings.relax || self.solution.is_some()
    }

    fn act(&mut self, keyword: Keyword, name: &str) -> Result<(), String> {
        match keyword {
            Keyword::Solve => self.branches = true,
            Keyword::Relax => self.settings.relax = true,
            Keyword::Maximize => self.sense = Some(Sense::Maximize),
            Keyword::Minimize => self.sense = Some(Sense::Minimize),
            Keyword::Help => self.wants_help = true,
            Keyword::TuningAction => self.ignored.push(name.to_owned()),
            Keyword::Unsupported => {
                return Err(format!(
                    "-{name} is not supported, and to ignore it would change the result"
                ));
            }
            // The log always gives the statistics that callers read.
            _ => {}
        }
        Ok(())
    }

    /// The error says what the value should have been.
    fn set(&mut self, keyword: Keyword, name: &str, value: &OsStr) -> Result<(), String> {
        let text = value.to_string_lossy();
        match keyword {
            Keyword::Import => only_path(&mut self.model, value)?,
            Keyword::Solution if matches!(&*text, "stdout" | "$") => {
                only_path(&mut self.solution, "-".as_ref())?;
            }
            Keyword::Solution => only_path(&mut self.solution, value)?,
            Keyword::Start => only_path(&mut self.start, value)?,
            Keyword::Direction => {
                let senses = [("min(imize)", Sense::Minimize), ("max(imize)", Sense::Maximize)];
                self.sense = Some(choice(&text, &senses)?);
            }
            Keyword::Seconds => {
                // -1 is CBC's "no limit".
                let seconds =
                    if number(&text) == Some(-1.0) { f64::INFINITY } else { nonnegative(&text)? };
                let limit = Duration::from_secs_f64(seconds.min(u32::MAX.into()));
                self.settings.time_limit = Some(limit);
            }
            Keyword::RelativeGap => self.settings.gap = nonnegative(&text)?,
            Keyword::AbsoluteGap => self.absolute_gap = nonnegative(&text)?,
            // CBC does not count the root.
            Keyword::Nodes => {
                self.settings.node_limit = Some(whole::<u64>(&text)?.saturating_add(1))
            }
            Keyword::Cutoff => self.cutoff = Some(number(&text).ok_or("a number")?),
            Keyword::Iterations => self.iteration_limit = Some(whole(&text)?),
            Keyword::Solutions => self.solution_limit = Some(whole(&text)?),
            Keyword::Threads => {
                self.settings.threads = Some((whole::<usize>(&text)? % THREAD_MODE).max(1));
            }
            Keyword::Seed => self.settings.seed = whole::<i64>(&text)?.cast_unsigned(),
            Keyword::Presolve => self.settings.presolve = choice(&text, &SWITCH)?,
            Keyword::Cuts => self.settings.cuts = choice(&text, &SWITCH)?,
            Keyword::Detect => self.settings.detect = choice(&text, &SWITCH[..2])?,
            Keyword::Printing => self.listing = choice(&text, &Listing::NAMES)?,
            Keyword::LogLevel => self.quiet = whole::<i32>(&text)? == 0,
            Keyword::TimeMode if abbreviates(&text, "e(lapsed)") => {}
            _ => self.ignored.push(format!("{name} {text}")),
        }
        Ok(())
    }
}

fn only_path(slot: &mut Option<PathBuf>, path: &OsStr) -> Result<(), String> {
    slot.replace(path.into()).map_or(Ok(()), |_| Err("given only once".to_owned()))
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| !number.is_nan())
}

fn nonnegative(text: &str) -> Result<f64, String> {
    let number = number(text).filter(|number| (0.0..f64::INFINITY).contains(number));
    number.ok_or_else(|| "a number that is zero or more".to_owned())
}

/// Python callers write a count as `1000.0` or `1e3`.
fn whole<T: FromStr>(text: &str) -> Result<T, String> {
    let parsed = text.parse().ok().or_else(|| number(text)?.to_string().parse().ok());
    parsed.ok_or_else(|| "a whole number in range".to_owned())
}

fn choice<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let chosen = choices.iter().find(|(spelling, _)| abbreviates(text, spelling));
    chosen.map(|choice| choice.1).ok_or_else(|| {
        format!("one of {}", choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", "))
    })
}
