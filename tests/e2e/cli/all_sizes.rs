//! Open ranges in `check`, `--z3`, and `fpcl smt`.

use serde_json::json;

use crate::support::command::{Folder, column, items, pipe, pipe_json};

const FILE: &str = "const N = 2\nset J = 1..N\nport p[J]\nlet some = |[j in J] p[j]\n\
    assert p[1] <= some for N in 1..\n\
    assert true <= atmost(2)[j in J] ~p[j] for N in 1..\n\
    assert p[2] <= some\n";

#[test]
#[ignore = "needs Z3"]
fn the_json_tells_a_proof_for_all_sizes_from_other_verdicts() {
    let (code, report) = pipe_json(FILE, &["check", "-"]);
    let entries = items(&report["assertions"]).iter();
    let entries = entries.map(|it| json!([it["status"], it["all_sizes"], it["sizes"]]));
    assert_eq!(code, 1);
    assert_eq!(
        json!(Vec::from_iter(entries)),
        json!([["holds", true, null], ["fails", null, {"N": 3}], ["holds", null, null]])
    );
}

#[test]
fn without_z3_the_other_verdicts_stay() {
    let arguments = ["check", "-", "--z3", "no-prover", "--timeout", "3"];
    let assertions = &pipe_json(FILE, &arguments).1["assertions"];
    assert_eq!(column(assertions, "status"), ["unknown", "fails", "holds"]);
    let reason = assertions[0]["reason"].as_str().unwrap();
    assert!(
        reason.contains("Z3 was not found as \"no-prover\"") && reason.contains("up to N = "),
        "{reason}"
    );
}

#[test]
#[ignore = "needs Z3"]
fn z3_gives_a_second_opinion_with_or_without_for() {
    let folder = Folder::with(&[("a.fpcl", FILE)]);
    let run = folder.shell("for line in 5 6 7; do fpcl smt a.fpcl --line $line | z3 -in; done");
    assert_eq!(run.stdout, "unsat\nsat\nunsat\n");
}

#[test]
fn a_script_says_whether_sat_refutes_it() {
    let first_line = |claim: &str| {
        let text = format!("{FILE}assert {claim} for N in 1..");
        let run = pipe(&text, &["smt", "-", "--line", "8"]);
        run.stdout.lines().next().unwrap().to_owned()
    };
    assert_eq!(
        first_line("p[1] <= some"),
        "; `unsat` proves the assertion. `sat` refutes it."
    );
    let weakened = first_line("some <= or[X subset J] |[j in X] p[j]");
    assert!(
        weakened.contains("`sat` does not refute it, since a binder over all subsets on line 8"),
        "{weakened}"
    );
}

#[test]
fn a_line_without_an_assertion_is_wrong_usage() {
    for line in ["4", "8", "99999999999"] {
        let run = pipe(FILE, &["smt", "-", "--line", line]);
        assert_eq!((run.code, &*run.stdout), (2, ""));
        assert!(run.stderr.contains("no assertion on line"), "{run:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_prover_ends_when_fpcl_is_killed() {
    let prover = "#!/bin/sh\necho $$ $PPID >ids; mv ids started; exec sleep 600\n";
    let text = "const N = 2\nport p[1..N]\nassert p[1] <= true for N in 1..";
    let folder = Folder::with(&[("draft", prover), ("a.fpcl", text)]);
    let run = folder.shell(
        r#"install draft prover
        fpcl check a.fpcl --z3 ./prover --timeout 600 >log 2>&1 &
        within_a_minute() { for _ in $(seq 600); do "$@" && return; sleep 0.1; done; false; }
        has_ended() { ! grep -qs sleep /proc/$prover/cmdline; }
        is_running() { test -f started && read -r prover parent <started && ! has_ended; }
        within_a_minute is_running && kill -KILL $parent && within_a_minute has_ended"#,
    );
    assert_eq!(run.code, 0, "{run:?}");
}
