//! Traces as Jaeger's query service and its user interface give them.

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::spans::{Span, Spans};
use super::{Ids, Kind};
use crate::data::json::{Json, Object, Reader, Text};
use crate::data::{DataFormat, Records, Stop};

#[derive(Deserialize)]
#[serde(expecting = "an object", rename_all = "camelCase")]
struct Process<'a> {
    #[serde(borrow)]
    service_name: Text<'a>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct WrittenSpan<'a> {
    #[serde(borrow, rename = "traceID")]
    trace: Option<Text<'a>>,
    #[serde(borrow, rename = "spanID")]
    id: Option<Text<'a>>,
    /// Old versions have this in the place of a reference.
    #[serde(borrow, rename = "parentSpanID")]
    parent: Option<Text<'a>>,
    #[serde(borrow)]
    references: Option<Vec<Reference<'a>>>,
    #[serde(borrow, rename = "processID")]
    process_id: Option<Text<'a>>,
    #[serde(borrow)]
    process: Option<Process<'a>>,
    #[serde(borrow)]
    tags: Option<Vec<Tag<'a>>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Reference<'a> {
    #[serde(borrow, rename = "refType")]
    kind: Option<&'a RawValue>,
    #[serde(borrow, rename = "traceID")]
    trace: Option<Text<'a>>,
    #[serde(borrow, rename = "spanID")]
    id: Option<Text<'a>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Tag<'a> {
    #[serde(borrow)]
    key: Text<'a>,
    #[serde(borrow)]
    value: Option<&'a RawValue>,
}

type Processes<'a> = FxHashMap<Text<'a>, Process<'a>>;

pub(super) fn recognises(object: &Object) -> bool {
    let is_list = |it: &RawValue| it.get().starts_with('[');
    object.get("spans").is_some_and(is_list) && (object.has("processes") || object.has("traceID"))
}

#[derive(Default)]
pub(super) struct Jaeger<'a> {
    ids: Ids<'a>,
    spans: Spans,
}

impl<'a> Reader<'a> for Jaeger<'a> {
    fn add(&mut self, json: Json<'a>, trace: &Object<'a>) -> Result<(), Stop> {
        let Some(spans) = trace.get("spans") else {
            let cause = "expected `spans` in this object, as in those before it";
            return Err(json.error(trace.whole, cause));
        };
        let processes = trace.get("processes").map(|it| json.parse(it));
        let processes = processes.transpose()?.unwrap_or_default();
        let trace = trace.get("traceID").and_then(Text::of);
        json.for_each(spans, |span| self.span(json, span, &trace, &processes))
    }

    fn finish(self: Box<Self>) -> Result<Records, Stop> {
        self.spans.into_records(DataFormat::Jaeger)
    }
}

impl<'a> Jaeger<'a> {
    fn span(
        &mut self,
        json: Json<'a>,
        source: &'a RawValue,
        trace: &Option<Text<'a>>,
        processes: &Processes<'a>,
    ) -> Result<(), Stop> {
        let span: WrittenSpan = json.parse(source)?;
        let ids = [span.trace.or_else(|| trace.clone()), span.id];
        let (trace, id) = self.ids.required(json, source, ids)?;
        let listed = span.process_id.and_then(|id| processes.get(&id));
        let Some(process) = listed.or(span.process.as_ref()) else {
            let cause = "this span names no process of its trace, so its service is unknown";
            return Err(json.error(source, cause));
        };
        let tags = || (span.tags.iter().flatten()).filter_map(|it| Some((&*it.key.0, it.value?)));
        let tag = |key| {
            let text = tags().find(|it| it.0 == key).and_then(|it| Text::of(it.1));
            text.unwrap_or_default().0
        };
        let kind = Kind::named(&tag("span.kind"));
        let follows =
            |it: &Reference| matches!(it.kind.map(RawValue::get), Some("\"FOLLOWS_FROM\"" | "1"));
        let mut references = span.references.unwrap_or_default();
        references.retain_mut(|it| it.trace.take().is_none_or(|it| self.ids.trace(it) == trace));
        let parent = references.into_iter().min_by_key(follows);
        let peer = self.spans.peer(kind, tags());
        self.spans.all.push(Span {
            trace,
            id,
            parent: self.ids.span(parent.map_or(span.parent, |it| it.id)),
            service: self.spans.calls.service(&process.service_name.0),
            peer,
            kind,
            is_error: tag("error").eq_ignore_ascii_case("true")
                || tag("otel.status_code") == "ERROR",
            start: json.range(source).start as u32,
        });
        Ok(())
    }
}
