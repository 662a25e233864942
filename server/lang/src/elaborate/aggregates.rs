//! Gathers the operands of a big operator, a count, a path or `acyclic`.

use std::sync::Arc;

use fpcl_core::{Aggregate, Edge, Formula};
use itertools::{Itertools, chain};
use rustc_hash::FxHashMap;

use super::expand::{OPERATOR_STEPS, joined};
use super::interpreter::{Frame, Interpreter, Local};
use super::term::Quantifier;
use super::{Element, Halt, Set, Value};
use crate::syntax::{Aggregator, Join};

/// A quantifier with the values of its arguments, and the bindings that it has been given so far.
pub(crate) enum Aggregation {
    Join(Join),
    /// `fewest` operands or more hold, and fewer than `too_many`.
    Count {
        fewest: usize,
        too_many: Option<usize>,
    },
    /// So many operands or more hold in one interaction.
    Together(usize),
    /// The edges of a path or of `acyclic`. The ends of a path are the first vertices.
    Graph {
        ends: Option<[u32; 2]>,
        /// If an end is a set, this holds both ends as sets. Each set is then merged into one vertex, at
        /// which the edges that leave the first set start, or those that enter the second end. No path is
        /// lost, since any path between the sets has a piece that touches them only at its own ends.
        sets: Option<[Arc<Set>; 2]>,
        vertices: FxHashMap<Element, u32>,
        edges: Vec<Edge>,
    },
}

fn number(vertices: &mut FxHashMap<Element, u32>, vertex: &Element) -> u32 {
    let next = vertices.len() as u32;
    *vertices.entry(vertex.clone()).or_insert(next)
}

impl Aggregation {
    /// Notes one binding, whose values are the last of `locals`. Only a graph needs them, as an
    /// edge.
    pub(crate) fn add(&mut self, locals: &[Local]) {
        let Self::Graph {
            vertices,
            edges,
            sets,
            ..
        } = self
        else {
            return;
        };
        let [.., Local::Value(from), Local::Value(to)] = locals else {
            return;
        };
        if let (Value::Element(from), Value::Element(to)) = (from, to) {
            edges.push([(0, from), (1, to)].map(|(end, vertex)| match sets {
                Some(sets) if sets[end].contains(vertex) => end as u32,
                Some(_) => 2 + number(vertices, vertex),
                None => number(vertices, vertex),
            }));
        }
    }

    /// The steps that it takes to build the formula from this many operands.
    pub(super) fn steps(&self, operands: usize) -> usize {
        match *self {
            Self::Together(count) => count
                .saturating_mul(2 * OPERATOR_STEPS)
                .saturating_mul((operands + 1).saturating_sub(count)),
            _ => 2 * operands,
        }
    }

    /// The name of each vertex of a graph.
    pub(crate) fn vertex_names(&self) -> Vec<String> {
        let Self::Graph { vertices, sets, .. } = self else {
            return Vec::new();
        };
        let named = vertices.iter().sorted_unstable_by_key(|it| it.1);
        let sets = sets.iter().flatten().map(|it| it.to_string());
        sets.chain(named.map(|it| it.0.label())).collect()
    }

    /// The path that `reaches` looks for, or the cycle that `acyclic` forbids.
    pub(crate) fn graph(&self) -> Option<Aggregate> {
        let Self::Graph { ends, edges, .. } = self else {
            return None;
        };
        Some(match *ends {
            Some(ends) => Aggregate::Path(edges[..].into(), ends),
            None => Aggregate::Cycle(edges[..].into()),
        })
    }

    /// Builds the formula from its operands, of which there must be one for each binding.
    pub(crate) fn formula(&self, operands: Vec<Formula>) -> Formula {
        let (needed, forbidden) = match *self {
            Self::Join(join) => return joined(join, operands),
            Self::Together(count) => return together(count, &operands),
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

/// Builds the interaction formula that `count` or more of the operands hold. Listing each choice of them
/// would take exponential room, so the choices share their parts.
fn together(count: usize, operands: &[Formula]) -> Formula {
    let Some(spare) = operands.len().checked_sub(count) else {
        return Formula::constant(false);
    };
    // After round `r`, `row[i]` says that `r + 1` of the first `r + i + 1` operands hold.
    let mut row: Vec<Option<Formula>> = vec![None; spare + 1];
    for round in 0..count {
        let mut earlier = None;
        for (passed, cell) in row.iter_mut().enumerate() {
            let operand = operands[round + passed].clone();
            let with_this = Formula::and(chain(cell.take(), [operand]).collect());
            *cell = Some(Formula::any(chain(earlier, [with_this]).collect()));
            earlier = cell.clone();
        }
    }
    row.pop().flatten().unwrap_or(Formula::constant(true))
}

/// A count asks for at least one number of operands and for fewer than another. This gives each of the two
/// bounds that it has as an offset from its written number: `atmost(k)` asks for fewer than `k + 1`.
pub(crate) fn count_offsets(aggregator: Aggregator) -> Result<[Option<i64>; 2], Halt> {
    match aggregator {
        Aggregator::AtLeast | Aggregator::Together => Ok([Some(0), None]),
        Aggregator::AtMost => Ok([None, Some(1)]),
        Aggregator::Exactly => Ok([Some(0), Some(1)]),
        Aggregator::Reaches | Aggregator::Acyclic => Err(Halt::Broken),
    }
}

pub(super) fn counting(aggregator: Aggregator, count: i64) -> Result<Aggregation, Halt> {
    let bound = |offset| usize::try_from(count.saturating_add(offset).max(0)).unwrap_or(usize::MAX);
    let [fewest, too_many] = count_offsets(aggregator)?.map(|it| it.map(bound));
    let fewest = fewest.unwrap_or(0);
    Ok(match aggregator {
        Aggregator::Together => Aggregation::Together(fewest),
        _ => Aggregation::Count { fewest, too_many },
    })
}

impl Interpreter<'_> {
    pub(crate) fn aggregation(
        &mut self,
        frame: Frame,
        quantifier: Quantifier,
    ) -> Result<Aggregation, Halt> {
        let mut vertices = FxHashMap::default();
        let (ends, sets) = match quantifier {
            Quantifier::Join(join) => return Ok(Aggregation::Join(join)),
            Quantifier::Count(kind, count) => {
                return counting(kind, self.integer(frame, count)?);
            }
            Quantifier::Acyclic => (None, None),
            Quantifier::Path(ends) => match ends.map(|it| self.value(frame, it)) {
                [Ok(Value::Element(from)), Ok(Value::Element(to))] => {
                    (Some([from, to].map(|it| number(&mut vertices, &it))), None)
                }
                [from, to] => (Some([0, 1]), Some([from?, to?].map(Value::into_set))),
            },
        };
        Ok(Aggregation::Graph {
            ends,
            sets,
            vertices,
            edges: Vec::new(),
        })
    }
}
