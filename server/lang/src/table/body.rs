//! Reads the rows below the header.

use std::ops::Range;

use fpcl_core::{Cancel, Configuration, Interaction};
use ropey::Rope;

use super::header::{Column, Header};
use super::{MOST_ERRORS, Outcome, error_at, labels};
use crate::base::Cancelled;
use crate::data::cell;
use crate::data::rows::{Row, Rows};
use crate::diagnostic::{Code, Diagnostic, and_others, excerpt};
use crate::limits::{self, InputLimit};

struct Body<'a> {
    text: &'a Rope,
    header: &'a Header,
    interactions: Vec<Interaction>,
    labels: Vec<Box<str>>,
    degrees: usize,
    /// Whether the first degree other than 0 and 1 is a fraction.
    has_fractions: Option<bool>,
    /// The first row in which every port is 0.
    idle: Option<Range<usize>>,
    errors: Vec<Diagnostic>,
}

pub(super) fn read(text: &Rope, header: &Header, cancel: &Cancel) -> Result<Outcome, Cancelled> {
    let whole = String::from(text);
    let mut records = Rows::new(&whole, header.range.end, header.separator);
    let mut body = Body {
        text,
        header,
        interactions: Vec::new(),
        labels: Vec::new(),
        degrees: 0,
        has_fractions: None,
        idle: None,
        errors: Vec::new(),
    };
    while let Some(record) = records.next() {
        if cancel.is_cancelled() {
            return Err(Cancelled);
        }
        if let Err((column, cause)) = body.add(record) {
            let error = error_at(text, record.range(column), column, &cause);
            body.errors.push(error);
        }
        if body.interactions.len() > limits::TABLE_ROWS || body.degrees > limits::TABLE_DEGREES {
            let error = InputLimit::TableSize.exceeded(record.start..record.end());
            return Ok(vec![error].into());
        }
        if body.errors.len() == MOST_ERRORS {
            break;
        }
    }
    Ok(body.finish())
}

impl Body<'_> {
    /// Fails with the first column that is wrong, and why.
    fn add(&mut self, record: &Row) -> Result<(), (usize, String)> {
        let width = self.header.columns.len();
        record.check_shape(width).map_err(|(column, cause)| {
            let is_short = column == record.len();
            let advice = is_short.then_some("; for a 0, write it or leave its cell empty");
            (column, cause + advice.unwrap_or_default())
        })?;
        let mut degrees = Vec::with_capacity(self.header.columns.len());
        for (index, (column, cell)) in self.header.columns.iter().zip(record.cells()).enumerate() {
            match column {
                Column::Labels(_) => self.labels.push(cell.into()),
                _ if cell.is_empty() => {}
                Column::Port(port, name) => {
                    let degree = cell::of_one_algebra(cell, name, &mut self.has_fractions);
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
            self.idle.get_or_insert(record.start..record.end());
        }
        self.degrees += interaction.degrees().len();
        self.interactions.push(interaction);
        Ok(())
    }

    fn finish(mut self) -> Outcome {
        for column in &self.header.columns {
            if let Column::Labels(header) = column
                && !self.labels.is_empty()
                && !header.fits(&self.labels)
            {
                self.errors.insert(0, header.error.clone());
            }
        }
        if !self.errors.is_empty() {
            return self.errors.into();
        }
        if self.labels.iter().all(|label| label.is_empty()) {
            self.labels.clear();
        }
        let labels = self.labels.into_iter().zip(0..);
        let labels = labels.map(|(cell, index)| labels::label(cell, index));
        let idle = self.interactions.iter().filter(|row| row.is_idle()).count();
        let warning = self.idle.map(|range| {
            let row = self.text.byte_to_line(range.start) + 1;
            let others = and_others(idle, "row");
            let message = format!(
                "row {row}{others}: every port is 0, so this is an interaction of ports that the file does not name"
            );
            Diagnostic::warning(Code::IdleInteraction, range, message)
        });
        match Configuration::labelled(self.interactions, labels.collect()) {
            Ok(configuration) => Outcome {
                configuration: Some(configuration),
                diagnostics: warning.into_iter().collect(),
            },
            Err(error) => {
                let cause = format!("no row follows this header, and {error}");
                vec![error_at(self.text, self.header.range.clone(), 0, &cause)].into()
            }
        }
    }
}
