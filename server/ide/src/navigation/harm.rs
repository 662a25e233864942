//! Tries an edit on the files that it could reach, before it is offered.

use fpcl_core::Cancel;
use fpcl_lang::files::identity;
use fpcl_lang::{
    Code, Diagnostic, Document, NameKind, Severity, Statement, TextEdit, VerdictRisk, outline,
};
use itertools::Itertools;

use super::trial::statuses;
use crate::analysis::Analysis;
use crate::assists::{CodeAction, vetted, with_warning};
use crate::base::{Uses, edit};
use crate::checks::Status;
use crate::engine::{Effort, Solver};
use crate::workspace::{Overlay, Snapshot, Source};

/// What a trial has found that an edit does to an importer, from the best case to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Harm {
    None,
    /// The steps ran out before an assertion that the edit changes was decided.
    Unknown,
    /// The importer gets an error, or one of its assertions starts to fail.
    Breaks,
}

/// An action that is being tried on the importers.
struct Candidate {
    action: CodeAction,
    /// The file after the edit, unless no importer can see the edit.
    edited: Option<Overlay>,
    /// The worst that it does to the importers so far.
    harm: Harm,
}

impl Snapshot {
    /// Leaves out the actions on a file that give one of its importers an error or make an assertion
    /// there fail. If the steps for finding that out run short, the action's effect says so. Each action
    /// is also vetted in the algebras in which the importers use what it edits.
    pub fn harmless(
        &self,
        from: &Analysis,
        mut actions: Vec<CodeAction>,
        cancel: &Cancel,
    ) -> Vec<CodeAction> {
        for action in &mut actions {
            if let Some(risk) = self.risk_of_new_ports(from, action, cancel) {
                (action.effect.risk, action.preferred) = (Some(risk), false);
            }
        }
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
        let candidate = |action: CodeAction| {
            let edited = reaches_importers(from, &action)
                .then(|| overlay(&edit::applied(from.text(), 0..text.len(), &action.edits)));
            Candidate {
                action,
                edited,
                harm: Harm::None,
            }
        };
        let mut candidates = Vec::from_iter(actions.into_iter().map(candidate));
        let is_mending = errors(from).next().is_some();
        let mut uses = Uses::default();
        for Source { path, text, .. } in importers {
            let document = Document::new(text);
            let Some(before) = self.analyze_apart(path, &document, &old, cancel) else {
                return Vec::new();
            };
            uses.add(&from.file().program, &before.file().program);
            // Mending an error in this file may uncover errors in an importer that were there all along. So
            // only those that cannot have been hidden count against such an edit: an unknown or doubled name,
            // and any error in a statement that had a meaning.
            let counts = |error: &Diagnostic| {
                let statement = before.file().program.statement_at(error.range.start);
                !is_mending
                    || matches!(error.code, Code::UnknownName | Code::DuplicateName)
                    || statement.is_some_and(Statement::has_meaning)
            };
            let harm_of = |edited| match self.analyze_apart(path, &document, edited, cancel) {
                Some(after) if new_error(&before, &after, counts).is_none() => {
                    harm_to_verdicts(&before, &after, cancel)
                }
                _ => Harm::Breaks,
            };
            for Candidate { edited, harm, .. } in &mut candidates {
                *harm = edited.as_ref().map_or(Harm::None, harm_of).max(*harm);
            }
            candidates.retain(|it| it.harm != Harm::Breaks);
        }
        let solver = Solver::new(from.file(), Effort::Full, cancel);
        let offered = |candidate: Candidate| {
            let mut action = vetted(&solver, candidate.action, |it| uses.of(it).to_vec())?;
            // An edit that is proved to keep every meaning needs no trial to vouch for it.
            if candidate.harm == Harm::Unknown && !action.effect.is_proved_harmless() {
                action.effect.risk.get_or_insert(VerdictRisk::InImporters);
                action.preferred = false;
            }
            let is_read_at_sizes = |it: Statement| uses.is_read_at_sizes(it);
            Some(with_warning(from.file(), action, is_read_at_sizes))
        };
        candidates.into_iter().filter_map(offered).collect()
    }

    /// What the fix of an error does to the assertions of its file that have none. The statement with the
    /// error has no verdict to keep, but a new port changes every `only`, and the finite algebras.
    fn risk_of_new_ports(
        &self,
        from: &Analysis,
        action: &CodeAction,
        cancel: &Cancel,
    ) -> Option<VerdictRisk> {
        let error = action.diagnostic.as_ref()?;
        let mended = from.file().program.statement_at(error.range.start)?.range();
        let is_inside =
            |it: &TextEdit| mended.start <= it.range.start && it.range.end <= mended.end;
        let is_error = error.severity == Severity::Error && error.code != Code::AssertionFailed;
        if !is_error || action.edits.iter().all(is_inside) {
            return None;
        }
        let text = edit::applied(from.text(), 0..from.text().len_bytes(), &action.edits);
        let after =
            self.analyze_apart(from.path(), &Document::new(&text), &Overlay::new(), cancel)?;
        if after.file().program.port_count() == from.file().program.port_count() {
            return None;
        }
        let mut risk = None;
        for found in statuses(from, &after, cancel) {
            if found.before == Status::Unknown || found.after == Status::Unknown {
                risk = Some(VerdictRisk::InThisFile);
            } else if found.before != found.after {
                let line = from.text().byte_to_line(found.start) + 1;
                return Some(VerdictRisk::Changes { line });
            }
        }
        risk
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

/// Whether an importer can see the edit. Assertions and `eval`s are not imported, so edits in them are private.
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
        // A comment before the declaration may have the name as a word too.
        let declared = outline(&edit.text).declarations.pop();
        let start = declared.map_or(0, |(_, range)| range.start);
        edit.text = edit.text[..start].to_owned() + &edit.text[start..].replacen(&name, &free, 1);
    }
}

/// The errors that are known without the solver.
fn errors(analysis: &Analysis) -> impl Iterator<Item = &Diagnostic> {
    let all = analysis.file().program.diagnostics().iter();
    all.filter(|it| it.severity == Severity::Error)
}

fn new_error(
    before: &Analysis,
    after: &Analysis,
    counts: impl Fn(&Diagnostic) -> bool,
) -> Option<String> {
    let [old, new] = [before, after].map(|it| errors(it).counts_by(|error| error.code.as_str()));
    let is_new = |code: &str| new.get(code) > old.get(code);
    let error = errors(after).find(|it| counts(it) && is_new(it.code.as_str()))?;
    Some(error.message.clone())
}

fn harm_to_verdicts(before: &Analysis, after: &Analysis, cancel: &Cancel) -> Harm {
    let each = statuses(before, after, cancel).map(|it| match (it.before, it.after) {
        (Status::Fails, _) | (_, Status::Holds) => Harm::None,
        (_, Status::Unknown) => Harm::Unknown,
        (_, Status::Fails) => Harm::Breaks,
    });
    let until_broken = each.take_while_inclusive(|&it| it != Harm::Breaks);
    until_broken.max().unwrap_or(Harm::None)
}
