//! What a symbolic formula looks like, and how large it is.

use std::sync::Arc;

use fpcl_lang::{Join, Level, Symbolic};

pub(super) fn has_binders(formula: &Symbolic) -> bool {
    matches!(formula, Symbolic::Big(..) | Symbolic::Aggregate(..))
}

/// How many of its subformulas, itself included, are of a kind.
fn count(formula: &Symbolic, is_counted: fn(&Symbolic) -> bool) -> usize {
    let below = formula.operands().iter().map(|it| count(it, is_counted));
    below.sum::<usize>() + usize::from(is_counted(formula))
}

pub fn binder_lists(formula: &Symbolic) -> usize {
    count(formula, has_binders)
}

/// The number of names and lists of binders in a formula. It falls when a part cancels or is absorbed.
pub(super) fn weight(formula: &Symbolic) -> usize {
    formula.name_count() + binder_lists(formula)
}

/// The number of names, constants, lists of binders and prefix operators in a formula.
pub fn size(formula: &Symbolic) -> usize {
    count(formula, |it| it.operands().len() < 2)
}

/// Whether it uses a definition of a configuration formula by its name.
pub(super) fn names_a_rule(formula: &Symbolic) -> bool {
    count(formula, |it| {
        matches!(it, Symbolic::Name(_, Level::Configuration))
    }) > 0
}

/// Whether every name and big operator in it is an interaction formula.
pub(super) fn has_only_atoms(formula: &Symbolic) -> bool {
    match formula {
        Symbolic::Name(..) | Symbolic::Big(..) | Symbolic::Aggregate(..) => {
            formula.level() == Level::Interaction
        }
        _ => formula.operands().iter().all(has_only_atoms),
    }
}

/// Whether it is an `or` of `+` of `|` of `&` of atoms and their complements. A term may have a `~`, and
/// a big operator may stand for its chain.
pub fn has_normal_shape(formula: &Symbolic) -> bool {
    fn from(joins: &[Join], formula: &Symbolic) -> bool {
        match (joins, formula) {
            ([join, ..], Symbolic::Chain(it, _) | Symbolic::Big(it, ..)) if it == join => {
                formula.operands().iter().all(|it| from(joins, it))
            }
            ([Join::Or, inner @ ..], Symbolic::Closure(term)) => from(inner, term),
            ([_, inner @ ..], _) => from(inner, formula),
            ([], Symbolic::Complement(operand)) => operand.is_atom(),
            ([], _) => formula.is_atom() || matches!(formula, Symbolic::Constant(_)),
        }
    }
    from(&[Join::Or, Join::Coalesce, Join::Any, Join::And], formula)
}

/// The number of monomials in a form without binders.
pub(super) fn monomial_count(form: &Symbolic) -> usize {
    match form {
        Symbolic::Constant(_) => 0,
        Symbolic::Chain(Join::Or | Join::Coalesce | Join::Any, _) | Symbolic::Closure(_) => {
            form.operands().iter().map(monomial_count).sum()
        }
        _ => 1,
    }
}

/// A formula and all below it.
pub fn subformulas(formula: &Symbolic) -> impl Iterator<Item = &Symbolic> {
    let mut pending = vec![formula];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        pending.extend(next.operands().iter().rev());
        Some(next)
    })
}

/// Whether it has an `only`, also in the definitions that it uses.
pub(super) fn has_only(formula: &Symbolic) -> bool {
    names(formula).into_iter().any(Symbolic::is_only)
}

/// Replaces each use of a configuration formula by what it stands for, or by the closure of its link.
pub(super) fn with_rules_opened(formula: &Symbolic) -> Symbolic {
    match (formula.link(), formula.definition()) {
        (Some(link), _) => link.closure(),
        (None, Some(definition)) => with_rules_opened(definition),
        (None, None) => formula.map(with_rules_opened),
    }
}

/// Changes each big operator of a form in which those are atoms.
pub(super) fn with_atoms(
    form: &Symbolic,
    change: &mut impl FnMut(&Symbolic) -> Symbolic,
) -> Symbolic {
    match form {
        Symbolic::Big(..) => change(form),
        _ => form.map(|it| with_atoms(it, change)),
    }
}

/// Rewrites `=>` and `<=>` with `not`, `and` and `or`.
pub(super) fn without_arrows(formula: &Symbolic) -> Symbolic {
    let implication = |mut operands: Vec<Symbolic>| {
        for premise in operands.iter_mut().rev().skip(1) {
            *premise = Symbolic::Not(Arc::new(premise.clone()));
        }
        Symbolic::chain(Join::Or, operands)
    };
    match formula.map(without_arrows) {
        Symbolic::Implies(operands) => implication(operands.to_vec()),
        Symbolic::Iff(sides) => {
            let directions = [sides.to_vec(), sides.iter().rev().cloned().collect()];
            Symbolic::chain(Join::And, directions.map(implication))
        }
        plain => plain,
    }
}

/// Rewrites each `F + true` as `~F`. It only has to rebuild the chains, since their constructor does that.
pub(super) fn with_closures(formula: &Symbolic) -> Symbolic {
    formula.map(with_closures)
}

/// The names in a formula and in the definitions that it uses, as often as they come.
pub(super) fn names(formula: &Symbolic) -> Vec<&Symbolic> {
    let (mut found, mut pending) = (Vec::new(), vec![formula]);
    while let Some(next) = pending.pop() {
        found.extend(Some(next).filter(|it| matches!(it, Symbolic::Name(..))));
        pending.extend(next.operands().iter().chain(next.definition()));
    }
    found
}
