//! All that reads the disk: which files there are, their text, and whether they have changed.

mod binary;
mod git;
mod paths;
mod patterns;
mod tree;

use std::error::Error;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, SystemTime};

use ignore::{DirEntry, WalkBuilder};

use crate::document::Document;
use crate::encoding::{Decoded, ReadError, decode, decode_any_size};
use crate::limits;

pub use git::{Access, Commit, GitError, head_files};
pub(crate) use paths::relative;
pub use paths::{Moves, beside, identity, normalize_path};
pub(crate) use patterns::Matches;
pub use patterns::loaded_beside;
pub use tree::{FileKind, FileTree, Names};

/// Supplies imported files, so that an editor can put its open buffers before the disk.
pub trait Files {
    /// Opens the source file at a path that [`beside`] has given.
    fn open(&self, path: &Path) -> Result<Document, ReadError>;

    /// Opens a file that is loaded as data. A document remembers the configurations that were read
    /// from it.
    fn open_table(&self, path: &Path) -> Result<Document, ReadError> {
        self.open(path)
    }

    /// The constants that have other values for this run than their files give them. Of two with one name, the last counts.
    fn constants(&self) -> &[(String, i64)] {
        &[]
    }

    /// The folders and links among which a written path is looked up.
    fn tree(&self) -> &dyn FileTree {
        &Disk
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
    read_from(regular_file(path)?)
}

/// Opens a pipe or a device, if the path leads to one. Reading it takes as long as its writer
/// likes, so this is only for a path that the user has just typed.
pub fn stream(path: &Path) -> Option<Result<impl Read + use<>, ReadError>> {
    const PATIENCE: Duration = Duration::from_secs(3);
    file_type(path).filter(|it| !it.is_dir() && !it.is_file())?;
    // Opening a named pipe waits for a writer, who may never come.
    let (path, (sender, opened)) = (path.to_owned(), mpsc::channel());
    let open = || {
        thread::Builder::new().spawn(move || sender.send(fs::File::open(path)))?;
        let cause = "it is not a regular file but a pipe, and nothing writes to it";
        let file = opened.recv_timeout(PATIENCE);
        Ok(file.map_err(|_| ReadError::Io(cause.to_owned()))??)
    };
    Some(open())
}

/// Reads and decodes source text that is no file, such as standard input.
pub fn read_from(source: impl Read) -> Result<Decoded, ReadError> {
    decode(&bytes_past(source, limits::FILE_BYTES, 0)?)
}

/// Like [`read`], under the size limit for tables. It unpacks gzip.
pub fn read_table(path: &Path) -> Result<Decoded, ReadError> {
    let file = regular_file(path)?;
    let length = file.metadata()?.len();
    table_of(&file, usize::try_from(length).unwrap_or(usize::MAX))
}

/// Reads and decodes a table that is no file, such as standard input.
pub fn read_table_from(source: impl Read) -> Result<Decoded, ReadError> {
    table_of(source, 0)
}

fn table_of(mut source: impl Read, length: usize) -> Result<Decoded, ReadError> {
    if length > limits::TABLE_BYTES {
        return Err(ReadError::TableTooLarge);
    }
    let start = bytes_past(&mut source, binary::GZIP.len(), 0)?;
    let whole = start.chain(source);
    let bytes = match start.starts_with(binary::GZIP) {
        true => binary::unpacked(whole)?,
        false => bytes_past(whole, limits::TABLE_BYTES, length)?,
    };
    if bytes.len() > limits::TABLE_BYTES {
        return Err(ReadError::TableTooLarge);
    }
    match binary::described(&bytes) {
        Some(description) => Err(ReadError::Binary(description)),
        None => decode_any_size(bytes),
    }
}

/// Whether a file is stored with gzip, so that an edit of its text would destroy it.
pub fn is_packed(path: &Path) -> bool {
    let start = regular_file(path).and_then(|it| Ok(bytes_past(it, binary::GZIP.len(), 0)?));
    start.is_ok_and(|it| it.starts_with(binary::GZIP))
}

/// Reads all bytes, or enough to show that there are more than `limit`.
fn bytes_past(source: impl Read, limit: usize, expected: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected);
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

/// What a path leads to, if anything.
pub fn file_type(path: &Path) -> Option<fs::FileType> {
    Some(path.metadata().ok()?.file_type())
}

pub const SOURCE_EXTENSIONS: &[&str] = &["fpcl"];
pub const TABLE_EXTENSIONS: &[&str] = &["csv", "tsv"];
pub const JSON_EXTENSIONS: &[&str] = &["json", "jsonl", "ndjson"];
pub const DOT_EXTENSIONS: &[&str] = &["dot", "gv"];
pub const GZIP_EXTENSIONS: &[&str] = &["gz"];
/// A file with one of these extensions may hold a table, but its name does not say so.
pub const TEXT_EXTENSIONS: &[&str] = &["txt"];

/// Whether a path has one of these extensions, in any letter case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let found = path.extension().unwrap_or_default();
    extensions.iter().any(|it| found.eq_ignore_ascii_case(it))
}

/// A source file, `None` for any other entry, or a folder that cannot be read.
pub type Found = Result<Option<PathBuf>, (PathBuf, ReadError)>;

/// Searches a folder in the order of names, down to `depth`. Below the folder, it skips links to
/// folders, what is hidden, what a tool has fetched or built, and what a `.gitignore` names.
/// Every other entry gives an item, so that a caller can give up in a large tree.
pub fn walk(folder: &Path, depth: Option<usize>) -> impl Iterator<Item = Found> + use<> {
    let entries = WalkBuilder::new(folder)
        .standard_filters(false)
        .git_ignore(true)
        .parents(true)
        // Without this, a `.gitignore` above the repository's root would count.
        .require_git(repository(folder).is_some())
        .filter_entry(is_own)
        .max_depth(depth)
        .sort_by_file_name(Ord::cmp)
        .build();
    let is_source = |path: &Path| has_extension(path, SOURCE_EXTENSIONS) && !path.is_dir();
    let folder = folder.to_owned();
    entries.map(move |entry| match entry {
        Ok(entry) if is_source(entry.path()) => Ok(Some(entry.into_path())),
        // An error without a depth is a flaw in a `.gitignore`, which git passes over too.
        Err(error) if error.depth().is_some() => {
            let cause = error.io_error().and_then(Error::source).unwrap_or(&error);
            let cause = ReadError::Io(cause.to_string());
            match error {
                ignore::Error::WithPath { path, .. } => Err((path, cause)),
                _ => Err((folder.clone(), cause)),
            }
        }
        _ => Ok(None),
    })
}

/// The root of the git repository that a file or a folder lies in.
pub fn repository(path: &Path) -> Option<PathBuf> {
    let path = identity(path);
    let root = path.ancestors().find(|it| it.join(".git").exists());
    root.map(Path::to_owned)
}

fn is_own(entry: &DirEntry) -> bool {
    let name = entry.file_name().as_encoded_bytes();
    let is_foreign = || name == b"node_modules" || entry.path().join("CACHEDIR.TAG").exists();
    !(name.starts_with(b".") || entry.file_type().is_some_and(|it| it.is_dir()) && is_foreign())
}

/// Lists all names in a folder, hidden ones too, each with whether it leads to a folder.
pub fn list(folder: &Path) -> impl Iterator<Item = (String, bool)> {
    let entries = folder.join(".").read_dir().into_iter().flatten().flatten();
    entries.filter_map(|it| Some((it.file_name().into_string().ok()?, it.path().is_dir())))
}

/// A file system may round a modification time down by this much.
const CLOCK_GRAIN: Duration = Duration::from_secs(2);

/// A file is taken to be unchanged while [`Stamp::of`] gives the same stamp.
#[derive(Clone, Copy, PartialEq)]
pub enum Stamp {
    Missing,
    Present {
        modified: Option<SystemTime>,
        length: u64,
        /// Detects a replacement that has the same time and length.
        #[cfg(unix)]
        inode: (u64, i64, i64),
    },
    /// The file may have changed without a trace. [`Stamp::of`] never gives this.
    Unsure,
}

impl Stamp {
    pub fn of(path: &Path) -> Self {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        path.metadata().map_or(Self::Missing, |it| Self::Present {
            modified: it.modified().ok(),
            length: it.len(),
            #[cfg(unix)]
            inode: (it.ino(), it.ctime(), it.ctime_nsec()),
        })
    }

    /// Gives `Unsure` for a file so new that a write after `read` could have got the same time.
    pub fn of_file_read_at(path: &Path, read: SystemTime) -> Self {
        let is_apart =
            |time| !(read - CLOCK_GRAIN..SystemTime::now() + CLOCK_GRAIN).contains(&time);
        match Self::of(path) {
            Self::Present { modified, .. } if !modified.is_some_and(is_apart) => Self::Unsure,
            stamp => stamp,
        }
    }
}
