use fpcl_core::Cancel;
use fpcl_lang::{Level, NameKind, Node, Precedence, Program, Spelling};

use crate::{PEERS, valid};

/// The node at the `$` in a passage of the program's text.
fn at<'a>(program: &'a Program, passage: &str) -> Node<'a> {
    let start = program.text().find(&passage.replace('$', "")).unwrap();
    program.node_at(start + passage.find('$').unwrap()).unwrap()
}

#[test]
fn a_cursor_finds_the_formula_that_it_heads() {
    let program = valid("port p, q, r[1..2] let f = !(p & q) + r[1]&p");
    for (passage, text) in [
        ("$!(p", "!(p & q)"),
        ("!$(p", "(p & q)"),
        ("p$ & q", "p"),
        ("p $& q", "p & q"),
        ("$+ r", "!(p & q) + r[1]&p"),
        ("r[$1]&", "r[1]"),
        ("]$&p", "r[1]&p"),
        ("]&p$", "p"),
    ] {
        assert_eq!(
            at(&program, passage).enclosing_formula().unwrap().text(),
            text,
            "{passage}"
        );
    }
    let start = program.text().find(" r[1]&").unwrap();
    assert_eq!(
        program.formula_covering(start..start + 5).unwrap().text(),
        "r[1]"
    );
    assert_eq!(
        program.formula_covering(start..start + 6).unwrap().text(),
        "r[1]&p"
    );
}

#[test]
fn names_lead_to_their_declarations() {
    let program = valid(PEERS);
    for (passage, kind, declaration) in [
        ("1..$N", NameKind::Const, "N = 4"),
        ("only($r[j]", NameKind::Port, "r[Peers], s"),
        ("only(r[$j]", NameKind::Parameter, "j, k) = only"),
        ("S] link(j, $k)", NameKind::Binder, "k in S]"),
        ("let $p2p", NameKind::Let, "p2p = "),
        ("at $observed", NameKind::Config, "observed = "),
    ] {
        let target = at(&program, passage).target().unwrap();
        assert_eq!(
            (target.kind, target.range.start),
            (kind, PEERS.find(declaration).unwrap()),
            "{passage}"
        );
    }
    let doc = at(&program, "S] $link").target().unwrap().statement.doc();
    assert_eq!(
        doc.unwrap(),
        "Peer j receives from peer k,\nand nobody else takes part."
    );
    assert_eq!(
        at(&program, "at $observed").configuration(),
        at(&program, "${ {r[1]").configuration()
    );
}

#[test]
fn a_generic_formula_has_a_sample_instance() {
    let uncalled =
        "let x(a, b) = r[a] & s[b]\nlet y(S) = |[i in S] s[i]\nlet z(n) = ~s[n % N + 1] + s[4]";
    let program = valid(&format!("{PEERS}{uncalled}"));
    for (passage, bindings, formula) in [
        ("$only(", "j = 1, k = 2", "link(1, 2)"),
        ("$+[k in S]", "j = 1, S = {2}", "link(1, 2)"),
        ("r[a] $&", "a = 1, b = 2", "r[1] & s[2]"),
        ("$|[i in S]", "S = {1, 2}", "s[1] | s[2]"),
        ("$~s[n", "n = 1", "~s[2]"),
        ("$s[4]", "", "s[4]"),
        ("$⊕[S", "", "p2p"),
    ] {
        let instance = at(&program, passage)
            .enclosing_formula()
            .unwrap()
            .instance(&Cancel::new())
            .unwrap();
        assert_eq!(
            (&*instance.bindings, instance.is_generic),
            (bindings, !bindings.is_empty()),
            "{passage}"
        );
        assert_eq!(
            instance.formula,
            program.formula(formula).unwrap(),
            "{passage}"
        );
    }
}

#[test]
fn a_place_knows_what_it_needs() {
    let program = valid(
        "port a, b, c, d, e, x let f = a and b let g = (f) let h = !g + c => d => e let k = x",
    );
    let formula = |passage| at(&program, passage).enclosing_formula().unwrap();
    for (passage, precedence, level) in [
        ("$a and", Precedence::And, Level::Interaction),
        ("!$g", Precedence::Prefix, Level::Interaction),
        ("+ $c", Precedence::Coalesce, Level::Configuration),
        ("=> $d", Precedence::Or, Level::Configuration),
        ("=> $e", Precedence::Implies, Level::Configuration),
        ("k = $x", Precedence::Iff, Level::Configuration),
    ] {
        let context = formula(passage).context();
        assert_eq!(
            (context.precedence, context.level),
            (precedence, level),
            "{passage}"
        );
    }
    assert!(formula("+ $c").needs_parentheses(Precedence::And));
    assert!(!formula("+ $c").needs_parentheses(Precedence::Any));
}

#[test]
fn expanded_formulas_keep_their_names() {
    let program = valid(PEERS);
    for name in ["p2p", "link(3, 1)", "receives(2)"] {
        assert_eq!(program.label(&program.formula(name).unwrap()), Some(name));
    }
}

#[test]
fn the_spelling_is_that_of_most_operators() {
    assert_eq!(valid(PEERS).spelling(), Spelling::Ascii);
    assert_eq!(
        valid("port p let f = !p ⊗ !p ⊕ p & p").spelling(),
        Spelling::Unicode
    );
}
