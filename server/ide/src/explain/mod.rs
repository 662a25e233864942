//! Why a value is what it is, and why a counterexample is one, in the user's own names.

mod names;
mod wording;

use std::sync::Arc;

use fpcl_core::{Budget, Cancel, Configuration, Degree, Formula, Port, Undecided, Witness};
use fpcl_lang::Claim;

use crate::cache::{AnswerTable, Cache};
use crate::claims::ClaimState;
use crate::inquiry::{Effort, Inquiry};
use crate::tasks::Task;
use crate::{Analysis, Subject};
use names::Names;
use wording::Wording;

/// An explanation is an extra, so it gets less than the timeout would allow.
const STEPS: u64 = 1 << 26;

/// Why a formula has its value on a configuration.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    /// A few sentences for people, the most telling first.
    pub lines: Vec<String>,
    /// There is one for every value but 0 and 1, and for a 0 that one port causes.
    pub limit: Option<Limit>,
    pub facts: Vec<Fact>,
    /// Whether no fact was left out of `facts`.
    pub is_complete: bool,
    /// Of a counterexample, the side that is explained: `left` or `right`.
    pub side: Option<&'static str>,
}

/// The port of an interaction that a value comes from.
#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    /// An index into the configuration.
    pub interaction: usize,
    pub label: Option<String>,
    pub port: Port,
    pub port_name: String,
    /// The port's own degree.
    pub degree: Degree,
    /// Whether the value is the complement of the degree.
    pub complemented: bool,
    /// The part that the interaction plays with it.
    pub role: Option<String>,
}

/// A statement about a part of the formula and some interactions.
#[derive(Clone, Debug, PartialEq)]
pub struct Fact {
    /// The spelling in JSON; `docs/explanations.md` says what each kind states.
    pub kind: &'static str,
    pub part: String,
    /// The nearest definition around the part, other than the whole formula.
    pub within: Option<String>,
    pub bound: Bound,
    /// The first of them, as indices into the configuration.
    pub interactions: Vec<usize>,
    pub count: usize,
    pub text: String,
}

/// What a [`Fact`] says of its part's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    AtLeast(Degree),
    AtMost(Degree),
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Explain {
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
