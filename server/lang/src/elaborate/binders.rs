//! Runs through the values of binders.

use std::ops::ControlFlow;

use super::subsets::Subsets;
use super::{Expander, Frame, Halt, Set, Value};
use crate::syntax::{Id, NodeKind};

pub(crate) type Visit<'v, 'a> =
    &'v mut dyn FnMut(&mut Expander<'a>) -> Result<ControlFlow<()>, Halt>;

impl<'a> Expander<'a> {
    /// Calls `visit` with the binders' values on top of `locals`, for each choice that meets the conditions.
    pub(crate) fn for_each_binding(
        &mut self,
        frame: Frame,
        binders: &[Id],
        visit: Visit<'_, 'a>,
    ) -> Result<ControlFlow<()>, Halt> {
        let Some((&binder, inner)) = binders.split_first() else {
            return visit(self);
        };
        let node = &frame.tree()[binder];
        let (set, condition) = (self.set(frame, node.children[1])?, node.children.get(2));
        let mut subsets = match node.kind == (NodeKind::Binder { subsets: true }) {
            true => Some(self.subsets(frame, binder, set.len())?),
            false => None,
        };
        for choice in 0.. {
            let value = match subsets.as_mut().map(Subsets::next) {
                Some(Some(places)) => {
                    self.spend(2 * places.len())?;
                    Value::set(Set::of(
                        places.iter().rev().map(|&it| set.get(it)).collect(),
                    ))
                }
                None if choice < set.len() => {
                    self.spend(1)?;
                    Value::Element(set.get(choice))
                }
                _ => break,
            };
            self.locals.push(value);
            let flow = self.nested(frame, binder, |this| match condition {
                Some(&condition) if !this.condition(frame, condition)? => {
                    Ok(ControlFlow::Continue(()))
                }
                _ => this.for_each_binding(frame, inner, visit),
            });
            self.locals.pop();
            if flow?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// "j = 1, k = 2" for the names that `declarations` declare, as they stand in `locals`.
    pub(crate) fn bindings(&self, frame: Frame, declarations: impl Iterator<Item = Id>) -> String {
        let values = self.locals.get(frame.base..).unwrap_or_default();
        let binding = |(name, value)| {
            format!(
                "{} = {value}",
                crate::diagnostic::composed(frame.tree().source(name))
            )
        };
        declarations
            .zip(values)
            .map(binding)
            .collect::<Vec<_>>()
            .join(", ")
    }
}
