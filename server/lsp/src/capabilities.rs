//! What the server offers, given what the client can do.

use fpcl_ide::files::{SOURCE_EXTENSIONS, TABLE_EXTENSIONS};
use serde_json::json;
use tower_lsp::lsp_types::*;

use crate::abilities::Abilities;
use crate::position::PositionEncoding;
use crate::requests::{code_action, example, semantic_tokens};

impl Abilities {
    pub(crate) fn offer(self) -> ServerCapabilities {
        ServerCapabilities {
            position_encoding: Some(match self.encoding {
                PositionEncoding::Utf8 => PositionEncodingKind::UTF8,
                PositionEncoding::Utf16 => PositionEncodingKind::UTF16,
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
                trigger_characters: Some(["\\", "\"", "/", "."].map(Into::into).into()),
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
                file_operations: Some(WorkspaceFileOperationsServerCapabilities {
                    will_rename: Some(any_file()),
                    did_rename: Some(any_file()),
                    ..Default::default()
                }),
            }),
            hover_provider: Some(true.into()),
            code_action_provider: Some(match self.action_literals {
                true => CodeActionProviderCapability::Options(CodeActionOptions {
                    code_action_kinds: Some(vec![
                        CodeActionKind::QUICKFIX,
                        CodeActionKind::REFACTOR_REWRITE,
                        CodeActionKind::REFACTOR_EXTRACT,
                        CodeActionKind::REFACTOR_INLINE,
                        CodeActionKind::SOURCE,
                    ]),
                    ..Default::default()
                }),
                false => true.into(),
            }),
            execute_command_provider: self.commands(),
            code_lens_provider: self.pictures.then_some(CodeLensOptions {
                resolve_provider: None,
            }),
            inlay_hint_provider: Some(OneOf::Left(true)),
            ..Default::default()
        }
    }

    fn commands(self) -> Option<ExecuteCommandOptions> {
        let apply = (!self.action_literals).then_some(code_action::APPLY);
        let browse = self.browses_examples().then_some(example::COMMAND);
        let commands = Vec::from_iter(apply.into_iter().chain(browse).map(str::to_owned));
        (!commands.is_empty()).then(|| ExecuteCommandOptions {
            commands,
            ..Default::default()
        })
    }

    /// Lists the notifications that a client sends only once the server has asked for them.
    pub(crate) fn registrations(self) -> Vec<Registration> {
        // The protocol's globs cannot ignore case and have only ranges, so each letter becomes two
        // ranges of one letter.
        let either_case = |c: char| format!("[{c}-{c}{0}-{0}]", c.to_ascii_uppercase());
        let watchers: Vec<_> = (SOURCE_EXTENSIONS.iter().chain(TABLE_EXTENSIONS))
            .map(|extension| String::from_iter(extension.chars().map(either_case)))
            .map(|pattern| json!({"globPattern": format!("**/*.{pattern}")}))
            .collect();
        [
            (
                self.file_watching,
                "workspace/didChangeWatchedFiles",
                json!({"watchers": watchers}),
            ),
            (
                self.settings_registration,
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

/// Matches every file and folder, since a file that is loaded can have any name.
fn any_file() -> FileOperationRegistrationOptions {
    let filter = FileOperationFilter {
        scheme: Some("file".into()),
        pattern: FileOperationPattern {
            glob: "**/*".into(),
            ..Default::default()
        },
    };
    FileOperationRegistrationOptions {
        filters: vec![filter],
    }
}
