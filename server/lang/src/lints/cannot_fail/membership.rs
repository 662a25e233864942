//! Tests of whether variables are in sets that come from data. Such a set may hold anything, so each test
//! may be true or false, but it is the same wherever it stands.

use std::sync::Arc;

use super::Walk;
use super::search::Test;
use crate::elaborate::{Client, Frame, Halt, Local, Meaning, Value};
use crate::syntax::IndexOperator::{Difference, Intersection, Union};
use crate::syntax::{Id, Index};

/// For each test, the open variables that it asks about and the address of its set.
pub(super) type Memberships = Vec<(Vec<usize>, usize)>;

impl Walk<'_> {
    /// The open variables that an index consists of, if it is one or a tuple of them.
    pub(super) fn variables_of(&self, frame: Frame, id: Id) -> Option<Vec<usize>> {
        let variable = |&id: &Id| match frame.tree().index(id) {
            Index::Local(slot) => match self.interpreter.locals.get(frame.base + slot as usize)? {
                Local::Variable(variable) => Some(*variable),
                _ => None,
            },
            _ => None,
        };
        match frame.tree().index(id) {
            Index::Tuple(parts) => parts.iter().map(variable).collect(),
            _ => Some(vec![variable(&id)?]),
        }
    }

    /// The test that the variables are in a set, in terms of the named sets in it.
    pub(super) fn membership(
        &mut self,
        frame: Frame,
        variables: &[usize],
        set: Id,
        all: &mut Memberships,
    ) -> Result<Test, Halt> {
        self.nested(frame, set, |this| match frame.tree().index(set) {
            Index::Operation(operator @ (Difference | Intersection | Union), sides) => {
                let [left, right] = sides.map(|it| this.membership(frame, variables, it, all));
                let right = match operator {
                    Difference => Test::Not(Box::new(right?)),
                    _ => right?,
                };
                Ok(Test::Joined(operator == Union, vec![left?, right]))
            }
            Index::Global(global) => {
                let Meaning::Value(Value::Set(set)) = &frame.unit.meanings[global] else {
                    return Ok(Test::Unknown);
                };
                let test = (variables.to_vec(), Arc::as_ptr(set).addr());
                let place = all.iter().position(|it| *it == test).unwrap_or(all.len());
                all.extend((place == all.len()).then_some(test));
                Ok(Test::Member(place))
            }
            _ => Ok(Test::Unknown),
        })
    }

    /// Warns of an operation on loaded sets that leaves nothing of them.
    pub(super) fn emptied(&mut self, frame: Frame, set: Id) -> Result<(), Halt> {
        let mut memberships = Memberships::new();
        let test = self.membership(frame, &[], set, &mut memberships)?;
        if self.mentions(frame, set)?.rests_on_data()
            && !self.can_pass(&test, Vec::new(), memberships.len())?
        {
            let text = frame.tree().excerpt(set);
            let message = format!("`{text}` has no elements, whatever the data holds");
            self.cannot_fail(self.node(frame, set)?, message);
        }
        Ok(())
    }
}
