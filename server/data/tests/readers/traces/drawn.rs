//! Draws a system and its true calls, writes them in each format and convention, and reads them back.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};

use super::{calls, gaps, strings, with};

#[derive(Clone, Default)]
struct Span {
    trace: u64,
    id: u64,
    parent: Option<u64>,
    service: String,
    kind: &'static str,
    attributes: Vec<(&'static str, String)>,
    link: Option<(u64, u64)>,
    is_error: bool,
}

/// The number of calls and of errors for each caller and callee.
type Tallies = BTreeMap<(String, String), (u32, u32)>;

struct System {
    rng: Rng,
    spans: Vec<Span>,
    truth: Tallies,
    /// Zipkin's format has no links.
    has_links: bool,
}

impl System {
    fn draw(seed: u64, has_links: bool) -> Self {
        let (rng, spans, truth) = (Rng::with_seed(seed), Vec::new(), Tallies::new());
        let mut system = Self {
            rng,
            spans,
            truth,
            has_links,
        };
        for trace in 1..=2 {
            let root = system.add(
                &Span {
                    trace,
                    ..Span::default()
                },
                "s0",
                "server",
                Vec::new(),
            );
            (0..3).for_each(|_| system.call(&root, 0));
        }
        system
    }

    fn add(
        &mut self,
        parent: &Span,
        service: &str,
        kind: &'static str,
        attributes: Vec<(&'static str, String)>,
    ) -> Span {
        let span = Span {
            trace: parent.trace,
            id: self.spans.len() as u64 + 1,
            parent: Some(parent.id).filter(|&it| it != 0),
            service: service.to_owned(),
            kind,
            attributes,
            ..Span::default()
        };
        self.spans.push(span.clone());
        span
    }

    fn count(&mut self, caller: &str, callee: &str, is_error: bool) {
        let tally = self
            .truth
            .entry((caller.into(), callee.into()))
            .or_default();
        *tally = (tally.0 + 1, tally.1 + u32::from(is_error));
    }

    fn fail_last(&mut self) -> bool {
        let is_error = self.rng.u8(..4) == 0;
        self.spans.last_mut().unwrap().is_error = is_error;
        is_error
    }

    fn address(&mut self, host: &str) -> Vec<(&'static str, String)> {
        let hosts = [
            "peer.service",
            "server.address",
            "net.peer.name",
            "peer.hostname",
            "network.peer.address",
            "peer.address",
        ];
        vec![match self
            .rng
            .choice(
                hosts
                    .into_iter()
                    .chain(["http.url", "url.full"])
                    .collect::<Vec<_>>(),
            )
            .unwrap()
        {
            key if key.contains("url") => (key, format!("https://{host}/a?b")),
            key => (key, host.to_owned()),
        }]
    }

    /// Adds one call that starts inside `around`, and those that it causes.
    fn call(&mut self, around: &Span, depth: u32) {
        let caller = around.service.clone();
        let others = (0..5).map(|it| format!("s{it}")).filter(|it| *it != caller);
        let callee = self.rng.choice(Vec::from_iter(others)).unwrap();
        let around = match self.rng.bool() {
            true => self.add(around, &caller, "internal", Vec::new()),
            false => around.clone(),
        };
        let next = match self.rng.u8(..4) {
            0 => return self.call_without_answer(&around),
            1 => self.message(&around, &callee),
            _ => {
                let address = self.address(&callee);
                let mut client = self.add(&around, &caller, "client", address.clone());
                if self.rng.bool() {
                    client = self.add(&client, &caller, "client", address);
                }
                let server = self.add(&client, &callee, "server", Vec::new());
                let is_error = self.fail_last();
                self.count(&caller, &callee, is_error);
                server
            }
        };
        for _ in 0..self.rng.u32(..3).min(2 - depth) {
            self.call(&next, depth + 1);
        }
    }

    fn call_without_answer(&mut self, around: &Span) {
        let mut peer = format!("store{}", self.rng.u8(..2));
        let keys = self
            .rng
            .choice([["db.system", "db.name"], ["db.system.name", "db.namespace"]])
            .unwrap();
        let database = vec![(keys[0], "mysql".to_owned()), (keys[1], peer.clone())];
        let (kind, attributes) = match self.rng.u8(..3) {
            0 => ("internal", database),
            1 => ("client", database),
            _ => {
                peer = format!("remote{}", self.rng.u8(..2));
                ("client", self.address(&peer))
            }
        };
        let client = self.add(around, &around.service, kind, attributes);
        let is_error = self.fail_last();
        self.count(&around.service, &peer, is_error);
        if self.rng.bool() {
            self.add(
                &client,
                &around.service,
                "internal",
                vec![("net.peer.name", "socket".into())],
            );
        }
    }

    fn message(&mut self, around: &Span, callee: &str) -> Span {
        let queue = format!("queue{}", self.rng.u8(..2));
        let keys = [
            "messaging.destination.name",
            "messaging.destination",
            "message_bus.destination",
        ];
        let mut attributes = vec![(self.rng.choice(keys).unwrap(), queue.clone())];
        let producer = self.add(around, &around.service, "producer", attributes.clone());
        // A consumer that is its producer's child is called directly, and its queue gets no name.
        if self.rng.u8(..3) == 0 {
            self.count(&around.service, callee, false);
            return self.add(&producer, callee, "consumer", attributes);
        }
        self.count(&around.service, &queue, false);
        self.count(&queue, callee, false);
        let kind = self.rng.choice(["client", "consumer"]).unwrap();
        attributes.push(("messaging.operation", "receive".into()));
        let root = Span {
            trace: 100 + producer.id,
            ..Span::default()
        };
        let consumer = self.add(&root, callee, kind, attributes);
        if self.has_links && self.rng.bool() {
            self.spans.last_mut().unwrap().link = Some((producer.trace, producer.id));
        }
        consumer
    }
}

fn hex(id: u64) -> String {
    format!("{id:016x}")
}

/// Some tracers write only the low half of a trace's id.
fn trace_id(span: &Span, trace: u64) -> String {
    format!(
        "{}{}",
        if span.service == "s1" {
            ""
        } else {
            "abc0000000000001"
        },
        hex(trace)
    )
}

fn in_otlp(spans: &[Span]) -> Value {
    let resource = |span: &Span| {
        let attributes = Vec::from_iter(span.attributes.iter().map(|it| (it.0, &*it.1)));
        let links = span
            .link
            .map(|(trace, id)| [json!({"traceId": trace_id(span, trace), "spanId": hex(id)})]);
        let written = json!({
            "traceId": trace_id(span, span.trace), "spanId": hex(span.id), "parentSpanId": span.parent.map(hex),
            "kind": format!("SPAN_KIND_{}", span.kind.to_uppercase()), "attributes": strings(&attributes),
            "links": links, "status": {"code": 2 * u8::from(span.is_error)},
        });
        json!({"resource": {"attributes": strings(&[("service.name", &span.service)])}, "scopeSpans": [{"spans": [written]}]})
    };
    json!({"resourceSpans": Value::from_iter(spans.iter().map(resource))})
}

fn in_jaeger(spans: &[Span]) -> Value {
    let trace = |span: &Span| {
        let parent = span.parent.map(|id| ("CHILD_OF", (span.trace, id)));
        let references = parent
            .into_iter()
            .chain(span.link.map(|it| ("FOLLOWS_FROM", it)));
        let references = references.map(|(kind, (trace, id))| json!({"refType": kind, "traceID": trace_id(span, trace), "spanID": hex(id)}));
        let tags = span.attributes.iter().map(|it| (it.0, json!(it.1)));
        let tags = tags.chain([
            ("span.kind", json!(span.kind)),
            ("error", json!(span.is_error)),
        ]);
        let tags = Value::from_iter(tags.map(|(key, value)| json!({"key": key, "value": value})));
        let written = json!({"spanID": hex(span.id), "references": Value::from_iter(references), "tags": tags, "processID": "p"});
        json!({"traceID": trace_id(span, span.trace), "spans": [written], "processes": {"p": {"serviceName": span.service}}})
    };
    json!({"data": Value::from_iter(spans.iter().map(trace))})
}

fn in_zipkin(spans: &[Span]) -> Value {
    let written = |span: &Span| {
        let tags = span.attributes.iter().map(|it| (it.0, it.1.clone()));
        let tags = Value::from_iter(tags.chain(span.is_error.then(|| ("error", String::new()))));
        let kind = (span.kind != "internal").then(|| span.kind.to_uppercase());
        let ids = json!({"traceId": trace_id(span, span.trace), "id": hex(span.id), "parentId": span.parent.map(hex)});
        with(
            ids,
            json!({"kind": kind, "localEndpoint": {"serviceName": span.service}, "tags": tags}),
        )
    };
    Value::from_iter(spans.iter().map(written))
}

fn found(data: &Value) -> Tallies {
    let tally = |record: String| {
        let fields = Vec::from_iter(record.split(' '));
        (
            (fields[0].into(), fields[1].into()),
            (fields[2].parse().unwrap(), fields[3].parse().unwrap()),
        )
    };
    calls(data).into_iter().map(tally).collect()
}

fn for_each_system(check: impl Fn(System, fn(&[Span]) -> Value)) {
    for seed in 0..100 {
        for (write, has_links) in [
            (in_otlp as fn(&[Span]) -> Value, true),
            (in_jaeger, true),
            (in_zipkin, false),
        ] {
            let mut system = System::draw(seed, has_links);
            system.rng.shuffle(&mut system.spans);
            check(system, write);
        }
    }
}

#[test]
fn a_complete_export_gives_exactly_the_true_calls_and_no_warning() {
    for_each_system(|system, write| {
        let data = write(&system.spans);
        assert_eq!(
            (found(&data), gaps(&data)),
            (system.truth, String::new()),
            "{data}"
        );
    });
}

#[test]
fn a_lost_span_invents_no_call_and_is_counted_where_another_refers_to_it() {
    for_each_system(|mut system, write| {
        let (lost, kept): (Vec<Span>, Vec<Span>) =
            (system.spans.iter().cloned()).partition(|_| system.rng.u8(..12) == 0);
        let is_lost = |id: Option<u64>| lost.iter().any(|it| Some(it.id) == id);
        let data = write(&kept);
        let (found, gaps) = (found(&data), gaps(&data));
        // Without its other end, a message shows only that it went through its queue.
        let through_queues = system.spans.iter().flat_map(|span| {
            let queue = span.attributes.iter().find(|it| it.1.starts_with("queue"));
            queue.map(|it| match span.kind {
                "producer" => (span.service.clone(), it.1.clone()),
                _ => (it.1.clone(), span.service.clone()),
            })
        });
        let real = BTreeSet::from_iter(system.truth.keys().cloned().chain(through_queues));
        assert!(found.keys().all(|it| real.contains(it)), "{found:?} {data}");
        let orphans = kept.iter().filter(|it| is_lost(it.parent)).count();
        let untied = kept
            .iter()
            .filter(|it| is_lost(it.link.map(|it| it.1)))
            .count();
        for (count, words) in [
            (orphans, ["span lacks", "spans lack"]),
            (untied, ["link of", "links of"]),
        ] {
            let expected = format!("{count} {}", words[usize::from(count != 1)]);
            assert_eq!(gaps.contains(&expected), count > 0, "{gaps} {data}");
        }
        // No file can tell of a lost span to which no other refers. Any other loss must show.
        let leaves_no_sign = |span: &Span| {
            let refers =
                |it: &Span| it.parent == Some(span.id) || it.link.is_some_and(|it| it.1 == span.id);
            (span.kind != "internal" || !span.attributes.is_empty()) && !kept.iter().any(refers)
        };
        if gaps.is_empty() && !lost.iter().any(leaves_no_sign) {
            assert_eq!(found, system.truth, "{data}");
        }
    });
}
