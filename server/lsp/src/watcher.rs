//! Notices changes to the files that open documents import or load, and to the unopened ones that are checked.
//!
//! Many clients watch no files, and none watches outside its workspace. So the server looks at the
//! imported files' metadata now and then, and sleeps while there are none.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use fpcl_ide::files::Stamp;
use rustc_hash::FxHashMap;
use tokio::sync::watch;

use crate::worker;

const INTERVAL: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Watched {
    imports: FxHashMap<PathBuf, Vec<PathBuf>>,
    /// Stamps are never removed, since an old one causes at most one extra check when its file is
    /// imported again.
    stamps: FxHashMap<PathBuf, Stamp>,
}

#[derive(Clone, Default)]
pub(crate) struct Watcher(watch::Sender<Watched>);

impl Watcher {
    /// Watches `imports`, which were read no earlier than `read`, for as long as `document` is open.
    /// The empty path stands for all unopened files.
    pub(crate) fn watch(&self, document: &Path, imports: Vec<PathBuf>, read: SystemTime) {
        self.0.send_modify(|watched| {
            for path in &imports {
                let stamp = watched.stamps.entry(path.clone());
                stamp.or_insert_with(|| Stamp::of_file_read_at(path, read));
            }
            watched.imports.insert(document.to_owned(), imports);
        });
    }

    pub(crate) fn forget(&self, document: &Path) {
        self.0
            .send_modify(|watched| drop(watched.imports.remove(document)));
    }

    /// Records the file's present stamp. Call it before the file is read again, so that a change
    /// during the reading is noticed.
    pub(crate) fn restamp(&self, path: &Path) {
        self.0.send_modify(|watched| {
            if let Some(stamp) = watched.stamps.get_mut(path) {
                *stamp = Stamp::of(path);
            }
        });
    }
}

impl Watched {
    /// Lists the imported files that are not open, with their stamps.
    fn on_disk(&self) -> impl Iterator<Item = (&PathBuf, &Stamp)> {
        let imported = self.imports.values().flatten();
        imported
            .filter(|path| !self.imports.contains_key(*path))
            .filter_map(|path| self.stamps.get_key_value(path))
    }
}

pub(crate) async fn follow(watcher: Watcher, on_change: impl Fn(Vec<PathBuf>)) {
    let mut watched = watcher.0.subscribe();
    while watched
        .wait_for(|watched| watched.on_disk().next().is_some())
        .await
        .is_ok()
    {
        tokio::time::sleep(INTERVAL).await;
        let stamps: FxHashMap<PathBuf, Stamp> = watched
            .borrow()
            .on_disk()
            .map(|(path, stamp)| (path.clone(), *stamp))
            .collect();
        let changed = worker::run(|_| {
            let changed = stamps
                .into_iter()
                .filter(|(path, stamp)| Stamp::of(path) != *stamp);
            changed.map(|(path, _)| path).collect()
        });
        on_change(changed.await.unwrap_or_default());
    }
}
