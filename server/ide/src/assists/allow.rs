//! Silences a warning or a lint with a comment above its statement.

use fpcl_lang::Code;
use itertools::Itertools;

use super::{ActionKind, CodeAction};
use crate::base::{FileContext, edit};
use crate::present::Diagnostic;

/// One action for each code and statement. None is preferred, since it mends nothing.
pub fn comments(file: &FileContext, diagnostics: &[Diagnostic]) -> Vec<CodeAction> {
    let warnings =
        (diagnostics.iter()).filter(|it| it.can_be_allowed() && it.code != Code::InvalidAllow);
    let placed = warnings.filter_map(|it| Some((it, file.program.statement_at(it.range.start)?)));
    let placed = placed.unique_by(|(it, statement)| (it.code, statement.range().start));
    let actions = placed.map(|(warning, statement)| {
        let code = warning.code.as_str();
        let edit = edit::insert_comment_above(file, statement, &format!("// allow({code})"));
        let title = format!("Allow `{code}` in this statement");
        CodeAction {
            diagnostic: Some(warning.clone()),
            ..CodeAction::new(&title, ActionKind::QuickFix, vec![edit])
        }
    });
    actions.collect()
}
