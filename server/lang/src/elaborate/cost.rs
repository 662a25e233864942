//! What expansion costs, counted so that the result does not depend on what was remembered.

use std::sync::Arc;

use fpcl_core::Formula;
use rustc_hash::{FxHashMap, FxHashSet};

use super::interpreter::Local;
use crate::base::deeper;
use crate::limits;

/// A definition with parameters, or a term that recurs, expanded for one list of arguments.
pub(super) struct Expansion {
    /// The address of the definition or the term, which stays its own while any statement that calls it is kept.
    pub(super) definition: usize,
    pub(super) arguments: Arc<[Local]>,
    pub(super) formula: Formula,
    pub(super) cost: Cost,
}

/// What one statement or one call has cost.
#[derive(Default)]
pub(crate) struct Cost {
    /// The steps outside calls.
    own: u64,
    /// The steps that it would take if every call were expanded anew. This is an upper bound on the real
    /// cost, whichever calls are remembered.
    unshared: u64,
    /// The calls are kept by their addresses, so that a repeated one takes no room.
    calls: FxHashMap<usize, Arc<Expansion>>,
}

impl Cost {
    pub(crate) fn unshared(&self) -> u64 {
        self.unshared
    }

    pub(super) fn add_steps(&mut self, steps: u64) {
        self.own += steps;
        self.unshared = self.unshared.saturating_add(steps);
    }

    pub(super) fn add_call(&mut self, call: &Arc<Expansion>) {
        self.unshared = self.unshared.saturating_add(call.cost.unshared);
        let entry = self.calls.entry(Arc::as_ptr(call).addr());
        entry.or_insert_with(|| Arc::clone(call));
    }

    /// Raises the cost above the limit, so that no other statement takes this instance from a definition's
    /// memory. It used a large definition, which that statement might not be allowed to expand.
    pub(super) fn forbid_borrowing(&mut self) {
        self.unshared = self.unshared.max(limits::EXPANSION_STEPS + 1);
    }

    /// Adds work whose result is not kept, such as a call that failed. It counts as the caller's own steps,
    /// since each caller has to repeat it.
    pub(super) fn absorb(&mut self, mut call: Self) {
        self.own += call.own;
        self.unshared = self.unshared.saturating_add(call.unshared);
        // Merging the smaller into the larger keeps a failure at the end of a long chain from taking quadratic time.
        if call.calls.len() > self.calls.len() {
            std::mem::swap(&mut self.calls, &mut call.calls);
        }
        self.calls.extend(call.calls.drain());
    }
}

impl Drop for Cost {
    /// Calls can form a chain as long as the file, so dropping them may need more stack.
    fn drop(&mut self) {
        if !self.calls.is_empty() {
            deeper(|| self.calls.clear());
        }
    }
}

/// The steps of a whole file, in which each call with the same arguments counts once.
///
/// Telling calls apart takes a walk over all of them. Most files stay below the limit even without
/// sharing, so the walk is put off until that bound passes it.
#[derive(Default)]
pub(crate) struct Total {
    counted: u64,
    known_calls: FxHashSet<(usize, Arc<[Local]>)>,
    uncounted: Vec<Arc<Expansion>>,
    bound: u64,
}

impl Total {
    pub(crate) fn add(&mut self, statement: &Cost) {
        self.bound = self.bound.saturating_add(statement.unshared);
        self.count(statement);
        if self.is_over_limit() {
            while let Some(call) = self.uncounted.pop() {
                let key = (call.definition, Arc::clone(&call.arguments));
                if self.known_calls.insert(key) {
                    self.count(&call.cost);
                }
            }
            self.bound = self.counted;
        }
    }

    pub(crate) fn is_over_limit(&self) -> bool {
        self.bound > limits::FILE_EXPANSION_STEPS
    }

    fn count(&mut self, cost: &Cost) {
        self.counted += cost.own;
        self.uncounted.extend(cost.calls.values().cloned());
    }
}
