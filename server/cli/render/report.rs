//! The values and the last line that `fpcl check` prints for people.

use fpcl_ide::{Degree, EvaluationReport, Report, Severity, Status};

use super::terminal::{self, BAD, BOLD, GOOD, UNSURE, styled};
use crate::input::source::Source;
use crate::output::Exit;

pub(crate) fn value_line(source: &Source, evaluation: &EvaluationReport, value: Degree) -> String {
    const MAX_CHARS: usize = 80;
    let statement = source.text.byte_slice(evaluation.range.clone()).to_string();
    let words: Vec<_> = statement
        .trim_start_matches("eval")
        .split_whitespace()
        .collect();
    let mut asked = words.join(" ");
    if let Some((cut, _)) = asked.char_indices().nth(MAX_CHARS) {
        asked.replace_range(cut.., "…");
    }
    let line = format!(
        "{}:{}: {asked}",
        source.name,
        source.line(evaluation.range.start)
    );
    format!(
        "{} = {}\n",
        terminal::printable(&line),
        styled(BOLD, &value.to_string())
    )
}

pub(crate) fn summary(files: &[(Source, Report)], unreadable: usize, exit: Exit) -> String {
    let reports = || files.iter().map(|(_, report)| report);
    let assertions = |status| {
        reports()
            .flat_map(|report| &report.assertions)
            .filter(|each| each.status == status)
            .count()
    };
    let diagnostics = |severity| {
        reports()
            .flat_map(|report| &report.diagnostics)
            .filter(|each| each.severity == severity)
            .count()
    };
    let valueless = reports()
        .flat_map(|report| &report.evaluations)
        .filter(|each| each.value.is_err())
        .count();
    let failed = assertions(Status::Fails);
    let undecided = reports()
        .flat_map(|report| &report.diagnostics)
        .filter(|each| each.code == "undecided")
        .count();
    // The others have an error, or use something that has one.
    let skipped = (assertions(Status::Unknown) + valueless).saturating_sub(undecided);
    let counted = |count: usize, one: &str, many: &str| {
        format!("{count} {}", if count == 1 { one } else { many })
    };

    let mut parts = vec![counted(files.len(), "file checked", "files checked")];
    for (count, one, many) in [
        (unreadable, "unreadable", "unreadable"),
        (
            assertions(Status::Holds),
            "assertion holds",
            "assertions hold",
        ),
        (failed, "assertion fails", "assertions fail"),
        (undecided, "undecided", "undecided"),
        (skipped, "not checked", "not checked"),
        // Each failed assertion has an error, which is counted above.
        (
            diagnostics(Severity::Error).saturating_sub(failed),
            "error",
            "errors",
        ),
        (diagnostics(Severity::Warning), "warning", "warnings"),
    ] {
        if count > 0 {
            parts.push(counted(count, one, many));
        }
    }
    let verdict = match exit {
        Exit::Passed => styled(GOOD, "ok"),
        Exit::Undecided => styled(UNSURE, "undecided"),
        Exit::Failed | Exit::Usage => styled(BAD, "failed"),
    };
    format!("{verdict}: {}", parts.join(", "))
}
