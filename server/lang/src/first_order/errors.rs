//! When an assertion has an error: an index outside its set, a `+` of nothing, or a division by 0.
//!
//! A size with an error has no verdict, so a proof for all sizes must rule these out. The walk has
//! its own recursion, since the translation of a claim skips what it cannot say.

use itertools::chain;

use super::expr::{Expr, and, exists, not, or};
use super::indices::Value;
use super::{Subsets, Translator};
use crate::elaborate::{Client, Definition, Frame, Halt, Quantifier, TermId, View};
use crate::syntax::{Id, Join, StatementKind};

#[derive(Default)]
pub(super) struct Errors {
    /// Whether the errors are wanted. A claim's own translation reads the same indices, and ignores them.
    pub(super) is_wanted: bool,
    /// For each error, a formula that is true of the sizes that have it.
    pub(super) found: Vec<Expr>,
    /// See [`Self::guess`].
    guess: bool,
    has_guessed: bool,
}

impl Errors {
    /// A definition is also checked without arguments, up to the first test or set that needs one.
    /// This tells whether to go on as if that test held, or that set had an element. Either answer
    /// finds all errors that the check can reach, since it reaches none behind such a place.
    pub(super) fn guess(&mut self) -> bool {
        self.has_guessed = true;
        self.guess
    }
}

impl Translator<'_> {
    /// Notes that there is an error if the current place is reached and the condition holds.
    pub(super) fn error_if(&mut self, condition: Expr) -> Result<(), Halt> {
        if self.errors.is_wanted && !condition.is(false) {
            let known = chain(&self.globals.assumed, &self.scope.guards).cloned();
            let error = exists(&self.scope.variables, and(chain(known, [condition])));
            self.interpreter.spend(error.size())?;
            self.errors.found.push(error);
        }
        Ok(())
    }

    /// Notes the errors of the assertion, and of each statement that it uses. An error in one of
    /// those counts even if no binding leads to it.
    pub(super) fn find_errors(&mut self, frame: Frame) -> Result<(), Halt> {
        // A declared value is read only once, so that must happen here, where its errors are wanted.
        for place in 0..self.globals.families.len() {
            self.domains(place)?;
        }
        let (program, used) = (self.program, self.globals.used.clone());
        for &entry in &used {
            if let StatementKind::Const | StatementKind::Set = program.entries[entry].tree.kind {
                self.declared_value(entry)?;
            }
        }
        for definition in used
            .iter()
            .filter_map(|&it| program.checked(it)?.definition())
        {
            self.errors_of_definition(definition)?;
        }
        let terms = frame.unit.terms();
        (frame.tree().formulas()).try_for_each(|it| self.errors_in(frame, terms.of(it)))
    }

    fn errors_of_definition(&mut self, definition: &Definition) -> Result<(), Halt> {
        let (unit, base) = (&definition.unit, self.interpreter.locals.len());
        let (frame, earlier) = (Frame { unit, base }, self.errors.found.len());
        self.errors.has_guessed = false;
        self.interpreter.open_variables(definition.arity());
        let result = self.errors_in(frame, definition.body);
        self.interpreter.locals.truncate(base);
        if self.errors.has_guessed && self.errors.found.len() > earlier {
            let source = frame.term(definition.body).source;
            self.weaken(
                frame,
                source,
                "the errors of a definition without its arguments",
            );
        }
        result
    }

    fn errors_in(&mut self, frame: Frame, term: TermId) -> Result<(), Halt> {
        let result = self.open(frame, term, |this, view| match view {
            View::Constant(_) => Ok(()),
            View::When(condition) => this.condition(frame, condition).map(drop),
            View::Port(id) => this.errors_of_indices(frame, id, false),
            View::Only(listed) => {
                (listed.iter()).try_for_each(|&id| this.errors_of_indices(frame, id, true))
            }
            // This definition has been checked on its own.
            View::Call(definition, ..) if definition.arity() == 0 => Ok(()),
            View::Call(_, inner, body) => {
                this.evaluate_arguments(inner)?;
                this.errors_in(inner, body)
            }
            View::Prefix(_, operand) | View::Shared(operand) => this.errors_in(frame, operand),
            View::Chain(_, operands) => operands
                .iter()
                .try_for_each(|&it| this.errors_in(frame, it)),
            View::Big(quantifier, binders, operand) => {
                this.errors_of_quantifier(frame, quantifier, binders)?;
                let mut visit = |this: &mut Self, _: &_| this.errors_in(frame, operand);
                (this.bindings(frame, binders, Subsets::One, &mut visit)).map(drop)
            }
        });
        Halt::unless_unknown(result).map(drop)
    }

    fn errors_of_quantifier(
        &mut self,
        frame: Frame,
        quantifier: Quantifier,
        binders: &[Id],
    ) -> Result<(), Halt> {
        match quantifier {
            Quantifier::Count(_, count) => self.integer(frame, count).map(drop),
            Quantifier::Path(ends) => ends
                .iter()
                .try_for_each(|&it| self.value(frame, it).map(drop)),
            Quantifier::Join(Join::Coalesce) => {
                // Here it is a binding that keeps the error away, so the guess is the other one. The
                // errors in the binders themselves are found with the operand's.
                (self.errors.guess, self.errors.is_wanted) = (true, false);
                let bindings = self.bindings(frame, binders, Subsets::All, &mut |_, _| Ok(()));
                (self.errors.guess, self.errors.is_wanted) = (false, true);
                self.error_if(not(or(bindings?
                    .iter()
                    .map(|it| it.0.some(Expr::truth(true))))))
            }
            Quantifier::Join(_) | Quantifier::Acyclic => Ok(()),
        }
    }

    /// In an `only`, an index may be a set, which stands for each of its elements.
    fn errors_of_indices(&mut self, frame: Frame, id: Id, takes_sets: bool) -> Result<(), Halt> {
        let family = self
            .globals
            .place_of(&*self.interpreter.family(frame, id)?)?;
        for (&index, domain) in frame.tree().arguments(id).iter().zip(self.domains(family)?) {
            let value = match takes_sets {
                true => self.value(frame, index),
                false => self.item(frame, index).map(Value::Item),
            };
            if let Some(given) = Halt::unless_unknown(value)?.map(Value::into_set) {
                self.pay_for_pairs(&given, &domain)?;
                self.error_if(not(given.is_subset_of(&domain)))?;
            }
        }
        Ok(())
    }
}
