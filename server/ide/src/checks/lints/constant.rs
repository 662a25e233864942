//! A definition that is always false or always true.
//!
//! ```text
//! let a = p and not true
//! ```
//! becomes
//! ```text
//! let a = false
//! ```

use fpcl_core::Formula;
use fpcl_lang::{Code, Severity, Symbolic};

use super::Definition;
use crate::base::edit;
use crate::engine::{Allowance, Holds, may_be_equivalent};
use crate::present::{Diagnostic, phrase};

/// If `for_conflict` is given, it pays for asking whether the formula is always false, which is the
/// search for a conflict. Asking whether it is always true is not worth those steps.
pub(super) fn check<'a>(
    definition: &Definition<'_>,
    allowance: &mut Allowance<'a>,
    mut for_conflict: Option<&mut Allowance<'a>>,
) -> Option<Diagnostic> {
    let &Definition { body, logic, .. } = definition;
    let (statement, formula) = (definition.statement, definition.formula);
    let value = [false, true].into_iter().find(|&value| {
        let constant = Formula::constant(value);
        let allowance = for_conflict.take().unwrap_or(allowance);
        may_be_equivalent(formula, &constant, logic)
            && allowance.ask(formula, Holds(formula.clone(), constant, logic)) == Ok(true)
    })?;
    let code = if value {
        Code::AlwaysTrue
    } else {
        Code::AlwaysFalse
    };
    let caveat = definition.caveat(body, Some(Symbolic::Constant(value)), allowance.solver);
    let (name, algebra) = (statement.name()?, phrase(logic.algebra));
    let message = format!("`{name}` is always {value} in {algebra}{caveat}");
    let mut lint = Diagnostic::new(statement.name_range()?, Severity::Warning, code, message);
    let label = format!("Replace the formula with `{value}`");
    let fix = edit::fix(definition.file, label, body.range(), &value.to_string());
    lint.fixes.push(fix.with_caveat(caveat));
    Some(lint)
}
