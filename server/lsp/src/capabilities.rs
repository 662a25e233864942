//! What the client can do, and what the server offers.

use fpcl_ide::Markup;
use serde_json::json;
use tower_lsp::lsp_types::*;

use crate::position::Encoding;
use crate::requests::semantic_tokens;

/// The part of the client's capabilities that changes what the server sends.
#[derive(Clone, Copy)]
pub(crate) struct Abilities {
    pub(crate) encoding: Encoding,
    pub(crate) markup: Markup,
    pub(crate) related_information: bool,
    pub(crate) versioned_edits: bool,
    pub(crate) prepare_rename: bool,
    pub(crate) snippets: bool,
    pub(crate) all_completion_kinds: bool,
    pub(crate) parameter_offsets: bool,
    pub(crate) nested_symbols: bool,
    pub(crate) all_symbol_kinds: bool,
    pub(crate) token_refresh: bool,
    pub(crate) hint_refresh: bool,
    pub(crate) pictures: bool,
    pub(crate) lens_refresh: bool,
    pub(crate) progress: bool,
    pub(crate) configuration: bool,
    pub(crate) configuration_registration: bool,
    pub(crate) file_watching: bool,
    pub(crate) status: bool,
}

impl Abilities {
    pub(crate) fn of(client: &ClientCapabilities) -> Self {
        let client = json!(client);
        let flag = |path| client.pointer(path).is_some_and(|value| value == true);
        let has = |path| client.pointer(path).is_some_and(|value| !value.is_null());
        let lists = |path, item: &str| {
            let list = client.pointer(path).and_then(|list| list.as_array());
            list.is_some_and(|list| list.iter().any(|value| value == item))
        };
        Self {
            encoding: match lists("/general/positionEncodings", "utf-8") {
                true => Encoding::Utf8,
                false => Encoding::Utf16,
            },
            markup: match lists("/textDocument/hover/contentFormat", "markdown") {
                true => Markup::Markdown,
                false => Markup::Plain,
            },
            related_information: flag("/textDocument/publishDiagnostics/relatedInformation"),
            versioned_edits: flag("/workspace/workspaceEdit/documentChanges"),
            prepare_rename: flag("/textDocument/rename/prepareSupport"),
            snippets: flag("/textDocument/completion/completionItem/snippetSupport"),
            all_completion_kinds: has("/textDocument/completion/completionItemKind/valueSet"),
            parameter_offsets: flag(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            nested_symbols: flag("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            all_symbol_kinds: has("/textDocument/documentSymbol/symbolKind/valueSet"),
            token_refresh: flag("/workspace/semanticTokens/refreshSupport"),
            hint_refresh: flag("/workspace/inlayHint/refreshSupport"),
            pictures: flag("/experimental/pictures"),
            lens_refresh: flag("/workspace/codeLens/refreshSupport"),
            progress: flag("/window/workDoneProgress"),
            configuration: flag("/workspace/configuration"),
            configuration_registration: flag(
                "/workspace/didChangeConfiguration/dynamicRegistration",
            ),
            file_watching: flag("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            status: flag("/experimental/statusNotification"),
        }
    }

    pub(crate) fn offer(self) -> ServerCapabilities {
        ServerCapabilities {
            position_encoding: Some(match self.encoding {
                Encoding::Utf8 => PositionEncodingKind::UTF8,
                Encoding::Utf16 => PositionEncodingKind::UTF16,
            }),
            text_document_sync: Some(TextDocumentSyncCapability::Options(
                TextDocumentSyncOptions {
                    open_close: Some(true),
                    change: Some(TextDocumentSyncKind::INCREMENTAL),
                    ..Default::default()
                },
            )),
            document_formatting_provider: Some(OneOf::Left(true)),
            document_range_formatting_provider: Some(OneOf::Left(true)),
            completion_provider: Some(CompletionOptions {
                trigger_characters: Some(["\\", "\"", "/"].map(Into::into).into()),
                ..Default::default()
            }),
            signature_help_provider: Some(SignatureHelpOptions {
                trigger_characters: Some(["(", "[", ","].map(Into::into).into()),
                retrigger_characters: Some([")", "]"].map(Into::into).into()),
                ..Default::default()
            }),
            document_symbol_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            folding_range_provider: Some(true.into()),
            selection_range_provider: Some(true.into()),
            semantic_tokens_provider: Some(
                SemanticTokensOptions {
                    legend: semantic_tokens::legend(),
                    range: Some(true),
                    full: Some(SemanticTokensFullOptions::Bool(true)),
                    ..Default::default()
                }
                .into(),
            ),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            document_link_provider: Some(DocumentLinkOptions {
                resolve_provider: None,
                work_done_progress_options: Default::default(),
            }),
            rename_provider: Some(match self.prepare_rename {
                true => OneOf::Right(RenameOptions {
                    prepare_provider: Some(true),
                    work_done_progress_options: Default::default(),
                }),
                false => OneOf::Left(true),
            }),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(WorkspaceFoldersServerCapabilities {
                    supported: Some(true),
                    change_notifications: Some(OneOf::Left(true)),
                }),
                file_operations: None,
            }),
            hover_provider: Some(true.into()),
            code_action_provider: Some(CodeActionProviderCapability::Options(CodeActionOptions {
                code_action_kinds: Some(vec![
                    CodeActionKind::QUICKFIX,
                    CodeActionKind::REFACTOR_REWRITE,
                    CodeActionKind::REFACTOR_EXTRACT,
                    CodeActionKind::REFACTOR_INLINE,
                    CodeActionKind::SOURCE,
                ]),
                ..Default::default()
            })),
            code_lens_provider: self.pictures.then_some(CodeLensOptions {
                resolve_provider: None,
            }),
            inlay_hint_provider: Some(OneOf::Left(true)),
            ..Default::default()
        }
    }

    /// The notifications that a client sends only once it is asked to.
    pub(crate) fn registrations(self) -> Vec<Registration> {
        [
            (
                self.file_watching,
                "workspace/didChangeWatchedFiles",
                json!({"watchers": [{"globPattern": "**/*.fpcl"}, {"globPattern": "**/*.{csv,tsv}"}]}),
            ),
            (
                self.configuration_registration,
                "workspace/didChangeConfiguration",
                json!({"section": crate::settings::SECTION}),
            ),
        ]
        .into_iter()
        .filter(|(able, ..)| *able)
        .map(|(_, method, options)| Registration {
            id: method.into(),
            method: method.into(),
            register_options: Some(options),
        })
        .collect()
    }
}
