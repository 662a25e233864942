//! Tells which service is behind the name that a client has for its peer, where other calls in the
//! traces show it.

use std::net::IpAddr;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conventions::{Naming, Role};
use super::forest::Forest;
use super::names::Name;

/// The caller, or `None` for any caller; the peer's name; and its port.
type Address = (Option<Name>, Name, u16);

pub(super) struct Peers {
    services: FxHashSet<Name>,
    /// The service that has answered at each address, or `None` where several have.
    answers: FxHashMap<Address, Option<Name>>,
}

impl Peers {
    pub(super) fn new(forest: &Forest) -> Self {
        Self {
            services: forest.services.iter().copied().collect(),
            answers: FxHashMap::default(),
        }
    }

    pub(super) fn service_count(&self) -> usize {
        self.services.len()
    }

    /// Records that `service` has answered the client span at `place`.
    pub(super) fn learn(&mut self, forest: &Forest, place: usize, service: Name) {
        for address in addresses(forest, place) {
            let answer = self.answers.entry(address).or_insert(Some(service));
            *answer = answer.filter(|&it| it == service);
        }
    }

    /// The callee of a span that names `peer` and has no answer. `None` if several services could be meant.
    pub(super) fn callee(&self, forest: &Forest, place: usize, peer: Name) -> Option<Name> {
        let is_split = forest.split_names.contains(&peer);
        if self.services.contains(&peer) && !is_split {
            return Some(peer);
        }
        let answer = addresses(forest, place).find_map(|it| self.answers.get(&it));
        answer.copied().unwrap_or((!is_split).then_some(peer))
    }
}

/// The addresses under which to look up a span's peer. What the same caller has seen counts first.
/// Each machine has its own loopback address, so there nothing else counts. The name of a database
/// or a queue is no address at all.
fn addresses(forest: &Forest, place: usize) -> impl Iterator<Item = Address> {
    let span = forest.spans[place];
    let is_address = |naming| {
        !matches!(
            naming,
            Naming::Database | Naming::Destination | Naming::Broker
        )
    };
    let peer = span
        .peer
        .filter(|it| span.role == Some(Role::Client) && is_address(it.1));
    peer.into_iter().flat_map(move |(name, _)| {
        let host = forest.names.text(name);
        let is_loopback =
            host == "localhost" || host.parse().is_ok_and(|it: IpAddr| it.is_loopback());
        let callers = [Some(forest.services[place]), None].into_iter();
        let callers = callers.take(if is_loopback { 1 } else { 2 });
        callers.map(move |caller| (caller, name, span.port))
    })
}
