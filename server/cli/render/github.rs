//! Diagnostics as the workflow commands that GitHub Actions turns into annotations.

use std::collections::HashMap;
use std::path::MAIN_SEPARATOR;

use fpcl_ide::{Diagnostic, Severity};
use fpcl_lang::Code;

use crate::failure::Notice;
use crate::output::Output;
use crate::render::terminal;
use crate::source::{STANDARD_INPUT, Source};

/// GitHub keeps only this many annotations of each level for a step, and limits the UTF-16 units of
/// each.
const MOST_ANNOTATIONS: usize = 10;
const MOST_UNITS: usize = 4096;

pub(crate) struct Annotation {
    level: &'static str,
    code: Code,
    /// This holds the command's properties that name the file and the place.
    location: String,
    message: String,
}

/// Prints the annotations, and also prints as plain text those that GitHub would drop or cut.
/// Returns a remark on that for the summary.
pub(crate) fn print(annotations: impl Iterator<Item = Annotation>, output: &mut Output) -> String {
    let (mut counts, mut plain) = (HashMap::new(), 0);
    for Annotation {
        level,
        code,
        location,
        message,
    } in annotations
    {
        let (code, count) = (code.as_str(), counts.entry(level).or_insert(0));
        *count += 1;
        let (has_room, start) = (*count <= MOST_ANNOTATIONS, start_of(&message));
        if has_room {
            // The command is always one line, so that no text from a file can start a command of
            // its own.
            output.line(&terminal::printable(&format!(
                "::{level} title={code}{location}::{}",
                escaped(&start)
            )));
        }
        if !has_room || start != message {
            plain += 1;
            // The runner takes `::` at the start of a line and `##[` anywhere for a command, so the
            // text must have neither.
            let text = terminal::printable(&message)
                .replace('\n', "\n  | ")
                .replace("##[", "## [");
            output.line(&format!("{level}[{code}]: {text}"));
        }
    }
    match plain {
        0 => String::new(),
        _ => format!(
            "; GitHub shows only {MOST_ANNOTATIONS} annotations of each level and {MOST_UNITS} characters of each, so read the log for {plain} more in full"
        ),
    }
}

fn start_of(message: &str) -> String {
    const END: &str = "… (the log has the rest)";
    if message.encode_utf16().count() <= MOST_UNITS {
        return message.to_owned();
    }
    let mut units = END.len();
    let fits = |c: &char| {
        units += c.len_utf16();
        units <= MOST_UNITS
    };
    message
        .chars()
        .take_while(fits)
        .chain(END.chars())
        .collect()
}

pub(crate) fn notice(it: &Notice) -> Annotation {
    annotation("error", it.code, it.file.as_deref(), "", &it.message)
}

pub(crate) fn diagnostic(source: &Source, diagnostic: &Diagnostic) -> Annotation {
    let level = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information | Severity::Hint => "notice",
    };
    let (line, column) = source.line_and_column(diagnostic.range.start);
    let (end_line, end_column) = source.line_and_column(diagnostic.range.end);
    let mut place = format!(",line={line},endLine={end_line}");
    // GitHub takes columns only within one line.
    if line == end_line {
        place += &format!(",col={column},endColumn={end_column}");
    }
    // The job's log shows the message alone, so the message repeats the place.
    let name = &source.name;
    let mut message = format!("{name}:{line}:{column}: {}", diagnostic.full_message());
    for related in &diagnostic.related {
        if let Some(file) = source.file(&related.path) {
            let (line, column) = file.line_and_column(related.range.start);
            message += &format!("\n{}:{line}:{column}: {}", file.name, related.message);
        }
    }
    annotation(level, diagnostic.code, Some(name), &place, &message)
}

fn annotation(
    level: &'static str,
    code: Code,
    file: Option<&str>,
    place: &str,
    message: &str,
) -> Annotation {
    let location = file.filter(|file| *file != STANDARD_INPUT).map(|file| {
        let file = escaped(file.replace(MAIN_SEPARATOR, "/").trim_start_matches("./"));
        let file = file.replace(':', "%3A").replace(',', "%2C");
        format!(",file={file}{place}")
    });
    Annotation {
        level,
        code,
        location: location.unwrap_or_default(),
        message: message.to_owned(),
    }
}

fn escaped(text: &str) -> String {
    text.replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A")
}
