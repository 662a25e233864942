//! Reads JSON objects as they are: a record for each, and a field for each key.

use rustc_hash::FxHashMap;

use super::flaw::Stop;
use super::records::{DataFormat, Records};
use super::slices::{Json, Object, Text};

pub(super) struct Objects<'a> {
    records: Records,
    fields: FxHashMap<Text<'a>, usize>,
}

impl<'a> Objects<'a> {
    pub(super) fn new() -> Self {
        Self {
            records: Records::new(DataFormat::Json),
            fields: FxHashMap::default(),
        }
    }

    pub(super) fn add(&mut self, json: Json<'a>, object: &Object<'a>) -> Result<(), Stop> {
        self.records.add_record(json.range(object.whole))?;
        for (key, value) in &object.entries {
            let source = json.range(value);
            let field = match self.fields.get(key) {
                Some(&field) => field,
                None => {
                    let field = self.records.add_field(&key.0, source.clone())?;
                    *self.fields.entry(key.clone()).or_insert(field)
                }
            };
            let text = Text::of(value);
            (self.records).add_value(field, text.as_ref().map(|it| &*it.0), source)?;
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Records {
        self.records
    }
}
