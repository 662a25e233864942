//! The formula that a code action is about.

use std::ops::Range;

use fpcl_lang::Node;

use crate::base::FileContext;

/// The formula that a selection or a cursor means.
pub fn selected<'a>(file: &'a FileContext, range: &Range<usize>) -> Option<Node<'a>> {
    let program = &file.program;
    let node = if range.is_empty() {
        let under_cursor = program.node_at(range.start);
        under_cursor.and_then(|node| node.enclosing_formula())
    } else {
        program.formula_covering(range.clone())
    };
    node.or_else(|| definition_covering(file, range))
}

/// The body of the definition that holds a range, for a cursor on its name or a selected line.
fn definition_covering<'a>(file: &'a FileContext, range: &Range<usize>) -> Option<Node<'a>> {
    let program = &file.program;
    let selected = &program.text()[range.clone()];
    let start = range.end - selected.trim_start().len();
    let statement = program.statement_at(start)?;
    let is_inside = start + selected.trim().len() <= statement.range().end;
    statement
        .body()
        .filter(|body| is_inside && body.is_formula())
}
