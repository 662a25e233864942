//! The degrees of paths and cycles among the edges that the data has.

use std::rc::Rc;
use std::sync::Arc;

use fpcl_core::{Aggregate, Degree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::floors::Floors;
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
    components: FxHashMap<Degree, Components>,
    /// The steps of the searches since components were last worked out.
    searched: usize,
}

/// What one search has reached over the edges that have at least some degree.
struct Reach {
    start: Value,
    direction: Direction,
    floor: Degree,
    reached: FxHashSet<u32>,
    /// The candidates of the last call of `unreached`, and those of them that this search has not reached. A
    /// rule mostly asks with the same candidates again.
    missed: Option<(Arc<Set>, Rc<[Element]>)>,
}

/// The strongly connected components among the edges that have at least some degree.
struct Components {
    /// The number of each vertex's component. No edge leads to a lower number.
    numbers: Vec<u32>,
    /// For each number, whether the component has a cycle.
    is_cyclic: Vec<bool>,
}

impl Components {
    /// Whether a path leads from one vertex to the other, if the components alone tell.
    fn has_path(&self, ends: [u32; 2]) -> Option<bool> {
        let [from, to] = ends.map(|it| self.numbers[it as usize]);
        (from >= to).then(|| from == to && self.is_cyclic[from as usize])
    }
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
        let ends = self.vertex(&from).zip(self.vertex(&to));
        let (start, goal, direction) = match self.last_target.replace(to.clone()) {
            Some(last) if last == to => (to, from, Direction::Backward),
            _ => (from, to, Direction::Forward),
        };
        let floors = (self.floors).get_or_insert_with(|| Rc::new(Floors::of(&self.degrees)));
        Rc::clone(floors).highest(|floor| {
            let by_components = |(from, to)| self.components.get(&floor)?.has_path([from, to]);
            if let Some(has_path) = ends.and_then(by_components) {
                return Ok(has_path);
            }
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

    fn vertex(&self, end: &Value) -> Option<u32> {
        self.vertices.get(end.as_element()?).copied()
    }

    /// Searches from a start, unless a remembered search gives the same, and returns its position in
    /// `self.searches`. All vertices of a component reach the same, so one search serves them all.
    fn search(
        &mut self,
        interpreter: &mut Interpreter,
        start: &Value,
        direction: Direction,
        floor: Degree,
    ) -> Result<usize, Halt> {
        let components = self.components.get(&floor);
        let component = |end| Some(components?.numbers[self.vertex(end)? as usize]);
        let own = component(start);
        let known = self.searches.iter().rposition(|it| {
            (it.direction, it.floor) == (direction, floor)
                && (it.start == *start || own.is_some() && own == component(&it.start))
        });
        if let Some(known) = known {
            return Ok(known);
        }
        let by_end = |end: usize| Lists::new(self.edges.iter().map(|it| it[end] as usize).zip(0..));
        self.adjacent.get_or_insert_with(|| [0, 1].map(by_end));
        // Components cost about as much as two searches of the whole graph, so they wait until the
        // searches have cost that much.
        let size = self.vertices.len() + self.edges.len();
        if self.searched > 2 * size && !self.components.contains_key(&floor) {
            interpreter.spend(2 * size)?;
            if self.components.len() == MOST_SEARCHES {
                self.components.clear();
            }
            self.components.insert(floor, self.components_at(floor));
            self.searched = 0;
        }
        if self.searches.len() == MOST_SEARCHES {
            self.searches.clear();
        }
        let starts = start
            .elements()
            .filter_map(|it| self.vertices.get(&it).copied());
        let (mut pending, mut reached, mut steps) =
            (Vec::from_iter(starts), FxHashSet::default(), 0);
        while let Some(vertex) = pending.pop() {
            let next = self
                .neighbours(vertex, direction, floor)
                .inspect(|_| steps += 1);
            pending.extend(next.filter(|&it| reached.insert(it)));
            steps += 1;
        }
        self.searched += steps;
        interpreter.spend(steps)?;
        self.searches.push(Reach {
            start: start.clone(),
            direction,
            floor,
            reached,
            missed: None,
        });
        Ok(self.searches.len() - 1)
    }

    /// The other ends of a vertex's edges that have at least some degree.
    fn neighbours(
        &self,
        vertex: u32,
        direction: Direction,
        floor: Degree,
    ) -> impl Iterator<Item = u32> {
        let near = usize::from(direction == Direction::Backward);
        let edges = (self.adjacent.as_ref()).map_or(&[][..], |it| it[near].get(vertex as usize));
        let strong = edges
            .iter()
            .filter(move |&&it| self.degrees[it as usize] >= floor);
        strong.map(move |&it| self.edges[it as usize][1 - near])
    }

    /// Kosaraju's algorithm: the vertex that a depth-first search leaves last is in a component that no
    /// edge enters, and so a search against the edges finds exactly that component.
    fn components_at(&self, floor: Degree) -> Components {
        const UNNUMBERED: u32 = u32::MAX;
        let count = self.vertices.len();
        let (mut is_entered, mut left) = (vec![false; count], Vec::with_capacity(count));
        let mut enter = |vertex: u32| {
            let is_new = !std::mem::replace(&mut is_entered[vertex as usize], true);
            is_new.then(|| (vertex, self.neighbours(vertex, Direction::Forward, floor)))
        };
        for root in 0..count as u32 {
            let mut path = Vec::from_iter(enter(root));
            while let Some((vertex, next)) = path.last_mut() {
                match next.next() {
                    Some(next) => path.extend(enter(next)),
                    None => {
                        left.push(*vertex);
                        path.pop();
                    }
                }
            }
        }
        let (mut numbers, mut is_cyclic) = (vec![UNNUMBERED; count], Vec::new());
        for root in left.into_iter().rev() {
            if numbers[root as usize] != UNNUMBERED {
                continue;
            }
            let (number, mut pending, mut has_cycle) = (is_cyclic.len() as u32, vec![root], false);
            numbers[root as usize] = number;
            while let Some(vertex) = pending.pop() {
                for earlier in self.neighbours(vertex, Direction::Backward, floor) {
                    if numbers[earlier as usize] == UNNUMBERED {
                        numbers[earlier as usize] = number;
                        pending.push(earlier);
                    }
                    has_cycle |= numbers[earlier as usize] == number;
                }
            }
            is_cyclic.push(has_cycle);
        }
        Components { numbers, is_cyclic }
    }
}
