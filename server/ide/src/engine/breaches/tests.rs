//! The violations and the value of a rule do not depend on which evaluator finds them.
#![allow(clippy::unwrap_used, reason = "helpers of tests")]

#[path = "../../../../lang/tests/language/joins/grammar.rs"]
#[allow(dead_code, reason = "the tests of `lang` use the rest")]
mod grammar;

use std::path::Path;
use std::time::Duration;

use fpcl_core::Cancel;
use fpcl_lang::{Disk, Document, analyze};

use self::grammar::{Grammar, head};
use super::*;

#[test]
fn each_evaluator_finds_the_same_violations() {
    let document = Document::new(&head(2));
    let program = analyze(Path::new("main.fpcl"), &document, &Disk, &Cancel::new()).unwrap();
    let (mut grammar, budget) = (Grammar::new(1), &Budget::new(Duration::from_secs(3600)));
    let (mut finished_turns, mut unfinished_turns) = (0, 0);
    for round in 0..900 {
        let text = grammar.formula(2, 1 + round % 3);
        let rows = format!("{{ {} }}", grammar.rows(3).join(", "));
        let Ok(rule) = program.rule(&text) else {
            continue;
        };
        grammar.keep();
        let on = &Indexed::new(&program.configuration(&rows).unwrap());
        let value = with_parts(on, budget, |mut it| it.value(&rule.whole)).unwrap();
        let failure = Failure {
            whole: &rule.whole,
            is_negated: value == Degree::ONE,
            on,
            floor: Degree::ONE,
            budget,
        };
        let walk = |help| with_parts(on, budget, |mut it| failure.walk(&mut it, help));
        let expected = walk(Help::Always).unwrap().breaches;
        let found = walk(Help::WhereNeeded).unwrap().breaches;
        assert!(found == expected, "{text} at {rows}");
        let turn = Turn {
            steps: grammar.rng.u64(..1000),
            handed_parts: grammar.rng.usize(..2),
        };
        let in_turn = turn.take(on, budget, |it| it.value(&rule.whole));
        assert!(in_turn.is_none_or(|it| it == Ok(value)), "{text} at {rows}");
        match turn.take(on, budget, |it| failure.walk(it, Help::Wanted)) {
            None | Some(Err(Undecided::TooLarge)) => unfinished_turns += 1,
            Some(found) => {
                assert!(found.unwrap().breaches == expected, "{text} at {rows}");
                finished_turns += 1;
            }
        }
    }
    assert!(finished_turns > 100 && unfinished_turns > 100);
}
