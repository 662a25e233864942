//! Finds where the values of an index come from, without working them out.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::NameWalk;
use super::column::{Column, Columns, Written, marked, steps, unite};
use super::population::{Population, places};
use crate::elaborate::{Bind, Client, Element, Frame, Halt, Local, Meaning, Set, Value};
use crate::syntax::IndexOperator::{self, Difference, Intersection, Union};
use crate::syntax::{Binder, Id, Index, NodeKind};

#[derive(Clone, Default)]
pub(super) struct Variable<'a> {
    columns: Columns<'a>,
    /// All variables of its binder.
    siblings: Range<usize>,
}

impl Variable<'_> {
    pub(super) fn parameter(slot: usize) -> Self {
        Self {
            columns: single(Column::open()),
            siblings: slot..slot + 1,
        }
    }
}

fn single(column: Column<'_>) -> Columns<'_> {
    vec![Rc::new(column)]
}

impl<'a> NameWalk<'a> {
    /// Finds what an index could be, and checks the conditions inside it. `selects` is false where the rule
    /// leaves the index's elements out, as on the right of `\`, so that a name which matches nothing hides no
    /// case.
    pub(super) fn origins(
        &mut self,
        frame: Frame,
        id: Id,
        selects: bool,
    ) -> Result<Columns<'a>, Halt> {
        let id = frame.tree().unwrapped(id);
        self.nested(frame, id, |this| match frame.tree().index(id) {
            Index::Integer(it) => this.written(frame, id, Element::Integer(it)),
            Index::Global(global) => match &frame.unit.meanings[global] {
                Meaning::Value(Value::Element(symbol @ Element::Symbol(_))) => {
                    this.written(frame, id, symbol.clone())
                }
                Meaning::Value(Value::Set(_)) => this.of_named_set(frame, id),
                Meaning::Value(constant) => Ok(single(Column::of_set(constant.clone().into_set()))),
                _ => Err(Halt::Broken),
            },
            Index::Local(slot) => {
                match &this.interpreter.locals[frame.base + slot as usize].clone() {
                    Local::Variable(variable) => {
                        Ok(this.state.variables[*variable].columns.clone())
                    }
                    Local::Written(argument) => {
                        this.within(argument, |this, frame, id| this.origins(frame, id, selects))
                    }
                    Local::Value(_) | Local::Formula(_) => Err(Halt::Broken),
                }
            }
            Index::Load(template) => this.of_template(frame, template),
            index => {
                let columns = this.of_compound(frame, id, index, selects)?;
                this.interpreter.spend(steps(&columns))?;
                Ok(columns)
            }
        })
    }

    fn written(&self, frame: Frame, id: Id, element: Element) -> Result<Columns<'a>, Halt> {
        let mut column = Column::default();
        column.written.push(Written {
            node: self.node(frame, id)?,
            element,
            is_bound: false,
            is_filtered: false,
        });
        Ok(single(column))
    }

    fn of_named_set(&mut self, frame: Frame, id: Id) -> Result<Columns<'a>, Halt> {
        let unit = self
            .node(frame, id)?
            .target()
            .and_then(|it| it.statement.unit());
        let unit = unit.ok_or(Halt::Broken)?;
        if let Some(columns) = self.state.sets.get(&Arc::as_ptr(unit)) {
            return Ok(columns.clone());
        }
        let (base, body) = (
            self.interpreter.locals.len(),
            unit.tree.body().ok_or(Halt::Broken)?,
        );
        let was_quiet = std::mem::replace(&mut self.state.is_quiet, true);
        let columns = self.origins(Frame { unit, base }, body, true);
        self.state.is_quiet = was_quiet;
        let known = self.state.sets.entry(Arc::as_ptr(unit));
        Ok(known.or_insert(columns?).clone())
    }

    /// The width of a loaded set comes from its template, so it does not depend on the records.
    fn of_template(&mut self, frame: Frame, template: Id) -> Result<Columns<'a>, Halt> {
        let (tree, statement) = (frame.tree(), self.node(frame, template)?.statement());
        let Some([Meaning::Value(Value::Set(set)), ..]) = self.program.meanings(statement.id)
        else {
            return Err(Halt::Broken);
        };
        let widths = tree.children(template).map(|item| match tree.index(item) {
            Index::Tuple(parts) => parts.len(),
            _ => 1,
        });
        let Ok(width) = widths.dedup().exactly_one() else {
            return Ok(single(Column::open()));
        };
        let places = places(set).pad_using(width, |_| Arc::clone(set));
        let places = Vec::from_iter(places.take(width));
        let column = |place| {
            let mut neighbours = places.clone();
            let own = Column::of_set(neighbours.remove(place));
            Rc::new(Column {
                neighbours,
                is_loaded: true,
                ..own
            })
        };
        Ok((0..width).map(column).collect())
    }

    fn of_compound(
        &mut self,
        frame: Frame,
        id: Id,
        index: Index,
        selects: bool,
    ) -> Result<Columns<'a>, Halt> {
        let mut all = Vec::new();
        match index {
            Index::Set(items) => {
                for &item in items {
                    unite(&mut all, self.origins(frame, item, selects)?);
                }
            }
            Index::Tuple(parts) => {
                for &part in parts {
                    all.push(
                        self.origins(frame, part, selects)?
                            .pop()
                            .unwrap_or_default(),
                    );
                }
            }
            Index::Builder(element, binders) => {
                let visit = |this: &mut Self| this.origins(frame, element, selects);
                all = marked(&self.bind(frame, binders, selects, visit)?, |it| {
                    it.is_bound = false
                });
            }
            Index::Operation(Union, _) => {
                for sides in alternative_sides(frame, id) {
                    self.alternatives(&sides, |this, &side| {
                        unite(&mut all, this.origins(frame, side, selects)?);
                        Ok(())
                    })?;
                }
            }
            Index::Operation(operator @ (Difference | Intersection), sides) => {
                all = self.origins(frame, sides[0], selects)?;
                let right = self.origins(frame, sides[1], selects != (operator == Difference))?;
                self.check_operation(frame, id, [&all, &right], selects)?;
                if operator == Intersection {
                    unite(&mut all, right);
                }
                all = marked(&all, |it| it.is_filtered = true);
            }
            _ => {
                self.indices(frame, &frame.tree()[id].children)?;
                let is_range = frame.tree()[id].kind == NodeKind::Operation(IndexOperator::Range);
                let range = is_range.then(|| self.fixed_set(frame, id)).transpose()?;
                let computed = Column {
                    has_any_integer: true,
                    ..Column::default()
                };
                all = single(range.flatten().map_or(computed, Column::of_set));
            }
        }
        Ok(all)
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
    ) -> Result<Columns<'a>, Halt> {
        let columns = self.origins(frame, id, selects)?;
        self.interpreter.spend(steps(&columns))?;
        if columns
            .iter()
            .flat_map(|it| &it.written)
            .any(|it| it.is_filtered)
            && let Some(set) = self.fixed_set(frame, id)?
        {
            let kept = Population::of_sets(places(&set).collect());
            return Ok(marked(&columns, |it| {
                it.is_filtered = !kept.contains(&it.element)
            }));
        }
        Ok(columns)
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
        let after = |this: &mut Self, binder: Binder, set: Columns<'a>| {
            let (end, width) = (this.interpreter.variables.len(), binder.variables.len());
            let set = marked(&set, |it| it.is_bound = true);
            this.state
                .variables
                .resize(end - width, Variable::default());
            for place in 0..width {
                let columns = match set.len() {
                    count if count == 0 || width == 1 => set.clone(),
                    count if count == width => set[place..=place].to_vec(),
                    _ => single(Column::open()),
                };
                let siblings = end - width..end;
                this.state.variables.push(Variable { columns, siblings });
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
                let columns = &mut self.state.variables[variable].columns;
                self.interpreter.spend(steps(columns))?;
                *columns = marked(columns, |it| it.is_filtered = true);
            }
        }
        Ok(())
    }
}

/// The sides of a chain of `union`s, in groups that can stand in for each other. Builders that give their
/// elements different labels, as `(m, 1)` and `(m, 2)` do, cannot.
fn alternative_sides(frame: Frame, union: Id) -> Vec<Vec<Id>> {
    let (tree, mut pending, mut sides) = (frame.tree(), vec![union], Vec::new());
    while let Some(id) = pending.pop() {
        match tree.index(tree.unwrapped(id)) {
            Index::Operation(Union, [left, right]) => pending.extend([right, left]),
            _ => sides.push(tree.unwrapped(id)),
        }
    }
    let label = |&side: &Id| match tree.index(side) {
        Index::Builder(element, _) => {
            let is_own = |name: Id| {
                tree.local(name)
                    .is_some_and(|it| tree.subtree(side).contains(&it))
            };
            let fixed = tree
                .children(tree.unwrapped(element))
                .filter(|&it| !tree.subtree(it).any(is_own));
            fixed.map(|it| tree.source(it)).collect()
        }
        _ => Vec::new(),
    };
    sides
        .into_iter()
        .into_group_map_by(label)
        .into_values()
        .sorted()
        .collect()
}
