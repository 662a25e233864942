//! Cuts text into records, and finds a cell's place again.

use std::ops::Range;

use csv::{Reader, ReaderBuilder, StringRecord};

use super::cell::trimmed;

/// The records of a text that are not blank.
pub(super) struct Records<'a> {
    text: &'a str,
    start: usize,
    reader: Reader<&'a [u8]>,
    record: Record<'a>,
}

#[derive(Clone)]
pub(super) struct Record<'a> {
    /// As it is written, without its line break.
    source: &'a str,
    pub(super) start: usize,
    separator: u8,
    cells: StringRecord,
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a str, start: usize, separator: u8) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(separator)
            .has_headers(false)
            .flexible(true)
            .from_reader(&text.as_bytes()[start..]);
        let record = Record {
            source: "",
            start,
            separator,
            cells: StringRecord::new(),
        };
        Self {
            text,
            start,
            reader,
            record,
        }
    }

    pub(super) fn next(&mut self) -> Option<&Record<'a>> {
        loop {
            let from = self.offset();
            // Valid text in memory, in rows of any length, gives the reader no cause for an error.
            let is_read = self.reader.read_record(&mut self.record.cells);
            if !is_read.unwrap_or(false) {
                return None;
            }
            let source = self.text[from..self.offset()].trim_start_matches(['\r', '\n']);
            self.record.start = self.offset() - source.len();
            self.record.source = source.trim_end_matches(['\r', '\n']);
            if self.record.cells().any(|cell| !cell.is_empty()) {
                return Some(&self.record);
            }
        }
    }

    fn offset(&self) -> usize {
        self.start + self.reader.position().byte() as usize
    }
}

impl Record<'_> {
    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(trimmed)
    }

    pub(super) fn len(&self) -> usize {
        self.cells.len()
    }

    pub(super) fn end(&self) -> usize {
        self.start + self.source.len()
    }

    /// The place of a cell in the text, or the record's end if it has no such cell.
    pub(super) fn range(&self, column: usize) -> Range<usize> {
        let range = self.ranges().nth(column);
        range.unwrap_or(self.end()..self.end())
    }

    /// The place of each cell in the text, with its quotes.
    pub(super) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        let mut start = self.start;
        self.sources().map(move |source| {
            let range = start..start + source.len();
            start = range.end + 1;
            range
        })
    }

    /// The first cell that opens a quote and does not end where that closes. The reader lets such a
    /// cell run on, and it may have swallowed rows.
    pub(super) fn misquoted(&self) -> Option<usize> {
        if !self.source.contains('"') {
            return None;
        }
        self.sources().position(|source| {
            source.starts_with('"')
                && closing_quote(source).is_none_or(|end| !source[end + 1..].trim().is_empty())
        })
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
