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
pub struct Comparison {
    pub algebra: Algebra,
    /// Whether left `<=` right.
    pub below: Direction,
    /// Whether left `>=` right.
    pub above: Direction,
}

/// One half of a comparison.
#[derive(Clone, Debug, PartialEq)]
pub enum Direction {
    Holds,
    Fails(Counterexample),
    Undecided(Undecided),
}

/// Where the left formula stands against the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Equal,
    Below,
    Above,
    Incomparable,
}

impl Comparison {
    /// `None` if a direction is undecided.
    pub fn order(&self) -> Option<Order> {
        match (&self.below, &self.above) {
            (Direction::Holds, Direction::Holds) => Some(Order::Equal),
            (Direction::Holds, Direction::Fails(_)) => Some(Order::Below),
            (Direction::Fails(_), Direction::Holds) => Some(Order::Above),
            (Direction::Fails(_), Direction::Fails(_)) => Some(Order::Incomparable),
            _ => None,
        }
    }

    /// Whether the formulas are known not to be equivalent.
    pub fn differs(&self) -> bool {
        matches!(self.below, Direction::Fails(_)) || matches!(self.above, Direction::Fails(_))
    }
}

impl Order {
    /// The spelling in output and JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equal => "equal",
            Self::Below => "below",
            Self::Above => "above",
            Self::Incomparable => "incomparable",
        }
    }
}

pub fn compare(solver: &Solver, left: &Subject, right: &Subject, algebra: Algebra) -> Comparison {
    let timeout = solver.file.settings.timeout;
    let start = Instant::now();
    let remaining = || timeout.saturating_sub(start.elapsed());
    let decide = |comparison, time| {
        let ask = |query| solver.uncached_within(time).ask(query);
        let sides = [&left.formula, &right.formula];
        match decide_comparison(sides[0], comparison, sides[1], left.logic(algebra), ask) {
            Ok(Verdict::Holds) => Direction::Holds,
            Ok(Verdict::Fails(witness)) => {
                let is_at_least = comparison == GreaterEqual;
                let text = Some(if is_at_least { left } else { right }.name());
                let explanation = explain_witness(solver, sides, text, &witness, is_at_least);
                Direction::Fails(Counterexample {
                    explanation: explanation.map(Box::new),
                    ..Counterexample::of(solver.file, &witness)
                })
            }
            Err(Undecided::Time(_)) => Direction::Undecided(Undecided::Time(timeout)),
            Err(reason) => Direction::Undecided(reason),
        }
    };
    // A hard first direction must not hide an easy counterexample to the second.
    let first_share = timeout / 8;
    let mut below = decide(LessEqual, first_share);
    let above = decide(GreaterEqual, remaining());
    if matches!(below, Direction::Undecided(Undecided::Time(_))) && remaining() > first_share {
        below = decide(LessEqual, remaining());
    }
    Comparison {
        algebra,
        below,
        above,
    }
}
