//! Finds the files that the paths of a command line stand for.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use fpcl_lang::ReadError;

use super::source::is_standard_input;
use crate::failure::Failure;

/// The given files, and the `.fpcl` files below the given folders in the order of their names, each
/// once. Hidden entries and links to folders are passed over.
pub(crate) fn files_in(paths: &[PathBuf]) -> (Vec<PathBuf>, Vec<Failure>) {
    let (mut files, mut failures) = (Vec::new(), Vec::new());
    let mut seen = HashSet::new();
    let mut pending: Vec<_> = paths.iter().rev().cloned().collect();
    while let Some(path) = pending.pop() {
        if is_standard_input(&path) || !path.is_dir() {
            if seen.insert(fpcl_lang::normalize_path(&path)) {
                files.push(path);
            }
            continue;
        }
        match entries(&path) {
            Ok(entries) => pending.extend(entries.into_iter().rev()),
            Err(error) => failures.push(Failure::unreadable(
                &path,
                &ReadError::Io(error.to_string()),
            )),
        }
    }
    (files, failures)
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        let path = entry.path();
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_source = path
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("fpcl"))
            && !path.is_dir();
        if !is_hidden && (is_source || entry.file_type()?.is_dir()) {
            paths.push(path.strip_prefix(".").unwrap_or(&path).to_owned());
        }
    }
    paths.sort();
    Ok(paths)
}
