//! The one model of a span, into which every format is translated.

use serde_json::value::RawValue;

use super::conventions::{Attributes, Naming, Operation, Role, Store};
use super::names::{Name, Names};
use super::{gaps, ids};
use crate::flaw::{Gaps, Stop};
use crate::records::DataFormat;
use crate::slices::{Json, Text};

/// What OpenTelemetry calls a service that has no name. An SDK may add `:` and the name of its program.
pub(super) const UNNAMED: &str = "unknown_service";

/// A span belongs to its trace, so two traces may use one id.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key {
    /// The low 64 bits of the trace's id, which are all that some tracers write.
    pub(super) trace: u64,
    pub(super) trace_high: u64,
    pub(super) id: u64,
}

impl Key {
    pub(super) fn new(trace: &str, id: &str) -> Self {
        let trace = ids::number(trace);
        Self {
            trace: trace as u64,
            trace_high: (trace >> 64) as u64,
            id: ids::span(id),
        }
    }

    /// The id of the trace, unless the file writes it as a text that is no number.
    pub(super) fn trace_id(self) -> Option<u128> {
        Some(u128::from(self.trace_high) << 64 | u128::from(self.trace))
            .filter(|it| it & ids::TEXT != ids::TEXT)
    }

    /// The key of another span in the same trace.
    pub(super) fn sibling(self, id: &str) -> Self {
        Self {
            id: ids::span(id),
            ..self
        }
    }

    /// Whether two spans may be in one trace. One of them may have only the low bits of its id.
    pub(super) fn may_share_trace(self, other: Self) -> bool {
        let highs = [self.trace_high, other.trace_high];
        self.trace == other.trace && (highs[0] == highs[1] || highs.contains(&0))
    }

    /// The key of a span, which must have both ids.
    pub(super) fn required(
        json: Json,
        span: &RawValue,
        trace: Option<&Text>,
        id: Option<&Text>,
    ) -> Result<Self, Stop> {
        match [trace, id].map(|it| it.filter(|it| !it.0.is_empty())) {
            [Some(trace), Some(id)] => Ok(Self::new(&trace.0, &id.0)),
            [None, _] => Err(json.error(span, "this span has no trace id")),
            [_, None] => Err(json.error(span, "this span has no span id")),
        }
    }
}

/// The service that has recorded a span.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    pub(super) service: Option<Name>,
    pub(super) namespace: Option<Name>,
    /// These two say where the service runs. They qualify no name, since one service may run in many places.
    pub(super) kubernetes_namespace: Option<Name>,
    pub(super) environment: Option<Name>,
    /// This tells the instances of a service apart where several answer under one id.
    pub(super) instance: Option<Name>,
}

#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) key: Key,
    /// The parent's id. 0 stands for none, as it does in the files.
    pub(super) parent: u64,
    pub(super) origin: Origin,
    pub(super) role: Option<Role>,
    /// Where this is false, the role was inferred from the attributes.
    pub(super) has_kind: bool,
    pub(super) is_error: bool,
    /// Zipkin marks the server's half of a span that a client began under the same id.
    pub(super) is_shared: bool,
    /// Zipkin's remote endpoint of a messaging span is a broker, through which the message goes.
    pub(super) has_broker: bool,
    /// The span is an HTTP request or a remote procedure call.
    pub(super) is_request: bool,
    pub(super) store: Option<Store>,
    pub(super) system: Option<Name>,
    pub(super) operation: Option<Operation>,
    pub(super) peer: Option<(Name, Naming)>,
    pub(super) peer_namespace: Option<Name>,
    /// The peer's host, which the peer is not named after if a database or a destination says more.
    pub(super) server: Option<Name>,
    /// The peer's port, or 0 for none.
    pub(super) port: u16,
    pub(super) url_host: Option<Name>,
    pub(super) destination: Option<Name>,
    pub(super) file: u32,
    pub(super) start: u32,
}

impl Span {
    pub(super) fn is_outgoing(&self) -> bool {
        self.role.is_some_and(Role::is_outgoing)
    }

    pub(super) fn is_incoming(&self) -> bool {
        self.role.is_some_and(|it| !it.is_outgoing())
    }

    pub(super) fn is_query(&self) -> bool {
        self.store == Some(Store::Database)
    }

    pub(super) fn hosts(&self) -> impl Iterator<Item = Name> + Clone {
        self.server.into_iter().chain(self.url_host)
    }

    /// Whether it acknowledges a message that another span has received.
    pub(super) fn is_settling(&self) -> bool {
        self.role == Some(Role::Consumer) && self.operation == Some(Operation::Settle)
    }

    pub(super) fn names_mut(&mut self) -> impl Iterator<Item = &mut Name> {
        let origin = &mut self.origin;
        let own = [
            &mut origin.service,
            &mut origin.namespace,
            &mut origin.kubernetes_namespace,
            &mut origin.environment,
            &mut origin.instance,
        ];
        let others = [
            &mut self.url_host,
            &mut self.destination,
            &mut self.system,
            &mut self.server,
            &mut self.peer_namespace,
        ];
        let peer = self.peer.as_mut().map(|it| &mut it.0);
        own.into_iter().chain(others).flatten().chain(peer)
    }
}

/// The spans of one file. They hold no part of its text.
pub(crate) struct Spans {
    pub(super) format: DataFormat,
    pub(super) all: Vec<Span>,
    /// A span, and one that it follows without being its child.
    pub(super) links: Vec<[Key; 2]>,
    pub(super) names: Names,
    pub(super) gaps: Gaps,
}

impl Spans {
    pub(crate) fn new(format: DataFormat) -> Self {
        Self {
            format,
            all: Vec::new(),
            links: Vec::new(),
            names: Names::default(),
            gaps: Gaps::default(),
        }
    }

    /// The export says at this offset that it has left out spans of a trace.
    pub(crate) fn note_cut(&mut self, offset: usize) {
        self.gaps.note(gaps::CUT, 0, offset);
    }

    /// Interns a name that is not empty. Zipkin puts names in lower case, so its users know them in
    /// that spelling.
    pub(super) fn name(&mut self, text: Option<&str>) -> Option<Name> {
        let text = text.filter(|it| !it.is_empty())?;
        let is_changed = self.format == DataFormat::Zipkin && text.contains(char::is_uppercase);
        let lowered = is_changed.then(|| text.to_lowercase());
        Some(self.names.of(lowered.as_deref().unwrap_or(text)))
    }

    /// The origin in a format whose spans never take their parent's service.
    pub(super) fn origin<'a>(
        &mut self,
        service: Option<&Text>,
        attribute: impl Fn(&str) -> Option<Text<'a>>,
    ) -> Origin {
        let service = service.map(|it| &*it.0).filter(|it| !it.is_empty());
        Origin {
            service: self.name(service.or(Some(UNNAMED))),
            ..self.unnamed_origin(attribute)
        }
    }

    /// What the attributes of a resource say about a service beside its name.
    pub(super) fn unnamed_origin<'a>(
        &mut self,
        attribute: impl Fn(&str) -> Option<Text<'a>>,
    ) -> Origin {
        let mut name = |key| self.name(Some(&attribute(key)?.0));
        Origin {
            namespace: name("service.namespace"),
            kubernetes_namespace: name("k8s.namespace.name"),
            environment: name("deployment.environment.name")
                .or_else(|| name("deployment.environment")),
            ..Origin::default()
        }
    }

    /// Adds a span and gives it back, so that a reader can add what only its format knows.
    pub(super) fn add(
        &mut self,
        key: Key,
        parent: Option<&Text>,
        origin: Origin,
        attributes: &Attributes,
        start: usize,
    ) -> &mut Span {
        let role = attributes.role();
        let peer = attributes.peer.as_ref();
        let parent = parent.filter(|it| !it.0.is_empty());
        let parent = parent.map_or(0, |it| ids::span(&it.0));
        let span = Span {
            key,
            parent: if parent == key.id { 0 } else { parent },
            origin,
            role,
            has_kind: attributes.kind.is_some(),
            is_error: attributes.is_error,
            is_shared: false,
            has_broker: false,
            is_request: attributes.is_request || attributes.url_host.is_some(),
            store: attributes.store(),
            system: self.name(attributes.system()),
            operation: attributes.operation(),
            peer_namespace: self.name(attributes.peer_namespace.as_deref()),
            peer: peer.and_then(|it| Some((self.name(Some(&it.name))?, it.naming))),
            server: self.name(attributes.server()),
            port: attributes.port(),
            url_host: self.name(attributes.url_host.as_deref()),
            destination: self.name(attributes.destination()),
            file: 0,
            start: start as u32,
        };
        let place = self.all.len();
        self.all.push(span);
        &mut self.all[place]
    }
}
