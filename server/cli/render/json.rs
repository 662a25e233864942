//! The JSON that several commands share. Other programs depend on these keys.

use fpcl_ide::{
    AssertionReport, Bound, Cancel, Counterexample, Degree, Diagnostic, EvaluationReport,
    Explanation, Fact, Limit, Report, Rope, Severity,
};
use serde_json::{Map, Value, json};

use crate::failure::Problem;
use crate::input::source::Source;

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
    let mut entry = json!({ "configuration": configuration, "left": witness.left.to_string(), "right": witness.right.to_string() });
    if let Some(found) = &witness.explanation {
        entry["explanation"] = explanation(found);
    }
    entry
}

fn explanation(explanation: &Explanation) -> Value {
    let limit = |limit: &Limit| {
        json!({
            "interaction": limit.interaction + 1,
            "label": limit.label,
            "port": limit.port_name,
            "degree": limit.degree.to_string(),
            "complemented": limit.complemented,
            "role": limit.role,
        })
    };
    let fact = |fact: &Fact| {
        let (bound, degree) = match fact.bound {
            Bound::AtLeast(degree) => ("at_least", degree),
            Bound::AtMost(degree) => ("at_most", degree),
        };
        json!({
            "kind": fact.kind,
            "part": fact.part,
            "within": fact.within,
            "interactions": Vec::from_iter(fact.interactions.iter().map(|index| index + 1)),
            "count": fact.count,
            bound: degree.to_string(),
            "text": fact.text,
        })
    };
    let mut entry = json!({
        "lines": explanation.lines,
        "limit": explanation.limit.as_ref().map(limit),
        "facts": Vec::from_iter(explanation.facts.iter().map(fact)),
        "complete": explanation.is_complete,
    });
    if let Some(side) = explanation.side {
        entry["side"] = side.into();
    }
    entry
}

pub(crate) fn value(
    value: &Result<Degree, String>,
    explain: impl FnOnce(Degree) -> Option<Explanation>,
) -> Value {
    match value {
        Ok(degree) => {
            let mut entry = json!({ "value": degree.to_string() });
            if let Some(found) = explain(*degree) {
                entry["explanation"] = explanation(&found);
            }
            entry
        }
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
    if let Some(found) = &assertion.explanation {
        entry["explanation"] = explanation(found);
    }
    if let Some(reason) = &assertion.reason {
        entry["reason"] = reason.as_str().into();
    }
    entry
}

fn evaluation(source: &Source, evaluation: &EvaluationReport) -> Value {
    let mut entry = json!({ "file": source.name, "line": source.line(evaluation.range.start) });
    let explain = |_| (source.analysis).explanation_at(evaluation.range.start, &Cancel::new());
    let value = value(&evaluation.value, explain);
    if let (Value::Object(entry), Value::Object(value)) = (&mut entry, value) {
        entry.extend(value);
    }
    entry
}
