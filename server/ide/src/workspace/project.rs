//! The files that a search across files looks at, open or not.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use fpcl_core::Cancel;
use fpcl_lang::files::{SOURCE_EXTENSIONS, beside, file_type, has_extension, identity, walk};
use fpcl_lang::{Outline, outline, words};
use itertools::Itertools;
use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

use super::Snapshot;
use crate::base::{Audience, lock};

/// A search gives up after this many files and folders.
pub const MOST_ENTRIES: usize = 500_000;
/// The command line gives up sooner, because it searches only to take back a warning, which is not
/// worth a wait.
const MOST_ENTRIES_FOR_WARNING: usize = 50_000;
/// Folders with no more entries than this are simply searched each time.
const FEW_ENTRIES: usize = 2_000;

/// The open documents, the files in the workspace folders, and all that they import.
#[derive(Clone)]
pub struct Project {
    pub snapshot: Snapshot,
    /// If several of these paths lead to one file, the first counts.
    pub open: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
}

/// The source files below some folders, in order.
pub struct Listing {
    pub files: Vec<PathBuf>,
    entries: usize,
    is_complete: bool,
}

pub struct Sources {
    /// The key is the file's [`identity`].
    pub files: BTreeMap<PathBuf, Source>,
    /// This maps each file to those that import it directly.
    pub importers: BTreeMap<PathBuf, Vec<PathBuf>>,
    pub is_complete: bool,
}

/// How the search came to a file. Where there are several ways, the first of these counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum FoundBy {
    Workspace,
    /// It is open, or lies next to an open file outside the workspace folders.
    Open,
    Import,
}

pub struct Source {
    pub path: PathBuf,
    pub text: String,
    pub outline: Outline,
    found_by: FoundBy,
    /// The words are kept in composed form (NFC), as names are compared.
    words: OnceLock<FxHashSet<String>>,
}

impl Snapshot {
    pub fn project(&self) -> Project {
        let open = self.open.values().filter(|it| !it.is_table);
        let open = open.sorted_by_key(|it| Reverse((it.is_edited, it.version)));
        Project {
            snapshot: self.clone(),
            open: open
                .map(|it| &it.path)
                .chain(&*self.files)
                .cloned()
                .collect(),
            folders: self.folders.to_vec(),
        }
    }

    /// Reads the workspace's sources. This is quicker than asking a [`Project`], since large
    /// folders are not searched again.
    pub(crate) fn sources(&self, cancel: &Cancel) -> Sources {
        self.project().sources_among(&self.listing(cancel), cancel)
    }

    pub(super) fn listing(&self, cancel: &Cancel) -> Arc<Listing> {
        if let Some(listing) = lock(&self.listing).clone() {
            return listing;
        }
        let most = match self.settings.audience {
            Audience::Editor => MOST_ENTRIES,
            Audience::CommandLine => MOST_ENTRIES_FOR_WARNING,
        };
        let listing = Arc::new(Listing::of(self.folders.iter(), None, most, cancel));
        if listing.entries > FEW_ENTRIES && !cancel.is_cancelled() {
            *lock(&self.listing) = Some(listing.clone());
        }
        listing
    }

    /// Forgets the listing if a source file has come or gone at this path.
    pub(super) fn notice(&mut self, path: &Path) {
        let is_listed = lock(&self.listing)
            .as_ref()
            .map(|it| it.files.iter().any(|file| file == path));
        if has_extension(path, SOURCE_EXTENSIONS) && is_listed != Some(file_type(path).is_some()) {
            self.listing = Arc::default();
        }
    }
}

impl Listing {
    fn of(
        folders: impl Iterator<Item = impl AsRef<Path>>,
        depth: Option<usize>,
        most: usize,
        cancel: &Cancel,
    ) -> Self {
        let (mut files, mut entries) = (Vec::new(), 0);
        let found = folders.flat_map(|it| walk(it.as_ref(), depth));
        for found in found.take_while(|_| !cancel.is_cancelled()).take(most + 1) {
            entries += 1;
            files.extend(found.unwrap_or_default());
        }
        files.sort();
        Self {
            files,
            entries,
            is_complete: entries <= most,
        }
    }
}

impl Project {
    pub(crate) fn sources(&self, cancel: &Cancel) -> Sources {
        self.sources_among(
            &Listing::of(self.folders.iter(), None, MOST_ENTRIES, cancel),
            cancel,
        )
    }

    fn sources_among(&self, listing: &Listing, cancel: &Cancel) -> Sources {
        // A link's neighbours and those of its file may both import it.
        let paths = self
            .open
            .iter()
            .flat_map(|path| [path.clone(), identity(path)]);
        let parents = BTreeSet::from_iter(paths.filter_map(|it| Some(it.parent()?.to_owned())));
        let is_outside = |path: &&PathBuf| !self.folders.iter().any(|it| path.starts_with(it));
        let near = Listing::of(
            parents.iter().filter(is_outside),
            Some(1),
            MOST_ENTRIES,
            cancel,
        );
        // Open documents come first and imports last, so that each file keeps the path by which the
        // client knows it.
        let groups = [
            (&self.open, FoundBy::Open),
            (&listing.files, FoundBy::Workspace),
            (&near.files, FoundBy::Open),
        ];
        let mut found = (groups.into_iter())
            .flat_map(|(paths, found_by)| paths.iter().map(move |path| (path.clone(), found_by)));
        let mut files = BTreeMap::<_, Source>::new();
        let (mut importers, mut pending) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        while let Some((path, found_by)) = found.next().or_else(|| pending.pop())
            && !cancel.is_cancelled()
        {
            let key = identity(&path);
            if let Some(known) = files.get_mut(&key) {
                known.found_by = known.found_by.min(found_by);
            } else if let Some(source) = self.source(path, found_by) {
                for range in &source.outline.imports {
                    let import = beside(&source.path, &source.text[range.clone()]);
                    importers
                        .entry(identity(&import))
                        .or_default()
                        .push(key.clone());
                    pending.push((import, FoundBy::Import));
                }
                files.insert(key, source);
            }
        }
        Sources {
            files,
            importers,
            is_complete: listing.is_complete && near.is_complete && !cancel.is_cancelled(),
        }
    }

    /// Reads a file, or its buffer if it is open.
    fn source(&self, path: PathBuf, found_by: FoundBy) -> Option<Source> {
        let open = self.snapshot.text(&path).map(String::from);
        let text = open.or_else(|| Some(fpcl_lang::read(&path).ok()?.text))?;
        Some(Source {
            path,
            outline: outline(&text),
            text,
            found_by,
            words: OnceLock::new(),
        })
    }
}

impl Sources {
    /// Whether a file belongs to someone else, as a vendored one does. The search does not cover the files
    /// around it, so it must not be edited. Opening it changes that only if the workspace does not use it.
    pub fn is_foreign(&self, identity: &Path) -> bool {
        let is_installed = || identity.iter().any(|it| it == "node_modules");
        let is_in_workspace = |it: &&Source| it.found_by == FoundBy::Workspace;
        let is_used = || self.all_importers(identity).iter().any(is_in_workspace);
        match self.files.get(identity).map(|it| it.found_by) {
            Some(FoundBy::Workspace) => false,
            // A buffer that is not saved yet cannot be listed, wherever it lies.
            Some(FoundBy::Open) => file_type(identity).is_some() && (is_installed() || is_used()),
            Some(FoundBy::Import) | None => true,
        }
    }

    /// Lists the other files that import this one, directly or not.
    pub fn all_importers(&self, identity: &Path) -> Vec<&Source> {
        let (mut seen, mut pending) = (BTreeSet::from([identity]), vec![identity]);
        while let Some(file) = pending.pop() {
            let direct = self.importers.get(file).into_iter().flatten();
            pending.extend(direct.map(PathBuf::as_path).filter(|it| seen.insert(it)));
        }
        seen.remove(identity);
        seen.into_iter()
            .filter_map(|it| self.files.get(it))
            .collect()
    }
}

impl Source {
    /// Tells whether the word stands anywhere in the text, even in a comment.
    pub fn has_word(&self, word: &str) -> bool {
        let all = || {
            words(&self.text)
                .map(|it| self.text[it].nfc().collect())
                .collect()
        };
        self.words
            .get_or_init(all)
            .contains(&String::from_iter(word.nfc()))
    }

    /// A file may use a port without naming it, since `only` and a table speak of every port.
    pub fn may_use_port(&self, port: &str) -> bool {
        self.has_word(port) || self.has_word("only") || !self.outline.tables.is_empty()
    }
}
