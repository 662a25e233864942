use std::fs;

use crate::support::command::{Folder, pipe};

const UNTIDY: &str = "port p,q\nlet a=p|q";
const TIDY: &str = "port p, q\nlet a = p | q\n";

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn check_lists_the_files_that_fmt_then_changes() {
    let folder = Folder::with(&[("a.fpcl", TIDY), ("in/b.fpcl", UNTIDY), ("c.txt", UNTIDY)]);
    let modified = || {
        fs::metadata(folder.path("a.fpcl"))
            .unwrap()
            .modified()
            .unwrap()
    };
    let before = modified();
    let run = folder.run(&["fmt", "--check", "."]);
    assert_eq!(
        (run.code, &*run.stdout),
        (1, "in/b.fpcl is not formatted\n")
    );
    assert_eq!(read(&folder, "in/b.fpcl"), UNTIDY);

    let run = folder.run(&["fmt", "."]);
    assert_eq!((run.code, &*run.stdout, &*run.stderr), (0, "", ""));
    assert_eq!(read(&folder, "in/b.fpcl"), TIDY);
    assert_eq!(read(&folder, "c.txt"), UNTIDY);
    assert_eq!(modified(), before);
    assert_eq!(fs::read_dir(folder.path("in")).unwrap().count(), 1);
    assert_eq!(folder.run(&["fmt", "--check", "."]).code, 0);
}

#[test]
fn standard_input_goes_to_standard_output() {
    let run = pipe(UNTIDY, &["fmt", "-"]);
    assert_eq!((run.code, &*run.stdout), (0, TIDY));
    let escape = "// \u{1b}[1m\n";
    assert_eq!(pipe(escape, &["fmt", "-"]).stdout, escape);
    let run = pipe(UNTIDY, &["fmt", "--check", "-"]);
    assert_eq!((run.code, &*run.stdout), (1, "<stdin> is not formatted\n"));
    let run = pipe(TIDY, &["fmt", "--check", "-"]);
    assert_eq!((run.code, &*run.stdout), (0, ""));
}

#[test]
fn a_syntax_error_is_reported_and_the_rest_is_formatted() {
    let folder = Folder::with(&[("a.fpcl", "\n\nport p,q\nlet a=( p\n")]);
    let run = folder.run(&["fmt", "a.fpcl"]);
    assert_eq!(run.code, 1);
    assert!(
        run.stderr.contains("a.fpcl:2:7") && run.stderr.contains("never closed"),
        "{run:?}"
    );
    assert_eq!(read(&folder, "a.fpcl"), "port p, q\nlet a=( p\n");
}

#[test]
fn names_and_imports_do_not_matter() {
    let run = pipe("import  \"gone.fpcl\"\nassert p==q", &["fmt", "-"]);
    assert_eq!(
        (run.code, &*run.stdout),
        (0, "import \"gone.fpcl\"\nassert p == q\n")
    );
}

#[test]
fn a_path_that_fails_does_not_stop_the_others() {
    let folder = Folder::with(&[("a.fpcl", UNTIDY), ("locked.fpcl", UNTIDY)]);
    let mut permissions = fs::metadata(folder.path("locked.fpcl"))
        .unwrap()
        .permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("locked.fpcl"), permissions).unwrap();
    let run = folder.run(&["fmt", "gone.fpcl", "locked.fpcl", "a.fpcl"]);
    assert_eq!(run.code, 2);
    assert!(run.stderr.contains("cannot read `gone.fpcl`"), "{run:?}");
    assert!(
        run.stderr
            .contains("cannot write `locked.fpcl`: it is read-only"),
        "{run:?}"
    );
    assert_eq!(read(&folder, "locked.fpcl"), UNTIDY);
    assert_eq!(read(&folder, "a.fpcl"), TIDY);
}

#[cfg(unix)]
#[test]
fn a_file_is_replaced_whole_and_keeps_its_permissions_and_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::with(&[("real/a.fpcl", UNTIDY)]);
    let (real, link) = (folder.path("real/a.fpcl"), folder.path("link.fpcl"));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o664)).unwrap();
    symlink("real/a.fpcl", &link).unwrap();
    let reader = fs::File::open(&real).unwrap();
    assert_eq!(folder.run(&["fmt", "link.fpcl"]).code, 0);
    assert!(link.is_symlink());
    assert_eq!(read(&folder, "real/a.fpcl"), TIDY);
    assert_eq!(
        fs::metadata(&real).unwrap().permissions().mode() & 0o777,
        0o664
    );
    assert_eq!(std::io::read_to_string(reader).unwrap(), UNTIDY);
}
