//! The client's tab size is not used: the editor and `fpcl fmt --check` must agree.

use tower_lsp::lsp_types::{Range, TextEdit};

use crate::convert::{from_proto, to_proto};
use crate::documents::View;

/// Formats the range, or the whole document if there is none.
pub(crate) fn handle(view: &View, range: Option<Range>) -> Option<Vec<TextEdit>> {
    let range = from_proto::range_or_all(view, range);
    let edits = view.analysis.format(range).into_iter();
    Some(edits.map(|edit| to_proto::text_edit(view, edit)).collect())
}
