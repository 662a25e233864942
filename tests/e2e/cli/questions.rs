//! `normalize`, `compare` and `eval`.

use serde_json::json;

use crate::support::command::{column, items, pipe, pipe_json};
use crate::support::fixtures;

const SOURCE: &str = "port p, q\nlet either = p or q or (p + q)\nlet each(j) = p\nlet middle = p or not p\nconfig c = { {p: 0.9, q: 0.4} }";

#[test]
fn normalize_gives_every_definition_without_parameters() {
    let (code, forms) = pipe_json(SOURCE, &["normalize", "-"]);
    assert_eq!(code, 0);
    assert_eq!(
        column(&forms, "name"),
        ["either", "either", "either", "middle", "middle", "middle"]
    );
    assert_eq!(
        column(&forms, "algebra")[..3],
        ["demorgan", "kleene", "boolean"]
    );
    assert_eq!(
        forms[1],
        json!({"name": "either", "algebra": "kleene", "form": "p | q"})
    );
    assert_eq!(forms[5]["form"], "true");
}

#[test]
fn normalize_takes_a_formula_algebras_and_a_spelling() {
    let arguments = [
        "normalize",
        "-",
        "q ⊕ either",
        "--algebra",
        "TWO",
        "--algebra",
        "fuzzy",
        "--algebra",
        "two",
        "--form",
        "canonical",
        "--unicode",
    ];
    let (code, forms) = pipe_json(SOURCE, &arguments);
    assert_eq!((code, column(&forms, "algebra")), (0, vec!["two", "fuzzy"]));
    assert_eq!(column(&forms, "form"), ["true", "p | q"]);
    assert!(pipe(SOURCE, &arguments).stdout.contains("p ∨ q"));
}

#[test]
fn normalize_speaks_in_the_files_names() {
    let form = |formula, kind| {
        let arguments = [
            "normalize",
            "-",
            formula,
            "--form",
            kind,
            "--algebra",
            "kleene",
        ];
        let (code, forms) = pipe_json(fixtures::PEER_TO_PEER, &arguments);
        assert_eq!((code, column(&forms, "name")), (0, vec![formula]));
        column(&forms, "form")[0].to_owned()
    };
    assert_eq!(
        form("p2p", "compact"),
        "|[j in Peers, k in Peers \\ {j}] link(j, k)"
    );
    assert_eq!(
        form("receives(1)", "named"),
        "link(1, 2) | link(1, 3) | link(1, 4)"
    );
    for (signature, kind) in [("receives", "compact"), ("receives(j)", "named")] {
        assert_eq!(form(signature, kind), "|[k in Peers \\ {j}] link(j, k)");
    }
}

#[test]
fn a_named_form_that_is_out_of_reach_is_undecided() {
    let source = "port a[1..40], b[1..40]\nlet f = +[j in 1..40] (a[j] or b[j])";
    let (code, forms) = pipe_json(
        source,
        &["normalize", "-", "--form", "named", "--timeout", "120"],
    );
    assert_eq!((code, &forms[0]["form"]), (3, &json!(null)));
    let reason = "it multiplies out to too many terms";
    assert_eq!(column(&forms, "reason"), [reason; 3]);
}

#[test]
fn printed_forms_parse_back_and_mean_the_same() {
    let sources = [fixtures::PEER_TO_PEER, fixtures::MASTER_SLAVE];
    let kinds = ["canonical", "named", "compact"];
    for (source, kind) in sources
        .into_iter()
        .flat_map(|it| kinds.map(|kind| (it, kind)))
    {
        let (_, forms) = pipe_json(
            source,
            &["normalize", "-", "--form", kind, "--timeout", "120"],
        );
        let mut source = source.to_owned();
        for entry in items(&forms) {
            let [name, form, algebra] =
                ["name", "form", "algebra"].map(|key| entry[key].as_str().unwrap());
            assert!(form.is_ascii());
            source += &format!("assert {name} == {form} in {algebra}\n");
        }
        let run = pipe(&source, &["check", "-", "--timeout", "120"]);
        assert_eq!(run.code, 0, "{}", run.stdout);
    }
}

#[test]
fn compare_names_each_relation_with_counterexamples_that_are_ones() {
    for (left, right, code, relations) in [
        ("either", "p | q", 0, ["equal"; 3]),
        ("middle", "true", 1, ["below", "below", "equal"]),
        ("~p", "p", 1, ["above"; 3]),
        ("p & !p", "q | !q", 1, ["incomparable", "below", "below"]),
    ] {
        let (found, answers) = pipe_json(SOURCE, &["compare", "-", left, right]);
        assert_eq!(
            (found, column(&answers, "relation")),
            (code, relations.to_vec())
        );
        for answer in items(&answers) {
            let refuted: &[&str] = match answer["relation"].as_str().unwrap() {
                "equal" => &[],
                "below" => &[">="],
                "above" => &["<="],
                _ => &["<=", ">="],
            };
            assert_eq!(column(&answer["witnesses"], "refutes"), refuted);
            for witness in items(&answer["witnesses"]) {
                let literal = witness["configuration"]
                    .to_string()
                    .replace('"', "")
                    .replace('[', "{")
                    .replace(']', "}");
                let value = |formula| {
                    pipe_json(SOURCE, &["eval", "-", formula, &literal]).1["value"].take()
                };
                assert_eq!(
                    [&value(left), &value(right)],
                    [&witness["left"], &witness["right"]]
                );
                assert_ne!(witness["left"], witness["right"]);
            }
        }
    }
}

#[test]
fn eval_takes_a_name_or_a_literal() {
    let run = pipe(SOURCE, &["eval", "-", "p & !q", "c"]);
    assert_eq!((run.code, run.stdout.as_str()), (0, "0.6\n"));
    let (code, answer) = pipe_json(SOURCE, &["eval", "-", "middle", "{ {p: u} }"]);
    assert_eq!((code, &answer["value"]), (0, &json!("u")));
}

#[test]
fn what_is_undecided_says_why_and_is_3() {
    let source = fixtures::hard();
    let limits = ["--algebra", "boolean", "--timeout", "0.1"];
    let (code, forms) = pipe_json(&source, &[&["normalize", "-"], &limits[..]].concat());
    assert_eq!((code, forms[0].get("form")), (3, Some(&json!(null))));
    assert!(forms[0]["reason"].is_string());
    let (code, answers) = pipe_json(
        &source,
        &[&["compare", "-", "hard", "false"], &limits[..]].concat(),
    );
    assert_eq!((code, column(&answers, "relation")), (3, vec!["unknown"]));
    assert!(answers[0]["reason"].is_string());
}

#[test]
fn an_error_in_the_file_or_an_argument_is_1_and_says_where() {
    for (source, arguments, file, column) in [
        ("let a = nope", &["normalize", "-"][..], "<stdin>", 9),
        (SOURCE, &["normalize", "-", "p or nope"], "<formula>", 6),
        (SOURCE, &["compare", "-", "p", "nope"], "<formula>", 1),
        (
            SOURCE,
            &["eval", "-", "p", "{ {nope} }"],
            "<configuration>",
            4,
        ),
    ] {
        let (code, report) = pipe_json(source, arguments);
        let error = &report["diagnostics"][0];
        assert_eq!(
            (code, &error["file"], &error["column"]),
            (1, &json!(file), &json!(column))
        );
        let run = pipe(source, arguments);
        assert!(
            run.code == 1 && run.stdout.is_empty() && run.stderr.contains("^^^^"),
            "{run:?}"
        );
    }
}

#[test]
fn a_failing_assertion_does_not_stand_in_the_way() {
    assert_eq!(
        pipe("port p\nassert p != p", &["compare", "-", "p", "p"]).code,
        0
    );
}
