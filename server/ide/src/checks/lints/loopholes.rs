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

use crate::base::FileContext;
use crate::engine::{Solver, budgets};
use crate::present::Diagnostic;

pub(super) fn check(solver: &Solver) -> Vec<Diagnostic> {
    let steps = match solver.is_hurried() {
        true => budgets::LOOPHOLES_AT_A_GLANCE,
        false => budgets::LOOPHOLES,
    };
    let found = solver.file.program.loopholes(steps, solver.cancel);
    if !found.is_complete && solver.is_hurried() {
        solver.leave_open();
    }
    Diagnostic::all(found.warnings)
}

pub(super) fn at_a_glance(file: &FileContext) -> Vec<Diagnostic> {
    let found = (file.program).loopholes(budgets::LOOPHOLES_AT_A_GLANCE, &Cancel::new());
    Diagnostic::all(found.warnings)
}
