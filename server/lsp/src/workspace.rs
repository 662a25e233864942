//! Holds all state that changes: open documents, files on disk and settings.
//!
//! Only the protocol thread uses this, and no method waits, so changes apply in the client's order.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fpcl_ide::files::{DOT_EXTENSIONS, JSON_EXTENSIONS, TABLE_EXTENSIONS, has_extension, identity};
use fpcl_ide::{Host, Settings};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use tokio::sync::{Notify, watch};
use tower_lsp::Client;
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use crate::abilities::Abilities;
use crate::diagnostics::Checker;
use crate::diagnostics::unopened::{self, Round};
use crate::documents::{OpenDocument, Revision, Stage};
use crate::uris::{self, Named, Uris};
use crate::watcher::{self, Watcher};

#[derive(Clone)]
pub(crate) struct SharedWorkspace(Arc<Mutex<Workspace>>);

impl SharedWorkspace {
    pub(crate) fn start(
        client: Client,
        abilities: Abilities,
        folders: Vec<PathBuf>,
        settings: Settings,
    ) -> Self {
        let root = folders.first().cloned();
        let root = root.or_else(|| std::env::current_dir().ok());
        let watcher = Watcher::default();
        let (rounds, receiver) = watch::channel(None);
        tokio::spawn(unopened::follow(client.clone(), watcher.clone(), receiver));
        let workspace = Self(Arc::new(Mutex::new(Workspace {
            host: Host::new(settings),
            documents: FxHashMap::default(),
            open: Arc::default(),
            rounds: Some(rounds),
            closed: 0,
            checker: Checker::new(client.clone(), watcher.clone()),
            client,
            watcher: watcher.clone(),
            abilities,
            root: root.unwrap_or_default(),
            folders: Arc::default(),
        })));
        workspace.lock().change_folders(folders, &[]);
        let shared = workspace.clone();
        tokio::spawn(watcher::follow(watcher, move |paths| {
            shared.lock().disk_changed(paths)
        }));
        workspace
    }

    /// Ignores poisoning, so that a panic in one handler does not fail all later messages.
    pub(crate) fn lock(&self) -> MutexGuard<'_, Workspace> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) struct Workspace {
    host: Host,
    documents: FxHashMap<PathBuf, OpenDocument>,
    /// This has the open documents and tables, by the path under which the client opened each.
    open: Arc<FxHashMap<PathBuf, Named>>,
    /// This is `None` once the client has asked the server to shut down.
    rounds: Option<watch::Sender<Option<Arc<Round>>>>,
    closed: u64,
    checker: Checker,
    client: Client,
    watcher: Watcher,
    abilities: Abilities,
    /// A buffer that is not a file looks for its imports in this folder.
    root: PathBuf,
    folders: Arc<[[PathBuf; 2]]>,
}

impl Workspace {
    pub(crate) fn path(&self, uri: &Url) -> PathBuf {
        uris::document(uri, &self.root)
    }

    pub(crate) fn abilities(&self) -> Abilities {
        self.abilities
    }

    /// Returns a channel with the document's current revision and each later one.
    pub(crate) fn revisions(&self, uri: &Url) -> Option<watch::Receiver<Arc<Revision>>> {
        Some(self.documents.get(&self.path(uri))?.revision.subscribe())
    }

    pub(crate) fn uris(&self) -> Uris {
        Uris {
            snapshot: self.host.snapshot(),
            open: self.open.clone(),
            folders: self.folders.clone(),
        }
    }

    pub(crate) fn change_folders(&mut self, added: Vec<PathBuf>, removed: &[PathBuf]) {
        let kept = self
            .folders
            .iter()
            .map(|it| it[0].clone())
            .filter(|it| !removed.contains(it));
        let folders = Vec::from_iter(kept.chain(added).sorted().dedup());
        self.folders = folders
            .iter()
            .map(|it| [it.clone(), identity(it)])
            .collect();
        self.host.set_workspace(folders, Vec::new());
        self.revise_all();
    }

    pub(crate) fn open(&mut self, item: TextDocumentItem) {
        let (uri, version) = (item.uri, item.version);
        let path = self.path(&uri);
        let is_table = is_table(&path, &item.language_id);
        let named = Named {
            uri: uri.clone(),
            version: (!is_table).then_some(version),
        };
        Arc::make_mut(&mut self.open).insert(path.clone(), named);
        if is_table {
            self.host.open_table(&path, &item.text);
            return self.revise_importers(&path);
        }
        self.host.open(path.clone(), &item.text);
        let (revision, revisions) = watch::channel(self.revision(&path, uri, version));
        let checker = tokio::spawn(self.checker.clone().follow(revisions)).abort_handle();
        self.documents
            .insert(path.clone(), OpenDocument { revision, checker });
        self.revise_importers(&path);
    }

    pub(crate) fn change(&mut self, params: DidChangeTextDocumentParams) {
        let (uri, version) = (params.text_document.uri, params.text_document.version);
        let path = self.path(&uri);
        for change in params.content_changes {
            let Some(text) = self.host.text(&path) else {
                return tracing::warn!("ignored a change to {uri}, which is not open");
            };
            match change.range {
                Some(range) => {
                    let range = self.abilities.encoding.offsets(&text, range);
                    self.host.edit(&path, range, &change.text);
                }
                None => self.host.open(path.clone(), &change.text),
            }
        }
        if let Some(named) = Arc::make_mut(&mut self.open).get_mut(&path) {
            named.version = named.version.and(Some(version));
        }
        self.revise(&path, Some(version));
        self.revise_importers(&path);
    }

    /// Closes a document, and returns the URI under which its diagnostics were published.
    pub(crate) fn close(&mut self, uri: &Url) -> Option<Url> {
        let path = self.path(uri);
        let checked = self.documents.remove(&path);
        self.host.close(&path);
        self.watcher.forget(&path);
        let opened = Arc::make_mut(&mut self.open).remove(&path)?;
        self.closed += 1;
        self.revise_importers(&path);
        checked.and(Some(opened.uri))
    }

    pub(crate) fn disk_changed(&mut self, mut paths: Vec<PathBuf>) {
        // An open buffer wins over the disk.
        paths.retain(|path| !self.documents.contains_key(path));
        if paths.is_empty() {
            return;
        }
        let mut affected = FxHashSet::default();
        for path in &paths {
            self.watcher.restamp(path);
            self.host.disk_changed(path);
            affected.extend(self.host.affected_by(path));
        }
        self.revise_for_import(affected.into_iter().collect());
    }

    pub(crate) fn set_settings(&mut self, settings: Settings) {
        if *self.host.settings() != settings {
            self.host.set_settings(settings);
            self.revise_all();
        }
    }

    /// Stops the background checks. Requests that are under way still get their answers.
    pub(crate) fn stop_checking(&mut self) {
        self.rounds = None;
        for document in self.documents.values() {
            document.checker.abort();
            document.revision.borrow().stage.send_replace(Stage::Done);
        }
    }

    fn revise_all(&self) {
        self.documents
            .keys()
            .for_each(|path| self.revise(path, None));
        self.revise_unopened();
    }

    fn revise_unopened(&self) {
        let round = Round {
            uris: self.uris(),
            abilities: self.abilities,
            open: Vec::from_iter(
                self.documents
                    .values()
                    .map(|it| it.revision.borrow().clone()),
            ),
            is_wanted: self.host.settings().workspace_diagnostics,
            timeout: self.host.settings().timeout,
            closed: self.closed,
        };
        if let Some(rounds) = &self.rounds {
            rounds.send_replace(Some(Arc::new(round)));
        }
    }

    fn revise_importers(&self, path: &Path) {
        let mut importers = self.host.affected_by(path);
        importers.retain(|other| other != path);
        self.revise_for_import(importers);
    }

    /// Checks the importers of a changed file again. They were not edited, so the client asks for
    /// their colours only if it is told to.
    fn revise_for_import(&self, importers: Vec<PathBuf>) {
        importers.iter().for_each(|path| self.revise(path, None));
        self.revise_unopened();
        if self.abilities.token_refresh && !importers.is_empty() {
            let client = self.client.clone();
            tokio::spawn(async move { client.semantic_tokens_refresh().await });
        }
    }

    fn revise(&self, path: &Path, version: Option<i32>) {
        if let Some(document) = self.documents.get(path) {
            let old = document.revision.borrow().clone();
            let new = self.revision(path, old.uri.clone(), version.unwrap_or(old.version));
            document.revision.send_replace(new);
        }
    }

    fn revision(&self, path: &Path, uri: Url, version: i32) -> Arc<Revision> {
        Arc::new(Revision {
            path: path.to_owned(),
            uri,
            version,
            timeout: self.host.settings().timeout,
            uris: self.uris(),
            abilities: self.abilities,
            stage: watch::Sender::new(Stage::Started),
            erased: Notify::new(),
        })
    }
}

/// A table is sent for the sake of the documents that load it, and is not checked itself.
fn is_table(path: &Path, language: &str) -> bool {
    let kinds = [TABLE_EXTENSIONS, JSON_EXTENSIONS, DOT_EXTENSIONS].concat();
    has_extension(path, &kinds) || kinds.iter().any(|it| language.starts_with(it))
}
