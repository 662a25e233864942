//! Quoted symbols, tuples, set builders, counts and paths in each feature of the editor.

use fpcl_ide::{ActionKind, Cancel, Markup, Spelling};

use crate::fixture::{checked, marked};
use crate::refactoring::after_with;
use crate::rename::rename;

const HEAD: &str = "set S = {auth, \"front-end\", \"a  b // c\"} set R = {(auth, \"front-end\")} port o[S], i[S]\n";

#[test]
fn completion_knows_the_variables_and_the_symbols() {
    for (line, expected) in [
        (
            "let f = |[(a, b) in R] o[$0",
            "b a S R auth a  b // c front-end size",
        ),
        (
            "let f = |[x in {a for (a, b) in R if $0",
            "b a S R auth a  b // c front-end size",
        ),
        (
            "let f = |[x in {a for (a, b) in R}] o[$0",
            "x S R auth a  b // c front-end size",
        ),
        ("let f = o[\"fr$0\"]", "a  b // c front-end"),
        ("let f = acyclic[a $0", "in"),
        ("set T = {a $0", "for union intersect"),
    ] {
        let (text, cursor) = marked(&format!("{HEAD}{line}"));
        let items = checked(&text).completions(cursor.start).items;
        assert_eq!(
            Vec::from_iter(items.iter().map(|it| &*it.label)).join(" "),
            expected,
            "{line}"
        );
    }
}

#[test]
fn edits_leave_the_text_of_a_symbol_alone_and_capture_no_variable() {
    for (kind, before, after) in [
        (
            ActionKind::Inline,
            "let d(x) = |[b in {b for (a, b) in R if a == x}] (i[b] | o[\"a  b // c\"]) let e = &[a in S] $0d(a)",
            "&[a in S] |[b in {b for (a', b) in R if a' == a}] (i[b] | o[\"a  b // c\"])",
        ),
        (
            ActionKind::Extract,
            "let e = atmost(1)[(a, b) in R] ~$0(o[a] & i[b])$0",
            "let extracted(a, b) = o[a] & i[b]\nlet e = atmost(1)[(a, b) in R] ~extracted(a, b)",
        ),
        (
            ActionKind::Rewrite,
            "let d(x) = ~|[b in {b for (a, b) in R if a == x}] i[b]\nlet e = $0not not d(auth)$0",
            "let e = ~|[b in {b for (a, b) in R if a == auth}] i[b]",
        ),
        (
            ActionKind::Convert(Spelling::Unicode),
            "let e = $0~o[auth] <=> acyclic[a in S intersect S, b in S] ~i[b]",
            "∼o[auth] ⇔ acyclic[a ∈ S ∩ S, b ∈ S] ∼i[b]",
        ),
    ] {
        let edited = after_with(kind, "", &format!("{HEAD}{before}")).unwrap();
        assert!(edited.ends_with(after), "{edited}");
    }
}

#[test]
fn a_rename_follows_a_symbol_into_its_quotes_or_refuses() {
    let file = "set S = {$0auth, \"cart\"} port p[S] let f = p[\"auth\"]";
    let renamed = rename(&[("a.fpcl", file)], "login").unwrap();
    assert_eq!(
        renamed[0].1,
        "set S = {login, \"cart\"} port p[S] let f = p[\"login\"]"
    );
    let refusal = rename(&[("a.fpcl", file)], "cart").unwrap_err();
    assert_eq!(
        refusal,
        "`\"cart\"` on line 1 of `a.fpcl` would come to mean `auth`"
    );
    let files = [
        ("a.fpcl", "import \"b.fpcl\" set S = {$0auth}"),
        ("b.fpcl", "port p[{\"auth\"}]"),
    ];
    assert!(
        rename(&files, "login")
            .unwrap_err()
            .contains("does not import its declaration")
    );
    let pattern = rename(
        &[("a.fpcl", "set S = {a for ($0a, b) in {(1, 2)} if a < b}")],
        "x",
    );
    assert_eq!(
        pattern.unwrap()[0].1,
        "set S = {x for (x, b) in {(1, 2)} if x < b}"
    );
}

#[test]
fn a_symbol_and_a_rule_stay_text_in_a_hover() {
    let text = "set S = {\"`[x](y)`|\", \"b\"} port o[S] config c = { {o[\"b\"]} }\n/// <b>Bold</b>\nassert and[a in S] ~o[a] at c";
    let hover = checked(text).hover(
        text.find("assert").unwrap(),
        Markup::Markdown,
        &Cancel::new(),
    );
    assert_eq!(
        hover.unwrap().text,
        "\\<b\\>Bold\\</b\\>\n\nThe value is 0, but it should be 1.\n\n#### 1 violation\n\n`~o[\"\\u{60}[x](y)\\u{60}|\"]` does not hold."
    );
}
