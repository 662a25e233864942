use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{DocumentLink, DocumentLinkParams};

use crate::convert::to_proto;
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: DocumentLinkParams,
) -> Result<Option<Vec<DocumentLink>>> {
    super::read(workspace, &params.text_document.uri, |view, _| {
        let links = view.analysis.links().into_iter().filter_map(|link| {
            Some(DocumentLink {
                range: to_proto::range(view, &link.range),
                target: Some(to_proto::uri(&view.open, &link.path)?),
                tooltip: None,
                data: None,
            })
        });
        Some(links.collect())
    })
    .await
}
