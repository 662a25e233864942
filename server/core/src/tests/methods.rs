//! Each method on its own, on formulas from the whole grammar.

use super::coverage::{Operator, Pairs};
use super::world::World;
use super::{ample, cases, definition, random};
use crate::decide::{Method, Question};
use crate::meter::Meter;
use crate::sets::{Rows, Set, Threshold};
use crate::solver::{Evaluator, Solver};
use crate::{Algebra, Degree, Formula, Logic, Relation, Verdict};

/// With so many ports, an `only` is a node of its own.
fn world() -> World {
    World::new(3, 9)
}

#[test]
fn each_method_gives_the_verdicts_of_the_definition() {
    let (world, mut counts) = (world(), [0; 2]);
    // A pair counts for a method only where that has come to a verdict.
    let mut pairs = Method::ALL.map(|_| Pairs::default());
    for (seed, mut rng) in cases(700) {
        let [shared, a, b] =
            [2, 2, 1].map(|depth| world.draw(&mut rng, &Operator::ALL, &[], depth));
        let (left, right) = match seed % 3 {
            0 => (shared.clone(), world.mutated(&mut rng, &shared)),
            1 => (Formula::and(vec![a, b]), shared),
            _ => (shared, Formula::or(vec![a, b])),
        };
        let (algebra, ports) = (Algebra::ALL[seed as usize % 7], world.ports);
        let question = Question::new(&left, Relation::Below, &right, Logic { algebra, ports });
        let mut agreed = None;
        for (method, pairs) in Method::ALL.into_iter().zip(&mut pairs) {
            let Ok(verdict) = question.decide(&[method], &ample().with_steps(300_000)) else {
                continue;
            };
            world.confirm(&question, &verdict, &mut rng, seed);
            let holds = verdict == Verdict::Holds;
            assert_eq!(
                *agreed.get_or_insert(holds),
                holds,
                "seed {seed} by {method:?}"
            );
            pairs.add(&[&left, &right]);
        }
        agreed.inspect(|&holds| counts[usize::from(holds)] += 1);
    }
    pairs.iter().for_each(Pairs::assert_complete);
    assert!(counts.iter().all(|&count| count > 150), "{counts:?}");
}

#[test]
fn each_evaluator_gives_the_values_of_the_definition() {
    let (world, mut pairs, mut counts) = (world(), Pairs::default(), [0; 2]);
    for (seed, mut rng) in cases(1500) {
        let formula = world.draw(&mut rng, &Operator::ALL, &[], 2 + u32::from(seed % 4 == 0));
        let interactions = match rng.bool() {
            true => world.configuration(&mut rng, Algebra::Four),
            false => random::interactions(&mut rng, Algebra::Four, 9, 4),
        };
        let expected = definition::value(&formula, &interactions) >= Degree::U;
        for evaluator in Evaluator::ALL {
            let reaches = Meter::run(&ample(), |meter| {
                let rows = Rows::new(&interactions, Threshold(Degree::U), meter)?;
                let mut solver = Solver::new(rows, Set::FULL);
                let prop = solver.prop(&formula)?;
                solver.settle_by(&[evaluator], prop, Set::FULL)
            });
            assert_eq!(reaches, Ok(expected), "seed {seed} by {evaluator:?}");
        }
        pairs.add(&[&formula]);
        counts[usize::from(expected)] += 1;
    }
    pairs.assert_complete();
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}
