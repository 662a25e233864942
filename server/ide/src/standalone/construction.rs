//! The paper's construction for formulas that are given from outside the file.

use fpcl_core::{Algebra, Cancel, Form, Formula, Undecided, paper};
use fpcl_lang::Spelling;

use super::{NormalForm, Subject, budget};
use crate::analysis::Analysis;

/// A form as the paper's nested sets: terms of parts of monomials of literals.
pub type Sets = Vec<Vec<Vec<Vec<String>>>>;

/// What to give besides the form.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extras {
    pub sets: bool,
    pub steps: bool,
}

/// The result of Steps 1 and 2.
#[derive(Clone, Debug, PartialEq)]
pub struct Construction {
    pub form: NormalForm,
    pub sets: Option<Sets>,
    /// A derivation can outgrow a budget that its form fits in.
    pub steps: Option<Result<Vec<Step>, Undecided>>,
}

/// One use of a law. Both formulas parse in the file.
#[derive(Clone, Debug, PartialEq)]
pub struct Step {
    /// Its number in the paper, such as "1(2)", or "base".
    pub stage: &'static str,
    pub law: &'static paper::Law,
    pub before: String,
    pub after: String,
}

/// What Algorithm 1 finds.
#[derive(Clone, Debug, PartialEq)]
pub enum FormComparison {
    /// The formulas are equivalent.
    Same,
    /// The formulas may be equivalent all the same. Each side has its first term that the other
    /// lacks, if there is one.
    Different {
        left_only: Option<String>,
        right_only: Option<String>,
    },
}

impl Analysis {
    /// The form and its derivation share one timeout.
    pub fn paper_form(
        &self,
        subject: &Subject,
        algebra: Algebra,
        spelling: Spelling,
        extras: Extras,
        cancel: &Cancel,
    ) -> Result<Construction, Undecided> {
        let (budget, logic) = (
            budget(self.0.settings.timeout, cancel),
            subject.logic(algebra),
        );
        let form = paper::normalize(subject.formula(), logic, &budget)?;
        let printer = self.program().printer(spelling);
        let printed = |formula: &Formula| {
            let printed = printer.formula(formula).ok_or(Undecided::TooLarge)?;
            Ok(printed.text)
        };
        let step = |step: paper::Step| {
            Ok(Step {
                stage: step.stage.name(),
                law: step.law,
                before: printed(&step.before)?,
                after: printed(&step.after)?,
            })
        };
        let steps = || {
            paper::derive(subject.formula(), logic, &budget)?
                .into_iter()
                .map(step)
                .collect()
        };
        Ok(Construction {
            steps: extras.steps.then(steps),
            sets: extras.sets.then(|| printer.sets(&form)),
            form: NormalForm::new(printer, &form),
        })
    }

    /// The two forms share one timeout.
    pub fn compare_paper_forms(
        &self,
        left: &Subject,
        right: &Subject,
        algebra: Algebra,
        cancel: &Cancel,
    ) -> Result<FormComparison, Undecided> {
        let budget = budget(self.0.settings.timeout, cancel);
        let form = |side: &Subject| paper::normalize(side.formula(), side.logic(algebra), &budget);
        let (left, right) = (form(left)?, form(right)?);
        if left == right {
            return Ok(FormComparison::Same);
        }
        let only = |form: &Form, other: &Form| {
            let others: rustc_hash::FxHashSet<_> = other.terms.iter().collect();
            let terms = vec![
                form.terms
                    .iter()
                    .find(|term| !others.contains(term))?
                    .clone(),
            ];
            Some(
                self.program()
                    .printer(Spelling::Ascii)
                    .form(&Form { terms })
                    .text,
            )
        };
        Ok(FormComparison::Different {
            left_only: only(&left, &right),
            right_only: only(&right, &left),
        })
    }
}
