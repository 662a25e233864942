//! What a question may spend, and why it stopped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

const DEFAULT_MEMORY: usize = 200 << 20;

/// A flag that stops every question whose budget holds a clone of it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Why a question has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Undecided {
    #[error("the time budget of {} s ran out", .0.as_secs_f64())]
    Time(Duration),
    #[error("the memory budget of {} MB ran out", .0 >> 20)]
    Memory(usize),
    #[error("the step budget ran out")]
    Steps,
    #[error("it multiplies out to too many terms")]
    TooLarge,
    #[error("the work was cancelled")]
    Cancelled,
}

/// Limits on time, steps and memory. Calls that are given the same budget share its time and steps.
#[derive(Debug)]
pub struct Budget {
    start: Instant,
    time: Duration,
    steps: u64,
    spent: AtomicU64,
    memory: usize,
    cancel: Cancel,
}

impl Budget {
    /// Starts the clock.
    pub fn new(time: Duration) -> Self {
        Self {
            start: Instant::now(),
            time,
            steps: u64::MAX,
            spent: AtomicU64::new(0),
            memory: DEFAULT_MEMORY,
            cancel: Cancel::new(),
        }
    }

    /// Unlike time, steps run out at the same place on every machine and in every run.
    #[must_use]
    pub fn with_steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }

    /// Bounds the bytes in the tables of one call.
    #[must_use]
    pub fn with_memory(self, memory: usize) -> Self {
        Self { memory, ..self }
    }

    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// The steps taken so far.
    pub fn spent(&self) -> u64 {
        self.spent.load(Ordering::Relaxed)
    }

    /// Counts steps that the caller has taken itself, and tells whether it may go on.
    pub fn spend(&self, steps: u64) -> Result<(), Undecided> {
        self.record(steps);
        self.check()
    }

    pub fn cancel_flag(&self) -> &Cancel {
        &self.cancel
    }

    pub(crate) fn memory(&self) -> usize {
        self.memory
    }

    /// Runs `work` on at most so many of the steps that are left, and on the memory that is not in use.
    pub(crate) fn lend<T>(&self, steps: u64, in_use: usize, work: impl FnOnce(&Self) -> T) -> T {
        let part = Self {
            steps: steps.min(self.steps.saturating_sub(self.spent())),
            spent: AtomicU64::new(0),
            memory: self.memory.saturating_sub(in_use),
            cancel: self.cancel.clone(),
            ..*self
        };
        let result = work(&part);
        self.record(part.spent());
        result
    }

    pub(crate) fn record(&self, steps: u64) {
        self.spent.fetch_add(steps, Ordering::Relaxed);
    }

    pub(crate) fn check(&self) -> Result<(), Undecided> {
        if self.cancel.is_cancelled() {
            Err(Undecided::Cancelled)
        } else if self.spent() > self.steps {
            Err(Undecided::Steps)
        } else if self.start.elapsed() >= self.time {
            Err(Undecided::Time(self.time))
        } else {
            Ok(())
        }
    }
}
