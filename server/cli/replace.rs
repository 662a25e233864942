//! Replaces a file's content so that a reader, or a crash, finds either the old or the new.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// A symbolic link stays, and the file that it leads to is replaced.
pub(crate) fn file(path: &Path, content: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    let metadata = fs::metadata(&path)?;
    // A rename would replace a read-only file too, so check that this one may be written.
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    fs::OpenOptions::new().write(true).open(&path)?;
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut new = tempfile::Builder::new()
        .prefix(".fpcl-")
        .tempfile_in(folder)?;
    new.write_all(content)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only the superuser may give a file away, and only a member may give it to a group.
        let _ = fchown(new.as_file(), None, Some(metadata.gid()));
        let _ = fchown(new.as_file(), Some(metadata.uid()), None);
        copy_attributes(&path, new.path())?;
    }
    new.as_file().set_permissions(metadata.permissions())?;
    new.as_file().sync_all()?;
    new.persist(&path)?;
    Ok(())
}

/// Copies the extended attributes. On Linux they include the access list, of which the new file may
/// have inherited another from its folder.
#[cfg(unix)]
fn copy_attributes(old: &Path, new: &Path) -> io::Result<()> {
    let names = |path| match xattr::list(path) {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(Vec::new()),
        names => names.map(Vec::from_iter),
    };
    for name in [names(old)?, names(new)?].concat() {
        let value = xattr::get(old, &name)?;
        // The kernel derives these two from the content.
        if name == "security.ima" || name == "security.evm" || value == xattr::get(new, &name)? {
            continue;
        }
        let outcome = value.map_or_else(
            || xattr::remove(new, &name),
            |it| xattr::set(new, &name, &it),
        );
        outcome.map_err(|error| {
            io::Error::other(format!("its attribute {name:?} cannot be kept: {error}"))
        })?;
    }
    Ok(())
}
