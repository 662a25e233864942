//! Finds the name that a rename starts from, or says why there is none.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;

use fpcl_lang::{Program, Statement, Target};

use crate::base::FileContext;

pub fn renamed_at(file: &FileContext, offset: usize) -> Result<(Range<usize>, Target<'_>), String> {
    let program = &file.program;
    let occurrence = program.occurrence_at(offset);
    let occurrence = occurrence.ok_or("there is no name here that can be renamed")?;
    let name = &program.text()[occurrence.range.clone()];
    match occurrence.target {
        None => Err(format!("`{name}` is not declared")),
        Some(target) if target.statement.is_in_library() => Err(format!(
            "`{name}` belongs to the library, which cannot be changed"
        )),
        Some(target) if target.is_local() && target.statement.is_broken() => {
            Err(doubt(program, target.statement, name))
        }
        Some(target) => Ok((occurrence.range, target)),
    }
}

pub fn doubt(program: &Program, statement: Statement, name: &str) -> String {
    format!(
        "the statement {} has a syntax error, so `{name}` cannot be renamed safely there; mend it first",
        place(program, statement, statement.range().start)
    )
}

/// Words a place, such as "on line 3 of `style.fpcl`".
pub fn place(program: &Program, statement: Statement, offset: usize) -> String {
    let path = statement.path();
    let line = (program.rope_of(path)).map_or(0, |text| text.byte_to_line(offset));
    format!("on line {} of `{}`", line + 1, file_name(path))
}

pub fn file_name(path: &Path) -> Cow<'_, str> {
    path.file_name().unwrap_or_default().to_string_lossy()
}
