//! The formulas that are known to equal either side, and the single steps between them.
//!
//! Both sides are rewritten until they meet. A law holds in both directions, so the derivation is a
//! shortest path, on which the second side's steps are read backwards.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use fpcl_core::Algebra;
use fpcl_core::paper::Law;
use rustc_hash::FxHashMap;

use super::expression::Expression;
use super::rules::{self, Progress, Rule};

/// The construction stops at a formula with more leaves, or after so many steps.
pub(super) const MOST_LEAVES: usize = 64;
const MOST_STEPS: usize = 60;
/// One search tries every rule on formulas of about this size in all. It gets less once the sides
/// have met, since it can then only find a shorter way.
const SEARCHED_SIZE: usize = 400;
const SEARCHED_SIZE_ONCE_MET: usize = 60;
/// The search leaves a larger formula to the construction.
const LARGEST_SEARCHED: usize = 60;

/// Why two formulas are equal.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ground {
    Law(&'static Law),
    Definition,
    CurrentSets,
}

/// One step of a path.
#[derive(Clone)]
pub(super) struct Move {
    pub from: Expression,
    pub to: Expression,
    pub ground: Ground,
    /// Whether the rule that was applied leads from `to` to `from`.
    pub is_backward: bool,
}

#[derive(Clone, Copy)]
struct Edge {
    to: usize,
    ground: Ground,
    is_backward: bool,
}

struct Vertex {
    formula: Expression,
    /// The side from which it was first reached, and at what cost.
    side: usize,
    cost: usize,
    edges: Vec<Edge>,
    is_searched: bool,
}

/// Its first two vertices are the two sides.
pub(super) struct Graph {
    rules: Vec<&'static Rule>,
    vertices: Vec<Vertex>,
    numbers: FxHashMap<Expression, usize>,
    /// The vertices that wait for the search, the small and near ones first.
    waiting: BinaryHeap<Reverse<(usize, usize)>>,
    pub have_met: bool,
}

impl Ground {
    fn cost(self) -> usize {
        match self {
            Self::Law(law) if rules::is_trivial(law) => 1,
            Self::Law(_) | Self::Definition => 3,
            Self::CurrentSets => 6,
        }
    }
}

impl Graph {
    /// The sides must differ.
    pub fn new(sides: &[Expression; 2], algebra: Algebra) -> Self {
        let mut graph = Self {
            rules: rules::of(algebra),
            vertices: Vec::new(),
            numbers: FxHashMap::default(),
            waiting: BinaryHeap::new(),
            have_met: false,
        };
        for (side, formula) in sides.iter().enumerate() {
            graph.number(formula, side, 0);
        }
        graph
    }

    fn number(&mut self, formula: &Expression, side: usize, cost: usize) -> usize {
        *self.numbers.entry(formula.clone()).or_insert_with(|| {
            let number = self.vertices.len();
            self.vertices.push(Vertex {
                formula: formula.clone(),
                side,
                cost,
                edges: Vec::new(),
                is_searched: false,
            });
            self.waiting.push(Reverse((formula.size + cost, number)));
            number
        })
    }

    /// Adds a step from a formula that the graph has.
    pub fn add(&mut self, from: &Expression, to: &Expression, ground: Ground) {
        let from = self.numbers[from];
        let Vertex { side, cost, .. } = self.vertices[from];
        let to = self.number(to, side, cost + ground.cost());
        self.have_met |= self.vertices[to].side != side;
        for (from, to, is_backward) in [(from, to, false), (to, from, true)] {
            self.vertices[from].edges.push(Edge {
                to,
                ground,
                is_backward,
            });
        }
    }

    /// Follows the construction from a formula, and gives the formulas on its way.
    pub fn construct(&mut self, start: &Expression) -> Vec<(Progress, Expression)> {
        let (mut way, mut current) = (Vec::new(), start.clone());
        while way.len() < MOST_STEPS && current.leaves <= MOST_LEAVES {
            let applied = |it: &&Rule| Some((it.everywhere(&current)?, Ground::Law(it.law)));
            let next = match current.has(&Expression::is_arrow) {
                true => Some((current.without_arrows(), Ground::Definition)),
                false => self.rules.iter().find_map(applied),
            };
            let Some((next, ground)) = next else {
                way.push((Progress::Finished, current));
                break;
            };
            self.add(&current, &next, ground);
            way.push((Progress::of(&current), current));
            current = next;
        }
        way
    }

    /// Tries every rule at every place, first on a version of each side and then on the smallest formulas
    /// that are known.
    pub fn search(&mut self, [left, right]: [&Expression; 2]) {
        for formula in [left, right] {
            self.try_all_rules(self.numbers[formula]);
        }
        // These could meet only once names have cancelled on both sides, which the construction would have found.
        if left.has_a_name_beyond(right) && right.has_a_name_beyond(left) {
            return;
        }
        let mut spent = 0;
        while spent < [SEARCHED_SIZE, SEARCHED_SIZE_ONCE_MET][usize::from(self.have_met)]
            && let Some(Reverse((_, number))) = self.waiting.pop()
        {
            spent += self.try_all_rules(number);
        }
    }

    /// Gives the size of the formula, or 0 if it is passed over.
    fn try_all_rules(&mut self, number: usize) -> usize {
        let vertex = &mut self.vertices[number];
        let formula = vertex.formula.clone();
        if formula.size > LARGEST_SEARCHED || std::mem::replace(&mut vertex.is_searched, true) {
            return 0;
        }
        for rule in self.rules.clone() {
            let mut results = rule.once(&formula);
            if results.len() > 1 {
                results.extend(rule.everywhere(&formula));
            }
            for result in results.iter().filter(|it| it.leaves <= MOST_LEAVES) {
                self.add(&formula, result, Ground::Law(rule.law));
            }
        }
        formula.size
    }

    /// The cheapest way between two formulas. It is empty if there is none.
    pub fn path(&self, from: &Expression, to: &Expression) -> Vec<Move> {
        let (start, mut end) = (self.numbers[from], self.numbers[to]);
        // Each entry has the cost, the vertex, the vertex before it and the place of the edge there.
        let mut pending = BinaryHeap::from([Reverse((0, start, start, 0))]);
        let mut reached = FxHashMap::default();
        while !reached.contains_key(&end) {
            let Some(Reverse((cost, number, before, edge))) = pending.pop() else {
                return Vec::new();
            };
            if let Entry::Vacant(entry) = reached.entry(number) {
                entry.insert((before, edge));
                let edges = self.vertices[number].edges.iter().enumerate();
                pending.extend(
                    edges.map(|(at, it)| Reverse((cost + it.ground.cost(), it.to, number, at))),
                );
            }
        }
        let mut moves = Vec::new();
        while end != start {
            let (before, edge) = reached[&end];
            let edge = self.vertices[before].edges[edge];
            moves.push(Move {
                from: self.vertices[before].formula.clone(),
                to: self.vertices[end].formula.clone(),
                ground: edge.ground,
                is_backward: edge.is_backward,
            });
            end = before;
        }
        moves.reverse();
        moves
    }
}
