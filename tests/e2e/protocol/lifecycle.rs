use serde_json::{Value, json};

use crate::support::client::{Client, URI, capabilities, error_codes};
use crate::support::command::{column, items};
use crate::support::{fixtures, text};

#[test]
fn the_server_names_itself_and_its_features() {
    let result = Client::spawn().initialize(json!({"capabilities": capabilities()}));
    assert_eq!(result["serverInfo"]["name"], "fpcl");
    let offered = &result["capabilities"];
    assert_eq!(offered["positionEncoding"], "utf-16");
    assert_eq!(offered["textDocumentSync"]["change"], 2);
    assert_eq!(offered["hoverProvider"], true);
    assert_eq!(offered["inlayHintProvider"], true);
    assert!(
        items(&offered["codeActionProvider"]["codeActionKinds"])
            .contains(&json!("refactor.rewrite"))
    );
}

#[test]
fn exit_after_shutdown_ends_with_0_while_the_input_is_open() {
    for shutdown in [r#""params":null,"#, r#""params":{},"#, ""] {
        let mut client = Client::start();
        client.send_body(format!(
            r#"{{"jsonrpc":"2.0",{shutdown}"id":77,"method":"shutdown"}}"#
        ));
        assert_eq!(client.response(77).get("result"), Some(&Value::Null));
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_code(), Some(0));
    }
}

#[test]
fn exit_without_shutdown_ends_with_1() {
    for mut client in [Client::start(), Client::spawn()] {
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_code(), Some(1));
    }
}

#[test]
fn requests_outside_the_session_are_refused() {
    let mut client = Client::spawn();
    let hover = json!({"textDocument": {"uri": URI}, "position": {"line": 0, "character": 0}});
    let early = client.ask("textDocument/hover", hover.clone());
    assert_eq!(client.response(early)["error"]["code"], -32002);
    client.initialize(json!({"capabilities": {}}));
    client.request("shutdown", Value::Null);
    let late = client.ask("textDocument/hover", hover);
    assert_eq!(client.response(late)["error"]["code"], -32600);
}

#[test]
fn a_client_need_not_wait_for_any_answer() {
    let mut client = Client::spawn();
    client.ask("initialize", json!({"capabilities": {}}));
    client.open(URI, "port p\nlet a = p");
    let position = json!({"line": 1, "character": 4});
    let hover = client.ask(
        "textDocument/hover",
        json!({"textDocument": {"uri": URI}, "position": position}),
    );
    let shutdown = client.ask("shutdown", Value::Null);
    assert!(client.response(hover)["result"]["contents"].is_object());
    assert!(client.response(shutdown).get("error").is_none());
}

#[test]
fn the_server_ends_with_its_input_even_while_it_works() {
    let mut client = Client::opening(&fixtures::hard_assertions(50));
    client.wait(|message| message["method"] == "textDocument/publishDiagnostics");
    client.close_input();
    assert_eq!(client.exit_code(), Some(1));
}

#[cfg(target_os = "linux")]
#[test]
fn the_server_ends_with_the_editors_process() {
    use std::process::{Command, Stdio};

    let mut editor = Command::new("cat").stdin(Stdio::piped()).spawn().unwrap();
    let mut client = Client::with(json!({"processId": editor.id(), "capabilities": {}}));
    drop(editor.stdin.take());
    editor.wait().unwrap();
    assert_eq!(client.exit_code(), Some(1));
}

#[test]
fn empty_capabilities_get_plain_text_and_no_request() {
    let source = "port p\nlet a = p or not p\nassert a == true";
    let mut client = Client::with(json!({"capabilities": {}}));
    client.open(URI, source);
    client.wait_for_errors(URI, &["assertion-failed"]);

    let hover = client.hover(URI, text::position_of(source, "a ="));
    assert_eq!(hover["contents"]["kind"], "plaintext");
    let shown = hover["contents"]["value"].as_str().unwrap();
    assert!(
        shown.contains("Boolean") && !shown.contains("```"),
        "{shown}"
    );

    let hints = client.hints(URI);
    assert_eq!(
        column(&hints, "label"),
        ["≡ true (Boolean)", "✗ (holds in Boolean)"]
    );
    assert!(hints[1]["tooltip"].is_string());

    let mut methods = client
        .log
        .iter()
        .filter_map(|message| message.get("method"));
    assert!(methods.all(|method| method == "textDocument/publishDiagnostics"));
}

#[test]
fn a_client_that_never_replies_gets_everything() {
    let mut capabilities = capabilities();
    capabilities["workspace"]["configuration"] = json!(true);
    let mut client = Client::spawn();
    client.replies = false;
    client.initialize(json!({ "capabilities": capabilities }));
    client.open(URI, "");
    for round in 0..20 {
        client.set_text(
            URI,
            &format!("port p\nassert p == not p\neval p at {{ {{p: 0.{round}1}} }}"),
        );
        assert_eq!(error_codes(&client.settled(URI)), ["assertion-failed"]);
        assert_eq!(client.hints(URI)[1]["label"], format!("= 0.{round}1"));
    }
    assert!(client.sent("workspace/inlayHint/refresh").len() >= 19);
    client.request("shutdown", Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_code(), Some(0));
}

#[test]
fn late_and_repeated_replies_do_no_harm() {
    let mut client = Client::opening("port p\nassert p == p");
    client.replies = false;
    let refresh = client.wait(|message| message["method"] == "workspace/inlayHint/refresh");
    client.close(URI);
    client.reply(&refresh, Value::Null);
    client.reply(&refresh, json!("again"));
    client.open(URI, "port p\nassert p != p");
    assert_eq!(error_codes(&client.settled(URI)), ["assertion-failed"]);
}

#[cfg(target_os = "linux")]
#[test]
fn watching_imports_tables_and_the_editor_costs_no_measurable_time() {
    use crate::support::command::Folder;

    let folder = Folder::with(&[("base.fpcl", "port p"), ("seen.csv", "p\n0.5")]);
    let uri = folder.uri("main.fpcl");
    let mut client =
        Client::with(json!({"processId": std::process::id(), "capabilities": capabilities()}));
    let source = "import \"base.fpcl\"\nconfig c = load \"seen.csv\"\nassert p at c == 0.5";
    client.open(&uri, source);
    assert_eq!(client.settled(&uri), json!([]));
    // Long enough for every kind of look to come round.
    client.wait_until_idle_for(std::time::Duration::from_secs(4));
    folder.write("seen.csv", "p\n0.25");
    client.wait_for_errors(&uri, &["assertion-failed"]);
}
