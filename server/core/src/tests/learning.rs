//! The method that learns clauses, on the formulas that it treats specially and that need it.

use fastrand::Rng;

use super::{ample, cases, definition};
use crate::decide::{Method, Question};
use crate::{
    Aggregate, Algebra, Degree, Formula, Interaction, Logic, Port, Relation, Scope, Verdict,
    decide, evaluate,
};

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
                        Ok(Degree::ONE)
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

/// Whether the relation holds, on which learning alone must agree with the other methods.
fn agreed(question: &Question, others: &[Method], seed: u64) -> bool {
    let [learned, others] = [&[Method::Learning], others]
        .map(|methods| question.decide(methods, &ample()).unwrap() == Verdict::Holds);
    assert_eq!(learned, others, "seed {seed} in {}", question.logic.algebra);
    learned
}

/// A formula over some links, each given by its two ports.
fn over_links(rng: &mut Rng, links: &[[u32; 2]], ports: u32, depth: u32) -> Formula {
    let operands = |rng: &mut Rng| {
        Vec::from_iter((0..rng.u32(2..4)).map(|_| over_links(rng, links, ports, depth - 1)))
    };
    let link = only(&links[rng.usize(..links.len())], ports);
    match rng.u8(..if depth == 0 { 2 } else { 9 }) {
        0 => link,
        1 => Formula::closure(link),
        2 | 3 => Formula::negation(over_links(rng, links, ports, depth - 1)),
        4 => Formula::and(operands(rng)),
        5 | 6 => Formula::or(operands(rng)),
        7 => Formula::aggregate(Aggregate::AtLeast(2), operands(rng)),
        _ => Formula::coalesce(operands(rng)),
    }
}

/// Each of a few services has links of its own, a share of a `+`, and rules. There are so many other
/// links that a rule can be proved from those near it.
#[test]
fn it_agrees_with_the_other_methods_on_rules_for_each_service() {
    const PORTS: u32 = 16;
    let link = |it: &[u32; 2]| only(it, PORTS);
    let all: Vec<_> = (0..8)
        .flat_map(|a| (8..PORTS).map(move |b| [a, b]))
        .collect();
    let some_link = Formula::closure(Formula::any(all.iter().map(link).collect()));
    let mut counts = [0; 2];
    for (seed, mut rng) in cases(400) {
        let (mut shares, mut premises, mut conclusions) = (vec![], vec![some_link.clone()], vec![]);
        let mut others = Vec::new();
        for own in all.chunks(3).take(3) {
            let bound = Formula::any(own.iter().map(link).collect());
            let share = Formula::and(vec![bound, over_links(&mut rng, own, PORTS, 2)]);
            let rule = over_links(&mut rng, own, PORTS, 2);
            others.push(match rng.u8(..3) {
                0 => Formula::or(own.iter().map(link).collect()),
                _ => share.clone(),
            });
            shares.push(share);
            if rng.u8(..4) == 0 {
                premises.push(rule.clone());
            }
            let other = over_links(&mut rng, own, PORTS, 1);
            conclusions.extend(rng.bool().then(|| Formula::or(vec![rule, other])));
        }
        premises.extend((seed % 4 > 0).then(|| Formula::coalesce(shares)));
        conclusions.extend((seed % 3 == 0).then(|| Formula::coalesce(others)));
        let (left, right) = (Formula::and(premises), Formula::and(conclusions));
        let algebra = [Algebra::Boolean, Algebra::Two][seed as usize % 2];
        let question = Question::new(
            &left,
            Relation::Below,
            &right,
            Logic {
                algebra,
                ports: PORTS,
            },
        );
        counts[usize::from(agreed(&question, &[Method::Search, Method::Family], seed))] += 1;
    }
    assert!(counts.iter().all(|&count| count > 80), "{counts:?}");
}

/// Among many links, one that stands alone excludes the others by runs, and a bound rules out edges.
#[test]
fn it_agrees_with_the_search_among_many_links() {
    const PORTS: u32 = 12;
    let edges: Vec<_> = (0..6).flat_map(|a| (0..6).map(move |b| [a, b])).collect();
    let links: Vec<_> = edges.iter().map(|&[a, b]| [a, 6 + b]).collect();
    let occurs = Vec::from_iter(links.iter().map(|it| Formula::closure(only(it, PORTS))));
    let mut counts = [0; 2];
    for (seed, mut rng) in cases(300) {
        let few = Vec::from_iter((0..6).map(|_| links[rng.usize(..links.len())]));
        let allowed = Formula::any(few.iter().map(|it| only(it, PORTS)).collect());
        let left = Formula::and(vec![allowed, over_links(&mut rng, &few, PORTS, 2)]);
        let aggregate = match rng.u8(..3) {
            0 => Aggregate::AtLeast(rng.usize(2..8)),
            1 => Aggregate::Cycle(edges[..].into()),
            _ => Aggregate::Path(edges[..].into(), [rng.u32(..6), rng.u32(..6)]),
        };
        let rule = Formula::aggregate(aggregate, occurs.clone());
        let rule = if rng.bool() {
            Formula::negation(rule)
        } else {
            rule
        };
        let right = Formula::or(vec![rule, over_links(&mut rng, &few, PORTS, 1)]);
        let (algebra, ports) = (Algebra::Boolean, PORTS);
        let question = Question::new(&left, Relation::Below, &right, Logic { algebra, ports });
        counts[usize::from(agreed(&question, &[Method::Search], seed))] += 1;
    }
    assert!(counts.iter().all(|&count| count > 60), "{counts:?}");
}

/// Operands are widened, changed, repeated and dropped, so that one `+` often holds on the other's shares.
#[test]
fn it_agrees_with_the_other_methods_on_one_coalescing_against_another() {
    let mut counts = [0; 2];
    for (seed, mut rng) in cases(1000) {
        let ports = rng.u32(3..6);
        let choice =
            |rng: &mut Rng| Formula::or(vec![formula(rng, ports, 0), formula(rng, ports, 1)]);
        let (mut narrow, mut wide) = (Vec::new(), Vec::new());
        for port in 0..rng.u32(2..4) {
            let own = match seed % 2 {
                0 => Formula::or(vec![only(&[port], ports), only(&[port, port + 1], ports)]),
                _ => choice(&mut rng),
            };
            for _ in 0..[0, 1, 1, 1, 1, 2][rng.usize(..6)] {
                wide.push(match rng.u8(..4) {
                    0 => super::random::neighbour(&mut rng, &own, ports),
                    _ => Formula::or(vec![own.clone(), formula(&mut rng, ports, 0)]),
                });
            }
            narrow.push(own);
        }
        wide.push(Formula::or(vec![narrow[0].clone(), choice(&mut rng)]));
        rng.shuffle(&mut wide);
        let (narrow, wide) = (Formula::coalesce(narrow), Formula::coalesce(wide));
        let (left, right) = match seed % 5 {
            0 => {
                let more = Formula::coalesce(vec![narrow.clone(), choice(&mut rng)]);
                (Formula::or(vec![narrow, more]), wide)
            }
            1 => {
                let share = Formula::and(vec![narrow, Formula::closure(choice(&mut rng))]);
                (Formula::coalesce(vec![share, choice(&mut rng)]), wide)
            }
            2 => {
                let share = Formula::and(vec![narrow, Formula::negation(wide)]);
                (
                    Formula::coalesce(vec![share, choice(&mut rng)]),
                    Formula::constant(false),
                )
            }
            _ => (narrow, wide),
        };
        for algebra in [Algebra::Boolean, Algebra::ALL[seed as usize % 7]] {
            let question = Question::new(&left, Relation::Below, &right, Logic { algebra, ports });
            let others = [Method::Terms, Method::Search, Method::Family];
            counts[usize::from(agreed(&question, &others, seed))] += 1;
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

#[test]
fn its_counterexample_over_ports_has_none_to_spare() {
    const PORTS: u32 = 30;
    for (seed, mut rng) in cases(40) {
        let mut clause = || {
            let [a, b, c, d] = [(); 4].map(|()| Formula::port(Port(rng.u32(..PORTS))));
            Formula::any(vec![Formula::and(vec![a, b]), c, Formula::complement(d)])
        };
        let mut clauses: Vec<_> = (0..40).map(|_| clause()).collect();
        clauses.extend((0..4).map(|it| Formula::port(Port(it))));
        let (formula, never) = (Formula::and(clauses), Formula::constant(false));
        let (algebra, ports) = (Algebra::Boolean, PORTS);
        let question = Question::new(&formula, Relation::Below, &never, Logic { algebra, ports });
        let Ok(Verdict::Fails(witness)) = question.decide(&[Method::Learning], &ample()) else {
            panic!("seed {seed}: it holds where every port is 1");
        };
        let degrees = witness.configuration.interactions()[0].degrees();
        for gone in degrees {
            let rest = Interaction::new(degrees.iter().copied().filter(|it| it != gone));
            assert_eq!(
                definition::value(&formula, &[rest]),
                Degree::ZERO,
                "seed {seed}"
            );
        }
    }
}
