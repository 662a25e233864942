//! Everything that `fpcl check` says about a file.

use std::ops::Range;

use fpcl_core::{Algebra, Degree};
use fpcl_lang::{Severity, Size};

use super::sizes::End;
use super::{CheckedFile, Status};
use crate::present::{Counterexample, Diagnostic, Explanation, NeededOperands, Violation};

/// The results of a file, each list in source order.
#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub diagnostics: Vec<Diagnostic>,
    pub assertions: Vec<AssertionReport>,
    pub evaluations: Vec<EvaluationReport>,
}

/// The result of an `assert`, or of one step of a chain.
#[derive(Clone, Debug, PartialEq)]
pub struct AssertionReport {
    pub range: Range<usize>,
    /// Which step of a chain it is, counted from 1.
    pub step: Option<usize>,
    pub algebra: Algebra,
    pub status: Status,
    /// The configuration that refutes an `==`, `<=` or `>=` between formulas, or that proves a `!=`.
    pub witness: Option<Counterexample>,
    /// The formula's value, if the assertion is about one.
    pub value: Option<Degree>,
    /// Why an assertion with a value or a counterexample fails, unless the budget for explaining that ran out.
    pub explanation: Option<Explanation>,
    /// The assertion's doc comment.
    pub rule: Option<String>,
    /// What breaks the rule of a failed assertion, unless the budget for listing that ran out.
    pub violations: Option<Vec<Violation>>,
    /// The operands of `F` that conflict, for a failed `F != false` or a vacuous `F <= G`.
    pub conflict: Option<NeededOperands>,
    /// For an assertion with `for`: the first size that fails, or else the first that is undecided.
    pub sizes: Option<Size>,
    /// Whether it holds by a proof for all sizes.
    pub all_sizes: bool,
    /// Why the status is unknown.
    pub reason: Option<String>,
}

/// The result of an `eval`: its value, or why it has none.
#[derive(Clone, Debug, PartialEq)]
pub struct EvaluationReport {
    pub range: Range<usize>,
    pub value: Result<Degree, String>,
}

/// The overall result of a report. The variants go from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Passed,
    Undecided,
    Failed,
}

impl Report {
    pub fn outcome(&self) -> Outcome {
        let is_error = |diagnostic: &Diagnostic| diagnostic.severity == Severity::Error;
        let is_unknown = |assertion: &AssertionReport| assertion.status == Status::Unknown;
        if self.diagnostics.iter().any(is_error) {
            Outcome::Failed
        } else if self.assertions.iter().any(is_unknown)
            || self.evaluations.iter().any(|eval| eval.value.is_err())
        {
            Outcome::Undecided
        } else {
            Outcome::Passed
        }
    }
}

pub fn report(checked: &CheckedFile) -> Report {
    let (mut assertions, mut evaluations) = (Vec::new(), Vec::new());
    for claim in &checked.claims {
        let range = claim.range.clone();
        if claim.is_assertion {
            let sizes = claim.sizes.as_ref().and_then(|it| it.named().cloned());
            let all_sizes = matches!(
                claim.sizes.as_ref().and_then(|it| it.end()),
                Some(End::Proved(_))
            );
            let trial = claim.sizes.as_ref().and_then(|it| it.detailed());
            let detailed = trial.map_or(claim, |it| &it.state);
            let (claim, file) = claim.failing(&checked.file);
            assertions.push(AssertionReport {
                range,
                step: claim.statement(file).and_then(|it| it.step_number()),
                algebra: claim.algebra.unwrap_or_else(|| checked.file.algebra()),
                status: claim.status(),
                witness: claim
                    .witness()
                    .map(|witness| Counterexample::of(file, witness)),
                value: claim.value(),
                explanation: claim.failure().cloned(),
                rule: claim.statement(file).and_then(|it| it.doc()),
                violations: claim.violations().map(|it| it.each(file).collect()),
                sizes,
                all_sizes,
                // An `F != false` that holds by degrees has a conflict only in another algebra.
                conflict: (detailed.conflict().filter(|_| detailed.witness().is_none()))
                    .map(|it| it.rules.clone()),
                reason: claim.reason(),
            });
        } else {
            let reason = || claim.reason().unwrap_or_default();
            let value = claim.value().ok_or_else(reason);
            evaluations.push(EvaluationReport { range, value });
        }
    }
    Report {
        diagnostics: checked.diagnostics_touching(&(0..usize::MAX)),
        assertions,
        evaluations,
    }
}
