//! The client's name for each file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use fpcl_ide::Snapshot;
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::Url;

/// A client takes two paths for two files even if a link makes them one, so it has to get the one that it knows.
#[derive(Clone)]
pub(crate) struct Uris {
    pub(crate) snapshot: Snapshot,
    /// By the path under which the client opened it.
    pub(crate) open: Arc<FxHashMap<PathBuf, Url>>,
    /// Each workspace folder as the client spells it, and its identity.
    pub(crate) folders: Arc<[[PathBuf; 2]]>,
}

impl Uris {
    pub(crate) fn of(&self, path: &Path) -> Option<Url> {
        if let Some(opened) = self.snapshot.opened_as(path) {
            return self.open.get(opened).cloned();
        }
        let is_inside = self.folders.iter().any(|it| path.starts_with(&it[0]));
        let mut folders = self.folders.iter().filter(|_| !is_inside);
        let respelled =
            folders.find_map(|[spelled, real]| Some(spelled.join(path.strip_prefix(real).ok()?)));
        Url::from_file_path(respelled.as_deref().unwrap_or(path)).ok()
    }
}
