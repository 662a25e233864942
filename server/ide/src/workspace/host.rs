//! The open documents, and immutable views of them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use fpcl_core::Cancel;
use fpcl_lang::{Document, Files, ReadError, normalize_path};
use ropey::Rope;

use super::TableFiles;
use crate::analysis::Analysis;
use crate::base::{Cache, FileContext, Settings, lock};
use crate::checks::{CheckedFile, EarlierLints};

/// How many imports that are not open keep their parse between analyses.
const KEPT_IMPORTS: usize = 256;

/// Holds the open documents. Every call is cheap: analysis happens on snapshots.
pub struct Host {
    state: Snapshot,
}

/// The open documents and the settings at one moment.
#[derive(Clone, Default)]
pub struct Snapshot {
    settings: Arc<Settings>,
    /// By normalized path, which is how imports name them.
    open: Arc<BTreeMap<PathBuf, OpenDocument>>,
    imports: Arc<Mutex<BTreeMap<PathBuf, Document>>>,
    /// Open documents that are only loaded, never analysed.
    open_tables: Arc<BTreeMap<PathBuf, Document>>,
    table_files: Arc<TableFiles>,
}

#[derive(Clone)]
struct OpenDocument {
    /// As the client spelled it.
    path: PathBuf,
    document: Document,
    cache: Arc<Cache>,
    earlier_lints: Arc<EarlierLints>,
    /// Shared by all snapshots in which this document and its imports are the same.
    memo: Arc<Memo>,
}

#[derive(Default)]
struct Memo {
    analysis: OnceLock<Analysis>,
    /// Held while analysing, so that a second caller waits instead of repeating the work.
    turn: Mutex<()>,
}

impl OpenDocument {
    /// Until it has been analysed, a document may import anything.
    fn may_import(&self, key: &Path) -> bool {
        self.memo.analysis.get().is_none_or(|analysis| {
            let files = analysis.file().program.files_read();
            files.iter().any(|file| file == key)
        })
    }
}

impl Host {
    pub fn new(settings: Settings) -> Self {
        let state = Snapshot {
            settings: Arc::new(settings),
            ..Snapshot::default()
        };
        Self { state }
    }

    pub fn settings(&self) -> &Settings {
        &self.state.settings
    }

    pub fn set_settings(&mut self, settings: Settings) {
        if *self.state.settings != settings {
            self.state.settings = Arc::new(settings);
            for open in self.documents().values_mut() {
                open.memo = Arc::default();
            }
        }
    }

    /// Opens a document, or replaces its whole text. The path need not exist.
    pub fn open(&mut self, path: PathBuf, text: &str) {
        let key = normalize_path(&path);
        if let Some(document) = self.document(&key) {
            document.set_text(text);
        } else {
            let open = OpenDocument {
                path,
                document: Document::new(text),
                cache: Arc::default(),
                earlier_lints: Arc::default(),
                memo: Arc::default(),
            };
            self.documents().insert(key.clone(), open);
        }
        self.invalidate(&key);
    }

    /// Opens a table, whose buffer then wins over the disk. It changes and closes like any document.
    pub fn open_table(&mut self, path: &Path, text: &str) {
        let key = normalize_path(path);
        Arc::make_mut(&mut self.state.open_tables).insert(key.clone(), Document::new(text));
        self.invalidate(&key);
    }

    /// Replaces a range, clamped to the text, of an open document.
    pub fn edit(&mut self, path: &Path, range: Range<usize>, text: &str) {
        let key = normalize_path(path);
        if let Some(document) = self.document(&key) {
            document.edit(range, text);
            self.invalidate(&key);
        }
    }

    /// From now on importers see the file on disk.
    pub fn close(&mut self, path: &Path) {
        let key = normalize_path(path);
        self.documents().remove(&key);
        Arc::make_mut(&mut self.state.open_tables).remove(&key);
        self.invalidate(&key);
        if self.state.open.is_empty() {
            self.state.imports = Arc::default();
            self.state.table_files = Arc::default();
        }
    }

    /// Has no effect on an open document, whose buffer wins over the disk.
    pub fn disk_changed(&mut self, path: &Path) {
        let key = normalize_path(path);
        self.state.table_files.distrust(&key);
        if self.state.document(&key).is_none() {
            self.invalidate(&key);
        }
    }

    /// The text of an open document.
    pub fn text(&self, path: &Path) -> Option<Rope> {
        self.state.text(path)
    }

    /// The open documents to analyse again after a change to `path`, that one first.
    pub fn affected_by(&self, path: &Path) -> Vec<PathBuf> {
        let key = normalize_path(path);
        let others = self.state.open.iter().filter(|(other, _)| **other != key);
        let importers = others
            .map(|(_, open)| open)
            .filter(|open| open.may_import(&key));
        let affected = self.state.open.get(&key).into_iter().chain(importers);
        affected.map(|open| open.path.clone()).collect()
    }

    pub fn snapshot(&self) -> Snapshot {
        self.state.clone()
    }

    fn documents(&mut self) -> &mut BTreeMap<PathBuf, OpenDocument> {
        Arc::make_mut(&mut self.state.open)
    }

    fn document(&mut self, key: &Path) -> Option<&mut Document> {
        if self.state.open_tables.contains_key(key) {
            return Arc::make_mut(&mut self.state.open_tables).get_mut(key);
        }
        Some(&mut self.documents().get_mut(key)?.document)
    }

    fn invalidate(&mut self, changed: &Path) {
        for (key, open) in self.documents() {
            if key == changed || open.may_import(changed) {
                open.memo = Arc::default();
            }
        }
    }
}

impl Snapshot {
    /// Parses and expands an open document, or else the file on disk. Runs no job yet.
    pub fn analyze(&self, path: &Path) -> Result<Analysis, ReadError> {
        self.try_analyze(path, &Cancel::new())
            .unwrap_or_else(|| Err(ReadError::Io("its analysis was cancelled".to_owned())))
    }

    /// Like [`Self::analyze`], but gives `None` once cancelled.
    pub fn try_analyze(&self, path: &Path, cancel: &Cancel) -> Option<Result<Analysis, ReadError>> {
        let analyze = |path: &Path, document: &Document, cache, earlier_lints| {
            let program = fpcl_lang::analyze(path, document, &Imports(self), cancel).ok()?;
            let (text, settings) = (document.rope().clone(), self.settings.clone());
            let file = FileContext::new(program, text, settings, cache);
            Some(Analysis(Arc::new(CheckedFile::new(file, earlier_lints))))
        };
        let Some(open) = self.open.get(&normalize_path(path)) else {
            return match fpcl_lang::read(path) {
                Ok(file) => {
                    let document = Document::new(&file.text);
                    analyze(path, &document, Arc::default(), Arc::default()).map(Ok)
                }
                Err(error) => Some(Err(error)),
            };
        };
        let _turn = lock(&open.memo.turn);
        if let Some(analysis) = open.memo.analysis.get() {
            return Some(Ok(analysis.clone()));
        }
        let (cache, earlier_lints) = (open.cache.clone(), open.earlier_lints.clone());
        let analysis = analyze(&open.path, &open.document, cache, earlier_lints)?;
        let analysis = open.memo.analysis.get_or_init(|| analysis).clone();
        self.table_files
            .drop_unused(|table| self.open.values().any(|open| open.may_import(table)));
        Some(Ok(analysis))
    }

    /// The text of an open document.
    pub fn text(&self, path: &Path) -> Option<Rope> {
        Some(self.document(&normalize_path(path))?.rope().clone())
    }

    fn document(&self, key: &Path) -> Option<&Document> {
        let open = self.open.get(key).map(|open| &open.document);
        open.or_else(|| self.open_tables.get(key))
    }
}

struct Imports<'a>(&'a Snapshot);

impl Files for Imports<'_> {
    fn open(&self, path: &Path) -> Result<Document, ReadError> {
        if let Some(document) = self.0.document(path) {
            return Ok(document.clone());
        }
        // Read every time, because not every client reports changes on disk.
        let text = fpcl_lang::read(path)?.text;
        let mut kept = lock(&self.0.imports);
        if kept.len() >= KEPT_IMPORTS && !kept.contains_key(path) {
            kept.pop_last();
        }
        let document = kept
            .entry(path.to_owned())
            .or_insert_with(|| Document::new(&text));
        if *document.rope() != text {
            document.set_text(&text);
        }
        Ok(document.clone())
    }

    fn open_table(&self, path: &Path) -> Result<Document, ReadError> {
        let open = self.0.document(path).cloned();
        open.map_or_else(|| self.0.table_files.open(path), Ok)
    }
}
