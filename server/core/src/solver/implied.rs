//! Cheap consequences of a coalescing, with which a search sees dead ends without choosing terms.

use super::prop::PropKind;
use super::{Prop, Solver};
use crate::meter::Work;
use crate::sets::{Set, SetAlgebra};

impl<'m, S: SetAlgebra<'m>> Solver<'m, S> {
    /// Propositions that follow from one that takes a search to evaluate: no point lies outside its hull,
    /// and if it is a coalescing, each operand occurs.
    pub(super) fn implied(&mut self, prop: Prop) -> Work<Vec<Prop>> {
        if !self.props.is_costly(prop) {
            return Ok(Vec::new());
        }
        let hull = self.hull(prop)?;
        let mut implied = vec![self.every_point_in(hull)?];
        if let (PropKind::Coalesce(operands), false) = (self.props.shape(prop), prop.is_negated()) {
            for &operand in operands.iter() {
                implied.push(self.closure(operand)?);
            }
        }
        implied.retain(|&prop| !self.props.is_costly(prop));
        Ok(implied)
    }

    /// A set that holds every point of every set that satisfies the proposition.
    pub(super) fn hull(&mut self, prop: Prop) -> Work<Set> {
        let meter = self.meter;
        meter.spend(1)?;
        if let Some(&hull) = self.hulls.get(&prop) {
            return Ok(hull);
        }
        let shape = self.props.shape(prop);
        let hull = meter.descend(|| {
            let mut hulls = |operands: &[Prop], negate: bool| -> Work<Vec<Set>> {
                let signed = operands.iter().map(|&o| if negate { !o } else { o });
                signed.map(|operand| self.hull(operand)).collect()
            };
            match (prop.is_negated(), &shape) {
                (true, PropKind::Meets(set)) => Ok(!*set),
                (false, PropKind::And(operands)) => {
                    let hulls = hulls(operands, false)?;
                    self.sets.and_all(hulls)
                }
                (negated @ true, PropKind::And(operands))
                | (negated @ false, PropKind::Coalesce(operands)) => {
                    let hulls = hulls(operands, negated)?;
                    self.sets.or_all(hulls)
                }
                _ => Ok(Set::FULL),
            }
        })?;
        meter.reserve(16)?;
        self.hulls.insert(prop, hull);
        Ok(hull)
    }
}
