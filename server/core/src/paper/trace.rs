//! Records the construction's steps, or costs nothing if nobody wants them.

use std::cell::RefCell;

use rustc_hash::FxHashSet;

use super::Law;
use crate::Formula;
use crate::meter::{Meter, Work};

/// What a node of a step takes, here and later as text.
const NODE_BYTES: usize = 24;

/// A place in the paper's construction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The base of the induction: an interaction formula becomes an `|` of monomials.
    Base,
    Coalescing,
    Conjunction,
    Negation,
    Repetitions,
    /// The laws of Kleene or Boolean algebras.
    Class,
    NewRepetitions,
}

impl Stage {
    /// The paper's number. Step 1(1), for `or`, only regroups.
    pub fn name(self) -> &'static str {
        match self {
            Self::Base => "base",
            Self::Coalescing => "1(2)",
            Self::Conjunction => "1(3)",
            Self::Negation => "1(4)",
            Self::Repetitions => "2(1)",
            Self::Class => "2(2)",
            Self::NewRepetitions => "2(3)",
        }
    }
}

/// One law, applied as often as it takes to get from a subformula to an equivalent one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub stage: Stage,
    pub law: &'static Law,
    pub before: Formula,
    pub after: Formula,
}

pub(super) struct Trace<'m> {
    meter: &'m Meter<'m>,
    steps: Option<RefCell<Vec<Step>>>,
}

/// A subformula that is being rewritten.
pub(super) struct Line<'t, 'm> {
    trace: &'t Trace<'m>,
    current: Option<Formula>,
}

impl<'m> Trace<'m> {
    pub(super) fn silent(meter: &'m Meter<'m>) -> Self {
        Self { meter, steps: None }
    }

    pub(super) fn recording(meter: &'m Meter<'m>) -> Self {
        let steps = Some(RefCell::default());
        Self { meter, steps }
    }

    pub(super) fn line(&self, start: impl FnOnce() -> Work<Formula>) -> Work<Line<'_, 'm>> {
        let current = self.steps.is_some().then(start).transpose()?;
        Ok(Line {
            trace: self,
            current,
        })
    }

    /// Records a line of one step.
    pub(super) fn step(
        &self,
        stage: Stage,
        law: &'static Law,
        before: &Formula,
        after: &Formula,
    ) -> Work<()> {
        let mut line = self.line(|| Ok(before.clone()))?;
        line.step(stage, law, || Ok(after.clone()))
    }

    /// Each step once: different subformulas may pass through the same one.
    pub(super) fn into_steps(self) -> Vec<Step> {
        let mut steps = self.steps.unwrap_or_default().into_inner();
        let mut seen = FxHashSet::default();
        steps.retain(|step| seen.insert((step.before.clone(), step.after.clone())));
        steps
    }
}

impl Line<'_, '_> {
    pub(super) fn step(
        &mut self,
        stage: Stage,
        law: &'static Law,
        result: impl FnOnce() -> Work<Formula>,
    ) -> Work<()> {
        let (Some(steps), Some(before)) = (&self.trace.steps, self.current.take()) else {
            return Ok(());
        };
        let after = result()?;
        let nodes = before.size().saturating_add(after.size());
        let bytes = usize::try_from(nodes).map_or(usize::MAX, |n| n.saturating_mul(NODE_BYTES));
        self.trace.meter.reserve(bytes.saturating_add(512))?;
        self.current = Some(after.clone());
        steps.borrow_mut().push(Step {
            stage,
            law,
            before,
            after,
        });
        Ok(())
    }
}
