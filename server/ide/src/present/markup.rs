//! Builds a short page once, and writes it as Markdown or as plain text.

use fpcl_core::Configuration;

use super::{Table, as_sentence, counted, excerpt};
use crate::base::FileContext;

const TABLE_ROWS: usize = 20;
const TABLE_COLUMNS: usize = 32;

/// How the reader's editor shows text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup {
    Markdown,
    Plain,
}

#[derive(Default)]
pub struct Page(Vec<Block>);

enum Block {
    /// A piece of source text, and our words about it.
    Title(String, String),
    Heading(String),
    Sentence(String),
    List(Vec<String>),
    UserText(String),
    Code(Vec<String>),
    Table(Table),
}

impl Page {
    pub fn title(&mut self, source: &str, description: &str) {
        self.0
            .push(Block::Title(excerpt(source), description.to_owned()));
    }

    pub fn heading(&mut self, text: &str) {
        self.0.push(Block::Heading(text.to_owned()));
    }

    /// Our own words, worded like a diagnostic. Names in them must stand in backticks.
    pub fn sentence(&mut self, text: &str) {
        self.0.push(Block::Sentence(as_sentence(text)));
    }

    /// Several such sentences.
    pub fn list(&mut self, texts: &[String]) {
        match texts {
            [] => {}
            [only] => self.sentence(only),
            _ => {
                let items = texts.iter().map(|text| format!("- {}", as_sentence(text)));
                self.0.push(Block::List(items.collect()));
            }
        }
    }

    /// Text that stays text, whatever it holds.
    pub fn user_text(&mut self, text: Option<String>) {
        let text = text.filter(|text| !text.trim().is_empty());
        self.0.extend(text.map(Block::UserText));
    }

    /// Printed formulas, which hold no backticks.
    pub fn code(&mut self, lines: Vec<String>) {
        self.0.push(Block::Code(lines));
    }

    /// A table, cut to what fits in a pop-up.
    pub fn table(&mut self, mut table: Table) {
        let more_rows = table.rows.len().saturating_sub(TABLE_ROWS);
        let more_ports = table.ports.len().saturating_sub(TABLE_COLUMNS);
        table.rows.truncate(TABLE_ROWS);
        table.ports.truncate(TABLE_COLUMNS);
        for row in &mut table.rows {
            row.truncate(TABLE_COLUMNS);
        }
        self.0.push(Block::Table(table));
        self.more(more_rows, "interaction");
        self.more(more_ports, "port");
    }

    /// The same, without the cost of all rows of a large configuration.
    pub fn configuration(&mut self, file: &FileContext, configuration: &Configuration) {
        self.table(Table::of_rows(file, configuration, 0..TABLE_ROWS));
        let count = configuration.interactions().len();
        self.more(count.saturating_sub(TABLE_ROWS), "interaction");
    }

    /// Says how much was cut, if anything was.
    fn more(&mut self, count: usize, noun: &str) {
        if count > 0 {
            let more = counted(count, &format!("more {noun}"));
            self.sentence(&format!("… and {more}"));
        }
    }

    pub fn render(&self, markup: Markup) -> String {
        let render = match markup {
            Markup::Markdown => Block::to_markdown,
            Markup::Plain => Block::to_plain,
        };
        let mut text = String::new();
        for block in &self.0 {
            text += &render(block);
            text += if matches!(block, Block::Heading(_)) && markup == Markup::Plain {
                "\n"
            } else {
                "\n\n"
            };
        }
        text.truncate(text.trim_end().len());
        text
    }
}

impl Block {
    fn to_markdown(&self) -> String {
        match self {
            Self::Title(source, description) => {
                format!("{} · {}", inline_code(source), escape(description))
            }
            Self::Heading(text) => format!("#### {text}"),
            Self::Sentence(text) => text.clone(),
            Self::List(items) => items.join("\n"),
            Self::UserText(text) => {
                let lines: Vec<_> = text.trim().split(['\n', '\r']).map(escape).collect();
                lines.join("\n")
            }
            Self::Code(lines) => format!("```fpcl\n{}\n```", lines.join("\n")),
            Self::Table(table) => table.to_markdown(),
        }
    }

    fn to_plain(&self) -> String {
        match self {
            Self::Title(source, description) => format!("{source} · {description}"),
            Self::Heading(text) => format!("{text}:"),
            Self::Sentence(text) | Self::UserText(text) => text.clone(),
            Self::List(items) => items.join("\n"),
            Self::Code(lines) => format!("  {}", lines.join("\n  ")),
            Self::Table(table) => table.to_plain(),
        }
    }
}

/// One line of text as a Markdown code span.
pub fn inline_code(text: &str) -> String {
    match text.split(|c| c != '`').map(str::len).max() {
        None | Some(0) => format!("`{text}`"),
        Some(longest) => format!("{0} {text} {0}", "`".repeat(longest + 1)),
    }
}

/// One line of text, so that Markdown finds no link, image, tag, list or emphasis in it.
fn escape(line: &str) -> String {
    let line = line.trim();
    let after_number = line.len() - line.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    let mut text = String::new();
    for (at, c) in line.char_indices() {
        let is_special = match c {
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
