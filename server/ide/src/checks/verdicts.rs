//! One relation between two formulas, across the algebras.

use fpcl_core::{Algebra, Degree, Interaction, Verdict, Witness};

use super::Status;
use crate::base::carries;

/// The verdicts that were decided; the others follow from these, or are unknown.
pub struct Verdicts {
    /// Whether the assertion is a `!=`, while the verdicts are on `==`.
    negated: bool,
    decided: Vec<(Algebra, Verdict)>,
}

impl Verdicts {
    pub fn new(negated: bool, own: Option<(Algebra, Verdict)>) -> Self {
        let decided = Vec::from_iter(own);
        Self { negated, decided }
    }

    /// Decides those of `wanted` that do not follow from what is known. The most special algebra
    /// goes first: it is the cheapest, and a counterexample there is one in the others too.
    pub fn complete(
        &mut self,
        wanted: &[Algebra],
        mut decide: impl FnMut(Algebra) -> Option<Verdict>,
    ) {
        for &algebra in wanted.iter().rev() {
            if self.status(algebra) == Status::Unknown
                && let Some(verdict) = decide(algebra)
            {
                self.decided.push((algebra, verdict));
            }
        }
    }

    /// The status of the assertion as written, had it named this algebra.
    pub fn status(&self, algebra: Algebra) -> Status {
        let settles = |(known, verdict): &(Algebra, Verdict)| match verdict {
            Verdict::Holds => carries(*known, algebra).then_some(true),
            Verdict::Fails(witness) => {
                let refutes = carries(algebra, *known) || carries(algebra, home(witness));
                refutes.then_some(false)
            }
        };
        match self.decided.iter().find_map(settles) {
            Some(holds) if holds != self.negated => Status::Holds,
            Some(_) => Status::Fails,
            None => Status::Unknown,
        }
    }

    /// The first counterexample found, which is that of the assertion's own algebra if it has one.
    pub fn witness(&self) -> Option<(Algebra, &Witness)> {
        let mut verdicts = self.decided.iter();
        verdicts.find_map(|(algebra, verdict)| match verdict {
            Verdict::Holds => None,
            Verdict::Fails(witness) => Some((*algebra, witness)),
        })
    }
}

/// The smallest algebra in which a counterexample's configuration exists.
fn home(witness: &Witness) -> Algebra {
    let interactions = witness.configuration.interactions();
    let degrees = || {
        let degrees = interactions.iter().flat_map(Interaction::degrees);
        degrees.map(|&(_, degree)| degree)
    };
    let algebra = if degrees().any(Degree::is_fraction) {
        Algebra::Fuzzy
    } else if degrees().any(|degree| degree == Degree::W) {
        Algebra::Four
    } else if degrees().any(|degree| degree == Degree::U) {
        Algebra::Three
    } else {
        Algebra::Two
    };
    if interactions.iter().any(Interaction::is_idle) {
        algebra.class()
    } else {
        algebra
    }
}
