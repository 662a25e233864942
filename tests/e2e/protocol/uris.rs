//! A file is the same file however its URI is escaped.

use serde_json::{Value, json};

use crate::support::client::{Client, error_codes};
use crate::support::command::Folder;

const FAILING: &str = "port p\nassert p == not p";
const FAILED: &[&str] = &["assertion-failed"];

/// Each folder's name, and how VS Code and Neovim write it.
const FOLDERS: [(&str, [&str; 2]); 4] = [
    ("é", ["%C3%A9", "%c3%a9"]),
    ("a (1)", ["a%20%281%29", "a%20(1)"]),
    ("c++@2", ["c%2B%2B%402", "c++@2"]),
    ("c:", ["c%3A", "c:"]),
];

/// The diagnostics that were published last for a file of this name, under any URI.
fn last_published(client: &Client, name: &str) -> Value {
    let published = client.sent("textDocument/publishDiagnostics");
    let is_named = |it: &&&Value| it["uri"].as_str().unwrap().ends_with(name);
    published.iter().rfind(is_named).unwrap()["diagnostics"].clone()
}

fn wait_for_failure(client: &mut Client, name: &str) {
    client.wait(|it| {
        it["method"] == "textDocument/publishDiagnostics"
            && it["params"]["uri"].as_str().unwrap().ends_with(name)
            && error_codes(&it["params"]["diagnostics"]) == FAILED
    });
}

/// Returns once the unopened files have been looked at again, which ends with the new `z.fpcl`.
fn finish_round(client: &mut Client, folder: &Folder, inner: &str) {
    folder.write(&format!("{inner}/z.fpcl"), FAILING);
    let change = json!({"uri": folder.uri(&format!("{inner}/z.fpcl")), "type": 1});
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [change]}),
    );
    wait_for_failure(client, "z.fpcl");
}

#[test]
fn opening_a_failing_file_keeps_its_diagnostics() {
    for (name, spellings) in FOLDERS {
        for spelled in spellings {
            let folder = Folder::with(&[(&format!("{name}/a.fpcl"), FAILING)]);
            let root = format!("{}/{spelled}", folder.uri("").trim_end_matches('/'));
            let (uri, mut client) = (format!("{root}/a.fpcl"), Client::inside(&root));
            wait_for_failure(&mut client, "a.fpcl");
            client.open(&uri, FAILING);
            client.settled(&uri);
            finish_round(&mut client, &folder, name);
            let published = client.sent("textDocument/publishDiagnostics");
            let is_failed = |it: &&Value| error_codes(&it["diagnostics"]) == FAILED;
            assert!(published.iter().all(is_failed), "{uri}: {published:?}");
            client.close(&uri);
            wait_for_failure(&mut client, "a.fpcl");
        }
    }
}

#[test]
fn a_document_answers_to_each_spelling() {
    for (_, [one, other]) in FOLDERS {
        let [one, other] = [one, other].map(|it| format!("file:///nowhere/{it}/a.fpcl"));
        let mut client = Client::start();
        client.open(&one, "port p");
        client.settled(&one);
        client.set_text(&other, FAILING);
        client.wait_for_errors(&one, FAILED);
        client.close(&other);
        client.wait_for_errors(&one, &[]);
    }
}

/// Neovim has one buffer for both paths, so clearing one clears the other.
#[test]
fn a_file_that_is_opened_through_a_link_has_the_last_word() {
    let folder = Folder::with(&[("real/a.fpcl", FAILING)]);
    std::os::unix::fs::symlink(folder.path("real"), folder.path("link")).unwrap();
    let [real, linked] = ["real/a.fpcl", "link/a.fpcl"].map(|it| folder.uri(it));
    let mut client = Client::inside(&folder.uri("real"));
    client.wait_for_errors(&real, FAILED);
    client.open(&linked, FAILING);
    client.wait_for_errors(&real, &[]);
    client.wait_for_errors(&linked, FAILED);
    finish_round(&mut client, &folder, "real");
    assert_eq!(error_codes(&last_published(&client, "a.fpcl")), FAILED);
}
