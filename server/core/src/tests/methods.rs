//! Each method on its own, on formulas from the whole grammar.

use super::coverage::{Operator, Pairs, Reached};
use super::world::World;
use super::{ample, cases, definition, random};
use crate::coverage::Mark;
use crate::decide::{Method, Question};
use crate::meter::Meter;
use crate::sets::{PointSets, Rows, Set, SetAlgebra, Sets, Threshold};
use crate::solver::{Evaluator, Solver};
use crate::{Algebra, Degree, Formula, Interaction, Literal, Logic, Port, Relation, Verdict};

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

/// Repeating an interaction changes no value. With one repeated often, the sets without it are kept as lists.
#[test]
fn each_evaluator_gives_the_same_values_among_many_rows() {
    let (world, mut pairs, mut reached) = (world(), Pairs::default(), Reached::default());
    for (seed, mut rng) in cases(3000) {
        let formula = world.draw(&mut rng, &Operator::ALL, &[], 2 + u32::from(seed % 4 == 0));
        let mut distinct = world.configuration(&mut rng, Algebra::Four);
        distinct.truncate(3);
        // This one has the ports of another and one more, so that an `only` may tell the two apart.
        let more = (
            Port(rng.u32(..world.ports)),
            [Degree::U, Degree::W][rng.usize(..2)],
        );
        let own = distinct[rng.usize(..distinct.len())]
            .degrees()
            .iter()
            .copied();
        distinct.push(Interaction::new(own.chain([more])));
        let expected = definition::value(&formula, &distinct) >= Degree::U;
        let mut interactions = vec![distinct[0].clone(); rng.usize(1500..1600)];
        for interaction in &distinct {
            interactions.extend(vec![interaction.clone(); [1, 1, 2, 3, 40][rng.usize(..5)]]);
        }
        rng.shuffle(&mut interactions);
        let evaluator = Evaluator::ALL[seed as usize % 3];
        let reaches = Meter::run(&ample(), |meter| {
            let rows = Rows::on_demand(&interactions, Threshold(Degree::U), meter)?;
            let mut solver = Solver::new(rows, Set::FULL);
            let prop = solver.prop(&formula)?;
            solver.settle_by(&[evaluator], prop, Set::FULL)
        });
        assert_eq!(reaches, Ok(expected), "seed {seed} by {evaluator:?}");
        pairs.add(&[&formula]);
        reached.count(expected);
    }
    pairs.assert_complete();
    reached.assert_each(&[Mark::PortReadAlone, Mark::OnlyReadOffRows], 5);
}

#[test]
fn an_only_that_is_read_off_its_rows_respects_what_was_granted() {
    const PORTS: u32 = 4;
    let mut changed = 0;
    for (seed, mut rng) in cases(200) {
        let mut interactions = vec![Interaction::new([]); 4096];
        for interaction in &mut interactions[..6] {
            let ports = (0..3).map(|_| (Port(rng.u32(..PORTS)), Degree::ONE));
            *interaction = Interaction::new(ports);
        }
        let listed = [Port(0), Port(1)];
        let checked = Meter::run(&ample(), |meter| {
            let mut rows = Rows::on_demand(&interactions, Threshold(Degree::ONE), meter)?;
            let only = |rows: &mut Rows| rows.only(listed.into_iter(), |it| it.0 > 1, false);
            let before = only(&mut rows)?;
            for _ in 0..4 {
                let (port, negated) = (Port(rng.u32(..PORTS)), rng.bool());
                rows.grant(Literal { port, negated }, vec![rng.usize(..6)])?;
            }
            let literals = (0..PORTS).map(|it| Literal {
                port: Port(it),
                negated: it > 1,
            });
            let sets = literals
                .map(|it| rows.literal(it))
                .collect::<Result<_, _>>()?;
            let expected = Some(rows.and_all(sets)?);
            assert_eq!(only(&mut rows)?, expected, "seed {seed}");
            changed += usize::from(before != expected);
            Ok(())
        });
        assert_eq!(checked, Ok(()));
    }
    assert!(changed > 20, "{changed}");
}

#[test]
fn an_only_is_left_to_the_columns_if_its_rows_are_long() {
    for (ports, is_read) in [(2, true), (100, false)] {
        let mut interactions = vec![Interaction::new([]); 4096];
        interactions[0] = Interaction::new([(Port(0), Degree::ONE)]);
        interactions[1] = Interaction::new((0..ports).map(|it| (Port(it), Degree::ONE)));
        let found = Meter::run(&ample(), |meter| {
            let mut rows = Rows::on_demand(&interactions, Threshold(Degree::ONE), meter)?;
            let only = rows.only([Port(0)].into_iter(), |it| it.0 > 0, false)?;
            Ok((only, rows.subset(vec![0])?))
        });
        let (only, first) = found.unwrap();
        assert_eq!(only, is_read.then_some(first));
    }
}

#[test]
fn equal_sets_of_rows_have_equal_handles_however_they_are_kept() {
    for (seed, mut rng) in cases(40) {
        let count = [1, 64, 449, 1024, 2000][seed as usize % 5];
        let interactions = vec![Interaction::new([]); count];
        let checked = Meter::run(&ample(), |meter| {
            let mut rows = Rows::new(&interactions, Threshold(Degree::ONE), meter)?;
            let mut known = Vec::<(Set, Vec<bool>)>::new();
            for _ in 0..8 {
                let size = [0, 1, 2, 4, 5, count][rng.usize(..6)];
                let among = [6, count][rng.usize(..2)].min(count);
                let listed = Vec::from_iter((0..size).map(|_| rng.usize(count - among..count)));
                let plain = (0..count).map(|it| listed.contains(&it)).collect();
                known.push((rows.subset(listed)?, plain));
            }
            for _ in 0..60 {
                let [a, b, c] = [(); 3].map(|()| {
                    let ((set, plain), flip) = (&known[rng.usize(..known.len())], rng.bool());
                    (
                        set.complement_if(flip),
                        Vec::from_iter(plain.iter().map(|it| *it != flip)),
                    )
                });
                let meets = (0..count).any(|it| a.1[it] && b.1[it]);
                assert_eq!(rows.meets(a.0, b.0)?, meets, "seed {seed}");
                let plain = Vec::from_iter((0..count).map(|it| a.1[it] && b.1[it] && c.1[it]));
                let set = rows.and_all(vec![a.0, b.0, c.0])?;
                let members = Vec::from_iter((0..count as u32).filter(|&it| plain[it as usize]));
                assert_eq!(rows.members(set)?, members, "seed {seed}");
                assert_eq!(rows.subset(members.iter().map(|&it| it as usize))?, set);
                let others = (0..count).filter(|&it| !plain[it]);
                assert_eq!(rows.subset(others)?, !set, "seed {seed}");
                known.push((set, plain));
            }
            Ok(())
        });
        assert_eq!(checked, Ok(()));
    }
}
