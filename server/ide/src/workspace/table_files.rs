//! Keeps the tables that were read from the disk. A table may be large, so it is read again only
//! when its metadata or the client says that it may have changed.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use fpcl_lang::{Decoded, Document, ReadError, files::Stamp};

use crate::base::lock;

/// This many tables are kept though nothing loads them, since a `load` may be broken while typing.
const KEPT_UNUSED: usize = 2;

/// The most recently used is last.
#[derive(Default)]
pub struct TableFiles(Mutex<Vec<TableFile>>);

struct TableFile {
    path: PathBuf,
    stamp: Stamp,
    document: Result<Document, ReadError>,
}

impl TableFiles {
    /// The same text gives the same document, and with it the configurations already read.
    pub(crate) fn open(&self, path: &Path) -> Result<Document, ReadError> {
        let stamp = Stamp::of_file_read_at(path, SystemTime::now());
        let is_sure = matches!(stamp, Stamp::Present { .. });
        let kept = lock(&self.0)
            .iter()
            .find(|file| file.path == path)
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
        let mut files = lock(&self.0);
        files.retain(|file| file.path != path);
        files.push(TableFile {
            path: path.to_owned(),
            stamp,
            document: document.clone(),
        });
        document
    }

    pub(crate) fn distrust(&self, path: &Path) {
        if let Some(file) = lock(&self.0).iter_mut().find(|file| file.path == path) {
            file.stamp = Stamp::Unsure;
        }
    }

    pub(crate) fn drop_unused(&self, is_used: impl Fn(&Path) -> bool) {
        let mut files = lock(&self.0);
        let mut unused = files.iter().filter(|file| !is_used(&file.path)).count();
        files.retain(|file| {
            let is_dropped = unused > KEPT_UNUSED && !is_used(&file.path);
            unused -= usize::from(is_dropped);
            !is_dropped
        });
    }
}
