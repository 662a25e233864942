//! Positions, line endings, URIs, and opening and closing.

use serde_json::{Value, json};

use crate::support::client::{Client, URI, capabilities, error_codes, errors};
use crate::support::command::items;
use crate::support::{fixtures, text};

const ASTRAL: &str = "port 𝔼, é // 😀\nlet a = 𝔼 ⊗ é ⊗ missing\nlet b = 𝔼 ⊎ é";

fn at(line: u64, character: u64) -> Value {
    json!({ "line": line, "character": character })
}

#[test]
fn positions_count_utf16_units() {
    let mut client = Client::opening(ASTRAL);
    let diagnostics = client.settled(URI);
    assert_eq!(
        errors(&diagnostics)[0]["range"],
        json!({"start": at(1, 17), "end": at(1, 24)})
    );
    assert_eq!(
        client.hover(URI, at(2, 13))["range"],
        json!({"start": at(2, 13), "end": at(2, 14)})
    );
}

#[test]
fn positions_count_bytes_when_the_client_offers_it() {
    let mut capabilities = capabilities();
    capabilities["general"] = json!({"positionEncodings": ["utf-16", "utf-8"]});
    let mut client = Client::spawn();
    let result = client.initialize(json!({ "capabilities": capabilities }));
    assert_eq!(result["capabilities"]["positionEncoding"], "utf-8");
    client.open(URI, ASTRAL);
    let missing = json!({"start": at(1, 24), "end": at(1, 31)});
    assert_eq!(errors(&client.settled(URI))[0]["range"], missing);
    client.change(URI, json!([{"range": missing, "text": "b"}]));
    assert!(errors(&client.settled(URI)).is_empty());
}

#[test]
fn positions_inside_a_character_or_past_the_end_are_clamped() {
    let mut client = Client::opening(ASTRAL);
    let on_port = client.hover(URI, at(2, 8));
    assert_eq!(text::slice(ASTRAL, &on_port["range"]), "𝔼");
    assert_eq!(client.hover(URI, at(2, 9)), on_port);
    let at_end = client.hover(URI, at(2, 14));
    for beyond in [
        at(2, 500),
        at(9, 0),
        at(u32::MAX.into(), 0),
        at(2, (1 << 53) - 1),
    ] {
        assert_eq!(client.hover(URI, beyond), at_end);
    }
    let everything = json!({"start": {"line": -1, "character": -1}, "end": at(1 << 40, 0)});
    client.change(
        URI,
        json!([{"range": everything, "text": "port p\nassert p != p"}]),
    );
    assert_eq!(error_codes(&client.settled(URI)), ["assertion-failed"]);
}

#[test]
fn each_change_applies_to_the_result_of_the_one_before() {
    let mut client = Client::opening("junk");
    let replace = |start, end, text| json!({"range": {"start": start, "end": end}, "text": text});
    let changes = json!([
        {"text": "port p\n"},
        replace(at(1, 0), at(1, 0), "eval p at { {p: 0.5} }"),
        replace(at(0, 0), at(0, 0), "// 😀\r\n"),
        replace(at(2, 18), at(2, 19), "25"),
        replace(at(2, 5), at(2, 5), "!"),
    ]);
    client.change(URI, changes);
    client.settled(URI);
    assert_eq!(client.hints(URI)[0]["label"], "= 0.75");
}

#[test]
fn a_request_sees_every_edit_sent_before_it() {
    let mut client = Client::opening("port p\nlet a = p");
    let mut end = 9;
    for _ in 0..200 {
        client.change(
            URI,
            json!([{"range": {"start": at(1, end), "end": at(1, end)}, "text": " & p"}]),
        );
        end += 4;
    }
    assert_eq!(client.hover(URI, at(1, 10))["range"]["end"], at(1, end));
    client.settled(URI);
    let published = client.sent("textDocument/publishDiagnostics");
    assert!(
        published
            .iter()
            .map(|params| params["version"].as_u64())
            .is_sorted()
    );
}

#[test]
fn all_line_endings_give_the_same_results() {
    let source = format!(
        "{}assert ring == p2p // fails\nlet broken = (ring\nlet last = nope\n",
        fixtures::PEER_TO_PEER
    );
    let mut client = Client::start();
    let mut results = |endings: &[&str]| {
        let text: String = source
            .lines()
            .zip(endings.iter().cycle())
            .flat_map(|(line, end)| [line, *end])
            .collect();
        client.open(URI, &text);
        let hover = client.hover(URI, text::position_of(&source, "link(j, k) ="));
        let results = (client.settled(URI), client.hints(URI), hover);
        client.close(URI);
        results
    };
    let expected = results(&["\n"]);
    assert_eq!(errors(&expected.0).len(), 3);
    assert_eq!(results(&["\r\n"]), expected);
    assert_eq!(results(&["\r"]), expected);
    assert_eq!(results(&["\r", "\r\n", "\n"]), expected);
}

#[test]
fn other_separators_and_a_byte_order_mark_shift_nothing() {
    let source = "\u{FEFF}port p let a = nope // \u{c} \u{85} \u{2028}\nlet b = p & missing";
    let diagnostics = Client::opening(source).settled(URI);
    let underlined: Vec<_> = errors(&diagnostics)
        .iter()
        .map(|error| text::slice(source, &error["range"]))
        .collect();
    assert_eq!(underlined, ["nope", "missing"]);
}

#[test]
fn a_uri_comes_back_as_the_client_spelled_it() {
    let source = "port p\nlet a = p or p\nlet a = p";
    let mut plain =
        Client::with(json!({"capabilities": {"textDocument": capabilities()["textDocument"]}}));
    let mut client = Client::start();
    for uri in [
        "file:///a b/c^d/[e].fpcl",
        "file:///a%20b/%5e/%5Bf%5D.fpcl",
        "file:///c%3A/Users/%C3%A4.fpcl",
        "file:///C:/Users/ä.fpcl",
        "file:/short.fpcl",
        "file://localhost/local.fpcl",
        "file://server/share/a.fpcl",
        "untitled:Untitled-1",
        "git:/repository/a.fpcl?{\"ref\": \"HEAD\"}",
    ] {
        client.open(uri, source);
        let diagnostics = client.settled(uri);
        assert_eq!(
            errors(&diagnostics)[0]["relatedInformation"][0]["location"]["uri"],
            uri
        );
        let actions = client.actions(uri, text::range_of(source, "p or p"));
        let document = json!({"uri": uri, "version": client.version(uri)});
        assert_eq!(
            actions[0]["edit"]["documentChanges"][0]["textDocument"],
            document
        );

        plain.open(uri, source);
        let actions = plain.actions(uri, text::range_of(source, "p or p"));
        assert!(actions[0]["edit"]["changes"][uri].is_array(), "{actions}");
    }
}

#[test]
fn untitled_buffers_are_kept_apart() {
    let mut client = Client::start();
    client.open("untitled:Untitled-1", "port p\nassert p != p");
    client.open("untitled:Untitled-2", "port p\nassert p == p");
    assert_eq!(
        error_codes(&client.settled("untitled:Untitled-1")),
        ["assertion-failed"]
    );
    assert!(errors(&client.settled("untitled:Untitled-2")).is_empty());
}

#[test]
fn closing_clears_and_opening_always_publishes() {
    let source = "port p\nassert p != p";
    let mut client = Client::opening(source);
    let before = client.settled(URI);
    client.close(URI);
    client.wait_for_diagnostics(URI, |diagnostics| items(diagnostics).is_empty());
    for _ in 0..2 {
        client.open(URI, source);
        assert_eq!(client.settled(URI), before);
    }
    client.open(URI, "");
    assert_eq!(client.settled(URI), json!([]));
}

#[test]
fn a_half_typed_statement_leaves_the_others_checked() {
    let source = "port p, q\nlet a = (p or\nassert p == q\n";
    let diagnostics = Client::opening(source).settled(URI);
    let lines: Vec<_> = errors(&diagnostics)
        .iter()
        .map(|error| &error["range"]["start"]["line"])
        .collect();
    assert_eq!(lines, [1, 2]);
    assert_eq!(error_codes(&diagnostics)[1], "assertion-failed");
}
