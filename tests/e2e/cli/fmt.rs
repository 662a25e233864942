use std::fs;

use crate::support::command::{Folder, pipe};

const UNTIDY: &str = "port p,q\nlet a=p|q";
const TIDY: &str = "port p, q\nlet a = p | q\n";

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
    assert_eq!(folder.read("in/b.fpcl"), UNTIDY);

    let run = folder.run(&["fmt", "."]);
    assert_eq!((run.code, &*run.stdout, &*run.stderr), (0, "", ""));
    assert_eq!(folder.read("in/b.fpcl"), TIDY);
    assert_eq!(folder.read("c.txt"), UNTIDY);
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
    assert_eq!(folder.read("a.fpcl"), "port p, q\nlet a=( p\n");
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
    assert_eq!(folder.read("locked.fpcl"), UNTIDY);
    assert_eq!(folder.read("a.fpcl"), TIDY);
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
    assert_eq!(folder.read("real/a.fpcl"), TIDY);
    assert_eq!(
        fs::metadata(&real).unwrap().permissions().mode() & 0o777,
        0o664
    );
    assert_eq!(std::io::read_to_string(reader).unwrap(), UNTIDY);
}

#[test]
fn a_last_item_that_is_commented_out_stays_in_its_place() {
    for text in [
        "port\n  a,\n  b,\n  // c,\n",
        "port\n  a,\n  b,\n// c,\n",
        "port a, b, // c\n",
        "port a, b, c\nlet f =\n  a\n  or b\n  // or c\n  // or d\n\n// Next.\nlet g = f\n",
        "port a\nassert a == a\n  // in boolean\n",
        "set S = {\n  a,\n  // b,\n}\n",
    ] {
        assert_eq!(pipe(text, &["fmt", "-"]).stdout, text);
        let restored = text.replace("// Next.", "").replace("// ", "");
        assert_eq!(pipe(&restored, &["fmt", "-"]).code, 0, "{restored}");
    }
    let indented = "port a, b,\n\n  // Of f.\n  let f = a\n    /// Of g.\nlet g = b";
    let expected = "port a, b\n\n// Of f.\nlet f = a\n/// Of g.\nlet g = b\n";
    assert_eq!(pipe(indented, &["fmt", "-"]).stdout, expected);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_keeps_its_access_list_and_attributes_and_gets_no_others() {
    // The owner may write, user 4242 may read, and the group and others may do nothing.
    let entries = [
        (1u16, 6u16, u32::MAX),
        (2, 4, 4242),
        (4, 0, u32::MAX),
        (16, 4, u32::MAX),
        (32, 0, u32::MAX),
    ];
    let entry = |(tag, mode, id): (u16, u16, u32)| {
        [
            &tag.to_le_bytes()[..],
            &mode.to_le_bytes(),
            &id.to_le_bytes(),
        ]
        .concat()
    };
    let list = [&2u32.to_le_bytes()[..], &entries.map(entry).concat()].concat();
    let folder = Folder::with(&[("own.fpcl", UNTIDY), ("in/plain.fpcl", UNTIDY)]);
    for (name, key, value) in [
        ("own.fpcl", "user.team", &b"payments"[..]),
        ("own.fpcl", "system.posix_acl_access", &list),
        ("in", "system.posix_acl_default", &list),
    ] {
        // Not every file system has both.
        if let Err(error) = xattr::set(folder.path(name), key, value) {
            assert_eq!(error.kind(), std::io::ErrorKind::Unsupported);
        }
    }
    let access = |name| {
        let path = folder.path(name);
        let keys = ["user.team", "system.posix_acl_access"];
        (
            keys.map(|key| xattr::get(&path, key).ok()),
            fs::metadata(&path).unwrap().permissions(),
        )
    };
    let before = ["own.fpcl", "in/plain.fpcl"].map(access);
    assert_eq!(folder.run(&["fmt", "."]).code, 0);
    assert_eq!(folder.read("own.fpcl"), TIDY);
    assert_eq!(["own.fpcl", "in/plain.fpcl"].map(access), before);
}
