//! From the protocol's types to the analysis's.

use std::ops::Range;
use std::path::{Path, PathBuf};

use tower_lsp::lsp_types::{self as lsp, Url};

use crate::documents::View;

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

pub(crate) fn range(view: &View, range: lsp::Range) -> Range<usize> {
    (view.abilities.encoding).offsets(view.analysis.text(), range)
}

pub(crate) fn range_or_all(view: &View, given: Option<lsp::Range>) -> Range<usize> {
    let all = 0..view.analysis.text().len_bytes();
    given.map_or(all, |given| range(view, given))
}

pub(crate) fn offset(view: &View, position: lsp::Position) -> usize {
    (view.abilities.encoding).offset(view.analysis.text(), position)
}

pub(crate) fn folders(folders: &[lsp::WorkspaceFolder]) -> Vec<PathBuf> {
    let paths = folders.iter().map(|folder| folder.uri.to_file_path());
    paths.flatten().collect()
}
