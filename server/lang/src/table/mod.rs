//! Configurations from tables: a column per port, a row per interaction.
//!
//! `header` finds and reads the line that names the ports, which is quick. `body` reads the rows, and
//! depends on the ports only through that header, so most edits to the ports do not repeat it.

mod body;
mod header;
mod labels;
mod names;

use std::ops::Range;
use std::sync::{Arc, Mutex};

use fpcl_core::{Cancel, Configuration, Port};
use ropey::Rope;

use self::header::{Column, Header};
use crate::base::{Cancelled, lock};
use crate::data::MOST_ERRORS;
use crate::diagnostic::{Code, Diagnostic};
use crate::elaborate::Family;

/// For how many lists of ports one version of a table remembers its outcome.
const KEPT: usize = 4;

/// What a table comes to.
#[derive(Clone, Default)]
pub(crate) struct Outcome {
    /// `None` if there is an error.
    pub(crate) configuration: Option<Configuration>,
    /// With ranges in the table's text.
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl From<Vec<Diagnostic>> for Outcome {
    fn from(diagnostics: Vec<Diagnostic>) -> Self {
        Self {
            configuration: None,
            diagnostics,
        }
    }
}

/// The outcomes of one version of a text, the latest first.
#[derive(Default)]
pub(crate) struct Readings(Mutex<Vec<Reading>>);

struct Reading {
    ports: Vec<Arc<Family>>,
    header: Header,
    outcome: Outcome,
}

impl Readings {
    pub(crate) fn read(
        &self,
        text: &Rope,
        ports: Vec<Arc<Family>>,
        cancel: &Cancel,
    ) -> Result<Outcome, Cancelled> {
        // Held while reading, so that a second caller waits instead of repeating the work.
        let mut readings = lock(&self.0);
        if let Some(reading) = readings.iter().find(|reading| reading.ports == ports) {
            return Ok(reading.outcome.clone());
        }
        let header = match Header::find(text, &ports) {
            Ok(header) => header,
            Err(errors) => return Ok(errors.into()),
        };
        let outcome = match readings.iter().find(|reading| reading.header == header) {
            Some(reading) => reading.outcome.clone(),
            None => body::read(text, &header, cancel)?,
        };
        readings.truncate(KEPT - 1);
        let reading = Reading {
            ports,
            header,
            outcome: outcome.clone(),
        };
        readings.insert(0, reading);
        Ok(outcome)
    }
}

/// Where each cell of the header lies, and its port.
pub(crate) fn header_cells(
    text: &Rope,
    ports: &[Arc<Family>],
) -> Option<Vec<(Range<usize>, Option<Port>)>> {
    let header = Header::find(text, ports).ok()?;
    let ports = header.columns.iter().map(|column| match column {
        Column::Port(port, _) => Some(*port),
        Column::Labels(_) | Column::Blank => None,
    });
    Some(header.cells.iter().cloned().zip(ports).collect())
}

/// An error that starts with its place. A row is a line of the file, and `column` counts from 0.
fn error_at(text: &Rope, range: Range<usize>, column: usize, cause: &str) -> Diagnostic {
    let row = text.byte_to_line(range.start) + 1;
    let message = format!("row {row}, column {}: {cause}", column + 1);
    Diagnostic::error(Code::InvalidTable, range, message)
}
