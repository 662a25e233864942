//! The files that a search across files looks at, open or not.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use fpcl_core::Cancel;
use fpcl_lang::files::{beside, identity, walk};
use fpcl_lang::{Outline, outline};

use super::Snapshot;

/// A search gives up after this many files and folders.
pub const MOST_ENTRIES: usize = 500_000;

/// The open documents, the files in the workspace folders, and all that they import.
#[derive(Clone)]
pub struct Project {
    pub snapshot: Snapshot,
    pub open: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
}

pub struct Sources {
    /// By [`identity`].
    pub files: BTreeMap<PathBuf, Source>,
    pub is_complete: bool,
}

pub struct Source {
    pub path: PathBuf,
    pub text: String,
    pub outline: Outline,
    /// Their identities.
    pub imports: Vec<PathBuf>,
}

impl Project {
    /// An open buffer wins over the disk.
    pub(crate) fn text(&self, path: &Path) -> Option<String> {
        let open = self.snapshot.text(path).map(String::from);
        open.or_else(|| Some(fpcl_lang::read(path).ok()?.text))
    }

    pub(crate) fn sources(&self, cancel: &Cancel) -> Sources {
        let (mut pending, is_complete) = self.on_disk(cancel);
        let mut files = BTreeMap::new();
        let mut open = self.open.iter().cloned();
        // Open documents come first, so that they keep the client's spelling of their paths.
        while let Some(path) = open.next().or_else(|| pending.pop())
            && !cancel.is_cancelled()
        {
            let key = identity(&path);
            if !files.contains_key(&key)
                && let Some(text) = self.text(&path)
            {
                let outline = outline(&text);
                let written = outline.imports.iter().map(|range| &text[range.clone()]);
                let paths: Vec<_> = written.map(|written| beside(&path, written)).collect();
                let source = Source {
                    imports: paths.iter().map(|path| identity(path)).collect(),
                    path,
                    text,
                    outline,
                };
                files.insert(key, source);
                pending.extend(paths);
            }
        }
        Sources {
            files,
            is_complete: is_complete && !cancel.is_cancelled(),
        }
    }

    /// The files in the workspace folders, and next to the open documents outside them.
    fn on_disk(&self, cancel: &Cancel) -> (Vec<PathBuf>, bool) {
        let is_outside = |path: &&Path| !self.folders.iter().any(|it| path.starts_with(it));
        let parents = self.open.iter().filter_map(|path| path.parent());
        let parents: BTreeSet<_> = parents.filter(is_outside).collect();
        let shallow = parents.into_iter().flat_map(|path| walk(path, Some(1)));
        let deep = self.folders.iter().flat_map(|path| walk(path, None));
        let mut files = Vec::new();
        for (count, found) in deep.chain(shallow).enumerate() {
            if count > MOST_ENTRIES || cancel.is_cancelled() {
                return (files, false);
            }
            files.extend(found.unwrap_or_default());
        }
        files.sort();
        (files, true)
    }
}

impl Sources {
    /// For each file, those that import it directly.
    pub fn importers(&self) -> BTreeMap<&Path, Vec<&Path>> {
        let mut importers = BTreeMap::<_, Vec<_>>::new();
        for (key, source) in &self.files {
            for import in &source.imports {
                let entry = importers.entry(import.as_path()).or_default();
                entry.push(key.as_path());
            }
        }
        importers
    }
}
