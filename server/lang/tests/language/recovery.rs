use fpcl_core::Algebra;

use crate::{claims, codes, defined, program};

#[test]
fn a_half_typed_statement_leaves_the_others_analysed() {
    for whole in [
        "let h(j) = or[k in 1..2 if k < j] (p & !q)",
        "assert (p + q) at { {p: 0.5} } == 0.5",
        "eval p at { {q} }",
        "config c = { {p: 0.5} }",
        "set S = {a, b}",
        "const N = (1 + 2)",
        "port x[1..2]",
        "import \"x.fpcl\"",
    ] {
        for end in 1..whole.len() {
            let text = format!(
                "port p, q\nlet f = p & q\n{}\nlet g = f or q\nassert f <= g",
                &whole[..end]
            );
            let program = program(&text);
            assert_eq!(defined(&program), ["f", "g"], "{text}");
            assert!(
                program.statements().last().unwrap().claim().is_some(),
                "{text}"
            );
            assert!(codes(&program).len() <= 1, "{text}");
        }
    }
}

#[test]
fn a_broken_definition_gives_no_verdict_and_no_further_error() {
    for broken in [
        "let f = p q",
        "let f = p\n  q",
        "let f = p\nq",
        "let f = p\nxor q",
        "let f = p &",
        "let f = p # q",
        "let f = p;",
        "f = p",
        "let f = z",
        "let f = !~p",
    ] {
        let program = program(&format!(
            "port p, q\n{broken}\nlet g = !f & q\nassert g == p\neval f at {{ {{p}} }}"
        ));
        assert_eq!(
            (
                codes(&program).len(),
                defined(&program).len(),
                claims(&program)
            ),
            (1, 0, 0),
            "{broken}"
        );
    }
}

#[test]
fn a_broken_constant_or_set_declares_no_symbol() {
    for broken in ["const N = ", "const N = 1 % 0"] {
        let program = program(&format!("{broken}\nset S = {{N}} port r[S] let f = r[4]"));
        assert_eq!(codes(&program).len(), 1);
    }
    assert_eq!(
        codes(&program("set S = {a, b\nport r[S] let f = r[a]")).len(),
        1
    );
}

#[test]
fn doubt_about_the_ports_stops_what_depends_on_all_of_them() {
    for broken in [
        "port x y",
        "port x, set, y",
        "port x[Z]",
        "prot x",
        "port q",
        "import \"gone\"",
        "import gone",
        "\nx, y",
    ] {
        let text = format!(
            "port p, q\n{broken}\nlet f = only(p)\nlet g = p\nassert p == true in two\nassert p == true"
        );
        let program = program(&text);
        assert_eq!(
            (codes(&program).len(), defined(&program), claims(&program)),
            (1, vec!["g"], 1),
            "{broken}"
        );
        assert_eq!(program.logic(Algebra::Four), None);
    }
}

#[test]
fn doubt_about_the_algebra_stops_the_assertions_that_name_none() {
    for broken in [
        "algebra",
        "algebra bool",
        "algebra de morgan",
        "algbra two",
        "algebra two algebra four",
    ] {
        let program = program(&format!(
            "port p\n{broken}\nassert p == p\nassert p == p in two\neval p at {{ {{p}} }}"
        ));
        assert_eq!(
            (codes(&program).len(), program.algebra(), claims(&program)),
            (1, None, 2),
            "{broken}"
        );
    }
}

#[test]
fn a_name_declared_twice_means_neither() {
    let program = program("port p let f = p let f = !p assert f == p");
    assert_eq!(
        (codes(&program), claims(&program)),
        (vec!["duplicate-name"], 0)
    );
}

#[test]
fn a_foreign_comment_on_its_own_line_breaks_no_statement() {
    let program = program("# let x\nport p\n# ports\nlet f = p\n/* more */\n");
    assert_eq!((codes(&program).len(), defined(&program)), (3, vec!["f"]));
}

#[test]
fn a_mistake_in_the_sizes_is_named() {
    for (end, message) in [
        ("<= p for", "expected the name of a constant after `for`"),
        (
            "<= p for 3",
            "expected the name of a constant, but found `3`",
        ),
        ("<= p for N", "expected `in` and a set of values after `N`"),
        (
            "<= p for N = 1..3",
            "the set of a constant's values follows `in`, not `=`",
        ),
        (
            "<= p for N in 1..3 N",
            "expected an operator, `,` or the next statement, but found `N`",
        ),
        (
            "<= p for N in 1..3 if N",
            "expected a comparison such as `==` after `N`",
        ),
        (
            "<= p for N in 1..3 in two",
            "`in` and the algebra stand before `for`",
        ),
        (
            "<= p for N in 1..3 for",
            "there is one `for`, with commas between its binders",
        ),
        (
            "at { {p} } for N in 1..3",
            "only an assertion between two formulas takes `for`",
        ),
    ] {
        let program = program(&format!(
            "const N = 1 port p\nassert p {end}\nassert p <= p"
        ));
        let messages = Vec::from_iter(program.diagnostics().iter().map(|it| &it.message));
        assert_eq!(messages, [message]);
        assert_eq!(claims(&program), 1);
    }
}
