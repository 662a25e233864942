//! The formula that a code action is about.

use std::ops::Range;

use fpcl_lang::{Level, Node, NodeKind, Prefix};

use crate::base::FileContext;

/// The formula that a selection or a cursor means.
pub fn selected<'a>(file: &'a FileContext, range: &Range<usize>) -> Option<Node<'a>> {
    let program = &file.program;
    let node = if range.is_empty() {
        let under_cursor = program.node_at(range.start);
        under_cursor.and_then(|node| node.enclosing_formula())
    } else {
        program.formula_covering(range.clone())
    };
    node.or_else(|| definition_covering(file, range))
}

/// Like [`selected`], for an action on normal forms. A lone literal is its own form, so a cursor on one
/// means the formula around it.
pub fn selected_compound<'a>(file: &'a FileContext, range: &Range<usize>) -> Option<Node<'a>> {
    let mut node = selected(file, range)?;
    while range.is_empty()
        && is_literal(node)
        && let Some(parent) = node.parent().filter(|parent| parent.is_formula())
    {
        node = parent;
    }
    Some(node)
}

fn is_literal(node: Node<'_>) -> bool {
    let is_atom =
        |node: Node<'_>| node.operands().is_empty() && node.level() == Some(Level::Interaction);
    match node.kind() {
        NodeKind::Prefix(Prefix::Complement) => node.operands().into_iter().all(is_atom),
        _ => is_atom(node),
    }
}

/// The body of the definition that holds a range, for a cursor on its name or a selected line.
fn definition_covering<'a>(file: &'a FileContext, range: &Range<usize>) -> Option<Node<'a>> {
    let program = &file.program;
    let selected = &program.text()[range.clone()];
    let start = range.end - selected.trim_start().len();
    let statement = program.statement_at(start)?;
    let is_inside = start + selected.trim().len() <= statement.range().end;
    statement
        .body()
        .filter(|body| is_inside && body.is_formula())
}
