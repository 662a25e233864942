//! Gathers the operands of a big operator, a count, a path or `acyclic`.

use std::ops::ControlFlow;

use fpcl_core::{Aggregate, Edge, Formula};
use rustc_hash::FxHashMap;

use super::expand::joined;
use super::interpreter::{Frame, Interpreter, Local};
use super::term::Quantifier;
use super::{Element, Halt, Value};
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::syntax::{Aggregator, Join, NodeKind};

/// A quantifier with the values of its arguments, and the bindings that it has been given so far.
pub(crate) enum Aggregation {
    Join(Join),
    /// `fewest` operands or more hold, and fewer than `too_many`.
    Count {
        fewest: usize,
        too_many: Option<usize>,
    },
    /// The ends of a path are the first vertices.
    Graph {
        ends: Option<[u32; 2]>,
        vertices: FxHashMap<Element, u32>,
        edges: Vec<Edge>,
    },
}

fn number(vertices: &mut FxHashMap<Element, u32>, vertex: &Element) -> u32 {
    let next = vertices.len() as u32;
    *vertices.entry(vertex.clone()).or_insert(next)
}

impl Aggregation {
    /// `locals` end with the values of the binders.
    pub(crate) fn add(&mut self, locals: &[Local]) {
        if let (
            Self::Graph {
                vertices, edges, ..
            },
            [
                ..,
                Local::Value(Value::Element(from)),
                Local::Value(Value::Element(to)),
            ],
        ) = (self, locals)
        {
            edges.push([from, to].map(|it| number(vertices, it)));
        }
    }

    /// The path that `reaches` looks for, or the cycle that `acyclic` forbids.
    pub(crate) fn graph(&self) -> Option<Aggregate> {
        match self {
            Self::Join(_) | Self::Count { .. } => None,
            Self::Graph {
                ends: Some(ends),
                edges,
                ..
            } => Some(Aggregate::Path(edges[..].into(), *ends)),
            Self::Graph { edges, .. } => Some(Aggregate::Cycle(edges[..].into())),
        }
    }

    /// There must be an operand for each binding.
    pub(crate) fn formula(&self, operands: Vec<Formula>) -> Formula {
        let (needed, forbidden) = match *self {
            Self::Join(join) => return joined(join, operands),
            Self::Count { fewest, too_many } => (
                (fewest > 0).then_some(Aggregate::AtLeast(fewest)),
                too_many.map(Aggregate::AtLeast),
            ),
            Self::Graph { ends: Some(_), .. } => (self.graph(), None),
            Self::Graph { ends: None, .. } => (None, self.graph()),
        };
        let of = |aggregate| Formula::aggregate(aggregate, operands.clone());
        let forbidden = forbidden.map(of).map(Formula::negation);
        Formula::and(needed.map(of).into_iter().chain(forbidden).collect())
    }
}

impl Interpreter<'_> {
    pub(crate) fn aggregation(
        &mut self,
        frame: Frame,
        quantifier: Quantifier,
    ) -> Result<Aggregation, Halt> {
        let (mut vertices, edges) = (FxHashMap::default(), Vec::new());
        let (aggregator, count) = match quantifier {
            Quantifier::Join(join) => return Ok(Aggregation::Join(join)),
            Quantifier::Count(aggregator, count) => (aggregator, self.integer(frame, count)?),
            Quantifier::Acyclic => {
                return Ok(Aggregation::Graph {
                    ends: None,
                    vertices,
                    edges,
                });
            }
            Quantifier::Path(ends) => {
                let [from, to] = ends.map(|it| self.element(frame, it));
                let ends = Some([from?, to?].map(|it| number(&mut vertices, &it)));
                return Ok(Aggregation::Graph {
                    ends,
                    vertices,
                    edges,
                });
            }
        };
        let clamped = |count: i64| usize::try_from(count.max(0)).unwrap_or(usize::MAX);
        Ok(Aggregation::Count {
            fewest: if aggregator == Aggregator::AtMost {
                0
            } else {
                clamped(count)
            },
            too_many: (aggregator != Aggregator::AtLeast).then(|| clamped(count.saturating_add(1))),
        })
    }

    /// A warning for each end of a path that no binding has, where no outer variable decides that. A
    /// misspelt end would let a prohibition pass.
    pub(super) fn unknown_ends(&mut self, frame: Frame) -> Vec<Diagnostic> {
        let (tree, mut warnings) = (frame.tree(), Vec::new());
        for id in (0..tree.nodes.len())
            .filter(|&it| tree[it].kind == NodeKind::Aggregate(Aggregator::Reaches))
        {
            let (binders, scope) = (tree.binders(id).0, tree[id].scope);
            let is_closed = |it: &usize| tree[*it].outermost >= scope;
            for &end in tree
                .before_binders(id)
                .iter()
                .filter(|it| is_closed(it) && binders.iter().all(is_closed))
            {
                self.locals.clear();
                self.open_variables(scope as usize);
                let search = self
                    .value(frame, end)
                    .and_then(|vertex| self.find_edge_at(frame, binders, &vertex));
                if matches!(search, Ok(ControlFlow::Continue(()))) {
                    let message = format!(
                        "no edge starts or ends at `{}`, so there is never a path",
                        excerpt(tree.source(end))
                    );
                    warnings.push(Diagnostic::warning(
                        Code::UnknownVertex,
                        tree.range_of(end),
                        message,
                    ));
                }
            }
        }
        warnings
    }
}
