//! The warnings on layout and on the scope of variables.

use fpcl_core::Cancel;
use fpcl_lang::{Document, format};

use crate::{applied, program, valid};

const HEAD: &str = "set S = {a, b, c}\nport p[S], q[S], e[S, S]\nlet all = only(p[a])\n";

/// The code and the text of each diagnostic.
fn marks(statement: &str) -> Vec<String> {
    let text = format!("{HEAD}{statement}");
    let program = program(&text);
    let all = program.diagnostics().iter();
    Vec::from_iter(all.map(|it| format!("{} {}", it.code.as_str(), &text[it.range.clone()])))
}

/// The statement after the first fix of its last diagnostic, which must leave none.
fn mended(statement: &str) -> String {
    let text = format!("{HEAD}{statement}");
    let fix = program(&text).diagnostics().last().unwrap().fixes[0].clone();
    let mended = applied(&text, &fix);
    assert_eq!(valid(&mended).diagnostics(), [], "{mended}");
    mended[HEAD.len()..].to_owned()
}

#[test]
fn an_operator_that_swallows_a_list_of_rules_gets_parentheses() {
    // The marks ‹ and › stand where the fix puts parentheses.
    for (marked, sign) in [
        (
            "let r =\n  not ~p[a]\n  and ‹~p[b] => ~q[b]›\n  and not ~p[c]",
            "=>",
        ),
        (
            "let r = ‹~p[a] => ~q[a]›\n  and ‹~p[b] and ~p[c] => ~q[b]›",
            "=>",
        ),
        (
            "let r =\r\n\t~p[a] and // first\r\n\t‹~p[b] <=> ~q[b]›",
            "<=>",
        ),
        ("let r =\n  ~p[a]\n  ⊗ ‹~p[b]\n    ⇒ ~q[b]›\n  ⊗ ~p[c]", "⇒"),
        (
            "let r(x) = and[y in S] (\n  ‹~p[x] or ~q[y]›\n  and ~p[y]\n)",
            "or",
        ),
        ("let r =\n  ‹!p[a] | q[a]›\n  & ‹!p[b] | q[b]›", "|"),
    ] {
        let statement = marked.replace(['‹', '›'], "");
        assert_eq!(
            marks(&statement),
            [format!("misleading-layout {sign}")],
            "{statement}"
        );
        assert_eq!(
            mended(&statement),
            marked.replace('‹', "(").replace('›', ")")
        );
    }
    for statement in [
        "let r = ~p[a] and ~p[b] => ~q[b] and ~p[c]",
        "let r =\n  ~p[a]\n  and ~p[b]\n  => ~q[b]",
        "let r =\n  ~p[a] =>\n    ~q[a]\n    and ~q[b]",
        "let r = ~p[a] => ~q[a]\n                 and ~q[b]",
        "let r =\n  ~p[a] and ~q[a]\n  or ~p[b] and ~q[b]",
    ] {
        assert_eq!(marks(statement), [""; 0], "{statement}");
    }
}

#[test]
fn the_formatter_writes_no_misleading_layout() {
    let signs = ["and", "and", "or", "=>"];
    for choice in 0..signs.len().pow(3) {
        for repeats in [1, 4] {
            let sign = |place: u32| signs[choice / signs.len().pow(place % 3) % signs.len()];
            let more =
                (0..3 * repeats).map(|it| format!(" {} atleast(2)[x in S] ~e[x, b]", sign(it)));
            let text = format!("{HEAD}let r = ~p[a]{}", String::from_iter(more));
            let formatted = format(&Document::new(&text), &Cancel::new()).unwrap().text;
            assert_eq!(valid(&formatted).diagnostics(), [], "{formatted}");
        }
    }
}

#[test]
fn a_variable_that_is_hidden_or_never_used_gets_one_warning() {
    for (statement, mark) in [
        ("let r = and[x in S] and[x in S] ~p[x]", "hidden-variable x"),
        ("let r(x) = ~p[x] and or[x in S] ~q[x]", "hidden-variable x"),
        (
            "let r = and[x in S, y in {z for (x, z) in {(a, b)}}] ~e[x, y]",
            "hidden-variable x",
        ),
        (
            "let r = and[x in S, y in S] not ~e[y, y]",
            "unused-variable x",
        ),
        (
            "let r = and[(x, y) in {(a, b)}] not ~e[y, y]",
            "unused-variable x",
        ),
        ("let r = +[x in S, y in S] e[x, x]", "unused-variable y"),
        ("let r = atmost(1)[x in S] ~p[a]", "unused-variable x"),
        ("set T = {x for x in S, y in S}", "unused-variable y"),
    ] {
        assert_eq!(marks(statement), [mark], "{statement}");
    }
    for statement in [
        "let r = (and[x in S] ~p[x]) and or[x in S] ~q[x]",
        "let r = and[x in {x for (x, y) in {(a, b)}}] ~p[x]",
        "let r = and[x in S, y in S if x != y] ~p[x]",
        "let r = and[x in S \\ {a}] false",
        "let r = +[i in 1..3] (p[a] or p[b])",
        "let r = and[_x in S] ~p[a]",
    ] {
        assert_eq!(marks(statement), [""; 0], "{statement}");
    }
}

#[test]
fn a_name_after_the_end_of_its_binder_is_taken_into_it() {
    for (marked, name) in [
        ("let r = and[a in S] ‹~p[a] => ~q[a]›", "a"),
        (
            "let r = not or[a in S] ‹~p[a] and ~q[a] and (~e[a, b] or ~e[b, a])› and ~q[c]",
            "a",
        ),
        ("let r = and[a in S] and[y in S] ‹~e[a, y] => ~q[a]›", "a"),
        ("let r = and[a in S] ‹~p[b] => ~q[a]›", "a"),
    ] {
        let statement = marked.replace(['‹', '›'], "");
        assert_eq!(
            marks(&statement),
            [format!("variable-out-of-scope {name}")],
            "{statement}"
        );
        assert_eq!(
            mended(&statement),
            marked.replace('‹', "(").replace('›', ")")
        );
    }
    let undeclared = "let r = and[x in S] ~p[x] => ~q[x]";
    assert_eq!(
        marks(undeclared),
        ["unknown-name x", "variable-out-of-scope x"]
    );
    assert_eq!(mended(undeclared), "let r = and[x in S] (~p[x] => ~q[x])");
    for statement in [
        "let r = (and[a in S] ~p[a]) => ~q[a]",
        "let r = and[a in S] ~p[a] and or[a in S] ~q[a]",
        "let r = and[p in S] ~q[p] and ~p[a]",
        "assert and[a in S] ~p[a] <= ~p[a]",
    ] {
        assert_eq!(marks(statement), [""; 0], "{statement}");
    }
}
