//! Shares a number of steps among the queries of one pass.

use fpcl_core::{Formula, Undecided};
use rustc_hash::FxHashSet;

use super::{Query, Solver};

/// What setting up a query is taken to cost, on top of the steps that the engine counts.
const STEPS_PER_QUERY: u64 = 200;

/// What reading one subformula is taken to cost.
const STEPS_PER_SUBFORMULA: u64 = 16;

/// The steps that one pass over a file may take.
#[derive(Clone, Copy)]
pub struct Quota {
    /// For the whole file.
    pub total: u64,
    /// For one query while the total lasts.
    pub each: u64,
    /// For one query after that, so that a few hard formulas do not silence all later ones.
    pub afterwards: u64,
}

/// Spends a quota. A cached answer is charged what it first cost, so a pass gives the same
/// results after any edits as on a fresh file.
pub struct Allowance<'a> {
    solver: &'a Solver<'a>,
    quota: Quota,
    spent: u64,
}

impl<'a> Allowance<'a> {
    pub fn new(solver: &'a Solver<'a>, quota: Quota) -> Self {
        let spent = 0;
        Self {
            solver,
            quota,
            spent,
        }
    }

    pub fn solver(&self) -> &'a Solver<'a> {
        self.solver
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps() == 0 || self.solver.cancel().is_cancelled()
    }

    fn steps(&self) -> u64 {
        if self.spent < self.quota.total {
            self.quota.each
        } else {
            self.quota.afterwards
        }
    }

    /// Runs a query about `formula`, unless merely reading that would use up its steps.
    pub fn ask<T: Query>(&mut self, formula: &Formula, query: T) -> Result<T::Output, Undecided> {
        self.ask_briefly(formula, query, 1)
    }

    /// The same with one of `shares` equal parts of a query's steps.
    pub fn ask_briefly<T: Query>(
        &mut self,
        formula: &Formula,
        query: T,
        shares: u64,
    ) -> Result<T::Output, Undecided> {
        let steps = self.steps() / shares;
        let most = steps / STEPS_PER_SUBFORMULA;
        // In a long chain of definitions this refuses all but the first in constant time.
        if u64::from(formula.depth()) > most {
            return Err(Undecided::Steps);
        }
        let answer = self.solver.answer(query, steps, || fits(formula, most));
        let reading = u64::from(formula.depth()) * STEPS_PER_SUBFORMULA;
        self.spent += STEPS_PER_QUERY + reading + answer.steps;
        answer.result
    }
}

/// Whether a formula has at most `most` operands in its distinct subformulas.
fn fits(formula: &Formula, most: u64) -> bool {
    if formula.size() <= most {
        return true;
    }
    let mut seen = FxHashSet::default();
    let mut pending = vec![formula];
    let mut count = 0;
    while let Some(next) = pending.pop() {
        count += next.operands().len() as u64;
        if count > most {
            return false;
        }
        pending.extend(next.operands().iter().filter(|&next| seen.insert(next)));
    }
    true
}
