use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{DocumentHighlight, DocumentHighlightKind, DocumentHighlightParams};

use crate::convert::{from_proto, to_proto};
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: DocumentHighlightParams,
) -> Result<Option<Vec<DocumentHighlight>>> {
    let at = params.text_document_position_params;
    super::read(workspace, &at.text_document.uri, move |view, _| {
        let offset = from_proto::offset(view, at.position);
        let mentions = view.analysis.highlights(offset).into_iter();
        let highlights = mentions.map(|mention| DocumentHighlight {
            range: to_proto::range(view, &mention.range),
            kind: Some(match mention.is_declaration {
                true => DocumentHighlightKind::WRITE,
                false => DocumentHighlightKind::READ,
            }),
        });
        Some(highlights.collect())
    })
    .await
}
