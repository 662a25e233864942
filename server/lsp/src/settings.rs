//! Keeps the workspace's settings in step with the client's, whether it sends them or is asked.

pub(crate) mod parse;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use fpcl_ide::Settings;
use serde_json::Value;
use tower_lsp::Client;
use tower_lsp::lsp_types::{ConfigurationItem, MessageType};

pub(crate) use self::parse::SECTION;
use crate::workspace::SharedWorkspace;

#[derive(Clone)]
pub(crate) struct SettingsSync {
    client: Client,
    workspace: SharedWorkspace,
    /// These are the defaults with the initialization options applied. They hold for the keys that
    /// the client's section leaves out.
    base: Settings,
    /// Counts the changes, so that a late reply does not undo a newer one.
    changes: Arc<AtomicU64>,
}

impl SettingsSync {
    pub(crate) fn new(
        client: Client,
        workspace: SharedWorkspace,
        defaults: Settings,
        options: &Value,
    ) -> Self {
        // Trust is a capability and not a setting, since a workspace can choose its own settings.
        let is_trusted = !workspace.lock().abilities().untrusted_workspace;
        let mut this = Self {
            client,
            workspace,
            base: Settings {
                is_trusted,
                ..defaults
            },
            changes: Arc::default(),
        };
        this.base = this.apply(own(options).as_ref().unwrap_or(options));
        this
    }

    pub(crate) fn changed(&self, settings: &Value) {
        match own(settings) {
            Some(own) => {
                self.changes.fetch_add(1, Ordering::Relaxed);
                self.apply(&own);
            }
            None => self.pull(),
        }
    }

    pub(crate) fn pull(&self) {
        if !self.workspace.lock().abilities().settings_request {
            return;
        }
        let change = self.changes.fetch_add(1, Ordering::Relaxed) + 1;
        let this = self.clone();
        tokio::spawn(async move {
            let item = ConfigurationItem {
                scope_uri: None,
                section: Some(SECTION.into()),
            };
            if let Ok(sections) = this.client.configuration(vec![item]).await
                && let Some(section) = sections.first()
                && this.changes.load(Ordering::Relaxed) == change
            {
                this.apply(section);
            }
        });
    }

    fn apply(&self, section: &Value) -> Settings {
        let mut applied = self.base.clone();
        for complaint in parse::apply(section, &mut applied) {
            let client = self.client.clone();
            tokio::spawn(async move { client.show_message(MessageType::WARNING, complaint).await });
        }
        self.workspace.lock().set_settings(applied.clone());
        applied
    }
}

/// Picks the `fpcl` section out of all the client's settings, if they have one.
fn own(settings: &Value) -> Option<Value> {
    let mut entries = settings.as_object()?.clone();
    entries.retain(|key, _| parse::is_ours(key));
    (!entries.is_empty()).then(|| entries.into())
}
