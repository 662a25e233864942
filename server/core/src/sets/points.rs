//! All points over some ports, with a variable for each literal and a port's two side by side.

use rustc_hash::FxHashMap;

use super::{Diagrams, PointSets, Set, Sets};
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
}

/// The degree of a port whose two literals have these values, in the order of preference for
/// a counterexample.
const DEGREES: [(bool, bool, Degree); 4] = [
    (false, true, Degree::ZERO),
    (true, false, Degree::ONE),
    (true, true, Degree::U),
    (false, false, Degree::W),
];

pub(crate) struct Points<'m> {
    pub(crate) diagrams: Diagrams<'m>,
    /// The ports that the formulas mention, in the diagrams' order.
    order: Vec<Port>,
    place: FxHashMap<Port, u32>,
    /// A port that no formula mentions can make any point a proper interaction.
    excludes_idle: bool,
}

impl<'m> Points<'m> {
    /// `order` comes from [`port_order`](super::port_order).
    pub(crate) fn new(order: Vec<Port>, logic: Logic, meter: &'m Meter<'m>) -> Self {
        Self {
            diagrams: Diagrams::new(meter),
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
            let branch = |degree| match allowed(port, degree) {
                true => rest,
                false => Set::EMPTY,
            };
            let diagrams = &mut self.diagrams;
            let low = diagrams.node(var + 1, branch(Degree::W), branch(Degree::ZERO))?;
            let high = diagrams.node(var + 1, branch(Degree::ONE), branch(Degree::U))?;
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
            for (plain, negated, degree) in DEGREES {
                let rest = side(side(set, var, plain), var + 1, negated);
                if rest != Set::EMPTY {
                    degrees.push((port, degree));
                    set = rest;
                    break;
                }
            }
        }
        Ok(Interaction::new(degrees))
    }
}

impl<'m> Sets<'m> for Points<'m> {
    fn meter(&self) -> &'m Meter<'m> {
        self.diagrams.meter()
    }

    fn and(&mut self, a: Set, b: Set) -> Work<Set> {
        self.diagrams.and(a, b)
    }

    fn and_all(&mut self, sets: Vec<Set>) -> Work<Set> {
        self.diagrams.and_all(sets)
    }

    fn meets(&mut self, a: Set, b: Set) -> Work<bool> {
        self.diagrams.meets(a, b)
    }
}

impl<'m> PointSets<'m> for Points<'m> {
    fn literal(&mut self, literal: Literal) -> Work<Set> {
        self.diagrams.variable(self.variable(literal))
    }
}
