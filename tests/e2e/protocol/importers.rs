//! No edit that the server offers breaks a file that imports the edited one.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::command::{Folder, column, items};
use crate::support::text;

const LIB: &str = "port p, q\nlet f = p";

#[test]
fn a_port_that_an_importer_may_use_is_not_unused() {
    for (importer, warnings) in [
        ("let g = q", 0),
        ("let g = only(p)", 0),
        ("config c = load \"../t.csv\"", 0),
        ("let g = f", 1),
    ] {
        let main = format!("import \"../middle.fpcl\"\n{importer}");
        let files = [
            ("lib/lib.fpcl", LIB),
            ("middle.fpcl", "import \"lib/lib.fpcl\""),
            ("app/m.fpcl", &main),
            ("t.csv", "p\n1"),
            (".git/HEAD", ""),
        ];
        let folder = Folder::with(&files);
        for (inside, path) in [("", "."), ("", "lib/lib.fpcl"), ("lib", "lib.fpcl")] {
            let run = folder.run_in(inside, &["check", path]);
            assert_eq!(
                run.stdout.matches("unused-port").count(),
                warnings,
                "{importer} {path}"
            );
        }
        let (lib, mut client) = (folder.uri("lib/lib.fpcl"), Client::inside(&folder.uri("")));
        client.open(&lib, LIB);
        assert_eq!(items(&client.settled(&lib)).len(), warnings, "{importer}");
    }
}

#[test]
fn the_warning_follows_the_importers_buffer() {
    let folder = Folder::with(&[("lib.fpcl", LIB)]);
    let ([lib, main], mut client) = (
        ["lib.fpcl", "m.fpcl"].map(|it| folder.uri(it)),
        Client::start(),
    );
    client.open(&lib, LIB);
    assert_eq!(column(&client.settled(&lib), "code"), ["unused-port"]);
    client.open(&main, "import \"lib.fpcl\" let g = q");
    client.wait_for_diagnostics(&lib, |it| items(it).is_empty());
    client.set_text(&main, "import \"lib.fpcl\"");
    client.wait_for_diagnostics(&lib, |it| items(it).len() == 1);
}

/// The actions on a part of `lib`, beside an unopened importer.
fn actions(lib: &str, part: &str, importer: &str) -> (Folder, Value) {
    let folder = Folder::with(&[
        ("lib.fpcl", lib),
        ("app/m.fpcl", &format!("import \"../lib.fpcl\"\n{importer}")),
    ]);
    let (uri, mut client) = (folder.uri("lib.fpcl"), Client::inside(&folder.uri("")));
    client.open(&uri, lib);
    client.settled(&uri);
    let actions = client.actions(&uri, text::range_of(lib, part));
    (folder, actions)
}

#[test]
fn an_action_is_withheld_if_an_importer_would_suffer() {
    for (lib, part, title, importer) in [
        (
            "port p let f = !p let g = ~f",
            "f",
            "throughout this file and remove",
            "let h = f",
        ),
        (
            "port p let f = !p let g = ~f let broken = (",
            "f",
            "throughout this file and remove",
            "let h = f",
        ),
        (
            "port p let g = p or zz",
            "zz",
            "Declare the port",
            "const zz = 1",
        ),
        (
            "algebra boolean port p let f = p | !p",
            "f",
            "with `true`",
            "assert f <= p | !p",
        ),
    ] {
        let has = |importer| {
            column(&actions(lib, part, importer).1, "title")
                .iter()
                .any(|it| it.contains(title))
        };
        assert!(has("") && !has(importer), "{lib}");
    }
}

#[test]
fn a_name_that_an_action_makes_up_is_free_in_every_importer() {
    for (lib, part, title) in [
        ("port p, q let f = ~(p & q) + q", "p & q", "Extract"),
        (
            "port p, q assert p == q",
            "assert",
            "Insert the counterexample",
        ),
    ] {
        let (folder, actions) = actions(lib, part, "let extracted = p let counterexample = q");
        let action = items(&actions)
            .iter()
            .find(|it| it["title"].as_str().unwrap().starts_with(title));
        folder.apply(&action.unwrap()["edit"]);
        assert!(folder.read("lib.fpcl").contains("2 = "));
        assert_eq!(folder.run(&["check", "app"]).code, 0);
    }
}

#[test]
fn a_rename_is_refused_if_a_table_would_stop_loading() {
    let source = "port p, x config c = load \"t.csv\"";
    let folder = Folder::with(&[("t.csv", "hosts,p\nweb,1")]);
    let (uri, mut client) = (folder.uri("a.fpcl"), Client::start());
    client.open(&uri, source);
    let id = client.ask("textDocument/rename", json!({"textDocument": {"uri": uri}, "position": text::position_of(source, "x"), "newName": "host"}));
    assert!(
        client.response(id)["error"]["message"]
            .as_str()
            .unwrap()
            .contains("would get an error")
    );
}

#[test]
fn moves_keep_the_paths_in_all_files_right() {
    let main =
        "import \"./lib/a.fpcl\" config c = load \"t.csv\" set S = load \"lib/d.json\" as {x}";
    let lib = "import \"../base.fpcl\" import \"b.fpcl\"";
    for (moves, expected) in [
        (
            &[["lib/a.fpcl", "a.fpcl"]][..],
            "a.fpcl t.csv lib/d.json base.fpcl lib/b.fpcl",
        ),
        (
            &[["lib", "x/y"]],
            "x/y/a.fpcl t.csv x/y/d.json ../../base.fpcl b.fpcl",
        ),
        (
            &[["m.fpcl", "lib/m.fpcl"], ["t.csv", "lib/t.csv"]],
            "a.fpcl t.csv d.json ../base.fpcl b.fpcl",
        ),
        (
            &[["t.csv", "größe 1.csv"]],
            "./lib/a.fpcl größe 1.csv lib/d.json ../base.fpcl b.fpcl",
        ),
    ] {
        let others = [
            ("lib/b.fpcl", ""),
            ("base.fpcl", "port p"),
            ("t.csv", "p\n1"),
            ("lib/d.json", "{\"x\":1}"),
        ];
        let folder =
            Folder::with(&[&[("m.fpcl", main), ("lib/a.fpcl", lib)], &others[..]].concat());
        let mut client = Client::inside(&folder.uri(""));
        let files = Value::from_iter(
            moves
                .iter()
                .map(|[old, new]| json!({"oldUri": folder.uri(old), "newUri": folder.uri(new)})),
        );
        folder.apply(&client.request("workspace/willRenameFiles", json!({ "files": files })));
        let texts = folder.read("m.fpcl") + &folder.read("lib/a.fpcl");
        assert_eq!(
            Vec::from_iter(texts.split('"').skip(1).step_by(2)).join(" "),
            expected
        );
    }
}
