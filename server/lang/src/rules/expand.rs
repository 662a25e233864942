//! Expands a term for one configuration. It leaves out the operands that change nothing on any part of that
//! configuration, so the formula may be wrong on others.

use std::sync::Arc;

use fpcl_core::Formula;
use rustc_hash::FxHashMap;

use super::evaluate::{At, Evaluator};
use crate::elaborate::lookup::Bindings;
use crate::elaborate::{
    Client, Definition, Expand, Frame, Halt, Held, OPERATOR_STEPS, Occurrence, Quantifier,
    SharedFormulas, TermId, View, over_any_subset,
};
use crate::limits;
use crate::syntax::Id;

/// An estimate of the bytes that a formula takes for each step that was spent on building it.
const BYTES_PER_STEP: usize = 8;

#[derive(Default)]
pub(super) struct Expansions {
    /// The formula of each call, by the address of the definition and the arguments.
    calls: FxHashMap<Occurrence, Formula>,
    shared: SharedFormulas,
    /// The memory of the formulas that were built since the two tables were emptied.
    held: Held,
    /// The number of steps up to which `held` has counted.
    counted: u64,
    /// If they are wanted, the formulas of the calls in the order of their expansion, with the text of each.
    pub(super) labels: Option<Vec<(Formula, String)>>,
}

impl<'a> Expand<'a> for Evaluator<'a> {
    fn shared(&mut self) -> &mut SharedFormulas {
        &mut self.expansions.shared
    }

    fn formula(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        let meter = &self.interpreter.meter;
        let steps = meter.steps() - std::mem::replace(&mut self.expansions.counted, meter.steps());
        meter.grow(&mut self.expansions.held, steps as usize * BYTES_PER_STEP)?;
        self.open(frame, term, |this, view| match view {
            View::Call(definition, inner, _) => this.call(definition, inner),
            view => match over_any_subset(this, frame, &view)? {
                Some(formula) => Ok(formula),
                None => this.fold(frame, term, view),
            },
        })
    }

    fn chosen_bindings(
        &mut self,
        frame: Frame,
        quantifier: Quantifier,
        binders: &[Id],
        operand: TermId,
    ) -> Result<Option<Bindings>, Halt> {
        self.relevant_bindings(frame, quantifier, binders, operand, At::Part)
    }
}

impl Evaluator<'_> {
    /// Expands a term within the limit for one statement. Earlier formulas are kept only while there is room.
    pub(super) fn expanded(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
        let (meter, own) = (&self.interpreter.meter, &mut self.expansions);
        if meter.is_short_of_memory() {
            (own.calls, own.shared, own.held) = Default::default();
        }
        own.counted = meter.steps();
        self.apart(limits::EXPANSION_STEPS, |it| it.formula(frame, term))
    }

    fn call(&mut self, definition: &Arc<Definition>, inner: Frame) -> Result<Formula, Halt> {
        if let Some(formula) = &definition.formula {
            return Ok(formula.clone());
        }
        let arguments = self.interpreter.locals[inner.base..].into();
        let key = (Arc::as_ptr(definition).addr(), arguments);
        if let Some(formula) = self.expansions.calls.get(&key) {
            return Ok(formula.clone());
        }
        self.interpreter.spend(2 * OPERATOR_STEPS)?;
        let formula = self.formula(inner, definition.body)?;
        if let Some(labels) = &mut self.expansions.labels {
            labels.push((
                formula.clone(),
                self.interpreter.call_text(definition, inner),
            ));
        }
        Ok(self.expansions.calls.entry(key).or_insert(formula).clone())
    }
}
