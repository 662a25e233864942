//! Writes a set of points as an `|` of prime monomials, whatever the diagrams' variable order.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::atoms::AtomSets;
use crate::meter::Work;
use crate::sets::{PointSets, Points, Set, SetAlgebra};
use crate::{Literal, Monomial, Part, Port};

/// The true literals of a point, as a number whose highest bit is the last literal.
type Bits = Rc<[u64]>;

pub(super) struct Primes {
    /// Each literal and its variable, in printed order.
    literals: Vec<(Literal, u32)>,
    rank_of_variable: FxHashMap<u32, usize>,
    least: FxHashMap<Set, Bits>,
}

impl Primes {
    /// The sets to be written depend on no other ports than these.
    pub(super) fn new(points: &Points, ports: &[Port]) -> Self {
        let both = |&port: &Port| [false, true].map(|negated| Literal { port, negated });
        let literals = ports.iter().flat_map(both).map(|l| (l, points.variable(l)));
        let literals: Vec<_> = literals.collect();
        let origin = vec![0; literals.len().div_ceil(64)].into();
        Self {
            rank_of_variable: literals.iter().map(|&(_, var)| var).zip(0..).collect(),
            literals,
            least: [(Set::FULL, origin)].into_iter().collect(),
        }
    }

    /// A part that agrees with `set` on `care`, inside which the set is upward closed.
    pub(super) fn cover(&mut self, points: &mut Points, set: Set, care: Set) -> Work<Part> {
        let allowed = allowed(points, set, care)?;
        let mut rest = points.and(set, care)?;
        let mut monomials = Vec::new();
        while rest != Set::EMPTY {
            let point = self.least(points, rest)?;
            let monomial = self.prime_below(points, &point, allowed)?;
            points
                .meter()
                .reserve(size_of_val(&monomial.literals[..]))?;
            let covered = monomial_set(points, &AtomSets::default(), &monomial.literals)?;
            rest = points.minus(rest, covered)?;
            monomials.push(monomial);
        }
        monomials.sort_unstable();
        Ok(Part { monomials })
    }

    /// The least point of a non-empty set. No other point of the set lies below it.
    fn least(&mut self, points: &Points, set: Set) -> Work<Bits> {
        let meter = points.meter();
        meter.spend(1)?;
        let (None, Some(var)) = (self.least.get(&set), points.diagrams.top(set)) else {
            return Ok(self.least[&set].clone());
        };
        let (low, high) = points.diagrams.split(set, var);
        let mut candidates = Vec::with_capacity(2);
        if low != Set::EMPTY {
            candidates.push(meter.descend(|| self.least(points, low))?);
        }
        if high != Set::EMPTY {
            let mut bits = meter.descend(|| self.least(points, high))?.to_vec();
            let rank = self.rank_of_variable[&var];
            bits[rank / 64] |= 1 << (rank % 64);
            candidates.push(bits.into());
        }
        candidates.sort_unstable_by(|a, b| a.iter().rev().cmp(b.iter().rev()));
        let least = candidates.swap_remove(0);
        meter.spend(2 + least.len() / 8)?;
        meter.reserve(64 + size_of_val(&*least))?;
        self.least.insert(set, least.clone());
        Ok(least)
    }

    /// Drops the point's literals, last first, while it stays allowed.
    fn prime_below(&self, points: &Points, point: &[u64], allowed: Set) -> Work<Monomial> {
        let ranks =
            (0..self.literals.len()).filter(|rank| point[rank / 64] >> (rank % 64) & 1 == 1);
        let literals: Vec<_> = ranks.map(|rank| self.literals[rank].0).collect();
        let mut point = Corner::new(points, &literals);
        let mut kept = Vec::new();
        for &literal in literals.iter().rev() {
            if point.stays_in_without(points, allowed, literal)? {
                point.drop_literal(points, literal);
            } else {
                kept.push(literal);
            }
        }
        kept.reverse();
        Ok(Monomial { literals: kept })
    }
}

/// The lowest point of a monomial: the monomial lies in an upward-closed set if this point does.
pub(super) struct Corner(Vec<bool>);

impl Corner {
    pub(super) fn new(points: &Points, literals: &[Literal]) -> Self {
        let mut values = vec![false; points.variable_count()];
        for &literal in literals {
            values[points.variable(literal) as usize] = true;
        }
        Self(values)
    }

    pub(super) fn stays_in_without(
        &self,
        points: &Points,
        set: Set,
        literal: Literal,
    ) -> Work<bool> {
        let dropped = points.variable(literal);
        let value = |var| var != dropped && self.0[var as usize];
        points.diagrams.contains(set, value)
    }

    pub(super) fn drop_literal(&mut self, points: &Points, literal: Literal) {
        self.0[points.variable(literal) as usize] = false;
    }
}

/// The largest upward-closed set that has no point of `care` outside `set`.
pub(super) fn allowed(points: &mut Points, set: Set, care: Set) -> Work<Set> {
    let outside = points.minus(care, set)?;
    Ok(!points.diagrams.downward(outside)?)
}

pub(super) fn monomial_set(
    points: &mut Points,
    atoms: &AtomSets,
    literals: &[Literal],
) -> Work<Set> {
    let sets = literals.iter().map(|literal| match atoms.get(literal) {
        Some(&set) => Ok(set),
        None => points.literal(*literal),
    });
    let sets = sets.collect::<Work<_>>()?;
    points.and_all(sets)
}

pub(super) fn monomial_sets(points: &mut Points, atoms: &AtomSets, part: &Part) -> Work<Vec<Set>> {
    let monomials = part.monomials.iter();
    monomials
        .map(|m| monomial_set(points, atoms, &m.literals))
        .collect()
}

pub(super) fn part_set(points: &mut Points, atoms: &AtomSets, part: &Part) -> Work<Set> {
    let sets = monomial_sets(points, atoms, part)?;
    points.or_all(sets)
}
