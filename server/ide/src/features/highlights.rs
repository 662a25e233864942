//! Where a name is declared, and where one file uses it.

use std::ops::Range;
use std::path::Path;

use fpcl_lang::{Occurrence, Target};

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
    if target.is_local() {
        mentions(target.statement.occurrences(), |other| *other == target)
    } else {
        mentions_in_file(file, |other| *other == target)
    }
}

pub fn mentions_in_file(
    file: &FileContext,
    is_wanted: impl FnMut(&Target) -> bool,
) -> Vec<Mention> {
    let statements = file.program.statements();
    mentions(statements.flat_map(|it| it.occurrences()), is_wanted)
}

fn mentions<'a>(
    occurrences: impl IntoIterator<Item = Occurrence<'a>>,
    mut is_wanted: impl FnMut(&Target) -> bool,
) -> Vec<Mention> {
    let wanted = occurrences.into_iter();
    wanted
        .filter(|it| it.target.as_ref().is_some_and(&mut is_wanted))
        .map(|it| Mention {
            is_declaration: it.is_declaration(),
            range: it.range,
        })
        .collect()
}
