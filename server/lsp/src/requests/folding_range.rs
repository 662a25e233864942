use fpcl_ide::FoldKind;
use tower_lsp::lsp_types::{FoldingRange, FoldingRangeKind};

use crate::documents::View;
use crate::position::narrow;

pub(crate) fn handle(view: &View) -> Option<Vec<FoldingRange>> {
    let folds = view.analysis.folds().into_iter().map(|fold| FoldingRange {
        start_line: narrow(fold.first_line),
        end_line: narrow(fold.last_line),
        kind: match fold.kind {
            FoldKind::Code => None,
            FoldKind::Comments => Some(FoldingRangeKind::Comment),
            FoldKind::Imports => Some(FoldingRangeKind::Imports),
        },
        ..Default::default()
    });
    Some(folds.collect())
}
