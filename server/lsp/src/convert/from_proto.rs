//! From the protocol's types to the analysis's.

use std::ops::Range;
use std::path::{Path, PathBuf};

use ropey::Rope;
use tower_lsp::lsp_types::{self as lsp, Url};

use crate::documents::View;
use crate::position::PositionEncoding;

/// A buffer that is no file gets a name in `root`, so that its imports are sought there.
pub(crate) fn path(uri: &Url, root: &Path) -> PathBuf {
    let file = (uri.scheme() == "file")
        .then(|| uri.to_file_path().ok())
        .flatten();
    file.unwrap_or_else(|| {
        let name = uri
            .as_str()
            .replace('%', "%25")
            .replace('/', "%2F")
            .replace('\\', "%5C");
        root.join(format!("<{name}>"))
    })
}

pub(crate) fn range(text: &Rope, encoding: PositionEncoding, range: lsp::Range) -> Range<usize> {
    let (start, end) = (
        encoding.offset(text, range.start),
        encoding.offset(text, range.end),
    );
    start.min(end)..start.max(end)
}

pub(crate) fn offset(view: &View, position: lsp::Position) -> usize {
    (view.abilities.encoding).offset(view.analysis.text(), position)
}

pub(crate) fn folders(params: &lsp::InitializeParams) -> Vec<PathBuf> {
    let folders = params.workspace_folders.iter().flatten();
    let uris = folders.map(|folder| &folder.uri).chain(&params.root_uri);
    uris.filter_map(|uri| uri.to_file_path().ok()).collect()
}

/// The first workspace folder, or else the server's working directory.
pub(crate) fn root(params: &lsp::InitializeParams) -> PathBuf {
    let first = folders(params).into_iter().next();
    first
        .or_else(|| std::env::current_dir().ok())
        .unwrap_or_default()
}
