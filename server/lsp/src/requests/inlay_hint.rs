//! Hints must appear without another keystroke. A client that can be told to ask again gets what is
//! known now. For any other, the answer waits until the jobs on its screen are settled.

use std::sync::Arc;

use fpcl_ide::Job;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{InlayHint, InlayHintParams, Range};

use crate::convert::{from_proto, to_proto};
use crate::documents::{Revision, Stage, View};
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: InlayHintParams,
) -> Result<Option<Vec<InlayHint>>> {
    let uri = &params.text_document.uri;
    let Some(revisions) = workspace.lock().revisions(uri) else {
        return Ok(None);
    };
    let hints = super::of_newest(revisions, |revision| when_ready(revision, params.range));
    super::while_current(workspace, uri, |_| async { hints.await.map(Some) }).await
}

async fn when_ready(revision: Arc<Revision>, range: Range) -> Result<Vec<InlayHint>> {
    let mut stages = revision.stage.subscribe();
    loop {
        let stage = *stages.borrow_and_update();
        // An answer before the first diagnostics would lack hints, which would vanish and return.
        if stage != Stage::Started {
            let may_wait = stage == Stage::Checking && !revision.abilities.hint_refresh;
            let hints = super::on_worker(revision.clone(), move |view, _| {
                hints(view, range, may_wait)
            });
            if let Some(hints) = hints.await? {
                return Ok(hints);
            }
        }
        stages
            .changed()
            .await
            .map_err(|_| Error::content_modified())?;
    }
}

fn hints(view: &View, range: Range, may_wait: bool) -> Option<Vec<InlayHint>> {
    let range = from_proto::range(view, range);
    let on_screen = |job: &Job| job.range().start <= range.end && range.start <= job.range().end;
    if may_wait && view.analysis.jobs().iter().any(on_screen) {
        return None;
    }
    let hints = view.analysis.inlay_hints(range).into_iter();
    Some(hints.map(|hint| to_proto::inlay_hint(view, hint)).collect())
}
