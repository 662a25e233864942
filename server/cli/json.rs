//! The JSON that several commands share. Other programs depend on these keys.

use fpcl_ide::{
    AssertionReport, Counterexample, Degree, Diagnostic, EvaluationReport, Report, Rope, Severity,
};
use serde_json::{Map, Value, json};

use crate::problem::Problem;
use crate::source::Source;

pub(crate) fn report<'a>(
    files: &[(Source, Report)],
    problems: impl Iterator<Item = &'a Problem>,
) -> Value {
    let mut diagnostics: Vec<_> = problems.map(problem).collect();
    let (mut assertions, mut evaluations) = (Vec::new(), Vec::new());
    for (source, report) in files {
        diagnostics.extend(
            report
                .diagnostics
                .iter()
                .map(|each| diagnostic(source, each)),
        );
        assertions.extend(report.assertions.iter().map(|each| assertion(source, each)));
        evaluations.extend(
            report
                .evaluations
                .iter()
                .map(|each| evaluation(source, each)),
        );
    }
    json!({ "diagnostics": diagnostics, "assertions": assertions, "evaluations": evaluations })
}

pub(crate) fn witness(witness: &Counterexample) -> Value {
    let interaction = |entries: Vec<(&str, Degree)>| -> Map<_, _> {
        entries
            .into_iter()
            .map(|(port, degree)| (port.into(), degree.to_string().into()))
            .collect()
    };
    let configuration: Vec<_> = witness
        .table
        .entries()
        .into_iter()
        .map(interaction)
        .collect();
    json!({ "configuration": configuration, "left": witness.left.to_string(), "right": witness.right.to_string() })
}

pub(crate) fn value(value: &Result<Degree, String>) -> Value {
    match value {
        Ok(degree) => json!({ "value": degree.to_string() }),
        Err(reason) => json!({ "value": null, "reason": reason }),
    }
}

fn problem(problem: &Problem) -> Value {
    match problem {
        Problem::InSource(source, error) => diagnostic(source, error),
        Problem::Outside {
            file,
            code,
            message,
        } => {
            json!({ "file": file, "line": 1, "column": 1, "severity": "error", "code": code, "message": message })
        }
    }
}

fn diagnostic(source: &Source, diagnostic: &Diagnostic) -> Value {
    let severity = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information => "information",
        Severity::Hint => "hint",
    };
    let mut entry = place(&source.name, &source.text, &diagnostic.range);
    entry["severity"] = severity.into();
    entry["code"] = diagnostic.code.into();
    entry["message"] = diagnostic.full_message().into();
    let related = diagnostic.related.iter().filter_map(|related| {
        let text = source.analysis.text_of(&related.path)?;
        let mut entry = place(&source.name_of(&related.path), &text, &related.range);
        entry["message"] = related.message.as_str().into();
        Some(entry)
    });
    if !diagnostic.related.is_empty() {
        entry["related"] = related.collect();
    }
    entry
}

fn place(file: &str, text: &Rope, range: &std::ops::Range<usize>) -> Value {
    let (line, column) = Source::line_and_column(text, range.start);
    let (end_line, end_column) = Source::line_and_column(text, range.end);
    json!({ "file": file, "line": line, "column": column, "end_line": end_line, "end_column": end_column })
}

fn assertion(source: &Source, assertion: &AssertionReport) -> Value {
    let mut entry = json!({
        "file": source.name,
        "line": source.line(assertion.range.start),
        "algebra": assertion.algebra.name(),
        "status": assertion.status.name(),
    });
    if let Some(found) = &assertion.witness {
        entry["witness"] = witness(found);
    }
    if let Some(value) = assertion.value {
        entry["value"] = value.to_string().into();
    }
    if let Some(reason) = &assertion.reason {
        entry["reason"] = reason.as_str().into();
    }
    entry
}

fn evaluation(source: &Source, evaluation: &EvaluationReport) -> Value {
    let mut entry = json!({ "file": source.name, "line": source.line(evaluation.range.start) });
    if let (Value::Object(entry), Value::Object(value)) = (&mut entry, value(&evaluation.value)) {
        entry.extend(value);
    }
    entry
}
