//! What every format is read as: records, each with a text for some of the file's fields.

mod distinct;

use std::ops::Range;
use std::sync::Arc;

use fpcl_base::diagnostic::{Code, Diagnostic, composed, excerpt, nearest};
use fpcl_base::limits::{self, InputLimit};
use fpcl_base::{Cancelled, continues_name, separated};
use fpcl_core::Cancel;
use rustc_hash::FxHashMap;

pub use self::distinct::Distinct;
use crate::cache::Cache;
use crate::flaw::{Flaw, Gaps, Stop};

/// The kind of file that records come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DataFormat {
    Csv,
    Json,
    Otlp,
    Jaeger,
    Zipkin,
    Dot,
    /// The files of one `load` differ in their formats.
    Mixed,
}

impl DataFormat {
    pub fn described(self) -> &'static str {
        match self {
            Self::Csv => "rows under a header",
            Self::Json => "JSON records",
            Self::Otlp => "traces in OTLP JSON",
            Self::Jaeger => "traces in Jaeger JSON",
            Self::Zipkin => "traces in Zipkin JSON",
            Self::Dot => "the edges of a graph in DOT",
            Self::Mixed => "records in several formats",
        }
    }
}

/// The records of one file, or of all files of one `load`.
pub struct Records {
    format: DataFormat,
    /// The names of the fields, spelled as a template can use them.
    fields: Vec<String>,
    records: Vec<Record>,
    /// The values of each record follow those of the record before.
    values: Vec<Value>,
    /// The texts of all values, one after the other.
    texts: String,
    pub(crate) summary: Option<String>,
    pub gaps: Gaps,
    /// For each record that was made from spans, the id of the first trace that has it.
    pub(crate) traces: FxHashMap<usize, u128>,
    /// The place of the header, if they come from one file of rows.
    pub(crate) header: Option<Range<usize>>,
    distinct: Cache<Vec<usize>, Arc<Distinct>>,
}

/// Offsets have 32 bits, which the limit on a file's size leaves room for.
struct Record {
    /// Which of the files that were read together has it.
    file: u32,
    source: Range<u32>,
    first_value: u32,
}

struct Value {
    field: u16,
    /// A list or an object, whose text is not kept.
    is_nested: bool,
    text_end: u32,
    source: Range<u32>,
}

fn narrow(range: Range<usize>) -> Range<u32> {
    range.start as u32..range.end as u32
}

fn wide(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

impl Records {
    pub(crate) fn new(format: DataFormat) -> Self {
        Self {
            format,
            fields: Vec::new(),
            records: Vec::new(),
            values: Vec::new(),
            texts: String::new(),
            summary: None,
            gaps: Gaps::default(),
            traces: FxHashMap::default(),
            header: None,
            distinct: Cache::default(),
        }
    }

    /// Makes room for about so many records of all fields, since growing would copy them again and again.
    pub(crate) fn reserve(&mut self, records: usize) {
        self.records.reserve(records.min(limits::TABLE_ROWS));
        (self.values).reserve((records * self.fields.len()).min(limits::TABLE_DEGREES));
    }

    pub(crate) fn add_field(&mut self, title: &str, source: Range<usize>) -> Result<usize, Stop> {
        if self.fields.len() == limits::FIELDS {
            return Err(Stop::at(source, InputLimit::Fields.to_string()));
        }
        self.fields.push(field_name(title));
        Ok(self.fields.len() - 1)
    }

    /// Gives a capital letter to each field that a template could not name, since its name is a keyword.
    pub(crate) fn capitalize(&mut self, is_reserved: fn(&str) -> bool) {
        for name in self.fields.iter_mut().filter(|it| is_reserved(it)) {
            name[..1].make_ascii_uppercase();
        }
    }

    pub(crate) fn add_record(&mut self, source: Range<usize>) -> Result<(), Stop> {
        self.add_record_of(0, source)
    }

    pub(crate) fn add_record_of(&mut self, file: usize, source: Range<usize>) -> Result<(), Stop> {
        if self.records.len() == limits::TABLE_ROWS {
            return Err(exceeded(InputLimit::Records, file, source));
        }
        self.records.push(Record {
            file: file as u32,
            source: narrow(source),
            first_value: self.values.len() as u32,
        });
        Ok(())
    }

    /// Adds a value to the last record. A list or an object has no text.
    pub(crate) fn add_value(
        &mut self,
        field: usize,
        text: Option<&str>,
        source: Range<usize>,
    ) -> Result<(), Stop> {
        let file = self.records.last().map_or(0, |it| it.file as usize);
        if self.values.len() == limits::TABLE_DEGREES {
            return Err(exceeded(InputLimit::Records, file, source));
        }
        // A name in DOT is stored once for each of its edges, so the file's size is no bound.
        if self.texts.len() + text.map_or(0, str::len) > limits::LOADED_BYTES {
            return Err(exceeded(InputLimit::RecordBytes, file, source));
        }
        self.texts.push_str(&composed(text.unwrap_or_default()));
        self.values.push(Value {
            field: field as u16,
            is_nested: text.is_none(),
            text_end: self.texts.len() as u32,
            source: narrow(source),
        });
        Ok(())
    }

    /// Adds the records of other files, whose new numbers stand at their old ones in `numbers`. A field
    /// of theirs is the one here that a template would find under its name.
    pub(crate) fn append(&mut self, other: &Self, numbers: &[usize]) -> Result<(), Stop> {
        self.format = match self.fields.is_empty() || self.format == other.format {
            true => other.format,
            false => DataFormat::Mixed,
        };
        let fields = self.merge_fields(other);
        if self.fields.len() > limits::FIELDS {
            return Err(exceeded(InputLimit::Fields, numbers[0], 0..0));
        }
        for (number, record) in other.records.iter().enumerate() {
            self.traces.extend(
                other
                    .traces
                    .get(&number)
                    .map(|&it| (self.records.len(), it)),
            );
            self.add_record_of(numbers[record.file as usize], wide(&record.source))?;
            for place in other.values_of(number) {
                let value = &other.values[place];
                let text = (!value.is_nested).then(|| other.text_of(place));
                self.add_value(fields[usize::from(value.field)], text, wide(&value.source))?;
            }
        }
        self.gaps.add_files(&other.gaps, numbers);
        Ok(())
    }

    /// Gives the place here of each field of `other`, and adds those that are new.
    fn merge_fields(&mut self, other: &Self) -> Vec<usize> {
        let mut places = vec![None; other.fields.len()];
        let mut is_taken = vec![false; self.fields.len()];
        for spelled in [str::to_owned, str::to_uppercase] {
            let free = self.fields.iter().enumerate().filter(|it| !is_taken[it.0]);
            let mut free = FxHashMap::from_iter(free.rev().map(|(it, name)| (spelled(name), it)));
            for (place, name) in places.iter_mut().zip(&other.fields) {
                *place = place.or_else(|| free.remove(&spelled(name)));
                place.inspect(|&it| is_taken[it] = true);
            }
        }
        let places = places.into_iter().zip(&other.fields).map(|(place, name)| {
            place.unwrap_or_else(|| {
                self.fields.push(name.clone());
                self.fields.len() - 1
            })
        });
        places.collect()
    }
}

fn exceeded(limit: InputLimit, file: usize, source: Range<usize>) -> Stop {
    Stop::Flaw(Flaw::at(source, limit.to_string()).in_file(file))
}

impl Records {
    pub fn format(&self) -> DataFormat {
        self.format
    }

    /// The names that a template can use for the fields.
    pub fn fields(&self) -> &[String] {
        &self.fields
    }

    pub fn count(&self) -> usize {
        self.records.len()
    }

    /// Fails if there is no record.
    pub fn check_any(&self) -> Result<(), Flaw> {
        match &self.header {
            _ if self.count() > 0 => Ok(()),
            Some(header) => Err(Flaw::at(header.clone(), "no record follows this header")),
            None => Err(Flaw::at(0..0, "there is no record in it")),
        }
    }

    /// For traces and graphs, what else there is to say about the records.
    pub fn summary(&self) -> Option<&str> {
        self.summary.as_deref()
    }

    /// The text of a field in a record. `None` if the record has no single, plain value there.
    pub fn text(&self, record: usize, field: usize) -> Option<&str> {
        Some(self.value(record, field).ok()?.0)
    }

    pub fn distinct(
        &self,
        mut fields: Vec<usize>,
        cancel: &Cancel,
    ) -> Result<Arc<Distinct>, Cancelled> {
        fields.sort_unstable();
        self.distinct
            .get(fields, |it| Distinct::of(self, it, cancel).map(Arc::new))
    }

    /// The fields with this name, or else those that have it but for letter case.
    pub fn named(&self, name: &str) -> Vec<usize> {
        let fitting = |spelled: fn(&str) -> String| {
            let name = spelled(name);
            Vec::from_iter((0..self.fields.len()).filter(|&it| spelled(&self.fields[it]) == name))
        };
        let exact = Some(fitting(str::to_owned)).filter(|it| !it.is_empty());
        exact.unwrap_or_else(|| fitting(str::to_uppercase))
    }

    /// The error for a name in a template that is not one field's.
    pub fn unknown_field(&self, name: &str, range: Range<usize>) -> Diagnostic {
        const MOST_LISTED: usize = 100;
        let list = |fields: &[usize]| {
            let names = fields.iter().take(MOST_LISTED);
            let names = names.map(|&it| format!("`{}`", excerpt(&self.fields[it])));
            let rest = (fields.len() > MOST_LISTED).then(|| "…".to_owned());
            separated(names.chain(rest), ", ")
        };
        let (shown, fitting) = (excerpt(name), self.named(name));
        let message = match fitting.is_empty() {
            true => {
                let all = Vec::from_iter(0..self.fields.len());
                format!(
                    "the records have no field `{shown}`; they have {}",
                    list(&all)
                )
            }
            false => format!("`{shown}` fits several fields: {}", list(&fitting)),
        };
        let meant = nearest(name, self.fields.iter().map(String::as_str));
        let diagnostic = Diagnostic::error(Code::UnknownField, range, message);
        let meant = meant.filter(|it| self.named(it).len() == 1);
        meant
            .into_iter()
            .fold(diagnostic, Diagnostic::with_replacement)
    }

    pub fn file_of(&self, record: usize) -> usize {
        self.records[record].file as usize
    }

    pub fn source(&self, record: usize) -> Range<usize> {
        wide(&self.records[record].source)
    }

    /// The id is written as tools show it, with 16 or 32 hexadecimal digits.
    pub fn trace(&self, record: usize) -> Option<String> {
        let id = *self.traces.get(&record)?;
        Some(format!(
            "{id:0digits$x}",
            digits = if id >> 64 == 0 { 16 } else { 32 }
        ))
    }

    /// A flaw of a whole record.
    pub fn flaw(&self, record: usize, cause: impl Into<String>) -> Flaw {
        Flaw::at(self.source(record), cause).in_file(self.file_of(record))
    }

    /// The texts of a record's values, in the order of the file.
    pub(crate) fn texts(&self, record: usize) -> impl Iterator<Item = &str> {
        self.values_of(record).map(|it| self.text_of(it))
    }

    pub(crate) fn has_nested_value(&self, record: usize) -> bool {
        self.values_of(record).any(|it| self.values[it].is_nested)
    }

    fn values_of(&self, record: usize) -> Range<usize> {
        let start = |record: &Record| record.first_value as usize;
        start(&self.records[record])
            ..(self.records.get(record + 1)).map_or(self.values.len(), start)
    }

    fn text_of(&self, value: usize) -> &str {
        let start = self.values[..value].last().map_or(0, |it| it.text_end);
        &self.texts[wide(&(start..self.values[value].text_end))]
    }

    /// The text of a field in a record, which is never empty, and its range in the file.
    pub fn value(&self, record: usize, field: usize) -> Result<(&str, Range<usize>), Flaw> {
        let mut found =
            (self.values_of(record)).filter(|&it| usize::from(self.values[it].field) == field);
        let flaw = |range, what| Flaw {
            file: self.file_of(record),
            range,
            cause: format!("`{}` {what}", excerpt(&self.fields[field])),
        };
        let Some(place) = found.next() else {
            return Err(flaw(self.source(record), "is missing from this record"));
        };
        let (value, text) = (&self.values[place], self.text_of(place));
        let source = wide(&value.source);
        match text {
            _ if found.next().is_some() => Err(flaw(source, "stands twice in this record")),
            _ if value.is_nested => Err(flaw(source, "holds a list or an object, not one value")),
            "" => Err(flaw(source, "has no value")),
            _ => Ok((text, source)),
        }
    }
}

/// A header or a key with `_` for each run of characters that a name cannot have.
pub(crate) fn field_name(title: &str) -> String {
    let (mut name, mut is_in_run) = (String::new(), false);
    for c in composed(title).chars() {
        if continues_name(c) {
            name.push(c);
        } else if !is_in_run {
            name.push('_');
        }
        is_in_run = !continues_name(c);
    }
    if !name.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c)) {
        name.insert(0, '_');
    }
    name
}
