//! Runs blocking work off the protocol thread.

use std::thread;

use fpcl_ide::Cancel;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};

pub(crate) const STACK_BYTES: usize = 16 << 20;

/// Enough to give way, while a busy machine still leaves a question a fair part of its time.
#[cfg(target_os = "linux")]
const NICENESS: i32 = 5;

/// Dropping the future cancels the work. A panic in it is an internal error.
pub(crate) async fn run<T: Send + 'static>(
    work: impl FnOnce(&Cancel) -> T + Send + 'static,
) -> Result<T> {
    let guard = CancelOnDrop(Cancel::new());
    let cancel = guard.0.clone();
    tokio::task::spawn_blocking(move || (!cancel.is_cancelled()).then(|| work(&cancel)))
        .await
        .map_err(|_panic| Error::internal_error())?
        .ok_or_else(Error::request_cancelled)
}

/// Like [`run`], for long work that must let requests go first while it fills the cores. A thread
/// cannot raise its priority again, so this one is not from the pool.
pub(crate) async fn run_at_low_priority(work: impl FnOnce(&Cancel) + Send + 'static) -> Result<()> {
    let guard = CancelOnDrop(Cancel::new());
    let cancel = guard.0.clone();
    let (finish, finished) = oneshot::channel();
    let thread = thread::Builder::new().stack_size(STACK_BYTES);
    let spawned = thread.spawn(move || {
        // Elsewhere it would apply to the whole process.
        #[cfg(target_os = "linux")]
        let _ = rustix::process::nice(NICENESS);
        work(&cancel);
        let _ = finish.send(());
    });
    spawned.map_err(|_| Error::internal_error())?;
    finished.await.map_err(|_panic| Error::internal_error())
}

struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
