//! Runs queries through the cache, and rations the work that nobody asked for.

use std::cell::Cell;
use std::time::{Duration, Instant};

use fpcl_core::{Budget, Cancel, Undecided};

use super::Query;
use crate::analysis::Analysis;
use crate::base::{Answer, Bounds, Cache};

const QUICK_TIME: Duration = Duration::from_millis(5);

/// How hard to try for an answer that is not in the cache.
#[derive(Clone, Copy)]
pub enum Effort {
    /// Not at all.
    Recall,
    /// For a few milliseconds in all.
    Quick,
    /// For the time of one question in all.
    Once,
    Full,
}

/// One attempt at a question. A query that it skips or gives up early counts as cancelled, is not
/// remembered, and leaves the attempt incomplete.
pub struct Solver<'a> {
    cache: &'a Cache,
    cancel: &'a Cancel,
    timeout: Duration,
    deadline: Option<Instant>,
    complete: Cell<bool>,
}

impl<'a> Solver<'a> {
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
    pub fn ask<T: Query>(&self, query: T) -> Result<T::Output, Undecided> {
        self.ask_within(query, u64::MAX)
    }

    pub fn ask_within<T: Query>(&self, query: T, steps: u64) -> Result<T::Output, Undecided> {
        self.answer(query, steps, || true).result
    }

    pub(super) fn answer<T: Query>(
        &self,
        query: T,
        steps: u64,
        is_worth_starting: impl FnOnce() -> bool,
    ) -> Answer<T::Output> {
        let time = self.timeout;
        let key = (query, Bounds { time, steps });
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
