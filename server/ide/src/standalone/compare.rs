//! Finds how two formulas stand to each other.

use std::time::Instant;

use fpcl_core::{Algebra, Undecided, Verdict};
use fpcl_lang::Comparison::{GreaterEqual, LessEqual};

use crate::base::Subject;
use crate::checks::decide_comparison;
use crate::engine::Solver;
use crate::explain::explain_witness;
use crate::present::Counterexample;

/// How two formulas stand to each other in one algebra.
#[derive(Clone, Debug, PartialEq)]
pub struct Ranking {
    pub algebra: Algebra,
    /// This is the answer to whether left `<=` right.
    pub below: Direction,
    /// This is the answer to whether left `>=` right.
    pub above: Direction,
}

/// A direction is one half of a ranking. It has a counterexample, or `None` if it holds.
pub type Direction = Result<Option<Counterexample>, Undecided>;

/// Where the left formula stands against the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Equal,
    Below,
    Above,
    Incomparable,
}

impl Ranking {
    /// Returns `None` if a direction is undecided.
    pub fn order(&self) -> Option<Order> {
        Some(
            match (self.below.as_ref().ok()?, self.above.as_ref().ok()?) {
                (None, None) => Order::Equal,
                (None, Some(_)) => Order::Below,
                (Some(_), None) => Order::Above,
                (Some(_), Some(_)) => Order::Incomparable,
            },
        )
    }

    /// Says why the order is not known, if it is not.
    pub fn undecided(&self) -> Option<Undecided> {
        self.below.as_ref().and(self.above.as_ref()).err().copied()
    }

    /// Tells whether the formulas are known not to be equivalent.
    pub fn differs(&self) -> bool {
        matches!(self.below, Ok(Some(_))) || matches!(self.above, Ok(Some(_)))
    }
}

impl Order {
    /// Returns the word for the order in text and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equal => "equal",
            Self::Below => "below",
            Self::Above => "above",
            Self::Incomparable => "incomparable",
        }
    }
}

pub fn compare(solver: &Solver, left: &Subject, right: &Subject, algebra: Algebra) -> Ranking {
    let timeout = solver.file.settings.timeout;
    let start = Instant::now();
    let remaining = || timeout.saturating_sub(start.elapsed());
    let decide = |comparison, time| {
        let ask = |query| solver.uncached_within(time).ask(query);
        let sides = [&left.formula, &right.formula];
        match decide_comparison(sides[0], comparison, sides[1], left.logic(algebra), ask) {
            Ok(Verdict::Holds) => Ok(None),
            Ok(Verdict::Fails(witness)) => {
                let is_at_least = comparison == GreaterEqual;
                let lower = solver
                    .file
                    .program
                    .rule(if is_at_least { left } else { right }.name());
                let written = lower.as_ref().ok().map(|it| &it.whole);
                let explanation = explain_witness(solver, sides, written, &witness, is_at_least);
                Ok(Some(Counterexample {
                    explanation: explanation.map(Box::new),
                    ..Counterexample::of(solver.file, &witness)
                }))
            }
            Err(Undecided::Time(_)) => Err(Undecided::Time(timeout)),
            Err(reason) => Err(reason),
        }
    };
    // The first direction gets only a share of the time at first, so that a hard one cannot hide an
    // easy counterexample to the second.
    let first_share = timeout / 8;
    let mut below = decide(LessEqual, first_share);
    let above = decide(GreaterEqual, remaining());
    if matches!(below, Err(Undecided::Time(_))) && remaining() > first_share {
        below = decide(LessEqual, remaining());
    }
    Ranking {
        algebra,
        below,
        above,
    }
}
