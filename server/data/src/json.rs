//! Finds the objects in one JSON document or several, inside whatever lists and envelopes a tool
//! has put around them, and hands each to the reader that the first one calls for.

use fpcl_core::Cancel;
use serde_json::value::RawValue;

use crate::flaw::Stop;
use crate::keyed::Keyed;
use crate::records::{DataFormat, Records};
use crate::slices::{Json, Object, Text};
use crate::traces::{self, Spans};

/// What a JSON text holds.
pub(crate) enum Content {
    Records(Records),
    /// Spans give their records only together with those of the other files of a `load`.
    Spans(Spans),
    /// The text has no object with a key, so it could be an export of anything.
    Empty,
}

/// What Jaeger's API puts beside `data`.
const BESIDE_DATA: [&str; 4] = ["total", "limit", "offset", "errors"];
/// What Tempo's API puts beside `trace`.
const BESIDE_TRACE: [&str; 3] = ["metrics", "status", "message"];
/// Lists lie this deep at most: Zipkin's API gives a list of traces, which are lists of spans.
const DEEPEST: usize = 3;

pub(crate) fn read(text: &str, cancel: &Cancel) -> Result<Content, Stop> {
    let json = Json::new(text, cancel);
    let body = text.trim_start_matches('\u{FEFF}');
    let mut documents = (serde_json::Deserializer::from_str(body).into_iter()).peekable();
    let mut search = Search { json, reader: None };
    let mut is_first = true;
    while let Some(document) = documents.next() {
        let document = document.map_err(|error| json.flaw(body, &error))?;
        let is_alone = std::mem::take(&mut is_first) && documents.peek().is_none();
        search.visit(document, 0, is_alone)?;
    }
    Ok(match search.reader {
        Some(Reader::Objects(objects)) => Content::Records(objects.records),
        Some(Reader::Spans(spans)) => Content::Spans(spans),
        None => Content::Empty,
    })
}

enum Reader {
    Objects(Keyed),
    Spans(Spans),
}

struct Search<'a> {
    json: Json<'a>,
    reader: Option<Reader>,
}

impl<'a> Search<'a> {
    fn visit(&mut self, value: &'a RawValue, depth: usize, is_alone: bool) -> Result<(), Stop> {
        let json = self.json;
        if value.get().starts_with('[') && depth < DEEPEST {
            return json.for_each(value, |item| self.visit(item, depth + 1, false));
        }
        let object = json.object(value)?;
        if depth == 0
            && let Some(inside) = self.unwrapped(&object, is_alone)?
        {
            return self.visit(inside, 1, false);
        }
        let reader = match &mut self.reader {
            Some(reader) => reader,
            // A collector writes `{}` where it has nothing to write.
            None if object.entries.is_empty() => return Ok(()),
            none => none.insert(match traces::format_of(&object) {
                Some(format) => Reader::Spans(Spans::new(format)),
                None => Reader::Objects(Keyed::new(DataFormat::Json)),
            }),
        };
        match reader {
            Reader::Objects(objects) => add_record(json, &object, objects),
            Reader::Spans(spans) => traces::read(json, &object, spans),
        }
    }

    /// What an envelope holds. Among JSON Lines, a record may have a field called `data` too.
    fn unwrapped(
        &mut self,
        object: &Object<'a>,
        is_alone: bool,
    ) -> Result<Option<&'a RawValue>, Stop> {
        if let [(key, inside)] = &object.entries[..]
            && matches!(&*key.0, "result" | "trace")
            && inside.get().starts_with('{')
        {
            return Ok(Some(inside));
        }
        if let Some(trace) = self.inside_tempo(object)? {
            return Ok(Some(trace));
        }
        let is_jaeger = has_only(object, "data", &BESIDE_DATA);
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

    /// The trace in an answer of Tempo's API. A line of a log may have the same keys, so what
    /// `trace` holds decides.
    fn inside_tempo(&mut self, object: &Object<'a>) -> Result<Option<&'a RawValue>, Stop> {
        let trace = object.get("trace").filter(|it| it.get().starts_with('{'));
        let Some(trace) = trace.filter(|_| has_only(object, "trace", &BESIDE_TRACE)) else {
            return Ok(None);
        };
        let status = object.get("status");
        let is_partial =
            |it: &&RawValue| Text::of(it).is_some_and(|it| matches!(&*it.0, "PARTIAL" | "1"));
        let (partial, inside) = (status.filter(is_partial), self.json.object(trace)?);
        let is_bare = inside.entries.is_empty() && (partial.is_some() || object.has("metrics"));
        let Some(format) = traces::format_of(&inside).or(is_bare.then_some(traces::TEMPO)) else {
            return Ok(None);
        };
        let reader = (self.reader).get_or_insert_with(|| Reader::Spans(Spans::new(format)));
        let Reader::Spans(spans) = reader else {
            return Ok(None);
        };
        if let Some(status) = partial {
            spans.note_cut(self.json.range(status).start);
        }
        Ok(Some(trace))
    }
}

fn add_record(json: Json, object: &Object, keyed: &mut Keyed) -> Result<(), Stop> {
    keyed.records.add_record(json.range(object.whole))?;
    for (key, value) in &object.entries {
        let (text, source) = (Text::of(value), json.range(value));
        let field = keyed.field(&key.0, &source)?;
        let text = text.as_ref().map(|it| &*it.0);
        keyed.records.add_value(field, text, source)?;
    }
    Ok(())
}

fn has_only(object: &Object, main: &str, beside: &[&str]) -> bool {
    let mut keys = object.entries.iter().map(|(key, _)| &*key.0);
    keys.all(|key| key == main || beside.contains(&key))
}
