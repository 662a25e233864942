//! What a symbolic formula looks like, and how large it is.

use std::sync::Arc;

use fpcl_lang::{Join, Level, Symbolic};

pub(super) fn has_binders(formula: &Symbolic) -> bool {
    matches!(formula, Symbolic::Big(..) | Symbolic::Aggregate(..))
}

/// How many of its subformulas, itself included, are of a kind.
pub(super) fn count(formula: &Symbolic, is_counted: fn(&Symbolic) -> bool) -> usize {
    let below = formula.operands().iter().map(|it| count(it, is_counted));
    below.sum::<usize>() + usize::from(is_counted(formula))
}

pub(super) fn binder_lists(formula: &Symbolic) -> usize {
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

/// Whether it is an `or` of `+` of `|` of `&` of atoms and their complements. A term may have a `~`.
pub fn has_normal_shape(formula: &Symbolic) -> bool {
    fn from(joins: &[Join], formula: &Symbolic) -> bool {
        match (joins, formula) {
            ([join, inner @ ..], Symbolic::Chain(it, operands)) if it == join => {
                operands.iter().all(|operand| from(inner, operand))
            }
            ([Join::Coalesce, ..], Symbolic::Closure(term)) => from(joins, term),
            ([_, inner @ ..], _) => from(inner, formula),
            ([], _) => is_literal(formula),
        }
    }
    from(&[Join::Or, Join::Coalesce, Join::Any, Join::And], formula)
}

fn is_literal(formula: &Symbolic) -> bool {
    match formula {
        Symbolic::Complement(operand) => {
            matches!(**operand, Symbolic::Name(..) | Symbolic::Big(..))
        }
        Symbolic::Chain(..) => false,
        _ => formula.level() == Level::Interaction,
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
