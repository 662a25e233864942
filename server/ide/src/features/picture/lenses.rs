//! The statements that have a picture.

use std::ops::Range;

use fpcl_core::Cancel;
use fpcl_lang::{Statement, StatementKind};

use super::Picture;
use crate::analysis::Analysis;
use crate::checks::{ClaimState, Status};

/// An offer to draw a statement.
#[derive(Clone, Debug, PartialEq)]
pub struct PictureLens {
    pub range: Range<usize>,
    pub title: &'static str,
    /// Of a configuration or a definition.
    pub name: Option<String>,
}

/// A statement and its picture.
#[derive(Clone, Debug, PartialEq)]
pub struct Drawing {
    pub range: Range<usize>,
    pub name: Option<String>,
    /// `None` if the statement has an error, or uses something that has one.
    pub picture: Option<Picture>,
}

impl Analysis {
    /// In source order. It never waits, so an assertion has its lens once it is answered.
    pub fn picture_lenses(&self) -> Vec<PictureLens> {
        let lens = |statement: Statement<'_>| {
            statement.root()?;
            let title = match statement.kind() {
                StatementKind::Config => "Draw",
                _ => match self.claim_of(statement)? {
                    claim if claim.witness().is_some() => "Draw counterexample",
                    claim if claim.value().is_some() && claim.status() == Status::Fails => "Draw",
                    _ => return None,
                },
            };
            Some(PictureLens {
                range: statement.range(),
                title,
                name: statement.name().map(str::to_owned),
            })
        };
        self.program().statements().filter_map(lens).collect()
    }

    /// The offer to draw the definition at an offset. It has no lens, since most lines would get one.
    pub fn definition_picture(&self, offset: usize) -> Option<PictureLens> {
        let statement = self.program().statement_at(self.clamp(offset))?;
        (statement.kind() == StatementKind::Let && !statement.is_broken()).then(|| PictureLens {
            range: statement.range(),
            title: "Draw architectures",
            name: statement.name().map(str::to_owned),
        })
    }

    /// Draws the statement that declares `name`, or else the one at `offset`. `None` if there is
    /// no such `config`, `let`, `assert` or `eval`.
    pub fn draw_statement(
        &self,
        name: Option<&str>,
        offset: Option<usize>,
        cancel: &Cancel,
    ) -> Option<Drawing> {
        let program = self.program();
        let named = name.and_then(|name| program.statements().find(|it| it.name() == Some(name)));
        let statement = named.or_else(|| program.statement_at(self.clamp(offset?)))?;
        let picture = match statement.kind() {
            StatementKind::Config => statement.configuration().and_then(|configuration| {
                Some(self.draw_configuration(statement.name()?, configuration, None, cancel))
            }),
            StatementKind::Let => self.draw_definition(statement, cancel),
            _ => self.draw_claim(self.claim_of(statement)?, cancel),
        };
        Some(Drawing {
            range: statement.range(),
            name: statement.name().map(str::to_owned),
            picture,
        })
    }

    /// With parameters, one instance.
    fn draw_definition(&self, statement: Statement<'_>, cancel: &Cancel) -> Option<Picture> {
        // Architectures range over all the ports, so none of them may be in doubt.
        self.program().logic(fpcl_core::Algebra::Two)?;
        let name = statement.name()?;
        let (title, formula) = if statement.parameters().is_empty() {
            (name.to_owned(), statement.formula()?.clone())
        } else {
            let instance = statement.body()?.instance(cancel)?;
            match instance.bindings.as_str() {
                "" => (name.to_owned(), instance.formula),
                bindings => (format!("{name} with {bindings}"), instance.formula),
            }
        };
        Some(self.draw_architectures((&title, &formula), Picture::ARCHITECTURES, cancel))
    }

    fn claim_of(&self, statement: Statement<'_>) -> Option<&ClaimState> {
        let claims = &self.0.claims;
        let place = claims.binary_search_by_key(&statement.range().start, |it| it.range.start);
        claims.get(place.ok()?)
    }
}
