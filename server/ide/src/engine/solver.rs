//! Puts queries to core's solvers, through the cache and within the user's timeout.

use std::cell::Cell;
use std::time::{Duration, Instant};

use fpcl_core::{Budget, Cancel, Undecided};

use super::{Query, budgets};
use crate::base::FileContext;

/// How hard to try for an answer that is not in the cache.
#[derive(Clone, Copy)]
pub enum Effort {
    /// The solver only looks in the cache.
    Recall,
    /// All queries share a few milliseconds.
    Quick,
    /// All queries share one timeout.
    Once,
    Full,
}

#[derive(Clone)]
pub(super) struct Answer<T> {
    pub result: Result<T, Undecided>,
    /// What it cost to find.
    pub steps: u64,
}

/// Asks the queries of one request or one try at a job. A query that it skips or gives up
/// early counts as cancelled, is not cached, and leaves the try incomplete.
pub struct Solver<'a> {
    pub file: &'a FileContext,
    pub cancel: &'a Cancel,
    deadline: Option<Instant>,
    most_steps: u64,
    complete: Cell<bool>,
}

impl<'a> Solver<'a> {
    pub fn new(file: &'a FileContext, effort: Effort, cancel: &'a Cancel) -> Self {
        let time = match effort {
            Effort::Recall => Some(Duration::ZERO),
            Effort::Quick => Some(budgets::QUICK_TIME),
            Effort::Once => Some(file.settings.timeout),
            Effort::Full => None,
        };
        Self {
            file,
            cancel,
            deadline: time.map(|time| Instant::now() + time),
            most_steps: u64::MAX,
            complete: Cell::new(true),
        }
    }

    /// A solver for another file, with the same deadline. A query that it gives up does not make this
    /// one incomplete.
    pub fn for_file(&self, file: &'a FileContext) -> Self {
        let complete = Cell::new(true);
        Self {
            file,
            complete,
            ..*self
        }
    }

    /// Moves the deadline to `time` from now, unless it is earlier already.
    pub fn within(self, time: Duration) -> Self {
        let own = Instant::now().checked_add(time);
        let deadline = self.deadline.into_iter().chain(own).min();
        Self { deadline, ..self }
    }

    /// Limits the steps of each query.
    pub fn with_steps(self, most_steps: u64) -> Self {
        Self { most_steps, ..self }
    }

    /// The time until the deadline. `None` if there is none, so that only the timeout bounds each query.
    pub fn time_left(&self) -> Option<Duration> {
        Some(self.deadline?.saturating_duration_since(Instant::now()))
    }

    pub fn is_complete(&self) -> bool {
        self.complete.get()
    }

    /// Whether it has less time than the timeout gives each query.
    pub fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    /// Leaves the try incomplete, so that its job runs again.
    pub fn leave_open(&self) {
        self.complete.set(false);
    }

    /// Starts the clock for queries that bypass the cache.
    pub fn uncached(&self) -> Uncached {
        self.uncached_within(self.file.settings.timeout)
    }

    pub fn uncached_within(&self, time: Duration) -> Uncached {
        Uncached(Budget::new(time).with_cancel(self.cancel.clone()))
    }

    /// Runs a query without a step limit of its own, as befits a question that the user has asked.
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
        let (time, steps) = (self.file.settings.timeout, steps.min(self.most_steps));
        // The budget is part of the key, so that results do not depend on what ran before: a lint
        // never gets an answer that it could not have found within its own steps.
        let key = (query, time, steps);
        if let Some(answer) = self.file.cache.get(&key) {
            return answer;
        }
        let shortened = self.time_left().filter(|&left| left < time);
        if shortened == Some(Duration::ZERO) || self.cancel.is_cancelled() {
            return self.give_up();
        }
        let answer = if is_worth_starting() {
            let Uncached(budget) = self.uncached_within(shortened.unwrap_or(time));
            let budget = budget.with_steps(steps);
            let result = key.0.run(&budget);
            let steps = budget.spent();
            Answer { result, steps }
        } else {
            let result = Err(Undecided::Steps);
            Answer { result, steps }
        };
        match (answer.result.as_ref()).map_or_else(|&reason| Some(reason), T::unfinished) {
            Some(Undecided::Cancelled) => self.give_up(),
            Some(Undecided::Time(_)) if shortened.is_some() => self.give_up(),
            _ => {
                self.file.cache.insert(key, answer.clone());
                answer
            }
        }
    }

    fn give_up<T>(&self) -> Answer<T> {
        self.leave_open();
        let (result, steps) = (Err(Undecided::Cancelled), 0);
        Answer { result, steps }
    }
}

/// Queries that share one clock. Their answers depend on the time left, so they are not cached.
pub struct Uncached(Budget);

impl Uncached {
    pub fn ask<T: Query>(&self, query: T) -> Result<T::Output, Undecided> {
        query.run(&self.0)
    }
}
