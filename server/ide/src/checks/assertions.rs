//! What to say about an assertion or a value: its diagnostic, its quick fixes and its details.

use fpcl_core::{Algebra, Degree, Witness};
use fpcl_lang::{Claim, Comparison, Fix, Severity, Statement};

use super::{ClaimState, Status, Verdicts};
use crate::base::{FileContext, algebras, edit};
use crate::present::{Counterexample, Diagnostic, Explanation, Page, phrase, quoted_names};

pub fn diagnostic(file: &FileContext, state: &ClaimState) -> Option<Diagnostic> {
    let range = state.range.clone();
    if state.answer.get()?.is_err() {
        let message = summary(state)?;
        return Some(Diagnostic::new(
            range,
            Severity::Information,
            "undecided",
            message,
        ));
    }
    if state.status() != Status::Fails {
        return None;
    }
    let statement = state.statement(file)?;
    let mut failure = Diagnostic::new(range, Severity::Error, "assertion-failed", summary(state)?);
    if let Some(witness) = state.witness() {
        failure.witness = Some(Counterexample::of(file, witness));
        failure
            .fixes
            .push(insert_counterexample(file, statement, witness));
    }
    if let Some(explanation) = state.failure() {
        failure.notes.clone_from(&explanation.lines);
    }
    if let Some(verdicts) = state.verdicts.get() {
        failure.notes.extend(elsewhere(verdicts));
        failure
            .fixes
            .extend(name_algebras(file, statement, verdicts));
    }
    if let Some(Claim::Value {
        comparison: Comparison::Equal,
        ..
    }) = state.claim
    {
        failure.fixes.extend(
            state
                .value()
                .and_then(|value| expect(file, statement, value)),
        );
    }
    Some(failure)
}

/// The result in a sentence, with the counterexample if any algebra has one.
pub fn details(
    file: &FileContext,
    state: &ClaimState,
    explanation: Option<&Explanation>,
) -> Option<Page> {
    let mut page = Page::default();
    page.sentence(&summary(state)?);
    if let Some((algebra, witness)) = state.shown_witness() {
        let example = Counterexample::of(file, witness);
        page.heading(&format!("Counterexample ({})", algebra.title()));
        page.table(example.table);
        let (left, right) = (example.left, example.right);
        page.sentence(&format!(
            "there the left side is {left} and the right side is {right}"
        ));
    }
    if let Some(explanation) = explanation {
        page.list(&explanation.lines);
    }
    if let Some(verdicts) = state
        .verdicts
        .get()
        .filter(|_| state.status() == Status::Fails)
    {
        elsewhere(verdicts)
            .iter()
            .for_each(|note| page.sentence(note));
    }
    Some(page)
}

fn summary(state: &ClaimState) -> Option<String> {
    let claim = state.claim.as_ref()?;
    if state.answer.get()?.is_err() {
        let reason = state.reason()?;
        return Some(match claim {
            Claim::Relation { logic, .. } => {
                format!(
                    "this assertion is undecided in {}: {reason}",
                    phrase(logic.algebra)
                )
            }
            _ => format!("this value is undecided: {reason}"),
        });
    }
    let holds = state.status() == Status::Holds;
    Some(match claim {
        Claim::Relation {
            comparison, logic, ..
        } => {
            let fact = match (comparison, holds) {
                (Comparison::Equal, true) | (Comparison::NotEqual, false) => {
                    "the two sides are equivalent"
                }
                (Comparison::Equal, false) | (Comparison::NotEqual, true) => {
                    "the two sides are not equivalent"
                }
                (Comparison::LessEqual | Comparison::Less, true) => {
                    "the left side is always at most the right"
                }
                (Comparison::LessEqual | Comparison::Less, false) => {
                    "the left side is not always at most the right"
                }
                (_, true) => "the left side is always at least the right",
                (_, false) => "the left side is not always at least the right",
            };
            format!("{fact} in {}", phrase(logic.algebra))
        }
        Claim::Value {
            comparison, degree, ..
        } if !holds => {
            let expected = match comparison {
                Comparison::Equal => "",
                Comparison::NotEqual => "other than ",
                Comparison::LessEqual => "at most ",
                Comparison::GreaterEqual => "at least ",
                Comparison::Less => "less than ",
                Comparison::Greater => "more than ",
            };
            format!(
                "the value is {}, but it should be {expected}{degree}",
                state.value()?
            )
        }
        _ => format!("the value is {}", state.value()?),
    })
}

fn with_status(verdicts: &Verdicts, status: Status) -> Vec<Algebra> {
    let all = Algebra::ALL.into_iter();
    all.filter(|&algebra| verdicts.status(algebra) == status)
        .collect()
}

/// Where a failed assertion does hold.
fn elsewhere(verdicts: &Verdicts) -> Vec<String> {
    let holding = with_status(verdicts, Status::Holds);
    let unknown = with_status(verdicts, Status::Unknown);
    let mut notes = Vec::new();
    if !holding.is_empty() {
        notes.push(format!("the assertion holds in {}", quoted_names(&holding)));
    }
    if !unknown.is_empty() {
        notes.push(format!(
            "the assertion is undecided in {}",
            quoted_names(&unknown)
        ));
    }
    if notes.is_empty() {
        notes.push("the assertion holds in no algebra".to_owned());
    }
    notes
}

fn insert_counterexample(file: &FileContext, statement: Statement<'_>, witness: &Witness) -> Fix {
    let program = &file.program;
    let mut name = "counterexample".to_owned();
    let mut number = 1;
    while program.is_declared(&name) {
        number += 1;
        name = format!("counterexample{number}");
    }
    let literal = file.printer().configuration(&witness.configuration);
    let config = format!("config {name} = {literal}");
    Fix {
        title: "Insert the counterexample as a `config`".to_owned(),
        edits: vec![edit::insert_statement_after(file, statement, &config)],
    }
}

/// A fix for each class in which the assertion holds, and for each single algebra that does
/// better than its class.
fn name_algebras(file: &FileContext, statement: Statement<'_>, verdicts: &Verdicts) -> Vec<Fix> {
    let holding = algebras::shown(&with_status(verdicts, Status::Holds), None);
    let worth_naming =
        |algebra: &&Algebra| **algebra == algebra.class() || !holding.contains(&algebra.class());
    let fix = |algebra: &Algebra| {
        let end = statement.range().end;
        let edit = match statement.algebra_range() {
            Some(range) => edit::replace(file, range, algebra.name()),
            None => edit::replace(file, end..end, &format!(" in {algebra}")),
        };
        Fix {
            title: format!("Assert it in `{algebra}`, where it holds"),
            edits: vec![edit],
        }
    };
    holding.iter().filter(worth_naming).map(fix).collect()
}

fn expect(file: &FileContext, statement: Statement<'_>, value: Degree) -> Option<Fix> {
    let (range, text) = (statement.degree_range()?, value.to_string());
    Some(Fix {
        title: format!("Expect {value}"),
        edits: vec![edit::replace(file, range, &text)],
    })
}
