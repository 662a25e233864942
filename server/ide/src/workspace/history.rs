//! The earlier versions of a file: at a commit, and as it was opened.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use fpcl_core::Cancel;
use fpcl_lang::files::{Access, Commit, FileTree, Stamp, file_type, head_files, repository};
use fpcl_lang::{Cancelled, Document, Files, Program, ReadError, analyze, analyze_early};
use ropey::Rope;

use super::snapshot::{Imports, OpenDocument};
use super::{Overlay, Snapshot};
use crate::analysis::Analysis;
use crate::base::{Importers, lock};
use crate::checks::{Baseline, Since};

/// What all versions of an open document share.
pub(super) struct History {
    opened: Rope,
    /// That text as a document. It is a fork of the one that is edited, since with one cache the two
    /// would push each other's statements out of it.
    document: OnceLock<Document>,
    repository: OnceLock<Option<Repository>>,
    committed: Mutex<Option<Committed>>,
}

struct Repository {
    root: PathBuf,
    head_files: Vec<PathBuf>,
}

struct Committed {
    /// `None` if the last commit does not have the file, or git cannot say.
    program: Option<Arc<Program>>,
    /// It is read again when one of these changes. Files that git ignores come from the disk, so the
    /// program's own inputs are among them.
    stamps: Vec<(PathBuf, Stamp)>,
}

impl History {
    pub(super) fn new(opened: Rope) -> Self {
        Self {
            opened,
            document: OnceLock::new(),
            repository: OnceLock::new(),
            committed: Mutex::default(),
        }
    }

    /// Finds the repository without running git.
    fn repository(&self, path: &Path) -> Option<&Repository> {
        let find = || {
            let root = file_type(path).and_then(|_| repository(path))?;
            let head_files = head_files(&root);
            Some(Repository { root, head_files })
        };
        self.repository.get_or_init(find).as_ref()
    }

    fn committed(
        &self,
        path: &Path,
        edited: &Document,
        present: &Program,
        cancel: &Cancel,
    ) -> Result<Option<Arc<Program>>, Cancelled> {
        let Some(repository) = self.repository(path) else {
            return Ok(None);
        };
        let mut known = lock(&self.committed);
        let is_current = |it: &&Committed| it.stamps.iter().all(|it| Stamp::of(&it.0) == it.1);
        if let Some(known) = known.as_ref().filter(is_current) {
            return Ok(known.program.clone());
        }
        Cancelled::check(cancel)?;
        let stamped = |path: &PathBuf| (path.clone(), Stamp::of(path));
        let mut stamps = Vec::from_iter(repository.head_files.iter().map(stamped));
        let commit = Commit::at(&repository.root, "HEAD", Access::Local).ok();
        let program = commit.filter(|it| it.has(path)).and_then(|commit| {
            let files = AtCommit {
                commit: &commit,
                constants: &[],
                present: Some(present),
            };
            let text = commit.read(&commit.followed(path)).ok()?.text;
            let document = edited.fork(Rope::from_str(&text));
            // The analysis is not cancelled, since steady typing would start it again and again.
            let program = analyze_early(path, &document, &files, &Cancel::new());
            program.ok().map(Arc::new)
        });
        stamps.extend(program.iter().flat_map(|it| it.files_read()).map(stamped));
        Ok(known.insert(Committed { program, stamps }).program.clone())
    }
}

impl Snapshot {
    /// Analyses a file as it was at a commit, with its imports and its data as they were then. The path
    /// is absolute. Data that has not changed since is shared with the `present` version.
    pub fn analyze_at(
        &self,
        commit: &Commit,
        path: &Path,
        present: Option<&Analysis>,
    ) -> Result<Analysis, ReadError> {
        let files = AtCommit {
            commit,
            constants: &self.settings.constants,
            present: present.map(|it| &it.file().program),
        };
        let document = files.open(&commit.followed(path))?;
        let program = analyze(path, &document, &files, &Cancel::new());
        let program =
            program.map_err(|_| ReadError::Io("its analysis was cancelled".to_owned()))?;
        Ok(self.checked(program, &document, None, Importers::default()))
    }

    /// The files that tell of a new commit. There are none unless the hints compare a document with git.
    pub(super) fn head_files<'a>(&self, open: &'a OpenDocument) -> &'a [PathBuf] {
        let is_wanted = self.settings.visible_hints().changes && self.settings.is_trusted;
        let repository = is_wanted.then(|| open.history.repository(&open.identity));
        repository.flatten().map_or(&[], |it| &it.head_files)
    }

    /// Prepares the search for the version that the hints compare a document with. `None` if it is
    /// plain that there will be no such hint.
    pub(super) fn baseline(&self, open: &OpenDocument) -> Option<Baseline> {
        let (history, is_edited) = (open.history.clone(), open.is_edited);
        let watched = self.head_files(open).to_vec();
        let may_run_git = !watched.is_empty();
        if !(self.settings.visible_hints().changes && (is_edited || may_run_git)) {
            return None;
        }
        let (snapshot, path) = (self.without_analyses(), open.identity.clone());
        let edited = open.document.clone();
        let find = move |present: &Program, cancel: &Cancel| {
            if may_run_git
                && let Some(program) = history.committed(&path, &edited, present, cancel).ok()?
            {
                return Some((program, Since::Commit));
            }
            let files = Imports(&snapshot, &Overlay::new());
            let document =
                || (history.document).get_or_init(|| edited.fork(history.opened.clone()));
            let opened =
                is_edited.then(|| analyze_early(present.path(), document(), &files, cancel));
            Some((Arc::new(opened?.ok()?), Since::Opening))
        };
        Some(Baseline {
            watched,
            find: Box::new(find),
        })
    }
}

impl Analysis {
    /// The files that change when the hints must compare it with another commit.
    pub fn head_files(&self) -> &[PathBuf] {
        self.0.baseline.as_ref().map_or(&[], |it| &it.watched)
    }
}

struct AtCommit<'a> {
    commit: &'a Commit,
    constants: &'a [(String, i64)],
    present: Option<&'a Program>,
}

impl Files for AtCommit<'_> {
    fn open(&self, path: &Path) -> Result<Document, ReadError> {
        Ok(Document::new(&self.commit.read(path)?.text))
    }

    /// A document remembers what was read from it, so an unchanged export is not read a second time.
    fn open_table(&self, path: &Path) -> Result<Document, ReadError> {
        let text = self.commit.read_table(path)?.text;
        let mut loaded = self.present.into_iter().flat_map(Program::loaded_documents);
        let same = loaded.find(|it| *it.rope() == text);
        Ok(same.map_or_else(|| Document::new(&text), Document::clone))
    }

    fn constants(&self) -> &[(String, i64)] {
        self.constants
    }

    fn tree(&self) -> &dyn FileTree {
        self.commit
    }
}
