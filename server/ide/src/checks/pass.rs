//! The results of a pass over a whole file.

use std::sync::{Arc, Mutex};

use crate::base::lock;
use crate::engine::Solver;

/// What a pass over the whole file has found. Until one is complete, the findings of a quick
/// pass stand in, so that an edit does not make all the others flicker.
pub struct PassResults<T>(Mutex<(Arc<Vec<T>>, bool)>);

impl<T> Default for PassResults<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> PassResults<T> {
    pub fn known(&self) -> Arc<Vec<T>> {
        lock(&self.0).0.clone()
    }

    pub(super) fn is_complete(&self) -> bool {
        lock(&self.0).1
    }

    /// Shows these findings until a pass has its own, and tells whether one is complete already.
    pub(super) fn stand_in(&self, findings: impl FnOnce() -> Vec<T>) -> bool {
        let mut state = lock(&self.0);
        if !state.1 {
            state.0 = Arc::new(findings());
        }
        state.1
    }

    pub(super) fn give_up(&self) {
        lock(&self.0).1 = true;
    }

    pub(super) fn attempt(&self, solvers: &[&Solver], pass: impl FnOnce() -> Vec<T>) -> bool {
        if self.is_complete() {
            return true;
        }
        let found = pass();
        let mut state = lock(&self.0);
        if !state.1 && !solvers.iter().any(|it| it.cancel.is_cancelled()) {
            *state = (Arc::new(found), solvers.iter().all(|it| it.is_complete()));
        }
        state.1
    }
}
