//! Architectures of real size, written in shuffled orders, are decided within a fixed number of
//! steps. Steps are counted, so no machine's speed matters here.

use fastrand::Rng;

use super::ample;
use crate::{
    Aggregate, Algebra, Budget, Cancel, Configuration, Degree, Formula, Interaction, Logic, Port,
    Relation, Scope, Undecided, Verdict, decide, evaluate, normalize,
};

fn budget() -> Budget {
    ample().with_steps(8_000_000)
}

/// Builds formulas with operands and ports in a random order; seed 0 leaves both as they are.
struct Writer {
    rng: Option<Rng>,
    ports: Vec<Port>,
    scope: Scope,
}

impl Writer {
    fn all(ports: u32) -> impl Iterator<Item = Self> {
        (0..3).map(move |seed| {
            let mut writer = Self {
                rng: (seed > 0).then(|| Rng::with_seed(seed)),
                ports: Vec::new(),
                scope: Scope::new((0..ports).map(Port)),
            };
            writer.ports = writer.mix((0..ports).map(Port));
            writer
        })
    }

    fn mix<T>(&mut self, items: impl IntoIterator<Item = T>) -> Vec<T> {
        let mut items: Vec<_> = items.into_iter().collect();
        if let Some(rng) = &mut self.rng {
            rng.shuffle(&mut items);
        }
        items
    }

    fn big<T>(
        &mut self,
        op: fn(Vec<Formula>) -> Formula,
        range: impl IntoIterator<Item = T>,
        mut operand: impl FnMut(&mut Self, T) -> Formula,
    ) -> Formula {
        op(self
            .mix(range)
            .into_iter()
            .map(|i| operand(self, i))
            .collect())
    }

    fn port(&self, index: usize) -> Formula {
        Formula::port(self.ports[index])
    }

    fn only(&self, a: usize, b: usize) -> Formula {
        Formula::only(vec![self.ports[a], self.ports[b]], &self.scope)
    }

    fn logic(&self, algebra: Algebra) -> Logic {
        let ports = self.ports.len() as u32;
        Logic { algebra, ports }
    }

    fn equal(&self, left: &Formula, right: &Formula, algebra: Algebra) -> bool {
        let verdict = |left, right| {
            let verdict = decide(left, Relation::Equal, right, self.logic(algebra), &budget());
            verdict.unwrap() == Verdict::Holds
        };
        let answer = verdict(left, right);
        assert_eq!(verdict(right, left), answer);
        answer
    }

    fn peer_to_peer(&mut self, n: usize) -> Formula {
        let subsets = |without: usize| {
            let masks = (1..1usize << n).filter(move |mask| mask & without == 0);
            masks.map(move |mask| (0..n).filter(move |k| mask >> k & 1 == 1))
        };
        let receives = |j: usize| {
            self.big(Formula::or, subsets(1usize << j), |w, senders| {
                w.big(Formula::coalesce, senders, |w, k| w.only(j, n + k))
            })
        };
        let receives: Vec<_> = (0..n).map(receives).collect();
        self.big(Formula::or, subsets(0), |w, peers| {
            w.big(Formula::coalesce, peers, |_, j| receives[j].clone())
        })
    }

    fn one_master(&mut self, m: usize, n: usize) -> Formula {
        self.big(Formula::coalesce, m..m + n, |w, j| {
            w.big(Formula::or, 0..m, |w, i| w.only(i, j))
        })
    }

    fn constraints(&mut self, m: usize, n: usize) -> Formula {
        let links = (0..m).flat_map(|i| (m..m + n).map(move |j| (i, j)));
        let present = |w: &mut Self, i, j| Formula::closure(w.only(i, j));
        let bound = self.big(Formula::any, links.clone(), |w, (i, j)| w.only(i, j));
        let some = self.big(Formula::and, m..m + n, |w, j| {
            w.big(Formula::or, 0..m, |w, i| present(w, i, j))
        });
        let rivals = links.flat_map(|(i, j)| (0..i).map(move |k| (i, k, j)));
        let unique = self.big(Formula::and, rivals, |w, (i, k, j)| {
            Formula::negation(w.big(Formula::and, [i, k], |w, i| present(w, i, j)))
        });
        Formula::and(self.mix([bound, some, unique]))
    }
}

fn form_size(formula: &Formula, logic: Logic) -> [usize; 3] {
    let form = normalize(formula, logic, &budget()).unwrap();
    let parts = &form.terms[0].parts;
    [form.terms.len(), parts.len(), parts[0].monomials.len()]
}

#[test]
fn peer_to_peer_is_one_disjunction_of_links() {
    // With more peers, the language writes out no subsets.
    for mut w in Writer::all(10) {
        let p2p = w.peer_to_peer(5);
        let links = (0..5).flat_map(|j| (0..5).filter(move |&k| k != j).map(move |k| (j, k)));
        let any_links = w.big(Formula::any, links, |w, (j, k)| w.only(j, 5 + k));
        for algebra in Algebra::CLASSES {
            assert!(w.equal(&p2p, &any_links, algebra));
            assert_eq!(form_size(&p2p, w.logic(algebra)), [1, 1, 20]);
        }
    }
}

#[test]
fn master_slave_is_decided_without_its_terms() {
    for mut w in Writer::all(30) {
        let (one_master, constraints) = (w.one_master(10, 20), w.constraints(10, 20));
        assert!(w.equal(&one_master, &constraints, Algebra::Boolean));
        assert!(!w.equal(&one_master, &constraints, Algebra::Kleene));
    }
}

#[test]
fn what_follows_from_a_coalescing_alone_needs_no_case_of_the_constraints_beside_it() {
    for mut w in Writer::all(18) {
        let style = Formula::and(vec![w.one_master(6, 12), w.constraints(6, 12)]);
        let some_master = w.big(Formula::any, 0..6, |w, i| w.port(i));
        let logic = w.logic(Algebra::DeMorgan);
        for promise in [some_master, Formula::closure(w.port(17))] {
            let verdict = decide(&style, Relation::Below, &promise, logic, &budget());
            assert_eq!(verdict, Ok(Verdict::Holds));
        }
    }
}

#[test]
fn a_small_master_slave_has_a_term_for_each_assignment() {
    for mut w in Writer::all(7) {
        let one_master = w.one_master(3, 4);
        for algebra in Algebra::CLASSES {
            assert_eq!(form_size(&one_master, w.logic(algebra)), [81, 4, 1]);
        }
    }
}

#[test]
fn a_ring_is_its_bound_and_demands() {
    for (ports, offset) in [(80, 40), (40, 0)] {
        for mut w in Writer::all(ports) {
            let link = |w: &mut Writer, j: usize| w.only((j + 1) % 40, offset + j);
            let ring = w.big(Formula::coalesce, 0..40, link);
            let bound = w.big(Formula::any, 0..40, link);
            let demands = w.big(Formula::and, 0..40, |w, j| Formula::closure(link(w, j)));
            assert!(w.equal(
                &ring,
                &Formula::and(vec![bound, demands]),
                Algebra::DeMorgan
            ));
            assert_eq!(form_size(&ring, w.logic(Algebra::DeMorgan)), [1, 40, 1]);
        }
    }
}

#[test]
fn independent_choices_are_not_multiplied_out() {
    for mut w in Writer::all(60) {
        let choice = |w: &mut Writer, j| w.big(Formula::or, [j, 30 + j], |w, i| w.port(i));
        let each = w.big(Formula::and, 0..30, |w, j| {
            w.big(Formula::or, [j, 30 + j], |w, i| Formula::closure(w.port(i)))
        });
        let together = Formula::closure(w.big(Formula::coalesce, 0..30, choice));
        assert!(w.equal(&each, &together, Algebra::DeMorgan));
    }
}

#[test]
fn values_need_no_terms_either() {
    let mut w = Writer::all(30).next().unwrap();
    let degree = |text: &str| text.parse::<Degree>().unwrap();
    let link = |row: u32| {
        let strength = if row % 20 == 7 { "0.6" } else { "0.9" };
        let master = (Port(row / 20 % 10), degree("0.95"));
        Interaction::new([master, (Port(10 + row % 20), degree(strength))])
    };
    let observed = Configuration::new((0..10_000).map(link).collect()).unwrap();
    for style in [w.one_master(10, 20), w.constraints(10, 20)] {
        let value = evaluate(&Formula::closure(style), &observed, &budget());
        assert_eq!(value, Ok(degree("0.6")));
    }
}

#[test]
fn deep_formulas_do_not_overflow_the_stack() {
    let w = Writer::all(2).next().unwrap();
    let step = |inner, _| Formula::negation(Formula::coalesce(vec![inner, w.port(1)]));
    let deep = (0..20_000).fold(w.port(0), step);
    let logic = w.logic(Algebra::Kleene);
    let form = normalize(&deep, logic, &budget()).unwrap();
    assert!(w.equal(&deep, &form.to_formula(), Algebra::Kleene));
}

#[test]
fn a_spent_budget_gives_its_reason() {
    let mut w = Writer::all(30).next().unwrap();
    let (one_master, constraints) = (w.one_master(10, 20), w.constraints(10, 20));
    let logic = w.logic(Algebra::Boolean);
    let reason = |budget| decide(&one_master, Relation::Equal, &constraints, logic, &budget).err();
    let (cancel, no_time) = (Cancel::new(), std::time::Duration::ZERO);
    cancel.cancel();
    assert_eq!(
        reason(ample().with_cancel(cancel)),
        Some(Undecided::Cancelled)
    );
    assert_eq!(reason(ample().with_steps(1000)), Some(Undecided::Steps));
    assert_eq!(
        reason(ample().with_memory(1000)),
        Some(Undecided::Memory(1000))
    );
    assert_eq!(reason(Budget::new(no_time)), Some(Undecided::Time(no_time)));
}

#[test]
fn a_long_chain_that_adds_a_port_each_time_is_not_quadratic() {
    const PORTS: u32 = 5_000;
    let port = |index| Formula::port(Port(index));
    let chain = (1..PORTS).fold(port(0), |before, index| {
        Formula::any(vec![before, port(index)])
    });
    let (algebra, ports) = (Algebra::DeMorgan, PORTS);
    let logic = Logic { algebra, ports };
    let verdict = decide(&port(0), Relation::Below, &chain, logic, &budget());
    assert_eq!(verdict, Ok(Verdict::Holds));
}

#[test]
fn every_subscriber_is_reached_through_some_topic() {
    const N: usize = 8;
    let [publishers, inputs, outputs, subscribers] = [0, 1, 2, 3].map(|i| i * N..(i + 1) * N);
    for mut w in Writer::all(4 * N as u32) {
        let present = |w: &Writer, a, b| Formula::closure(w.only(a, b));
        let attached = w.big(Formula::coalesce, 0..2 * N, |w, i| match i < N {
            true => w.big(Formula::any, inputs.clone(), |w, t| w.only(i, t)),
            false => w.big(Formula::any, outputs.clone(), |w, t| w.only(t, 2 * N + i)),
        });
        let sourced = w.big(Formula::and, inputs.clone(), |w, t| {
            let [input, output] = [t, t + N].map(|port| Formula::closure(w.port(port)));
            Formula::or(vec![Formula::negation(output), input])
        });
        let reached = w.big(Formula::and, subscribers.clone(), |w, s| {
            let routes = publishers
                .clone()
                .flat_map(|p| inputs.clone().map(move |t| (p, t)));
            w.big(Formula::or, routes, |w, (p, t)| {
                Formula::and(vec![present(w, p, t), present(w, t + N, s)])
            })
        });
        let (style, logic) = (
            Formula::and(vec![attached, sourced]),
            w.logic(Algebra::Boolean),
        );
        let budget = ample().with_steps(50_000_000);
        let verdict = decide(&style, Relation::Below, &reached, logic, &budget);
        assert_eq!(verdict, Ok(Verdict::Holds));
    }
}

#[test]
fn a_port_costs_the_same_in_every_layer() {
    const PORTS: u32 = 10_000;
    let chain = Formula::or((0..PORTS).map(Port).map(Formula::port).collect());
    for algebra in Algebra::CLASSES {
        let logic = Logic {
            algebra,
            ports: PORTS,
        };
        let verdict = decide(
            &chain,
            Relation::Below,
            &Formula::constant(false),
            logic,
            &budget(),
        );
        assert!(matches!(verdict, Ok(Verdict::Fails(_))));
    }
}

#[test]
fn a_long_coalescing_of_ports_has_an_example_of_few_interactions() {
    let mut w = Writer::all(5_000).next().unwrap();
    let all = w.big(Formula::coalesce, 0..5_000, |w, j| w.port(j));
    for algebra in Algebra::CLASSES {
        let never = Formula::constant(false);
        let verdict = decide(&all, Relation::Equal, &never, w.logic(algebra), &budget());
        let Ok(Verdict::Fails(witness)) = verdict else {
            panic!("{verdict:?} in {algebra}");
        };
        assert!(witness.configuration.interactions().len() <= 2);
    }
}

#[test]
fn a_rule_for_each_of_many_slaves_is_not_quadratic() {
    const MASTERS: usize = 10;
    const SLAVES: usize = 400;
    for mut w in Writer::all((MASTERS + SLAVES) as u32) {
        let one_master = w.one_master(MASTERS, SLAVES);
        let at_least = |w: &mut Writer, count, j| {
            let present = w
                .mix(0..MASTERS)
                .into_iter()
                .map(|i| Formula::closure(w.only(i, j)));
            Formula::aggregate(Aggregate::AtLeast(count), present.collect())
        };
        let slaves = MASTERS..MASTERS + SLAVES;
        let served = w.big(Formula::and, slaves.clone(), |w, j| at_least(w, 1, j));
        let unshared = w.big(Formula::and, slaves, |w, j| {
            Formula::negation(at_least(w, 2, j))
        });
        for (rule, algebra) in [(served, Algebra::DeMorgan), (unshared, Algebra::Boolean)] {
            let budget = ample().with_steps(4_000_000);
            let verdict = decide(
                &one_master,
                Relation::Below,
                &rule,
                w.logic(algebra),
                &budget,
            );
            assert_eq!(verdict, Ok(Verdict::Holds));
        }
    }
}

#[test]
fn an_allow_list_leaves_few_of_all_pairs_to_form_a_cycle() {
    const SERVICES: usize = 140;
    for mut w in Writer::all(2 * SERVICES as u32) {
        let pairs = w.mix((0..SERVICES).flat_map(|a| (0..SERVICES).map(move |b| [a, b])));
        let link = |&[a, b]: &[usize; 2]| w.only(a, SERVICES + b);
        let edges = pairs.iter().map(|it| it.map(|vertex| vertex as u32));
        let present = pairs.iter().map(link).map(Formula::closure);
        let cycle = Formula::aggregate(Aggregate::Cycle(edges.collect()), present.collect());
        let (acyclic, logic) = (Formula::negation(cycle), w.logic(Algebra::Boolean));
        for back_edge in [None, Some([SERVICES - 1, 0])] {
            let allowed = pairs.iter().filter(|[a, b]| b / 7 == a / 7 + 1);
            let allowed = Formula::any(allowed.chain(&back_edge).map(link).collect());
            let verdict = decide(&allowed, Relation::Below, &acyclic, logic, &budget());
            assert_eq!(verdict.unwrap() == Verdict::Holds, back_edge.is_none());
        }
    }
}

#[test]
fn fewer_masters_refine_more_without_multiplying_out() {
    const MASTERS: usize = 4;
    const SLAVES: usize = 24;
    for mut w in Writer::all((MASTERS + SLAVES) as u32) {
        let (all, slaves) = (w.one_master(MASTERS, SLAVES), MASTERS..MASTERS + SLAVES);
        let two = w.big(Formula::coalesce, slaves.clone(), |w, j| {
            w.big(Formula::or, 0..2, |w, i| w.only(i, j))
        });
        let loose = w.big(Formula::coalesce, slaves, |w, j| {
            w.big(Formula::or, 0..MASTERS, |w, i| {
                Formula::and(vec![w.port(i), w.port(j)])
            })
        });
        for algebra in [Algebra::DeMorgan, Algebra::Kleene, Algebra::Boolean] {
            for (narrow, wide) in [(&two, &all), (&two, &loose)] {
                let budget = ample().with_steps(20_000_000);
                let verdict = decide(narrow, Relation::Below, wide, w.logic(algebra), &budget);
                assert_eq!(verdict, Ok(Verdict::Holds), "{algebra}");
            }
        }
    }
}

#[test]
fn a_hard_direction_of_an_equation_does_not_hold_up_an_easy_one() {
    const HOLES: usize = 14;
    for mut w in Writer::all((HOLES * (HOLES + 1)) as u32) {
        let nests = |w: &mut Writer, bird, hole| Formula::closure(w.port(bird * HOLES + hole));
        let housed = w.big(Formula::and, 0..=HOLES, |w, bird| {
            w.big(Formula::or, 0..HOLES, |w, hole| nests(w, bird, hole))
        });
        let pairs = (0..=HOLES).flat_map(|a| (0..a).map(move |b| [a, b]));
        let apart = w.big(Formula::and, pairs, |w, birds| {
            w.big(Formula::and, 0..HOLES, |w, hole| {
                Formula::negation(Formula::and(birds.map(|it| nests(w, it, hole)).into()))
            })
        });
        let (crowded, other) = (Formula::and(vec![housed, apart]), w.only(0, 1));
        let (logic, budget) = (w.logic(Algebra::Boolean), ample().with_steps(500_000));
        let verdict = decide(&crowded, Relation::Equal, &other, logic, &budget);
        assert!(matches!(verdict, Ok(Verdict::Fails(_))), "{verdict:?}");
    }
}
