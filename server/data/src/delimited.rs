//! Reads CSV and TSV: a record for each row below the header.

use std::cmp::Reverse;
use std::ops::Range;

use fpcl_base::limits::{self, InputLimit};
use fpcl_core::Cancel;
use ropey::Rope;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cell::is_number;
use crate::edges::is_usual_end;
use crate::flaw::{Flaw, GapKind, Stop};
use crate::notation::is_comment;
use crate::records::{DataFormat, Records, field_name};
use crate::rows::{Head, Row, Rows};

/// This many records are compared with the header and with the rows above it.
const COMPARED: usize = 1_000;

const ABOVE_HEADER: GapKind = [
    "row above the header has the shape of a record, but is skipped",
    "rows above the header have the shape of a record, but are skipped",
];
const TAKEN_FOR_HEADER: GapKind = [
    "row is taken for a header, though the records have its words as values",
    "rows are taken for headers, though the records have their words as values",
];

#[derive(Clone, PartialEq)]
pub(crate) struct Header {
    separator: u8,
    /// Where the rows start, after a line that declares the separator.
    top: usize,
    range: Range<usize>,
}

/// A row that could be the header.
struct Candidate {
    header: Header,
    /// How many of the wanted fields it names.
    named: usize,
    /// Whether it has two of the usual names for the ends of a call.
    has_ends: bool,
    width: usize,
    /// Whether more than half of its cells have text.
    is_filled: bool,
}

impl Header {
    /// Finds the header, which is the first row to name the most of `wanted`. If no row names any, it
    /// is the first that names the usual ends of a call, or else the first that is as wide as the last
    /// row near the top. The flag tells whether its words leave no doubt that it is a header.
    pub(crate) fn find(text: &Rope, wanted: &[&str]) -> Result<(Self, bool), Flaw> {
        let head = Head::of(text);
        let wanted = Vec::from_iter(wanted.iter().map(|it| it.to_uppercase()));
        let mut candidates = Vec::new();
        for mut rows in head.cuts() {
            let (separator, top, mut lines) = (rows.separator(), rows.offset(), Vec::new());
            while let Some(row) = rows.next() {
                let names = row.cells().take(limits::FIELDS).map(field_name);
                let names = Vec::from_iter(names.map(|it| it.to_uppercase()));
                let named = wanted.iter().filter(|it| names.contains(it)).count();
                let has_ends = names.iter().filter(|it| is_usual_end(it)).count() > 1;
                let is_filled = 2 * row.cells().filter(|it| !it.is_empty()).count() > row.len();
                let range = row.start..row.end();
                let header = Self {
                    separator,
                    top,
                    range,
                };
                lines.push(Candidate {
                    header,
                    named,
                    has_ends,
                    width: row.len(),
                    is_filled,
                });
            }
            let last_width = lines.last().map_or(0, |it| it.width);
            candidates.extend(lines.into_iter().map(|it| {
                let fits = (it.width == last_width && it.is_filled).then_some(last_width);
                (
                    (it.named, it.has_ends, fits, Reverse(it.header.range.start)),
                    it,
                )
            }));
        }
        let best = candidates.into_iter().max_by_key(|(merit, _)| *merit);
        let Some((
            _,
            Candidate {
                header,
                named,
                has_ends,
                ..
            },
        )) = best
        else {
            return Err(Flaw::at(0..0, "there is no header and no record"));
        };
        let start = header.range.start;
        if head.cuts_short(header.range.end) {
            return Err(Flaw::at(start..start, InputLimit::TableHeader.to_string()));
        }
        let opening = String::from_iter(text.byte_slice(start..).chars().take(2));
        let is_named = has_ends || named > 0 && named == wanted.len();
        Ok((header, is_named && !is_comment(&opening)))
    }
}

pub(crate) fn read(text: &str, header: &Header, cancel: &Cancel) -> Result<Records, Stop> {
    let mut rows = Rows::new(text, header.range.start, header.separator);
    let mut records = Records::new(DataFormat::Csv);
    records.header = Some(header.range.clone());
    let mut titles = Vec::new();
    if let Some(row) = rows.next() {
        check_shape(row, row.len())?;
        titles.extend(row.cells().map(str::to_owned));
    }
    while titles.pop_if(|title| title.is_empty()).is_some() {}
    if titles
        .iter()
        .all(|title| title.starts_with(|c: char| c.is_ascii_digit()) && is_number(title))
    {
        let cause = "this row has numbers, but no header above it names their fields";
        return Err(Stop::at(header.range.clone(), cause));
    }
    for title in &titles {
        records.add_field(title, header.range.clone())?;
    }
    let has_ends = titles.iter().filter(|it| is_usual_end(it)).count() > 1;
    records.reserve(text.bytes().filter(|&it| it == b'\n').count());
    let mut fields = Vec::from_iter(0..titles.len());
    while let Some(row) = rows.next() {
        Stop::on(cancel)?;
        check_shape(row, titles.len())?;
        // Files that were joined have a header each, and their columns may differ in order.
        if row.cells().zip(&titles).all(|(cell, title)| cell == title) {
            fields.sort_unstable();
            continue;
        }
        if has_ends && let Some(order) = reordered(row, &titles) {
            fields = order;
            continue;
        }
        records.add_record(row.start..row.end())?;
        for (&field, (cell, range)) in fields.iter().zip(row.cells().zip(row.ranges())) {
            records.add_value(field, Some(cell), range)?;
        }
    }
    let values = first_names(&records);
    let above = rows_above(text, header, &records, &values)?;
    let recurring = titles
        .iter()
        .filter(|it| values.contains(it.as_str()))
        .count();
    let words = titles.iter().filter(|it| !is_number(it)).count();
    if !has_ends && recurring > 0 && 2 * recurring >= words {
        records.gaps.note(TAKEN_FOR_HEADER, 0, header.range.start);
    }
    above
        .into_iter()
        .for_each(|it| records.gaps.note(ABOVE_HEADER, 0, it));
    Ok(records)
}

/// The field of each column, if the row has all the titles, in any order and letter case.
fn reordered(row: &Row, titles: &[String]) -> Option<Vec<usize>> {
    row.cells().filter(|it| is_usual_end(it)).nth(1)?;
    let mut fields = FxHashMap::from_iter(titles.iter().map(|it| it.to_uppercase()).zip(0..));
    let cells = row.cells().take(titles.len());
    cells
        .map(|cell| fields.remove(&cell.to_uppercase()))
        .collect()
}

/// The values in the first records that are neither empty nor numbers.
fn first_names(records: &Records) -> FxHashSet<&str> {
    let values = (0..records.count().min(COMPARED)).flat_map(|it| records.texts(it));
    values
        .filter(|it| !it.is_empty() && !is_number(it))
        .collect()
}

/// The offsets of the rows above the header that could be either records or titles. A row that shares a
/// name with the records is surely a record, so it is an error rather than being skipped.
fn rows_above(
    text: &str,
    header: &Header,
    records: &Records,
    names: &FxHashSet<&str>,
) -> Result<Vec<usize>, Stop> {
    let width = records.fields().len();
    let first = Vec::from_iter((0..records.count().min(1)).flat_map(|it| records.texts(it)));
    let mut rows = Rows::new(&text[..header.range.start], header.top, header.separator);
    let mut starts = Vec::new();
    while let Some(row) = rows.next() {
        let lacks_number =
            |(cell, below): (&str, &&str)| is_number(below) && !is_number(cell) && !cell.is_empty();
        if row.check_shape(width).is_err()
            || row.cells().filter(|it| !it.is_empty()).count() < width.min(2)
            || is_comment(&text[row.start..])
        {
            continue;
        }
        if row.cells().any(|it| names.contains(it)) && !row.cells().zip(&first).any(lacks_number) {
            let cause = "this row looks like a record, but stands above the header, as `sort` \
                         leaves it; move the header to the top, or start a title with `#`";
            return Err(Stop::at(row.start..row.end(), cause));
        }
        starts.push(row.start);
    }
    if records.count() == 0 && !starts.is_empty() && width > 1 {
        let cause = "no record follows this header, but the rows above it look like records; \
                     move it to the top, or start a title with `#`";
        return Err(Stop::at(header.range.clone(), cause));
    }
    Ok(starts)
}

fn check_shape(row: &Row, width: usize) -> Result<(), Stop> {
    (row.check_shape(width)).map_err(|(column, cause)| Stop::at(row.range(column), cause))
}
