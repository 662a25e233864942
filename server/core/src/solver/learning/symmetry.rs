//! Spares the solver the renamings of a configuration that it has already ruled out.
//!
//! A *swap* exchanges the ports of two elements, such as two nodes of a graph, and keeps the question.
//! Swaps are guessed from the expanded question and then proved on it. They serve in three ways:
//!
//! - Of the conclusions that swaps take to each other, only one has to be proved.
//! - Among the renamings of a counterexample, one is the greatest in the lexicographic order of the sets
//!   that it meets. No swap makes that one greater, so the solver may require this of every candidate.
//! - A swap that keeps each of those sets can rename each point on its own, so the same goes for points.
//!
//! All three only keep the answer to whether a counterexample exists. A question that adds assumptions
//! later, or that wants every solution, must not use them.

mod colours;
mod structure;

use colours::{Colours, exchange};
use rustc_hash::{FxHashMap, FxHashSet};
use structure::{Kind, Signed, Structure};

use crate::meter::{Meter, Work};
use crate::sets::{Circuits, Set};
use crate::solver::{Prop, Solver};

/// The look gives up on a colour after so many of its ports in a row that no swap moves. In a ring they all look
/// alike, but only turning the whole ring keeps it.
const MOST_FAILURES: usize = 3;

/// A swap compares at most so many pairs, since later ones hardly ever decide the order.
const MOST_PAIRS: usize = 128;

/// The order of sets depends on their first few ports.
const SORTING_PORTS: usize = 4;

#[derive(Default)]
pub(super) struct Symmetry {
    swaps: Vec<Swap>,
    /// For each swap that keeps every set, the inputs that it moves, in order, each with its image.
    pub(super) of_points: Vec<Vec<[u32; 2]>>,
    /// The conclusions that a renaming of an earlier one gives.
    pub(super) repeated: FxHashSet<Prop>,
}

struct Swap {
    /// The sets that it moves, each with its image. All swaps list them in the same order.
    sets: Vec<[Set; 2]>,
    /// The conclusions that it takes to others.
    moved: FxHashSet<Prop>,
}

impl Symmetry {
    /// The swaps that keep the premise, and take the conclusions to each other.
    pub(super) fn find<'m>(
        solver: &Solver<'m, Circuits<'m>>,
        premise: Prop,
        conclusions: &[Prop],
    ) -> Work<Self> {
        let meter = solver.meter;
        let premises = solver.props.conjuncts(&[premise]);
        let structure = Structure::new(solver, &premises, conclusions)?;
        let swaps = swaps(&structure, meter)?;
        if swaps.is_empty() {
            return Ok(Self::default());
        }
        meter.spend(structure.size + swaps.len() * structure.nodes.len() / 8)?;
        let (mut this, sets) = (Self::default(), ordered_sets(&structure));
        let places: FxHashMap<_, _> = sets.iter().copied().zip(0..).collect();
        let set_of = |it: Signed| structure.sets[&it.node].complement_if(it.is_negated);
        let mut orbits = Orbits::new(2 * structure.nodes.len());
        let index = |it: Signed| 2 * it.node as usize + usize::from(it.is_negated);
        for images in swaps {
            let pairs = sets.iter().map(|&it| [it, it.renamed(&images)]);
            let pairs = first_moved(pairs, |it| places[&it], |it| it.renamed(&images));
            if pairs.is_empty() {
                this.of_points.push(moved_inputs(&structure, &images));
                continue;
            }
            let mut moved = FxHashSet::default();
            for (&prop, &node) in conclusions.iter().zip(&structure.conclusions) {
                orbits.join(index(node), index(node.renamed(&images)));
                moved.extend((node.renamed(&images) != node).then_some(prop));
            }
            let sets = pairs.into_iter().map(|it| it.map(set_of)).collect();
            this.swaps.push(Swap { sets, moved });
        }
        let mut seen = FxHashSet::default();
        for (&prop, &node) in conclusions.iter().zip(&structure.conclusions) {
            if !seen.insert(orbits.first(index(node))) {
                this.repeated.insert(prop);
            }
        }
        Ok(this)
    }

    /// The sets that are moved by each swap that keeps a conclusion.
    pub(super) fn keeping(&self, conclusion: Prop) -> impl Iterator<Item = &[[Set; 2]]> {
        let swaps = self.swaps.iter();
        let keeping = swaps.filter(move |it| !it.moved.contains(&conclusion));
        keeping.map(|it| &it.sets[..])
    }
}

/// Proved swaps, each as the image of every node. They exchange neighbours where they can, since the
/// constraints for those together sort the elements.
fn swaps(structure: &Structure, meter: &Meter) -> Work<Vec<Vec<u32>>> {
    let colours = Colours::new(structure, meter)?;
    let of_ports = colours.of_ports();
    let mut ports = Vec::from_iter(0..of_ports.len());
    ports.sort_by_key(|&port| of_ports[port]);
    let alike = ports.chunk_by(|&a, &b| of_ports[a] == of_ports[b]);
    let mut classes = Vec::from_iter(alike.filter(|class| class.len() > 1));
    // A small class is most likely a family with one index, whose ports stand for the elements.
    classes.sort_by_key(|class| (class.len(), class[0]));
    let (mut swaps, mut orbits) = (Vec::new(), Orbits::new(ports.len()));
    for class in classes {
        let (mut views, mut failures) = (Vec::<Vec<u64>>::new(), 0);
        if class.iter().all(|&port| orbits.first(port) == class[0]) {
            continue;
        }
        for &port in class {
            if orbits.first(port) != port || failures == MOST_FAILURES {
                continue;
            }
            let view = colours.seen_from(port, meter)?;
            meter.spend(views.len() * ports.len())?;
            let guesses = views.iter().rev().filter_map(|it| exchange(it, &view));
            // A longer guess is several swaps at once.
            let guess = guesses.min_by_key(Vec::len).filter(|it| !it.is_empty());
            let proved = guess.map(|pairs| structure.prove(&pairs, meter));
            failures += 1;
            if let Some(images) = proved.transpose()?.flatten() {
                meter.reserve(size_of_val(&images[..]))?;
                (0..ports.len()).for_each(|it| orbits.join(it, images[it] as usize));
                swaps.push(images);
                failures = 0;
            }
            // A port's neighbour is the last port so far, or one of the first if a new row begins.
            views.truncate(2);
            views.push(view);
        }
    }
    Ok(swaps)
}

/// The links and the other sets that the question asks a configuration to meet. Those with few ports come
/// first, and otherwise they follow their ports, so that the order runs through a family row by row.
fn ordered_sets(structure: &Structure) -> Vec<Signed> {
    // For each node, these are the first ports that count for it, and the first that count against it.
    let mut ports: Vec<[Vec<u32>; 2]> = Vec::new();
    let mut sets = Vec::new();
    let is_link = |node: u32| matches!(structure.nodes[node as usize].kind, Kind::Link(_));
    for (node, place) in structure.nodes.iter().zip(0..) {
        let side = |is_against: bool| {
            let of =
                |it: &Signed| &ports[it.node as usize][usize::from(it.is_negated != is_against)];
            let mut all = Vec::from_iter(node.operands.iter().flat_map(of).copied());
            all.sort_unstable();
            all.dedup();
            all[..all.len().min(SORTING_PORTS)].to_vec()
        };
        ports.push(match node.kind {
            Kind::Port => [vec![place], Vec::new()],
            Kind::Input(_) | Kind::Link(_) | Kind::Intersection => [false, true].map(side),
            _ => Default::default(),
        });
        match node.kind {
            Kind::Link(_) => sets.push(Signed::plain(place)),
            Kind::Meets if !is_link(node.operands[0].node) => sets.push(node.operands[0]),
            _ => {}
        }
    }
    sets.sort_by_key(|it| {
        let [mut first, mut second] = ports[it.node as usize].each_ref();
        if it.is_negated {
            (first, second) = (second, first);
        }
        (first.is_empty(), first.len(), first, second)
    });
    sets
}

/// The first of the pairs that a comparison needs. Once `a` equals its image `b`, there is no need to
/// compare `b` with its image `a`.
fn first_moved<T: Copy + PartialEq>(
    pairs: impl Iterator<Item = [T; 2]>,
    place: impl Fn(T) -> usize,
    image: impl Fn(T) -> T,
) -> Vec<[T; 2]> {
    let needed = pairs.filter(|&[a, b]| place(a) < place(b) || image(b) != a);
    needed.take(MOST_PAIRS).collect()
}

fn moved_inputs(structure: &Structure, images: &[u32]) -> Vec<[u32; 2]> {
    let image = |port: usize| images[port] as usize;
    let pairs = (0..structure.inputs.len()).map(|port| [port, image(port)]);
    let inputs = |pair: [usize; 2]| [0, 1].map(|k| pair.map(|port| structure.inputs[port] + k));
    let moved = first_moved(pairs, |port| port, image);
    moved.into_iter().flat_map(inputs).collect()
}

/// The classes of things that swaps take to each other.
struct Orbits {
    earlier: Vec<usize>,
}

impl Orbits {
    fn new(count: usize) -> Self {
        let earlier = (0..count).collect();
        Self { earlier }
    }

    /// The first member of a thing's class.
    fn first(&mut self, mut member: usize) -> usize {
        while self.earlier[member] != member {
            self.earlier[member] = self.earlier[self.earlier[member]];
            member = self.earlier[member];
        }
        member
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.first(a), self.first(b));
        self.earlier[a.max(b)] = a.min(b);
    }
}

/// Whether the proof accepts that exchanging these ports keeps a premise and a conclusion.
#[cfg(test)]
pub(crate) fn proves_exchange<'m>(
    sides: &[crate::Formula; 2],
    layer: crate::sets::Layer,
    pairs: &[[crate::Port; 2]],
    meter: &'m Meter<'m>,
) -> Work<bool> {
    let mut solver = Solver::new(Circuits::new(layer, meter), Set::FULL);
    for &port in pairs.iter().flatten() {
        solver.prop(&crate::Formula::port(port))?;
    }
    let props = [solver.prop(&sides[0])?, solver.prop(&sides[1])?];
    let [premises, conclusions] = props.map(|it| solver.props.conjuncts(&[it]));
    let structure = Structure::new(&solver, &premises, &conclusions)?;
    let place = |port| solver.sets.ports().iter().filter(|&&it| it < port).count();
    let pairs = Vec::from_iter(pairs.iter().map(|pair| pair.map(place)));
    Ok(structure.prove(&pairs, meter)?.is_some())
}
