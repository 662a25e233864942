//! Which file a path means. A file is its resolved path, and the paths in it start there.

use std::path::{Component, Path, PathBuf};

use super::{Disk, FileTree};
use crate::base::shared;

/// Linux follows this many links. The rest of a longer chain is left for `open` to refuse.
const MOST_LINKS: usize = 40;

/// Drops `.` and `folder/..` without asking the disk, so it is wrong if `folder` is a link.
pub fn normalize_path(path: &Path) -> PathBuf {
    resolved(path, &|_| None)
}

/// The file that a path written in `file` means. It is relative if `file` and the links on the way are.
pub fn beside(file: &Path, written: &str) -> PathBuf {
    Disk.followed(&Disk.route(file, written))
}

/// Gives a path that is equal for all paths that lead to one file, which need not exist.
pub fn identity(path: &Path) -> PathBuf {
    let absolute = |_| std::path::absolute(path).map(|path| Disk.followed(&path));
    (path.canonicalize().or_else(absolute)).unwrap_or_else(|_| path.to_owned())
}

/// Unlike `canonicalize`, this goes on past what does not exist, as an open buffer may not.
pub(super) fn resolved(path: &Path, read_link: &dyn Fn(&Path) -> Option<PathBuf>) -> PathBuf {
    fn extend(
        real: &mut PathBuf,
        path: &Path,
        read_link: &dyn Fn(&Path) -> Option<PathBuf>,
        links: &mut usize,
    ) {
        for component in path.components() {
            match (component, real.components().next_back()) {
                (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
                (Component::ParentDir, Some(Component::Normal(_))) => _ = real.pop(),
                _ => real.push(component),
            }
            if matches!(component, Component::Normal(_))
                && *links < MOST_LINKS
                && let Some(target) = read_link(real)
            {
                *links += 1;
                real.pop();
                extend(real, &target, read_link, links);
            }
        }
    }
    let mut real = PathBuf::new();
    extend(&mut real, path, read_link, &mut 0);
    real
}

/// The path to write in a folder for a target. It is absolute if the two share no root, and `None` if no
/// path in quotes can say it.
pub(crate) fn relative(folder: &Path, target: &Path) -> Option<String> {
    let text = match shared(folder.components(), target.components(), |_| 1) {
        0 => target.to_str()?.to_owned(),
        shared => {
            let up = folder.iter().skip(shared).map(|_| Some(".."));
            let names = up.chain(target.iter().skip(shared).map(|it| it.to_str()));
            names.collect::<Option<Vec<_>>>()?.join("/")
        }
    };
    Some(text).filter(|it| !it.contains(['"', '\r', '\n']))
}

/// Files, folders and links that are about to get other paths.
pub struct Moves(Vec<[PathBuf; 2]>);

impl Moves {
    /// Takes the old and the new path of each thing that moves.
    pub fn new(moves: impl IntoIterator<Item = [PathBuf; 2]>) -> Self {
        // Moving a link leaves its target where it is, so only the folder is resolved.
        let entry = |path: PathBuf| match path.parent().zip(path.file_name()) {
            Some((folder, name)) => identity(folder).join(name),
            None => path,
        };
        Self(moves.into_iter().map(|it| it.map(entry)).collect())
    }

    /// What has to stand in the place of a path written in `file` to mean the same file afterwards.
    /// `None` if it can stay, or if no path in quotes can say that.
    pub fn rewritten(&self, file: &Path, written: &str) -> Option<String> {
        let [file, target] = [identity(file), identity(&beside(file, written))];
        let [file, target] = [file, target].map(|it| self.mapped(&it, 0).unwrap_or(it));
        let link_afterwards = |path: &Path| match (self.mapped(path, 1), self.mapped(path, 0)) {
            (Some(old), _) => Disk.read_link(&old),
            (None, Some(_gone)) => None,
            (None, None) => Disk.read_link(path),
        };
        let folder = file.parent()?;
        if resolved(&folder.join(written), &link_afterwards) == target {
            return None;
        }
        match Path::new(written).is_absolute() {
            true => relative(Path::new(""), &target),
            false => relative(folder, &target),
        }
    }

    /// Maps a path within a move to its other end: `side` 0 takes an old path, and 1 a new one.
    fn mapped(&self, path: &Path, side: usize) -> Option<PathBuf> {
        self.0.iter().find_map(|ends| {
            let rest = path.strip_prefix(&ends[side]).ok()?;
            Some(ends[1 - side].iter().chain(rest).collect())
        })
    }
}
