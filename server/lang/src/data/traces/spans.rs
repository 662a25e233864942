//! Finds the calls among spans as OpenTelemetry means them. OTLP and Jaeger share this.

use std::net::IpAddr;

use serde_json::value::RawValue;

use super::{Calls, Kind};
use crate::data::json::Text;
use crate::data::{DataFormat, Records, Stop};

/// The attributes that name a span's peer, the most telling first. Old conventions follow the new.
const PEER_KEYS: [&str; 13] = [
    "service.peer.name",
    "peer.service",
    "server.address",
    "net.peer.name",
    "peer.hostname",
    "db.namespace",
    "db.name",
    "db.system.name",
    "db.system",
    "db.type",
    "messaging.destination.name",
    "messaging.destination",
    "messaging.system",
];

pub(super) struct Span {
    pub(super) trace: u32,
    pub(super) id: u64,
    pub(super) parent: Option<u64>,
    pub(super) service: u32,
    pub(super) peer: Option<u32>,
    pub(super) kind: Option<Kind>,
    pub(super) is_error: bool,
    pub(super) start: u32,
}

#[derive(Default)]
pub(super) struct Spans {
    pub(super) all: Vec<Span>,
    pub(super) calls: Calls,
}

impl Spans {
    /// The peer that a client or a producer names. An IP address counts only where nothing else does.
    pub(super) fn peer<'a>(
        &mut self,
        kind: Option<Kind>,
        attributes: impl Iterator<Item = (&'a str, &'a RawValue)>,
    ) -> Option<u32> {
        kind.filter(|it| matches!(it, Kind::Client | Kind::Producer))?;
        let names = attributes.filter_map(|(key, value)| {
            let rank = PEER_KEYS.iter().position(|it| *it == key)?;
            let Text(name) = Text::of(value).filter(|it| !it.0.is_empty())?;
            // Redis numbers its databases.
            let is_number = name.parse::<u64>().is_ok() || name.parse::<IpAddr>().is_ok();
            Some((is_number && rank > 1, rank, name))
        });
        Some(self.calls.service(&names.min()?.2))
    }

    pub(super) fn into_records(self, format: DataFormat) -> Result<Records, Stop> {
        let Self { mut all, mut calls } = self;
        // Queries that overlap export a span twice.
        all.sort_unstable_by_key(|it| (it.trace, it.id, it.service, !it.is_error, it.start));
        all.dedup_by_key(|it| (it.trace, it.id, it.service));
        let mut has_child = vec![false; all.len()];
        for span in &all {
            match parent(&all, span) {
                Some(place) => {
                    let parent = &all[place];
                    has_child[place] = true;
                    // A client may give up on a call that the server goes on to finish.
                    let gave_up = parent.is_error && parent.kind == Some(Kind::Client);
                    let pair = [parent.service, span.service];
                    calls.add(pair, span.is_error || gave_up, span.start);
                }
                None => calls.orphans += usize::from(span.parent.is_some()),
            }
        }
        for (span, has_child) in all.iter().zip(has_child) {
            if let Some(peer) = span.peer.filter(|_| !has_child) {
                calls.add([span.service, peer], span.is_error, span.start);
            }
        }
        calls.spans = all.len();
        calls.into_records(format)
    }
}

/// Where a tracer for Zipkin has made the spans, a server shares its id with its client, which then is
/// its parent, and the children of that id are the server's.
fn parent(sorted: &[Span], span: &Span) -> Option<usize> {
    const MOST_SHARING: usize = 64;
    let having = |id| {
        let first = sorted.partition_point(|it| (it.trace, it.id) < (span.trace, id));
        let same = move |&it: &usize| (sorted[it].trace, sorted[it].id) == (span.trace, id);
        (first..sorted.len()).take(MOST_SHARING).take_while(same)
    };
    let is_client = |&it: &usize| sorted[it].kind == Some(Kind::Client);
    if span.kind == Some(Kind::Server)
        && let Some(client) = having(span.id).find(is_client)
    {
        return Some(client);
    }
    let id = span.parent.filter(|&it| it != span.id)?;
    having(id).min_by_key(|it| (sorted[*it].service != span.service, is_client(it)))
}
