//! Converts the types of the analysis to those of the protocol.

use std::ops::Range;
use std::path::Path;

use fpcl_ide::{self as ide, ActionKind, Code, Markup, Severity};
use tower_lsp::lsp_types as lsp;

use crate::abilities::Abilities;
use crate::documents::View;
use crate::uris::Named;

pub(crate) fn position(view: &View, offset: usize) -> lsp::Position {
    (view.abilities.encoding).position(view.analysis.text(), offset)
}

pub(crate) fn range(view: &View, range: &Range<usize>) -> lsp::Range {
    view.abilities.encoding.range(view.analysis.text(), range)
}

/// Converts a place in the viewed file or in one that it imports.
pub(crate) fn location(view: &View, path: &Path, range: &Range<usize>) -> Option<lsp::Location> {
    let text = view.analysis.text_of(path)?;
    let range = view.abilities.encoding.range(&text, range);
    Some(lsp::Location::new(view.uris.of(path)?, range))
}

pub(crate) fn diagnostic(view: &View, diagnostic: &ide::Diagnostic) -> lsp::Diagnostic {
    let places = || diagnostic.related.iter().chain(&diagnostic.cited);
    let related = places().filter_map(|related| {
        Some(lsp::DiagnosticRelatedInformation {
            location: location(view, &related.path, &related.range)?,
            message: related.message.clone(),
        })
    });
    let has_related = view.abilities.related_information && places().next().is_some();
    lsp::Diagnostic {
        range: range(view, &diagnostic.range),
        severity: Some(match diagnostic.severity {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            Severity::Information => lsp::DiagnosticSeverity::INFORMATION,
            Severity::Hint => lsp::DiagnosticSeverity::HINT,
        }),
        code: Some(lsp::NumberOrString::String(diagnostic.code.as_str().into())),
        source: Some("fpcl".into()),
        message: diagnostic.full_message(),
        related_information: has_related.then(|| related.collect()),
        tags: (diagnostic.unnecessary && view.abilities.fading)
            .then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

pub(crate) fn internal_error() -> lsp::Diagnostic {
    let message = "a fault in fpcl kept it from checking this file; its log has the details";
    error_of_file(Code::InternalError, message.into())
}

pub(crate) fn error_of_file(code: Code, message: String) -> lsp::Diagnostic {
    lsp::Diagnostic {
        severity: Some(lsp::DiagnosticSeverity::ERROR),
        code: Some(lsp::NumberOrString::String(code.as_str().into())),
        source: Some("fpcl".into()),
        message,
        ..Default::default()
    }
}

pub(crate) fn hover(view: &View, hover: ide::Hover) -> lsp::Hover {
    let kind = match view.abilities.markup {
        Markup::Markdown => lsp::MarkupKind::Markdown,
        Markup::Plain => lsp::MarkupKind::PlainText,
    };
    lsp::Hover {
        range: Some(range(view, &hover.range)),
        contents: lsp::HoverContents::Markup(lsp::MarkupContent {
            kind,
            value: hover.text,
        }),
    }
}

pub(crate) fn inlay_hint(view: &View, hint: ide::InlayHint) -> lsp::InlayHint {
    let tooltip = hint.tooltip.map(|tooltip| match view.abilities.markup {
        Markup::Markdown => lsp::InlayHintTooltip::MarkupContent(lsp::MarkupContent {
            kind: lsp::MarkupKind::Markdown,
            value: tooltip.render(Markup::Markdown).to_owned(),
        }),
        Markup::Plain => lsp::InlayHintTooltip::String(tooltip.render(Markup::Plain).to_owned()),
    });
    lsp::InlayHint {
        position: position(view, hint.offset),
        label: hint.label.into(),
        kind: None,
        text_edits: None,
        tooltip,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}

pub(crate) fn action_kind(kind: &ActionKind) -> lsp::CodeActionKind {
    match kind {
        ActionKind::QuickFix => lsp::CodeActionKind::QUICKFIX,
        ActionKind::Rewrite => lsp::CodeActionKind::REFACTOR_REWRITE,
        ActionKind::Extract => lsp::CodeActionKind::REFACTOR_EXTRACT,
        ActionKind::Inline => lsp::CodeActionKind::REFACTOR_INLINE,
        ActionKind::Convert(ide::Spelling::Ascii) => "source.toAscii".into(),
        ActionKind::Convert(ide::Spelling::Unicode) => "source.toUnicode".into(),
    }
}

pub(crate) fn code_action(view: &View, action: ide::CodeAction) -> lsp::CodeAction {
    lsp::CodeAction {
        title: action.title(),
        kind: Some(action_kind(&action.kind)),
        diagnostics: action
            .diagnostic
            .map(|fixed| vec![diagnostic(view, &fixed)]),
        edit: Some(edit_of_document(view, action.edits)),
        is_preferred: action.preferred.then_some(true),
        ..Default::default()
    }
}

pub(crate) fn edit_of_document(view: &View, edits: Vec<ide::TextEdit>) -> lsp::WorkspaceEdit {
    let edits = edits.into_iter().map(|edit| text_edit(view, edit));
    let named = Named {
        uri: view.uri.clone(),
        version: Some(view.version),
    };
    edit_of_files(view.abilities, vec![(named, edits.collect())])
}

pub(crate) fn text_edit(view: &View, edit: ide::TextEdit) -> lsp::TextEdit {
    lsp::TextEdit::new(range(view, &edit.range), edit.text)
}

/// The edit names each document's version, so that the client refuses it if the user has typed
/// since.
pub(crate) fn edit_of_files(
    abilities: Abilities,
    files: Vec<(Named, Vec<lsp::TextEdit>)>,
) -> lsp::WorkspaceEdit {
    let files = files.into_iter();
    if !abilities.versioned_edits {
        return lsp::WorkspaceEdit::new(files.map(|(named, edits)| (named.uri, edits)).collect());
    }
    let edits = files.map(|(Named { uri, version }, edits)| lsp::TextDocumentEdit {
        text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.into_iter().map(lsp::OneOf::Left).collect(),
    });
    lsp::WorkspaceEdit {
        document_changes: Some(lsp::DocumentChanges::Edits(edits.collect())),
        ..Default::default()
    }
}

/// A client that lists no kinds knows only those of the protocol's first version.
pub(crate) fn symbol_kind(kind: ide::NameKind, knows_all: bool) -> lsp::SymbolKind {
    match kind {
        ide::NameKind::Port => lsp::SymbolKind::PROPERTY,
        ide::NameKind::Let => lsp::SymbolKind::FUNCTION,
        ide::NameKind::Qualifier => lsp::SymbolKind::NAMESPACE,
        ide::NameKind::Set => lsp::SymbolKind::ENUM,
        ide::NameKind::Symbol if knows_all => lsp::SymbolKind::ENUM_MEMBER,
        ide::NameKind::Const | ide::NameKind::Symbol => lsp::SymbolKind::CONSTANT,
        _ => lsp::SymbolKind::VARIABLE,
    }
}

#[expect(deprecated, reason = "the field `deprecated` has to be given")]
pub(crate) fn symbol(
    name: String,
    kind: lsp::SymbolKind,
    location: lsp::Location,
    container_name: Option<String>,
) -> lsp::SymbolInformation {
    lsp::SymbolInformation {
        name,
        kind,
        tags: None,
        deprecated: None,
        location,
        container_name,
    }
}
