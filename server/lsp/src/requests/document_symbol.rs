use fpcl_ide::Symbol;
use tower_lsp::lsp_types::{DocumentSymbol, DocumentSymbolResponse, Location};

use crate::convert::to_proto;
use crate::documents::View;

pub(crate) fn handle(view: &View) -> Option<DocumentSymbolResponse> {
    let symbols = view.analysis.symbols();
    if view.abilities.nested_symbols {
        return Some(DocumentSymbolResponse::Nested(nested(view, symbols)));
    }
    let all = symbols.iter().flat_map(|symbol| {
        let children = symbol.children.iter().map(|it| (it, Some(&symbol.name)));
        std::iter::once((symbol, None)).chain(children)
    });
    let flat = all.map(|(symbol, container)| {
        let location = Location::new(view.uri.clone(), to_proto::range(view, &symbol.range));
        let kind = to_proto::symbol_kind(symbol.kind, view.abilities.all_symbol_kinds);
        to_proto::symbol(symbol.name.clone(), kind, location, container.cloned())
    });
    Some(DocumentSymbolResponse::Flat(flat.collect()))
}

#[expect(deprecated, reason = "the field `deprecated` has to be given")]
fn nested(view: &View, symbols: Vec<Symbol>) -> Vec<DocumentSymbol> {
    let symbols = symbols.into_iter().map(|symbol| DocumentSymbol {
        name: symbol.name,
        detail: Some(symbol.detail),
        kind: to_proto::symbol_kind(symbol.kind, view.abilities.all_symbol_kinds),
        tags: None,
        deprecated: None,
        range: to_proto::range(view, &symbol.range),
        selection_range: to_proto::range(view, &symbol.name_range),
        children: (!symbol.children.is_empty()).then(|| nested(view, symbol.children)),
    });
    symbols.collect()
}
