//! The points of a layer as circuits of `and` gates. Building one takes linear time, but two circuits
//! for one set may differ, and it takes a search to see whether one is empty.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Layer, PointSets, Set, SetAlgebra};
use crate::meter::{Meter, Work};
use crate::{Interaction, Literal, Port};

/// Splicing longer operand lists into their parents would make a long chain quadratic.
const MAX_SPLICED: usize = 1024;
/// A cube of more ports stays a tree, whose branches it shares with other cubes. A smaller one is the
/// same gate as its literals written out, which settles many questions without a search.
const MAX_FLAT_CUBE: usize = 256;

/// A point, as its true inputs in order. Where all inputs are false, every port is 0.
pub(crate) type Point = Vec<u32>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Gate {
    Input(u32),
    And(Rc<[Set]>),
}

pub(crate) struct Circuits<'m> {
    meter: &'m Meter<'m>,
    layer: Layer,
    /// Each gate comes after its operands.
    gates: Vec<Gate>,
    known: FxHashMap<Gate, Set>,
    /// The cubes that are trees, each with its number of ports.
    trees: FxHashMap<Set, usize>,
    /// The ports, in the order of their first use. Each has two inputs.
    ports: Vec<Port>,
    place: FxHashMap<Port, u32>,
}

impl<'m> Circuits<'m> {
    pub(crate) fn new(layer: Layer, meter: &'m Meter<'m>) -> Self {
        Self {
            meter,
            layer,
            gates: vec![Gate::And(Rc::new([]))],
            known: FxHashMap::default(),
            trees: FxHashMap::default(),
            ports: Vec::new(),
            place: FxHashMap::default(),
        }
    }

    /// The sets of the gates from the `first` on, each after its operands.
    pub(crate) fn gates(&self, first: usize) -> impl Iterator<Item = Set> + use<> {
        (first..self.gates.len()).map(Set::at)
    }

    /// The gate of a set, or of its complement.
    pub(crate) fn gate(&self, set: Set) -> &Gate {
        &self.gates[set.index()]
    }

    /// Whether the set is a large cube, which is not to be taken apart.
    pub(crate) fn is_tree(&self, set: Set) -> bool {
        self.trees.contains_key(&set)
    }

    pub(crate) fn operand_count(&self) -> usize {
        let count = |gate: &Gate| match gate {
            Gate::Input(_) => 1,
            Gate::And(operands) => operands.len(),
        };
        self.gates.iter().map(count).sum()
    }

    pub(crate) fn is_crisp(&self) -> bool {
        self.layer == Layer::Crisp
    }

    /// The port at place `i` has the inputs `2 * i` and `2 * i + 1`.
    pub(crate) fn ports(&self) -> &[Port] {
        &self.ports
    }

    pub(crate) fn input_count(&self) -> usize {
        2 * self.ports.len()
    }

    /// The inputs that tell points apart.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = u32> + use<> {
        let step = if self.layer == Layer::Crisp { 2 } else { 1 };
        (0..self.input_count() as u32).step_by(step)
    }

    /// The gates that fix the degree of every port, each with its one point. An `only` is such a gate where it
    /// says that a point is the link for certain.
    pub(crate) fn sole_points(&self) -> impl Iterator<Item = (Set, Point)> {
        let (all, mut known) = (self.ports.len().max(2), FxHashMap::default());
        let may_fix_all = move |set: &Set| match self.gate(*set) {
            Gate::And(operands) => self.trees.get(set).unwrap_or(&operands.len()) >= &all,
            Gate::Input(_) => false,
        };
        self.gates(0).filter(may_fix_all).filter_map(move |set| {
            let (ports, point) = self.fixed_ports(set, &mut known)?;
            (ports == all).then_some((set, point))
        })
    }

    /// If all that a set does is to fix the degrees of some ports, this gives their number and their true inputs.
    /// `known` keeps the answers for the branches that trees share.
    fn fixed_ports(
        &self,
        set: Set,
        known: &mut FxHashMap<Set, Option<(usize, Point)>>,
    ) -> Option<(usize, Point)> {
        let operands = match self.gate(set) {
            Gate::Input(_) => std::slice::from_ref(&set),
            Gate::And(_) if set.is_complemented() => return None,
            Gate::And(operands) => operands,
        };
        let (mut ports, mut point) = (0, Point::new());
        if self.is_tree(set) {
            for &branch in operands {
                if !known.contains_key(&branch) {
                    let fixed = self.fixed_ports(branch, known);
                    known.insert(branch, fixed);
                }
                let (count, inputs) = known[&branch].as_ref()?;
                ports += count;
                point.extend(inputs);
            }
            point.sort_unstable();
            return Some((ports, point));
        }
        // A literal is twice its input plus its value, so the four literals of a port are neighbours.
        let mut literals = Vec::with_capacity(operands.len());
        for &operand in operands {
            let Gate::Input(input) = *self.gate(operand) else {
                return None;
            };
            literals.push(2 * input + u32::from(!operand.is_complemented()));
        }
        literals.sort_unstable();
        // For each literal of a port, this has a bit for each spelling that makes it true.
        let (spellings, mut fitting) = (self.spellings(), [0u8; 4]);
        for (place, values) in spellings.iter().enumerate() {
            fitting[usize::from(values[0])] |= 1 << place;
            fitting[2 + usize::from(values[1])] |= 1 << place;
        }
        for of_port in literals.chunk_by(|a, b| a / 4 == b / 4) {
            let left = (of_port.iter()).fold(u8::MAX, |left, it| left & fitting[*it as usize % 4]);
            if !left.is_power_of_two() {
                return None;
            }
            let values = spellings[left.trailing_zeros() as usize];
            if values != [false; 2] {
                let first = of_port[0] / 4 * 2;
                point.extend((first..first + 2).filter(|it| values[*it as usize % 2]));
            }
            ports += 1;
        }
        Some((ports, point))
    }

    /// The values of a port's two inputs for each degree of the layer. Other values only repeat a degree.
    pub(crate) fn spellings(&self) -> &'static [[bool; 2]] {
        match self.layer {
            Layer::Crisp => &[[false, false], [true, false]],
            Layer::Lower => &[[false, false], [true, false], [false, true]],
            Layer::Upper => &[[false, false], [true, false], [true, true]],
            Layer::All => &[[false, false], [true, false], [false, true], [true, true]],
        }
    }

    /// The points at which some port is not 0, if every one of a file's ports has been used.
    pub(crate) fn active(&mut self, file_ports: u32) -> Work<Set> {
        if self.ports.len() < file_ports as usize {
            return Ok(Set::FULL);
        }
        let mut zeros = Vec::new();
        for port in self.ports.clone() {
            for negated in [false, true] {
                zeros.push(
                    self.literal(Literal { port, negated })?
                        .complement_if(!negated),
                );
            }
        }
        Ok(!self.and_all(zeros)?)
    }

    pub(crate) fn interaction(&self, point: &[u32]) -> Interaction {
        let degree = |&input: &u32| {
            let [first, second] =
                [input & !1, input | 1].map(|it| point.binary_search(&it).is_ok());
            let degree = self
                .layer
                .degree(first, second != self.is_second_inverted());
            (self.ports[input as usize / 2], degree)
        };
        Interaction::new(point.iter().map(degree))
    }

    /// Whether a set has a point. `known` keeps what was found out about that point.
    pub(crate) fn contains(
        &self,
        set: Set,
        point: &[u32],
        known: &mut FxHashMap<Set, bool>,
    ) -> Work<bool> {
        self.meter.spend(1)?;
        let gate = set.complement_if(set.is_complemented());
        let value = match (self.gate(set), known.get(&gate)) {
            (_, Some(&value)) => value,
            (Gate::Input(input), None) => point.binary_search(input).is_ok(),
            (Gate::And(operands), None) => {
                let value = self.meter.descend(|| {
                    let mut each = operands.iter().map(|&it| self.contains(it, point, known));
                    each.find(|value| *value != Ok(true)).unwrap_or(Ok(true))
                })?;
                *known.entry(gate).or_insert(value)
            }
        };
        Ok(value != set.is_complemented())
    }

    /// Whether a port's second variable is true at degree 0. Its input is then inverted, so that 0
    /// has no true input.
    fn is_second_inverted(&self) -> bool {
        matches!(self.layer, Layer::Lower | Layer::All)
    }

    fn intern(&mut self, gate: Gate) -> Work<Set> {
        if let Some(&set) = self.known.get(&gate) {
            return Ok(set);
        }
        self.meter.reserve(match &gate {
            Gate::Input(_) => 96,
            Gate::And(operands) => 96 + size_of_val(&**operands),
        })?;
        let set = Set::at(self.gates.len());
        self.gates.push(gate.clone());
        self.known.insert(gate, set);
        Ok(set)
    }
}

impl<'m> SetAlgebra<'m> for Circuits<'m> {
    fn meter(&self) -> &'m Meter<'m> {
        self.meter
    }

    fn and(&mut self, a: Set, b: Set) -> Work<Set> {
        self.and_all(vec![a, b])
    }

    fn and_all(&mut self, sets: Vec<Set>) -> Work<Set> {
        let mut flat = Vec::with_capacity(sets.len());
        for set in sets {
            match &self.gates[set.index()] {
                Gate::And(inner)
                    if !set.is_complemented()
                        && inner.len() <= MAX_SPLICED
                        && !self.is_tree(set) =>
                {
                    self.meter.spend(inner.len() / 4)?;
                    flat.extend_from_slice(inner);
                }
                _ => flat.push(set),
            }
        }
        self.meter.spend(2 + flat.len() / 2)?;
        flat.sort_unstable();
        flat.dedup();
        if flat.first() == Some(&Set::EMPTY) || flat.windows(2).any(|pair| pair[0] == !pair[1]) {
            return Ok(Set::EMPTY);
        }
        match flat[..] {
            [] => Ok(Set::FULL),
            [only] => Ok(only),
            _ => self.intern(Gate::And(flat.into())),
        }
    }
}

impl<'m> PointSets<'m> for Circuits<'m> {
    fn cube(&mut self, parts: Vec<Set>, ports: usize) -> Work<Set> {
        if ports <= MAX_FLAT_CUBE {
            return self.and_all(parts);
        }
        self.meter.spend(2 + parts.len() / 2)?;
        let tree = self.intern(Gate::And(parts.into()))?;
        self.trees.insert(tree, ports);
        Ok(tree)
    }

    fn literal(&mut self, Literal { port, negated }: Literal) -> Work<Set> {
        let place = *self.place.entry(port).or_insert_with(|| {
            self.ports.push(port);
            self.ports.len() as u32 - 1
        });
        let first = self.intern(Gate::Input(2 * place))?;
        if !negated || self.layer == Layer::Crisp {
            return Ok(first.complement_if(negated));
        }
        let second = self.intern(Gate::Input(2 * place + 1))?;
        let second = second.complement_if(self.is_second_inverted());
        match self.layer {
            Layer::Lower => self.and(!first, second),
            Layer::Upper => self.or(!first, second),
            Layer::Crisp | Layer::All => Ok(second),
        }
    }
}
