//! Sets of points, in three representations behind one interface.
//!
//! [`Points`] holds sets of all possible points as decision diagrams, for verdicts and normal
//! forms. [`Rows`] holds sets of one configuration's interactions as bits or lists, for values.
//! [`Circuits`] holds sets of all possible points as they are written, for the solver that learns clauses.

mod circuits;
mod diagram;
mod order;
mod points;
mod rows;

use std::ops::Not;

pub(crate) use circuits::{Circuits, Gate, Point};
pub(crate) use diagram::Diagrams;
pub(crate) use order::{arrange, port_order};
pub(crate) use points::{Layer, Points};
pub(crate) use rows::{Rows, Threshold};

use crate::meter::{Meter, Work};
use crate::{Literal, Port};

/// A handle to a set. The low bit complements.
///
/// Handles are numbered by first use, so their order must never reach a normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Set(u32);

impl Set {
    pub(crate) const FULL: Self = Self(0);
    pub(crate) const EMPTY: Self = Self(1);

    fn at(index: usize) -> Self {
        Self((index as u32) << 1)
    }

    pub(crate) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn is_complemented(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn complement_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    /// The intersection, where the handles alone give it.
    fn plain_and(self, other: Self) -> Option<Self> {
        if self == other || other == Self::FULL {
            Some(self)
        } else if self == Self::FULL {
            Some(other)
        } else if self == !other || self == Self::EMPTY || other == Self::EMPTY {
            Some(Self::EMPTY)
        } else {
            None
        }
    }
}

impl Not for Set {
    type Output = Self;

    fn not(self) -> Self {
        self.complement_if(true)
    }
}

/// A Boolean algebra of sets.
pub(crate) trait SetAlgebra<'m> {
    fn meter(&self) -> &'m Meter<'m>;

    fn and(&mut self, a: Set, b: Set) -> Work<Set>;

    fn and_all(&mut self, sets: Vec<Set>) -> Work<Set>;

    fn or(&mut self, a: Set, b: Set) -> Work<Set> {
        Ok(!self.and(!a, !b)?)
    }

    fn or_all(&mut self, sets: impl IntoIterator<Item = Set>) -> Work<Set> {
        Ok(!self.and_all(sets.into_iter().map(Set::not).collect())?)
    }

    fn minus(&mut self, a: Set, b: Set) -> Work<Set> {
        self.and(a, !b)
    }
}

/// Sets that are easy to compare: equal ones have equal handles.
pub(crate) trait Sets<'m>: SetAlgebra<'m> {
    /// Whether the two have a member in common.
    fn meets(&mut self, a: Set, b: Set) -> Work<bool>;

    fn within(&mut self, inner: Set, outer: Set) -> Work<bool> {
        Ok(!self.meets(inner, !outer)?)
    }

    fn meets_all(&mut self, set: Set, others: &[Set]) -> Work<bool> {
        for &other in others {
            if !self.meets(set, other)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The sets that contain no other of them, each once.
    fn minimal(&mut self, mut sets: Vec<Set>) -> Work<Vec<Set>> {
        sets.sort_unstable();
        sets.dedup();
        let mut kept: Vec<Set> = Vec::new();
        'candidates: for &set in &sets {
            for &other in &sets {
                if other != set && self.within(other, set)? {
                    continue 'candidates;
                }
            }
            kept.push(set);
        }
        Ok(kept)
    }

    /// For each `i`, the union of `sets[i..]`; the last entry is empty.
    fn suffix_unions(&mut self, sets: &[Set]) -> Work<Vec<Set>> {
        let mut unions = vec![Set::EMPTY; sets.len() + 1];
        for (index, &set) in sets.iter().enumerate().rev() {
            unions[index] = self.or(set, unions[index + 1])?;
        }
        Ok(unions)
    }
}

/// Sets whose members are points.
pub(crate) trait PointSets<'m>: SetAlgebra<'m> {
    /// The points at which the literal is true.
    fn literal(&mut self, literal: Literal) -> Work<Set>;

    /// The points of an `only`, if there is a quicker way to them than to intersect a literal of every port.
    /// `is_other` tells the ports that must be silent. If u and w are `swapped`, a port counts as on where its
    /// negation is false, and as silent where it is false itself.
    fn only(
        &mut self,
        _listed: impl Iterator<Item = Port>,
        _is_other: impl Fn(Port) -> bool,
        _swapped: bool,
    ) -> Work<Option<Set>> {
        Ok(None)
    }

    /// Where a port stands in the order that suits [`PointSets::cube`].
    fn rank(&self, port: Port) -> u32 {
        port.0
    }

    /// The intersection of literals of so many different ports. Each part is one of them, or a cube
    /// of negated ones, and the parts are in the order of their ranks.
    fn cube(&mut self, parts: Vec<Set>, _ports: usize) -> Work<Set> {
        self.and_all(parts)
    }
}
