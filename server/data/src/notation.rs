//! Tells from the start of a text how it is written, also where that is nothing that can be loaded.

use ropey::Rope;

use crate::dot;
use crate::flaw::Flaw;

/// A notation is recognised within this many characters, which leaves room for a licence in a comment.
const START_CHARS: usize = 1 << 16;

const YAML: &str = "this looks like YAML, which cannot be loaded; export JSON or CSV instead, \
                    or convert it with `yq -o json`";
const PROTOBUF: &str = "this looks like the text format of protobuf, which cannot be loaded; \
                        export JSON instead";
const MARKUP: &str = "this looks like XML or HTML, which cannot be loaded; \
                      export JSON, CSV or DOT instead";
const LATE_JSON: &str = "this looks like JSON, but JSON allows no comment or other text above it; \
                         remove that, or export the JSON alone";

#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    Json,
    Dot,
    /// Any other text is taken for rows of cells.
    Rows,
}

impl Notation {
    pub fn of(text: &Rope) -> Self {
        match () {
            () if starts_json(text.chars()) => Self::Json,
            () if dot::recognises(&start(text)) => Self::Dot,
            () => Self::Rows,
        }
    }
}

fn start(text: &Rope) -> String {
    String::from(text.slice(..text.len_chars().min(START_CHARS)))
}

/// A title such as `[draft]` or `{name}` does not make a text JSON.
fn starts_json(text: impl Iterator<Item = char>) -> bool {
    let mut signs = text.filter(|&c| !c.is_ascii_whitespace() && c != '\u{FEFF}');
    matches!(
        (signs.next(), signs.next()),
        (Some('{'), None | Some('"' | '}')) | (Some('['), None | Some('{' | '[' | ']' | '"'))
    )
}

pub(crate) fn is_comment(line: &str) -> bool {
    ["#", "//", "/*"].iter().any(|it| line.starts_with(it))
}

/// What a text looks like whose rows make no sense as a table, and what to export instead.
pub fn foreign(text: &Rope) -> Option<Flaw> {
    const LINES: usize = 20;
    if Notation::of(text) != Notation::Rows {
        return None;
    }
    let start = start(text);
    let offset = |line: &str| line.as_ptr().addr() - start.as_ptr().addr();
    let lines = start.trim_start_matches('\u{FEFF}').split(['\r', '\n']);
    let lines = lines.filter(|it| !it.trim().is_empty() && !is_comment(it.trim_start()));
    let lines = Vec::from_iter(lines.take(LINES));
    let (&first, last) = lines.first().zip(lines.last())?;
    // A section of TOML such as `[[name]]` has a bare word after its brackets.
    let opens_json = |line: &&str| {
        let rest = &start[offset(line)..];
        let inside = rest.trim_start_matches(|c: char| matches!(c, '[' | '{') || c.is_whitespace());
        line.starts_with(['[', '{'])
            && starts_json(rest.chars())
            && inside.starts_with(['"', ']', '}'])
    };
    let is_yaml = |line: &&str| is_yaml_entry(line) || line.starts_with(' ');
    let (line, cause) = match lines.iter().copied().find(opens_json) {
        Some(line) => (line, LATE_JSON),
        None if is_yaml_entry(first.trim_start()) && lines.iter().all(is_yaml) => (first, YAML),
        None if first.strip_suffix(" {").is_some_and(is_key) => (first, PROTOBUF),
        None if first.starts_with('<') && first.contains('>') && last.contains('<') => {
            (first, MARKUP)
        }
        None => return None,
    };
    Some(Flaw::at(offset(line)..offset(line), cause))
}

fn is_yaml_entry(line: &str) -> bool {
    let key = line.split_once(": ").map(|it| it.0);
    let key = key.or(line.trim_end().strip_suffix(':'));
    let has_mark = ["---", "%YAML", "- "].iter().any(|it| line.starts_with(it));
    has_mark || line == "-" || key.is_some_and(is_key)
}

fn is_key(text: &str) -> bool {
    !text.is_empty() && !text.contains([',', ';', '\t'])
}

/// An offset as a message gives it. One line of JSON or DOT can be the whole file.
pub fn place(text: &Rope, offset: usize) -> String {
    let [line, column] = line_and_column(text, offset);
    match Notation::of(text) == Notation::Rows && foreign(text).is_none() {
        true => format!("row {line}"),
        false => format!("line {line}, column {column}"),
    }
}

/// Both count from 1, and the column counts characters.
pub fn line_and_column(text: &Rope, offset: usize) -> [usize; 2] {
    let line = text.byte_to_line(offset);
    let column = text.byte_to_char(offset) - text.line_to_char(line);
    [line + 1, column + 1]
}
