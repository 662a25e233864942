//! Runs blocking work off the protocol thread.

use fpcl_ide::Cancel;
use tower_lsp::jsonrpc::{Error, Result};

pub(crate) const STACK_BYTES: usize = 16 << 20;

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

struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
