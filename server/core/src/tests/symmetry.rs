//! Symmetry breaking changes no verdict. A wrong symmetry would hide the counterexamples of a false claim,
//! so most claims here are false, and nearly symmetric.

use fastrand::Rng;

use super::{ample, cases};
use crate::decide::{Method, Question};
use crate::meter::Meter;
use crate::sets::Layer;
use crate::solver::proves_exchange;
use crate::{Aggregate, Algebra, Formula, Logic, Port, Relation, Scope, Verdict, decide};

/// Elements with a port to send, one to receive and one to be marked, and then some unused ports.
struct World {
    count: u32,
    ports: u32,
    scope: Scope,
}

impl World {
    fn new(count: u32, unused: u32) -> Self {
        let ports = 3 * count + unused;
        let scope = Scope::new((0..ports).map(Port));
        Self {
            count,
            ports,
            scope,
        }
    }

    /// An `only` is written out over few ports, is one gate over more, and is a tree over many.
    fn random(rng: &mut Rng) -> Self {
        Self::new(rng.u32(3..5), [0, 0, 9, 9, 9, 250][rng.usize(..6)])
    }

    fn port(&self, family: u32, element: u32) -> Formula {
        Formula::port(Port(family * self.count + element))
    }

    fn link(&self, from: u32, to: u32) -> Formula {
        Formula::only(vec![Port(from), Port(self.count + to)], &self.scope)
    }

    fn edge(&self, from: u32, to: u32) -> Formula {
        Formula::closure(self.link(from, to))
    }

    fn each(&self, operand: impl FnMut(u32) -> Formula) -> Vec<Formula> {
        (0..self.count).map(operand).collect()
    }

    /// A path between two vertices, or else a cycle. As in a file, the ends are numbered first.
    fn graph(&self, ends: Option<[u32; 2]>, edge: impl Fn(u32, u32) -> Formula) -> Formula {
        let order = Vec::from_iter(ends.into_iter().flatten().chain(0..self.count));
        let number = |vertex| order.iter().position(|&it| it == vertex).unwrap() as u32;
        let pairs = (0..self.count).flat_map(|a| (0..self.count).map(move |b| [a, b]));
        let edges = pairs.clone().map(|it| it.map(number)).collect();
        let aggregate = match ends {
            Some(ends) => Aggregate::Path(edges, ends.map(number)),
            None => Aggregate::Cycle(edges),
        };
        Formula::aggregate(aggregate, pairs.map(|[a, b]| edge(a, b)).collect())
    }

    /// Mostly a bound variable, and now and then a named element or the successor of a variable.
    fn element(&self, rng: &mut Rng, bound: &[u32]) -> u32 {
        match (rng.u8(..40), rng.choice(bound)) {
            (0..3, _) | (_, None) => rng.u32(..2) * (self.count - 1),
            (3, Some(variable)) => (variable + 1) % self.count,
            (_, Some(&variable)) => variable,
        }
    }

    /// One text for each element, since each starts from the same seed. Some have a condition.
    fn instances(
        &self,
        rng: &mut Rng,
        bound: &[u32],
        body: impl Fn(&mut Rng, &[u32]) -> Formula,
    ) -> Vec<Formula> {
        let (text, condition, other) = (rng.fork(), rng.u8(..12), self.element(rng, bound));
        let elements = (0..self.count).filter(|&it| match condition {
            0 => it > other,
            1..4 => it != other,
            _ => true,
        });
        let instance = |it| body(&mut text.clone(), &[bound, &[it]].concat());
        elements.map(instance).collect()
    }

    fn interaction(&self, rng: &mut Rng, bound: &[u32], depth: u32) -> Formula {
        let deeper = |rng: &mut Rng, bound: &[u32]| self.interaction(rng, bound, depth - 1);
        match rng.u8(..if depth == 0 { 2 } else { 8 }) {
            0 => self.port(rng.u32(..3), self.element(rng, bound)),
            1 => Formula::complement(self.port(rng.u32(..3), self.element(rng, bound))),
            2 => Formula::and(vec![deeper(rng, bound), deeper(rng, bound)]),
            3 => Formula::any(vec![deeper(rng, bound), deeper(rng, bound)]),
            4 | 5 => Formula::and(self.instances(rng, bound, deeper)),
            _ => Formula::any(self.instances(rng, bound, deeper)),
        }
    }

    fn rule(&self, rng: &mut Rng, bound: &[u32], depth: u32) -> Formula {
        let deeper = |rng: &mut Rng, bound: &[u32]| self.rule(rng, bound, depth - 1);
        let [a, b] = [(); 2].map(|()| self.element(rng, bound));
        let formula = match rng.u8(match (depth, bound.len()) {
            (0, _) => 0..10,
            (_, 0) => 12..20,
            _ => 4..20,
        }) {
            0..5 => self.edge(a, b),
            5 => self.link(a, b),
            6 => Formula::closure(self.port(2, a)),
            7 => Formula::closure(self.interaction(rng, bound, 2)),
            8 => self.graph(Some([a, b]), |a, b| self.edge(a, b)),
            9 if rng.bool() => self.graph(None, |a, b| self.edge(a, b)),
            9 => self.graph(Some([a, b]), |a, b| {
                Formula::or(vec![self.edge(a, b), self.edge(b, a)])
            }),
            10 => Formula::and(vec![deeper(rng, bound), deeper(rng, bound)]),
            11 => Formula::or(vec![deeper(rng, bound), deeper(rng, bound)]),
            12..15 => Formula::and(self.instances(rng, bound, deeper)),
            15..17 => Formula::or(self.instances(rng, bound, deeper)),
            17 if depth == 1 => Formula::coalesce(self.instances(rng, bound, deeper)),
            _ => Formula::aggregate(Aggregate::AtLeast(2), self.instances(rng, bound, deeper)),
        };
        match rng.u8(..3) {
            0 => Formula::negation(formula),
            _ => formula,
        }
    }
}

/// How the cases ended. A counterexample that differs shows that symmetry breaking was at work.
#[derive(Debug, Default)]
struct Tally {
    holding: usize,
    failing: usize,
    differing: usize,
}

impl Tally {
    /// Whether the relation holds, which must not depend on symmetry breaking.
    fn agreed(&mut self, sides: [&Formula; 2], world: &World, algebra: Algebra, seed: u64) -> bool {
        let relation = match seed % 5 {
            0 => Relation::Equal,
            _ => Relation::Below,
        };
        let ports = world.ports;
        let mut question = Question::new(sides[0], relation, sides[1], Logic { algebra, ports });
        // The look comes at the start, in the middle of the search, and never.
        let verdicts = [0, 3_000, u64::MAX].map(|patience| {
            question.patience = Some(patience);
            question.decide(&[Method::Learning], &ample()).unwrap()
        });
        let holds = verdicts[2] == Verdict::Holds;
        for verdict in &verdicts {
            assert_eq!(
                *verdict == Verdict::Holds,
                holds,
                "seed {seed} in {algebra}"
            );
            if let Verdict::Fails(witness) = verdict {
                assert_ne!(witness.left, witness.right, "seed {seed} in {algebra}");
            }
        }
        self.holding += usize::from(holds);
        self.failing += usize::from(!holds);
        self.differing += usize::from(verdicts[0] != verdicts[2]);
        holds
    }

    fn assert_covers(&self, holding: usize, failing: usize, differing: usize) {
        assert!(
            self.holding >= holding && self.failing >= failing && self.differing >= differing,
            "{self:?}"
        );
    }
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
    tally.assert_covers(50, 200, 30);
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
    tally.assert_covers(50, 100, 20);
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
        question.patience = Some(0);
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
                !(holds && graphs.iter().any(refutes)),
                "seed {seed} in {algebra}"
            );
        }
    }
    tally.assert_covers(10, 200, 50);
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
            question.patience = Some(u64::MAX);
            let verdict = question.decide(&Method::ALL, &ample());
            assert_eq!(verdict, Ok(Verdict::Holds), "seed {seed} in {algebra}");
        }
    }
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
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
