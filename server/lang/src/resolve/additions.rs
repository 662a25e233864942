//! The fix that adds the elements which records name to the sets that index the ports.

use std::collections::{BTreeMap, BTreeSet};

use super::Program;
use crate::base::separated;
use crate::diagnostic::{Diagnostic, TextEdit, counted, excerpt};
use crate::elaborate::{Element, Unknown};
use crate::syntax::{Id, NameKind, NodeKind, is_space, line_endings};

impl Program {
    /// Offers nothing unless every set is written in this file. The diagnostic's ranges lie in the file.
    pub(super) fn with_additions(
        &self,
        diagnostic: Diagnostic,
        unknown: &[Unknown],
        file: usize,
    ) -> Diagnostic {
        let mut sets = BTreeMap::<_, BTreeSet<&Element>>::new();
        for lack in unknown {
            let Some(set) = self.index_set(lack, file) else {
                return diagnostic;
            };
            sets.entry(set).or_default().extend(&lack.elements);
        }
        let count = sets.values().flatten().collect::<BTreeSet<_>>().len();
        let names = sets.keys().map(|&(entry, set)| {
            let tree = &self.entries[entry].tree;
            let name = tree.parts().first().filter(|_| tree.body().is_some());
            format!("`{}`", excerpt(tree.source(name.map_or(set, |it| *it))))
        });
        let title = format!(
            "Add {} to {}",
            counted(count, "element", "elements"),
            separated(names, " and ")
        );
        let edits = sets
            .iter()
            .map(|(&(entry, set), new)| self.addition(entry, set, new));
        match count {
            0 => diagnostic,
            _ => diagnostic.with_fix(title, edits.collect()),
        }
    }

    /// The entry and the node that list a family's indices, past any names that stand for them.
    fn index_set(&self, lack: &Unknown, file: usize) -> Option<(usize, Id)> {
        let port = &self.scope.declarations[self.resolution(&lack.family, file).declaration()?];
        let tree = &self.entries[port.entry].tree;
        let mut found = (
            port.entry,
            *tree.arguments(tree.parts()[port.place]).get(lack.index)?,
        );
        // The ports have a meaning, so their sets lead in no circle.
        while let Some(global) = self.entries[found.0].tree.global(found.1) {
            let set =
                &self.scope.declarations[self.resolutions_of(found.0)[global].declaration()?];
            let body = self.entries[set.entry].tree.body();
            found = (set.entry, body.filter(|_| set.kind == NameKind::Set)?);
        }
        let entry = &self.entries[found.0];
        (entry.file == file && entry.tree[found.1].kind != NodeKind::Load).then_some(found)
    }

    fn addition(&self, entry: usize, set: Id, new: &BTreeSet<&Element>) -> TextEdit {
        let (start, tree) = (self.entries[entry].start, &self.entries[entry].tree);
        let written = |separator| separated(new.iter().map(|it| it.literal()), separator);
        let end = start + tree[set].range.end;
        match (tree[set].kind, tree[set].children.last()) {
            (NodeKind::Set, None) => TextEdit::insert(end - 1, written(", ")),
            (NodeKind::Set, Some(&last)) => {
                let before = &tree.text[..tree[last].range.start];
                let rest = before.trim_end_matches(is_space);
                let gap = match line_endings(&tree.text).next() {
                    Some(ending) if rest.ends_with(ending) => {
                        ending.to_owned() + &before[rest.len()..]
                    }
                    _ => " ".to_owned(),
                };
                let separator = format!(",{gap}");
                let text = format!("{separator}{}", written(&separator));
                TextEdit::insert(start + tree[last].range.end, text)
            }
            _ => TextEdit::insert(end, format!(" union {{{}}}", written(", "))),
        }
    }
}
