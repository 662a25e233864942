//! Finds the declaration behind a meaning, and how a file spells a declaration.
//!
//! A declaration is known by its number in the table of names. Its text does not identify it, since a
//! file may hide a name of the library with one of its own.

use std::sync::Arc;

use super::{Program, Resolution};
use crate::elaborate::{Callee, Family, Meaning};
use crate::syntax::{Name, NameKind, Tree, quoted};

impl Program {
    /// The text by which a file refers to a declaration. `None` if the file cannot refer to it.
    pub(crate) fn spell(&self, declaration: usize, file: usize) -> Option<Name> {
        let wanted = self.names.declarations.get(declaration)?;
        let name = &self.declared(wanted).name;
        let found = match self.resolution(name, file) {
            Resolution::Declared(id) => Some(self.representative(id)),
            _ => None,
        };
        match found == Some(self.representative(declaration)) {
            true => Some(name.clone()),
            // Any file can write any symbol in quotes.
            false => (wanted.kind == NameKind::Symbol).then(|| quoted(name).into()),
        }
    }

    /// The declaration that a name leads to in a file.
    pub(crate) fn declaration_in(&self, name: &str, file: usize) -> Option<usize> {
        Some(self.representative(self.resolution(name, file).declaration()?))
    }

    /// Several files may declare one symbol. The first of those declarations stands for all.
    fn representative(&self, id: usize) -> usize {
        let declaration = &self.names.declarations[id];
        let is_symbol = declaration.kind == NameKind::Symbol;
        let first = is_symbol.then(|| self.declaration_of_symbol(&self.declared(declaration).name));
        first.flatten().unwrap_or(id)
    }

    pub(crate) fn declaration_of_symbol(&self, name: &str) -> Option<usize> {
        let mut all = self.names.named(name);
        Some(all.find(|it| it.1.kind == NameKind::Symbol)?.0)
    }

    pub(crate) fn declaration_of_family(&self, family: &Family) -> Option<usize> {
        let mut all = self.names.named(&family.name);
        let (id, _) = all.find(|(_, it)| {
            let meanings = self.meanings(it.entry).unwrap_or_default();
            matches!(meanings.get(it.place), Some(Meaning::Ports(own)) if own.ports == family.ports)
        })?;
        Some(id)
    }

    pub(crate) fn declaration_of_callee(&self, callee: &Callee) -> Option<usize> {
        match callee {
            Callee::Definition(it) => self.declaration_of_tree(&it.0.unit.tree),
            Callee::Ports(it) => self.declaration_of_family(&it.0),
        }
    }

    /// The first name that a statement of the program declares.
    fn declaration_of_tree(&self, tree: &Arc<Tree>) -> Option<usize> {
        let mut all = self.names.with_library(&tree.declared.first()?.name);
        let (id, _) = all.find(|(_, it)| Arc::ptr_eq(&self.entries[it.entry].tree, tree))?;
        Some(id)
    }

    /// The file that holds a statement. `None` unless it is in the program and declares a name.
    pub(crate) fn file_of(&self, tree: &Arc<Tree>) -> Option<usize> {
        Some(self.names.declarations[self.declaration_of_tree(tree)?].file)
    }
}
