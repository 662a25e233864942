//! The formatter. It changes only blanks and trailing commas, so no comment or meaning can be lost.
//!
//! `plan` marks where a statement may break, `lines` chooses among those places, and `writer` turns
//! the choices into edits. This file places the statements and the comments between them.

mod lines;
mod plan;
mod writer;

use std::ops::Range;

use fpcl_core::Cancel;

use crate::base::Cancelled;
use crate::diagnostic::{Diagnostic, TextEdit};
use crate::document::Document;
use crate::resolve::{Program, ROOT};
use crate::syntax::{self, ParsedFile, Piece, StatementKind, is_space};
use plan::Plan;
use writer::Writer;

/// A formatted file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formatted {
    pub text: String,
    /// Whether some of it was left as it is, because of a syntax error or a limit.
    pub has_errors: bool,
}

impl Formatted {
    /// The columns that a line may take, unless it cannot be broken.
    pub const LINE_WIDTH: usize = 100;
}

/// Formats a file on its own: no import is read.
pub fn format(document: &Document, cancel: &Cancel) -> Result<Formatted, Cancelled> {
    let file = document.parse(cancel)?;
    let text = TextEdit::apply(file.text(), &edits(&file));
    let mut diagnostics = file.pieces.iter().flat_map(|piece| &piece.tree.diagnostics);
    let has_errors = diagnostics.any(Diagnostic::is_error);
    Ok(Formatted { text, has_errors })
}

impl Program {
    /// The edits that format a range of this file, and all of each statement that it touches.
    pub fn format(&self, range: Range<usize>) -> Vec<TextEdit> {
        let file = &self.files[ROOT].parsed;
        let (mut start, mut end) = (range.start, range.end);
        for statement in file.pieces.iter().filter_map(statement_range) {
            // A selection of whole lines ends where the next statement starts.
            let starts_in_time = statement.start < range.end || statement.start == range.start;
            if starts_in_time && range.start <= statement.end {
                let before = file.text()[..statement.start].trim_end_matches([' ', '\t']);
                start = start.min(before.len());
                end = end.max(statement.end);
            }
        }
        let mut edits = edits(file);
        edits.retain(|edit| {
            let reaches = start < edit.range.end || start == edit.range.start;
            reaches
                && edit.range.start <= end
                && (edit.range.start < end || !starts_line(file, end))
        });
        edits
    }
}

/// The end of the text is no line's start: an edit there belongs to what comes before.
fn starts_line(file: &ParsedFile, offset: usize) -> bool {
    offset < file.text().len() && file.text()[..offset].ends_with(['\r', '\n'])
}

fn statement_range(piece: &Piece) -> Option<Range<usize>> {
    let range = &piece.tree.range;
    (!range.is_empty()).then(|| piece.start + range.start..piece.start + range.end)
}

fn edits(file: &ParsedFile) -> Vec<TextEdit> {
    if file.is_too_large {
        return Vec::new();
    }
    let mut writer = Writer::new(file.text());
    let mut follows_error = false;
    for (place, piece) in file.pieces.iter().enumerate() {
        let tree = &piece.tree;
        if let Some(range) = statement_range(piece) {
            let shares_line = writer.breaks_before(range.start) == 0;
            if shares_line && (follows_error || tree.is_broken()) {
                writer.keep_until(range.start);
            } else {
                let indentation = indentation(file, place);
                writer.start_line(range.start, true, indentation);
            }
            follows_error = tree.is_broken();
            if follows_error {
                writer.keep_until(range.end);
            } else {
                lines::write(&Plan::of(piece), &mut writer);
            }
        }
        let (comments, mut continues) = (tree.comments.iter(), !tree.range.is_empty());
        // A list that is continued in a comment keeps the comma that it will need.
        let mut has_comma = !tree.is_broken() && tree.text[..tree.range.end].ends_with(',');
        for comment in comments.filter(|comment| comment.start >= tree.range.end) {
            let comment = piece.start + comment.start..piece.start + comment.end;
            follows_error &= writer.breaks_before(comment.start) == 0;
            if follows_error {
                writer.keep_until(comment.end);
            } else {
                if std::mem::take(&mut has_comma) && writer.breaks_before(comment.start) < 2 {
                    writer.add_comma();
                }
                continues &=
                    writer.breaks_before(comment.start) == 0 || is_inside(file, place, &comment);
                writer.comment(&comment, true, if continues { "  " } else { "" });
            }
        }
    }
    writer.finish()
}

/// Whether a comment on a line after a statement is indented further than that and the next, like a
/// last operand that is commented out.
fn is_inside(file: &ParsedFile, place: usize, comment: &Range<usize>) -> bool {
    let depth = |offset: usize| syntax::indentation(&file.text()[..offset]).map_or(0, str::len);
    let near = place..file.pieces.len().min(place + 2);
    let mut around = file.pieces[near.clone()].iter().filter_map(statement_range);
    // Around a syntax error, statements keep an indentation that the comment's would not pass.
    let are_flush = near.into_iter().all(|it| indentation(file, it).is_empty());
    are_flush
        && !file.text()[comment.clone()].starts_with("///")
        && around.all(|it| depth(it.start) < depth(comment.start))
}

/// The indentation to give a statement. It keeps its own only around a syntax error, since a line
/// without a keyword would join the statement before it if that were indented less.
fn indentation(file: &ParsedFile, place: usize) -> &str {
    let own = Some(&file.pieces[place]).filter(|piece| piece.tree.is_broken());
    let next = file.pieces.get(place + 1);
    let stray = next.filter(|next| next.tree.kind == StatementKind::Unknown);
    own.or(stray).and_then(statement_range).map_or("", |range| {
        let before = &file.text()[..range.start];

        &before[before.trim_end_matches(is_space).len()..]
    })
}
