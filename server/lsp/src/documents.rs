//! An open document, and the immutable views of it that workers get.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use fpcl_ide::{Analysis, Cancel, ReadError};
use tokio::sync::{Notify, watch};
use tokio::task::AbortHandle;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use crate::abilities::Abilities;
use crate::uris::Uris;

pub(crate) struct OpenDocument {
    /// The revision is replaced whenever the text, an import or a setting changes, which cancels
    /// the old one's work.
    pub(crate) revision: watch::Sender<Arc<Revision>>,
    pub(crate) checker: AbortHandle,
}

impl Drop for OpenDocument {
    fn drop(&mut self) {
        self.checker.abort();
    }
}

/// A document, with everything that it depends on, at one moment.
pub(crate) struct Revision {
    pub(crate) path: PathBuf,
    pub(crate) uri: Url,
    pub(crate) version: i32,
    pub(crate) timeout: Duration,
    pub(crate) uris: Uris,
    pub(crate) abilities: Abilities,
    /// The stage is sent again after each publication of diagnostics, even if it has not changed.
    pub(crate) stage: watch::Sender<Stage>,
    /// This is notified when the client may have dropped the diagnostics, which are then published
    /// again.
    pub(crate) erased: Notify,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    Started,
    /// The first diagnostics are out, and some jobs are still open.
    Checking,
    Done,
}

impl Revision {
    /// Blocks until every statement is expanded.
    pub(crate) fn view(&self, cancel: &Cancel) -> Result<View> {
        self.viewed(self.uris.snapshot.try_analyze(&self.path, cancel), cancel)
    }

    /// Blocks until the definitions are expanded. It waits for costly claims too only if
    /// `needs_claims` says so.
    pub(crate) fn view_if(
        &self,
        cancel: &Cancel,
        needs_claims: impl FnOnce(&View) -> bool,
    ) -> Result<View> {
        let early = self.uris.snapshot.try_analyze_early(&self.path, cancel);
        let early = self.viewed(early, cancel)?;
        match needs_claims(&early) {
            true => self.view(cancel),
            false => Ok(early),
        }
    }

    fn viewed(
        &self,
        analysis: Option<std::result::Result<Analysis, ReadError>>,
        cancel: &Cancel,
    ) -> Result<View> {
        // Work that was cancelled while it waited for another thread's analysis must not start.
        let analysis = analysis
            .filter(|_| !cancel.is_cancelled())
            .ok_or_else(Error::request_cancelled)?
            .map_err(|error| Error {
                message: error.to_string().into(),
                ..Error::internal_error()
            })?;
        #[cfg(debug_assertions)]
        panic_on_request(&analysis);
        Ok(View {
            analysis,
            uri: self.uri.clone(),
            version: self.version,
            uris: self.uris.clone(),
            abilities: self.abilities,
        })
    }
}

/// No input is known to cause a panic, so a test of recovery names a text to panic on.
#[cfg(debug_assertions)]
fn panic_on_request(analysis: &Analysis) {
    if let Ok(text) = std::env::var("FPCL_PANIC_ON") {
        assert!(*analysis.text() != text, "FPCL_PANIC_ON names this text");
    }
}

/// An analysed revision, with what it takes to put its answers into the protocol's terms.
#[derive(Clone)]
pub(crate) struct View {
    pub(crate) analysis: Analysis,
    pub(crate) uri: Url,
    pub(crate) version: i32,
    pub(crate) uris: Uris,
    pub(crate) abilities: Abilities,
}
