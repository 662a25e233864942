//! The warnings that `lang` finds by following a rule through its definitions.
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
    let steps = match solver.has_deadline() {
        true => budgets::RULE_WARNINGS_QUICK,
        false => budgets::RULE_WARNINGS,
    };
    let found = solver
        .file
        .program
        .rule_warnings(|_| true, steps, solver.cancel);
    pass.warned_rules.extend(found.causes);
    if found.is_cut_short && solver.has_deadline() {
        solver.leave_open();
    }
    Diagnostic::all(found.warnings)
}

/// Looks again at the statements that had a warning in the last pass, so that it does not flicker.
pub(super) fn recall(file: &FileContext, earlier: &EarlierLints) -> Vec<Diagnostic> {
    let (texts, steps) = (earlier.warned_rules(), budgets::RULE_WARNINGS_QUICK);
    if texts.is_empty() {
        return Vec::new();
    }
    let found = (file.program).rule_warnings(|it| texts.contains(it), steps, &Cancel::new());
    Diagnostic::all(found.warnings)
}
