//! Runs blocking work off the protocol thread.

use std::thread;

use fpcl_ide::Cancel;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};

pub(crate) const STACK_BYTES: usize = 16 << 20;

/// Background work runs at this lower priority, so that requests go first. With a higher value,
/// jobs would time out on a busy machine.
#[cfg(target_os = "linux")]
const NICENESS: i32 = 5;

/// Dropping the future cancels the work. A panic in it is an internal error.
pub(crate) async fn run<T: Send + 'static>(
    work: impl FnOnce(&Cancel) -> T + Send + 'static,
) -> Result<T> {
    run_on(|task| drop(tokio::task::spawn_blocking(task)), work).await
}

/// Runs long work so that requests go first while it fills the cores. A thread cannot raise its
/// priority again, so this one is not from the pool.
pub(crate) async fn run_at_low_priority<T: Send + 'static>(
    work: impl FnOnce(&Cancel) -> T + Send + 'static,
) -> Result<T> {
    let thread = thread::Builder::new().stack_size(STACK_BYTES);
    let at_low_priority = |cancel: &Cancel| {
        // Only Linux sets the priority of one thread. On other systems this would apply to the
        // whole process.
        #[cfg(target_os = "linux")]
        let _ = rustix::process::nice(NICENESS);
        work(cancel)
    };
    run_on(|task| drop(thread.spawn(task)), at_low_priority).await
}

/// A task that panics, or that gets no thread, drops its sender, and the caller then gets an
/// internal error.
async fn run_on<T: Send + 'static>(
    spawn: impl FnOnce(Box<dyn FnOnce() + Send>),
    work: impl FnOnce(&Cancel) -> T + Send + 'static,
) -> Result<T> {
    let guard = CancelOnDrop(Cancel::new());
    let cancel = guard.0.clone();
    let (sender, result) = oneshot::channel();
    spawn(Box::new(move || {
        if !cancel.is_cancelled() {
            let _ = sender.send(work(&cancel));
        }
    }));
    result.await.map_err(|_| Error::internal_error())
}

struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
