//! The old and the new version of each file that `fpcl diff` compares.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fpcl_lang::files::{Access, Commit, FileTree, GitError, identity, repository};
use fpcl_lang::{Disk, normalize_path};
use itertools::Itertools;

use super::paths::files_in;
use super::source::Loader;
use super::stream::is_standard_input;
use crate::failure::Failure;
use crate::parallel;
use crate::source::Source;

/// A file that is new has no old version, and one that was deleted has no new one.
pub(crate) struct Versions {
    pub(crate) name: String,
    pub(crate) old: Option<Source>,
    pub(crate) new: Option<Source>,
}

impl Versions {
    pub(crate) fn sources(&self) -> impl Iterator<Item = &Source> {
        self.old.iter().chain(&self.new)
    }

    /// The errors of each version that has some.
    pub(crate) fn errors(&self) -> Vec<Failure> {
        let all = self.sources().map(|it| (it, it.errors()));
        (all.filter(|it| !it.1.is_empty())
            .map(|(source, errors)| source.failure(errors)))
        .collect()
    }
}

pub(crate) fn of_two(old: &Path, new: &Path, loader: &Loader) -> Result<Versions, Failure> {
    let (old, new) = (loader.load(old)?, loader.load(new)?);
    Ok(Versions {
        name: new.name.clone(),
        old: Some(old),
        new: Some(new),
    })
}

/// A source file that is on the disk now, or was there at the commit.
struct Found {
    path: PathBuf,
    is_deleted: bool,
    commit: Arc<Commit>,
}

/// Each file at or below the paths, as it is and as it was at a revision, and what could not be read.
pub(crate) fn since(
    revision: &str,
    paths: &[PathBuf],
    loader: &Loader,
) -> Result<(Vec<Versions>, Vec<Failure>), Failure> {
    let (mut found, mut failures, mut commits) = (Vec::new(), Vec::new(), Vec::new());
    for given in paths {
        let commit = commit_for(given, revision, &mut commits)?;
        let (mut present, mut unreadable) = files_in(std::slice::from_ref(given));
        let deleted = deleted_below(given, &commit);
        // A path may name what is gone, or a folder that has lost its last source file.
        if !deleted.is_empty() && present.iter().all(|it| is_absent(it)) {
            (present, unreadable) = Default::default();
        }
        failures.append(&mut unreadable);
        for (paths, is_deleted) in [(present, false), (deleted, true)] {
            found.extend(paths.into_iter().map(|path| Found {
                path,
                is_deleted,
                commit: commit.clone(),
            }));
        }
    }
    let found = Vec::from_iter(found.into_iter().unique_by(|it| identity(&it.path)));
    let loaded = parallel::map(&found, |it| it.load(revision, loader));
    let (versions, unreadable): (Vec<_>, Vec<_>) = loaded.into_iter().partition_result();
    failures.extend(unreadable);
    Ok((versions, failures))
}

impl Found {
    fn load(&self, revision: &str, loader: &Loader) -> Result<Versions, Failure> {
        let new = (!self.is_deleted)
            .then(|| loader.load(&self.path))
            .transpose()?;
        let (name, path) = (self.path.display().to_string(), identity(&self.path));
        let old = self.commit.has(&path).then(|| {
            let present = new.as_ref().map(|it| &it.analysis);
            let analysis = loader.snapshot.analyze_at(&self.commit, &path, present);
            (analysis.map(|it| Source::at_revision(revision, &name, it)))
                .map_err(|it| Failure::unreadable(Path::new(&format!("{revision}:{name}")), &it))
        });
        Ok(Versions {
            old: old.transpose()?,
            name,
            new,
        })
    }
}

/// The commit in the repository of a path. Each repository is listed once.
fn commit_for(
    path: &Path,
    revision: &str,
    known: &mut Vec<(PathBuf, Arc<Commit>)>,
) -> Result<Arc<Commit>, Failure> {
    let Some(root) = repository(path).filter(|_| !is_standard_input(path)) else {
        let path = path.display();
        let message = format!("`--since` reads from git, but `{path}` is not in a git repository");
        return Err(Failure::usage(&message));
    };
    if let Some((_, commit)) = known.iter().find(|it| it.0 == root) {
        return Ok(commit.clone());
    }
    let commit = Commit::at(&root, revision, Access::Checkout).map_err(|error| {
        let root = root.display();
        Failure::usage(&match error {
            GitError::UnknownRevision => format!(
                "the repository `{root}` has no commit `{revision}`; check the name, or fetch it"
            ),
            GitError::Failed(cause) => format!("cannot read the repository `{root}`: {cause}"),
        })
    })?;
    let commit = Arc::new(commit);
    known.push((root, commit.clone()));
    Ok(commit)
}

/// The source files that the commit has at or below a path and the disk lacks, spelled from that path.
fn deleted_below(given: &Path, commit: &Commit) -> Vec<PathBuf> {
    let start = identity(given);
    let deleted = commit.sources(&start).filter(|it| is_absent(it));
    let inside = deleted.filter_map(|it| it.strip_prefix(&start).ok());
    let spelled = |inside: &Path| match normalize_path(given).as_os_str().is_empty() {
        true => inside.to_owned(),
        false => given.iter().chain(inside).collect(),
    };
    inside.map(spelled).collect()
}

fn is_absent(path: &Path) -> bool {
    (Disk.kind(path))
        .is_err_and(|it| matches!(it.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory))
}
