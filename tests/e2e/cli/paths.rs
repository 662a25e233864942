//! Paths of the command line that lead to no plain file.

use crate::support::command::Folder;

#[test]
fn a_folder_without_a_source_file_is_an_error() {
    let folder = Folder::with(&[
        ("specs/a.txt", ""),
        ("specs/node_modules/a.fpcl", ""),
        ("b.fpcl", ""),
    ]);
    for arguments in [
        &["check", "specs"][..],
        &["fmt", "--check", "specs"],
        &["check", "b.fpcl", "specs"],
    ] {
        let run = folder.run(arguments);
        assert!(
            run.code == 2
                && run
                    .stderr
                    .contains("`specs`: the folder has no `.fpcl` file"),
            "{run:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_pipe_is_read_only_where_the_command_line_names_it() {
    let folder = Folder::with(&[("s.fpcl", "port p")]);
    for (script, code, expected) in [
        (
            "fpcl check <(echo port p) <(echo 'import \"s.fpcl\" assert p == p')",
            0,
            "2 files checked, 1 assertion holds",
        ),
        (
            "echo 'assert true == false' | fpcl check /dev/stdin -",
            1,
            "1 file checked, 1 assertion fails",
        ),
        ("fpcl eval s.fpcl p <(printf 'p\\n0.5')", 0, "0.5\n"),
        (
            "fpcl eval <(echo port q) q /dev/stdin <<< $'q\\n0.25'",
            0,
            "0.25\n",
        ),
        ("fpcl fmt <(echo port a,b)", 0, "port a, b\n"),
        ("mkfifo pipe.fpcl; fpcl check .", 2, "not a regular file"),
        ("fpcl fmt .", 2, "not a regular file"),
        (
            "fpcl check - <<< 'import \"pipe.fpcl\"'",
            1,
            "import-failed",
        ),
        (
            "fpcl check - <<< 'config c = load \"pipe.fpcl\"'",
            1,
            "load-failed",
        ),
        (
            "echo port p > pipe.fpcl & fpcl check pipe.fpcl",
            0,
            "1 file checked",
        ),
    ] {
        let run = folder.shell(&format!("exec 2>&1; {script}"));
        assert!(
            run.code == code && run.stdout.contains(expected),
            "{script}: {run:?}"
        );
    }
}
