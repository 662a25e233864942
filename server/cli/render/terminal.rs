//! Diagnostics and counterexamples for people.

use std::ops::Range;

use annotate_snippets::renderer::{AnsiColor, Style};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Patch, Renderer, Snippet, Title};
use fpcl_ide::{Counterexample, Diagnostic, Explanation, Fix, Rope, Severity};
use itertools::Itertools;

use crate::failure::Notice;
use crate::source::Source;

pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const GOOD: Style = AnsiColor::BrightGreen.on_default().bold();
pub(crate) const BAD: Style = AnsiColor::BrightRed.on_default().bold();
pub(crate) const UNSURE: Style = AnsiColor::Yellow.on_default().bold();

/// A fix that writes more than this is named, but not shown.
const MAX_SHOWN_FIX_BYTES: usize = 100;

/// A longer line is cut to this many characters on either side of a range.
const CONTEXT_CHARS: usize = 500;

pub(crate) fn styled(style: Style, text: &str) -> String {
    format!("{style}{}{style:#}", printable(text))
}

/// Replaces control characters, so that text from a file cannot send escape sequences.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}

pub(crate) fn indented(text: &str, width: usize) -> String {
    let indent = |line| format!("{:width$}{line}", "");
    text.lines().map(indent).join("\n")
}

pub(crate) fn undecided() -> String {
    styled(UNSURE, "undecided")
}

pub(crate) fn notice(it: &Notice) -> String {
    let title = Level::ERROR.primary_title(&it.message).id(it.code.as_str());
    Renderer::styled().render(&[Group::with_title(title)])
}

/// Renders a warning without quoting its text, for a text that fpcl made and the user has not seen.
pub(crate) fn warning_without_source(it: &Diagnostic) -> String {
    let title = Level::WARNING.primary_title(&it.message);
    Renderer::styled().render(&[Group::with_title(title.id(it.code.as_str()))])
}

/// Renders the configuration as a table, with the value of each side on it.
pub(crate) fn counterexample(witness: &Counterexample) -> String {
    let why = witness.explanation.iter().flat_map(|why| &why.lines);
    let why: String = why.flat_map(|line| ["\n", line]).collect();
    format!(
        "on this configuration, the left side is {} and the right side is {}:\n{}{}",
        styled(BOLD, &witness.left.to_string()),
        styled(BOLD, &witness.right.to_string()),
        indented(&printable(&witness.grid.to_plain()), 2),
        printable(&why),
    )
}

pub(crate) fn explanation(explanation: &Explanation) -> String {
    indented(&printable(&explanation.lines.join("\n")), 2)
}

/// The text ends with an empty line, which sets it apart from the next diagnostic.
pub(crate) fn diagnostic(source: &Source, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Information => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let title = level
        .primary_title(&diagnostic.message)
        .id(diagnostic.code.as_str());
    let mut main = underlined(title, source, &diagnostic.range);
    let note = |text| Level::NOTE.message(text);
    main = main.elements(diagnostic.witness.iter().map(counterexample).map(note));
    main = main.elements(diagnostic.notes.iter().map(|text| note(printable(text))));

    // The fixes of a failed assertion only help to explore its counterexample in an editor.
    let fixes = diagnostic
        .fixes
        .iter()
        .filter(|_| diagnostic.witness.is_none());
    let mut patches = Vec::new();
    for fix in fixes {
        if !patches.is_empty() {
            let title = Level::HELP.secondary_title(format!("or {}", help(fix)));
            patches.push(Group::with_title(title));
        } else if let Some(patch) = patch(source, fix) {
            patches.push(patch);
        } else {
            main = main.element(Level::HELP.message(help(fix)));
        }
    }
    let related = diagnostic.related.iter().filter_map(|related| {
        let title = Level::NOTE.secondary_title(printable(&related.message));
        let file = source.file(&related.path)?;
        Some(underlined(title, &file, &related.range))
    });
    let groups: Vec<_> = [main].into_iter().chain(related).chain(patches).collect();
    Renderer::styled().render(&groups) + "\n"
}

fn underlined<'a>(title: Title<'a>, source: &Source, range: &Range<usize>) -> Group<'a> {
    let excerpt = Excerpt::of(&source.text, range);
    let underline = AnnotationKind::Primary.span(excerpt.span(range));
    let snippet = excerpt.snippet().annotation(underline);
    let name = source.name.clone();
    if excerpt.starts_line {
        return title.element(snippet.path(name));
    }
    // The line was cut at its start, and the renderer would count columns from there, so the place
    // is given apart.
    let (line, column) = source.line_and_column(range.start);
    let place = Origin::path(name).line(line).char_column(column);
    title.element(snippet).element(place)
}

/// Words a fix as a line of help. Its title is made for a menu, and so starts with a capital.
fn help(fix: &Fix) -> String {
    let title = fix.title();
    let mut letters = title.chars();
    let first = letters.next().into_iter().flat_map(char::to_lowercase);
    printable(&String::from_iter(first.chain(letters)))
}

fn patch(source: &Source, fix: &Fix) -> Option<Group<'static>> {
    let range = fix.edits.first()?.range.start..fix.edits.last()?.range.end;
    let written: usize = fix.edits.iter().map(|edit| edit.text.len()).sum();
    let is_in_one_line = source.line(range.start) == source.line(range.end)
        && fix
            .edits
            .iter()
            .all(|edit| !edit.text.contains(['\r', '\n']));
    if written > MAX_SHOWN_FIX_BYTES || !is_in_one_line {
        return None;
    }
    let excerpt = Excerpt::of(&source.text, &range);
    let patches = fix
        .edits
        .iter()
        .map(|edit| Patch::new(excerpt.span(&edit.range), edit.text.clone()));
    let snippet = excerpt.snippet().patches(patches);
    let title = Level::HELP.secondary_title(help(fix));
    (excerpt.text.len() <= 2 * MAX_SHOWN_FIX_BYTES).then(|| title.element(snippet))
}

/// This holds the lines around a range, cut where they are very long. The renderer would otherwise
/// read the whole file, or a whole line, once per diagnostic.
struct Excerpt {
    text: String,
    start: usize,
    starts_line: bool,
    first_line: usize,
}

impl Excerpt {
    fn of(text: &Rope, range: &Range<usize>) -> Self {
        let [from, to] =
            [range.start, range.end].map(|at| text.byte_to_char(at.min(text.len_bytes())));
        let (first, last) = (text.char_to_line(from), text.char_to_line(to));
        let line_start = text.line_to_char(first);
        let start = line_start.max(from.saturating_sub(CONTEXT_CHARS));
        let end = text.line_to_char(last + 1).min(to + CONTEXT_CHARS);
        let lines = text.slice(start..end).to_string();
        // The renderer does not end a line at a lone CR, so that becomes LF. Each ending keeps its
        // length, so the offsets stay right.
        let mut parts = lines.split("\r\n").map(|part| part.replace('\r', "\n"));
        Self {
            text: parts.join("\r\n"),
            start: text.char_to_byte(start),
            starts_line: start == line_start,
            first_line: first + 1,
        }
    }

    fn span(&self, range: &Range<usize>) -> Range<usize> {
        let inside = |offset: usize| (offset - self.start.min(offset)).min(self.text.len());
        inside(range.start)..inside(range.end)
    }

    fn snippet<T: Clone>(&self) -> Snippet<'static, T> {
        Snippet::source(self.text.clone()).line_start(self.first_line)
    }
}
