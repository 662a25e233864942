//! What other crates can ask about the parts of a rule.

use fpcl_core::{Budget, Degree, Formula, Undecided};

use super::blame::Blame;
use super::evaluate::{At, Evaluator, Solve};
use super::indexes::Indexed;
use super::shapes::{Shape, has_shape};
use super::structure::{Structure, structure};
use crate::elaborate::{Client, Expand, Interpreter, Part, View};
use crate::limits;
use crate::syntax::Prefix;

/// A formula, and each use of a definition in it with the formula that this gives.
pub type Labelled = (Formula, Vec<(Formula, String)>);

/// Opens the parts of rules, with all their instances.
pub struct Parts<'a>(Interpreter<'a>);

/// Opens and evaluates the parts of rules on one configuration. It leaves out instances that change nothing there.
pub struct PartsOn<'a>(Evaluator<'a>);

impl<'a> Parts<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self(Interpreter::with_budget(budget))
    }

    pub fn open(&mut self, part: &Part, is_negated: bool) -> Result<Structure, Undecided> {
        Ok(structure(
            &mut self.0,
            part,
            is_negated,
            Expand::chosen_bindings,
        )?)
    }

    pub fn formula(&mut self, part: &Part) -> Result<Formula, Undecided> {
        let (frame, term) = part.enter(&mut self.0);
        Ok((self.0).apart(limits::EXPANSION_STEPS, |it| it.formula(frame, term))?)
    }

    /// This fails for a large formula, since it expands every definition anew.
    pub fn labelled(mut self, part: &Part) -> Result<Labelled, Undecided> {
        let (frame, term) = part.enter(&mut self.0);
        let (formula, labels) =
            (self.0).apart(limits::EAGER_STEPS, |it| it.labelled(frame, term, true));
        Ok((formula?, labels))
    }
}

impl<'a> PartsOn<'a> {
    /// `solve` gives the value on the configuration of a formula that joins cannot evaluate.
    pub fn new(on: &'a Indexed, budget: &'a Budget, solve: Solve<'a>) -> Self {
        Self(Evaluator::new(on, budget, solve))
    }

    /// Gives the joins so many more steps. After those, every question counts as too large.
    pub fn stop_after(&mut self, steps: u64) {
        self.0.interpreter.stop_after(steps);
    }

    pub fn is_out_of_steps(&self) -> bool {
        self.0.interpreter.meter.is_out_of_steps()
    }

    pub fn open(&mut self, part: &Part, is_negated: bool) -> Result<Structure, Undecided> {
        Ok(structure(
            &mut self.0,
            part,
            is_negated,
            |this, frame, quantifier, binders, operand| {
                this.relevant_bindings(frame, quantifier, binders, operand, At::Whole)
            },
        )?)
    }

    /// The formula is right on this configuration and its parts, and may be wrong on others.
    pub fn formula(&mut self, part: &Part) -> Result<Formula, Undecided> {
        let (frame, term) = part.enter(&mut self.0.interpreter);
        Ok(self.0.expanded(frame, term)?)
    }

    pub fn labelled(mut self, part: &Part) -> Result<Labelled, Undecided> {
        self.0.expansions.labels = Some(Vec::new());
        let formula = self.formula(part)?;
        Ok((formula, self.0.expansions.labels.unwrap_or_default()))
    }

    pub fn value(&mut self, part: &Part) -> Result<Degree, Undecided> {
        let (frame, term) = part.enter(&mut self.0.interpreter);
        Ok(self.0.value(frame, term, At::Whole)?)
    }

    /// Whether a part is `~F` for an interaction formula `F`, directly or through definitions.
    pub fn is_closure_of_interaction(&mut self, part: &Part) -> Result<bool, Undecided> {
        let (mut part, mut is_closed) = (part.clone(), false);
        while !part.is_interaction() {
            let (frame, term) = part.enter(&mut self.0.interpreter);
            let inner = self.0.interpreter.open(frame, term, |this, view| {
                Ok(match view {
                    View::Call(_, inner, body) => Some((Part::at(this, inner, body), false)),
                    View::Prefix(Prefix::Closure, inner) => {
                        Some((Part::at(this, frame, inner), true))
                    }
                    _ => None,
                })
            })?;
            let Some((inner, closes)) = inner else {
                return Ok(false);
            };
            (part, is_closed) = (inner, is_closed || closes);
        }
        Ok(is_closed)
    }

    /// Whether a part is an interaction formula or a `+` of such, so that each interaction can be judged by itself.
    pub fn is_flat(&mut self, part: &Part) -> Result<bool, Undecided> {
        let (frame, term) = part.enter(&mut self.0.interpreter);
        Ok(has_shape(
            &mut self.0.interpreter,
            frame,
            term,
            Shape::Flat,
        )?)
    }

    /// The interactions that fit none of a part's operands well enough, and so keep it below the floor. It
    /// gives `None` if only the solver can tell.
    pub fn misfits(&mut self, part: &Part, floor: Degree) -> Result<Option<Vec<u32>>, Undecided> {
        let (frame, term) = part.enter(&mut self.0.interpreter);
        if !has_shape(&mut self.0.interpreter, frame, term, Shape::Flat)? {
            return Ok(
                has_shape(&mut self.0.interpreter, frame, term, Shape::Open)?.then(Vec::new),
            );
        }
        let mut blame = Blame::new(floor, usize::MAX);
        let _ = blame.rows(&mut self.0, frame, term, false)?;
        Ok(Some(blame.sorted()))
    }

    /// Up to `most` of the interactions whose presence keeps a part, or its negation, below the floor.
    pub fn causes(
        &mut self,
        part: &Part,
        is_negated: bool,
        floor: Degree,
        most: usize,
    ) -> Result<Vec<u32>, Undecided> {
        let (frame, term) = part.enter(&mut self.0.interpreter);
        let mut blame = Blame::new(floor, most);
        let _ = blame.term(&mut self.0, frame, term, is_negated, At::Whole)?;
        Ok(blame.sorted())
    }
}
