//! The canonical, the named and the compact form as text.

use fpcl_core::{Algebra, Form, Undecided};
use fpcl_lang::{Printer, Spelling, Statement, Symbolic, Written};

use super::{LawUse, Sets};
use crate::base::{FileContext, FormKind, Subject};
use crate::engine::{Effort, Normalize, Solver, budgets};
use crate::forms::Forms;

/// A normal form as text that parses in the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NormalForm {
    /// This is the whole form on one line.
    pub text: String,
    /// This is the same form with a line for each term.
    pub lines: Vec<String>,
    /// Only the paper's form has sets, and only if they were asked for.
    pub sets: Option<Sets>,
    /// Only the paper's form has steps, and only if they were asked for. They can outgrow a budget
    /// that the form fits in.
    pub steps: Option<Result<Vec<LawUse>, Undecided>>,
}

impl NormalForm {
    pub(crate) fn new(printer: Printer<'_>, form: &Form) -> Self {
        Self {
            text: printer.form(form).text,
            lines: printer.form_lines(form),
            ..Self::default()
        }
    }
}

pub fn normal_form(
    solver: &Solver,
    subject: &Subject,
    algebra: Algebra,
    spelling: Spelling,
) -> Result<NormalForm, Undecided> {
    let query = Normalize(subject.formula.clone(), subject.logic(algebra));
    let form = solver.uncached().ask(query)?;
    let printer = solver.file.program.printer(spelling);
    Ok(NormalForm::new(printer, &form))
}

pub fn with_parameters<'a>(file: &'a FileContext, text: &str) -> Option<Statement<'a>> {
    let wanted: String = text.split_whitespace().collect();
    let name = wanted.split('(').next();
    let statement = file.program.statements().find(|it| it.name() == name)?;
    let parameters: String = statement
        .parameters()
        .join(",")
        .split_whitespace()
        .collect();
    let is_meant = name == Some(&wanted) || wanted == format!("{}({parameters})", name?);
    (is_meant && !parameters.is_empty()).then_some(statement)
}

pub fn form_in_names(
    solver: &Solver,
    text: &str,
    kind: FormKind,
    algebra: Algebra,
    spelling: Spelling,
) -> Result<NormalForm, Undecided> {
    const LINE_WIDTH: usize = 92;
    let file = solver.file;
    let written = match with_parameters(file, text) {
        Some(statement) => statement.body().and_then(|body| body.written(spelling)),
        None => file.program.written(text, spelling).map(Written::unfolded),
    };
    let written = written.ok_or(Undecided::TooLarge)?;
    let solver = Solver::new(file, Effort::Once, solver.cancel);
    let mut steps = budgets::INTERACTIVE;
    let form = loop {
        let forms = Forms::of(
            written.clone(),
            budgets::FormBudget::patient(steps),
            &solver,
        );
        let named = (kind == FormKind::Named).then(|| forms.named(algebra));
        if let Some(Err(_)) = named
            && let Some(value) = forms.constant(algebra)
        {
            break Ok(Symbolic::Constant(value));
        }
        match named {
            Some(Ok(form)) => break Ok(form),
            Some(Err(Undecided::Steps)) => {}
            Some(Err(Undecided::TooLarge)) if written.is_generic() => {
                break Ok(forms.compact(algebra));
            }
            Some(Err(Undecided::TooLarge)) if steps < budgets::MULTIPLYING => {}
            Some(Err(reason)) => break Err(reason),
            None => break Ok(forms.compact(algebra)),
        }
        steps = steps.saturating_mul(8);
    };
    if !solver.is_complete() && !solver.cancel.is_cancelled() {
        return Err(Undecided::Time(file.settings.timeout));
    }
    let layout = written.print(&form?);
    Ok(NormalForm {
        text: layout.text(),
        lines: layout.lines(LINE_WIDTH),
        ..NormalForm::default()
    })
}
