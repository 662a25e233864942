use fpcl_ide::Cancel;
use tower_lsp::lsp_types::{DocumentHighlight, DocumentHighlightKind};

use crate::convert::to_proto;
use crate::documents::View;

pub(crate) fn handle(view: &View, offset: usize, _: &Cancel) -> Option<Vec<DocumentHighlight>> {
    let mentions = view.analysis.highlights(offset).into_iter();
    let highlights = mentions.map(|mention| DocumentHighlight {
        range: to_proto::range(view, &mention.range),
        kind: Some(match mention.is_declaration {
            true => DocumentHighlightKind::WRITE,
            false => DocumentHighlightKind::READ,
        }),
    });
    Some(highlights.collect())
}
