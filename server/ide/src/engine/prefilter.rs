//! Tells most formulas apart without a solver, by their truth on 64 fixed configurations of one
//! interaction each, which exist in every algebra.

use std::hash::BuildHasher;

use fpcl_core::{
    Budget, Configuration, Degree, Formula, Interaction, Logic, Op, Port, Undecided, evaluate,
};
use rustc_hash::FxBuildHasher;

/// The bit test skips formulas larger than this, which bounds both its time and its recursion.
const LARGEST: u64 = 256;

/// `false` only if the two are not equivalent.
pub fn may_be_equivalent(left: &Formula, right: &Formula, logic: Logic) -> bool {
    logic.ports == 0
        || left.size().max(right.size()) > LARGEST
        || truth_bits(left, logic.ports) == truth_bits(right, logic.ports)
}

/// `false` only if `other` is the constant `false` and `formula`, which is too large for
/// [`may_be_equivalent`], is not equivalent to it. One evaluation on a lone port often shows that: it
/// satisfies most sets of prohibitions.
pub(super) fn may_be_false(
    formula: &Formula,
    other: &Formula,
    logic: Logic,
    budget: &Budget,
) -> Result<bool, Undecided> {
    if other.op() != Op::False || logic.ports == 0 || formula.size() <= LARGEST {
        return Ok(true);
    }
    let Ok(lone) = Configuration::new(vec![Interaction::new([(Port(0), Degree::ONE)])]) else {
        return Ok(true);
    };
    Ok(evaluate(formula, &lone, budget)? == Degree::ZERO)
}

/// A lone interaction has one cover, so the two levels agree on it and `+` is a conjunction.
fn truth_bits(formula: &Formula, ports: u32) -> u64 {
    let operands = formula
        .operands()
        .iter()
        .map(|operand| truth_bits(operand, ports));
    match formula.op() {
        Op::Port(port) => column(port, ports),
        Op::True | Op::And | Op::Coalesce | Op::Closure => operands.fold(u64::MAX, |a, b| a & b),
        Op::False | Op::Any | Op::Or => operands.fold(0, |a, b| a | b),
        Op::Aggregate => {
            let columns: Vec<_> = operands.collect();
            let holds = |row: &u32| {
                let each: Vec<_> = columns.iter().map(|bits| bits >> row & 1 == 1).collect();
                formula
                    .as_aggregate()
                    .is_some_and(|it| it.support(&each).is_some())
            };
            (0..u64::BITS).filter(holds).map(|row| 1 << row).sum()
        }
        Op::Complement | Op::Not => !operands.fold(0, |a, b| a | b),
    }
}

/// A bit for each of the 64 interactions, set if the port takes part in it. Interaction n always has
/// port n modulo `ports`, so that none is idle.
fn column(Port(index): Port, ports: u32) -> u64 {
    let mix = |bits: u64| FxBuildHasher.hash_one(bits ^ bits >> 29);
    let own = (index..u64::BITS).step_by(ports as usize);
    own.fold(mix(mix(u64::from(index) + 1)), |bits, row| bits | 1 << row)
}
