//! The cycles and paths by which a rule fails.

use std::collections::VecDeque;

use fpcl_core::{Aggregate, Degree, Edge, Undecided};
use fpcl_lang::Part;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Cause, Finding, Walk};

impl Walk<'_, '_, '_> {
    pub(super) fn graph(
        &mut self,
        part: &Part,
        graph: &Aggregate,
        vertices: &[String],
        parts: &[Part],
        is_negated: bool,
    ) -> Result<Vec<Finding>, Undecided> {
        let name = |vertex: &u32| vertices[*vertex as usize].clone();
        match graph {
            Aggregate::Cycle(edges) if !is_negated => {
                // Most edges of a large graph lie on no cycle, and those need no value.
                let mut holds = may_be_on_cycle(edges, vertices.len());
                for (holds, part) in holds.iter_mut().zip(parts) {
                    *holds = *holds && !self.is_enough(part, true)?;
                }
                let cycle = |cycle: Vec<usize>| {
                    self.charge(edges.len() / 16, 64 * cycle.len())?;
                    Ok((
                        Cause::Cycle(along(parts, &cycle)),
                        self.behind(cycle.iter().map(|&it| &parts[it]))?,
                    ))
                };
                graph.cycles(&holds).map(cycle).collect()
            }
            Aggregate::Path(_, ends) => Ok(vec![match self.best_path(part, graph, parts)? {
                Some((path, weakest)) => {
                    let blamed = if is_negated {
                        &path
                    } else {
                        &path[weakest..=weakest]
                    };
                    (
                        Cause::Path(along(parts, &path), weakest),
                        self.behind(blamed.iter().map(|&it| &parts[it]))?,
                    )
                }
                None => (Cause::NoPath(ends.each_ref().map(name)), Vec::new()),
            }]),
            _ => self.plain(part, is_negated),
        }
    }

    /// For each edge by which a path enters the second set, one shortest such path from the first.
    pub(super) fn ways_in(
        &mut self,
        edges: &[Edge],
        [from, to]: [u32; 2],
        parts: &[Part],
    ) -> Result<Vec<Finding>, Undecided> {
        let holds = self.holding(parts, true)?;
        let outgoing = (0..edges.len())
            .filter(|&it| holds[it])
            .into_group_map_by(|&it| edges[it][0]);
        let (mut last_edges, mut queue, mut entries) =
            (FxHashMap::default(), VecDeque::from([from]), Vec::new());
        while let Some(vertex) = queue.pop_front() {
            for &edge in outgoing.get(&vertex).into_iter().flatten() {
                match edges[edge][1] {
                    next if next == to => entries.push(edge),
                    next if *last_edges.entry(next).or_insert(edge) == edge => {
                        queue.push_back(next)
                    }
                    _ => {}
                }
            }
        }
        let way = |entry: usize| {
            let mut path = Vec::from_iter(std::iter::successors(Some(entry), |&it: &usize| {
                last_edges.get(&edges[it][0]).copied()
            }));
            path.reverse();
            self.charge(path.len(), 64 * path.len())?;
            let degrees: Vec<Degree> = path
                .iter()
                .map(|&it| self.parts.value(&parts[it]))
                .try_collect()?;
            let weakest = degrees
                .iter()
                .position(|it| !degrees.iter().any(|other| other < it));
            Ok((
                Cause::WayIn(along(parts, &path), weakest.unwrap_or(0)),
                self.behind(path.iter().map(|&it| &parts[it]))?,
            ))
        };
        entries.into_iter().map(way).collect()
    }

    /// The edges of a path that gives the part its value, and the place among them of one that limits it.
    fn best_path(
        &mut self,
        part: &Part,
        graph: &Aggregate,
        edges: &[Part],
    ) -> Result<Option<(Vec<usize>, usize)>, Undecided> {
        let value = self.parts.value(part)?;
        if value == Degree::ZERO {
            return Ok(None);
        }
        let degrees: Vec<Degree> = edges.iter().map(|it| self.parts.value(it)).try_collect()?;
        let support = |floor| {
            Some((
                graph.support(&Vec::from_iter(degrees.iter().map(|&it| it >= floor)))?,
                floor,
            ))
        };
        // In `four`, the value 1 may come from one path with `u` and another with `w`.
        let path = support(value).or_else(|| support(Degree::U));
        Ok(path.map(|(path, floor)| {
            let weakest = path.iter().position(|&edge| degrees[edge] == floor);
            (path, weakest.unwrap_or(0))
        }))
    }
}

/// Rules out the edges at each vertex that no cycle leads to, or that leads to none. It takes linear time.
fn may_be_on_cycle(edges: &[Edge], vertices: usize) -> Vec<bool> {
    let mut is_left = vec![true; edges.len()];
    // The first pass peels off the vertices that no edge enters, and the second those that none leaves.
    for [near, far] in [[0, 1], [1, 0]] {
        let (mut at_vertex, mut arriving) = (vec![Vec::new(); vertices], vec![0; vertices]);
        for edge in (0..edges.len()).filter(|&it| is_left[it]) {
            at_vertex[edges[edge][near] as usize].push(edge);
            arriving[edges[edge][far] as usize] += 1;
        }
        let mut peeled = Vec::from_iter((0..vertices).filter(|&it| arriving[it] == 0));
        while let Some(vertex) = peeled.pop() {
            for &edge in &at_vertex[vertex] {
                let next = edges[edge][far] as usize;
                is_left[edge] = false;
                arriving[next] -= 1;
                peeled.extend((arriving[next] == 0).then_some(next));
            }
        }
    }
    is_left
}

/// The vertices of a path. The variables of each edge are its two ends.
fn along(edges: &[Part], path: &[usize]) -> Vec<String> {
    let ends = |(place, &edge): (usize, &usize)| {
        edges[edge]
            .bindings()
            .into_iter()
            .skip(usize::from(place > 0))
    };
    path.iter()
        .enumerate()
        .flat_map(ends)
        .map(|it| it.1)
        .collect()
}
