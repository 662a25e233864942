use fpcl_ide::{Algebra, Cancel, FormKind, Markup, Settings, Spelling};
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
fn a_parameter_or_binder_stays_a_variable() {
    let declaration = plain(&PEER_TO_PEER.replace("let link(", "let $0link("));
    let call = plain(&PEER_TO_PEER.replace("+[k in S] link", "+[k in S] $0link"));
    assert_snapshot!(format!("{declaration}\n\n{call}"));
}

#[test]
fn a_long_form_keeps_its_binders_or_is_cut() {
    let terms = plain("port p[1..23]\nlet $0a = or[j in 1..23] p[j]");
    let product = plain("port a[1..24], b[1..24]\nlet $0big = +[j in 1..24] (a[j] or b[j])");
    let monomials = plain(
        &PEER_TO_PEER
            .replace("N = 4", "N = 9")
            .replace("let p2p", "let $0p2p"),
    );
    let rules: Vec<_> = (1..=30)
        .map(|n| format!("or[j in {n}..{n} + 9] p[j]"))
        .collect();
    let cut = plain(&format!("port p[1..40]\nlet $0a =\n{}", rules.join(" + ")));
    assert_snapshot!([terms, product, monomials, cut].join("\n\n"));
}

#[test]
fn a_formula_past_the_limit_of_expansion_has_a_form_and_one_with_an_error_has_none() {
    let large = plain("port p[1..40]\nlet $0a = or[S subset 1..40] and[j in S] p[j]");
    assert!(
        large.ends_with("  or[S subset 1..40] &[j in S] p[j]"),
        "{large}"
    );
    let wrong = plain("port p[1..2]\nlet $0a = p[3] or not p[3]");
    assert!(
        wrong.ends_with("or uses something that has one."),
        "{wrong}"
    );
}

#[test]
fn a_contradiction_is_false_though_it_is_too_large_to_multiply_out() {
    let shown =
        plain("port p[1..40]\nlet $0a = (+[j in 1..40] (p[j] or !p[j] & p[1])) and not true");
    assert!(
        shown.ends_with("De Morgan, Kleene, Boolean:\n  false"),
        "{shown}"
    );
    let shown = plain(
        "port p[1..30]\nlet $0a = ~p[1] and ~p[2] and and[j in 1..30, k in 1..30 if j < k] not (~p[j] and ~p[k])",
    );
    assert!(shown.contains("\nBoolean:\n  false"), "{shown}");
}

#[test]
fn a_difference_between_algebras_is_shown_in_the_formulas_words() {
    let head = "set J = 1..3\nport r[J], s[J], spare\nlet link(j, k) = only(r[j], s[k])\n";
    let shown = [
        "let $0f(j) = r[j] or not r[j]",
        "let $0f(j, k) = ~link(j, k) or not ~link(j, k)",
        "let $0f = &[j in J] (r[j] | !r[j] & s[j])",
        "let $0f = ~(r[1] & !r[1]) and (spare | !spare)",
    ];
    assert_snapshot!(shown.map(|it| plain(&format!("{head}{it}"))).join("\n\n"));
}

const GRAPH: &str = "algebra boolean set V = 1..4 port src[V], dst[V]
let e(a, b) = ~only(src[a], dst[b])
let dag = acyclic[a in V, b in V] e(a, b)
let forest = dag and and[v in V] atmost(1)[a in V] e(a, v)
";

#[test]
fn a_compact_form_keeps_a_name_or_an_arrow_unless_giving_it_up_saves_something() {
    let graph = checked(GRAPH);
    for (written, shown) in [
        (
            "forest and atmost(1)[v in V] not or[a in V] e(a, v)",
            "forest and atmost(1)[v in V] and[a in V] not e(a, v)",
        ),
        ("e(2, 1) and not e(1, 2)", "e(2, 1) and not e(1, 2)"),
        (
            "and[v in V] (e(v, 2) and dag => (e(1, v) <=> e(v, 1)))",
            "and[v in V] (e(v, 2) and dag => (e(1, v) <=> e(v, 1)))",
        ),
        ("dag and ~src[1] and forest", "~src[1] and forest"),
        ("forest or dag", "dag"),
        ("forest and (e(1, 2) or not only(src[1], dst[2]))", "forest"),
    ] {
        let (kind, algebra) = (FormKind::Compact, Algebra::Boolean);
        let compact = graph.form_in_names(written, kind, algebra, Spelling::Ascii, &Cancel::new());
        assert_eq!(compact.unwrap().text, shown);
    }
}

#[test]
fn a_constant_in_the_files_algebra_comes_first() {
    assert_snapshot!(plain(&format!(
        "{GRAPH}let $0f = forest and e(1, 2) and e(2, 1)"
    )));
}

#[test]
fn the_full_forms_are_a_document() {
    let document = |fixture: &str| {
        let (text, range) = marked(&format!("{GRAPH}{fixture}"));
        checked(&text)
            .full_forms(range, &Cancel::new())
            .unwrap()
            .text
    };
    let shown = [
        "let $0f = e(1, 2) and or[v in 1..2] not e(v, v + 1)",
        "let f = dag and $0(src[1] or not src[1])$0",
        "let $0f(S) = and[v in S] e(v, v)",
    ];
    assert_snapshot!(shown.map(document).join("\n"));
}

#[test]
fn a_long_doc_comment_leaves_the_forms_in_sight() {
    let doc =
        "/// Words and more words, which go on for a line, and then for another.\n".repeat(30);
    let shown = plain(&format!("port p\n{doc}let $0a = p or not p"));
    let doc = shown.split("\n\n").nth(2).unwrap();
    assert!(
        doc.ends_with(" …") && (2..=4).contains(&doc.lines().count()),
        "{shown}"
    );
    assert!(shown.contains("Boolean:\n  true"), "{shown}");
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
fn below_its_diagnostic_a_failed_assertion_has_only_its_table() {
    let text = "port p\nassert p or not p == true\nassert p at { {p} } == 0\nassert p == p";
    let analysis = checked(text);
    let hover = |(at, _)| analysis.hover_below_diagnostics(at, Markup::Plain, &Cancel::new());
    let shown = Vec::from_iter(text.match_indices("assert").map(|it| Some(hover(it)?.text)));
    let table = shown[0].as_ref().unwrap();
    assert!(
        table.contains('u') && !table.contains("equivalent"),
        "{table}"
    );
    assert_eq!(shown[1], None);
    assert!(shown[2].as_ref().unwrap().contains("are equivalent"));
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
fn only_whole_code_spans_of_a_doc_comment_stay_code() {
    for (doc, markdown) in [
        (r"`<b>` <b> \`[x]`", r"`<b>` \<b\> \\`[x]`"),
        ("`<b>` `<b>", r"\`\<b\>\` \`\<b\>"),
        ("`<b>``<b>`", r"\`\<b\>\`\`\<b\>\`"),
    ] {
        let shown = hover(&format!("port p\n/// {doc}\nlet $0a = p"));
        assert!(shown.lines().any(|it| it == markdown), "{shown}");
    }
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
