//! Proves an assertion for all sizes, while the search through its sizes goes on beside that.

use std::collections::VecDeque;
use std::fmt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fpcl_core::{Cancel, Undecided};
use fpcl_lang::{Gap, Obligation, Statement, Style};

use super::{End, OverSizes, Progress};
use crate::base::FileContext;
use crate::checks::ClaimState;
use crate::engine::prover::{self, Reply};
use crate::engine::{Effort, Solver};

/// Even a proved assertion is checked at this many sizes, as far as [`FIRST_TIME`] allows. That tests
/// the translation, and gives the warnings a size at which a premise should be satisfiable.
pub(super) const FIRST_SIZES: usize = 5;
const FIRST_TIME: Duration = Duration::from_secs(1);

/// The styles of a script and the options for Z3 that take turns, since each proves claims that the others do not.
/// The second makes Z3 slower to follow a chain of instances, and the last has it build models instead.
const TACTICS: [(Style, &[&str]); 4] = [
    (Style::Seeded, &[]),
    (Style::Seeded, &["smt.qi.eager_threshold=4"]),
    (Style::Relational, &[]),
    (Style::Plain, &["smt.ematching=false"]),
];
/// Most proofs come within this time or never, so a later turn is only a little longer and has another random seed.
const FIRST_TURN: Duration = Duration::from_millis(300);

/// Why an assertion has no proof for all sizes. It is shown as a clause.
pub(super) enum NoProof {
    TooLarge,
    Unproved {
        obligation: Obligation,
        gap: Option<Gap>,
        reply: Reply,
        prover: PathBuf,
        timeout: Duration,
    },
}

/// The key under which the cache keeps what a prover has replied to a script, with some timeout.
#[derive(PartialEq, Eq, Hash)]
struct Asked(String, PathBuf, Duration);

impl OverSizes {
    /// Records an end unless it is cancelled. A size that fails counts before any proof.
    pub(super) fn search_and_prove(
        &self,
        solver: &Solver,
        assertion: Statement<'_>,
        owner: &ClaimState,
    ) {
        let (file, start, stop_search) = (solver.file, Instant::now(), Cancel::new());
        let should_stop = || solver.cancel.is_cancelled() || self.end.get().is_some();
        let (proof, undecided) = std::thread::scope(|scope| {
            let search = scope.spawn(|| {
                self.search(
                    &Solver::new(file, Effort::Full, &stop_search),
                    assertion,
                    owner,
                )
            });
            let proof = prove(file, assertion, solver.cancel, &should_stop);
            let has_seen_enough = |it: Progress| {
                it.held >= FIRST_SIZES || it.has_found_size() && start.elapsed() >= FIRST_TIME
            };
            let is_proved = || matches!(proof, Some(Ok(()))) && has_seen_enough(self.progress());
            while !(search.is_finished() || should_stop() || is_proved()) {
                std::thread::sleep(prover::POLL);
            }
            stop_search.cancel();
            let undecided = search.join();
            (
                proof,
                undecided.unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            )
        });
        let progress = self.progress();
        match (proof, undecided) {
            _ if should_stop() => {}
            // Anything is true of all sizes if the `for` has none.
            (Some(Ok(())), _) if progress.has_found_size() => {
                let end = End::Proved(progress.sample.clone());
                _ = self.end.set((progress, end));
            }
            (Some(proof), Some(undecided)) => {
                if let Err(no_proof) = proof {
                    _ = self.no_proof.set(no_proof);
                }
                _ = self.end.set(undecided);
            }
            _ => {}
        }
    }
}

impl Progress {
    fn has_found_size(&self) -> bool {
        self.held > 0 || self.trying.is_some() || self.undecided.is_some()
    }
}

/// Each obligation gets a script of its own, since Z3 does much better on those than on their `or`.
/// `None` if it was stopped.
fn prove(
    file: &FileContext,
    assertion: Statement<'_>,
    cancel: &Cancel,
    should_stop: &dyn Fn() -> bool,
) -> Option<Result<(), NoProof>> {
    let (prover, timeout, start) = (&file.settings.z3, file.settings.timeout, Instant::now());
    let Some(obligations) = assertion.obligations() else {
        return Some(Err(NoProof::TooLarge));
    };
    for obligation in obligations {
        let script = match assertion.script(&[obligation], Style::Seeded, cancel) {
            Ok(script) => script,
            Err(Undecided::Cancelled) => return None,
            Err(_) => return Some(Err(NoProof::TooLarge)),
        };
        let key = Asked(script.commands, prover.clone(), timeout);
        let in_style = |style| match style {
            Style::Seeded => Some(key.0.clone()),
            _ => Some(
                assertion
                    .script(&[obligation], style, cancel)
                    .ok()?
                    .commands,
            ),
        };
        let time_left = || timeout.saturating_sub(start.elapsed());
        let ask = || ask_in_turns(prover, &in_style, &time_left, should_stop);
        let reply = file.cache.get(&key).or_else(ask)?;
        // The user may install or mend the prover before the next edit.
        if !matches!(reply, Reply::NotFound | Reply::Failed(_)) {
            file.cache.insert(key, reply.clone());
        }
        if reply != Reply::Unsat {
            return Some(Err(NoProof::Unproved {
                obligation,
                gap: script.gap,
                reply,
                prover: prover.clone(),
                timeout,
            }));
        }
    }
    Some(Ok(()))
}

/// Gives each tactic a turn until one settles the question or all have given up. `None` if it was stopped.
fn ask_in_turns(
    prover: &Path,
    script: &dyn Fn(Style) -> Option<String>,
    time_left: &dyn Fn() -> Duration,
    should_stop: &dyn Fn() -> bool,
) -> Option<Reply> {
    let mut turns = VecDeque::from(TACTICS.map(|it| (it, 0)));
    let mut given_up = Reply::Unknown;
    while let Some(((style, options), round)) = turns.pop_front() {
        let Some(commands) = script(style) else {
            continue;
        };
        let seed = format!("smt.random_seed={round}");
        let (arguments, time) = ([options, &[&seed]].concat(), FIRST_TURN * (round + 1));
        match prover::ask(
            prover,
            &arguments,
            &commands,
            time.min(time_left()),
            should_stop,
        )? {
            Reply::OutOfTime if time_left().is_zero() => return Some(Reply::OutOfTime),
            Reply::OutOfTime => turns.push_back(((style, options), round + 1)),
            Reply::OutOfMemory => given_up = Reply::OutOfMemory,
            Reply::Sat if style == Style::Relational => {}
            Reply::Unknown => {}
            reply => return Some(reply),
        }
    }
    (!should_stop()).then_some(given_up)
}

impl fmt::Display for NoProof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Unproved {
            obligation,
            gap,
            reply,
            prover,
            timeout,
        } = self
        else {
            return f.write_str("the assertion is too large to translate");
        };
        match reply {
            Reply::NotFound => {
                return write!(
                    f,
                    "Z3 was not found as {prover:?} (install it with `pip install z3-solver`, \
                     or name it with `--z3` or `fpcl.z3.path`)"
                );
            }
            Reply::Failed(what) => return write!(f, "the prover {prover:?} {what}"),
            Reply::Sat if gap.is_none() && *obligation == Obligation::NoErrors => {
                return f.write_str(
                    "Z3 expects an error at a larger size, such as an index outside its set",
                );
            }
            Reply::Sat if gap.is_none() => f.write_str("Z3 expects a larger size to fail")?,
            Reply::OutOfTime => write!(f, "Z3 found none within {} s", timeout.as_secs_f64())?,
            Reply::OutOfMemory => write!(f, "Z3 found none within {} MB", prover::MEGABYTES)?,
            Reply::Sat | Reply::Unknown | Reply::Unsat => f.write_str("Z3 found none")?,
        }
        if *obligation == Obligation::NoErrors {
            f.write_str(" that each index stays in its set and no `+` is empty")?;
        }
        match gap {
            Some(gap) => write!(f, ", and {gap} has no exact translation"),
            None => Ok(()),
        }
    }
}
