use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Location, ReferenceParams};

use crate::convert::from_proto;
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: ReferenceParams,
) -> Result<Option<Vec<Location>>> {
    let at = params.text_document_position;
    let uris = workspace.lock().uris();
    super::read(workspace, &at.text_document.uri, move |view, cancel| {
        let offset = from_proto::offset(view, at.position);
        let mut locations = Vec::new();
        for file in uris
            .snapshot
            .project()
            .references(&view.analysis, offset, cancel)
        {
            let uri = uris.of(&file.path)?;
            for mention in &file.mentions {
                if params.context.include_declaration || !mention.is_declaration {
                    let range = view.abilities.encoding.range(&file.text, &mention.range);
                    locations.push(Location::new(uri.clone(), range));
                }
            }
        }
        Some(locations)
    })
    .await
}
