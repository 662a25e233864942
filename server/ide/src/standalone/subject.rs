//! Normal forms, comparisons and values of formulas that are given from outside the file.

use std::time::{Duration, Instant};

use fpcl_core::{
    Algebra, Budget, Cancel, Configuration, Degree, Form, Formula, Logic, Undecided, Verdict,
};
use fpcl_lang::Comparison::{GreaterEqual, LessEqual};
use fpcl_lang::{Printer, Severity, Spelling, Statement, Written};

use crate::analysis::Analysis;
use crate::base::FormKind;
use crate::checks::claims;
use crate::engine::{Effort, Query, Quota, Solver};
use crate::forms::{Forms, INTERACTIVE_STEPS};
use crate::present::{Counterexample, Diagnostic};

/// A formula that these steps cannot multiply out has no named form that anybody would read.
const MULTIPLYING_STEPS: u64 = 100_000_000;

/// A formula to ask about, in the file that made it.
#[derive(Clone, Debug)]
pub struct Subject {
    name: String,
    formula: Formula,
    ports: u32,
}

/// A normal form as text that parses in the file.
#[derive(Clone, Debug, PartialEq)]
pub struct NormalForm {
    /// On one line.
    pub text: String,
    /// A term per line.
    pub lines: Vec<String>,
}

/// How two formulas stand to each other in one algebra.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison {
    pub algebra: Algebra,
    /// Whether left `<=` right.
    pub below: Direction,
    /// Whether left `>=` right.
    pub above: Direction,
}

/// One half of a comparison.
#[derive(Clone, Debug, PartialEq)]
pub enum Direction {
    Holds,
    Fails(Counterexample),
    Undecided(Undecided),
}

/// Where the left formula stands against the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Equal,
    Below,
    Above,
    Incomparable,
}

impl Subject {
    /// The definition's name, or the formula's text.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn formula(&self) -> &Formula {
        &self.formula
    }

    pub(crate) fn logic(&self, algebra: Algebra) -> Logic {
        let ports = self.ports;
        Logic { algebra, ports }
    }
}

impl NormalForm {
    pub(crate) fn new(printer: Printer<'_>, form: &Form) -> Self {
        Self {
            text: printer.form(form).text,
            lines: printer.form_lines(form),
        }
    }
}

impl Comparison {
    /// `None` if a direction is undecided.
    pub fn order(&self) -> Option<Order> {
        match (&self.below, &self.above) {
            (Direction::Holds, Direction::Holds) => Some(Order::Equal),
            (Direction::Holds, Direction::Fails(_)) => Some(Order::Below),
            (Direction::Fails(_), Direction::Holds) => Some(Order::Above),
            (Direction::Fails(_), Direction::Fails(_)) => Some(Order::Incomparable),
            _ => None,
        }
    }

    /// Whether the formulas are known not to be equivalent.
    pub fn differs(&self) -> bool {
        matches!(self.below, Direction::Fails(_)) || matches!(self.above, Direction::Fails(_))
    }
}

impl Order {
    /// The spelling in output and JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Equal => "equal",
            Self::Below => "below",
            Self::Above => "above",
            Self::Incomparable => "incomparable",
        }
    }
}

impl Analysis {
    /// This file's definitions that have neither parameters nor errors, in source order.
    pub fn definitions(&self) -> Vec<Subject> {
        let subject = |statement: Statement<'_>| {
            self.subject(statement.name()?, statement.formula()?.clone())
        };
        self.program().statements().filter_map(subject).collect()
    }

    /// Reads a formula in this file's scope. The ranges of errors point into `text`.
    pub fn formula(&self, text: &str) -> Result<Subject, Vec<Diagnostic>> {
        let formula = self.program().formula(text).map_err(converted)?;
        self.subject(text, formula).ok_or_else(|| {
            let message =
                "the file's ports are not known while a `port` or `import` statement has an error";
            vec![Diagnostic::new(
                0..text.len(),
                Severity::Error,
                "unknown-ports",
                message.to_owned(),
            )]
        })
    }

    /// Reads a configuration's name or a literal. The ranges of errors point into `text`.
    pub fn configuration(&self, text: &str) -> Result<Configuration, Vec<Diagnostic>> {
        self.program().configuration(text).map_err(converted)
    }

    pub fn normal_form(
        &self,
        subject: &Subject,
        algebra: Algebra,
        spelling: Spelling,
        cancel: &Cancel,
    ) -> Result<NormalForm, Undecided> {
        let budget = budget(self.0.settings.timeout, cancel);
        let form = fpcl_core::normalize(&subject.formula, subject.logic(algebra), &budget)?;
        Ok(NormalForm::new(self.program().printer(spelling), &form))
    }

    /// Whether a text is the name of one of this file's definitions with parameters, or that name
    /// with them. Such a definition has a named and a compact form.
    pub fn is_signature(&self, text: &str) -> bool {
        self.with_parameters(text).is_some()
    }

    fn with_parameters(&self, text: &str) -> Option<Statement<'_>> {
        let wanted: String = text.split_whitespace().collect();
        let name = wanted.split('(').next();
        let statement = self.program().statements().find(|it| it.name() == name)?;
        let parameters = statement.parameters().join(",");
        let is_meant = name == Some(&wanted) || wanted == format!("{}({parameters})", name?);
        (is_meant && !parameters.is_empty()).then_some(statement)
    }

    /// The named or the compact form of a formula or a signature, which must have no error. Where
    /// binders range over parameters, the two are the same.
    pub fn form_in_names(
        &self,
        text: &str,
        kind: FormKind,
        algebra: Algebra,
        spelling: Spelling,
        cancel: &Cancel,
    ) -> Result<NormalForm, Undecided> {
        const LINE_WIDTH: usize = 92;
        let written = match self.with_parameters(text) {
            Some(statement) => statement.body().and_then(|body| body.written(spelling)),
            None => self
                .program()
                .written(text, spelling)
                .map(Written::unfolded),
        };
        let written = written.ok_or(Undecided::TooLarge)?;
        let solver = Solver::new(self, Effort::Once, cancel);
        let mut steps = INTERACTIVE_STEPS;
        let form = loop {
            let quota = Quota {
                total: u64::MAX,
                each: steps,
                afterwards: 0,
            };
            let forms = Forms::of(self, written.clone(), quota, &solver);
            match (kind == FormKind::Named).then(|| forms.named(algebra)) {
                Some(Ok(form)) => break Ok(form.words),
                Some(Err(Undecided::Steps)) => {}
                Some(Err(Undecided::TooLarge)) if written.is_generic() => {
                    break Ok(forms.compact(algebra));
                }
                Some(Err(Undecided::TooLarge)) if steps < MULTIPLYING_STEPS => {}
                Some(Err(reason)) => break Err(reason),
                None => break Ok(forms.compact(algebra)),
            }
            steps = steps.saturating_mul(8);
        };
        if !solver.is_complete() && !cancel.is_cancelled() {
            return Err(Undecided::Time(self.0.settings.timeout));
        }
        let layout = written.print(&form?);
        Ok(NormalForm {
            text: layout.text(),
            lines: layout.lines(LINE_WIDTH),
        })
    }

    /// The two directions share one timeout.
    pub fn compare(
        &self,
        left: &Subject,
        right: &Subject,
        algebra: Algebra,
        cancel: &Cancel,
    ) -> Comparison {
        let timeout = self.0.settings.timeout;
        let start = Instant::now();
        let remaining = || timeout.saturating_sub(start.elapsed());
        let decide = |comparison, time| {
            let budget = budget(time, cancel);
            let logic = left.logic(algebra);
            match claims::decide(&left.formula, comparison, &right.formula, logic, |query| {
                query.run(&budget)
            }) {
                Ok(Verdict::Holds) => Direction::Holds,
                Ok(Verdict::Fails(witness)) => Direction::Fails(Counterexample {
                    explanation: self
                        .explain_difference(
                            [left, right],
                            &witness,
                            comparison == GreaterEqual,
                            cancel,
                        )
                        .map(Box::new),
                    ..self.counterexample(&witness)
                }),
                Err(Undecided::Time(_)) => Direction::Undecided(Undecided::Time(timeout)),
                Err(reason) => Direction::Undecided(reason),
            }
        };
        // A hard first direction must not hide an easy counterexample to the second.
        let first_share = timeout / 8;
        let mut below = decide(LessEqual, first_share);
        let above = decide(GreaterEqual, remaining());
        if matches!(below, Direction::Undecided(Undecided::Time(_))) && remaining() > first_share {
            below = decide(LessEqual, remaining());
        }
        Comparison {
            algebra,
            below,
            above,
        }
    }

    pub fn evaluate(
        &self,
        subject: &Subject,
        configuration: &Configuration,
        cancel: &Cancel,
    ) -> Result<Degree, Undecided> {
        let budget = budget(self.0.settings.timeout, cancel);
        fpcl_core::evaluate(&subject.formula, configuration, &budget)
    }

    /// `None` unless all the ports are known, as `two`, `three` and `four` need them to be.
    pub(crate) fn subject(&self, name: &str, formula: Formula) -> Option<Subject> {
        Some(Subject {
            name: name.to_owned(),
            formula,
            ports: self.program().logic(Algebra::Two)?.ports,
        })
    }
}

pub fn budget(time: Duration, cancel: &Cancel) -> Budget {
    Budget::new(time).with_cancel(cancel.clone())
}

fn converted(diagnostics: Vec<fpcl_lang::Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.into_iter().map(Diagnostic::from).collect()
}
