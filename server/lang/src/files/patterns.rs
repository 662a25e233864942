//! Finds the files that a path with `*` stands for.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::{Disk, FileKind, FileTree, beside};
use crate::base::fits_pattern;
use crate::diagnostic::composed;
use crate::encoding::ReadError;
use crate::limits;

/// A search gives up after this many files and folders.
const MOST_ENTRIES: usize = 500_000;

/// The search for the files of one pattern.
pub(crate) struct Matches<'a> {
    tree: &'a dyn FileTree,
    /// The folder in which the pattern starts.
    base: PathBuf,
    /// A file can come to match, or cease to, only if one of these paths changes.
    pub(crate) searched: Vec<PathBuf>,
    entries: usize,
}

/// The files that a path after `load` in `file` means. A pattern that cannot be searched has none.
pub fn loaded_beside(file: &Path, written: &str) -> Vec<PathBuf> {
    match Matches::beside(&Disk, file, written) {
        Some(mut matches) => {
            let found = matches.find(written).unwrap_or_default();
            found.into_iter().map(|(_, path)| path).collect()
        }
        None => vec![beside(file, written)],
    }
}

impl<'a> Matches<'a> {
    /// `None` if the path is no pattern: it has no `*`, or a file has this very name.
    pub(crate) fn beside(tree: &'a dyn FileTree, file: &Path, written: &str) -> Option<Self> {
        let is_pattern =
            written.contains('*') && !tree.leads_to(&tree.route(file, written), FileKind::File);
        is_pattern.then(|| Self {
            tree,
            base: tree.route(file, ""),
            searched: Vec::new(),
            entries: 0,
        })
    }

    /// Lists each matching file once, by its spelling under the pattern and by its path, sorted by
    /// spelling.
    pub(crate) fn find(&mut self, pattern: &str) -> Result<Vec<(String, PathBuf)>, ReadError> {
        let mut found = vec![PathBuf::new()];
        let pattern = match Path::new(pattern).ends_with("**") {
            true => Path::new(pattern).join("*"),
            false => PathBuf::from(pattern),
        };
        for part in &pattern {
            let (text, mut next) = (part.to_string_lossy(), Vec::new());
            while let Some(folder) = found.pop() {
                if text == "**" {
                    // Links to folders are skipped, since one could lead in a circle.
                    let inside = self.fitting(&folder, "*")?.into_iter();
                    let is_folder = |it: &PathBuf| {
                        matches!(self.tree.kind(&self.base.join(it)), Ok(FileKind::Folder))
                    };
                    found.extend(inside.filter(is_folder));
                    next.push(folder);
                } else if text.contains('*') {
                    next.extend(self.fitting(&folder, &text)?);
                } else {
                    next.push(folder.join(part));
                }
            }
            found = next;
        }
        found.sort();
        let (mut files, mut seen) = (Vec::new(), FxHashSet::default());
        for spelled in found {
            let path = self.base.join(&spelled);
            // A link that leads nowhere stays, so that reading it reports the loss.
            let is_absent = self.tree.kind(&path).is_err_and(|it| is_absence(&it));
            if !is_absent
                && !self.tree.leads_to(&path, FileKind::Folder)
                && seen.insert(self.tree.identity(&path))
            {
                let parts = spelled.to_string_lossy();
                let name = parts.replace(std::path::MAIN_SEPARATOR, "/");
                files.push((name, self.tree.followed(&path)));
            }
            if is_absent {
                self.searched.push(path);
            }
        }
        match files.len() {
            0 => Err(ReadError::NoMatch),
            1..=limits::LOADED_FILES => Ok(files),
            _ => Err(ReadError::TooManyMatches),
        }
    }

    /// The entries of a folder whose names fit one part of a pattern.
    fn fitting(&mut self, folder: &Path, part: &str) -> Result<Vec<PathBuf>, ReadError> {
        let path = self.base.join(folder).join(".");
        self.searched.push(self.tree.identity(&path));
        let unreadable =
            |error| ReadError::Io(format!("cannot list `{}`: {error}", folder.display()));
        let entries = match self.tree.names(&path) {
            Err(error) if is_absence(&error) => return Ok(Vec::new()),
            entries => entries.map_err(unreadable)?,
        };
        let (part, mut fitting) = (composed(part), Vec::new());
        for entry in entries {
            self.entries += 1;
            if self.entries > MOST_ENTRIES {
                let cause = format!("the search passes the limit of {MOST_ENTRIES} files");
                return Err(ReadError::Io(cause));
            }
            let name = entry.map_err(unreadable)?;
            if fits(&part, &composed(&name.to_string_lossy())) {
                fitting.push(folder.join(name));
            }
        }
        Ok(fitting)
    }
}

fn is_absence(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

/// Only `*` is special, since names of exports do have brackets and braces. As in a shell, it does
/// not stand for the dot that starts a hidden name.
fn fits(pattern: &str, name: &str) -> bool {
    fits_pattern(name, pattern) && !(pattern.starts_with('*') && name.starts_with('.'))
}
