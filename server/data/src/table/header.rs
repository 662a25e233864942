//! Finds the separator and the line that names the ports.

use std::cmp::Reverse;
use std::ops::Range;

use fpcl_base::diagnostic::{Code, Diagnostic, excerpt, nearest};
use fpcl_base::limits;
use fpcl_core::Port;
use ropey::Rope;
use rustc_hash::FxHashMap;

use super::labels::LabelHeader;
use super::names::{Names, Ports};
use crate::cell::{degree, is_number, trimmed};
use crate::flaw::MOST_ERRORS;
use crate::rows::{Head, Row, Rows};

/// A header may have this many columns that name no port, since each is compared with all ports
/// that have no column.
const MOST_OTHER_COLUMNS: usize = 100;

#[derive(PartialEq)]
pub(super) struct Header {
    pub(super) separator: u8,
    pub(super) range: Range<usize>,
    pub(super) columns: Vec<Column>,
    pub(super) cells: Vec<Range<usize>>,
}

#[derive(PartialEq)]
pub(super) enum Column {
    Port(Port, String),
    /// The header names no port, so the cells decide whether the column holds labels.
    Labels(LabelHeader),
    /// The column has no header, so it must be empty.
    Blank,
}

/// A line near the top, as one separator cuts it. Blank cells at its end are left out.
struct Line {
    range: Range<usize>,
    cells: Vec<(String, Range<usize>)>,
}

/// The lines near the top under one separator, and the likeliest header among them.
struct Candidate {
    separator: u8,
    lines: Vec<Line>,
    header: usize,
}

impl Header {
    /// The columns that name no port, each with its place.
    pub(super) fn labels(&self) -> impl Iterator<Item = (usize, &LabelHeader)> {
        let columns = self.columns.iter().enumerate();
        columns.filter_map(|(place, column)| match column {
            Column::Labels(header) => Some((place, header)),
            _ => None,
        })
    }
    pub(super) fn find(text: &Rope, ports: &[impl Ports]) -> Result<Self, Vec<Diagnostic>> {
        let (head, names) = (Head::of(text), Names::new(ports));
        let candidates = head.cuts().filter_map(|rows| Candidate::new(rows, &names));
        let Some(candidate) = candidates.max_by_key(|candidate| candidate.merit(&names)) else {
            let cause = format!(
                "expected a header that names ports in the first {} lines, but they are empty",
                limits::TABLE_HEADER_LINES
            );
            return Err(vec![error_at(text, 0..0, 0, &cause)]);
        };
        let line = &candidate.lines[candidate.first_suspect(&names)];
        if head.cuts_short(line.range.end) {
            let start = line.range.start;
            return Err(vec![limits::InputLimit::TableHeader.exceeded(start..start)]);
        }
        if line.is_data() && line.ports(&names) == 0 {
            let cause = "this row has degrees, but no header above it names their ports";
            return Err(vec![error_at(text, line.range.clone(), 0, cause)]);
        }
        Ok(Self {
            separator: candidate.separator,
            range: line.range.clone(),
            columns: line.columns(text, &names)?,
            cells: line.cells.iter().map(|(_, range)| range.clone()).collect(),
        })
    }
}

impl Candidate {
    /// The header is the first line to name the most ports, or else the line above the degrees.
    fn new(mut rows: Rows, names: &Names) -> Option<Self> {
        let (separator, mut lines) = (rows.separator(), Vec::new());
        while let Some(row) = rows.next() {
            lines.push(Line::new(row));
        }
        // `u`, `w` and a label may be the names of ports too.
        let candidates = lines.iter().enumerate();
        let candidates = candidates.filter(|(index, line)| *index == 0 || !line.is_data());
        let (ports, Reverse(best)) = candidates
            .map(|(index, line)| (line.ports(names), Reverse(index)))
            .max()?;
        let above_data = || Some(lines.iter().position(Line::is_data)?.saturating_sub(1));
        let header = if ports > 0 { Some(best) } else { above_data() };
        Some(Self {
            separator,
            header: header.unwrap_or(0),
            lines,
        })
    }

    fn merit(&self, names: &Names) -> (usize, usize) {
        let line = &self.lines[self.header];
        (line.ports(names), line.cells.len())
    }

    /// The line to read as the header. That is the likeliest one, unless a line above it is no
    /// title, since passing over a row of degrees or a misspelt header would lose interactions.
    fn first_suspect(&self, names: &Names) -> usize {
        let width = self.lines[self.header].cells.len();
        let above = &self.lines[..self.header];
        let is_row = |line: &Line| {
            line.is_data() && (line.cells.len() >= width || line.filled().all(is_number))
        };
        let is_header = |line: &Line| {
            let is_near = |cell| !names.matching(cell).is_empty() || names.nearest(cell).is_some();
            line.cells.len() == width
                && (1..self.lines[self.header].ports(names)).contains(&line.ports(names))
                && line.filled().take(MOST_ERRORS).all(is_near)
        };
        let row = above.iter().position(is_row);
        row.map(|row| row.saturating_sub(1))
            .or_else(|| above.iter().position(is_header))
            .unwrap_or(self.header)
    }
}

impl Line {
    /// A separator between brackets, as in `wire[1, auth]`, separates indices and not cells.
    fn new(record: &Row) -> Self {
        let mut cells: Vec<(String, Range<usize>)> = Vec::new();
        let mut is_open = false;
        for (cell, range) in record.cells().zip(record.ranges()) {
            let bracket = cell.chars().find(|c| matches!(c, '[' | ']'));
            match cells.last_mut() {
                Some((text, whole)) if is_open && bracket != Some('[') => {
                    text.extend([", ", cell]);
                    whole.end = range.end;
                }
                _ => cells.push((cell.to_owned(), range)),
            }
            let last = cell.chars().rfind(|c| matches!(c, '[' | ']'));
            is_open = last.map_or(is_open, |bracket| bracket == '[');
        }
        while cells.pop_if(|(cell, _)| cell.is_empty()).is_some() {}
        for (cell, _) in &mut cells {
            *cell = trimmed(cell).to_owned();
        }
        Self {
            range: record.start..record.end(),
            cells,
        }
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        let cells = self.cells.iter().map(|(cell, _)| cell.as_str());
        cells.filter(|cell| !cell.is_empty())
    }

    fn ports(&self, names: &Names) -> usize {
        let is_port = |cell: &&str| !names.matching(cell).is_empty();
        self.filled().filter(is_port).count()
    }

    /// Whether the line has numbers only, perhaps after a label. One large number does not count,
    /// since a year may end a title.
    fn is_data(&self) -> bool {
        self.filled().skip(1).all(is_number)
            && (self.filled().any(|cell| degree(cell).is_ok())
                || self.filled().filter(|cell| is_number(cell)).count() > 1)
    }

    fn columns(&self, text: &Rope, names: &Names) -> Result<Vec<Column>, Vec<Diagnostic>> {
        let mut taken = FxHashMap::default();
        for (column, (cell, _)) in self.cells.iter().enumerate() {
            if let [(port, _)] = names.matching(cell) {
                taken.entry(*port).or_insert(column);
            }
        }
        let first_port = taken.values().min().copied().unwrap_or(0);
        let first_filled = self.cells.iter().position(|(cell, _)| !cell.is_empty());
        let missing = || {
            let ports = names.all().filter(|(port, _)| !taken.contains_key(port));
            ports.map(|(_, name)| name)
        };
        let (mut columns, mut errors, mut others) = (Vec::new(), Vec::new(), 0);
        for (column, (cell, range)) in self.cells.iter().enumerate() {
            let error = |cause: String| error_at(text, range.clone(), column, &cause);
            let unknown = || {
                let meant = nearest(cell, missing());
                let advice = meant.map_or(String::new(), |it| format!("; did you mean `{it}`?"));
                format!("`{}` is not a port{advice}", excerpt(cell))
            };
            // Tools leave the header of the labels blank, where those come right before the ports.
            let may_hold_labels = column + 1 == first_port && first_filled >= Some(column);
            match names.matching(cell) {
                [(port, name)] if taken.get(port) == Some(&column) => {
                    columns.push(Column::Port(*port, excerpt(name)));
                }
                [(port, name)] => {
                    let first = taken.get(port).map_or(0, |first| first + 1);
                    errors.push(error(format!("`{name}` already has column {first}")));
                }
                [(_, one), (_, other), ..] => errors.push(error(format!(
                    "`{}` could be `{one}` or `{other}`; write it in the port's letter case",
                    excerpt(cell)
                ))),
                [] if cell.is_empty() && !may_hold_labels => columns.push(Column::Blank),
                [] if others == MOST_OTHER_COLUMNS => errors.push(error(unknown())),
                [] => {
                    others += 1;
                    let cause = match cell.is_empty() {
                        true => "this column has no header".to_owned(),
                        false => unknown(),
                    };
                    let advice = " (for a column of labels, write `label` here)";
                    let cause = cause + if column + 1 == first_port { advice } else { "" };
                    match LabelHeader::new(cell, names, missing(), error(cause)) {
                        Ok(header) if !taken.is_empty() || header.is_usual => {
                            columns.push(Column::Labels(header))
                        }
                        Ok(header) => errors.push(header.error),
                        Err(error) => errors.push(*error),
                    }
                }
            }
            if errors.len() == MOST_ERRORS {
                break;
            }
        }
        if errors.is_empty() && taken.is_empty() {
            let cause = "this header names no port";
            errors.push(error_at(text, self.range.clone(), 0, cause));
        }
        errors.is_empty().then_some(columns).ok_or(errors)
    }
}

/// An error that starts with its place. A row is a line of the file, and `column` counts from 0.
pub(super) fn error_at(text: &Rope, range: Range<usize>, column: usize, cause: &str) -> Diagnostic {
    let row = text.byte_to_line(range.start) + 1;
    let message = format!("row {row}, column {}: {cause}", column + 1);
    Diagnostic::error(Code::InvalidTable, range, message)
}
