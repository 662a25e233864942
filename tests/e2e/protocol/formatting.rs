//! Formatting and the refactorings, as an editor asks for them.

use serde_json::{Value, json};

use crate::support::client::{Client, URI};
use crate::support::command::{column, items};
use crate::support::text;

fn format(client: &mut Client, range: Option<Value>) -> Value {
    let options = json!({"tabSize": 8, "insertSpaces": false});
    let mut params = json!({"textDocument": {"uri": URI}, "options": options});
    let Some(range) = range else {
        return client.request("textDocument/formatting", params);
    };
    params["range"] = range;
    client.request("textDocument/rangeFormatting", params)
}

#[test]
fn a_document_is_formatted_by_edits_of_blanks_alone() {
    let source = "port 𝔼,q  \r\n\r\n\r\nlet a=𝔼  or q // 😀\r\nlet b=( q";
    let mut client = Client::opening(source);
    let edits = format(&mut client, None);
    let tidy = text::apply(source, items(&edits));
    assert_eq!(
        tidy,
        "port 𝔼, q\r\n\r\nlet a = 𝔼 or q // 😀\r\nlet b=( q\r\n"
    );
    for edit in items(&edits) {
        let (old, new) = (text::slice(source, &edit["range"]), &edit["newText"]);
        assert!(
            old.trim().is_empty() && (old.is_empty() || new == ""),
            "{edit}"
        );
    }
    client.set_text(URI, &tidy);
    assert_eq!(format(&mut client, None), json!([]));
}

#[test]
fn a_range_leaves_other_statements_alone() {
    let source = "port p,q\nlet a=p|q\nlet b=p&q\n";
    let edits = format(
        &mut Client::opening(source),
        Some(text::range_of(source, "|")),
    );
    assert_eq!(
        text::apply(source, items(&edits)),
        "port p,q\nlet a = p | q\nlet b=p&q\n"
    );
}

#[test]
fn each_refactoring_has_its_kind() {
    let source = "port p, q\nlet a = p or q\nlet b = a + q\n";
    let mut client = Client::opening(source);
    let start = source.find("a +").unwrap();
    let actions = client.actions(URI, text::range(source, start..start + 1));
    for (kind, expected) in [
        (
            "refactor.extract",
            "let a = p or q\nlet extracted = a\nlet b = extracted + q\n",
        ),
        ("refactor.inline", "let a = p or q\nlet b = (p or q) + q\n"),
        ("source.toUnicode", "let a = p ⊕ q\nlet b = a ⊎ q\n"),
    ] {
        let action = items(&actions).iter().find(|action| action["kind"] == kind);
        let edits = items(&action.unwrap()["edit"]["documentChanges"][0]["edits"]);
        assert_eq!(text::apply(source, edits), format!("port p, q\n{expected}"));
    }
}

#[test]
fn a_moving_cursor_is_not_sent_a_conversion() {
    let source = "port p, q\nlet a = p or q or p\n";
    let context = json!({"diagnostics": [], "triggerKind": 2});
    let range = text::range_of(source, "p or q");
    let params = json!({"textDocument": {"uri": URI}, "range": range, "context": context});
    let actions = Client::opening(source).request("textDocument/codeAction", params);
    let kinds = column(&actions, "kind");
    assert!(kinds.contains(&"refactor.extract") && !kinds.contains(&"source.toUnicode"));
}
