//! From formulas to propositions: "the formula's value is at least u".
//!
//! In `four`, the complement of a value is at least u exactly when the value is not at least w.
//! So each negation becomes a classical one of the same formula with u and w swapped.

use super::{Prop, Solver};
use crate::meter::Work;
use crate::sets::{PointSets, Set};
use crate::{Formula, Literal, Op};

/// A union of so many operands is built inside the universe, where its diagram is often far smaller.
const WIDE: usize = 8;

impl<'m, S: PointSets<'m>> Solver<'m, S> {
    pub(crate) fn prop(&mut self, formula: &Formula) -> Work<Prop> {
        self.lower(formula, false)
    }

    /// The proposition that the formula is at least u. If u and w are `swapped`, it is that the
    /// formula's negation is not at least u.
    pub(crate) fn lower(&mut self, formula: &Formula, swapped: bool) -> Work<Prop> {
        let key = (formula.clone(), swapped);
        if let Some(&prop) = self.lowered.get(&key) {
            return Ok(prop);
        }
        let meter = self.meter;
        let prop = meter.descend(|| {
            if formula.is_interaction() {
                return self.all_points(formula, swapped);
            }
            let swapped = swapped != (formula.op() == Op::Not);
            let operands = formula.operands().iter();
            let operands = operands.map(|operand| self.lower(operand, swapped));
            let operands: Vec<_> = operands.collect::<Work<_>>()?;
            if let Some(aggregate) = formula.as_aggregate() {
                return self.aggregate(aggregate, operands);
            }
            match formula.op() {
                Op::Not => Ok(!operands[0]),
                Op::Closure => self.closure(operands[0]),
                Op::Coalesce => self.coalescing(operands),
                Op::Or => self.disjunction(operands),
                Op::And => self.conjunction(operands),
                _ => self.all_points(formula, swapped),
            }
        })?;
        meter.spend(2)?;
        meter.reserve(48)?;
        self.lowered.insert(key, prop);
        Ok(prop)
    }

    /// Like [`Self::hull`], but read off the formula as it is written, so that an explanation can cite it. The
    /// formula fails on every set that has a point outside.
    pub(crate) fn written_hull(&mut self, formula: &Formula, swapped: bool) -> Work<Set> {
        if formula.is_interaction() {
            return self.interaction(formula, swapped);
        }
        if !matches!(formula.op(), Op::And | Op::Or | Op::Coalesce) {
            return Ok(Set::FULL);
        }
        let (meter, key) = (self.meter, (formula.clone(), swapped));
        if let Some(&hull) = self.written_hulls.get(&key) {
            return Ok(hull);
        }
        let operands = formula.operands().iter();
        let hulls: Vec<_> =
            meter.descend(|| operands.map(|it| self.written_hull(it, swapped)).collect())?;
        let hull = match formula.op() {
            Op::And => self.sets.and_all(hulls)?,
            _ => self.sets.or_all(hulls)?,
        };
        meter.reserve(48)?;
        self.written_hulls.insert(key, hull);
        Ok(hull)
    }

    fn all_points(&mut self, formula: &Formula, swapped: bool) -> Work<Prop> {
        let set = self.interaction(formula, swapped)?;
        self.every_point_in(set)
    }

    /// The points that satisfy an interaction formula. Only those in the universe are meant.
    pub(crate) fn interaction(&mut self, formula: &Formula, swapped: bool) -> Work<Set> {
        let meter = self.meter;
        meter.spend(1)?;
        match formula.op() {
            Op::True => return Ok(Set::FULL),
            Op::False => return Ok(Set::EMPTY),
            Op::Port(port) => {
                let negated = swapped;
                let set = self.sets.literal(Literal { port, negated })?;
                return Ok(if swapped { !set } else { set });
            }
            _ => {}
        }
        let key = (formula.clone(), swapped);
        if let Some(&set) = self.interactions.get(&key) {
            return Ok(set);
        }
        let set = meter.descend(|| {
            if let Some((listed, silence)) = formula.as_only() {
                return self.only(listed, silence, swapped);
            }
            let operands = formula.operands();
            if formula.op() == Op::Complement {
                return Ok(!self.interaction(&operands[0], !swapped)?);
            }
            let is_union = formula.op() == Op::Any;
            let mut sets = Vec::with_capacity(operands.len());
            for operand in operands {
                let mut set = self.interaction(operand, swapped)?;
                if is_union && operands.len() >= WIDE && operand.size() >= WIDE as u64 {
                    set = self.sets.and(set, self.universe)?;
                }
                sets.push(set);
            }
            match is_union {
                true => self.sets.or_all(sets),
                false => self.sets.and_all(sets),
            }
        })?;
        meter.reserve(48)?;
        self.interactions.insert(key, set);
        Ok(set)
    }
}
