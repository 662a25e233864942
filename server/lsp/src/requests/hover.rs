use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Hover, HoverParams};

use crate::convert::{from_proto, to_proto};
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: HoverParams,
) -> Result<Option<Hover>> {
    let at = params.text_document_position_params;
    super::read(workspace, &at.text_document.uri, move |view, cancel| {
        let offset = from_proto::offset(view, at.position);
        let hover = view.analysis.hover(offset, view.abilities.markup, cancel)?;
        Some(to_proto::hover(view, hover))
    })
    .await
}
