use fpcl_ide::{Algebra, HintSettings, Settings};
use insta::assert_snapshot;

use crate::fixture::{
    MASTER_SLAVE, PEER_TO_PEER, TOUR, checked, checked_with, settings, shown_hints,
};

#[test]
fn examples() {
    let shown = [TOUR, PEER_TO_PEER, MASTER_SLAVE].map(|text| shown_hints(&checked(text)));
    assert_snapshot!(shown.join("\n\n"));
}

#[test]
fn definitions_name_their_widest_match_first() {
    let text = "port p, q
let forward = spec
let spec = ~(p & !p)
let same = (!p & p) + true
let nearly = ~(p & !p) and (q | !q)
let again = (q | !q) and spec
let alias = (spec)
let yes = true
let always = p | true
let other = p + q";
    assert_snapshot!(shown_hints(&checked(text)), @r"
    let spec = ~(p & !p) «≡ false (Boolean)»
    let same = (!p & p) + true «≡ spec  ≡ false (Boolean)»
    let nearly = ~(p & !p) and (q | !q) «≡ spec (Kleene, Boolean)  ≡ false (Boolean)»
    let again = (q | !q) and spec «≡ nearly  ≡ spec (Kleene, Boolean)  ≡ false (Boolean)»
    let always = p | true «≡ true»
    ");
}

#[test]
fn the_first_sign_is_the_verdict_that_counts() {
    let text = "algebra boolean port p, q
assert p or not p == true
assert p or not p != true
assert p & !p <= q | !q
assert p & !p <= q | !q in demorgan";
    assert_snapshot!(shown_hints(&checked(text)), @r"
    assert p or not p == true «✓ Boolean only»
    assert p or not p != true «✗ (holds in De Morgan, Kleene)»
    assert p & !p <= q | !q «✓ Kleene, Boolean only»
    assert p & !p <= q | !q in demorgan «✗ (holds in Kleene, Boolean)»
    ");
}

#[test]
fn an_equivalence_says_if_it_is_proved_only_for_the_current_sets() {
    let text = "set J = 1..2 port r[J]
let none_twice = atmost(1)[j in J] ~r[j]
let not_all = not and[j in J] ~r[j]
let none = not or[j in J] ~r[j]
let silent = &[k in J] !r[k]
let both_ways = r[1] & !r[1] & |[j in J if j > 1] r[j] | r[2] & !r[2]";
    assert_snapshot!(shown_hints(&checked(text)), @r"
    let not_all = not and[j in J] ~r[j] «≡ none_twice (for the current sets)»
    let silent = &[k in J] !r[k] «≡ none»
    let both_ways = r[1] & !r[1] & |[j in J if j > 1] r[j] | r[2] & !r[2] «≡ false (Boolean)»
    ");
}

#[test]
fn definitions_with_parameters_are_compared_for_all_arguments() {
    let text = "set J = 1..2 port r[J], s[J]
let either(i, j) = r[i] or s[j] or (r[i] + s[j])
let any(a, b) = s[b] | r[a]
let crossed(a, b) = r[b] | s[a]
let unless(a, b) = r[a] | !r[a] & s[b]
let same(a, b) = either(a, b)
let one(a) = r[a] | s[a]
let never(a) = r[a] & !r[a]";
    assert_snapshot!(shown_hints(&checked(text)), @r"
    let any(a, b) = s[b] | r[a] «≡ either»
    let unless(a, b) = r[a] | !r[a] & s[b] «≡ either (Boolean)»
    let never(a) = r[a] & !r[a] «≡ false (Boolean)»
    ");
}

#[test]
fn what_shows_that_two_sides_differ_as_asserted_is_an_example() {
    let analysis = checked("port p, q\nassert p + q != false");
    let hover = analysis.hover(10, fpcl_ide::Markup::Plain, &fpcl_ide::Cancel::new());
    let text = hover.unwrap().text;
    assert!(
        text.contains("\nExample (Kleene):") && !text.contains("not hold"),
        "{text}"
    );
}

#[test]
fn a_single_algebra_is_shown_where_it_is_used() {
    let text = "algebra two port p, q\nlet a = p | q\nassert a == true\nassert a != true in three";
    assert_snapshot!(shown_hints(&checked(text)), @r"
    let a = p | q «≡ true (Two; for the current ports)»
    assert a == true «✓ Two only»
    assert a != true in three «✓»
    ");
}

#[test]
fn equivalents_need_no_normal_form() {
    let text = "port a[1..24], b[1..24]
let one = and[j in 1..24] (~a[j] or ~b[j])
let two = and[j in 1..24] (~b[j] or ~a[j])";
    assert_snapshot!(shown_hints(&checked(text)), @"let two = and[j in 1..24] (~b[j] or ~a[j]) «≡ one»");
}

#[test]
fn a_tooltip_holds_the_counterexample() {
    let hints =
        checked("algebra boolean port p\nassert p & !p == false").inlay_hints(0..usize::MAX);
    assert_snapshot!(hints[0].tooltip.as_ref().unwrap().render(fpcl_ide::Markup::Plain), @r"
    The two sides are equivalent in Boolean algebras.

    Counterexample (Kleene):
    interaction  p
    1            u

    There the left side is u and the right side is 0.
    ");
}

#[test]
fn undecided_shows_as_a_question_mark() {
    let text = "port p, q\nassert p + q == q + (p or p)\neval p + q at { {p}, {q} }";
    let settings = Settings {
        timeout: std::time::Duration::ZERO,
        ..settings()
    };
    assert_snapshot!(shown_hints(&checked_with(text, settings)), @r"
    assert p + q == q + (p or p) «?»
    eval p + q at { {p}, {q} } «= ?»
    ");
}

#[test]
fn settings_choose_the_hints() {
    let text = "port p\nlet a = p & !p\nassert a == false\neval a at { {p} }";
    let hints = HintSettings {
        equivalences: false,
        assertions: true,
        values: false,
        changes: false,
    };
    let settings = Settings {
        hints,
        algebras: vec![Algebra::Boolean],
        ..settings()
    };
    assert_eq!(
        shown_hints(&checked_with(text, settings)),
        "assert a == false «✗ (holds in Boolean)»"
    );
}

#[test]
fn only_the_hints_of_a_range_are_given() {
    let analysis = checked("port p eval p at {{p}}\neval !p at {{p}}\neval p at {{p: u}}");
    let hints = analysis.inlay_hints(23..39);
    assert_eq!(
        hints.iter().map(|hint| &hint.label).collect::<Vec<_>>(),
        ["= 0"]
    );
}
