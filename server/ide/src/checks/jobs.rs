//! The work of a file, cut into jobs that may run on any thread in any order.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fpcl_core::Cancel;

use super::{CheckedFile, changes, equivalence, lints, vacuity};
use crate::engine::{Effort, Solver};

/// In a larger file even cached lints and hints take long enough to delay the verdicts, so they are
/// left to the background.
const RECALLED_BYTES: usize = 32 << 10;

/// A piece of background work that adds answers to its `Analysis`.
#[derive(Clone)]
pub struct Job {
    checked: Arc<CheckedFile>,
    topic: Topic,
    /// Whether it has found what an editor should show at once. Clones share it.
    has_essentials: Arc<AtomicBool>,
}

/// What a job is about, most wanted first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum JobKind {
    Assertion,
    Value,
    Lint,
    Hint,
}

/// Lints, equivalences and changes are one job each, because they share a budget across the file and
/// must spend it in the same order every time.
#[derive(Clone, Copy)]
enum Topic {
    Claim(usize),
    Lints,
    Equivalences,
    Changes,
}

pub fn jobs(checked: &Arc<CheckedFile>) -> Vec<Job> {
    let file = &checked.file;
    let hints = file.settings.visible_hints().equivalences;
    let is_large = file.rope.len_bytes() > RECALLED_BYTES;
    let cancel = Cancel::new();
    let is_open = |job: &Job| match job.topic {
        Topic::Lints if is_large => {
            !(checked.lints).stand_in(|| lints::recall(file, &checked.earlier_lints))
        }
        Topic::Equivalences if is_large => !checked.equivalences.is_complete(),
        Topic::Changes => !checked.changes.is_complete(),
        _ => !job.attempt(Effort::Recall, &cancel),
    };
    (0..checked.claims.len())
        .map(Topic::Claim)
        .chain([Topic::Lints])
        .chain(hints.then_some(Topic::Equivalences))
        .chain(checked.baseline.as_ref().map(|_| Topic::Changes))
        .map(|topic| Job {
            checked: checked.clone(),
            topic,
            has_essentials: Arc::default(),
        })
        .filter(is_open)
        .collect()
}

impl Job {
    pub fn kind(&self) -> JobKind {
        match self.topic {
            Topic::Claim(index) if self.checked.claims[index].is_assertion => JobKind::Assertion,
            Topic::Claim(_) => JobKind::Value,
            Topic::Lints => JobKind::Lint,
            Topic::Equivalences | Topic::Changes => JobKind::Hint,
        }
    }

    /// Whether the verdicts should be shown first: it is a pass over a large file, or it may run git.
    pub fn can_wait(&self) -> bool {
        let is_large = self.checked.file.rope.len_bytes() > RECALLED_BYTES;
        matches!(self.topic, Topic::Changes) || self.kind() >= JobKind::Lint && is_large
    }

    /// Whether the next diagnostics should wait for it a little.
    pub fn is_awaited(&self) -> bool {
        !self.can_wait() && !self.has_essentials.load(Ordering::Relaxed)
    }

    /// For an assertion over sizes, how many of them hold so far. Its hint changes with that.
    pub fn sizes_held(&self) -> Option<usize> {
        let Topic::Claim(index) = self.topic else {
            return None;
        };
        Some(self.checked.claims[index].sizes.as_ref()?.progress().held)
    }

    /// The statement that it is about; the whole file for lints and hints.
    pub fn range(&self) -> Range<usize> {
        match self.topic {
            Topic::Claim(index) => self.checked.claims[index].range.clone(),
            Topic::Lints | Topic::Equivalences | Topic::Changes => {
                0..self.checked.file.rope.len_bytes()
            }
        }
    }

    /// Leaves what is still open undecided, in this version of the file only.
    pub fn give_up(&self) {
        match self.topic {
            Topic::Claim(index) => self.checked.claims[index].give_up(),
            Topic::Lints => self.checked.lints.give_up(),
            Topic::Equivalences => self.checked.equivalences.give_up(),
            Topic::Changes => self.checked.changes.give_up(),
        }
        self.has_essentials.store(true, Ordering::Relaxed);
    }

    /// Works until the job is done, undecided within its budget, or cancelled.
    pub fn run(&self, cancel: &Cancel) {
        self.attempt(Effort::Full, cancel);
    }

    /// Does all but the searches among rules, so that those delay no verdict. [`Self::run`] does the rest.
    pub fn run_essentials(&self, cancel: &Cancel) {
        if self.is_awaited() {
            self.attempt_with([Effort::Full, Effort::Recall], cancel);
            (self.has_essentials).fetch_or(!cancel.is_cancelled(), Ordering::Relaxed);
        }
    }

    /// Works for a few milliseconds, keeps what that found, and tells whether nothing is left.
    pub fn try_quickly(&self, cancel: &Cancel) -> bool {
        // Even without the solver, a pass over a large file takes longer than that.
        !self.can_wait() && self.attempt(Effort::Quick, cancel)
    }

    /// Whether the job is done afterwards.
    fn attempt(&self, effort: Effort, cancel: &Cancel) -> bool {
        let is_done = self.attempt_with([effort; 2], cancel);
        self.has_essentials.fetch_or(is_done, Ordering::Relaxed);
        is_done
    }

    /// Works on the job, and tells whether it is done. The second effort is for the slow work on sets
    /// of rules (conflicts and their lints), and the first for all else.
    fn attempt_with(&self, efforts: [Effort; 2], cancel: &Cancel) -> bool {
        let checked = &self.checked;
        let [solver, for_rules] = &efforts.map(|it| Solver::new(&checked.file, it, cancel));
        // No verdict waits for this solver: until the job's full run, it only looks in the cache.
        let effort = if for_rules.has_deadline() {
            Effort::Recall
        } else {
            Effort::Full
        };
        let later = &Solver::new(&checked.file, effort, cancel);
        let lints = || {
            let lints = lints::find(solver, for_rules, later, &checked.earlier_lints);
            vacuity::find_breaking_examples(&checked.claims, later);
            lints
        };
        let equivalences = || equivalence::find(solver);
        match self.topic {
            Topic::Claim(index) => {
                let claim = &checked.claims[index];
                claim.attempt(solver) && claim.attempt_conflict(for_rules)
            }
            Topic::Lints => checked.lints.attempt(&[solver, for_rules, later], lints),
            Topic::Equivalences => checked.equivalences.attempt(&[solver], equivalences),
            Topic::Changes => checked.changes.attempt(&[solver], || {
                let baseline = checked.baseline.as_ref();
                (baseline.and_then(|it| changes::find(solver, it))).unwrap_or_default()
            }),
        }
    }
}
