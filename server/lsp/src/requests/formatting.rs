//! The client's tab size is not used: the editor and `fpcl fmt --check` must agree.

use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Range, TextEdit, Url};

use crate::convert::{from_proto, to_proto};
use crate::workspace::SharedWorkspace;

/// Without a range, the whole document.
pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    uri: &Url,
    range: Option<Range>,
) -> Result<Option<Vec<TextEdit>>> {
    super::read(workspace, uri, move |view, _| {
        let all = 0..view.analysis.text().len_bytes();
        let range = range.map_or(all, |range| from_proto::range(view, range));
        let edits = view.analysis.format(range).into_iter();
        Some(edits.map(|edit| to_proto::text_edit(view, edit)).collect())
    })
    .await
}
