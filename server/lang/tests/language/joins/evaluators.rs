//! Each evaluator in turn, whatever the size of the data, on formulas from the whole grammar.

use std::time::Duration;

use fpcl_core::{Budget, Configuration, Degree, Formula, evaluate, with_gauge};
use fpcl_lang::{Aggregator, Code, NodeKind, Parts, Program, Rule, Spelling, Structure, operators};

use super::grammar::{Grammar, all_pairs, forms, head};
use super::{plain, rounds, violations_agree, with_parts};
use crate::valid;

const ROWS: usize = 3;

/// Compares the evaluators on every part of a configuration, so that few formulas fail on all of them.
fn evaluators_agree(rule: &Rule, on: &Configuration, case: &str) {
    let budget = Budget::new(Duration::from_secs(3600));
    let formula = Parts::new(&budget).formula(&rule.whole).unwrap();
    let expected = plain::on_subsets(&formula, on.interactions());
    let pruned = with_parts(on, u64::MAX, |mut it| it.formula(&rule.whole).unwrap());
    let found = plain::on_subsets(&pruned, on.interactions());
    assert_eq!(found[1..], expected[1..], "the pruned formula of {case}");
    for (mask, &expected) in expected.iter().enumerate().skip(1) {
        let rows = on.interactions().iter().enumerate();
        let rows = rows.filter(|(row, _)| mask >> row & 1 == 1);
        let on = Configuration::new(rows.map(|it| it.1.clone()).collect()).unwrap();
        let joined = with_parts(&on, u64::MAX, |mut it| it.value(&rule.whole));
        assert_eq!(joined, Ok(expected), "joins on the rows {mask:b} of {case}");
        let solved = evaluate(&formula, &on, &budget);
        assert_eq!(solved, Ok(expected), "the solver on {mask:b} of {case}");
    }
    misfits_agree(rule, &formula, on, case);
}

fn misfits_agree(rule: &Rule, formula: &Formula, on: &Configuration, case: &str) {
    let budget = Budget::new(Duration::from_secs(3600));
    let floor = match on.has_symbols() {
        true => Degree::U,
        false => Degree::ONE,
    };
    let joined = with_parts(on, u64::MAX, |mut it| it.misfits(&rule.whole, floor));
    let after_value = with_parts(on, u64::MAX, |mut it| {
        it.value(&rule.whole)
            .and_then(|_| it.misfits(&rule.whole, floor))
    });
    assert_eq!(after_value, joined, "the misfits after the value of {case}");
    // Where the joins name none, the formula may still have been simplified to one that has some.
    if let Some(joined) = joined.unwrap().filter(|it| !it.is_empty()) {
        let solved = with_gauge(on, floor, &budget, |it| it.misfits(formula));
        assert_eq!(Ok(joined), solved, "the misfits of {case}");
    }
}

/// The next valid rule, and its text.
fn draw(grammar: &mut Grammar, program: &Program, size: usize, depth: u32) -> (Rule, String) {
    loop {
        let text = grammar.formula(size, depth);
        match program.rule(&text) {
            Ok(rule) => return (rule, text),
            Err(errors) => assert_eq!(errors[0].code, Code::EmptyCoalescing, "{text}"),
        }
    }
}

#[test]
fn every_evaluator_is_right_for_every_operator_under_every_other() {
    let mut grammar = Grammar::new(0);
    // Deep formulas get small sets, since the plain evaluator tries every instance.
    let levels = [(3, 1), (3, 2), (2, 2), (2, 3)];
    let levels = levels.map(|(size, depth)| (valid(&head(size)), size, depth));
    for (_, (program, size, depth)) in rounds(2400).zip(levels.iter().cycle()) {
        let (rule, text) = draw(&mut grammar, program, *size, *depth);
        grammar.keep();
        let rows = format!("{{ {} }}", grammar.rows(ROWS).join(", "));
        let (on, case) = (
            program.configuration(&rows),
            format!("{text} at {rows}, N = {size}"),
        );
        let on = on.unwrap();
        evaluators_agree(&rule, &on, &case);
        violations_agree(&rule, &on, grammar.rng.bool(), &case);
    }
    let mut missing = all_pairs();
    missing.retain(|it| !grammar.drawn.contains_key(it));
    assert!(missing.is_empty(), "never drawn: {missing:?}");
}

/// The instances that the outer operator keeps, of the nine that it has.
fn kept_instances(rule: &Rule, on: &Configuration) -> Option<usize> {
    match with_parts(on, u64::MAX, |mut it| it.open(&rule.whole, false).unwrap()) {
        Structure::Instances(parts) | Structure::Count(_, parts) => Some(parts.len()),
        _ => None,
    }
}

#[test]
fn guards_are_right_for_every_operator_over_written_sets() {
    let (mut grammar, program, mut pruned) = (Grammar::new(2), valid(&head(3)), 0);
    for round in rounds(1500) {
        let text = grammar.over_written_sets(3, round as usize);
        let rule = match program.rule(&text) {
            Ok(rule) => rule,
            Err(errors) if errors[0].code == Code::EmptyCoalescing => continue,
            Err(errors) => panic!("{text}: {}", errors[0].message),
        };
        grammar.keep();
        let rows = format!("{{ {} }}", grammar.rows(ROWS).join(", "));
        let (on, case) = (
            program.configuration(&rows).unwrap(),
            format!("{text} at {rows}"),
        );
        evaluators_agree(&rule, &on, &case);
        violations_agree(&rule, &on, text.starts_with("or"), &case);
        pruned += usize::from(kept_instances(&rule, &on).is_some_and(|it| 0 < it && it < 9));
    }
    assert!(pruned > 100, "{pruned}");
}

#[test]
fn the_grammar_has_every_operator() {
    let forms = forms(false, true);
    let has = |start: &str| forms.iter().any(|it| it.starts_with(start));
    for aggregator in Aggregator::ALL {
        assert!(has(aggregator.word()), "{aggregator:?}");
    }
    for (kind, notation) in operators() {
        let sign = notation.symbol(Spelling::Ascii);
        let is_drawn = match kind {
            NodeKind::Prefix(_) => has(sign),
            NodeKind::Chain(_) => has(&format!("(@ {sign} ")) || has(&format!("(% {sign} ")),
            NodeKind::Big(_) => has(&format!("{sign}[]")),
            _ => continue,
        };
        assert!(is_drawn, "{kind:?}");
    }
}
