//! Small helpers for syntax trees and source text.

use fpcl_lang::{Node, NodeKind, Statement};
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

/// The formula inside any parentheses.
pub fn unwrapped(mut node: Node<'_>) -> Node<'_> {
    while node.kind() == NodeKind::Parentheses
        && let Some(&inner) = node.operands().first()
    {
        node = inner;
    }
    node
}

/// Whether a definition's body only gives another name to a definition, a port or a constant.
pub fn is_alias(body: Node<'_>) -> bool {
    let kind = unwrapped(body).kind();
    matches!(kind, NodeKind::Reference | NodeKind::Constant(_))
}

/// A statement's nodes, each before its children.
pub fn nodes(statement: Statement<'_>) -> impl Iterator<Item = Node<'_>> {
    let mut pending = Vec::from_iter(statement.root());
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(node.children().rev());
        Some(node)
    })
}

/// Source text without its blanks and comments.
pub fn code_words(source: &str) -> impl Iterator<Item = &str> {
    let lines = source.split(['\n', '\r']);
    let code = lines.map(|line| line.split_once("//").map_or(line, |(code, _)| code));
    code.flat_map(str::split_whitespace)
}

pub fn is_same_name(left: &str, right: &str) -> bool {
    left == right || !(left.is_ascii() && right.is_ascii()) && left.nfc().eq(right.nfc())
}
