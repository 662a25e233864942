//! What each name and formula operator is, where a grammar alone cannot tell.

use std::ops::Range;

use fpcl_lang::{Level, NameKind, Node, NodeKind, Statement};

use crate::base::{FileContext, nodes};

/// A name or an operator. It lies within one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SemanticToken {
    pub range: Range<usize>,
    pub kind: TokenKind,
    pub is_declaration: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// This is the name of a `let`. If an error hides its level, it counts as a configuration
    /// formula.
    Formula(Level),
    /// Any other name.
    Name(NameKind),
    Operator(Level),
    /// `only`, `size`, `atleast` and the like.
    BuiltIn,
    Algebra,
}

pub fn semantic_tokens(file: &FileContext, range: Range<usize>) -> Vec<SemanticToken> {
    let overlaps = |other: &Range<usize>| other.start < range.end && range.start < other.end;
    let statements = file.program.statements();
    let tokens = statements
        .filter(|it| overlaps(&it.range()))
        .flat_map(tokens);
    tokens.filter(|token| overlaps(&token.range)).collect()
}

fn tokens(statement: Statement) -> Vec<SemanticToken> {
    let names = statement.occurrences().into_iter().filter_map(|it| {
        let target = it.target.as_ref()?;
        let level = || target.statement.level().unwrap_or(Level::Configuration);
        Some(SemanticToken {
            kind: match target.kind {
                NameKind::Let => TokenKind::Formula(level()),
                kind => TokenKind::Name(kind),
            },
            is_declaration: it.is_declaration(),
            range: it.range,
        })
    });
    let mut tokens: Vec<_> = names.collect();
    for node in nodes(statement) {
        let (kind, ranges) = match node.kind() {
            NodeKind::AlgebraName => (TokenKind::Algebra, vec![node.range()]),
            NodeKind::Only | NodeKind::Size | NodeKind::When | NodeKind::Aggregate(_) => {
                (TokenKind::BuiltIn, node.operator_ranges())
            }
            NodeKind::Prefix(_) | NodeKind::Chain(_) | NodeKind::Big(_) => {
                (TokenKind::Operator(level(node)), node.operator_ranges())
            }
            _ => continue,
        };
        tokens.extend(ranges.into_iter().map(|range| SemanticToken {
            range,
            kind,
            is_declaration: false,
        }));
    }
    tokens.sort_by_key(|token| token.range.start);
    tokens
}

/// `and` takes the level of its operands; every other operator has its own.
fn level(node: Node) -> Level {
    let own = node.kind().own_level();
    own.or(node.level()).unwrap_or(Level::Configuration)
}
