//! Lists the instances of binders over short written sets, such as `x in {a, b}`, while `a` and `b` are open.
//!
//! A guard can then ask something of each instance, as it does of each operand of a chain. With an open
//! variable for `x`, it could only ask that some instance meets it.

use std::convert::Infallible;

use super::guard::{Atom, Guard, Key};
use super::planner::Planner;
use crate::elaborate::{Client, Frame, Halt, Local};
use crate::syntax::{Id, Index, IndexOperator};

/// Binders that have more instances than this get open variables.
const MOST_INSTANCES: usize = 16;

/// An item for each binder. Every binding is given by some instance, but an instance may give no binding
/// or the same as another.
pub(crate) struct Instance(Vec<Item>);

/// An element as it is written in a set.
#[derive(Clone)]
struct Item {
    key: Key,
    /// What the binder's variables stand for.
    locals: Vec<Local>,
    /// The items before it in the set. It adds nothing to the set if it equals one of them.
    earlier: Vec<Key>,
    /// The sets that are subtracted from the one that it is written in.
    subtracted: Vec<Local>,
}

impl Planner<'_> {
    /// The instances of binders whose sets are all written out. It gives `None` if they are many, or if the
    /// sets are known before the search starts, since the search then looks their elements up.
    pub(crate) fn instances(
        &mut self,
        frame: Frame,
        binders: &[Id],
    ) -> Result<Option<Vec<Instance>>, Halt> {
        if binders.len() > MOST_INSTANCES || !self.has_steps_to_spare() {
            return Ok(None);
        }
        let sets = binders.iter().map(|&it| frame.tree().binder(it).set);
        let mut mentioned = sets.flat_map(|it| self.interpreter.free_locals(frame, it));
        let are_known = mentioned.all(|it| self.is_input(it));
        drop(mentioned);
        let mut found = Vec::new();
        let are_listed = !are_known && self.list(frame, binders, &mut Vec::new(), &mut found)?;
        Ok(are_listed.then_some(found))
    }

    /// Derives a guard that holds if the instance gives a binding and the guard of `inner` holds there.
    pub(crate) fn present_and<A: Atom>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        instance: &Instance,
        inner: impl FnOnce(&mut Self) -> Result<Guard<A>, Halt>,
    ) -> Result<Guard<A>, Halt> {
        let guards = self.guards_in(frame, binders, instance, true, inner)?;
        Ok(Guard::chain(true, guards))
    }

    /// Derives a guard that holds if the instance gives no binding of its own, or if the guard of `inner`
    /// holds there.
    pub(crate) fn absent_or<A: Atom>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        instance: &Instance,
        inner: impl FnOnce(&mut Self) -> Result<Guard<A>, Halt>,
    ) -> Result<Guard<A>, Halt> {
        let mut guards = self.guards_in(frame, binders, instance, false, inner)?;
        for item in &instance.0 {
            let is_repeat = |it: &Key| Guard::equal(item.key.clone(), it.clone());
            guards.extend(item.earlier.iter().map(is_repeat));
            for set in &item.subtracted {
                guards.push(self.member(&item.key, set.clone())?);
            }
        }
        Ok(Guard::chain(false, guards))
    }

    /// The guards of the binders' conditions, or else of their negations, and that of `inner`.
    fn guards_in<A: Atom>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        instance: &Instance,
        meets_conditions: bool,
        inner: impl FnOnce(&mut Self) -> Result<Guard<A>, Halt>,
    ) -> Result<Vec<Guard<A>>, Halt> {
        self.restoring_locals(|this| {
            let mut guards = Vec::new();
            for (&id, item) in binders.iter().zip(&instance.0) {
                this.interpreter.locals.extend_from_slice(&item.locals);
                if let Some(condition) = frame.tree().binder(id).condition {
                    let condition = frame.condition(condition).being(meets_conditions);
                    guards.push(this.condition(frame, condition)?);
                }
            }
            guards.push(inner(this)?);
            Ok(guards)
        })
    }

    /// Adds the instances that start with the `chosen` items, but for those that plainly fail a condition.
    /// It tells whether they could all be listed.
    fn list(
        &mut self,
        frame: Frame,
        binders: &[Id],
        chosen: &mut Vec<Item>,
        found: &mut Vec<Instance>,
    ) -> Result<bool, Halt> {
        let Some((&id, later)) = binders.split_first() else {
            found.push(Instance(chosen.clone()));
            return Ok(found.len() <= MOST_INSTANCES);
        };
        let binder = frame.tree().binder(id);
        let set = self.interpreter.passed(frame, binder.set)?;
        let items = self.items(&set, binder.variables.len())?;
        let Some(items) = items.filter(|_| !binder.is_subsets) else {
            return Ok(false);
        };
        let mut earlier = Vec::new();
        for mut item in items {
            item.earlier.clone_from(&earlier);
            earlier.push(item.key.clone());
            let is_listed = self.restoring_locals(|this| {
                this.interpreter.locals.extend_from_slice(&item.locals);
                let guard = |it| this.condition::<Infallible>(frame, frame.condition(it));
                if (binder.condition.map(guard).transpose()?).is_some_and(|it| it.is_never()) {
                    return Ok(true);
                }
                chosen.push(item);
                let is_listed = this.list(frame, later, chosen, found);
                chosen.pop();
                is_listed
            })?;
            if !is_listed {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The items of a written set, for a binder with so many variables.
    fn items(&mut self, set: &Local, variables: usize) -> Result<Option<Vec<Item>>, Halt> {
        use IndexOperator::{Difference, Union};
        let Local::Written(argument) = set else {
            return Ok(None);
        };
        self.within(argument, |this, frame, id| {
            let (operator, sides) = match frame.tree().index(id) {
                Index::Set(items) if items.len() <= MOST_INSTANCES => {
                    return (items.iter())
                        .map(|&it| this.item(frame, it, variables))
                        .collect();
                }
                Index::Operation(operator @ (Union | Difference), sides) => (operator, sides),
                _ => return Ok(None),
            };
            let [left, right] = sides.map(|it| this.interpreter.passed(frame, it));
            let (left, right) = (left?, right?);
            let Some(mut items) = this.items(&left, variables)? else {
                return Ok(None);
            };
            let others = this.items(&right, variables)?;
            if operator == Union {
                let all = others.map(|others| [items, others].concat());
                return Ok(all.filter(|it| it.len() <= MOST_INSTANCES));
            }
            for other in others
                .iter()
                .flatten()
                .filter(|it| it.subtracted.is_empty())
            {
                items.retain(|it| it.key != other.key);
            }
            (items.iter_mut()).for_each(|it| it.subtracted.push(right.clone()));
            Ok(Some(items))
        })
    }

    fn item(&mut self, frame: Frame, id: Id, variables: usize) -> Result<Option<Item>, Halt> {
        let parts = match frame.tree().index(id) {
            Index::Operation(IndexOperator::Range, _) => return Ok(None),
            _ if variables == 1 => std::slice::from_ref(&id),
            Index::Tuple(parts) if parts.len() == variables => parts,
            _ => return Ok(None),
        };
        let locals = parts.iter().map(|&it| self.interpreter.passed(frame, it));
        Ok(Some(Item {
            locals: locals.collect::<Result<_, _>>()?,
            key: self.key(frame, id)?,
            earlier: Vec::new(),
            subtracted: Vec::new(),
        }))
    }

    fn restoring_locals<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let base = self.interpreter.locals.len();
        let result = work(self);
        self.interpreter.locals.truncate(base);
        result
    }
}
