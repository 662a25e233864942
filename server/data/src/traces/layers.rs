//! Tells whether a span inside another of its service is a lower layer of the same call, as it usually
//! is, or a call of its own.

use super::conventions::{Operation, Role, Store};
use super::names::Names;
use super::servers::Likeness;
use super::spans::Span;

/// Whether `inner` is clearly a call of its own.
pub(super) fn is_apart(inner: &Span, outer: &Span, names: &Names) -> bool {
    if !inner.is_outgoing() {
        return false;
    }
    let likeness = Likeness::of(inner, outer, names);
    let is_same_host = likeness.same_host == Some(true);
    if talks_to_broker(outer) || outer.role == Some(Role::Consumer) {
        let is_same_url = inner.url_host.is_some() && inner.url_host == outer.url_host;
        let is_same_address = is_same_host && inner.port == outer.port && !inner.is_query();
        let is_transport = is_same_url || is_same_address && !processes(outer);
        return !is_transport || inner.role == Some(Role::Producer);
    }
    // Nothing below an HTTP request is a request to another host, a query or a message.
    if outer.role == Some(Role::Client) && outer.url_host.is_some() && !outer.is_query() {
        let goes_elsewhere = inner.url_host.is_some_and(|it| Some(it) != outer.url_host);
        return goes_elsewhere || store(inner).is_some();
    }
    if !outer.is_outgoing() || is_same_host {
        return false;
    }
    match (store(inner), store(outer)) {
        (None, _) => false,
        (Some(_), None) => outer.is_request || inner.server.is_some() && outer.server.is_some(),
        (Some(one), Some(other)) if one == other => likeness.are_two(),
        // A queue may be kept in a database, and then both spans name that system.
        (Some(_), Some(_)) => likeness.same_system != Some(true),
    }
}

/// Whether `inner`, which is taken for a layer of `outer`, may as well be a call of its own. A span
/// that is no request, query or message may be a connection to any node or proxy.
pub(super) fn may_be_apart(inner: &Span, outer: &Span, names: &Names) -> bool {
    let is_call = inner.is_outgoing() && (inner.is_request || store(inner).is_some());
    if !is_call || !outer.is_outgoing() {
        return false;
    }
    let likeness = Likeness::of(inner, outer, names);
    let destinations = inner.destination.zip(outer.destination);
    likeness.may_be_two()
        || likeness.same_host.is_none() && destinations.is_some_and(|(a, b)| a != b)
}

/// Whether the span sends nothing to its broker, but may have a request to it as a lower layer. A consumer
/// may fetch its message over HTTP, and then process it in the same span.
pub(super) fn talks_to_broker(span: &Span) -> bool {
    match span.role {
        Some(Role::Consumer) => span.hosts().next().is_some(),
        None => span.operation == Some(Operation::Other) && span.server.is_some(),
        _ => false,
    }
}

/// What a service does with a message may well be a request to another program on its broker's host.
fn processes(span: &Span) -> bool {
    matches!(span.operation, None | Some(Operation::Process))
}

/// A producer sends a message even if it has no attribute that says so.
fn store(span: &Span) -> Option<Store> {
    let queue = (span.role == Some(Role::Producer)).then_some(Store::Queue);
    span.store.or(queue)
}
