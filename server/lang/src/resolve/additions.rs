//! The elements that records name, but that the sets which index the ports lack: one error for them,
//! and the fix that adds them.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::Program;
use crate::base::separated;
use crate::diagnostic::{Code, Diagnostic, TextEdit, counted};
use crate::elaborate::{Element, Problem, Unknown};
use crate::syntax::{Id, NodeKind, StatementKind, is_space, line_endings};

/// The entry and the node that list the indices of a family of ports.
type IndexSet = (usize, Id);

/// For each element that a set lacks, the first `load` whose error lists it.
pub(super) type Listed = FxHashMap<(IndexSet, Element), usize>;

impl Program {
    pub(super) fn listed_elements(&self) -> Listed {
        let mut listed = Listed::default();
        for &id in self.loads.keys() {
            let problems = self.checked(id).into_iter().flat_map(|it| &it.problems);
            let problems = problems.filter(|it| it.diagnostic.code == Code::UnknownElement);
            for key in problems.flat_map(|it| self.lacking(it)).flatten() {
                let first = listed.entry(key).or_insert(id);
                *first = id.min(*first);
            }
        }
        listed
    }

    /// Whether a problem of an entry only repeats what the error of another `load` says. Each rule over
    /// the same data meets the same elements, and that error's fix mends them all.
    pub(super) fn is_listed(&self, problem: &Problem, id: usize, listed: &Listed) -> bool {
        let mut lacking = self.lacking(problem);
        !problem.unknown.is_empty()
            && lacking.all(|key| {
                key.and_then(|it| listed.get(&it))
                    .is_some_and(|&it| it != id)
            })
    }

    /// Each element that a problem misses with its set, or `None` where the set cannot be found.
    fn lacking(&self, problem: &Problem) -> impl Iterator<Item = Option<(IndexSet, Element)>> {
        problem.unknown.iter().flat_map(move |lack| {
            let set = self.index_set(lack);
            lack.elements.iter().map(move |it| Some((set?, it.clone())))
        })
    }

    /// Adds the fix to a diagnostic whose ranges lie in `file`, unless one of the sets is not
    /// written there.
    pub(super) fn with_additions(
        &self,
        diagnostic: Diagnostic,
        unknown: &[Unknown],
        file: usize,
    ) -> Diagnostic {
        // An index that is written out is more likely misspelt than missing from its set.
        if diagnostic.code != Code::UnknownElement {
            return diagnostic;
        }
        let is_written_here = |&(id, set): &IndexSet| {
            let entry = &self.entries[id];
            entry.file == file && entry.tree[set].kind != NodeKind::Load
        };
        let mut sets = BTreeMap::<_, BTreeSet<&Element>>::new();
        for lack in unknown {
            let Some(set) = self.index_set(lack).filter(is_written_here) else {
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

    /// The set of a family's indices, past any names that stand for it.
    fn index_set(&self, lack: &Unknown) -> Option<IndexSet> {
        let port = &self.names.declarations[self.declaration_shown_as(&lack.family)?];
        let tree = &self.entries[port.entry].tree;
        let mut id = port.entry;
        let mut set = *tree
            .arguments(*tree.parts().get(port.place)?)
            .get(lack.index)?;
        // The bound ends the search where the sets are defined in a circle.
        for _ in 0..self.entries.len() {
            let Some(global) = self.entries[id].tree.global(set) else {
                return Some((id, set));
            };
            id = self.entry_named(self.resolutions_of(id)[global])?;
            let tree = &self.entries[id].tree;
            set = tree.body().filter(|_| tree.kind == StatementKind::Set)?;
        }
        None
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
