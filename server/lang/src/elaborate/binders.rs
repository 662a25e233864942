//! Binds the variables of binders. They take each of their values in turn, or are left open for a client that
//! reasons about all values at once.

use std::ops::ControlFlow;

use super::interpreter::{Client, Frame, Interpreter, Local};
use super::lookup::Bindings;
use super::subsets::Subsets;
use super::{Element, Halt, Held, Set, Value};
use crate::diagnostic::Code;
use crate::syntax::{Binder, Id};

pub(crate) type Flow = Result<ControlFlow<()>, Halt>;
pub(crate) const GO_ON: Flow = Ok(ControlFlow::Continue(()));

pub(crate) fn stop_if(is_done: bool) -> ControlFlow<()> {
    match is_done {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    }
}

/// A *pin* is a value that a search has already found for a variable. Only the bindings that agree with the
/// pins need a visit, which spares a pass over the binder's set.
#[derive(Default)]
pub(super) struct Pins<'p> {
    /// The pin of each variable that is not yet bound, or `None` if it may have any value.
    pub(super) values: &'p [Option<Value>],
    /// For each binder so far, the place of its element in its set.
    pub(super) places: Vec<u32>,
}

pub(crate) trait Bind<'a>: Client<'a> {
    /// Calls `visit` with the binders' values on top of the locals, for each choice that meets the
    /// conditions, in the order in which they are written.
    fn for_each_binding(
        &mut self,
        frame: Frame,
        binders: &[Id],
        visit: &mut dyn FnMut(&mut Self) -> Flow,
    ) -> Flow {
        match self.interpreter().looked_up(frame, binders)? {
            Some(bindings) => self.replay(bindings, visit),
            None => {
                let pins = &mut Pins::default();
                pinned(self, frame, binders, pins, &mut |this, _| visit(this))
            }
        }
    }

    /// Like `for_each_binding`, but only for the chosen bindings, if some were chosen.
    fn for_each_chosen(
        &mut self,
        frame: Frame,
        binders: &[Id],
        chosen: Option<Bindings>,
        visit: &mut dyn FnMut(&mut Self) -> Flow,
    ) -> Flow {
        match chosen {
            Some(bindings) => self.replay(bindings, visit),
            None => self.for_each_binding(frame, binders, visit),
        }
    }

    /// Calls `visit` with each of these lists of values on top of the locals.
    fn replay(&mut self, bindings: Bindings, visit: &mut dyn FnMut(&mut Self) -> Flow) -> Flow {
        let (base, mut held) = (self.interpreter().locals.len(), Held::default());
        let each = bindings
            .first()
            .map_or(0, |it| size_of_val(it) + size_of_val(&**it));
        self.interpreter()
            .meter
            .grow(&mut held, bindings.len() * each)?;
        for binding in bindings {
            self.interpreter().locals.extend(binding);
            let flow = visit(self);
            self.interpreter().locals.truncate(base);
            if flow?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        GO_ON
    }

    /// Leaves the binders' variables open while `visit` runs. For each binder, `before` runs while only the earlier
    /// ones are in scope, as they are in its set, and `after` once its own are, as they are in its condition.
    fn with_variables<S, T>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        mut before: impl FnMut(&mut Self, Binder) -> Result<S, Halt>,
        mut after: impl FnMut(&mut Self, Binder, S) -> Result<(), Halt>,
        visit: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let base = self.interpreter().locals.len();
        let bound = binders.iter().try_for_each(|&id| {
            let binder = frame.tree().binder(id);
            let set = before(self, binder)?;
            self.interpreter().open_variables(binder.variables.len());
            after(self, binder, set)
        });
        let result = bound.and_then(|()| visit(self));
        self.interpreter().locals.truncate(base);
        result
    }

    /// Like `with_variables`, for a client that reads neither the binders' sets nor their conditions.
    fn with_open_variables<T>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        visit: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        self.with_variables(frame, binders, |_, _| Ok(()), |_, _, ()| Ok(()), visit)
    }
}

impl<'a, C: Client<'a>> Bind<'a> for C {}

/// Runs through the bindings that agree with the pins.
pub(super) fn pinned<'a, C: Client<'a>>(
    client: &mut C,
    frame: Frame,
    binders: &[Id],
    pins: &mut Pins,
    visit: &mut dyn FnMut(&mut C, &[u32]) -> Flow,
) -> Flow {
    let Some((&id, inner)) = binders.split_first() else {
        return visit(client, &pins.places);
    };
    let (binder, all, interpreter) = (frame.tree().binder(id), pins.values, client.interpreter());
    let (own, later) = all.split_at(binder.variables.len().min(all.len()));
    let set = interpreter.set(frame, binder.set)?;
    let base = interpreter.locals.len();
    let subsets = || interpreter.subsets(frame, id, &set);
    let mut subsets = binder.is_subsets.then(subsets).transpose()?;
    let places = match pinned_element(own) {
        _ if binder.is_subsets => 0..usize::MAX,
        Some(element) => set.place_of(&element).map_or(0..0, |it| it..it + 1),
        None => 0..set.len(),
    };
    for place in places {
        let interpreter = client.interpreter();
        let value = match subsets.as_mut().map(Subsets::next) {
            Some(Some(places)) => {
                interpreter.spend(2 * places.len())?;
                let elements = places.iter().rev().map(|&it| set.get(it));
                Value::set(Set::of(elements.collect()))
            }
            Some(None) => break,
            None => Value::Element(set.get(place)),
        };
        interpreter.bind(frame, binder, value)?;
        let mut pairs = own.iter().zip(&interpreter.locals[base..]);
        let agrees =
            pairs.all(|pair| !matches!(pair, (Some(pin), Local::Value(value)) if pin != value));
        pins.values = later;
        pins.places.push(place as u32);
        let flow = client.nested(frame, id, |this| match binder.condition {
            _ if !agrees => GO_ON,
            Some(condition) if !this.interpreter().condition(frame, condition)? => GO_ON,
            _ => pinned(this, frame, inner, pins, visit),
        });
        pins.values = all;
        pins.places.pop();
        client.interpreter().locals.truncate(base);
        if flow?.is_break() {
            return Ok(ControlFlow::Break(()));
        }
    }
    GO_ON
}

/// If all variables of a binder have pins, they single out one element, and this gives it.
pub(crate) fn pinned_element(pins: &[Option<Value>]) -> Option<Element> {
    let element = |pin: &Option<Value>| pin.as_ref()?.as_element().cloned();
    match pins {
        [] => None,
        [pin] => element(pin),
        _ => Option::from_iter(pins.iter().map(element)).map(Element::tuple),
    }
}

impl Interpreter<'_> {
    /// Puts `count` open variables on top of the locals.
    pub(crate) fn open_variables(&mut self, count: usize) {
        let first = self.variables.len();
        self.variables.resize(first + count, None);
        (self.locals).extend((first..first + count).map(Local::Variable));
    }

    fn bind(&mut self, frame: Frame, binder: Binder, value: Value) -> Result<(), Halt> {
        match (binder.variables.len(), value) {
            (1, value) => self.locals.push(Local::Value(value)),
            (count, Value::Element(Element::Tuple(parts))) if parts.len() == count => {
                let parts = parts.iter().cloned().map(Value::Element);
                self.locals.extend(parts.map(Local::Value));
            }
            (count, other) => {
                let is = other.described();
                let message = format!("this takes tuples of {count} parts, but its set has {is}");
                Err(frame.tree().error(Code::WrongKind, binder.names, message))?;
            }
        }
        Ok(())
    }
}
