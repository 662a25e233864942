//! Converts the protocol's types to those of the analysis.

use std::ops::Range;
use std::path::PathBuf;

use tower_lsp::lsp_types as lsp;

use crate::documents::View;
use crate::uris;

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
    let paths = folders.iter().map(|folder| uris::file(&folder.uri));
    paths.flatten().collect()
}
