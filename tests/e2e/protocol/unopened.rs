//! Diagnostics of the workspace's files that nobody has open.

use serde_json::json;

use crate::support::client::{Client, capabilities};
use crate::support::command::{Folder, column, items};
use crate::support::fixtures;

const STYLE: &str = "port p\nlet style = p";
const MAIN: &str = "import \"../style.fpcl\"\nport unused\nassert style == p";
const FAILED: &[&str] = &["assertion-failed"];

#[test]
fn an_edit_of_a_shared_style_shows_what_it_breaks() {
    let folder = Folder::with(&[
        ("style.fpcl", STYLE),
        ("app/m.FPCL", MAIN),
        ("node_modules/x.fpcl", "("),
    ]);
    let [style, main] = ["style.fpcl", "app/m.FPCL"].map(|it| folder.uri(it));
    let mut client = Client::inside(&folder.uri(""));
    client.open(&style, "port p\nlet style = not p");
    assert_eq!(
        column(&client.wait_for_errors(&main, FAILED), "code"),
        FAILED
    );
    client.set_text(&style, "port p");
    client.wait_for_errors(&main, &["unknown-name"]);
    // Closing it clears its diagnostics for a moment only.
    client.open(&main, MAIN);
    client.close(&main);
    client.wait_for_diagnostics(&main, |it| items(it).is_empty());
    client.wait_for_errors(&main, &["unknown-name"]);
    client.close(&style);
    client.wait_for_errors(&main, &[]);
    let published = client.sent("textDocument/publishDiagnostics");
    assert!(
        published
            .iter()
            .all(|it| it["uri"] == style || it["uri"] == main)
    );
}

#[test]
fn they_follow_the_disk_and_the_setting() {
    let source = "port p config c = load \"t.csv\" assert p at c";
    let folder = Folder::with(&[("a.fpcl", source), ("t.csv", "p\n0.5"), ("z.fpcl", "\0")]);
    let (uri, mut client) = (folder.uri("a.fpcl"), Client::inside(&folder.uri("")));
    client.wait_for_errors(&uri, FAILED);
    client.wait_for_errors(&folder.uri("z.fpcl"), &["unreadable-file"]);
    folder.write("t.csv", "p\n80");
    client.wait_for_errors(&uri, &["invalid-table"]);
    for (is_on, errors) in [(false, &[][..]), (true, &["invalid-table"])] {
        let settings = json!({"settings": {"fpcl": {"workspaceDiagnostics": is_on}}});
        client.notify("workspace/didChangeConfiguration", settings);
        client.wait_for_errors(&uri, errors);
    }
    std::fs::remove_file(folder.path("a.fpcl")).unwrap();
    client.wait_for_errors(&uri, &[]);
}

#[test]
fn a_hard_file_is_left_undecided_whatever_the_timeout() {
    let folder = Folder::with(&[
        ("a.fpcl", &fixtures::hard_assertions(1)),
        ("b.fpcl", "assert true == false"),
    ]);
    let options = json!({"timeout": 1000});
    let mut client = Client::with(
        json!({"rootUri": folder.uri(""), "capabilities": capabilities(), "initializationOptions": options}),
    );
    client.wait_for_diagnostics(&folder.uri("a.fpcl"), |it| {
        column(it, "code") == ["undecided"]
    });
    client.wait_for_errors(&folder.uri("b.fpcl"), FAILED);
}
