//! The work of a file, cut into jobs that may run on any thread in any order.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use fpcl_core::Cancel;

use super::{equivalence, lints};
use crate::analysis::Analysis;
use crate::base::lock;
use crate::engine::{Effort, Solver};

/// Above this many bytes, going through the cache for lints and hints is left to their own
/// questions, so that it does not delay the verdicts.
const RECALLED_BYTES: usize = 32 << 10;

/// A job that adds answers to its [`Analysis`].
#[derive(Clone)]
pub struct Question {
    analysis: Analysis,
    topic: Topic,
}

/// What a question is about, most wanted first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum QuestionKind {
    Assertion,
    Value,
    Lint,
    Hint,
}

/// Lints and equivalences are one question each, because they share a budget across the file and
/// must spend it in the same order every time.
#[derive(Clone, Copy)]
enum Topic {
    Claim(usize),
    Lints,
    Equivalences,
}

impl Analysis {
    /// The questions that are still open once the cache has been consulted, most wanted first.
    pub fn questions(&self) -> Vec<Question> {
        let claims = (0..self.0.claims.len()).map(Topic::Claim);
        let hints = self.0.settings.visible_hints().equivalences;
        let recall_all = self.text().len_bytes() <= RECALLED_BYTES;
        let cancel = Cancel::new();
        let is_open = |&topic: &Topic| match topic {
            Topic::Lints if !recall_all => !self.0.lints.stand_in(|| lints::recall(self)),
            Topic::Equivalences if !recall_all => !self.0.equivalences.is_complete(),
            _ => !self.attempt(topic, Effort::Recall, &cancel),
        };
        claims
            .chain([Topic::Lints])
            .chain(hints.then_some(Topic::Equivalences))
            .filter(is_open)
            .map(|topic| Question {
                analysis: self.clone(),
                topic,
            })
            .collect()
    }

    /// Whether the question is answered afterwards.
    fn attempt(&self, topic: Topic, effort: Effort, cancel: &Cancel) -> bool {
        let solver = Solver::new(self, effort, cancel);
        match topic {
            Topic::Claim(index) => self.0.claims[index].attempt(self, &solver),
            Topic::Lints => (self.0.lints).attempt(&solver, || lints::find(self, &solver)),
            Topic::Equivalences => {
                (self.0.equivalences).attempt(&solver, || equivalence::find(self, &solver))
            }
        }
    }
}

impl Question {
    pub fn kind(&self) -> QuestionKind {
        match self.topic {
            Topic::Claim(index) if self.analysis.0.claims[index].is_assertion => {
                QuestionKind::Assertion
            }
            Topic::Claim(_) => QuestionKind::Value,
            Topic::Lints => QuestionKind::Lint,
            Topic::Equivalences => QuestionKind::Hint,
        }
    }

    /// Whether it is a pass over a file so large that the verdicts should be shown first.
    pub fn can_wait(&self) -> bool {
        self.kind() >= QuestionKind::Lint && self.analysis.text().len_bytes() > RECALLED_BYTES
    }

    /// The statement that it is about; the whole file for lints and hints.
    pub fn range(&self) -> Range<usize> {
        match self.topic {
            Topic::Claim(index) => self.analysis.0.claims[index].range.clone(),
            Topic::Lints | Topic::Equivalences => 0..self.analysis.text().len_bytes(),
        }
    }

    /// Leaves what is still open undecided, in this version of the file only.
    pub fn give_up(&self) {
        let state = &self.analysis.0;
        match self.topic {
            Topic::Claim(index) => state.claims[index].give_up(),
            Topic::Lints => state.lints.give_up(),
            Topic::Equivalences => state.equivalences.give_up(),
        }
    }

    /// Works until the question is answered, undecided within its budget, or cancelled.
    pub fn run(&self, cancel: &Cancel) {
        self.analysis.attempt(self.topic, Effort::Full, cancel);
    }

    /// Works for a few milliseconds, keeps what that found, and tells whether nothing is left.
    pub fn try_quickly(&self, cancel: &Cancel) -> bool {
        self.analysis.attempt(self.topic, Effort::Quick, cancel)
    }
}

/// What a pass over the whole file has found. Until one is complete, the findings of a hurried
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

    fn is_complete(&self) -> bool {
        lock(&self.0).1
    }

    /// Shows these findings until a pass has its own, and tells whether one is complete already.
    fn stand_in(&self, findings: impl FnOnce() -> Vec<T>) -> bool {
        let mut state = lock(&self.0);
        if !state.1 {
            state.0 = Arc::new(findings());
        }
        state.1
    }

    fn give_up(&self) {
        lock(&self.0).1 = true;
    }

    fn attempt(&self, solver: &Solver<'_>, pass: impl FnOnce() -> Vec<T>) -> bool {
        if self.is_complete() {
            return true;
        }
        let found = pass();
        let mut state = lock(&self.0);
        if !state.1 && !solver.cancel().is_cancelled() {
            *state = (Arc::new(found), solver.is_complete());
        }
        state.1
    }
}
