//! How many terms distribution alone gives.

use rustc_hash::FxHashMap;

use crate::formula::subformulas;
use crate::{Formula, Op};

/// The terms after distributing `+` and `and` over `or`, before any is merged or dropped;
/// `u128::MAX` if there are more. `None` for a formula with `not`, whose count needs the terms.
pub fn multiplied_out(formula: &Formula) -> Option<u128> {
    let mut counts: FxHashMap<&Formula, u128> = FxHashMap::default();
    for next in subformulas(&[formula]) {
        let operands = next.operands().iter().map(|operand| counts[operand]);
        let count = match next.op() {
            Op::Not => return None,
            Op::Or => operands.fold(0, u128::saturating_add),
            _ => operands.fold(1, u128::saturating_mul),
        };
        counts.insert(next, count);
    }
    Some(counts[formula])
}
