//! Runs tasks through the cache, and rations the work that nobody asked for.

use std::cell::Cell;
use std::time::{Duration, Instant};

use fpcl_core::{Budget, Cancel, Formula, Undecided};
use rustc_hash::FxHashSet;

use crate::Analysis;
use crate::cache::{Answer, Cache, Limit};
use crate::tasks::Task;

const QUICK_TIME: Duration = Duration::from_millis(5);
/// What setting up a task is taken to cost, on top of the steps that the engine counts.
const STEPS_PER_TASK: u64 = 200;
/// What reading one subformula is taken to cost.
const STEPS_PER_SUBFORMULA: u64 = 16;

/// How hard to try for an answer that is not in the cache.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// Not at all.
    Recall,
    /// For a few milliseconds in all.
    Quick,
    /// For the time of one question in all.
    Once,
    Full,
}

/// One attempt at a question. A task that it skips or gives up early counts as cancelled, is not
/// remembered, and leaves the attempt incomplete.
pub(crate) struct Inquiry<'a> {
    cache: &'a Cache,
    cancel: &'a Cancel,
    timeout: Duration,
    deadline: Option<Instant>,
    complete: Cell<bool>,
}

impl<'a> Inquiry<'a> {
    pub fn new(analysis: &'a Analysis, effort: Effort, cancel: &'a Cancel) -> Self {
        let patience = match effort {
            Effort::Recall => Some(Duration::ZERO),
            Effort::Quick => Some(QUICK_TIME),
            Effort::Once => Some(analysis.0.settings.timeout),
            Effort::Full => None,
        };
        Self {
            cache: &analysis.0.cache,
            cancel,
            timeout: analysis.0.settings.timeout,
            deadline: patience.map(|patience| Instant::now() + patience),
            complete: Cell::new(true),
        }
    }

    pub fn is_complete(&self) -> bool {
        self.complete.get()
    }

    pub fn cancel(&self) -> &'a Cancel {
        self.cancel
    }

    /// For what the user asked: only the timeout bounds it.
    pub fn ask<T: Task>(&self, task: T) -> Result<T::Output, Undecided> {
        self.ask_within(task, u64::MAX)
    }

    pub fn ask_within<T: Task>(&self, task: T, steps: u64) -> Result<T::Output, Undecided> {
        self.answer(task, steps, || true).result
    }

    fn answer<T: Task>(
        &self,
        task: T,
        steps: u64,
        is_worth_starting: impl FnOnce() -> bool,
    ) -> Answer<T::Output> {
        let time = self.timeout;
        let key = (task, Limit { time, steps });
        if let Some(answer) = self.cache.get(&key) {
            return answer;
        }
        let hurry = self
            .deadline
            .map(|deadline| deadline.saturating_duration_since(Instant::now()))
            .filter(|&left| left < time);
        if hurry == Some(Duration::ZERO) || self.cancel.is_cancelled() {
            return self.give_up();
        }
        let answer = if is_worth_starting() {
            let budget = Budget::new(hurry.unwrap_or(time))
                .with_steps(steps)
                .with_cancel(self.cancel.clone());
            let result = key.0.run(&budget);
            let steps = budget.spent();
            Answer { result, steps }
        } else {
            let result = Err(Undecided::Steps);
            Answer { result, steps }
        };
        match answer.result {
            Err(Undecided::Cancelled) => self.give_up(),
            Err(Undecided::Time(_)) if hurry.is_some() => self.give_up(),
            _ => {
                self.cache.insert(key, answer.clone());
                answer
            }
        }
    }

    fn give_up<T>(&self) -> Answer<T> {
        self.complete.set(false);
        let (result, steps) = (Err(Undecided::Cancelled), 0);
        Answer { result, steps }
    }
}

/// The steps that one pass over a file may take.
#[derive(Clone, Copy)]
pub(crate) struct Ration {
    /// For the whole file.
    pub total: u64,
    /// For one task while the total lasts.
    pub each: u64,
    /// For one task after that, so that a few hard formulas do not silence all later ones.
    pub afterwards: u64,
}

/// Spends a ration. A cached answer is charged what it first cost, so a pass gives the same
/// results after any edits as on a fresh file.
pub(crate) struct Allowance<'a> {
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
        self.steps() == 0 || self.inquiry.cancel.is_cancelled()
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
