//! The paper's construction and its own examples.

use serde_json::{Value, json};

use crate::support::command::{column, items, pipe, pipe_json};

const PORTS: &str = "port p, q, r";

fn paper_forms(source: &str, formula: &str) -> Vec<String> {
    let (code, forms) = pipe_json(source, &["normalize", "-", formula, "--form", "paper"]);
    assert_eq!(code, 0, "{forms}");
    column(&forms, "form")
        .into_iter()
        .map(str::to_owned)
        .collect()
}

#[test]
fn four_peers_have_4095_terms_that_parse_and_mean_the_same() {
    let source = include_str!("../../../examples/peer-to-peer.fpcl");
    let arguments = [
        "normalize",
        "-",
        "p2p",
        "--form",
        "sets",
        "--timeout",
        "600",
    ];
    let (code, forms) = pipe_json(source, &arguments);
    assert_eq!(code, 0);
    for form in items(&forms) {
        assert_eq!(items(&form["sets"]).len(), 4095);
        assert_eq!(form["form"], forms[0]["form"]);
    }
    let source = format!("{source}\nlet written = {}", column(&forms, "form")[0]);
    let arguments = [
        "compare",
        "-",
        "written",
        "p2p",
        "--method",
        "paper",
        "--timeout",
        "600",
    ];
    assert_eq!(pipe(&source, &arguments).code, 0);
}

#[test]
fn the_papers_example_is_equal_over_kleene_algebras_but_not_over_four() {
    let (left, right) = ("p & !p", "(p & !p & q) | (p & !p & !q)");
    assert_eq!(paper_forms("port p, q", left), [left, right, "false"]);
    assert_eq!(paper_forms("port p, q", right), [right, right, "false"]);
    let algebras = ["kleene", "fuzzy", "boolean", "four"].map(|name| ["--algebra", name]);
    let arguments = [&["compare", "-", left, right], algebras.as_flattened()].concat();
    let (code, answers) = pipe_json(
        "port p, q",
        &[&arguments[..], &["--method", "paper"]].concat(),
    );
    assert_eq!(
        column(&answers, "relation"),
        ["same form", "same form", "same form", "different forms"]
    );
    assert_eq!(code, 3);
    let (_, answers) = pipe_json("port p, q", &arguments);
    assert_eq!(
        column(&answers, "relation"),
        ["equal", "equal", "equal", "above"]
    );
    for (formula, value) in [(left, "u\n"), (right, "0\n")] {
        assert_eq!(
            pipe("port p, q", &["eval", "-", formula, "{ {p: u, q: w} }"]).stdout,
            value
        );
    }
}

#[test]
fn the_appendix_pair_has_its_sets_and_different_forms() {
    let first = "(((p & q) | r) + (p & !r)) or (((!p & !r) | (p & r)) + p + true)";
    let second = "(((p & q) | !r) + q) or (!q + !p + r)";
    let sets = |formula| {
        let (_, forms) = pipe_json(PORTS, &["normalize", "-", formula, "--form", "sets"]);
        assert!(
            items(&forms)
                .iter()
                .all(|form| form["sets"] == forms[0]["sets"])
        );
        forms[0]["sets"].clone()
    };
    assert_eq!(
        sets(first),
        json!([
            [[["p", "q"], ["r"]], [["p", "!r"]]],
            [[["p"]], [["p", "r"], ["!p", "!r"]], [["true"]]],
        ])
    );
    // The appendix lists `p` in the place of this `q`, against its own formula.
    assert_eq!(
        sets(second),
        json!([
            [[["p", "q"], ["!r"]], [["q"]]],
            [[["!p"]], [["!q"]], [["r"]]]
        ])
    );
    assert_eq!(sets("true"), json!([[[["true"]]]]));
    assert_eq!(sets("false"), json!([[[["false"]]]]));
    let run = pipe(PORTS, &["normalize", "-", second, "--form", "sets"]);
    assert!(
        run.stdout
            .contains("{{{{p, q}, {!r}}, {{q}}}, {{{!p}}, {{!q}}, {{r}}}}"),
        "{run:?}"
    );
    let (_, answers) = pipe_json(PORTS, &["compare", "-", first, second, "--method", "paper"]);
    assert_eq!(column(&answers, "relation"), ["different forms"; 3]);
}

#[test]
fn different_forms_of_equivalent_formulas_are_undecided() {
    let arguments = [
        "compare",
        "-",
        "p | q",
        "p or q or (p + q)",
        "--algebra",
        "kleene",
    ];
    assert_eq!(pipe(PORTS, &arguments).code, 0);
    let run = pipe(PORTS, &[&arguments[..], &["--method", "paper"]].concat());
    assert_eq!(run.code, 3);
    insta::assert_snapshot!(run.stdout, @r"
    Kleene: different forms
      a term only on the left: p | q
      a term only on the right: p

    Different forms prove nothing; `--method exact` compares the meanings.
    ");
}

#[test]
fn each_operator_follows_step_1_and_each_class_step_2() {
    let negated = "!p or !q or ((!p & !q) + true)";
    assert_eq!(paper_forms(PORTS, "not (p + q)"), [negated; 3]);
    let both = "((p & r) | (q & r)) + (p & r) + (q & r)";
    let both_sorted = "(p & r) + ((p & r) | (q & r)) + (q & r)";
    assert_eq!(paper_forms(PORTS, "(p + q) and r"), [both_sorted; 3]);
    assert_eq!(paper_forms(PORTS, both), [both_sorted; 3]);
    assert_eq!(paper_forms(PORTS, "p | (p & q)"), ["p"; 3]);
    assert_eq!(
        paper_forms(PORTS, "!p | (p & p)"),
        ["p | !p", "p | !p", "true"]
    );
    assert_eq!(paper_forms(PORTS, "(p + q) or not (p + q)")[2], "true");
}

#[test]
fn a_derivation_names_its_laws() {
    let arguments = [
        "normalize",
        "-",
        "not (p + q)",
        "--steps",
        "--algebra",
        "demorgan",
    ];
    insta::assert_snapshot!(pipe(PORTS, &arguments).stdout, @r"
    not (p + q)
      De Morgan:
        not (p + q)
          == !p or !q or ~(!p & !q)  // Step 1(4): negate-coalescing
        ~(!p & !q)
          == (!p & !q) + true  // Step 1(2): closure
        laws:
          negate-coalescing  not (a + ..) == (!a or ..) or ~(!a & ..)
          closure            ~F == F + true
        form:
          !p or !q or ((!p & !q) + true)
    ");
    let (code, _) = pipe_json(PORTS, &[&arguments[..], &["--form", "canonical"]].concat());
    assert_eq!(code, 2);
}

#[test]
fn every_printed_step_is_an_assertion_that_holds() {
    let formula = "not (p or q + !(p | r)) and (~(p & !p) or q)";
    let (_, forms) = pipe_json(PORTS, &["normalize", "-", formula, "--steps"]);
    let mut source = PORTS.to_owned();
    for form in items(&forms) {
        assert!(items(&form["steps"]).len() > 10);
        for step in items(&form["steps"]) {
            let [before, after, algebra] = [&step["before"], &step["after"], &form["algebra"]]
                .map(|text| text.as_str().unwrap());
            source += &format!("\nassert {before} == {after} in {algebra}");
        }
    }
    let (code, report) = pipe_json(&source, &["check", "-", "--timeout", "600"]);
    assert_eq!(code, 0, "{}", report["diagnostics"]);
}

#[test]
fn a_form_beyond_the_budget_is_undecided() {
    let source = "port p[1..64]";
    let (formula, kleene) = ("p[1] & !p[1]", ["--algebra", "kleene"]);
    let arguments = [
        &["normalize", "-", formula, "--form", "sets", "--steps"],
        &kleene[..],
    ]
    .concat();
    let (code, forms) = pipe_json(source, &arguments);
    assert_eq!(code, 3);
    for key in ["form", "sets", "steps"] {
        assert_eq!(forms[0].get(key), Some(&Value::Null));
    }
    assert!(forms[0]["reason"].is_string());
    let arguments = [
        &["compare", "-", formula, "true", "--method", "paper"],
        &kleene[..],
    ]
    .concat();
    let (code, answers) = pipe_json(source, &arguments);
    assert_eq!((code, column(&answers, "relation")), (3, vec!["unknown"]));
}

#[test]
fn the_manual_states_every_law() {
    let manual = include_str!("../../../docs/theory/paper.md").replace("\\|", "|");
    for law in fpcl_core::paper::LAWS {
        let row = format!("| `{}` | `{} == {}` |", law.name, law.left, law.right);
        assert!(manual.contains(&row), "{row}");
    }
}
