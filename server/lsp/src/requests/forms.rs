//! The `fpcl/forms` request, and the command that leads to it.

use fpcl_ide::SHOW_FORMS;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Command, Range, TextDocumentIdentifier};

use crate::convert::from_proto;
use crate::documents::View;
use crate::workspace::SharedWorkspace;

pub(crate) const METHOD: &str = "fpcl/forms";

/// A client that declares `experimental.forms` has this command.
const COMMAND: &str = "fpcl.showForms";

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Params {
    text_document: TextDocumentIdentifier,
    range: Range,
}

pub(crate) async fn handle(workspace: &SharedWorkspace, params: Params) -> Result<Option<Value>> {
    super::read(workspace, &params.text_document.uri, move |view, cancel| {
        let range = from_proto::range(view, params.range);
        let forms = view.analysis.full_forms(range, cancel)?;
        Some(json!({"name": forms.name, "content": forms.text}))
    })
    .await
}

/// Returns the client's command that opens the forms of the formula in a range.
pub(super) fn command(view: &View, range: Range) -> Command {
    let target = json!({"textDocument": {"uri": view.uri}, "range": range});
    Command::new(SHOW_FORMS.into(), COMMAND.into(), Some(vec![target]))
}
