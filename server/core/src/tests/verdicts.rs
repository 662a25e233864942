use super::table::{all_interactions, max_ports, table};
use super::{ample, cases, definition, random};
use crate::decide::{Method, Question};
use crate::{Algebra, Degree, Interaction, Logic, Relation, Verdict, Witness, fingerprint};

const RELATIONS: [Relation; 2] = [Relation::Equal, Relation::Below];

pub(super) fn fails_on(question: &Question, interactions: &[Interaction]) -> bool {
    let [left, right] = question
        .sides
        .map(|side| definition::value(side, interactions));
    let is_below = left <= right;
    !is_below || question.relation == Relation::Equal && left != right
}

fn check_witness(question: &Question, witness: &Witness) {
    let algebra = question.logic.algebra;
    let interactions = witness.configuration.interactions();
    let values = question
        .sides
        .map(|side| definition::value(side, interactions));
    assert_eq!(values, [witness.left, witness.right]);
    assert!(fails_on(question, interactions));
    for dropped in (0..interactions.len()).filter(|_| interactions.len() > 1) {
        let rest = [&interactions[..dropped], &interactions[dropped + 1..]].concat();
        assert!(!fails_on(question, &rest), "{witness:?} is not minimal");
    }
    let is_own = |degree: &Degree| match algebra {
        Algebra::Fuzzy => !degree.is_symbolic(),
        _ => random::finite_degrees(algebra).contains(degree),
    };
    for interaction in interactions {
        assert!(!interaction.is_idle() || Algebra::CLASSES.contains(&algebra));
        for (port, degree) in interaction.degrees() {
            assert!(
                port.0 < question.logic.ports && is_own(degree),
                "{witness:?}"
            );
        }
    }
}

/// The verdict of all methods together. Each method that gets there on its own must agree, and
/// every counterexample must be one.
fn verdict(question: &Question, seed: u64) -> bool {
    let verdict = |methods, budget| {
        let verdict = question.decide(methods, &budget).ok()?;
        if let Verdict::Fails(witness) = &verdict {
            check_witness(question, witness);
        }
        Some(verdict == Verdict::Holds)
    };
    let together = verdict(&Method::ALL[..], ample()).unwrap();
    for method in Method::ALL.chunks(1) {
        match verdict(method, ample().with_steps(1_000_000)) {
            Some(alone) => assert_eq!(alone, together, "seed {seed} by {method:?}"),
            None => assert!(question.logic.ports > 2, "seed {seed} by {method:?}"),
        }
    }
    together
}

#[test]
fn verdicts_agree_with_trying_every_configuration() {
    let mut counts = [0; 2];
    for (seed, mut rng) in cases(150) {
        for algebra in Algebra::ALL {
            let ports = rng.u32(1..=max_ports(algebra)).max(rng.u32(1..=2));
            let logic = Logic { algebra, ports };
            let (left, right) = random::pair(&mut rng, ports);
            let all = all_interactions(logic);
            let (a, b) = (table(&left, &all), table(&right, &all));
            let expected = [a == b, a.iter().zip(&b).all(|(a, b)| a & !b == 0)];
            for (relation, expected) in RELATIONS.into_iter().zip(expected) {
                let question = Question::new(&left, relation, &right, logic);
                assert_eq!(
                    verdict(&question, seed),
                    expected,
                    "seed {seed} in {algebra}"
                );
                counts[usize::from(expected)] += 1;
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 400), "{counts:?}");
}

#[test]
fn verdicts_on_more_ports_survive_random_configurations() {
    for (seed, mut rng) in cases(60) {
        let ports = rng.u32(3..=8);
        let (left, right) = random::pair(&mut rng, ports);
        for (algebra, relation) in Algebra::ALL
            .into_iter()
            .flat_map(|a| RELATIONS.map(|r| (a, r)))
        {
            let question = Question::new(&left, relation, &right, Logic { algebra, ports });
            for _ in 0..if verdict(&question, seed) { 20 } else { 0 } {
                let interactions = random::interactions(&mut rng, algebra, ports, 3);
                assert!(
                    !fails_on(&question, &interactions),
                    "seed {seed} in {algebra}"
                );
            }
        }
    }
}

#[test]
fn fingerprints_join_equivalent_formulas_and_part_most_others() {
    let (mut different, mut parted) = (0, 0);
    for (seed, mut rng) in cases(150) {
        let ports = rng.u32(1..=4);
        let (left, right) = random::pair(&mut rng, ports);
        for algebra in Algebra::ALL {
            let logic = Logic { algebra, ports };
            let [a, b] = [&left, &right].map(|side| fingerprint(side, logic, &ample()).unwrap());
            if crate::holds(&left, Relation::Equal, &right, logic, &ample()).unwrap() {
                assert_eq!(a, b, "seed {seed} in {algebra}");
            } else {
                different += 1;
                parted += usize::from(a != b);
            }
        }
    }
    assert!(parted * 10 > different * 8, "{parted} of {different}");
}

#[test]
fn a_smallest_difference_is_one_and_has_one_interaction_if_that_is_enough() {
    let logic = Logic {
        algebra: Algebra::Three,
        ports: 3,
    };
    let points = super::table::all_interactions(logic);
    for (seed, mut rng) in cases(300) {
        let (left, right) = random::pair(&mut rng, logic.ports);
        let values = |rows: &[_]| [&left, &right].map(|side| super::definition::value(side, rows));
        let differs = |rows: &[_]| values(rows)[0] != values(rows)[1];
        let found = crate::smallest_difference(&left, &right, logic, &ample()).unwrap();
        let is_equal = crate::holds(&left, Relation::Equal, &right, logic, &ample()).unwrap();
        assert_eq!(found.is_none(), is_equal, "seed {seed}");
        if let Some(witness) = found {
            let rows = witness.configuration.interactions();
            assert_eq!(values(rows), [witness.left, witness.right], "seed {seed}");
            assert!(differs(rows), "seed {seed}");
            assert_eq!(
                rows.len() == 1,
                points.chunks(1).any(differs),
                "seed {seed}"
            );
        }
    }
}
