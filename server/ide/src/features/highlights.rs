//! Where a name is declared, and where one file uses it.

use std::ops::Range;
use std::path::Path;

use fpcl_lang::{Statement, Target};

use crate::base::FileContext;

/// One place where a name is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mention {
    pub range: Range<usize>,
    pub is_declaration: bool,
}

pub fn definition(file: &FileContext, offset: usize) -> Option<(&Path, Range<usize>)> {
    let target = file.program.occurrence_at(offset)?.target?;
    Some((target.statement.path(), target.range))
}

pub fn highlights(file: &FileContext, offset: usize) -> Vec<Mention> {
    let Some(target) = file.program.occurrence_at(offset).and_then(|it| it.target) else {
        return Vec::new();
    };
    let is_wanted = |other: &Target| *other == target;
    match target.is_local() {
        true => mentions([target.statement], is_wanted),
        false => mentions(file.program.statements(), is_wanted),
    }
}

pub fn mentions<'a>(
    statements: impl IntoIterator<Item = Statement<'a>>,
    mut is_wanted: impl FnMut(&Target) -> bool,
) -> Vec<Mention> {
    let occurrences = statements.into_iter().flat_map(Statement::occurrences);
    occurrences
        .filter(|it| it.target.as_ref().is_some_and(&mut is_wanted))
        .map(|it| Mention {
            is_declaration: it.is_declaration(),
            range: it.range,
        })
        .collect()
}
