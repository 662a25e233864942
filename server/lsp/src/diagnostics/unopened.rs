//! Checks the workspace's unopened files, one at a time and after the open ones.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use fpcl_ide::files::identity;
use fpcl_ide::{Cancel, Code, Inputs, Severity};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};
use tower_lsp::Client;
use tower_lsp::lsp_types::{Diagnostic, Url};

use crate::abilities::Abilities;
use crate::convert::to_proto;
use crate::documents::{Revision, Stage, View};
use crate::uris::Uris;
use crate::watcher::Watcher;
use crate::worker;

/// A round waits this long before it starts, so that steady typing starts no work.
const PAUSE: Duration = Duration::from_millis(300);
/// A hard question in an open document holds the other files back for at most this long.
const MOST_WAIT: Duration = Duration::from_secs(2);

/// A round is one pass over the unopened files, and holds the workspace as it was when the pass was
/// asked for.
pub(crate) struct Round {
    pub(crate) uris: Uris,
    pub(crate) abilities: Abilities,
    pub(crate) open: Vec<Arc<Revision>>,
    pub(crate) is_wanted: bool,
    pub(crate) timeout: Duration,
    /// This counts the documents that have been closed. Closing clears diagnostics, so a change
    /// means that some must be sent again.
    pub(crate) closed: u64,
}

struct Checked {
    uri: Url,
    /// This is `None` after a fault, so that the next round checks the file again.
    inputs: Option<Arc<Inputs>>,
    timeout: Duration,
    shown: Vec<Diagnostic>,
    /// This is the count of closed documents in the round that published `shown`.
    closed: u64,
}

struct Surveyor {
    client: Client,
    watcher: Watcher,
    files: BTreeMap<PathBuf, Checked>,
}

/// Works on the newest round until there are no more.
pub(crate) async fn follow(
    client: Client,
    watcher: Watcher,
    mut rounds: watch::Receiver<Option<Arc<Round>>>,
) {
    let mut surveyor = Surveyor {
        client,
        watcher,
        files: BTreeMap::new(),
    };
    loop {
        let round = rounds.borrow_and_update().clone();
        let work = async {
            if let Some(round) = round {
                surveyor.run(round).await;
            }
            std::future::pending().await
        };
        tokio::select! {
            // A new round is looked at first, so that an outdated one cannot publish.
            biased;
            changed = rounds.changed() => if changed.is_err() { return },
            () = work => {}
        }
    }
}

impl Surveyor {
    async fn run(&mut self, round: Arc<Round>) {
        // A file that is now open has published its own diagnostics, so it is forgotten without
        // clearing them.
        self.files
            .retain(|path, _| !round.open.iter().any(|it| it.path == *path));
        if self.files.is_empty() && (!round.is_wanted || round.uris.folders.is_empty()) {
            return;
        }
        sleep(PAUSE).await;
        let open_ones = async {
            for revision in &round.open {
                let _ = revision
                    .stage
                    .subscribe()
                    .wait_for(|it| *it == Stage::Done)
                    .await;
            }
        };
        let _ = timeout(MOST_WAIT, open_ones).await;
        let (read, since) = (SystemTime::now(), Instant::now());
        let paths = self.survey(&round).await;
        let gone = Vec::from_iter(
            self.files
                .keys()
                .filter(|it| !paths.contains_key(*it))
                .cloned(),
        );
        for path in gone {
            self.show(&path, Vec::new(), &round).await;
            self.files.remove(&path);
            // The file may be open through a link, or in another case. Some clients take the two
            // paths for one file, and have just cleared that document's diagnostics too.
            for revision in round
                .open
                .iter()
                .filter(|it| identity(&it.path) == identity(&path))
            {
                revision.erased.notify_one();
            }
        }
        for (path, is_current) in paths {
            let shown = match self.files.get(&path).filter(|_| is_current) {
                Some(file) => file.shown.clone(),
                None => self.check(&path, since, &round).await,
            };
            self.show(&path, shown, &round).await;
        }
        let inputs = self.files.values().flat_map(|it| &it.inputs);
        let paths = inputs.flat_map(|it| it.paths()).cloned().collect();
        self.watcher.watch(Path::new(""), paths, read);
    }

    /// Lists the files to show, and tells for each whether its last check is still valid.
    async fn survey(&self, round: &Arc<Round>) -> BTreeMap<PathBuf, bool> {
        let known = self.files.iter().filter(|it| it.1.timeout == round.timeout);
        let known = BTreeMap::from_iter(
            known.filter_map(|(path, it)| Some((path.clone(), it.inputs.clone()?))),
        );
        let round = round.clone();
        let files = worker::run_at_low_priority(move |cancel| {
            let snapshot = &round.uris.snapshot;
            let paths = round.is_wanted.then(|| snapshot.unopened(cancel));
            let judged = |path| {
                let is_current = known.get(&path).is_some_and(|it| snapshot.is_current(it));
                (path, is_current)
            };
            paths.into_iter().flatten().map(judged).collect()
        });
        files.await.unwrap_or_default()
    }

    async fn check(&mut self, path: &Path, since: Instant, round: &Arc<Round>) -> Vec<Diagnostic> {
        let Some(uri) = round.uris.of(path) else {
            return Vec::new();
        };
        let work = {
            let (path, uri, round) = (path.to_owned(), uri.clone(), round.clone());
            move |cancel: &Cancel| diagnostics(&path, uri, &round, since, cancel)
        };
        let (inputs, found) = match worker::run_at_low_priority(work).await {
            Ok(Some((inputs, found))) => (Some(Arc::new(inputs)), found),
            _ => (None, vec![to_proto::internal_error()]),
        };
        let shown = self.files.remove(path).map(|it| (it.shown, it.closed));
        let (shown, closed) = shown.unwrap_or_default();
        let checked = Checked {
            uri,
            inputs,
            timeout: round.timeout,
            shown,
            closed,
        };
        self.files.insert(path.to_owned(), checked);
        found
    }

    async fn show(&mut self, path: &Path, diagnostics: Vec<Diagnostic>, round: &Round) {
        let Some(file) = self.files.get_mut(path) else {
            return;
        };
        if file.shown != diagnostics || !diagnostics.is_empty() && file.closed != round.closed {
            // The round may be cancelled while this publishes. The inputs are taken out meanwhile,
            // so that the file is then checked again.
            let inputs = file.inputs.take();
            (self.client)
                .publish_diagnostics(file.uri.clone(), diagnostics.clone(), None)
                .await;
            (file.inputs, file.shown, file.closed) = (inputs, diagnostics, round.closed);
        }
    }
}

/// Reports the errors, and also the assertions that are left undecided, since silence would look
/// like success.
fn diagnostics(
    path: &Path,
    uri: Url,
    round: &Round,
    since: Instant,
    cancel: &Cancel,
) -> Option<(Inputs, Vec<Diagnostic>)> {
    let (analysis, inputs) = round.uris.snapshot.check_unopened(path, since, cancel)?;
    let view = match analysis {
        Ok(analysis) => View {
            analysis,
            uri,
            version: 0,
            uris: round.uris.clone(),
            abilities: round.abilities,
        },
        Err(error) => {
            let message = format!("cannot read this file: {error}");
            return Some((
                inputs,
                vec![to_proto::error_of_file(Code::UnreadableFile, message)],
            ));
        }
    };
    let all = view.analysis.diagnostics().into_iter();
    let shown = all.filter(|it| it.severity == Severity::Error || it.code == Code::Undecided);
    Some((
        inputs,
        shown.map(|it| to_proto::diagnostic(&view, &it)).collect(),
    ))
}
