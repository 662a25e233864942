//! Counts the steps and bytes of one computation against a [`Budget`].

use std::cell::Cell;

use crate::{Budget, Undecided};

/// Steps between two looks at the clock and the cancel flag.
const POLL: u64 = 2048;

/// Why a computation ended early. Only `Budget` rules out trying another method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// The method has had its turn.
    Turn,
    Memory,
    TooLarge,
    Budget,
}

pub(crate) type Work<T> = Result<T, Stop>;

impl Stop {
    pub(crate) fn reason(self, budget: &Budget) -> Undecided {
        match self {
            Self::Memory => Undecided::Memory(budget.memory()),
            Self::TooLarge => Undecided::TooLarge,
            Self::Turn | Self::Budget => budget.check().err().unwrap_or(Undecided::Steps),
        }
    }
}

pub(crate) struct Meter<'b> {
    budget: &'b Budget,
    steps: Cell<u64>,
    /// How many of the steps have been reported to the budget.
    recorded: Cell<u64>,
    turn_ends: Cell<u64>,
    bytes: Cell<usize>,
}

impl<'b> Meter<'b> {
    /// Runs a computation, unless the budget is spent already.
    pub(crate) fn run<T>(
        budget: &'b Budget,
        work: impl for<'m> FnOnce(&'m Meter<'m>) -> Work<T>,
    ) -> Work<T> {
        budget.check().map_err(|_| Stop::Budget)?;
        let meter = Self {
            budget,
            steps: Cell::new(0),
            recorded: Cell::new(0),
            turn_ends: Cell::new(u64::MAX),
            bytes: Cell::new(0),
        };
        let result = work(&meter);
        meter.record();
        result
    }

    /// Runs `work` for about `steps` steps at most, or ends it with [`Stop::Turn`].
    pub(crate) fn turn<T>(&self, steps: u64, work: impl FnOnce() -> Work<T>) -> Work<T> {
        self.turn_ends.set(self.steps.get().saturating_add(steps));
        let result = work();
        self.turn_ends.set(u64::MAX);
        result
    }

    /// Ends the turn at once if it is too short for work that is sure to come.
    pub(crate) fn foresee(&self, steps: usize) -> Work<()> {
        match self.steps.get().saturating_add(steps as u64) > self.turn_ends.get() {
            true => Err(Stop::Turn),
            false => Ok(()),
        }
    }

    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> Work<()> {
        let total = self.steps.get() + steps as u64;
        self.steps.set(total);
        if total - self.recorded.get() < POLL {
            Ok(())
        } else {
            self.poll()
        }
    }

    #[cold]
    fn poll(&self) -> Work<()> {
        self.record();
        self.budget.check().map_err(|_| Stop::Budget)?;
        if self.steps.get() > self.turn_ends.get() {
            return Err(Stop::Turn);
        }
        Ok(())
    }

    fn record(&self) {
        let steps = self.steps.get();
        self.budget.record(steps - self.recorded.replace(steps));
    }

    /// Asks for memory before it is allocated.
    pub(crate) fn reserve(&self, bytes: usize) -> Work<()> {
        let total = self.bytes.get().saturating_add(bytes);
        if total > self.budget.memory() {
            return Err(Stop::Memory);
        }
        self.bytes.set(total);
        Ok(())
    }

    /// Whether tables of this size, if kept for later, would crowd out new ones.
    pub(crate) fn would_crowd(&self, bytes: usize) -> bool {
        bytes > self.budget.memory() / 4
    }

    pub(crate) fn reserved(&self) -> usize {
        self.bytes.get()
    }

    /// Gives back the reservation of memory that has been dropped.
    pub(crate) fn release(&self, bytes: usize) {
        self.bytes.set(self.bytes.get().saturating_sub(bytes));
    }

    pub(crate) fn steps(&self) -> u64 {
        self.steps.get()
    }

    /// Reserves memory for as long as `work` runs.
    pub(crate) fn holding<T>(&self, bytes: usize, work: impl FnOnce() -> Work<T>) -> Work<T> {
        self.reserve(bytes)?;
        let result = work();
        self.release(bytes);
        result
    }

    /// Gives back what `work` reserved, for work that keeps nothing of it.
    pub(crate) fn scratch<T>(&self, work: impl FnOnce() -> Work<T>) -> Work<T> {
        let before = self.bytes.get();
        let result = work();
        self.bytes.set(before);
        result
    }

    /// Recurses on a fresh stack when this one runs low; that counts as memory too.
    #[inline]
    pub(crate) fn descend<T>(&self, work: impl FnOnce() -> Work<T>) -> Work<T> {
        const RED_ZONE: usize = 64 << 10;
        const SEGMENT: usize = 4 << 20;
        if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) {
            return work();
        }
        self.holding(SEGMENT, || stacker::grow(SEGMENT, work))
    }
}
