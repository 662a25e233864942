//! Runs through the values of binders.

use std::ops::ControlFlow;

use super::{Expander, Frame, Halt, Set, Value};
use crate::limits;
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
        let is_subsets = node.kind == NodeKind::Binder { subsets: true };
        let count = if is_subsets {
            let subsets = u32::try_from(set.len())
                .ok()
                .and_then(|len| 1usize.checked_shl(len));
            subsets
                .filter(|&count| count as u64 <= limits::EXPANSION_STEPS)
                .ok_or_else(|| {
                    let mut diagnostic =
                        limits::InputLimit::ExpansionSteps.exceeded(node.range.clone());
                    diagnostic.message +=
                        &format!(": a set of {0} elements has 2^{0} − 1 subsets", set.len());
                    diagnostic
                })?
                - 1
        } else {
            set.len()
        };
        for choice in 0..count {
            let value = if is_subsets {
                self.spend(set.len())?;
                let chosen = (0..set.len()).filter(|place| (choice + 1) >> place & 1 == 1);
                Value::set(Set::of(chosen.map(|place| set.get(place)).collect()))
            } else {
                self.spend(1)?;
                Value::Element(set.get(choice))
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
