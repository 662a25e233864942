use serde_json::{Value, json};

use crate::support::client::{Client, URI, capabilities};
use crate::support::command::column;

const SOURCE: &str = "port p, q\nlet a = not p\nlet b = not p and not p\neval q at { {q} }";

fn push(client: &mut Client, section: Value) {
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"fpcl": section}}),
    );
}

#[test]
fn sent_settings_apply_at_once() {
    let mut client = Client::with(json!({"capabilities": {}}));
    client.open(URI, SOURCE);
    assert_eq!(column(&client.hints(URI), "label"), ["≡ a", "= 1"]);
    push(
        &mut client,
        json!({"algebras": ["Boolean"], "spelling": "unicode", "inlayHints": {"values": false}}),
    );
    let hover = client.hover_on(SOURCE, "a =");
    assert!(
        hover.contains("Boolean") && hover.contains('∼') && !hover.contains("De Morgan"),
        "{hover}"
    );
    assert!(!column(&client.hints(URI), "label").contains(&"= 1"));
    push(&mut client, json!({}));
    assert_eq!(column(&client.hints(URI), "label"), ["≡ a", "= 1"]);
}

#[test]
fn the_form_setting_chooses_the_papers_form() {
    let mut client = Client::with(json!({"capabilities": {}}));
    client.open(URI, SOURCE);
    assert!(!client.hover_on(SOURCE, "a =").contains("(paper)"));
    push(&mut client, json!({"form": "paper"}));
    let hover = client.hover_on(SOURCE, "a =");
    assert!(
        hover.contains("(paper)") && hover.contains("or (!p + true)"),
        "{hover}"
    );
}

#[test]
fn a_client_that_holds_the_settings_is_asked_for_them() {
    let mut capabilities = capabilities();
    capabilities["workspace"]["configuration"] = json!(true);
    let options = json!({"inlayHints": {"equivalences": false}});
    let mut client =
        Client::with(json!({"capabilities": capabilities, "initializationOptions": options}));
    let asked = client.wait(|message| message["method"] == "workspace/configuration");
    assert_eq!(asked["params"]["items"][0]["section"], "fpcl");
    client.open(URI, SOURCE);
    client.settled(URI);
    assert_eq!(column(&client.hints(URI), "label"), ["= 1"]);

    client.settings = json!({"inlayHints": {"values": false}});
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": null}),
    );
    client.wait(|message| message["method"] == "workspace/configuration");
    client.wait(|message| message["method"] == "workspace/inlayHint/refresh");
    assert_eq!(client.hints(URI), json!([]));
}

#[test]
fn a_wrong_setting_is_named_and_costs_only_itself() {
    let mut client = Client::with(json!({"capabilities": {}}));
    client.open(URI, SOURCE);
    push(
        &mut client,
        json!({"timeout": -1, "inlayHints": {"values": false}, "server": {"path": "fpcl"}}),
    );
    let shown = client.wait(|message| message["method"] == "window/showMessage");
    assert!(
        shown["params"]["message"]
            .as_str()
            .unwrap()
            .contains("fpcl.timeout")
    );
    assert_eq!(column(&client.hints(URI), "label"), ["≡ a"]);
    assert_eq!(client.sent("window/showMessage").len(), 1);
}

#[test]
fn keys_may_have_dots_and_an_unknown_one_is_reported() {
    let mut client = Client::with(json!({"capabilities": {}}));
    client.open(URI, SOURCE);
    for settings in [
        json!({"fpcl": {"inlayHints.values": false, "server": {"path": ""}, "inlayHints": []}}),
        json!({"fpcl.inlayHints.values": false, "other": 1}),
        json!({"fpcl.inlayHints": {"values": false, "valeus": true}}),
    ] {
        push(&mut client, json!({}));
        client.notify(
            "workspace/didChangeConfiguration",
            json!({ "settings": settings }),
        );
        assert_eq!(column(&client.hints(URI), "label"), ["≡ a"]);
    }
    let complaint = client.wait_from(0, |it| it["method"] == "window/showMessage");
    assert!(
        complaint["params"]["message"]
            .as_str()
            .unwrap()
            .contains("fpcl.inlayHints.valeus")
    );
}

#[test]
fn the_prover_is_a_setting_but_never_a_path_within_the_workspace() {
    let mut client = Client::with(json!({"capabilities": capabilities()}));
    push(&mut client, json!({"z3": {"path": "./z3"}}));
    client.wait(|it| (it["params"]["message"].as_str()).is_some_and(|it| it.contains("z3.path")));
    push(&mut client, json!({"z3.path": "no-prover", "timeout": 1}));
    let text = "const N = 2\nport p[1..N]\nassert p[1] <= true for N in 1..";
    client.open(URI, text);
    let diagnostics = client.settled(URI).to_string();
    assert!(diagnostics.contains("no-prover"), "{diagnostics}");
}
