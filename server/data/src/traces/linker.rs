//! Finds the calls among spans. Every span that shows a call either gives one here or is counted as a gap.

use fpcl_base::diagnostic::counted;
use fpcl_core::Cancel;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Calls;
use super::conventions::{Naming, Role};
use super::forest::Forest;
use super::gaps;
use super::names::Name;
use super::peers::Peers;
use super::spans::{Span, Spans};
use crate::flaw::Stop;
use crate::records::{DataFormat, Records};

/// A search for a span around another one passes no more than this many, so that it stays quick in any file.
const MOST_LAYERS: usize = 64;
/// A destination is known under no more than this many names, for the same reason.
const MOST_BROKERS: usize = 64;

/// Links the spans of all files together. In the records and their gaps, a file is its place in `files`.
pub(crate) fn link(files: &[&Spans], cancel: &Cancel) -> Result<Records, Stop> {
    let forest = Forest::new(files, cancel)?;
    let mut linker = Linker {
        peers: Peers::new(&forest),
        notes: vec![Notes::default(); forest.spans.len()],
        forest,
        calls: Calls::default(),
        queues: FxHashMap::default(),
    };
    let messages = linker.follow_requests();
    Stop::on(cancel)?;
    linker.follow_peers();
    linker.follow_messages(messages);
    linker.into_records(files.first().map_or(DataFormat::Otlp, |it| it.format))
}

/// What has been found out about a span.
#[derive(Clone, Copy, Default)]
struct Notes {
    /// The other end of a call has a span below this one.
    is_answered: bool,
    /// A span below it in its service has the kind of a client or producer, and names a peer.
    wraps_a_peer: bool,
    /// A client or producer span below it in its service is the one to give a call or a gap.
    wraps_a_call: bool,
    /// The span, this one or one around it, that stands for the call of which this one is a part.
    call: Option<u32>,
    /// The callee of that call.
    callee: Option<Name>,
    /// The span is a client's or a producer's, and has given no call.
    lacks_peer: bool,
    /// It is known where the request or the message came from.
    has_source: bool,
}

/// A producer's span and a consumer's.
type Message = [usize; 2];

struct Linker {
    forest: Forest,
    peers: Peers,
    notes: Vec<Notes>,
    calls: Calls,
    /// The names under which producers have called each destination, which may be those of its brokers.
    queues: FxHashMap<Name, Vec<Name>>,
}

impl Linker {
    /// Adds the calls that have a span at each end, and lists those that are messages.
    fn follow_requests(&mut self) -> Vec<Message> {
        let mut messages = Vec::new();
        for place in 0..self.forest.spans.len() {
            let Some(parent) = self.forest.parent(place) else {
                continue;
            };
            let [above, span] = [parent, place].map(|it| self.forest.spans[it]);
            let crosses = self.forest.services[parent] != self.forest.services[place];
            let is_message = span.role == Some(Role::Consumer) || above.has_broker;
            if is_message && (crosses || span.is_incoming() && above.role == Some(Role::Producer)) {
                self.notes[parent].is_answered |= crosses;
                messages.push([parent, place]);
            } else if crosses || span.role == Some(Role::Server) {
                self.add_request(parent, place);
            }
        }
        for (place, target) in std::mem::take(&mut self.forest.links) {
            let role = self.forest.spans[place].role;
            let Some(target) = target else {
                if role == Some(Role::Consumer) {
                    self.forest.note(gaps::NO_PRODUCER, place);
                }
                continue;
            };
            let crosses = self.forest.services[target] != self.forest.services[place];
            match (self.forest.spans[target].role, role) {
                // A batch links to the spans that made its messages.
                (_, Some(Role::Client | Role::Producer)) if !crosses => {}
                (Some(Role::Producer), _) => messages.push([target, place]),
                // The link is to the context in which the consumer ran, which may be another's request.
                _ if !crosses || self.forest.parent(place) == Some(target) => {}
                (_, Some(Role::Consumer)) => messages.push([target, place]),
                // A public endpoint starts a new trace, and links to its caller.
                (Some(Role::Client), Some(Role::Server)) => self.add_request(target, place),
                _ => self.forest.note(gaps::UNCLEAR_LINK, place),
            }
        }
        messages
    }

    fn add_request(&mut self, caller: usize, callee: usize) {
        let [client, server] = [caller, callee].map(|it| &self.forest.spans[it]);
        let pair = [caller, callee].map(|it| self.forest.services[it]);
        // A client may give up on a call that the server goes on to finish.
        let gave_up = client.is_error && client.role == Some(Role::Client);
        self.calls.add(pair, server.is_error || gave_up, server);
        self.notes[caller].is_answered = true;
        self.notes[callee].has_source = true;
        // The nearest client span has the address at which the callee was reached.
        let around = std::iter::successors(Some(caller), |&it| self.enclosing(it));
        let mut around = around.take(MOST_LAYERS);
        if let Some(client) = around.find(|&it| self.forest.spans[it].is_outgoing()) {
            self.peers.learn(&self.forest, client, pair[1]);
        }
    }

    /// The parent of a span, if the span only continues its parent's work in the same service.
    fn enclosing(&self, place: usize) -> Option<usize> {
        let parent = self.forest.parent(place)?;
        let stays = self.forest.services[parent] == self.forest.services[place];
        (stays && !self.forest.spans[place].is_incoming()).then_some(parent)
    }

    /// Adds the calls that only the caller has a span for.
    fn follow_peers(&mut self) {
        let order = std::mem::take(&mut self.forest.order);
        for place in order.iter().rev().map(|&it| it as usize) {
            let Some(parent) = self.enclosing(place) else {
                continue;
            };
            let (span, inner) = (&self.forest.spans[place], self.notes[place]);
            if !is_apart(span, &self.forest.spans[parent]) {
                let outer = &mut self.notes[parent];
                outer.is_answered |= inner.is_answered;
                outer.wraps_a_call |= inner.wraps_a_call || span.is_outgoing();
                outer.wraps_a_peer |= inner.wraps_a_peer
                    || span.is_outgoing() && span.has_kind && span.peer.is_some();
            }
        }
        let shared = self.forest.spans.iter().filter(|it| it.is_shared);
        let zipkin_traces = FxHashSet::from_iter(shared.map(|it| it.key.trace));
        for place in order.iter().map(|&it| it as usize) {
            let (span, notes) = (self.forest.spans[place], self.notes[place]);
            let outer = self.enclosing(place).map(|it| self.notes[it]);
            let is_part = |it: &Notes| {
                it.call
                    .is_some_and(|it| !is_apart(&span, &self.forest.spans[it as usize]))
            };
            if let Some(outer) = outer.filter(is_part) {
                (self.notes[place].call, self.notes[place].callee) = (outer.call, outer.callee);
                continue;
            }
            if span.role == Some(Role::Consumer) && span.url_host.is_some() {
                self.notes[place].call = Some(place as u32);
            }
            let is_replaced = notes.is_answered || !span.has_kind && notes.wraps_a_peer;
            if !span.is_outgoing() || is_replaced && !span.has_broker {
                continue;
            }
            match span.peer {
                // The links of Zipkin's own tracers stay those that Zipkin shows for them.
                Some((_, Naming::Url)) if zipkin_traces.contains(&span.key.trace) => {
                    self.forest.note(gaps::ONLY_URL, place)
                }
                Some((peer, _)) => self.add_call_to_peer(place, peer),
                None => self.notes[place].lacks_peer = !notes.wraps_a_call,
            }
        }
    }

    fn add_call_to_peer(&mut self, place: usize, peer: Name) {
        let callee = self.peers.callee(&self.forest, place, peer);
        if callee.is_none() {
            self.forest.note(gaps::UNCLEAR_PEER, place);
        }
        let callee = callee.unwrap_or(peer);
        let span = &self.forest.spans[place];
        (self.calls).add([self.forest.services[place], callee], span.is_error, span);
        (self.notes[place].call, self.notes[place].callee) = (Some(place as u32), Some(callee));
        if let Some(destination) = span.destination {
            let known = self.queues.entry(destination).or_default();
            if known.len() < MOST_BROKERS && !known.contains(&callee) {
                known.push(callee);
            }
        }
    }

    /// Adds the calls that bring a message, or a request whose client has no span, to a service.
    fn follow_messages(&mut self, messages: Vec<Message>) {
        // A consumer may have a span for receiving a message and one for processing it, and tie both.
        let mut deliveries: FxHashMap<(usize, Name), (usize, bool)> = FxHashMap::default();
        for [producer, consumer] in messages {
            let key = (producer, self.forest.services[consumer]);
            deliveries.entry(key).or_insert((consumer, false)).1 |=
                self.forest.spans[consumer].is_error;
            self.notes[producer].lacks_peer = false;
            self.notes[consumer].has_source = true;
            if let Some(outer) = self.outer_consumer(consumer) {
                self.notes[outer].has_source = true;
            }
        }
        for ((producer, service), (consumer, is_error)) in deliveries {
            let span = &self.forest.spans[consumer];
            let sent_to = self.notes[producer].callee;
            let broker = span.peer_name().filter(|_| span.has_broker);
            if let Some(broker) = broker.filter(|&it| Some(it) != sent_to) {
                self.calls.add([broker, service], is_error, span);
            }
            let source =
                sent_to.filter(|&it| it != service && broker.is_none_or(|broker| broker == it));
            if sent_to != Some(service) {
                let source = source.unwrap_or(self.forest.services[producer]);
                self.calls.add([source, service], is_error, span);
            }
        }
        let places = 0..self.forest.spans.len();
        for place in places.sorted_by_key(|&it| self.forest.spans[it].is_settling) {
            if self.notes[place].lacks_peer {
                self.forest.note(gaps::NO_PEER, place);
            }
            if !self.notes[place].has_source {
                self.add_call_from_peer(place);
            }
        }
    }

    /// The span that has received the message which the consumer span at `place` goes on with.
    fn outer_consumer(&self, place: usize) -> Option<usize> {
        let service = self.forest.services[place];
        let is_own = |&it: &usize| self.forest.services[it] == service;
        let parent = self.forest.parent(place).filter(is_own);
        let mut around = std::iter::successors(parent, |&it| self.enclosing(it)).take(MOST_LAYERS);
        let outer = around.find(|&it| self.forest.spans[it].role == Some(Role::Consumer))?;
        let [inner, other] = [place, outer].map(|it| self.forest.spans[it].destination);
        (inner.is_none() || inner == other).then_some(outer)
    }

    fn add_call_from_peer(&mut self, place: usize) {
        let span = self.forest.spans[place];
        let peer = span.peer_name();
        let sources = match span.role {
            Some(Role::Server) => {
                Vec::from_iter(peer.filter(|_| span.peer.is_some_and(|it| it.1 == Naming::Service)))
            }
            Some(Role::Consumer) if self.outer_consumer(place).is_none() => {
                // The path from the producers must not break where they call the queue by another name.
                let known = span.destination.and_then(|it| self.queues.get(&it));
                let sources = match (known, peer) {
                    (_, Some(broker)) if span.has_broker => vec![broker],
                    (Some(known), Some(peer)) if known.contains(&peer) => vec![peer],
                    (Some(known), _) => known.clone(),
                    (None, _) => Vec::from_iter(span.destination.or(peer)),
                };
                if sources.is_empty() {
                    self.forest.note(gaps::NO_SOURCE, place);
                }
                sources
            }
            _ => return,
        };
        for source in sources {
            let pair = [source, self.forest.services[place]];
            // An acknowledgement is no further message, but it may be all that shows one.
            if !(span.is_settling && self.calls.has(pair)) {
                self.calls.add(pair, span.is_error, &span);
            }
        }
    }

    fn into_records(self, format: DataFormat) -> Result<Records, Stop> {
        let mut records = self.calls.into_records(format, &self.forest.names)?;
        let spans = counted(self.forest.spans.len(), "span", "spans");
        if records.count() == 0 {
            let services = counted(self.peers.service_count(), "service", "services");
            let gaps = self.forest.gaps.iter();
            let gaps = String::from_iter(gaps.map(|it| format!("; {}", it.described())));
            let cause = format!(
                "there is no record: these {} have {spans} of {services}, and no call from one service to another{gaps}",
                format.described()
            );
            return Err(Stop::at(0..0, cause));
        }
        records.summary = Some(format!("made from {spans}"));
        records.gaps = self.forest.gaps;
        Ok(records)
    }
}

/// A span inside a client's span is usually a lower layer of the same call. But nothing below an HTTP
/// request is a request to another host, a query or a message, so these are calls of their own.
fn is_apart(inner: &Span, outer: &Span) -> bool {
    let is_request =
        outer.role == Some(Role::Client) && outer.url_host.is_some() && !outer.is_database;
    if outer.role == Some(Role::Consumer) && inner.is_outgoing() {
        // A consumer may fetch its message over HTTP, and then process it in the same span.
        return inner.url_host.is_none()
            || inner.url_host != outer.url_host
            || inner.role == Some(Role::Producer);
    }
    let goes_elsewhere = inner.url_host.is_some_and(|it| Some(it) != outer.url_host);
    let is_message = inner.role == Some(Role::Producer);
    inner.is_outgoing() && is_request && (goes_elsewhere || inner.is_database || is_message)
}
