//! What the protocol's specification asks for, and what a client has declared.

use serde_json::{Value, json};

use crate::support::client::{Client, URI, capabilities};
use crate::support::command::{column, items};
use crate::support::text;

const SOURCE: &str = "port p, q\nlet φ₁(α, β) = p\nlet f = φ₁(1, 2)";

fn at(part: &str) -> Value {
    json!({"textDocument": {"uri": URI}, "position": text::position_of(SOURCE, part)})
}

fn declaring(capabilities: Value) -> Client {
    let mut client = Client::with(json!({ "capabilities": capabilities }));
    client.open(URI, SOURCE);
    client
}

#[test]
fn a_request_is_answered_on_its_snapshot_though_an_edit_follows() {
    // Long enough to be still in the works when the edit arrives.
    let source =
        SOURCE.to_owned() + &String::from_iter((0..2000).map(|it| format!("\nlet g{it} = p")));
    let mut client = Client::opening(&source);
    let ids = ["completion", "hover", "definition"]
        .map(|it| client.ask(&format!("textDocument/{it}"), at("φ₁(1")));
    client.set_text(URI, "");
    let [completion, hover, definition] = ids.map(|id| client.response(id)["result"].take());
    assert!(column(&completion["items"], "label").contains(&"φ₁"));
    assert!(hover.is_object() && definition["range"]["start"]["line"] == 1);
}

#[test]
fn an_unknown_request_with_a_dollar_is_refused_and_such_a_notification_ignored() {
    let mut client = Client::start();
    client.notify("$/unknown", json!({}));
    let id = client.ask("$/unknown", json!({}));
    assert_eq!(client.response(id)["error"]["code"], -32601);
    assert_eq!(
        client
            .log
            .iter()
            .filter(|it| it.get("error").is_some())
            .count(),
        1
    );
}

#[cfg(target_os = "linux")]
#[test]
fn the_command_line_can_name_the_editors_process() {
    use std::process::{Command, Stdio};

    let mut editor = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let mut client = Client::spawn_with(&[], &[&format!("--clientProcessId={}", editor.id())]);
    client.initialize(json!({"processId": null, "capabilities": {}}));
    drop(editor.stdin.take());
    editor.wait().unwrap();
    assert_eq!(client.exit_code(), Some(1));
}

#[test]
fn a_refresh_has_no_parameters() {
    let refresh =
        declaring(capabilities()).wait(|it| it["method"] == "workspace/inlayHint/refresh");
    assert_eq!(refresh.get("params"), None);
}

#[test]
fn tags_and_markdown_go_only_to_a_client_that_asks_for_them() {
    for (formats, tags, kind, expected) in [
        (
            json!(["plaintext", "markdown"]),
            json!(null),
            "plaintext",
            json!(null),
        ),
        (
            json!(["plaintext"]),
            json!({"valueSet": [2]}),
            "plaintext",
            json!(null),
        ),
        (
            json!(["markdown", "plaintext"]),
            json!({"valueSet": [1]}),
            "markdown",
            json!([1]),
        ),
    ] {
        let mut client = declaring(
            json!({"textDocument": {"hover": {"contentFormat": formats}, "publishDiagnostics": {"tagSupport": tags}}}),
        );
        assert_eq!(client.wait_for_errors(URI, &[])[0]["tags"], expected);
        assert_eq!(
            client.request("textDocument/hover", at("f ="))["contents"]["kind"],
            kind
        );
    }
}

#[test]
fn a_client_without_literals_gets_commands_if_it_can_apply_their_edits() {
    let range = text::range_of(SOURCE, "q");
    assert_eq!(declaring(json!({})).actions(URI, range.clone()), json!([]));
    let mut client = declaring(json!({"workspace": {"applyEdit": true}}));
    let command = client.actions(URI, range)[0].take();
    assert_eq!(command["title"], "Remove `q`");
    client.request("workspace/executeCommand", command);
    let request = client.wait_from(0, |it| it["method"] == "workspace/applyEdit");
    let edits = items(&request["params"]["edit"]["changes"][URI]);
    assert_eq!(text::apply(SOURCE, edits), SOURCE.replace(", q", ""));
}

#[test]
fn parameters_are_named_so_that_every_client_finds_them() {
    let help =
        json!({"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}});
    for (encoding, character, expected) in [
        ("utf-16", 11, json!([[3, 4], [6, 7]])),
        ("utf-8", 14, json!(["α", "β"])),
    ] {
        let mut client = declaring(
            json!({"general": {"positionEncodings": [encoding]}, "textDocument": {"signatureHelp": help}}),
        );
        let at =
            json!({"textDocument": {"uri": URI}, "position": {"line": 2, "character": character}});
        let answer = client.request("textDocument/signatureHelp", at);
        let parameters = items(&answer["signatures"][0]["parameters"]);
        assert_eq!(
            Value::from_iter(parameters.iter().map(|it| it["label"].clone())),
            expected
        );
    }
}
