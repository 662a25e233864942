use crate::support::command::{Folder, pipe};
use crate::support::fixtures;

#[test]
fn each_diagnostic_is_an_annotation() {
    let source = "port p, idle\nassert p | !p == true\nassert p\n  != p\n";
    let folder = Folder::with(&[
        ("specs/a.fpcl", source),
        ("specs/b.fpcl", "const N = 1\nconst N = 2"),
    ]);
    let run = folder.run(&["check", "./specs", "gone.fpcl", "--format", "github"]);
    assert_eq!((run.code, run.stderr.as_str()), (2, ""));
    insta::assert_snapshot!(run.stdout);
}

#[test]
fn what_is_undecided_is_a_notice_and_standard_input_has_no_file() {
    let arguments = ["check", "-", "--format=github", "--timeout=0.1"];
    let run = pipe(&fixtures::hard_assertions(1), &arguments);
    assert_eq!(run.code, 3);
    let start = "::notice title=undecided::<stdin>:3:1: ";
    assert!(
        run.stdout.lines().any(|line| line.starts_with(start)),
        "{run:?}"
    );
}

#[cfg(unix)]
#[test]
fn no_name_or_text_can_end_an_annotation() {
    let name = "a,b::c%0A\r\n::error::d\u{1b}.fpcl";
    let folder = Folder::with(&[(name, "const N = 1 % 0")]);
    let run = folder.run(&["check", ".", "--format", "github"]);
    let lines: Vec<_> = run.stdout.split_terminator(['\r', '\n']).collect();
    let start = "::error title=remainder-by-zero,\
        file=a%2Cb%3A%3Ac%250A%0D%0A%3A%3Aerror%3A%3Ad\u{FFFD}.fpcl,line=1,";
    assert!(lines.len() == 2 && lines[0].starts_with(start), "{run:?}");
}

#[test]
fn the_format_is_for_check_alone_and_json_may_still_come_first() {
    assert_eq!(pipe("", &["normalize", "-", "--format=github"]).code, 2);
    assert!(
        pipe("", &["--format=json", "check", "-"])
            .json()
            .is_object()
    );
}

#[test]
fn what_github_would_drop_or_cut_is_in_the_log_as_plain_text() {
    let names = String::from_iter((0..500).map(|it| format!("##[error]𝕊{it}\n")));
    let source = format!(
        "set S = {{1}} port p[S] config c = load \"d.csv\" as {{p[x]}}\n{}",
        "assert true == false\n".repeat(11)
    );
    let folder = Folder::with(&[("a.fpcl", &source), ("d.csv", &format!("x\n{names}"))]);
    let run = folder.run(&["check", "a.fpcl", "--format", "github"]);
    let (commands, log): (Vec<_>, Vec<_>) = run
        .stdout
        .lines()
        .partition(|it| it.trim_start().starts_with("::"));
    assert_eq!((run.code, commands.len()), (1, 10));
    let first = commands[0].splitn(3, "::").last().unwrap();
    assert!(first.encode_utf16().count() <= 4096 && first.ends_with("(the log has the rest)"));
    let log = log.join("\n");
    assert!(log.contains("𝕊499") && log.contains("a.fpcl:12:1: ") && !log.contains("##["));
    assert!(log.ends_with("read the log for 3 more in full"), "{log}");
}
