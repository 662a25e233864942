//! Two things never get one name in silence, and no call is invented.

use serde_json::json;

use super::{CLIENT, CONSUMER, PRODUCER, SERVER};
use super::{all_calls, calls, failed, gaps, inside, linked, otlp, span, with, zipkin};

type Attributes<'a> = &'a [(&'a str, &'a str)];

/// Spans without parents or links, each with its service, its kind and its attributes.
fn roots(spans: &[(&str, u8, Attributes)]) -> String {
    let root = |(id, &(service, kind, attributes)): (u32, &(&str, u8, Attributes))| {
        otlp(service, &id.to_string(), "", span(kind, attributes))
    };
    (1..).zip(spans).map(root).collect()
}

fn database(name: &str) -> [(&str, &str); 2] {
    [("db.system.name", "mysql"), ("db.namespace", name)]
}

fn topic(name: &str) -> [(&str, &str); 1] {
    [("messaging.destination.name", name)]
}

#[test]
fn a_database_or_a_topic_is_never_a_service() {
    let (stock, queue) = (&database("stock"), &topic("stock"));
    assert_eq!(
        all_calls(roots(&[("stock", CLIENT, stock), ("web", CLIENT, stock)])),
        ["stock stock (database) 1 0 1", "web stock (database) 1 0 1"]
    );
    let sent = otlp("web", "1", "", span(PRODUCER, queue));
    for consumer in [span(CONSUMER, queue), linked(span(CONSUMER, &[]), "1")] {
        assert_eq!(
            all_calls(sent.clone() + &otlp("stock", "2", "", consumer)),
            ["stock (queue) stock 1 0 1", "web stock (queue) 1 0 1"]
        );
    }
    let request = &[("peer.service", "stock")];
    assert_eq!(
        all_calls(roots(&[
            ("a", CLIENT, stock),
            ("b", PRODUCER, queue),
            ("c", CLIENT, request)
        ])),
        [
            "a stock (database) 1 0 1",
            "b stock (queue) 1 0 1",
            "c stock 1 0 1"
        ]
    );
}

#[test]
fn a_name_stays_where_nothing_else_in_the_records_has_it() {
    let at_broker = &[topic("stock")[0], ("server.address", "bus")];
    let spans = roots(&[
        ("a", CLIENT, &database("stock")),
        ("a", PRODUCER, at_broker),
        ("b", CONSUMER, at_broker),
        ("a", CLIENT, &[("db.system", "redis")]),
        ("b", CLIENT, &[("peer.service", "redis")]),
    ]);
    let expected = ["a bus", "a redis", "a stock", "b redis", "bus b"];
    assert_eq!(all_calls(spans), expected.map(|it| format!("{it} 1 0 1")));
    let as_service = |name| {
        otlp("a", "1", "", json!({})) + &otlp("mysql", "2", "1", span(CLIENT, &database(name)))
    };
    assert_eq!(all_calls(as_service("")), ["a mysql 1 0 1"]);
    assert!(gaps(as_service("mysql")).starts_with("1 call goes to the caller's own name"));
}

#[test]
fn two_systems_at_one_host_are_two_peers() {
    let at = |system, port| {
        [
            ("server.address", "localhost"),
            ("db.system", system),
            ("server.port", port),
        ]
    };
    let pair =
        |one: Attributes, other: Attributes| roots(&[("a", CLIENT, one), ("a", CLIENT, other)]);
    for ports in [["", ""], ["6379", "3306"]] {
        assert_eq!(
            all_calls(pair(&at("redis", ports[0]), &at("mysql", ports[1]))),
            ["a localhost (mysql) 1 0 1", "a localhost (redis) 1 0 1"]
        );
    }
    for same in [
        pair(&at("mariadb", "3306"), &at("mysql", "3306")),
        pair(&at("mssql", ""), &at("microsoft.sql_server", "1433")),
    ] {
        assert_eq!(all_calls(same), ["a localhost 2 0 1"]);
    }
    let broker = |system| [("server.address", "bus"), ("messaging.system", system)];
    for unclear in [
        pair(&at("redis", "6379"), &at("redis", "6380")),
        pair(
            &[("url.full", "http://10.0.0.1/")],
            &[("url.full", "http://10.0.0.1:81/")],
        ),
        pair(&broker("kafka"), &broker("rabbitmq")),
    ] {
        assert!(gaps(unclear).starts_with("1 peer has several addresses, ports or systems"));
    }
}

#[test]
fn a_store_that_is_not_named_after_its_host_may_be_at_several() {
    let system = ("db.system", "postgresql");
    let (catalog, jobs) = (database("catalog")[1], topic("jobs")[0]);
    let twice = |named, key, hosts: [&str; 2], ports: [&str; 2]| {
        let [one, other] = [0, 1].map(|it| [named, (key, hosts[it]), ("server.port", ports[it])]);
        roots(&[("a", CLIENT, &one), ("b", CLIENT, &other)])
    };
    let (apart, together, no_ports) = (["10.0.0.1", "10.0.0.2"], ["10.0.0.1"; 2], [""; 2]);
    for unclear in [
        twice(system, "server.address", apart, no_ports),
        twice(system, "server.address", together, ["5432", "5433"]),
        twice(system, "net.sock.peer.name", ["one", "other"], no_ports),
        twice(catalog, "network.peer.address", apart, no_ports),
        twice(jobs, "server.address", apart, no_ports),
    ] {
        let found = gaps(unclear);
        assert!(found.starts_with("1 peer has several addresses"), "{found}");
    }
    let local = gaps(twice(system, "server.address", ["127.0.0.1"; 2], no_ports));
    assert!(local.starts_with("1 peer is the loopback"), "{local}");
    for (clear, name) in [
        (
            twice(system, "server.address", together, ["5432", ""]),
            "postgresql",
        ),
        (
            twice(catalog, "server.address", ["10.0.0.1", ""], no_ports),
            "catalog",
        ),
        (twice(jobs, "network.peer.address", apart, no_ports), "jobs"),
    ] {
        assert_eq!(
            all_calls(clear),
            ["a", "b"].map(|it| format!("{it} {name} 1 0 1"))
        );
    }
}

#[test]
fn the_loopback_addresses_of_two_callers_may_be_two_peers() {
    let at = |host, system| [("server.address", host), ("db.system", system)];
    let from_two = |one: Attributes, other: Attributes| {
        roots(&[
            ("a", CLIENT, one),
            ("b", CLIENT, other),
            ("c", CLIENT, other),
        ])
    };
    let sidecar = [("url.full", "http://localhost:3500/")];
    let by_number = [("url.full", "http://127.0.0.1:3500/")];
    for unclear in [
        from_two(&at("localhost", "redis"), &at("localhost", "redis")),
        from_two(&by_number, &by_number),
        from_two(&at("localhost", "mysql"), &at("localhost", "redis")),
        from_two(&sidecar, &sidecar),
    ] {
        let found = gaps(unclear);
        assert!(
            found.starts_with("1 peer is the loopback address of several callers"),
            "{found}"
        );
    }
    let shared = [("url.full", "http://10.0.0.1:3500/")];
    assert_eq!(
        all_calls(from_two(&at("localhost", "redis"), &shared)),
        ["a localhost 1 0 1", "b 10.0.0.1 1 0 1", "c 10.0.0.1 1 0 1"]
    );
}

#[test]
fn a_query_does_not_go_to_the_service_that_answers_requests_at_its_host() {
    let host = ("server.address", "box");
    let spans = [
        otlp("a", "1", "", span(CLIENT, &[host])),
        otlp("b", "2", "1", span(SERVER, &[])),
        otlp("a", "3", "", span(CLIENT, &[host, ("db.system", "redis")])),
    ];
    assert_eq!(all_calls(spans.concat()), ["a b 1 0 1", "a box 1 0 1"]);
    let own = otlp(
        "box",
        "4",
        "",
        span(CLIENT, &[host, ("db.system", "redis")]),
    );
    let found = gaps(spans.concat() + &own);
    let (first, second) = found.split_once('\n').unwrap();
    assert!(first.starts_with("1 call goes to a database or a broker with the name"));
    assert!(second.starts_with("1 call goes to the caller's own name"));
}

#[test]
fn a_peer_is_qualified_where_its_namespace_tells_it_from_another() {
    let to = |id, namespace| {
        let peer = [
            ("service.peer.name", "auth"),
            ("service.peer.namespace", namespace),
        ];
        otlp("web", id, "", span(CLIENT, &peer))
    };
    let own = |namespace| inside(namespace, otlp("auth", namespace, "", json!({})));
    for (data, callees) in [
        (to("1", "eu"), &["auth"][..]),
        (to("1", "eu") + &own("eu"), &["auth"]),
        (to("1", "eu") + &own("us"), &["eu/auth"]),
        (to("1", "eu") + &own("eu") + &own("us"), &["eu/auth"]),
        (to("1", "eu") + &to("2", "us"), &["eu/auth", "us/auth"]),
        (
            to("1", "eu") + &to("2", "us") + &own("eu"),
            &["auth", "us/auth"],
        ),
    ] {
        let expected = Vec::from_iter(callees.iter().map(|it| format!("web {it} 1 0 1")));
        assert_eq!(all_calls(data), expected);
    }
    let from_namesake = to("1", "eu").replace("web", "auth");
    let spans = [
        from_namesake,
        otlp("auth", "2", "", span(CLIENT, &database("keys"))),
    ];
    assert!(gaps(spans.concat()).starts_with("1 call goes to the caller's own name"));
    let [call, query] = spans.map(|it| inside("us", it));
    assert_eq!(
        all_calls(call + &query),
        ["auth eu/auth 1 0 1", "auth keys 1 0 1"]
    );
}

#[test]
fn a_broker_that_joins_unrelated_destinations_is_counted() {
    let on = |name| [topic(name)[0], ("server.address", "bus")];
    let (paid, packed) = (&on("paid"), &on("packed"));
    let chain = |tie: fn(_, &str) -> _| {
        [
            otlp("till", "1", "", span(PRODUCER, paid)),
            otlp("store", "2", "", tie(span(CONSUMER, paid), "1")),
            otlp("store", "3", "", span(PRODUCER, packed)),
            otlp("van", "4", "", tie(span(CONSUMER, packed), "3")),
        ]
    };
    for spans in [chain(linked), chain(|span, _| span)] {
        assert!(gaps(spans.concat()).starts_with("2 messages come from a broker"));
        assert_eq!(calls(spans.concat()).len(), 4);
        assert_eq!(
            all_calls(spans[..2].concat()),
            ["bus store 1 0 1", "till bus 1 0 1"]
        );
    }
    let fan = [
        ("till", PRODUCER, &paid[..]),
        ("till", PRODUCER, packed),
        ("store", CONSUMER, paid),
        ("van", CONSUMER, packed),
    ];
    assert_eq!(gaps(roots(&fan)), "");
}

#[test]
fn only_a_known_operation_sends() {
    let doing = |key, operation| [topic("jobs")[0], (key, operation)];
    let (name, method) = ("messaging.operation.name", "rpc.method");
    for (key, operation) in [
        (name, "publish"),
        (name, "basic.publish"),
        (method, "SendMessageBatch"),
    ] {
        assert_eq!(
            all_calls(roots(&[("a", CLIENT, &doing(key, operation))])),
            ["a jobs 1 0 1"]
        );
    }
    for (key, operation) in [(name, "extend"), (method, "ChangeMessageVisibility")] {
        let beside = |service| {
            roots(&[
                ("a", CLIENT, &doing(name, "receive")),
                (service, CLIENT, &doing(key, operation)),
            ])
        };
        assert_eq!(all_calls(beside("a")), ["jobs a 1 0 1"]);
        assert_eq!(calls(beside("b")), ["jobs a 1 0 1"]);
        assert!(gaps(beside("b")).starts_with("1 messaging span has an operation"));
    }
}

#[test]
fn a_message_fails_with_the_batch_that_sends_it() {
    let doing = |kind, operation| {
        span(
            kind,
            &[topic("jobs")[0], ("messaging.operation.type", operation)],
        )
    };
    let to = |span, id| with(span, json!({"links": [{"traceId": "t", "spanId": id}]}));
    let (create, send) = (
        || doing(PRODUCER, "create"),
        || failed(doing(CLIENT, "send")),
    );
    for (created, parent, sent) in [
        (create(), "", to(send(), "1")),
        (to(create(), "2"), "", send()),
        (create(), "1", send()),
    ] {
        let data = otlp("a", "1", "", created) + &otlp("a", "2", parent, sent);
        assert_eq!(all_calls(&data), ["a jobs 1 1 0"]);
        let received = otlp("b", "3", "", linked(span(CONSUMER, &[]), "1"));
        assert_eq!(
            all_calls(data + &received),
            ["a jobs 1 1 0", "jobs b 1 0 1"]
        );
    }
}

#[test]
fn a_remote_method_is_no_operation_on_a_message() {
    for method in ["Commit", "Ack", "Process"] {
        let served = || span(SERVER, &[("peer.service", "a"), ("rpc.method", method)]);
        let data = otlp("b", "1", "", served()) + &otlp("b", "2", "", failed(served()));
        assert_eq!(all_calls(data), ["a b 2 1 0.5"]);
    }
}

#[test]
fn a_topic_of_one_name_may_be_at_two_brokers() {
    let at = |system, host| {
        [
            topic("jobs")[0],
            ("messaging.system", system),
            ("server.address", host),
        ]
    };
    let sent = at("kafka", "bus");
    let read_at =
        |system, host| roots(&[("a", PRODUCER, &sent), ("b", CONSUMER, &at(system, host))]);
    assert_eq!(
        all_calls(read_at("rabbitmq", "mq")),
        ["a bus 1 0 1", "jobs b 1 0 1"]
    );
    let path = ["a bus 1 0 1", "bus b 1 0 1"];
    for (system, host) in [("kafka", ""), ("kafka", "Bus:9092"), ("kafka", "10.0.0.1")] {
        assert_eq!(all_calls(read_at(system, host)), path);
    }
    for unclear in [read_at("kafka", "other"), read_at("rabbitmq", "")] {
        assert_eq!(calls(&unclear), path);
        assert!(gaps(unclear).starts_with("1 consumer span names another host or system"));
    }
}

#[test]
fn a_store_whose_host_has_the_name_of_a_service_is_counted() {
    let beside_service = |service, kind, attributes: Attributes| {
        roots(&[("a", kind, attributes), (service, SERVER, &[])])
    };
    let (system, host) = (database("")[0], ("server.address", "stock"));
    let named = ("peer.service", "stock");
    for (kind, attributes) in [
        (CLIENT, [system, host]),
        (CLIENT, [system, named]),
        (PRODUCER, [topic("jobs")[0], host]),
    ] {
        let found = gaps(beside_service("stock", kind, &attributes));
        assert!(
            found.starts_with("1 call goes to a database or a broker with the name"),
            "{found}"
        );
    }
    let answered = otlp("a", "3", "", span(CLIENT, &[system, host]))
        + &otlp("stock", "4", "3", span(SERVER, &[]));
    for clear in [
        beside_service("stock", CLIENT, &[system, host]) + &answered,
        beside_service("stock", PRODUCER, &[topic("jobs")[0], named]),
        beside_service("mysql", CLIENT, &[system, ("server.address", "mysql")]),
    ] {
        assert_eq!(gaps(clear), "");
    }
}

#[test]
fn the_tags_of_zipkin_tell_the_destinations_of_a_broker_apart() {
    for key in ["kafka.topic", "rabbit.exchange"] {
        let pair = |read| {
            let on = |name| json!({"remoteEndpoint": {"serviceName": "bus"}, "tags": {key: name}});
            json!([
                zipkin("a", "PRODUCER", "1", on("paid")),
                zipkin("b", "CONSUMER", "2", on(read))
            ])
        };
        assert_eq!(all_calls(pair("paid")), ["a bus 1 0 1", "bus b 1 0 1"]);
        assert!(gaps(pair("packed")).starts_with("1 message comes from a broker"));
    }
}

#[test]
fn a_placeholder_may_be_another_queue_for_each_producer() {
    for name in ["(temporary)", "amq.default"] {
        let message = |from, to, ids: [&str; 2]| {
            otlp(from, ids[0], "", span(PRODUCER, &topic(name)))
                + &otlp(to, ids[1], "", linked(span(CONSUMER, &topic(name)), ids[0]))
        };
        let first = message("a", "b", ["1", "2"]);
        assert_eq!(gaps(&first), "");
        let untied = roots(&[("a", PRODUCER, &topic(name)), ("b", CONSUMER, &topic(name))]);
        assert!(gaps(untied).starts_with("1 message comes from a broker"));
        assert!(
            gaps(first + &message("c", "d", ["3", "4"]))
                .starts_with("2 messages come from a broker")
        );
    }
}

#[test]
fn two_database_servers_may_share_a_host_or_a_name() {
    let system = database("")[0];
    let from_two =
        |one: Attributes, other: Attributes| roots(&[("a", CLIENT, one), ("b", CLIENT, other)]);
    let at = |key, port| [system, (key, "box"), ("server.port", port)];
    let by = |string| {
        [
            system,
            ("db.name", "shop"),
            ("db.connection_string", string),
        ]
    };
    for unclear in [
        from_two(&at("server.address", "3306"), &at("server.address", "3307")),
        from_two(&by("mysql://one:3306"), &by("mysql://other:3306")),
    ] {
        assert!(gaps(unclear).starts_with("1 peer has several addresses"));
    }
    for clear in [
        from_two(&at("server.address", "3306"), &at("server.address", "")),
        from_two(&at("peer.service", "3306"), &at("peer.service", "3307")),
        from_two(&by("mysql://one:3306"), &by("mysql://root@one/shop")),
    ] {
        assert_eq!(gaps(clear), "");
    }
}

#[test]
fn a_service_in_two_places_may_be_two() {
    let at =
        |key: &str, place, document| inside(place, document).replacen("service.namespace", key, 1);
    let pair = |key, parent| {
        let query = || span(CLIENT, &database("shop"));
        [
            at(key, "eu", otlp("api", "1", "", query())),
            at(key, "us", otlp("api", "2", parent, query())),
        ]
    };
    let (namespace, environment) = ("k8s.namespace.name", "deployment.environment.name");
    for unclear in [
        pair(namespace, ""),
        pair(environment, "1"),
        pair("deployment.environment", "1"),
    ] {
        assert!(gaps(unclear.concat()).starts_with("1 service is in several"));
        let [one, other] = unclear;
        assert_eq!(gaps(inside("a", one) + &inside("b", other)), "");
    }
    assert_eq!(
        all_calls(pair(environment, "").concat()),
        ["api shop 2 0 1"]
    );
    let unstated = otlp("api", "3", "", json!({}));
    assert_eq!(gaps(unstated + &pair(namespace, "")[0]), "");
}

#[test]
fn a_query_from_a_tracer_of_zipkin_goes_to_a_database() {
    let query =
        json!({"remoteEndpoint": {"serviceName": "stock"}, "tags": {"sql.query": "select 1"}});
    let spans = json!([
        zipkin("a", "CLIENT", "1", query),
        zipkin("stock", "SERVER", "2", json!({}))
    ]);
    assert!(gaps(spans).starts_with("1 call goes to a database or a broker with the name"));
}
