//! Ranges without an upper end. Scripts in a temporary folder stand in for a prover that misbehaves.

mod grammar;
#[cfg(target_os = "linux")]
mod process;
mod translation;

use std::time::Duration;

use fpcl_ide::{Analysis, Cancel, Settings, Status};

use crate::fixture::{apply, checked, checked_with, errors, settings, shown_hints};

const HEADER: &str =
    "const M = 1\nconst N = 2\nset J = 1..N\nport p[J]\nlet some = |[j in J] p[j]\n";

fn without_prover(assertion: &str, timeout: Duration) -> Analysis {
    let z3 = "no-such-prover".into();
    let settings = Settings {
        z3,
        timeout,
        ..settings()
    };
    checked_with(&format!("{HEADER}{assertion}"), settings)
}

#[test]
fn sizes_come_by_growing_sum_and_then_as_written() {
    let first_failure = |clause: &str, condition: &str| {
        let assertion = format!("assert when({condition}) == false for {clause}");
        let found = without_prover(&assertion, settings().timeout)
            .report()
            .assertions
            .remove(0);
        assert_eq!(found.status, Status::Fails, "{assertion}");
        found.sizes.unwrap().to_string()
    };
    for (clause, condition, size) in [
        ("M in 1.., N in 1..", "M > 1 or N > 2", "M = 2, N = 1"),
        ("M in 1..9, N in 1..9", "M > 1 or N > 2", "M = 2, N = 1"),
        ("M in 1.., N in 1..", "M + N > 3", "M = 1, N = 3"),
        ("N in 1.., M in 1..", "M + N > 3", "N = 1, M = 3"),
        ("M in {3, 1, 2}, N in {1, 2}", "M + N > 3", "M = 3, N = 1"),
        (
            "M in 1.. if M != 2, N in M + 1..",
            "M > 1 or N > 7",
            "M = 3, N = 4",
        ),
        ("M in 1..5, N in {20 - 2 * M}", "M > 0", "M = 5, N = 10"),
        ("N in 1..3, M in -2 * N..0", "M + N < 0", "N = 3, M = -6"),
        ("(M, N) in {(3, 2), (1, 3)}", "M + N > 0", "M = 1, N = 3"),
    ] {
        assert_eq!(first_failure(clause, condition), size, "{clause}");
    }
}

#[test]
fn without_a_prover_an_open_range_can_fail_but_not_hold() {
    let analysis = without_prover(
        "assert p[1] <= some for N in 1..",
        Duration::from_millis(500),
    );
    let found = analysis.report().assertions.remove(0);
    assert_eq!((found.status, found.all_sizes), (Status::Unknown, false));
    let reason = found.reason.unwrap();
    assert!(
        reason.contains("Z3 was not found") && reason.contains("pip install z3-solver"),
        "{reason}"
    );

    let analysis = without_prover(
        "assert true <= atmost(2)[j in J] ~p[j] for N in 1..\nassert p[2] <= some for N in 1..\n\
        assert p[1] != some for N in 2..\nassert p[1] <= some for N in J..\n",
        settings().timeout,
    );
    assert!(shown_hints(&analysis).contains("«✗ with N = 3»"));
    assert_eq!(
        errors(&analysis)[1..],
        [
            "a `!=` needs an example at each size, so this range needs an upper end",
            "`J` is a set, but an integer is needed here"
        ]
    );
    assert!(errors(&analysis)[0].starts_with("with N = 1, "));
}

#[test]
fn an_action_opens_the_ranges() {
    let opened = |assertion: &str| {
        let text = format!("{HEADER}{assertion}");
        let actions = checked(&text).code_actions(HEADER.len()..HEADER.len(), &Cancel::new());
        let action = actions
            .iter()
            .find(|it| it.title().starts_with("Assert it for all sizes"))?;
        Some(apply(&text, &action.edits)[HEADER.len()..].to_owned())
    };
    for (before, after) in [
        (
            "assert p[2] <= some",
            Some("assert p[2] <= some for N in 2.."),
        ),
        (
            "assert p[M] <= some for N in 1..3 if N > 1, M in 1..N",
            Some("assert p[M] <= some for N in 1.. if N > 1, M in 1..N"),
        ),
        ("assert p[1] != some", None),
        ("assert p[1] != some for N in 2..3", None),
    ] {
        assert_eq!(opened(before).as_deref(), after);
    }
}

#[test]
fn an_open_range_is_formatted() {
    let text = "assert a<=b for M in 1 .. ,N in M+1 ..if N>1,K in 0 ..\nconst M=1";
    assert_eq!(
        apply(text, &checked(text).format(0..text.len())),
        "assert a <= b for M in 1.., N in M + 1.. if N > 1, K in 0..\nconst M = 1\n"
    );
}

#[test]
fn no_name_can_change_a_script() {
    let name = r#"") (assert false) ;|\u{A}(assert false)""#;
    let text = format!("set S = {{{name}, assert_}}\nport φ[S], and_\nassert and_ <= φ[{name}]");
    let script = checked(&text)
        .script(text.len() - 1..text.len(), &Cancel::new())
        .unwrap();
    assert!(
        script.is_ascii() && !script.contains("assert false"),
        "{script}"
    );
}

#[test]
#[ignore = "needs Z3"]
fn what_is_said_of_all_sizes() {
    let analysis = checked(&format!(
        "{HEADER}assert p[1] <= some for N in 1..\n\
        assert some\n  == some | p[N]\n  >= p[M]\n  for N in 1.., M in 1..N\n\
        assert not ~p[1] and ~p[1] <= p[N] in boolean for N in 1..\n"
    ));
    let hints = shown_hints(&analysis);
    assert_eq!(hints.matches("«✓ all sizes»").count(), 4, "{hints}");
    let codes = Vec::from_iter(analysis.diagnostics().iter().map(|it| it.code.as_str()));
    assert_eq!(codes, ["vacuous-assertion"]);
    assert!(analysis.report().assertions.iter().all(|it| it.all_sizes));
}

#[test]
#[ignore = "needs Z3"]
fn an_undecided_claim_says_why_it_has_no_proof() {
    for (assertion, why) in [
        (
            "p[1] <= when(N < 900000) for N in 1..",
            "Z3 expects a larger size to fail",
        ),
        (
            "p[1] <= p[1 + N / 900000 * N] for N in 1..",
            "Z3 expects an error at a larger size",
        ),
        (
            "some <= |[Sub subset J if size(Sub) == 1] &[j in Sub] p[j] for N in 1..",
            "a binder over all subsets on line 6 of \"fixture.fpcl\" has no exact translation",
        ),
        ("p[1] <= false for N in 1.. if N < 0", "the time budget"),
    ] {
        let settings = Settings {
            timeout: Duration::from_secs(3),
            ..settings()
        };
        let analysis = checked_with(&format!("{HEADER}assert {assertion}"), settings);
        let reason = analysis.report().assertions.remove(0).reason.unwrap();
        assert!(reason.contains(why), "{reason}");
    }
}

/// These need facts about paths that none of the library's guarantees does, or a later tactic.
#[test]
#[ignore = "needs Z3"]
fn claims_beyond_the_library_are_proved() {
    let head = "algebra boolean\nimport styles\nconst M = 2\nconst N = 4\nset S = 1..N\nport out[S], inn[S]\n\
        let call(a, b) = only(out[a], inn[b])\nlet calls(a, b) = ~call(a, b)\n\
        let path(x, y) = reaches(x, y)[a in S, b in S] calls(a, b)\n";
    for claim in [
        "+[i in 1..N - 1] call(i, i + 1) <= path(1, N) for N in 2..",
        "path(1, 2) == reaches(2, 1)[a in S, b in S] calls(b, a) for N in 2..",
        "never_links(1..N / 2, N / 2 + 1..N, call) <= not path(1, N) for N in 2..",
        "and[a in S] or[b in S] calls(a, b) <= not no_cycles(S, call) for N in 1..",
        "and[i in 1..N - 1] calls(i, i + 1) and calls(N, 1) <= not no_cycles(S, call) for N in 2..",
        "master_slave(1..M, S, call) <= fan_in(1, 1..M, S, call) for M in 1.., N in M..",
    ] {
        let found = checked(&format!("{head}assert {claim}"))
            .report()
            .assertions;
        assert!(found[0].all_sizes, "{claim}: {:?}", found[0].reason);
    }
}
