//! The method that learns clauses, on the formulas that it treats specially and that need it.

use fastrand::Rng;

use super::{ample, cases, definition};
use crate::decide::{Method, Question};
use crate::{Algebra, Formula, Logic, Port, Relation, Scope, Verdict, decide, evaluate};

fn only(listed: &[u32], ports: u32) -> Formula {
    let listed = listed.iter().copied().filter(|&port| port < ports);
    Formula::only(
        listed.map(Port).collect(),
        &Scope::new((0..ports).map(Port)),
    )
}

/// Mostly of links, which are points of their own in a Boolean algebra.
fn formula(rng: &mut Rng, ports: u32, depth: u32) -> Formula {
    let operands = |rng: &mut Rng| {
        (0..rng.u32(2..4))
            .map(|_| formula(rng, ports, depth - 1))
            .collect()
    };
    match rng.u8(..if depth == 0 { 5 } else { 16 }) {
        0 => super::random::interaction_formula(rng, ports, 1),
        1..5 => only(&[rng.u32(..=ports), rng.u32(..=ports)], ports),
        5..7 => Formula::negation(formula(rng, ports, depth - 1)),
        7 => Formula::closure(formula(rng, ports, depth - 1)),
        8..10 => Formula::and(operands(rng)),
        10..13 => Formula::or(operands(rng)),
        _ => Formula::coalesce(operands(rng)),
    }
}

#[test]
fn it_agrees_with_the_other_methods_on_formulas_of_links() {
    let mut counts = [0; 2];
    for (seed, mut rng) in cases(600) {
        let ports = rng.u32(2..6);
        let left = formula(&mut rng, ports, 3);
        let right = match rng.bool() {
            true => super::random::neighbour(&mut rng, &left, ports),
            false => formula(&mut rng, ports, 2),
        };
        for algebra in [Algebra::Boolean, Algebra::ALL[seed as usize % 7]] {
            let question = Question::new(&left, Relation::Below, &right, Logic { algebra, ports });
            let others =
                question.decide(&[Method::Terms, Method::Search, Method::Family], &ample());
            let learned = question.decide(&[Method::Learning], &ample()).unwrap();
            assert_eq!(
                learned == Verdict::Holds,
                others == Ok(Verdict::Holds),
                "seed {seed} in {algebra}"
            );
            counts[usize::from(learned == Verdict::Holds)] += 1;
            if let Verdict::Fails(witness) = learned {
                let values = [&left, &right]
                    .map(|it| definition::value(it, witness.configuration.interactions()));
                let is_below = values[0] <= values[1];
                assert!(!is_below, "seed {seed} in {algebra}");
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

#[test]
fn random_clauses_are_decided_over_ports_and_over_links_alike() {
    const PORTS: u32 = 100;
    let mut counts = [0; 2];
    for (seed, mut rng) in cases(6) {
        let clauses: Vec<_> = (0..430)
            .map(|_| [(); 3].map(|()| (rng.u32(..PORTS), rng.bool())))
            .collect();
        let written = |atom: &dyn Fn(u32) -> Formula,
                       not: fn(Formula) -> Formula,
                       or: fn(Vec<Formula>) -> Formula| {
            let literal = |(port, is_plain)| {
                if is_plain {
                    atom(port)
                } else {
                    not(atom(port))
                }
            };
            Formula::and(
                clauses
                    .iter()
                    .map(|clause| or(clause.map(literal).into()))
                    .collect(),
            )
        };
        let over_ports = written(
            &|it| Formula::port(Port(it)),
            Formula::complement,
            Formula::any,
        );
        let over_links = written(
            &|it| Formula::closure(only(&[it], PORTS)),
            Formula::negation,
            Formula::or,
        );
        let is_false = [over_ports, over_links].map(|formula| {
            let (algebra, ports) = (Algebra::Boolean, PORTS);
            let (never, budget) = (Formula::constant(false), ample().with_steps(8_000_000));
            match decide(
                &formula,
                Relation::Equal,
                &never,
                Logic { algebra, ports },
                &budget,
            )
            .unwrap()
            {
                Verdict::Holds => true,
                Verdict::Fails(witness) => {
                    assert_eq!(
                        evaluate(&formula, &witness.configuration, &ample()),
                        Ok(crate::Degree::ONE)
                    );
                    false
                }
            }
        });
        assert_eq!(is_false[0], is_false[1], "seed {seed}");
        counts[usize::from(is_false[0])] += 1;
    }
    assert!(counts.iter().all(|&count| count > 0), "{counts:?}");
}

/// The same formula with each `only` as the `&` of its literals.
fn written_out(formula: &Formula) -> Formula {
    let swap = |formula: &Formula| formula.substitute(|Port(it)| Formula::port(Port(it ^ 1)));
    swap(&swap(formula))
}

#[test]
fn an_only_of_many_ports_means_its_literals_to_every_method() {
    for (seed, mut rng) in cases(120) {
        let ports = rng.u32(if seed % 4 == 0 { 257..300 } else { 15..40 });
        let algebra = Algebra::ALL[seed as usize % 7];
        let left = formula(&mut rng, ports, 2);
        let right = super::random::neighbour(&mut rng, &left, ports);
        let [plain_left, plain_right] = [&left, &right].map(written_out);
        assert_eq!(left.size(), plain_left.size(), "seed {seed}");
        for algebra in [algebra, Algebra::Boolean] {
            let logic = Logic { algebra, ports };
            let expected = decide(&plain_left, Relation::Below, &plain_right, logic, &ample());
            for methods in [[Method::Search], [Method::Learning]] {
                let ask = |other| {
                    let question = Question::new(&left, Relation::Below, other, logic);
                    question.decide(&methods, &ample()).unwrap()
                };
                assert_eq!(ask(&plain_left), Verdict::Holds, "seed {seed}");
                let verdict = ask(&right);
                let holds = verdict == Verdict::Holds;
                assert_eq!(holds, expected == Ok(Verdict::Holds), "seed {seed}");
                if let Verdict::Fails(witness) = verdict {
                    let value = definition::value(&left, witness.configuration.interactions());
                    assert_eq!(value, witness.left, "seed {seed}");
                }
            }
        }
    }
}
