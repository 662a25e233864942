//! The open documents, and the changes to them.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fpcl_lang::files::identity;
use fpcl_lang::{Document, normalize_path};
use ropey::Rope;

use super::snapshot::{OpenDocument, Snapshot};
use crate::base::Settings;

/// Holds the open documents. Every call is cheap: analysis happens on snapshots.
pub struct Host {
    state: Snapshot,
    /// This counts the texts that documents have had, which gives each text a version of its own.
    clock: u64,
}

impl Host {
    pub fn new(settings: Settings) -> Self {
        let state = Snapshot {
            settings: Arc::new(settings),
            ..Snapshot::default()
        };
        Self { state, clock: 0 }
    }

    pub fn settings(&self) -> &Settings {
        &self.state.settings
    }

    pub fn set_settings(&mut self, settings: Settings) {
        if *self.state.settings != settings {
            self.state.settings = Arc::new(settings);
            self.invalidate_where(|_| true);
        }
    }

    /// Says where to look for files that import a document: below the folders, and beside the files
    /// and the open documents. What was found there before is forgotten.
    pub fn set_workspace(&mut self, folders: Vec<PathBuf>, files: Vec<PathBuf>) {
        (self.state.folders, self.state.files) = (folders.into(), files.into());
        self.state.listing = Arc::default();
        self.invalidate(&[]);
    }

    /// Opens a document, or replaces its whole text. The path need not exist.
    pub fn open(&mut self, path: PathBuf, text: &str) {
        if !self.change(&path, |document| document.set_text(text)) {
            self.add(path, text, false);
        }
    }

    /// Opens a table, whose buffer then wins over the disk. It changes and closes like any document.
    pub fn open_table(&mut self, path: &Path, text: &str) {
        self.add(path.to_owned(), text, true);
    }

    /// Replaces a range, clamped to the text, of an open document.
    pub fn edit(&mut self, path: &Path, range: Range<usize>, text: &str) {
        self.change(path, |document| document.edit(range, text));
    }

    /// Closes a document, after which its importers see the file on disk.
    pub fn close(&mut self, path: &Path) {
        let closed = Arc::make_mut(&mut self.state.open).remove(&normalize_path(path));
        self.invalidate(&[closed.map_or_else(|| identity(path), |it| it.identity)]);
        self.state.notice(path);
        if self.state.open.is_empty() {
            self.state.imports = Arc::default();
            self.state.table_files = Arc::default();
        }
    }

    /// Notes a change on disk. That has no effect on an open document, whose buffer wins over the
    /// disk.
    pub fn disk_changed(&mut self, path: &Path) {
        self.state.table_files.distrust(&identity(path));
        self.state.notice(path);
        let mut names = names(path);
        names.retain(|name| !self.state.open.values().any(|it| it.identity == *name));
        if !names.is_empty() {
            // A `load` with a pattern depends on the folder, in which this file may have come or gone.
            names.extend(path.parent().map(identity));
            self.invalidate(&names);
        }
    }

    /// Returns the text of the document that was opened under this path.
    pub fn text(&self, path: &Path) -> Option<Rope> {
        Some(
            self.state
                .open
                .get(&normalize_path(path))?
                .document
                .rope()
                .clone(),
        )
    }

    /// Lists the open documents to analyse again after a change to `path`, starting with that one.
    pub fn affected_by(&self, path: &Path) -> Vec<PathBuf> {
        let (key, names) = (normalize_path(path), names(path));
        let others = self
            .state
            .open
            .iter()
            .filter(|(other, open)| **other != key && open.depends_on(&names));
        let affected = self
            .state
            .open
            .get(&key)
            .into_iter()
            .chain(others.map(|it| it.1));
        Vec::from_iter(
            affected
                .filter(|it| !it.is_table)
                .map(|open| open.path.clone()),
        )
    }

    pub fn snapshot(&self) -> Snapshot {
        self.state.clone()
    }

    fn add(&mut self, path: PathBuf, text: &str, is_table: bool) {
        self.clock += 1;
        let open = OpenDocument::new(path, text, is_table, self.clock);
        let identity = open.identity.clone();
        Arc::make_mut(&mut self.state.open).insert(normalize_path(&open.path), open);
        self.invalidate(&[identity]);
    }

    /// Applies a change to a document, and tells whether that document is open.
    fn change(&mut self, path: &Path, change: impl FnOnce(&mut Document)) -> bool {
        let Some(open) = Arc::make_mut(&mut self.state.open).get_mut(&normalize_path(path)) else {
            return false;
        };
        change(&mut open.document);
        self.clock += 1;
        (open.version, open.is_edited, open.memo) = (self.clock, true, Arc::default());
        let identity = open.identity.clone();
        self.invalidate(&[identity]);
        true
    }

    fn invalidate(&mut self, changed: &[PathBuf]) {
        self.invalidate_where(|open| open.depends_on(changed));
    }

    fn invalidate_where(&mut self, is_outdated: impl Fn(&OpenDocument) -> bool) {
        self.state.sources = Arc::default();
        for open in Arc::make_mut(&mut self.state.open)
            .values_mut()
            .filter(|it| is_outdated(it))
        {
            open.memo = Arc::default();
        }
    }
}

/// Lists the paths under which a document may depend on a file: with links resolved, and as given.
fn names(path: &Path) -> Vec<PathBuf> {
    vec![identity(path), path.to_owned()]
}
