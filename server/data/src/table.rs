//! Configurations from tables: a column per port, a row per interaction.
//!
//! `header` finds and reads the line that names the ports, which is quick. `body` reads the rows, and
//! depends on the ports only through that header, so most edits to the ports do not repeat it.

mod body;
mod header;
mod labels;
mod names;

use std::ops::Range;
use std::sync::Arc;

use fpcl_base::Cancelled;
use fpcl_base::diagnostic::Diagnostic;
use fpcl_core::{Cancel, Configuration, ConfigurationError, Port};
use ropey::Rope;

pub use self::body::Outcome;
use self::header::{Column, Header};
pub use self::names::Ports;
use crate::cache::Cache;

/// What has been read from one version of a text.
pub struct Readings<P> {
    headers: Cache<Vec<P>, Result<Arc<Header>, Vec<Diagnostic>>>,
    outcomes: Cache<Arc<Header>, Outcome>,
}

impl<P> Default for Readings<P> {
    fn default() -> Self {
        Self {
            headers: Cache::default(),
            outcomes: Cache::default(),
        }
    }
}

impl<P: Ports> Readings<P> {
    pub fn read(&self, text: &Rope, ports: Vec<P>, cancel: &Cancel) -> Result<Outcome, Cancelled> {
        let find = |ports: &Vec<P>| Ok(Header::find(text, ports).map(Arc::new));
        match self.headers.get(ports, find)? {
            Ok(header) => self.outcomes.get(header, |it| body::read(text, it, cancel)),
            Err(errors) => Ok(errors.into()),
        }
    }
}

/// The rows of several tables as one. A row without a label gets its number there, if another has one.
pub fn stacked(tables: &[Configuration]) -> Result<Configuration, ConfigurationError> {
    let rows = tables.iter().flat_map(Configuration::interactions);
    let cells = tables.iter().flat_map(|table| {
        (0..table.interactions().len()).map(|row| table.label(row).unwrap_or_default())
    });
    let has_labels = tables.iter().any(|table| table.label(0).is_some());
    let labels =
        (cells.zip(0..).filter(|_| has_labels)).map(|(cell, row)| labels::label(cell.into(), row));
    Configuration::labelled(rows.cloned().collect(), labels.collect())
}

/// Where each cell of the header lies, and its port.
pub fn header_cells(
    text: &Rope,
    ports: &[impl Ports],
) -> Option<Vec<(Range<usize>, Option<Port>)>> {
    let header = Header::find(text, ports).ok()?;
    let ports = header.columns.iter().map(|column| match column {
        Column::Port(port, _) => Some(*port),
        Column::Labels(_) | Column::Blank => None,
    });
    Some(header.cells.iter().cloned().zip(ports).collect())
}
