//! `.ci/run` runs the slow ones with `cargo test --workspace -- --ignored`.

use std::fmt::Write;

use fpcl_lang::{Document, Spelling, limits};

use crate::{PEERS, analyzed, codes, defined, errors, program, valid};

fn chained(count: usize, definition: impl Fn(usize) -> String) -> String {
    (1..=count).rev().fold(String::new(), |mut text, n| {
        writeln!(text, "{}", definition(n)).unwrap();
        text
    })
}

#[test]
#[ignore = "slow: the input is very large"]
fn each_limit_is_named() {
    for (text, limit) in [
        (format!("let f = {}", "(".repeat(200_000)), "10000 levels"),
        (
            format!("let f = {}true", "!".repeat(50_000)),
            "10000 levels",
        ),
        (
            format!("const N = 1{}", " + 1".repeat(20_000)),
            "10000 levels",
        ),
        ("port p[1..4000000000]".to_owned(), "200000"),
        (
            "port p[1..1000, 1..1000]".to_owned(),
            "ports than the limit",
        ),
        ("let f = or[S subset 1..64] true".to_owned(), "2^64"),
        (
            "let f = or[j in 1..9999, k in 1..9999 if 1..99999 == 2..99999] true assert f == f"
                .to_owned(),
            "steps",
        ),
        (
            "const N = 9223372036854775807 + 1".to_owned(),
            "integer limit",
        ),
        (
            "const N = -9223372036854775807 - 1".to_owned(),
            "integer limit",
        ),
        ("const N = 99999999999999999999".to_owned(), "integer limit"),
        (" ".repeat(limits::FILE_BYTES + 1), "16 MiB"),
        (
            format!("let f = p{}", "+p".repeat(limits::TOKENS / 2)),
            "words and signs",
        ),
    ] {
        let program = program(&text);
        assert_eq!(codes(&program), ["limit-exceeded"], "{text:.60}");
        assert!(errors(&program)[0].message.contains(limit), "{text:.60}");
    }
}

#[test]
#[ignore = "slow: the input is very large"]
fn a_formula_given_as_text_has_the_limits_of_a_file() {
    let program = valid("port p");
    for repeats in [limits::TOKENS / 2, limits::FILE_BYTES / 2] {
        let errors = program.formula(&("p+".repeat(repeats) + "p")).unwrap_err();
        assert_eq!(errors[0].code.as_str(), "limit-exceeded");
    }
}

#[test]
#[ignore = "slow: the input is very large"]
fn a_long_chain_is_flat() {
    for operator in [" | ", " => "] {
        let program = valid(&format!(
            "port p let f = {}",
            vec!["p"; 100_000].join(operator)
        ));
        let body = program.statements().last().unwrap().body().unwrap();
        assert_eq!(
            (body.operands().len(), body.operator_ranges().len()),
            (100_000, 99_999)
        );
        assert!(body.operator_ranges().is_sorted_by_key(|range| range.start));
        assert_eq!(defined(&program), ["f"]);
    }
}

#[test]
fn deep_nesting_below_the_limit_works() {
    let program = valid(&format!(
        "port p let f = {}p{}",
        "(".repeat(9_990),
        ")".repeat(9_990)
    ));
    assert_eq!(program.formula("f"), program.formula("p"));
}

#[test]
#[ignore = "slow: the input is very large"]
fn definitions_can_form_a_long_chain() {
    let plain = chained(20_000, |n| format!("let f{n} = ~f{}", n - 1)) + "port p let f0 = p";
    let with_parameter =
        chained(20_000, |n| format!("let g{n}(j) = ~g{}(j)", n - 1)) + "port p let g0(j) = p";
    let program = valid(&plain);
    let formula = program.formula("f20000").unwrap();
    assert_eq!(
        program
            .printer(Spelling::Ascii)
            .formula(&formula)
            .unwrap()
            .text
            .len(),
        20_001
    );
    assert_eq!(
        valid(&with_parameter).formula("g20000(1)").unwrap(),
        formula
    );
}

#[test]
fn doubling_definitions_are_shared() {
    let text = chained(200, |n| {
        format!(
            "let f{n} = f{m} + f{m} let g{n}(j) = g{m}(j) + g{m}(j)",
            m = n - 1
        )
    });
    let program =
        valid(&(text + "port p let f0 = p let g0(j) = p let a = g200(1) let b = g200(1)"));
    let formula = program.formula("f200").unwrap();
    assert_eq!(program.formula("b").unwrap(), formula);
    assert_eq!(program.printer(Spelling::Ascii).formula(&formula), None);
}

#[test]
#[ignore = "slow: the expansion takes millions of steps"]
fn peer_to_peer_expands_for_fourteen_peers() {
    assert_eq!(
        defined(&valid(&PEERS.replace("N = 4", "N = 14"))),
        ["p2p", "φ"]
    );
}

#[test]
#[ignore = "slow: the expansion takes millions of steps"]
fn the_step_limit_ignores_what_was_expanded_before() {
    let head = "let heavy(j) = or[k in 1..30 if 1..99999 == 2..99999] true\n";
    let mut document = Document::new(&format!("{head}let a = heavy(1) let b = heavy(2)"));
    assert_eq!(defined(&analyzed(&document, &[])), ["a", "b"]);
    document.set_text(&format!(
        "{head}let c = heavy(1) + heavy(2) let d = heavy(1) + heavy(1)"
    ));
    assert_eq!(defined(&analyzed(&document, &[])), ["d"]);
}

#[test]
#[ignore = "slow: the expansion takes millions of steps"]
fn the_files_limit_counts_each_distinct_call_once_whatever_was_remembered() {
    // A call takes a little over four million steps, so twelve fit.
    let file = |arguments: &[usize]| {
        let calls = arguments.iter().enumerate();
        calls.fold(
            "port x[1..100000]\nlet heavy(j) = or[k in 1..20] only(x[1..50000], x[j])\nlet via(j) = heavy(j)\n"
                .to_owned(),
            |mut text, (index, j)| {
                writeln!(text, "let a{index} = {}({j})", ["heavy", "via"][index % 2]).unwrap();
                text
            },
        )
    };
    let mut document = Document::new(&file(&[1; 30]));
    assert_eq!(defined(&analyzed(&document, &[])).len(), 30);
    document.set_text(&file(&Vec::from_iter(1..=30)));
    for _ in 0..2 {
        let program = analyzed(&document, &[]);
        assert_eq!(defined(&program).len(), 12);
        assert!(errors(&program)[0].message.contains("expanding this file"));
    }
}

#[test]
fn a_variable_that_is_not_mentioned_costs_nothing_at_any_depth() {
    // Written out, this has 2^200 operands. Each level mentions one variable, far past the 64th.
    let levels =
        String::from_iter((0..200).map(|it| format!("and[v{it} in 1..2] (~p[v{it}] and ")));
    let text = format!("port p[1..2] let f = {levels}true{}", ")".repeat(200));
    assert_eq!(crate::defined(&crate::valid(&text)), ["f"]);
}
