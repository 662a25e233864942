//! The rules for peers, messages, names and gaps, each on the smallest export that shows it.

use serde_json::{Value, json};

use super::{CLIENT, CONSUMER, INTERNAL, PRODUCER, SERVER};
use super::{all_calls, calls, failed, gaps, inside, jaeger, linked, otlp, span, with, zipkin};

fn web_calls_api() -> String {
    otlp("web", "a1", "", json!({})) + &otlp("api", "a2", "a1", json!({}))
}

#[test]
fn a_peer_may_be_named_in_any_convention() {
    for (key, value, peer) in [
        (
            "http.url",
            "https://user:secret@Pay.example:8443/a?b=//c",
            "pay.example",
        ),
        ("url.full", "http://[::1]:80/", "::1"),
        ("http.host", "pay:8080", "pay"),
        ("network.peer.address", "2001:db8::1", "2001:db8::1"),
        ("network.peer.address", "/run/db.sock", "/run/db.sock"),
        ("net.peer.ip", "10.0.0.7", "10.0.0.7"),
        ("peer.address", "mysql://root@db:3306/shop", "db"),
        ("peer.ipv4", "2130706433", "127.0.0.1"),
        ("peer.ipv4", "-1062731775", "192.168.0.1"),
        ("message_bus.destination", "orders", "orders"),
    ] {
        let expected = [format!("a {peer} 1 0 1")];
        assert_eq!(
            all_calls(otlp("a", "1", "", span(CLIENT, &[(key, value)]))),
            expected
        );
        let tags = json!({"tags": [{"key": "span.kind", "value": "client"}, {"key": key, "value": value}]});
        assert_eq!(all_calls(jaeger(&[("a", "1", tags)])), expected);
        assert_eq!(
            all_calls(zipkin("a", "CLIENT", "1", json!({"tags": {key: value}}))),
            expected
        );
    }
    let both = span(
        CLIENT,
        &[("url.full", "http://pay/"), ("server.address", "10.0.0.7")],
    );
    assert_eq!(all_calls(otlp("a", "1", "", both)), ["a 10.0.0.7 1 0 1"]);
}

#[test]
fn the_outer_of_nested_spans_names_the_call() {
    let database = |kind| span(kind, &[("db.system", "mongodb"), ("db.name", "shop")]);
    let host = |kind, name| span(kind, &[("server.address", name)]);
    let request = |url| span(CLIENT, &[("url.full", url)]);
    for (outer, inner, expected) in [
        (host(CLIENT, "db"), host(INTERNAL, "socket"), &["db"][..]),
        (host(CLIENT, "db"), host(CLIENT, "node-1"), &["db"]),
        (database(CLIENT), request("http://node-1/"), &["shop"]),
        (span(CLIENT, &[]), host(CLIENT, "db"), &["db"]),
        (host(CLIENT, "db"), span(CLIENT, &[]), &["db"]),
        (host(CLIENT, "db"), database(INTERNAL), &["db"]),
        (span(INTERNAL, &[]), database(INTERNAL), &["shop"]),
        (database(INTERNAL), host(CLIENT, "db"), &["db"]),
        (request("http://x/1"), request("http://x/2"), &["x"]),
        (request("http://x/"), request("http://y/"), &["x", "y"]),
        (request("http://x/"), database(CLIENT), &["shop", "x"]),
    ] {
        let data = otlp("a", "1", "", outer) + &otlp("a", "2", "1", inner);
        let expected = Vec::from_iter(expected.iter().map(|it| format!("a {it} 1 0 1")));
        assert_eq!(all_calls(&data), expected, "{data}");
    }
}

#[test]
fn an_answer_replaces_the_peer_at_any_depth_but_not_that_of_another_attempt() {
    let client = |name| span(CLIENT, &[("server.address", name)]);
    let spans = [
        otlp("a", "1", "", client("proxy")),
        otlp("a", "2", "1", json!({})),
        otlp("a", "3", "2", client("b.svc")),
        otlp("b", "4", "3", span(SERVER, &[])),
        otlp("a", "5", "1", failed(client("b.svc"))),
    ];
    assert_eq!(all_calls(spans.concat()), ["a b 2 1 0.5"]);
}

#[test]
fn an_address_belongs_to_the_service_that_answers_there() {
    let request = |url| span(CLIENT, &[("http.url", url)]);
    let answered = |caller, callee, url, ids: [&str; 2]| {
        otlp(caller, ids[0], "", request(url)) + &otlp(callee, ids[1], ids[0], span(SERVER, &[]))
    };
    let then =
        |known: &str, caller, url| known.to_owned() + &otlp(caller, "9", "", failed(request(url)));
    let api = answered("web", "api", "http://api.svc/", ["1", "2"]);
    assert_eq!(
        all_calls(then(&api, "web", "http://api.svc:80/x")),
        ["web api 2 1 0.5"]
    );
    assert_eq!(
        all_calls(then(&api, "job", "http://api.svc/"))[0],
        "job api 1 1 0"
    );
    assert_eq!(
        all_calls(then(&api, "web", "http://api.svc:81/"))[1],
        "web api.svc 1 1 0"
    );
    let local = answered("web", "api", "http://localhost/", ["1", "2"]);
    assert_eq!(
        all_calls(then(&local, "job", "http://localhost/"))[0],
        "job localhost 1 1 0"
    );
    let gateway = then(
        &(api + &answered("web", "pay", "http://api.svc/", ["3", "4"])),
        "web",
        "http://api.svc/",
    );
    assert_eq!(calls(&gateway)[1], "web api.svc 1 1 0");
    assert!(gaps(gateway).contains("1 call goes to a name or an address that several"));
}

#[test]
fn a_message_gives_a_path_from_its_producer() {
    let queue = [("messaging.destination.name", "orders")];
    let broker = [queue[0], ("server.address", "kafka-1")];
    let receive = [queue[0], ("messaging.operation.type", "receive")];
    let through = |name| vec![format!("a {name} 1 0 1"), format!("{name} b 1 0 1")];
    let direct = || vec!["a b 1 0 1".to_owned()];
    for (producer, consumer, expected) in [
        (
            span(PRODUCER, &queue),
            linked(span(CONSUMER, &queue), "1"),
            through("orders"),
        ),
        (
            span(PRODUCER, &broker),
            linked(span(CONSUMER, &[]), "1"),
            through("kafka-1"),
        ),
        (
            span(PRODUCER, &[]),
            linked(span(CONSUMER, &[]), "1"),
            direct(),
        ),
        (
            span(PRODUCER, &queue),
            linked(span(INTERNAL, &[]), "1"),
            through("orders"),
        ),
        (
            span(PRODUCER, &queue),
            span(CLIENT, &receive),
            through("orders"),
        ),
        (
            span(PRODUCER, &broker),
            span(CLIENT, &receive),
            through("kafka-1"),
        ),
        (
            span(CLIENT, &queue),
            span(CONSUMER, &queue),
            through("orders"),
        ),
        (span(CLIENT, &[]), linked(span(SERVER, &[]), "1"), direct()),
    ] {
        let data = otlp("a", "1", "", producer) + &otlp("b", "2", "", consumer);
        assert_eq!(all_calls(&data), expected, "{data}");
    }
    let alone = otlp("b", "2", "", linked(span(CONSUMER, &broker), "1"));
    assert_eq!(calls(&alone), ["orders b 1 0 1"]);
    assert!(gaps(alone).contains("1 link of a consumer leads to a span that is missing"));
}

#[test]
fn jaeger_and_zipkin_tie_a_consumer_in_their_own_ways() {
    let kind = |kind| json!({"tags": [{"key": "span.kind", "value": kind}]});
    let references = json!({"references": [
        {"refType": "CHILD_OF", "traceID": "1", "spanID": "1"},
        {"refType": "FOLLOWS_FROM", "traceID": "1", "spanID": "2"},
        {"refType": "FOLLOWS_FROM", "traceID": "2", "spanID": "2"},
    ]});
    let spans = [
        ("b", "1", json!({})),
        ("a", "2", kind("producer")),
        ("c", "2", with(kind("producer"), json!({"traceID": "2"}))),
        ("b", "3", with(kind("consumer"), references)),
    ];
    assert_eq!(all_calls(jaeger(&spans)), ["a b 1 0 1", "c b 1 0 1"]);
    let via = |name: Option<&str>| json!({"remoteEndpoint": {"serviceName": name}});
    for (sent, received, expected) in [
        (None, None, &["a b 1 0 1"][..]),
        (Some("q"), None, &["a q 1 0 1", "q b 1 0 1"]),
        (None, Some("q"), &["a b 1 0 1", "q b 1 0 1"]),
    ] {
        let consumer = zipkin(
            "b",
            "CONSUMER",
            "2",
            with(via(received), json!({"parentId": "1"})),
        );
        assert_eq!(
            all_calls(json!([zipkin("a", "PRODUCER", "1", via(sent)), consumer])),
            expected
        );
    }
}

#[test]
fn the_spellings_of_an_id_join() {
    let long = "0af7651916cd43dd8448eb211c80319c";
    let parent = otlp("a", "b7ad6b7169203331", "", json!({"traceId": long}));
    for (trace, id) in [
        (&long[16..], "B7AD6B7169203331"),
        ("CvdlGRbNQ92ESOshHIAxnA==", "t61rcWkgMzE="),
    ] {
        let child = otlp("b", "2", id, json!({"traceId": trace}));
        let old = (parent.clone() + &child).replace("scopeSpans", "instrumentation_library_spans");
        assert_eq!(all_calls(old), ["a b 1 0 1"]);
    }
    let other = json!({"traceId": format!("1{}", &long[1..])});
    let apart = web_calls_api() + &parent + &otlp("b", "2", "b7ad6b7169203331", other);
    assert_eq!(calls(apart), ["web api 1 0 1"]);
}

#[test]
fn a_late_part_belongs_to_the_half_of_its_service() {
    let under = || json!({"parentId": "1"});
    let spans = json!([
        zipkin("a", "SERVER", "1", json!({})),
        zipkin(
            "c",
            "",
            "2",
            with(under(), json!({"tags": {"otel.status_code": "ERROR"}}))
        ),
        zipkin("c", "SERVER", "2", with(under(), json!({"shared": true}))),
        zipkin("b", "CLIENT", "2", under()),
    ]);
    assert_eq!(all_calls(spans), ["a b 1 0 1", "b c 1 1 0"]);
}

#[test]
fn a_name_is_qualified_only_if_it_is_in_several_namespaces() {
    let spans = [
        inside("shop", otlp("web", "1", "", json!({}))),
        inside("shop", otlp("api", "2", "1", json!({}))),
        inside("bank", otlp("api", "3", "2", json!({}))),
    ];
    assert_eq!(
        all_calls(spans.concat()),
        ["shop/api bank/api 1 0 1", "web shop/api 1 0 1"]
    );
    assert_eq!(all_calls(spans[..2].concat()), ["web api 1 0 1"]);
    let unclear = otlp("job", "4", "", span(CLIENT, &[("peer.service", "api")]));
    assert!(gaps(spans.concat() + &unclear).contains("1 call goes to a name"));
}

#[test]
fn each_kind_of_gap_is_counted() {
    let tempo = |more| {
        with(json!({"trace": serde_json::from_str::<Value>(&otlp("x", "1", "", json!({}))).unwrap(), "metrics": {}}), more).to_string()
    };
    let warned = |text| json!({"attributes": [{"key": "@jaeger@warnings", "value": {"arrayValue": {"values": [{"stringValue": text}]}}}]});
    let nested = otlp("a", "1", "", span(CLIENT, &[]))
        + &otlp("a", "2", "1", span(CLIENT, &[("http.url", "/a")]));
    for (more, expected) in [
        (nested, "1 client or producer span has no answer"),
        (
            otlp("a", "1", "", span(CONSUMER, &[])),
            "1 consumer span names neither",
        ),
        (
            otlp("unknown_service:java", "1", "", json!({})),
            "1 span has no service name",
        ),
        (
            otlp("a", "1", "", linked(json!({}), "a1")),
            "1 link joins two services",
        ),
        (
            otlp("a", "1", "", json!({"droppedLinksCount": 3})),
            "1 span has lost links",
        ),
        (
            otlp("a", "1", "", warned("trace has more than 9 spans")),
            "1 trace was cut short",
        ),
        (
            tempo(json!({"status": "PARTIAL", "message": "too large"})),
            "1 trace was cut short",
        ),
    ] {
        let data = more + &web_calls_api();
        assert_eq!(calls(&data), ["web api 1 0 1"]);
        assert!(gaps(&data).contains(expected), "{}", gaps(&data));
    }
    assert_eq!(
        all_calls(tempo(json!({})) + &web_calls_api()),
        ["web api 1 0 1"]
    );
    let warned = |text| {
        let child = json!({"parentSpanID": "1", "warnings": [text], "tags": [{"key": "error", "value": "timeout"}]});
        jaeger(&[("a", "1", json!({})), ("b", "2", child)])
    };
    assert_eq!(
        all_calls(warned("clock skew adjustment disabled")),
        ["a b 1 1 0"]
    );
    assert!(gaps(warned("trace size exceeded maximum allowed size")).contains("1 trace was cut"));
}

#[test]
fn a_tracer_of_zipkin_names_no_peer_by_a_url() {
    let spans = json!([
        zipkin("a", "CLIENT", "1", json!({})),
        zipkin("b", "SERVER", "1", json!({"shared": true})),
        zipkin(
            "b",
            "CLIENT",
            "2",
            json!({"parentId": "1", "tags": {"http.url": "http://c/"}})
        ),
    ]);
    assert_eq!(calls(&spans), ["a b 1 0 1"]);
    assert!(gaps(spans).contains("has a URL, but no remote endpoint"));
}
