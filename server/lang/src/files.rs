//! Where imported files come from.

use std::fs;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use crate::{Decoded, Document, decode, limits};

/// Supplies imported files, so that an editor can put its open buffers before the disk.
pub trait Files {
    /// The file at a path that has passed [`normalize_path`].
    fn open(&self, path: &Path) -> Result<Document, ReadError>;
}

/// Reads every file from the disk.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Files for Disk {
    fn open(&self, path: &Path) -> Result<Document, ReadError> {
        read(path).map(|decoded| Document::new(&decoded.text))
    }
}

/// Why a file has no text. It displays as a clause that follows "cannot read PATH: ".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("there is no such file")]
    NotFound,
    #[error("it is a folder")]
    Folder,
    #[error("it is a device, a pipe or a socket, not a regular file")]
    NotRegular,
    #[error("it is over the size limit of {} MiB", limits::FILE_BYTES >> 20)]
    TooLarge,
    #[error("it is not text in UTF-8, UTF-16 or Windows-1252")]
    NotText,
    #[error("{0}")]
    Io(String),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound => Self::NotFound,
            _ => Self::Io(error.to_string()),
        }
    }
}

/// Reads and decodes a regular file.
pub fn read(path: &Path) -> Result<Decoded, ReadError> {
    // Opening a pipe blocks, so its kind is asked first.
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(ReadError::Folder);
    }
    if !metadata.is_file() {
        return Err(ReadError::NotRegular);
    }
    let mut bytes = Vec::new();
    fs::File::open(path)?
        .take(limits::FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    decode(&bytes)
}

/// Drops `.` and `folder/..` without asking the disk, where an open buffer may not exist.
pub fn normalize_path(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => {
                normal.pop();
            }
            _ => normal.push(component),
        }
    }
    normal
}
