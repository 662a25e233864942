//! From a satisfying set, which may be astronomically large, to a few points that satisfy too.

use super::prop::PropKind;
use super::truth::View;
use super::{Prop, Solver};
use crate::Interaction;
use crate::meter::Work;
use crate::sets::{Points, Set, SetAlgebra, Sets};

/// A point for each operand of a `+` is easiest to read. For more operands than this, one point for
/// all is tried first, since adding them one by one takes cubic time.
const FEW_POINTS: usize = 16;

impl<'m> Solver<'m, Points<'m>> {
    /// Points of `set` on which each of `goals` has the value that it has on the whole set.
    pub(crate) fn sample(&mut self, goals: &[Prop], set: Set) -> Work<Vec<Interaction>> {
        let mut whole = View::new(set);
        let (mut points, mut sample) = (Vec::new(), Set::EMPTY);
        loop {
            let mut part = View::new(sample);
            let source = match points.is_empty() {
                true => Some(set),
                false => self.first_lack(goals, &mut part, &mut whole)?,
            };
            let Some(source) = source else {
                return Ok(points);
            };
            let point = self.sets.pick(source)?;
            let singleton = self.sets.singleton(&point)?;
            sample = self.sets.or(sample, singleton)?;
            points.push(point);
        }
    }

    /// Where a proposition has one value on the part and another on the whole, this gives points outside the
    /// part. Adding any one of them removes one reason for the difference.
    fn first_lack(
        &mut self,
        props: &[Prop],
        part: &mut View,
        whole: &mut View,
    ) -> Work<Option<Set>> {
        let meter = self.meter;
        for &prop in props {
            if self.holds(prop, part)? != self.holds(prop, whole)? {
                return meter.descend(|| self.lack(prop.positive(), part, whole));
            }
        }
        Ok(None)
    }

    fn lack(&mut self, prop: Prop, part: &mut View, whole: &mut View) -> Work<Option<Set>> {
        match self.props.shape(prop) {
            PropKind::Meets(set) => self.sets.and(set, whole.set).map(Some),
            PropKind::And(operands) => self.first_lack(&operands, part, whole),
            PropKind::Aggregate(aggregate, operands) => {
                // The proposition is true of either the part or the whole, for a reason that the other lacks.
                let mut support = None;
                for view in [&mut *whole, &mut *part] {
                    support = support.or(aggregate.support(&self.each_holds(&operands, view)?));
                }
                let reason: Vec<_> = support.iter().flatten().map(|&it| operands[it]).collect();
                self.first_lack(&reason, part, whole)
            }
            PropKind::Coalesce(operands) => {
                // The `+` is true of the whole only, so the part misses something that the cover needs.
                let mut missing = Vec::new();
                for term in self.cover(&operands, whole.set)?.iter().flatten() {
                    for need in term.needs() {
                        if !self.sets.meets(need, part.set)? {
                            missing.push(need);
                        }
                    }
                }
                if let Some(&first) = missing.first() {
                    if missing.len() > FEW_POINTS {
                        missing.push(whole.set);
                        let all = self.sets.and_all(missing)?;
                        if all != Set::EMPTY {
                            return Ok(Some(all));
                        }
                    }
                    return self.sets.and(first, whole.set).map(Some);
                }
                // The `+` is true of the part only, so the terms that cover the part leave some of
                // the whole out.
                let mut covered = Vec::new();
                for term in self.cover(&operands, part.set)?.iter().flatten() {
                    covered.push(term.bound);
                }
                let covered = self.sets.or_all(covered)?;
                self.sets.minus(whole.set, covered).map(Some)
            }
            PropKind::Closure(operand) => {
                let Some(inner) = self.search_within(operand, whole.set)? else {
                    return Ok(None);
                };
                match self.sets.and(inner, part.set)? {
                    Set::EMPTY => Ok(Some(inner)),
                    set => self.first_lack(&[operand], &mut View::new(set), &mut View::new(inner)),
                }
            }
        }
    }
}
