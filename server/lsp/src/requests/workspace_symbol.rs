use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Location, SymbolInformation, WorkspaceSymbolParams};

use crate::convert::to_proto;
use crate::worker;
use crate::workspace::SharedWorkspace;

pub(crate) async fn handle(
    workspace: &SharedWorkspace,
    params: WorkspaceSymbolParams,
) -> Result<Option<Vec<SymbolInformation>>> {
    let uris = workspace.lock().uris();
    let encoding = workspace.lock().abilities().encoding;
    worker::run(move |cancel| {
        let matches = uris
            .snapshot
            .project()
            .symbols(&params.query, cancel)
            .into_iter();
        let symbols = matches.filter_map(|it| {
            let uri = uris.of(&it.path)?;
            let location = Location::new(uri, encoding.range(&it.text, &it.range));
            let kind = to_proto::symbol_kind(it.kind, false);
            Some(to_proto::symbol(it.name, kind, location, None))
        });
        Some(symbols.collect())
    })
    .await
}
