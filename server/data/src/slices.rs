//! JSON without a tree. A part of a document stays a slice of the text until a reader asks for it,
//! and so also tells its place.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use fpcl_base::diagnostic::excerpt;
use fpcl_base::limits::{self, InputLimit};
use fpcl_core::Cancel;
use serde::de::{IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::flaw::Stop;

/// A whole JSON text, against which the places of its slices are measured.
#[derive(Clone, Copy)]
pub(crate) struct Json<'a> {
    text: &'a str,
    cancel: &'a Cancel,
}

/// An object whose values are not read yet.
pub(crate) struct Object<'a> {
    pub(crate) whole: &'a RawValue,
    pub(crate) entries: Vec<(Text<'a>, &'a RawValue)>,
}

impl<'a> Object<'a> {
    /// The value of a key, unless it is missing or `null`.
    pub(crate) fn get(&self, key: &str) -> Option<&'a RawValue> {
        let (_, value) = self.entries.iter().find(|it| it.0.0 == key)?;
        (value.get() != "null").then_some(value)
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.entries.iter().any(|it| it.0.0 == key)
    }
}

impl<'a> Json<'a> {
    pub(crate) fn new(text: &'a str, cancel: &'a Cancel) -> Self {
        Self { text, cancel }
    }

    pub(crate) fn object(self, whole: &'a RawValue) -> Result<Object<'a>, Stop> {
        if !whole.get().starts_with('{') {
            let cause = format!("expected an object, but found `{}`", excerpt(whole.get()));
            return Err(self.error(whole, cause));
        }
        let Entries(entries) = self.parse(whole)?;
        match entries.len() > limits::FIELDS {
            true => Err(self.error(whole, InputLimit::Fields.to_string())),
            false => Ok(Object { whole, entries }),
        }
    }

    pub(crate) fn range(self, part: &RawValue) -> Range<usize> {
        let start = self.offset(part.get());
        start..start + part.get().len()
    }

    /// An error on a part. It marks only the first sign, since the part may be very long.
    pub(crate) fn error(self, part: &RawValue, cause: impl Into<String>) -> Stop {
        let start = self.offset(part.get());
        Stop::at(start..start + 1, cause)
    }

    pub(crate) fn parse<T: Deserialize<'a>>(self, part: &'a RawValue) -> Result<T, Stop> {
        Stop::on(self.cancel)?;
        serde_json::from_str(part.get()).map_err(|error| self.flaw(part.get(), &error))
    }

    /// Visits the items of a list, one at a time.
    pub(crate) fn for_each(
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

    pub(crate) fn flaw(self, part: &str, error: &serde_json::Error) -> Stop {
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
pub(crate) struct Text<'a>(#[serde(borrow)] pub(crate) Cow<'a, str>);

impl<'a> Text<'a> {
    /// A string, or a number, `true` or `false` as it is written. `null` is empty, and a list or an
    /// object has no text.
    pub(crate) fn of(value: &'a RawValue) -> Option<Self> {
        match value.get() {
            "null" => Some(Self::default()),
            nested if nested.starts_with(['[', '{']) => None,
            string if string.starts_with('"') => serde_json::from_str(string).ok(),
            plain => Some(Self(plain.into())),
        }
    }
}

/// The entries of an object. Past the limit on fields only one more is kept, which shows that it
/// was passed.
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
