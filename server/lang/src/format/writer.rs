//! Walks a text once, and records an edit wherever the blanks that it has are not the wanted ones.

use std::ops::Range;

use crate::base::shared;
use crate::diagnostic::TextEdit;
use crate::syntax::line_endings;

pub(super) struct Writer<'a> {
    text: &'a str,
    /// The offset after the byte-order mark, which an editor may leave in the text.
    start: usize,
    /// The end of what has been passed.
    cursor: usize,
    /// The ending of the last line passed. A new line takes it too, so that a file keeps its kind.
    ending: &'a str,
    /// Whether a trailing comma is due before the next blanks.
    owes_comma: bool,
    edits: Vec<TextEdit>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let start = text.len() - text.strip_prefix('\u{FEFF}').unwrap_or(text).len();
        Self {
            text,
            start,
            cursor: start,
            ending: line_endings(text).next().unwrap_or("\n"),
            owes_comma: false,
            edits: Vec::new(),
        }
    }

    /// Counts the line breaks from the cursor to an offset. The start of the text counts as one.
    pub(super) fn breaks_before(&self, offset: usize) -> usize {
        line_endings(&self.text[self.cursor..offset]).count()
            + usize::from(self.cursor == self.start)
    }

    pub(super) fn keep_until(&mut self, offset: usize) {
        self.cursor = offset;
    }

    pub(super) fn add_comma(&mut self) {
        self.owes_comma = true;
    }

    /// Starts a line at an offset, after one empty line if there is any and it may stay.
    pub(super) fn start_line(&mut self, offset: usize, keeps_empty_line: bool, indentation: &str) {
        let mut blanks = String::new();
        if self.cursor > self.start {
            let mut endings = line_endings(&self.text[self.cursor..offset]);
            self.ending = endings.next().unwrap_or(self.ending);
            blanks += self.ending;
            if let Some(second) = endings.next().filter(|_| keeps_empty_line) {
                // A lone CR and an LF would read as one ending.
                let would_merge = (self.ending, second) == ("\r", "\n");
                blanks += if would_merge { "\r" } else { second };
            }
        }
        blanks += indentation;
        self.join(offset, &blanks);
    }

    /// A comment stays at the end of its line, or on a line of its own.
    pub(super) fn comment(&mut self, range: &Range<usize>, keeps_empty_line: bool, indent: &str) {
        if self.breaks_before(range.start) == 0 {
            self.join(range.start, " ");
        } else {
            self.start_line(range.start, keeps_empty_line, indent);
        }
        // What reads as a no-break space may be half a character of an unknown code page.
        self.cursor += self.text[range.clone()].trim_end_matches([' ', '\t']).len();
    }

    pub(super) fn finish(mut self) -> Vec<TextEdit> {
        self.start_line(self.text.len(), false, "");
        self.edits
    }

    /// Goes on to an offset, with these blanks before it.
    pub(super) fn join(&mut self, offset: usize, blanks: &str) {
        let comma = if self.owes_comma { "," } else { "" };
        let (old, new) = (&self.text[self.cursor..offset], [comma, blanks].concat());
        if old != new {
            let head = (0..=shared(old.bytes(), new.bytes(), |_| 1))
                .rfind(|&count| can_cut(old, count) && can_cut(&new, count))
                .unwrap_or(0);
            let (old, new) = (&old[head..], &new[head..]);
            let tail = (0..=shared(old.bytes().rev(), new.bytes().rev(), |_| 1))
                .rfind(|&count| can_cut(old, old.len() - count) && can_cut(new, new.len() - count))
                .unwrap_or(0);
            let range = self.cursor + head..offset - tail;
            self.edits
                .push(TextEdit::new(range, &new[..new.len() - tail]));
        }
        (self.cursor, self.owes_comma) = (offset, false);
    }
}

/// An editor has no position inside a character or between CR and LF.
fn can_cut(text: &str, offset: usize) -> bool {
    let halves = text.split_at_checked(offset);
    halves.is_some_and(|(before, after)| !(before.ends_with('\r') && after.starts_with('\n')))
}
