//! The formulas that a user can ask about.

use fpcl_core::Algebra;
use fpcl_lang::{Code, Rule, Severity, Statement};

use crate::base::{FileContext, Subject};
use crate::present::Diagnostic;

pub fn definitions(file: &FileContext) -> Vec<Subject> {
    let subject = |statement: Statement<'_>| {
        Subject::new(file, statement.name()?, statement.formula()?.clone())
    };
    file.program.statements().filter_map(subject).collect()
}

pub fn formula(file: &FileContext, text: &str) -> Result<Subject, Vec<Diagnostic>> {
    let formula = file.program.formula(text).map_err(Diagnostic::all)?;
    Subject::new(file, text, formula).ok_or_else(|| unknown_ports(text))
}

pub fn rule(file: &FileContext, text: &str) -> Result<Rule, Vec<Diagnostic>> {
    let rule = file.program.rule(text).map_err(Diagnostic::all)?;
    (file.program.logic(Algebra::Two).map(|_| rule)).ok_or_else(|| unknown_ports(text))
}

fn unknown_ports(text: &str) -> Vec<Diagnostic> {
    let message =
        "the file's ports are not known while a `port` or `import` statement has an error";
    vec![Diagnostic::new(
        0..text.len(),
        Severity::Error,
        Code::UnknownPorts,
        message.to_owned(),
    )]
}
