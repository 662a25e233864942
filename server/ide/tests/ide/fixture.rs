//! Opens a text, runs its jobs, and shows results in place.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use fpcl_ide::{Analysis, Cancel, Host, Settings, Severity, TextEdit};

pub const PEER_TO_PEER: &str = include_str!("../../../../examples/peer-to-peer.fpcl");
pub const MASTER_SLAVE: &str = include_str!("../../../../examples/master-slave.fpcl");
pub const TOUR: &str = include_str!("../../../../examples/tour.fpcl");

/// The defaults, with a timeout that a loaded machine does not reach.
pub fn settings() -> Settings {
    Settings {
        timeout: Duration::from_secs(600),
        ..Settings::default()
    }
}

/// For a test that compares an edited file with one that was just opened. Only these hints tell the two apart.
pub fn without_change_hints(mut settings: Settings) -> Settings {
    settings.hints.changes = false;
    settings
}

pub fn path() -> &'static Path {
    Path::new("fixture.fpcl")
}

pub fn open(text: &str, settings: Settings) -> Host {
    let mut host = Host::new(settings);
    host.open(path().to_owned(), text);
    host
}

pub fn answer(analysis: Analysis) -> Analysis {
    for job in analysis.jobs() {
        job.run(&Cancel::new());
    }
    assert!(analysis.jobs().is_empty());
    analysis
}

pub fn current(host: &Host) -> Analysis {
    host.snapshot().analyze(path()).unwrap()
}

pub fn checked(text: &str) -> Analysis {
    checked_with(text, settings())
}

pub fn checked_with(text: &str, settings: Settings) -> Analysis {
    answer(current(&open(text, settings)))
}

/// The text without its markers, and the range that they mark.
pub fn marked(fixture: &str) -> (String, Range<usize>) {
    let start = fixture.find("$0").unwrap();
    let end = fixture[start + 2..]
        .find("$0")
        .map_or(start, |at| start + at);
    (fixture.replace("$0", ""), start..end)
}

pub fn apply(text: &str, edits: &[TextEdit]) -> String {
    let mut text = text.to_owned();
    for edit in edits.iter().rev() {
        text.replace_range(edit.range.clone(), &edit.text);
    }
    text
}

/// The errors other than failed assertions.
pub fn errors(analysis: &Analysis) -> Vec<String> {
    let all = analysis.diagnostics().into_iter();
    all.filter(|found| {
        found.severity == Severity::Error && found.code.as_str() != "assertion-failed"
    })
    .map(|found| found.message)
    .collect()
}

/// The first line of a range, with the range underlined.
pub fn underlined(text: &str, range: &Range<usize>) -> String {
    let start = text[..range.start].rfind('\n').map_or(0, |at| at + 1);
    let line = text[start..].lines().next().unwrap_or("");
    let indent = text[start..range.start].chars().count();
    let width = text[range.start..range.end.min(start + line.len())]
        .chars()
        .count();
    format!("{line}\n{}{}", " ".repeat(indent), "^".repeat(width))
}

pub fn shown_diagnostics(analysis: &Analysis) -> String {
    let text = analysis.text().to_string();
    let mut shown = String::new();
    for found in analysis.diagnostics() {
        let place = underlined(&text, &found.range);
        writeln!(
            shown,
            "{place} {:?} {}\n{}",
            found.severity,
            found.code.as_str(),
            found.full_message()
        )
        .unwrap();
        for fix in found.fixes {
            writeln!(shown, "fix: {}", fix.title()).unwrap();
        }
        shown.push('\n');
    }
    shown
}

/// The lines that have hints, with each hint in `«»`.
pub fn shown_hints(analysis: &Analysis) -> String {
    let hints = analysis.inlay_hints(0..usize::MAX).into_iter();
    let edits: Vec<_> = hints
        .map(|hint| TextEdit {
            range: hint.offset..hint.offset,
            text: format!(" «{}»", hint.label),
        })
        .collect();
    let text = apply(&analysis.text().to_string(), &edits);
    let lines: Vec<_> = text.lines().filter(|line| line.contains('«')).collect();
    lines.join("\n")
}
