//! Counts, paths and cycles: operators that stand for an `or` of exponentially many `and`s.
//!
//! Each only grows with its operands, so it reaches a threshold exactly when it is true of the
//! operands that do.

mod graph;
mod unroll;

pub use graph::Edge;
use graph::Graph;

/// An operator on a list of operands. In a graph, each operand is the edge at its place.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Aggregate {
    /// At least so many operands hold.
    AtLeast(usize),
    /// A path of one edge or more leads from the first vertex to the second.
    Path(Box<[Edge]>, [u32; 2]),
    Cycle(Box<[Edge]>),
}

impl Aggregate {
    /// The places of operands that hold and make it true, if it is: the first ones of a count, or the
    /// edges of a shortest path or of a cycle in their order.
    pub fn support(&self, holds: &[bool]) -> Option<Vec<usize>> {
        match self {
            Self::AtLeast(count) => {
                let holding = (0..holds.len()).filter(|&place| holds[place]);
                Some(Vec::from_iter(holding.take(*count))).filter(|it| it.len() == *count)
            }
            Self::Path(edges, [from, to]) => Graph::new(edges, holds).path(*from, *to),
            Self::Cycle(edges) => Graph::new(edges, holds).cycles().next(),
        }
    }

    /// Drops the operands that are false. Gives the operator for the remaining ones, and those operands.
    pub(crate) fn without<T>(
        &self,
        operands: impl Iterator<Item = T>,
        is_false: impl Fn(&T) -> bool,
    ) -> (Self, Vec<T>) {
        let kept = operands.enumerate().filter(|it| !is_false(&it.1));
        let (places, kept): (Vec<_>, _) = kept.unzip();
        let of = |edges: &[Edge]| places.iter().map(|&it| edges[it]).collect();
        let aggregate = match self {
            Self::AtLeast(count) => Self::AtLeast(*count),
            Self::Path(edges, ends) => Self::Path(of(edges), *ends),
            Self::Cycle(edges) => Self::Cycle(of(edges)),
        };
        (aggregate, kept)
    }

    /// Lists enough short cycles of a graph to have every edge that holds and lies on any cycle.
    pub fn cycles<'a>(&'a self, holds: &[bool]) -> impl Iterator<Item = Vec<usize>> + use<'a> {
        Graph::new(self.edges(), holds).cycles()
    }

    /// The edges of a path or a cycle. A count has none.
    pub(crate) fn edges(&self) -> &[Edge] {
        match self {
            Self::AtLeast(_) => &[],
            Self::Path(edges, _) | Self::Cycle(edges) => edges,
        }
    }

    pub(crate) fn is_graph(&self) -> bool {
        !matches!(self, Self::AtLeast(_))
    }

    /// One more than the highest vertex that has an edge.
    pub(crate) fn vertex_count(&self) -> usize {
        graph::vertex_count(self.edges())
    }

    /// The first and the last vertex of a path.
    pub(crate) fn ends(&self) -> Option<[u32; 2]> {
        match self {
            Self::Path(_, ends) => Some(*ends),
            Self::AtLeast(_) | Self::Cycle(_) => None,
        }
    }
}
