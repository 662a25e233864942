//! Runs through the cases of binders, and enters calls.

use itertools::Itertools;

use super::Translator;
use super::expr::{Expr, Sort, Variable, and, not};
use super::indices::{Value, WRONG_KIND};
use super::sets::{Case, Item, Set};
use crate::elaborate::{Bind, Client, Frame, Halt, Local, TermId, View};
use crate::syntax::{Binder, Id};

/// The subsets of a set are listed only if it has at most this many elements.
const MOST_ELEMENTS: usize = 8;

/// What a binder over the subsets of a large or open set must cover.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subsets {
    /// Every subset matters. First-order logic cannot say that.
    All,
    /// One subset is enough, such as the one that makes an assumed `or` true. A new predicate stands for it.
    One,
}

/// The variables that are bound around a place, and what is known of them.
#[derive(Default)]
pub(super) struct Scope {
    pub(super) variables: Vec<Variable>,
    pub(super) guards: Vec<Expr>,
}

type Visit<'v, 'a, T> = &'v mut dyn FnMut(&mut Translator<'a>, &Item) -> Result<T, Halt>;
type VisitTerm<'v, 'a, T> =
    &'v mut dyn FnMut(&mut Translator<'a>, Frame, TermId, View) -> Result<T, Halt>;
type VisitOperand<'v, 'a, T> =
    &'v mut dyn FnMut(&mut Translator<'a>, TermId, &Item) -> Result<T, Halt>;

impl<'a> Translator<'a> {
    /// Runs `work` with more variables in scope.
    pub(super) fn inside<T>(
        &mut self,
        variables: &[Variable],
        guard: Expr,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope.variables.len();
        self.scope.variables.extend(variables);
        self.scope.guards.push(guard);
        let result = work(self);
        self.scope.guards.pop();
        self.scope.variables.truncate(outer);
        result
    }

    /// Shows `visit` what a term consists of, after entering all calls around that.
    pub(super) fn opened<T>(
        &mut self,
        frame: Frame,
        term: TermId,
        visit: VisitTerm<'_, 'a, T>,
    ) -> Result<T, Halt> {
        self.open(frame, term, |this, view| match view {
            View::Call(_, inner, body) => {
                this.evaluate_arguments(inner)?;
                this.opened(inner, body, visit)
            }
            View::Shared(inner) => this.opened(frame, inner, visit),
            view => visit(this, frame, term, view),
        })
    }

    /// The interpreter passes arguments as they are written. Each is evaluated here, as expansion
    /// does, since an argument that is never used can still have an error.
    pub(super) fn evaluate_arguments(&mut self, inner: Frame) -> Result<(), Halt> {
        for place in inner.base..self.interpreter.locals.len() {
            let local = self.interpreter.locals[place].clone();
            if !matches!(local, Local::Formula(_)) {
                let (value, variable) = (self.local(&local)?, self.interpreter.variables.len());
                self.interpreter.variables.push(None);
                self.values.insert(variable, value);
                self.interpreter.locals[place] = Local::Variable(variable);
            }
        }
        Ok(())
    }

    /// Visits each operand of a chain, or the operand of a big operator once for each of its cases.
    /// The item tells the operands apart.
    pub(super) fn operands<T>(
        &mut self,
        frame: Frame,
        view: &View,
        subsets: Subsets,
        visit: VisitOperand<'_, 'a, T>,
    ) -> Result<Vec<(Case, T)>, Halt> {
        match *view {
            View::Big(_, binders, operand) => {
                let mut visit = |this: &mut Self, item: &Item| visit(this, operand, item);
                self.bindings(frame, binders, subsets, &mut visit)
            }
            View::Chain(_, operands) => {
                let visited = |(&operand, place)| {
                    let item = Item::Integer(Expr::integer(place));
                    let result = visit(self, operand, &item)?;
                    Ok((Case::only(item), result))
                };
                operands.iter().zip(0..).map(visited).collect()
            }
            _ => Err(Halt::Broken),
        }
    }

    /// Visits each case of some binders. Its item is a tuple with a part for each variable.
    pub(super) fn bindings<T>(
        &mut self,
        frame: Frame,
        binders: &[Id],
        subsets: Subsets,
        visit: Visit<'_, 'a, T>,
    ) -> Result<Vec<(Case, T)>, Halt> {
        let mut found = Vec::new();
        let outer = Case::only(Item::Tuple(Vec::new()));
        let mut add = |this: &mut Self, case: Case| {
            let result = visit(this, &case.item)?;
            found.push((case, result));
            Ok(())
        };
        self.bind(frame, binders, subsets, outer, &mut add)?;
        Ok(found)
    }

    fn bind(
        &mut self,
        frame: Frame,
        binders: &[Id],
        subsets: Subsets,
        outer: Case,
        visit: &mut dyn FnMut(&mut Self, Case) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let Some((&id, later)) = binders.split_first() else {
            self.interpreter.spend(outer.guard.size())?;
            return visit(self, outer);
        };
        let binder = frame.tree().binder(id);
        let choices = match Halt::unless_unknown(self.set(frame, binder.set))? {
            Some(set) if binder.is_subsets => self.subsets(frame, id, &set, subsets)?,
            Some(set) => self.elements(frame, binder, &set)?,
            None => {
                let guess = self.errors.guess();
                let without_values = (Case::only(Item::Tuple(Vec::new())), Vec::new());
                Vec::from_iter(guess.then_some(without_values))
            }
        };
        let first = self.interpreter.variables.len();
        let mut visit_choice = |this: &mut Self, case: Case| {
            let condition = binder.condition.map(|it| this.condition(frame, it));
            let case = case.such_that(condition.unwrap_or(Ok(Expr::truth(true)))?);
            if case.guard.is(false) {
                return Ok(());
            }
            this.inside(&[], case.guard.clone(), |this| {
                this.bind(frame, later, subsets, extended(&outer, binder, case), visit)
            })
        };
        let run = |this: &mut Self| {
            choices.into_iter().try_for_each(|(case, values)| {
                this.values.extend((first..).zip(values));
                let (variables, guard) = (case.variables.clone(), case.guard.clone());
                this.nested(frame, id, |this| {
                    this.inside(&variables, guard, |this| visit_choice(this, case))
                })
            })
        };
        self.with_open_variables(frame, &[id], run)
    }

    /// Each case of a set, with the values that it gives to the binder's variables.
    pub(super) fn elements(
        &mut self,
        frame: Frame,
        binder: Binder,
        set: &Set,
    ) -> Result<Vec<(Case, Vec<Value>)>, Halt> {
        let with_values = |case: Case| {
            let items = match (binder.variables.len(), &case.item) {
                (1, item) => vec![item.clone()],
                (count, Item::Tuple(parts)) if parts.len() == count => parts.clone(),
                _ => return Err(self.untranslated(frame, binder.set, WRONG_KIND)),
            };
            Ok((case, items.into_iter().map(Value::Item).collect()))
        };
        set.cases().into_iter().map(with_values).collect()
    }

    /// Each non-empty subset that must be visited. Its item is a number that only tells it apart.
    fn subsets(
        &mut self,
        frame: Frame,
        binder: Id,
        set: &Set,
        wanted: Subsets,
    ) -> Result<Vec<(Case, Vec<Value>)>, Halt> {
        let choice = |number, guard, subset| {
            let case = Case::only(Item::Integer(Expr::integer(number)));
            (case.such_that(guard), vec![Value::Set(subset)])
        };
        if set.is_listed() && set.case_count() <= MOST_ELEMENTS {
            let subsets = set.cases().into_iter().powerset().skip(1).zip(0..);
            return Ok(Vec::from_iter(subsets.map(|(members, number)| {
                let guard = and(members.iter().map(|it| it.guard.clone()));
                let members = members.into_iter().map(|it| Case::only(it.item));
                choice(number, guard, Set::of_distinct(members))
            })));
        }
        if wanted == Subsets::All {
            return Err(self.untranslated(frame, binder, "a binder over all subsets"));
        }
        let around = self.scope.variables.clone();
        let subset = Set::of_distinct(set.cases().into_iter().map(|case| {
            let sorts = case.item.sorts();
            let left_out = (self.theory).function("left_out", &around, &sorts, Sort::Bool);
            let is_left_out = left_out.of(case.item.terms());
            case.such_that(not(is_left_out))
        }));
        Ok(vec![choice(0, subset.is_inhabited(), subset)])
    }
}

/// Adds the variables of one more binder to a case, each as a part of its own.
fn extended(outer: &Case, binder: Binder, case: Case) -> Case {
    let mut whole = outer.followed_by(&case);
    if let (Item::Tuple(parts), Item::Tuple(own), 2..) =
        (&mut whole.item, case.item, binder.variables.len())
    {
        parts.pop();
        parts.extend(own);
    }
    whole
}
