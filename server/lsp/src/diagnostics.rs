//! Checks each open document in the background, and publishes what is known as it grows.

mod progress;
mod scheduler;
mod status;
pub(crate) mod unopened;

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use fpcl_ide::{Algebra, Job};
use tokio::sync::{Notify, watch};
use tokio::time::sleep;
use tower_lsp::Client;
use tower_lsp::lsp_types::Diagnostic;

use self::scheduler::Scheduler;
use crate::convert::to_proto;
use crate::documents::{Revision, Stage, View};
use crate::watcher::Watcher;
use crate::worker;

/// The first diagnostics of a revision wait this long for its easy verdicts. Otherwise a failed
/// assertion would vanish and come back with every keystroke inside it.
const GRACE: Duration = Duration::from_millis(40);

/// Later verdicts are gathered for this long and then published together.
const BATCH: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub(crate) struct Checker {
    client: Client,
    watcher: Watcher,
    scheduler: Arc<Scheduler>,
}

impl Checker {
    pub(crate) fn new(client: Client, watcher: Watcher) -> Self {
        Self {
            client,
            watcher,
            scheduler: Arc::new(Scheduler::new()),
        }
    }

    /// Checks the newest revision of one document until the document is closed.
    pub(crate) async fn follow(self, mut revisions: watch::Receiver<Arc<Revision>>) {
        let mut shown = Vec::new();
        loop {
            let revision = revisions.borrow_and_update().clone();
            let check = async {
                match self.prepare(revision.clone()).await {
                    Some((view, jobs)) => {
                        self.check(&revision, &view, jobs, &mut shown).await;
                    }
                    None => self.report_fault(&revision).await,
                }
                revision.stage.send_replace(Stage::Done);
                std::future::pending().await
            };
            tokio::select! {
                // A new revision is looked at first, so that an outdated check cannot publish.
                biased;
                changed = revisions.changed() => if changed.is_err() { return },
                () = revision.erased.notified() => {}
                () = check => {}
            }
        }
    }

    async fn prepare(&self, revision: Arc<Revision>) -> Option<(View, Vec<Job>)> {
        let (path, read) = (revision.path.clone(), SystemTime::now());
        let prepared = worker::run(move |cancel| {
            let view = revision.view(cancel).ok()?;
            let jobs = view.analysis.jobs();
            Some((view, jobs))
        });
        let (view, jobs) = prepared.await.ok()??;
        let mut watched = view.analysis.dependencies();
        watched.extend_from_slice(view.analysis.head_files());
        self.watcher.watch(&path, watched, read);
        Some((view, jobs))
    }

    async fn check(
        &self,
        revision: &Revision,
        view: &View,
        jobs: Vec<Job>,
        shown: &mut Vec<Diagnostic>,
    ) {
        let (open, mut still_open) = watch::channel(jobs.len());
        progress::show(&self.client, revision, open.subscribe());
        let (later, first): (Vec<_>, Vec<_>) = jobs.into_iter().partition(Job::can_wait);
        let (awaited, published) = (first.clone(), Notify::new());
        let has_essentials = || !awaited.iter().any(Job::is_awaited);
        // Publishing takes time too, so it runs beside the jobs instead of between them.
        let answering = self.scheduler.answer(first, revision.timeout, &open);
        let answering_later = async {
            published.notified().await;
            self.scheduler.answer(later, revision.timeout, &open).await;
        };
        let publishing = async {
            let (mut pause, mut is_first, mut had_essentials) = (GRACE, true, false);
            loop {
                // Once the last verdict is in, it is published without a pause, even if other jobs
                // are still open.
                let is_due = |open: &usize| *open == 0 || !had_essentials && has_essentials();
                tokio::select! {
                    () = sleep(pause) => {}
                    _ = still_open.wait_for(is_due) => {}
                }
                had_essentials = has_essentials();
                let checking = *still_open.borrow_and_update() > 0;
                self.publish(revision, view, shown, is_first, checking)
                    .await;
                published.notify_one();
                if !checking {
                    return;
                }
                revision.stage.send_replace(Stage::Checking);
                let _ = still_open.changed().await;
                (pause, is_first) = (BATCH, false);
            }
        };
        tokio::join!(answering, answering_later, publishing);
    }

    async fn publish(
        &self,
        revision: &Revision,
        view: &View,
        shown: &mut Vec<Diagnostic>,
        is_first: bool,
        checking: bool,
    ) {
        let viewed = view.clone();
        let diagnostics = worker::run(move |_| {
            let diagnostics = viewed.analysis.diagnostics();
            diagnostics
                .iter()
                .map(|each| to_proto::diagnostic(&viewed, each))
                .collect()
        });
        let diagnostics = diagnostics
            .await
            .unwrap_or_else(|_| vec![to_proto::internal_error()]);
        if is_first || *shown != diagnostics {
            shown.clone_from(&diagnostics);
            self.client
                .publish_diagnostics(view.uri.clone(), diagnostics, Some(view.version))
                .await;
        }
        if view.abilities.hint_refresh {
            // The request gets a task of its own, because the client may never reply, and tower-lsp
            // panics at a reply that nobody awaits.
            let client = self.client.clone();
            tokio::spawn(async move { client.inlay_hint_refresh().await });
        }
        if view.abilities.pictures && view.abilities.lens_refresh {
            let client = self.client.clone();
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
        if is_first || !checking {
            status::send(&self.client, revision, view.analysis.algebra(), checking).await;
        }
    }

    /// After a panic, a notice replaces the old diagnostics. An empty list would look like success.
    async fn report_fault(&self, revision: &Revision) {
        let notice = vec![to_proto::internal_error()];
        self.client
            .publish_diagnostics(revision.uri.clone(), notice, Some(revision.version))
            .await;
        // The fault left the file's algebra unknown, so the status names the default.
        status::send(&self.client, revision, Algebra::Kleene, false).await;
    }
}
