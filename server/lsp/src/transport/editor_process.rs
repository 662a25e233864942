//! Notices the editor's death when another process keeps the server's input open.

use std::path::PathBuf;
use std::time::Duration;

use tokio::time::{Instant, sleep_until};
use tower_lsp::jsonrpc::Request;

const INTERVAL: Duration = Duration::from_secs(3);

/// The process's entry in `/proc`, and when to look at it next.
#[derive(Default)]
pub(super) struct EditorProcess(Option<(PathBuf, Instant)>);

impl EditorProcess {
    /// A process that cannot be seen from the start is not watched: there is no `/proc`, or the
    /// editor runs on another machine or outside this container.
    pub(super) fn named_in(initialize: &Request) -> Self {
        let id = initialize
            .params()
            .and_then(|params| params["processId"].as_u64());
        let entry = id.map(|id| PathBuf::from(format!("/proc/{id}")));
        let entry = entry.filter(|entry| entry.exists());
        Self(entry.map(|entry| (entry, Instant::now() + INTERVAL)))
    }

    pub(super) async fn ended(&mut self) {
        let Some((entry, next_look)) = &mut self.0 else {
            return std::future::pending().await;
        };
        loop {
            sleep_until(*next_look).await;
            if !entry.exists() {
                return;
            }
            *next_look = Instant::now() + INTERVAL;
        }
    }
}
