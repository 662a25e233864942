use fpcl_ide::Cancel;
use fpcl_ide::files::file_type;
use tower_lsp::lsp_types::{GotoDefinitionResponse, Location, Range};

use crate::convert::to_proto;
use crate::documents::View;

pub(crate) fn handle(view: &View, offset: usize, _: &Cancel) -> Option<GotoDefinitionResponse> {
    if let Some((path, range)) = view.analysis.definition(offset) {
        return Some(to_proto::location(view, path, &range)?.into());
    }
    let mut links = view.analysis.links().into_iter();
    let link = links.find(|link| (link.range.start - 1..=link.range.end).contains(&offset))?;
    let exists = view.uris.snapshot.opened_as(&link.path).is_some()
        || file_type(&link.path).is_some_and(|it| it.is_file());
    let uri = view.uris.of(&link.path).filter(|_| exists)?;
    Some(Location::new(uri, Range::default()).into())
}
