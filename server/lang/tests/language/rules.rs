//! Quoted symbols, tuples, set builders, counts and paths, against the same written without them.

use std::time::Duration;

use fpcl_core::{Algebra, Budget, Relation, holds};
use fpcl_lang::{Claim, Program};
use proptest::prelude::*;

use crate::joins::joined;
use crate::{analyzed, claims, for_all, valid};

type Edge = (u8, u8);

fn budget() -> Budget {
    Budget::new(Duration::from_secs(3600))
}

#[test]
fn sets_have_the_elements_and_the_order_of_the_contract() {
    let program = valid(
        r#"set T = {web, auth, "z", "b\"\\", "auth", 1, "1"}
           set R = {(web, "z"), (auth, web), (web, auth), (web, "z")}
           port p[T], link[R]"#,
    );
    let names = (0..program.port_count()).map(|it| program.port_name(fpcl_core::Port(it)));
    assert_eq!(
        Vec::from_iter(names).join(" "),
        r#"p[web] p[auth] p["z"] p["b\"\\"] p[1] p["1"] link[(web, "z")] link[(auth, web)] link[(web, auth)]"#
    );
    for (set, listed) in [
        ("{b for (a, b) in R if a == web}", r#"{"z", auth}"#),
        ("{a for (a, b) in R}", "{web, auth}"),
        (
            r#"{x for x in T intersect {"z", auth, 7}}"#,
            r#"{auth, "z"}"#,
        ),
        (r#"T \ {1} ∩ {1, web} union {1}"#, "{web, 1}"),
        (
            r#"{x for x in T \ {1} if x > "web"}"#,
            r#"{auth, "z", "b\"\\", "1"}"#,
        ),
        (
            r#"{x for x in T \ {1} if x < "c"}"#,
            r#"{web, auth, "b\"\\", "1"}"#,
        ),
        (
            "{a for a in T, b in T if (a, b) in R and (a, b) != (auth, web)}",
            "{web}",
        ),
        (
            "{a for a in {b for (a, b) in R} if a != web}",
            r#"{"\u{7a}", auth}"#,
        ),
    ] {
        let [left, right] = [set, listed].map(|it| program.formula(&format!("+[x in {it}] p[x]")));
        assert_eq!(left.unwrap(), right.unwrap(), "{set}");
    }
}

#[test]
fn a_quoted_symbol_is_the_declared_one_in_every_file_and_takes_no_name() {
    let library = r#"set T = {"auth", "p"} port p[T] let guarded = p["auth"]"#;
    let main = fpcl_lang::Document::new(r#"import "lib.fpcl" set Mine = {auth}"#);
    let program = analyzed(&main, &[("lib.fpcl", library)]);
    assert_eq!(program.diagnostics(), []);
    assert_eq!(
        program.formula("guarded").unwrap(),
        program.formula("p[auth]").unwrap()
    );
}

#[test]
fn the_new_words_stay_names() {
    let program = valid(
        "set for = {as, intersect} const exactly = 1
         port acyclic[for], reaches[1..2], atmost
         let atleast(k) = reaches[k] & acyclic[intersect] & atmost
         assert atleast(exactly) <= |[as in {for for for in for intersect for}] acyclic[as]
         assert atleast(1)[k in 1..2] atleast(k) == or[k in 1..2] atleast(k)",
    );
    assert_eq!(claims(&program), 2);
}

#[test]
fn a_path_has_no_escapes_and_an_operand_may_start_a_line() {
    let program =
        crate::program("import \"a\\\" port p let f = acyclic[a in 1..2, b in 1..2]\n\np");
    assert_eq!(crate::codes(&program), ["import-failed"]);
}

const OPERANDS: [&str; 5] = [
    "~only(o[A], i[B])",
    "(o[A] & !i[B])",
    "not ~(o[A] & i[B])",
    "(o[A] + i[B])",
    "(~i[A] <=> ~o[B])",
];

/// An operator on some edges among three vertices, and its definition without it.
fn spelled(kind: usize, count: i64, edges: &[(u8, u8)], operand: &str) -> [String; 2] {
    let of = |a: &dyn ToString, b: &dyn ToString| {
        operand
            .replace('A', &a.to_string())
            .replace('B', &b.to_string())
    };
    let plain = |(a, b): (u8, u8)| match of(&a, &b).split_once(" <=> ") {
        Some((left, right)) => format!(
            "({left} => {right} and ({} => {}))",
            &right[..right.len() - 1],
            &left[1..]
        ),
        None => of(&a, &b),
    };
    let any = |is_enough: &dyn Fn(&[Edge]) -> bool| {
        let chosen = |mask: usize| {
            Vec::from_iter(
                (0..edges.len())
                    .filter(|it| mask >> it & 1 == 1)
                    .map(|it| edges[it]),
            )
        };
        let choices = (0..1 << edges.len()).map(chosen).filter(|it| is_enough(it));
        let all = |chosen: Vec<_>| {
            chosen
                .into_iter()
                .fold("true".to_owned(), |all, it| all + " and " + &plain(it))
        };
        format!(
            "({})",
            choices.fold("false".to_owned(), |any, it| any + " or " + &all(it))
        )
    };
    let leads = |edges: &[(u8, u8)], from, to| {
        let step = |reached: Vec<u8>, _| {
            let next = edges
                .iter()
                .filter(|it| it.0 == from || reached.contains(&it.0));
            next.map(|it| it.1).collect()
        };
        (0..3).fold(Vec::new(), step).contains(&to)
    };
    let at_least = |count: i64| any(&|it| it.len() as i64 == count.max(0));
    let to = count.rem_euclid(3) as u8 + 1;
    let (head, definition) = match kind {
        0 => (format!("atleast({count})"), at_least(count)),
        1 => (
            format!("atmost({count})"),
            format!("not {}", at_least(count + 1)),
        ),
        2 => (
            format!("exactly({count})"),
            format!("({} and not {})", at_least(count), at_least(count + 1)),
        ),
        3 => (format!("reaches(1, {to})"), any(&|it| leads(it, 1, to))),
        _ => (
            "acyclic".to_owned(),
            format!("not {}", any(&|it| (1..=3).any(|x| leads(it, x, x)))),
        ),
    };
    let set = format!("{edges:?}").replace('[', "{").replace(']', "}");
    [
        format!("{head}[(a, b) in {set}] {}", of(&"a", &"b")),
        definition,
    ]
}

fn rules() -> impl Strategy<Value = [String; 2]> {
    let edges = prop::collection::btree_set((1..4u8, 1..4u8), 0..5);
    let around =
        prop::sample::select(&["F", "not F", "~F", "F + o[1]", "not (~i[2] and F + F)"][..]);
    (
        0..5usize,
        -1..5i64,
        edges,
        prop::sample::select(&OPERANDS[..]),
        around,
    )
        .prop_map(|(kind, count, edges, operand, around)| {
            let both = spelled(kind, count, &Vec::from_iter(edges), operand);
            both.map(|it| around.replace("F + F", "(F + F)").replace('F', &it))
        })
}

#[test]
fn each_operator_is_equivalent_to_its_definition() {
    let program = valid("port o[1..3], i[1..3]");
    for_all(
        150,
        (rules(), prop::sample::select(&Algebra::ALL[..])),
        |(both, algebra)| {
            let [short, long] = both.map(|it| program.formula(&it).unwrap());
            let logic = program.logic(algebra).unwrap();
            assert_eq!(
                holds(&short, Relation::Equal, &long, logic, &budget()),
                Ok(true)
            );
        },
    );
}

fn values(program: &Program) -> Vec<fpcl_core::Degree> {
    let claims = program.statements().filter_map(|it| it.claim());
    let value = |claim: Claim| claim.evaluated().map(|(rule, on)| joined(&rule.whole, on));
    claims.filter_map(value).collect()
}

#[test]
fn each_operator_has_the_value_of_its_definition() {
    let degrees =
        prop::sample::select(&[["1", "1", "1"], ["1", "0.8", "0.3"], ["1", "u", "w"]][..]);
    let rows = prop::collection::vec((1..4u8, 1..4u8, 0..3usize, 0..3usize), 1..5);
    for_all(
        100,
        (rules(), degrees, rows),
        |([short, long], degrees, rows)| {
            let row = |&(a, b, x, y): &(u8, u8, usize, usize)| {
                format!("{{o[{a}]: {}, i[{b}]: {}}},", degrees[x], degrees[y])
            };
            let rows: String = rows.iter().map(row).collect();
            let program = valid(&format!(
                "port o[1..3], i[1..3] config c = {{ {rows} }} eval {long} at c eval {short} at c"
            ));
            let values = values(&program);
            assert_eq!(values[0], values[1]);
        },
    );
}

#[test]
fn a_rule_over_all_pairs_is_evaluated_without_its_expansion() {
    let program = valid(
        "set S = 1..400 port o[S], i[S] let calls(a, b) = ~only(o[a], i[b])
         config c = { {o[1], i[400]: 0.7}, {o[400], i[2]: 0.9} }
         eval reaches(1, 2)[a in S, b in S] calls(a, b) at c
         eval and[a in S, b in S if a > b] (calls(a, b) => calls(b, a)) at c",
    );
    assert_eq!(
        values(&program),
        ["0.7", "0.1"].map(|it| it.parse().unwrap())
    );
}
