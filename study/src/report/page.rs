//! The frame of a report, and its numbered tables and figures.

use crate::draw::{FIGURE_STYLE, escape, typeset};
use crate::text::Table;

const STYLE: &str = include_str!("page.css");

/// The key to the layers of a figure.
pub(super) const FIGURE_KEY: &str = "<ul class=\"key\">\
    <li><i class=\"graph\"></i>function</li>\
    <li><i class=\"before\"></i>relaxation before</li>\
    <li><i class=\"after\"></i>relaxation after</li>\
    <li><i class=\"strengthened\"></i>strengthened domain</li></ul>";

pub(super) struct Page {
    html: String,
    tables: usize,
    figures: usize,
}

impl Page {
    /// Titles and captions are plain text throughout.
    pub fn new(title: &str, subtitle: &str) -> Page {
        let (title, subtitle) = (escape(&typeset(title)), escape(subtitle));
        let html = format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; \
             style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n\
             <style>\n{STYLE}{FIGURE_STYLE}</style>\n</head>\n<body>\n\
             <header><h1>{title}</h1><p>{subtitle}</p></header>\n"
        );
        Page { html, tables: 0, figures: 0 }
    }

    /// Appends markup as it is.
    pub fn push(&mut self, html: &str) {
        self.html += html;
        self.html.push('\n');
    }

    pub fn table(&mut self, caption: &str, table: &Table) {
        let cell = |tag: &str, column: usize, text: &str| {
            let class = if column < table.word_columns { " class=\"words\"" } else { "" };
            format!("<{tag}{class}>{}</{tag}>", escape(&typeset(text)))
        };
        let head: String =
            table.headings.iter().enumerate().map(|(k, h)| cell("th", k, h)).collect();
        let row = |cells: &Vec<String>| {
            let cells: String = cells.iter().enumerate().map(|(k, c)| cell("td", k, c)).collect();
            format!("<tr>{cells}</tr>\n")
        };
        let body: String = table.rows.iter().map(row).collect();
        self.tables += 1;
        self.push(&format!(
            "<figure><figcaption><b>Table {}.</b> {}</figcaption><div class=\"scroll\"><table>\n\
             <thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table></div></figure>",
            self.tables,
            escape(caption)
        ));
    }

    /// `content` is markup.
    pub fn figure(&mut self, caption: &str, content: &str) {
        self.figures += 1;
        self.push(&format!(
            "<figure><figcaption><b>Figure {}.</b> {}</figcaption>\n{content}</figure>",
            self.figures,
            escape(caption)
        ));
    }

    pub fn finish(self) -> String {
        let version = env!("CARGO_PKG_VERSION");
        format!("{}<footer>breakline {version}</footer>\n</body>\n</html>\n", self.html)
    }
}
