//! Only standard types and modifiers are used, so that every theme tells the two levels apart.

use fpcl_ide::{Level, NameKind, TokenKind};
use tower_lsp::lsp_types::{
    Position, Range, SemanticToken, SemanticTokenModifier, SemanticTokenType, SemanticTokens,
    SemanticTokensLegend,
};

use crate::convert::{from_proto, to_proto};
use crate::documents::View;
use crate::position::narrow;

const TYPES: [SemanticTokenType; 9] = [
    SemanticTokenType::PROPERTY,
    SemanticTokenType::FUNCTION,
    SemanticTokenType::CLASS,
    SemanticTokenType::VARIABLE,
    SemanticTokenType::ENUM_MEMBER,
    SemanticTokenType::PARAMETER,
    SemanticTokenType::OPERATOR,
    SemanticTokenType::KEYWORD,
    SemanticTokenType::NAMESPACE,
];

const DECLARATION: u32 = 1;
const READONLY: u32 = 1 << 1;
const DEFAULT_LIBRARY: u32 = 1 << 2;

pub(crate) fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TYPES.to_vec(),
        token_modifiers: vec![
            SemanticTokenModifier::DECLARATION,
            SemanticTokenModifier::READONLY,
            SemanticTokenModifier::DEFAULT_LIBRARY,
        ],
    }
}

fn style(kind: TokenKind) -> (SemanticTokenType, u32) {
    match kind {
        TokenKind::Name(NameKind::Port) => (SemanticTokenType::PROPERTY, 0),
        TokenKind::Name(NameKind::Symbol) => (SemanticTokenType::ENUM_MEMBER, 0),
        TokenKind::Name(NameKind::Parameter | NameKind::FormulaParameter | NameKind::Binder) => {
            (SemanticTokenType::PARAMETER, 0)
        }
        TokenKind::Name(NameKind::Qualifier) => (SemanticTokenType::NAMESPACE, 0),
        TokenKind::Name(_) => (SemanticTokenType::VARIABLE, READONLY),
        TokenKind::Formula(Level::Interaction) => (SemanticTokenType::FUNCTION, 0),
        TokenKind::Formula(Level::Configuration) => (SemanticTokenType::CLASS, 0),
        TokenKind::Operator(Level::Interaction) => (SemanticTokenType::OPERATOR, 0),
        TokenKind::Operator(Level::Configuration) => (SemanticTokenType::KEYWORD, 0),
        TokenKind::BuiltIn => (SemanticTokenType::FUNCTION, DEFAULT_LIBRARY),
        TokenKind::Algebra => (SemanticTokenType::ENUM_MEMBER, DEFAULT_LIBRARY),
    }
}

/// Returns the tokens of the range, or of the whole document if there is none.
pub(crate) fn handle(view: &View, range: Option<Range>) -> SemanticTokens {
    let range = from_proto::range_or_all(view, range);
    let mut last = Position::default();
    let tokens = view.analysis.semantic_tokens(range).into_iter();
    let tokens = tokens.map(|token| {
        let Range { start, end } = to_proto::range(view, &token.range);
        let before = std::mem::replace(&mut last, start);
        let (name, modifiers) = style(token.kind);
        SemanticToken {
            delta_line: start.line - before.line,
            delta_start: match start.line == before.line {
                true => start.character - before.character,
                false => start.character,
            },
            length: end.character - start.character,
            token_type: narrow(TYPES.iter().position(|it| *it == name).unwrap_or(0)),
            token_modifiers_bitset: match token.is_declaration {
                true => modifiers | DECLARATION,
                false => modifiers,
            },
        }
    });
    SemanticTokens {
        result_id: None,
        data: tokens.collect(),
    }
}
