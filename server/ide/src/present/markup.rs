//! Builds a short page once, and writes it as Markdown or as plain text.

use fpcl_core::Configuration;
use itertools::Itertools;

use super::table::{aligned, code_cell, markdown_table};
use super::{Grid, as_sentence, counted, excerpt};
use crate::base::FileContext;

const TABLE_ROWS: usize = 20;
const TABLE_COLUMNS: usize = 32;

/// How the reader's editor shows text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    Markdown,
    Plain,
}

/// The same text in both kinds of markup.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Page {
    markdown: String,
    plain: String,
}

impl Page {
    fn block(&mut self, markdown: &str, plain: &str) {
        self.markdown.extend([markdown, "\n\n"]);
        self.plain.extend([plain, "\n\n"]);
    }

    pub(crate) fn append(&mut self, other: Option<Self>) {
        let other = other.unwrap_or_default();
        self.markdown += &other.markdown;
        self.plain += &other.plain;
    }

    /// Adds a title, which is a piece of source text and a description of it.
    pub(crate) fn title(&mut self, source: &str, description: &str) {
        let source = excerpt(source);
        let markdown = format!("{} · {}", inline_code(&source), escape(description));
        self.block(&markdown, &format!("{source} · {description}"));
    }

    pub(crate) fn heading(&mut self, text: &str) {
        self.markdown += &format!("#### {text}\n\n");
        self.plain += &format!("{text}:\n");
    }

    /// Adds a sentence of fpcl's own. It is not escaped, so names in it must stand in backticks.
    pub(crate) fn sentence(&mut self, text: &str) {
        let text = as_sentence(text);
        self.block(&text, &text);
    }

    /// Adds several sentences of fpcl's own as one paragraph.
    pub(crate) fn sentences(&mut self, texts: &[String]) {
        let text = texts.iter().map(|it| as_sentence(it)).join(" ");
        if !text.is_empty() {
            self.block(&text, &text);
        }
    }

    /// Adds several sentences of fpcl's own as a list.
    pub(crate) fn list(&mut self, texts: &[String]) {
        match texts {
            [] => {}
            [only] => self.sentence(only),
            _ => {
                let item = |text: &String| format!("- {}", as_sentence(text));
                let items = texts.iter().map(item).join("\n");
                self.block(&items, &items);
            }
        }
    }

    /// Adds a user's text, escaped so that it can hold no markup but code spans.
    pub(crate) fn user_text(&mut self, text: Option<String>) {
        if let Some(text) = text.filter(|text| !text.trim().is_empty()) {
            let markdown = text.trim().split(['\n', '\r']).map(escape).join("\n");
            self.block(&markdown, &text);
        }
    }

    /// Adds printed source. No line may start with a backtick, which could end the code block.
    pub(crate) fn code(&mut self, lines: Vec<String>) {
        let markdown = format!("```fpcl\n{}\n```", lines.join("\n"));
        self.block(&markdown, &format!("  {}", lines.join("\n  ")));
    }

    /// Adds a table, cut to what fits in a pop-up.
    pub(crate) fn table(&mut self, mut grid: Grid) {
        let more_rows = grid.rows.len().saturating_sub(TABLE_ROWS);
        grid.rows.truncate(TABLE_ROWS);
        if let Some(lines) = grid.as_list() {
            self.code(lines);
            return self.more(more_rows, "interaction");
        }
        let more_ports = grid.ports.len().saturating_sub(TABLE_COLUMNS);
        grid.ports.truncate(TABLE_COLUMNS);
        for row in &mut grid.rows {
            row.truncate(TABLE_COLUMNS);
        }
        self.block(&grid.to_markdown(), &grid.to_plain());
        self.more(more_rows, "interaction");
        self.more(more_ports, "port");
    }

    /// Adds a configuration as a table, without building the rows that would be cut.
    pub(crate) fn configuration(&mut self, file: &FileContext, configuration: &Configuration) {
        self.table(Grid::of_rows(file, configuration, 0..TABLE_ROWS));
        let count = configuration.interactions().len();
        self.more(count.saturating_sub(TABLE_ROWS), "interaction");
    }

    /// Adds a table of users' text, whose first row is the header. Each cell must be one line.
    pub(crate) fn rows(&mut self, rows: &[Vec<String>]) {
        let code = |row: &Vec<String>| row.iter().map(|it| code_cell(it)).collect();
        self.block(
            &markdown_table(rows.iter().map(code).collect()),
            &aligned(rows),
        );
    }

    /// Says how much was cut, if anything was.
    pub(crate) fn more(&mut self, count: usize, noun: &str) {
        if count > 0 {
            let more = counted(count, &format!("more {noun}"));
            self.sentence(&format!("… and {more}"));
        }
    }

    pub fn render(&self, markup: Markup) -> &str {
        match markup {
            Markup::Markdown => self.markdown.trim_end(),
            Markup::Plain => self.plain.trim_end(),
        }
    }
}

/// Writes one line of text as a Markdown code span.
pub fn inline_code(text: &str) -> String {
    match text.split(|c| c != '`').map(str::len).max() {
        None | Some(0) => format!("`{text}`"),
        Some(longest) => format!("{0} {text} {0}", "`".repeat(longest + 1)),
    }
}

/// Escapes one line of text, so that Markdown finds no link, image, tag, list or emphasis in it.
/// Words between single backticks stay code, because Neovim would show the backslashes before them.
fn escape(line: &str) -> String {
    let line = line.trim();
    let after_number = line.len() - line.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    let mut text = String::new();
    let has_code = line.matches('`').count().is_multiple_of(2) && !line.contains("``");
    let mut is_code = false;
    for (at, c) in line.char_indices() {
        let is_special = match c {
            '`' if has_code => {
                is_code = !is_code;
                false
            }
            _ if is_code => false,
            '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '&' | '|' | '~' | '#' | '$' | '@' => {
                true
            }
            '-' | '+' | '=' => at == 0,
            '.' | ')' if at > 0 && at == after_number => true,
            '.' => line[..at].ends_with("www"),
            ':' => line[at..].starts_with("://"),
            _ => false,
        };
        if is_special {
            text.push('\\');
        }
        text.push(c);
    }
    text
}
