//! Why a formula holds: which interactions play which of its parts.

use super::FactKind;
use super::walk::{Estimate, Goal, Walk, flat_operands};
use crate::meter::Work;
use crate::sets::{Set, SetAlgebra};
use crate::{Formula, Op};

impl Walk<'_, '_> {
    pub(super) fn holds(&mut self, formula: &Formula, set: Set) -> Work<()> {
        let operands = formula.operands();
        match formula.op() {
            Op::True => Ok(()),
            Op::Any => self.assign_to_alternatives(operands, set),
            Op::False | Op::Port(_) | Op::Complement => self.plays(formula, set),
            Op::And if formula.is_interaction() => self.plays(formula, set),
            // Other prohibitions are not explained, since listing all that they do not find would
            // crowd out the roles.
            Op::Not if self.is_at_top() || self.is_limited(formula, set)? => {
                self.show(Goal::Fails, &operands[0], set)
            }
            Op::Not => self.state(FactKind::Plays, formula, set),
            Op::And if operands.iter().all(|operand| operand.op() == Op::Not) => {
                for operand in operands {
                    if self.is_limited(operand, set)? {
                        return self.show(Goal::Holds, operand, set);
                    }
                }
                self.state(FactKind::Plays, formula, set)
            }
            Op::And => (operands.iter()).try_for_each(|each| self.show(Goal::Holds, each, set)),
            Op::Closure => self.show(Goal::HoldsOnSomePart, &operands[0], set),
            Op::Coalesce => self.assign_to_operands(formula, set),
            Op::Aggregate => {
                let holds = operands
                    .iter()
                    .map(|it| self.is(Estimate::FromBelow, it, set));
                let holds: Vec<_> = holds.collect::<Work<_>>()?;
                let support = formula.as_aggregate().and_then(|it| it.support(&holds));
                let mut places = support.into_iter().flatten();
                places.try_for_each(|it| self.show(Goal::Holds, &operands[it], set))
            }
            Op::Or => {
                for operand in operands {
                    if self.is(Estimate::FromBelow, operand, set)? {
                        return self.show(Goal::Holds, operand, set);
                    }
                }
                Ok(())
            }
        }
    }

    pub(super) fn holds_on_some_part(&mut self, formula: &Formula, set: Set) -> Work<()> {
        let mut operands = formula.operands().iter();
        match formula.op() {
            _ if formula.is_interaction() => {
                let points = self.points(Estimate::FromBelow, formula)?;
                let part = self.solver.sets.and(points, set)?;
                self.show(Goal::Holds, formula, part)
            }
            Op::Closure | Op::Coalesce => {
                operands.try_for_each(|each| self.show(Goal::HoldsOnSomePart, each, set))
            }
            Op::Or => {
                for operand in operands {
                    if self.is_closure(Estimate::FromBelow, operand, set)? {
                        return self.show(Goal::HoldsOnSomePart, operand, set);
                    }
                }
                Ok(())
            }
            _ => {
                let prop = self.prop(Estimate::FromBelow, formula)?;
                match self.search(|solver| solver.search_within(prop, set))? {
                    Some(part) => self.show(Goal::Holds, formula, part),
                    None => self.state(FactKind::Plays, &Formula::closure(formula.clone()), set),
                }
            }
        }
    }

    fn plays(&mut self, formula: &Formula, set: Set) -> Work<()> {
        if self.limited_role.is_none() && self.is_limited(formula, set)? {
            self.limited_role = Some(formula.clone());
        }
        self.state(FactKind::Plays, formula, set)
    }

    /// Gives each interaction to the first operand of a `|` that it meets.
    fn assign_to_alternatives(&mut self, operands: &[Formula], mut rest: Set) -> Work<()> {
        for operand in operands {
            let points = self.points(Estimate::FromBelow, operand)?;
            let part = self.solver.sets.and(points, rest)?;
            if part != Set::EMPTY {
                rest = self.solver.sets.minus(rest, part)?;
                self.show(Goal::Holds, operand, part)?;
            }
        }
        Ok(())
    }

    fn assign_to_operands(&mut self, coalescing: &Formula, set: Set) -> Work<()> {
        let operands = flat_operands(coalescing);
        let props = self.props(Estimate::FromBelow, &operands)?;
        // An operand that can take every interaction leaves the others only to occur.
        if let Some(persistent) = props.iter().position(|&prop| self.solver.persists(prop)) {
            for (index, operand) in operands.iter().enumerate() {
                let goal = match index == persistent {
                    true => Goal::Holds,
                    false => Goal::HoldsOnSomePart,
                };
                self.show_operand(goal, operand, set)?;
            }
            return Ok(());
        }
        let Some(terms) = self.search(|solver| solver.cover(&props, set))? else {
            return self.state(FactKind::Plays, coalescing, set);
        };
        for (operand, term) in operands.iter().zip(terms) {
            let part = self.solver.sets.and(term.bound, set)?;
            self.show_operand(Goal::Holds, operand, part)?;
        }
        Ok(())
    }
}
