//! `like`, `/`, `when`, `together` and paths between sets, against the same written without them.

use std::time::Duration;

use fpcl_core::{Algebra, Budget, Relation, holds};
use proptest::prelude::*;

use crate::{all_diagnostics, codes, for_all, program, valid};

fn elements(text: &str) -> String {
    let program = valid(text);
    Vec::from_iter(program.statements().last().unwrap().elements().unwrap()).join(" ")
}

#[test]
fn a_pattern_fits_the_whole_text() {
    fn fits(text: &str, pattern: &str) -> bool {
        match pattern.split_at_checked(1) {
            None => text.is_empty(),
            Some(("*", rest)) => (0..=text.len()).any(|it| fits(&text[it..], rest)),
            Some((first, rest)) => text.strip_prefix(first).is_some_and(|it| fits(it, rest)),
        }
    }
    let word = |signs: &'static [char]| {
        prop::collection::vec(prop::sample::select(signs), 0..6).prop_map(String::from_iter)
    };
    for_all(
        300,
        (word(&['a', '.']), word(&['a', '.', '*'])),
        |(text, pattern)| {
            let program = program(&format!(
                "set S = {{x for x in {{\"{text}\"}} if x like \"{pattern}\"}}"
            ));
            let found = program
                .statements()
                .next()
                .unwrap()
                .elements()
                .unwrap()
                .len();
            assert_eq!(found == 1, fits(&text, &pattern));
            assert_eq!(all_diagnostics(&program).is_empty(), found == 1);
        },
    );
    assert_eq!(
        elements(
            r#"set T = {db, "db-é", 12, 21} set S = {x for x in T if x like db or x like "*é" or x like "1*"}"#
        ),
        r#""db" "db-é" 12"#
    );
}

#[test]
fn a_pattern_that_fits_nothing_gets_a_warning_where_it_is_written() {
    let head = r#"set S = {"web", "a-db"} port p[S] let none(pattern) = and[s in S if s like pattern] not ~p[s]"#;
    for (statement, is_warned) in [
        (r#"set T = {s for s in S if s like "*-dbb"}"#, true),
        (r#"assert none("*-dbb") at { {p["web"]} }"#, true),
        (r#"let f = &[s in S] (when(s like "*-dbb") | p[s])"#, true),
        (
            r#"let f = none("*-db") and and[s in S if s == "web" and s like "a*"] p[s]"#,
            false,
        ),
    ] {
        let text = format!("{head} {statement}");
        let program = program(&text);
        let found = all_diagnostics(&program)
            .into_iter()
            .filter(|it| it.code.as_str() == "unmatched-pattern");
        assert_eq!(
            Vec::from_iter(found.map(|it| &text[it.range.clone()])),
            ["\"*-dbb\""][..usize::from(is_warned)],
            "{statement}"
        );
    }
}

#[test]
fn a_quotient_goes_with_its_remainder() {
    assert_eq!(
        elements(r"set S = {(a, b) for a in -7..7, b in -3..3 \ {0} if a != (a / b) * b + a % b}"),
        ""
    );
    assert_eq!(
        elements("set S = {7 / 2, -7 / 2, 12 / 2 * 3, 1 + 8 / 2}"),
        "3 -4 18 5"
    );
    assert_eq!(codes(&program("const N = 1 / 0")), ["remainder-by-zero"]);
}

#[test]
fn the_new_words_stay_names() {
    let program = valid(
        "set like = {when} port together[like] let f(like) = together[like]
         let g = |[like in like if like like like] (when(like == when) & f(like))",
    );
    assert_eq!(
        program.formula("g").unwrap(),
        program.formula("true & together[when]").unwrap()
    );
    let program = valid("port p let when(x) = p let together(x) = !p");
    assert_eq!(
        program.formula("when(1) & together(1)").unwrap(),
        program.formula("p & !p").unwrap()
    );
    assert_eq!(
        codes(&crate::program("port p let f(x) = p let g = f(1 == 1)")),
        ["syntax-error"]
    );
    assert_eq!(
        codes(&crate::program("port p let g = together(1)[x in 1..2] ~p")),
        ["wrong-level"]
    );
}

#[test]
fn each_addition_equals_its_definition_in_every_algebra() {
    let program = valid("port o[1..4], i[1..4]");
    let set = || prop::collection::btree_set(1..5u8, 0..4).prop_map(|it| format!("{it:?}"));
    let edges =
        prop::collection::btree_set((1..5u8, 1..5u8), 0..7).prop_map(|it| format!("{it:?}"));
    let operands =
        prop::sample::select(&["(o[a] & i[b])", "(o[a] | !i[b])", "only(o[a], i[b])"][..]);
    for_all(
        60,
        (set(), set(), edges, operands, -1..5i64),
        |(from, to, edges, operand, count)| {
            let graph = format!("[(a, b) in {edges}] ~{operand}");
            let one = operand.replace("[b]", "[a]");
            for (short, long) in [
                (
                    format!("reaches({from}, {to}){graph}"),
                    format!("or[x in {from}, y in {to}] reaches(x, y){graph}"),
                ),
                (
                    format!("reaches(1, {to}){graph}"),
                    format!("or[y in {to}] reaches(1, y){graph}"),
                ),
                (
                    format!("|[a in 1..4] (when(a in {from}) & {one})"),
                    format!("|[a in 1..4 if a in {from}] {one}"),
                ),
                (
                    format!("together({count})[a in 1..4] {one}"),
                    match count {
                        ..=0 => "true".to_owned(),
                        _ => format!("|[X subset 1..4 if size(X) == {count}] &[a in X] {one}"),
                    },
                ),
            ] {
                let [left, right] = [&short, &long].map(|it| program.formula(it).unwrap());
                for algebra in Algebra::ALL {
                    let (logic, budget) = (
                        program.logic(algebra).unwrap(),
                        Budget::new(Duration::from_secs(3600)),
                    );
                    assert_eq!(
                        holds(&left, Relation::Equal, &right, logic, &budget),
                        Ok(true),
                        "{short} in {algebra}"
                    );
                }
            }
        },
    );
}
