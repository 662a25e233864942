//! An immutable view of the open documents, and the analysis of a file in it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use fpcl_core::Cancel;
use fpcl_lang::files::identity;
use fpcl_lang::{Code, Document, Files, Program, ReadError, normalize_path};
use ropey::Rope;
use rustc_hash::FxHashSet;

use super::TableFiles;
use super::history::History;
use super::project::{Listing, Sources};
use crate::analysis::Analysis;
use crate::base::{Audience, Cache, FileContext, Importers, Settings, Uses, lock};
use crate::checks::{CheckedFile, EarlierLints};

/// At most this many imports that are not open keep their parse between analyses.
const KEPT_IMPORTS: usize = 256;

/// The open documents and the settings at one moment.
#[derive(Clone, Default)]
pub struct Snapshot {
    pub(super) settings: Arc<Settings>,
    /// The key is the normalized path that the client gave. Through links, several can be one file.
    pub(super) open: Arc<BTreeMap<PathBuf, OpenDocument>>,
    pub(super) imports: Arc<Mutex<BTreeMap<PathBuf, Document>>>,
    pub(super) table_files: Arc<TableFiles>,
    pub(super) folders: Arc<[PathBuf]>,
    pub(super) files: Arc<[PathBuf]>,
    /// The listing of large folders is kept here until a file comes or goes.
    pub(super) listing: Arc<Mutex<Option<Arc<Listing>>>>,
    /// The workspace's sources are kept here only until the next change.
    pub(super) sources: Arc<Mutex<Option<Arc<Sources>>>>,
}

#[derive(Clone)]
pub(super) struct OpenDocument {
    /// This is the path as the client spelled it.
    pub path: PathBuf,
    pub identity: PathBuf,
    pub document: Document,
    /// A table is only loaded, never analysed.
    pub is_table: bool,
    /// No other text of any document has the same version.
    pub version: u64,
    pub is_edited: bool,
    pub history: Arc<History>,
    cache: Arc<Cache>,
    earlier_lints: Arc<EarlierLints>,
    /// All snapshots share this in which the document and what it depends on are the same.
    pub memo: Arc<Memo>,
}

#[derive(Default)]
pub(super) struct Memo {
    analyzed: OnceLock<Analyzed>,
    /// This lock is held while analysing, so that a second caller waits instead of repeating the
    /// work.
    turn: Mutex<()>,
    /// This is the analysis that leaves out costly claims. Its lock is held while it is made, for
    /// the same reason.
    early: Mutex<Option<Analysis>>,
}

struct Analyzed {
    analysis: Analysis,
    /// Each file is here twice: as the program names it, and with links resolved.
    files_read: FxHashSet<PathBuf>,
    /// This is true if the document has unused ports. A change to any other file may then take
    /// their warnings back.
    minds_importers: bool,
}

/// An overlay has texts that stand in the place of files. Its keys are paths with links resolved.
pub type Overlay = BTreeMap<PathBuf, Document>;

impl OpenDocument {
    pub fn new(path: PathBuf, text: &str, is_table: bool, version: u64) -> Self {
        let document = Document::new(text);
        Self {
            identity: identity(&path),
            path,
            history: Arc::new(History::new(document.rope().clone())),
            document,
            is_table,
            version,
            is_edited: false,
            cache: Arc::default(),
            earlier_lints: Arc::default(),
            memo: Arc::default(),
        }
    }

    pub fn depends_on(&self, paths: &[PathBuf]) -> bool {
        let minds = |it: &Analyzed| it.minds_importers || it.analysis.file().importers.are_wanted();
        self.memo.analyzed.get().is_none_or(minds) || paths.iter().any(|it| self.may_read(it))
    }

    /// Until it has been analysed, a document may read anything.
    fn may_read(&self, path: &Path) -> bool {
        let analyzed = self.memo.analyzed.get();
        !self.is_table && analyzed.is_none_or(|it| it.files_read.contains(path))
    }
}

impl Snapshot {
    /// Parses and expands an open document, or else the file on disk. Runs no job yet.
    pub fn analyze(&self, path: &Path) -> Result<Analysis, ReadError> {
        self.try_analyze(path, &Cancel::new())
            .unwrap_or_else(|| Err(ReadError::Io("its analysis was cancelled".to_owned())))
    }

    /// Works like [`Self::analyze`], but gives `None` once cancelled.
    pub fn try_analyze(&self, path: &Path, cancel: &Cancel) -> Option<Result<Analysis, ReadError>> {
        let Some(open) = self.buffer(path).filter(|it| !it.is_table) else {
            let document = match fpcl_lang::read(path) {
                Ok(file) => Document::new(&file.text),
                Err(error) => return Some(Err(error)),
            };
            let mut program = self.program(path, &document, &Overlay::new(), cancel)?;
            self.excuse_ports(&mut program, cancel)?;
            return Some(Ok(self.checked(
                program,
                &document,
                None,
                self.importers(&document),
            )));
        };
        // Where nothing is postponed, the early analysis is the whole one.
        if self.settings.audience == Audience::Editor {
            self.early(open, cancel)?;
        }
        let _turn = lock(&open.memo.turn);
        if let Some(analyzed) = open.memo.analyzed.get() {
            return Some(Ok(analyzed.analysis.clone()));
        }
        let program = self.program(&open.path, &open.document, &Overlay::new(), cancel)?;
        self.keep(open, program, cancel).map(Ok)
    }

    /// Works like [`Self::try_analyze`], but does not wait for claims that take long to expand. The
    /// result serves questions about names, structure and definitions, but none about claims or
    /// diagnostics.
    pub fn try_analyze_early(
        &self,
        path: &Path,
        cancel: &Cancel,
    ) -> Option<Result<Analysis, ReadError>> {
        match self.buffer(path).filter(|it| !it.is_table) {
            Some(open) => self.early(open, cancel).map(Ok),
            None => self.try_analyze(path, cancel),
        }
    }

    fn early(&self, open: &OpenDocument, cancel: &Cancel) -> Option<Analysis> {
        let mut early = lock(&open.memo.early);
        let whole = open.memo.analyzed.get().map(|it| &it.analysis);
        if let Some(analysis) = whole.or(early.as_ref()) {
            return Some(analysis.clone());
        }
        let files = &Imports(self, &Overlay::new());
        let program = fpcl_lang::analyze_early(&open.path, &open.document, files, cancel).ok()?;
        match program.is_partial() {
            true => Some(
                early
                    .insert(self.checked(program, &open.document, Some(open), Importers::default()))
                    .clone(),
            ),
            false => self.keep(open, program, cancel),
        }
    }

    /// Builds the analysis of a fully expanded program, and stores it as the document's.
    fn keep(&self, open: &OpenDocument, mut program: Program, cancel: &Cancel) -> Option<Analysis> {
        let files_read = program
            .files_read()
            .iter()
            .flat_map(|it| [it.clone(), identity(it)])
            .chain(self.head_files(open).iter().cloned());
        let analyzed = Analyzed {
            files_read: files_read.collect(),
            minds_importers: self.excuse_ports(&mut program, cancel)?,
            analysis: self.checked(
                program,
                &open.document,
                Some(open),
                self.importers(&open.document),
            ),
        };
        let analysis = open.memo.analyzed.get_or_init(|| analyzed).analysis.clone();
        self.drop_unused_tables();
        Some(analysis)
    }

    /// Analyses a text without changing the caches of the open documents, and without asking its
    /// importers.
    pub(crate) fn analyze_apart(
        &self,
        path: &Path,
        document: &Document,
        overlay: &Overlay,
        cancel: &Cancel,
    ) -> Option<Analysis> {
        let program = self.program(path, document, overlay, cancel)?;
        Some(self.checked(program, document, None, Importers::default()))
    }

    /// Returns the text of the buffer that counts for a file, if the file is open.
    pub fn text(&self, path: &Path) -> Option<Rope> {
        Some(self.buffer(path)?.document.rope().clone())
    }

    /// Returns the path under which the buffer that counts for a file was opened.
    pub fn opened_as(&self, path: &Path) -> Option<&Path> {
        Some(&self.buffer(path)?.path)
    }

    pub(super) fn drop_unused_tables(&self) {
        (self.table_files).drop_unused(|table| self.open.values().any(|open| open.may_read(table)));
    }

    fn buffer(&self, path: &Path) -> Option<&OpenDocument> {
        let spelled = self.open.get(&normalize_path(path));
        spelled.or_else(|| self.buffer_for_importers(&identity(path)))
    }

    /// If a file is open in several buffers, importers see the one that was edited last.
    pub(super) fn buffer_for_importers(&self, identity: &Path) -> Option<&OpenDocument> {
        let buffers = self.open.values().filter(|it| it.identity == identity);
        buffers.max_by_key(|it| (it.is_edited, it.version))
    }

    fn program(
        &self,
        path: &Path,
        document: &Document,
        overlay: &Overlay,
        cancel: &Cancel,
    ) -> Option<Program> {
        fpcl_lang::analyze(path, document, &Imports(self, overlay), cancel).ok()
    }

    pub(super) fn checked(
        &self,
        program: Program,
        document: &Document,
        open: Option<&OpenDocument>,
        importers: Importers,
    ) -> Analysis {
        let (cache, earlier_lints) = open
            .map(|it| (it.cache.clone(), it.earlier_lints.clone()))
            .unwrap_or_default();
        let file = FileContext::new(
            program,
            document.rope().clone(),
            self.settings.clone(),
            cache,
            importers,
        );
        let baseline = open.and_then(|it| self.baseline(it));
        Analysis(Arc::new(CheckedFile::new(file, earlier_lints, baseline)))
    }

    /// Takes back the warnings on unused ports that an importer may use, and tells whether the
    /// program had any such warning.
    fn excuse_ports(&self, program: &mut Program, cancel: &Cancel) -> Option<bool> {
        if !program
            .diagnostics()
            .iter()
            .any(|it| it.code == Code::UnusedPort)
        {
            return Some(false);
        }
        let sources = self.known_sources(cancel)?;
        let importers = sources.all_importers(&identity(program.path()));
        program.excuse_ports(|port| importers.iter().any(|it| it.may_use_port(port)));
        Some(true)
    }

    /// Prepares a search, which runs only on demand, for how the importers of a document use it.
    fn importers(&self, document: &Document) -> Importers {
        let (apart, document) = (self.without_analyses(), document.clone());
        Importers::new(Box::new(move |own, cancel| {
            let (key, mut uses) = (identity(own.path()), Uses::default());
            let overlay = Overlay::from([(key.clone(), document.clone())]);
            for source in apart.known_sources(cancel)?.all_importers(&key) {
                let text = Document::new(&source.text);
                let files = &Imports(&apart, &overlay);
                uses.add(
                    own,
                    &fpcl_lang::analyze_early(&source.path, &text, files, cancel).ok()?,
                );
            }
            Some(uses)
        }))
    }

    /// A copy that an analysis can store. With the analyses, it would form a cycle of references.
    pub(super) fn without_analyses(&self) -> Self {
        let mut apart = self.clone();
        for open in Arc::make_mut(&mut apart.open).values_mut() {
            open.memo = Arc::default();
        }
        apart
    }

    /// The workspace is searched only once between two changes.
    fn known_sources(&self, cancel: &Cancel) -> Option<Arc<Sources>> {
        let mut known = lock(&self.sources);
        let sources = known.clone().unwrap_or_else(|| self.sources(cancel).into());
        (!cancel.is_cancelled()).then(|| known.insert(sources).clone())
    }
}

pub(super) struct Imports<'a>(pub &'a Snapshot, pub &'a Overlay);

impl Imports<'_> {
    fn buffer(&self, identity: &Path) -> Option<Document> {
        let open = || Some(&self.0.buffer_for_importers(identity)?.document);
        self.1.get(identity).or_else(open).cloned()
    }
}

impl Files for Imports<'_> {
    fn open(&self, path: &Path) -> Result<Document, ReadError> {
        let key = identity(path);
        if let Some(document) = self.buffer(&key) {
            return Ok(document);
        }
        // The file is read every time, because not every client reports changes on disk.
        let text = fpcl_lang::read(path)?.text;
        let mut kept = lock(&self.0.imports);
        if kept.len() >= KEPT_IMPORTS && !kept.contains_key(&key) {
            kept.pop_last();
        }
        let document = kept.entry(key).or_insert_with(|| Document::new(&text));
        if *document.rope() != text {
            document.set_text(&text);
        }
        Ok(document.clone())
    }

    fn constants(&self) -> &[(String, i64)] {
        &self.0.settings.constants
    }

    fn open_table(&self, path: &Path) -> Result<Document, ReadError> {
        let key = identity(path);
        self.buffer(&key)
            .map_or_else(|| self.0.table_files.open(&key), Ok)
    }
}
