use fpcl_core::{Algebra, Cancel, Formula, Port};
use fpcl_lang::{Claim, Comparison, Disk, Document, Level, analyze};

use crate::{PEERS, claims, valid};

const HEAD: &str = "const N = 3 set J = 1..N set T = {cart, auth} port p, q, r[J], wire[1..2, T]
let pick(S) = |[j in S] r[j] let shadow(r, N) = r[r] & r[N]";

#[test]
fn formulas_expand_to_what_they_abbreviate() {
    let program = valid(HEAD);
    for (short, long) in [
        (
            "!p & q | p and q + p or q => p",
            "(not ((((((!p) & q) | p) and q) + p) or q)) or p",
        ),
        ("p => q => r[1]", "not p or not q or r[1]"),
        ("(p => q) => r[1]", "not (not p or q) or r[1]"),
        (
            "¬∼p ⊗ (p ∧ q ∨ p) ⊕ p ⊎ q ⇒ q",
            "not ~p and (p & q | p) or p + q => q",
        ),
        ("not p + q", "(not p) + q"),
        ("|[j in J] r[j] & p", "(r[1] | r[2] | r[3]) & p"),
        (
            "+[j in J, k in J if j < k] (r[j] & r[k])",
            "r[1] & r[2] + r[1] & r[3] + r[2] & r[3]",
        ),
        (
            "or[S subset 1..2] +[j in S] r[j]",
            "r[1] or r[2] or r[1] + r[2]",
        ),
        (
            "or[S ⊆ J if size(S) == 2 and not 2 ∈ S] pick(S)",
            "r[1] | r[3]",
        ),
        (
            "or[S subset J if S > {1, 2} or S == {3}] pick(S)",
            "r[3] or r[1] | r[2] | r[3]",
        ),
        ("or[j in {}] p", "false"),
        ("|[j in 2..1] p", "false"),
        ("and[j in J if j > N] p", "true"),
        ("&[S subset {}] p", "true"),
        (
            "r[-1 % N] + r[1 + 2 * 1] + r[(0 - 7) % -3] + r[N - 1 - 1]",
            "r[2] + r[3] + r[2] + r[1]",
        ),
        ("pick(1..N \\ {2} union {2, 1,})", "r[1] | r[3] | r[2]"),
        ("pick({3, 1..2} ∪ {})", "r[3] | r[1] | r[2]"),
        ("+[a in T, b in T if a < b] wire[1, a]", "wire[1, cart]"),
        ("shadow(1, 2)", "r[1] & r[2]"),
        (
            "only(q, r[J \\ {2}], wire[2, T],)",
            "!p & q & r[1] & !r[2] & r[3] & !wire[1, cart] & !wire[1, auth] & wire[2, cart] & wire[2, auth]",
        ),
    ] {
        assert_eq!(
            program.formula(short).unwrap(),
            program.formula(long).unwrap(),
            "{short}"
        );
    }
    let [p, q] = [0, 1].map(|port| Formula::port(Port(port)));
    let expected = Formula::or(vec![
        Formula::coalesce(vec![
            Formula::any(vec![p.clone(), q.clone()]),
            Formula::closure(q.clone()),
        ]),
        Formula::and(vec![Formula::negation(p), Formula::complement(q)]),
    ]);
    assert_eq!(
        program.formula("p | q + ~q or not p and !q").unwrap(),
        expected
    );
}

#[test]
fn ports_are_numbered_as_declared() {
    let program = valid("port b, w[{2, -1}, T], a[{}] set T = {y, x} port c");
    let names: Vec<_> = (0..program.port_count())
        .map(|port| program.port_name(Port(port)))
        .collect();
    assert_eq!(
        names,
        ["b", "w[2, y]", "w[2, x]", "w[-1, y]", "w[-1, x]", "c"]
    );
}

#[test]
fn only_statement_keywords_and_connectives_are_reserved() {
    let program = valid(
        "port in, at, if, subset, union, load, only, u, w, kleene, ζ₁', dienst_ä, 𝔼
         const size = size({1})
         config two = { {in: u, at, u: w} }
         assert in == at in Kleene
         assert at at two == u
         assert only(only) & load != |[in in 1..size if in in {1}] if",
    );
    assert_eq!(claims(&program), 3);
}

#[test]
fn line_breaks_mean_nothing() {
    let flat = valid(
        &PEERS
            .lines()
            .filter_map(|line| line.split("//").next())
            .collect::<Vec<_>>()
            .join(" "),
    );
    for gap in ["\n", "\n\n"] {
        let tall = valid(&flat.text().replace(' ', gap));
        assert!(
            tall.statements()
                .map(|s| s.claim())
                .eq(flat.statements().map(|s| s.claim()))
        );
    }
    assert_eq!(claims(&flat), 3);
}

#[test]
fn claims_carry_their_algebra() {
    let program = valid("assert p ≢ q assert p ≤ q in TWO port p, q algebra boolean");
    let found = program
        .statements()
        .filter_map(|statement| match statement.claim()? {
            Claim::Relation {
                comparison, logic, ..
            } => Some((comparison, logic.algebra, logic.ports)),
            _ => None,
        });
    assert!(found.eq([
        (Comparison::NotEqual, Algebra::Boolean, 2),
        (Comparison::LessEqual, Algebra::Two, 2)
    ]));
    assert_eq!(valid("").algebra(), Some(Algebra::Kleene));
}

#[test]
fn and_of_interaction_formulas_is_one() {
    let program =
        valid("port p let a = !(p and and[j in 1..2] p) let b = p and ~p let c = or[j in 1..1] p");
    let levels = program
        .statements()
        .filter_map(|statement| statement.level());
    assert!(levels.eq([
        Level::Interaction,
        Level::Configuration,
        Level::Configuration
    ]));
}

#[test]
fn text_from_the_command_line_has_its_own_ranges() {
    let program = valid(PEERS);
    assert_eq!(
        program
            .configuration("observed")
            .unwrap()
            .interactions()
            .len(),
        2
    );
    for (text, code, place) in [
        ("p2p + lnk(1, 2)", "unknown-name", "lnk"),
        ("(p2p", "unclosed-bracket", "("),
        ("p2p let x = p2p", "syntax-error", "let"),
        ("link(1, 5)", "index-out-of-range", "link(1, 5)"),
        ("", "syntax-error", ""),
    ] {
        let errors = program.formula(text).unwrap_err();
        assert_eq!(
            (errors[0].code.as_str(), &text[errors[0].range.clone()]),
            (code, place)
        );
    }
    assert_eq!(
        program.configuration("p2p").unwrap_err()[0].code.as_str(),
        "wrong-kind"
    );
    assert_eq!(
        crate::program("let f = (").formula("f").unwrap_err()[0]
            .code
            .as_str(),
        "depends-on-error"
    );
}

#[test]
fn a_cancelled_analysis_leaves_the_document_usable() {
    let (document, cancel) = (Document::new(PEERS), Cancel::new());
    cancel.cancel();
    assert!(analyze("a".as_ref(), &document, &Disk, &cancel).is_err());
    assert_eq!(claims(&crate::analyzed(&document, &[])), 3);
}

#[test]
fn an_only_costs_the_ports_that_it_lists() {
    let program = valid("port p[1..20000]");
    let links = program.formula("|[j in 1..20000] only(p[j])").unwrap();
    let written = program.formula("&[j in 1..20000] !p[j]").unwrap();
    assert_eq!(links.operands()[0].operands()[1..], written.operands()[1..]);
}

#[test]
fn a_part_is_expanded_once_for_the_variables_that_it_mentions() {
    let source = "set J = 1..20\nport p[J, J]\nlet link(a, b) = ~p[a, b]\n";
    let same = |a: &str, b: &str| format!("(link({a}, {b}) <=> link({b}, {a}))");
    let rule = |first: &str, second: &str| {
        format!("and[a in J, b in J, c in J, d in J] ({first} or {second})")
    };
    // Expanded anew for each binding, this would pass the limit on steps.
    let program = valid(&format!(
        "{source}let same(a, b) = {}\nlet rule = {}",
        same("a", "b"),
        rule(&same("a", "b"), &same("c", "d"))
    ));
    let named = program.formula(&rule("same(a, b)", "same(c, d)"));
    assert_eq!(program.formula("rule").unwrap(), named.unwrap());
}
