//! The JSON that several commands share. Other programs depend on these keys.

use fpcl_ide::{
    AssertionReport, Bound, Counterexample, Degree, Diagnostic, Explanation, Fact, Grid,
    LimitingPort, NeededOperands, Severity, Violation,
};
use serde_json::{Value, json};

use super::report::Checked;
use crate::failure::{Failure, Notice};
use crate::source::Source;

pub(crate) fn report(files: &[Checked], failures: &[Failure]) -> Value {
    let errors = failures.iter().flat_map(|it| it.render(diagnostic, notice));
    let mut diagnostics: Vec<_> = errors.collect();
    let (mut assertions, mut evaluations) = (Vec::new(), Vec::new());
    for file in files {
        let Checked { source, report, .. } = file;
        diagnostics.extend(report.diagnostics.iter().map(|it| diagnostic(source, it)));
        let each = report.assertions.iter().zip(&file.needs);
        assertions.extend(each.map(|(it, needs)| assertion(source, it, needs.as_ref())));
        for (evaluation, why) in report.evaluations.iter().zip(&file.explanations) {
            let place = json!({ "file": source.name, "line": source.line(evaluation.range.start) });
            evaluations.push(with_value(place, &evaluation.value, why.as_ref()));
        }
    }
    json!({ "diagnostics": diagnostics, "assertions": assertions, "evaluations": evaluations })
}

pub(crate) fn configuration(grid: &Grid) -> Value {
    let entry = |&(port, degree): &(&str, Degree)| (port.to_owned(), degree.to_string());
    let interaction = |entries: &Vec<_>| Value::from_iter(entries.iter().map(entry));
    grid.entries().iter().map(interaction).collect()
}

pub(crate) fn witness(witness: &Counterexample) -> Value {
    let configuration = configuration(&witness.grid);
    let mut entry = json!({ "configuration": configuration, "left": witness.left.to_string(), "right": witness.right.to_string() });
    if let Some(found) = &witness.explanation {
        entry["explanation"] = explanation(found);
    }
    entry
}

fn explanation(explanation: &Explanation) -> Value {
    let limit = |limit: &LimitingPort| {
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

fn violation(violation: &Violation) -> Value {
    let mut entry = json!({
        "kind": violation.kind,
        "part": violation.part,
        "bindings": Value::from_iter(violation.bindings.iter().cloned()),
        "interactions": Vec::from_iter(violation.interactions.iter().map(|index| index + 1)),
        "members": violation.members,
        "path": violation.path,
        "weakest": violation.weakest,
        "text": violation.text, });
    if !violation.sources.is_empty() {
        let sources = violation.sources.iter().map(|it| {
            let [line, column] = it.line_and_column;
            json!({"file": it.name, "line": line, "column": column, "trace": it.trace})
        });
        entry["sources"] = sources.collect();
    }
    entry
}

pub(crate) fn with_value(
    mut entry: Value,
    value: &Result<Degree, String>,
    why: Option<&Explanation>,
) -> Value {
    entry["value"] = value.as_ref().ok().map(Degree::to_string).into();
    if let Err(reason) = value {
        entry["reason"] = reason.as_str().into();
    }
    if let Some(found) = why {
        entry["explanation"] = explanation(found);
    }
    entry
}

fn notice(it: &Notice) -> Value {
    json!({ "file": it.file, "line": 1, "column": 1, "severity": "error", "code": it.code.as_str(), "message": it.message })
}

fn diagnostic(source: &Source, diagnostic: &Diagnostic) -> Value {
    let severity = match diagnostic.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information => "information",
        Severity::Hint => "hint",
    };
    let mut entry = place(source, &diagnostic.range);
    entry["severity"] = severity.into();
    entry["code"] = diagnostic.code.as_str().into();
    entry["message"] = diagnostic.full_message().into();
    let related = diagnostic.related.iter().filter_map(|related| {
        let mut entry = place(&source.file(&related.path)?, &related.range);
        entry["message"] = related.message.as_str().into();
        Some(entry)
    });
    if !diagnostic.related.is_empty() {
        entry["related"] = related.collect();
    }
    entry
}

fn place(source: &Source, range: &std::ops::Range<usize>) -> Value {
    let (line, column) = source.line_and_column(range.start);
    let (end_line, end_column) = source.line_and_column(range.end);
    json!({ "file": source.name, "line": line, "column": column, "end_line": end_line, "end_column": end_column })
}

fn assertion(
    source: &Source,
    assertion: &AssertionReport,
    needs: Option<&NeededOperands>,
) -> Value {
    let mut entry = json!({
        "file": source.name,
        "line": source.line(assertion.range.start),
        "algebra": assertion.algebra.name(),
        "status": assertion.status.name(),
    });
    if let Some(step) = assertion.step {
        entry["step"] = step.into();
    }
    if let Some(found) = &assertion.witness {
        entry["witness"] = witness(found);
    }
    if let Some(value) = assertion.value {
        entry["value"] = value.to_string().into();
    }
    if let Some(found) = &assertion.explanation {
        entry["explanation"] = explanation(found);
    }
    if let Some(rule) = &assertion.rule {
        entry["rule"] = rule.as_str().into();
    }
    if let Some(found) = &assertion.violations {
        entry["violations"] = found.iter().map(violation).collect();
    }
    for (key, found) in [("conflict", assertion.conflict.as_ref()), ("needs", needs)] {
        if let Some(found) = found {
            entry[key] = found.operands.clone().into();
            entry["least"] = (found.is_least && entry["least"] != false).into();
        }
    }
    if let Some(size) = &assertion.sizes {
        entry["sizes"] = size.iter().collect();
    }
    if assertion.all_sizes {
        entry["all_sizes"] = true.into();
    }
    if let Some(reason) = &assertion.reason {
        entry["reason"] = reason.as_str().into();
    }
    entry
}
