//! Gives the library a file, so that any editor can open its source.
//!
//! A scheme of our own would need code in each editor. The file is read-only, and its folder is named
//! after its text, so that servers of different versions do not overwrite each other's.

use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use fpcl_ide::files::identity;
use fpcl_ide::library::SOURCE;
use rustc_hash::FxBuildHasher;

const NAME: &str = "styles.fpcl";

/// Whether a path leads to the library's file.
pub(crate) fn is_file(path: &Path) -> bool {
    path.ends_with(NAME) && folder().is_some_and(|it| identity(&it.join(NAME)) == identity(path))
}

fn folder() -> Option<PathBuf> {
    let folder = |name| {
        env::var_os(name)
            .map(PathBuf::from)
            .filter(|it| it.is_absolute())
    };
    let cache = folder("XDG_CACHE_HOME")
        .or_else(|| folder("LOCALAPPDATA"))
        .or_else(|| Some(folder("HOME")?.join(".cache")))?;
    let hash = FxBuildHasher.hash_one(SOURCE);
    Some(cache.join(format!("fpcl/library-{hash:016x}")))
}

/// Returns the file in the user's cache that has the library's text, and writes it if it is missing
/// or differs.
pub(crate) fn file() -> Option<PathBuf> {
    let folder = folder()?;
    let path = folder.join(NAME);
    let is_current = || fs::read(&path).is_ok_and(|it| it == SOURCE.as_bytes());
    let write = || -> io::Result<()> {
        // Another server may be reading the file, so it appears whole or not at all.
        let draft = folder.join(format!("{}.draft", std::process::id()));
        fs::create_dir_all(&folder)?;
        fs::write(&draft, SOURCE)?;
        let mut permissions = fs::metadata(&draft)?.permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&draft, permissions)?;
        fs::rename(&draft, &path)
    };
    // If writing fails, another thread may have done the same in the meantime.
    (is_current() || write().is_ok() || is_current()).then_some(path)
}
