//! Inputs past each limit, and large ones below them, through every command and every request.
//!
//! `.ci/run` runs the slow ones with `cargo test --workspace -- --ignored`.

use serde_json::{Value, json};

use crate::support::client::{Client, URI, all_hints, capabilities, error_codes, errors};
use crate::support::command::{Folder, column};

/// Far above what the questions here need, also in a debug build on a busy machine.
const TIMEOUT: &str = "--timeout=100";

/// Sends every request about the start, the middle and the end of the last definition, or else of
/// the last line. Each must have an answer.
fn ask_everything(client: &mut Client, source: &str) {
    let lines: Vec<_> = source.lines().collect();
    let line = lines.iter().rposition(|text| text.starts_with("let "));
    let line = line.unwrap_or(lines.len() - 1);
    let at = |character: usize| json!({"line": line, "character": character});
    let whole = json!({"start": at(0), "end": at(lines[line].len())});
    let mut ask = |method: &str, mut params: Value| {
        params["textDocument"] = json!({ "uri": URI });
        let id = client.ask(method, params);
        let answer = client.response(id);
        let is_refusal = method.ends_with("ename") && answer["error"]["code"] == -32803;
        assert!(
            answer.get("result").is_some() || is_refusal,
            "{method}: {answer}"
        );
        client.log.clear();
    };
    let options = json!({"tabSize": 2, "insertSpaces": true});
    for method in [
        "codeLens",
        "documentLink",
        "documentSymbol",
        "foldingRange",
        "formatting",
        "inlayHint",
        "rangeFormatting",
        "semanticTokens/full",
        "semanticTokens/range",
    ] {
        let params = json!({"range": whole, "options": options});
        ask(&format!("textDocument/{method}"), params);
    }
    ask("workspace/symbol", json!({"query": "f"}));
    ask("fpcl/picture", json!({"position": at(4)}));
    for position in [4, lines[line].len() / 2, lines[line].len() - 1].map(at) {
        for method in [
            "codeAction",
            "completion",
            "definition",
            "documentHighlight",
            "hover",
            "prepareRename",
            "references",
            "rename",
            "selectionRange",
            "signatureHelp",
        ] {
            let context = json!({"diagnostics": [], "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false});
            let params = json!({
                "position": position,
                "positions": [position],
                "range": {"start": position, "end": position},
                "newName": "renamed",
                "context": context,
            });
            ask(&format!("textDocument/{method}"), params);
        }
    }
}

fn opened(source: &str) -> Client {
    let mut capabilities = capabilities();
    capabilities["experimental"]["pictures"] = json!(true);
    let mut client = Client::with(
        json!({"capabilities": capabilities, "initializationOptions": {"timeout": 100}}),
    );
    client.open(URI, source);
    client
}

/// Replacing the text drops all that was built for it.
fn assert_alive(client: &mut Client) {
    client.set_text(URI, "port p\nassert p != p");
    assert_eq!(error_codes(&client.settled(URI)), ["assertion-failed"]);
}

fn assert_refused(source: &str, code: &str, limit: &str) {
    let folder = Folder::with(&[("a.fpcl", source)]);
    let run = folder.run(&["check", "a.fpcl"]);
    let shown = run.stdout + &run.stderr;
    assert!(run.code == 1 && shown.contains(limit), "{shown:.500}");
    assert!(shown.len() < 10_000, "a long line is shown in part");
    assert_eq!(folder.run(&["normalize", "a.fpcl"]).code, 1);
    assert!(folder.run(&["fmt", "--check", "a.fpcl"]).code <= 1);

    let mut client = opened(source);
    let diagnostics = client.settled(URI);
    let first = errors(&diagnostics)[0];
    let message = first["message"].as_str().unwrap();
    assert!(first["code"] == code && message.contains(limit), "{first}");
    ask_everything(&mut client, source);
    assert_alive(&mut client);
}

#[test]
#[ignore = "slow: the input is very large"]
fn nesting_past_the_limit() {
    let (open, closed) = ("(".repeat(200_000), ")".repeat(200_000));
    for formula in [
        open.clone(),
        format!("{open}true{closed}"),
        "~".repeat(200_000) + "true",
    ] {
        let source = format!("let f = {formula}");
        assert_refused(&source, "limit-exceeded", "10000 levels");
    }
}

#[test]
#[ignore = "slow: the input is very large"]
fn too_many_ports_elements_or_subsets() {
    for (source, limit) in [
        ("port p[1..4000000000]", "limit of 200000"),
        ("port p[1..1000, 1..1000]", "ports than the limit"),
        ("let f = or[S subset 1..64] true", "limit of 10000000 steps"),
    ] {
        assert_refused(source, "limit-exceeded", limit);
    }
}

#[test]
fn arithmetic_without_a_result() {
    for source in [
        "const N = 9223372036854775807 + 1",
        "const N = 4000000000 * 4000000000",
        "const N = 99999999999999999999",
    ] {
        assert_refused(source, "limit-exceeded", "integer limit");
    }
    assert_refused("const N = 1 % 0", "remainder-by-zero", "remainder");
}

#[test]
#[ignore = "slow: the input is very large"]
fn a_file_past_the_size_limit() {
    let source = "// ".to_owned() + &"x".repeat(16 << 20);
    assert_refused(&source, "limit-exceeded", "16 MiB");
}

/// `definitions` declare `p` and `q`, and give `formula` the `value` where `p` is 0.7 and `q` 0.4.
fn assert_works(definitions: &str, formula: &str, value: &str) {
    let configuration = "{ {p: 0.7, q: 0.4} }";
    let source = format!(
        "{definitions}\nassert {formula} <= ~{formula}\nassert {formula} == false\n\
         eval {formula} at {configuration}\n"
    );
    let folder = Folder::with(&[("a.fpcl", &source)]);
    let check = || {
        let report = folder
            .run(&["check", "a.fpcl", "--format=json", TIMEOUT])
            .json();
        assert_eq!(column(&report["assertions"], "status"), ["holds", "fails"]);
        assert_eq!(column(&report["evaluations"], "value"), [value]);
    };
    check();
    assert_eq!(folder.run(&["fmt", "a.fpcl"]).code, 0);
    let run = folder.run(&["eval", "a.fpcl", formula, configuration, TIMEOUT]);
    assert_eq!(run.stdout.trim(), value);
    for arguments in [
        &["normalize", "a.fpcl", formula][..],
        &["normalize", "a.fpcl", formula, "--form=paper", "--steps"],
        &["draw", "a.fpcl", formula],
    ] {
        // A form may be too large to find, but looking for it must end well.
        let run = folder.run(&[arguments, &["--timeout=1"]].concat());
        assert!(matches!(run.code, 0 | 3), "{arguments:?}: {}", run.stderr);
    }

    let mut client = opened(&source);
    assert_eq!(error_codes(&client.settled(URI)), ["assertion-failed"]);
    let hints = client.request("textDocument/inlayHint", all_hints(URI));
    let label = format!("= {value}");
    assert_eq!(column(&hints, "label").last(), Some(&label.as_str()));
    ask_everything(&mut client, &source);
    assert_alive(&mut client);
}

/// `f0` is `p`, and each further definition is `body` with `@` for the one before.
fn assert_chain_works(count: usize, parameter: bool, body: &str, value: &str) {
    let (declared, given) = if parameter { ("(j)", "(1)") } else { ("", "") };
    let mut lines = vec![format!("port p, q\nlet f0{declared} = p")];
    lines.extend((1..=count).map(|n| {
        let body = body.replace('@', &format!("f{}{declared}", n - 1));
        format!("let f{n}{declared} = {body}")
    }));
    assert_works(&lines.join("\n"), &format!("f{count}{given}"), value);
}

#[test]
#[ignore = "slow: the input is very large"]
fn a_flat_chain_of_100_000_operands() {
    let chain = ["p", "q"].repeat(50_000).join(" + ");
    assert_works(&format!("port p, q\nlet f = {chain}"), "f", "0.4");
}

#[test]
#[ignore = "slow: the input is very large"]
fn nesting_just_below_the_limit() {
    let formula = format!("{}p{}", "(q or ~".repeat(3_300), ")".repeat(3_300));
    assert_works(&format!("port p, q\nlet f = {formula}"), "f", "0.7");
}

#[test]
#[ignore = "slow: the input is very large"]
fn a_chain_of_20_000_definitions() {
    assert_chain_works(20_000, false, "~@ or q", "0.7");
}

#[test]
#[ignore = "slow: the input is very large"]
fn a_chain_of_20_000_definitions_with_a_parameter() {
    assert_chain_works(20_000, true, "~@ or q", "0.7");
}

#[test]
#[ignore = "slow: the input is very large"]
fn two_hundred_definitions_that_each_use_the_last_twice() {
    for parameter in [false, true] {
        assert_chain_works(200, parameter, "@ + (@ or q)", "0.7");
    }
}
