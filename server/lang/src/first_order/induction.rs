//! Facts about paths that take an induction, which the prover does not find by itself.
//!
//! Most have one form: what every edge keeps, a path keeps. It is stated for the order of the
//! integers, for each set that the claim mentions, for the ranks in a set of pairs, and for the paths
//! of the claim's other graphs. Each fact is true of any finite graph, whether or not it helps.

use itertools::Itertools;

use super::Translator;
use super::expr::{Expr, Sort, Variable, and, binary, compared, exists, forall, implies, not, or};
use super::paths::Graph;
use super::sets::{Item, Set};
use super::theory::Theory;
use crate::syntax::Comparison;

/// Each fact slows the prover, so only the first few graphs and sets get them.
const MOST_GRAPHS: usize = 4;
const MOST_SETS: usize = 8;

const ORDERS: [Comparison; 4] = [
    Comparison::Less,
    Comparison::LessEqual,
    Comparison::Greater,
    Comparison::GreaterEqual,
];

impl Translator<'_> {
    pub(super) fn add_facts_on_paths(&mut self) {
        let mut graphs = std::mem::take(&mut self.subjects.graphs);
        graphs.truncate(MOST_GRAPHS);
        let sets = Vec::from_iter(self.subjects.sets.values().take(MOST_SETS));
        for graph in &graphs {
            let theory = &mut self.theory;
            let mut facts = Facts { graph, theory };
            facts.orders();
            sets.iter().for_each(|it| facts.set(it));
            let others = graphs.iter().filter(|it| !it.is_same_as(graph));
            others.for_each(|it| facts.other_graph(it));
            facts.ends();
        }
    }
}

struct Facts<'a> {
    graph: &'a Graph,
    theory: &'a mut Theory,
}

fn variables_of(items: &[&Item]) -> Vec<Variable> {
    let terms = items.iter().flat_map(|it| it.terms());
    terms.flat_map(|it| it.free().to_vec()).collect()
}

/// The term of a vertex that is an integer.
fn number(vertex: &Item) -> Expr {
    vertex.terms().remove(0)
}

impl Facts<'_> {
    /// If a relation holds of the ends of each edge, it holds of the ends of each path. That is so
    /// only for a relation that is transitive where `provided` holds.
    fn kept(&mut self, provided: Expr, relation: impl Fn(&Item, &Item) -> Expr) {
        let [x, y] = &self.graph.any();
        let path = self.graph.path(x, y);
        // The prover is only told of an edge that breaks the relation once it has a path that does.
        let fact = implies(and([path.clone(), provided]), relation(x, y));
        let (ends, mut around) = (variables_of(&[x, y]), fact.free().to_vec());
        around.retain(|it| !ends.contains(it));
        let mut chosen =
            |_: &Expr| (self.theory.function("breaking", &around, &[], Sort::Int)).of([]);
        let [a, b] = &[(); 2].map(|()| self.graph.vertex.mapped(&mut chosen));
        let is_broken = and([self.graph.edge(a, b), not(relation(a, b))]);
        self.theory.assume_for(vec![path], or([fact, is_broken]));
    }

    fn orders(&mut self) {
        if matches!(self.graph.vertex, Item::Integer(_)) {
            for order in ORDERS {
                self.kept(Expr::truth(true), |a, b| {
                    compared(&number(a), order, &number(b))
                });
            }
            self.steps();
        }
    }

    /// Edges from each integer to the next add up to a path, upwards and downwards.
    fn steps(&mut self) {
        let [x, y, z] = &self.graph.any();
        let after = Item::Integer(binary("+", &number(z), &Expr::integer(1)));
        let is_between = and([
            binary("<=", &number(x), &number(z)),
            binary("<", &number(z), &number(y)),
        ]);
        for (step, path) in [
            (self.graph.edge(z, &after), self.graph.path(x, y)),
            (self.graph.edge(&after, z), self.graph.path(y, x)),
        ] {
            let has_steps = forall(&variables_of(&[z]), implies(is_between.clone(), step));
            let is_below = binary("<", &number(x), &number(y));
            let fact = implies(and([is_below, has_steps]), path.clone());
            self.theory.assume_for(vec![path], fact);
        }
    }

    fn set(&mut self, set: &Set) {
        let kind = self.graph.vertex.kind();
        match set.sample() {
            Some(item) if item.kind() == kind => self.members(|it| set.has(it)),
            Some(Item::Tuple(parts)) if parts.len() == 2 && parts[0].kind() == kind => {
                self.ranks(set, &parts[1]);
            }
            _ => {}
        }
    }

    /// If no edge leaves a set, no path does. The same goes for entering it.
    fn members(&mut self, has: impl Fn(&Item) -> Expr) {
        self.kept(Expr::truth(true), |a, b| implies(has(a), has(b)));
        self.kept(Expr::truth(true), |a, b| implies(has(b), has(a)));
    }

    /// A set of pairs that gives each vertex at most one rank orders the vertices by their ranks.
    fn ranks(&mut self, set: &Set, sample: &Item) {
        let ranked =
            |vertex: &Item, rank: &Item| set.has(&Item::Tuple(vec![vertex.clone(), rank.clone()]));
        let ([vertex], [i, j]) = (&self.graph.any(), &[(); 2].map(|()| sample.any().1));
        let has_two = and([ranked(vertex, i), ranked(vertex, j), not(i.equals(j))]);
        let is_function = not(exists(&variables_of(&[vertex, i, j]), has_two));
        let Some((low, high)) = [i, j].map(Item::terms).concat().into_iter().collect_tuple() else {
            return;
        };
        for order in ORDERS {
            self.kept(is_function.clone(), |a, b| {
                let in_order = and([ranked(a, i), ranked(b, j), compared(&low, order, &high)]);
                exists(&variables_of(&[i, j]), in_order)
            });
        }
    }

    /// The paths of another graph are a transitive relation, in either direction.
    fn other_graph(&mut self, other: &Graph) {
        if other.vertex.kind() == self.graph.vertex.kind() {
            self.kept(Expr::truth(true), |a, b| other.path(a, b));
            self.kept(Expr::truth(true), |a, b| other.path(b, a));
        }
    }

    /// A finite graph has no endless path through new vertices. So if it has an edge, it has a vertex
    /// that can be reached from every vertex that it reaches, and one the other way round.
    fn ends(&mut self) {
        let graph = self.graph;
        for is_forward in [true, false] {
            let turned =
                |relation: fn(&Graph, &Item, &Item) -> Expr, a: &Item, b: &Item| match is_forward {
                    true => relation(graph, a, b),
                    false => relation(graph, b, a),
                };
            let [x, y] = &graph.any();
            let (end, before) = (
                &graph.chosen("end", &[], self.theory),
                &graph.chosen("before", &[], self.theory),
            );
            self.theory
                .assume(implies(graph.edge(x, y), turned(Graph::edge, before, end)));
            let leads_back = turned(Graph::path, x, end);
            self.theory
                .assume(implies(turned(Graph::path, end, x), leads_back));
        }
    }
}
