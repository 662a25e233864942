use std::fs;
use std::path::Path;

use fpcl_core::{Algebra, Cancel, Port};
use fpcl_lang::{Disk, Document, Program, analyze};

use crate::{analyzed, claims, codes, defined};

fn with(text: &str, files: &[(&str, &str)]) -> Program {
    analyzed(&Document::new(text), files)
}

#[test]
fn a_diamond_brings_each_declaration_once() {
    let program = with(
        "port m import \"lib/a\" import \"./lib/b\" assert f == g",
        &[
            (
                "lib/a",
                "algebra two import \"../base\" port a set A = {x} let f = only(p)",
            ),
            (
                "lib/b",
                "import \"../base\" set B = {x, y} let g = only(p) assert g == g",
            ),
            ("base", "port p"),
        ],
    );
    assert_eq!((codes(&program), claims(&program)), (vec![], 1));
    assert_eq!(
        [0, 1, 2].map(|port| program.port_name(Port(port))),
        ["m", "p", "a"]
    );
    assert_eq!(
        program.files_read(),
        ["lib/a", "base", "lib/b"].map(Path::new)
    );
    assert_eq!(program.algebra(), Some(Algebra::Kleene));
    assert_eq!(program.formula("f"), program.formula("p & !a"));
    assert_eq!(program.formula("g"), program.formula("p"));
    assert_eq!(program.formula("only(p)"), program.formula("!m & p & !a"));
}

#[test]
fn an_imported_file_does_not_see_its_importer() {
    let program = with(
        "import \"a\" port p let g = f let h = p",
        &[("a", "\nlet f = p")],
    );
    let error = &program.diagnostics()[0];
    assert_eq!(
        (error.code.as_str(), &program.text()[error.range.clone()]),
        ("error-in-import", "\"a\"")
    );
    assert_eq!(
        error.message,
        "`a` has an error on line 2: `p` is not declared"
    );
    assert_eq!(
        (&*error.related[0].path, error.related[0].range.clone()),
        (Path::new("a"), 9..10)
    );
    assert_eq!(defined(&program), ["h"]);
}

#[test]
fn a_missing_file_is_one_error_and_is_watched() {
    let program = with("import \"gone\" let f = p & q set S = {N}", &[]);
    assert_eq!(codes(&program), ["import-failed"]);
    assert_eq!(program.files_read(), [Path::new("gone")]);
}

#[test]
fn a_cycle_is_named() {
    let program = with(
        "import \"a\"",
        &[("a", "import \"b\""), ("b", "import \"main.fpcl\"")],
    );
    assert_eq!(codes(&program), ["cyclic-import"]);
    assert!(
        program.diagnostics()[0]
            .message
            .ends_with("main.fpcl → a → b → main.fpcl")
    );
    assert_eq!(codes(&with("import \"main.fpcl\"", &[])), ["cyclic-import"]);
}

#[test]
fn clashes_between_files_show_in_the_importer() {
    let files = [("a", "port p"), ("b", "port p"), ("c", "set S = {p}")];
    for (text, place) in [
        ("port p import \"a\"", "p"),
        ("import \"a\" port p", "p"),
        ("import \"a\" import \"b\"", "\"b\""),
        ("import \"c\" port p", "p"),
    ] {
        let program = with(text, &files);
        assert_eq!(codes(&program), ["duplicate-name"], "{text}");
        assert_eq!(&text[program.diagnostics()[0].range.clone()], place);
    }
}

#[test]
fn an_importer_follows_changes() {
    let document = Document::new("import \"a\" let g = f(1)");
    for body in ["p", "!p"] {
        let program = analyzed(&document, &[("a", &format!("port p let f(j) = {body}"))]);
        assert_eq!(
            program.formula("g").unwrap(),
            program.formula(body).unwrap()
        );
    }
}

#[test]
fn only_regular_text_files_are_imported() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let check = |text: &str| {
        analyze(
            &path("main.fpcl"),
            &Document::new(text),
            &Disk,
            &Cancel::new(),
        )
        .unwrap()
    };
    fs::create_dir(path("folder")).unwrap();
    fs::write(path("binary"), b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0").unwrap();
    let mut cases = vec![
        ("folder", "it is a folder"),
        ("binary", "not text"),
        ("gone", "no such file"),
    ];
    #[cfg(unix)]
    {
        assert!(
            std::process::Command::new("mkfifo")
                .arg(path("pipe"))
                .status()
                .unwrap()
                .success()
        );
        cases.push(("pipe", "not a regular file"));
        fs::write(path("real"), "port p").unwrap();
        std::os::unix::fs::symlink("real", path("link")).unwrap();
        assert_eq!(check("import \"real\" import \"link\"").diagnostics(), []);
    }
    for (name, reason) in cases {
        assert!(
            check(&format!("import \"{name}\"")).diagnostics()[0]
                .message
                .contains(reason),
            "{name}"
        );
    }
}
