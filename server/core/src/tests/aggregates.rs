//! Counts, paths and cycles against their definitions, alone and under the other operators.

use fastrand::Rng;

use super::{ample, cases, definition, random};
use crate::decide::{Method, Question};
use crate::{
    Aggregate, Algebra, Formula, Logic, Relation, Verdict, evaluate, explain, holds, normalize,
    paper,
};

/// A formula with an aggregate in it, and the same with that written out.
fn both(rng: &mut Rng, ports: u32, most: usize) -> [Formula; 2] {
    let operand = |_| match rng.u8(..3) {
        0 => random::formula(rng, ports, 1),
        _ => Formula::closure(random::interaction_formula(rng, ports, 1)),
    };
    let operands = (0..most).map(operand).collect();
    let formula = random::aggregate(rng, operands);
    let plain = formula
        .as_aggregate()
        .map(|it| definition::written_out(it, formula.operands()));
    let mut both = [formula.clone(), plain.unwrap_or(formula)];
    for _ in 0..rng.u8(..4) {
        let (kind, other) = (rng.u8(..4), random::formula(rng, ports, 0));
        both = both.map(|it| match kind {
            0 => Formula::negation(it),
            1 => Formula::closure(it),
            2 => Formula::coalesce(vec![it, other.clone()]),
            _ => Formula::and(vec![it, other.clone()]),
        });
    }
    both
}

#[test]
fn each_method_gives_the_verdicts_of_the_definition() {
    let (mut counts, mut undecided) = ([0; 2], 0);
    for (seed, mut rng) in cases(420) {
        let (algebra, ports) = (Algebra::ALL[seed as usize % 7], 3);
        let logic = Logic { algebra, ports };
        let [formula, plain] = both(&mut rng, ports, 3 + seed as usize % 3);
        let other = random::neighbour(&mut rng, &formula, ports);
        let expected = holds(&plain, Relation::Below, &other, logic, &ample()).unwrap();
        counts[usize::from(expected)] += 1;
        for method in Method::ALL {
            let ask = |relation, other| {
                Question::new(&formula, relation, other, logic)
                    .decide(&[method], &ample().with_steps(300_000))
            };
            // Each method has formulas that it needs long for.
            let (Ok(same), Ok(verdict)) =
                (ask(Relation::Equal, &plain), ask(Relation::Below, &other))
            else {
                undecided += 1;
                continue;
            };
            assert_eq!(same, Verdict::Holds, "seed {seed}, {method:?}");
            assert_eq!(
                verdict == Verdict::Holds,
                expected,
                "seed {seed}, {method:?}"
            );
            if let Verdict::Fails(witness) = verdict {
                let values = [&plain, &other]
                    .map(|it| definition::value(it, witness.configuration.interactions()));
                assert_eq!(
                    values,
                    [witness.left, witness.right],
                    "seed {seed}, {method:?}"
                );
                assert!(!values[0].le(&values[1]), "seed {seed}, {method:?}");
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 60), "{counts:?}");
    assert!(20 * undecided < counts[0] + counts[1], "{undecided}");
}

#[test]
fn values_are_those_of_the_definition() {
    for (seed, mut rng) in cases(700) {
        let [formula, plain] = both(&mut rng, 3, 6);
        let rows = random::interactions(&mut rng, Algebra::ALL[seed as usize % 7], 3, 4);
        let expected = definition::value(&plain, &rows);
        let configuration = crate::Configuration::new(rows).unwrap();
        assert_eq!(
            evaluate(&formula, &configuration, &ample()),
            Ok(expected),
            "seed {seed}"
        );
        let why = explain(&formula, &configuration, expected, &ample()).unwrap();
        assert!(
            why.limit.is_none_or(|it| it.value() == expected),
            "seed {seed}"
        );
    }
}

#[test]
fn forms_are_those_of_the_definition() {
    for (seed, mut rng) in cases(90) {
        let (algebra, ports) = (Algebra::CLASSES[seed as usize % 3], 2);
        let (logic, budget) = (Logic { algebra, ports }, ample());
        let [formula, plain] = both(&mut rng, ports, 3);
        assert_eq!(
            normalize(&formula, logic, &budget),
            normalize(&plain, logic, &budget)
        );
        if let Ok(form) = paper::normalize(&formula, logic, &ample().with_steps(100_000)) {
            let is_right = holds(&form.to_formula(), Relation::Equal, &plain, logic, &budget);
            assert_eq!(is_right, Ok(true), "seed {seed}");
        }
    }
}

#[test]
fn the_listed_cycles_have_every_edge_that_lies_on_one() {
    for (seed, mut rng) in cases(500) {
        let edges: Box<[_]> = (0..rng.u8(1..14))
            .map(|_| [rng.u32(..7), rng.u32(..7)])
            .collect();
        let holds: Vec<_> = edges.iter().map(|_| rng.u8(..5) > 0).collect();
        let cycles: Vec<_> = Aggregate::Cycle(edges.clone()).cycles(&holds).collect();
        for cycle in &cycles {
            let next = cycle.iter().cycle().skip(1);
            let mut pairs = cycle.iter().zip(next);
            assert!(
                pairs.all(|(&a, &b)| holds[a] && edges[a][1] == edges[b][0]),
                "seed {seed}"
            );
        }
        for (place, &[from, to]) in edges.iter().enumerate() {
            let way_back = Aggregate::Path(edges.clone(), [to, from]).support(&holds);
            let is_listed = cycles.iter().flatten().any(|&it| it == place);
            assert_eq!(is_listed, holds[place] && way_back.is_some(), "seed {seed}");
        }
    }
}
