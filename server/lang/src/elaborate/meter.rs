//! Counts the steps and the memory of an interpreter, and stops it at its limits.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use fpcl_core::{Budget, Cancel, Undecided};

use super::Halt;
use crate::base::grown_stack;
use crate::limits;

/// The steps between two looks at the cancel flag, the clock and the memory.
const POLL: u64 = 1024;
/// What grows is counted in portions of this many bytes, so that the many small searches cost nothing.
const PORTION: usize = 1024;
/// A vector or a table that grows takes up to about this many times the room of what it holds.
pub(super) const GROWTH: usize = 2;

pub(crate) struct Meter<'a> {
    pub(super) cancel: &'a Cancel,
    pub(super) budget: Option<&'a Budget>,
    steps: u64,
    /// The number of steps past which the work is out of steps.
    pub(super) limit: u64,
    /// The number of steps when the cancel flag, the clock and the memory were last checked.
    polled: u64,
    /// The bytes of all [`Held`] that are alive.
    bytes: Arc<AtomicUsize>,
    /// What the thread's stack had grown by before this interpreter began.
    outer_stack: usize,
}

/// Memory that counts toward an interpreter's limit until this is dropped, so it is kept beside the structure
/// that takes the memory. A structure needs one if the input decides its size, or how many of them are on the
/// stack.
#[derive(Default)]
pub(crate) struct Held {
    total: Option<Arc<AtomicUsize>>,
    counted: usize,
    uncounted: usize,
}

impl Clone for Held {
    fn clone(&self) -> Self {
        if let Some(total) = &self.total {
            total.fetch_add(self.counted, Relaxed);
        }
        let total = self.total.clone();
        Self { total, ..*self }
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        if let Some(total) = &self.total {
            total.fetch_sub(self.counted, Relaxed);
        }
    }
}

impl<'a> Meter<'a> {
    pub(super) fn new(cancel: &'a Cancel) -> Self {
        Self {
            cancel,
            budget: None,
            steps: 0,
            limit: limits::EXPANSION_STEPS,
            polled: 0,
            bytes: Arc::default(),
            outer_stack: grown_stack(),
        }
    }

    pub(crate) fn steps(&self) -> u64 {
        self.steps
    }

    pub(crate) fn is_out_of_steps(&self) -> bool {
        self.steps > self.limit
    }

    #[inline]
    pub(super) fn advance(&mut self, steps: u64) -> Result<(), Halt> {
        self.steps += steps;
        match self.steps > self.limit.min(self.polled + POLL) {
            true => self.poll(),
            false => Ok(()),
        }
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Halt> {
        let steps = self.steps - std::mem::replace(&mut self.polled, self.steps);
        match self.budget.map(|it| it.spend(steps)) {
            _ if self.cancel.is_cancelled() => Err(Halt::Cancelled),
            Some(Err(reason)) => Err(reason.into()),
            _ if self.is_out_of_steps() => Err(Halt::OutOfSteps),
            _ => self.check_memory(),
        }
    }

    /// The stack counts only in a question. The size of its frames differs between builds, and whether a
    /// file has an error must not.
    fn bytes(&self) -> usize {
        let stack = (self.budget).map_or(0, |_| grown_stack().saturating_sub(self.outer_stack));
        self.bytes.load(Relaxed) + stack
    }

    fn check_memory(&self) -> Result<(), Halt> {
        match self.bytes() > limits::HELD_BYTES {
            true => Err(Undecided::Memory(limits::HELD_BYTES).into()),
            false => Ok(()),
        }
    }

    /// Whether so much memory is held that a cache should be emptied. Its contents can be worked out again,
    /// so they should not be the reason that a question is left undecided.
    pub(crate) fn is_short_of_memory(&self) -> bool {
        self.bytes() > limits::HELD_BYTES / 2
    }

    /// Counts memory that does not grow. The next look at the limits takes it into account.
    pub(crate) fn held(&self, bytes: usize) -> Held {
        self.bytes.fetch_add(bytes, Relaxed);
        Held {
            total: Some(Arc::clone(&self.bytes)),
            counted: bytes,
            uncounted: 0,
        }
    }

    /// Counts more bytes for something that grows.
    #[inline]
    pub(crate) fn grow(&self, held: &mut Held, bytes: usize) -> Result<(), Halt> {
        held.uncounted += bytes;
        if held.uncounted < PORTION {
            return Ok(());
        }
        let total = held.total.get_or_insert_with(|| Arc::clone(&self.bytes));
        total.fetch_add(held.uncounted, Relaxed);
        held.counted += std::mem::take(&mut held.uncounted);
        self.check_memory()
    }
}
