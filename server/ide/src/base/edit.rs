//! Edits that keep the file valid, its comments and its line endings.

use std::ops::Range;

use fpcl_core::Cancel;
use fpcl_lang::{
    Document, Fix, Formatted, Node, Precedence, Statement, Symbolic, TextEdit, Written, operators,
};
use unicode_width::UnicodeWidthStr;

use super::{FileContext, code_length, with_parentheses};

/// Replaces a range. The comments in it move in front of the new text.
pub fn replace(file: &FileContext, range: Range<usize>, new: &str) -> TextEdit {
    let source = file.program.text();
    let before = &source[..range.start];
    let mut text = String::new();
    let comments = file.comments_in(&range);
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
    overwrite(source, range, &(text + new))
}

/// A quick fix that replaces one range.
pub fn fix(file: &FileContext, title: String, range: Range<usize>, new: &str) -> Fix {
    let edits = vec![replace(file, range, new)];
    Fix { title, edits }
}

/// The range of one of a chain's operands, with the operator that joins it to the others.
pub fn with_operator(operands: &[Node<'_>], index: usize) -> Range<usize> {
    match index {
        0 => operands[0].range().start..operands[1].range().start,
        _ => operands[index - 1].range().end..operands[index].range().end,
    }
}

/// Replaces a range with all that is in it, and keeps the new text apart from its neighbours.
pub fn overwrite(source: &str, range: Range<usize>, new: &str) -> TextEdit {
    let (before, after) = (&source[..range.start], &source[range.end..]);
    let mut text = new.to_owned();
    if !text.is_empty() && would_join(before, &text) {
        text.insert(0, ' ');
    }
    if would_join(if text.is_empty() { before } else { &text }, after) {
        text.push(' ');
    }
    TextEdit { range, text }
}

/// Writes a form in a formula's place. `None` if it would not be valid there, or is too long.
pub fn replace_with_form(
    file: &FileContext,
    node: Node<'_>,
    written: &Written<'_>,
    form: &Symbolic,
) -> Option<Vec<TextEdit>> {
    if form.level() > node.context().level || written.hides_a_name(form) {
        return None;
    }
    let (layout, old) = (written.print(form), node.text());
    let is_tight = layout.precedence() >= Precedence::Prefix;
    let node = if is_tight {
        with_parentheses(node)
    } else {
        node
    };
    let mut text = layout.text();
    if is_bloated(old, &text, layout.filled(Formatted::LINE_WIDTH).len()) {
        return None;
    }
    if node.needs_parentheses(layout.precedence()) {
        text = format!("({text})");
    }
    let (source, statement) = (file.program.text(), node.statement());
    let edits = laid_out(file, statement, vec![replace(file, node.range(), &text)]);
    let lines = |text: &str| 1 + line_breaks(text);
    let around = lines(&source[statement.range()]) - lines(old);
    let after = lines(&applied(source, statement.range(), &edits));
    (!is_bloated(old, &text, after.saturating_sub(around))).then_some(edits)
}

/// Whether the new text is both long and much longer than the old.
fn is_bloated(old: &str, new: &str, lines: usize) -> bool {
    const MOST_GROWTH: usize = 5;
    const MOST_LINES: usize = 20;

    lines > MOST_LINES && code_length(new) > MOST_GROWTH * code_length(old)
}

/// A part of a text after sorted edits within that part.
pub fn applied(source: &str, range: Range<usize>, edits: &[TextEdit]) -> String {
    let (mut text, mut done) = (String::new(), range.start);
    for edit in edits {
        text += &source[done..edit.range.start];
        text += &edit.text;
        done = edit.range.end;
    }
    text + &source[done..range.end]
}

fn formatted(statement: &str, line_ending: &str) -> String {
    let document = Document::new(&[statement, line_ending].concat());
    let formatted = fpcl_lang::format(&document, &Cancel::new());
    formatted.map_or_else(|_| statement.to_owned(), |it| it.text.trim_end().to_owned())
}

/// A formula without line breaks, spaced as the formatter would if it is short enough to stay so.
pub fn on_one_line(formula: &str) -> String {
    const HEAD: &str = "let a = ";
    let statement = formatted(&[HEAD, formula].concat(), "\n");
    statement.strip_prefix(HEAD).unwrap_or(formula).to_owned()
}

/// The edits of a statement as they are, or with the statement formatted if it was so before or if
/// a line would be too long.
pub fn laid_out(
    file: &FileContext,
    statement: Statement<'_>,
    edits: Vec<TextEdit>,
) -> Vec<TextEdit> {
    let (source, range) = (file.program.text(), statement.range());
    let old = &source[range.clone()];
    let text = applied(source, range.clone(), &edits);
    let ending = line_ending(source, range.start);
    let fits = (text.split(['\r', '\n'])).all(|line| line.width() <= Formatted::LINE_WIDTH);
    if fits && (line_breaks(old) == 0 || formatted(old, ending) != old) {
        return edits;
    }
    let text = formatted(&text, ending);
    vec![TextEdit { range, text }]
}

/// Formats a statement and puts it before another, above the comments that belong to that one.
pub fn insert_statement_before(
    file: &FileContext,
    statement: Statement<'_>,
    new: &str,
) -> TextEdit {
    let source = file.program.text();
    let offset = start_with_comments(file, statement);
    let ending = line_ending(source, offset);
    let before = source[..offset].trim_end_matches([' ', '\t']);
    let is_spaced_out = line_breaks(&source[before.trim_end().len()..offset]) > 1;
    let endings = ending.repeat(1 + usize::from(is_spaced_out));
    let indentation = &source[before.len()..offset];
    let text = formatted(new, ending) + &endings + indentation;
    overwrite(source, offset..offset, &text)
}

/// Removes a statement. Its comments stay, as plain ones, so that they do not document the next.
pub fn remove_statement(file: &FileContext, statement: Statement<'_>) -> TextEdit {
    let source = file.program.text();
    let mut range = start_with_comments(file, statement)..statement.range().end;
    let ending = line_ending(source, range.start);
    let mut text = String::new();
    for comment in file.comments_in(&range) {
        let comment = &source[comment.clone()];
        text += &comment[usize::from(is_doc(comment))..];
        text += ending;
    }
    let (before, after) = (&source[..range.start], &source[range.end..]);
    let rest = after.trim_start_matches([' ', '\t']);
    let starts_line = before.is_empty() || before.ends_with(['\r', '\n']);
    if starts_line || !text.is_empty() {
        // One empty line is enough where there was one on each side.
        let is_spaced_out = line_breaks(&before[before.trim_end().len()..]) > 1;
        let rest = (0..1 + usize::from(is_spaced_out && text.is_empty()))
            .fold(rest, |rest, _| rest.strip_prefix(ending).unwrap_or(rest));
        range.end += after.len() - rest.len();
    }
    overwrite(source, range, &text)
}

/// Where a statement starts, with its doc comments and the comment lines directly above.
fn start_with_comments(file: &FileContext, statement: Statement<'_>) -> usize {
    let source = file.program.text();
    let (mut start, mut next) = (statement.range().start, statement.range().start);
    for comment in file.comments_in(&(0..start)).iter().rev() {
        let between = &source[comment.end..next];
        if !between.trim().is_empty() {
            break;
        }
        let before = source[..comment.start].trim_end_matches([' ', '\t']);
        let is_above = start == next && line_breaks(between) == 1 && before.ends_with(['\r', '\n']);
        if is_above || is_doc(&source[comment.clone()]) {
            start = comment.start;
        }
        next = comment.start;
    }
    start
}

fn is_doc(comment: &str) -> bool {
    comment.starts_with("///") && !comment.starts_with("////")
}

fn line_breaks(blanks: &str) -> usize {
    blanks.matches(['\r', '\n']).count() - blanks.matches("\r\n").count()
}

/// Puts a statement on a line of its own after another, and after that one's trailing comment.
pub fn insert_statement_after(file: &FileContext, statement: Statement<'_>, new: &str) -> TextEdit {
    let source = file.program.text();
    let end = statement.range().end;
    let rest = &source[end..];
    let blanks = rest.len() - rest.trim_start_matches([' ', '\t']).len();
    let trailing = file.comments_in(&(end + blanks..end + blanks + 1)).first();
    // A doc comment stays with the statement that it documents.
    let trailing = trailing.filter(|comment| !is_doc(&source[comment.start..]));
    let offset = trailing.map_or(end, |comment| {
        comment.start + source[comment.clone()].trim_end_matches(['\r', '\n']).len()
    });
    let ending = line_ending(source, offset);
    replace(file, offset..offset, &format!("{ending}{new}"))
}

/// Whether the last token of one text and the first of the next would read as one.
fn would_join(left: &str, right: &str) -> bool {
    let is_word =
        |c: char| !c.is_whitespace() && (!c.is_ascii() || c.is_alphanumeric() || "_'".contains(c));
    let spellings = || operators().iter().flat_map(|it| it.1.spellings());
    let is_operator = |c: char| !c.is_ascii() && spellings().any(|it| it.chars().eq([c]));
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
pub fn continuation(source: &str, offset: usize) -> String {
    let line_start = source[..offset].rfind(['\r', '\n']).map_or(0, |at| at + 1);
    let line = &source[line_start..offset];
    let indentation = &line[..line.len() - line.trim_start().len()];
    let deeper = if indentation.is_empty() { "  " } else { "" };
    format!("{}{indentation}{deeper}", line_ending(source, offset))
}
