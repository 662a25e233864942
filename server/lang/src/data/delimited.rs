//! Reads CSV and TSV: a record for each row below the header.

use std::cmp::Reverse;
use std::ops::Range;

use fpcl_core::Cancel;
use ropey::Rope;

use super::cell::is_number;
use super::edges::is_usual_end;
use super::flaw::{Flaw, Stop};
use super::records::{DataFormat, Records, field_name};
use super::rows::{Head, Row, Rows};
use crate::limits::{self, InputLimit};

#[derive(PartialEq)]
pub(super) struct Header {
    separator: u8,
    range: Range<usize>,
}

impl Header {
    /// The first row to name the most of `wanted`. Where none does, the first that names the usual
    /// ends of a call, or else the first that is as wide as the last one near the top.
    pub(super) fn find(text: &Rope, wanted: &[&str]) -> Result<Self, Flaw> {
        let head = Head::of(text);
        let wanted = Vec::from_iter(wanted.iter().map(|it| it.to_uppercase()));
        let mut candidates = Vec::new();
        for mut rows in head.cuts() {
            let (separator, mut lines) = (rows.separator(), Vec::new());
            while let Some(row) = rows.next() {
                let names = row.cells().take(limits::FIELDS).map(field_name);
                let names = Vec::from_iter(names.map(|it| it.to_uppercase()));
                let named = wanted.iter().filter(|it| names.contains(it)).count();
                let has_ends = names.iter().filter(|it| is_usual_end(it)).count() > 1;
                let is_filled = 2 * row.cells().filter(|it| !it.is_empty()).count() > row.len();
                let range = row.start..row.end();
                lines.push((named, has_ends, is_filled, row.len(), range));
            }
            let width = lines.last().map_or(0, |line| line.3);
            candidates.extend(lines.into_iter().map(|line| {
                let (named, has_ends, is_filled, length, range) = line;
                let fits = (length == width && is_filled).then_some(width);
                let merit = (named, has_ends, fits, Reverse(range.start));
                (merit, Self { separator, range })
            }));
        }
        let flaw = |start, cause| Flaw {
            range: start..start,
            cause,
        };
        match candidates.into_iter().max_by_key(|it| it.0) {
            Some((_, header)) if head.cuts_short(header.range.end) => Err(flaw(
                header.range.start,
                InputLimit::TableHeader.to_string(),
            )),
            Some((_, header)) => Ok(header),
            None => Err(flaw(0, "there is no header and no record".to_owned())),
        }
    }
}

pub(super) fn read(text: &str, header: &Header, cancel: &Cancel) -> Result<Records, Stop> {
    let mut rows = Rows::new(text, header.range.start, header.separator);
    let mut records = Records::new(DataFormat::Csv);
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
    while let Some(row) = rows.next() {
        Stop::on(cancel)?;
        check_shape(row, titles.len())?;
        // Files that were joined have a header each.
        if row.cells().zip(&titles).all(|(cell, title)| cell == title) {
            continue;
        }
        records.add_record(row.start..row.end())?;
        for (field, (cell, range)) in row.cells().zip(row.ranges()).take(titles.len()).enumerate() {
            records.add_value(field, Some(cell), range)?;
        }
    }
    match records.count() {
        0 => Err(Stop::at(
            header.range.clone(),
            "no record follows this header",
        )),
        _ => Ok(records),
    }
}

fn check_shape(row: &Row, width: usize) -> Result<(), Stop> {
    (row.check_shape(width)).map_err(|(column, cause)| Stop::at(row.range(column), cause))
}
