//! Finds the calls among spans. Every span that shows a call either gives one here or is counted as a gap.

use fpcl_base::diagnostic::counted;
use fpcl_core::Cancel;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::brokers::Brokers;
use super::calls::Calls;
use super::conventions::{Naming, Operation, Role};
use super::ends::End;
use super::forest::Forest;
use super::gaps;
use super::layers::{self, is_apart};
use super::names::Name;
use super::peers::Peers;
use super::servers::Likeness;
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
        callees: FxHashMap::default(),
        brokers: Brokers::default(),
    };
    let messages = linker.follow_requests();
    Stop::on(cancel)?;
    linker.follow_peers();
    linker.note_unclear_layers();
    linker.follow_messages(messages);
    linker.note_unclear_messages();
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
    /// The span sends messages that other spans have created, and those count as the calls.
    sends_batch: bool,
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
    /// The names under which producers have called each destination, which may be those of its brokers,
    /// each with a span that has done so.
    queues: FxHashMap<Name, Vec<(End, usize)>>,
    /// The callee of each span that stands for a call to a peer.
    callees: FxHashMap<usize, End>,
    brokers: Brokers,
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
            } else {
                self.join_batch([parent, place]);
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
                (_, Some(Role::Client | Role::Producer)) if !crosses => {
                    self.join_batch([target, place])
                }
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

    /// If one of two related spans creates a message and the other sends it, they are one call, which
    /// has failed if the sending has.
    fn join_batch(&mut self, pair: [usize; 2]) {
        for [message, batch] in [pair, [pair[1], pair[0]]] {
            let [created, sent] = [message, batch].map(|it| &self.forest.spans[it]);
            let creates = |span: &Span| span.operation == Some(Operation::Create);
            if creates(created) && !creates(sent) && sent.role == Some(Role::Producer) {
                self.notes[batch].sends_batch = true;
                self.forest.spans[message].is_error |= sent.is_error;
            }
        }
    }

    fn add_request(&mut self, caller: usize, callee: usize) {
        let [client, server] = [caller, callee].map(|it| &self.forest.spans[it]);
        let pair = [caller, callee].map(|it| self.forest.services[it]);
        // A client may give up on a call that the server goes on to finish.
        let gave_up = client.is_error && client.role == Some(Role::Client);
        self.calls
            .add(pair.map(End::service), server.is_error || gave_up, server);
        self.notes[caller].is_answered = true;
        self.notes[callee].has_source = true;
        // The nearest client span has the address at which the callee was reached.
        if let Some(client) = self.nearest_outgoing(caller) {
            self.peers.learn(&self.forest, client, pair[1]);
        }
    }

    /// The span at `place` or the nearest around it that is a client's or a producer's.
    fn nearest_outgoing(&self, place: usize) -> Option<usize> {
        let around = std::iter::successors(Some(place), |&it| self.enclosing(it));
        (around.take(MOST_LAYERS)).find(|&it| self.forest.spans[it].is_outgoing())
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
            if !is_apart(span, &self.forest.spans[parent], &self.forest.names) {
                let outer = &mut self.notes[parent];
                outer.is_answered |= inner.is_answered;
                outer.wraps_a_call |= inner.wraps_a_call || span.is_outgoing();
                outer.wraps_a_peer |= inner.wraps_a_peer
                    || span.is_outgoing() && span.has_kind && span.peer.is_some();
            }
        }
        let shared = self.forest.spans.iter().filter(|it| it.is_shared);
        let zipkin_traces = FxHashSet::from_iter(shared.map(|it| it.key.trace));
        let mut unanswered = Vec::new();
        for place in order.iter().map(|&it| it as usize) {
            let (span, notes) = (self.forest.spans[place], self.notes[place]);
            let outer = self.enclosing(place).map(|it| self.notes[it]);
            let is_part =
                |&it: &u32| !is_apart(&span, &self.forest.spans[it as usize], &self.forest.names);
            if let Some(call) = outer.and_then(|it| it.call).filter(is_part) {
                self.notes[place].call = Some(call);
                continue;
            }
            if layers::talks_to_broker(&span) {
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
                Some(_) => {
                    self.notes[place].call = Some(place as u32);
                    unanswered.push(place);
                }
                None => self.notes[place].lacks_peer = !notes.wraps_a_call,
            }
        }
        unanswered.sort_by_key(|&it| self.notes[it].sends_batch);
        for place in unanswered {
            self.add_call_to_peer(place);
        }
    }

    /// Counts the nested spans that have given one call, but may be two.
    fn note_unclear_layers(&mut self) {
        for place in 0..self.forest.spans.len() {
            let Forest { spans, names, .. } = &self.forest;
            let (inner, notes) = (&spans[place], self.notes[place]);
            let is_unclear = match notes.call {
                Some(call) => layers::may_be_apart(inner, &spans[call as usize], names),
                // An answer stands for the spans around it too, which loses a query or a message to another host.
                None if notes.is_answered && inner.is_outgoing() => {
                    let outer = self
                        .enclosing(place)
                        .and_then(|it| self.nearest_outgoing(it));
                    let outer = outer.filter(|&it| self.notes[it].call.is_none());
                    outer.map(|it| &spans[it]).is_some_and(|outer| {
                        outer.store.is_some()
                            && Likeness::of(inner, outer, names).same_host == Some(false)
                    })
                }
                None => false,
            };
            if is_unclear {
                self.forest.note(gaps::UNCLEAR_LAYER, place);
            }
        }
    }

    fn add_call_to_peer(&mut self, place: usize) {
        let (span, caller) = (self.forest.spans[place], self.forest.services[place]);
        let Some(peer) = End::peer_of(&span) else {
            return;
        };
        // Some tracers give a query a service of its own, and the span's parent has then made the call.
        // But a service that is named like its database may also be a real one without a server span.
        if peer.name == caller && self.notes[place].has_source {
            if peer.is_own_name {
                self.forest.note(gaps::OWN_NAME, place);
            }
            return;
        }
        let callee = self.peers.callee(&self.forest, place, peer);
        let has_namespace = span.origin.namespace.is_none() && span.peer_namespace.is_some();
        if callee.is_none() {
            self.forest.note(gaps::UNCLEAR_PEER, place);
        } else if peer.may_be(caller) && (peer.store.is_some() || has_namespace) {
            self.forest.note(gaps::OWN_NAME, place);
        } else if self.peers.is_namesake(&span, peer) {
            self.forest.note(gaps::NAMESAKE, place);
        }
        let callee = callee.unwrap_or(peer);
        let pair = [End::service(caller), callee];
        if !(self.notes[place].sends_batch && self.calls.has(pair)) {
            self.calls.add(pair, span.is_error, &span);
        }
        self.callees.insert(place, callee);
        if let Some(destination) = span.destination {
            self.brokers.send(callee.name, caller, destination);
            let known = self.queues.entry(destination).or_default();
            if known.len() < MOST_BROKERS && known.iter().all(|it| it.0.name != callee.name) {
                known.push((callee, place));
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
            let span = self.forest.spans[consumer];
            let call = self.notes[producer].call;
            let sent_to = call.and_then(|it| self.callees.get(&(it as usize)).copied());
            let destination = self.forest.spans[producer].destination.or(span.destination);
            let broker = End::peer_of(&span).filter(|_| span.has_broker);
            let other_broker = broker.filter(|it| Some(it.name) != sent_to.map(|it| it.name));
            if let Some(broker) = other_broker {
                self.add_call_from(broker, consumer, destination, is_error);
            }
            match sent_to {
                // The producer has named the consumer as its peer, so the call is counted already.
                Some(peer) if peer.may_be(service) => {}
                Some(peer) if other_broker.is_none() => {
                    self.add_call_from(peer, consumer, destination, is_error)
                }
                _ => {
                    let sender = End::service(self.forest.services[producer]);
                    self.add_call_from(sender, consumer, None, is_error);
                }
            }
        }
        let places = 0..self.forest.spans.len();
        for place in places.sorted_by_key(|&it| self.forest.spans[it].is_settling()) {
            if self.notes[place].lacks_peer {
                self.forest.note(gaps::NO_PEER, place);
            }
            if !self.notes[place].has_source {
                self.add_call_from_peer(place);
            }
        }
    }

    /// Adds a call to the service of the span at `place`, which a broker makes if there is a `destination`.
    fn add_call_from(
        &mut self,
        source: End,
        place: usize,
        destination: Option<Name>,
        is_error: bool,
    ) {
        let service = self.forest.services[place];
        self.calls.add(
            [source, End::service(service)],
            is_error,
            &self.forest.spans[place],
        );
        if let Some(destination) = destination {
            self.brokers
                .deliver(source.name, service, destination, place);
        }
    }

    fn note_unclear_messages(&mut self) {
        let is_tied = |place: usize| self.notes[place].has_source;
        for place in self.brokers.unclear_deliveries(&self.forest.names, is_tied) {
            self.forest.note(gaps::SHARED_BROKER, place);
        }
        // An unknown operation hides no call where the service is seen to use that destination anyway.
        let Forest {
            spans, services, ..
        } = &self.forest;
        let usage = |place: usize| (services[place], spans[place].destination);
        let messaging = (0..spans.len())
            .filter(|&it| spans[it].operation.is_some() || spans[it].destination.is_some());
        let (known, mut unknown): (Vec<_>, Vec<_>) =
            messaging.partition(|&it| spans[it].role.is_some());
        let used = FxHashSet::from_iter(known.into_iter().map(usage));
        unknown.retain(|&place| {
            let span = &spans[place];
            span.operation == Some(Operation::Other)
                && (span.has_kind || span.destination.is_some())
                && !used.contains(&usage(place))
        });
        for place in unknown {
            self.forest.note(gaps::UNKNOWN_OPERATION, place);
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
        let peer = End::peer_of(&span);
        let sources = match span.role {
            Some(Role::Server) => {
                Vec::from_iter(peer.filter(|_| span.peer.is_some_and(|it| it.1 == Naming::Service)))
            }
            Some(Role::Consumer) if self.outer_consumer(place).is_none() => {
                let sources = self.sources_of_message(place);
                if sources.is_empty() {
                    self.forest.note(gaps::NO_SOURCE, place);
                }
                sources
            }
            _ => return,
        };
        for source in sources {
            let pair = [source, End::service(self.forest.services[place])];
            // An acknowledgement is no further message, but it may be all that shows one.
            if !(span.is_settling() && self.calls.has(pair)) {
                self.add_call_from(source, place, span.destination, span.is_error);
            }
        }
    }

    /// The path from the producers must not break where they call the queue by another name. So a consumer
    /// that is tied to none takes their names for its destination, unless it is clearly at another broker.
    fn sources_of_message(&mut self, place: usize) -> Vec<End> {
        let span = self.forest.spans[place];
        let peer = End::peer_of(&span);
        let known = span.destination.and_then(|it| self.queues.get(&it));
        let known = known.into_iter().flatten();
        let is_known = |peer: &End| known.clone().any(|it| it.0.name == peer.name);
        if let Some(peer) = peer.filter(|it| span.has_broker || is_known(it)) {
            return vec![peer];
        }
        let (mut sources, mut is_unclear) = (Vec::new(), false);
        for &(source, producer) in known {
            let likeness = Likeness::of(&span, &self.forest.spans[producer], &self.forest.names);
            if !likeness.are_two() {
                sources.push(source);
                is_unclear |= likeness.may_be_two();
            }
        }
        if is_unclear {
            self.forest.note(gaps::OTHER_BROKER, place);
        }
        if sources.is_empty() {
            sources.extend(End::destination_of(&span).or(peer));
        }
        sources
    }

    fn into_records(self, format: DataFormat) -> Result<Records, Stop> {
        let (forest, services) = (self.forest, self.peers.services);
        let mut records = self
            .calls
            .into_records(format, &services, forest.names, forest.gaps)?;
        let spans = counted(forest.spans.len(), "span", "spans");
        if records.count() == 0 {
            let services = counted(services.len(), "service", "services");
            let gaps = records.gaps.iter();
            let gaps = String::from_iter(gaps.map(|it| format!("; {}", it.described())));
            let cause = format!(
                "there is no record: these {} have {spans} of {services}, and no call from one service to another{gaps}",
                format.described()
            );
            return Err(Stop::at(0..0, cause));
        }
        records.summary = Some(format!("made from {spans}"));
        Ok(records)
    }
}
