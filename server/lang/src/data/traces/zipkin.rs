//! Spans in Zipkin's second format, linked by the rules of Zipkin's own dependency linker.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::{Calls, Ids, Kind, Numbers};
use crate::data::json::{Json, Object, Reader, Text};
use crate::data::{DataFormat, Records, Stop};

#[derive(Deserialize)]
#[serde(expecting = "an object", rename_all = "camelCase")]
struct WrittenEndpoint<'a> {
    #[serde(borrow)]
    service_name: Option<Text<'a>>,
    #[serde(borrow)]
    ipv4: Option<&'a RawValue>,
    #[serde(borrow)]
    ipv6: Option<&'a RawValue>,
    #[serde(borrow)]
    port: Option<&'a RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "an object")]
struct Tags<'a> {
    /// Its value does not matter.
    #[serde(borrow)]
    error: Option<&'a RawValue>,
}

/// The service, the two addresses and the port, as far as they are known.
type Endpoint = [Option<u32>; 4];

#[derive(Clone, Copy)]
struct Span {
    trace: u32,
    id: u64,
    parent: Option<u64>,
    /// The server's half of a span that a client began under the same id.
    is_shared: bool,
    kind: Option<Kind>,
    /// A place in `Zipkin::endpoints`.
    local: u32,
    remote: Option<u32>,
    is_error: bool,
    start: u32,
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

#[derive(Default)]
pub(super) struct Zipkin<'a> {
    ids: Ids<'a>,
    addresses: Numbers<Cow<'a, str>>,
    endpoints: Vec<Endpoint>,
    places: Numbers<Endpoint>,
    spans: Vec<Span>,
    calls: Calls,
}

impl<'a> Reader<'a> for Zipkin<'a> {
    fn add(&mut self, json: Json<'a>, span: &Object<'a>) -> Result<(), Stop> {
        let has_endpoints = |it: &RawValue| it.get().contains("\"endpoint\"");
        if span.has("binaryAnnotations") || span.get("annotations").is_some_and(has_endpoints) {
            let cause = "this span is in Zipkin's first format; export it from `/api/v2`";
            return Err(json.error(span.whole, cause));
        }
        let text = |key| span.get(key).and_then(Text::of);
        let (trace, id) = (self.ids).required(json, span.whole, [text("traceId"), text("id")])?;
        let kind = text("kind").and_then(|it| Kind::named(&it.0));
        let local = self.endpoint(json, span.get("localEndpoint"))?;
        let [remote, ..] = self.endpoint(json, span.get("remoteEndpoint"))?;
        let tags: Option<Tags> = span.get("tags").map(|it| json.parse(it)).transpose()?;
        let span = Span {
            trace,
            id,
            parent: self.ids.span(text("parentId")).filter(|&it| it != id),
            is_shared: text("shared").is_some_and(|it| it.0 == "true")
                && kind != Some(Kind::Client),
            kind,
            local: self.place(local),
            remote,
            is_error: tags.is_some_and(|it| it.error.is_some()),
            start: json.range(span.whole).start as u32,
        };
        self.spans.push(span);
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<Records, Stop> {
        let mut spans = std::mem::take(&mut self.spans);
        let order = |it: &Span| (it.is_shared, it.kind != Some(Kind::Client));
        spans.sort_unstable_by_key(|it| {
            let local = self.endpoints[it.local as usize];
            (it.trace, it.id, order(it), local, it.start)
        });
        for trace in spans.chunk_by(|a, b| a.trace == b.trace) {
            let trace = self.merged(trace);
            self.calls.spans += trace.len();
            self.link(&trace)?;
        }
        self.calls.into_records(DataFormat::Zipkin)
    }
}

impl<'a> Zipkin<'a> {
    /// Zipkin puts the names of services in lower case.
    fn endpoint(&mut self, json: Json<'a>, source: Option<&'a RawValue>) -> Result<Endpoint, Stop> {
        let Some(source) = source else {
            return Ok(Endpoint::default());
        };
        let written: WrittenEndpoint = json.parse(source)?;
        let name = written.service_name.filter(|it| !it.0.is_empty());
        let [ipv4, ipv6, port] = [written.ipv4, written.ipv6, written.port].map(|part| {
            let Text(part) = Text::of(part?).filter(|it| !matches!(&*it.0, "" | "0"))?;
            Some(self.addresses.of(part))
        });
        let service = name.map(|it| self.calls.service(&it.0.to_lowercase()));
        Ok([service, ipv4, ipv6, port])
    }

    fn place(&mut self, endpoint: Endpoint) -> u32 {
        let place = self.places.of(endpoint);
        if place as usize == self.endpoints.len() {
            self.endpoints.push(endpoint);
        }
        place
    }

    fn service(&self, span: &Span) -> Option<u32> {
        self.endpoints[span.local as usize][0]
    }

    /// A tracer may send a span in parts, and may not say that a server's half is shared.
    fn merged(&mut self, parts: &[Span]) -> Vec<Span> {
        let mut spans: Vec<Span> = Vec::new();
        for &(mut part) in parts {
            if let Some(last) = spans.last_mut().filter(|it| it.id == part.id) {
                let [old, new] = [last.local, part.local].map(|it| self.endpoints[it as usize]);
                let agree = (0..old.len()).all(|it| old[it].or(new[it]) == new[it].or(old[it]));
                if agree && last.is_shared == part.is_shared {
                    last.local = self.place(std::array::from_fn(|it| old[it].or(new[it])));
                    last.parent = last.parent.or(part.parent);
                    last.kind = last.kind.or(part.kind);
                    last.remote = last.remote.or(part.remote);
                    last.is_error |= part.is_error;
                    continue;
                }
                part.is_shared |=
                    (last.kind, part.kind) == (Some(Kind::Client), Some(Kind::Server));
                part.parent = part.parent.or(last.parent.filter(|_| part.is_shared));
            }
            spans.push(part);
        }
        spans
    }

    /// A span whose parent is missing hangs from the root.
    fn parents(&mut self, spans: &[Span]) -> Vec<Option<usize>> {
        let half = |span: &Span| (span.id, span.is_shared.then_some(span.local));
        let places: FxHashMap<_, _> = spans.iter().map(half).zip(0..).collect();
        let find = |id, server| places.get(&(id, server)).copied();
        let is_root = |it: &Span| it.parent.is_none() && !it.is_shared;
        let root = spans.iter().position(is_root);
        let parents = spans.iter().enumerate().map(|(place, span)| {
            let parent = match span.is_shared {
                true => find(span.id, None),
                false => (span.parent).and_then(|id| find(id, Some(span.local)).or(find(id, None))),
            };
            self.calls.orphans += usize::from(parent.is_none() && !is_root(span));
            parent.or(root).filter(|_| root != Some(place))
        });
        parents.collect()
    }

    fn link(&mut self, spans: &[Span]) -> Result<(), Stop> {
        let parents = self.parents(spans);
        let (mut children, mut pending) = (vec![Vec::new(); spans.len()], Vec::new());
        for (place, parent) in parents.into_iter().enumerate() {
            match parent {
                Some(parent) => children[parent].push(place),
                None => pending.push((place, None)),
            }
        }
        let mut is_reached = vec![false; spans.len()];
        while let Some((place, above)) = pending.pop() {
            let span = &spans[place];
            is_reached[place] = true;
            let nearest = span.kind.map(|_| span).or(above);
            pending.extend(children[place].iter().map(|&child| (child, nearest)));
            // A client's server tells of the call, if it is there.
            let is_answered = span.kind == Some(Kind::Client) && !children[place].is_empty();
            if !is_answered {
                self.add_calls(span, above);
            }
        }
        match is_reached.iter().position(|it| !it) {
            Some(place) => {
                let start = spans[place].start as usize;
                let cause = "the parents of this span lead in a circle";
                Err(Stop::at(start..start + 1, cause))
            }
            None => Ok(()),
        }
    }

    /// `above` is the nearest ancestor that has a kind.
    fn add_calls(&mut self, span: &Span, above: Option<&Span>) {
        let local = self.service(span);
        let has_both = local.is_some() && span.remote.is_some();
        let Some(kind) = span.kind.or(has_both.then_some(Kind::Client)) else {
            return;
        };
        let (mut caller, callee) = match kind {
            Kind::Server | Kind::Consumer => (span.remote, local),
            Kind::Client | Kind::Producer => (local, span.remote),
        };
        let mut is_error = span.is_error;
        if let Some(above) = above.filter(|_| matches!(kind, Kind::Client | Kind::Server))
            && let Some(service) = self.service(above)
        {
            // No server span tells how the trace came from that service to this one.
            if let Some(local) = local.filter(|_| kind == Kind::Client) {
                self.calls.add([service, local], false, span.start);
            }
            if kind == Kind::Server || caller.is_none() {
                caller = Some(service);
            }
            let is_its_client = above.kind == Some(Kind::Client) && span.parent == Some(above.id);
            is_error |= is_its_client && above.is_error;
        }
        if let Some((caller, callee)) = caller.zip(callee) {
            self.calls.add([caller, callee], is_error, span.start);
        }
    }
}
