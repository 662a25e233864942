//! An assertion as an SMT-LIB script, for a second opinion on its verdict.

use std::ops::Range;

use fpcl_core::Undecided;
use fpcl_lang::{Claim, Next, Script, Statement, StatementKind, Style};
use itertools::Itertools;

use crate::checks::{CheckedFile, Status};
use crate::engine::{Solver, budgets};

/// Why there is no script.
#[derive(Debug)]
pub enum NoScript {
    NoAssertion,
    /// There is nothing to prove. This says why, as a clause.
    Invalid(&'static str),
    Undecided(Undecided),
}

impl From<Undecided> for NoScript {
    fn from(reason: Undecided) -> Self {
        Self::Undecided(reason)
    }
}

/// The script for the first assertion that overlaps a range. Of a chain it covers the steps that
/// start there, or all if none does.
pub fn script(
    checked: &CheckedFile,
    solver: &Solver,
    range: Range<usize>,
) -> Result<String, NoScript> {
    let is_there = |it: &Statement| {
        it.kind() == StatementKind::Assert
            && it.range().start < range.end
            && range.start < it.range().end
    };
    let assertion =
        (checked.file.program.statements().find(is_there)).ok_or(NoScript::NoAssertion)?;
    let mut steps = Vec::from_iter(
        assertion
            .steps()
            .filter(|it| range.contains(&it.claim_range().start)),
    );
    if steps.is_empty() {
        steps.extend(assertion.steps());
    }
    let obligations: Option<Vec<_>> = steps.iter().map(|it| it.obligations()).collect();
    let script = match (assertion.claim(), obligations) {
        (Some(Claim::Value { .. }), _) => assertion.script_for_value(solver.cancel)?,
        (None, _) if !has_size(assertion, solver) => {
            return Err(NoScript::Invalid(
                "it has an error, or its `for` has no binding",
            ));
        }
        (_, Some(obligations)) => {
            let obligations = Vec::from_iter(obligations.into_iter().flatten().unique());
            assertion.script(&obligations, Style::Seeded, solver.cancel)?
        }
        (_, None) => return for_difference(checked, solver, assertion),
    };
    Ok(match &script.gap {
        None => with_comment("`sat` refutes it.", &script),
        Some(gap) => with_comment(
            &format!("`sat` does not refute it, since {gap} has no exact translation."),
            &script,
        ),
    })
}

/// Anything is true of all sizes if the `for` has none, so `unsat` would mislead.
fn has_size(assertion: Statement<'_>, solver: &Solver) -> bool {
    let Some(mut cursor) = assertion.sizes() else {
        return false;
    };
    let steps = (0..budgets::FIRST_SIZE).map(|_| cursor.step(assertion, solver.cancel));
    let first = steps.into_iter().find(|it| !matches!(it, Ok(Next::Later)));
    matches!(first, Some(Ok(Next::Size(_))))
}

/// A `!=` says that some configuration tells its sides apart. The script checks the one that fpcl has found.
fn for_difference(
    checked: &CheckedFile,
    solver: &Solver,
    assertion: Statement<'_>,
) -> Result<String, NoScript> {
    let state = checked.claim_of(assertion).filter(|it| it.sizes.is_none());
    let state = state.ok_or(NoScript::Invalid(
        "a `!=` with `for` has another example at each size",
    ))?;
    state.attempt_answer(solver);
    match (state.witness(), state.answer.get()) {
        (Some(witness), _) if state.status() == Status::Holds => Ok(with_comment(
            "`sat` does not refute it, since the script only checks the example that fpcl has found.",
            &assertion.script_for_witness(witness, solver.cancel)?,
        )),
        (_, Some(Err(reason))) => Err((*reason).into()),
        _ => Err(NoScript::Invalid(
            "it fails, so there is no example to check; the script for `==` confirms that",
        )),
    }
}

fn with_comment(on_sat: &str, script: &Script) -> String {
    format!(
        "; `unsat` proves the assertion. {on_sat}\n{}",
        script.commands
    )
}
