//! Collects the diagnostics of all statements and files into the root file's list.

use fpcl_core::Algebra;
use itertools::Itertools;

use super::names::MOST_SUGGESTIONS;
use super::{Program, ROOT};
use crate::diagnostic::{Code, Diagnostic, and_others};
use crate::elaborate::{Problem, algebra_named, levels_fit};
use crate::syntax::{NodeKind, StatementKind};

impl Program {
    pub(crate) fn finish(&mut self) {
        self.report_duplicates();
        self.algebra = self.settle_algebra();
        let mut suggestions = MOST_SUGGESTIONS;
        let listed = self.listed_elements();
        for id in 0..self.entries.len() {
            let entry = &self.entries[id];
            let (file, start, tree) = (entry.file, entry.start, &entry.tree);
            let syntax = match &tree.respelled {
                Some(respelled) if !levels_fit(&self.unit_in(&respelled.tree, file).0) => {
                    &respelled.otherwise
                }
                _ => &tree.diagnostics,
            };
            let problems = self.checked(id).into_iter().flat_map(|it| &it.problems);
            let problems = problems.filter(|it| !self.is_listed(it, id, &listed));
            let problems = problems.map(|problem| {
                let mut diagnostic = self.located(problem).shifted(start);
                if let Some(opened) = self.loads.get(&id) {
                    diagnostic = opened.placed(diagnostic, &problem.flaws);
                }
                self.with_additions(diagnostic, &problem.unknown, file)
            });
            let syntax = syntax.iter().map(|it| it.clone().shifted(start));
            let mut diagnostics: Vec<_> = syntax.chain(problems).collect();
            let suggestions = match file {
                ROOT => &mut suggestions,
                _ => &mut 0,
            };
            let resolutions = self.resolutions_of(id);
            diagnostics.extend(self.unknown_names(tree, resolutions, Some(id), suggestions));
            self.files[file].diagnostics.extend(diagnostics);
        }
        self.report_gaps();
        let unused = self.unused_ports();
        self.files[ROOT].diagnostics.extend(unused);
        self.report_unused_sizes();
        for file in &mut self.files {
            file.diagnostics.sort_by_key(|it| it.range.start);
        }
        self.report_imported_errors();
        let own = &mut self.files[ROOT].diagnostics;
        own.sort_by_key(|diagnostic| diagnostic.range.start);
        self.files_read = self.files_read.drain(..).unique().collect();
    }

    /// The problem's diagnostic, pointing also to the definition in which a call failed.
    pub(crate) fn located(&self, problem: &Problem) -> Diagnostic {
        let origin = problem.in_definition.as_ref().and_then(|it| {
            let entry = self.entry_with(&it.name, it.tree)?;
            Some(self.related(entry, &it.range, format!("here in `{}`", it.name)))
        });
        problem.diagnostic.clone().with_related(origin)
    }

    /// Finds the file's algebra, and reports any second `algebra` statement. Those of imported
    /// files do not count.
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
                let message = "a file has one algebra, and this one has named it already";
                let diagnostic = tree.error(Code::DuplicateAlgebra, tree.nodes.len() - 1, message);
                let related = self.related(first, &earlier.range, "the file's algebra");
                self.report(entry, diagnostic.with_related([related]));
            }
        }
        let tree = &self.entries[first].tree;
        let algebra = algebra_named(tree, tree.part(NodeKind::AlgebraName)?);
        algebra.ok().filter(|_| later.is_empty())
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
                .map(|it| &self.files[it]);
            let all = files.flat_map(|file| file.diagnostics.iter().map(move |it| (file, it)));
            let errors = Vec::from_iter(all.filter(|(_, it)| it.is_error()));
            let cycle = errors.iter().find(|(_, it)| it.code == Code::CyclicImport);
            let Some(&(file, first)) = cycle.or(errors.first()) else {
                continue;
            };
            let tree = &self.entries[entry].tree;
            let diagnostic = if cycle.is_some() {
                tree.error(first.code, tree.parts()[0], &first.message)
            } else {
                let (name, cause) = (file.name(), &first.message);
                let line = file.parsed.rope.byte_to_line(first.range.start) + 1;
                let more = and_others(errors.len(), "error");
                let message = format!("`{name}` has an error on line {line}: {cause}{more}");
                tree.error(Code::ErrorInImport, tree.parts()[0], message)
            };
            let related = errors.iter().map(|(file, error)| error.seen_in(&file.path));
            let diagnostic = diagnostic.with_related(related.take(MOST_RELATED));
            self.report(entry, diagnostic);
        }
    }
}
