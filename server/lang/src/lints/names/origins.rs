//! Finds where the values of an index come from, without working them out. No operation makes a new
//! symbol, so each one is written somewhere or loaded.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::NameWalk;
use super::population::Population;
use crate::elaborate::{Bind, Client, Element, Frame, Halt, Local, Meaning, Set, Value};
use crate::program::Node;
use crate::syntax::{Binder, Id, Index, IndexOperator, NodeKind};

/// The origins of an element, or of all elements of a set.
pub(super) type Origins<'a> = Rc<[Origin<'a>]>;

#[derive(Clone)]
pub(super) struct Origin<'a> {
    pub(super) values: Values<'a>,
    /// Which part of the index's tuples has these values.
    pub(super) column: Column,
    /// Whether its values come one at a time, through a variable, and not as a list.
    pub(super) is_bound: bool,
    /// Whether a condition or an operation on sets may have left its values out.
    pub(super) is_filtered: bool,
}

#[derive(Clone)]
pub(super) enum Values<'a> {
    /// A symbol or a number in the text.
    Written(Node<'a>, Element),
    /// One column of a set that is loaded.
    Loaded(Arc<Set>, Column),
    /// A range or a constant.
    Integers(Arc<Set>),
    /// Arithmetic, which may give any integer.
    Computed,
    /// A parameter of a definition that is checked without a call. It may be anything.
    Parameter,
}

/// One place in the tuples of one width. An element that is no tuple has the width 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Column {
    pub(super) width: usize,
    pub(super) place: usize,
}

const WHOLE: Column = Column { width: 1, place: 0 };

impl Column {
    fn all(width: usize) -> impl Iterator<Item = Self> {
        (0..width).map(move |place| Self { width, place })
    }

    pub(super) fn of(self, element: &Element) -> Option<&Element> {
        let parts = element.parts();
        parts.get(self.place).filter(|_| parts.len() == self.width)
    }
}

#[derive(Clone, Default)]
pub(super) struct Variable<'a> {
    origins: Origins<'a>,
    /// All variables of its binder.
    siblings: Range<usize>,
}

impl Variable<'_> {
    pub(super) fn parameter(slot: usize) -> Self {
        Self {
            origins: only(Values::Parameter),
            siblings: slot..slot + 1,
        }
    }
}

impl<'a> Origin<'a> {
    fn new(values: Values<'a>, column: Column) -> Self {
        Self {
            values,
            column,
            is_bound: false,
            is_filtered: false,
        }
    }

    pub(super) fn written(&self) -> Option<(Node<'a>, &Element)> {
        match &self.values {
            Values::Written(node, element) => Some((*node, element)),
            _ => None,
        }
    }

    pub(super) fn is_parameter(&self) -> bool {
        matches!(self.values, Values::Parameter)
    }

    fn filtered(&self, is_filtered: bool) -> Self {
        Self {
            is_filtered,
            ..self.clone()
        }
    }

    fn in_column(&self, column: Column) -> Self {
        Self {
            column,
            ..self.clone()
        }
    }

    fn bound(&self, is_bound: bool) -> Self {
        Self {
            is_bound,
            ..self.clone()
        }
    }
}

fn only(values: Values<'_>) -> Origins<'_> {
    Rc::new([Origin::new(values, WHOLE)])
}

impl<'a> NameWalk<'a> {
    /// Finds the origins of an index, and checks the conditions inside it. `selects` is false where the rule
    /// leaves the index's elements out, as on the right of `\`, so that a name which matches nothing hides no
    /// case.
    pub(super) fn origins(
        &mut self,
        frame: Frame,
        id: Id,
        selects: bool,
    ) -> Result<Origins<'a>, Halt> {
        let id = frame.tree().unwrapped(id);
        self.nested(frame, id, |this| match frame.tree().index(id) {
            Index::Integer(it) => Ok(only(Values::Written(
                this.node(frame, id)?,
                Element::Integer(it),
            ))),
            Index::Global(global) => this.of_name(frame, id, &frame.unit.meanings[global]),
            Index::Local(slot) => {
                match &this.interpreter.locals[frame.base + slot as usize].clone() {
                    Local::Variable(variable) => {
                        Ok(this.state.variables[*variable].origins.clone())
                    }
                    Local::Written(argument) => {
                        this.within(argument, |this, frame, id| this.origins(frame, id, selects))
                    }
                    Local::Value(_) | Local::Formula(_) => Err(Halt::Broken),
                }
            }
            Index::Load(template) => this.of_template(frame, template),
            index => {
                let origins = this.of_compound(frame, id, index, selects)?;
                this.interpreter.spend(origins.len())?;
                Ok(origins)
            }
        })
    }

    fn of_name(&mut self, frame: Frame, id: Id, meaning: &Meaning) -> Result<Origins<'a>, Halt> {
        let node = self.node(frame, id)?;
        match meaning {
            Meaning::Value(Value::Element(symbol @ Element::Symbol(_))) => {
                Ok(only(Values::Written(node, symbol.clone())))
            }
            Meaning::Value(Value::Element(constant)) => {
                Ok(only(Values::Integers(Arc::new(Set::of(vec![
                    constant.clone(),
                ])))))
            }
            Meaning::Value(Value::Set(_)) => {
                let unit = node.target().and_then(|it| it.statement.unit());
                let unit = unit.ok_or(Halt::Broken)?;
                if let Some(origins) = self.state.sets.get(&Arc::as_ptr(unit)) {
                    return Ok(origins.clone());
                }
                let (base, body) = (self.interpreter.locals.len(), unit.tree.body());
                let (frame, body) = (Frame { unit, base }, body.ok_or(Halt::Broken)?);
                let was_quiet = std::mem::replace(&mut self.state.is_quiet, true);
                let origins = self.origins(frame, body, true);
                self.state.is_quiet = was_quiet;
                let origins = origins?;
                self.state.sets.insert(Arc::as_ptr(unit), origins.clone());
                Ok(origins)
            }
            _ => Err(Halt::Broken),
        }
    }

    /// The columns of a loaded set come from its template, so they do not depend on the records.
    fn of_template(&mut self, frame: Frame, template: Id) -> Result<Origins<'a>, Halt> {
        let (tree, statement) = (frame.tree(), self.node(frame, template)?.statement());
        let Some([Meaning::Value(Value::Set(set)), ..]) = self.program.meanings(statement.id)
        else {
            return Err(Halt::Broken);
        };
        let columns = tree
            .children(template)
            .flat_map(|item| match tree.index(item) {
                Index::Tuple(parts) => Column::all(parts.len()),
                _ => Column::all(1),
            });
        let origin = |column| Origin::new(Values::Loaded(Arc::clone(set), column), column);
        Ok(columns.unique().map(origin).collect())
    }

    fn of_compound(
        &mut self,
        frame: Frame,
        id: Id,
        index: Index,
        selects: bool,
    ) -> Result<Origins<'a>, Halt> {
        use IndexOperator::{Difference, Intersection, Range, Union};
        let mut all = Vec::new();
        match index {
            Index::Set(items) => {
                for &item in items {
                    all.extend_from_slice(&self.origins(frame, item, selects)?);
                }
            }
            Index::Tuple(parts) => {
                for (&part, column) in parts.iter().zip(Column::all(parts.len())) {
                    let origins = self.origins(frame, part, selects)?;
                    all.extend(origins.iter().map(|it| it.in_column(column)));
                }
            }
            Index::Builder(element, binders) => {
                let visit = |this: &mut Self| this.origins(frame, element, selects);
                let origins = self.bind(frame, binders, selects, visit)?;
                all.extend(origins.iter().map(|it| it.bound(false)));
            }
            Index::Operation(Union, sides) => self.alternatives(&sides, |this, &side| {
                all.extend_from_slice(&this.origins(frame, side, selects)?);
                Ok(())
            })?,
            Index::Operation(operator @ (Difference | Intersection), sides) => {
                let left = self.origins(frame, sides[0], selects)?;
                let right = self.origins(frame, sides[1], selects != (operator == Difference))?;
                self.check_operation(frame, id, [&left, &right], selects)?;
                let right = right.iter().filter(|_| operator != Difference);
                let both = left.iter().chain(right);
                all.extend(both.map(|it| it.filtered(true)));
            }
            _ => {
                self.indices(frame, &frame.tree()[id].children)?;
                let is_range = frame.tree()[id].kind == NodeKind::Operation(Range);
                let range = is_range.then(|| self.fixed_set(frame, id)).transpose()?;
                return Ok(only(
                    range.flatten().map_or(Values::Computed, Values::Integers),
                ));
            }
        }
        Ok(all.into())
    }

    /// The elements of an index, unless they depend on an open variable.
    pub(super) fn fixed_set(&mut self, frame: Frame, id: Id) -> Result<Option<Arc<Set>>, Halt> {
        if !self.interpreter.is_constant(frame, id) {
            return Ok(None);
        }
        let set = Halt::tolerated(self.interpreter.value(frame, id))?.map(Value::into_set);
        // Callers index the set, which takes a fraction of a step for each element.
        (self.interpreter).spend(set.as_ref().map_or(0, |it| it.listed().len() / 8))?;
        Ok(set)
    }

    /// Like `origins`, but more exact. If the index depends on no open variable, it is evaluated, and only
    /// the written names that its value lacks stay marked as filtered.
    pub(super) fn exact_origins(
        &mut self,
        frame: Frame,
        id: Id,
        selects: bool,
    ) -> Result<Origins<'a>, Halt> {
        let origins = self.origins(frame, id, selects)?;
        self.interpreter.spend(origins.len())?;
        if origins
            .iter()
            .any(|it| it.is_filtered && it.written().is_some())
            && let Some(set) = self.fixed_set(frame, id)?
        {
            let mut kept = Population::default();
            kept.add(&set);
            let is_left_out = |it: &Origin| it.written().is_some_and(|(_, it)| !kept.contains(it));
            return Ok(origins
                .iter()
                .map(|it| it.filtered(is_left_out(it)))
                .collect());
        }
        Ok(origins)
    }

    /// Opens the binders' variables for `visit`, and checks their sets and conditions.
    pub(super) fn bind<T>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        selects: bool,
        visit: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let before =
            |this: &mut Self, binder: Binder| this.exact_origins(frame, binder.set, selects);
        let after = |this: &mut Self, binder: Binder, set: Origins<'a>| {
            let (end, width) = (this.interpreter.variables.len(), binder.variables.len());
            this.state
                .variables
                .resize(end - width, Variable::default());
            for column in Column::all(width) {
                let is_own = |it: &&Origin| width == 1 || it.column == column || it.is_parameter();
                let own = set.iter().filter(is_own);
                let own = own.map(|it| it.in_column(if width == 1 { it.column } else { WHOLE }));
                this.state.variables.push(Variable {
                    origins: own.map(|it| it.bound(true)).collect(),
                    siblings: end - width..end,
                });
            }
            (binder.condition).map_or(Ok(()), |it| this.condition(frame, it, selects))
        };
        self.with_variables(frame, binders, before, after, visit)
    }

    /// Notes that a test may leave out some values of the variables in it, and of the others of their binders.
    pub(super) fn mark_filtered(&mut self, frame: Frame, id: Id) -> Result<(), Halt> {
        let locals = self.interpreter.free_locals(frame, id);
        for mentioned in Vec::from_iter(locals.filter_map(Local::last_variable)) {
            for variable in self.state.variables[mentioned].siblings.clone() {
                let origins = &mut self.state.variables[variable].origins;
                self.interpreter.spend(origins.len())?;
                *origins = origins.iter().map(|it| it.filtered(true)).collect();
            }
        }
        Ok(())
    }
}
