//! Paths and cycles. A predicate stands for the paths of each graph, with axioms that tie it to the edges.

use itertools::chain;

use super::expr::{Expr, Node, Sort, and, binary, exists, implies, or, renaming};
use super::formulas::Operand;
use super::sets::{Case, Item};
use super::theory::{Function, Theory};
use super::{Reading, Translator};
use crate::base::deeper;
use crate::elaborate::{Frame, Halt, TermId, View};
use crate::syntax::Id;

#[derive(Clone)]
pub(super) struct Graph {
    /// Some item of the kind that all vertices have.
    pub(super) vertex: Item,
    edge: Function,
    path: Function,
}

impl Graph {
    pub(super) fn edge(&self, from: &Item, to: &Item) -> Expr {
        self.edge.of(chain(from.terms(), to.terms()))
    }

    pub(super) fn path(&self, from: &Item, to: &Item) -> Expr {
        match [from, to].iter().all(|it| it.kind() == self.vertex.kind()) {
            true => self.path.of(chain(from.terms(), to.terms())),
            false => Expr::truth(false),
        }
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        self.path.name == other.path.name && self.path.around == other.path.around
    }

    /// Some vertices, each made of new variables.
    pub(super) fn any<const COUNT: usize>(&self) -> [Item; COUNT] {
        std::array::from_fn(|_| self.vertex.any().1)
    }

    /// A vertex that is chosen for each value of some others.
    pub(super) fn chosen(&self, hint: &str, given: &[&Item], theory: &mut Theory) -> Item {
        self.vertex
            .mapped(&mut |_| self.number(hint, given, theory))
    }

    fn number(&self, hint: &str, given: &[&Item], theory: &mut Theory) -> Expr {
        let arguments = Vec::from_iter(given.iter().flat_map(|it| it.terms()));
        let sorts = vec![Sort::Int; arguments.len()];
        (theory.function(hint, &self.path.around, &sorts, Sort::Int)).of(arguments)
    }

    /// These axioms allow only the real paths. Without the distance, which falls with each step, a
    /// model could have a path that goes round a cycle for ever and never arrives.
    fn add_axioms(&self, theory: &mut Theory) {
        let [x, y, z] = &self.any();
        let (edge, path) = (self.edge(x, y), self.path(x, y));
        for trigger in [&edge, &path] {
            theory.assume_for(vec![trigger.clone()], implies(edge.clone(), path.clone()));
        }
        let halves = vec![path.clone(), self.path(y, z)];
        theory.assume_for(halves.clone(), implies(and(halves), self.path(x, z)));

        let sorts = [x.sorts(), y.sorts()].concat();
        let distance = theory.function("distance", &self.path.around, &sorts, Sort::Int);
        let distance = |from: &Item| distance.of(chain(from.terms(), y.terms()));
        let next = &self.chosen("next", &[x, y], theory);
        let is_nearer = and([
            binary("<=", &Expr::integer(0), &distance(next)),
            binary("<", &distance(next), &distance(x)),
        ]);
        let rest = or([next.equals(y), and([self.path(next, y), is_nearer])]);
        let first_step = and([self.edge(x, next), rest]);
        theory.assume_sparingly(path.clone(), implies(path.clone(), first_step));

        let last = &self.chosen("last", &[x, y], theory);
        let last_step = and([self.edge(last, y), or([last.equals(x), self.path(x, last)])]);
        theory.assume_sparingly(path.clone(), implies(path, last_step));
    }
}

/// Frees the variables of the outermost `exists`, so that the prover can match the terms that have them.
fn without_exists(formula: &Expr) -> Expr {
    match formula.node() {
        Node::Quantified {
            is_universal: false,
            variables,
            body,
        } => without_exists(&body.replaced(&renaming(variables).1)),
        Node::Apply(name, operands) if matches!(&**name, "and" | "or") => Expr::apply(
            name,
            operands
                .iter()
                .map(|it| deeper(|| without_exists(it)))
                .collect(),
        ),
        _ => formula.clone(),
    }
}

impl<'a> Translator<'a> {
    /// Whether there is a path between two ends, or without them, a cycle.
    pub(super) fn path(
        &mut self,
        frame: Frame,
        term: TermId,
        view: &View,
        ends: Option<[Id; 2]>,
        reading: Reading,
        operand: Operand<'_, 'a>,
    ) -> Result<Expr, Halt> {
        let edges = self.true_bindings(frame, view, reading, operand)?;
        let vertex = match edges.sample() {
            _ if edges.case_count() == 0 => return Ok(Expr::truth(false)),
            Some(Item::Tuple(ends)) if ends[0].kind() == ends[1].kind() => ends[0].clone(),
            _ => {
                let source = frame.term(term).source;
                return Err(self.untranslated(
                    frame,
                    source,
                    "a graph with vertices of several kinds",
                ));
            }
        };
        let ((from, x), (to, y)) = (vertex.any(), vertex.any());
        let is_edge = self.paid_for(edges.has(&Item::Tuple(vec![x.clone(), y])))?;
        let own = [&from[..], &to].concat();
        let sorts = vec![Sort::Int; own.len()];
        let (path, is_new) =
            (self.theory).function_for("path", (&own, &is_edge), &sorts, Sort::Bool);
        let edge = self.theory.predicate("edge", &own, is_edge.clone());
        let graph = Graph { vertex, edge, path };
        if is_new {
            graph.add_axioms(&mut self.theory);
            // The claim may have a link that no path mentions yet. This axiom turns it into an edge.
            let edge = graph.edge.of(own.iter().map(|it| it.expr()));
            self.theory.assume(implies(without_exists(&is_edge), edge));
        }
        if !self.subjects.graphs.iter().any(|it| it.is_same_as(&graph)) {
            self.subjects.graphs.push(graph.clone());
        }
        let Some([start, end]) = ends else {
            return Ok(exists(&from, graph.path(&x, &x)));
        };
        let [starts, ends] = [self.value(frame, start)?, self.value(frame, end)?]
            .map(|it| self.mentioned(it.into_set()));
        self.pay_for_pairs(&starts, &ends)?;
        Ok(or(starts.cases().iter().map(|start| {
            let reached = |it: &Case| it.some(graph.path(&start.item, &it.item));
            start.some(or(ends.cases().iter().map(reached)))
        })))
    }
}
