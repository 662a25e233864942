//! A rule that cannot fail.
//!
//! ```text
//! assert not (out[web] & inn[db]) at seen
//! ```
//! becomes
//! ```text
//! assert not ~(out[web] & inn[db]) at seen
//! ```

use fpcl_core::Cancel;

use super::earlier::{EarlierLints, Pass};
use crate::base::FileContext;
use crate::engine::{Solver, budgets};
use crate::present::Diagnostic;

pub(super) fn check(solver: &Solver, pass: &mut Pass) -> Vec<Diagnostic> {
    let steps = match solver.is_hurried() {
        true => budgets::LOOPHOLES_AT_A_GLANCE,
        false => budgets::LOOPHOLES,
    };
    let found = solver
        .file
        .program
        .loopholes(|_| true, steps, solver.cancel);
    pass.with_loopholes.extend(found.causes);
    if !found.is_complete && solver.is_hurried() {
        solver.leave_open();
    }
    Diagnostic::all(found.warnings)
}

/// Looks again at the statements that had a warning in the last pass, so that it does not flicker.
pub(super) fn recall(file: &FileContext, earlier: &EarlierLints) -> Vec<Diagnostic> {
    let (texts, steps) = (earlier.with_loopholes(), budgets::LOOPHOLES_AT_A_GLANCE);
    if texts.is_empty() {
        return Vec::new();
    }
    let found = (file.program).loopholes(|it| texts.contains(it), steps, &Cancel::new());
    Diagnostic::all(found.warnings)
}
