use std::time::Duration;

use fpcl_ide::{Audience, Outcome, Settings, Status};
use insta::assert_snapshot;

use crate::fixture::{
    MASTER_SLAVE, PEER_TO_PEER, TOUR, checked, checked_with, current, open, settings,
    shown_diagnostics,
};

#[test]
fn the_examples_are_clean() {
    for example in [TOUR, PEER_TO_PEER, MASTER_SLAVE] {
        let analysis = checked(example);
        assert_eq!(shown_diagnostics(&analysis), "");
        assert_eq!(analysis.report().outcome(), Outcome::Passed);
    }
}

#[test]
fn failed_assertions() {
    let analysis = checked(
        "port p, q
assert p or not p == true
assert p <= p & q
assert p & q >= p in fuzzy
assert p & !p != false in two
assert p at { {p: 0.6} } >= 0.75
assert p at { {p: u} } <= w",
    );
    assert_eq!(analysis.report().outcome(), Outcome::Failed);
    assert_snapshot!(shown_diagnostics(&analysis));
}

#[test]
fn lints() {
    let analysis = checked(
        "port p, q
let never = p and not true
let alias = never
let always = p | true
let nested = q + not (p | p & q)
let premise = p & p => q
let long = p or q or (p + q)
let only_boolean = p & !p
let plain = true",
    );
    assert_eq!(analysis.report().outcome(), Outcome::Passed);
    assert_snapshot!(shown_diagnostics(&analysis));
}

#[test]
fn the_command_line_gets_warnings_but_no_suggestions() {
    let text = "port p, q let a = p & false let b = p | p let c = p or q or (p + q)";
    let analysis = checked_with(
        text,
        Settings {
            audience: Audience::CommandLine,
            ..settings()
        },
    );
    let codes: Vec<_> = analysis
        .diagnostics()
        .iter()
        .map(|found| found.code.as_str())
        .collect();
    assert_eq!(codes, ["always-false", "redundant-operand"]);
}

#[test]
fn a_spent_budget_is_undecided() {
    let text = "port p, q\nassert p + q == q + (p or p)\neval p + q at { {p}, {q} }";
    let analysis = checked_with(
        text,
        Settings {
            timeout: Duration::ZERO,
            ..settings()
        },
    );
    assert_eq!(analysis.report().outcome(), Outcome::Undecided);
    assert_snapshot!(shown_diagnostics(&analysis));
}

#[test]
fn a_question_that_is_given_up_is_undecided() {
    let analysis = current(&open("port p\nassert p == !p", settings()));
    analysis.jobs().iter().for_each(|job| job.give_up());
    assert!(analysis.jobs().is_empty());
    assert_snapshot!(shown_diagnostics(&analysis), @r"
    assert p == !p
    ^^^^^^^^^^^^^^ Information undecided
    this assertion is undecided in Kleene algebras: the file's time for hard questions ran out
    ");
}

#[test]
fn a_broken_statement_leaves_the_others_checked() {
    let report =
        checked("port p\nlet a = (p\nassert a == p\nassert p == p & p\neval a at { {p} }").report();
    let statuses: Vec<_> = report.assertions.iter().map(|found| found.status).collect();
    assert_eq!(statuses, [Status::Unknown, Status::Holds]);
    assert!(report.evaluations[0].value.is_err());
    assert_eq!(report.outcome(), Outcome::Failed);
}

#[test]
fn an_inequivalence_that_holds_has_a_witness() {
    let report = checked("port p\nassert p & !p != false").report();
    let witness = report.assertions[0].witness.as_ref().unwrap();
    assert_eq!(report.assertions[0].status, Status::Holds);
    assert_eq!(witness.grid.to_literal(), "{ {p: u} }");
    assert_eq!(
        [witness.left.to_string(), witness.right.to_string()],
        ["u", "0"]
    );
}

#[test]
fn a_long_chain_of_definitions_is_checked() {
    let mut text = "port p, q\nlet d0 = p\n".to_owned();
    for index in 1..3000 {
        text += &format!("let d{index} = !(d{} & q)\n", index - 1);
    }
    text += "assert d2999 == d2997\nlet last = p & false";
    let report = checked_with(
        &text,
        Settings {
            audience: Audience::CommandLine,
            ..settings()
        },
    )
    .report();
    assert_eq!(report.assertions[0].status, Status::Holds);
    assert_eq!(
        report.diagnostics.last().unwrap().code.as_str(),
        "always-false"
    );
}
