//! The fix that adds the elements which records name to the sets that index the ports.

use std::collections::{BTreeMap, BTreeSet};

use super::Program;
use crate::base::separated;
use crate::diagnostic::{Diagnostic, TextEdit, counted};
use crate::elaborate::{Element, Unknown};
use crate::syntax::{Id, NodeKind, StatementKind, is_space, line_endings};

impl Program {
    /// Adds the fix to a diagnostic whose ranges lie in `file`, unless one of the sets is not
    /// written there.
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
            format!("`{}`", tree.excerpt(name.map_or(set, |it| *it)))
        });
        let elements = counted(count, "element", "elements");
        let title = format!("Add {elements} to {}", separated(names, " and "));
        let edits = sets
            .iter()
            .map(|(&(id, set), it)| self.addition(id, set, it));
        match count {
            0 => diagnostic,
            _ => diagnostic.with_fix(title, edits.collect()),
        }
    }

    /// The entry and the node that list a family's indices, past any names that stand for them.
    fn index_set(&self, lack: &Unknown, file: usize) -> Option<(usize, Id)> {
        let port = &self.names.declarations[self.resolution(&lack.family, file).declaration()?];
        let tree = &self.entries[port.entry].tree;
        let mut id = port.entry;
        let mut set = *tree.arguments(tree.parts()[port.place]).get(lack.index)?;
        // The ports have a meaning, so their sets lead in no circle.
        while let Some(global) = self.entries[id].tree.global(set) {
            id = self.entry_named(self.resolutions_of(id)[global])?;
            let tree = &self.entries[id].tree;
            set = tree.body().filter(|_| tree.kind == StatementKind::Set)?;
        }
        let entry = &self.entries[id];
        (entry.file == file && entry.tree[set].kind != NodeKind::Load).then_some((id, set))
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
