//! Paths and cycles among the edges that hold.

use std::collections::VecDeque;

/// An edge leads from its first vertex to its second. Vertices are numbered from 0.
pub type Edge = [u32; 2];

pub(super) struct Graph<'a> {
    edges: &'a [Edge],
    /// For each vertex, the places of its edges.
    outgoing: Vec<Vec<usize>>,
    incoming: Vec<Vec<usize>>,
}

pub(super) fn vertex_count(edges: &[Edge]) -> usize {
    let last = edges.iter().flatten().max();
    last.map_or(0, |&last| last as usize + 1)
}

impl<'a> Graph<'a> {
    pub(super) fn new(edges: &'a [Edge], holds: &[bool]) -> Self {
        let mut outgoing = vec![Vec::new(); vertex_count(edges)];
        let mut incoming = outgoing.clone();
        for (place, &[from, to]) in edges.iter().enumerate().filter(|it| holds[it.0]) {
            outgoing[from as usize].push(place);
            incoming[to as usize].push(place);
        }
        Self {
            edges,
            outgoing,
            incoming,
        }
    }

    pub(super) fn path(&self, from: u32, to: u32) -> Option<Vec<usize>> {
        let last_edges = self.last_edges(from);
        Some(self.ending_with((*last_edges.get(to as usize)?)?, from, &last_edges))
    }

    /// For each edge that no earlier cycle has, a shortest cycle through it.
    pub(super) fn cycles(mut self) -> impl Iterator<Item = Vec<usize>> + use<'a> {
        self.drop_dead_ends();
        let mut is_listed = vec![false; self.edges.len()];
        (0..self.incoming.len()).flat_map(move |start| {
            let (mut cycles, mut last_edges) = (Vec::new(), None);
            for &closing in &self.incoming[start] {
                let before = self.edges[closing][0] as usize;
                if is_listed[closing] || self.outgoing[start].is_empty() {
                    continue;
                }
                let last_edges = last_edges.get_or_insert_with(|| self.last_edges(start as u32));
                if before == start || last_edges[before].is_some() {
                    let cycle = self.ending_with(closing, start as u32, last_edges);
                    cycle.iter().for_each(|&edge| is_listed[edge] = true);
                    cycles.push(cycle);
                }
            }
            cycles
        })
    }

    /// Removes the edges of every vertex that no cycle leads to, or that leads to none. That leaves
    /// nothing of a graph without cycles, in linear time.
    fn drop_dead_ends(&mut self) {
        let mut counts =
            [&self.outgoing, &self.incoming].map(|it| Vec::from_iter(it.iter().map(Vec::len)));
        let is_dead = |&vertex: &usize| counts.iter().any(|it| it[vertex] == 0);
        let mut dead: Vec<_> = (0..self.outgoing.len()).filter(is_dead).collect();
        while let Some(vertex) = dead.pop() {
            for (end, edges) in [&mut self.incoming, &mut self.outgoing]
                .into_iter()
                .enumerate()
            {
                for edge in std::mem::take(&mut edges[vertex]) {
                    let other = self.edges[edge][end] as usize;
                    counts[end][other] -= 1;
                    dead.extend((counts[end][other] == 0).then_some(other));
                }
            }
        }
    }

    /// For each vertex, the last edge of a shortest path of one edge or more to it.
    fn last_edges(&self, from: u32) -> Vec<Option<usize>> {
        let mut last = vec![None; self.outgoing.len()];
        let mut queue = VecDeque::from([from as usize]);
        while let Some(vertex) = queue.pop_front() {
            for &edge in self.outgoing.get(vertex).into_iter().flatten() {
                let next = self.edges[edge][1] as usize;
                if last[next].is_none() {
                    last[next] = Some(edge);
                    queue.push_back(next);
                }
            }
        }
        last
    }

    fn ending_with(&self, edge: usize, from: u32, last_edges: &[Option<usize>]) -> Vec<usize> {
        let earlier = |&edge: &usize| match self.edges[edge][0] {
            vertex if vertex == from => None,
            vertex => last_edges[vertex as usize],
        };
        let mut path: Vec<_> = std::iter::successors(Some(edge), earlier).collect();
        path.reverse();
        path
    }
}
