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
use crate::engine::{Effort, Query, Solver};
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

impl Query for Explain {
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
        let query = Explain::value(subject.formula(), configuration, value);
        let solver = Solver::new(self, Effort::Full, cancel);
        self.explanation(query, Some(subject.name()), &solver)
    }

    /// Explains the `eval` or assertion at an offset, once it has a value or a counterexample.
    pub fn explanation_at(&self, offset: usize, cancel: &Cancel) -> Option<Explanation> {
        let solver = Solver::new(self, Effort::Full, cancel);
        self.explain_claim(self.claim_at(offset)?, &solver)
    }

    pub(crate) fn explain_claim(
        &self,
        state: &ClaimState,
        solver: &Solver<'_>,
    ) -> Option<Explanation> {
        let query = match state.claim.as_ref()? {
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
        self.explanation(query, None, solver)
    }

    /// Explains a counterexample to `left <= right`, or to `left >= right`.
    pub(crate) fn explain_difference(
        &self,
        [left, right]: [&Subject; 2],
        witness: &Witness,
        is_at_least: bool,
        cancel: &Cancel,
    ) -> Option<Explanation> {
        let query = Explain::lower_side([left.formula(), right.formula()], witness, is_at_least);
        let lower = if is_at_least { left } else { right };
        let solver = Solver::new(self, Effort::Full, cancel);
        self.explanation(query, Some(lower.name()), &solver)
    }

    /// `text` is the formula's, if that is from outside the file.
    fn explanation(
        &self,
        query: Explain,
        text: Option<&str>,
        solver: &Solver<'_>,
    ) -> Option<Explanation> {
        let (whole, configuration) = (query.formula.clone(), query.configuration.clone());
        let (value, side) = (query.value, query.side);
        let found = solver.ask_within(query, STEPS).ok()?;
        let wording = Wording {
            names: Names::new(self, &configuration, text),
            whole,
            value,
            side,
        };
        Some(wording.explanation(&found))
    }
}
