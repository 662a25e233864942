use std::fmt::Write;

use fpcl_ide::{Completions, Host};

use crate::fixture::{current, marked, open, settings};

const HEAD: &str = "const N = 2\nset Peers = 1..N\nset Services = {auth, cart}\n\
    port p, r[Peers], wire[Peers, Services]\n/// A link.\nlet link(j, k) = only(r[j], r[k])\n\
    let both = p + r[1]\nconfig seen = { {p} }\n";

fn complete(fixture: &str) -> Completions {
    let (text, cursor) = marked(fixture);
    current(&open(&text, settings())).completions(cursor.start)
}

fn labels(found: &Completions) -> String {
    let labels: Vec<_> = found.items.iter().map(|it| it.label.as_str()).collect();
    labels.join(" ")
}

#[test]
fn a_half_typed_statement_gets_what_fits() {
    let mut shown = String::new();
    for line in [
        "$0",
        "as$0",
        "let $0",
        "let f(j, $0",
        "let a = $0",
        "let a = (p + bo$0\nlet later = p",
        "let a = p & ($0",
        "let a = !p + $0",
        "let a = p $0",
        "let a = p\n  a$0",
        "let a = p +\n  $0",
        "let a = only(p, $0",
        "let f(j) = or[k in Peers] link(k, $0",
        "let f(N) = or[k in Peers] r[k] + r[$0",
        "let a = or[$0",
        "let a = or[k $0",
        "let a = or[k in $0",
        "let a = or[k in Peers $0",
        "let a = or[k in Peers, m in Peers if m != $0",
        "port q[$0",
        "set More = {auth, ca$0",
        "algebra $0",
        "algebra Kl$0",
        "assert p $0",
        "assert p == both in $0",
        "assert p at seen >= $0",
        "eval p at $0",
        "eval p at { {$0} }",
        "config c = $0",
        "config c = { {p: 0.5}, {r[1], $0",
        "config c = { {p: $0",
        "let a = p // see $0",
        "/$0",
        "let a = r[1$0",
        "let a = p \\op$0",
        "let \\ph$0",
        "let ζ\\_1$0",
        "let a = or[j \\in$0",
        "set Rest = Peers \\$0",
        "set Rest = Peers \\ $0",
        "set Rest = Peers \\Pe$0",
        "set Rest = Peers \\cu$0",
    ] {
        let found = labels(&complete(&format!("{HEAD}{line}")));
        writeln!(shown, "{line:?}\n    → {found}").unwrap();
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn proposals_have_shapes_in_the_spelling_of_the_file() {
    let mut shown = String::new();
    for line in [
        "let a = $0",
        "let a = p ⊎ p ⊕ p\nlet b = $0",
        "let a = li$0(1, 2)",
        "$0",
    ] {
        writeln!(shown, "{line:?}").unwrap();
        for it in complete(&format!("{HEAD}{line}")).items {
            let notes = [it.detail, it.doc].map(Option::unwrap_or_default).join(" ");
            let text = it.snippet.unwrap_or(it.text);
            writeln!(shown, "    {text}    {}", notes.trim()).unwrap();
        }
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn an_escape_replaces_its_backslash() {
    let found = complete("let a = p \\opl$0");
    assert_eq!((found.range, found.items[0].text.as_str()), (10..14, "⊕"));
}

#[test]
fn a_long_list_is_cut_to_the_best_matches() {
    let many: String = (0..900).map(|n| format!("let d{n} = true\n")).collect();
    let found = complete(&format!("{many}let a = d89$0"));
    assert!(found.is_incomplete);
    assert!(labels(&found).starts_with("d89 d890 d891"));
    assert!(complete(&format!("{many}let a = $0")).items.len() < 220);
}

#[test]
fn paths_come_from_the_folder_of_the_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    for name in [
        "main.fpcl",
        "a.fpcl",
        "a.csv",
        "sub/my b.fpcl",
        ".hidden.fpcl",
    ] {
        std::fs::write(folder.path().join(name), "").unwrap();
    }
    let path = folder.path().join("main.fpcl");
    for (fixture, replaced, expected) in [
        ("import \"$0\"", "", &["a.fpcl", "sub/"][..]),
        ("import \"sub/my $0", "my ", &["my b.fpcl"]),
        ("import $0", "", &["\"a.fpcl\"", "styles"]),
        ("config c = load \"a$0\"", "a", &["a.csv", "sub/"]),
        ("import \"a.fpcl\"$0", "", &[]),
    ] {
        let (text, cursor) = marked(fixture);
        let mut host = Host::new(settings());
        host.open(path.clone(), &text);
        let found = host
            .snapshot()
            .analyze(&path)
            .unwrap()
            .completions(cursor.start);
        let texts: Vec<_> = found.items.iter().map(|it| &it.text).collect();
        assert_eq!(texts, expected, "{fixture}");
        assert_eq!(&text[found.range], replaced);
    }
}

#[test]
fn signature_help_marks_the_argument() {
    for (line, expected) in [
        ("let a = link($0", "link(«j», k)"),
        ("let a = link(1, {1, 2} \\ {$0", "link(j, «k»)"),
        ("let a = link(1, 2, $0)", "link(j, k)"),
        ("let a = only(p, wire[1, $0", "wire[Peers, «Services»]"),
        ("let a = only(r[1], $0)", "only(«port, …»)"),
        ("const M = size($0", "size(«set»)"),
        ("let a = link(1, 2)$0", ""),
        ("let a = p and ($0", ""),
        ("let link2(j, $0", ""),
    ] {
        let (text, cursor) = marked(&format!("{HEAD}{line}"));
        let help = current(&open(&text, settings())).signature_help(cursor.start);
        let shown = help.map(|mut help| {
            if let Some(range) = help.parameters.get(help.active) {
                help.label.insert(range.end, '»');
                help.label.insert(range.start, '«');
            }
            help.label
        });
        assert_eq!(shown.unwrap_or_default(), expected, "{line}");
    }
}
