//! The folders, files and links that paths lead through: those on the disk, or those of a commit.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};

use super::Disk;
use super::paths::{identity, resolved};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    File,
    Folder,
    /// A symbolic link, a pipe or a device.
    Other,
}

/// The names in a folder, in any order.
pub type Names<'a> = Box<dyn Iterator<Item = io::Result<OsString>> + 'a>;

/// Says what lies where. It reads no file's contents.
pub trait FileTree {
    /// What a symbolic link holds. `None` for anything else.
    fn read_link(&self, path: &Path) -> Option<PathBuf>;

    /// What is at a path. A link at the path's end is not followed.
    fn kind(&self, path: &Path) -> io::Result<FileKind>;

    fn names(&self, folder: &Path) -> io::Result<Names<'_>>;

    /// Gives a path that is equal for all paths that lead to one file, which need not exist.
    fn identity(&self, path: &Path) -> PathBuf;

    /// Replaces each link in a path by what it leads to.
    fn followed(&self, path: &Path) -> PathBuf {
        resolved(path, &|it| self.read_link(it))
    }

    /// Joins a written path to the folder of `file`, and leaves the links in the written path
    /// unresolved.
    fn route(&self, file: &Path, written: &str) -> PathBuf {
        let file = self.followed(file);
        file.parent().unwrap_or(Path::new("")).join(written)
    }

    /// Whether a path leads to something of this kind, through any links.
    fn leads_to(&self, path: &Path, kind: FileKind) -> bool {
        self.kind(&self.identity(path)).is_ok_and(|it| it == kind)
    }
}

impl FileTree for Disk {
    fn read_link(&self, path: &Path) -> Option<PathBuf> {
        path.read_link().ok()
    }

    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        Ok(match path.symlink_metadata()? {
            it if it.is_file() => FileKind::File,
            it if it.is_dir() => FileKind::Folder,
            _ => FileKind::Other,
        })
    }

    fn names(&self, folder: &Path) -> io::Result<Names<'_>> {
        Ok(Box::new(folder.read_dir()?.map(|it| Ok(it?.file_name()))))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        identity(path)
    }
}
