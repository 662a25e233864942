//! Shares a number of steps among the queries of one pass.

use fpcl_core::{Formula, Undecided};
use rustc_hash::FxHashSet;

use super::{Inquiry, Task};

/// What setting up a task is taken to cost, on top of the steps that the engine counts.
const STEPS_PER_TASK: u64 = 200;

/// What reading one subformula is taken to cost.
const STEPS_PER_SUBFORMULA: u64 = 16;

/// The steps that one pass over a file may take.
#[derive(Clone, Copy)]
pub struct Ration {
    /// For the whole file.
    pub total: u64,
    /// For one task while the total lasts.
    pub each: u64,
    /// For one task after that, so that a few hard formulas do not silence all later ones.
    pub afterwards: u64,
}

/// Spends a ration. A cached answer is charged what it first cost, so a pass gives the same
/// results after any edits as on a fresh file.
pub struct Allowance<'a> {
    inquiry: &'a Inquiry<'a>,
    ration: Ration,
    spent: u64,
}

impl<'a> Allowance<'a> {
    pub fn new(inquiry: &'a Inquiry<'a>, ration: Ration) -> Self {
        let spent = 0;
        Self {
            inquiry,
            ration,
            spent,
        }
    }

    pub fn inquiry(&self) -> &'a Inquiry<'a> {
        self.inquiry
    }

    pub fn is_exhausted(&self) -> bool {
        self.steps() == 0 || self.inquiry.cancel().is_cancelled()
    }

    fn steps(&self) -> u64 {
        if self.spent < self.ration.total {
            self.ration.each
        } else {
            self.ration.afterwards
        }
    }

    /// Runs a task about `formula`, unless merely reading that would use up its steps.
    pub fn ask<T: Task>(&mut self, formula: &Formula, task: T) -> Result<T::Output, Undecided> {
        self.ask_briefly(formula, task, 1)
    }

    /// The same with one of `shares` equal parts of a task's steps.
    pub fn ask_briefly<T: Task>(
        &mut self,
        formula: &Formula,
        task: T,
        shares: u64,
    ) -> Result<T::Output, Undecided> {
        let steps = self.steps() / shares;
        let most = steps / STEPS_PER_SUBFORMULA;
        // In a long chain of definitions this refuses all but the first in constant time.
        if u64::from(formula.depth()) > most {
            return Err(Undecided::Steps);
        }
        let answer = self.inquiry.answer(task, steps, || fits(formula, most));
        let reading = u64::from(formula.depth()) * STEPS_PER_SUBFORMULA;
        self.spent += STEPS_PER_TASK + reading + answer.steps;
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
