//! Styles over links outside `boolean`, where an interaction with other degrees can be like many links.

use fastrand::Rng;

use super::coverage::Reached;
use super::table::{all_interactions, table};
use super::world::World;
use super::{ample, cases};
use crate::coverage::Mark;
use crate::decide::{Method, Question};
use crate::{Aggregate, Algebra, Formula, Logic, Port, Relation, Scope, Verdict, holds};

const ALGEBRAS: [Algebra; 5] = [
    Algebra::Kleene,
    Algebra::DeMorgan,
    Algebra::Three,
    Algebra::Fuzzy,
    Algebra::Four,
];

const MARKS: [Mark; 2] = [Mark::LinkListedAmongDegrees, Mark::ShareKeptInHull];

/// A `+` of choices among links and a rule about those links, in either order, or both negated.
fn style_and_rule(rng: &mut Rng, links: &[Formula]) -> [Formula; 2] {
    let link = |rng: &mut Rng| links[rng.usize(..links.len())].clone();
    let choice = |rng: &mut Rng| match rng.u8(..6) {
        0 => Formula::coalesce(vec![link(rng), link(rng)]),
        _ => link(rng),
    };
    let share = |rng: &mut Rng| Formula::or(vec![choice(rng), choice(rng)]);
    let style = Formula::coalesce((0..rng.u8(2..5)).map(|_| share(rng)).collect());
    let fact = |rng: &mut Rng| match rng.u8(..5) {
        0 => Formula::closure(link(rng)),
        _ => Formula::negation(Formula::closure(link(rng))),
    };
    let rule = Formula::or((0..rng.u8(2..5)).map(|_| fact(rng)).collect());
    match rng.u8(..6) {
        0 => [rule, style],
        1 => [rule, style].map(Formula::negation),
        2 => [Formula::and(vec![style, fact(rng)]), rule],
        _ => [style, rule],
    }
}

#[test]
fn verdicts_agree_with_trying_every_configuration() {
    let (scope, mut reached) = (Scope::new([Port(0), Port(1)]), Reached::default());
    let listed: [&[u32]; 4] = [&[], &[0], &[1], &[0, 1]];
    let links = listed.map(|it| Formula::only(it.iter().copied().map(Port).collect(), &scope));
    for (seed, mut rng) in cases(1000) {
        // A table over four degrees is large, so few cases have one.
        let algebra = match seed % 25 {
            0..5 => ALGEBRAS[seed as usize % 5],
            _ => Algebra::Kleene,
        };
        let (logic, [left, right]) = (
            Logic { algebra, ports: 2 },
            style_and_rule(&mut rng, &links),
        );
        let [a, b] = [&left, &right].map(|it| table(it, &all_interactions(logic)));
        let expected = a.iter().zip(&b).all(|(a, b)| a & !b == 0);
        let question = Question::new(&left, Relation::Below, &right, logic);
        let verdict = question.decide(&[Method::Learning], &ample()).unwrap();
        assert_eq!(verdict == Verdict::Holds, expected, "seed {seed}");
        reached.count(expected);
    }
    reached.assert_each(&MARKS, 50);
}

#[test]
fn verdicts_on_more_ports_agree_with_the_search_and_the_definition() {
    let mut reached = Reached::default();
    for (seed, mut rng) in cases(500) {
        let world = World::random(&mut rng);
        let link = |_| world.link(rng.u32(..world.count), rng.u32(..world.count));
        let links = Vec::from_iter((0..7).map(link));
        let [left, right] = style_and_rule(&mut rng, &links);
        let (algebra, ports) = (ALGEBRAS[seed as usize % 5], world.ports);
        let question = Question::new(&left, Relation::Below, &right, Logic { algebra, ports });
        let [learned, searched] =
            [Method::Learning, Method::Search].map(|it| question.decide(&[it], &ample()).unwrap());
        let holds = learned == Verdict::Holds;
        assert_eq!(holds, searched == Verdict::Holds, "seed {seed}");
        world.confirm(&question, &learned, &mut rng, seed);
        reached.count(holds);
    }
    reached.assert_each(&MARKS, 50);
}

/// Each node picks one of its links, and a few nodes may pick a second one. So a limit on the number of links
/// is often only just kept, or only just broken.
#[test]
fn a_limit_on_links_is_broken_exactly_if_the_choices_allow_more() {
    let (world, mut reached) = (World::new(4, 0), Reached::default());
    for (seed, mut rng) in cases(200) {
        let counted = rng.choose_multiple((0..4).flat_map(|a| (0..4).map(move |b| (a, b))), 8);
        let (mut shares, mut most) = (Vec::new(), 0);
        for a in 0..4 {
            let picks = 1 + usize::from(rng.u8(..4) == 0);
            shares.extend(vec![Formula::or(world.each(|b| world.link(a, b))); picks]);
            most += picks.min(counted.iter().filter(|it| it.0 == a).count());
        }
        let too_many = most + rng.usize(..2);
        let edges = counted.iter().map(|&(a, b)| world.edge(a, b)).collect();
        let rule = Formula::negation(Formula::aggregate(Aggregate::AtLeast(too_many), edges));
        let (style, algebra) = (Formula::coalesce(shares), ALGEBRAS[seed as usize % 2]);
        let logic = Logic {
            algebra,
            ports: world.ports,
        };
        let question = Question::new(&style, Relation::Below, &rule, logic);
        let verdict = question.decide(&[Method::Learning], &ample()).unwrap();
        assert_eq!(verdict == Verdict::Holds, too_many > most, "seed {seed}");
        reached.count(too_many > most);
    }
    reached.assert_each(&[Mark::ShareKeptInHull], 50);
}

#[test]
fn where_each_of_twelve_nodes_picks_one_link_none_has_two() {
    let world = World::new(12, 0);
    let style = Formula::coalesce(world.each(|a| Formula::or(world.each(|b| world.link(a, b)))));
    let two = |a| Formula::aggregate(Aggregate::AtLeast(2), world.each(|b| world.edge(a, b)));
    let rule = Formula::and(world.each(|a| Formula::negation(two(a))));
    for algebra in Algebra::ALL {
        let (ports, budget) = (world.ports, ample().with_steps(20_000_000));
        let verdict = holds(
            &style,
            Relation::Below,
            &rule,
            Logic { algebra, ports },
            &budget,
        );
        assert_eq!(verdict, Ok(true), "{algebra}");
    }
}
