//! A file per request, and the one way in which they read a document.
//!
//! Most are plain functions of a [`View`]. One that waits, or needs other files, takes the workspace.

pub(crate) mod code_action;
pub(crate) mod completion;
pub(crate) mod definition;
pub(crate) mod document_highlight;
pub(crate) mod document_link;
pub(crate) mod document_symbol;
pub(crate) mod folding_range;
pub(crate) mod formatting;
pub(crate) mod hover;
pub(crate) mod inlay_hint;
pub(crate) mod picture;
pub(crate) mod references;
pub(crate) mod rename;
pub(crate) mod selection_range;
pub(crate) mod semantic_tokens;
pub(crate) mod signature_help;
pub(crate) mod workspace_symbol;

use std::sync::Arc;

use fpcl_ide::Cancel;
use tokio::sync::watch;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use crate::documents::{Revision, View};
use crate::worker;
use crate::workspace::SharedWorkspace;

/// Computes an answer on a worker, from the document as it is now.
pub(crate) async fn read<T: Send + 'static>(
    workspace: &SharedWorkspace,
    uri: &Url,
    answer: impl FnOnce(&View, &Cancel) -> Option<T> + Send + 'static,
) -> Result<Option<T>> {
    while_current(workspace, uri, |revision| on_worker(revision, answer)).await
}

async fn on_worker<T: Send + 'static>(
    revision: Arc<Revision>,
    answer: impl FnOnce(&View, &Cancel) -> T + Send + 'static,
) -> Result<T> {
    worker::run(move |cancel| Ok(answer(&revision.view(cancel)?, cancel))).await?
}

/// A document that is not open has no answers. An edit cancels the work, and the client is told
/// to ask again. A change to an import or a setting does not, since the client would not ask again.
async fn while_current<T, Work: Future<Output = Result<Option<T>>>>(
    workspace: &SharedWorkspace,
    uri: &Url,
    work: impl FnOnce(Arc<Revision>) -> Work,
) -> Result<Option<T>> {
    let Some(mut revisions) = workspace.lock().revisions(uri) else {
        return Ok(None);
    };
    let revision = revisions.borrow().clone();
    let version = revision.version;
    tokio::select! {
        biased;
        _ = revisions.wait_for(|newest| newest.version != version) => Err(Error::content_modified()),
        answer = work(revision) => answer,
    }
}

/// Only a document's newest revision is being checked, so a wait for its results starts anew with
/// each revision.
async fn of_newest<T, Wait: Future<Output = Result<T>>>(
    mut revisions: watch::Receiver<Arc<Revision>>,
    wait: impl Fn(Arc<Revision>) -> Wait,
) -> Result<T> {
    loop {
        let revision = revisions.borrow_and_update().clone();
        tokio::select! {
            biased;
            changed = revisions.changed() => changed.map_err(|_| Error::content_modified())?,
            result = wait(revision) => return result,
        }
    }
}
