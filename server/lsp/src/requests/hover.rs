use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Hover, HoverParams};

use crate::convert::{from_proto, to_proto};
use crate::documents::View;
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: HoverParams,
) -> Result<Option<Hover>> {
    let at = params.text_document_position_params;
    let offset = move |view: &View| from_proto::offset(view, at.position);
    let needs_claims = move |view: &View| view.analysis.is_in_claim(offset(view));
    super::read_if(
        workspace,
        &at.text_document.uri,
        needs_claims,
        move |view, cancel| {
            let (analysis, markup) = (&view.analysis, view.abilities.markup);
            let hover = match view.abilities.diagnostics_in_hover {
                true => analysis.hover_below_diagnostics(offset(view), markup, cancel)?,
                false => analysis.hover(offset(view), markup, cancel)?,
            };
            Some(to_proto::hover(view, hover))
        },
    )
    .await
}
