//! Finds the objects in one JSON document or several, inside whatever lists and envelopes a tool
//! has put around them, and hands each to the reader that the first one calls for.
//!
//! No tree of a document is built. A part stays a slice of the text until a reader asks for it, and
//! so also tells its place.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use fpcl_core::Cancel;
use serde::de::{IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::objects::Objects;
use super::{Records, Stop, traces};
use crate::diagnostic::excerpt;
use crate::limits::{self, InputLimit};

/// Reads one format.
pub(super) trait Reader<'a> {
    fn add(&mut self, json: Json<'a>, object: &Object<'a>) -> Result<(), Stop>;

    fn finish(self: Box<Self>) -> Result<Records, Stop>;
}

/// A whole text.
#[derive(Clone, Copy)]
pub(super) struct Json<'a> {
    text: &'a str,
    cancel: &'a Cancel,
}

/// An object whose values are not read yet.
pub(super) struct Object<'a> {
    pub(super) whole: &'a RawValue,
    pub(super) entries: Vec<(Text<'a>, &'a RawValue)>,
}

/// What Jaeger's API puts beside `data`.
const BESIDE_DATA: [&str; 4] = ["total", "limit", "offset", "errors"];
/// Lists lie this deep at most: Zipkin's API gives a list of traces, which are lists of spans.
const DEEPEST: usize = 3;

pub(super) fn read(text: &str, cancel: &Cancel) -> Result<Records, Stop> {
    let json = Json { text, cancel };
    let body = text.trim_start_matches('\u{FEFF}');
    let mut documents = (serde_json::Deserializer::from_str(body).into_iter()).peekable();
    let mut search = Search { json, reader: None };
    let mut is_first = true;
    while let Some(document) = documents.next() {
        let document = document.map_err(|error| json.flaw(body, &error))?;
        let is_alone = std::mem::take(&mut is_first) && documents.peek().is_none();
        search.visit(document, 0, is_alone)?;
    }
    match search.reader {
        Some(reader) => reader.finish(),
        None => Err(Stop::at(0..0, "there is no record in it")),
    }
}

struct Search<'a> {
    json: Json<'a>,
    reader: Option<Box<dyn Reader<'a> + 'a>>,
}

impl<'a> Search<'a> {
    fn visit(&mut self, value: &'a RawValue, depth: usize, is_alone: bool) -> Result<(), Stop> {
        let json = self.json;
        if value.get().starts_with('[') && depth < DEEPEST {
            return json.for_each(value, |item| self.visit(item, depth + 1, false));
        }
        if !value.get().starts_with('{') {
            let cause = format!("expected an object, but found `{}`", excerpt(value.get()));
            return Err(json.error(value, cause));
        }
        let Entries(entries) = json.parse(value)?;
        if entries.len() > limits::FIELDS {
            return Err(json.error(value, InputLimit::Fields.to_string()));
        }
        let object = Object {
            whole: value,
            entries,
        };
        if depth == 0
            && let Some(inside) = self.unwrapped(&object, is_alone)?
        {
            return self.visit(inside, 1, false);
        }
        let reader = match &mut self.reader {
            Some(reader) => reader,
            // A collector writes this where it has nothing to write.
            None if object.entries.is_empty() => return Ok(()),
            none => {
                none.insert(traces::reader(&object).unwrap_or_else(|| Box::new(Objects::new())))
            }
        };
        reader.add(json, &object)
    }

    /// What an envelope holds. Among JSON Lines, a record may have a field called `data` too.
    fn unwrapped(&self, object: &Object<'a>, is_alone: bool) -> Result<Option<&'a RawValue>, Stop> {
        if let [(key, inside)] = &object.entries[..]
            && matches!(&*key.0, "result" | "trace")
            && inside.get().starts_with('{')
        {
            return Ok(Some(inside));
        }
        let mut keys = object.entries.iter().map(|(key, _)| &*key.0);
        let is_jaeger = keys.all(|key| key == "data" || BESIDE_DATA.contains(&key));
        if let Some(errors) = object.get("errors").filter(|it| it.get().starts_with('['))
            && is_jaeger
        {
            self.json.for_each(errors, |error| {
                let cause = "the export reports an error here, so it may lack records";
                Err(self.json.error(error, cause))
            })?;
        }
        let data = object.get("data").filter(|it| it.get().starts_with('['));
        Ok(data.filter(|_| is_alone || is_jaeger))
    }
}

impl<'a> Object<'a> {
    /// `None` for `null` too.
    pub(super) fn get(&self, key: &str) -> Option<&'a RawValue> {
        let (_, value) = self.entries.iter().find(|it| it.0.0 == key)?;
        (value.get() != "null").then_some(value)
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|it| it.0.0 == key)
    }
}

impl<'a> Json<'a> {
    pub(super) fn range(self, part: &RawValue) -> Range<usize> {
        let start = self.offset(part.get());
        start..start + part.get().len()
    }

    /// The part may be very long, so the error marks its first sign.
    pub(super) fn error(self, part: &RawValue, cause: impl Into<String>) -> Stop {
        let start = self.offset(part.get());
        Stop::at(start..start + 1, cause)
    }

    pub(super) fn parse<T: Deserialize<'a>>(self, part: &'a RawValue) -> Result<T, Stop> {
        Stop::on(self.cancel)?;
        serde_json::from_str(part.get()).map_err(|error| self.flaw(part.get(), &error))
    }

    /// Visits the items of a list, one at a time.
    pub(super) fn for_each(
        self,
        list: &'a RawValue,
        visit: impl FnMut(&'a RawValue) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let outcome = serde_json::Deserializer::from_str(list.get()).deserialize_seq(Items(visit));
        outcome.map_err(|error| self.flaw(list.get(), &error))?
    }

    fn offset(self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    fn flaw(self, part: &str, error: &serde_json::Error) -> Stop {
        if error.is_eof() {
            let end = self.text.trim_end().len();
            let cause = "the JSON stops before its end; the file may have been cut off";
            return Stop::at(end..end, cause);
        }
        let lines = part.split_inclusive('\n');
        let line: usize = (lines.take(error.line().saturating_sub(1)).map(str::len)).sum();
        let offset = self.offset(part) + line + error.column().saturating_sub(1);
        let start = (0..=offset).rfind(|&it| self.text.is_char_boundary(it));
        let (start, message) = (start.unwrap_or(0), error.to_string());
        let cause = message.rsplit_once(" at line ").map_or("", |it| it.0);
        let cause = match (error.is_syntax(), cause.split_once(", expected ")) {
            (true, _) => format!("this is not JSON: {cause}"),
            // The rest of the library's words would quote the value, which can be any text.
            (false, Some((_, "a sequence"))) => "expected a list here".to_owned(),
            (false, Some((_, wanted))) if !wanted.contains(['"', '`']) => {
                format!("expected {wanted} here")
            }
            (false, _) => excerpt(cause),
        };
        Stop::at(start..start, cause)
    }
}

struct Items<F>(F);

impl<'a, F: FnMut(&'a RawValue) -> Result<(), Stop>> Visitor<'a> for Items<F> {
    type Value = Result<(), Stop>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<Self::Value, A::Error> {
        while let Some(item) = items.next_element()? {
            if let Err(stop) = (self.0)(item) {
                while let Some(IgnoredAny) = items.next_element()? {}
                return Ok(Err(stop));
            }
        }
        Ok(Ok(()))
    }
}

/// A string, which is copied only if it has escapes.
#[derive(Clone, Default, PartialEq, Eq, Hash, Deserialize)]
#[serde(transparent)]
pub(super) struct Text<'a>(#[serde(borrow)] pub(super) Cow<'a, str>);

impl<'a> Text<'a> {
    /// A string, or a number, `true` or `false` as it is written. `null` is empty, and a list or an
    /// object has no text.
    pub(super) fn of(value: &'a RawValue) -> Option<Self> {
        match value.get() {
            "null" => Some(Self::default()),
            nested if nested.starts_with(['[', '{']) => None,
            string if string.starts_with('"') => serde_json::from_str(string).ok(),
            plain => Some(Self(plain.into())),
        }
    }
}

/// Those past the limit on fields are not kept, but for one that shows it.
struct Entries<'a>(Vec<(Text<'a>, &'a RawValue)>);

impl<'a> Deserialize<'a> for Entries<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Entries<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut entries: A) -> Result<Self, A::Error> {
        while let Some(entry) = entries.next_entry()? {
            self.0.truncate(limits::FIELDS);
            self.0.push(entry);
        }
        Ok(self)
    }
}
