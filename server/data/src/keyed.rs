//! Builds records whose values come with keys, as in JSON objects and the edges of DOT.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::flaw::Stop;
use crate::records::{DataFormat, Records};

/// Records in which each key becomes a field when it first comes up.
pub(crate) struct Keyed {
    pub(crate) records: Records,
    fields: FxHashMap<String, usize>,
}

impl Keyed {
    pub(crate) fn new(format: DataFormat) -> Self {
        Self {
            records: Records::new(format),
            fields: FxHashMap::default(),
        }
    }

    pub(crate) fn field(&mut self, key: &str, source: &Range<usize>) -> Result<usize, Stop> {
        if let Some(&field) = self.fields.get(key) {
            return Ok(field);
        }
        let field = self.records.add_field(key, source.clone())?;
        self.fields.insert(key.to_owned(), field);
        Ok(field)
    }

    /// Adds a value to the last record.
    pub(crate) fn value(&mut self, key: &str, text: &str, at: &Range<usize>) -> Result<(), Stop> {
        let field = self.field(key, at)?;
        self.records.add_value(field, Some(text), at.clone())
    }
}
