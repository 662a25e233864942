//! Expands counts, paths and `acyclic`.

use std::ops::ControlFlow;

use fpcl_core::{Aggregate, Edge, Formula};
use rustc_hash::FxHashMap;

use super::expand::OPERATOR_STEPS;
use super::{Element, Expander, Frame, Halt, Value};
use crate::diagnostic::{Code, Diagnostic, excerpt};
use crate::syntax::{Aggregator, Id, NodeKind};

/// An aggregate with the values of its arguments, and the bindings that it has been given so far.
pub(crate) enum Aggregation {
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
    pub(crate) fn add(&mut self, locals: &[Value]) {
        if let (
            Self::Graph {
                vertices, edges, ..
            },
            [.., Value::Element(from), Value::Element(to)],
        ) = (self, locals)
        {
            edges.push([from, to].map(|it| number(vertices, it)));
        }
    }

    /// Of a graph: what a path or a cycle is looked for in.
    pub(crate) fn graph(&self) -> Option<Aggregate> {
        match self {
            Self::Count { .. } => None,
            Self::Graph {
                ends: Some(ends),
                edges,
                ..
            } => Some(Aggregate::Path(edges[..].into(), *ends)),
            Self::Graph { edges, .. } => Some(Aggregate::Cycle(edges[..].into())),
        }
    }

    /// With an operand for each binding.
    pub(crate) fn formula(&self, operands: Vec<Formula>) -> Formula {
        let (needed, forbidden) = match *self {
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

impl Expander<'_> {
    pub(super) fn aggregate(&mut self, frame: Frame, id: Id) -> Result<Formula, Halt> {
        let (mut aggregation, mut operands) = (self.aggregation(frame, id)?, Vec::new());
        self.for_each_operand(frame, id, |this, operand| {
            aggregation.add(&this.locals);
            operands.push(this.formula(frame, operand)?);
            Ok(())
        })?;
        self.spend(OPERATOR_STEPS + 2 * operands.len())?;
        Ok(aggregation.formula(operands))
    }

    /// Before its first binding.
    pub(crate) fn aggregation(&mut self, frame: Frame, id: Id) -> Result<Aggregation, Halt> {
        let (NodeKind::Aggregate(aggregator), arguments) =
            (frame.tree()[id].kind, frame.tree().before_binders(id))
        else {
            return Err(Halt::Broken);
        };
        if aggregator.is_graph() {
            let (mut vertices, mut ends) = (FxHashMap::default(), Vec::new());
            for &end in arguments {
                ends.push(number(&mut vertices, &self.element(frame, end)?));
            }
            let (ends, edges) = (ends.try_into().ok(), Vec::new());
            return Ok(Aggregation::Graph {
                ends,
                vertices,
                edges,
            });
        }
        let count = self.integer(frame, arguments[0])?;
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
            let is_closed = |it: &Id| tree[*it].outermost >= scope;
            for &end in tree
                .before_binders(id)
                .iter()
                .filter(|it| is_closed(it) && binders.iter().all(is_closed))
            {
                self.locals = vec![Value::integer(0); scope as usize];
                let search = self.value(frame, end).and_then(|vertex| {
                    self.for_each_binding(frame, binders, &mut |this| {
                        let is_met = this.locals[scope as usize..].contains(&vertex);
                        Ok(if is_met {
                            ControlFlow::Break(())
                        } else {
                            ControlFlow::Continue(())
                        })
                    })
                });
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
