//! Expands a term for one configuration. It leaves out the operands that change nothing on any part of that
//! configuration, so the formula may be wrong on others.

use std::sync::Arc;

use fpcl_core::Formula;
use rustc_hash::FxHashMap;

use super::evaluate::{At, Evaluator};
use crate::elaborate::lookup::Bindings;
use crate::elaborate::{
    Client, Definition, Expand, Frame, Halt, OPERATOR_STEPS, Occurrence, Quantifier,
    SharedFormulas, TermId, View, over_any_subset,
};
use crate::syntax::Id;

#[derive(Default)]
pub(super) struct Expansions {
    /// The formula of each call, by the address of the definition and the arguments.
    calls: FxHashMap<Occurrence, Formula>,
    shared: SharedFormulas,
    /// If they are wanted, the formulas of the calls in the order of their expansion, with the text of each.
    pub(super) labels: Option<Vec<(Formula, String)>>,
}

impl<'a> Expand<'a> for Evaluator<'a> {
    fn shared(&mut self) -> &mut SharedFormulas {
        &mut self.expansions.shared
    }

    fn formula(&mut self, frame: Frame, term: TermId) -> Result<Formula, Halt> {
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
