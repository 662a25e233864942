//! A question as one acyclic graph over its ports, and the proof that a renaming of ports keeps it.
//!
//! A node's meaning depends only on its [`Key`], which ignores the order of operands and the numbers of
//! vertices. So if the renaming takes every key to a key, and the premises and the conclusions to
//! themselves, it takes counterexamples to counterexamples. Nothing else is trusted.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::colours::{mix, vertex_colours};
use crate::meter::{Meter, Work};
use crate::sets::{Circuits, Gate, Set};
use crate::solver::prop::PropKind;
use crate::solver::{Prop, Solver};
use crate::{Aggregate, Formula, Op, Port};

/// A node or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Signed {
    pub(super) node: u32,
    pub(super) is_negated: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Port,
    /// The first or the second input of a port.
    Input(u32),
    /// The ports that an `only` speaks of.
    Scope,
    /// An `only` of some ports in a scope. The flag says whether u and w are swapped in it.
    Link(bool),
    Intersection,
    Meets,
    And,
    Coalesce,
    Closure,
    AtLeast(usize),
    Path,
    Cycle,
    Premises,
    Conclusions,
}

pub(super) struct Node {
    pub(super) kind: Kind,
    pub(super) operands: Vec<Signed>,
    /// For a path or a cycle, this is the graph whose edges are the operands.
    pub(super) graph: Option<Arc<Aggregate>>,
}

/// All that a node's meaning depends on.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    kind: Kind,
    operands: Vec<Signed>,
    /// For a path or a cycle, this has the edge of each operand, and then the two ends of a path.
    edges: Vec<[u32; 2]>,
}

pub(super) struct Structure {
    /// The ports come first, in their printed order. Every other node comes after its operands.
    pub(super) nodes: Vec<Node>,
    /// For each port, the first of its two inputs in the circuits.
    pub(super) inputs: Vec<u32>,
    /// The set of points that a node stands for, if it stands for one.
    pub(super) sets: FxHashMap<u32, Set>,
    /// The node of each conclusion, in the order in which they were given.
    pub(super) conclusions: Vec<Signed>,
    /// The number of nodes and operands.
    pub(super) size: usize,
    known: FxHashMap<Key, u32>,
}

impl Signed {
    pub(super) fn plain(node: u32) -> Self {
        let is_negated = false;
        Self { node, is_negated }
    }

    fn negated_if(self, condition: bool) -> Self {
        let is_negated = self.is_negated != condition;
        Self { is_negated, ..self }
    }

    pub(super) fn renamed(self, images: &[u32]) -> Self {
        let node = images[self.node as usize];
        Self { node, ..self }
    }
}

impl Node {
    /// The key that the node would have with these operands in the place of its own.
    fn key(&self, mut operands: Vec<Signed>) -> Key {
        let (kind, mut edges) = (self.kind, Vec::new());
        let Some(graph) = &self.graph else {
            operands.sort_unstable();
            return Key {
                kind,
                operands,
                edges,
            };
        };
        // Any numbering of the vertices keeps the meaning. This one tends to be the same for equal graphs.
        let label = |it: &Signed| mix(it.node.into(), it.is_negated.into());
        let colours = vertex_colours(graph, operands.iter().map(label));
        let mut order = Vec::from_iter(0..colours.len());
        order.sort_by_key(|&vertex| colours[vertex]);
        let mut numbers = vec![0; order.len()];
        (order.into_iter().zip(0..)).for_each(|(vertex, number)| numbers[vertex] = number);
        let renumbered = |edge: [u32; 2]| edge.map(|it| numbers[it as usize]);
        let labelled = graph.edges().iter().map(|&it| renumbered(it)).zip(operands);
        let mut labelled = Vec::from_iter(labelled);
        labelled.sort_unstable();
        (edges, operands) = labelled.into_iter().unzip();
        edges.extend(graph.ends().map(renumbered));
        Key {
            kind,
            operands,
            edges,
        }
    }
}

impl Structure {
    pub(super) fn new<'m>(
        solver: &Solver<'m, Circuits<'m>>,
        premises: &[Prop],
        conclusions: &[Prop],
    ) -> Work<Self> {
        let mut builder = Builder::new(solver)?;
        let premises = builder.props(premises)?;
        builder.add(Kind::Premises, premises, None)?;
        let conclusions = builder.props(conclusions)?;
        builder.add(Kind::Conclusions, conclusions.clone(), None)?;
        Ok(Self {
            conclusions,
            ..builder.structure
        })
    }

    /// The image of each node when these pairs of ports are exchanged, if that keeps the question.
    pub(super) fn prove(&self, pairs: &[[usize; 2]], meter: &Meter) -> Work<Option<Vec<u32>>> {
        let mut images = Vec::from_iter(0..self.inputs.len() as u32);
        pairs.iter().for_each(|&[a, b]| images.swap(a, b));
        meter.spend(self.size / 8)?;
        for (node, own) in self.nodes.iter().zip(0..).skip(images.len()) {
            let operands = node.operands.iter().map(|it| it.renamed(&images));
            if operands.clone().eq(node.operands.iter().copied()) {
                images.push(own);
                continue;
            }
            meter.spend(2 + node.operands.len() / 2)?;
            // The premises and the conclusions are the only nodes of their kinds, so they cannot move.
            match self.known.get(&node.key(operands.collect())) {
                Some(&image) => images.push(image),
                None => return Ok(None),
            }
        }
        Ok(Some(images))
    }
}

struct Builder<'a, 'm> {
    solver: &'a Solver<'m, Circuits<'m>>,
    structure: Structure,
    ports: FxHashMap<Port, u32>,
    /// The circuit of an `only` groups the silent ports by their places, which hides its symmetry. So it
    /// is read from its formula, which is kept here with whether u and w are swapped in it.
    links: FxHashMap<Set, (&'a [Formula], &'a Formula, bool)>,
    scopes: FxHashMap<&'a Formula, Signed>,
    sets: FxHashMap<Set, Signed>,
    props: FxHashMap<Prop, Signed>,
}

impl<'a, 'm> Builder<'a, 'm> {
    fn new(solver: &'a Solver<'m, Circuits<'m>>) -> Work<Self> {
        let mut ports = Vec::from_iter(solver.sets.ports().iter().zip((0..).step_by(2)));
        ports.sort_unstable();
        solver
            .meter
            .spend(ports.len() + solver.interactions.len())?;
        let links = (solver.interactions.iter()).filter_map(|((formula, swapped), &set)| {
            let (listed, scope) = formula.as_only()?;
            Some((set, (listed, scope, *swapped && !solver.sets.is_crisp())))
        });
        let port = |_| Node {
            kind: Kind::Port,
            operands: Vec::new(),
            graph: None,
        };
        Ok(Self {
            solver,
            structure: Structure {
                nodes: ports.iter().map(port).collect(),
                inputs: ports.iter().map(|it| it.1).collect(),
                sets: FxHashMap::default(),
                conclusions: Vec::new(),
                size: ports.len(),
                known: FxHashMap::default(),
            },
            ports: ports.iter().map(|it| *it.0).zip(0..).collect(),
            links: links.collect(),
            scopes: FxHashMap::default(),
            sets: FxHashMap::default(),
            props: FxHashMap::default(),
        })
    }

    fn add(
        &mut self,
        kind: Kind,
        operands: Vec<Signed>,
        graph: Option<Arc<Aggregate>>,
    ) -> Work<Signed> {
        self.solver.meter.spend(4 + operands.len())?;
        self.solver.meter.reserve(256 + 24 * operands.len())?;
        let node = Node {
            kind,
            operands,
            graph,
        };
        let Structure {
            nodes, known, size, ..
        } = &mut self.structure;
        let place = known.entry(node.key(node.operands.clone()));
        Ok(Signed::plain(*place.or_insert_with(|| {
            *size += 1 + node.operands.len();
            nodes.push(node);
            nodes.len() as u32 - 1
        })))
    }

    fn props(&mut self, props: &[Prop]) -> Work<Vec<Signed>> {
        let each = |it: &Prop| Ok(self.prop(it.positive())?.negated_if(it.is_negated()));
        props.iter().map(each).collect()
    }

    fn prop(&mut self, prop: Prop) -> Work<Signed> {
        if let Some(&node) = self.props.get(&prop) {
            return Ok(node);
        }
        let (meter, shape) = (self.solver.meter, self.solver.props.shape(prop));
        let operands = meter.descend(|| match shape {
            PropKind::Meets(set) => self.sets(&[set]),
            _ => self.props(shape.operands()),
        })?;
        let (kind, graph) = match shape {
            PropKind::Meets(_) => (Kind::Meets, None),
            PropKind::And(_) => (Kind::And, None),
            PropKind::Coalesce(_) => (Kind::Coalesce, None),
            PropKind::Closure(_) => (Kind::Closure, None),
            PropKind::Aggregate(aggregate, _) => match *aggregate {
                Aggregate::AtLeast(count) => (Kind::AtLeast(count), None),
                Aggregate::Path(..) => (Kind::Path, Some(aggregate)),
                Aggregate::Cycle(_) => (Kind::Cycle, Some(aggregate)),
            },
        };
        let node = self.add(kind, operands, graph)?;
        self.props.insert(prop, node);
        Ok(node)
    }

    fn sets(&mut self, sets: &[Set]) -> Work<Vec<Signed>> {
        let each = |it: &Set| {
            let gate = self.gate(it.complement_if(it.is_complemented()))?;
            Ok(gate.negated_if(it.is_complemented()))
        };
        sets.iter().map(each).collect()
    }

    fn gate(&mut self, set: Set) -> Work<Signed> {
        if let Some(&node) = self.sets.get(&set) {
            return Ok(node);
        }
        let solver = self.solver;
        let (kind, operands) = match (self.links.get(&set), solver.sets.gate(set)) {
            (Some(&(listed, scope, swapped)), _) => {
                let mut operands = self.ports(listed.iter());
                operands.push(self.scope(scope)?);
                (Kind::Link(swapped), operands)
            }
            (None, &Gate::Input(input)) => {
                let port = self.ports[&solver.sets.ports()[input as usize / 2]];
                (Kind::Input(input % 2), vec![Signed::plain(port)])
            }
            (None, Gate::And(operands)) => (
                Kind::Intersection,
                solver.meter.descend(|| self.sets(operands))?,
            ),
        };
        let node = self.add(kind, operands, None)?;
        self.structure.sets.insert(node.node, set);
        self.sets.insert(set, node);
        Ok(node)
    }

    fn scope(&mut self, silence: &'a Formula) -> Work<Signed> {
        if let Some(&node) = self.scopes.get(silence) {
            return Ok(node);
        }
        let ports = self.ports(silence.operands().iter().flat_map(Formula::operands));
        let node = self.add(Kind::Scope, ports, None)?;
        self.scopes.insert(silence, node);
        Ok(node)
    }

    fn ports<'f>(&self, ports: impl Iterator<Item = &'f Formula>) -> Vec<Signed> {
        let node = |it: &Formula| match it.op() {
            Op::Port(port) => Some(Signed::plain(self.ports[&port])),
            _ => None,
        };
        ports.filter_map(node).collect()
    }
}
