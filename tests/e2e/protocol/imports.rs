use serde_json::json;

use crate::support::client::{Client, capabilities, error_codes, errors};
use crate::support::command::{Folder, column, items};

const MAIN: &str = "import \"my styles/middle.fpcl\"\nassert style == p";
const MIDDLE: &str = "import \"../base.fpcl\"";
const AGREES: &str = "port p\nlet style = p";
const DIFFERS: &str = "port p\nlet style = not p";
const FAILED: &[&str] = &["assertion-failed"];

fn project() -> Folder {
    Folder::with(&[("my styles/middle.fpcl", MIDDLE), ("base.fpcl", AGREES)])
}

#[test]
fn an_open_buffer_wins_over_the_disk_until_it_is_closed() {
    let folder = project();
    let (main, base) = (folder.uri("main.fpcl"), folder.uri("base.fpcl"));
    let mut client = Client::start();
    client.open(&main, MAIN);
    assert!(errors(&client.settled(&main)).is_empty());
    client.open(&base, DIFFERS);
    client.wait_for_errors(&main, FAILED);
    client.set_text(&base, AGREES);
    client.wait_for_errors(&main, &[]);
    client.set_text(&base, DIFFERS);
    client.wait_for_errors(&main, FAILED);
    client.close(&base);
    client.wait_for_errors(&main, &[]);
}

#[test]
fn importers_follow_a_file_that_the_client_watches() {
    let folder = project();
    let main = folder.uri("main.fpcl");
    let mut client = Client::start();
    let registration = client.wait(|message| message["method"] == "client/registerCapability");
    assert_eq!(
        column(&registration["params"]["registrations"], "method"),
        ["workspace/didChangeWatchedFiles"]
    );
    client.open(&main, MAIN);
    client.settled(&main);
    folder.write("base.fpcl", DIFFERS);
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({"changes": [{"uri": folder.uri("base.fpcl"), "type": 2}]}),
    );
    // The very next request sees the change.
    let hover = client.hover(&main, json!({"line": 1, "character": 8}));
    assert!(
        hover["contents"]["value"].as_str().unwrap().contains("!p"),
        "{hover}"
    );
}

#[test]
fn importers_follow_a_file_that_nobody_watches() {
    let folder = project();
    let main = folder.uri("main.fpcl");
    let mut client = Client::with(json!({"capabilities": {}}));
    client.open(&main, MAIN);
    client.wait_for_errors(&main, &[]);
    folder.write("base.fpcl", DIFFERS);
    client.wait_for_errors(&main, FAILED);
    std::fs::remove_file(folder.path("base.fpcl")).unwrap();
    client.wait_for_diagnostics(&main, |diagnostics| {
        errors(diagnostics)
            .iter()
            .any(|error| error["range"]["start"]["line"] == 0)
    });
    folder.write("base.fpcl", AGREES);
    client.wait_for_errors(&main, &[]);
}

#[test]
fn an_untitled_buffer_imports_from_the_workspace() {
    let folder = project();
    let mut client =
        Client::with(json!({"rootUri": folder.uri(""), "capabilities": capabilities()}));
    client.open(
        "untitled:Untitled-1",
        "import \"base.fpcl\"\nassert style != p",
    );
    assert_eq!(error_codes(&client.settled("untitled:Untitled-1")), FAILED);
}

#[test]
fn a_definition_of_the_library_opens_as_a_read_only_file() {
    let folder = Folder::with(&[]);
    let (cache, main) = (folder.path("cache"), folder.uri("main.fpcl"));
    let mut client = Client::spawn_with(&[("XDG_CACHE_HOME", cache.to_str().unwrap())], &[]);
    client.initialize(json!({ "capabilities": capabilities() }));
    client.open(
        &main,
        "import styles port w[1..2, 1..2]\nlet a = ring(1..2, w)",
    );
    let place =
        json!({ "textDocument": { "uri": main }, "position": { "line": 1, "character": 9 } });
    let found = client.request("textDocument/definition", place);
    let version = cache
        .join("fpcl")
        .read_dir()
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .file_name();
    let name = format!("cache/fpcl/{}/styles.fpcl", version.to_str().unwrap());
    assert_eq!(found["uri"], folder.uri(&name));
    assert!(
        folder
            .path(&name)
            .metadata()
            .unwrap()
            .permissions()
            .readonly()
    );
    let text = std::fs::read_to_string(folder.path(&name)).unwrap();
    let line = text
        .lines()
        .nth(found["range"]["start"]["line"].as_u64().unwrap() as usize);
    assert!(line.unwrap().starts_with("let ring("), "{found}");

    let library = folder.uri(&name);
    client.open(&library, &text);
    assert_eq!(client.settled(&library), json!([]));
    let mut at = json!({"textDocument": {"uri": library}, "position": found["range"]["start"]});
    at["context"] = json!({"includeDeclaration": true});
    let references = client.request("textDocument/references", at.clone());
    let mut files = column(&references, "uri");
    files.sort_unstable();
    files.dedup();
    assert_eq!(files, [&library, &main]);

    let actions = client.actions(&library, found["range"].clone());
    assert!(items(&actions).iter().all(|it| it["edit"].is_null()));
    at["newName"] = "circle".into();
    // The first parameter follows `ring(`.
    for column in [4, 9] {
        at["position"]["character"] = column.into();
        let id = client.ask("textDocument/rename", at.clone());
        let refusal = client.response(id)["error"]["message"].to_string();
        assert!(refusal.contains("belongs to the library"), "{refusal}");
    }
}
