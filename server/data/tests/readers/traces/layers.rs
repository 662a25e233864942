//! A span inside another is a lower layer of the same call, a call of its own, or a gap.

use super::{CLIENT, CONSUMER, INTERNAL, SERVER, all_calls, calls, gaps, otlp, span};

type Attribute = (&'static str, &'static str);

const HTTP: Attribute = ("http.request.method", "POST");
const RPC: Attribute = ("rpc.system", "grpc");
const MYSQL: Attribute = ("db.system.name", "mysql");
const REDIS: Attribute = ("db.system.name", "redis");
const JOBS: Attribute = ("messaging.destination.name", "jobs");

fn at(host: &'static str) -> Attribute {
    ("server.address", host)
}

/// Two clients of the service `a`, with an internal span between them.
fn nested(outer: &[Attribute], inner: &[Attribute]) -> String {
    otlp("a", "1", "", span(CLIENT, outer))
        + &otlp("a", "2", "1", span(INTERNAL, &[]))
        + &otlp("a", "3", "2", span(CLIENT, inner))
}

#[test]
fn a_query_or_a_message_that_goes_elsewhere_is_a_call_of_its_own() {
    for (outer, inner, callees) in [
        (&[RPC, at("b")][..], &[MYSQL][..], ["b", "mysql"]),
        (&[at("b")], &[MYSQL, at("db")], ["b", "db"]),
        (&[JOBS], &[MYSQL, at("db")], ["db", "jobs"]),
        (&[REDIS, at("cache")], &[JOBS], ["cache", "jobs"]),
        (&[MYSQL, at("db")], &[REDIS, at("cache")], ["cache", "db"]),
    ] {
        assert_eq!(
            all_calls(nested(outer, inner)),
            callees.map(|it| format!("a {it} 1 0 1"))
        );
    }
}

#[test]
fn the_transport_of_a_library_is_no_further_call() {
    for (outer, inner, callee) in [
        (&[JOBS][..], &[HTTP, at("queues")][..], "jobs"),
        (&[JOBS, at("queues")], &[HTTP, at("queues")], "queues"),
        (&[JOBS, at("cache")], &[REDIS, at("cache")], "cache"),
        (
            &[JOBS, ("messaging.system", "redis")],
            &[REDIS, at("cache")],
            "jobs",
        ),
        (&[RPC, at("b:443")], &[("url.full", "https://b/")], "b:443"),
        (&[MYSQL, at("db")], &[RPC, at("10.0.0.1")], "db"),
        (&[MYSQL], &[MYSQL, at("db")], "mysql"),
        (&[("peer.service", "db")], &[MYSQL, at("node")], "db"),
    ] {
        assert_eq!(
            all_calls(nested(outer, inner)),
            [format!("a {callee} 1 0 1")]
        );
    }
}

#[test]
fn a_layer_that_may_be_a_call_is_counted() {
    let answer = otlp("b", "4", "3", span(SERVER, &[]));
    for unclear in [
        nested(&[HTTP, at("b")], &[RPC, at("auth")]),
        nested(&[JOBS, at("bus")], &[HTTP, at("schemas")]),
        nested(&[JOBS], &[("messaging.destination.name", "audit")]),
        nested(&[MYSQL], &[REDIS]),
        nested(&[MYSQL, at("db")], &[HTTP, at("b")]) + &answer,
    ] {
        assert_eq!(calls(&unclear).len(), 1);
        assert!(gaps(unclear).starts_with("1 span counts as part of the call around it"));
    }
    for outer in [[RPC, at("balancer")], [MYSQL, at("b")]] {
        assert_eq!(
            all_calls(nested(&outer, &[HTTP, at("b")]) + &answer),
            ["a b 1 0 1"]
        );
    }
}

#[test]
fn a_consumer_does_not_call_the_queue_that_it_fetches_from() {
    let doing = |operation| [JOBS, at("queues"), ("messaging.operation.name", operation)];
    let request = [HTTP, at("queues")];
    let fetch = nested(&doing("receive"), &request);
    assert_eq!(all_calls(&fetch), ["jobs a 1 0 1"]);
    let received = otlp("a", "4", "", span(CONSUMER, &doing("receive")));
    assert_eq!(
        all_calls(nested(&doing("extend"), &request) + &received),
        ["jobs a 1 0 1"]
    );
    for other in [
        nested(&doing("process"), &request),
        nested(
            &doing("receive"),
            &[HTTP, at("queues"), ("server.port", "8080")],
        ),
    ] {
        assert_eq!(all_calls(other), ["a queues 1 0 1", "jobs a 1 0 1"]);
    }
}
