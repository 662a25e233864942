//! Cuts CSV or TSV text into rows, and finds a cell's place again.

use std::ops::Range;

use csv::{Reader, ReaderBuilder, StringRecord};
use fpcl_base::diagnostic::counted;
use fpcl_base::limits;
use ropey::Rope;

use crate::cell::trimmed;

/// The separators to try. The last one wins for a table of one column, where a comma can only be a
/// decimal comma.
const SEPARATORS: [u8; 3] = *b",\t;";

/// The lines at the top of a text, among which its header must be.
pub(crate) struct Head {
    text: String,
    is_cut: bool,
}

impl Head {
    pub(crate) fn of(text: &Rope) -> Self {
        let end = text.line_to_byte(text.len_lines().min(limits::TABLE_HEADER_LINES));
        let cut = text.byte_to_char(end.min(limits::FILE_BYTES));
        Self {
            text: String::from(text.slice(..cut)),
            is_cut: end > limits::FILE_BYTES,
        }
    }

    /// Cuts the lines into rows once for each separator that the file may use.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = Rows<'_>> {
        let (start, separators) = match declared_separator(&self.text) {
            Some((start, separator)) => (start, vec![separator]),
            None => (0, SEPARATORS.to_vec()),
        };
        (separators.into_iter()).map(move |separator| Rows::new(&self.text, start, separator))
    }

    /// Whether a row that ends here goes on in the whole text.
    pub(crate) fn cuts_short(&self, end: usize) -> bool {
        self.is_cut && end == self.text.len()
    }
}

/// What a first line such as `sep=;` declares, and where that line ends.
fn declared_separator(head: &str) -> Option<(usize, u8)> {
    let line = head.split(['\r', '\n']).next()?;
    let bare = line.trim_start_matches(['\u{FEFF}', '"', ' ']);
    let (key, value) = bare.split_at_checked(4)?;
    let (separator, padding) = match value.strip_prefix("\\t") {
        Some(padding) => (b'\t', padding),
        None => (*value.as_bytes().first()?, value.get(1..)?),
    };
    let is_declaration = key.eq_ignore_ascii_case("sep=")
        && !separator.is_ascii_alphanumeric()
        && separator != b'"'
        && !padding.contains(char::is_alphanumeric);
    is_declaration.then_some((line.len(), separator))
}

/// The rows of a text that are not blank.
pub(crate) struct Rows<'a> {
    text: &'a str,
    start: usize,
    reader: Reader<&'a [u8]>,
    row: Row<'a>,
}

#[derive(Clone)]
pub(crate) struct Row<'a> {
    /// The row as it is written, without its line break.
    source: &'a str,
    pub(crate) start: usize,
    separator: u8,
    cells: StringRecord,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(text: &'a str, start: usize, separator: u8) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(&text.as_bytes()[start..]);
        let row = Row {
            source: "",
            start,
            separator,
            cells: StringRecord::new(),
        };
        Self {
            text,
            start,
            reader,
            row,
        }
    }

    pub(crate) fn next(&mut self) -> Option<&Row<'a>> {
        loop {
            let from = self.offset();
            // Valid text in memory, in rows of any length, gives the reader no cause for an error.
            let is_read = self.reader.read_record(&mut self.row.cells);
            if !is_read.unwrap_or(false) {
                return None;
            }
            let source = self.text[from..self.offset()].trim_start_matches(['\r', '\n']);
            self.row.start = self.offset() - source.len();
            self.row.source = source.trim_end_matches(['\r', '\n']);
            if self.row.cells().any(|cell| !cell.is_empty()) {
                return Some(&self.row);
            }
        }
    }

    pub(crate) fn separator(&self) -> u8 {
        self.row.separator
    }

    /// Where the reader stands in the text.
    pub(crate) fn offset(&self) -> usize {
        self.start + self.reader.position().byte() as usize
    }
}

impl Row<'_> {
    pub(crate) fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(trimmed)
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(crate) fn end(&self) -> usize {
        self.start + self.source.len()
    }

    /// The place of a cell in the text, or the row's end if it has no such cell.
    pub(crate) fn range(&self, column: usize) -> Range<usize> {
        let range = self.ranges().nth(column);
        range.unwrap_or(self.end()..self.end())
    }

    /// The place of each cell in the text, with its quotes.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        let mut start = self.start;
        self.sources().map(move |source| {
            let range = start..start + source.len();
            start = range.end + 1;
            range
        })
    }

    /// Whether its first cell alone stands in quotes, as R writes the name of a row of numbers.
    pub(crate) fn quotes_first_only(&self) -> bool {
        let are_quoted = self.sources().map(|it| it.starts_with('"'));
        are_quoted.take(2).eq([true, false])
    }

    /// Fails with the first column that does not fit a header of this width, and why.
    pub(crate) fn check_shape(&self, width: usize) -> Result<(), (usize, String)> {
        if let Some(column) = self.misquoted() {
            let cause = "this cell opens a quote, but does not end with the one that closes it";
            return Err((column, cause.to_owned()));
        }
        if let Some(column) = self.quoted_late() {
            let cause = "a blank stands before this quote, so the separator inside it ends the cell; remove the blank";
            return Err((column, cause.to_owned()));
        }
        let sizes = || {
            let cells = counted(self.len(), "cell", "cells");
            format!("this row has {cells}, but the header has {width}")
        };
        if self.len() < width {
            return Err((self.len(), sizes()));
        }
        if self.len() > width
            && let Some(extra) = self.cells().skip(width).position(|cell| !cell.is_empty())
        {
            let advice = match self.separator {
                b',' => "; between commas, a cell that holds a comma needs quotes",
                _ => "",
            };
            return Err((width + extra, sizes() + advice));
        }
        Ok(())
    }

    /// The first cell that opens a quote and does not end where that closes. The reader lets such a
    /// cell run on, and it may have swallowed rows.
    fn misquoted(&self) -> Option<usize> {
        if !self.source.contains('"') {
            return None;
        }
        self.sources().position(|source| {
            source.starts_with('"')
                && closing_quote(source).is_none_or(|end| !source[end + 1..].trim().is_empty())
        })
    }

    /// The first cell whose quote follows a blank, and closes only in a later cell. CSV takes such a
    /// quote for plain text.
    fn quoted_late(&self) -> Option<usize> {
        if !self.source.contains('"') {
            return None;
        }
        let is_open = |cell: &str| cell.matches('"').count() % 2 == 1;
        let opens = |cell: &str| !cell.starts_with('"') && cell.trim_start().starts_with('"');
        let column = self.sources().position(|it| opens(it) && is_open(it))?;
        self.sources()
            .skip(column + 1)
            .any(is_open)
            .then_some(column)
    }

    fn sources(&self) -> impl Iterator<Item = &str> {
        let mut rest = Some(self.source);
        std::iter::from_fn(move || {
            let source = rest?;
            let quoted = match source.starts_with('"') {
                true => closing_quote(source).unwrap_or(source.len()),
                false => 0,
            };
            let end = source[quoted..].find(char::from(self.separator));
            let end = end.map_or(source.len(), |end| quoted + end);
            rest = source.get(end + 1..);
            Some(&source[..end])
        })
    }
}

/// Where the quote that starts `source` closes. Two quotes in a row stand for one.
fn closing_quote(source: &str) -> Option<usize> {
    let mut from = 1;
    loop {
        let quote = from + source[from..].find('"')?;
        if !source[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}
