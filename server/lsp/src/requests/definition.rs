use fpcl_ide::files::file_type;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{GotoDefinitionParams, GotoDefinitionResponse, Location, Range};

use crate::convert::{from_proto, to_proto};
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: GotoDefinitionParams,
) -> Result<Option<GotoDefinitionResponse>> {
    let at = params.text_document_position_params;
    super::read(workspace, &at.text_document.uri, move |view, _| {
        let offset = from_proto::offset(view, at.position);
        if let Some((path, range)) = view.analysis.definition(offset) {
            return Some(to_proto::location(view, path, &range)?.into());
        }
        let mut links = view.analysis.links().into_iter();
        let link = links.find(|link| (link.range.start - 1..=link.range.end).contains(&offset))?;
        let exists = view.open.contains_key(&link.path)
            || file_type(&link.path).is_some_and(|it| it.is_file());
        let uri = to_proto::uri(&view.open, &link.path).filter(|_| exists)?;
        Some(Location::new(uri, Range::default()).into())
    })
    .await
}
