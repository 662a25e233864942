//! Symmetry breaking changes no verdict. A wrong symmetry would hide the counterexamples of a false claim,
//! so most claims here are false, and nearly symmetric.

use fastrand::Rng;

use super::coverage::{Operator, Pairs, Reached};
use super::world::World;
use super::{ample, cases, definition, random};
use crate::coverage::Mark;
use crate::decide::{Method, Question};
use crate::meter::Meter;
use crate::sets::Layer;
use crate::solver::proves_exchange;
use crate::{Aggregate, Algebra, Degree, Formula, Logic, Port, Relation, Verdict, decide};

const MARKS: [Mark; 3] = [
    Mark::SetsOrdered,
    Mark::PointsOrdered,
    Mark::ConclusionSkipped,
];

/// What the cases have covered. A pair of operators counts only where some symmetry was used.
#[derive(Default)]
struct Tally {
    reached: Reached,
    pairs: Pairs,
}

impl Tally {
    /// The verdict when the solver looks for symmetry at once, however small the question is.
    fn forced(&mut self, question: &mut Question) -> Option<Verdict> {
        question.symmetry_delay = Some(0);
        Mark::take();
        let verdict = learned(question)?;
        let marks = self.reached.count(verdict == Verdict::Holds);
        if MARKS.iter().any(|it| marks.contains(it)) {
            self.pairs.add(&question.sides);
        }
        Some(verdict)
    }

    /// Whether the relation holds, which must not depend on symmetry breaking. `None` if that takes long.
    fn agreed(
        &mut self,
        sides: [&Formula; 2],
        world: &World,
        algebra: Algebra,
        seed: u64,
    ) -> Option<bool> {
        let relation = match seed % 5 {
            0 => Relation::Equal,
            _ => Relation::Below,
        };
        let ports = world.ports;
        let mut question = Question::new(sides[0], relation, sides[1], Logic { algebra, ports });
        let verdict = self.forced(&mut question)?;
        world.confirm(&question, &verdict, &mut Rng::with_seed(seed), seed);
        // The look also comes in the middle of the search, and never.
        for symmetry_delay in [3_000, u64::MAX] {
            question.symmetry_delay = Some(symmetry_delay);
            let [forced, later] = [&verdict, &learned(&question)?].map(|it| *it == Verdict::Holds);
            assert_eq!(forced, later, "seed {seed} in {algebra}");
        }
        Some(verdict == Verdict::Holds)
    }
}

fn learned(question: &Question) -> Option<Verdict> {
    let budget = ample().with_steps(2_000_000);
    question.decide(&[Method::Learning], &budget).ok()
}

fn algebras(seed: u64) -> [Algebra; 2] {
    [Algebra::Boolean, Algebra::ALL[seed as usize % 7]]
}

#[test]
fn verdicts_agree_on_rules_over_elements() {
    let mut tally = Tally::default();
    for (seed, mut rng) in cases(300) {
        let world = World::random(&mut rng);
        let rule = |rng: &mut Rng| {
            let depth = rng.u32(1..4);
            world.rule(rng, &[], depth)
        };
        let left = Formula::and((0..rng.u8(1..4)).map(|_| rule(&mut rng)).collect());
        let right = rule(&mut rng);
        for algebra in algebras(seed) {
            tally.agreed([&left, &right], &world, algebra, seed);
        }
    }
    tally.reached.assert_each(&[Mark::SetsOrdered], 20);
}

#[test]
fn verdicts_agree_on_the_whole_grammar() {
    let mut tally = Tally::default();
    for (seed, mut rng) in cases(1200) {
        let world = World::new(3, 9 * u32::from(seed % 4 > 0));
        let [a, b, right] = [2, 1, 2].map(|depth| world.quantified(&mut rng, depth));
        let (left, algebra) = (Formula::and(vec![a, b]), algebras(seed)[rng.usize(..2)]);
        tally.agreed([&left, &right], &world, algebra, seed);
    }
    tally.reached.assert_each(&MARKS, 5);
    tally.pairs.assert_complete();
}

/// The premise allows the renamings of a formula and a graph that one configuration satisfies. So it has few
/// models, and an order that is too strict leaves none.
#[test]
fn some_renaming_of_a_model_of_any_formula_is_left() {
    let mut tally = Tally::default();
    for (seed, mut rng) in cases(700) {
        let (world, algebra) = (World::new(3, 9), algebras(seed)[rng.usize(..2)]);
        let model = world.configuration(&mut rng, algebra);
        let mut facts = Vec::from_iter((0..3).flat_map(|a| world.each(|b| world.edge(a, b))));
        facts.extend([(); 2].map(|()| world.draw(&mut rng, &Operator::ALL, &[0, 1, 2], 2)));
        let as_in_model = |fact: Formula| match definition::value(&fact, &model) >= Degree::U {
            true => fact,
            false => Formula::negation(fact),
        };
        let facts = Formula::and(facts.into_iter().map(as_in_model).collect());
        if definition::value(&facts, &model) == Degree::ZERO {
            continue;
        }
        let renamings = permutations(3)
            .into_iter()
            .map(|it| world.renamed(&facts, &it));
        let (left, never) = (Formula::or(renamings.collect()), Formula::constant(false));
        let ports = world.ports;
        let mut question = Question::new(&left, Relation::Below, &never, Logic { algebra, ports });
        assert_ne!(
            tally.forced(&mut question),
            Some(Verdict::Holds),
            "seed {seed}"
        );
    }
    tally.pairs.assert_complete();
}

#[test]
fn verdicts_agree_on_rules_for_one_interaction() {
    let mut tally = Tally::default();
    for (seed, mut rng) in cases(300) {
        let world = World::new(rng.u32(3..5), 0);
        let [a, b, c, d] = [(); 4].map(|()| world.interaction(&mut rng, &[], 3));
        let left = Formula::and(vec![a, b, Formula::closure(c)]);
        for algebra in algebras(seed) {
            tally.agreed([&left, &d], &world, algebra, seed);
        }
    }
    tally.reached.assert_each(&[Mark::PointsOrdered], 20);
}

fn permutations(count: u32) -> Vec<Vec<u32>> {
    (0..count).fold(vec![Vec::new()], |shorter, last| {
        let longer = shorter.iter().flat_map(|it| {
            (0..=it.len()).map(move |place| [&it[..place], &[last], &it[place..]].concat())
        });
        longer.collect()
    })
}

/// A random graph in which every vertex has a loop, under each of its renamings.
fn renamed_graphs(rng: &mut Rng, count: u32) -> Vec<Vec<Vec<bool>>> {
    let mut row = |a| Vec::from_iter((0..count).map(|b| a == b || rng.bool()));
    let graph = Vec::from_iter((0..count).map(&mut row));
    let renamed = |names: Vec<u32>| {
        let row = |&a: &u32| Vec::from_iter(names.iter().map(|&b| graph[a as usize][b as usize]));
        names.iter().map(row).collect()
    };
    permutations(count).into_iter().map(renamed).collect()
}

impl World {
    fn one_of(&self, graphs: &[Vec<Vec<bool>>]) -> Formula {
        let exactly = |graph: &Vec<Vec<bool>>| {
            let fact = |a: u32, b: u32| match graph[a as usize][b as usize] {
                true => self.edge(a, b),
                false => Formula::negation(self.edge(a, b)),
            };
            Formula::and(self.each(|a| Formula::and(self.each(|b| fact(a, b)))))
        };
        Formula::or(graphs.iter().map(exactly).collect())
    }
}

#[test]
fn some_renaming_of_every_graph_is_left() {
    for (seed, mut rng) in cases(300) {
        let world = World::new(4, 9 * rng.u32(..2));
        let left = world.one_of(&renamed_graphs(&mut rng, 4));
        let (never, ports) = (Formula::constant(false), world.ports);
        let algebra = Algebra::CLASSES[2 - (seed % 8).saturating_sub(5) as usize];
        let mut question = Question::new(&left, Relation::Below, &never, Logic { algebra, ports });
        question.symmetry_delay = Some(0);
        let verdict = question.decide(&[Method::Learning], &ample());
        assert!(matches!(verdict, Ok(Verdict::Fails(_))), "seed {seed}");
    }
}

/// The premise allows just the renamings of one graph, so very few configurations refute the claim. The
/// conclusions about loops hold, and are proved first with other swaps.
#[test]
fn a_claim_that_names_elements_fails_on_the_few_renamings_that_refute_it() {
    let mut tally = Tally::default();
    for (seed, mut rng) in cases(200) {
        let world = World::random(&mut rng);
        let (count, graphs) = (world.count, renamed_graphs(&mut rng, world.count));
        let [a, b] = [(); 2].map(|()| rng.u32(..count));
        let (sources, targets) = match rng.u8(..3) {
            0 => (a..a + 1, b..b + 1),
            1 => (a..a + 1, 0..count),
            _ => (0..count, 0..count),
        };
        let pairs = Vec::from_iter(sources.flat_map(|a| targets.clone().map(move |b| (a, b))));
        let wants_mutual = rng.bool();
        let claim = |&(a, b): &(u32, u32)| match wants_mutual {
            true => Formula::or(vec![Formula::negation(world.edge(a, b)), world.edge(b, a)]),
            false => world.edge(a, b),
        };
        let refutes = |graph: &Vec<Vec<bool>>| {
            let has = |a: u32, b: u32| graph[a as usize][b as usize];
            pairs.iter().any(|&(a, b)| match wants_mutual {
                true => has(a, b) && !has(b, a),
                false => !has(a, b),
            })
        };
        let mut claims = world.each(|it| world.edge(it, it));
        claims.extend(pairs.iter().map(claim));
        let (left, right) = (world.one_of(&graphs), Formula::and(claims));
        for algebra in algebras(seed) {
            let holds = tally.agreed([&left, &right], &world, algebra, seed);
            assert!(
                !(holds.unwrap() && graphs.iter().any(refutes)),
                "seed {seed} in {algebra}"
            );
        }
    }
    tally
        .reached
        .assert_each(&[Mark::SetsOrdered, Mark::ConclusionSkipped], 10);
}

/// The guesses are nearly always right, so the proof is also offered exchanges blindly.
#[test]
fn an_exchange_is_proved_only_if_it_keeps_the_meaning() {
    let mut counts = [0; 2];
    for (seed, mut rng) in cases(600) {
        let world = World::random(&mut rng);
        let (count, ports) = (world.count, world.ports);
        let rule = |rng: &mut Rng| world.rule(rng, &[], 2);
        // Beside all instances of a text stands one of them, whose parts then all have an image.
        let mut instances = world.instances(&mut rng, &[], |rng, it| world.rule(rng, it, 1));
        instances.push(rule(&mut rng));
        let named = instances[rng.usize(..instances.len())].clone();
        let mut sides = [Formula::or(instances), named];
        rng.shuffle(&mut sides);
        let [a, b] = [(); 2].map(|()| rng.u32(..count));
        let families = (0..3).filter(|_| rng.u8(..8) > 0);
        let pairs = Vec::from_iter(families.map(|it| [a, b].map(|own| Port(it * count + own))));
        let image = |port| match pairs.iter().find(|pair| pair.contains(&port)) {
            Some(pair) => Formula::port(pair[usize::from(pair[0] == port)]),
            None => Formula::port(port),
        };
        let algebra = Algebra::CLASSES[seed as usize % 3];
        let is_proved = Meter::run(&ample(), |meter| {
            let mut each = Layer::of(algebra).iter();
            Ok(each.all(|&layer| proves_exchange(&sides, layer, &pairs, meter).unwrap()))
        });
        counts[usize::from(is_proved.unwrap())] += usize::from(a != b);
        for side in sides.iter().filter(|_| is_proved.unwrap()) {
            let (renamed, logic) = (side.substitute(image), Logic { algebra, ports });
            let mut question = Question::new(side, Relation::Equal, &renamed, logic);
            question.symmetry_delay = Some(u64::MAX);
            let verdict = question.decide(&Method::ALL, &ample());
            assert_eq!(verdict, Ok(Verdict::Holds), "seed {seed} in {algebra}");
        }
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

/// The operands are choices among links, so that neither operator is simplified away.
fn two_operators_on_the_same_operands(world: &World, rng: &mut Rng) -> [Formula; 2] {
    let choice = |_| {
        Formula::or(vec![
            world.link(0, rng.u32(..3)),
            world.link(2, rng.u32(..3)),
        ])
    };
    let operands = Vec::from_iter((0..4).map(choice));
    [(); 2].map(|()| match rng.usize(..7) {
        0 => Formula::and(operands.clone()),
        1 => Formula::coalesce(operands.clone()),
        count @ 2..4 => Formula::aggregate(Aggregate::AtLeast(count), operands.clone()),
        4 => Formula::or(operands.clone()),
        _ => random::aggregate(rng, operands.clone()),
    })
}

/// Beside a formula stands its renaming, mostly with one operator changed. The proof must see the change.
#[test]
fn an_exchange_is_refused_if_any_operator_tells_the_elements_apart() {
    let (world, swap) = (World::new(3, 9), [1, 0, 2]);
    let exchanged = [0, 3, 6].map(|it| [Port(it), Port(it + 1)]);
    // The pairs in the cases where the proof failed, and in those where it succeeded.
    let mut pairs = [Pairs::default(), Pairs::default()];
    for (seed, mut rng) in cases(6000) {
        let formula = world.draw(&mut rng, &Operator::ALL, &[0, 2], 2);
        let [formula, twin] = match seed % 4 {
            0 => [formula.clone(), formula],
            1 => two_operators_on_the_same_operands(&world, &mut rng),
            _ => [world.mutated(&mut rng, &formula), formula],
        };
        let side = Formula::or(vec![formula, world.renamed(&twin, &swap)]);
        let (sides, algebra) = (
            [side, Formula::constant(false)],
            Algebra::CLASSES[seed as usize % 3],
        );
        let is_proved = Meter::run(&ample(), |meter| {
            let mut each = Layer::of(algebra).iter();
            Ok(each.all(|&layer| proves_exchange(&sides, layer, &exchanged, meter).unwrap()))
        });
        pairs[usize::from(is_proved.unwrap())].add(&[&sides[0]]);
        if is_proved.unwrap() {
            let (renamed, ports) = (world.renamed(&sides[0], &swap), world.ports);
            let logic = Logic { algebra, ports };
            let mut question = Question::new(&sides[0], Relation::Equal, &renamed, logic);
            question.symmetry_delay = Some(u64::MAX);
            let verdict = question.decide(&Method::ALL, &ample());
            assert_eq!(verdict, Ok(Verdict::Holds), "seed {seed} in {algebra}");
        }
    }
    pairs.iter().for_each(Pairs::assert_complete);
}

fn assert_proved(left: &Formula, right: &Formula, logic: Logic) {
    let budget = ample().with_steps(40_000_000);
    let verdict = decide(left, Relation::Below, right, logic, &budget);
    assert_eq!(verdict, Ok(Verdict::Holds), "{logic:?}");
}

#[test]
fn pigeons_are_counted_in_every_class() {
    const HOLES: u32 = 13;
    let nests = |bird, hole| Formula::closure(Formula::port(Port(bird * HOLES + hole)));
    let housed =
        (0..=HOLES).map(|bird| Formula::or((0..HOLES).map(|it| nests(bird, it)).collect()));
    let shared = (0..HOLES).map(|hole| {
        let birds = (0..=HOLES).map(|bird| nests(bird, hole));
        Formula::aggregate(Aggregate::AtLeast(2), birds.collect())
    });
    let (left, right) = (
        Formula::and(housed.collect()),
        Formula::or(shared.collect()),
    );
    for algebra in Algebra::CLASSES {
        let ports = HOLES * (HOLES + 1);
        assert_proved(&left, &right, Logic { algebra, ports });
    }
}

#[test]
fn a_ring_of_ten_enters_no_vertex_twice() {
    let world = World::new(10, 0);
    let twice = |edges| Formula::aggregate(Aggregate::AtLeast(2), edges);
    let ring = world.each(|a| {
        let mut rules = world.each(|b| world.graph(Some([a, b]), |a, b| world.edge(a, b)));
        rules.push(Formula::negation(twice(world.each(|b| world.edge(a, b)))));
        Formula::and(rules)
    });
    let once = world.each(|b| Formula::negation(twice(world.each(|a| world.edge(a, b)))));
    let (algebra, ports) = (Algebra::Boolean, world.ports);
    assert_proved(
        &Formula::and(ring),
        &Formula::and(once),
        Logic { algebra, ports },
    );
}
