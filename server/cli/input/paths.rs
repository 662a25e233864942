//! Finds the files that the paths of a command line stand for.

use std::collections::HashSet;
use std::path::PathBuf;

use fpcl_lang::files::{file_type, normalize_path, walk};

use super::source::is_standard_input;
use crate::failure::Failure;

/// The given files, and the source files below the given folders, each once.
pub(crate) fn files_in(paths: &[PathBuf]) -> (Vec<PathBuf>, Vec<Failure>) {
    let (mut files, mut failures) = (Vec::new(), Vec::new());
    for given in paths {
        if is_standard_input(given) || !file_type(given).is_some_and(|it| it.is_dir()) {
            files.push(given.clone());
            continue;
        }
        let shown = |path: PathBuf| match path.strip_prefix(".") {
            Ok(short) if path != *given => short.to_owned(),
            _ => path,
        };
        for found in walk(given, None) {
            match found {
                Ok(source) => files.extend(source.map(shown)),
                Err((folder, error)) => failures.push(Failure::unreadable(&shown(folder), &error)),
            }
        }
    }
    let mut seen = HashSet::new();
    files.retain(|path| seen.insert(normalize_path(path)));
    (files, failures)
}
