//! Moves negations and closures inwards, by laws that hold in every algebra and repeat no atom.

use std::sync::Arc;

use fpcl_lang::{Join, Level, Symbolic};

use super::shape::size;

pub(super) fn negations_moved_in(formula: &Symbolic) -> Symbolic {
    moved_in(&formula.map(negations_moved_in))
}

/// Moves a negation or a closure inwards only where that does not make the formula larger.
pub(super) fn negations_tidied(formula: &Symbolic) -> Symbolic {
    let formula = formula.map(negations_tidied);
    let moved = moved_in(&formula);
    if moved == formula || size(&moved) <= size(&formula) {
        moved
    } else {
        formula
    }
}

/// Moves the outermost operator.
fn moved_in(formula: &Symbolic) -> Symbolic {
    match formula {
        Symbolic::Complement(operand) => complement(operand),
        Symbolic::Not(operand) => negation(operand),
        Symbolic::Closure(operand) => closure(operand),
        _ => formula.clone(),
    }
}

/// `!` of an interaction formula.
pub(super) fn complement(formula: &Symbolic) -> Symbolic {
    match formula {
        Symbolic::Constant(value) => Symbolic::Constant(!value),
        Symbolic::Complement(operand) => (**operand).clone(),
        _ => dual(formula, Join::Any, complement)
            .unwrap_or_else(|| Symbolic::Complement(Arc::new(formula.clone()))),
    }
}

fn negation(formula: &Symbolic) -> Symbolic {
    match formula {
        _ if formula.level() == Level::Interaction => complement(formula).closure(),
        Symbolic::Closure(operand) if operand.level() == Level::Interaction => complement(operand),
        Symbolic::Not(operand) => (**operand).clone(),
        _ => dual(formula, Join::Or, negation)
            .unwrap_or_else(|| Symbolic::Not(Arc::new(formula.clone()))),
    }
}

/// De Morgan's laws, for a conjunction or for this disjunction.
fn dual(formula: &Symbolic, or: Join, negate: fn(&Symbolic) -> Symbolic) -> Option<Symbolic> {
    let other = |join: Join| match join {
        Join::And => Some(or),
        _ => (join == or).then_some(Join::And),
    };
    match formula {
        Symbolic::Chain(join, operands) => {
            Some(Symbolic::chain(other(*join)?, operands.iter().map(negate)))
        }
        Symbolic::Big(join, binders, body) => {
            Some(Symbolic::big(other(*join)?, binders, negate(body)))
        }
        _ => None,
    }
}

fn closure(formula: &Symbolic) -> Symbolic {
    match formula {
        Symbolic::Chain(Join::Or, _) | Symbolic::Big(Join::Or, ..) => formula.map(closure),
        _ => formula.clone().closure(),
    }
}
