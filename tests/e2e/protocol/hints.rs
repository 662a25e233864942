use serde_json::json;

use crate::support::client::{Client, URI, all_hints};
use crate::support::command::{column, items};
use crate::support::{fixtures, text};

const SOURCE: &str = "\
port p, q
let spec = p | q
let same = p or q or (p + q)
let never = p & !p
assert p & !p <= q | !q
eval p at { {p: 0.7} }
";

const LABELS: [&str; 4] = [
    "≡ spec",
    "≡ false (Boolean)",
    "✓ Kleene, Boolean only",
    "= 0.7",
];

#[test]
fn hints_stand_after_their_statements() {
    let mut client = Client::opening(SOURCE);
    client.settled(URI);
    let hints = client.hints(URI);
    assert_eq!(column(&hints, "label"), LABELS);
    for hint in items(&hints) {
        assert!(SOURCE[text::offset(SOURCE, &hint["position"])..].starts_with('\n'));
    }
    assert_eq!(hints[2]["tooltip"]["kind"], "markdown");

    let params = json!({"textDocument": {"uri": URI}, "range": text::range_of(SOURCE, "let never = p & !p")});
    assert_eq!(
        column(&client.request("textDocument/inlayHint", params), "label"),
        [LABELS[1]]
    );
}

#[test]
fn a_client_that_asks_at_once_and_cannot_refresh_gets_them_all() {
    let mut client = Client::with(json!({"capabilities": {}}));
    client.open(URI, SOURCE);
    assert_eq!(column(&client.hints(URI), "label"), LABELS);
}

#[test]
fn a_late_verdict_brings_a_refresh() {
    let mut client = Client::start();
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"fpcl": {"timeout": 0.5}}}),
    );
    client.open(URI, &fixtures::hard_assertions(1));
    // Like an editor: ask once, and again at each refresh.
    loop {
        let seen = client.log.len();
        let hints = client.hints(URI);
        if column(&hints, "label").iter().any(|it| it.starts_with('?')) {
            break;
        }
        client.wait_from(seen, |message| {
            message["method"] == "workspace/inlayHint/refresh"
        });
    }
}

#[test]
fn the_progress_over_sizes_brings_refreshes() {
    let mut client = Client::start();
    client.open(
        URI,
        "const N = 1\nport p[1..N]\nassert p[N] <= ~p[N] for N in 1..200000",
    );
    let mut labels = std::collections::BTreeSet::new();
    // The first refreshes come with the diagnostics, and with each change of lane.
    while labels.len() < 6 {
        let seen = client.log.len();
        let hints = client.hints(URI);
        let shown = column(&hints, "label").into_iter().map(|it| it.to_string());
        labels.extend(shown.filter(|it| it.starts_with("✓ to ") && it.contains(", trying ")));
        client.wait_from(seen, |message| {
            message["method"] == "workspace/inlayHint/refresh"
        });
    }
}

#[test]
fn a_waiting_request_ends_with_its_cancellation_or_an_edit() {
    let mut client =
        Client::with(json!({"capabilities": {}, "initializationOptions": {"timeout": 1000}}));
    client.open(URI, &fixtures::hard_assertions(100));
    // More than tower-lsp would run at once.
    let requests: Vec<_> = (0..10)
        .map(|_| client.ask("textDocument/inlayHint", all_hints(URI)))
        .collect();
    client.notify("$/cancelRequest", json!({"id": requests[0]}));
    assert_eq!(client.response(requests[0])["error"]["code"], -32800);
    client.set_text(URI, SOURCE);
    for id in &requests[1..] {
        assert!(client.response(*id)["result"].is_array());
    }
    assert_eq!(column(&client.hints(URI), "label"), LABELS);
}
