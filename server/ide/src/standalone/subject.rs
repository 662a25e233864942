//! Normal forms, comparisons and values of formulas that are given from outside the file.

use std::time::Instant;

use fpcl_core::{Algebra, Form, Undecided, Verdict};
use fpcl_lang::Comparison::{GreaterEqual, LessEqual};
use fpcl_lang::{Printer, Severity, Spelling, Statement, Written};

use crate::base::{FileContext, FormKind, Subject};
use crate::checks::decide_comparison;
use crate::engine::{Effort, Normalize, Solver, budgets};
use crate::explain::explain_witness;
use crate::forms::Forms;
use crate::present::{Counterexample, Diagnostic};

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

pub fn definitions(file: &FileContext) -> Vec<Subject> {
    let subject = |statement: Statement<'_>| {
        Subject::new(file, statement.name()?, statement.formula()?.clone())
    };
    file.program.statements().filter_map(subject).collect()
}

pub fn formula(file: &FileContext, text: &str) -> Result<Subject, Vec<Diagnostic>> {
    let formula = file.program.formula(text).map_err(Diagnostic::all)?;
    Subject::new(file, text, formula).ok_or_else(|| {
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
    let parameters = statement.parameters().join(",");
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
        let quota = budgets::quota(u64::MAX, steps, 0);
        let forms = Forms::of(written.clone(), quota, &solver);
        match (kind == FormKind::Named).then(|| forms.named(algebra)) {
            Some(Ok(form)) => break Ok(form.words),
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
    })
}

pub fn compare(solver: &Solver, left: &Subject, right: &Subject, algebra: Algebra) -> Comparison {
    let timeout = solver.file.settings.timeout;
    let start = Instant::now();
    let remaining = || timeout.saturating_sub(start.elapsed());
    let decide = |comparison, time| {
        let ask = |query| solver.uncached_within(time).ask(query);
        let sides = [&left.formula, &right.formula];
        match decide_comparison(sides[0], comparison, sides[1], left.logic(algebra), ask) {
            Ok(Verdict::Holds) => Direction::Holds,
            Ok(Verdict::Fails(witness)) => {
                let is_at_least = comparison == GreaterEqual;
                let text = Some(if is_at_least { left } else { right }.name());
                let explanation = explain_witness(solver, sides, text, &witness, is_at_least);
                Direction::Fails(Counterexample {
                    explanation: explanation.map(Box::new),
                    ..Counterexample::of(solver.file, &witness)
                })
            }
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
