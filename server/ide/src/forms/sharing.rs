//! Decides whether the form of a narrower algebra is right in a wider one, and finds where it is not.

use fpcl_core::{Algebra, Formula, Witness};

use super::normal::Origin;
use super::{Forms, Whole};
use crate::engine::{Differ, Holds};

impl Forms<'_> {
    /// Whether the Boolean form is wrong in Kleene algebras. `None` if that is undecided.
    pub fn kleene_differs(&self) -> Option<bool> {
        self.choice(Algebra::Kleene).inherits.map(|it| !it)
    }

    /// Whether the Kleene form is shown, and is proved right in De Morgan algebras too.
    pub(super) fn takes_kleene_form(&self) -> bool {
        self.file.shown_algebras().contains(&Algebra::Kleene)
            && self.choice(Algebra::DeMorgan).inherits == Some(true)
    }

    /// A form as a formula over ports, at the formula's instance.
    pub fn meaning(&self, form: &Whole) -> Option<Formula> {
        match &form.origin {
            Origin::Ports(shape) => Some(shape.to_formula()),
            Origin::Constant(value) => Some(Formula::constant(*value)),
            Origin::Atoms(shape) => (self.over_atoms()?.expanded(&shape.to_formula()))
                .or_else(|| self.expanded(&form.words)),
            Origin::Laws { .. } => self.expanded(&form.words),
        }
    }

    /// Whether the form of a narrower algebra is right in this one. `None` if that is undecided.
    pub(super) fn holds_in(&self, form: &Whole, algebra: Algebra) -> Option<bool> {
        let is_proved = match form.origin {
            Origin::Laws { .. } => self.is_derived(form, algebra),
            Origin::Constant(value) => self.constant(algebra) == Some(value),
            Origin::Atoms(_) | Origin::Ports(_) => false,
        };
        if is_proved {
            return Some(true);
        }
        // One instance can refute a form that is for all arguments, but cannot prove it.
        let is_decisive =
            (self.instance()).is_some_and(|it| !it.is_generic || form.is_for_instance);
        match (self.holds_at_instance(form, algebra), &form.origin) {
            (holds, _) if is_decisive || holds == Some(false) => holds,
            (_, Origin::Atoms(shape)) => {
                (self.over_atoms()?).equals(shape, algebra, &mut self.allowance.borrow_mut())
            }
            _ => None,
        }
    }

    fn holds_at_instance(&self, form: &Whole, algebra: Algebra) -> Option<bool> {
        // A hover shows where Kleene and Boolean differ, so that one query serves both purposes.
        if algebra == Algebra::Kleene {
            return Some(self.difference(form)?.is_none());
        }
        let (formula, logic) = (&self.instance()?.formula, self.file.program.logic(algebra)?);
        let query = Holds(formula.clone(), self.meaning(form)?, logic);
        self.allowance.borrow_mut().ask(formula, query).ok()
    }

    /// A small configuration on which the formula and its Boolean form differ, if there is one. The
    /// outer `None` means that this is undecided.
    pub fn difference(&self, boolean: &Whole) -> Option<Option<Witness>> {
        let formula = &self.instance()?.formula;
        // `fuzzy` has the verdicts of `kleene`, and counterexamples in decimals.
        let logic = self.file.program.logic(Algebra::Fuzzy)?;
        let query = Differ(formula.clone(), self.meaning(boolean)?, logic);
        let mut allowance = self.allowance.borrow_mut();
        allowance
            .ask_within(formula, query, self.budget.for_difference())
            .ok()
    }

    /// Whether the laws of an algebra lead from the formula to a form.
    pub(super) fn is_derived(&self, form: &Whole, algebra: Algebra) -> bool {
        let own = self.by_laws(algebra);
        own.whole().is_some_and(|it| it.words == form.words)
            || self.always_equals(&form.words, algebra)
    }
}
