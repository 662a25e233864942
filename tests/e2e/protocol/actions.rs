//! Applies every action that is offered anywhere in a file.

use serde_json::{Value, json};

use crate::support::client::{Client, URI, errors};
use crate::support::command::{column, items, pipe, pipe_json};
use crate::support::{fixtures, text};

const ALGEBRAS: [(&str, &str); 6] = [
    ("De Morgan", "demorgan"),
    ("Kleene", "kleene"),
    ("Boolean", "boolean"),
    ("Four", "four"),
    ("Three", "three"),
    ("Two", "two"),
];

fn edited(source: &str, action: &Value) -> String {
    text::apply(
        source,
        items(&action["edit"]["documentChanges"][0]["edits"]),
    )
}

/// Those of `kind` at the start of any token, each once.
fn offered(client: &mut Client, source: &str, kind: &str) -> Vec<Value> {
    let mut actions = Vec::new();
    for offset in text::offsets(source) {
        let (before, after) = source.split_at(offset);
        let in_word =
            before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric);
        if in_word || after.starts_with(char::is_whitespace) {
            continue;
        }
        for action in items(&client.actions(URI, text::range(source, offset..offset))) {
            if action["kind"] == kind && !actions.contains(action) {
                actions.push(action.clone());
            }
        }
    }
    actions
}

/// The canonical forms of all definitions: equal exactly if each kept its meaning.
fn meanings(source: &str, algebra: &str) -> Value {
    let (code, forms) = pipe_json(source, &["normalize", "-", "--algebra", algebra]);
    assert_eq!(code, 0, "{source}\n{forms:#}");
    forms
}

fn comments(source: &str) -> Vec<&str> {
    let mut comments: Vec<_> = source
        .lines()
        .filter_map(|line| Some(line.split_once("//")?.1.trim()))
        .collect();
    comments.sort();
    comments
}

fn assert_same_line_endings(source: &str, result: &str) {
    let is_crlf = |text: &str| !text.replace("\r\n", "").contains(['\r', '\n']);
    assert!(!source.contains("\r\n") || is_crlf(result), "{result:?}");
}

fn check_rewrites(source: &str) {
    let mut client = Client::opening(source);
    assert!(errors(&client.settled(URI)).is_empty());
    let actions = offered(&mut client, source, "refactor.rewrite");
    assert!(actions.len() >= 3, "{actions:?}");
    let before = ALGEBRAS.map(|_| std::cell::OnceCell::new());
    for action in actions {
        let (title, result) = (action["title"].as_str().unwrap(), edited(source, &action));
        let named = title.split("normal form").next().unwrap();
        // Any other rewrite promises the same meaning in every algebra.
        let is_general = !title.contains("normal form");
        let mut algebras = ALGEBRAS
            .iter()
            .zip(&before)
            .filter(|((title, _), _)| is_general || named.contains(title))
            .peekable();
        assert!(algebras.peek().is_some(), "{title}");
        for ((_, algebra), before) in algebras {
            let before = before.get_or_init(|| meanings(source, algebra));
            assert_eq!(&meanings(&result, algebra), before, "{title}:\n{result}");
        }
        let (mut kept, own) = (comments(&result), comments(source));
        // The steps of a chain come with comments of their own.
        kept.retain(|it| title != "Write out the steps" || own.contains(it));
        assert_eq!(kept, own, "{title}:\n{result}");
        assert_same_line_endings(source, &result);
    }
}

#[test]
fn rewrites_keep_the_meaning() {
    check_rewrites(
        "port p, q, r
let middle = p or not p
let inner = (p & !p) & (q | !q)
let tight = !inner | !(p | p & q) & r
let closed = ~(p & !p) and (q | !q)
let nested = not (p or q) + ~(q => r) => ~~p
let noted = p or // why
  q or (p + q) // because
",
    );
}

#[test]
fn rewrites_keep_the_meaning_with_crlf_and_astral_names() {
    let source = "algebra three\nport 𝔼, ζ₁ // 😀\nlet φ = 𝔼 ⊕ ¬𝔼\nlet ψ = ∼(𝔼 ⊕ ζ₁) ⊗ // 😀 why\n  ¬(𝔼 ⊎ ζ₁)\nlet χ = 𝔼 ∨ ζ₁ ∨ 𝔼\n";
    check_rewrites(&source.replace('\n', "\r\n"));
}

#[test]
fn rewrites_keep_the_meaning_of_the_papers_architectures() {
    for source in [fixtures::PEER_TO_PEER, fixtures::MASTER_SLAVE] {
        check_rewrites(source);
    }
}

#[test]
fn every_quick_fix_leaves_a_valid_file() {
    let mut client = Client::start();
    for mistake in [
        "let a = 𝔼 & sendr",
        "let a = 𝔼 & brand_new",
        "let a = 𝔼 or !(sender + 𝔼)",
        "let a = 𝔼 && sender",
        "let a = 𝔼 || sender",
        "let a = 𝔼 AND sender",
        "let a = 𝔼 and sender + 𝔼",
        "let a = 𝔼 or sender or (𝔼 + sender) or (𝔼 & sender)",
        "let a = 𝔼;",
        "# a comment",
        "port idle",
        "assert 𝔼 = 𝔼",
        "eval 𝔼 at { {𝔼: 0,5} }",
        "assert 𝔼 or not 𝔼 == true",
    ] {
        for ending in ["\n", "\r\n"] {
            let source =
                ["port 𝔼, sender // 😀", mistake, "let both = 𝔼 + sender", ""].join(ending);
            client.open(URI, &source);
            client.settled(URI);
            let fixes = offered(&mut client, &source, "quickfix");
            assert!(!fixes.is_empty(), "nothing fixes {mistake}");
            for fix in fixes {
                let result = edited(&source, &fix);
                assert_ne!(result, source);
                assert_same_line_endings(&source, &result);
                let (_, report) = pipe_json(&result, &["check", "-"]);
                // Writing a counterexample down does not make its assertion hold.
                let keeps_failing = result.contains("config ");
                let mut errors = items(&report["diagnostics"])
                    .iter()
                    .filter(|each| each["severity"] == "error");
                let is_valid =
                    errors.all(|error| keeps_failing && error["code"] == "assertion-failed");
                assert!(is_valid, "{}:\n{result}\n{report:#}", fix["title"]);
            }
        }
    }
}

#[test]
fn an_inserted_counterexample_tells_the_sides_apart() {
    let source = "port p, q\nassert p + q == p & q\n";
    let mut client = Client::opening(source);
    client.settled(URI);
    let results = offered(&mut client, source, "quickfix")
        .into_iter()
        .map(|fix| edited(source, &fix));
    let result = results
        .into_iter()
        .find(|result| result.contains("config "))
        .unwrap();
    let name = result
        .split_once("config ")
        .unwrap()
        .1
        .split_whitespace()
        .next()
        .unwrap();
    let [left, right] = ["p + q", "p & q"].map(|side| pipe(&result, &["eval", "-", side, name]));
    assert_eq!((left.code, right.code), (0, 0));
    assert_ne!(left.stdout, right.stdout);
}

#[test]
fn only_the_kinds_asked_for_are_offered() {
    let source = "port p, q\nlet a = p and q or q";
    let mut client = Client::opening(source);
    client.settled(URI);
    for (only, expected) in [
        ("quickfix", vec!["quickfix"]),
        ("refactor", vec!["refactor.rewrite", "refactor.extract"]),
        ("source", vec!["source.toUnicode"]),
        ("refac", vec![]),
    ] {
        let context = json!({"diagnostics": [], "only": [only]});
        let params = json!({"textDocument": {"uri": URI}, "range": text::range_of(source, "p and q or q"), "context": context});
        let actions = client.request("textDocument/codeAction", params);
        let mut kinds = column(&actions, "kind");
        kinds.dedup();
        assert_eq!(kinds, expected);
    }
}
