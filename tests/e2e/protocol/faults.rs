//! What a panic costs, and where logs go. The client refuses anything but messages on standard output.

use serde_json::json;

use crate::support::client::{Client, URI, capabilities, error_codes};

const FAILING: &str = "port p\nassert p != p";

fn started_with(variable: &str, value: &str) -> Client {
    let mut client = Client::spawn_with(&[(variable, value)], &[]);
    client.initialize(json!({ "capabilities": capabilities() }));
    client
}

#[cfg(debug_assertions)]
#[test]
fn a_panic_shows_as_an_internal_error_until_the_next_edit() {
    let cursed = "port p\nlet a = p";
    let mut client = started_with("FPCL_PANIC_ON", cursed);
    client.open(URI, FAILING);
    client.settled(URI);

    client.set_text(URI, cursed);
    assert_eq!(error_codes(&client.settled(URI)), ["internal-error"]);
    client.wait_for_log("panicked");
    let position = json!({"line": 1, "character": 4});
    let hover = client.ask(
        "textDocument/hover",
        json!({"textDocument": {"uri": URI}, "position": position}),
    );
    assert_eq!(client.response(hover)["error"]["code"], -32603);

    client.open("untitled:other", FAILING);
    let other = client.settled("untitled:other");
    assert_eq!(error_codes(&other), ["assertion-failed"]);

    // The text is not lost: an edit of a part builds on it.
    let end = json!({"line": 1, "character": 9});
    let range = json!({"start": end, "end": end});
    client.change(URI, json!([{"range": range, "text": "\nassert a != p"}]));
    assert_eq!(error_codes(&client.settled(URI)), ["assertion-failed"]);
}

#[test]
fn logs_go_to_standard_error_only() {
    let mut client = started_with("FPCL_LOG", "trace");
    client.send_body("{not json");
    client.open(URI, FAILING);
    assert_eq!(error_codes(&client.settled(URI)), ["assertion-failed"]);
    client.wait_for_log("textDocument/didOpen");
    assert!(client.sent("window/logMessage").is_empty());
}
