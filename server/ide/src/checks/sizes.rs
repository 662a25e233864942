//! Answers an assertion with `for`. Each of its sizes is an ordinary assertion in a program of its own.

mod proof;
pub mod script;
pub mod wording;

use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use fpcl_core::Undecided;
use fpcl_lang::{Claim, Code, Next, Resized, Size, Sizes, Statement};

use self::proof::NoProof;
use super::{ClaimState, Status};
use crate::base::{FileContext, lock};
use crate::engine::Solver;

/// The assertion at one size.
pub struct Trial {
    pub size: Size,
    pub file: FileContext,
    pub state: ClaimState,
}

/// What is known of an assertion over sizes.
pub struct OverSizes {
    /// It is locked only to be copied or replaced, so a hint never waits for a size.
    progress: Mutex<Progress>,
    end: OnceLock<(Progress, End)>,
    /// Why an assertion with an open range has no proof, once that is known.
    no_proof: OnceLock<NoProof>,
}

#[derive(Clone, Default)]
pub struct Progress {
    cursor: Sizes,
    /// The number of steps taken. If two threads work on the assertion, it tells which of them is ahead.
    steps: u64,
    spent: Duration,
    pub trying: Option<Size>,
    /// How many sizes hold before the first that does not or is undecided, and the last of them.
    pub held: usize,
    pub last_held: Option<Arc<Trial>>,
    /// The last of the [`proof::FIRST_SIZES`], once they all hold.
    sample: Option<Arc<Trial>>,
    undecided: Option<(Size, Undecided)>,
}

pub enum End {
    Holds(Arc<Trial>),
    /// It holds for all sizes, by a proof. Its warnings are those of one small size, if that was reached.
    Proved(Option<Arc<Trial>>),
    Fails(Arc<Trial>),
    /// The first size that is undecided, and why. There is no such size if the time ran out between two sizes.
    Undecided(Option<Size>, Undecided),
    /// The `for` clause gives no size at all.
    Empty,
    Error(fpcl_lang::Diagnostic),
}

/// The key under which the cache keeps how long a size has taken with some timeout. An answer from the cache is
/// charged the same, or each edit of the file would carry the assertion to another size.
#[derive(PartialEq, Eq, Hash)]
struct Took(Claim, Duration);

impl OverSizes {
    pub fn new(cursor: Sizes) -> Self {
        let progress = Progress {
            cursor,
            ..Progress::default()
        };
        Self {
            progress: Mutex::new(progress),
            end: OnceLock::new(),
            no_proof: OnceLock::new(),
        }
    }

    pub fn progress(&self) -> Progress {
        (self.end.get()).map_or_else(|| lock(&self.progress).clone(), |it| it.0.clone())
    }

    pub fn end(&self) -> Option<&End> {
        Some(&self.end.get()?.1)
    }

    pub fn status(&self) -> Status {
        match self.end() {
            Some(End::Holds(_) | End::Proved(_)) => Status::Holds,
            Some(End::Fails(_)) => Status::Fails,
            _ => Status::Unknown,
        }
    }

    /// The first size that fails.
    pub fn failure(&self) -> Option<&Trial> {
        match self.end()? {
            End::Fails(trial) => Some(trial),
            _ => None,
        }
    }

    /// The size that there may be more to say about: the one that fails, or the last if all hold. A premise
    /// that nothing satisfies is usual at the smallest sizes, and worth a warning at the largest.
    pub fn detailed(&self) -> Option<&Trial> {
        match self.end()? {
            End::Holds(trial) | End::Proved(Some(trial)) | End::Fails(trial) => Some(trial),
            _ => None,
        }
    }

    /// The first size that fails, or else the first that is undecided.
    pub fn named(&self) -> Option<&Size> {
        match self.end()? {
            End::Fails(trial) => Some(&trial.size),
            End::Undecided(size, _) => size.as_ref(),
            _ => None,
        }
    }

    /// Goes on where the last attempt has stopped, and tells whether all is done.
    pub(super) fn attempt(&self, solver: &Solver, owner: &ClaimState) -> bool {
        let Some(assertion) = owner.statement(solver.file) else {
            return true;
        };
        if self.end.get().is_none() {
            match assertion.has_open_range() && !solver.has_deadline() {
                true => self.search_and_prove(solver, assertion, owner),
                false => _ = self.search(solver, assertion, owner),
            }
        }
        if self.end.get().is_none() {
            solver.leave_open();
            return false;
        }
        self.on_detailed(solver, ClaimState::attempt)
    }

    /// Tries sizes until it is interrupted or has an end, which it records. If an open range is
    /// undecided, it gives that end back instead, since a proof may still come.
    fn search(
        &self,
        solver: &Solver,
        assertion: Statement<'_>,
        owner: &ClaimState,
    ) -> Option<(Progress, End)> {
        let is_open = assertion.has_open_range();
        while self.end.get().is_none()
            && solver.time_left() != Some(Duration::ZERO)
            && !solver.cancel.is_cancelled()
        {
            let mut progress = self.progress();
            match progress.step(solver, assertion, owner).ok()? {
                Some(end @ End::Undecided(..)) if is_open => return Some((progress, end)),
                // An open range passes each limit at some size, and that is no fault of the assertion.
                Some(End::Error(error)) if is_open && error.code == Code::LimitExceeded => {
                    let end = progress.undecided(Undecided::TooLarge);
                    return Some((progress, end));
                }
                Some(end) => _ = self.end.set((progress, end)),
                None => {
                    let mut shared = lock(&self.progress);
                    if shared.steps < progress.steps {
                        *shared = progress;
                    }
                }
            }
        }
        None
    }

    /// Does some work on the [`Self::detailed`] size, and tells whether that is done.
    pub(super) fn on_detailed(
        &self,
        solver: &Solver,
        work: fn(&ClaimState, &Solver) -> bool,
    ) -> bool {
        let is_done =
            (self.detailed()).is_none_or(|it| work(&it.state, &solver.for_file(&it.file)));
        if !is_done {
            solver.leave_open();
        }
        is_done
    }

    pub(super) fn give_up(&self) {
        let progress = self.progress();
        let end = progress.undecided(Undecided::Cancelled);
        _ = self.end.set((progress, end));
        self.detailed().inspect(|it| it.state.give_up());
    }
}

/// The attempt was cancelled, or has less time than the step needs.
struct Interrupted;

impl Progress {
    /// Finds the next size, or decides the one that has been found.
    fn step(
        &mut self,
        solver: &Solver,
        assertion: Statement<'_>,
        owner: &ClaimState,
    ) -> Result<Option<End>, Interrupted> {
        let (start, timeout) = (Instant::now(), solver.file.settings.timeout);
        self.steps += 1;
        let Some(size) = self.trying.clone() else {
            match (self.cursor.step(assertion, solver.cancel)).map_err(|_| Interrupted)? {
                Next::Size(size) => self.trying = Some(size),
                Next::Later if self.spent < timeout => {}
                // After the last size, each binder takes one step to find that it has ended.
                Next::Later if self.cursor.is_at_end() => {}
                Next::Later => return Ok(Some(self.undecided(Undecided::Time(timeout)))),
                Next::Error(error) => return Ok(Some(End::Error(error))),
                Next::End => return Ok(Some(self.without_failure())),
            }
            self.spent += start.elapsed();
            return Ok(None);
        };
        if self.spent >= timeout {
            return Ok(Some(self.undecided(Undecided::Time(timeout))));
        }
        let resized = assertion.at_size(&size, solver.has_deadline(), solver.cancel);
        let file = match resized {
            Ok(Resized::Program(program)) => solver.file.with_program(*program),
            Ok(Resized::Error(error)) => return Ok(Some(End::Error(error))),
            Ok(Resized::Postponed) | Err(_) => return Err(Interrupted),
        };
        let state = owner.in_program(&file).ok_or(Interrupted)?;
        let trial = Arc::new(Trial { size, file, state });
        self.spent += start.elapsed();
        let Some(took) = trial.decide(solver, timeout.saturating_sub(self.spent))? else {
            return Ok(Some(self.undecided(Undecided::Time(timeout))));
        };
        (self.spent, self.trying) = (self.spent + took, None);
        match (trial.state.status(), trial.state.answer.get()) {
            (Status::Fails, _) => return Ok(Some(End::Fails(trial))),
            // A later size may still fail.
            (_, Some(Err(reason))) => {
                _ = self.undecided.get_or_insert((trial.size.clone(), *reason))
            }
            (Status::Holds, _) if self.undecided.is_some() => {}
            (Status::Holds, _) => {
                (self.held, self.last_held) = (self.held + 1, Some(trial));
                if self.held == proof::FIRST_SIZES {
                    self.sample = self.last_held.clone();
                }
            }
            (Status::Unknown, _) => return Err(Interrupted),
        }
        Ok(None)
    }

    fn without_failure(&self) -> End {
        match (&self.undecided, &self.last_held) {
            (Some((size, reason)), _) => End::Undecided(Some(size.clone()), *reason),
            (None, Some(last)) => End::Holds(Arc::clone(last)),
            (None, None) => End::Empty,
        }
    }

    /// The end of a run that stops before its last size.
    fn undecided(&self, reason: Undecided) -> End {
        match self.undecided {
            Some(_) => self.without_failure(),
            None => End::Undecided(self.trying.clone(), reason),
        }
    }
}

impl Trial {
    /// Gives the state its answer, and tells how long that has taken. `None` if it takes more than what is left.
    fn decide(&self, outer: &Solver, left: Duration) -> Result<Option<Duration>, Interrupted> {
        let (cache, timeout) = (&self.file.cache, self.file.settings.timeout);
        let key = Took(self.state.claim.clone().ok_or(Interrupted)?, timeout);
        let known: Option<Result<Duration, Duration>> = cache.get(&key);
        // A size that has run out of time is tried again only with clearly more, since `left` varies
        // from run to run.
        if known.is_some_and(|it| it.is_err_and(|tried| left <= tried.saturating_add(timeout / 10)))
        {
            return Ok(None);
        }
        let has_all_time = outer.time_left().is_none_or(|it| it >= left);
        let start = Instant::now();
        let took = if (self.state).attempt_answer(&outer.for_file(&self.file).within(left)) {
            Ok(known.and_then(Result::ok).unwrap_or(start.elapsed()))
        } else if has_all_time && !outer.cancel.is_cancelled() {
            Err(left)
        } else {
            return Err(Interrupted);
        };
        cache.insert(key, took);
        Ok(took.ok())
    }
}
