use serde_json::{Value, json};

use crate::support::client::{Client, URI, capabilities};
use crate::support::command::items;
use crate::support::text;

const SOURCE: &str = "\
port p, 𝔼
let f = p + 𝔼
config c = { {p: 0.9}, {𝔼: 0.6} } assert f == p
eval f at c
";

fn viewer(refreshes: bool) -> Client {
    let mut capabilities = capabilities();
    capabilities["experimental"]["pictures"] = true.into();
    capabilities["workspace"]["codeLens"] = json!({"refreshSupport": refreshes});
    let mut client = Client::with(json!({"capabilities": capabilities}));
    client.open(URI, SOURCE);
    client
}

fn lenses(client: &mut Client) -> Value {
    client.request(
        "textDocument/codeLens",
        json!({"textDocument": {"uri": URI}}),
    )
}

fn content(answer: &Value) -> &str {
    answer["picture"]["content"].as_str().unwrap()
}

#[test]
fn only_a_client_that_shows_pictures_gets_lenses() {
    for pictures in [false, true] {
        let capabilities = json!({"experimental": {"pictures": pictures}});
        let mut client = Client::spawn();
        let offer = client.initialize(json!({"capabilities": capabilities}));
        assert_eq!(
            offer["capabilities"]["codeLensProvider"].is_object(),
            pictures
        );
        client.open(URI, SOURCE);
        assert_eq!(lenses(&mut client).is_array(), pictures);
    }
    viewer(true).wait(|message| message["method"] == "workspace/codeLens/refresh");
}

#[test]
fn the_argument_of_a_lens_asks_for_its_picture() {
    let mut client = viewer(false);
    let lenses = lenses(&mut client);
    let expected = [("config c", "c"), ("assert f", "Counterexample in kleene")];
    assert_eq!(items(&lenses).len(), expected.len());
    for (lens, (start, title)) in items(&lenses).iter().zip(expected) {
        assert_eq!(lens["range"]["start"], text::position_of(SOURCE, start));
        assert_eq!(lens["command"]["command"], "fpcl.showPicture");
        let answer = client.request("fpcl/picture", lens["command"]["arguments"][0].clone());
        assert_eq!(answer["picture"]["title"], title);
        assert_eq!(answer["range"]["start"], lens["range"]["start"]);
        assert!(content(&answer).starts_with("<svg "));
    }
}

#[test]
fn a_picture_follows_edits() {
    let mut client = viewer(true);
    let params = json!({"textDocument": {"uri": URI}, "name": "c", "format": "dot"});
    let mut after = |from: &str, to: &str| {
        client.set_text(URI, &SOURCE.replace(from, to));
        client.request("fpcl/picture", params.clone())
    };
    assert!(content(&after("0.6", "0.35")).contains("label=\"limit 0.35\""));
    let broken = after("0.6", "60");
    assert_eq!(
        (&broken["name"], &broken["picture"]),
        (&json!("c"), &Value::Null)
    );
    assert_eq!(after("config c", "config d"), Value::Null);

    let id = client.ask(
        "fpcl/picture",
        json!({"textDocument": {"uri": URI}, "format": "png"}),
    );
    assert_eq!(client.response(id)["error"]["code"], -32602);
}

#[test]
fn a_definition_is_drawn_by_a_code_action() {
    let at = text::position_of(SOURCE, "p + ");
    let range = json!({"start": at, "end": at});
    let params =
        json!({"textDocument": {"uri": URI}, "range": range, "context": {"diagnostics": []}});
    let drawing = |client: &mut Client| {
        let actions = client.request("textDocument/codeAction", params.clone());
        items(&actions)
            .iter()
            .find(|it| it["title"] == "Draw architectures")
            .cloned()
    };
    assert_eq!(drawing(&mut Client::opening(SOURCE)), None);
    let mut client = viewer(false);
    let command = drawing(&mut client).unwrap();
    assert_eq!(command["command"], "fpcl.showPicture");
    let answer = client.request("fpcl/picture", command["arguments"][0].clone());
    assert_eq!(answer["picture"]["title"], "f");
}
