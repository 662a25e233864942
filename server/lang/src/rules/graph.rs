//! The degrees of paths and cycles among the edges that the data has.

use std::rc::Rc;
use std::sync::Arc;

use fpcl_core::{Aggregate, Degree};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::elaborate::lookup::Lists;
use crate::elaborate::{Element, Halt, Held, Interpreter, Set, Value};

/// A graph remembers at most this many searches.
const MOST_SEARCHES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// The edges whose degrees are above 0.
#[derive(Default)]
pub(super) struct Graph {
    vertices: FxHashMap<Element, u32>,
    edges: Vec<[u32; 2]>,
    degrees: Vec<Degree>,
    floors: Option<Rc<Floors>>,
    /// For each vertex, the positions of the edges that leave it, and of those that enter it.
    adjacent: Option<[Lists; 2]>,
    searches: Vec<Reach>,
    last_target: Option<Value>,
    pub(super) held: Held,
}

/// What one search has reached over the edges that have at least some degree.
struct Reach {
    start: Value,
    direction: Direction,
    floor: Degree,
    reached: FxHashSet<u32>,
    /// The vertices that share a cycle with the start. A search from any of them reaches the same.
    component: FxHashSet<u32>,
    /// The candidates of the last call of `unreached`, and those of them that this search has not reached. A
    /// rule mostly asks with the same candidates again.
    missed: Option<(Arc<Set>, Rc<[Element]>)>,
}

impl Graph {
    /// The bytes that an edge takes, with its entries in the lists of both its ends.
    pub(super) const EDGE_BYTES: usize = 2 * size_of::<[u32; 2]>() + size_of::<Degree>();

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
    /// search starts at the end that has stayed the same.
    pub(super) fn path(
        &mut self,
        interpreter: &mut Interpreter,
        [from, to]: [Value; 2],
    ) -> Result<Degree, Halt> {
        let (start, goal, direction) = match self.last_target.replace(to.clone()) {
            Some(last) if last == to => (to, from, Direction::Backward),
            _ => (from, to, Direction::Forward),
        };
        let floors = (self.floors).get_or_insert_with(|| Rc::new(Floors::of(&self.degrees)));
        Rc::clone(floors).highest(|floor| {
            let search = self.search(interpreter, &start, direction, floor)?;
            let (reached, mut steps) = (&self.searches[search].reached, 0);
            let goals = goal.elements().inspect(|_| steps += 1);
            let is_reached =
                (goals.filter_map(|it| self.vertices.get(&it))).any(|it| reached.contains(it));
            interpreter.spend(steps).map(|()| is_reached)
        })
    }

    /// The candidates that no path of at least this degree connects with the start.
    pub(super) fn unreached(
        &mut self,
        interpreter: &mut Interpreter,
        start: Element,
        direction: Direction,
        floor: Degree,
        candidates: &Arc<Set>,
    ) -> Result<Rc<[Element]>, Halt> {
        let search = self.search(interpreter, &Value::Element(start), direction, floor)?;
        let Reach {
            reached, missed, ..
        } = &mut self.searches[search];
        if let Some((_, missed)) = missed.as_ref().filter(|it| it.0 == *candidates) {
            return Ok(Rc::clone(missed));
        }
        interpreter.spend(candidates.len())?;
        let is_reached =
            |it: &Element| self.vertices.get(it).is_some_and(|it| reached.contains(it));
        let found = Rc::from_iter(candidates.iter().filter(|it| !is_reached(it)));
        *missed = Some((Arc::clone(candidates), Rc::clone(&found)));
        Ok(found)
    }

    /// Searches from a start, unless a remembered search gives the same, and returns its position in
    /// `self.searches`.
    fn search(
        &mut self,
        interpreter: &mut Interpreter,
        start: &Value,
        direction: Direction,
        floor: Degree,
    ) -> Result<usize, Halt> {
        let vertex = start
            .as_element()
            .and_then(|it| self.vertices.get(it).copied());
        let known = self.searches.iter().rposition(|it| {
            (it.direction, it.floor) == (direction, floor)
                && (it.start == *start || vertex.is_some_and(|own| it.component.contains(&own)))
        });
        if let Some(known) = known {
            return Ok(known);
        }
        if self.searches.len() == MOST_SEARCHES {
            self.searches.clear();
        }
        let starts = start
            .elements()
            .filter_map(|it| self.vertices.get(&it).copied());
        let reached = self.walk(interpreter, starts.collect(), direction, floor, |_| true)?;
        let back = match direction {
            Direction::Forward => Direction::Backward,
            Direction::Backward => Direction::Forward,
        };
        let on_cycle = Vec::from_iter(vertex.filter(|it| reached.contains(it)));
        let component = self.walk(interpreter, on_cycle, back, floor, |it| {
            reached.contains(it)
        })?;
        self.searches.push(Reach {
            start: start.clone(),
            direction,
            floor,
            reached,
            component,
            missed: None,
        });
        Ok(self.searches.len() - 1)
    }

    /// Finds the vertices at the end of a path of one edge or more that starts at a `pending` vertex, and
    /// enters only vertices that are allowed.
    fn walk(
        &mut self,
        interpreter: &mut Interpreter,
        mut pending: Vec<u32>,
        direction: Direction,
        floor: Degree,
        is_allowed: impl Fn(&u32) -> bool,
    ) -> Result<FxHashSet<u32>, Halt> {
        let near = usize::from(direction == Direction::Backward);
        let by_end = |end: usize| Lists::new(self.edges.iter().map(|it| it[end] as usize).zip(0..));
        let adjacent = &self.adjacent.get_or_insert_with(|| [0, 1].map(by_end))[near];
        let mut reached = FxHashSet::default();
        while let Some(vertex) = pending.pop() {
            let edges = adjacent.get(vertex as usize).iter().map(|&it| it as usize);
            interpreter.spend(1 + edges.len())?;
            let strong = edges.filter(|&it| self.degrees[it] >= floor);
            let next = strong.map(|it| self.edges[it][1 - near]);
            pending.extend(next.filter(|it| is_allowed(it) && reached.insert(*it)));
        }
        Ok(reached)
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

    /// Finds the degree of a count, a path or a cycle. It is at least some degree, a *floor*, exactly when
    /// the operator is true of the operands that have at least that degree, which `reaches` tells. In `four`,
    /// the answers for `u` and `w` together give the value.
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
