use super::definition::{self, on_interaction};
use super::{ample, cases, random};
use crate::{
    Algebra, Configuration, Degree, Explanation, Fact, FactKind, Formula, Interaction, Limit, Op,
    Port, Selection, explain, explain_shortfall, improvements,
};

fn mask(selection: &Selection) -> usize {
    selection.indices().map(|index| 1 << index).sum()
}

fn is_real(limit: &Limit, interactions: &[Interaction]) -> bool {
    interactions[limit.interaction].degree(limit.port) == limit.degree
}

fn is_true(fact: &Fact, floor: Degree, interactions: &[Interaction]) -> bool {
    let (set, ceiling) = (mask(&fact.interactions), floor.complement());
    let fails_on = |formula: &Formula, is_meant: &dyn Fn(usize) -> bool| {
        let values = definition::on_subsets(formula, interactions);
        (1..values.len()).all(|subset| !is_meant(subset) || values[subset] <= ceiling)
    };
    let part = &fact.part;
    set != 0
        && match &fact.kind {
            FactKind::Plays | FactKind::Forbidden => {
                definition::on_subsets(part, interactions)[set] >= floor
            }
            FactKind::Fails => fails_on(part, &|subset| subset == set),
            FactKind::Unmet => fails_on(part, &|subset| subset & !set == 0),
            FactKind::Misfit(port) => {
                fails_on(part, &|subset| subset & set != 0)
                    && port.iter().all(|port| {
                        is_real(port, interactions)
                            && port.interaction == set.trailing_zeros() as usize
                            && port.value() <= ceiling
                            && on_interaction(part, &interactions[port.interaction]) <= port.value()
                    })
            }
            FactKind::Conflict { among, contested } => {
                let has_all = |subset| subset & set == set && subset & !mask(among) == 0;
                let is_only_taker = |taker: &Formula| {
                    let mut pending = vec![part];
                    let mut others = Vec::new();
                    while let Some(next) = pending.pop() {
                        match next.op() {
                            Op::Coalesce => pending.extend(next.operands()),
                            _ if next == taker => {}
                            _ => others.push(next),
                        }
                    }
                    let refuses = |other: &&Formula| fails_on(other, &|subset| subset & set != 0);
                    fails_on(taker, &has_all) && others.iter().all(refuses)
                };
                fails_on(part, &has_all) && contested.iter().all(is_only_taker)
            }
        }
}

fn check_facts(explanation: &Explanation, interactions: &[Interaction], case: &str) {
    for reason in &explanation.reasons {
        assert!(!reason.facts.is_empty(), "{case}");
        for fact in &reason.facts {
            let floor = reason.floor;
            assert!(is_true(fact, floor, interactions), "{case}: {fact:?}");
        }
    }
}

/// Half of them are coalescings of choices, where interactions compete.
fn formula(rng: &mut fastrand::Rng) -> Formula {
    if rng.bool() {
        return random::formula(rng, 4, 3);
    }
    let mut choice = || {
        let part = |_| random::interaction_formula(rng, 4, 1);
        Formula::or((0..3).map(part).collect())
    };
    Formula::coalesce(vec![choice(), choice()])
}

#[test]
fn every_fact_is_true_and_the_limit_is_the_value() {
    let (mut conflicts, mut halves) = (0, 0);
    for (seed, mut rng) in cases(600) {
        let formula = formula(&mut rng);
        for algebra in [Algebra::Fuzzy, Algebra::Four, Algebra::Three, Algebra::Two] {
            let case = format!("seed {seed} in {algebra}");
            let interactions = random::interactions(&mut rng, algebra, 4, 5);
            let value = definition::value(&formula, &interactions);
            let configuration = Configuration::new(interactions.clone()).unwrap();
            let found = explain(&formula, &configuration, value, &ample()).unwrap();
            check_facts(&found, &interactions, &case);

            let floors: Vec<_> = found.reasons.iter().map(|reason| reason.floor).collect();
            let is_crisp = value == Degree::ZERO || value == Degree::ONE;
            if floors == [Degree::U, Degree::W] {
                assert!(is_crisp && configuration.has_symbols(), "{case}");
                halves += 1;
            } else {
                let floor = if is_crisp { Degree::ONE } else { value };
                assert_eq!(floors, [floor], "{case}");
            }
            assert!(is_crisp || found.limit.is_some(), "{case}");
            if let Some(limit) = &found.limit {
                assert!(is_real(limit, &interactions), "{case}");
                assert_eq!(limit.value(), value, "{case}");
                assert!(formula.ports().contains(&limit.port), "{case}");
                for role in limit.role.iter() {
                    let degree = on_interaction(role, &interactions[limit.interaction]);
                    assert_eq!(degree, value, "{case}");
                }
            }

            let short = explain_shortfall(&formula, &configuration, value, &ample()).unwrap();
            check_facts(&short, &interactions, &case);
            assert_eq!(short.reasons.is_empty(), value == Degree::ONE, "{case}");
            for reason in &short.reasons {
                assert!(value <= reason.floor.complement(), "{case}");
                let is_conflict = |fact: &&Fact| matches!(fact.kind, FactKind::Conflict { .. });
                conflicts += reason.facts.iter().filter(is_conflict).count();
            }
        }
    }
    assert!(conflicts > 20 && halves > 20, "{conflicts} and {halves}");
}

/// With no two degrees alike or complementary, the value follows the limit when that moves a little.
#[test]
fn improving_the_limit_raises_the_value() {
    let degree = |thousandths: u32| format!("0.{thousandths:03}").parse::<Degree>().unwrap();
    for (seed, mut rng) in cases(300) {
        let formula = formula(&mut rng);
        let mut levels: Vec<_> = (1..=16).map(|step| 60 * step + 1).collect();
        rng.shuffle(&mut levels);
        let rows = |levels: &[u32]| -> Vec<_> {
            let row =
                |row: &[u32]| Interaction::new((0..).map(Port).zip(row.iter().map(|&l| degree(l))));
            levels.chunks(4).map(row).collect()
        };
        let value = definition::value(&formula, &rows(&levels));
        let configuration = Configuration::new(rows(&levels)).unwrap();
        let found = explain(&formula, &configuration, value, &ample()).unwrap();
        if let Some(limit) = found.limit {
            let level = &mut levels[4 * limit.interaction + limit.port.0 as usize];
            *level = if limit.complemented {
                *level - 1
            } else {
                *level + 1
            };
            let raised = definition::value(&formula, &rows(&levels));
            assert!(raised > value, "seed {seed}");
        }
    }
}

#[test]
fn the_improvements_reach_the_goal_and_none_is_spare() {
    let degree = |tenths: u32| format!("0.{tenths}").parse::<Degree>().unwrap();
    let mut several = 0;
    for (seed, mut rng) in cases(1000) {
        let formula = formula(&mut rng);
        let mut row = || Interaction::new((0..4).map(|it| (Port(it), degree(rng.u32(1..10)))));
        let rows = vec![row(), row(), row()];
        let value = definition::value(&formula, &rows);
        let goal = if rng.bool() {
            value.next_up()
        } else {
            degree(9)
        };
        let configuration = Configuration::new(rows.clone()).unwrap();
        let found = improvements(&formula, &configuration, [value, goal], 24, &ample()).unwrap();
        let reaches_without = |spared: usize| {
            let mut rows = rows.clone();
            for (_, it) in found.iter().enumerate().filter(|it| it.0 != spared) {
                let new = if it.complemented {
                    goal.complement()
                } else {
                    goal
                };
                let old = rows[it.interaction].degrees().to_vec();
                rows[it.interaction] = Interaction::new([(it.port, new)].into_iter().chain(old));
            }
            definition::value(&formula, &rows) >= goal
        };
        assert!(
            found.is_empty() || reaches_without(found.len()),
            "seed {seed}"
        );
        assert!(!(0..found.len()).any(reaches_without), "seed {seed}");
        // Above one half, no literal that is high enough conflicts with another.
        let must_find = value.is_fraction() && value > degree(5) && goal > value;
        assert!(!must_find || !found.is_empty(), "seed {seed}");
        several += usize::from(found.len() > 1);
    }
    assert!(several > 100, "{several}");
}

fn link(master: u32, slave: u32) -> Formula {
    let literal = |port| match port == master || port == 10 + slave {
        true => Formula::port(Port(port)),
        false => Formula::complement(Formula::port(Port(port))),
    };
    Formula::and((0..30).map(literal).collect())
}

#[test]
fn ten_masters_and_twenty_slaves_on_many_interactions_take_few_steps() {
    let choice = |slave| Formula::or((0..10).map(|master| link(master, slave)).collect());
    let style = Formula::coalesce((0..20).map(choice).collect());
    let linked = |master, slave: u32, degree: &str| {
        let degree = degree.parse().unwrap();
        Interaction::new([(Port(master), Degree::ONE), (Port(10 + slave), degree)])
    };
    let mut interactions: Vec<_> = (0..100_000)
        .map(|i| linked(i % 10, i % 20, "0.9"))
        .collect();
    let explained = |interactions: &[Interaction], value: &str| {
        let configuration = Configuration::new(interactions.to_vec()).unwrap();
        let budget = ample().with_steps(20_000_000);
        explain(&style, &configuration, value.parse().unwrap(), &budget).unwrap()
    };

    interactions[77_777] = linked(7, 17, "0.6");
    let found = explained(&interactions, "0.6");
    let limit = found.limit.unwrap();
    assert_eq!((limit.interaction, limit.port), (77_777, Port(27)));
    assert_eq!(limit.role, Some(link(7, 17)));
    let counts = found.reasons[0].facts.iter();
    let counts: Vec<_> = counts.map(|fact| fact.interactions.count()).collect();
    assert_eq!(counts, [5_000; 20]);

    // A second master for slave 17.
    let mut interactions: Vec<_> = (0..100_000).map(|i| linked(i % 10, i % 20, "1")).collect();
    interactions[77_777] = linked(3, 17, "1");
    let found = explained(&interactions, "0");
    let [fact] = &found.reasons[0].facts[..] else {
        panic!("{} facts", found.reasons[0].facts.len());
    };
    assert_eq!(
        fact.interactions.indices().collect::<Vec<_>>(),
        [17, 77_777]
    );
    let FactKind::Conflict { contested, .. } = &fact.kind else {
        panic!("no conflict");
    };
    assert_eq!(*contested, Some(choice(17)));
}
