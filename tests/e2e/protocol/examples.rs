use serde_json::{Value, json};

use crate::support::client::{Client, URI, capabilities};
use crate::support::command::items;
use crate::support::text;

const SOURCE: &str = "port p, q\nlet one = only(p) or only(q)\nassert one and ~p != false\n";

/// The client, and the command of its action "Show an example".
fn offered(pictures: bool) -> (Client, Value) {
    offered_at("one", pictures)
}

fn offered_at(word: &str, pictures: bool) -> (Client, Value) {
    let mut capabilities = capabilities();
    capabilities["experimental"]["pictures"] = pictures.into();
    capabilities["workspace"]["applyEdit"] = true.into();
    let mut client = Client::with(json!({"capabilities": capabilities}));
    client.open(URI, SOURCE);
    client.settled(URI);
    let at = text::position_of(SOURCE, word);
    let actions = client.actions(URI, json!({"start": at, "end": at}));
    let action = items(&actions)
        .iter()
        .find(|it| it["title"] == "Show an example");
    (client, action.unwrap().clone())
}

#[test]
fn a_client_with_pictures_asks_for_one_example_after_another() {
    let (mut client, action) = offered(true);
    assert_eq!(action["command"], "fpcl.showPicture");
    let mut target = action["arguments"][0].clone();
    let first = client.request("fpcl/picture", target.clone());
    assert_eq!(first["picture"]["title"], "Example 1 of one");
    let [second, third] = [2, 3].map(|number| {
        target["example"] = number.into();
        client.request("fpcl/picture", target.clone())
    });
    let [first, second] = [&first["example"], &second["example"]];
    assert_eq!([&first["more"], &second["more"]], [true, false]);
    let mut texts = [first, second].map(|it| it["insertion"]["newText"].as_str().unwrap());
    texts.sort_unstable();
    assert_eq!(
        texts,
        ["p", "q"].map(|it| format!("\nconfig one_example = {{ {{{it}}} }}"))
    );
    assert_eq!(third.get("example"), None);
    assert_eq!(third["picture"]["notes"][0], "It has exactly 2 examples.");
}

#[test]
fn any_other_client_gets_messages_and_may_edit_while_one_is_open() {
    let (mut client, action) = offered(false);
    client.replies = false;
    let mut seen = client.log.len();
    client.ask("workspace/executeCommand", action);
    for (number, buttons) in [(1, 2), (2, 1)] {
        let asked = client.wait_from(seen, |it| it["method"] == "window/showMessageRequest");
        let params = &asked["params"];
        let start = format!("Example {number} of one. It has `");
        assert!(params["message"].as_str().unwrap().starts_with(&start));
        assert_eq!(items(&params["actions"]).len(), buttons);
        client.set_text(URI, &format!("{}{SOURCE}", "\n".repeat(number)));
        // The reply must not overtake the edit.
        client.hover(URI, json!({"line": 0, "character": 0}));
        seen = client.log.len();
        client.reply(&asked, params["actions"][0].clone());
    }
    let request = client.wait_from(seen, |it| it["method"] == "workspace/applyEdit");
    let edit = &request["params"]["edit"]["documentChanges"][0]["edits"][0];
    assert_eq!(edit["range"]["start"]["line"], 3);
}

#[test]
fn an_assertion_that_something_is_possible_has_examples_too() {
    let (mut client, action) = offered_at("assert", true);
    let mut target = action["arguments"][0].clone();
    let numbered = client.request("fpcl/picture", target.clone());
    assert_eq!(numbered["picture"]["title"], "Example 1 of one and ~p");
    // The lens draws the configuration that has proved the assertion.
    target["example"] = Value::Null;
    for drawing in [numbered, client.request("fpcl/picture", target)] {
        let insertion = &drawing["example"]["insertion"];
        assert_eq!(insertion["newText"], "\nconfig example = { {p} }");
        assert_eq!(insertion["range"]["start"]["line"], 2);
    }
}

#[test]
fn a_client_without_buttons_gets_a_plain_message() {
    let (mut client, action) = offered_at("assert", false);
    client.replies = false;
    let seen = client.log.len();
    client.ask("workspace/executeCommand", action);
    let asked = client.wait_from(seen, |it| it["method"] == "window/showMessageRequest");
    let error = json!({"code": -32601, "message": "Method not found"});
    client.send_body(json!({"jsonrpc": "2.0", "id": asked["id"], "error": error}).to_string());
    let shown = client.wait_from(seen, |it| it["method"] == "window/showMessage");
    let message = shown["params"]["message"].as_str().unwrap();
    assert!(
        message.starts_with("Example 1 of one and ~p. It has"),
        "{message}"
    );
    assert!(message.ends_with("config example = { {p} }"), "{message}");
}
