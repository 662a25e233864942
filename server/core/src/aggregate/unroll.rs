//! An aggregate as a circuit of `and` and `or` whose size is polynomial.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::Aggregate;
use super::graph::{Edge, vertex_count};
use crate::meter::{Meter, Work};

/// Makes the `or` of some operands if the flag is set, and else their `and`.
type Join<'j, T> = &'j mut dyn FnMut(bool, Vec<T>) -> Work<T>;

impl Aggregate {
    pub(crate) fn unrolled<T: Clone>(
        &self,
        operands: Vec<T>,
        meter: &Meter,
        join: Join<T>,
    ) -> Work<T> {
        let ways = match self {
            Self::AtLeast(count) => counter(*count, operands, meter, join)?,
            Self::Cycle(edges) => {
                let count = vertex_count(edges);
                let mut circuit = Circuit::new(count, edges.iter().copied().zip(operands));
                circuit.eliminate_all(count, meter, join)?
            }
            Self::Path(edges, [from, to]) => {
                // A shortest path leaves its first vertex once and enters its last once. So the two become
                // one new vertex, which is kept, and the path a cycle through that.
                let count = vertex_count(edges);
                let joint = |vertex, end| if vertex == end { count as u32 } else { vertex };
                let edges = edges
                    .iter()
                    .zip(operands)
                    .filter(|&(&[a, b], _)| from == to || a != *to && b != *from);
                let edges = edges.map(|(&[a, b], it)| ([joint(a, *from), joint(b, *to)], it));
                let mut circuit = Circuit::new(count + 1, edges);
                circuit.eliminate_all(count, meter, join)?;
                circuit.outgoing[count]
                    .remove(&(count as u32))
                    .unwrap_or_default()
            }
        };
        join(true, ways)
    }
}

/// After each operand, `tally[j]` says that more than `j` have held so far.
fn counter<T: Clone>(count: usize, operands: Vec<T>, meter: &Meter, join: Join<T>) -> Work<Vec<T>> {
    let Some(last) = count.checked_sub(1) else {
        return Ok(vec![join(false, Vec::new())?]);
    };
    let (mut tally, total) = (Vec::<T>::new(), operands.len());
    meter.foresee(count.saturating_mul(total.saturating_sub(last)))?;
    for (place, operand) in operands.into_iter().enumerate() {
        // A lower tally could no longer grow to the count.
        let lowest = count.saturating_sub(total - place);
        for j in (lowest..=place.min(last)).rev() {
            meter.spend(2)?;
            let with = match j.checked_sub(1) {
                Some(below) => join(false, vec![tally[below].clone(), operand.clone()])?,
                None => operand.clone(),
            };
            match tally.get_mut(j) {
                Some(without) => *without = join(true, vec![without.clone(), with])?,
                None => tally.push(with),
            }
        }
    }
    Ok(Vec::from_iter(tally.into_iter().nth(last)))
}

/// A graph whose edges each have several ways to hold.
struct Circuit<T> {
    outgoing: Vec<BTreeMap<u32, Vec<T>>>,
    incoming: Vec<BTreeSet<u32>>,
}

impl<T: Clone> Circuit<T> {
    fn new(vertices: usize, edges: impl Iterator<Item = (Edge, T)>) -> Self {
        let mut circuit = Self {
            outgoing: vec![BTreeMap::new(); vertices],
            incoming: vec![BTreeSet::new(); vertices],
        };
        edges.for_each(|(edge, way)| circuit.add(edge, way));
        circuit
    }

    fn add(&mut self, [from, to]: Edge, way: T) {
        self.outgoing[from as usize]
            .entry(to)
            .or_default()
            .push(way);
        self.incoming[to as usize].insert(from);
    }

    /// Removes the vertices below `count`, those with few neighbours first. Gives the ways in which
    /// each lay on a cycle when it went.
    fn eliminate_all(&mut self, count: usize, meter: &Meter, join: Join<T>) -> Work<Vec<T>> {
        let cost = |this: &Self, it: usize| this.incoming[it].len() * this.outgoing[it].len();
        let mut queue: BinaryHeap<_> = (0..count).map(|it| Reverse((cost(self, it), it))).collect();
        let mut loops = Vec::new();
        while let Some(Reverse((expected, vertex))) = queue.pop() {
            let cost = cost(self, vertex);
            meter.spend(4)?;
            if cost > expected {
                queue.push(Reverse((cost, vertex)));
            } else {
                meter.foresee(cost)?;
                loops.extend(self.eliminate(vertex as u32, meter, join)?);
            }
        }
        Ok(loops)
    }

    /// Puts an edge in the place of each pair of edges through a vertex.
    fn eliminate(&mut self, vertex: u32, meter: &Meter, join: Join<T>) -> Work<Vec<T>> {
        let mut outgoing = std::mem::take(&mut self.outgoing[vertex as usize]);
        let loops = outgoing.remove(&vertex).unwrap_or_default();
        let mut onward = Vec::new();
        for (to, ways) in outgoing {
            self.incoming[to as usize].remove(&vertex);
            onward.push((to, join(true, ways)?));
        }
        for from in std::mem::take(&mut self.incoming[vertex as usize]) {
            let Some(ways) = self.outgoing[from as usize].remove(&vertex) else {
                continue;
            };
            let first = join(true, ways)?;
            meter.spend(4 * onward.len())?;
            for (to, second) in &onward {
                self.add(
                    [from, *to],
                    join(false, vec![first.clone(), second.clone()])?,
                );
            }
        }
        Ok(loops)
    }
}
