use fpcl_ide::FoldKind;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{FoldingRange, FoldingRangeKind, FoldingRangeParams};

use crate::position::narrow;
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: FoldingRangeParams,
) -> Result<Option<Vec<FoldingRange>>> {
    super::read(workspace, &params.text_document.uri, |view, _| {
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
    })
    .await
}
