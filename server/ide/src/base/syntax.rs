//! Small helpers for syntax trees and source text.

use fpcl_lang::{Node, NodeKind, Statement, tokens};
use unicode_normalization::UnicodeNormalization;

/// A node and all below it, in source order.
pub fn descendants(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let mut pending = vec![node];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(node.children().rev());
        Some(node)
    })
}

/// A node and all above it, innermost first.
pub fn ancestors(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    std::iter::successors(Some(node), |node| node.parent())
}

/// Whether a definition's body only gives another name to a definition, a port or a constant.
pub fn is_alias(body: Node<'_>) -> bool {
    let kind = body.unwrapped().kind();
    matches!(kind, NodeKind::Reference | NodeKind::Constant(_))
}

/// A statement's nodes, each before its children.
pub fn nodes(statement: Statement<'_>) -> impl Iterator<Item = Node<'_>> {
    statement.root().into_iter().flat_map(descendants)
}

/// The names in a node, in source order.
pub fn names_in(node: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    descendants(node).filter(|node| node.kind() == NodeKind::Name)
}

/// A formula with all the parentheses directly around it.
pub fn with_parentheses(node: Node<'_>) -> Node<'_> {
    let above = ancestors(node).skip(1);
    let around = above.take_while(|it| it.kind() == NodeKind::Parentheses);
    around.last().unwrap_or(node)
}

/// The characters of source text on one line, without comments.
pub fn code_chars(source: &str) -> impl Iterator<Item = char> {
    tokens(source)
        .flat_map(|(is_apart, token)| is_apart.then_some(' ').into_iter().chain(token.chars()))
}

/// The number of characters outside blanks and comments.
pub fn code_length(source: &str) -> usize {
    tokens(source).map(|(_, token)| token.chars().count()).sum()
}

pub fn is_same_name(left: &str, right: &str) -> bool {
    left == right || !(left.is_ascii() && right.is_ascii()) && left.nfc().eq(right.nfc())
}
