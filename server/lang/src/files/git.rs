//! The files of a repository as they were at a commit. This runs `git`, and never a shell.
//!
//! What git does not keep has no earlier version, and is read from the disk: all that lies outside the
//! repository, and the files that it ignores, such as an export that a pipeline fetches.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, OnceLock};

use super::{Disk, FileKind, FileTree, Names, SOURCE_EXTENSIONS, has_extension};
use crate::encoding::{Decoded, ReadError};
use crate::limits;

/// The first bytes of what git keeps in the place of a file that Git LFS stores.
const LFS_POINTER: &[u8] = b"version https://git-lfs.github.com/spec/";

/// What git may do to get at a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// It only reads what the repository holds, since nobody has asked for more by opening a file.
    Local,
    /// It may do what a checkout does: fetch what a partial clone lacks, and run filters such as Git LFS.
    Checkout,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum GitError {
    UnknownRevision,
    /// Git could not be started, or it has said this.
    Failed(String),
}

/// One commit of a repository. All its paths are absolute.
pub struct Commit {
    root: Arc<Path>,
    access: Access,
    entries: BTreeMap<PathBuf, Entry>,
    /// The ignored files and folders. They are listed when a path is first missed.
    ignored: OnceLock<BTreeSet<PathBuf>>,
}

struct Entry {
    kind: FileKind,
    object: String,
    /// The root of the repository or the submodule that has the object.
    repository: Arc<Path>,
    link: OnceLock<Option<PathBuf>>,
}

/// The files of which one changes whenever a repository's `HEAD` comes to mean another commit.
pub fn head_files(root: &Path) -> Vec<PathBuf> {
    // In a linked worktree and in a submodule, `.git` is a file that names the folder.
    let marker = root.join(".git");
    let named = super::read(&marker).ok().and_then(|it| {
        let folder = it.text.strip_prefix("gitdir:")?.trim();
        Some(root.join(folder))
    });
    let folder = named.unwrap_or(marker);
    Vec::from(["HEAD", "logs/HEAD", "reftable/tables.list"].map(|it| folder.join(it)))
}

impl Commit {
    /// Lists the files at a revision. `root` is what [`super::repository`] gives.
    pub fn at(root: &Path, revision: &str, access: Access) -> Result<Self, GitError> {
        let mut commit = Self {
            root: root.into(),
            access,
            entries: BTreeMap::new(),
            ignored: OnceLock::new(),
        };
        // The suffix goes after the object's number, since in `:/words` it would be a part of the words.
        let object = commit.object_named(revision)?;
        let object = commit.object_named(&format!("{object}^{{commit}}"))?;
        commit.list(&root.into(), &object)?;
        Ok(commit)
    }

    /// Reads and decodes a source file, at a path whose links are followed.
    pub fn read(&self, path: &Path) -> Result<Decoded, ReadError> {
        match self.is_on_disk(path) {
            true => super::read(path),
            false => super::read_from(&self.contents(path)?[..]),
        }
    }

    /// Like [`Self::read`], under the size limit for tables. It unpacks gzip.
    pub fn read_table(&self, path: &Path) -> Result<Decoded, ReadError> {
        match self.is_on_disk(path) {
            true => super::read_table(path),
            false => super::read_table_from(&self.contents(path)?[..]),
        }
    }

    /// Whether the commit has a file or a link at this very path.
    pub fn has(&self, path: &Path) -> bool {
        (self.entries.get(path)).is_some_and(|it| it.kind != FileKind::Folder)
    }

    /// The source files at or below a path, without those in hidden or fetched folders below it.
    pub fn sources(&self, start: &Path) -> impl Iterator<Item = &Path> {
        let is_skipped =
            |name: &OsStr| name.as_encoded_bytes()[0] == b'.' || name == "node_modules";
        let is_source = move |(path, entry): &(&PathBuf, &Entry)| {
            entry.kind == FileKind::File
                && has_extension(path, SOURCE_EXTENSIONS)
                && !path.iter().skip(start.iter().count()).any(is_skipped)
        };
        self.below(start).filter(is_source).map(|it| it.0.as_path())
    }

    fn below(&self, start: &Path) -> impl Iterator<Item = (&PathBuf, &Entry)> {
        let from = (Bound::Included(start), Bound::Unbounded);
        (self.entries.range::<Path, _>(from)).take_while(move |it| it.0.starts_with(start))
    }

    fn object_named(&self, revision: &str) -> Result<String, GitError> {
        let options = ["rev-parse", "--verify", "--quiet", "--end-of-options"];
        match self.git(&self.root, &[&options[..], &[revision]].concat()) {
            Ok(line) if line.trim_ascii().iter().all(u8::is_ascii_hexdigit) => {
                Ok(String::from_utf8_lossy(line.trim_ascii()).into_owned())
            }
            // Git is quiet about a revision, and speaks only of the repository.
            Err(complaint) if !complaint.is_empty() => Err(GitError::Failed(complaint)),
            _ => Err(GitError::UnknownRevision),
        }
    }

    fn list(&mut self, repository: &Arc<Path>, commit: &str) -> Result<(), GitError> {
        let listing = self.git(repository, &["ls-tree", "-r", "-t", "-z", commit]);
        let listing = listing.map_err(GitError::Failed)?;
        for line in lines(&listing) {
            let (details, name) = line.split_once('\t').unwrap_or_default();
            let [mode, _, object] = Vec::from_iter(details.split(' '))[..] else {
                continue;
            };
            let path = repository.join(name);
            // A submodule that cannot be listed has no files, and reading one of them says so.
            if mode == "160000" && path.join(".git").exists() {
                let _ = self.list(&path.as_path().into(), object);
            }
            let kind = match mode {
                "040000" | "160000" => FileKind::Folder,
                "120000" => FileKind::Other,
                _ => FileKind::File,
            };
            let entry = Entry {
                kind,
                object: object.to_owned(),
                repository: Arc::clone(repository),
                link: OnceLock::new(),
            };
            self.entries.insert(path, entry);
        }
        Ok(())
    }

    fn is_on_disk(&self, path: &Path) -> bool {
        let list = || {
            let options = ["--others", "--ignored", "--exclude-standard", "--directory"];
            let listing = self.git(&self.root, &[&["ls-files", "-z"], &options[..]].concat());
            (lines(&listing.unwrap_or_default()).map(|it| self.root.join(it))).collect()
        };
        let is_ignored = |path| self.ignored.get_or_init(list).contains(path);
        let is_inside = path.starts_with(&self.root) && path != &*self.root;
        !is_inside || !self.entries.contains_key(path) && path.ancestors().any(is_ignored)
    }

    fn contents(&self, path: &Path) -> Result<Vec<u8>, ReadError> {
        let missing = || ReadError::Io("the commit has no such file".to_owned());
        let entry = self.entries.get(path).ok_or_else(missing)?;
        let inside = path.strip_prefix(&entry.repository).unwrap_or(path);
        let filtered = format!("--path={}", inside.display());
        let how: &[&str] = match (entry.kind, self.access) {
            (FileKind::Folder, _) => return Err(ReadError::Folder),
            (FileKind::Other, _) => return Err(ReadError::NotRegular),
            (FileKind::File, Access::Local) => &["blob"],
            (FileKind::File, Access::Checkout) => &["--filters", &filtered],
        };
        let arguments = [&["cat-file"], how, &[&entry.object]].concat();
        let bytes = (self.git(&entry.repository, &arguments)).map_err(ReadError::Io)?;
        match bytes.starts_with(LFS_POINTER) {
            true => Err(ReadError::Binary("Git LFS keeps it, and has not given it")),
            false => Ok(bytes),
        }
    }

    /// What git prints, up to just past the limit for tables, or else the first line of its complaint.
    fn git(&self, repository: &Path, arguments: &[&str]) -> Result<Vec<u8>, String> {
        let mut command = Command::new("git");
        command.arg("-C").arg(repository);
        // A repository's configuration can name any program as its monitor.
        command.args(["-c", "core.fsmonitor=false"]).args(arguments);
        // A hook inherits these, and they would lead git away from the repository that is meant.
        for variable in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"] {
            command.env_remove(variable);
        }
        if self.access == Access::Local {
            command.envs([("GIT_NO_LAZY_FETCH", "1"), ("GIT_ALLOW_PROTOCOL", "")]);
        }
        output_of(command).unwrap_or_else(|error| Err(format!("`git` cannot be run: {error}")))
    }
}

fn output_of(mut command: Command) -> io::Result<Result<Vec<u8>, String>> {
    command.stdin(Stdio::null());
    let mut child = (command.stdout(Stdio::piped()).stderr(Stdio::piped())).spawn()?;
    let (stdout, mut bytes) = (child.stdout.take(), Vec::new());
    // Both pipes are read at once, since git stops while either is full.
    let (read, ended) = std::thread::scope(|scope| {
        let ended = scope.spawn(|| child.wait_with_output());
        let limit = limits::TABLE_BYTES as u64 + 1;
        let read = stdout.map(|it| it.take(limit).read_to_end(&mut bytes));
        (read, ended.join())
    });
    read.transpose()?;
    let ended = ended.unwrap_or_else(|cause| std::panic::resume_unwind(cause))?;
    let complaint = String::from_utf8_lossy(&ended.stderr);
    Ok(
        match ended.status.success() || bytes.len() > limits::TABLE_BYTES {
            true => Ok(bytes),
            false => Err(complaint.lines().next().unwrap_or_default().to_owned()),
        },
    )
}

/// The items of a listing. A name that is not UTF-8 is left out, since no file can write it.
fn lines(listing: &[u8]) -> impl Iterator<Item = &str> {
    let items = listing.split(|&byte| byte == 0).filter(|it| !it.is_empty());
    items.filter_map(|it| str::from_utf8(it).ok())
}

impl FileTree for Commit {
    fn read_link(&self, path: &Path) -> Option<PathBuf> {
        if self.is_on_disk(path) {
            return Disk.read_link(path);
        }
        let entry = (self.entries.get(path)).filter(|it| it.kind == FileKind::Other)?;
        let read = || {
            let target = self.git(&entry.repository, &["cat-file", "blob", &entry.object]);
            Some(String::from_utf8(target.ok()?).ok()?.into())
        };
        entry.link.get_or_init(read).clone()
    }

    fn kind(&self, path: &Path) -> io::Result<FileKind> {
        let path = match path.parent().zip(path.file_name()) {
            Some((folder, name)) => self.followed(folder).join(name),
            None => self.followed(path),
        };
        match self.entries.get(&path) {
            Some(entry) => Ok(entry.kind),
            None if self.is_on_disk(&path) => Disk.kind(&path),
            None => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn names(&self, folder: &Path) -> io::Result<Names<'_>> {
        let folder = self.followed(folder);
        let committed = self.below(&folder).map(|it| it.0);
        let committed = committed.filter(|it| it.parent() == Some(&folder));
        let committed = committed.filter_map(|it| it.file_name().map(OsString::from));
        let on_disk = Disk.names(&folder).into_iter().flatten().flatten();
        let on_disk = on_disk.filter(|name| self.is_on_disk(&folder.join(name)));
        let names = Vec::from_iter(committed.chain(on_disk));
        Ok(Box::new(names.into_iter().map(Ok)))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.followed(path)
    }
}
