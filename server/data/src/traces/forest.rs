//! Puts the spans of all files together: each span once, under the full name of its service, and with
//! its parent found.

use fpcl_core::Cancel;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conventions::{Naming, Role};
use super::gaps;
use super::names::{Name, Names};
use super::spans::{Key, Span, Spans, UNNAMED};
use crate::flaw::{GapKind, Gaps, Stop};

/// A search among the spans of one id looks at no more than this many, so that it stays quick in any file.
const MOST_SHARING: usize = 64;

#[derive(Default)]
pub(super) struct Forest {
    /// The spans are sorted by their keys, and a client comes before a server with the same key.
    pub(super) spans: Vec<Span>,
    pub(super) parents: Vec<Option<u32>>,
    /// Every span is here once, after its parent.
    pub(super) order: Vec<u32>,
    pub(super) services: Vec<Name>,
    /// A span, and the one that it links to if that is there.
    pub(super) links: Vec<(usize, Option<usize>)>,
    /// The names that services in several namespaces have.
    pub(super) split_names: FxHashSet<Name>,
    pub(super) names: Names,
    pub(super) gaps: Gaps,
}

impl Forest {
    pub(super) fn new(files: &[&Spans], cancel: &Cancel) -> Result<Self, Stop> {
        let mut forest = Self {
            spans: Vec::with_capacity(files.iter().map(|it| it.all.len()).sum()),
            ..Self::default()
        };
        for (number, file) in files.iter().enumerate() {
            Stop::on(cancel)?;
            forest.add(file, number);
        }
        let mut links = Vec::from_iter(files.iter().flat_map(|it| &it.links).copied());
        forest.complete_trace_ids(&mut links);
        forest.merge_parts();
        Stop::on(cancel)?;
        forest.qualify_services();
        forest.find_parents();
        forest.find_order();
        forest.find_services();
        forest.note_merged_services();
        links.sort_unstable();
        links.dedup();
        let place = |key| forest.having(key).next();
        let links = links.iter().filter(|it| it[1].id != 0);
        let links = links.filter_map(|&[from, to]| Some((forest.having(from).last()?, place(to))));
        forest.links = links.collect();
        Ok(forest)
    }

    pub(super) fn parent(&self, place: usize) -> Option<usize> {
        self.parents[place].map(|it| it as usize)
    }

    pub(super) fn note(&mut self, kind: GapKind, place: usize) {
        let span = &self.spans[place];
        (self.gaps).note(kind, span.file as usize, span.start as usize);
    }

    fn add(&mut self, file: &Spans, number: usize) {
        let names = self.names.adopt(&file.names);
        self.gaps.add_files(&file.gaps, &[number]);
        self.spans.extend(file.all.iter().map(|&(mut span)| {
            span.file = number as u32;
            span.names_mut().for_each(|it| *it = names[it.index()]);
            span
        }));
    }

    /// An id of 64 bits belongs to the trace of 128 bits that ends in it, if there is just one.
    fn complete_trace_ids(&mut self, links: &mut [[Key; 2]]) {
        let mut highs = FxHashMap::default();
        let own = self.spans.iter_mut().map(|it| &mut it.key);
        let keys = own.chain(links.iter_mut().flatten());
        for key in keys.filter(|it| it.trace_high != 0) {
            let high = highs.entry(key.trace).or_insert(key.trace_high);
            *high = if *high == key.trace_high { *high } else { 0 };
        }
        let own = self.spans.iter_mut().map(|it| &mut it.key);
        let keys = own.chain(links.iter_mut().flatten());
        for key in keys.filter(|it| it.trace_high == 0) {
            key.trace_high = highs.get(&key.trace).copied().unwrap_or(0);
        }
    }

    /// Merges the spans that are one, since queries that overlap export a span twice, and a tracer
    /// may send one in parts.
    fn merge_parts(&mut self) {
        let spans = &mut self.spans;
        // A part without a kind comes last, so that it finds the half to which it belongs.
        spans.sort_unstable_by_key(|it| (it.key, !it.has_kind, it.role, it.file, it.start));
        let mut kept = 0;
        for place in 0..spans.len() {
            let part = spans[place];
            let earlier = spans[..kept].iter().rev().take(MOST_SHARING);
            let sharing = earlier.take_while(|it| it.key == part.key).count();
            let wholes = spans[kept - sharing..kept].iter_mut();
            let wholes = wholes.filter(|it| belongs_to(&part, it));
            match wholes.min_by_key(|it| it.is_shared != part.is_shared) {
                Some(whole) => absorb(whole, &part),
                None => {
                    spans[kept] = part;
                    kept += 1;
                }
            }
        }
        spans.truncate(kept);
    }

    /// A name that is in several namespaces becomes `namespace/name`. No namespace counts as one more.
    fn qualify_services(&mut self) {
        let mut namespaces = FxHashMap::default();
        for origin in self.spans.iter().map(|it| it.origin) {
            if let Some(service) = origin.service
                && *namespaces.entry(service).or_insert(origin.namespace) != origin.namespace
            {
                self.split_names.insert(service);
            }
        }
        for origin in self.spans.iter_mut().map(|it| &mut it.origin) {
            if let (Some(service), Some(namespace)) = (origin.service, origin.namespace)
                && self.split_names.contains(&service)
            {
                origin.service = Some(self.names.qualified(namespace, service));
            }
        }
        self.qualify_peers(&namespaces);
    }

    /// A peer gets its namespace before its name if a service or a peer of that name is in another. A
    /// service that has spans is not renamed for the sake of a peer. `own` has their namespaces.
    fn qualify_peers(&mut self, own: &FxHashMap<Name, Option<Name>>) {
        let stated = |span: &Span| {
            let (name, naming) = span.peer?;
            Some((
                name,
                span.peer_namespace.filter(|_| naming == Naming::Service)?,
            ))
        };
        let peers = self
            .spans
            .iter()
            .filter_map(stated)
            .unique()
            .into_group_map();
        for span in &mut self.spans {
            let Some((name, namespace)) = stated(span) else {
                continue;
            };
            let is_apart = match own.get(&name) {
                _ if self.split_names.contains(&name) => true,
                Some(Some(other)) => *other != namespace,
                Some(None) | None => peers[&name].len() > 1,
            };
            if is_apart {
                span.peer = Some((self.names.qualified(namespace, name), Naming::Service));
            }
        }
    }

    fn having(&self, key: Key) -> impl Iterator<Item = usize> {
        let first = self.spans.partition_point(|it| it.key < key);
        let places = (first..self.spans.len()).take(MOST_SHARING);
        places.take_while(move |&it| self.spans[it].key == key)
    }

    /// A span whose parent is missing stays without one. Hanging it from the root of its trace, as
    /// Zipkin does, would invent a call.
    fn find_parents(&mut self) {
        let mut first = 0;
        for place in 0..self.spans.len() {
            let span = &self.spans[place];
            if self.spans[first].key != span.key {
                first = place;
            }
            let other_half = Some(first).filter(|&it| it != place && self.spans[it].is_outgoing());
            let other_half = other_half.filter(|_| !span.is_outgoing());
            let has_parent = other_half.is_some() || span.is_shared || span.parent != 0;
            let parent = match span.is_shared {
                true => other_half
                    .or_else(|| self.having(span.key).find(|&it| !self.spans[it].is_shared)),
                false => other_half.or_else(|| self.written_parent(span).filter(|_| has_parent)),
            };
            self.parents.push(parent.map(|it| it as u32));
            if has_parent && parent.is_none() {
                self.note(gaps::NO_PARENT, place);
            }
        }
    }

    /// Where a client and a server share the parent's id, a child is the server's, unless it has the
    /// service of the client.
    fn written_parent(&self, span: &Span) -> Option<usize> {
        let (id, own) = (span.parent, span.origin);
        self.having(Key { id, ..span.key }).min_by_key(|&it| {
            let half = &self.spans[it];
            let is_foreign = own.service != half.origin.service;
            (
                is_foreign,
                half.is_outgoing(),
                own.instance != half.origin.instance,
            )
        })
    }

    fn find_order(&mut self) {
        // This holds the span from which each one was first reached.
        let mut reached_from = vec![None; self.spans.len()];
        for place in 0..self.spans.len() {
            let (start, mut next) = (self.order.len(), Some(place));
            while let Some(span) = next.filter(|&it| reached_from[it].is_none()) {
                reached_from[span] = Some(place as u32);
                self.order.push(span as u32);
                next = self.parent(span);
            }
            if let Some(span) = next
                .filter(|&it| start < self.order.len() && reached_from[it] == Some(place as u32))
            {
                self.note(gaps::CIRCLE, span);
            }
            self.order[start..].reverse();
        }
    }

    /// Zipkin lets a span leave out its service, which is then its parent's unless it is the far end of a call.
    fn find_services(&mut self) {
        let unnamed = self.names.of(UNNAMED);
        let service = |span: &Span| span.origin.service.unwrap_or(unnamed);
        self.services = self.spans.iter().map(service).collect();
        for turn in 0..self.order.len() {
            let place = self.order[turn] as usize;
            let span = &self.spans[place];
            let stays = span.origin.service.is_none() && !span.is_shared && !span.is_incoming();
            if let Some(parent) = self.parent(place).filter(|_| stays) {
                self.services[place] = self.services[parent];
            }
            let name = self.names.text(self.services[place]);
            let rest = name.rsplit_once(UNNAMED);
            let rest = rest.filter(|it| it.0.is_empty() || it.0.ends_with('/'));
            if rest.is_some_and(|it| it.1.is_empty() || it.1.starts_with(':')) {
                self.note(gaps::UNNAMED, place);
            }
        }
    }

    /// Kubernetes lets unrelated services have one name in two namespaces. A name in two environments is
    /// usually one service, so that counts only where it hides a call between them.
    fn note_merged_services(&mut self) {
        let (mut namespaces, mut merged) = (FxHashMap::default(), FxHashSet::default());
        for place in 0..self.spans.len() {
            let (service, origin) = (self.services[place], self.spans[place].origin);
            let has_namesake = (origin.kubernetes_namespace)
                .is_some_and(|it| *namespaces.entry(service).or_insert(it) != it);
            let parent = self
                .parent(place)
                .filter(|&it| self.services[it] == service);
            let above = parent.and_then(|it| self.spans[it].origin.environment);
            let hides_call = above.zip(origin.environment).is_some_and(|(a, b)| a != b);
            if (has_namesake || hides_call) && merged.insert(service) {
                self.note(gaps::MERGED_SERVICES, place);
            }
        }
    }
}

fn belongs_to(part: &Span, whole: &Span) -> bool {
    fn agree<T: PartialEq + Copy>(a: Option<T>, b: Option<T>) -> bool {
        a.or(b) == b.or(a)
    }
    let (a, b) = (part.origin, whole.origin);
    let is_other_half = part.is_shared && whole.role == Some(Role::Client);
    agree(a.service, b.service)
        && agree(a.namespace, b.namespace)
        && agree(a.instance, b.instance)
        && (!part.has_kind || part.role == whole.role)
        && !is_other_half
}

fn absorb(whole: &mut Span, part: &Span) {
    let origin = &mut whole.origin;
    origin.service = origin.service.or(part.origin.service);
    origin.namespace = origin.namespace.or(part.origin.namespace);
    origin.instance = origin.instance.or(part.origin.instance);
    if whole.parent == 0 {
        whole.parent = part.parent;
    }
    if whole.peer.is_none() {
        (whole.peer, whole.port, whole.has_broker) = (part.peer, part.port, part.has_broker);
        whole.peer_namespace = part.peer_namespace;
    }
    whole.role = whole.role.or(part.role);
    whole.store = whole.store.or(part.store);
    whole.server = whole.server.or(part.server);
    whole.system = whole.system.or(part.system);
    whole.destination = whole.destination.or(part.destination);
    whole.is_request |= part.is_request;
    whole.is_error |= part.is_error;
    whole.is_shared |= part.is_shared;
}
