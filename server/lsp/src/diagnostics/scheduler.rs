//! Shares the cores among the jobs of all documents, so that hard ones delay no others.
//!
//! Nobody knows beforehand which jobs are hard. Each gets a quick try, and then passes through
//! lanes that allow ever longer runs. A lane runs one job per core, so a job waits only
//! behind others that have already run as long as it has.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use fpcl_ide::{Cancel, Job};
use futures::StreamExt;
use futures::stream::FuturesUnordered;
use tokio::sync::{Semaphore, watch};
use tokio::time::{sleep, timeout};

use crate::worker;

/// A worker makes quick tries for one document for this long, and then another document has its
/// turn.
const TURN: Duration = Duration::from_millis(10);

/// The progress of an assertion over sizes is looked at this often.
const PROGRESS: Duration = Duration::from_millis(250);

/// A job may stay in each lane for this long. In the last lane, only its own budget stops it.
const LANES: [Duration; 3] = [
    Duration::from_millis(200),
    Duration::from_secs(2),
    Duration::MAX,
];

/// All hard jobs of a revision together get this many times the timeout of one.
const ALLOWANCE_IN_TIMEOUTS: u32 = 3;
const MIN_ALLOWANCE: Duration = Duration::from_secs(5);

pub(super) struct Scheduler {
    cores: usize,
    quick: Semaphore,
    lanes: [Semaphore; LANES.len()],
}

type Queue = Arc<Mutex<VecDeque<Job>>>;

impl Scheduler {
    pub(super) fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self {
            cores,
            quick: Semaphore::new(cores),
            lanes: LANES.map(|_| Semaphore::new(cores)),
        }
    }

    /// Finishes every job or gives it up, and counts `open` down to 0. Dropping the future
    /// cancels the work.
    pub(super) async fn answer(
        &self,
        jobs: Vec<Job>,
        timeout_of_one: Duration,
        open: &watch::Sender<usize>,
    ) {
        let allowance = timeout_of_one
            .saturating_mul(ALLOWANCE_IN_TIMEOUTS)
            .max(MIN_ALLOWANCE);
        let workers = self.cores.min(jobs.len());
        let queue: Queue = Arc::new(Mutex::new(jobs.into()));
        let mut turns: FuturesUnordered<_> = (0..workers)
            .map(|_| self.take_turn(queue.clone()))
            .collect();
        let mut hard = FuturesUnordered::new();
        loop {
            let answered = tokio::select! {
                Some(turn) = turns.next() => {
                    if turn.answered + turn.hard.len() > 0 {
                        turns.push(self.take_turn(queue.clone()));
                    }
                    hard.extend(turn.hard.into_iter().map(|job| self.answer_hard(job, allowance, open)));
                    turn.answered
                }
                Some(()) = hard.next() => 1,
                else => return,
            };
            open.send_modify(|open| *open -= answered);
        }
    }

    async fn take_turn(&self, queue: Queue) -> Turn {
        let _place = self.quick.acquire().await;
        worker::run(move |cancel| Turn::take(&queue, cancel))
            .await
            .unwrap_or_default()
    }

    async fn answer_hard(&self, job: Job, allowance: Duration, open: &watch::Sender<usize>) {
        let outcome = tokio::select! {
            outcome = timeout(allowance, self.run_in_lanes(&job, open)) => outcome,
            never = announce_progress(&job, open) => match never {},
        };
        if outcome != Ok(true) {
            job.give_up();
        }
    }

    /// Runs a job through the lanes, and tells whether it ran to its end.
    async fn run_in_lanes(&self, job: &Job, open: &watch::Sender<usize>) -> bool {
        let mut lane = 0;
        loop {
            let mut _place = self.lanes[lane].acquire().await.ok();
            let (job, watchers) = (job.clone(), open.clone());
            let mut run = pin!(worker::run_at_low_priority(move |cancel| {
                job.run_essentials(cancel);
                watchers.send_modify(|_| {});
                job.run(cancel);
            }));
            loop {
                tokio::select! {
                    outcome = &mut run => return outcome.is_ok(),
                    () = sleep(LANES[lane]), if lane + 1 < LANES.len() => lane += 1,
                }
                // This wakes the publisher, because an unfinished job may have a verdict already
                // and lack only its details.
                open.send_modify(|_| {});
                // The run goes on if a later lane has room. Otherwise it is cancelled, and the job
                // waits for a place.
                let free = (lane..LANES.len())
                    .find_map(|next| Some((next, self.lanes[next].try_acquire().ok()?)));
                let Some((next, place)) = free else { break };
                (lane, _place) = (next, Some(place));
            }
        }
    }
}

/// Wakes the publisher whenever an assertion over sizes has finished another size.
async fn announce_progress(job: &Job, open: &watch::Sender<usize>) -> Infallible {
    let mut announced = None;
    while let held @ Some(_) = job.sizes_held() {
        if std::mem::replace(&mut announced, held) != held {
            open.send_modify(|_| {});
        }
        sleep(PROGRESS).await;
    }
    std::future::pending().await
}

#[derive(Default)]
struct Turn {
    answered: usize,
    hard: Vec<Job>,
}

impl Turn {
    /// Tries at least one job, unless there are none.
    fn take(queue: &Queue, cancel: &Cancel) -> Self {
        let (mut turn, start) = (Self::default(), Instant::now());
        while let Some(job) = queue.lock().ok().and_then(|mut queue| queue.pop_front()) {
            match catch_unwind(AssertUnwindSafe(|| job.try_quickly(cancel))) {
                Ok(true) => turn.answered += 1,
                Ok(false) | Err(_) => turn.hard.push(job),
            }
            if start.elapsed() >= TURN || cancel.is_cancelled() {
                break;
            }
        }
        turn
    }
}
