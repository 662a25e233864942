//! Finds the files that the paths of a command line stand for.

use std::path::{Path, PathBuf};

use fpcl_lang::ReadError;
use fpcl_lang::files::{file_type, identity, repository, walk};
use itertools::Itertools;

use super::stream::is_standard_input;
use crate::failure::Failure;

/// Lists the given files and the source files below the given folders, each once.
pub(crate) fn files_in(paths: &[PathBuf]) -> (Vec<PathBuf>, Vec<Failure>) {
    let (mut files, mut failures) = (Vec::new(), Vec::new());
    for given in paths {
        if !is_folder(given) {
            files.push(given.clone());
            continue;
        }
        let shown = |path: PathBuf| match path.strip_prefix(".") {
            Ok(short) if path != *given => short.to_owned(),
            _ => path,
        };
        let before = files.len() + failures.len();
        for found in walk(given, None) {
            match found {
                Ok(source) => files.extend(source.map(shown)),
                Err((folder, error)) => failures.push(Failure::unreadable(&shown(folder), &error)),
            }
        }
        // A folder without a source file is an error, because a check of nothing would pass.
        if files.len() + failures.len() == before {
            let cause = "the folder has no `.fpcl` file, other than hidden or ignored ones";
            failures.push(Failure::unreadable(given, &ReadError::Io(cause.to_owned())));
        }
    }
    let key = |path: &PathBuf| (!is_standard_input(path)).then(|| identity(path));
    (files.into_iter().unique_by(key).collect(), failures)
}

/// Finds the folders to search for files that import the given ones: their repository, or else the
/// working folder if that holds them, or else the given folder.
pub(crate) fn workspace_of(paths: &[PathBuf]) -> Vec<PathBuf> {
    let here = identity(Path::new("."));
    let folder = |path: &PathBuf| {
        let working = || identity(path).starts_with(&here).then(|| here.clone());
        repository(path)
            .or_else(working)
            .or_else(|| is_folder(path).then(|| identity(path)))
    };
    paths
        .iter()
        .filter(|it| !is_standard_input(it))
        .filter_map(folder)
        .unique()
        .collect()
}

fn is_folder(path: &Path) -> bool {
    !is_standard_input(path) && file_type(path).is_some_and(|it| it.is_dir())
}
