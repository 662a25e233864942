//! `compare --steps`, chains in `check`, and `--format latex`.

use serde_json::json;

use crate::support::command::{column, items, pipe, pipe_json};

const FILE: &str = "port p, q\n";

#[test]
fn the_printed_chain_checks_and_each_step_has_its_entry() {
    let arguments = ["compare", "-", "not (p or q)", "~(!p + !q) // mine"];
    let run = pipe(
        FILE,
        &[&arguments[..], &["--steps", "--algebra", "two"]].concat(),
    );
    assert_eq!(
        (run.code, &*run.stdout),
        (
            0,
            "assert not (p or q)\n  == not p and not q // de-morgan-or\n  \
            == ~!p and ~!q // negate-interaction\n  == ~(!p + !q) // conjoin-closures\n  in two\n"
        )
    );
    let pasted = format!("{FILE}{}assert p == p", run.stdout);
    let (code, report) = pipe_json(&pasted, &["check", "-"]);
    let assertions = &report["assertions"];
    assert_eq!((code, column(assertions, "status")), (0, vec!["holds"; 4]));
    let places = items(assertions).iter();
    let places = Vec::from_iter(places.map(|it| json!([it["step"], it["line"], it["algebra"]])));
    assert_eq!(
        json!(places),
        json!([
            [1, 3, "two"],
            [2, 4, "two"],
            [3, 5, "two"],
            [null, 7, "kleene"]
        ])
    );
}

#[test]
fn formulas_that_differ_get_their_counterexample_and_no_chain() {
    let arguments = ["compare", "-", "p | !p", "true", "--steps"];
    let (code, answers) = pipe_json(FILE, &arguments);
    assert_eq!((code, column(&answers, "relation")), (1, vec!["below"]));
    assert!(answers[0].get("chain").is_none());
    let run = pipe(FILE, &[&arguments[..], &["--format", "latex"]].concat());
    assert_eq!((run.code, &*run.stdout), (1, ""));
    assert!(run.stderr.starts_with("Kleene: below"), "{}", run.stderr);
}

#[test]
fn options_that_do_not_go_together_are_wrong_usage() {
    for options in [
        "--steps --algebra two --algebra four",
        "--steps --method paper",
        "--format latex",
    ] {
        let options = options.split(' ');
        let arguments = Vec::from_iter(["compare", "-", "p", "p"].into_iter().chain(options));
        assert_eq!(pipe(FILE, &arguments).code, 2, "{arguments:?}");
    }
}

#[test]
fn latex_has_the_paper_s_operators_and_keeps_names_as_text() {
    let file = r#"set S = {"50% $x & {y} \\input", in}
        port a_b', φ₁, größe, 端[1..2], w[S]
        let rule = not or[i in 1..2 \ {1} if i + 1 <= 3] (端[i] + a_b') and ~|[s in S] w[s]"#;
    let latex = |arguments: &[&str]| {
        let run = pipe(file, &[arguments, &["--format", "latex"]].concat());
        assert!(run.code == 0 && run.stdout.contains(r"\providecommand{\owedge}"));
        run.stdout[run.stdout.find(r"\begin").unwrap()..].to_owned()
    };
    let left = r#"!(φ₁ | größe & w["50% $x & {y} \\input"])"#;
    let right = r#"!φ₁ & (!größe | !w["50% $x & {y} \\input"])"#;
    insta::assert_snapshot!(
        [
            latex(&["compare", "-", left, right, "--steps"]),
            latex(&[
                "normalize",
                "-",
                "rule",
                "--form",
                "compact",
                "--algebra",
                "demorgan"
            ]),
            latex(&[
                "normalize",
                "-",
                "~w[in]",
                "--steps",
                "--form",
                "sets",
                "--algebra",
                "two"
            ]),
        ]
        .concat()
    );
}
