//! The statements that have a picture.

use std::ops::Range;

use fpcl_core::Formula;
use fpcl_lang::{Statement, StatementKind};

use super::examples::asserted_satisfiable;
use super::subjects::{draw_architectures, draw_claim, draw_configuration};
use super::{Picture, ShownExample};
use crate::base::FileContext;
use crate::checks::{CheckedFile, Status};
use crate::engine::Solver;

/// An offer to draw a statement.
#[derive(Clone, Debug, PartialEq)]
pub struct PictureLens {
    pub range: Range<usize>,
    pub title: &'static str,
    /// Only a configuration or a definition has a name.
    pub name: Option<String>,
}

/// A statement and its picture.
#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    pub range: Range<usize>,
    pub name: Option<String>,
    /// This is `None` if the statement has an error, or uses something that has one.
    pub picture: Option<Picture>,
    pub example: Option<ShownExample>,
}

impl Drawing {
    pub(super) fn of(statement: Statement<'_>, picture: Option<Picture>) -> Self {
        let (range, name) = (statement.claim_range(), statement.name().map(str::to_owned));
        Self {
            range,
            name,
            picture,
            example: None,
        }
    }
}

impl PictureLens {
    fn new(statement: Statement<'_>, title: &'static str) -> Self {
        let (range, name) = (statement.claim_range(), statement.name().map(str::to_owned));
        Self { range, title, name }
    }
}

pub fn picture_lenses(checked: &CheckedFile) -> Vec<PictureLens> {
    let lens = |statement: Statement<'_>| {
        statement.root()?;
        let title = match statement.kind() {
            StatementKind::Config => "Draw",
            _ => match checked.claim_of(statement)?.failing(&checked.file).0 {
                claim if claim.witness().is_some() => match claim.status() {
                    Status::Holds => "Draw example",
                    _ => "Draw counterexample",
                },
                claim if claim.value().is_some() && claim.status() == Status::Fails => "Draw",
                _ => return None,
            },
        };
        Some(PictureLens::new(statement, title))
    };
    let statements = checked.file.program.statements();
    let steps = statements.flat_map(Statement::steps);
    steps.filter_map(lens).collect()
}

pub fn definition_picture(file: &FileContext, offset: usize) -> Option<PictureLens> {
    let statement = file.program.statement_at(file.clamp(offset))?;
    let is_drawable = statement.kind() == StatementKind::Let && !statement.is_broken();
    is_drawable.then(|| PictureLens::new(statement, "Draw architectures"))
}

pub fn example_offer(file: &FileContext, offset: usize) -> Option<PictureLens> {
    let statement = file.program.statement_at(file.clamp(offset))?;
    let has_examples = match statement.kind() {
        StatementKind::Let => !statement.is_broken(),
        _ => asserted_satisfiable(statement).is_some(),
    };
    // An example comes with an edit that inserts it.
    let is_offered = has_examples && !file.program.is_library();
    is_offered.then(|| PictureLens::new(statement, "Show an example"))
}

pub fn draw_statement(
    checked: &CheckedFile,
    solver: &Solver,
    name: Option<&str>,
    offset: Option<usize>,
) -> Option<Drawing> {
    let statement = statement_of(solver.file, name, offset)?;
    let picture = match statement.kind() {
        StatementKind::Config => (statement.name().zip(statement.configuration()))
            .map(|(name, on)| draw_configuration(checked, solver, name, on, None)),
        StatementKind::Let => instance_of(solver, statement).map(|(title, formula)| {
            draw_architectures(solver, (&title, &formula), Picture::ARCHITECTURES)
        }),
        _ => draw_claim(solver, checked.claim_of(statement)?),
    };
    // A `!=` that holds is drawn by a configuration that proves it, which is worth keeping.
    let proved = checked
        .claim_of(statement)
        .filter(|it| it.status() == Status::Holds);
    let example = (proved.and_then(|it| it.witness()))
        .map(|it| ShownExample::new(solver.file, statement, it.configuration.clone(), false));
    let drawing = Drawing::of(statement, picture);
    Some(Drawing { example, ..drawing })
}

/// Finds the statement that declares the name, or else the one at the offset.
pub(super) fn statement_of<'a>(
    file: &'a FileContext,
    name: Option<&str>,
    offset: Option<usize>,
) -> Option<Statement<'a>> {
    let named = name.and_then(|name| file.program.statements().find(|it| it.name() == Some(name)));
    named.or_else(|| file.program.statement_at(file.clamp(offset?)))
}

/// Returns a definition's title and formula. A definition with parameters gives those of one
/// instance.
pub(super) fn instance_of(solver: &Solver, statement: Statement<'_>) -> Option<(String, Formula)> {
    // Architectures range over all the ports, so there are none while a `port` statement has an
    // error.
    solver.file.program.logic(fpcl_core::Algebra::Two)?;
    let name = statement.name()?;
    Some(if statement.parameters().is_empty() {
        (name.to_owned(), statement.formula()?.clone())
    } else {
        let instance = statement.body()?.instance(solver.cancel)?;
        match instance.bindings.as_str() {
            "" => (name.to_owned(), instance.formula),
            bindings => (format!("{name} with {bindings}"), instance.formula),
        }
    })
}
