//! Joins against the plain evaluator, which is given every instance.

mod evaluators;
mod grammar;
mod plain;
pub mod random;

use std::time::Duration;

use fpcl_core::{Budget, Configuration, Degree, Formula, evaluate};
use fpcl_lang::{Indexed, Part, Parts, PartsOn, Rule, Structure};

use self::random::{HEAD, Writer};
use crate::{codes, errors, program, valid};

/// This takes so many steps that a formula with it is only checked, and not expanded.
const LARGE: &str = "and[z in 1..150000] true";

fn rounds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("FPCL_ROUNDS").map_or(1, |it| it.parse().unwrap())
}

fn with_parts<T>(on: &Configuration, steps: u64, work: impl FnOnce(PartsOn) -> T) -> T {
    let budget = Budget::new(Duration::from_secs(3600)).with_steps(steps);
    let solve = |formula: &Formula| evaluate(formula, on, &budget);
    work(PartsOn::new(&Indexed::new(on), &budget, &solve))
}

pub fn joined(part: &Part, on: &Configuration) -> Degree {
    with_parts(on, u64::MAX, |mut parts| parts.value(part).unwrap())
}

/// The instances and operands that are below 1, at every depth, in the order in which they are written.
fn short_parts(
    part: &Part,
    is_negated: bool,
    step: &mut dyn FnMut(&Part, bool) -> (Degree, Structure),
    found: &mut Vec<String>,
) {
    let (value, structure) = step(part, is_negated);
    if value
        == if is_negated {
            Degree::ZERO
        } else {
            Degree::ONE
        }
    {
        return;
    }
    found.push(format!("{} is {value}", part.text()));
    let (parts, is_negated) = match structure {
        Structure::Use(inner) => (vec![inner], is_negated),
        Structure::Negation(inner) => (vec![inner], !is_negated),
        Structure::Chain(parts) | Structure::Instances(parts) | Structure::Choice(parts) => {
            (parts, is_negated)
        }
        Structure::Count(_, parts)
        | Structure::Graph(.., parts)
        | Structure::Between(.., parts) => (parts, true),
        Structure::Other => return,
    };
    parts
        .iter()
        .for_each(|it| short_parts(it, is_negated, step, found));
}

/// Compares the parts that fall short by joins with those that do so when every instance is evaluated.
fn violations_agree(rule: &Rule, on: &Configuration, is_negated: bool, case: &str) {
    let budget = Budget::new(Duration::from_secs(3600));
    let (mut all, mut expected, mut found) = (Parts::new(&budget), Vec::new(), Vec::new());
    let mut plainly = |part: &Part, is_negated| {
        let value = plain::value(&all.formula(part).unwrap(), on);
        (value, all.open(part, is_negated).unwrap())
    };
    short_parts(&rule.whole, is_negated, &mut plainly, &mut expected);
    with_parts(on, u64::MAX, |mut parts| {
        let mut by_joins = |part: &Part, is_negated| {
            let value = parts.value(part).unwrap();
            (value, parts.open(part, is_negated).unwrap())
        };
        short_parts(&rule.whole, is_negated, &mut by_joins, &mut found);
    });
    assert_eq!(found, expected, "{case}");
}

#[test]
fn joins_are_right_through_definitions_and_the_library() {
    let program = valid(HEAD);
    for seed in rounds(600) {
        let mut writer = Writer::new(seed);
        let (text, rows) = (writer.formula(1 + seed as u32 % 3), writer.configuration());
        let (rule, on) = (program.rule(&text), program.configuration(&rows));
        let (rule, on, case) = (rule.unwrap(), on.unwrap(), format!("{text} at {rows}"));
        let pruned = with_parts(&on, u64::MAX, |mut it| it.formula(&rule.whole).unwrap());
        assert_eq!(
            plain::value(&pruned, &on),
            joined(&rule.whole, &on),
            "{case}"
        );
        violations_agree(&rule, &on, writer.rng.bool(), &case);
    }
}

/// Many paths in one graph share their searches and its components, which takes more than a few vertices.
#[test]
fn paths_between_all_pairs_have_the_degrees_of_the_best_walks() {
    const SIZE: usize = 9;
    let program = valid(&format!("set S = 0..{} port wire[S, S]", SIZE - 1));
    let path = "reaches(a, b)[x in S, y in S] ~wire[x, y]";
    let rules = [
        format!("and[a in S, b in S] {path}"),
        format!("and[b in S, a in S if a < b] {path}"),
        format!("or[a in S, b in S if a != b] not {path}"),
        format!("atleast(40)[a in S, b in S] {path}"),
        format!("and[a in S] or[b in S if a == b] {path}"),
    ];
    let rules = rules.map(|it| program.rule(&it).unwrap());
    for seed in rounds(40) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let degrees = [["1", "1", "1"], ["0.3", "0.8", "1"], ["u", "w", "1"]][seed as usize % 3];
        let edges = (0..rng.usize(SIZE..5 * SIZE)).map(|_| {
            let ([from, to], degree) =
                ([(); 2].map(|()| rng.usize(..SIZE)), degrees[rng.usize(..3)]);
            format!("{{wire[{from}, {to}]: {degree}}},")
        });
        let rows = format!("{{ {} }}", String::from_iter(edges));
        let (on, budget) = (
            program.configuration(&rows).unwrap(),
            Budget::new(Duration::from_secs(3600)),
        );
        for rule in &rules {
            let formula = Parts::new(&budget).formula(&rule.whole).unwrap();
            let expected = evaluate(&formula, &on, &budget).unwrap();
            assert_eq!(
                joined(&rule.whole, &on),
                expected,
                "{} at {rows}",
                rule.whole.text()
            );
        }
    }
}

#[test]
fn an_interaction_needs_to_fit_only_one_operand_of_a_sum() {
    let program =
        valid("set S = 1..3 port a[S], b[S], out[S], inn[S] let call(x, y) = only(out[x], inn[y])");
    for (text, rows) in [
        (
            "+[i in 1..2] (only(a[i]) + only(b[i]))",
            "{ {a[1]}, {b[1]}, {a[2]}, {b[2]} }",
        ),
        (
            "+[x in S, y in 1..2 if x < y] (call(x, y) + call(y, x))",
            "{ {out[1], inn[2]}, {out[2], inn[1]} }",
        ),
    ] {
        let (rule, on) = (program.rule(text), program.configuration(rows));
        let value = joined(&rule.unwrap().whole, &on.unwrap());
        assert_eq!(value, Degree::ONE, "{text}");
    }
}

#[test]
fn a_count_over_subsets_counts_the_subsets() {
    let program = valid("port a[1..3], b");
    let on = program.configuration("{ {b} }").unwrap();
    for (count, value) in [(4, Degree::ONE), (7, Degree::ONE), (8, Degree::ZERO)] {
        let text = format!("together({count})[X subset 1..3] !only(a[size(X)])");
        assert_eq!(joined(&program.rule(&text).unwrap().whole, &on), value);
    }
}

#[test]
fn a_rule_that_is_not_expanded_has_the_first_error_of_its_expansion() {
    let program = valid(&format!("{HEAD} let large = {LARGE}"));
    let mut failures = 0;
    for seed in rounds(600) {
        let mut writer = Writer::new(seed);
        writer.makes_errors = true;
        let text = writer.formula(1 + seed as u32 % 3);
        let [small, large] =
            ["true ", "large"].map(|it| program.rule(&format!("{it} and ({text})")));
        assert_eq!(
            large.as_ref().is_ok_and(|it| it.formula.is_none()),
            small.is_ok(),
            "{text}"
        );
        failures += usize::from(small.is_err());
        assert_eq!(small.err(), large.err(), "{text}");
    }
    assert!(failures > 50, "{failures}");
}

#[test]
fn an_index_outside_its_set_is_an_error_at_every_size() {
    for size in [20, 400, 20_000] {
        let head = format!(
            "set S = 1..{size} port out[S], inn[S] let calls(a, b) = ~only(out[a], inn[b])"
        );
        let wrong = "and[a in S, b in S] not (calls(a, b) and or[k in 0..1] ~out[a + k])";
        for statement in [
            format!("assert {wrong} at {{ {{out[1]}} }}"),
            format!("let rule = {wrong}"),
        ] {
            let program = program(&format!("{head} {statement}"));
            assert_eq!(codes(&program), ["index-out-of-range"], "{size}");
            assert!(
                errors(&program)[0]
                    .message
                    .contains(&format!("no index {}", size + 1))
            );
        }
    }
}

#[test]
fn a_look_up_gives_the_bindings_and_the_errors_of_a_search() {
    let program =
        valid("set S = 1..12 set R = {(a, a * b % 12 + 1) for a in S, b in 1..8} port p[S, S]");
    for (binders, condition) in [
        ("(a, b) in R", "a == 5"),
        ("a in S, b in S", "(b, a) in R and a != 3"),
        (
            "a in S, b in S \\ {a}",
            "not (a != 2 * b and not (a, 7) in R)",
        ),
        (
            "a in S, c in 1..3, b in S",
            "(a, b) in R and (b, c) in R or b == c",
        ),
        ("(a, b) in R", "b % (a - 4) == 1 and a == 5"),
    ] {
        // No look-up can be made of a comparison of sets.
        let searched = format!("{{1 for z in 1..1 if {condition}}} >= {{1}}");
        let [looked_up, searched] = [condition, &searched].map(|it| {
            let formula = program.formula(&format!("+[{binders} if {it}] p[a, b]"));
            formula.map_err(|errors| errors[0].code)
        });
        assert_eq!(looked_up, searched, "{condition}");
    }
}

#[test]
fn a_set_builder_may_be_any_argument() {
    let program = valid("port p[1..3] let f(a, X) = p[a] + +[x in X] p[x]");
    let formula = program.formula("f(1, {x for x in 2..3})").unwrap();
    assert_eq!(formula, program.formula("p[1] + (p[2] + p[3])").unwrap());
}

#[test]
fn nested_equivalences_cost_what_they_are_long() {
    let program = valid("port p[0..60]");
    let text = (1..=60).fold("~p[0]".to_owned(), |inner, it| {
        format!("({inner} <=> ~p[{it}])")
    });
    let (rule, on) = (
        program.rule(&text).unwrap(),
        program.configuration("{ {p[7]} }").unwrap(),
    );
    assert_eq!(rule.formula.as_ref().map(Formula::depth), Some(2 + 3 * 60));
    assert_eq!(joined(&rule.whole, &on), Degree::ONE);
}

/// Steps are counted and not timed, so this is the same on every machine.
#[test]
fn no_spelling_of_a_rule_costs_the_product_of_its_sets() {
    const SIZE: u64 = 1000;
    let rows = String::from_iter((1..SIZE).map(|it| format!("{{out[{it}], inn[{}]}},", it + 1)));
    let program = valid(&format!(
        "set S = 1..{SIZE} set Seen = {{(a, a + 1) for a in S \\ {{{SIZE}}}}} port out[S], inn[S] config c = {{ {rows} }}
         let call(a, b) = only(out[a], inn[b]) let calls(a, b) = ~call(a, b)
         let few(X, Y) = and[a in X] atmost(1)[b in X \\ Y] calls(a, b)
         let allowed(a, b) = when((a, b) in Seen)
         let no_cycle = acyclic[a in S, b in S] calls(a, b)"
    ));
    let on = program.configuration("c").unwrap();
    for text in [
        "no_cycle",
        "few(S, 1..500)",
        "acyclic[a in S, b in S] ~only(out[a], inn[{b}])",
        "acyclic[a in S, b in S \\ {a}] ~calls(a, b)",
        "acyclic[a in S, b in S if (a, b) in Seen] (call(a, b) + true)",
        "|[a in S, b in S if a < b] call(a, b)",
        "+[(a, b) in Seen] call(a, b)",
        "&[a in S, b in S if a >= b] !(out[a] & inn[b])",
        "and[a in S, b in S] not (calls(a, b) and calls(b, a))",
        "not or[b in S] or[a in S] (~(out[a] & inn[b]) and ~(inn[a] & out[b]))",
        "and[a in S, c in S, b in S] (calls(a, b) and calls(b, c) => not calls(a, c))",
        "and[a in S, c in S] atmost(1)[b in S] (calls(a, b) and calls(b, c))",
        "and[a in S] atmost(1)[(x, b) in Seen if x == a] calls(a, b)",
        "and[a in S] atmost(1)[b in {y for (x, y) in Seen if x == a}] calls(a, b)",
        "and[b in S] atleast(size(S) - 1)[a in S] not calls(a, b)",
        "and[b in S] atleast(size(S) - 2)[a in S if a != b] not calls(a, b)",
        "and[b in S] atleast(490)[a in S if a % 2 == 0 and not a in {b, 2}] not calls(a, b)",
        "and[b in S] atleast(1990)[a in S, c in 1..3 if c != b] not calls(a, b)",
        "and[a in S, b in S] atmost(1)[(x, y) in {(a, b), (b, a)}] calls(x, y)",
        "and[a in S, b in S] or[(x, y) in {(a, b)} union {(b, a)}] not calls(x, y)",
        "and[a in S, b in S] atleast(1)[x in {a, b}] not (calls(x, a) and calls(a, b))",
        "and[a in S, b in S] atmost(1)[x in {a, b}, y in {a, b} if x != y] calls(x, y)",
        "and[a in S, b in S] atmost(1)[x in {a, b}, y in {a, b} \\ {x}] calls(x, y)",
        "and[a in S, b in S if a != b] or[x in {a, b}, y in {a, b} if x != y] not calls(x, y)",
        "and[a in S, b in S if a != b] not and[x in {a, b}] and[y in {a, b} \\ {x}] calls(x, y)",
        "and[a in S, b in S, c in S] atmost(2)[(x, y) in {(a, b), (b, c), (c, a)}] calls(x, y)",
        "and[a in S, b in S, x in {a, b}, y in {a, b}] not (calls(x, y) and calls(y, x))",
        "and[a in S, b in S] exactly(0)[c in S] (calls(a, b) and calls(b, c) and calls(c, a))",
        "and[a in S, b in S] atleast(size(S))[c in S] not (calls(a, b) and calls(c, a) and calls(b, c))",
        "and[a in S, b in S] reaches(a, b)[x in S, y in S] (calls(x, y) or calls(y, x))",
        "not or[b in S, a in S \\ {b}] not reaches(a, b)[x in S, y in S] (calls(x, y) or calls(y, x))",
        "and[a in S, b in S] not ~not not (calls(a, b) and calls(b, a))",
        "and[a in S] not reaches(a, a)[x in S, y in S] calls(x, y)",
        "and[a in S, b in S] (calls(a, b) => not reaches(b, a)[x in S, y in S] calls(x, y))",
        "atmost(0)[b in S] atleast(2)[a in S] calls(a, b)",
        "and[a in S] or[b in S] (calls(a, b) or calls(b, a))",
        "and[a in S, b in S] (calls(2, 1) => calls(a, b))",
        "and[a in S, b in S] (calls(a, b) <=> when((a, b) in Seen))",
        "and[a in S, b in S] (calls(a, b) => allowed(a, b))",
        "and[a in S, b in S] (calls(a, b) => when(a < b) & when(b > 1))",
        "and[v in S \\ {1}] reaches(1, v)[a in S, b in S] calls(a, b)",
        "and[v in S if v < size(S)] reaches(v, size(S))[a in S, b in S] calls(a, b)",
    ] {
        let rule = program.rule(text).unwrap();
        assert_eq!(
            with_parts(&on, 250 * SIZE, |mut it| it.value(&rule.whole)),
            Ok(Degree::ONE),
            "{text}"
        );
    }
}
