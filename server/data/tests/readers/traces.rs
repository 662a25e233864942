//! The calls that each format of traces gives.

mod conventions;
mod drawn;
mod layers;
mod names;
mod sdks;

use serde_json::{Value, json};

use crate::{flaw, records};

const FIELDS: [&str; 5] = ["caller", "callee", "calls", "errors", "success"];

fn calls(data: impl ToString) -> Vec<String> {
    records(&[&data.to_string()], &FIELDS)
}

fn gaps(data: impl ToString) -> String {
    crate::gaps(&[&data.to_string()], &FIELDS)
}

/// The calls of an export that must have no gap.
#[track_caller]
fn all_calls(data: impl ToString) -> Vec<String> {
    assert_eq!(gaps(data.to_string()), "");
    calls(data)
}

fn with(mut span: Value, more: Value) -> Value {
    span.as_object_mut()
        .unwrap()
        .extend(more.as_object().unwrap().clone());
    span
}

fn strings(pairs: &[(&str, &str)]) -> Value {
    pairs
        .iter()
        .map(|(key, text)| json!({"key": key, "value": {"stringValue": text}}))
        .collect()
}

/// A document of one span.
fn otlp(service: &str, id: &str, parent: &str, more: Value) -> String {
    let span = with(
        json!({"traceId": "t", "spanId": id, "parentSpanId": parent}),
        more,
    );
    let resource = json!({"attributes": strings(&[("service.name", service)])});
    format!(
        "{}\n",
        json!({"resourceSpans": [{"resource": resource, "scopeSpans": [{"spans": [span]}]}]})
    )
}

const INTERNAL: u8 = 1;
const SERVER: u8 = 2;
const CLIENT: u8 = 3;
const PRODUCER: u8 = 4;
const CONSUMER: u8 = 5;

fn span(kind: u8, attributes: &[(&str, &str)]) -> Value {
    json!({"kind": kind, "attributes": strings(attributes)})
}

fn failed(span: Value) -> Value {
    with(span, json!({"status": {"code": 2}}))
}

fn linked(span: Value, id: &str) -> Value {
    with(
        span,
        json!({"traceId": "u", "links": [{"traceId": "t", "spanId": id}]}),
    )
}

/// Puts the service of a document into a namespace.
fn inside(namespace: &str, document: String) -> String {
    let attribute = &strings(&[("service.namespace", namespace)])[0];
    document.replacen(
        "\"attributes\":[",
        &format!("\"attributes\":[{attribute},"),
        1,
    )
}

fn jaeger(spans: &[(&str, &str, Value)]) -> Value {
    let span = |(service, id, more): &(_, _, Value)| {
        with(json!({"spanID": id, "processID": service}), more.clone())
    };
    let processes =
        json!({"a": {"serviceName": "a"}, "b": {"serviceName": "b"}, "c": {"serviceName": "c"}});
    json!({"traceID": "1", "spans": Value::from_iter(spans.iter().map(span)), "processes": processes})
}

fn zipkin(service: &str, kind: &str, id: &str, more: Value) -> Value {
    with(
        json!({"traceId": "1", "id": id, "kind": kind, "localEndpoint": {"serviceName": service}}),
        more,
    )
}

#[test]
fn one_system_gives_the_same_records_in_all_three_formats() {
    for export in [
        include_str!("../../../../tests/exports/otlp.json"),
        include_str!("../../../../tests/exports/jaeger.json"),
        include_str!("../../../../tests/exports/zipkin.json"),
    ] {
        let expected = [
            "cart redis 3 1 0.666666666",
            "pay kafka 1 0 1",
            "web cart 1 0 1",
            "web pay 1 1 0",
        ];
        assert_eq!(all_calls(export), expected);
    }
}

#[test]
fn an_export_that_is_cut_off_gives_no_record() {
    for export in [
        include_str!("../../../../tests/exports/jaeger.json"),
        include_str!("../../../../tests/exports/zipkin.json"),
    ] {
        for end in (1..export.trim_end().len()).step_by(7) {
            assert!(flaw(&export[..end]).contains("cut off"), "{end}");
        }
    }
}

#[test]
fn a_span_belongs_to_its_trace_and_counts_once() {
    let other = || json!({"traceId": "u"});
    let spans = [
        otlp("b", "2", "1", json!({})),
        otlp("d", "2", "1", other()),
        otlp("a", "01", "", json!({})),
        otlp("c", "1", "0000", other()),
        otlp("b", "2", "1", json!({})),
        otlp("b", "3", "2", json!({})),
    ];
    assert_eq!(calls(spans.concat()), ["a b 1 0 1", "c d 1 0 1"]);
}

#[test]
fn a_missing_parent_gives_no_call_and_is_counted() {
    let spans = [("a", "1", ""), ("b", "2", "1"), ("c", "3", "9")];
    let data = spans
        .map(|(service, id, parent)| otlp(service, id, parent, json!({})))
        .concat();
    assert_eq!(calls(&data), ["a b 1 0 1"]);
    let gaps = gaps(&data);
    assert!(
        gaps.contains("1 span lacks its parent") && gaps.contains("line 3"),
        "{gaps}"
    );
}

#[test]
fn otlp_writes_its_enums_as_numbers_or_names() {
    for (kind, code, errors) in [
        (json!(3), json!(2), "1 0"),
        (json!("3"), json!("2"), "1 0"),
        (json!("SPAN_KIND_CLIENT"), json!("STATUS_CODE_ERROR"), "1 0"),
        (json!("SPAN_KIND_PRODUCER"), json!("STATUS_CODE_OK"), "0 1"),
        (json!(4), json!(1), "0 1"),
    ] {
        let attributes = strings(&[("peer.service", "db")]);
        let more = json!({"kind": kind, "status": {"code": code}, "attributes": attributes});
        assert_eq!(
            calls(otlp("a", "1", "", more)),
            [format!("a db 1 {errors}")]
        );
    }
}

#[test]
fn otlp_comes_in_several_spellings_and_beside_other_signals() {
    let data = otlp("a", "AAAAAAAAAAE=", "", json!({}))
        + &otlp("b", "AAAAAAAAAAI=", "AAAAAAAAAAE=", json!({}));
    let old = data
        .replace("resourceSpans", "batches")
        .replace("scopeSpans", "instrumentationLibrarySpans");
    let snake = data
        .replace("Spans", "_spans")
        .replace("SpanId", "_span_id")
        .replace("Id", "_id");
    let wrapped = String::from_iter(data.lines().map(|it| format!("{{\"result\":{it}}}")));
    let mixed = format!("{{}}\n{{\"resourceLogs\":[]}}\n{data}{{\"resourceMetrics\":[]}}");
    for data in [data, old, snake, wrapped, mixed] {
        assert_eq!(calls(data), ["a b 1 0 1"]);
    }
}

#[test]
fn only_a_client_or_producer_without_an_answer_calls_its_peer() {
    let naming = |kind: u8, pairs| json!({"kind": kind, "attributes": strings(pairs)});
    let spans = [
        otlp("a", "1", "", naming(3, &[("server.address", "proxy")])),
        otlp("b", "2", "1", naming(2, &[("server.address", "b.local")])),
        otlp(
            "b",
            "3",
            "2",
            naming(3, &[("server.address", "10.0.0.1"), ("db.system", "redis")]),
        ),
        otlp("b", "4", "2", naming(4, &[("messaging.system", "kafka")])),
        otlp(
            "b",
            "5",
            "2",
            naming(4, &[("messaging.system", "rabbitmq")]),
        ),
        otlp(
            "c",
            "6",
            "5",
            naming(5, &[("messaging.system", "rabbitmq")]),
        ),
        otlp("c", "7", "6", naming(1, &[("peer.service", "nobody")])),
    ];
    assert_eq!(
        calls(spans.concat()),
        ["a b 1 0 1", "b c 1 0 1", "b kafka 1 0 1", "b redis 1 0 1"]
    );
}

#[test]
fn a_call_has_failed_if_its_client_gave_up() {
    let failed = |kind: u8| {
        otlp("a", "1", "", json!({"kind": kind, "status": {"code": 2}}))
            + &otlp("b", "2", "1", json!({}))
    };
    assert_eq!(calls(failed(3)), ["a b 1 1 0"]);
    assert_eq!(calls(failed(2)), ["a b 1 0 1"]);
}

#[test]
fn jaeger_takes_the_parent_from_the_references_of_the_same_trace() {
    let reference = |kind, trace, id| json!({"refType": kind, "traceID": trace, "spanID": id});
    let of = |more| {
        calls(jaeger(&[
            ("a", "1", json!({})),
            ("b", "2", json!({})),
            ("c", "3", more),
        ]))
    };
    let follows = || reference("FOLLOWS_FROM", "0001", "1");
    assert_eq!(
        of(json!({"references": [follows(), reference("CHILD_OF", "1", "2")]})),
        ["b c 1 0 1"]
    );
    assert_eq!(
        of(json!({"references": [reference("CHILD_OF", "9", "2"), follows()]})),
        ["a c 1 0 1"]
    );
    assert_eq!(
        of(json!({"references": null, "parentSpanID": "2"})),
        ["b c 1 0 1"]
    );
    for (key, value, errors) in [
        ("error", json!(true), "1 0"),
        ("error", json!("true"), "1 0"),
        ("error", json!(false), "0 1"),
        ("otel.status_code", json!("ERROR"), "1 0"),
    ] {
        let more = json!({"parentSpanID": "1", "tags": [{"key": key, "value": value}]});
        assert_eq!(of(more), [format!("a c 1 {errors}")]);
    }
}

#[test]
fn in_jaeger_a_server_may_share_the_id_of_its_client() {
    let kind = |kind| json!({"tags": [{"key": "span.kind", "value": kind}]});
    let spans = [
        ("b", "1", kind("server")),
        ("a", "1", kind("client")),
        ("c", "2", json!({"parentSpanID": "1"})),
    ];
    assert_eq!(
        calls(json!({"data": [jaeger(&spans)]})),
        ["a b 1 0 1", "b c 1 0 1"]
    );
}

#[test]
fn zipkin_links_shared_ids_with_or_without_the_flag() {
    for shared in [json!({"shared": true}), json!({})] {
        let spans = json!([[
            zipkin(
                "b",
                "CLIENT",
                "2",
                json!({"parentId": "1", "remoteEndpoint": {"serviceName": "DB"}})
            ),
            zipkin("b", "SERVER", "1", shared),
            zipkin(
                "a",
                "CLIENT",
                "1",
                json!({"remoteEndpoint": {"serviceName": "proxy"}})
            ),
        ]]);
        assert_eq!(calls(spans), ["a b 1 0 1", "b db 1 0 1"]);
    }
}

#[test]
fn zipkin_sends_messages_through_the_broker_and_invents_no_caller_for_an_orphan() {
    let via = |parent| json!({"parentId": parent, "remoteEndpoint": {"serviceName": "kafka"}});
    let spans = json!([
        zipkin("a", "SERVER", "1", json!({})),
        zipkin("a", "PRODUCER", "2", via("1")),
        zipkin("b", "CONSUMER", "3", via("2")),
        zipkin("c", "SERVER", "4", json!({"parentId": "9"})),
        zipkin("c", "SERVER", "4", json!({"tags": {"error": "500"}})),
    ]);
    assert_eq!(calls(&spans), ["a kafka 1 0 1", "kafka b 1 0 1"]);
    assert!(gaps(spans).contains("1 span lacks its parent"));
}

#[test]
fn a_flaw_in_traces_is_named_with_its_place() {
    let circle = |id, parent| zipkin("a", "SERVER", id, json!({"parentId": parent}));
    for (data, expected) in [
        (
            otlp("a", "1", "", json!({})),
            "1 span of 1 service, and no call",
        ),
        (
            otlp("a", "", "", json!({})),
            "line 1, column 123: this span has no span id",
        ),
        (
            otlp("a", "1", "", json!({"attributes": 3})),
            "expected a list here",
        ),
        (
            otlp("a", "1", "", json!({})) + "{\"x\":1}",
            "line 2, column 1: expected `resourceSpans`",
        ),
        (
            jaeger(&[("z", "1", json!({}))]).to_string(),
            "names no process",
        ),
        (
            json!({"data": [], "errors": [{"msg": "timeout"}]}).to_string(),
            "reports an error",
        ),
        (
            json!([circle("1", "2"), circle("2", "1")]).to_string(),
            "1 span is among its own ancestors",
        ),
        (
            json!([{"traceId": "1", "id": "1", "binaryAnnotations": []}]).to_string(),
            "first format",
        ),
    ] {
        let message = flaw(&data);
        assert!(message.contains(expected), "{message}");
    }
}
