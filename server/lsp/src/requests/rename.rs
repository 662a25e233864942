use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::{
    PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};

use crate::convert::{from_proto, to_proto};
use crate::workspace::SharedWorkspace;

/// This is the protocol's `RequestFailed`, which says that the request was valid and that the
/// message is for the user.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

pub(crate) async fn prepare(
    workspace: &SharedWorkspace,
    at: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>> {
    let answer = super::read(workspace, &at.text_document.uri, move |view, _| {
        let offset = from_proto::offset(view, at.position);
        let name = view.analysis.prepare_rename(offset);
        Some(name.map(|range| PrepareRenameResponse::Range(to_proto::range(view, &range))))
    });
    answer.await?.transpose().map_err(refusal)
}

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: RenameParams,
) -> Result<Option<WorkspaceEdit>> {
    let at = params.text_document_position;
    let uris = workspace.lock().uris();
    let answer = super::read(workspace, &at.text_document.uri, move |view, cancel| {
        let offset = from_proto::offset(view, at.position);
        let new = params.new_name.trim();
        let files = match uris
            .snapshot
            .project()
            .rename(&view.analysis, offset, new, cancel)
        {
            Ok(files) => files,
            Err(reason) => return Some(Err(reason)),
        };
        let files = files.iter().map(|file| {
            let edits = file.mentions.iter().map(|mention| {
                let range = view.abilities.encoding.range(&file.text, &mention.range);
                TextEdit::new(range, new.to_owned())
            });
            Some((uris.named(&file.path)?, edits.collect()))
        });
        let files = files.collect::<Option<_>>()?;
        Some(Ok(to_proto::edit_of_files(view.abilities, files)))
    });
    answer.await?.transpose().map_err(refusal)
}

fn refusal(reason: String) -> Error {
    Error {
        code: REQUEST_FAILED,
        message: reason.into(),
        data: None,
    }
}
