//! Reads a file that a system or a tool has written as [`Records`], whichever format it has.
//!
//! CSV has its reader in `delimited`. `json` finds the objects in a JSON text, and hands them to the
//! reader in `objects` or to one in `traces`.

pub(crate) mod cell;
mod delimited;
mod edges;
mod json;
mod objects;
mod records;
pub(crate) mod rows;
mod traces;

use std::ops::Range;
use std::sync::{Arc, Mutex};

use fpcl_core::Cancel;
use ropey::Rope;

pub use records::{DataFormat, Records};

use self::delimited::Header;
use crate::base::{Cancelled, lock};

/// How many errors a file reports.
pub(crate) const MOST_ERRORS: usize = 10;

/// What is wrong at a place in a file.
#[derive(Clone, Debug)]
pub(crate) struct Flaw {
    pub(crate) range: Range<usize>,
    pub(crate) cause: String,
}

/// Why a reader ended early.
enum Stop {
    Flaw(Flaw),
    Cancelled,
}

impl Stop {
    fn at(range: Range<usize>, cause: impl Into<String>) -> Self {
        let cause = cause.into();
        Self::Flaw(Flaw { range, cause })
    }

    fn on(cancel: &Cancel) -> Result<(), Self> {
        match cancel.is_cancelled() {
            true => Err(Self::Cancelled),
            false => Ok(()),
        }
    }
}

pub(crate) type Reading = Result<Arc<Records>, Flaw>;

/// The records of one version of a text. CSV has them for each row that was taken for its header.
#[derive(Default)]
pub(crate) struct Readings(Mutex<Vec<(Option<Header>, Reading)>>);

impl Readings {
    /// `wanted` are names that should be fields. They tell a header from a title.
    pub(crate) fn read(
        &self,
        text: &Rope,
        wanted: &[&str],
        cancel: &Cancel,
    ) -> Result<Reading, Cancelled> {
        const KEPT: usize = 2;
        let header = match is_json(text) {
            true => None,
            false => match Header::find(text, wanted) {
                Ok(header) => Some(header),
                Err(flaw) => return Ok(Err(flaw)),
            },
        };
        // Held while reading, so that a second caller waits instead of repeating the work.
        let mut readings = lock(&self.0);
        if let Some((_, reading)) = readings.iter().find(|(other, _)| *other == header) {
            return Ok(reading.clone());
        }
        let mut whole = String::with_capacity(text.len_bytes());
        whole.extend(text.chunks());
        let outcome = match &header {
            Some(header) => delimited::read(&whole, header, cancel),
            None => json::read(&whole, cancel),
        };
        let reading = match outcome {
            Ok(records) => Ok(Arc::new(records)),
            Err(Stop::Flaw(flaw)) => Err(flaw),
            Err(Stop::Cancelled) => return Err(Cancelled),
        };
        readings.truncate(KEPT - 1);
        readings.insert(0, (header, reading.clone()));
        Ok(reading)
    }
}

/// A title such as `[draft]` or `{name}` does not make a text JSON.
pub(crate) fn is_json(text: &Rope) -> bool {
    let mut signs = (text.chars()).filter(|&c| !c.is_ascii_whitespace() && c != '\u{FEFF}');
    matches!(
        (signs.next(), signs.next()),
        (Some('{'), None | Some('"' | '}')) | (Some('['), None | Some('{' | '[' | ']' | '"'))
    )
}

/// An offset as a message gives it. One line of JSON can be the whole file.
pub(crate) fn place(text: &Rope, offset: usize) -> String {
    let line = text.byte_to_line(offset);
    match is_json(text) {
        true => {
            let column = text.byte_to_char(offset) - text.line_to_char(line);
            format!("line {}, column {}", line + 1, column + 1)
        }
        false => format!("row {}", line + 1),
    }
}
