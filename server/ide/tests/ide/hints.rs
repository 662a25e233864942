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
fn a_single_algebra_is_shown_where_it_is_used() {
    let text = "algebra two port p, q\nlet a = p | q\nassert a == true\nassert a != true in three";
    assert_snapshot!(shown_hints(&checked(text)), @r"
    let a = p | q «≡ true (Two)»
    assert a == true «De Morgan ✗  Kleene ✗  Boolean ✗  Two ✓»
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
    };
    let settings = Settings {
        hints,
        algebras: vec![Algebra::Boolean],
        ..settings()
    };
    assert_eq!(
        shown_hints(&checked_with(text, settings)),
        "assert a == false «Kleene ✗  Boolean ✓»"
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
