//! What the attributes of a span say, by OpenTelemetry's semantic conventions in their old and new
//! names, and by those of OpenTracing. The manual's table of calls is written from this file.

use std::borrow::Cow;
use std::net::{IpAddr, Ipv4Addr};

use serde_json::value::RawValue;

use crate::slices::Text;

/// What a span does for a call. A span without a role stays inside its service.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Client,
    Producer,
    Server,
    Consumer,
}

impl Role {
    pub(super) fn named(kind: &str) -> Option<Self> {
        let kind = kind.strip_prefix("SPAN_KIND_").unwrap_or(kind);
        let roles = [
            ("client", Self::Client),
            ("server", Self::Server),
            ("producer", Self::Producer),
            ("consumer", Self::Consumer),
        ];
        let mut roles = roles.into_iter();
        Some(roles.find(|it| it.0.eq_ignore_ascii_case(kind))?.1)
    }

    pub(super) fn is_outgoing(self) -> bool {
        matches!(self, Self::Client | Self::Producer)
    }
}

/// The kind of thing that the name of a peer stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Service,
    Host,
    /// The host is taken from a URL.
    Url,
    /// The host is taken from an address, which may have a port.
    Address,
    Database,
    Destination,
    /// The product that a database or a broker is, such as `redis` or `kafka`.
    System,
}

impl Naming {
    fn is_of_host(self) -> bool {
        matches!(self, Self::Host | Self::Url | Self::Address)
    }

    /// Whether the name is that of something which a server holds or runs, and so tells nothing of where it is.
    pub(super) fn is_without_address(self) -> bool {
        matches!(self, Self::Database | Self::Destination | Self::System)
    }
}

/// What a span uses, if it is a query or has to do with a message.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Store {
    Database,
    Queue,
}

/// What a span does with a message. If its attributes name several of these, the last one counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Operation {
    /// The operation is none that is known to move a message, such as one that extends a deadline.
    Other,
    Send,
    /// The span makes a message, which another span may send in a batch.
    Create,
    Process,
    Receive,
    /// The span tells the broker that the service is done with a message.
    Settle,
}

impl Operation {
    fn named(name: &str) -> Self {
        // AMQP puts a class before the name, as in `basic.publish`.
        let name = name.rsplit('.').next().unwrap_or(name);
        let is_among = |all: &[&str]| all.iter().any(|it| it.eq_ignore_ascii_case(name));
        let start = |verb: &&str| {
            name.get(..verb.len())
                .is_some_and(|it| it.eq_ignore_ascii_case(verb))
        };
        match () {
            () if is_among(&SETTLING) => Self::Settle,
            () if is_among(&RECEIVING) => Self::Receive,
            () if is_among(&["process"]) => Self::Process,
            () if is_among(&["create"]) => Self::Create,
            () if SENDING.iter().any(start) => Self::Send,
            () => Self::Other,
        }
    }
}

/// The attributes that name a peer, the most telling first.
const PEER_KEYS: [(&str, Naming); 26] = [
    ("service.peer.name", Naming::Service),
    ("peer.service", Naming::Service),
    ("server.address", Naming::Host),
    ("net.peer.name", Naming::Host),
    ("peer.hostname", Naming::Host),
    ("db.namespace", Naming::Database),
    ("db.name", Naming::Database),
    ("db.system.name", Naming::System),
    ("db.system", Naming::System),
    ("db.type", Naming::System),
    ("messaging.destination.name", Naming::Destination),
    ("messaging.destination", Naming::Destination),
    ("messaging.system", Naming::System),
    ("messaging.source.name", Naming::Destination),
    ("message_bus.destination", Naming::Destination),
    ("db.instance", Naming::Database),
    ("url.full", Naming::Url),
    ("http.url", Naming::Url),
    ("http.host", Naming::Address),
    ("net.sock.peer.name", Naming::Address),
    ("peer.address", Naming::Address),
    ("network.peer.address", Naming::Address),
    ("net.sock.peer.addr", Naming::Address),
    ("net.peer.ip", Naming::Address),
    ("peer.ipv4", Naming::Address),
    ("peer.ipv6", Naming::Address),
];
/// The keys from this place on count only where none before it does, even if that gives a mere
/// number. Users' allow-lists hold the names that the earlier keys give.
const FIRST_FALLBACK: usize = 13;
/// The verbs with which the name of an operation starts if it sends, as `SendMessageBatch` does.
const SENDING: [&str; 5] = ["send", "publish", "produce", "enqueue", "put"];
/// The operations of a messaging client that take a message in.
const RECEIVING: [&str; 5] = ["receive", "deliver", "poll", "consume", "ReceiveMessage"];
/// The operations with which it tells the broker that it is done with a message.
const SETTLING: [&str; 6] = [
    "settle",
    "ack",
    "nack",
    "commit",
    "DeleteMessage",
    "DeleteMessageBatch",
];

/// What tracers write in the place of a destination for any queue without a lasting name, and for any
/// queue behind RabbitMQ's default exchange.
pub(super) const PLACEHOLDERS: [&str; 4] =
    ["(temporary)", "(anonymous)", "<default>", "amq.default"];

pub(super) struct Peer<'a> {
    rank: (bool, bool, usize),
    pub(super) name: Cow<'a, str>,
    pub(super) naming: Naming,
}

/// What is known of a span, gathered one attribute at a time.
#[derive(Default)]
pub(super) struct Attributes<'a> {
    pub(super) kind: Option<Role>,
    pub(super) is_error: bool,
    pub(super) peer: Option<Peer<'a>>,
    destination: Option<Cow<'a, str>>,
    topic: Option<Cow<'a, str>>,
    pub(super) url_host: Option<Cow<'a, str>>,
    pub(super) peer_namespace: Option<Cow<'a, str>>,
    /// The first of `PEER_KEYS` that gives a host, by its place there, and that host.
    server: Option<(usize, Cow<'a, str>)>,
    system: Option<Cow<'a, str>>,
    /// The span says that it is an HTTP request or a remote procedure call.
    pub(super) is_request: bool,
    is_database: bool,
    /// Zipkin's tracers mark a query only by its text, which makes no call of a span without a kind.
    has_query: bool,
    is_messaging: bool,
    operation: Option<Operation>,
    /// The method of a remote call, which is an operation only if the call goes to a broker.
    method: Option<Operation>,
    is_lookup: bool,
    port: Option<u16>,
    port_in_address: Option<u16>,
}

impl<'a> Attributes<'a> {
    pub(super) fn add(&mut self, key: &str, value: &'a RawValue) {
        let text = || Text::of(value).unwrap_or_default().0;
        match key {
            "span.kind" => self.kind = self.kind.or(Role::named(&text())),
            // The tag may hold a message, and in Zipkin even an empty one.
            "error" => {
                let is_denial = text().eq_ignore_ascii_case("false") || text() == "0";
                self.is_error |= !is_denial && value.get() != "null";
            }
            "otel.status_code" => self.is_error |= is_error_status(&text()),
            "server.port" | "net.peer.port" | "peer.port" => {
                self.port = text().parse().ok().or(self.port)
            }
            "network.peer.port" | "net.sock.peer.port" => {
                self.port_in_address = self.port_in_address.or(text().parse().ok())
            }
            "messaging.operation.type" | "messaging.operation.name" | "messaging.operation" => {
                self.is_messaging = true;
                self.operation = self.operation.max(Some(Operation::named(&text())));
            }
            "http.request.method" | "http.method" | "rpc.system" | "rpc.system.name" => {
                self.is_request = true
            }
            "rpc.method" => self.method = Some(Operation::named(&text())),
            // Zipkin's tracers name the broker as the remote endpoint, so these name no peer.
            "kafka.topic" | "rabbit.exchange" => self.topic = Some(text()),
            // This tells where a database is, but names no peer, and any attribute for a host says more.
            "db.connection_string" if self.server.is_none() && text().contains("://") => {
                self.set_server(PEER_KEYS.len(), text())
            }
            "sql.query" => self.has_query = true,
            "service.peer.namespace" => self.peer_namespace = Some(text()),
            _ => {
                if let Some(place) = PEER_KEYS.iter().position(|it| it.0 == key) {
                    self.add_peer(place, text());
                }
            }
        }
    }

    /// Node's SDK gives the look-up of a host's address the kind of a client, and names that host as
    /// its peer. Only the span's name tells it from a call.
    pub(super) fn add_name(&mut self, name: Option<&RawValue>) {
        self.is_lookup = name.is_some_and(|it| it.get().starts_with("\"dns.lookup"));
    }

    /// Sets the peer from Zipkin's remote endpoint, which ranks like the first of `PEER_KEYS`.
    pub(super) fn add_remote_service(&mut self, name: Cow<'a, str>) {
        self.peer = None;
        self.add_peer(0, name);
    }

    fn add_peer(&mut self, place: usize, text: Cow<'a, str>) {
        let (key, naming) = PEER_KEYS[place];
        self.is_database |= key.starts_with("db.");
        self.is_messaging |= key.starts_with("messag");
        // OpenTracing's `db.type` may be as vague as `sql`, so it tells no two systems apart.
        if naming == Naming::System && key != "db.type" {
            self.system = Some(text.clone());
        }
        let name = match naming {
            Naming::Url if !text.contains("//") => return,
            Naming::Url | Naming::Address => {
                let (host, port) = host_and_port(&text);
                self.port_in_address = port.or(self.port_in_address);
                Cow::Owned(host)
            }
            _ => text,
        };
        match naming {
            _ if name.is_empty() => return,
            Naming::Url => self.url_host = Some(name.clone()),
            Naming::Destination => _ = self.destination.get_or_insert_with(|| name.clone()),
            _ => {}
        }
        if naming.is_of_host() && self.server.as_ref().is_none_or(|it| place < it.0) {
            self.set_server(place, name.clone());
        }
        // Redis numbers its databases, and a name says more than an IP address.
        let is_number = name.parse::<u64>().is_ok() || name.parse::<IpAddr>().is_ok();
        let is_vague = is_number && naming != Naming::Service;
        let rank = (place >= FIRST_FALLBACK, is_vague, place);
        if self.peer.as_ref().is_none_or(|it| rank < it.rank) {
            self.peer = Some(Peer { rank, name, naming });
        }
    }

    /// Some libraries write a port or a whole URL in the place of a host, which must not look like another host.
    fn set_server(&mut self, place: usize, mut host: Cow<'a, str>) {
        if host.contains(|c: char| c == ':' || c.is_ascii_uppercase()) {
            let (bare, port) = host_and_port(&host);
            self.port_in_address = self.port_in_address.or(port);
            host = bare.into();
        }
        self.server = Some((place, host));
    }

    /// A messaging span may have the kind of a client in either direction, and some libraries give a
    /// query or a message no kind at all.
    pub(super) fn role(&self) -> Option<Role> {
        let messaging = match self.operation() {
            None | Some(Operation::Send | Operation::Create) => Some(Role::Producer),
            Some(Operation::Process | Operation::Receive | Operation::Settle) => {
                Some(Role::Consumer)
            }
            Some(Operation::Other) => None,
        };
        match self.kind {
            _ if self.is_lookup => None,
            Some(Role::Client) if self.is_messaging => messaging,
            None if self.operation.is_some() && self.destination.is_some() => messaging,
            None if self.is_database && self.peer.is_some() => Some(Role::Client),
            kind => kind,
        }
    }

    pub(super) fn operation(&self) -> Option<Operation> {
        let is_to_broker = self.is_messaging || self.kind == Some(Role::Consumer);
        self.operation.max(self.method.filter(|_| is_to_broker))
    }

    pub(super) fn destination(&self) -> Option<&str> {
        self.destination.as_deref().or(self.topic.as_deref())
    }

    pub(super) fn store(&self) -> Option<Store> {
        let database = (self.is_database || self.has_query).then_some(Store::Database);
        database.or(self.is_messaging.then_some(Store::Queue))
    }

    /// The host that the span has reached. A client of a broker connects to every node of its cluster, so
    /// there the address of a socket does not count.
    pub(super) fn server(&self) -> Option<&str> {
        let (place, host) = self.server.as_ref()?;
        let is_named = PEER_KEYS.get(*place).is_some_and(|it| it.1 == Naming::Host);
        (!self.is_messaging || is_named).then_some(host)
    }

    /// The system in one spelling for the old and the new conventions, which put a vendor before it.
    pub(super) fn system(&self) -> Option<&str> {
        match self.system.as_deref()?.rsplit('.').next()? {
            "other_sql" => None,
            "mssql" => Some("sql_server"),
            "postgres" => Some("postgresql"),
            system => Some(system),
        }
    }

    /// The usual ports of HTTP count as none, since one span writes them and another does not.
    pub(super) fn port(&self) -> u16 {
        let port = self.port.or(self.port_in_address);
        port.filter(|it| !matches!(it, 80 | 443)).unwrap_or(0)
    }
}

pub(super) fn is_error_status(code: &str) -> bool {
    code == "2" || code.to_ascii_uppercase().ends_with("ERROR")
}

/// Whether a warning of Jaeger means that spans are lost. It also warns of what it has mended,
/// which loses none.
pub(super) fn tells_of_a_cut(warning: &str) -> bool {
    let warning = warning.to_ascii_lowercase();
    let harmless = ["skew", "duplicate", "duration", "timestamp", "parent span"];
    !warning.is_empty() && !harmless.iter().any(|it| warning.contains(it))
}

/// Splits an address, which may be a URL of any scheme or a bare host. A user and a password are
/// left out.
fn host_and_port(address: &str) -> (String, Option<u16>) {
    // OpenTracing writes an IPv4 address as one number, signed or not.
    if let Ok(number) = address.parse::<i64>() {
        let host = (number != 0).then(|| Ipv4Addr::from(number as u32).to_string());
        return (host.unwrap_or_default(), None);
    }
    let rest = address.split_once("//").map_or(address, |it| it.1);
    let authority = rest.split(['/', '?', '#', ';']).next().unwrap_or(rest);
    let authority = authority.rsplit('@').next().unwrap_or(authority);
    let (host, port) = match authority.rsplit_once(':') {
        Some((host, port)) if !host.contains(':') || host.ends_with(']') => {
            (host, port.parse().ok())
        }
        // The address of a Unix socket is a path.
        _ if address.starts_with('/') && !address.starts_with("//") => (address, None),
        _ => (authority, None),
    };
    (host.trim_matches(['[', ']']).to_ascii_lowercase(), port)
}
