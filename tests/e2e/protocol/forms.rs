use serde_json::{Value, json};

use crate::support::client::{Client, URI, capabilities};
use crate::support::command::items;
use crate::support::{fixtures, text};

/// The command among the code actions at the start of `place`.
fn offered(client: &mut Client, source: &str, place: &str) -> Option<Value> {
    let at = text::position_of(source, place);
    let params = json!({"textDocument": {"uri": URI}, "range": {"start": at, "end": at}, "context": {"diagnostics": []}});
    let actions = client.request("textDocument/codeAction", params);
    let is_it = |action: &&Value| action["command"] == "fpcl.showForms";
    items(&actions).iter().find(is_it).cloned()
}

fn viewer(source: &str) -> Client {
    let mut capabilities = capabilities();
    capabilities["experimental"]["forms"] = true.into();
    let mut client = Client::with(json!({"capabilities": capabilities}));
    client.open(URI, source);
    client
}

#[test]
fn peer_to_peer_in_full_is_one_disjunction_of_twelve_links() {
    let source = fixtures::PEER_TO_PEER;
    let mut client = viewer(source);
    let command = offered(&mut client, source, "p2p =").unwrap();
    let answer = client.request("fpcl/forms", command["arguments"][0].clone());
    assert_eq!(answer["name"], "p2p");
    let content = answer["content"].as_str().unwrap();
    let (_, form) =
        (content.split_once("// De Morgan, Kleene, Boolean: 1 term\nlet p2p =")).unwrap();

    let mut links: Vec<_> = form.split(['|', '∨']).map(str::trim).collect();
    links.sort();
    let pairs = (1..=4)
        .flat_map(|j| (1..=4).map(move |k| (j, k)))
        .filter(|(j, k)| j != k);
    let expected: Vec<_> = pairs.map(|(j, k)| format!("link({j}, {k})")).collect();
    assert_eq!(links, expected);
}

#[test]
fn the_action_needs_a_sound_formula_and_a_client_that_has_the_command() {
    let source = "port p\nlet good = p or not p\nlet bad = p or nothing";
    assert_eq!(offered(&mut Client::opening(source), source, "good"), None);
    let mut client = viewer(source);
    assert!(offered(&mut client, source, "good").is_some());
    for place in ["port", "bad"] {
        assert_eq!(offered(&mut client, source, place), None);
        let params = json!({"textDocument": {"uri": URI}, "range": text::range_of(source, place)});
        assert!(client.request("fpcl/forms", params).is_null());
    }
}
