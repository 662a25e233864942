//! The results of `fpcl check`, and its values and last line for people.

use std::collections::HashMap;

use fpcl_ide::files::identity;
use fpcl_ide::{Degree, EvaluationReport, Explanation, NeededOperands, Report, Severity, Status};
use fpcl_lang::Code;
use itertools::Itertools;

use super::terminal::{self, BAD, BOLD, GOOD, styled};
use crate::output::Exit;
use crate::source::Source;

pub(crate) struct Checked {
    pub(crate) source: Source,
    pub(crate) report: Report,
    /// There is one for each of the report's evaluations if the output is JSON, and else none,
    /// since only JSON shows them.
    pub(crate) explanations: Vec<Option<Explanation>>,
    /// There is one for each of the report's assertions. Without `--needs`, all are `None`.
    pub(crate) needs: Vec<Option<NeededOperands>>,
}

pub(crate) fn value_line(source: &Source, evaluation: &EvaluationReport, value: Degree) -> String {
    const MAX_CHARS: usize = 80;
    let statement = source.text.byte_slice(evaluation.range.clone()).to_string();
    let mut words = statement.trim_start_matches("eval").split_whitespace();
    let mut asked = words.join(" ");
    if let Some((cut, _)) = asked.char_indices().nth(MAX_CHARS) {
        asked.replace_range(cut.., "…");
    }
    let line = source.line(evaluation.range.start);
    let asked = terminal::printable(&format!("{}:{line}: {asked}", source.name));
    format!("{asked} = {}\n", styled(BOLD, &value.to_string()))
}

pub(crate) fn needs_lines(file: &Checked) -> impl Iterator<Item = String> {
    let each = file.report.assertions.iter().zip(&file.needs);
    each.filter_map(|(assertion, needs)| {
        let (name, line) = (&file.source.name, file.source.line(assertion.range.start));
        let proof = needs.as_ref()?.as_proof();
        Some(terminal::printable(&format!("{name}:{line}: {proof}\n")))
    })
}

/// Counts the assertions of the files that are imported, but are not among those that are checked.
fn left_out(files: &[Checked]) -> usize {
    let analyses = || files.iter().map(|file| &file.source.analysis);
    let imported = analyses().flat_map(|it| it.imported_assertions()).unique();
    let mut counts =
        HashMap::<_, _>::from_iter(imported.map(|(path, count)| (identity(path), count)));
    if !counts.is_empty() {
        analyses().for_each(|it| _ = counts.remove(&identity(it.path())));
    }
    counts.into_values().sum()
}

pub(crate) fn summary(files: &[Checked], unreadable: usize, exit: Exit) -> String {
    let reports = || files.iter().map(|file| &file.report);
    let assertions = || reports().flat_map(|report| &report.assertions);
    let diagnostics = || reports().flat_map(|report| &report.diagnostics);
    let evaluations = reports().flat_map(|report| &report.evaluations);
    let with_status = |status| assertions().filter(|it| it.status == status).count();
    let with_severity = |severity| diagnostics().filter(|it| it.severity == severity).count();

    let (held, failed) = (with_status(Status::Holds), with_status(Status::Fails));
    let valueless = evaluations.filter(|it| it.value.is_err()).count();
    let undecided = diagnostics()
        .filter(|it| it.code == Code::Undecided)
        .count();
    // A question that has no answer and is not undecided was skipped, because of an error in it or
    // in something that it uses.
    let skipped = (with_status(Status::Unknown) + valueless).saturating_sub(undecided);
    // Each failed assertion also has an error, which must not count twice.
    let errors = with_severity(Severity::Error).saturating_sub(failed);
    let counted = |count: usize, one: &str, many: &str| {
        format!("{count} {}", if count == 1 { one } else { many })
    };

    let mut parts = vec![counted(files.len(), "file checked", "files checked")];
    for (count, one, many) in [
        (unreadable, "unreadable", "unreadable"),
        (held, "assertion holds", "assertions hold"),
        (failed, "assertion fails", "assertions fail"),
        (undecided, "undecided", "undecided"),
        (skipped, "not checked", "not checked"),
        (
            left_out(files),
            "imported assertion left out",
            "imported assertions left out",
        ),
        (errors, "error", "errors"),
        (with_severity(Severity::Warning), "warning", "warnings"),
    ] {
        if count > 0 {
            parts.push(counted(count, one, many));
        }
    }
    let verdict = match exit {
        Exit::Passed => styled(GOOD, "ok"),
        Exit::Undecided => terminal::undecided(),
        Exit::Failed | Exit::Usage => styled(BAD, "failed"),
    };
    format!("{verdict}: {}", parts.join(", "))
}
