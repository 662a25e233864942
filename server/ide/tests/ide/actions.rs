use fpcl_ide::{ActionKind, Cancel, FormKind, Settings};
use insta::assert_snapshot;

use crate::fixture::{apply, checked, checked_with, errors, marked, settings};

/// Each action's title, and the file after it without the first line.
fn actions(kind: ActionKind, fixture: &str) -> String {
    actions_with(kind, fixture, settings())
}

fn actions_with(kind: ActionKind, fixture: &str, settings: Settings) -> String {
    let (text, range) = marked(fixture);
    let actions = checked_with(&text, settings).code_actions(range, &Cancel::new());
    let shown = actions
        .iter()
        .filter(|action| action.kind == kind && !action.title().starts_with("Allow"))
        .filter(|action| {
            kind != ActionKind::Rewrite
                || ["Rewrite to", "Simplify"]
                    .iter()
                    .any(|it| action.label.starts_with(it))
        })
        .map(|action| {
            let after = apply(&text, &action.edits);
            assert_eq!(errors(&checked(&after)), [""; 0], "{after}");
            format!("{}\n{}", action.title(), after.split_once('\n').unwrap().1)
        });
    shown.collect::<Vec<_>>().join("\n")
}

fn rewrites(fixture: &str) -> String {
    actions(ActionKind::Rewrite, fixture)
}

fn canonical_rewrites(fixture: &str) -> String {
    let form = FormKind::Canonical;
    actions_with(
        ActionKind::Rewrite,
        fixture,
        Settings { form, ..settings() },
    )
}

fn fixes(fixture: &str) -> String {
    actions(ActionKind::QuickFix, fixture)
}

#[test]
fn algebras_with_one_form_share_an_action() {
    for fixture in [
        "let a = p $0or q or (p + q)",
        "let $0a = p or q or (p + q)",
        "let a = $0p or q or (p + q)",
        "$0let a = p or q or (p + q)$0",
    ] {
        assert_eq!(
            rewrites(&format!("port p, q\n{fixture}")),
            "Rewrite to Kleene normal form\nlet a = p | q"
        );
    }
}

#[test]
fn the_files_algebra_is_first_and_a_change_of_meaning_is_named() {
    assert_snapshot!(rewrites("port p, q\nlet a = ~(p & !p) $0and (q | !q)"), @r"
    Rewrite to Kleene normal form
    let a = ~(p & !p)
    Rewrite to Boolean normal form (changes the meaning in Kleene)
    let a = false
    Rewrite to De Morgan normal form
    let a = (q | !q) + ((p & !p & q) | (p & !p & !q))
    ");
    assert_snapshot!(rewrites("algebra boolean port p\nlet a = p $0or not p"), @r"
    Rewrite to Boolean normal form
    let a = true
    Rewrite to Kleene normal form
    let a = p or ~!p
    ");
}

#[test]
fn a_rewrite_keeps_the_order_of_what_stays() {
    for (before, after) in [
        ("r & q & p & q", "r & q & p"),
        ("p & q | r | p", "r | p"),
        ("r or q or (q + r)", "r | q"),
    ] {
        let shown = rewrites(&format!("port p, q, r, s[1..2]\nlet $0a = {before}"));
        assert_eq!(
            shown.lines().nth(1),
            Some(&*format!("let a = {after}")),
            "{shown}"
        );
    }
}

#[test]
fn no_rewrite_is_offered_for_a_source_that_is_normal_already() {
    for formula in [
        "r | q & p",
        "q + p or r",
        "~p",
        "p + true",
        "or[j in 1..2] ~s[j]",
    ] {
        let text = format!("port p, q, r, s[1..2]\nlet $0a = {formula}");
        assert_eq!(rewrites(&text), "", "{formula}");
    }
}

#[test]
fn simplifying_keeps_arrows_and_binders() {
    let shown = rewrites(
        "port p, q, r, s[1..2]\nlet $0a = (r => q) and or[j in 1..2] (s[j] + p or p + s[j])",
    );
    assert!(
        shown.ends_with("Simplify\nlet a = (r => q) and or[j in 1..2] (s[j] + p)"),
        "{shown}"
    );
}

#[test]
fn a_rewrite_adds_the_parentheses_that_it_needs() {
    assert_snapshot!(rewrites("port p, q, r\nlet a = r & $0!(p & q)$0"), @r"
    Rewrite to Kleene normal form
    let a = r & (!p | !q)
    ");
    assert_snapshot!(rewrites("port p, q, r\nlet a = $0(p + q + p)$0 and r"), @r"
    Rewrite to Kleene normal form
    let a = (p + q) and r
    ");
    assert_snapshot!(rewrites("port p, q\nlet a = not$0(p & p)$0or q"), @r"
    Rewrite to Kleene normal form
    let a = not p or q
    ");
}

#[test]
fn a_definition_used_as_an_interaction_stays_one() {
    assert_snapshot!(rewrites("port p, q\nlet a = p $0and (p | q) let b = !a"), @r"
    Rewrite to Kleene normal form
    let a = p let b = !a
    ");
}

#[test]
fn a_rewrite_follows_the_files_spelling() {
    assert_snapshot!(rewrites("port p, q\nlet a = p $0⊕ q ⊕ (p ⊎ q)"), @r"
    Rewrite to Kleene normal form
    let a = p ∨ q
    ");
}

#[test]
fn a_rewrite_keeps_comments_and_line_endings() {
    let shown =
        rewrites("port p, q\r\nlet a = p // one\r\n  $0or q // two\r\n  or (p + q) // three\r\n");
    assert_eq!(
        shown,
        "Rewrite to Kleene normal form\nlet a =\r\n  // one\r\n  // two\r\n  // three\r\n  p | q\r\n"
    );
}

#[test]
fn a_rewrite_that_multiplies_out_says_so_and_is_laid_out_as_the_formatter_would() {
    assert_snapshot!(canonical_rewrites("set J = 1..6 port the_sender[J]\nlet a = $0or[j in J] ~the_sender[j] or true"), @r"
    Rewrite to Kleene normal form (for the current sets)
    let a =
      (the_sender[1] | the_sender[2] | the_sender[3] | the_sender[4] | the_sender[5] | the_sender[6])
        + true
      or true
    ");
}

#[test]
fn a_rewrite_that_uses_a_constant_or_opens_an_only_says_so() {
    assert_snapshot!(rewrites("const N = 1 port p[1..2]\nlet a = p[N] $0or p[1]"), @r"
    Rewrite to Kleene normal form (for the current constants)
    let a = p[1]
    ");
    let opened = rewrites("algebra boolean port p, q\nlet a = p & !q $0& !only(p)");
    assert!(
        opened.starts_with("Rewrite to Boolean normal form (for the current ports)\nlet a = false"),
        "{opened}"
    );
    // This holds with any further port too.
    assert_snapshot!(rewrites("port p, q\nlet a = only(p) $0| !q"), @r"
    Rewrite to Kleene normal form
    let a = !q
    ");
}

#[test]
fn no_rewrite_that_a_hover_cuts_is_five_times_longer_and_over_twenty_lines() {
    let titles = |size: usize| {
        let shown = canonical_rewrites(&format!(
            "port the_sender[1..{size}]\nlet a = $0or[j in 1..{size}] the_sender[j]"
        ));
        shown.matches("Rewrite to").count()
    };
    assert_eq!([titles(30), titles(50)], [1, 0]);
}

#[test]
fn a_rewrite_inside_a_statement_with_another_algebra_names_the_change() {
    for statement in [
        "assert p $0or not p == q in kleene",
        "eval p $0or not p at { {p: 0.5} }",
    ] {
        let shown = rewrites(&format!("algebra boolean port p, q\n{statement}"));
        let title = "Rewrite to Boolean normal form (changes the meaning in Kleene)\n";
        assert!(shown.starts_with(title), "{shown}");
    }
}

#[test]
fn a_rewrite_keeps_parameters_and_binders() {
    assert_snapshot!(rewrites("port p[1..2]\nlet f(j) = p[j] $0or p[j]"), @r"
    Rewrite to Kleene normal form
    let f(j) = p[j]
    ");
    assert_snapshot!(rewrites("port p[1..2]\nlet a = +[j in 1..2] (p[j] $0or p[j])"), @r"
    Rewrite to Kleene normal form
    let a = +[j in 1..2] p[j]
    ");
    assert_snapshot!(rewrites("port p[1..2]\nlet f(j) = p[j] + (p[1] $0or p[1])"), @r"
    Rewrite to Kleene normal form
    let f(j) = p[j] + p[1]
    ");
}

#[test]
fn no_rewrite_names_a_port_that_a_parameter_hides() {
    assert_eq!(
        rewrites("port p, r[1..2]\nlet a = ~p let f(p) = r[p] + $0a$0"),
        ""
    );
    assert_eq!(
        rewrites("port r[S] set S = {x, y}\nlet a = ~r[x] let f(x) = r[x] + $0a$0"),
        ""
    );
}

#[test]
fn a_normal_form_is_not_rewritten() {
    assert_eq!(rewrites("port p, q\nlet a = (p $0| q)"), "");
}

#[test]
fn a_failed_assertion_offers_its_counterexample_and_other_algebras() {
    assert_snapshot!(fixes("port p, counterexample\n$0assert p or not p == true // why\n"), @r"
    Insert the counterexample as a `config`
    assert p or not p == true // why
    config counterexample2 = { {p: u} }

    Assert it in `boolean`, where it holds
    assert p or not p == true in boolean // why
    ");
    assert_snapshot!(fixes("port p, q\n$0assert p | q == true in kleene"), @r"
    Insert the counterexample as a `config`
    assert p | q == true in kleene
    config counterexample = { {q: u} }
    Assert it in `two`, where it holds
    assert p | q == true in two
    ");
    assert_snapshot!(fixes("port p\n$0assert !p at { {p: 0.7} } == 0.7"), @r"
    Expect 0.3
    assert !p at { {p: 0.7} } == 0.3
    ");
}

#[test]
fn lints_have_fixes() {
    assert_snapshot!(fixes("port p\nlet $0a = p and not true"), @r"
    Replace the formula with `false`
    let a = false
    ");
    assert_snapshot!(fixes("port p, q\nlet a = $0p & q // both\n  | p"), @r"
    Remove `p & q`
    let a =
      // both
      p
    ");
    assert_snapshot!(fixes("port p, q\nlet $0a = p or q or (p + q)"), @r"
    Rewrite to Kleene normal form
    let a = p | q
    ");
}

#[test]
fn a_lint_that_depends_on_the_sets_says_so() {
    let head = "set J = 1..1 port p[J], q\n";
    assert_snapshot!(fixes(&format!("{head}let $0a = and[j in J, k in J if j < k] ~p[j]")), @r"
    Replace the formula with `true` (for the current sets)
    let a = true
    ");
    assert_snapshot!(fixes(&format!("{head}let a = q | |[j in J] p[j] | $0p[1]")), @r"
    Remove `p[1]` (for the current sets)
    let a = q | |[j in J] p[j]
    ");
    assert_snapshot!(fixes(&format!("{head}let a = q & p[1] let b = $0a | q")), @r"
    Remove `a`
    let a = q & p[1] let b = q
    ");
}
