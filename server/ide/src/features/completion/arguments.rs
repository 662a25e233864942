//! The names that can be given to a formula parameter.

use fpcl_lang::{Expected, NameKind, Site};

use super::{Completion, CompletionKind, declared_elsewhere, name};
use crate::base::FileContext;

/// Returns `None` unless the cursor is at the argument of a formula parameter.
pub(super) fn complete(file: &FileContext, site: &Site) -> Option<Vec<Completion>> {
    let is_local = |name: &str| site.locals.iter().any(|it| it.1 == name);
    let (callee, active) = site.call.filter(|_| site.expected == Expected::Index)?;
    if site.formula_parameters.iter().any(|it| it.0 == callee) {
        return None;
    }
    let callee = file.program.declaration(callee)?.statement;
    let (.., arity) = callee.formula_parameters().find(|it| it.0 == active)?;
    let own = site
        .formula_parameters
        .iter()
        .filter(|it| it.1.len() == arity);
    let own = own.map(|it| Completion::new(it.0, CompletionKind::Name(NameKind::FormulaParameter)));
    let mut targets = declared_elsewhere(file, site, &[NameKind::Port, NameKind::Let]);
    targets.retain(|it| {
        it.parameters().len() == arity
            && it.statement.formula_parameters().next().is_none()
            && !is_local(it.name())
    });
    Some(own.chain(targets.iter().map(|it| name(it, true))).collect())
}
