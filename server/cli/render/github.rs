//! Diagnostics as the workflow commands that GitHub Actions turns into annotations.

use fpcl_ide::{Diagnostic, Severity};
use fpcl_lang::Code;

use crate::failure::Notice;
use crate::input::source::{STANDARD_INPUT, Source};
use crate::render::terminal;

pub(crate) fn notice(it: &Notice) -> String {
    command("error", it.code, it.file.as_deref(), "", &it.message)
}

pub(crate) fn diagnostic(source: &Source, diagnostic: &Diagnostic) -> String {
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
    command(level, diagnostic.code, Some(name), &place, &message)
}

/// Always one line, so that no text from a file can start a command of its own.
fn command(level: &str, code: Code, file: Option<&str>, place: &str, message: &str) -> String {
    let location = file.filter(|file| *file != STANDARD_INPUT).map(|file| {
        let file = escaped(file.trim_start_matches("./"));
        let file = file.replace(':', "%3A").replace(',', "%2C");
        format!(",file={file}{place}")
    });
    let code = code.as_str();
    let (location, message) = (location.unwrap_or_default(), escaped(message));
    terminal::printable(&format!("::{level} title={code}{location}::{message}"))
}

fn escaped(text: &str) -> String {
    text.replace('%', "%25")
        .replace('\r', "%0D")
        .replace('\n', "%0A")
}
