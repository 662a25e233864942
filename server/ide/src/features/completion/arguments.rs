//! The names that can be given to a formula parameter.

use fpcl_lang::{Expected, NameKind, Site, Target};

use super::{Completion, CompletionKind, declared_elsewhere, name, qualifiers};
use crate::base::FileContext;

/// Returns `None` unless the cursor is at the argument of a formula parameter.
pub(super) fn complete(file: &FileContext, site: &Site) -> Option<Vec<Completion>> {
    let is_local = |name: &str| site.locals.iter().any(|it| it.1 == name);
    let arity = wanted_arity(file, site)?;
    let own = site
        .formula_parameters
        .iter()
        .filter(|it| it.1.len() == arity);
    let own = own.map(|it| Completion::new(it.0, CompletionKind::Name(NameKind::FormulaParameter)));
    let targets = declared_elsewhere(file, site, |it| fits(it, arity) && !is_local(it.name()));
    let all = own.chain(targets.iter().map(|it| name(it, true)));
    Some(all.chain(qualifiers(file, |it| fits(it, arity))).collect())
}

/// If the cursor is at the argument of a formula parameter, the number of arguments that this takes.
pub(super) fn wanted_arity(file: &FileContext, site: &Site) -> Option<usize> {
    let (callee, active) = site.call.filter(|_| site.expected == Expected::Index)?;
    if site.formula_parameters.iter().any(|it| it.0 == callee) {
        return None;
    }
    let callee = file.program.declaration(callee)?.statement;
    Some(callee.formula_parameters().find(|it| it.0 == active)?.2)
}

pub(super) fn fits(target: &Target, arity: usize) -> bool {
    matches!(target.kind, NameKind::Port | NameKind::Let)
        && target.parameters().len() == arity
        && target.statement.formula_parameters().next().is_none()
}
