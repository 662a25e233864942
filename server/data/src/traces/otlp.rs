//! OpenTelemetry's protocol in JSON, as a collector or Tempo writes it.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::conventions::{Attributes, Role, is_error_status, tells_of_a_cut};
use super::gaps;
use super::spans::{Key, Origin, Spans};
use crate::flaw::Stop;
use crate::slices::{Json, Object, Text};

const LISTS: [&str; 3] = ["resourceSpans", "resource_spans", "batches"];
/// A collector may write these to the same file.
const OTHER_SIGNALS: [&str; 6] = [
    "resourceMetrics",
    "resourceLogs",
    "resourceProfiles",
    "resource_metrics",
    "resource_logs",
    "resource_profiles",
];

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct ResourceSpans<'a> {
    #[serde(borrow)]
    resource: Option<Resource<'a>>,
    #[serde(alias = "scopeSpans", alias = "instrumentationLibrarySpans")]
    #[serde(alias = "instrumentation_library_spans")]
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
    #[serde(alias = "spanId")]
    span_id: Option<Text<'a>>,
    #[serde(alias = "parentSpanId")]
    parent_span_id: Option<Text<'a>>,
    name: Option<&'a RawValue>,
    kind: Option<&'a RawValue>,
    status: Option<Status<'a>>,
    links: Option<Vec<Link<'a>>>,
    #[serde(alias = "droppedLinksCount")]
    dropped_links_count: Option<&'a RawValue>,
    attributes: Option<Vec<Attribute<'a>>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Link<'a> {
    #[serde(borrow, alias = "traceId")]
    trace_id: Option<Text<'a>>,
    #[serde(alias = "spanId")]
    span_id: Option<Text<'a>>,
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
    value: Option<AnyValue<'a>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct AnyValue<'a> {
    #[serde(borrow, alias = "stringValue")]
    string_value: Option<&'a RawValue>,
    #[serde(alias = "intValue")]
    int_value: Option<&'a RawValue>,
    #[serde(alias = "boolValue")]
    bool_value: Option<&'a RawValue>,
    #[serde(alias = "arrayValue")]
    array_value: Option<&'a RawValue>,
}

pub(super) fn recognises(object: &Object) -> bool {
    // `batches` could be a field of any record.
    let has_spans = |list: &RawValue| list.get().contains("\"spans\"");
    let mut keys = LISTS[..2].iter().chain(&OTHER_SIGNALS);
    keys.any(|key| object.has(key)) || object.get(LISTS[2]).is_some_and(has_spans)
}

pub(super) fn read<'a>(json: Json<'a>, object: &Object<'a>, spans: &mut Spans) -> Result<(), Stop> {
    let mut known = LISTS.iter().chain(&OTHER_SIGNALS);
    if !object.entries.is_empty() && !known.any(|key| object.has(key)) {
        let cause = "expected `resourceSpans` in this object, as in those before it";
        return Err(json.error(object.whole, cause));
    }
    let mut lists = LISTS.iter().filter_map(|key| object.get(key));
    lists.try_for_each(|list| json.for_each(list, |it| read_resource(json, it, spans)))
}

fn read_resource<'a>(json: Json<'a>, source: &'a RawValue, spans: &mut Spans) -> Result<(), Stop> {
    let written: ResourceSpans = json.parse(source)?;
    let attributes = written.resource.and_then(|it| it.attributes);
    let attribute = |key: &str| Text::of(values(&attributes).find(|it| it.0 == key)?.1);
    let origin = spans.origin(attribute("service.name").as_ref(), attribute);
    let scopes = written.scope_spans.into_iter().flatten();
    (scopes.filter_map(|it| it.spans))
        .try_for_each(|list| json.for_each(list, |it| read_span(json, it, origin, spans)))
}

fn read_span<'a>(
    json: Json<'a>,
    source: &'a RawValue,
    origin: Origin,
    spans: &mut Spans,
) -> Result<(), Stop> {
    let span: WrittenSpan = json.parse(source)?;
    let key = Key::required(json, source, span.trace_id.as_ref(), span.span_id.as_ref())?;
    let start = json.range(source).start;
    let text = |value: Option<&'a RawValue>| value.and_then(Text::of).unwrap_or_default().0;
    let mut attributes = Attributes::default();
    attributes.add_name(span.name);
    attributes.kind = match &*text(span.kind) {
        "2" => Some(Role::Server),
        "3" => Some(Role::Client),
        "4" => Some(Role::Producer),
        "5" => Some(Role::Consumer),
        name => Role::named(name),
    };
    attributes.is_error = is_error_status(&text(span.status.and_then(|it| it.code)));
    for (name, value) in values(&span.attributes) {
        match name {
            "@jaeger@warnings" if has_cut(json, value)? => spans.note_cut(start),
            _ => attributes.add(name, value),
        }
    }
    for link in span.links.iter().flatten() {
        if let (Some(trace), Some(id)) = (&link.trace_id, &link.span_id) {
            spans.links.push([key, Key::new(&trace.0, &id.0)]);
        }
    }
    if !matches!(&*text(span.dropped_links_count), "" | "0") {
        spans.gaps.note(gaps::DROPPED_LINKS, 0, start);
    }
    let parent = span.parent_span_id.as_ref();
    spans.add(key, parent, origin, &attributes, start);
    Ok(())
}

/// Jaeger lists its warnings in an attribute when it answers in this format.
fn has_cut<'a>(json: Json<'a>, warnings: &'a RawValue) -> Result<bool, Stop> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object")]
    struct List<'a> {
        #[serde(borrow)]
        values: Option<Vec<AnyValue<'a>>>,
    }
    let texts = match warnings.get().starts_with('{') {
        true => {
            let values = json.parse::<List>(warnings)?.values.into_iter().flatten();
            values.filter_map(|it| it.string_value).collect()
        }
        false => vec![warnings],
    };
    Ok(texts.iter().any(|it| tells_of_a_cut(it.get())))
}

fn values<'a, 'b>(
    all: &'b Option<Vec<Attribute<'a>>>,
) -> impl Iterator<Item = (&'b str, &'a RawValue)> {
    all.iter().flatten().filter_map(|it| {
        let value = it.value.as_ref()?;
        let plain = value.string_value.or(value.int_value).or(value.bool_value);
        Some((&*it.key.0, plain.or(value.array_value)?))
    })
}
