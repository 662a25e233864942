//! Guesses which ports a question treats alike. A wrong guess only costs time, since each is proved.
//!
//! A node's *colour* is a hash of its kind and of the colours around it, so ports that can be exchanged
//! have the same one. When one port is marked, the colours tell how every other port relates to it: in the
//! same row of a family, in the same column, and so on.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::structure::{Node, Signed, Structure};
use crate::Aggregate;
use crate::meter::{Meter, Work};

/// In a chain, each round tells only one more port from the rest, so the rounds are limited.
const MOST_ROUNDS: usize = 6;

/// A hash of two numbers. Sums of such hashes stand for multisets, so it must not be linear.
pub(super) fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xd1b5_4a32_d192_ed03);
    product as u64 ^ (product >> 64) as u64
}

fn add(sum: &mut u64, colour: u64) {
    *sum = sum.wrapping_add(colour);
}

/// A colour for each vertex of a graph, from the colours of its edges and its place in the path.
pub(super) fn vertex_colours(graph: &Aggregate, edges: impl Iterator<Item = u64>) -> Vec<u64> {
    let vertices = graph.edges().iter().copied().chain(graph.ends()).flatten();
    let mut colours = vec![0; vertices.max().map_or(0, |last| last as usize + 1)];
    let coloured = graph.edges().iter().copied().zip(edges);
    for ([from, to], colour) in coloured.chain(graph.ends().map(|ends| (ends, 0))) {
        add(&mut colours[from as usize], mix(colour, 0));
        add(&mut colours[to as usize], mix(colour, 1));
    }
    colours
}

#[derive(Clone)]
pub(super) struct Colours<'s> {
    structure: &'s Structure,
    of_nodes: Vec<u64>,
}

impl<'s> Colours<'s> {
    pub(super) fn new(structure: &'s Structure, meter: &Meter) -> Work<Self> {
        let kinds = structure.nodes.iter().map(|it| it.kind);
        let of_nodes = kinds.map(|it| FxBuildHasher.hash_one(it)).collect();
        Self {
            structure,
            of_nodes,
        }
        .refined(meter)
    }

    pub(super) fn of_ports(&self) -> &[u64] {
        &self.of_nodes[..self.structure.inputs.len()]
    }

    /// The colours of the ports when one of them is marked.
    pub(super) fn seen_from(&self, port: usize, meter: &Meter) -> Work<Vec<u64>> {
        let mut marked = self.clone();
        marked.of_nodes[port] = mix(marked.of_nodes[port], 1);
        Ok(marked.refined(meter)?.of_ports().to_vec())
    }

    /// Passes colours up and down until they tell no more ports apart.
    fn refined(mut self, meter: &Meter) -> Work<Self> {
        let count = |this: &Self| FxHashSet::from_iter(this.of_ports()).len();
        let mut before = count(&self);
        for _ in 0..MOST_ROUNDS {
            meter.spend(self.structure.size / 4)?;
            self.pass_up();
            self.pass_down();
            let after = count(&self);
            if after == before || after == self.of_ports().len() {
                break;
            }
            before = after;
        }
        Ok(self)
    }

    fn of_operands(&self, node: &Node) -> impl Iterator<Item = u64> {
        let colour = |it: &Signed| mix(self.of_nodes[it.node as usize], it.is_negated.into());
        node.operands.iter().map(colour)
    }

    fn pass_up(&mut self) {
        for (place, node) in self.structure.nodes.iter().enumerate() {
            let below = match &node.graph {
                Some(graph) => (vertex_colours(graph, self.of_operands(node)).into_iter())
                    .fold(0, |sum, it| mix(it, 0).wrapping_add(sum)),
                None => self.of_operands(node).fold(0, u64::wrapping_add),
            };
            self.of_nodes[place] = mix(self.of_nodes[place], below);
        }
    }

    fn pass_down(&mut self) {
        let mut above = vec![0; self.of_nodes.len()];
        for (place, node) in self.structure.nodes.iter().enumerate().rev() {
            let own = mix(self.of_nodes[place], above[place]);
            self.of_nodes[place] = own;
            let graph = (node.graph.as_ref())
                .map(|graph| (graph.edges(), vertex_colours(graph, self.of_operands(node))));
            for (index, operand) in node.operands.iter().enumerate() {
                let role = graph.as_ref().map_or(0, |(edges, vertices)| {
                    let [from, to] = edges[index].map(|it| vertices[it as usize]);
                    mix(from, to)
                });
                let role = role ^ u64::from(operand.is_negated);
                add(&mut above[operand.node as usize], mix(own, role));
            }
        }
    }
}

/// The pairs of ports that must change places along with two marked ones, given the colours as seen from
/// each. Ports that look alike are paired in their order, which is right for the rows of a family.
pub(super) fn exchange(first: &[u64], second: &[u64]) -> Option<Vec<[usize; 2]>> {
    let below = |one: &[u64], other: &[u64]| {
        let ports = (0..one.len()).filter(|&port| one[port] < other[port]);
        let mut ports = Vec::from_iter(ports.map(|port| ((one[port], other[port]), port)));
        ports.sort_unstable();
        ports.into_iter().unzip::<_, _, Vec<_>, Vec<_>>()
    };
    let ((colours, ports), (mirrored, partners)) = (below(first, second), below(second, first));
    let pairs = ports.into_iter().zip(partners).map(<[usize; 2]>::from);
    (colours == mirrored).then(|| pairs.collect())
}
