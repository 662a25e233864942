//! Reads a file that a system or a tool has written as [`Records`], whichever format it has.
//!
//! CSV has its reader in `delimited`. `json` finds the objects in a JSON text, and hands them to the
//! reader in `objects` or to one in `traces`.

pub(crate) mod cell;
mod delimited;
mod edges;
mod flaw;
mod json;
mod objects;
mod records;
pub(crate) mod rows;
mod slices;
mod traces;

use std::sync::{Arc, Mutex};

use fpcl_core::Cancel;
use ropey::Rope;

pub use records::{DataFormat, Records};

pub(crate) use self::flaw::Flaw;

use self::delimited::Header;
use self::flaw::Stop;
use self::json::Content;
use crate::base::{Cancelled, lock};

/// How many errors a file reports.
pub(crate) const MOST_ERRORS: usize = 10;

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
            None => json::read(&whole, cancel).and_then(|content| match content {
                Content::Records(records) => Ok(records),
                Content::Spans(spans) => traces::link(&[&spans], cancel),
                Content::Empty => Err(Stop::at(0..0, "there is no record in it")),
            }),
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
