use tower_lsp::lsp_types::{Position, SelectionRange};

use crate::convert::{from_proto, to_proto};
use crate::documents::View;

pub(crate) fn handle(view: &View, positions: Vec<Position>) -> Option<Vec<SelectionRange>> {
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
    positions.into_iter().map(around).collect()
}
