//! Tries an edit on the files that it could reach, before it is offered.

use fpcl_core::Cancel;
use fpcl_lang::files::identity;
use fpcl_lang::{Code, Document, NameKind, Severity, Statement, TextEdit, outline};
use itertools::Itertools;

use crate::analysis::Analysis;
use crate::assists::{CodeAction, vetted, with_warning};
use crate::base::{Uses, edit};
use crate::checks::{ClaimState, Status};
use crate::engine::{Effort, Solver, budgets};
use crate::workspace::{Overlay, Snapshot, Source};

impl Snapshot {
    /// The actions on a file after which each of its importers has no new error, and no assertion
    /// that is quickly seen to fail only now. Each is also vetted in the algebras in which they use it.
    pub fn harmless(
        &self,
        from: &Analysis,
        mut actions: Vec<CodeAction>,
        cancel: &Cancel,
    ) -> Vec<CodeAction> {
        if !actions.iter().any(|action| reaches_importers(from, action)) {
            return actions;
        }
        let (sources, key) = (self.sources(cancel), identity(from.path()));
        let importers = sources.all_importers(&key);
        if importers.is_empty() {
            return actions;
        }
        let text = from.file().program.text();
        let overlay = |text: &str| Overlay::from([(key.clone(), Document::new(text))]);
        for action in &mut actions {
            avoid_names(action, |name| {
                sources.files.values().any(|it| it.has_word(name))
            });
        }
        let old = overlay(text);
        let trial = |action: CodeAction| {
            let new = reaches_importers(from, &action)
                .then(|| overlay(&edit::applied(from.text(), 0..text.len(), &action.edits)));
            (action, new)
        };
        let mut trials = Vec::from_iter(actions.into_iter().map(trial));
        // Mending an error uncovers others that it has hidden, but no unknown or doubled name.
        let is_mending = errors(from).next().is_some();
        let counts =
            |code: &Code| !is_mending || matches!(code, Code::UnknownName | Code::DuplicateName);
        let mut uses = Uses::default();
        for Source { path, text, .. } in importers {
            let document = Document::new(text);
            let Some(before) = self.analyze_apart(path, &document, &old, cancel) else {
                return Vec::new();
            };
            uses.add(&from.file().program, &before.file().program);
            let is_harmless = |after: Analysis| {
                new_error(&before, &after, counts).is_none() && !fails_anew(&before, &after, cancel)
            };
            trials.retain(|(_, new)| {
                new.as_ref().is_none_or(|new| {
                    self.analyze_apart(path, &document, new, cancel)
                        .is_some_and(is_harmless)
                })
            });
        }
        let solver = Solver::new(from.file(), Effort::Full, cancel);
        let of = |it: Statement| uses.of(it).to_vec();
        let actions = trials.into_iter().map(|it| it.0);
        let warn = |action| with_warning(from.file(), action, |it| uses.is_read_at_sizes(it));
        actions
            .filter_map(|it| vetted(&solver, it, of))
            .map(warn)
            .collect()
    }

    /// The first error that a file gets once the overlay is in place.
    pub(super) fn error_after(
        &self,
        before: &Analysis,
        overlay: &Overlay,
        cancel: &Cancel,
    ) -> Option<String> {
        let path = before.path();
        let unchanged = || Document::new(before.file().program.text());
        let document = overlay
            .get(&identity(path))
            .cloned()
            .unwrap_or_else(unchanged);
        new_error(
            before,
            &self.analyze_apart(path, &document, overlay, cancel)?,
            |_| true,
        )
    }
}

/// Whether an importer can see the edit. None sees one within an assertion or an `eval`.
fn reaches_importers(from: &Analysis, action: &CodeAction) -> bool {
    let is_private = |edit: &TextEdit| {
        let statement = from.file().program.statement_at(edit.range.start);
        statement.is_some_and(|it| it.kind().is_claim() && edit.range.end <= it.range().end)
            && outline(&edit.text).declarations.is_empty()
    };
    !action.edits.iter().all(is_private)
}

/// Numbers a definition or a configuration that an action makes up, until its name is not taken.
fn avoid_names(action: &mut CodeAction, is_taken: impl Fn(&str) -> bool) {
    let made_up = action
        .edits
        .iter()
        .filter(|it| it.range.is_empty())
        .find_map(|edit| {
            let (kind, range) = outline(&edit.text).declarations.pop()?;
            matches!(kind, NameKind::Let | NameKind::Config).then(|| edit.text[range].to_owned())
        });
    let Some(name) = made_up.filter(|it| is_taken(it)) else {
        return;
    };
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let mut names = (2..).map(|number| format!("{stem}{number}"));
    let free = names.find(|it| !is_taken(it)).unwrap_or_default();
    for edit in &mut action.edits {
        edit.text = edit.text.replacen(&name, &free, 1);
    }
}

/// The errors that are known without the solver.
fn errors(analysis: &Analysis) -> impl Iterator<Item = &fpcl_lang::Diagnostic> {
    let all = analysis.file().program.diagnostics().iter();
    all.filter(|it| it.severity == Severity::Error)
}

fn new_error(
    before: &Analysis,
    after: &Analysis,
    counts: impl Fn(&Code) -> bool,
) -> Option<String> {
    let [old, new] = [before, after].map(|it| errors(it).counts_by(|error| error.code.as_str()));
    let is_new = |code: &str| new.get(code) > old.get(code);
    let error = errors(after).find(|it| counts(&it.code) && is_new(it.code.as_str()))?;
    Some(error.message.clone())
}

fn fails_anew(before: &Analysis, after: &Analysis, cancel: &Cancel) -> bool {
    let status = |analysis: &Analysis, claim: &ClaimState| {
        let solver = Solver::new(analysis.file(), Effort::Full, cancel);
        claim.attempt(
            &solver
                .with_steps(budgets::TRIAL)
                .within(budgets::TRIAL_TIME),
        );
        claim.status()
    };
    before
        .0
        .claims
        .iter()
        .zip(&after.0.claims)
        .any(|(old, new)| {
            (old.sizes.is_some() || old.claim.is_some() && old.claim != new.claim)
                && status(after, new) == Status::Fails
                && status(before, old) != Status::Fails
        })
}
