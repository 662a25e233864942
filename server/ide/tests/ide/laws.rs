//! Single-step actions, and the paper's form in the editor.

use std::collections::BTreeSet;

use fastrand::Rng;
use fpcl_ide::{
    ActionKind, Algebra, Analysis, Cancel, CodeAction, FormKind, Markup, Settings, Spelling,
};
use insta::assert_snapshot;

use crate::fixture::{MASTER_SLAVE, PEER_TO_PEER, apply, current, errors, marked, open, settings};
use crate::random;

const TITLES: [&str; 6] = [
    "Move the negation in",
    "Move the negation out",
    "Remove the double negation",
    "Distribute",
    "Absorb",
    "Fold",
];

fn opened(text: &str) -> Analysis {
    // Without algebras to show, only the file's own normal form is worked out.
    let algebras = Vec::new();
    current(&open(
        text,
        Settings {
            algebras,
            ..settings()
        },
    ))
}

fn kind_of(action: &CodeAction) -> Option<&'static str> {
    let title = TITLES
        .into_iter()
        .find(|title| action.title().starts_with(title));
    title.filter(|_| action.kind == ActionKind::Rewrite)
}

/// Each step's title and result.
fn steps(fixture: &str) -> String {
    const HEAD: &str = "port p, q, r, s[1..3]\n";
    let (text, range) = marked(&format!("{HEAD}{fixture}"));
    let actions = opened(&text).code_actions(range, &Cancel::new());
    let shown = actions
        .iter()
        .filter(|action| kind_of(action).is_some())
        .map(|action| {
            let after = apply(&text, &action.edits);
            assert_eq!(errors(&opened(&after)), [""; 0], "{after}");
            format!("{}: {}", action.title(), &after[HEAD.len()..])
        });
    shown.collect::<Vec<_>>().join("\n")
}

#[test]
fn each_law_rewrites_the_text_as_it_is_written() {
    let fixtures = [
        "$0!(p | q | r)",
        "r | !($0p & q)",
        "!p $0& !q",
        "$0not (p or q + r)",
        "p + $0not (q or r)",
        "not p $0or not (q + r)",
        "$0not not (p or q) + r",
        "!$0!p",
        "p $0& (q | r) & s[1]",
        "(p or q) $0+ r",
        "(p or q) + ($0r or s[1])",
        "p $0and (q + r)",
        "~p $0and (q + r)",
        "p $0| (q & p)",
        "(p & q & r) $0or s[1] or (r and p)",
        "p $0+ q + p",
        "~p $0+ ~p",
        "not (p + q $0+ true)",
        "$0¬(p ⊕ ∼q)",
    ];
    let shown = fixtures.map(|body| format!("{body}\n{}\n", steps(&format!("let a = {body}"))));
    assert_snapshot!(shown.join("\n"));
}

#[test]
fn steps_keep_names_parameters_and_binders() {
    assert_snapshot!(
        steps("let busy = p let a(j) = $0!(s[j] | busy)"),
        @"Move the negation in (De Morgan): let busy = p let a(j) = !s[j] & !busy"
    );
    assert_snapshot!(
        steps("let a(k) = $0not or[j in 1..3 if j != k] s[j]"),
        @"Move the negation in (De Morgan): let a(k) = and[j in 1..3 if j != k] not s[j]"
    );
    assert_snapshot!(
        steps("let a(k) = s[k] $0+ or[j in 1..3] s[j]"),
        @"Distribute over `or`: let a(k) = or[j in 1..3] (s[k] + s[j])"
    );
}

#[test]
fn a_step_leaves_no_repetition_and_no_double_negation() {
    assert_snapshot!(
        steps("let a = $0!(p | !q)"),
        @"Move the negation in (De Morgan): let a = !p & q"
    );
    assert_snapshot!(
        steps("let a = p $0& (p & q | r | p)"),
        @r"
    Distribute over `|`: let a = (p & q) | (p & r) | p
    Absorb `p & q | r | p`: let a = p
    "
    );
}

#[test]
fn nothing_is_offered_that_holds_for_one_instance_only() {
    assert_eq!(steps("let a(j) = s[j] $0+ or[j in 1..3] s[j]"), "");
    assert_eq!(
        steps("let a(j, k) = s[j] $0| (s[k] & p) let b = a(1, 1)"),
        "Distribute over `&`: let a(j, k) = (s[j] | s[k]) & (s[j] | p) let b = a(1, 1)"
    );
}

#[test]
fn comments_stay_beside_their_operands() {
    assert_eq!(
        steps("\r\nlet a = $0not (p // one\r\n  or q // two\r\n  or r) // three\r\n"),
        "Move the negation in (De Morgan): \
        \r\nlet a = not p // one\r\n  and not q // two\r\n  and not r // three\r\n"
    );
    assert_eq!(
        steps("let a = (p // once\n  | q) $0+ (r or s[1])"),
        "Distribute over `or`: let a = ((p // once\n  | q) + r) or ((p\n  | q) + s[1])"
    );
}

fn meanings(analysis: &Analysis) -> Vec<String> {
    let form = |subject| {
        let form =
            analysis.normal_form(subject, Algebra::DeMorgan, Spelling::Ascii, &Cancel::new());
        form.unwrap().text
    };
    analysis.definitions().iter().map(form).collect()
}

/// Source in which every law finds something, with `j` free.
fn redex(rng: &mut Rng) -> String {
    let shapes = [
        "!(A | B)",
        "!A & !B",
        "!!A",
        "A & (B | s[j])",
        "A | (B & A)",
        "A & B & (A | B)",
        "A and A",
        "!|[k in 1..j] (s[k] & A)",
        "A & |[k in 2..j] s[k]",
        "not (F or G)",
        "not (F and G)",
        "not F or not G",
        "not not F",
        "F and (G or A)",
        "(F or A) + G",
        "A and (F + G)",
        "F or G or (G and A)",
        "F and (F or G)",
        "F + F",
        "A + G + A",
        "~F",
        "F + true + G",
        "F + or[k in 2..j] s[k]",
        "A and +[k in 1..j] (s[k] or G)",
        "not and[k in 2..j] ~s[k]",
    ];
    let mut text = shapes[rng.usize(..shapes.len())].to_owned();
    for name in ["A", "B", "F", "G"] {
        let value = match name < "F" {
            true => random::interaction(rng, 1, &["s[j]", "s[1]"]),
            false => random::formula(rng, 1, &["s[j]"]),
        };
        text = text.replace(name, &value);
    }
    text
}

#[test]
fn every_step_keeps_the_file_valid_its_comments_and_its_meaning() {
    let mut rng = Rng::with_seed(5);
    let mut kinds = BTreeSet::new();
    let comments = |text: &str| -> Vec<String> {
        text.lines()
            .filter_map(|line| Some(line.split_once("//")?.1.to_owned()))
            .collect()
    };
    for _ in 0..150 {
        let head = format!("{}port s[1..2]\nlet a(j) = ", random::PORTS);
        let redex = redex(&mut rng);
        let body =
            ["X", "~(X)", "q + (X)", "(X) and q", "X => q"][rng.usize(..5)].replace('X', &redex);
        let mut text = format!("{head}{body}\nlet one = a(1)\nlet two = a(2)\n");
        // Where the definition is an interaction formula, it must stay one.
        if errors(&opened(&format!("{text}let three = !a(1)"))).is_empty() {
            text += "let three = !a(1)";
        }
        let before = opened(&text);
        assert_eq!(errors(&before), [""; 0], "{text}");
        let expected = meanings(&before);
        let cursors = (0..12)
            .map(|_| head.len() + rng.usize(..body.len()))
            .chain([head.len()]);
        let actions = cursors.flat_map(|at| before.code_actions(at..at, &Cancel::new()));
        let mut results = BTreeSet::new();
        for action in actions {
            let (Some(kind), changed) = (kind_of(&action), apply(&text, &action.edits)) else {
                continue;
            };
            kinds.insert(kind);
            if results.insert(changed.clone()) {
                let (after, story) = (opened(&changed), format!("{kind}\n{text}\n{changed}"));
                assert_eq!(errors(&after), [""; 0], "{story}");
                assert_eq!(comments(&changed), comments(&text), "{story}");
                assert_eq!(meanings(&after), expected, "{story}");
                let is_unclear = |file: &Analysis| {
                    file.diagnostics()
                        .iter()
                        .any(|d| d.code.as_str() == "and-beside-plus")
                };
                assert!(!is_unclear(&after) || is_unclear(&before), "{story}");
            }
        }
    }
    assert_eq!(kinds, TITLES.into());
}

fn hover(text: &str, name: &str, form: FormKind) -> String {
    let analysis = current(&open(text, Settings { form, ..settings() }));
    let offset = text.find(&format!("let {name} ")).unwrap() + 4;
    analysis
        .hover(offset, Markup::Plain, &Cancel::new())
        .unwrap()
        .text
}

#[test]
fn the_setting_gives_the_papers_form_in_hovers_and_rewrites() {
    let text = "port p, q\nlet a = q or p or (q + p) or p";
    assert_snapshot!(hover(text, "a", FormKind::Paper), @r"
    a · configuration formula

    Kleene and Boolean agree. With ports on or off, it allows 7 architectures.

    De Morgan, Kleene, Boolean (paper):
      p or q or (p + q)

    Simplified:
      q | p
    ");
    let form = FormKind::Paper;
    let analysis = current(&open(text, Settings { form, ..settings() }));
    let action = analysis.code_actions(14..14, &Cancel::new()).remove(0);
    assert_eq!(action.title(), "Rewrite to Kleene normal form (paper)");
    assert_eq!(
        apply(text, &action.edits),
        "port p, q\nlet a = p or q or (p + q)"
    );
    let text = PEER_TO_PEER.replace("algebra kleene", "algebra boolean");
    let shown = hover(&text, "p2p", FormKind::Paper);
    assert!(
        shown.contains("Boolean (paper)") && shown.contains("… 4,095 terms:"),
        "{shown}"
    );
}

#[test]
fn eight_peers_have_all_three_forms() {
    let shown = hover(
        &PEER_TO_PEER.replace("N = 4", "N = 8"),
        "p2p",
        FormKind::Canonical,
    );
    assert!(
        shown.contains("De Morgan, Kleene, Boolean:\n  only("),
        "{shown}"
    );
    assert!(shown.contains("1 term of 56 monomials:"), "{shown}");
}

#[test]
fn a_form_over_ports_that_is_too_large_is_said_to_be_missing() {
    let text = MASTER_SLAVE
        .replace("Masters = 1..2", "Masters = 1..10")
        .replace("Slaves = 1..2", "Slaves = 1..20");
    for form in [FormKind::Canonical, FormKind::Paper] {
        let shown = hover(&text, "one_master", form);
        assert!(
            shown.contains("Boolean:\nNo form was found in time."),
            "{shown}"
        );
    }
}

#[test]
fn a_form_over_ports_is_shown_at_one_instance_and_written_with_a_caveat() {
    let shown = hover(PEER_TO_PEER, "link(j, k)", FormKind::Canonical);
    assert!(
        shown.contains("with `j = 1, k = 2`") && shown.ends_with("only(r[1], s[2])"),
        "{shown}"
    );
    let text = "port p[1..2]\nlet a = and[j in J] p[j] set J = 1..2";
    let form = FormKind::Canonical;
    let analysis = current(&open(text, Settings { form, ..settings() }));
    let actions = analysis.code_actions(17..17, &Cancel::new());
    let actions = actions
        .iter()
        .filter(|it| it.title().starts_with("Rewrite to"));
    let shown: Vec<_> = actions
        .map(|it| format!("{}: {}", it.title(), it.edits[0].text))
        .collect();
    assert_eq!(
        shown,
        ["Rewrite to Kleene normal form (for the current sets): p[1] & p[2]"]
    );
}
