//! A bad message costs one answer, never the server.

use serde_json::{Value, json};

use crate::support::client::{Client, URI, error_codes, errors};
use crate::support::text;

fn assert_alive(client: &mut Client) {
    client.open(URI, "port p\nassert p != p");
    assert_eq!(error_codes(&client.settled(URI)), ["assertion-failed"]);
}

fn next_refusal(client: &mut Client) -> Value {
    client.wait(|message| message.get("error").is_some())
}

#[test]
fn each_bad_body_gets_its_error() {
    let mut client = Client::start();
    let deep = "[".repeat(100_000);
    for (body, id, code) in [
        ("{not json", Value::Null, -32700),
        ("", Value::Null, -32700),
        (&deep, Value::Null, -32700),
        ("[]", Value::Null, -32600),
        ("7", Value::Null, -32600),
        (r#"{"jsonrpc":"2.0","id":"a"}"#, json!("a"), -32600),
        (
            r#"{"jsonrpc":"2.0","id":"b","method":5}"#,
            json!("b"),
            -32600,
        ),
        (
            r#"{"jsonrpc":"1.0","id":"c","method":"shutdown"}"#,
            json!("c"),
            -32600,
        ),
        (
            r#"{"jsonrpc":"2.0","id":{},"method":"shutdown"}"#,
            Value::Null,
            -32600,
        ),
        (
            r#"{"jsonrpc":"2.0","id":"d","method":"no/such"}"#,
            json!("d"),
            -32601,
        ),
        (
            r#"{"jsonrpc":"2.0","id":"e","method":"textDocument/hover","params":null}"#,
            json!("e"),
            -32602,
        ),
        (
            r#"{"jsonrpc":"2.0","id":"f","method":"textDocument/hover","params":{"position":1}}"#,
            json!("f"),
            -32602,
        ),
    ] {
        client.send_body(body);
        let refusal = next_refusal(&mut client);
        assert_eq!(
            (&refusal["id"], &refusal["error"]["code"]),
            (&id, &json!(code)),
            "{body:.80}"
        );
    }
    assert_alive(&mut client);
}

#[test]
fn bad_notifications_are_passed_over() {
    let mut client = Client::start();
    client.notify("textDocument/didOpen", json!({"textDocument": 3}));
    client.notify("$/unknown", Value::Null);
    client.notify("$/cancelRequest", json!({"id": 999}));
    client.set_text("file:///never/opened.fpcl", "port p");
    client.close("file:///never/opened.fpcl");
    assert_eq!(
        client.hover(
            "file:///never/opened.fpcl",
            json!({"line": 0, "character": 0})
        ),
        Value::Null
    );
    assert_alive(&mut client);
}

#[test]
fn the_message_after_a_bad_header_is_read() {
    let mut client = Client::start();
    for frame in [
        "Content-Length: lots\r\n\r\n{}",
        "Content-Type: text\r\n\r\n",
        "Content-Length: 3\r\n\r\n{\"a\": 1}",
    ] {
        client.send_bytes(frame.as_bytes());
        assert_eq!(next_refusal(&mut client)["error"]["code"], -32700);
        assert_alive(&mut client);
    }
}

#[test]
fn a_message_past_the_limit_is_skipped_and_the_user_told() {
    let mut client = Client::start();
    client.send_body(vec![b' '; (64 << 20) + 1]);
    let refusal = next_refusal(&mut client);
    assert!(
        refusal["error"]["message"]
            .as_str()
            .unwrap()
            .contains("64 MiB")
    );
    assert_eq!(client.sent("window/showMessage").len(), 1);
    assert_alive(&mut client);
}

#[test]
fn a_lone_surrogate_or_stray_byte_in_a_text_keeps_its_place() {
    for stray in [&br"\ud83d"[..], br"\udc00", b"\xFF"] {
        let mut client = Client::start();
        let start = format!(
            r#"{{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{{"textDocument":{{"uri":"{URI}","languageId":"fpcl","version":0,"text":"port p // "#
        );
        client.send_body([start.as_bytes(), stray, br#"ab\nlet a = p"}}}"#].concat());
        // This cuts the comment between `a` and `b`.
        let at = json!({"line": 0, "character": 12});
        client.change(
            URI,
            json!([{"range": {"start": at, "end": at}, "text": "\nlet c = q"}]),
        );
        let diagnostics = client.settled(URI);
        let source = "port p // ?a\nlet c = qb\nlet a = p";
        assert_eq!(text::slice(source, &errors(&diagnostics)[0]["range"]), "qb");
    }
}

#[test]
fn initialize_takes_what_it_can_read() {
    let params = json!({"rootUri": "", "workspaceFolders": {}, "capabilities": {"general": {"positionEncodings": ["utf-8"]}, "window": []}});
    assert_eq!(
        Client::spawn().initialize(params)["capabilities"]["positionEncoding"],
        "utf-8"
    );
    assert_eq!(
        Client::spawn().initialize(Value::Null)["capabilities"]["positionEncoding"],
        "utf-16"
    );
}
