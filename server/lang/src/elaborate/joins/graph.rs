//! The degrees of paths and cycles among the edges that the data has.

use fpcl_core::{Aggregate, Degree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::indexes::Lists;
use crate::elaborate::{Element, Halt, Interpreter, Value};

/// A graph remembers at most this many searches.
const MOST_SEARCHES: usize = 64;

/// The edges whose degrees are above 0.
#[derive(Default)]
pub(super) struct Graph {
    vertices: FxHashMap<Element, u32>,
    edges: Vec<[u32; 2]>,
    degrees: Vec<Degree>,
    floors: Option<Floors>,
    /// For each vertex, the places of the edges that leave it, and of those that enter it.
    adjacent: Option<[Lists; 2]>,
    /// The vertices that were reached from an end, along the edges or against them, at a floor.
    searches: FxHashMap<(Value, usize, Degree), FxHashSet<u32>>,
    last_target: Option<Value>,
}

impl Graph {
    pub(super) fn add(&mut self, ends: [&Element; 2], degree: Degree) {
        let edge = ends.map(|end| {
            let next = self.vertices.len() as u32;
            *self.vertices.entry(end.clone()).or_insert(next)
        });
        self.edges.push(edge);
        self.degrees.push(degree);
    }

    pub(super) fn cycle(&self) -> Result<Degree, Halt> {
        let cycle = Aggregate::Cycle(self.edges[..].into());
        Floors::of(&self.degrees).highest(|floor| {
            let holds = Vec::from_iter(self.degrees.iter().map(|&it| it >= floor));
            Ok(cycle.support(&holds).is_some())
        })
    }

    /// A rule often asks for the paths from one vertex to each other, or to one from each other. So the
    /// search starts at the end that has stayed the same, and is remembered.
    pub(super) fn path(
        &mut self,
        interpreter: &mut Interpreter,
        [from, to]: [Value; 2],
    ) -> Result<Degree, Halt> {
        let direction = usize::from(self.last_target.replace(to.clone()).as_ref() == Some(&to));
        let (start, goal) = if direction == 0 {
            (from, to)
        } else {
            (to, from)
        };
        let vertex = |element: Element| self.vertices.get(&element).copied();
        let by_end = |end: usize| {
            Lists::new(
                self.edges
                    .iter()
                    .zip(0..)
                    .map(|(it, place)| (it[end] as usize, place)),
            )
        };
        let adjacent = &self.adjacent.get_or_insert_with(|| [0, 1].map(by_end))[direction];
        if self.searches.len() > MOST_SEARCHES {
            self.searches.clear();
        }
        let floors = self.floors.get_or_insert_with(|| Floors::of(&self.degrees));
        floors.highest(|floor| {
            let mut steps = 0;
            let reached = self
                .searches
                .entry((start.clone(), direction, floor))
                .or_insert_with(|| {
                    let (mut reached, mut pending) = (
                        FxHashSet::default(),
                        Vec::from_iter(start.elements().filter_map(vertex)),
                    );
                    while let Some(vertex) = pending.pop() {
                        let edges = adjacent.get(vertex as usize).iter().map(|&it| it as usize);
                        steps += 1 + edges.len();
                        let next = edges
                            .filter(|&it| self.degrees[it] >= floor)
                            .map(|it| self.edges[it][1 - direction]);
                        pending.extend(next.filter(|&it| reached.insert(it)));
                    }
                    reached
                });
            let is_reached = goal
                .elements()
                .inspect(|_| steps += 1)
                .filter_map(vertex)
                .any(|it| reached.contains(&it));
            interpreter.spend(steps).map(|()| is_reached)
        })
    }
}

/// The values that a count, a path or a cycle can have, given the degrees of its operands.
pub(super) enum Floors {
    /// The decimal values, in ascending order.
    Decimals(Vec<Degree>),
    Four,
}

impl Floors {
    pub(super) fn of(degrees: &[Degree]) -> Self {
        if degrees.iter().any(|it| it.is_symbolic()) {
            return Self::Four;
        }
        let mut floors = Vec::from_iter(degrees.iter().copied().filter(|it| it.is_fraction()));
        floors.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        floors.dedup();
        floors.push(Degree::ONE);
        Self::Decimals(floors)
    }

    /// Such an operator reaches a floor exactly when it is true of the operands that do. In `four`, the
    /// floors `u` and `w` together give the value.
    pub(super) fn highest(
        &self,
        mut reaches: impl FnMut(Degree) -> Result<bool, Halt>,
    ) -> Result<Degree, Halt> {
        let Self::Decimals(floors) = self else {
            let values = [Degree::ZERO, Degree::U, Degree::W, Degree::ONE];
            return Ok(
                values[usize::from(reaches(Degree::U)?) + 2 * usize::from(reaches(Degree::W)?)]
            );
        };
        let (mut low, mut high) = (0, floors.len());
        while low < high {
            let middle = (low + high) / 2;
            (low, high) = if reaches(floors[middle])? {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        Ok(floors[..low].last().copied().unwrap_or(Degree::ZERO))
    }
}
