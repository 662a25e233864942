//! The edits on offer at a cursor or a selection.

mod extract;
mod inline;
mod laws;
mod rewrite;
mod selection;
mod spelling;

use std::ops::Range;

use fpcl_core::Cancel;
use fpcl_lang::{Spelling, TextEdit};

use crate::analysis::Analysis;
use crate::present::Diagnostic;

pub use selection::selected;

/// An edit of this file that the user may choose.
#[derive(Clone, Debug, PartialEq)]
pub struct CodeAction {
    pub title: String,
    pub kind: ActionKind,
    /// Disjoint and sorted.
    pub edits: Vec<TextEdit>,
    /// What a quick fix mends.
    pub diagnostic: Option<Diagnostic>,
    /// Whether an editor may apply it without asking which one the user means.
    pub preferred: bool,
}

/// The family of a code action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    QuickFix,
    Rewrite,
    Extract,
    Inline,
    /// Of the whole file, to this spelling.
    Convert(Spelling),
}

impl CodeAction {
    pub(crate) fn new(title: &str, kind: ActionKind, edits: Vec<TextEdit>) -> Self {
        Self {
            title: title.to_owned(),
            kind,
            edits,
            diagnostic: None,
            preferred: false,
        }
    }
}

impl Analysis {
    /// The quick fixes of the diagnostics that touch a range, then what can be done with its formula.
    pub fn code_actions(&self, range: Range<usize>, cancel: &Cancel) -> Vec<CodeAction> {
        let start = self.clamp(range.start);
        let range = start..self.clamp(range.end).max(start);
        let mut actions = Vec::new();
        for diagnostic in self.diagnostics_touching(&range) {
            // Changing a failed assertion is a decision, not a correction.
            let preferred = diagnostic.fixes.len() == 1 && diagnostic.code != "assertion-failed";
            actions.extend(diagnostic.fixes.iter().map(|fix| CodeAction {
                title: fix.title.clone(),
                kind: ActionKind::QuickFix,
                edits: fix.edits.clone(),
                diagnostic: Some(diagnostic.clone()),
                preferred,
            }));
        }
        actions.extend(rewrite::to_normal_forms(self, range.clone(), cancel).unwrap_or_default());
        actions.extend(laws::single_steps(self, &range));
        actions.extend(extract::to_definition(self, range.clone(), cancel));
        actions.extend(inline::definition(self, range, cancel));
        actions
    }
}
