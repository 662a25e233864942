use std::fs;
use std::path::Path;

use fpcl_core::{Algebra, Cancel, Port};
use fpcl_lang::{Disk, Document, Program, analyze};

use crate::{analyzed, applied, claims, codes, defined, errors};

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

const TEAMS: [(&str, &str); 5] = [
    ("shared", "set S = {x, y} port s[S]"),
    (
        "a",
        "import \"shared\" const N = 1 port p let rule = only(p) let own = s[x]",
    ),
    ("b", "import \"shared\" port p let rule = p & s[y]"),
    ("c/shared", "port t"),
    ("c/d", "import \"shared\" as e let far = e.t"),
];

fn ports(program: &Program) -> Vec<&str> {
    Vec::from_iter((0..program.port_count()).map(|it| program.port_name(Port(it))))
}

#[test]
fn a_declaration_is_one_thing_under_all_its_names() {
    let program = with(
        "import \"a\" as a import \"b\" as b import \"shared\" import \"shared\" as c import \"a\" as d port p",
        &TEAMS,
    );
    assert_eq!(codes(&program), [""; 0]);
    assert_eq!(ports(&program), ["s[x]", "s[y]", "a.p", "b.p", "p"]);
    for [one, other] in [
        ["a.own", "c.s[\"x\"]"],
        ["d.rule", "!s[x] & !s[y] & a.p"],
        ["b.rule", "b.p & s[y]"],
        ["only(p)", "!s[x] & !s[y] & !a.p & !b.p & p"],
    ] {
        assert_eq!(
            program.formula(one).unwrap(),
            program.formula(other).unwrap()
        );
    }
}

#[test]
fn ports_that_a_file_cannot_name_do_not_look_alike() {
    let program = with("import \"a\" as a import \"c/d\" as d let x = true", &TEAMS);
    assert_eq!(codes(&program), [""; 0]);
    assert_eq!(
        ports(&program),
        ["shared.s[\"x\"]", "shared.s[y]", "a.p", "c_shared.t"]
    );
    let program = with("import \"a\" as shared", &TEAMS);
    assert_eq!(
        ports(&program),
        ["shared2.s[x]", "shared2.s[y]", "shared.p"]
    );
}

#[test]
fn a_table_has_the_names_of_the_file_that_loads_it() {
    let files = [
        ("a", "port p config own = load \"own.csv\""),
        ("own.csv", "p\n0.5"),
        ("both.csv", "p,A.p\n0,0.5"),
    ];
    let program = with(
        "import \"a\" as a import \"a\" as b port p config both = load \"both.csv\"",
        &files,
    );
    assert_eq!(codes(&program), [""; 0]);
    let wanted = program.configuration("{ {b.p: 0.5} }").unwrap();
    for name in ["a.own", "both"] {
        assert_eq!(program.configuration(name).unwrap(), wanted);
    }
    assert_eq!(program.table(&Document::new("b.p\n0.5")).unwrap(), wanted);
    assert!(program.table(&Document::new("a.p,b.p\n0.5,1")).is_err());
}

#[test]
fn the_library_takes_a_qualifier() {
    let library = "port p let link(a, b) = p let ring = true let f = s.fan_in(1, {1}, {2}, link)";
    let qualified = with(&format!("import styles as s {library}"), &[]);
    let plain = with(&format!("import styles {}", library.replace("s.", "")), &[]);
    assert_eq!(qualified.formula("f").unwrap(), plain.formula("f").unwrap());
    assert!(qualified.formula("fan_in(1, {1}, {2}, link)").is_err());
}

#[test]
fn each_mistake_with_qualifiers_is_named_and_its_fixes_mend_it() {
    let mut shown = String::new();
    for text in [
        "import \"a\" as a import \"b\" as b let f = rule",
        "import \"a\" as a let f = a.rulez",
        "import \"a\" as a let f = z.rule",
        "import \"a\" as a let f = z.other",
        "import \"a\" as a let f = a.s[x]",
        "import \"a\" as a // team\nlet f = shared.s[x]",
        "import \"a\" as a set T = {a.x}",
        "import \"a\" let f = a.rule",
        "import \"c/d\" let f = e.t",
        "import \"c/d\" as d let f = d.e.t",
        "import \"a\" as a import \"b\" as a let f = a.rule",
        "import \"a\" as a config c = load \"t.csv\"",
        "import \"gone\" as a let f = a.rule",
        "import \"a\" as",
        "import \"a\" a",
        "import \"a\" as true",
        "import styles as s port e[1..2, 1..2] let f = fan_in(1, {1}, {2}, e)",
        "import \"a\" as a let f = a.",
        "import \"a\" as a let a.f = true",
        "import \"a\" as a let f = or[a.N in 1..2] true",
        "import \"a\" import \"b\" let f = own and rule and s[x] and or[j in 1..N] p",
        "import \"a\" let rule = own and s[x]",
    ] {
        let files = [&TEAMS[..], &[("t.csv", "a.p,s[x]\n1,1")]].concat();
        shown += &format!("{text:?}\n");
        let program = with(text, &files);
        for error in errors(&program) {
            shown += &format!("  `{}`: {}\n", &text[error.range.clone()], error.message);
            for fix in &error.fixes {
                let mended = applied(text, fix);
                shown += &format!("    {}: {mended:?}\n", fix.label);
                assert_eq!(codes(&with(&mended, &files)), [""; 0], "{mended}");
            }
        }
    }
    insta::assert_snapshot!(shown);
}
