//! Each request has a file here, and all read a document through the functions below.
//!
//! Most are plain functions of a [`View`]. One that waits, or needs other files, takes the workspace.

pub(crate) mod code_action;
pub(crate) mod completion;
pub(crate) mod definition;
pub(crate) mod document_highlight;
pub(crate) mod document_link;
pub(crate) mod document_symbol;
pub(crate) mod example;
pub(crate) mod folding_range;
pub(crate) mod formatting;
pub(crate) mod forms;
pub(crate) mod hover;
pub(crate) mod inlay_hint;
pub(crate) mod picture;
pub(crate) mod references;
pub(crate) mod rename;
pub(crate) mod selection_range;
pub(crate) mod semantic_tokens;
pub(crate) mod signature_help;
pub(crate) mod will_rename_files;
pub(crate) mod workspace_symbol;

use std::sync::Arc;

use fpcl_ide::Cancel;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Url;

use crate::documents::{Revision, View};
use crate::worker;
use crate::workspace::SharedWorkspace;

/// Computes an answer on a worker, from the document as it is now. A later edit does not stop that:
/// it is for the client to cancel what it no longer wants. A document that is not open has no answers.
pub(crate) async fn read<T: Send + 'static>(
    workspace: &SharedWorkspace,
    uri: &Url,
    answer: impl FnOnce(&View, &Cancel) -> Option<T> + Send + 'static,
) -> Result<Option<T>> {
    read_if(workspace, uri, |_| true, answer).await
}

/// Works like [`read`], but waits for claims that take long to expand only if `needs_claims` says
/// so.
pub(crate) async fn read_if<T: Send + 'static>(
    workspace: &SharedWorkspace,
    uri: &Url,
    needs_claims: impl FnOnce(&View) -> bool + Send + 'static,
    answer: impl FnOnce(&View, &Cancel) -> Option<T> + Send + 'static,
) -> Result<Option<T>> {
    let revision = workspace
        .lock()
        .revisions(uri)
        .map(|it| it.borrow().clone());
    let Some(revision) = revision else {
        return Ok(None);
    };
    worker::run(move |cancel| Ok(answer(&revision.view_if(cancel, needs_claims)?, cancel))).await?
}

async fn on_worker<T: Send + 'static>(
    revision: Arc<Revision>,
    answer: impl FnOnce(&View, &Cancel) -> T + Send + 'static,
) -> Result<T> {
    worker::run(move |cancel| Ok(answer(&revision.view(cancel)?, cancel))).await?
}

/// Waits until `wait` has ended for the document's present text, and returns that revision. An edit
/// or a close ends the wait at once. Only the newest revision is being checked, so the wait starts
/// anew if an import or a setting changes.
async fn after<Wait: Future>(
    workspace: &SharedWorkspace,
    uri: &Url,
    wait: impl Fn(Arc<Revision>) -> Wait,
) -> Option<Arc<Revision>> {
    let mut revisions = workspace.lock().revisions(uri)?;
    let mut revision = revisions.borrow_and_update().clone();
    loop {
        tokio::select! {
            biased;
            changed = revisions.changed() => {
                let newest = revisions.borrow_and_update().clone();
                if changed.is_err() || newest.version != revision.version {
                    return Some(revision);
                }
                revision = newest;
            }
            _ = wait(revision.clone()) => return Some(revision),
        }
    }
}
