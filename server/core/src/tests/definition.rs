//! The paper's semantics, as plainly as it can be written: every cover is tried.

use crate::{Degree, Formula, Interaction, Op};

pub(crate) fn join(a: Degree, b: Degree) -> Degree {
    match a.partial_cmp(&b) {
        None => Degree::ONE,
        Some(order) if order.is_ge() => a,
        Some(_) => b,
    }
}

pub(crate) fn meet(a: Degree, b: Degree) -> Degree {
    join(a.complement(), b.complement()).complement()
}

pub(crate) fn on_interaction(formula: &Formula, interaction: &Interaction) -> Degree {
    let operands = formula.operands().iter();
    let mut values = operands.map(|operand| on_interaction(operand, interaction));
    match formula.op() {
        Op::True => Degree::ONE,
        Op::False => Degree::ZERO,
        Op::Port(port) => interaction.degree(port),
        Op::Complement => values.next().unwrap().complement(),
        Op::Any => values.fold(Degree::ZERO, join),
        Op::And => values.fold(Degree::ONE, meet),
        op => panic!("{op:?} in an interaction formula"),
    }
}

pub(crate) fn value(formula: &Formula, interactions: &[Interaction]) -> Degree {
    *on_subsets(formula, interactions).last().unwrap()
}

/// The value on each subset of the interactions, by bit mask. Entry 0 means nothing.
pub(crate) fn on_subsets(formula: &Formula, interactions: &[Interaction]) -> Vec<Degree> {
    let masks = 0..1usize << interactions.len();
    if formula.is_interaction() {
        let each: Vec<_> = interactions
            .iter()
            .map(|i| on_interaction(formula, i))
            .collect();
        let members = |mask: usize| (0..each.len()).filter(move |i| mask >> i & 1 == 1);
        let value = |mask| members(mask).map(|i| each[i]).fold(Degree::ONE, meet);
        return masks.map(value).collect();
    }
    let coalesce = |a: Vec<Degree>, b: Vec<Degree>| {
        let mut values = vec![Degree::ZERO; a.len()];
        for left in 1..a.len() {
            for right in 1..b.len() {
                values[left | right] = join(values[left | right], meet(a[left], b[right]));
            }
        }
        values
    };
    let pointwise = |op: fn(Degree, Degree) -> Degree| {
        move |a: Vec<Degree>, b: Vec<Degree>| a.into_iter().zip(b).map(|(a, b)| op(a, b)).collect()
    };
    let mut operands = formula
        .operands()
        .iter()
        .map(|o| on_subsets(o, interactions));
    let first = operands.next().unwrap();
    match formula.op() {
        Op::Not => first.into_iter().map(Degree::complement).collect(),
        Op::Closure => coalesce(first, vec![Degree::ONE; masks.len()]),
        Op::Coalesce => operands.fold(first, coalesce),
        Op::Or => operands.fold(first, pointwise(join)),
        _ => operands.fold(first, pointwise(meet)),
    }
}
