use serde_json::json;

use crate::support::command::{Folder, column, items, pipe, pipe_json};
use crate::support::fixtures;

const HOLDS: &str = "port p\nassert p == p";
const FAILS: &str = "port p\nassert p != p";

#[test]
fn the_json_has_the_contracts_shape() {
    let source =
        "port p\n\nassert p | !p == true\nassert p != !p in two\neval !p at { {p: 0.3} }\n";
    let run = Folder::with(&[("a.fpcl", source)]).run(&["check", "--format", "json", "a.fpcl"]);
    assert_eq!((run.code, run.stderr.as_str()), (1, ""));
    let mut report = run.json();
    for list in ["assertions", "evaluations"] {
        let entry = report[list][0].as_object_mut().unwrap();
        assert!(entry.remove("explanation").unwrap()["lines"].is_array());
    }
    let failed = report["assertions"][0].as_object_mut().unwrap();
    assert_eq!(
        column(&failed.remove("violations").unwrap(), "kind"),
        ["misfit"]
    );
    let witness = json!({"configuration": [{"p": "u"}], "left": "u", "right": "1"});
    assert_eq!(
        report["assertions"][0],
        json!({"file": "a.fpcl", "line": 3, "algebra": "kleene", "status": "fails", "witness": witness})
    );
    let witness = json!({"configuration": [{"p": "1"}], "left": "1", "right": "0"});
    assert_eq!(
        report["assertions"][1],
        json!({"file": "a.fpcl", "line": 4, "algebra": "two", "status": "holds", "witness": witness})
    );
    assert_eq!(
        report["evaluations"],
        json!([{"file": "a.fpcl", "line": 5, "value": "0.7"}])
    );
    let error = &report["diagnostics"][0];
    assert_eq!(
        json!([
            error["file"],
            error["line"],
            error["severity"],
            error["code"]
        ]),
        json!(["a.fpcl", 3, "error", "assertion-failed"])
    );
    assert!(error["message"].is_string() && error["column"].is_u64());
}

#[test]
fn columns_count_characters_and_lines_any_ending() {
    for ending in ["\n", "\r\n", "\r"] {
        for start in ["", "\u{FEFF}"] {
            let source = format!("{start}port 𝔼 let b = 𝔼 ⊗ no{ending}{ending}let a = 𝔼 ⊗ nope");
            let (code, report) = pipe_json(&source, &["check", "-"]);
            let places: Vec<_> = items(&report["diagnostics"])
                .iter()
                .map(|each| json!([each["line"], each["column"]]))
                .collect();
            assert_eq!(
                (code, json!(places)),
                (1, json!([[1, 20], [3, 13]])),
                "{source:?}"
            );
        }
    }
}

#[test]
fn a_counterexample_that_is_wide_and_nearly_all_0_is_a_list() {
    let source = "port a[1..20]\nassert +[i in 1..20] only(a[i]) == false in boolean";
    let run = Folder::with(&[("a.fpcl", source)]).run(&["check", "a.fpcl"]);
    assert!(run.stdout.contains("20  {a[20]}\n"), "{run:?}");
}

#[test]
fn warnings_do_not_count() {
    let (code, report) = pipe_json("port p, q\nlet a = p and q + !q", &["check", "-"]);
    assert!(column(&report["diagnostics"], "severity").contains(&"warning"));
    assert_eq!(code, 0);
    assert_eq!(pipe("", &["check", "-"]).code, 0);
}

#[test]
fn undecided_is_3_unless_something_fails() {
    let source = fixtures::hard_assertions(1);
    let (code, report) = pipe_json(&source, &["check", "-", "--timeout", "0.1"]);
    assert_eq!(
        (code, column(&report["assertions"], "status")),
        (3, vec!["unknown"])
    );
    assert!(report["assertions"][0]["reason"].is_string());
    assert_eq!(
        pipe(
            &(source + "let typo = nope"),
            &["check", "-", "--timeout", "0.1"]
        )
        .code,
        1
    );
}

#[test]
fn lints_that_run_out_of_budget_change_nothing() {
    assert_eq!(pipe(&fixtures::hard(), &["check", "-"]).code, 0);
}

#[test]
fn folders_are_searched_in_order_and_each_file_is_checked_once() {
    let folder = Folder::with(&[
        ("b.fpcl", HOLDS),
        ("a/z.fpcl", HOLDS),
        ("a/notes.txt", FAILS),
        (".git/x.fpcl", FAILS),
    ]);
    #[cfg(unix)]
    std::os::unix::fs::symlink(folder.path(""), folder.path("a/loop")).unwrap();
    let run = folder.run(&["check", ".", "./b.fpcl", "--format=json"]);
    assert_eq!(
        (run.code, column(&run.json()["assertions"], "file")),
        (0, vec!["a/z.fpcl", "b.fpcl"])
    );
    assert_eq!(folder.run(&["check", "a/notes.txt"]).code, 1);
}

#[test]
fn standard_input_imports_from_the_working_folder() {
    let folder = Folder::with(&[("style.fpcl", "port p\nlet style = p")]);
    let run = folder.pipe(
        "import \"style.fpcl\"\nassert style == p",
        &["check", "-", "--format", "json"],
    );
    assert_eq!(
        (run.code, column(&run.json()["assertions"], "file")),
        (0, vec!["<stdin>"])
    );
}

#[test]
fn an_unreadable_path_is_2_and_the_others_are_still_checked() {
    let folder = Folder::with(&[("a.fpcl", FAILS)]);
    let run = folder.run(&["check", "missing.fpcl", "a.fpcl", "--format", "json"]);
    assert_eq!(run.code, 2);
    assert_eq!(
        column(&run.json()["diagnostics"], "code"),
        ["unreadable-file", "assertion-failed"]
    );
    assert_eq!(
        column(&run.json()["diagnostics"], "file"),
        ["missing.fpcl", "a.fpcl"]
    );
    let run = folder.run(&["check", "missing.fpcl"]);
    assert!(
        run.code == 2 && run.stdout.is_empty() && run.stderr.contains("missing.fpcl"),
        "{run:?}"
    );
}

#[test]
fn a_missing_import_or_a_file_that_is_no_text_is_an_error_in_a_file() {
    let folder = Folder::with(&[("a.fpcl", "import \"missing.fpcl\"")]);
    folder.write(
        "image.fpcl",
        b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x01\0\0\0\x01\x08\x06\0\0\0",
    );
    assert_eq!(folder.run(&["check", "a.fpcl"]).code, 1);
    assert_eq!(folder.run(&["check", "image.fpcl"]).code, 1);
}

#[test]
fn the_output_does_not_depend_on_which_question_finishes_first() {
    let source = include_str!("../../conformance/verdicts-2-ports.fpcl").replace("<=", ">=");
    let first = pipe(&source, &["check", "-", "--format", "json"]);
    assert_eq!(first.code, 1);
    assert!(
        items(&first.json()["assertions"])
            .iter()
            .map(|each| each["line"].as_u64())
            .is_sorted()
    );
    assert!(pipe(&source, &["check", "-", "--format", "json"]) == first);
}

#[test]
fn a_warning_fails_only_if_it_is_denied_and_not_allowed() {
    let load = "config c = load \"t.csv\"";
    let allowed = format!("port p\n// allow(rounded-degree)\n{load}");
    let folder = Folder::with(&[
        ("t.csv", "p\n1.0000000001"),
        ("warned.fpcl", &format!("port p\n{load}")),
        ("allowed.fpcl", &allowed),
        ("misspelt.fpcl", "// allow(unused-prot)\nport p"),
    ]);
    for format in ["text", "json", "github"] {
        let check = |rest: &[&str]| folder.run(&[&["check", "--format", format], rest].concat());
        assert_eq!(check(&["."]).code, 0);
        for (file, status, code) in [
            ("warned.fpcl", 1, "rounded-degree"),
            ("misspelt.fpcl", 1, "invalid-allow"),
            ("allowed.fpcl", 0, "rounded-degree"),
        ] {
            let run = check(&["--deny-warnings", file]);
            assert_eq!(run.code, status, "{run:?}");
            assert_eq!(run.stdout.contains(code), status == 1, "{run:?}");
            let says_why = run.stdout.contains("1 warning (denied by --deny-warnings)");
            assert_eq!(says_why, status == 1 && format != "json", "{run:?}");
        }
        assert_eq!(check(&["--deny-warnings", ".", "missing.fpcl"]).code, 2);
    }
}

#[test]
fn the_summary_counts_the_imported_assertions_that_it_leaves_out() {
    let folder = Folder::with(&[
        ("base.fpcl", HOLDS),
        (
            "team.fpcl",
            "import \"base.fpcl\" assert p == p assert p != p eval p at { {p} }",
        ),
        ("a.fpcl", "import \"team.fpcl\" import styles"),
        ("sub/b.fpcl", "import \"../team.fpcl\""),
    ]);
    for (paths, summary) in [
        (
            &["a.fpcl"][..],
            "ok: 1 file checked, 3 imported assertions left out",
        ),
        (
            &["a.fpcl", "sub"],
            "ok: 2 files checked, 3 imported assertions left out",
        ),
        (
            &["team.fpcl"],
            "failed: 1 file checked, 1 assertion holds, 1 assertion fails, 1 imported assertion left out",
        ),
        (
            &["."],
            "failed: 4 files checked, 2 assertions hold, 1 assertion fails",
        ),
    ] {
        let run = folder.run(&[&["check"], paths].concat());
        assert_eq!(run.stdout.lines().last(), Some(summary));
    }
}
