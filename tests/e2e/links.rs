//! A file is its resolved path.

use serde_json::json;

use crate::support::client::{Client, errors};
use crate::support::command::{Folder, items};
use crate::support::text;

const SPEC: &str = "port p\nconfig c = load \"../seen.csv\"\nassert p at c >= 0.8";
const MAIN: &str = "import \"shared/lib.fpcl\"\nassert style == p";
const LIB: &str = "port p\nlet style = p";
const BROKEN: &str = "port p\nlet style = not p";
const FAILED: &[&str] = &["assertion-failed"];

#[test]
fn the_paths_in_a_file_start_where_it_really_lies() {
    let folder = Folder::with(&[
        ("real/specs/s.fpcl", SPEC),
        ("real/seen.csv", "p\n0.2"),
        ("seen.csv", "p\n0.9"),
        ("up.fpcl", &SPEC.replace("../", "specs/../")),
        (
            "importer.fpcl",
            "import \"other/s.fpcl\" assert p at c >= 0.8",
        ),
    ]);
    folder.link("specs", "real/specs");
    folder.link("other/s.fpcl", "../specs/s.fpcl");
    for path in [
        "specs/s.fpcl",
        "specs",
        "other/s.fpcl",
        "specs/../specs/s.fpcl",
        "up.fpcl",
        "importer.fpcl",
    ] {
        let run = folder.run(&["check", path]);
        assert!(
            run.code == 1 && run.stdout.contains("the value is 0.2"),
            "{path}: {run:?}"
        );
    }
    let twice = folder.run(&["check", "specs", "other", "real"]);
    assert!(twice.stdout.contains("1 file checked"), "{twice:?}");
}

#[test]
fn a_circle_of_links_is_an_error() {
    let folder = Folder::with(&[("a.fpcl", "import \"x/a.fpcl\"")]);
    folder.link("x", "y/x");
    folder.link("y", "x");
    assert!(
        folder
            .run(&["check", "a.fpcl"])
            .stdout
            .contains("import-failed")
    );
}

fn linked() -> Folder {
    let folder = Folder::with(&[("app/m.fpcl", MAIN), ("shared/lib.fpcl", LIB)]);
    folder.link("app/shared", "../shared");
    folder
}

#[test]
fn a_buffer_counts_under_any_of_its_paths() {
    let folder = linked();
    let [main, real, linked] =
        ["app/m.fpcl", "shared/lib.fpcl", "app/shared/lib.fpcl"].map(|it| folder.uri(it));
    let mut client = Client::start();
    client.open(&main, MAIN);
    assert!(errors(&client.settled(&main)).is_empty());
    client.open(&real, LIB);
    client.set_text(&real, BROKEN);
    client.wait_for_errors(&main, FAILED);
    // Of two buffers the one that was edited last counts, and merely opening one is no edit.
    client.open(&linked, LIB);
    assert!(
        client.hints(&main)[0]["label"]
            .as_str()
            .unwrap()
            .contains('✗')
    );
    client.set_text(&linked, LIB);
    client.wait_for_errors(&main, &[]);
    client.close(&linked);
    client.wait_for_errors(&main, FAILED);
}

#[test]
fn the_client_gets_the_paths_that_it_knows() {
    let folder = linked();
    folder.link("view", ".");
    let main = folder.uri("view/app/m.fpcl");
    let mut client = Client::inside(&folder.uri("view"));
    client.open(&main, MAIN);
    let at = json!({"textDocument": {"uri": main}, "position": text::position_of(MAIN, "style"), "newName": "rule"});
    let definition = client.request("textDocument/definition", at.clone());
    assert_eq!(definition["uri"], folder.uri("view/shared/lib.fpcl"));
    let linked = folder.uri("app/shared/lib.fpcl");
    client.open(&linked, &format!("\n{LIB}"));
    let edit = client.request("textDocument/rename", at);
    let changes = items(&edit["documentChanges"]);
    let lib = changes
        .iter()
        .find(|it| it["textDocument"]["uri"] == linked)
        .unwrap();
    assert_eq!(changes.len(), 2);
    assert_eq!(lib["textDocument"]["version"], client.version(&linked));
    assert_eq!(lib["edits"][0]["range"]["start"]["line"], 2);
}

#[test]
fn the_editor_follows_a_link_that_comes_to_lead_elsewhere() {
    let folder = Folder::with(&[("may/seen.csv", "p\n0.9"), ("june/seen.csv", "p\n0.2")]);
    for name in ["may/seen.csv", "june/seen.csv"] {
        let file = std::fs::File::open(folder.path(name)).unwrap();
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
    }
    folder.link("latest", "may");
    let (main, mut client) = (folder.uri("s.fpcl"), Client::start());
    client.open(&main, &SPEC.replace("..", "latest"));
    assert!(errors(&client.settled(&main)).is_empty());
    folder.link("latest", "june");
    client.wait_for_errors(&main, FAILED);
}
