//! Traces as Jaeger's query service and its user interface give them.

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::conventions::{Attributes, tells_of_a_cut};
use super::spans::{Key, Origin, Spans};
use crate::flaw::Stop;
use crate::slices::{Json, Object, Text};

#[derive(Deserialize)]
#[serde(expecting = "an object", rename_all = "camelCase")]
struct Process<'a> {
    #[serde(borrow)]
    service_name: Text<'a>,
    tags: Option<Vec<Tag<'a>>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct WrittenSpan<'a> {
    #[serde(borrow, rename = "traceID")]
    trace: Option<Text<'a>>,
    #[serde(rename = "spanID")]
    id: Option<Text<'a>>,
    #[serde(rename = "operationName")]
    name: Option<&'a RawValue>,
    /// Old versions have this in the place of a reference.
    #[serde(rename = "parentSpanID")]
    parent: Option<Text<'a>>,
    references: Option<Vec<Reference<'a>>>,
    #[serde(rename = "processID")]
    process_id: Option<Text<'a>>,
    process: Option<Process<'a>>,
    warnings: Option<&'a RawValue>,
    tags: Option<Vec<Tag<'a>>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Reference<'a> {
    #[serde(borrow, rename = "refType")]
    kind: Option<&'a RawValue>,
    #[serde(rename = "traceID")]
    trace: Option<Text<'a>>,
    #[serde(rename = "spanID")]
    id: Option<Text<'a>>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Tag<'a> {
    #[serde(borrow)]
    key: Text<'a>,
    value: Option<&'a RawValue>,
}

pub(super) fn recognises(object: &Object) -> bool {
    let is_list = |it: &RawValue| it.get().starts_with('[');
    object.get("spans").is_some_and(is_list) && (object.has("processes") || object.has("traceID"))
}

pub(super) fn read<'a>(json: Json<'a>, trace: &Object<'a>, spans: &mut Spans) -> Result<(), Stop> {
    let Some(list) = trace.get("spans") else {
        let cause = "expected `spans` in this object, as in those before it";
        return Err(json.error(trace.whole, cause));
    };
    let processes = trace.get("processes").map(|it| json.parse(it));
    let processes: FxHashMap<Text, Process> = processes.transpose()?.unwrap_or_default();
    let origins = processes.iter().map(|(id, it)| (id, origin(it, spans)));
    let origins: FxHashMap<&Text, Origin> = origins.collect();
    let trace_id = trace.get("traceID").and_then(Text::of);
    let mut cut = first_cut(trace.get("warnings"));
    json.for_each(list, |source| {
        let span: WrittenSpan = json.parse(source)?;
        let trace_id = span.trace.as_ref().or(trace_id.as_ref());
        let key = Key::required(json, source, trace_id, span.id.as_ref())?;
        let process = span.process_id.as_ref();
        let listed = process.and_then(|id| origins.get(id).copied());
        let Some(origin) = listed.or_else(|| Some(origin(span.process.as_ref()?, spans))) else {
            let cause = "this span names no process of its trace, so its service is unknown";
            return Err(json.error(source, cause));
        };
        let mut attributes = Attributes::default();
        attributes.add_name(span.name);
        for (name, value) in values(&span.tags) {
            attributes.add(name, value);
        }
        cut = cut.or(first_cut(span.warnings));
        let parent = parent(&span, key, spans);
        spans.add(key, parent, origin, &attributes, json.range(source).start);
        Ok(())
    })?;
    if let Some(warning) = cut {
        spans.note_cut(json.range(warning).start);
    }
    Ok(())
}

fn origin(process: &Process, spans: &mut Spans) -> Origin {
    let attribute = |key: &str| Text::of(values(&process.tags).find(|it| it.0 == key)?.1);
    spans.origin(Some(&process.service_name), attribute)
}

/// The parent is the first `CHILD_OF` in the span's own trace, or else the first `FOLLOWS_FROM` there.
/// Every other reference is added as a link.
fn parent<'a, 'b>(span: &'b WrittenSpan<'a>, key: Key, spans: &mut Spans) -> Option<&'b Text<'a>> {
    let references = span.references.iter().flatten().filter_map(|it| {
        let id = it.id.as_ref()?;
        let target = match &it.trace {
            Some(trace) => Key::new(&trace.0, &id.0),
            None => key.sibling(&id.0),
        };
        let follows = matches!(it.kind.map(RawValue::get), Some("\"FOLLOWS_FROM\"" | "1"));
        Some((follows, target, id))
    });
    let own = references
        .clone()
        .filter(|(_, target, _)| target.may_share_trace(key));
    let parent = own.min_by_key(|&(follows, ..)| follows);
    let targets = references.map(|(_, target, _)| target);
    let others = targets.filter(|&it| parent.is_none_or(|(_, parent, _)| parent != it));
    spans.links.extend(others.map(|it| [key, it]));
    parent.map(|(.., id)| id).or(span.parent.as_ref())
}

fn first_cut(warnings: Option<&RawValue>) -> Option<&RawValue> {
    let warnings: Vec<&RawValue> = serde_json::from_str(warnings?.get()).ok()?;
    warnings.into_iter().find(|it| tells_of_a_cut(it.get()))
}

fn values<'a, 'b>(tags: &'b Option<Vec<Tag<'a>>>) -> impl Iterator<Item = (&'b str, &'a RawValue)> {
    (tags.iter().flatten()).filter_map(|it| Some((&*it.key.0, it.value?)))
}
