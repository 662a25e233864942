//! Hints must appear without another keystroke. A client that can be told to ask again gets what is
//! known now. For any other, the answer waits until the jobs on its screen are settled.

use std::sync::Arc;

use fpcl_ide::{Job, JobKind};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{InlayHint, InlayHintParams, Range};

use crate::convert::{from_proto, to_proto};
use crate::documents::{Revision, Stage, View};
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: InlayHintParams,
) -> Result<Option<Vec<InlayHint>>> {
    let (uri, range) = (&params.text_document.uri, params.range);
    let Some(revision) = super::after(workspace, uri, |it| until_ready(it, range)).await else {
        return Ok(None);
    };
    super::on_worker(revision, move |view, _| {
        let hints = view.analysis.inlay_hints(from_proto::range(view, range));
        Some(Vec::from_iter(
            hints.into_iter().map(|it| to_proto::inlay_hint(view, it)),
        ))
    })
    .await
}

async fn until_ready(revision: Arc<Revision>, range: Range) {
    let mut stages = revision.stage.subscribe();
    loop {
        let stage = *stages.borrow_and_update();
        let is_ready = match stage {
            // An answer before the first diagnostics would lack hints, which would vanish and return.
            Stage::Started => false,
            Stage::Checking if !revision.abilities.hint_refresh => {
                let is_busy =
                    super::on_worker(revision.clone(), move |view, _| is_busy(view, range));
                is_busy.await != Ok(true)
            }
            Stage::Checking | Stage::Done => true,
        };
        if is_ready || stages.changed().await.is_err() {
            return;
        }
    }
}

fn is_busy(view: &View, range: Range) -> bool {
    let range = from_proto::range(view, range);
    let on_screen = |job: &Job| job.range().start <= range.end && range.start <= job.range().end;
    let mut jobs = view.analysis.jobs().into_iter();
    jobs.any(|job| job.kind() != JobKind::Lint && on_screen(&job))
}
