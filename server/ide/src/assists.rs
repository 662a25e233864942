//! The edits on offer at a cursor or a selection.

mod allow;
mod extract;
mod inline;
mod laws;
mod rewrite;
mod selection;
mod sizes;
mod spelling;
mod steps;
mod vetting;

use std::ops::Range;

use fpcl_core::Algebra;
use fpcl_lang::{Code, Effect, MeaningChange, Spelling, Statement, TextEdit};

use crate::base::edit;
use crate::checks::CheckedFile;
use crate::engine::Solver;
use crate::present::Diagnostic;

pub use selection::{selected, selected_compound};
pub use sizes::with_warning;
pub use spelling::source_actions;
pub use vetting::vetted;

/// Finds the actions of one kind for a cursor or a selection.
type Assist = fn(&Solver, &Range<usize>) -> Option<Vec<CodeAction>>;

/// The assists, in the order in which an editor lists their actions after the rewrites to a form.
const ASSISTS: &[Assist] = &[
    laws::single_steps,
    extract::to_definition,
    inline::definition,
    sizes::add_clause,
];

/// An edit of this file that the user may choose.
#[derive(Clone, Debug, PartialEq)]
pub struct CodeAction {
    /// What the action does. [`Self::title`] adds the effect to it.
    pub label: String,
    pub effect: Effect,
    pub kind: ActionKind,
    /// The edits are sorted and do not overlap.
    pub edits: Vec<TextEdit>,
    /// What a quick fix mends.
    pub diagnostic: Option<Diagnostic>,
    /// Whether an editor may apply it without asking which one the user means.
    pub preferred: bool,
    /// An algebra in which the action is already proved to keep the meaning. [`vetted`] checks the other algebras.
    pub(crate) proved_in: Option<Algebra>,
}

/// The family of a code action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    QuickFix,
    Rewrite,
    Extract,
    Inline,
    /// Converts the operators of the whole file to this spelling.
    Convert(Spelling),
}

impl CodeAction {
    pub(crate) fn new(label: &str, kind: ActionKind, edits: Vec<TextEdit>) -> Self {
        Self {
            label: label.to_owned(),
            effect: Effect::default(),
            kind,
            edits,
            diagnostic: None,
            preferred: false,
            proved_in: None,
        }
    }

    /// The text that an editor lists.
    pub fn title(&self) -> String {
        self.effect.title(&self.label)
    }

    /// Records that the action keeps the meaning in an algebra. The proof must hold for all sets,
    /// constants and ports, except those that the caveat of its effect names.
    pub(crate) fn proved_in(self, algebra: Algebra) -> Self {
        let proved_in = Some(algebra);
        Self { proved_in, ..self }
    }
}

pub fn code_actions(
    checked: &CheckedFile,
    solver: &Solver,
    range: Range<usize>,
) -> Vec<CodeAction> {
    let range = checked.file.clamp_range(range);
    let mut actions = Vec::new();
    let diagnostics = checked.diagnostics_touching(&range);
    for diagnostic in &diagnostics {
        // An editor may apply a preferred fix without showing its title. Only the user knows whether a rule
        // should say something else, or whether a failed assertion is what is wrong.
        let preferred = diagnostic.code != Code::AssertionFailed
            && matches!(&diagnostic.fixes[..], [fix] if fix.effect.change != MeaningChange::Intended);
        actions.extend(diagnostic.fixes.iter().map(|fix| CodeAction {
            diagnostic: Some(diagnostic.clone()),
            preferred,
            effect: fix.effect,
            ..CodeAction::new(&fix.label, ActionKind::QuickFix, fix.edits.clone())
        }));
    }
    actions.extend(allow::comments(&checked.file, &diagnostics));
    actions.extend(rewrite::to_forms(checked, solver, &range).unwrap_or_default());
    actions.extend(steps::write_out(checked, solver, &range));
    for assist in ASSISTS {
        actions.extend(assist(solver, &range).unwrap_or_default());
    }
    let vet = |action| vetted(solver, action, |it| it.read_in().to_vec());
    let is_sized = |it: Statement| checked.file.program.read_at_sizes().any(|read| read == it);
    let warn = |action| with_warning(&checked.file, action, is_sized);
    let complete = |action: CodeAction| CodeAction {
        edits: edit::with_imports(&checked.file, action.edits),
        ..action
    };
    let vetted = actions.into_iter().filter_map(vet);
    vetted.map(warn).map(complete).collect()
}
