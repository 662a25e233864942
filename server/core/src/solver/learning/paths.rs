//! Gives a claimed path or cycle its clauses only when a candidate lacks it.
//!
//! The circuit for a path takes cubic room, and many proofs do not need it. So a claimed path starts as a
//! bare variable. When a candidate relies on one that its edges do not form, the solver first gets the
//! [lemmas](super::induction) that relate it to the paths and cycles that the candidate denies. Only
//! when there are no new ones does it get the circuit, after which no candidate can lack that path.

use std::collections::hash_map::Entry;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::{Condition, Encoding};
use super::induction::{Cut, Route};
use super::sat::Lit;
use crate::Aggregate;
use crate::coverage::Mark;
use crate::meter::Work;
use crate::solver::Prop;
use crate::solver::prop::{PropKind, Props};

/// The lemmas for one path may read so many edges for each gate that its circuit would have.
const EDGES_PER_GATE: usize = 16;

/// A path or a cycle that is claimed or denied of one part.
pub(super) struct GraphNode {
    node: usize,
    is_denied: bool,
    pub(super) literal: Lit,
    pub(super) part: usize,
    pub(super) aggregate: Arc<Aggregate>,
    pub(super) operands: Rc<[Prop]>,
    /// For each edge, a literal that implies its operand, or in a denied graph the operand's negation.
    pub(super) literals: Vec<Lit>,
}

impl GraphNode {
    fn of(node: usize, encoding: &Encoding, props: &Props) -> Option<Self> {
        let Condition::Enough(prop, nodes) = &encoding.nodes[node].condition else {
            return None;
        };
        let PropKind::Aggregate(aggregate, operands) = props.shape(*prop) else {
            return None;
        };
        aggregate.is_graph().then(|| Self {
            node,
            is_denied: prop.is_negated(),
            literal: encoding.nodes[node].literal,
            part: encoding.nodes[node].part,
            aggregate,
            operands,
            literals: nodes.iter().map(|&it| encoding.nodes[it].literal).collect(),
        })
    }

    /// The ends of each path that a denial rules out. A cycle is a path from any vertex to itself.
    pub(super) fn denied_ends(&self) -> Vec<[u32; 2]> {
        match self.aggregate.ends() {
            Some(ends) => vec![ends],
            None => Vec::from_iter((0..self.aggregate.vertex_count() as u32).map(|it| [it, it])),
        }
    }

    /// An estimate, which assumes that all vertices have equally many edges.
    fn circuit_gates(&self) -> usize {
        self.operands.len().saturating_pow(2) / self.aggregate.vertex_count().max(1)
    }
}

/// A claimed path that some candidate has lacked.
struct Lacking {
    route: Route,
    /// The denials that it has been related to.
    denials: FxHashSet<usize>,
    /// The edges that its lemmas may still read.
    allowance: usize,
}

/// All tables are keyed by nodes of the encoding.
#[derive(Default)]
pub(super) struct Paths {
    lacking: FxHashMap<usize, Lacking>,
    cuts: FxHashMap<usize, Vec<Cut>>,
}

impl Paths {
    /// Whether the last solution has every path and cycle that it relies on. If not, this adds clauses.
    pub(super) fn confirm(
        &mut self,
        encoding: &mut Encoding,
        props: &Props,
        reasons: &[usize],
    ) -> Work<bool> {
        let (mut lacking, mut denials, meter) = (Vec::new(), Vec::new(), encoding.sat.meter);
        for graph in (reasons.iter()).filter_map(|&it| GraphNode::of(it, encoding, props)) {
            meter.spend(graph.literals.len() / 2)?;
            let present = Vec::from_iter(graph.literals.iter().map(|&it| encoding.sat.is_true(it)));
            if graph.is_denied {
                denials.push(graph);
            } else if graph.aggregate.support(&present).is_none() {
                lacking.push(graph);
            }
        }
        let mut has_news = false;
        for graph in &lacking {
            has_news |= self.add_lemmas(encoding, props, graph, &denials)?;
        }
        for graph in lacking.iter().filter(|_| !has_news) {
            let (sat, literals) = (&mut encoding.sat, graph.literals.iter().copied());
            let (aggregate, literals) = graph
                .aggregate
                .without(literals, |&it| sat.is_ruled_out(it));
            let circuit = sat.aggregate(&aggregate, literals, false)?;
            sat.add([!graph.literal, circuit])?;
            Mark::PathCircuit.note();
        }
        Ok(lacking.is_empty())
    }

    /// Relates a claimed graph to those of the denials that are new to it. Tells whether that gave any clause.
    fn add_lemmas(
        &mut self,
        encoding: &mut Encoding,
        props: &Props,
        graph: &GraphNode,
        denials: &[GraphNode],
    ) -> Work<bool> {
        let (sat, mut has_news) = (&mut encoding.sat, false);
        let lacking = match self.lacking.entry(graph.node) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(empty) => {
                has_news = true;
                empty.insert(Lacking {
                    route: Route::new(sat, props, graph)?,
                    denials: FxHashSet::default(),
                    allowance: graph.circuit_gates().saturating_mul(EDGES_PER_GATE),
                })
            }
        };
        for denial in denials {
            sat.meter.spend(1)?;
            if lacking.denials.contains(&denial.node) {
                continue;
            }
            let edges = graph.operands.len().max(denial.operands.len());
            let cost = edges.saturating_mul(denial.denied_ends().len());
            if let Some(left) = lacking.allowance.checked_sub(cost) {
                let cuts = match self.cuts.entry(denial.node) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(empty) => empty.insert(Cut::all_of(sat, props, denial)?),
                };
                for cut in cuts {
                    has_news |= lacking.route.follow(sat, graph, cut)?;
                }
                lacking.allowance = left;
            }
            sat.meter.reserve(16)?;
            lacking.denials.insert(denial.node);
        }
        Ok(has_news)
    }
}
