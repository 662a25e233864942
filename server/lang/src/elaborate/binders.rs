//! Runs through the values of binders.

use std::ops::ControlFlow;

use super::subsets::Subsets;
use super::{Element, Expander, Frame, Halt, Set, Value};
use crate::diagnostic::Code;
use crate::syntax::{Id, NodeKind, Operator};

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
            let base = self.locals.len();
            match (frame.tree().variables(binder).len(), value) {
                (1, value) => self.locals.push(value),
                (count, Value::Element(Element::Tuple(parts))) if parts.len() == count => {
                    self.locals
                        .extend(parts.iter().cloned().map(Value::Element));
                }
                (count, other) => {
                    let (tree, is) = (frame.tree(), other.described());
                    let message =
                        format!("this takes tuples of {count} parts, but its set has {is}");
                    return Err(tree
                        .error(Code::WrongKind, tree.head(binder), message)
                        .into());
                }
            }
            let flow = self.nested(frame, binder, |this| match condition {
                Some(&condition) if !this.condition(frame, condition)? => {
                    Ok(ControlFlow::Continue(()))
                }
                _ => this.for_each_binding(frame, inner, visit),
            });
            self.locals.truncate(base);
            if flow?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The same for the binders of a big operator or an aggregate, with its operand. Where the formula is
    /// for one configuration, it passes over operands that plainly change nothing there.
    pub(crate) fn for_each_operand(
        &mut self,
        frame: Frame,
        id: Id,
        mut visit: impl FnMut(&mut Self, Id) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let (binders, operand) = frame.tree().binders(id);
        let neutral = match frame.tree()[id].kind {
            NodeKind::Big(Operator::Coalesce) => None,
            kind => Some(matches!(kind, NodeKind::Big(Operator::All | Operator::And))),
        };
        let mut each = |this: &mut Self| {
            if neutral.is_none() || this.plain_value(frame, operand) != neutral {
                visit(this, operand)?;
            }
            Ok(ControlFlow::Continue(()))
        };
        self.for_each_binding(frame, binders, &mut each).map(drop)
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
