use fpcl_ide::{Algebra, Cancel, Markup, Settings, Spelling};
use insta::assert_snapshot;

use crate::fixture::{PEER_TO_PEER, checked, checked_with, marked, settings, underlined};

fn hover_with(fixture: &str, markup: Markup, settings: Settings) -> String {
    let (text, cursor) = marked(fixture);
    match checked_with(&text, settings).hover(cursor.start, markup, &Cancel::new()) {
        Some(hover) => format!("{}\n{}", underlined(&text, &hover.range), hover.text),
        None => "nothing".to_owned(),
    }
}

fn hover(fixture: &str) -> String {
    hover_with(fixture, Markup::Markdown, settings())
}

fn plain(fixture: &str) -> String {
    hover_with(fixture, Markup::Plain, settings())
}

#[test]
fn peer_to_peer_is_one_disjunction_of_links() {
    assert_snapshot!(hover(&PEER_TO_PEER.replace("let p2p", "let p$02p")));
}

#[test]
fn an_operator_heads_its_formula() {
    assert_snapshot!(hover("port p\nlet a = p $0or not p"));
}

#[test]
fn a_parenthesis_heads_its_formula() {
    assert_snapshot!(plain("port p, q, r\nlet a = r + $0(p or q or (p + q))"));
}

#[test]
fn a_single_algebra_gets_its_own_heading() {
    assert_snapshot!(plain("algebra two\nport p, q\nlet a = p $0| q"));
}

#[test]
fn settings_choose_algebras_and_spelling() {
    let settings = Settings {
        algebras: vec![Algebra::Boolean],
        spelling: Some(Spelling::Unicode),
        ..settings()
    };
    assert_snapshot!(hover_with(
        "port p\nlet a = p $0or not p",
        Markup::Plain,
        settings
    ));
}

#[test]
fn a_parameter_or_binder_is_shown_at_one_instance() {
    let declaration = plain(&PEER_TO_PEER.replace("let link(", "let $0link("));
    let call = plain(&PEER_TO_PEER.replace("+[k in S] link", "+[k in S] $0link"));
    assert_snapshot!(format!("{declaration}\n\n{call}"));
}

#[test]
fn a_long_form_is_cut() {
    let terms = plain("port p[1..23]\nlet $0a = or[j in 1..23] p[j]");
    let monomials = plain("port p[1..21]\nlet $0a = |[j in 1..21] p[j]");
    let line = plain("port p[1..60]\nlet $0a = +[j in 1..60] p[j]");
    assert_snapshot!(format!("{terms}\n\n{monomials}\n\n{line}"));
}

#[test]
fn a_form_that_is_too_large_gives_way_to_an_example() {
    let shown = plain("port a[1..24], b[1..24]\nlet $0big = +[j in 1..24] (a[j] or b[j])");
    assert!(shown.contains("too large"), "{shown}");
    assert!(shown.contains("It is satisfiable"), "{shown}");
    assert!(shown.contains("interaction  "), "{shown}");
}

#[test]
fn a_configuration_is_a_table() {
    let name = hover(
        "port p, q[1..2]\n/// Seen.\nconfig c = { {p: 0.9, q[2]}, {q[2]: 0.2} }\neval p at $0c",
    );
    let literal = plain("port p, q\neval p at { {p: u}, {$0q} }");
    assert_snapshot!(format!("{name}\n\n{literal}"));
}

#[test]
fn an_assertion_shows_its_counterexample() {
    assert_snapshot!(hover("port p\nassert p or not p $0== true"));
}

#[test]
fn other_names_say_what_they_are() {
    let text =
        "/// How many.\nconst N = 2\nset J = 1..N\n/// Sends.\nport s[J]\nlet a = |[j in J] s[j]";
    let at = |before: &str, after: &str| plain(&text.replace(before, after));
    let shown = [
        at("..N", "..$0N"),
        at("in J", "in $0J"),
        at("port s", "port $0s"),
        at("s[j]", "s[$0j]"),
        at("s[j]", "$0s[j]"),
    ];
    assert_snapshot!(shown.join("\n\n"));
}

#[test]
fn a_doc_comment_stays_text() {
    let doc = "/// ![x](https://example.com) <b>*bold*</b>\n/// ```\n/// # 1. `a_b`\n/// - item";
    assert_snapshot!(hover(&format!("port p\n{doc}\nlet $0a = p")));
}

#[test]
fn comments_and_blanks_have_no_hover() {
    assert_eq!(hover("port p\nlet a = p // wh$0y\n or p"), "nothing");
    assert_eq!(hover("port p\nlet a = p  $0  or p"), "nothing");
}

#[test]
fn any_offset_is_safe() {
    let text =
        "port φ, 𝔼\r\nlet a = φ ⊕ (𝔼 ⊎ nope) // é\r\nlet b = (φ\r\nassert φ ≡ 𝔼 eval φ at {{φ}}";
    let analysis = checked(text);
    let mut described = 0;
    for offset in 0..text.len() + 3 {
        analysis.code_actions(offset..offset + 5, &Cancel::new());
        if let Some(hover) = analysis.hover(offset, Markup::Markdown, &Cancel::new()) {
            assert!(text.get(hover.range).is_some());
            described += 1;
        }
    }
    assert!(described > 20);
}

#[test]
fn a_value_is_explained_in_the_users_names() {
    let text = "port r[1..2], s[1..2]\nlet link(j, k) = only(r[j], s[k])\n\
        config c = { {r[1], s[2]: 0.7}, {r[2], s[1]} }\n";
    let shown = [
        "$0eval link(1, 2) + link(2, 1) at c",
        "$0assert ~link(2, 1) at c == 1",
    ]
    .map(|claim| hover(&format!("{text}{claim}")));
    assert_snapshot!(shown.join("\n\n"));
}
