use std::fmt::Write;

use fpcl_lang::Severity;

use crate::{all_diagnostics, applied, errors, program};

const HEAD: &str =
    "set J = 1..2 set T = {auth, cart} port p, q, r[J] let both = p + q + r[1] let g(j) = r[j]\n";

const CASES: &[&str] = &[
    "let f = (p & q",
    "let f = p & q)",
    "let f = (p & r[1)",
    "let f = p &",
    "let f = p & & q",
    "let f = p q",
    "let f = (p q)",
    "let f = p $ q",
    "let f = p \u{7} q",
    "let f p",
    "let",
    "let f(j k) = p",
    "let f = g(p & q)",
    "let f = or[j J] r[j]",
    "let f = or[j in J if j] r[j]",
    "let f = r[]",
    "assert p",
    "assert p == q in",
    "assert p == q kleene",
    "assert p at { {p} } ==",
    "eval p",
    "eval p at",
    "config c = {p: 1}",
    "config c = { {p 1} }",
    "config c =",
    "port a b",
    "import style",
    "import \"style",
    "f = p & q",
    "asert p == q",
    "Let f = p",
    "port a, set, b",
    "let set = p",
    "port true",
    "let only(j) = p",
    "let f = p && q",
    "let f = p||q",
    "let f = both&&q || p",
    "let f = or[j in J if j = 1 && j < 2] r[j]",
    "let f = p AND q",
    "let f = NOT p",
    "let f = NOT(p)",
    "let f = True",
    "let f = p -> q",
    "let f := p",
    "assert p = q",
    "assert p <=> q",
    "# a comment",
    "let f = p # a comment",
    "/* a\n   let b */ let f = p",
    "let f = p;",
    "config c = { {p: 0,5} }",
    "config c = { {p = .5; q} }",
    "assert p at { {p} } >= 0,75",
    "let f = bothh",
    "let f = gg2 let gg1 = f",
    "let f = p & z",
    "let f(index) = r[indx]",
    "let f = onyl(p)",
    "let f = or[j in K] r[j]",
    "let p = q",
    "let f(j, j) = p",
    "let f = f",
    "let f = h let h = p or f",
    "const A = B const B = A",
    "let f = r[3]",
    "let f = r[auth]",
    "let f = g(3)",
    "let f(j) = r[j] & r[3]",
    "let f(j) = or[k in J] (r[j] & r[k + 1])",
    "let f(j) = g(j, j)",
    "let f = g",
    "let f = r",
    "let f = p[1]",
    "let f = r(1)",
    "let f = g[1]",
    "let f = J",
    "let f(x) = x & p",
    "let f = g(p)",
    "let f = g(J)",
    "let f = r[J]",
    "let f = r[1.5]",
    "let f = only(both)",
    "let f = only(1)",
    "let f = or[j in 2] r[j]",
    "let f = or[t in T if t < 1] p",
    "const A = 1..2",
    "const A = 1 % 0",
    "eval p at both",
    "let f = !(p + q)",
    "let f = !both & q | p",
    "let f = p | both and q + p",
    "let f(j) = |[k in J] ∼r[j]",
    "let f = p and q + p",
    "let f = +[j in J if j > 2] r[j]",
    "config c = {}",
    "config c = { {p}, {q: 0} }",
    "config c = { {p: 80} }",
    "config c = { {p: U} }",
    "config c = { {p, p: 0.5} }",
    "config c = { {p: 0.5}, {q: u} }",
    "assert p at { {p: u} } == 0.5",
    "config c = load \"c.csv\"",
    "assert p < q",
    "assert p == q in klene",
    "algebra de_morgan",
    "algebra two algebra two",
    "port a",
    "port a, // first\n  b[J] let f = b[1]",
    "port a, b let f = a",
    "let f = ~p <=> ~q <=> both",
    "assert ~p <=> ~q",
    "let f = ~p <-> ~q",
    "let f = atleast[j in J] ~r[j]",
    "let f = atleast(T)[j in J] ~r[j]",
    "let f = atlest(1)[j in J] ~r[j]",
    "let f = forall[j in J] r[j]",
    "let f = reaches(1)[j in J, k in J] ~r[j]",
    "let f = acyclic[j in J] ~r[j]",
    "let f = acyclic[j in J, S subset J] ~r[j]",
    "let f = !atmost(1)[j in J] ~r[j]",
    "let f = or[(j, k) in J] r[j]",
    "let f = or[(j, 1) in {(1, 1)}] r[j]",
    "let f = or[(j, j) in {(1, 1)}] r[j]",
    "let f = or[(j, k) subset J] p",
    "let f = or[j in J if (j, 1) < (1, 1)] p",
    "set S = {((1, 2), 3)}",
    "set S = {J for j in J}",
    "set S = {'a b'}",
    r#"set S = {"a\b"}"#,
    r#"let f = r["auth"]"#,
    r#"let f = reaches("aut", cart)[a in T, b in T] ~p"#,
    "let f = not only(p)",
    "let e(j) = (only(r[j])) let f = atmost(1)[j in J] e(j)",
    "let f = ~q => only(p)",
    "let f = p & q => r[1] => p and q",
];

/// Every case has a diagnostic, and each fix of an error leaves none.
#[test]
fn each_mistake_gets_its_diagnostic_and_fixes() {
    let mut shown = String::new();
    for case in CASES {
        let text = format!("{HEAD}{case}");
        let checked = program(&text);
        let diagnostics = all_diagnostics(&checked);
        assert!(!diagnostics.is_empty(), "{case}");
        writeln!(
            shown,
            "{}",
            case.escape_debug().to_string().replace("\\\"", "\"")
        )
        .unwrap();
        for diagnostic in &diagnostics {
            let (place, code) = (
                text[diagnostic.range.clone()].escape_debug(),
                diagnostic.code.as_str(),
            );
            writeln!(
                shown,
                "    {:?} {code} at ‹{place}›: {}",
                diagnostic.severity, diagnostic.message
            )
            .unwrap();
            for related in &diagnostic.related {
                writeln!(
                    shown,
                    "      see ‹{}›: {}",
                    &text[related.range.clone()],
                    related.message
                )
                .unwrap();
            }
            for fix in &diagnostic.fixes {
                let fixed = applied(&text, fix);
                let left = if diagnostic.severity == Severity::Error {
                    0
                } else {
                    errors(&checked).len()
                };
                assert_eq!(errors(&program(&fixed)).len(), left, "{case}: {fixed}");
                writeln!(
                    shown,
                    "      {} → {:?}",
                    fix.title(),
                    fixed.strip_prefix(HEAD).unwrap_or(&fixed)
                )
                .unwrap();
            }
        }
    }
    insta::assert_snapshot!(shown);
}

#[test]
fn a_port_is_declared_in_a_file_that_has_none() {
    let text = "algebra two\r\n/// Doc.\r\nlet f = p\r\n";
    let fixed = applied(text, &program(text).diagnostics()[0].fixes[0]);
    assert_eq!(fixed, "algebra two\r\nport p\r\n/// Doc.\r\nlet f = p\r\n");
}

#[test]
fn a_port_is_not_unused_where_removing_it_would_matter() {
    for text in ["port p, q", "port p, q let f = only(p)"] {
        assert_eq!(program(text).diagnostics(), []);
    }
}

#[test]
fn removing_a_lone_port_takes_its_line_and_doc_comment() {
    let text = "port p\n/// Unused.\nport q\nlet f = p\n";
    let fixed = applied(text, &program(text).diagnostics()[0].fixes[0]);
    assert_eq!(fixed, "port p\nlet f = p\n");
}

#[test]
fn a_run_of_signs_is_not_corrected_piece_by_piece() {
    for signs in ["!===", "====", "<>=", "=<=", "<=>=", "===>", "=>="] {
        let checked = program(&format!("port p assert p {signs} p"));
        let errors = errors(&checked);
        assert_eq!(errors.len(), 1, "{signs}: {errors:?}");
        assert_eq!(errors[0].fixes, [], "{signs}");
    }
}
