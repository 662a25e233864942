//! Exports of OpenTelemetry's own SDKs. The README beside them lists the calls that their scripts made.

use super::all_calls;

macro_rules! export {
    ($name:literal) => {
        include_str!(concat!("../../../../../tests/exports/sdk/", $name))
    };
}

#[test]
fn the_python_sdk_gives_the_true_calls_in_old_and_new_conventions() {
    let expected = [
        "api orders 1 0 1",
        "api redis 1 0 1",
        "api sqlite 1 0 1",
        "orders worker 1 0 1",
        "web 127.0.0.1 1 1 0",
        "web 127.0.0.2 1 0 1",
        "web api 3 1 0.666666666",
        "web mailer 1 0 1",
    ];
    for export in [
        export!("python.otlp.json"),
        export!("python.zipkin.json"),
        export!("python-stable.otlp.json"),
        export!("python-stable.zipkin.json"),
    ] {
        assert_eq!(all_calls(export), expected);
    }
}

#[test]
fn the_node_sdk_gives_the_true_calls_beside_its_connections_and_look_ups() {
    for export in [export!("node.otlp.jsonl"), export!("node.zipkin.json")] {
        let expected = [
            "api orders 1 0 1",
            "api redis 1 0 1",
            "orders worker 1 0 1",
            "web 127.0.0.1 1 1 0",
            "web 127.0.0.2 2 0 1",
            "web api 3 1 0.666666666",
        ];
        assert_eq!(all_calls(export), expected);
    }
}
