//! What to say about an assertion over sizes. Whatever rests on one size names it.

use fpcl_core::Algebra;
use fpcl_lang::{Code, Severity, Size};
use itertools::Itertools;

use super::{End, OverSizes, Progress, Trial};
use crate::base::FileContext;
use crate::checks::claims::why_undecided;
use crate::checks::{ClaimState, assertions};
use crate::engine::budgets;
use crate::present::{Diagnostic, Explanation, Page, counted, phrase};

pub fn diagnostics(file: &FileContext, owner: &ClaimState, sizes: &OverSizes) -> Vec<Diagnostic> {
    let whole = |severity, code| {
        let message = summary(owner, sizes).unwrap_or_default();
        Diagnostic::new(owner.range.clone(), severity, code, message)
    };
    match sizes.end() {
        None | Some(End::Proved(None)) => Vec::new(),
        Some(End::Holds(trial) | End::Proved(Some(trial)) | End::Fails(trial)) => {
            of_trial(file, trial)
        }
        Some(End::Undecided(..)) => vec![whole(Severity::Information, Code::Undecided)],
        Some(End::Error(error)) => vec![error.clone().into()],
        Some(End::Empty) => {
            let mut error = whole(Severity::Error, Code::EmptySizes);
            let clause = owner.statement(file).and_then(|it| it.size_clause());
            error.range = clause.map_or(error.range, |it| it.range());
            vec![error]
        }
    }
}

fn of_trial(file: &FileContext, trial: &Trial) -> Vec<Diagnostic> {
    let Trial { size, state, .. } = trial;
    let Some(statement) = state.statement(&trial.file) else {
        return Vec::new();
    };
    let mut all = Vec::from_iter(assertions::diagnostic(&trial.file, state));
    all.extend(Diagnostic::all(
        statement.warnings_at_size(budgets::RULE_WARNINGS_QUICK),
    ));
    // A diagnostic that the file has anyway does not depend on the size, and must not be reported twice.
    let known = file.program.diagnostics();
    all.retain(|new| !(known.iter()).any(|it| (it.code, &it.range) == (new.code, &new.range)));
    for found in &mut all {
        found.message = format!("with {size}, {}", found.message);
        // What mends one size need not mend the others.
        found.fixes.clear();
        let is_readable = |literal: String| file.program.configuration(&literal).is_ok();
        if let Some((example, witness)) = found.witness.as_ref().zip(state.witness())
            && is_readable(example.grid.to_literal())
        {
            let mut fix = assertions::insert_counterexample(&trial.file, statement, witness);
            fix.label = format!("Insert the counterexample for {size} as a `config`");
            found.fixes.push(fix);
        }
    }
    all
}

/// The result in a sentence, and then the details of the size that fails.
pub fn details(
    owner: &ClaimState,
    sizes: &OverSizes,
    explanation: Option<&Explanation>,
) -> Option<Page> {
    let mut page = Page::default();
    page.sentence(&summary(owner, sizes)?);
    if let Some(Trial { file, state, .. }) = sizes.failure() {
        page.append(assertions::details(
            file,
            state,
            explanation.or(state.failure()),
            None,
        ));
    }
    Some(page)
}

pub fn summary(owner: &ClaimState, sizes: &OverSizes) -> Option<String> {
    let (algebra, progress) = (phrase(owner.algebra?), sizes.progress());
    let so_far = so_far(&progress).map_or(String::new(), |it| format!("; {it}"));
    Some(match sizes.end() {
        Some(End::Holds(only)) if progress.held == 1 => {
            format!(
                "the assertion holds in {algebra} at its one size, {}",
                only.size
            )
        }
        Some(End::Holds(last)) => format!(
            "the assertion holds in {algebra} at all its {} sizes, up to {}",
            progress.held, last.size
        ),
        Some(End::Proved(_)) => {
            format!("the assertion holds in {algebra} for all sizes, as Z3 has proved")
        }
        Some(End::Fails(trial)) => format!("the assertion fails with {}{so_far}", trial.size),
        Some(End::Undecided(..)) => {
            format!(
                "this assertion is undecided in {algebra}: {}",
                reason(sizes)?
            )
        }
        Some(End::Empty | End::Error(_)) => reason(sizes)?,
        None => format!(
            "the assertion is being checked with {}{so_far}",
            progress.trying?
        ),
    })
}

/// Why there is no verdict, as a clause.
pub fn reason(sizes: &OverSizes) -> Option<String> {
    Some(match sizes.end() {
        Some(End::Holds(_) | End::Proved(_) | End::Fails(_)) => return None,
        Some(End::Undecided(size, reason)) => {
            let size = size
                .as_ref()
                .map_or(String::new(), |it| format!("with {it}, "));
            let cause = match sizes.no_proof.get() {
                Some(no_proof) => format!("there is no proof for all sizes, since {no_proof}"),
                None => size + &why_undecided(*reason),
            };
            [cause]
                .into_iter()
                .chain(so_far(&sizes.progress()))
                .join("; ")
        }
        Some(End::Empty) => "the `for` has no binding, so nothing is asserted".to_owned(),
        Some(End::Error(error)) => error.message.clone(),
        None => "it has not been checked yet".to_owned(),
    })
}

fn so_far(progress: &Progress) -> Option<String> {
    Some(format!(
        "it holds up to {}",
        progress.last_held.as_ref()?.size
    ))
}

/// The inlay hint. It names the algebra, since a bare sign would speak of all that the editor shows.
pub fn label(algebra: Algebra, sizes: &OverSizes) -> Option<String> {
    let progress = sizes.progress();
    let held = (progress.last_held.as_ref()).map(|it| format!("✓ to {}", values(&it.size)));
    Some(match sizes.end() {
        Some(End::Holds(_)) => {
            format!(
                "✓ {} in {}",
                counted(progress.held, "size"),
                algebra.title()
            )
        }
        Some(End::Proved(_)) => "✓ all sizes".to_owned(),
        Some(End::Fails(trial)) => format!("✗ with {}", trial.size),
        Some(End::Undecided(size, _)) => {
            // In an open range, the size at which the time ran out is nothing special.
            let size = size.as_ref().filter(|_| sizes.no_proof.get().is_none());
            let size = size.map(|it| format!(" with {it}"));
            let held = held.map(|it| format!(" ({it})"));
            format!("?{}{}", size.unwrap_or_default(), held.unwrap_or_default())
        }
        Some(End::Empty | End::Error(_)) => return None,
        None => {
            let trying = (progress.trying.as_ref()).map(|it| format!("trying {}", values(it)));
            // The label always ends in "trying …", since the sizes that hold so far would look like a
            // verdict alone.
            let trying = trying.or_else(|| held.is_some().then(|| "trying the next".to_owned()))?;
            held.into_iter().chain([trying]).join(", ")
        }
    })
}

/// The values of a size as text, such as `5` or `(2, 3)`.
fn values(size: &Size) -> String {
    let values = size.iter().map(|it| it.1).join(", ");
    match size.iter().len() {
        1 => values,
        _ => format!("({values})"),
    }
}
