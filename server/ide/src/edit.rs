//! Edits that keep the file valid, its comments and its line endings.

use std::ops::Range;

use fpcl_core::Form;
use fpcl_lang::{Level, Node, NodeKind, Precedence, Statement, TextEdit};
use unicode_normalization::UnicodeNormalization;

use crate::Analysis;

/// A form that is wider than this is written a term per line.
const LINE_WIDTH: usize = 80;

/// Replaces a range. The comments in it move in front of the new text.
pub(crate) fn replace(analysis: &Analysis, range: Range<usize>, new: &str) -> TextEdit {
    let source = analysis.program().text();
    let (before, after) = (&source[..range.start], &source[range.end..]);
    let mut text = String::new();
    let comments = analysis.comments_in(&range);
    if !comments.is_empty() {
        let line_break = continuation(source, range.start);
        if before.ends_with(|last: char| !last.is_whitespace()) {
            text.push(' ');
        }
        for comment in comments {
            text += source[comment.clone()].trim_end();
            text += &line_break;
        }
    }
    text += new;
    if !text.is_empty() && would_join(before, &text) {
        text.insert(0, ' ');
    }
    if would_join(if text.is_empty() { before } else { &text }, after) {
        text.push(' ');
    }
    TextEdit { range, text }
}

/// Writes a form in a formula's place, unless it would not be valid there or would mean
/// something else.
pub(crate) fn replace_with_form(
    analysis: &Analysis,
    mut node: Node<'_>,
    form: &Form,
) -> Option<TextEdit> {
    let printer = analysis.printer();
    let printed = printer.form(form);
    if node.context().level == Level::Interaction && printed.level != Level::Interaction
        || hides_a_name(node, &printed.text)
    {
        return None;
    }
    while printed.precedence >= Precedence::Prefix
        && let Some(parent) = node.parent()
        && parent.kind() == NodeKind::Parentheses
    {
        node = parent;
    }
    let mut text = printed.text;
    if text.chars().count() > LINE_WIDTH {
        let line_break = continuation(analysis.program().text(), node.range().start);
        text = printer.form_lines(form).join(&line_break);
    }
    if node.needs_parentheses(printed.precedence) {
        text = format!("({text})");
    }
    Some(replace(analysis, node.range(), &text))
}

/// Whether a parameter or a binder around a node has the name of a port or a symbol in a printed
/// form. The name of a family cannot be hidden.
fn hides_a_name(node: Node<'_>, printed: &str) -> bool {
    let binders = std::iter::successors(node.parent(), |node| node.parent())
        .filter(|above| matches!(above.kind(), NodeKind::Big(_)))
        .flat_map(Node::children)
        .filter(|child| matches!(child.kind(), NodeKind::Binder { .. }))
        .filter_map(|binder| Some(binder.children().next()?.text()));
    let locals = binders.chain(node.statement().parameters());
    let locals: Vec<String> = locals.map(|name| name.nfc().collect()).collect();
    let pieces = printed.split([' ', ',', '!', '(', ')', ']']);
    let mut names = pieces.filter_map(|piece| piece.rsplit('[').next());
    names.any(|name| locals.iter().any(|local| local == name))
}

/// Puts a statement on a line of its own after another, and after that one's trailing comment.
pub(crate) fn insert_statement_after(
    analysis: &Analysis,
    statement: Statement<'_>,
    new: &str,
) -> TextEdit {
    let source = analysis.program().text();
    let end = statement.range().end;
    let rest = &source[end..];
    let blanks = rest.len() - rest.trim_start_matches([' ', '\t']).len();
    let trailing = analysis
        .comments_in(&(end + blanks..end + blanks + 1))
        .first();
    // A doc comment stays with the statement that it documents.
    let trailing = trailing.filter(|comment| !source[comment.start..].starts_with("///"));
    let offset = trailing.map_or(end, |comment| {
        comment.start + source[comment.clone()].trim_end_matches(['\r', '\n']).len()
    });
    replace(
        analysis,
        offset..offset,
        &format!("{}{new}", line_ending(source, offset)),
    )
}

/// Whether the last token of one text and the first of the next would read as one.
fn would_join(left: &str, right: &str) -> bool {
    let is_word =
        |c: char| !c.is_whitespace() && (!c.is_ascii() || c.is_alphanumeric() || "_'".contains(c));
    let is_operator = |c: char| "¬∼∧∨⊗⊎⊕⇒≡≢≤≥".contains(c);
    match (left.chars().next_back(), right.chars().next()) {
        (Some(last), Some(first)) if is_operator(last) || is_operator(first) => false,
        (Some('&'), Some('&')) | (Some('|'), Some('|')) => true,
        (Some(last), Some(first)) => is_word(last) && is_word(first),
        _ => false,
    }
}

/// The ending of the line before an offset, else of the line that holds it.
fn line_ending(source: &str, offset: usize) -> &'static str {
    let before = source[..offset].rfind(['\r', '\n']);
    let found = before.or_else(|| Some(offset + source[offset..].find(['\r', '\n'])?));
    match found.map(|at| (&source[..at], &source[at..])) {
        Some((_, rest)) if rest.starts_with("\r\n") => "\r\n",
        Some((_, rest)) if rest.starts_with('\r') => "\r",
        Some((line, _)) if line.ends_with('\r') => "\r\n",
        _ => "\n",
    }
}

/// A line break, and the indentation that continues a formula from this offset.
fn continuation(source: &str, offset: usize) -> String {
    let line_start = source[..offset].rfind(['\r', '\n']).map_or(0, |at| at + 1);
    let line = &source[line_start..offset];
    let indentation = &line[..line.len() - line.trim_start().len()];
    let deeper = if indentation.is_empty() { "  " } else { "" };
    format!("{}{indentation}{deeper}", line_ending(source, offset))
}
