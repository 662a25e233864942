//! The part of the client's capabilities that changes what the server sends.

use fpcl_ide::Markup;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{ClientCapabilities, DiagnosticTag};

use crate::position::PositionEncoding;

#[derive(Clone, Copy)]
pub(crate) struct Abilities {
    pub(crate) encoding: PositionEncoding,
    pub(crate) markup: Markup,
    pub(crate) diagnostics_in_hover: bool,
    pub(crate) related_information: bool,
    pub(crate) fading: bool,
    pub(crate) action_literals: bool,
    pub(crate) applies_edits: bool,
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
    pub(crate) forms: bool,
    pub(crate) lens_refresh: bool,
    pub(crate) progress: bool,
    pub(crate) settings_request: bool,
    pub(crate) settings_registration: bool,
    pub(crate) file_watching: bool,
    pub(crate) status: bool,
    pub(crate) untrusted_workspace: bool,
}

impl Abilities {
    /// Tells whether the server shows examples in messages, because the client cannot show
    /// pictures.
    pub(crate) fn browses_examples(self) -> bool {
        self.applies_edits && !self.pictures
    }

    pub(crate) fn of(client: &ClientCapabilities) -> Self {
        let client = json!(client);
        let flag = |path| client.pointer(path).is_some_and(|value| value == true);
        let has = |path| client.pointer(path).is_some_and(|value| !value.is_null());
        let lists = |path, item: Value| {
            let list = client.pointer(path).and_then(|list| list.as_array());
            list.is_some_and(|list| list.contains(&item))
        };
        Self {
            encoding: match lists("/general/positionEncodings", json!("utf-8")) {
                true => PositionEncoding::Utf8,
                false => PositionEncoding::Utf16,
            },
            markup: match client.pointer("/textDocument/hover/contentFormat/0") {
                Some(preferred) if preferred == "markdown" => Markup::Markdown,
                _ => Markup::Plain,
            },
            diagnostics_in_hover: flag("/experimental/diagnosticsInHover"),
            related_information: flag("/textDocument/publishDiagnostics/relatedInformation"),
            fading: lists(
                "/textDocument/publishDiagnostics/tagSupport/valueSet",
                json!(DiagnosticTag::UNNECESSARY),
            ),
            action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            applies_edits: flag("/workspace/applyEdit"),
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
            forms: flag("/experimental/forms"),
            lens_refresh: flag("/workspace/codeLens/refreshSupport"),
            progress: flag("/window/workDoneProgress"),
            settings_request: flag("/workspace/configuration"),
            settings_registration: flag("/workspace/didChangeConfiguration/dynamicRegistration"),
            file_watching: flag("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            status: flag("/experimental/statusNotification"),
            untrusted_workspace: flag("/experimental/untrustedWorkspace"),
        }
    }
}
