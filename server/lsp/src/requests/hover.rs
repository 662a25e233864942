use fpcl_ide::Cancel;
use tower_lsp::lsp_types::Hover;

use crate::convert::to_proto;
use crate::documents::View;

pub(crate) fn handle(view: &View, offset: usize, cancel: &Cancel) -> Option<Hover> {
    let hover = view.analysis.hover(offset, view.abilities.markup, cancel)?;
    Some(to_proto::hover(view, hover))
}
