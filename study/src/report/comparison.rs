//! The report on a comparison.

use super::page::Page;
use super::search::{RUNS, show_searches, subtitle};
use super::tree_data::TreeData;
use crate::draw::escape;
use crate::{Comparison, StudyError, Summary, Tree};

const STANDINGS: &str = "Time to solve each model. A win is a model solved fastest, and a failure \
    one left unsolved, which counts with the time spent on it.";

impl Comparison {
    /// A page with the tables, and the progress and trees of the first model.
    pub fn to_html(&self) -> Result<String, StudyError> {
        let trees: Vec<&Tree> = self.trees.iter().collect();
        let runs_of = |model| Summary::table(self.runs().iter().filter(|run| run.model == model));
        let title = match &self.models[..] {
            [model] => format!("Formulations compared on {model}"),
            models => format!("Formulations compared on {} models", models.len()),
        };
        let mut page = Page::new(&title, &subtitle(&trees));
        if self.models.len() > 1 {
            page.table(STANDINGS, &self.standings_table());
        }
        if let Some(first) = self.models.first() {
            page.table(&format!("The runs on {first}. {RUNS}"), &runs_of(first.as_str()));
        }
        for refusal in &self.refusals {
            page.push(&format!("<p class=\"aside\">{}</p>", escape(&refusal.to_string())));
        }
        show_searches(&mut page, &trees, &TreeData::of(&trees)?);
        for model in self.models.iter().skip(1) {
            page.table(&format!("The runs on {model}."), &runs_of(model.as_str()));
        }
        Ok(page.finish())
    }
}
