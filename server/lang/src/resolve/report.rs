//! Collects the diagnostics of all statements and files into the root file's list.

use fpcl_core::Algebra;

use super::names::MOST_SUGGESTIONS;
use super::{Program, ROOT};
use crate::diagnostic::{Code, Diagnostic, Related, counted};
use crate::elaborate::{Problem, algebra_named, levels_fit};
use crate::syntax::{NodeKind, StatementKind};

impl Program {
    pub(crate) fn finish(&mut self) {
        self.report_duplicates();
        self.algebra = self.settle_algebra();
        let mut suggestions = MOST_SUGGESTIONS;
        for id in 0..self.entries.len() {
            let entry = &self.entries[id];
            let (file, start, tree) = (entry.file, entry.start, &entry.tree);
            let syntax = match &tree.respelled {
                Some(respelled) if !levels_fit(&self.unit_in(&respelled.tree, file).0) => {
                    &respelled.otherwise
                }
                _ => &tree.diagnostics,
            };
            let problems = entry.checked.iter().flat_map(|checked| &checked.problems);
            let relative = syntax
                .iter()
                .cloned()
                .chain(problems.map(|problem| self.located(problem, file)));
            let mut diagnostics: Vec<_> = relative
                .map(|diagnostic| diagnostic.moved(|offset| start + offset))
                .collect();
            let suggestions = if file == ROOT {
                &mut suggestions
            } else {
                &mut 0
            };
            diagnostics.extend(self.unknown_names(
                tree,
                self.resolutions_of(id),
                Some(start),
                suggestions,
            ));
            self.files[file].diagnostics.extend(diagnostics);
        }
        let unused = self.unused_ports();
        self.files[ROOT].diagnostics.extend(unused);
        for file in &mut self.files {
            file.diagnostics
                .sort_by_key(|diagnostic| diagnostic.range.start);
        }
        self.report_imported_errors();
        self.diagnostics = std::mem::take(&mut self.files[ROOT].diagnostics);
        self.diagnostics
            .sort_by_key(|diagnostic| diagnostic.range.start);
    }

    /// The problem's diagnostic, pointing also to the definition in which a call failed.
    pub(crate) fn located(&self, problem: &Problem, file: usize) -> Diagnostic {
        let origin = problem.origin.as_ref().and_then(|(name, range)| {
            let declaration = self.scope.resolve(name, &self.files[file]).declaration()?;
            Some(self.related(
                self.scope.declarations[declaration].entry,
                range,
                format!("here in `{name}`"),
            ))
        });
        problem.diagnostic.clone().with_related(origin)
    }

    /// An imported file's `algebra` is its own business.
    fn settle_algebra(&mut self) -> Option<Algebra> {
        let entries = self.files[ROOT].entries.clone();
        let stated: Vec<_> = entries
            .filter(|&entry| self.entries[entry].tree.resembles == StatementKind::Algebra)
            .collect();
        let Some((&first, later)) = stated.split_first() else {
            return Some(Algebra::Kleene);
        };
        for &entry in later {
            let [tree, earlier] = [entry, first].map(|entry| &self.entries[entry].tree);
            if !tree.is_broken() && !earlier.is_broken() {
                let diagnostic = Diagnostic::error(
                    Code::DuplicateAlgebra,
                    tree.range.clone(),
                    "a file has one algebra, and this one has named it already",
                );
                let related = self.related(first, &earlier.range, "the file's algebra");
                self.report(entry, diagnostic.with_related([related]));
            }
        }
        let tree = &self.entries[first].tree;
        algebra_named(tree, tree.part(NodeKind::AlgebraName)?)
            .ok()
            .filter(|_| later.is_empty())
    }

    /// Each imported file's errors show once, at the first import that leads to it.
    fn report_imported_errors(&mut self) {
        const MOST_RELATED: usize = 10;
        let mut is_reported = vec![false; self.files.len()];
        for (entry, imported) in self.files[ROOT].imports.clone() {
            let is_new = |&file: &usize| {
                self.files[imported].sees[file] && !std::mem::replace(&mut is_reported[file], true)
            };
            let files = (0..self.files.len())
                .filter(is_new)
                .map(|file| &self.files[file]);
            let errors: Vec<_> = files
                .flat_map(|file| {
                    file.diagnostics
                        .iter()
                        .filter(|error| error.is_error())
                        .map(move |error| (file, error))
                })
                .collect();
            let cycle = errors
                .iter()
                .find(|(_, error)| error.code == Code::CyclicImport);
            let Some(&(file, first)) = cycle.or(errors.first()) else {
                continue;
            };
            let tree = &self.entries[entry].tree;
            let range = tree.range_of(tree.parts()[0]);
            let diagnostic = if cycle.is_some() {
                Diagnostic::error(first.code, range, &first.message)
            } else {
                let (name, line) = (
                    file.path.file_name().unwrap_or_default().to_string_lossy(),
                    file.parsed.rope.byte_to_line(first.range.start) + 1,
                );
                let more = match errors.len() - 1 {
                    0 => String::new(),
                    more => format!(" (and {})", counted(more, "more error", "more errors")),
                };
                Diagnostic::error(
                    Code::ErrorInImport,
                    range,
                    format!(
                        "`{name}` has an error on line {line}: {}{more}",
                        first.message
                    ),
                )
            };
            let related = errors
                .iter()
                .take(MOST_RELATED)
                .map(|(file, error)| Related {
                    path: file.path.clone(),
                    range: error.range.clone(),
                    message: error.message.clone(),
                });
            let diagnostic = diagnostic.with_related(related);
            self.report(entry, diagnostic);
        }
    }
}
