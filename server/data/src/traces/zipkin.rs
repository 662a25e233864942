//! Spans in Zipkin's second format.

use serde::Deserialize;
use serde_json::value::RawValue;

use super::conventions::{Attributes, Role};
use super::spans::{Key, Origin, Spans};
use crate::flaw::Stop;
use crate::slices::{Json, Object, Text};

#[derive(Default, Deserialize)]
#[serde(expecting = "an object", rename_all = "camelCase")]
struct Endpoint<'a> {
    #[serde(borrow)]
    service_name: Option<Text<'a>>,
    ipv4: Option<&'a RawValue>,
    ipv6: Option<&'a RawValue>,
    port: Option<&'a RawValue>,
}

pub(super) fn recognises(object: &Object) -> bool {
    let telling = [
        "localEndpoint",
        "remoteEndpoint",
        "parentId",
        "annotations",
        "binaryAnnotations",
    ];
    let is_bare = || object.has("name") && object.has("timestamp") && object.entries.len() <= 6;
    object.has("traceId")
        && object.has("id")
        && (telling.iter().any(|it| object.has(it)) || is_bare())
}

pub(super) fn read<'a>(json: Json<'a>, span: &Object<'a>, spans: &mut Spans) -> Result<(), Stop> {
    let has_endpoints = |it: &RawValue| it.get().contains("\"endpoint\"");
    if span.has("binaryAnnotations") || span.get("annotations").is_some_and(has_endpoints) {
        let cause = "this span is in Zipkin's first format; export it from `/api/v2`";
        return Err(json.error(span.whole, cause));
    }
    let text = |key| span.get(key).and_then(Text::of);
    let (trace, id) = (text("traceId"), text("id"));
    let key = Key::required(json, span.whole, trace.as_ref(), id.as_ref())?;
    let endpoint = |key| span.get(key).map(|it| json.parse(it)).transpose();
    let local: Endpoint = endpoint("localEndpoint")?.unwrap_or_default();
    let remote: Endpoint = endpoint("remoteEndpoint")?.unwrap_or_default();
    let tags = span.get("tags").map(|it| json.object(it)).transpose()?;
    let mut attributes = Attributes::default();
    attributes.add_name(span.get("name"));
    attributes.kind = text("kind").and_then(|it| Role::named(&it.0));
    for (name, value) in tags.iter().flat_map(|it| &it.entries) {
        attributes.add(&name.0, value);
    }
    let address = [
        ("peer.ipv4", remote.ipv4),
        ("peer.ipv6", remote.ipv6),
        ("network.peer.port", remote.port),
    ];
    for (name, value) in address {
        value.into_iter().for_each(|it| attributes.add(name, it));
    }
    let is_shared =
        text("shared").is_some_and(|it| it.0 == "true") && attributes.kind != Some(Role::Client);
    let remote_service = remote.service_name.filter(|it| !it.0.is_empty());
    let has_broker = remote_service.is_some()
        && matches!(attributes.kind, Some(Role::Producer | Role::Consumer));
    if let Some(Text(name)) = remote_service {
        attributes.add_remote_service(name);
        // Zipkin takes a span that knows both ends for a client's, unless it says otherwise.
        attributes.kind = attributes.kind.or((!is_shared).then_some(Role::Client));
    }
    let instance = local.ipv4.or(local.ipv6).and_then(Text::of);
    let [service, instance] =
        [local.service_name, instance].map(|it| spans.name(it.as_ref().map(|it| &*it.0)));
    let origin = Origin {
        service,
        instance,
        ..spans.unnamed_origin(|key| Text::of(tags.as_ref()?.get(key)?))
    };
    let start = json.range(span.whole).start;
    let added = spans.add(key, text("parentId").as_ref(), origin, &attributes, start);
    (added.is_shared, added.has_broker) = (is_shared, has_broker);
    Ok(())
}
