//! Notices the editor's death when another process keeps the server's input open.

use std::path::PathBuf;
use std::time::Duration;

use tokio::time::{Instant, sleep_until};

const INTERVAL: Duration = Duration::from_secs(3);

/// This holds the editor's entries in `/proc`. There can be two, since the command line and
/// `initialize` may each name a process.
#[derive(Default)]
pub(super) struct EditorProcess {
    entries: Vec<PathBuf>,
    next_look: Option<Instant>,
}

impl EditorProcess {
    /// A process that cannot be seen from the start is not watched: there is no `/proc`, or the
    /// editor runs on another machine or outside this container.
    pub(super) fn watch(&mut self, id: Option<u64>) {
        let entry = id.map(|id| PathBuf::from(format!("/proc/{id}")));
        if let Some(entry) = entry.filter(|entry| entry.exists()) {
            self.entries.push(entry);
            self.next_look = Some(Instant::now() + INTERVAL);
        }
    }

    pub(super) async fn ended(&mut self) {
        let Some(next_look) = &mut self.next_look else {
            return std::future::pending().await;
        };
        loop {
            sleep_until(*next_look).await;
            if !self.entries.iter().all(|entry| entry.exists()) {
                return;
            }
            *next_look = Instant::now() + INTERVAL;
        }
    }
}
