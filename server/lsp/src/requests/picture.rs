//! The `fpcl/picture` request, and the code lenses that lead to it.

use std::sync::Arc;

use fpcl_ide::{PictureFormat, PictureLens};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tokio::sync::watch;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{
    CodeLens, CodeLensParams, Command, Position, Range, TextDocumentIdentifier,
};

use crate::convert::to_proto;
use crate::documents::{Revision, Stage, View};
use crate::workspace::SharedWorkspace;

pub(crate) const METHOD: &str = "fpcl/picture";

/// A client that declares `experimental.pictures` has this command.
const COMMAND: &str = "fpcl.showPicture";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Params {
    text_document: TextDocumentIdentifier,
    name: Option<String>,
    position: Option<Position>,
    format: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct Response {
    range: Range,
    name: Option<String>,
    picture: Option<Rendered>,
}

#[derive(Serialize)]
struct Rendered {
    title: String,
    notes: Vec<String>,
    content: String,
}

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: Params,
) -> Result<Option<Response>> {
    let format = params
        .format
        .as_deref()
        .map_or(Some(PictureFormat::Svg), PictureFormat::from_name);
    let format = format.ok_or_else(|| Error::invalid_params("`format` is svg, dot or mermaid"))?;
    super::read(workspace, &params.text_document.uri, move |view, cancel| {
        let offset = |position| {
            view.abilities
                .encoding
                .offset(view.analysis.text(), position)
        };
        let (name, offset) = (params.name.as_deref(), params.position.map(offset));
        let drawing = view.analysis.draw_statement(name, offset, cancel)?;
        Some(Response {
            range: to_proto::range(view, &drawing.range),
            name: drawing.name,
            picture: drawing.picture.map(|picture| Rendered {
                title: picture.title().to_owned(),
                notes: picture.notes().to_vec(),
                content: picture.render(format),
            }),
        })
    })
    .await
}

pub(crate) async fn lenses(
    workspace: &SharedWorkspace,
    params: CodeLensParams,
) -> Result<Option<Vec<CodeLens>>> {
    let uri = &params.text_document.uri;
    let revisions = workspace.lock().revisions(uri);
    let Some(revisions) = revisions.filter(|it| it.borrow().abilities.pictures) else {
        return Ok(None);
    };
    super::while_current(workspace, uri, |_| async {
        super::on_worker(checked(revisions).await, |view, _| Some(lenses_of(view))).await
    })
    .await
}

/// Before the easy verdicts are in, the lenses on counterexamples would blink. A client that cannot
/// be told to ask again waits for all verdicts. Only the newest revision is being checked.
async fn checked(mut revisions: watch::Receiver<Arc<Revision>>) -> Arc<Revision> {
    loop {
        let revision = revisions.borrow_and_update().clone();
        let (mut stages, refreshes) = (revision.stage.subscribe(), revision.abilities.lens_refresh);
        let is_ready =
            |&stage: &Stage| stage == Stage::Done || stage == Stage::Checking && refreshes;
        tokio::select! {
            Ok(()) = revisions.changed() => {}
            _ = stages.wait_for(is_ready) => return revision,
        }
    }
}

fn lenses_of(view: &View) -> Vec<CodeLens> {
    let lens = |lens: PictureLens| {
        let start = to_proto::range(view, &lens.range).start;
        CodeLens {
            range: Range::new(start, start),
            command: Some(command(view, lens)),
            data: None,
        }
    };
    view.analysis
        .picture_lenses()
        .into_iter()
        .map(lens)
        .collect()
}

/// The client's command that shows a picture.
pub(super) fn command(view: &View, offer: PictureLens) -> Command {
    let start = to_proto::range(view, &offer.range).start;
    let target = json!({"textDocument": {"uri": view.uri}, "name": offer.name, "position": start});
    Command::new(offer.title.into(), COMMAND.into(), Some(vec![target]))
}
