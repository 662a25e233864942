//! Every request stands after a character of two UTF-16 units, in a file with CRLF.

use serde_json::{Value, json};

use crate::support::client::{Client, capabilities};
use crate::support::command::{Folder, column, items};
use crate::support::text;

const BASE: &str = "set 𝕁 = 1..2 port r[𝕁]\r\n/// A link.\r\nlet link(𝕛, k) = r[𝕛] & r[k]\r\n";
const MAIN: &str = "import \"base.fpcl\"\r\nlet 𝔼 = link(1, 2)\r\n  + link(2, 1)\r\nlet 𝔽 = (li";
const CLOSED: &str = "import \"../base.fpcl\"\r\nlet 𝔾 = link(1, 1)\r\n";

struct Editor {
    folder: Folder,
    client: Client,
    offer: Value,
}

impl Editor {
    fn with(capabilities: Value) -> Self {
        let folder = Folder::with(&[("base.fpcl", BASE), ("sub/closed.fpcl", CLOSED)]);
        let mut client = Client::spawn();
        let params = json!({"rootUri": folder.uri(""), "capabilities": capabilities});
        let offer = client.initialize(params)["capabilities"].clone();
        client.open(&folder.uri("main.fpcl"), MAIN);
        Self {
            folder,
            client,
            offer,
        }
    }

    fn modern() -> Self {
        let mut all = capabilities();
        all["workspace"]["semanticTokens"] = json!({"refreshSupport": true});
        let document = &mut all["textDocument"];
        document["rename"] = json!({"prepareSupport": true});
        document["completion"] = json!({"completionItem": {"snippetSupport": true}});
        document["documentSymbol"] = json!({"hierarchicalDocumentSymbolSupport": true});
        document["signatureHelp"] =
            json!({"signatureInformation": {"parameterInformation": {"labelOffsetSupport": true}}});
        Self::with(all)
    }

    fn plain() -> Self {
        Self::with(json!({}))
    }

    fn respond(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.folder.uri("main.fpcl")});
        let id = self.client.ask(&format!("textDocument/{method}"), params);
        self.client.response(id)
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        let response = self.respond(method, params);
        assert!(response.get("error").is_none(), "{response}");
        response["result"].clone()
    }

    fn at(&mut self, method: &str, part: &str) -> Value {
        self.ask(method, json!({"position": text::position_of(MAIN, part)}))
    }

    fn completion(&mut self, label: &str) -> Value {
        let list = self.ask(
            "completion",
            json!({"position": text::position(MAIN, MAIN.len())}),
        );
        let found = items(&list["items"]).iter().find(|it| it["label"] == label);
        found.unwrap().clone()
    }
}

fn renaming(new: &str) -> Value {
    json!({"position": text::position_of(MAIN, "link"), "newName": new})
}

#[test]
fn rename_reaches_files_that_are_not_open() {
    let mut editor = Editor::modern();
    assert_eq!(editor.offer["renameProvider"]["prepareProvider"], true);
    assert_eq!(
        editor.at("prepareRename", "ink"),
        text::range_of(MAIN, "link")
    );
    let edit = editor.ask("rename", renaming("edge"));
    let changes = items(&edit["documentChanges"]);
    let expected = [
        ("base.fpcl", BASE, json!(null)),
        ("main.fpcl", MAIN, json!(1)),
        ("sub/closed.fpcl", CLOSED, json!(null)),
    ];
    assert_eq!(changes.len(), expected.len());
    for (change, (name, old, version)) in changes.iter().zip(expected) {
        assert_eq!(
            change["textDocument"],
            json!({"uri": editor.folder.uri(name), "version": version})
        );
        assert_eq!(
            text::apply(old, items(&change["edits"])),
            old.replace("link(", "edge(")
        );
    }
    let refused = editor.respond("rename", renaming("𝔾"));
    assert_eq!(
        refused["error"],
        json!({"code": -32803, "message": "`𝔾` is already declared, as a formula, on line 2 of `closed.fpcl`"})
    );
}

#[test]
fn rename_follows_the_workspace_folders() {
    let mut editor = Editor::plain();
    assert_eq!(editor.offer["renameProvider"], true);
    let mut files = |event: &str, other: &str| {
        let folders = json!([{"uri": editor.folder.uri(""), "name": "root"}]);
        let params = json!({"event": {event: folders, other: []}});
        editor
            .client
            .notify("workspace/didChangeWorkspaceFolders", params);
        editor.ask("rename", renaming("edge"))["changes"]
            .as_object()
            .unwrap()
            .len()
    };
    assert_eq!(files("removed", "added"), 2);
    assert_eq!(files("added", "removed"), 3);
}

#[test]
fn definitions_references_highlights_and_links() {
    let mut editor = Editor::plain();
    let base = editor.folder.uri("base.fpcl");
    let start = BASE.find("link(").unwrap();
    let declaration = json!({"uri": base, "range": text::range(BASE, start..start + 4)});
    assert_eq!(editor.at("definition", "link"), declaration);
    assert_eq!(editor.at("definition", "base")["uri"], base);
    assert_eq!(editor.at("definition", "import"), json!(null));
    for (with_declaration, count) in [(true, 4), (false, 3)] {
        let context = json!({"includeDeclaration": with_declaration});
        let params = json!({"position": text::position_of(MAIN, "link"), "context": context});
        let found = editor.ask("references", params);
        assert_eq!(items(&found).len(), count);
        assert_eq!(items(&found).contains(&declaration), with_declaration);
    }
    assert_eq!(
        editor.at("documentHighlight", "𝔼"),
        json!([{"range": text::range_of(MAIN, "𝔼"), "kind": 3}])
    );
    assert_eq!(
        editor.ask("documentLink", json!({})),
        json!([{"range": text::range_of(MAIN, "base.fpcl"), "target": base}])
    );
}

#[test]
fn completion_and_signature_help_suit_the_client() {
    for (mut editor, inserted, parameter) in [
        (Editor::modern(), "nk(${1:𝕛}, ${2:k})", json!([9, 10])),
        (Editor::plain(), "nk", json!("k")),
    ] {
        let item = editor.completion("link");
        assert_eq!(item["documentation"], "A link.");
        let completed = text::apply(MAIN, &[item["textEdit"].clone()]);
        assert_eq!(completed, format!("{MAIN}{inserted}"));
        let help = editor.at("signatureHelp", "2)");
        assert_eq!(help["activeParameter"], 1);
        assert_eq!(help["signatures"][0]["label"], "link(𝕛, k)");
        assert_eq!(help["signatures"][0]["parameters"][1]["label"], parameter);
    }
}

#[test]
fn completion_follows_the_spelling_setting_at_once() {
    let mut editor = Editor::plain();
    assert_eq!(editor.completion("not")["textEdit"]["newText"], "not");
    let settings = json!({"settings": {"fpcl": {"spelling": "unicode"}}});
    editor
        .client
        .notify("workspace/didChangeConfiguration", settings);
    assert_eq!(editor.completion("not")["textEdit"]["newText"], "¬");
}

#[test]
fn symbols_folds_and_selections() {
    let nested = Editor::modern().ask("documentSymbol", json!({}));
    assert_eq!(nested[0]["selectionRange"], text::range_of(MAIN, "𝔼"));
    let mut editor = Editor::plain();
    let flat = editor.ask("documentSymbol", json!({}));
    assert_eq!(column(&flat, "name"), ["𝔼", "𝔽"]);
    assert_eq!(flat[0]["location"]["range"], nested[0]["range"]);
    let found = editor
        .client
        .request("workspace/symbol", json!({"query": "𝔾"}));
    let location =
        json!({"uri": editor.folder.uri("sub/closed.fpcl"), "range": text::range_of(CLOSED, "𝔾")});
    assert_eq!(
        found,
        json!([{"name": "𝔾", "kind": 12, "location": location}])
    );
    assert_eq!(
        editor.ask("foldingRange", json!({})),
        json!([{"startLine": 1, "endLine": 2}])
    );
    let steps = editor.ask(
        "selectionRange",
        json!({"positions": [text::position_of(MAIN, "ink")]}),
    );
    assert_eq!(text::slice(MAIN, &steps[0]["range"]), "link");
    assert_eq!(
        text::slice(MAIN, &steps[0]["parent"]["range"]),
        "link(1, 2)"
    );
}

#[test]
fn semantic_tokens_tell_the_levels_apart_and_follow_imports() {
    let mut editor = Editor::modern();
    let types = editor.offer["semanticTokensProvider"]["legend"]["tokenTypes"].clone();
    let decoded = |tokens: Value| -> Vec<String> {
        let data: Vec<u64> = serde_json::from_value(tokens["data"].clone()).unwrap();
        let (mut line, mut start) = (0, 0);
        let tokens = data.chunks(5).map(|token| {
            (line, start) = (
                line + token[0],
                token[1] + if token[0] == 0 { start } else { 0 },
            );
            let at = |character| json!({"line": line, "character": character});
            let source = text::slice(
                MAIN,
                &json!({"start": at(start), "end": at(start + token[2])}),
            );
            format!("{source} {}", types[token[3] as usize].as_str().unwrap())
        });
        tokens.collect()
    };
    assert_eq!(
        decoded(editor.ask("semanticTokens/full", json!({}))),
        [
            "𝔼 class",
            "link function",
            "+ keyword",
            "link function",
            "𝔽 class"
        ]
    );
    let seen = editor.client.log.len();
    editor
        .client
        .open(&editor.folder.uri("base.fpcl"), &BASE.replace('&', "+"));
    editor.client.wait_from(seen, |it| {
        it["method"] == "workspace/semanticTokens/refresh"
    });
    let range = json!({"range": text::range_of(MAIN, "link(2, 1)")});
    assert_eq!(
        decoded(editor.ask("semanticTokens/range", range)),
        ["link class"]
    );
}
