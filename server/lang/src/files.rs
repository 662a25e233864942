//! Where imported files and tables come from.

use std::fs;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use crate::document::Document;
use crate::encoding::{Decoded, ReadError, decode, decode_any_size};
use crate::limits;

/// Supplies imported files, so that an editor can put its open buffers before the disk.
pub trait Files {
    /// The file at a path that has passed [`normalize_path`].
    fn open(&self, path: &Path) -> Result<Document, ReadError>;

    /// The same for a table. A document remembers the configurations that were read from it.
    fn open_table(&self, path: &Path) -> Result<Document, ReadError> {
        self.open(path)
    }
}

/// Reads every file from the disk.
#[derive(Clone, Copy, Debug)]
pub struct Disk;

impl Files for Disk {
    fn open(&self, path: &Path) -> Result<Document, ReadError> {
        read(path).map(|decoded| Document::new(&decoded.text))
    }

    fn open_table(&self, path: &Path) -> Result<Document, ReadError> {
        read_table(path).map(|decoded| Document::new(&decoded.text))
    }
}

/// Reads and decodes a regular file.
pub fn read(path: &Path) -> Result<Decoded, ReadError> {
    decode(&bytes_past(regular_file(path)?, limits::FILE_BYTES)?)
}

/// Like [`read`], under the size limit for tables.
pub fn read_table(path: &Path) -> Result<Decoded, ReadError> {
    read_table_from(regular_file(path)?)
}

/// Reads and decodes a table that is no file, such as standard input.
pub fn read_table_from(source: impl Read) -> Result<Decoded, ReadError> {
    let bytes = bytes_past(source, limits::TABLE_BYTES)?;
    if bytes.len() > limits::TABLE_BYTES {
        return Err(ReadError::TableTooLarge);
    }
    decode_any_size(&bytes)
}

/// All bytes, or enough to show that there are more than `limit`.
fn bytes_past(source: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn regular_file(path: &Path) -> Result<fs::File, ReadError> {
    // Opening a pipe blocks, so its kind is asked first.
    let metadata = fs::metadata(path)?;
    if metadata.is_dir() {
        return Err(ReadError::Folder);
    }
    if !metadata.is_file() {
        return Err(ReadError::NotRegular);
    }
    Ok(fs::File::open(path)?)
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
