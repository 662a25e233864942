//! Nothing here is timed. The hard questions' budgets are longer than the tests' patience, so work
//! that waited for them would fail the test.

use serde_json::{Value, json};

use crate::support::client::{Client, URI, capabilities, error_codes, errors};
use crate::support::command::{column, items};
use crate::support::{fixtures, text};

fn with_timeout(seconds: f64) -> Client {
    Client::with(
        json!({"capabilities": capabilities(), "initializationOptions": {"timeout": seconds}}),
    )
}

fn is_done(client: &Client) -> bool {
    client
        .sent("fpcl/status")
        .iter()
        .any(|status| status["uri"] == URI && status["checking"] == false)
}

#[test]
fn hard_questions_delay_no_other_verdict_and_no_request() {
    let source = fixtures::hard_assertions(100)
        + "port p\nlet easy = p or not p\nassert easy == true\nlet typo = pp\n";
    let mut client = with_timeout(1000.0);
    client.open(URI, &source);
    client.wait_for_diagnostics(URI, |diagnostics| errors(diagnostics).len() == 2);
    assert!(client.hover_on(&source, "easy =").contains("Boolean"));
    assert!(!items(&client.actions(URI, text::range_of(&source, "p or not p"))).is_empty());
    assert!(client.hints(URI).is_array());

    client.open("untitled:other", fixtures::MASTER_SLAVE);
    assert!(errors(&client.settled("untitled:other")).is_empty());
    assert!(!is_done(&client));
}

#[test]
fn long_work_shows_progress_and_an_edit_ends_it() {
    let mut client = with_timeout(1000.0);
    client.open(URI, &fixtures::hard_assertions(100));
    let progress = |kind| move |message: &Value| message["params"]["value"]["kind"] == kind;
    let begin = client.wait(progress("begin"));
    assert_eq!(begin["params"]["value"]["title"], "Checking a.fpcl");
    assert_eq!(
        begin["params"]["token"],
        client.sent("window/workDoneProgress/create")[0]["token"]
    );

    client.set_text(URI, "port p\nassert p != p");
    assert_eq!(error_codes(&client.settled(URI)), ["assertion-failed"]);
    assert_eq!(
        client.wait_from(0, progress("end"))["params"]["token"],
        begin["params"]["token"]
    );
    #[cfg(target_os = "linux")]
    client.wait_until_idle();
}

#[cfg(target_os = "linux")]
#[test]
fn closing_a_document_ends_its_work_and_its_diagnostics() {
    let mut client = with_timeout(1000.0);
    client.open(URI, &(fixtures::hard_assertions(500) + "let typo = nope"));
    client.wait(|message| message["method"] == "$/progress");
    client.close(URI);
    client.wait_until_idle();
    client.request("shutdown", Value::Null);
    assert_eq!(
        client
            .sent("textDocument/publishDiagnostics")
            .last()
            .unwrap()["diagnostics"],
        json!([])
    );
}

#[test]
#[ignore = "slow: it fills all cores until the time limit for hard questions"]
fn hundreds_of_hard_questions_end_as_undecided() {
    // One after another, these would take ten minutes.
    let mut client = with_timeout(1.5);
    client.open(URI, &fixtures::hard_assertions(400));
    let diagnostics = client.settled(URI);
    assert_eq!(
        column(&diagnostics, "code")
            .iter()
            .filter(|code| **code == "undecided")
            .count(),
        400
    );
    assert!(errors(&diagnostics).is_empty());
    #[cfg(target_os = "linux")]
    client.wait_until_idle();
}

#[test]
fn a_verdict_that_an_edit_does_not_touch_never_blinks() {
    let mut source = format!("{}assert ring == p2p\n", fixtures::PEER_TO_PEER);
    let mut client = Client::opening(&source);
    client.settled(URI);
    client.log.clear();
    for typed in "let more = ring or p2p".chars() {
        let end = text::range(&source, source.len()..source.len());
        client.change(URI, json!([{"range": end, "text": typed}]));
        source.push(typed);
        client.settled(URI);
    }
    for published in client.sent("textDocument/publishDiagnostics") {
        assert!(
            error_codes(&published["diagnostics"]).contains(&"assertion-failed"),
            "{published}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn cancelled_requests_end_their_work() {
    let mut client = with_timeout(1000.0);
    let source = fixtures::hard();
    client.open(URI, &source);
    let position = text::position_of(&source, "hard =");
    let hover = json!({"textDocument": {"uri": URI}, "position": position});
    let requests: Vec<_> = (0..100)
        .map(|_| client.ask("textDocument/hover", hover.clone()))
        .collect();
    for id in &requests {
        client.notify("$/cancelRequest", json!({ "id": id }));
    }
    let answers: Vec<_> = requests.iter().map(|id| client.response(*id)).collect();
    let is_cancelled = |answer: &Value| answer["error"]["code"] == -32800;
    assert!(answers.iter().any(is_cancelled));
    assert!((answers.iter()).all(|answer| is_cancelled(answer) || answer["result"].is_object()));
    client.wait_until_idle();
    assert!(client.hover_on(&source, "x[").contains("port"));
}

#[test]
fn no_diagnostic_of_an_old_text_follows_an_edit() {
    let mut client = with_timeout(0.05);
    let hard = fixtures::hard_assertions(3);
    client.open(URI, &format!("let a = missing_1\n{hard}"));
    for version in 2..=30 {
        let line =
            json!({"start": {"line": 0, "character": 8}, "end": {"line": 0, "character": 99}});
        let text = format!("missing_{version}");
        client.change(URI, json!([{"range": line, "text": text}]));
        // Every other edit meets questions that are running.
        if version % 2 == 0 {
            client.wait(|message| message["params"]["version"] == version);
        }
    }
    client.settled(URI);
    let published = client.sent("textDocument/publishDiagnostics");
    assert!(published.is_sorted_by_key(|params| params["version"].as_u64()));
    for params in published {
        let message = params["diagnostics"][0]["message"].as_str().unwrap();
        let name = format!("`missing_{}`", params["version"]);
        assert!(message.contains(&name), "{params}");
    }
}

#[test]
#[ignore = "slow: it fills all cores until the time limit for hard questions"]
fn hard_questions_rest_after_their_allowance_in_every_open_document() {
    let mut client = with_timeout(1.0);
    let uris = ["untitled:1", "untitled:2", "untitled:3"];
    for uri in uris {
        client.open(uri, &fixtures::hard_assertions(200));
    }
    for uri in uris {
        let diagnostics = client.settled(uri);
        assert!(column(&diagnostics, "code").ends_with(&["undecided"; 200]));
    }
    // Looking at the results starts nothing anew.
    for uri in uris {
        assert_eq!(items(&client.hints(uri)).len(), 200);
    }
    #[cfg(target_os = "linux")]
    client.wait_until_idle();
}
