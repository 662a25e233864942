use tower_lsp::lsp_types::DocumentLink;

use crate::convert::to_proto;
use crate::documents::View;

pub(crate) fn handle(view: &View) -> Option<Vec<DocumentLink>> {
    let links = view.analysis.links().into_iter().filter_map(|link| {
        Some(DocumentLink {
            range: to_proto::range(view, &link.range),
            target: Some(view.uris.of(&link.path)?),
            tooltip: None,
            data: None,
        })
    });
    Some(links.collect())
}
