//! Why a value is what it is, and why a counterexample is one, in the user's own names.

mod names;
mod wording;

use std::sync::Arc;

use fpcl_core::{Budget, Cancel, Configuration, Degree, Formula, Undecided, Witness};
use fpcl_lang::Claim;

use self::names::Names;
use self::wording::Wording;
use crate::analysis::Analysis;
use crate::base::{AnswerTable, Cache};
use crate::checks::ClaimState;
use crate::engine::{Effort, Inquiry, Task};
use crate::present::Explanation;
use crate::standalone::Subject;

/// An explanation is an extra, so it gets less than the timeout would allow.
const STEPS: u64 = 1 << 26;

#[derive(PartialEq, Eq, Hash)]
pub struct Explain {
    formula: Formula,
    configuration: Configuration,
    value: Degree,
    /// The side of a counterexample, of which only the shortfall is wanted.
    side: Option<&'static str>,
}

impl Task for Explain {
    type Output = Arc<fpcl_core::Explanation>;

    fn table(cache: &Cache) -> &AnswerTable<Self> {
        &cache.explanations
    }

    fn run(&self, budget: &Budget) -> Result<Self::Output, Undecided> {
        let explain = match self.side {
            Some(_) => fpcl_core::explain_shortfall,
            None => fpcl_core::explain,
        };
        explain(&self.formula, &self.configuration, self.value, budget).map(Arc::new)
    }
}

impl Explain {
    fn value(formula: &Formula, configuration: &Configuration, value: Degree) -> Self {
        Self {
            formula: formula.clone(),
            configuration: configuration.clone(),
            value,
            side: None,
        }
    }

    /// Where the values are `u` and `w`, neither side is lower, and `>=` decides which should not be.
    fn lower_side([left, right]: [&Formula; 2], witness: &Witness, is_at_least: bool) -> Self {
        let (side, formula, value) = match is_at_least || witness.left < witness.right {
            true => ("left", left, witness.left),
            false => ("right", right, witness.right),
        };
        Self {
            side: Some(side),
            ..Self::value(formula, &witness.configuration, value)
        }
    }
}

impl Analysis {
    /// Explains the value that [`Analysis::evaluate`] gave. `None` if the budget ran out.
    pub fn explain(
        &self,
        subject: &Subject,
        configuration: &Configuration,
        value: Degree,
        cancel: &Cancel,
    ) -> Option<Explanation> {
        let task = Explain::value(subject.formula(), configuration, value);
        let inquiry = Inquiry::new(self, Effort::Full, cancel);
        self.explanation(task, Some(subject.name()), &inquiry)
    }

    /// Explains the `eval` or assertion at an offset, once it has a value or a counterexample.
    pub fn explanation_at(&self, offset: usize, cancel: &Cancel) -> Option<Explanation> {
        let inquiry = Inquiry::new(self, Effort::Full, cancel);
        self.explain_claim(self.claim_at(offset)?, &inquiry)
    }

    pub(crate) fn explain_claim(
        &self,
        state: &ClaimState,
        inquiry: &Inquiry<'_>,
    ) -> Option<Explanation> {
        let task = match state.claim.as_ref()? {
            Claim::Relation {
                left,
                comparison,
                right,
                ..
            } => {
                let is_at_least = *comparison == fpcl_lang::Comparison::GreaterEqual;
                Explain::lower_side([left, right], state.shown_witness()?.1, is_at_least)
            }
            claim => {
                let (formula, configuration) = claim.evaluated()?;
                Explain::value(formula, configuration, state.value()?)
            }
        };
        self.explanation(task, None, inquiry)
    }

    /// Explains a counterexample to `left <= right`, or to `left >= right`.
    pub(crate) fn explain_difference(
        &self,
        [left, right]: [&Subject; 2],
        witness: &Witness,
        is_at_least: bool,
        cancel: &Cancel,
    ) -> Option<Explanation> {
        let task = Explain::lower_side([left.formula(), right.formula()], witness, is_at_least);
        let lower = if is_at_least { left } else { right };
        let inquiry = Inquiry::new(self, Effort::Full, cancel);
        self.explanation(task, Some(lower.name()), &inquiry)
    }

    /// `text` is the formula's, if that is from outside the file.
    fn explanation(
        &self,
        task: Explain,
        text: Option<&str>,
        inquiry: &Inquiry<'_>,
    ) -> Option<Explanation> {
        let (whole, configuration) = (task.formula.clone(), task.configuration.clone());
        let (value, side) = (task.value, task.side);
        let found = inquiry.ask_within(task, STEPS).ok()?;
        let wording = Wording {
            names: Names::new(self, &configuration, text),
            whole,
            value,
            side,
        };
        Some(wording.explanation(&found))
    }
}
