//! OpenTelemetry's protocol in JSON, as a collector or Tempo writes it.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::spans::{Span, Spans};
use super::{Ids, Kind};
use crate::data::json::{Json, Object, Reader, Text};
use crate::data::{DataFormat, Records, Stop};

const LISTS: [&str; 3] = ["resourceSpans", "resource_spans", "batches"];
/// A collector may write these to the same file.
const OTHER_SIGNALS: [&str; 3] = ["resourceMetrics", "resourceLogs", "resourceProfiles"];
/// What OpenTelemetry itself calls a service that has no name.
const UNNAMED: &str = "unknown_service";

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct ResourceSpans<'a> {
    #[serde(borrow)]
    resource: Option<Resource<'a>>,
    #[serde(borrow, alias = "scopeSpans", alias = "instrumentationLibrarySpans")]
    scope_spans: Option<Vec<ScopeSpans<'a>>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Resource<'a> {
    #[serde(borrow)]
    attributes: Option<Vec<Attribute<'a>>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct ScopeSpans<'a> {
    #[serde(borrow)]
    spans: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct WrittenSpan<'a> {
    #[serde(borrow, alias = "traceId")]
    trace_id: Option<Text<'a>>,
    #[serde(borrow, alias = "spanId")]
    span_id: Option<Text<'a>>,
    #[serde(borrow, alias = "parentSpanId")]
    parent_span_id: Option<Text<'a>>,
    #[serde(borrow)]
    kind: Option<&'a RawValue>,
    #[serde(borrow)]
    status: Option<Status<'a>>,
    #[serde(borrow)]
    attributes: Option<Vec<Attribute<'a>>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Status<'a> {
    #[serde(borrow)]
    code: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Attribute<'a> {
    #[serde(borrow)]
    key: Text<'a>,
    #[serde(borrow)]
    value: Option<AnyValue<'a>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct AnyValue<'a> {
    #[serde(borrow, alias = "stringValue")]
    string_value: Option<&'a RawValue>,
}

pub(super) fn recognises(object: &Object) -> bool {
    // `batches` could be a field of any record.
    let has_spans = |list: &RawValue| list.get().contains("\"spans\"");
    let mut keys = LISTS[..2].iter().chain(&OTHER_SIGNALS);
    keys.any(|key| object.has(key)) || object.get(LISTS[2]).is_some_and(has_spans)
}

#[derive(Default)]
pub(super) struct Otlp<'a> {
    ids: Ids<'a>,
    spans: Spans,
}

impl<'a> Reader<'a> for Otlp<'a> {
    fn add(&mut self, json: Json<'a>, object: &Object<'a>) -> Result<(), Stop> {
        let mut known = LISTS.iter().chain(&OTHER_SIGNALS);
        if !object.entries.is_empty() && !known.any(|key| object.has(key)) {
            let cause = "expected `resourceSpans` in this object, as in those before it";
            return Err(json.error(object.whole, cause));
        }
        let mut lists = LISTS.iter().filter_map(|key| object.get(key));
        lists.try_for_each(|list| json.for_each(list, |resource| self.resource(json, resource)))
    }

    fn finish(self: Box<Self>) -> Result<Records, Stop> {
        self.spans.into_records(DataFormat::Otlp)
    }
}

impl<'a> Otlp<'a> {
    fn resource(&mut self, json: Json<'a>, source: &'a RawValue) -> Result<(), Stop> {
        let written: ResourceSpans = json.parse(source)?;
        let attributes = written.resource.and_then(|it| it.attributes);
        let name = strings(&attributes).find(|it| it.0 == "service.name");
        let name = name.and_then(|it| Text::of(it.1));
        let name = name.as_ref().map(|it| &*it.0).filter(|it| !it.is_empty());
        let service = self.spans.calls.service(name.unwrap_or(UNNAMED));
        let scopes = written.scope_spans.into_iter().flatten();
        (scopes.filter_map(|it| it.spans))
            .try_for_each(|spans| json.for_each(spans, |span| self.span(json, span, service)))
    }

    fn span(&mut self, json: Json<'a>, source: &'a RawValue, service: u32) -> Result<(), Stop> {
        let span: WrittenSpan = json.parse(source)?;
        let (trace, id) = (self.ids).required(json, source, [span.trace_id, span.span_id])?;
        let kind = match &*span.kind.and_then(Text::of).unwrap_or_default().0 {
            "2" => Some(Kind::Server),
            "3" => Some(Kind::Client),
            "4" => Some(Kind::Producer),
            "5" => Some(Kind::Consumer),
            name => Kind::named(name),
        };
        let code = span.status.and_then(|it| Text::of(it.code?));
        let is_error = |it: Text| it.0 == "2" || it.0.to_ascii_uppercase().ends_with("ERROR");
        let peer = self.spans.peer(kind, strings(&span.attributes));
        self.spans.all.push(Span {
            trace,
            id,
            parent: self.ids.span(span.parent_span_id),
            service,
            peer,
            kind,
            is_error: code.is_some_and(is_error),
            start: json.range(source).start as u32,
        });
        Ok(())
    }
}

fn strings<'a>(all: &'a Option<Vec<Attribute>>) -> impl Iterator<Item = (&'a str, &'a RawValue)> {
    let attributes = all.iter().flatten();
    attributes.filter_map(|it| Some((&*it.key.0, it.value.as_ref()?.string_value?)))
}
