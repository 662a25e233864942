//! The ends of calls, and the names that they get in the records.
//!
//! An end keeps the name that its span gives it, unless that would make two things one. Which names
//! collide is known only when all calls are found, so until then an end remembers what it is.

use std::net::IpAddr;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conventions::{Naming, Store};
use super::names::{Name, Names};
use super::spans::Span;

/// A caller or a callee.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct End {
    pub(super) name: Name,
    /// `None` for a service, and for the peer of a plain request.
    pub(super) store: Option<Store>,
    /// The name is that of a database or a destination, and not that of the server which holds it.
    pub(super) is_own_name: bool,
    system: Option<Name>,
    /// The host, if the name does not tell it.
    server: Option<Name>,
    port: u16,
}

impl End {
    pub(super) fn service(name: Name) -> Self {
        Self {
            name,
            store: None,
            is_own_name: false,
            system: None,
            server: None,
            port: 0,
        }
    }

    pub(super) fn peer_of(span: &Span) -> Option<Self> {
        span.peer.map(|(name, naming)| Self::of(span, name, naming))
    }

    pub(super) fn destination_of(span: &Span) -> Option<Self> {
        (span.destination).map(|name| Self::of(span, name, Naming::Destination))
    }

    fn of(span: &Span, name: Name, naming: Naming) -> Self {
        let named = match naming {
            Naming::Database => Some(Store::Database),
            Naming::Destination => Some(Store::Queue),
            _ => None,
        };
        Self {
            name,
            store: named.or(span.store),
            is_own_name: named.is_some(),
            // A peer that a user has named is taken for one thing.
            system: span.system.filter(|_| naming != Naming::Service),
            server: span.server.filter(|_| naming.is_without_address()),
            port: span.port,
        }
    }

    /// A host may be the service of its name, but a database or a destination never is.
    pub(super) fn may_be(self, service: Name) -> bool {
        self.name == service && !self.is_own_name
    }
}

/// What an end is called in the records.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) name: Name,
    /// The name may stand for several things, and the traces do not say whether it does.
    pub(super) is_shared: bool,
    /// The end is at a loopback address, which leads each caller to its own machine.
    pub(super) is_loopback: bool,
}

/// Labels each end. One that must be told from another of its name gets a word after it, as in
/// `orders (database)` or `localhost (redis)`.
pub(super) fn labels(
    ends: impl Iterator<Item = End>,
    services: &FxHashSet<Name>,
    names: &mut Names,
) -> FxHashMap<End, Label> {
    let mut labels = FxHashMap::default();
    for (name, ends) in ends.unique().into_group_map_by(|it| it.name) {
        let is_traced = services.contains(&name);
        let has_kinds = is_traced || !ends.iter().map(|it| it.store).all_equal();
        let has_database = ends.iter().any(|it| it.store == Some(Store::Database));
        // Producers and consumers may spell one broker's system in two ways, and a queue that was split
        // would lose its paths. So systems split a name only if a database is among them.
        let is_split = has_database && has_several_systems(&ends);
        let text = names.text(name).to_owned();
        let qualified = |end: &End| {
            let word = match end.store? {
                _ if !(is_split || has_kinds && end.is_own_name) => return None,
                Store::Queue => "queue",
                Store::Database => {
                    let system = end.system.filter(|_| is_split);
                    system.map_or("database", |it| names.text(it))
                }
            };
            Some(format!("{text} ({word})"))
        };
        for (qualified, ends) in ends.into_iter().into_group_map_by(qualified) {
            let is_at_address = ends.iter().any(|it| it.server.is_some());
            let is_shared = has_several_systems(&ends)
                || !ends.iter().filter_map(|it| it.server).all_equal()
                || (is_at_address || !is_traced && is_bare_address(&text))
                    && has_several_ports(&ends)
                || !is_traced && has_several_databases(&ends);
            let name = qualified.map_or(name, |it| names.of(&it));
            for end in ends {
                let host = end.server.or((!is_traced).then_some(end.name));
                let is_loopback = host.is_some_and(|it| is_loopback(names.text(it)));
                labels.insert(
                    end,
                    Label {
                        name,
                        is_shared,
                        is_loopback,
                    },
                );
            }
        }
    }
    labels
}

/// One port has one server, whatever its clients call the system.
fn has_several_systems(ends: &[End]) -> bool {
    let known = || ends.iter().filter(|it| it.system.is_some());
    let has_one_port = known().all(|it| it.port != 0) && known().map(|it| it.port).all_equal();
    !known().map(|it| it.system).all_equal() && !has_one_port
}

/// A query that leaves out its port may go to any, but a request without one goes to that of HTTP.
fn has_several_ports(ends: &[End]) -> bool {
    let known = ends.iter().filter(|it| it.port != 0 || it.store.is_none());
    !known.map(|it| it.port).all_equal()
}

/// A program may answer requests at several ports of its host, but each port for queries is a database server.
/// An end that a user has named has no system, and stays one thing.
fn has_several_databases(ends: &[End]) -> bool {
    let is_known =
        |it: &&End| it.store == Some(Store::Database) && it.system.is_some() && it.port != 0;
    !ends.iter().filter(is_known).map(|it| it.port).all_equal()
}

/// Such an address stands for a machine, on which each port may be another program.
fn is_bare_address(host: &str) -> bool {
    host == "localhost" || host.parse::<IpAddr>().is_ok()
}

pub(super) fn is_loopback(host: &str) -> bool {
    host == "localhost" || host.parse().is_ok_and(|it: IpAddr| it.is_loopback())
}
