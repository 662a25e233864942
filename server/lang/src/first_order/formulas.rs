//! Configuration formulas, on a set of points.

use super::expr::{Expr, Sort, Variable, and, exists, forall, implies, not, or};
use super::{Reading, Subsets, Translator};
use crate::elaborate::{Frame, Halt, Quantifier, TermId, View};
use crate::syntax::{Join, Level, Prefix};

/// A set of points: those for which a formula is true.
#[derive(Clone)]
pub(super) struct Share {
    point: Variable,
    formula: Expr,
}

impl Share {
    pub(super) fn new(point: Variable, formula: Expr) -> Self {
        Self { point, formula }
    }

    /// All points of a model make up the configuration.
    pub(super) fn whole() -> Self {
        Self::new(Variable::new(Sort::Point), Expr::truth(true))
    }

    pub(super) fn has(&self, point: Variable) -> Expr {
        self.formula.with(self.point, &point.expr())
    }

    pub(super) fn all(&self, point: Variable, formula: Expr) -> Expr {
        forall(&[point], implies(self.has(point), formula))
    }

    pub(super) fn some(&self, point: Variable, formula: Expr) -> Expr {
        exists(&[point], and([self.has(point), formula]))
    }

    pub(super) fn such_that(&self, point: Variable, formula: Expr) -> Self {
        Self::new(point, and([self.has(point), formula]))
    }
}

/// Translates an operand in some reading.
pub(super) type Operand<'o, 'a> =
    &'o mut dyn FnMut(&mut Translator<'a>, TermId, Reading) -> Result<Expr, Halt>;

impl<'a> Translator<'a> {
    /// Whether a formula is true of a share, which must not be empty. A formula that cannot be
    /// translated is true if it is assumed, and false if it is to be shown.
    pub(super) fn formula(
        &mut self,
        frame: Frame,
        term: TermId,
        share: &Share,
        reading: Reading,
    ) -> Result<Expr, Halt> {
        let result = self.opened(frame, term, &mut |this, frame, term, view| {
            this.interpreter.spend(share.formula.size())?;
            if this.is_interaction(frame, term) {
                let point = Variable::new(Sort::Point);
                return Ok(share.all(point, this.at_point(frame, term, point, reading)?));
            }
            let mut operand =
                |this: &mut Self, it, reading| this.formula(frame, it, share, reading);
            match view {
                View::Prefix(Prefix::Not, inner) => {
                    operand(this, inner, reading.negated()).map(not)
                }
                View::Prefix(Prefix::Closure, inner) => this.closure(frame, inner, share, reading),
                View::Chain(Join::And, _) | View::Big(Quantifier::Join(Join::And), ..) => {
                    this.all_operands(frame, &view, reading, &mut operand)
                }
                View::Chain(Join::Or, _) | View::Big(Quantifier::Join(Join::Or), ..) => {
                    this.some_operand(frame, &view, reading, &mut operand)
                }
                View::Chain(Join::Coalesce, _)
                | View::Big(Quantifier::Join(Join::Coalesce), ..) => {
                    this.coalescing(frame, term, &view, share, reading)
                }
                View::Big(Quantifier::Count(..), ..) => {
                    this.count(frame, term, &view, reading, &mut operand)
                }
                View::Big(Quantifier::Path(ends), ..) => {
                    this.path(frame, term, &view, Some(ends), reading, &mut operand)
                }
                View::Big(Quantifier::Acyclic, ..) => {
                    (this.path(frame, term, &view, None, reading.negated(), &mut operand)).map(not)
                }
                _ => Err(Halt::Broken),
            }
        });
        match result {
            Err(Halt::Broken) => {
                self.weaken(frame, frame.term(term).source, "a formula");
                Ok(Expr::truth(reading.is_assumed))
            }
            result => result,
        }
    }

    /// The term must have been opened. A port that is passed as an argument is then one too.
    pub(super) fn is_interaction(&self, frame: Frame, term: TermId) -> bool {
        self.interpreter.level(frame, term) == Level::Interaction
    }

    pub(super) fn all_operands(
        &mut self,
        frame: Frame,
        view: &View,
        reading: Reading,
        operand: Operand<'_, 'a>,
    ) -> Result<Expr, Halt> {
        let subsets = reading.negated().subsets_of_or();
        let mut visit = |this: &mut Self, it, _: &_| operand(this, it, reading);
        let operands = self.operands(frame, view, subsets, &mut visit)?;
        Ok(and(operands.into_iter().map(|(case, it)| case.all(it))))
    }

    pub(super) fn some_operand(
        &mut self,
        frame: Frame,
        view: &View,
        reading: Reading,
        operand: Operand<'_, 'a>,
    ) -> Result<Expr, Halt> {
        let mut visit = |this: &mut Self, it, _: &_| operand(this, it, reading);
        let operands = self.operands(frame, view, reading.subsets_of_or(), &mut visit)?;
        Ok(or(operands.into_iter().map(|(case, it)| case.some(it))))
    }
}

impl Reading {
    /// An `or` that is assumed has one true operand, and so has the negation of an `and` that is to be shown.
    pub(super) fn subsets_of_or(self) -> Subsets {
        match self.is_assumed {
            true => Subsets::One,
            false => Subsets::All,
        }
    }
}
