//! Lemmas that relate a claimed path to a denied one, by induction along the path.
//!
//! A denied path comes with a *cut*: a set of vertices that no edge leaves. Take any set of the claimed
//! path's vertices. Once the path is inside, it stays inside, or one of its edges leaves the set. That holds
//! of every set, so the lemma is sound however the vertices of the two graphs are matched, and a good match
//! makes it useful. Without it, the solver may try every set of vertices in turn.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::paths::GraphNode;
use super::sat::{Lit, Sat};
use crate::coverage::Mark;
use crate::meter::Work;
use crate::solver::Prop;
use crate::solver::prop::{PropKind, Props};

/// An atom that more edges share says nothing about which edge is meant.
const MOST_SHARERS: usize = 4;

/// The demands and bans that an operand is built from. They tell which edges of two graphs are alike.
type Atoms = Rc<[Prop]>;

fn atoms(sat: &Sat, props: &Props, operand: Prop) -> Work<Atoms> {
    let mut below = props.below(&[operand]);
    sat.meter.spend(2 * below.len())?;
    below.retain(|&it| matches!(props.shape(it), PropKind::Meets(_)));
    sat.meter.reserve(32 + size_of_val(&below[..]))?;
    Ok(below.into())
}

/// An edge of a denied graph. If its operand holds and its tail is in the cut, so is its head.
#[derive(Clone, Copy)]
struct CutEdge {
    operand: Prop,
    tail: Lit,
    head: Lit,
}

impl CutEdge {
    /// The same statement about the reversed edge and the vertices outside the cut.
    fn reversed_if(self, condition: bool) -> Self {
        match condition {
            true => Self {
                tail: !self.head,
                head: !self.tail,
                ..self
            },
            false => self,
        }
    }
}

pub(super) struct Cut {
    /// What the edges say is true if this literal is.
    holds: Lit,
    part: usize,
    by_atom: FxHashMap<Prop, Vec<CutEdge>>,
}

impl Cut {
    /// A cut for each path that a denial rules out.
    pub(super) fn all_of(sat: &mut Sat, props: &Props, denial: &GraphNode) -> Work<Vec<Self>> {
        let atoms = denial.operands.iter().map(|&it| atoms(sat, props, it));
        let atoms: Vec<_> = atoms.collect::<Work<_>>()?;
        let (edges, mut cuts) = (denial.aggregate.edges(), Vec::new());
        for ends in denial.denied_ends() {
            let (holds, members) = sat.cut(edges, &denial.literals, ends)?;
            sat.add([!denial.literal, holds])?;
            let mut by_atom: FxHashMap<Prop, Vec<CutEdge>> = FxHashMap::default();
            for ((&[a, b], &operand), atoms) in edges.iter().zip(&*denial.operands).zip(&atoms) {
                sat.meter.spend(2 * atoms.len())?;
                sat.meter.reserve(96 * atoms.len())?;
                let tail = match a == ends[0] {
                    true => sat.constant(true),
                    false => members[&a],
                };
                let edge = CutEdge {
                    operand,
                    tail,
                    head: members[&b],
                };
                (atoms.iter()).for_each(|&it| by_atom.entry(it).or_default().push(edge));
            }
            by_atom.retain(|_, edges| edges.len() <= MOST_SHARERS);
            cuts.push(Self {
                holds,
                part: denial.part,
                by_atom,
            });
        }
        Ok(cuts)
    }

    fn edges_like(&self, atoms: &[Prop], is_reversed: bool) -> impl Iterator<Item = CutEdge> {
        let edges = atoms.iter().filter_map(|it| self.by_atom.get(it)).flatten();
        edges.map(move |it| it.reversed_if(is_reversed))
    }
}

/// Variables for one shortest path, or one cycle, that makes a claimed graph true.
pub(super) struct Route {
    /// For each edge, whether the route takes it.
    takes: Vec<Lit>,
    /// For each vertex, whether the route passes through it. The ends of a path have no such variable.
    passes: Vec<Option<Lit>>,
    /// Each literal says that all vertices that the route passes can be reached from the one beside it.
    starts: Vec<(Lit, usize)>,
    atoms: Vec<Atoms>,
}

impl Route {
    pub(super) fn new(sat: &mut Sat, props: &Props, graph: &GraphNode) -> Work<Self> {
        let (edges, ends) = (graph.aggregate.edges(), graph.aggregate.ends());
        let is_inner = |vertex: u32| ends.is_none_or(|it| !it.contains(&vertex));
        let vertices = 0..graph.aggregate.vertex_count() as u32;
        let passes = vertices.map(|it| is_inner(it).then(|| sat.fresh()).transpose());
        let passes: Vec<_> = passes.collect::<Work<_>>()?;
        let (mut takes, mut starts) = (Vec::new(), Vec::new());
        let (mut first, mut last) = (vec![!graph.literal], vec![!graph.literal]);
        let mut entering = vec![Vec::new(); passes.len()];
        for (&[a, b], &is_present) in edges.iter().zip(&graph.literals) {
            // A shortest path does not return to its start, or go on after its end.
            if ends.is_some_and(|[from, to]| from != to && (b == from || a == to)) {
                takes.push(sat.constant(false));
                continue;
            }
            let taken = sat.fresh()?;
            let passed = [a, b].into_iter().filter_map(|it| passes[it as usize]);
            (passed.chain([is_present])).try_for_each(|it| sat.add([!taken, it]))?;
            first.extend(ends.is_none_or(|[from, _]| a == from).then_some(taken));
            last.extend(ends.is_none_or(|[_, to]| b == to).then_some(taken));
            if ends.is_some_and(|[from, _]| a == from) && is_inner(b) {
                starts.push((taken, b as usize));
            }
            entering[b as usize].push(taken);
            takes.push(taken);
        }
        sat.add(first)?;
        sat.add(last)?;
        for (vertex, entering) in entering.into_iter().enumerate() {
            if let Some(passed) = passes[vertex] {
                // Without the claim there is no route, so the solver cannot get lost in looking for one.
                sat.add([!passed, graph.literal])?;
                sat.add(entering.into_iter().chain([!passed]))?;
                starts.extend(ends.is_none().then_some((passed, vertex)));
            }
        }
        let atoms = graph.operands.iter().map(|&it| atoms(sat, props, it));
        Ok(Self {
            atoms: atoms.collect::<Work<_>>()?,
            takes,
            passes,
            starts,
        })
    }

    /// Adds the lemma for a cut, and that for the cut of the reversed graph, where their edges match those
    /// of the route's own graph. Tells whether there was any.
    pub(super) fn follow(&self, sat: &mut Sat, graph: &GraphNode, cut: &Cut) -> Work<bool> {
        let mut has_lemma = false;
        for is_reversed in [false, true] {
            sat.meter.spend(4 * self.takes.len())?;
            let inside = self.matched_vertices(graph, cut, is_reversed, sat.constant(false));
            if let Some(exits) = self.exits(sat, graph, cut, is_reversed, &inside) {
                self.add_lemma(sat, graph, cut, &inside, &exits)?;
                has_lemma = true;
                Mark::PathLemma.note();
                Mark::ReversedPathLemma.note_if(is_reversed);
                Mark::PathLemmaWithExits.note_if(!exits.is_empty());
            }
        }
        Ok(has_lemma)
    }

    /// For each vertex, the literal that most of its edges have at that end in the cut, or else `outside`.
    fn matched_vertices(
        &self,
        graph: &GraphNode,
        cut: &Cut,
        is_reversed: bool,
        outside: Lit,
    ) -> Vec<Lit> {
        // A cut has two literals for an end of its path. The one from which its own edges leave says more,
        // so the votes of those edges come first.
        let mut votes = vec![FxHashMap::<Lit, [usize; 2]>::default(); self.passes.len()];
        for (&[a, b], atoms) in graph.aggregate.edges().iter().zip(&self.atoms) {
            for edge in cut.edges_like(atoms, is_reversed) {
                votes[a as usize].entry(edge.tail).or_default()[usize::from(is_reversed)] += 1;
                votes[b as usize].entry(edge.head).or_default()[usize::from(!is_reversed)] += 1;
            }
        }
        let winners = votes
            .iter()
            .map(|it| it.iter().max_by_key(|it| (it.1, it.0)));
        winners.map(|it| it.map_or(outside, |it| *it.0)).collect()
    }

    /// The edges between inner vertices that the cut does not plainly keep from leaving `inside`. `None` if
    /// too few edges match for a lemma to be of use.
    fn exits(
        &self,
        sat: &Sat,
        graph: &GraphNode,
        cut: &Cut,
        is_reversed: bool,
        inside: &[Lit],
    ) -> Option<Vec<usize>> {
        let (always, never) = (sat.constant(true), sat.constant(false));
        let (mut exits, mut alike, mut matching) = (Vec::new(), 0, 0);
        for (place, edge) in graph.aggregate.edges().iter().enumerate() {
            let [tail, head] = edge.map(|it| inside[it as usize]);
            if edge.iter().any(|&it| self.passes[it as usize].is_none()) {
                continue;
            }
            let others = || cut.edges_like(&self.atoms[place], is_reversed);
            let fits = |it: &CutEdge| {
                (it.tail == tail || it.tail == always) && (it.head == head || it.head == never)
            };
            let is_same =
                |it: CutEdge| (it.operand, cut.part) == (graph.operands[place], graph.part);
            let cannot_leave = tail == head || tail == never || head == always;
            if !cannot_leave && !others().filter(fits).any(is_same) {
                exits.push(place);
            }
            if head != always && tail != never {
                alike += usize::from(others().next().is_some());
                matching += usize::from(others().any(|it| fits(&it)));
            }
        }
        (2 * matching >= alike).then_some(exits)
    }

    /// If the route starts inside, then all that it passes is inside, or it takes one of the exits.
    fn add_lemma(
        &self,
        sat: &mut Sat,
        graph: &GraphNode,
        cut: &Cut,
        inside: &[Lit],
        exits: &[usize],
    ) -> Work<()> {
        let (starts_inside, stays_inside) = (sat.fresh()?, sat.fresh()?);
        for &(start, vertex) in &self.starts {
            sat.add([!start, !inside[vertex], starts_inside])?;
        }
        for (passed, &is_inside) in self.passes.iter().zip(inside) {
            (passed.map(|passed| sat.add([!stays_inside, !passed, is_inside]))).transpose()?;
        }
        let mut clause = vec![!cut.holds, !starts_inside, stays_inside];
        for &place in exits {
            let [tail, head] = graph.aggregate.edges()[place].map(|it| inside[it as usize]);
            clause.push(sat.all(&[self.takes[place], tail, !head])?);
        }
        sat.add(clause)
    }
}
