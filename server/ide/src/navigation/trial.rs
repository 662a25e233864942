//! Compares the verdicts of a file before and after an edit, within a fixed number of steps.

use fpcl_core::{Algebra, Cancel};
use fpcl_lang::{Claim, Next, Resized};

use crate::analysis::Analysis;
use crate::base::FileContext;
use crate::checks::{ClaimState, Status};
use crate::engine::{Effort, Solver, budgets};

/// An assertion whose question an edit changes, with its status before and after.
pub(super) struct Statuses {
    /// Where the assertion starts before the edit.
    pub start: usize,
    pub before: Status,
    pub after: Status,
}

/// Decides the assertions that an edit may affect, one by one as the iterator is read. An assertion that
/// had an error is left out, since it had no verdict to lose.
pub(super) fn statuses<'a>(
    before: &'a Analysis,
    after: &'a Analysis,
    cancel: &'a Cancel,
) -> impl Iterator<Item = Statuses> + 'a {
    let is_affected = |(old, new): &(&ClaimState, &ClaimState)| {
        let is_changed = |it| {
            new.claim
                .as_ref()
                .is_none_or(|new| !is_same_question(it, new))
        };
        old.is_assertion && (old.sizes.is_some() || old.claim.as_ref().is_some_and(is_changed))
    };
    let pairs = before.0.claims.iter().zip(&after.0.claims);
    (pairs.filter(is_affected).enumerate()).map(move |(count, (old, new))| {
        let status = |analysis: &Analysis, claim| match count < budgets::TRIAL_ASSERTIONS {
            true => status(analysis.file(), claim, cancel),
            false => Status::Unknown,
        };
        Statuses {
            start: old.range.start,
            before: status(before, old),
            after: status(after, new),
        }
    })
}

/// Whether two claims must get one verdict. The number of ports matters only in the finite algebras.
fn is_same_question(old: &Claim, new: &Claim) -> bool {
    let mut new = new.clone();
    match (old, &mut new) {
        (Claim::Relation { logic: old, .. }, Claim::Relation { logic, .. })
            if !matches!(old.algebra, Algebra::Two | Algebra::Three | Algebra::Four) =>
        {
            logic.ports = old.ports;
        }
        (Claim::Value { rule: old, .. }, Claim::Value { rule, .. })
            if old.formula.is_some() && old.formula == rule.formula =>
        {
            *rule = old.clone();
        }
        _ => {}
    }
    *old == new
}

/// An assertion's status, as far as the steps of a trial reach.
fn status(file: &FileContext, claim: &ClaimState, cancel: &Cancel) -> Status {
    if claim.sizes.is_some() {
        return status_over_sizes(file, claim, cancel).unwrap_or(Status::Unknown);
    }
    // The trial works on a state of its own, since the file's must not record that a few steps fell short.
    let solver = Solver::new(file, Effort::Full, cancel).with_steps(budgets::TRIAL);
    let state = claim
        .in_program(file)
        .filter(|it| it.attempt_answer(&solver));
    state.map_or(Status::Unknown, |it| it.status())
}

/// The background check of sizes stops by the clock. This one counts them instead, so that the same
/// actions are offered on every machine.
fn status_over_sizes(file: &FileContext, claim: &ClaimState, cancel: &Cancel) -> Option<Status> {
    let assertion = claim.statement(file)?;
    let (mut cursor, mut sizes_left) = (assertion.sizes()?, budgets::TRIAL_SIZES);
    for _ in 0..budgets::TRIAL_BINDINGS {
        let size = match cursor.step(assertion, cancel).ok()? {
            Next::Size(size) => size,
            Next::Later => continue,
            Next::End => return Some(Status::Holds),
            Next::Error(_) => return None,
        };
        sizes_left = sizes_left.checked_sub(1)?;
        let Resized::Program(program) = assertion.at_size(&size, true, cancel).ok()? else {
            return None;
        };
        let resized = file.with_program(*program);
        match status(&resized, &claim.in_program(&resized)?, cancel) {
            Status::Holds => {}
            other => return Some(other),
        }
    }
    None
}
