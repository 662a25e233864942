//! Finds the operands that a chain can do without. A budget that ends early leaves those found so far.

use std::sync::Arc;

use fpcl_core::{self as core, Budget, Formula, Logic, Op, Redundancies, Undecided};

use super::{Query, may_be_equivalent};

/// The prefilter is given a chain without each of its operands, which takes quadratic time.
const LONGEST_FILTERED: usize = 64;

/// The operands that an `and`, `&`, `or` or `|` can do without, from the last one back.
#[derive(PartialEq, Eq, Hash)]
pub struct Redundant(pub Formula, pub Logic);

impl Query for Redundant {
    type Output = Arc<Redundancies>;

    fn run(&self, budget: &Budget) -> Result<Self::Output, Undecided> {
        let Self(chain, logic) = self;
        let operands = chain.operands();
        let join = match chain.op() {
            Op::And => Formula::and,
            Op::Or => Formula::or,
            Op::Any => Formula::any,
            _ => return Ok(Arc::default()),
        };
        // An operand adds nothing to a disjunction if its negation follows from those of the others.
        let premise = |operand| match chain.op() {
            Op::Or => Formula::negation(operand),
            Op::Any => Formula::complement(operand),
            _ => operand,
        };
        let may_go = |&place: &usize| {
            let rest = || join([&operands[..place], &operands[place + 1..]].concat());
            operands.len() > LONGEST_FILTERED || may_be_equivalent(chain, &rest(), *logic)
        };
        let candidates = Vec::from_iter((0..operands.len()).rev().filter(may_go));
        if candidates.is_empty() {
            return Ok(Arc::default());
        }
        let premises = Vec::from_iter(operands.iter().cloned().map(premise));
        Ok(core::redundancies(&premises, &candidates, *logic, budget).into())
    }

    fn unfinished(found: &Self::Output) -> Option<Undecided> {
        found.unfinished
    }
}
