//! Claims that relate paths and cycles to each other, which the learning method proves by lemmas.

use fastrand::Rng;

use super::coverage::Reached;
use super::world::World;
use super::{ample, cases};
use crate::coverage::Mark;
use crate::decide::{Method, Question};
use crate::{Aggregate, Algebra, Edge, Formula, Logic, Op, Relation, Verdict, holds};

const VERTICES: u32 = 5;

/// A path or a cycle over some of the edges, in one of the ways in which a file may write it.
fn graph(rng: &mut Rng, world: &World, edges: &[Edge]) -> Formula {
    let (dropped, spelling) = (rng.u32(..4 * VERTICES), rng.u8(..12));
    let mut kept = Vec::from_iter(edges.iter().copied().filter(|it| !it.contains(&dropped)));
    kept.retain(|_| spelling > 0 || rng.u8(..6) > 0);
    rng.shuffle(&mut kept);
    let mut numbers = Vec::from_iter(0..VERTICES + 2);
    rng.shuffle(&mut numbers);
    let [mut from, mut to] = [rng.u32(..2), rng.u32(..3)];
    let (mut operands, mut arrows) = (Vec::new(), Vec::new());
    for [a, b] in kept {
        let mut operand = world.edge(a, b);
        match spelling {
            1 | 2 => arrows.push([b, a]),
            3 => {
                operands.push(operand.clone());
                arrows.extend([[a, b], [b, a]]);
            }
            4 => {
                let [c, d] = edges[(a + b) as usize];
                operand = Formula::or(vec![operand, world.edge(c, d)]);
                arrows.push([a, b]);
            }
            // Each end is a set of two vertices, for which one more vertex stands.
            5 => arrows.push([
                if a < 2 { VERTICES } else { a },
                if b / 2 == 1 { VERTICES + 1 } else { b },
            ]),
            _ => arrows.push([a, b]),
        }
        operands.push(operand);
    }
    match spelling {
        1 | 2 => (from, to) = (to, from),
        5 => (from, to) = (VERTICES, VERTICES + 1),
        _ => {}
    }
    let numbered = |edge: Edge| edge.map(|it| numbers[it as usize]);
    let arrows = arrows.into_iter().map(numbered).collect();
    let aggregate = match rng.u8(..4) {
        0 => Aggregate::Cycle(arrows),
        _ => Aggregate::Path(arrows, numbered([from, to])),
    };
    Formula::aggregate(aggregate, operands)
}

/// Whether a formula holds where just these edges are present.
fn is_true(formula: &Formula, present: &[&Formula]) -> bool {
    let mut operands = formula.operands().iter().map(|it| is_true(it, present));
    let Some(aggregate) = formula.as_aggregate() else {
        return match formula.op() {
            Op::And => operands.all(|it| it),
            Op::Or => operands.any(|it| it),
            _ => present.contains(&formula),
        };
    };
    let mut reached = [0u32; VERTICES as usize + 2];
    for (&[a, b], is_present) in aggregate.edges().iter().zip(operands) {
        reached[a as usize] |= u32::from(is_present) << b;
    }
    for middle in 0..reached.len() {
        let onward = reached[middle];
        (reached.iter_mut().filter(|it| **it >> middle & 1 == 1)).for_each(|it| *it |= onward);
    }
    let leads = |[a, b]: Edge| reached[a as usize] >> b & 1 == 1;
    (aggregate.ends()).map_or_else(|| (0..VERTICES + 2).any(|it| leads([it, it])), leads)
}

/// Neither side has a negation, so a claim holds in every algebra if it holds of every graph.
#[test]
fn verdicts_agree_with_trying_every_graph() {
    let (world, mut reached) = (World::new(VERTICES, 9), Reached::default());
    for (seed, mut rng) in cases(2000) {
        let all = (0..VERTICES).flat_map(|a| (0..VERTICES).map(move |b| [a, b]));
        let edges = rng.choose_multiple(all, 10);
        let mut some = |most| {
            let count = rng.u8(1..=most);
            Vec::from_iter((0..count).map(|_| graph(&mut rng, &world, &edges)))
        };
        let (left, mut right) = (Formula::and(some(2)), Formula::or(some(3)));
        if seed % 2 == 0 {
            // The edges that leave a set of vertices are a cut to which no lemma applies.
            let inside = 1 | rng.u32(..1 << VERTICES) & !0b110;
            let leaving = edges
                .iter()
                .filter(|[a, b]| inside >> a & 1 > inside >> b & 1);
            right = Formula::or(leaving.map(|&[a, b]| world.edge(a, b)).collect());
        }
        let atoms = Vec::from_iter(edges.iter().map(|&[a, b]| world.edge(a, b)));
        let expected = (0..1 << edges.len()).all(|mask| {
            let places = (0..edges.len()).filter(|it| mask >> it & 1 == 1);
            let present = Vec::from_iter(places.map(|it| &atoms[it]));
            !is_true(&left, &present) || is_true(&right, &present)
        });
        let (algebra, ports) = (Algebra::ALL[seed as usize % 7], world.ports);
        let question = Question::new(&left, Relation::Below, &right, Logic { algebra, ports });
        let verdict = question.decide(&[Method::Learning], &ample()).unwrap();
        assert_eq!(verdict == Verdict::Holds, expected, "seed {seed}");
        if let Verdict::Fails(witness) = verdict {
            assert!(witness.left > witness.right, "seed {seed}");
        }
        reached.count(expected);
    }
    let marks = [
        Mark::PathLemma,
        Mark::ReversedPathLemma,
        Mark::PathLemmaWithExits,
        Mark::PathCircuit,
    ];
    reached.assert_each(&marks, 10);
}

#[test]
fn textbook_facts_about_paths_are_proved_for_twenty_vertices() {
    let world = World::new(20, 0);
    let edge = |a, b| world.edge(a, b);
    let path = |from, to| world.graph(Some([from, to]), edge);
    let (and, or) = (Formula::and, Formula::or);
    let first_steps = world.each(|it| and(vec![edge(0, it), path(it, 1)]));
    let facts = [
        (and(vec![path(0, 1), path(1, 2)]), path(0, 2)),
        (path(0, 1), world.graph(Some([1, 0]), |a, b| edge(b, a))),
        (path(0, 1), or(vec![edge(0, 1), or(first_steps)])),
        (and(vec![path(0, 1), path(1, 0)]), world.graph(None, edge)),
        (world.graph(None, edge), or(world.each(|it| path(it, it)))),
    ];
    for (place, (left, right)) in facts.iter().enumerate() {
        for algebra in Algebra::CLASSES {
            let (ports, budget) = (world.ports, ample().with_steps(40_000_000));
            let verdict = holds(
                left,
                Relation::Below,
                right,
                Logic { algebra, ports },
                &budget,
            );
            assert_eq!(verdict, Ok(true), "fact {place} in {algebra}");
        }
    }
}
