use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{FileRename, RenameFilesParams, TextEdit, Url, WorkspaceEdit};

use crate::convert::to_proto;
use crate::uris;
use crate::worker;
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: RenameFilesParams,
) -> Result<Option<WorkspaceEdit>> {
    let uris = workspace.lock().uris();
    let abilities = workspace.lock().abilities();
    let path = |uri: &str| uris::file(&Url::parse(uri).ok()?);
    let paths = |it: &FileRename| Some([path(&it.old_uri)?, path(&it.new_uri)?]);
    let moves = params.files.iter().filter_map(paths).collect();
    worker::run(move |cancel| {
        let files = uris.snapshot.project().before_moving(moves, cancel);
        let files = Vec::from_iter(files.into_iter().filter_map(|file| {
            let edit = |it: fpcl_ide::TextEdit| {
                TextEdit::new(abilities.encoding.range(&file.text, &it.range), it.text)
            };
            Some((
                uris.named(&file.path)?,
                file.edits.into_iter().map(edit).collect(),
            ))
        }));
        (!files.is_empty()).then(|| to_proto::edit_of_files(abilities, files))
    })
    .await
}
