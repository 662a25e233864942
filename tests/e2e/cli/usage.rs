use std::process::Stdio;

use crate::support::command::{Folder, column, fpcl, pipe, pipe_json};

#[test]
fn wrong_usage_is_2_in_either_format() {
    for arguments in [
        &[][..],
        &["frobnicate"],
        &["check"],
        &["check", "-", "--loud"],
        &["check", "-", "--timeout", "0"],
        &["check", "-", "--timeout", "-1"],
        &["check", "-", "--timeout", "NaN"],
        &["normalize", "-", "--algebra", "heyting"],
        &["normalize", "-", "--form", "short"],
        &["compare", "-", "p"],
        &["eval", "-", "p"],
    ] {
        let run = pipe("", arguments);
        assert!(
            run.code == 2 && run.stdout.is_empty() && !run.stderr.is_empty(),
            "{arguments:?}: {run:?}"
        );
        let (code, report) = pipe_json("", arguments);
        assert_eq!(
            (code, column(&report["diagnostics"], "code")),
            (2, vec!["usage"]),
            "{arguments:?}"
        );
    }
}

#[test]
fn an_unreadable_file_is_2_for_every_command() {
    for file in ["missing.fpcl", "."] {
        for arguments in [
            &["normalize", file][..],
            &["compare", file, "p", "p"],
            &["eval", file, "p", "c"],
        ] {
            let (code, report) = pipe_json("", arguments);
            assert_eq!(
                (code, column(&report["diagnostics"], "code")),
                (2, vec!["unreadable-file"])
            );
        }
    }
}

#[test]
fn help_and_version_are_0() {
    assert_eq!(
        pipe("", &["--version"]).stdout,
        format!("fpcl {}\n", env!("CARGO_PKG_VERSION"))
    );
    let help = pipe("", &["--help"]);
    assert!(
        help.code == 0 && help.stdout.contains("normalize") && help.stdout.contains("Exit status")
    );
}

#[test]
fn any_positive_timeout_is_accepted() {
    for timeout in ["1e300", "inf", "600"] {
        assert_eq!(
            pipe(
                "port p\nassert p == p",
                &["--timeout", timeout, "check", "-"]
            )
            .code,
            0
        );
    }
}

#[test]
fn a_closed_pipe_changes_nothing() {
    let folder = Folder::with(&[("a.fpcl", "port p\nlet a = p\nassert p != p")]);
    for (command, format, code) in [
        ("check", "text", 1),
        ("check", "json", 1),
        ("normalize", "text", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut fpcl = fpcl();
        fpcl.args([command, "--format", format])
            .arg(folder.path("a.fpcl"));
        let output = fpcl.stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!(
            (output.status.code(), output.stderr.as_slice()),
            (Some(code), &b""[..])
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_is_no_success() {
    let full = std::fs::File::options()
        .write(true)
        .open("/dev/full")
        .unwrap();
    let output = fpcl()
        .args(["check", "-"])
        .stdin(Stdio::null())
        .stdout(full)
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
}
