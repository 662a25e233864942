//! The paper's construction for formulas that are given from outside the file.

use fpcl_core::{Algebra, Form, Formula, Undecided, paper};
use fpcl_lang::Spelling;
use rustc_hash::FxHashSet;

use super::NormalForm;
use crate::base::Subject;
use crate::engine::{Derive, PaperForm, Solver};

/// A form as the paper's nested sets: terms of parts of monomials of literals.
pub type Sets = Vec<Vec<Vec<Vec<String>>>>;

/// These options say what to give besides the form.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extras {
    pub sets: bool,
    pub steps: bool,
}

/// One use of a law. Both formulas parse in the file.
#[derive(Clone, Debug, PartialEq)]
pub struct LawUse {
    /// This is the step's number in the paper, such as "1(2)", or "base".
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

pub fn paper_form(
    solver: &Solver,
    subject: &Subject,
    algebra: Algebra,
    spelling: Spelling,
    extras: Extras,
) -> Result<NormalForm, Undecided> {
    let (uncached, logic) = (solver.uncached(), subject.logic(algebra));
    let form = uncached.ask(PaperForm(subject.formula.clone(), logic))?;
    let printer = solver.file.program.printer(spelling);
    let printed = |formula: &Formula| {
        let printed = printer.formula(formula).ok_or(Undecided::TooLarge)?;
        Ok::<_, Undecided>(printed.text)
    };
    let step = |step: paper::Step| {
        Ok(LawUse {
            stage: step.stage.name(),
            law: step.law,
            before: printed(&step.before)?,
            after: printed(&step.after)?,
        })
    };
    let steps = || {
        let steps = uncached.ask(Derive(subject.formula.clone(), logic))?;
        steps.into_iter().map(step).collect()
    };
    Ok(NormalForm {
        steps: extras.steps.then(steps),
        sets: extras.sets.then(|| printer.sets(&form)),
        ..NormalForm::new(printer, &form)
    })
}

pub fn compare_paper_forms(
    solver: &Solver,
    left: &Subject,
    right: &Subject,
    algebra: Algebra,
) -> Result<FormComparison, Undecided> {
    let uncached = solver.uncached();
    let form = |side: &Subject| uncached.ask(PaperForm(side.formula.clone(), side.logic(algebra)));
    let (left, right) = (form(left)?, form(right)?);
    if left == right {
        return Ok(FormComparison::Same);
    }
    let printer = solver.file.program.printer(Spelling::Ascii);
    let only = |form: &Form, other: &Form| {
        let others: FxHashSet<_> = other.terms.iter().collect();
        let lacking = form.terms.iter().find(|term| !others.contains(term))?;
        let terms = vec![lacking.clone()];
        Some(printer.form(&Form { terms }).text)
    };
    Ok(FormComparison::Different {
        left_only: only(&left, &right),
        right_only: only(&right, &left),
    })
}
