//! Reads the rows below the header.

use std::ops::Range;
use std::sync::Arc;

use fpcl_base::Cancelled;
use fpcl_base::diagnostic::{Code, Diagnostic, and_others, excerpt};
use fpcl_base::limits::{self, InputLimit};
use fpcl_core::{Cancel, Configuration, Interaction};
use ropey::Rope;

use super::header::{Column, Header, error_at};
use super::labels::{self, Cells};
use crate::cell::Degrees;
use crate::flaw::{Flaw, MOST_ERRORS};
use crate::notation::place;
use crate::rows::{Row, Rows};

/// What a table comes to.
#[derive(Clone, Default)]
pub struct Outcome {
    /// The table's rows as interactions, unless there is an error.
    pub configuration: Option<Configuration>,
    /// The offset at which the row of each interaction starts.
    pub starts: Arc<[u32]>,
    /// The errors or warnings, with ranges in the table's text.
    pub diagnostics: Vec<Diagnostic>,
}

impl From<Vec<Diagnostic>> for Outcome {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self {
            diagnostics,
            ..Self::default()
        }
    }
}

struct Body<'a> {
    text: &'a Rope,
    header: &'a Header,
    /// 1 if each row has a name before the cells that the header speaks of, and else 0.
    shift: usize,
    /// The cell of a row that names its interaction.
    label_place: Option<usize>,
    interactions: Vec<Interaction>,
    starts: Vec<u32>,
    labels: Vec<Box<str>>,
    /// What the cells are like in each column that names no port, in order.
    cells: Vec<Cells>,
    degrees: Degrees,
    degree_count: usize,
    /// The first row in which every port is 0.
    idle: Option<Range<usize>>,
    errors: Vec<Diagnostic>,
}

pub(super) fn read(text: &Rope, header: &Header, cancel: &Cancel) -> Result<Outcome, Cancelled> {
    let whole = String::from(text);
    let rows = || Rows::new(&whole, header.range.end, header.separator);
    let has_names = has_row_names(rows(), header.columns.len(), cancel);
    let usual_first = header.labels().map(|(place, it)| (!it.is_usual, place));
    let mut body = Body {
        text,
        header,
        shift: usize::from(has_names),
        label_place: (has_names.then_some(0)).or(usual_first.min().map(|it| it.1)),
        interactions: Vec::new(),
        starts: Vec::new(),
        labels: Vec::new(),
        cells: vec![Cells::default(); header.labels().count()],
        degrees: Degrees::default(),
        degree_count: 0,
        idle: None,
        errors: Vec::new(),
    };
    let mut rows = rows();
    while let Some(row) = rows.next() {
        Cancelled::check(cancel)?;
        if let Err((column, cause)) = body.add(row) {
            let error = error_at(text, row.range(column), column, &cause);
            body.errors.push(error);
        }
        if body.starts.len() > limits::TABLE_ROWS || body.degree_count > limits::TABLE_DEGREES {
            return Ok(vec![InputLimit::TableSize.exceeded(row.start..row.end())].into());
        }
        if body.errors.len() == MOST_ERRORS {
            break;
        }
    }
    Ok(body.finish())
}

/// Whether each row has one cell more than the header, as in R's tables, and the first ones are
/// labels. If the last ones are all empty, the rows merely end with a separator.
fn has_row_names(mut rows: Rows, width: usize, cancel: &Cancel) -> bool {
    let (mut names, mut are_quoted, mut is_needed) = (Cells::default(), true, false);
    while let Some(row) = rows.next() {
        if row.len() != width + 1 || cancel.is_cancelled() {
            return false;
        }
        names.add(row.cells().next().unwrap_or_default());
        are_quoted &= row.quotes_first_only();
        is_needed |= row.cells().last().is_some_and(|it| !it.is_empty());
    }
    is_needed && (are_quoted || names.are_no_degrees())
}

impl Body<'_> {
    /// Adds a row as an interaction, or fails with the first column that is wrong, and why.
    fn add(&mut self, row: &Row) -> Result<(), (usize, String)> {
        let (columns, width) = (&self.header.columns, self.header.columns.len());
        if let Err((column, mut cause)) = row.check_shape(width + self.shift) {
            if column == row.len() {
                cause += "; for a 0, write it or leave its cell empty";
            }
            return Err((column, cause));
        }
        let cells = || columns.iter().zip(row.cells().enumerate().skip(self.shift));
        let others = cells().filter(|it| matches!(it.0, Column::Labels(_)));
        for (cells, (_, (_, cell))) in self.cells.iter_mut().zip(others) {
            cells.add(cell);
        }
        let mut degrees = Vec::with_capacity(width);
        for (column, (index, cell)) in cells().filter(|it| !it.1.1.is_empty()) {
            match column {
                Column::Labels(_) => {}
                Column::Port(port, name) => {
                    let degree = self.degrees.read(cell, name, || (0, row.range(index)));
                    degrees.push((*port, degree.map_err(|cause| (index, cause))?));
                }
                Column::Blank => {
                    let cause = format!("`{}` is in a column without a header", excerpt(cell));
                    return Err((index, cause));
                }
            }
        }
        let interaction = Interaction::new(degrees);
        if interaction.is_idle() {
            self.idle.get_or_insert(row.start..row.end());
        }
        self.degree_count += interaction.degrees().len();
        self.interactions.push(interaction);
        self.starts.push(row.start as u32);
        let label = self.label_place.and_then(|it| row.cells().nth(it));
        self.labels.extend(label.map(Box::from));
        Ok(())
    }

    fn finish(mut self) -> Outcome {
        let headers = self.header.labels().map(|it| it.1).zip(&self.cells);
        let unfit = headers.filter(|(header, cells)| !header.fits(cells));
        let errors = unfit.map(|it| it.0.error.clone()).take(MOST_ERRORS);
        self.errors.splice(..0, errors);
        if !self.errors.is_empty() {
            return self.errors.into();
        }
        if self.labels.iter().all(|label| label.is_empty()) {
            self.labels.clear();
        }
        let labels = self.labels.into_iter().zip(0..);
        let labels = labels.map(|(cell, index)| labels::label(cell, index));
        let idle = self.interactions.iter().filter(|row| row.is_idle()).count();
        let idle = self.idle.map(|range| {
            let (row, others) = (place(self.text, range.start), and_others(idle, "row"));
            let message = format!(
                "{row}{others}: every port is 0, so this is an interaction of ports that the file does not name"
            );
            Diagnostic::warning(Code::IdleInteraction, range, message)
        });
        let rounded = self.degrees.rounded().map(|Flaw { range, cause, .. }| {
            let message = format!("{}: {cause}", place(self.text, range.start));
            Diagnostic::warning(Code::RoundedDegree, range, message)
        });
        match Configuration::labelled(self.interactions, labels.collect()) {
            Ok(configuration) => Outcome {
                configuration: Some(configuration),
                starts: self.starts.into(),
                diagnostics: idle.into_iter().chain(rounded).collect(),
            },
            Err(error) => {
                let cause = format!("no row follows this header, and {error}");
                vec![error_at(self.text, self.header.range.clone(), 0, &cause)].into()
            }
        }
    }
}
