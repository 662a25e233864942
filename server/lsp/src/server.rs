//! Receives the protocol's methods, and hands each to the module that does its work.
//!
//! No handler waits for the client: it may never reply, and tower-lsp panics at a reply whose
//! handler was cancelled. Requests to the client are sent from detached tasks.

use std::sync::OnceLock;

use fpcl_ide::{Cancel, Settings};
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use crate::abilities::Abilities;
use crate::convert::from_proto;
use crate::documents::View;
use crate::requests::{self, forms, picture};
use crate::settings::SettingsSync;
use crate::uris;
use crate::workspace::{SharedWorkspace, Workspace};

pub(crate) struct Server {
    client: Client,
    defaults: Settings,
    session: OnceLock<Session>,
}

struct Session {
    workspace: SharedWorkspace,
    settings: SettingsSync,
}

impl Server {
    pub(crate) fn new(client: Client, defaults: Settings) -> Self {
        Self {
            client,
            defaults,
            session: OnceLock::new(),
        }
    }

    pub(crate) async fn forms(&self, params: forms::Params) -> Result<Option<Value>> {
        forms::handle(self.workspace()?, params).await
    }

    pub(crate) async fn picture(&self, params: picture::Params) -> Result<Option<Value>> {
        picture::handle(self.workspace()?, params).await
    }

    /// The workspace exists from `initialize` on, and tower-lsp lets no other message through
    /// before that.
    fn workspace(&self) -> Result<&SharedWorkspace> {
        let session = self.session.get().ok_or_else(Error::invalid_request)?;
        Ok(&session.workspace)
    }

    /// Answers a request about a whole document, without waiting for claims that take long to
    /// expand.
    async fn about<T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        answer: impl FnOnce(&View) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        requests::read_if(
            self.workspace()?,
            &document.uri,
            |_| false,
            |view, _| answer(view),
        )
        .await
    }

    /// Answers a request about a position, without waiting for claims that take long to expand.
    async fn at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        answer: fn(&View, usize, &Cancel) -> Option<T>,
    ) -> Result<Option<T>> {
        let answer = move |view: &View, cancel: &Cancel| {
            answer(view, from_proto::offset(view, at.position), cancel)
        };
        requests::read_if(self.workspace()?, &at.text_document.uri, |_| false, answer).await
    }

    fn update<T>(&self, change: impl FnOnce(&mut Workspace) -> T) -> Option<T> {
        Some(change(&mut self.workspace().ok()?.lock()))
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params.capabilities);
        self.session.get_or_init(|| {
            let (client, defaults) = (self.client.clone(), self.defaults.clone());
            let mut folders = from_proto::folders(&params.workspace_folders.unwrap_or_default());
            folders.extend(params.root_uri.as_ref().and_then(uris::file));
            let workspace =
                SharedWorkspace::start(client.clone(), abilities, folders, defaults.clone());
            let options = params.initialization_options.unwrap_or_default();
            let settings = SettingsSync::new(client, workspace.clone(), defaults, &options);
            Session {
                workspace,
                settings,
            }
        });
        Ok(InitializeResult {
            capabilities: abilities.offer(),
            server_info: Some(ServerInfo {
                name: "fpcl".into(),
                version: Some(env!("CARGO_PKG_VERSION").into()),
            }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        let Some(session) = self.session.get() else {
            return;
        };
        session.settings.pull();
        let registrations = session.workspace.lock().abilities().registrations();
        if !registrations.is_empty() {
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(registrations).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        self.workspace()?.lock().stop_checking();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.update(|workspace| workspace.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.update(|workspace| workspace.change(params));
    }

    /// The server already has the text. Without this method, tower-lsp would log a warning.
    async fn did_save(&self, _: DidSaveTextDocumentParams) {}

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        if let Some(Some(uri)) = self.update(|it| it.close(&params.text_document.uri)) {
            self.client.publish_diagnostics(uri, Vec::new(), None).await;
        }
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.update(|workspace| {
            let paths = params.changes.iter().map(|it| workspace.path(&it.uri));
            workspace.disk_changed(paths.collect());
        });
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        requests::will_rename_files::handle(self.workspace()?, params).await
    }

    /// A client's watchers need not report the files in a folder that has moved.
    async fn did_rename_files(&self, _: RenameFilesParams) {
        self.update(|workspace| workspace.change_folders(Vec::new(), &[]));
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let client = self.client.clone();
        match params.command.as_str() {
            requests::example::COMMAND => {
                requests::example::execute(client, self.workspace()?.clone(), params.arguments)?;
            }
            _ => requests::code_action::execute(client, params)?,
        }
        Ok(None)
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let added = from_proto::folders(&params.event.added);
        let removed = from_proto::folders(&params.event.removed);
        self.update(|workspace| workspace.change_folders(added, &removed));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        if let Some(session) = self.session.get() {
            session.settings.changed(&params.settings);
        }
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let at = params.text_document_position_params;
        self.at(at, requests::definition::handle).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        requests::references::handle(self.workspace()?, params).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        let at = params.text_document_position_params;
        self.at(at, requests::document_highlight::handle).await
    }

    async fn document_link(&self, params: DocumentLinkParams) -> Result<Option<Vec<DocumentLink>>> {
        self.about(params.text_document, requests::document_link::handle)
            .await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        requests::rename::prepare(self.workspace()?, params).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        requests::rename::handle(self.workspace()?, params).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let at = params.text_document_position;
        let trigger = params.context.and_then(|it| it.trigger_character);
        let handle = match trigger.as_deref() {
            Some(".") => requests::completion::after_dot,
            _ => requests::completion::handle,
        };
        self.at(at, handle).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let at = params.text_document_position_params;
        self.at(at, requests::signature_help::handle).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.about(params.text_document, requests::document_symbol::handle)
            .await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        requests::workspace_symbol::handle(self.workspace()?, params).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        let answer = move |view: &View| Some(requests::semantic_tokens::handle(view, None).into());
        self.about(params.text_document, answer).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let answer = move |view: &View| {
            Some(requests::semantic_tokens::handle(view, Some(params.range)).into())
        };
        self.about(params.text_document, answer).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.about(params.text_document, requests::folding_range::handle)
            .await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        let answer = |view: &View| requests::selection_range::handle(view, params.positions);
        self.about(params.text_document, answer).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        requests::hover::handle(self.workspace()?, params).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        let answer = |view: &View| requests::formatting::handle(view, None);
        self.about(params.text_document, answer).await
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        let answer = move |view: &View| requests::formatting::handle(view, Some(params.range));
        self.about(params.text_document, answer).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        requests::code_action::handle(self.workspace()?, params).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        picture::lenses(self.workspace()?, params).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        requests::inlay_hint::handle(self.workspace()?, params).await
    }
}
