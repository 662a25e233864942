//! Writes out why a definition has its normal form, or why an `==` holds.
//!
//! ```text
//! assert $0not (p or q) == ~(!p + !q)
//! ```
//! becomes
//! ```text
//! assert not (p or q)
//!   == not p and not q // de-morgan-or
//!   == ~!p and ~!q // negate-interaction
//!   == ~(!p + !q) // conjoin-closures
//! ```

use std::ops::Range;

use fpcl_core::{Algebra, Formula};
use fpcl_lang::{Claim, Comparison, Statement, StatementKind, TextEdit};
use itertools::Itertools;

use super::{ActionKind, CodeAction, selected_compound};
use crate::base::{FileContext, edit};
use crate::checks::CheckedFile;
use crate::derivation::{Derivation, Reason, derive};
use crate::engine::{Solver, budgets};

/// Each line of a chain is expanded to confirm it, which takes too long for a larger formula.
const LARGEST: u64 = 20_000;
/// Nobody reads a chain that ends in a form with more names.
const MOST_NAMES: usize = 100;

pub fn write_out(
    checked: &CheckedFile,
    solver: &Solver,
    range: &Range<usize>,
) -> Option<CodeAction> {
    let file = solver.file;
    let statement = file.program.statement_at(range.start)?;
    // A chain would state what a loaded file holds today, and nobody sees that file change.
    if range.end > statement.range().end || statement.rests_on_data() {
        return None;
    }
    let edit = match statement.kind() {
        StatementKind::Let => to_normal_form(checked, solver, statement, range)?,
        _ => between_sides(solver, statement)?,
    };
    let action = CodeAction::new("Write out the steps", ActionKind::Rewrite, vec![edit]);
    // It adds formulas, and changes none.
    Some(action.proved_in(Algebra::DeMorgan))
}

/// For an edit whose text ends in a comment, which must not swallow the rest of its line.
fn ending_its_line(file: &FileContext, mut edit: TextEdit) -> TextEdit {
    let rest = &file.program.text()[edit.range.end..];
    if !starts_with_line_end(rest) {
        edit.text += edit::line_ending(&file.rope, edit.range.end);
        edit.range.end += rest.len() - rest.trim_start_matches([' ', '\t']).len();
    }
    edit
}

fn starts_with_line_end(text: &str) -> bool {
    let rest = text.trim_start_matches([' ', '\t']);
    rest.is_empty() || rest.starts_with(['\r', '\n'])
}

fn derived(solver: &Solver, sides: [&str; 2], algebra: Algebra) -> Option<Derivation> {
    let solver = solver.for_file(solver.file);
    derive(&solver.with_steps(budgets::INTERACTIVE), sides, algebra).ok()?
}

fn is_small(formula: &Formula) -> bool {
    formula.size() <= LARGEST
}

/// Adds an assertion after a definition, from its name to the form that its hover shows.
fn to_normal_form(
    checked: &CheckedFile,
    solver: &Solver,
    definition: Statement<'_>,
    range: &Range<usize>,
) -> Option<TextEdit> {
    let file = solver.file;
    let (body, algebra) = (definition.body()?, file.program.algebra()?);
    if !is_small(definition.formula()?)
        || selected_compound(file, range)?.unwrapped() != body.unwrapped()
    {
        return None;
    }
    let forms = checked.forms_at(body, budgets::HOVER_FORMS, solver)?;
    let normal = forms.normal(algebra);
    let form = normal.whole()?;
    if forms.is_normal_already(form) || form.words.name_count() > MOST_NAMES {
        return None;
    }
    let form = forms.written.print(&form.words).text();
    let chain = derived(solver, [definition.name()?, &form], algebra)?.statement;
    let ending = edit::line_ending(&file.rope, definition.range().end);
    // The chain repeats the definition's formula, and with it the cause of any warning that is allowed there.
    let chain = definition
        .allow_comments()
        .chain(chain.split('\n'))
        .join(ending);
    let edit = edit::insert_statement_after(file, definition, &chain);
    Some(ending_its_line(file, edit))
}

/// Puts the steps between the two sides of an `==`, which keep their text. An assertion with `for`
/// has no claim at the file's own size, and so gets none.
fn between_sides(solver: &Solver, assertion: Statement<'_>) -> Option<TextEdit> {
    let file = solver.file;
    let Claim::Relation {
        left,
        comparison: Comparison::Equal,
        right,
        logic,
    } = assertion.claim()?
    else {
        return None;
    };
    let sides = <[_; 2]>::try_from(assertion.sides()).ok();
    let sides = sides.filter(|_| is_small(&left) && is_small(&right))?;
    let steps = derived(solver, sides.map(|it| it.text()), logic.algebra)?.steps;
    let (last, between) = steps.split_last()?;
    let (whole, sign) = (assertion.range(), assertion.comparison_range()?);
    let side_end = sides[1].range().end;
    let comment = comment_after(file, side_end);
    if between.is_empty() && comment.is_some() {
        return None;
    }

    let (source, ending) = (file.program.text(), edit::line_ending(&file.rope, side_end));
    let mut text = source[whole.start..sign.start].to_owned();
    // The user's comment is about all the new steps, so it goes before them.
    let kept = comment.clone().map(|it| source[it].trim_end().to_owned());
    let kept = kept.filter(|it| *it != format!("// {}", Reason::Solver));
    let between = between.iter().map(|it| it.line(&source[sign.clone()]));
    for line in kept.into_iter().chain(between) {
        text.extend([&line, ending]);
    }
    text += &format!("{} // {}", &source[sign.start..side_end], last.reason);
    let resumed = comment.map_or(side_end, |it| it.start + source[it].trim_end().len());
    let end = whole.end.max(resumed);
    if !starts_with_line_end(&source[resumed..end]) {
        text += ending;
    }
    text += &source[resumed..end];
    let edit = TextEdit::new(whole.start..end, edit::formatted(&text, ending));
    Some(match resumed == end {
        true => ending_its_line(file, edit),
        false => edit,
    })
}

/// The comment that follows an offset on its line, unless it documents the next statement.
fn comment_after(file: &FileContext, offset: usize) -> Option<Range<usize>> {
    let source = file.program.text();
    let next = source.len() - source[offset..].trim_start_matches([' ', '\t']).len();
    let comment = file.comments_in(&(next..next + 1)).first()?;
    (!edit::is_doc(&source[comment.clone()])).then(|| comment.clone())
}
