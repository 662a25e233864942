//! The error on two declarations of one name, and the fix that gives one of their files a qualifier.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Declaration, MOST_SUGGESTIONS, Program, ROOT, Resolution};
use crate::diagnostic::{Code, Diagnostic, TextEdit, excerpt};
use crate::syntax::{NameKind, is_qualified};

impl Program {
    pub(crate) fn report_duplicates(&mut self) {
        // Two files often share many names. Their errors have one place, which needs each fix only once.
        let mut offered = FxHashSet::default();
        for clash in self.names.clashes.clone() {
            let Some((entry, mut diagnostic)) = self.duplicate(clash) else {
                continue;
            };
            let [one, other] = clash.map(|id| self.names.declarations[id].file);
            for sides in [[one, other], [other, one]] {
                if self.entries[entry].file == ROOT
                    && offered.len() < MOST_SUGGESTIONS
                    && let Some((import, file)) = self.import_that_parts(sides)
                    && offered.insert((entry, diagnostic.range.start, import))
                {
                    let (name, alias) = (self.file_name(file), &self.files[file].alias);
                    let other = self.file_name(sides[1]);
                    let label = format!(
                        "Import `{name}` as `{alias}`, and leave the plain names to `{other}`"
                    );
                    diagnostic = diagnostic.with_fix(label, self.qualifying(import, file));
                }
            }
            self.files[self.entries[entry].file]
                .diagnostics
                .push(diagnostic);
        }
    }

    /// The error for two declarations of one name, and the entry that gets it. Its range lies in the entry's file.
    fn duplicate(&self, clash: [usize; 2]) -> Option<(usize, Diagnostic)> {
        let [mut own, mut other] = clash.map(|id| &self.names.declarations[id]);
        let includes = |from: usize, file: usize| self.files[from].includes[file];
        if includes(other.file, own.file) && other.file != own.file {
            (own, other) = (other, own);
        }
        let name = excerpt(&self.declared(own).name);
        let related = |it: &Declaration, is: &str| {
            let message = format!("`{name}` {is} declared here");
            self.related(it.entry, &self.declared(it).range, message)
        };
        let error = |entry: usize, range, message| {
            Diagnostic::error(
                Code::DuplicateName,
                self.entries[entry].absolute(range),
                message,
            )
            .with_related([related(other, "is also")])
        };
        let [own_file, other_file] = [own, other].map(|it| self.file_name(it.file));
        if includes(own.file, other.file) {
            let kind = other.kind.described();
            let message = match own.file == other.file {
                true => format!("`{name}` is already declared, as {kind}"),
                false => format!("`{name}` is already declared in `{other_file}`"),
            };
            return Some((
                own.entry,
                error(own.entry, &self.declared(own).range, message),
            ));
        }
        let importer =
            (0..self.files.len()).find(|&it| includes(it, own.file) && includes(it, other.file))?;
        let (entry, _) = self
            .plain_imports(importer)
            .find(|it| includes(it.1, own.file))?;
        let tree = &self.entries[entry].tree;
        let message = format!("`{name}` is declared in both `{other_file}` and `{own_file}`");
        let diagnostic = error(entry, &tree[tree.parts()[0]].range, message);
        Some((entry, diagnostic.with_related([related(own, "is")])))
    }

    /// The imports of a file that have no `as`, each as its entry and the file that it leads to.
    fn plain_imports(&self, file: usize) -> impl Iterator<Item = (usize, usize)> {
        let imports = self.files[file].imports.iter().copied();
        imports.filter(|it| self.entries[it.0].tree.qualifier().is_none())
    }

    /// The one plain import of the root file that brings in the first of two files, if it does not bring in both.
    fn import_that_parts(&self, [file, other]: [usize; 2]) -> Option<(usize, usize)> {
        let mut imports = self
            .plain_imports(ROOT)
            .filter(|it| self.files[it.1].includes[file]);
        let import = imports.next()?;
        (imports.next().is_none() && !self.files[import.1].includes[other]).then_some(import)
    }

    /// The edits that add `as` to an import, and qualify each name that the root file has only through it.
    /// A name that clashes stays as it is, and so comes to mean the other declaration.
    fn qualifying(&self, import: usize, imported: usize) -> Vec<TextEdit> {
        let others = Vec::from_iter(self.plain_imports(ROOT).filter(|it| it.0 != import));
        let stays = |file| file == ROOT || others.iter().any(|it| self.files[it.1].includes[file]);
        let is_lost = Vec::from_iter((0..self.files.len()).map(|it| !stays(it)));
        let entry = &self.entries[import];
        let words = format!(" as {}", self.files[imported].alias);
        let mut edits = vec![TextEdit::insert(entry.start + entry.tree.range.end, words)];
        let mut used = BTreeSet::new();
        for (id, entry) in self.own_entries().iter().enumerate() {
            for (name, global) in entry.tree.uses() {
                if let Resolution::Declared(declaration) = self.resolutions_of(id)[global]
                    && let Declaration { file, kind, .. } = self.names.declarations[declaration]
                    && is_lost[file]
                    && kind != NameKind::Symbol
                    && !is_qualified(entry.tree.source(name))
                {
                    let start = entry.start + entry.tree[name].range.start;
                    edits.push(TextEdit::insert(
                        start,
                        format!("{}.", self.files[file].alias),
                    ));
                    used.insert(file);
                }
            }
        }
        used.remove(&imported);
        match self.import_of(used) {
            Some(more) if more.range == edits[0].range => edits[0].text += &more.text,
            more => edits.extend(more),
        }
        edits.sort_by_key(|edit| edit.range.start);
        edits
    }
}
