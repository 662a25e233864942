use fpcl_ide::{Cancel, Completion, CompletionKind, NameKind};
use tower_lsp::lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionResponse, Documentation,
    InsertTextFormat, Range, TextEdit,
};

use crate::convert::to_proto;
use crate::documents::View;

pub(crate) fn handle(view: &View, offset: usize, _: &Cancel) -> Option<CompletionResponse> {
    let found = view.analysis.completions(offset);
    let range = to_proto::range(view, &found.range);
    let items = found.items.into_iter().enumerate();
    let items = items.map(|(rank, it)| item(view, range, rank, it));
    Some(CompletionResponse::List(CompletionList {
        is_incomplete: found.is_incomplete,
        items: items.collect(),
    }))
}

/// The second dot of `1..` asks for no list, which would catch the user's next Enter.
pub(crate) fn after_dot(view: &View, offset: usize, cancel: &Cancel) -> Option<CompletionResponse> {
    let before = view.analysis.text().get_byte(offset.checked_sub(2)?);
    handle(view, offset, cancel).filter(|_| before != Some(b'.'))
}

fn item(view: &View, range: Range, rank: usize, it: Completion) -> CompletionItem {
    let abilities = view.abilities;
    let import = it
        .import
        .map(|it| TextEdit::new(to_proto::range(view, &it.range), it.text));
    let snippet = it.snippet.filter(|_| abilities.snippets);
    CompletionItem {
        kind: Some(kind(it.kind, abilities.all_completion_kinds)),
        detail: it.detail,
        documentation: it.doc.map(Documentation::String),
        sort_text: Some(format!("{rank:04}")),
        // Some clients would otherwise match what was typed against the new text.
        filter_text: (it.label != it.text).then(|| it.label.clone()),
        insert_text_format: snippet.is_some().then_some(InsertTextFormat::SNIPPET),
        text_edit: Some(TextEdit::new(range, snippet.unwrap_or(it.text)).into()),
        additional_text_edits: import.map(|it| vec![it]),
        label: it.label,
        ..Default::default()
    }
}

/// A client that lists no kinds knows only those of the protocol's first version.
fn kind(kind: CompletionKind, knows_all: bool) -> CompletionItemKind {
    match kind {
        CompletionKind::Name(NameKind::Port) => CompletionItemKind::PROPERTY,
        CompletionKind::Name(NameKind::Let | NameKind::FormulaParameter) => {
            CompletionItemKind::FUNCTION
        }
        CompletionKind::Name(NameKind::Qualifier) => CompletionItemKind::MODULE,
        CompletionKind::Name(NameKind::Set) => CompletionItemKind::ENUM,
        CompletionKind::Name(NameKind::Parameter | NameKind::Binder) => {
            CompletionItemKind::VARIABLE
        }
        CompletionKind::Name(NameKind::Const) if knows_all => CompletionItemKind::CONSTANT,
        CompletionKind::Name(NameKind::Symbol) if knows_all => CompletionItemKind::ENUM_MEMBER,
        CompletionKind::Name(NameKind::Config) if knows_all => CompletionItemKind::STRUCT,
        CompletionKind::Name(_) | CompletionKind::Algebra => CompletionItemKind::VALUE,
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        CompletionKind::Character => CompletionItemKind::TEXT,
        CompletionKind::Folder if knows_all => CompletionItemKind::FOLDER,
        CompletionKind::File | CompletionKind::Folder => CompletionItemKind::FILE,
    }
}
