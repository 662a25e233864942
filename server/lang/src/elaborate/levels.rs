//! The error on an operand of the wrong level, with its fix.

use std::ops::Range;

use crate::diagnostic::{Code, Diagnostic, TextEdit};
use crate::syntax::{Aggregator, Id, NodeKind, Operator, Prefix, Tree};

/// The error for an `operand` that describes a configuration, where `id` is `!`, `&`, `|` or
/// `together`.
pub(super) fn wrong_level(tree: &Tree, id: Id, operand: Id) -> Diagnostic {
    let node = &tree[id];
    let place = tree.children(id).position(|it| it == operand).unwrap_or(0);
    let is_chain = matches!(node.kind, NodeKind::Chain(_));
    let operator = node.operators[if is_chain { place.saturating_sub(1) } else { 0 }].clone();
    let inner = tree.excerpt(match tree[operand].kind {
        NodeKind::Parentheses => tree.head(operand),
        _ => operand,
    });
    let does = match node.kind {
        NodeKind::Prefix(_) => "negates an interaction formula",
        _ => "joins interaction formulas",
    };
    let sign = &tree.text[operator.clone()];
    let message = format!("`{sign}` {does}, but `{inner}` describes a configuration");
    // The fix makes this a configuration formula, so the interaction operators around it change too.
    let affected = std::iter::once(id).chain(tree.ancestors(id));
    let affected = affected
        .take_while(|&id| tree[id].kind.joins_interactions() || tree[id].kind.keeps_level());
    let edits = affected
        .filter(|&id| tree[id].kind.joins_interactions())
        .flat_map(|id| lifted(tree, id));
    let title = format!("Use `{}`", counterpart(tree, id));
    Diagnostic::error(Code::WrongLevel, operator, message).with_fix(title, edits.collect())
}

/// The configuration operator for an interaction operator, in the statement's spelling.
fn counterpart(tree: &Tree, id: Id) -> &'static str {
    match tree[id].kind {
        NodeKind::Prefix(_) => Prefix::Not.symbol(tree.spelling()),
        NodeKind::Aggregate(_) => Aggregator::AtLeast.word(),
        NodeKind::Chain(Operator::Any) | NodeKind::Big(Operator::Any) => {
            Operator::Or.symbol(tree.spelling())
        }
        _ => Operator::And.symbol(tree.spelling()),
    }
}

/// The edits that replace an interaction operator by its configuration operator. That binds more loosely, so
/// parentheses are added where the operands would otherwise group differently.
fn lifted(tree: &Tree, id: Id) -> Vec<TextEdit> {
    let symbol = counterpart(tree, id);
    let replace = |range: &Range<usize>| match symbol.is_ascii() {
        true => TextEdit::word(&tree.text, range.clone(), symbol),
        false => TextEdit::new(range.clone(), symbol),
    };
    let mut edits: Vec<_> = tree[id].operators.iter().map(replace).collect();
    if let NodeKind::Chain(operator) = tree[id].kind
        && let Some(NodeKind::Chain(outer)) = tree.parent_kind(id)
        && (outer == Operator::Coalesce || (operator, outer) == (Operator::Any, Operator::And))
    {
        edits.extend(parenthesized(tree, id));
    }
    edits
}

pub(crate) fn parenthesized(tree: &Tree, id: Id) -> [TextEdit; 2] {
    let Range { start, end } = tree[id].range;
    [TextEdit::insert(start, "("), TextEdit::insert(end, ")")]
}
