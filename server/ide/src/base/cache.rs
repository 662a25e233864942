//! Answers that outlive an edit. Formulas are exact keys, so no entry is ever out of date.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use fpcl_core::Undecided;
use rustc_hash::FxHashMap;

use super::lock;
use crate::checks::EarlierLints;
use crate::engine::{
    Decide, Differ, Evaluate, Fingerprint, Holds, IdleOperand, Normalize, PaperForm, Query, Shorten,
};
use crate::explain::Explain;

/// An entry is dropped after it has gone unused for this many versions, or at most twice that.
const KEPT_VERSIONS: u64 = 16;
/// The most entries in one table.
const CAPACITY: usize = 200_000;

/// What a query was allowed to spend. It is part of the key, so that an undecided query is not
/// tried again with the same budget, and so that a lint never gets an answer that it could not
/// have found alone: results must not depend on what ran before.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub time: Duration,
    pub steps: u64,
}

#[derive(Clone)]
pub struct Answer<T> {
    pub result: Result<T, Undecided>,
    /// What it cost to find.
    pub steps: u64,
}

struct Entry<T> {
    answer: Answer<T>,
    last_used: u64,
}

type Entries<T> = FxHashMap<(T, Bounds), Entry<<T as Query>::Output>>;

pub struct AnswerTable<T: Query>(Mutex<Entries<T>>);

impl<T: Query> Default for AnswerTable<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Query> AnswerTable<T> {
    fn keep_since(&self, version: u64) {
        lock(&self.0).retain(|_, entry| entry.last_used >= version);
    }
}

/// The answers of one document, shared by its versions and by all threads.
#[derive(Default)]
pub struct Cache {
    version: AtomicU64,
    pub lints: EarlierLints,
    pub verdicts: AnswerTable<Decide>,
    pub truths: AnswerTable<Holds>,
    pub values: AnswerTable<Evaluate>,
    pub explanations: AnswerTable<Explain>,
    pub forms: AnswerTable<Normalize>,
    pub named_forms: AnswerTable<Shorten>,
    pub differences: AnswerTable<Differ>,
    pub paper_forms: AnswerTable<PaperForm>,
    pub fingerprints: AnswerTable<Fingerprint>,
    pub idle_operands: AnswerTable<IdleOperand>,
}

impl Cache {
    pub fn begin_version(&self) {
        let version = self.version.fetch_add(1, Ordering::Relaxed) + 1;
        if version.is_multiple_of(KEPT_VERSIONS) {
            let oldest = version - KEPT_VERSIONS;
            self.verdicts.keep_since(oldest);
            self.truths.keep_since(oldest);
            self.values.keep_since(oldest);
            self.explanations.keep_since(oldest);
            self.forms.keep_since(oldest);
            self.named_forms.keep_since(oldest);
            self.differences.keep_since(oldest);
            self.paper_forms.keep_since(oldest);
            self.fingerprints.keep_since(oldest);
            self.idle_operands.keep_since(oldest);
        }
    }

    pub fn get<T: Query>(&self, key: &(T, Bounds)) -> Option<Answer<T::Output>> {
        let mut entries = lock(&T::table(self).0);
        let entry = entries.get_mut(key)?;
        entry.last_used = self.version.load(Ordering::Relaxed);
        Some(entry.answer.clone())
    }

    pub fn insert<T: Query>(&self, key: (T, Bounds), answer: Answer<T::Output>) {
        let last_used = self.version.load(Ordering::Relaxed);
        let mut entries = lock(&T::table(self).0);
        if entries.len() < CAPACITY {
            entries.insert(key, Entry { answer, last_used });
        }
    }
}

#[cfg(test)]
mod tests {
    use fpcl_core::{Algebra, Formula, Logic};

    use super::*;

    #[test]
    fn only_answers_in_use_survive_many_versions() {
        let key = |value| {
            let (algebra, ports) = (Algebra::Kleene, 1);
            let (time, steps) = (Duration::ZERO, 0);
            let query = Fingerprint(Formula::constant(value), Logic { algebra, ports });
            (query, Bounds { time, steps })
        };
        let cache = Cache::default();
        for value in [false, true] {
            let (result, steps) = (Ok(7), 0);
            cache.insert(key(value), Answer { result, steps });
        }
        for _ in 0..2 * KEPT_VERSIONS {
            cache.begin_version();
            assert!(cache.get(&key(true)).is_some());
        }
        assert!(cache.get(&key(false)).is_none());
    }
}
