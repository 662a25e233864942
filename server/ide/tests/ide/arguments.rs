//! The editor's features on formula parameters and on the library.

use std::path::Path;

use fpcl_ide::{ActionKind, Analysis, Cancel, Markup, library};

use crate::fixture::{apply, checked, errors, marked};
use crate::refactoring::after_with;
use crate::rename::rename;

const HEAD: &str = "import styles set S = 1..3 port out[S], inn[S], wire[S, S]
let call(a, b) = only(out[a], inn[b])
let each(X, rule(x)) = and[x in X] rule(x)
";

fn at(fixture: &str) -> (Analysis, usize) {
    let (text, range) = marked(&format!("{HEAD}{fixture}"));
    (checked(&text), range.start)
}

#[test]
fn completion_offers_what_a_formula_parameter_takes() {
    let labels = |fixture| {
        let (analysis, offset) = at(fixture);
        Vec::from_iter(
            analysis
                .completions(offset)
                .items
                .into_iter()
                .map(|it| it.snippet.unwrap_or(it.text)),
        )
    };
    assert_eq!(labels("let a = ring(S, $0"), ["wire", "call"]);
    assert_eq!(
        labels("let a(f(x), g(x, y)) = each(S, $0"),
        ["f", "out", "inn"]
    );
    assert_eq!(labels("let a(f(x, y)) = $0")[0], "f(${1:x}, ${2:y})");
    assert!(labels("let a = !$0").contains(&"each(${1:X}, ${2:rule})".to_owned()));
    assert!(!labels("let a(f(x)) = out[$0").contains(&"f".to_owned()));
    assert_eq!(labels("let a(f($0"), [""; 0]);
}

#[test]
fn completion_adds_the_import_of_the_library() {
    let text = "port w[1..2, 1..2]\nlet a = no_cy";
    let items = checked(text).completions(text.len()).items;
    let item = items
        .into_iter()
        .find(|it| it.label == "no_cycles")
        .unwrap();
    let done = apply(text, &[item.import.unwrap()]) + "cles(1..2, w)";
    assert!(done.starts_with("import styles\nport"), "{done}");
    assert_eq!(errors(&checked(&done)), [""; 0]);
    let (analysis, offset) = at("let a = no_cy$0");
    let items = analysis.completions(offset).items;
    assert_eq!(
        Vec::from_iter(
            items
                .iter()
                .filter(|it| it.label == "no_cycles")
                .map(|it| &it.import)
        ),
        [&None]
    );
}

#[test]
fn signature_help_shows_the_placeholders() {
    for (fixture, label, active) in [
        (
            "let a = star(S, $0",
            "star(Nodes, link(centre, other))",
            "link(centre, other)",
        ),
        ("let a(call(from, to)) = call(1, $0", "call(from, to)", "to"),
    ] {
        let (analysis, offset) = at(fixture);
        let found = analysis.signature_help(offset).unwrap();
        assert_eq!(
            (
                &*found.label,
                &found.label[found.parameters[found.active].clone()]
            ),
            (label, active)
        );
    }
}

#[test]
fn a_hover_keeps_the_names_of_parameters_and_of_the_library() {
    for (fixture, expected) in [
        ("let a(f(x)) = $0each(S, f)", "and[x in S] f(x)"),
        (
            "let $0a(f(x)) = each(S, f)",
            "on the level of its arguments",
        ),
        ("let a(f(x)) = $0f(1) + f(2)", "f(x)"),
        (
            "let $0a = ring(S, call) and no_cycles(S, wire)",
            "call(1, 2)",
        ),
        ("let a = $0ring(S, call)", "a single cycle"),
        ("let a = ring(S, $0call)", "only(out[a], inn[b])"),
    ] {
        let (analysis, offset) = at(fixture);
        let text = analysis
            .hover(offset, Markup::Markdown, &Cancel::new())
            .unwrap()
            .text;
        assert!(text.contains(expected), "{fixture}: {text}");
    }
}

#[test]
fn a_name_of_the_library_leads_to_its_source() {
    let (analysis, offset) = at("let a = $0ring(S, call)");
    let (path, range) = analysis.definition(offset).unwrap();
    assert_eq!(
        (path, &library::SOURCE[range]),
        (Path::new(library::PATH), "ring")
    );
}

#[test]
fn inlining_and_extracting_keep_formula_arguments() {
    use ActionKind::{Extract, Inline};
    for (kind, fixture, expected) in [
        (
            Inline,
            "let a = $0each(S, out)",
            "let a = and[x in S] out[x]",
        ),
        (
            Inline,
            "let a(x(y)) = $0each(S, x)",
            "let a(x(y)) = and[x' in S] x(x')",
        ),
        (
            Inline,
            "let a = $0fan_in(1, S, S, call)",
            "let a = and[b in S] atmost(1)[a in S] ~call(a, b)",
        ),
        (Inline, "let a(out(x)) = $0call(1, 2)", ""),
        (Inline, "let $0f(x) = out[x] let a = f(1) + each(S, f)", ""),
        (
            Extract,
            "let a(f(x)) = or[j in S] $0~f(j)$0",
            "let extracted(f(x), j) = ~f(j)\n\nlet a(f(x)) = or[j in S] extracted(f, j)",
        ),
    ] {
        let after = after_with(kind, "", &format!("{HEAD}\n{fixture}"));
        let lines = |text: &str| {
            Vec::from_iter(text.lines().filter(|it| !it.is_empty()).map(str::to_owned))
        };
        assert_eq!(
            lines(after.as_ref().map_or("", |it| &it[HEAD.len()..])),
            lines(expected),
            "{fixture}"
        );
    }
}

#[test]
fn a_rename_follows_formula_arguments_and_captures_nothing() {
    let renamed = |fixture: &str, new| {
        let files = rename(&[("a.fpcl", &format!("{HEAD}{fixture}"))], new)?;
        Ok::<_, String>(files[0].1[HEAD.len()..].to_owned())
    };
    assert_eq!(
        renamed("let a($0f(f)) = f(1) + each(S, f)", "g").unwrap(),
        "let a(g(f)) = g(1) + each(S, g)"
    );
    assert_eq!(
        renamed("let $0f(x) = true let a = each(S, f)", "ring").unwrap(),
        "let ring(x) = true let a = each(S, ring)"
    );
    for (fixture, new, reason) in [
        ("let a($0f(x)) = f(1) + out[1]", "out", "hide"),
        ("let $0f(x) = true let a(g(x)) = f(1)", "g", "hide"),
        (
            "let $0f = true let a = ring(S, call)",
            "ring",
            "already used",
        ),
        ("let a = $0ring(S, call)", "cycle", "library"),
    ] {
        assert!(
            renamed(fixture, new).unwrap_err().contains(reason),
            "{fixture}"
        );
    }
}
