//! Keeps the tables that were read from the disk. A table may be large, so it is read again only
//! when its metadata or the client says that it may have changed.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Instant, SystemTime};

use fpcl_lang::{Decoded, Document, ReadError, files::Stamp};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::lock;

/// This many tables are kept though nothing loads them, since a `load` may be broken while typing.
const KEPT_UNUSED: usize = 2;

#[derive(Default)]
pub struct TableFiles(Mutex<FxHashMap<PathBuf, TableFile>>);

struct TableFile {
    used: Instant,
    stamp: Stamp,
    document: Result<Document, ReadError>,
}

impl TableFiles {
    /// Opens a table. An unchanged text gives the same document as before, so its configurations
    /// are not read again.
    pub(crate) fn open(&self, path: &Path) -> Result<Document, ReadError> {
        let stamp = Stamp::of_file_read_at(path, SystemTime::now());
        let is_sure = matches!(stamp, Stamp::Present { .. });
        let kept = lock(&self.0)
            .get(path)
            .map(|file| (file.document.clone(), is_sure && file.stamp == stamp));
        let document = match kept {
            Some((document, true)) => document,
            kept => {
                let old = kept.and_then(|(document, _)| document.ok());
                fpcl_lang::read_table(path).map(|Decoded { text, .. }| {
                    let same = old.filter(|document| *document.rope() == text);
                    same.unwrap_or_else(|| Document::new(&text))
                })
            }
        };
        let file = TableFile {
            used: Instant::now(),
            stamp,
            document: document.clone(),
        };
        lock(&self.0).insert(path.to_owned(), file);
        document
    }

    pub(crate) fn distrust(&self, path: &Path) {
        if let Some(file) = lock(&self.0).get_mut(path) {
            file.stamp = Stamp::Unsure;
        }
    }

    pub(crate) fn drop_unused(&self, is_used: impl Fn(&Path) -> bool) {
        let mut files = lock(&self.0);
        let unused = files.iter().filter(|(path, _)| !is_used(path));
        let by_age = unused
            .map(|(path, file)| (file.used, path.clone()))
            .sorted();
        for (_, path) in by_age.rev().skip(KEPT_UNUSED) {
            files.remove(&path);
        }
    }
}
