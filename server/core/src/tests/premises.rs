use fastrand::Rng;

use super::table::{all_interactions, max_ports, table};
use super::{ample, cases, random};
use crate::decide::{Method, Question};
use crate::{
    Algebra, Formula, Grounds, Logic, Port, Relation, Undecided, grounds, holds, redundancies,
};

fn and_of(premises: &[Formula], places: &[usize]) -> Formula {
    Formula::and(places.iter().map(|&it| premises[it].clone()).collect())
}

/// By trying every configuration.
fn is_below(lower: &Formula, upper: &Formula, logic: Logic) -> bool {
    let all = all_interactions(logic);
    let (lower, upper) = (table(lower, &all), table(upper, &all));
    lower.iter().zip(upper).all(|(a, b)| a & !b == 0)
}

fn assert_least(found: &Grounds, proves: impl Fn(&[usize]) -> bool, context: &str) {
    let Grounds { places, unfinished } = found;
    assert_eq!(*unfinished, None, "{context}");
    assert!(places.is_sorted() && proves(places), "{context}");
    for dropped in 0..places.len() {
        let rest = [&places[..dropped], &places[dropped + 1..]].concat();
        assert!(!proves(&rest), "{context}: {places:?} is not least");
    }
}

/// Random premises, and a formula that follows from two or three of them in every algebra.
fn planted(rng: &mut Rng, ports: u32) -> (Vec<Formula>, Formula) {
    let premise = |rng: &mut Rng| match rng.u8(..8) {
        0 => {
            let operands = (0..3).map(|_| random::formula(rng, ports, 1)).collect();
            random::aggregate(rng, operands)
        }
        1..=3 => Formula::closure(random::interaction_formula(rng, ports, 1)),
        _ => random::formula(rng, ports, 2),
    };
    let premises: Vec<_> = (0..rng.usize(3..7)).map(|_| premise(rng)).collect();
    let weakened = |rng: &mut Rng| {
        let chosen = rng.choice(&premises).unwrap().clone();
        match rng.u8(..3) {
            0 => Formula::closure(chosen),
            1 => Formula::or(vec![chosen, random::formula(rng, ports, 0)]),
            _ => chosen,
        }
    };
    let consequence = Formula::and((0..rng.usize(2..4)).map(|_| weakened(rng)).collect());
    (premises, consequence)
}

fn small_cases(count: u64) -> impl Iterator<Item = (String, Rng, Logic)> {
    cases(count).flat_map(|(seed, mut rng)| {
        Algebra::ALL.map(|algebra| {
            // A table in `four` has 65,536 rows for two ports.
            let is_slow = algebra.class() == Algebra::DeMorgan && seed % 8 != 0;
            let ports = if is_slow { 1 } else { max_ports(algebra) };
            let context = format!("seed {seed} in {algebra}");
            (context, rng.fork(), Logic { algebra, ports })
        })
    })
}

#[test]
fn a_conflict_is_unsatisfiable_and_needs_every_member() {
    let (never, mut several) = (Formula::constant(false), 0);
    for (context, mut rng, logic) in small_cases(60) {
        let (mut premises, consequence) = planted(&mut rng, logic.ports);
        // Outside `boolean`, a formula and its negation can both be `u`, so only a constant makes 0.
        let denial = match logic.algebra.class() {
            Algebra::Boolean => Formula::negation(consequence),
            _ => Formula::coalesce(vec![consequence, never.clone()]),
        };
        premises.insert(rng.usize(..=premises.len()), denial);
        let found = grounds(&premises, &never, logic, &ample()).unwrap();
        let found = found.expect(&context);
        let proves = |places: &[usize]| is_below(&and_of(&premises, places), &never, logic);
        assert_least(&found, proves, &context);
        several += usize::from(found.places.len() > 1);
    }
    assert!(several > 50, "{several}");
}

#[test]
fn a_proof_needs_every_premise_that_it_names() {
    let mut counts = [0; 2];
    for (context, mut rng, logic) in small_cases(60) {
        let (premises, consequence) = planted(&mut rng, logic.ports);
        let other = random::neighbour(&mut rng, &consequence, logic.ports);
        for goal in [consequence, other] {
            let proves = |places: &[usize]| is_below(&and_of(&premises, places), &goal, logic);
            let found = grounds(&premises, &goal, logic, &ample()).unwrap();
            match &found {
                Some(found) => assert_least(found, proves, &context),
                None => assert!(!proves(&Vec::from_iter(0..premises.len())), "{context}"),
            }
            counts[usize::from(found.is_some())] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 40), "{counts:?}");
}

#[test]
fn redundant_premises_can_go_together_and_no_other_can() {
    let mut dropped = 0;
    for (context, mut rng, logic) in small_cases(40) {
        let (mut premises, consequence) = planted(&mut rng, logic.ports);
        premises.insert(rng.usize(..=premises.len()), consequence);
        if rng.bool() {
            // A huge premise is left out of the first round.
            let huge = Formula::any(vec![
                random::interaction_formula(&mut rng, logic.ports, 1);
                999
            ]);
            premises.insert(rng.usize(..=premises.len()), Formula::closure(huge));
        }
        let mut left = Vec::from_iter(0..premises.len());
        let (whole, last_first) = (and_of(&premises, &left), left.iter().rev().copied());
        let result = redundancies(&premises, &Vec::from_iter(last_first), logic, &ample());
        assert_eq!(result.unfinished, None, "{context}");
        let is_unsatisfiable = is_below(&whole, &Formula::constant(false), logic);
        assert_eq!(result.found.is_empty(), is_unsatisfiable, "{context}");
        for (place, found) in &result.found {
            left.retain(|it| it != place);
            assert!(found.places.iter().all(|it| left.contains(it)), "{context}");
            let proves = |it: &[usize]| is_below(&and_of(&premises, it), &premises[*place], logic);
            assert_least(found, proves, &context);
            dropped += 1;
        }
        if !is_unsatisfiable {
            let (places, unfinished) = (left, None);
            let proves = |places: &[usize]| is_below(&and_of(&premises, places), &whole, logic);
            assert_least(&Grounds { places, unfinished }, proves, &context);
        }
    }
    assert!(dropped > 200, "{dropped}");
}

/// `~p0`, `~p0 => ~p1`, … and `not ~pn`, each twice.
fn doubled_chain(length: u32) -> Vec<Formula> {
    let some = |port| Formula::closure(Formula::port(Port(port)));
    let step = |port| Formula::or(vec![Formula::negation(some(port)), some(port + 1)]);
    let ends = [some(0), Formula::negation(some(length))];
    let once = (0..length).map(step).chain(ends);
    once.clone().chain(once).collect()
}

#[test]
fn a_budget_that_ends_early_leaves_a_larger_set_and_says_so() {
    let (premises, never) = (doubled_chain(40), Formula::constant(false));
    let (algebra, ports) = (Algebra::Boolean, 41);
    let (logic, mut outcomes) = (Logic { algebra, ports }, Vec::new());
    for steps in (8..28).map(|power| 1 << power) {
        let outcome = grounds(&premises, &never, logic, &ample().with_steps(steps));
        outcomes.push(outcome.map(|found| {
            let Grounds { places, unfinished } = found.unwrap();
            let all = and_of(&premises, &places);
            assert!(holds(&all, Relation::Below, &never, logic, &ample()).unwrap());
            assert!(unfinished.is_some() || places.len() == 42);
            unfinished
        }));
    }
    outcomes.dedup();
    let out = Undecided::Steps;
    assert_eq!(outcomes, [Err(out), Ok(Some(out)), Ok(None)]);
}

/// Two orders of one parity are plain to a diagram, and take clauses exponential time.
#[test]
fn the_other_methods_step_in_where_assumptions_are_stuck() {
    const PORTS: u32 = 60;
    let xor = |a: Formula, b: Formula| {
        let [not_a, not_b] = [&a, &b].map(|it| Formula::complement(it.clone()));
        Formula::any(vec![
            Formula::and(vec![a, not_b]),
            Formula::and(vec![not_a, b]),
        ])
    };
    let mut ports = Vec::from_iter((0..PORTS).map(|it| Formula::port(Port(it))));
    let odd = ports.iter().cloned().reduce(xor).unwrap();
    Rng::with_seed(1).shuffle(&mut ports);
    let goal = ports.iter().cloned().reduce(xor).unwrap();
    let premises = [ports[0].clone(), odd, ports[1].clone()];
    let (algebra, ports) = (Algebra::Boolean, PORTS);
    let (logic, budget) = (Logic { algebra, ports }, || ample().with_steps(1 << 23));
    let question = Question::new(&premises[1], Relation::Below, &goal, logic);
    assert!(question.decide(&[Method::Learning], &budget()).is_err());
    let (places, unfinished) = (vec![1], None);
    let found = grounds(&premises, &goal, logic, &budget());
    assert_eq!(found, Ok(Some(Grounds { places, unfinished })));
}
