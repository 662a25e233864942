//! The points of a layer, with two variables for each port, side by side.
//!
//! The first variable is the port's plain literal. Among all points, the second is its negated one.
//! A smaller layer reads the two so that every assignment is one of its points. Cutting each set down
//! to the layer instead would make even a single literal as large as the list of ports.

use rustc_hash::FxHashMap;

use super::{Diagrams, PointSets, Set, SetAlgebra, Sets};
use crate::meter::{Meter, Work};
use crate::{Algebra, Degree, Interaction, Literal, Logic, Port};

/// The points that one configuration may draw on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layer {
    /// Every port is 0 or 1.
    Crisp,
    /// No port is u.
    Lower,
    /// No port is w.
    Upper,
    All,
}

impl Layer {
    /// The layers that together decide an algebra, lower first.
    pub(crate) fn of(algebra: Algebra) -> &'static [Self] {
        match algebra.class() {
            Algebra::DeMorgan => &[Self::All],
            Algebra::Kleene => &[Self::Lower, Self::Upper],
            _ => &[Self::Crisp],
        }
    }

    /// The smaller layers of the algebra: a counterexample there is one in the algebra too.
    pub(crate) fn inside(algebra: Algebra) -> &'static [Self] {
        match algebra.class() {
            Algebra::DeMorgan => &[Self::Crisp, Self::Lower, Self::Upper],
            Algebra::Kleene => &[Self::Crisp],
            _ => &[],
        }
    }

    /// The negated literal of a port whose two variables have these values.
    fn negated(self, first: bool, second: bool) -> bool {
        match self {
            Self::Crisp => !first,
            Self::Lower => !first && second,
            Self::Upper => !first || second,
            Self::All => second,
        }
    }

    pub(super) fn degree(self, first: bool, second: bool) -> Degree {
        match (first, self.negated(first, second)) {
            (false, true) => Degree::ZERO,
            (true, false) => Degree::ONE,
            (true, true) => Degree::U,
            (false, false) => Degree::W,
        }
    }
}

/// Values of a port's two variables, in the order of preference for a counterexample: 0, 1, u, w.
const ASSIGNMENTS: [(bool, bool); 4] = [(false, true), (true, false), (true, true), (false, false)];

pub(crate) struct Points<'m> {
    pub(crate) diagrams: Diagrams<'m>,
    /// The layer that the variables describe. There are no points outside it.
    space: Layer,
    /// The ports that the formulas mention, in the diagrams' order.
    order: Vec<Port>,
    place: FxHashMap<Port, u32>,
    /// Whether the idle point is left out. It stays if a port that no formula mentions can make it
    /// a proper interaction.
    excludes_idle: bool,
}

impl<'m> Points<'m> {
    /// `order` comes from [`port_order`](super::port_order).
    pub(crate) fn new(space: Layer, order: Vec<Port>, logic: Logic, meter: &'m Meter<'m>) -> Self {
        Self {
            diagrams: Diagrams::new(meter),
            space,
            place: order.iter().copied().zip(0..).collect(),
            excludes_idle: !logic.algebra.admits_idle() && order.len() >= logic.ports as usize,
            order,
        }
    }

    /// The ports, in the order of printed forms.
    pub(crate) fn ports(&self) -> Vec<Port> {
        let mut ports = self.order.clone();
        ports.sort_unstable();
        ports
    }

    /// The variable of a literal. In the layer of all points, it is true exactly where the literal is.
    pub(crate) fn variable(&self, literal: Literal) -> u32 {
        2 * self.place[&literal.port] + u32::from(literal.negated)
    }

    pub(crate) fn variable_count(&self) -> usize {
        2 * self.order.len()
    }

    pub(crate) fn layer(&mut self, layer: Layer) -> Work<Set> {
        let points = self.product(|_, degree| match degree {
            Degree::U => matches!(layer, Layer::Upper | Layer::All),
            Degree::W => matches!(layer, Layer::Lower | Layer::All),
            _ => true,
        })?;
        if !self.excludes_idle {
            return Ok(points);
        }
        let idle = self.singleton(&Interaction::default())?;
        self.minus(points, idle)
    }

    pub(crate) fn singleton(&mut self, point: &Interaction) -> Work<Set> {
        self.product(|port, degree| point.degree(port) == degree)
    }

    /// The points at which every port has an allowed degree.
    fn product(&mut self, allowed: impl Fn(Port, Degree) -> bool) -> Work<Set> {
        self.meter().spend(self.order.len())?;
        let mut rest = Set::FULL;
        for (place, &port) in self.order.iter().enumerate().rev() {
            let var = 2 * place as u32;
            let branch = |first, second| match allowed(port, self.space.degree(first, second)) {
                true => rest,
                false => Set::EMPTY,
            };
            let diagrams = &mut self.diagrams;
            let low = diagrams.node(var + 1, branch(false, false), branch(false, true))?;
            let high = diagrams.node(var + 1, branch(true, false), branch(true, true))?;
            rest = diagrams.node(var, low, high)?;
        }
        Ok(rest)
    }

    /// The set as it is where `port` is 1, whatever degree the port has.
    pub(crate) fn with_port_on(&mut self, set: Set, port: Port) -> Work<Set> {
        let var = 2 * self.place[&port];
        let set = self.diagrams.cofactor(set, var, true)?;
        self.diagrams.cofactor(set, var + 1, false)
    }

    /// A point of a non-empty set, as easy to read as it gets: not idle, and without u or w.
    pub(crate) fn pick(&mut self, mut set: Set) -> Work<Interaction> {
        let active = !self.singleton(&Interaction::default())?;
        for wish in [active, self.layer(Layer::Crisp)?] {
            if self.meets(set, wish)? {
                set = self.and(set, wish)?;
            }
        }
        let mut degrees = Vec::new();
        for (&port, var) in self.order.iter().zip((0..).step_by(2)) {
            let side = |set, var, value| match (self.diagrams.split(set, var), value) {
                ((low, _), false) => low,
                ((_, high), true) => high,
            };
            for (first, second) in ASSIGNMENTS {
                let rest = side(side(set, var, first), var + 1, second);
                if rest != Set::EMPTY {
                    degrees.push((port, self.space.degree(first, second)));
                    set = rest;
                    break;
                }
            }
        }
        Ok(Interaction::new(degrees))
    }
}

impl<'m> SetAlgebra<'m> for Points<'m> {
    fn meter(&self) -> &'m Meter<'m> {
        self.diagrams.meter()
    }

    fn and(&mut self, a: Set, b: Set) -> Work<Set> {
        self.diagrams.and(a, b)
    }

    fn and_all(&mut self, sets: Vec<Set>) -> Work<Set> {
        self.diagrams.and_all(sets)
    }
}

impl<'m> Sets<'m> for Points<'m> {
    fn meets(&mut self, a: Set, b: Set) -> Work<bool> {
        self.diagrams.meets(a, b)
    }
}

impl<'m> PointSets<'m> for Points<'m> {
    fn rank(&self, port: Port) -> u32 {
        self.place[&port]
    }

    /// The parts are joined from the bottom up, so that none is copied twice.
    fn cube(&mut self, parts: Vec<Set>, _ports: usize) -> Work<Set> {
        (parts.into_iter()).try_rfold(Set::FULL, |below, part| self.and(part, below))
    }

    fn literal(&mut self, literal: Literal) -> Work<Set> {
        if !literal.negated || self.space == Layer::All {
            return self.diagrams.variable(self.variable(literal));
        }
        let (var, space) = (2 * self.place[&literal.port], self.space);
        let leaf = |first, second| Set::EMPTY.complement_if(space.negated(first, second));
        let [low, high] = [false, true]
            .map(|first| (self.diagrams).node(var + 1, leaf(first, false), leaf(first, true)));
        self.diagrams.node(var, low?, high?)
    }
}
