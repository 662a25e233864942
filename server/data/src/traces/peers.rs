//! Tells which service is behind the name that a client has for its peer, where other calls in the
//! traces show it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conventions::{Naming, Role, Store};
use super::ends::{End, is_loopback};
use super::forest::Forest;
use super::names::Name;
use super::spans::Span;

#[derive(PartialEq, Eq, Hash)]
struct Address {
    /// `None` stands for any caller.
    caller: Option<Name>,
    host: Name,
    port: u16,
    /// Spans may leave out the port, so a service that answers requests at a host is not its database.
    is_query: bool,
}

pub(super) struct Peers {
    pub(super) services: FxHashSet<Name>,
    /// The service that has answered at each address, or `None` where several have.
    answers: FxHashMap<Address, Option<Name>>,
    /// The services that have answered a query or a message, and so are databases or brokers with spans.
    stores: FxHashSet<Name>,
}

impl Peers {
    pub(super) fn new(forest: &Forest) -> Self {
        Self {
            services: forest.services.iter().copied().collect(),
            answers: FxHashMap::default(),
            stores: FxHashSet::default(),
        }
    }

    /// Records that `service` has answered the client span at `place`.
    pub(super) fn learn(&mut self, forest: &Forest, place: usize, service: Name) {
        if forest.spans[place].store.is_some() {
            self.stores.insert(service);
        }
        for address in addresses(forest, place) {
            let answer = self.answers.entry(address).or_insert(Some(service));
            *answer = answer.filter(|&it| it == service);
        }
    }

    /// Whether the span's database or broker has the name of a service, and nothing shows that the two are one.
    pub(super) fn is_namesake(&self, span: &Span, peer: End) -> bool {
        let is_meant = match span.peer.map(|it| it.1) {
            // A producer may give the name of its consumer.
            Some(Naming::Service) if peer.store == Some(Store::Queue) => true,
            // A service that is called `redis` is that product.
            naming => naming == Some(Naming::System) || span.system == Some(peer.name),
        };
        let is_store = peer.store.is_some() && !peer.is_own_name;
        is_store
            && !is_meant
            && self.services.contains(&peer.name)
            && !self.stores.contains(&peer.name)
    }

    /// The callee of a span that names `peer` and has no answer. `None` if several services could be meant.
    pub(super) fn callee(&self, forest: &Forest, place: usize, peer: End) -> Option<End> {
        let is_split = !peer.is_own_name && forest.split_names.contains(&peer.name);
        if self.services.contains(&peer.name) && !is_split {
            return Some(peer);
        }
        match addresses(forest, place).find_map(|it| self.answers.get(&it)) {
            Some(answer) => answer.map(End::service),
            None => (!is_split).then_some(peer),
        }
    }
}

/// The addresses under which to look up a span's peer. What the same caller has seen counts first.
/// Each machine has its own loopback address, so there nothing else counts. The name of a database
/// or a queue is no address at all.
fn addresses(forest: &Forest, place: usize) -> impl Iterator<Item = Address> {
    let span = forest.spans[place];
    let peer = span
        .peer
        .filter(|it| span.role == Some(Role::Client) && !it.1.is_without_address());
    peer.into_iter().flat_map(move |(name, _)| {
        let is_loopback = is_loopback(forest.names.text(name));
        let callers = [Some(forest.services[place]), None].into_iter();
        let callers = callers.take(if is_loopback { 1 } else { 2 });
        callers.map(move |caller| Address {
            caller,
            host: name,
            port: span.port,
            is_query: span.is_query(),
        })
    })
}
