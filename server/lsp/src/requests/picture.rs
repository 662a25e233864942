//! The `fpcl/picture` request, and the code lenses that lead to it.

use std::num::NonZero;
use std::sync::Arc;

use fpcl_ide::{PictureFormat, PictureLens};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{
    CodeLens, CodeLensParams, Command, Position, Range, TextDocumentIdentifier,
};

use crate::convert::{from_proto, to_proto};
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
    example: Option<NonZero<usize>>,
}

pub(crate) async fn handle(workspace: &SharedWorkspace, params: Params) -> Result<Option<Value>> {
    let format = params
        .format
        .as_deref()
        .map_or(Some(PictureFormat::Svg), PictureFormat::from_name);
    let format = format.ok_or_else(|| Error::invalid_params("`format` is svg, dot or mermaid"))?;
    super::read(workspace, &params.text_document.uri, move |view, cancel| {
        let offset = params.position.map(|at| from_proto::offset(view, at));
        let name = params.name.as_deref();
        let drawing = match params.example {
            Some(number) => view.analysis.draw_example(name, offset, number.get(), cancel)?,
            None => view.analysis.draw_statement(name, offset, cancel)?,
        };
        let range = to_proto::range(view, &drawing.range);
        let picture = (drawing.picture)
            .map(|it| json!({"title": it.title, "notes": it.notes, "content": it.render(format)}));
        let mut result = json!({"range": range, "name": drawing.name, "picture": picture});
        if let Some(shown) = drawing.example {
            let insertion = to_proto::text_edit(view, shown.insertion);
            result["example"] = json!({"interactions": shown.example.interactions, "insertion": insertion, "more": shown.has_next});
        }
        Some(result)
    })
    .await
}

pub(crate) async fn lenses(
    workspace: &SharedWorkspace,
    params: CodeLensParams,
) -> Result<Option<Vec<CodeLens>>> {
    if !workspace.lock().abilities().pictures {
        return Ok(None);
    }
    match super::after(workspace, &params.text_document.uri, until_checked).await {
        Some(revision) => super::on_worker(revision, |view, _| Some(lenses_of(view))).await,
        None => Ok(None),
    }
}

/// Waits for the first diagnostics, or else the lenses on counterexamples would vanish and return.
/// A client that cannot be told to ask again waits for all verdicts.
async fn until_checked(revision: Arc<Revision>) {
    let refreshes = revision.abilities.lens_refresh;
    let is_ready = |&stage: &Stage| stage == Stage::Done || stage == Stage::Checking && refreshes;
    let _ = revision.stage.subscribe().wait_for(is_ready).await;
}

fn lenses_of(view: &View) -> Vec<CodeLens> {
    let lens = |lens: PictureLens| {
        let start = to_proto::position(view, lens.range.start);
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

/// Returns the client's command that shows a picture.
pub(super) fn command(view: &View, offer: PictureLens) -> Command {
    let start = to_proto::position(view, offer.range.start);
    let target = json!({"textDocument": {"uri": view.uri}, "name": offer.name, "position": start});
    Command::new(offer.title.into(), COMMAND.into(), Some(vec![target]))
}
