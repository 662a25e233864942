use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{SelectionRange, SelectionRangeParams};

use crate::convert::{from_proto, to_proto};
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: SelectionRangeParams,
) -> Result<Option<Vec<SelectionRange>>> {
    super::read(workspace, &params.text_document.uri, move |view, _| {
        let around = |position| {
            let offset = from_proto::offset(view, position);
            let ranges = view.analysis.selection_ranges(offset);
            ranges.iter().rfold(None, |parent: Option<_>, range| {
                Some(SelectionRange {
                    range: to_proto::range(view, range),
                    parent: parent.map(Box::new),
                })
            })
        };
        params.positions.into_iter().map(around).collect()
    })
    .await
}
