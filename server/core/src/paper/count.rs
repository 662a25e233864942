//! How many terms distribution alone gives.

use rustc_hash::FxHashMap;

use crate::formula::subformulas;
use crate::{Formula, Op};

/// The terms after moving negations in and distributing `+` and `and` over `or`, before any is merged
/// or dropped; `u128::MAX` if there are more. `None` if a `+` or `~` of configuration formulas is
/// negated, or if there is an aggregate, since that count needs the terms themselves.
pub fn multiplied_out(formula: &Formula) -> Option<u128> {
    // For each formula, its own count and that of its negation.
    let mut counts: FxHashMap<&Formula, [Option<u128>; 2]> = FxHashMap::default();
    for next in subformulas(&[formula]) {
        let operands = next.constituents();
        let fold = |side: usize, start, join: fn(u128, u128) -> u128| {
            let mut each = operands.iter().map(|operand| counts[operand][side]);
            each.try_fold(start, |total, count| Some(join(total, count?)))
        };
        let sum = |side| fold(side, 0, u128::saturating_add);
        let product = |side| fold(side, 1, u128::saturating_mul);
        let is_term = operands.iter().all(Formula::is_interaction);
        let count = match next.op() {
            Op::True | Op::False | Op::Port(_) | Op::Complement | Op::Any => [Some(1); 2],
            Op::And if is_term => [Some(1); 2],
            Op::And => [product(0), sum(1)],
            Op::Or => [sum(0), product(1)],
            Op::Not => [product(1), product(0)],
            Op::Closure => [product(0), is_term.then_some(1)],
            Op::Aggregate => [None; 2],
            // A negated `+` has a term for each part that can be missing, and one for a point
            // outside all parts.
            Op::Coalesce => [product(0), is_term.then_some(operands.len() as u128 + 1)],
        };
        counts.insert(next, count);
    }
    counts[formula][0]
}
