//! Finds the declaration behind a meaning, and how a file spells a declaration.
//!
//! A declaration is known by its number in the table of names. Its text does not identify it, since two
//! files may declare one name, and a file may hide a name of the library with one of its own.

use std::sync::Arc;

use itertools::{Itertools, chain};

use super::qualifiers::qualified;
use super::{Program, ROOT, Resolution};
use crate::elaborate::{Callee, Family, Meaning, Shown};
use crate::syntax::{Name, NameKind, QUOTE, StatementKind, Tree, quoted, split_name};

impl Program {
    /// The text by which a file refers to a declaration. `None` if the file cannot refer to it.
    pub(crate) fn spell(&self, declaration: usize, file: usize) -> Option<Name> {
        let wanted = self.names.declarations.get(declaration)?;
        // Any file can write any symbol in quotes.
        let in_quotes = || {
            (wanted.kind == NameKind::Symbol).then(|| quoted(&self.declared(wanted).name).into())
        };
        self.spellings(declaration, file).next().or_else(in_quotes)
    }

    /// Every name that leads to a declaration in a file, the plain one first.
    pub(super) fn spellings(&self, declaration: usize, file: usize) -> impl Iterator<Item = Name> {
        let wanted = &self.names.declarations[declaration];
        let name = &self.declared(wanted).name;
        let qualifiers = self.files[file].qualifiers.iter();
        let own = qualifiers.filter(|it| it.1.file == Some(wanted.file));
        chain([name.clone()], own.map(|it| qualified(it.0, name))).filter(move |it| {
            matches!(self.resolution(it, file), Resolution::Declared(id) if self.representative(id) == self.representative(declaration))
        })
    }

    /// The name under which the root file's reader is shown a declaration. Apart from symbols, no two have
    /// the same one in a valid program. It is the root file's spelling if there is one.
    pub(crate) fn shown(&self, declaration: usize) -> &Name {
        let place = self.names.declarations[declaration].place;
        let entry = self.declaring(declaration);
        entry.shown.declared(&entry.tree, place)
    }

    pub(crate) fn declaration_shown_as(&self, name: &str) -> Option<usize> {
        let mut all = self.names.with_library(split_name(name).1);
        Some(
            all.find(|it| it.1.kind != NameKind::Symbol && **self.shown(it.0) == *name)?
                .0,
        )
    }

    /// Gives each entry the spelling that its names have in the root file.
    pub(super) fn spell_for_root(&mut self) {
        let has_qualifiers = self.has_qualifiers();
        let symbols = self
            .names
            .declarations
            .iter()
            .enumerate()
            .filter(|it| has_qualifiers && it.1.kind == NameKind::Symbol);
        let hidden = symbols.filter(|it| self.spellings(it.0, ROOT).next().is_none());
        let quoted = Arc::from_iter(hidden.map(|it| self.declared(it.1).name.clone()).unique());
        // Without qualifiers, only a name of the library can be hidden.
        let files = self
            .files
            .iter()
            .filter(|it| has_qualifiers || it.is_library);
        for id in Vec::from_iter(files.flat_map(|it| it.entries.clone())) {
            let (tree, file) = (&self.entries[id].tree, self.entries[id].file);
            let mut shown = Shown::default();
            if tree.kind == StatementKind::Port {
                shown.quoted = Arc::clone(&quoted);
            }
            if file != ROOT {
                let declared = tree.declared.iter().map(|it| match it.kind {
                    NameKind::Symbol => it.name.clone(),
                    _ => self.name_in_root(file, &it.name),
                });
                shown.declared = declared.collect();
                let globals = tree.globals.iter().zip(self.resolutions_of(id));
                shown.globals = globals
                    .map(|(name, &it)| self.use_in_root(name, it).unwrap_or_else(|| name.clone()))
                    .collect();
            } else if shown.quoted.is_empty() {
                continue;
            }
            Arc::make_mut(&mut self.entries)[id].shown = Arc::new(shown);
        }
    }

    /// How a name that a file declares is shown, unless it is a symbol.
    fn name_in_root(&self, file: usize, name: &Name) -> Name {
        let includes = &self.files[ROOT].includes;
        let is_hidden =
            self.files[file].is_library && self.names.named(name).any(|it| includes[it.1.file]);
        match includes[file] && !is_hidden {
            true => name.clone(),
            false => qualified(&self.files[file].alias, name),
        }
    }

    /// How a name that a statement uses is shown. `None` if it is in quotes or has no declaration.
    fn use_in_root(&self, written: &str, resolution: Resolution) -> Option<Name> {
        let id = resolution
            .declaration()
            .filter(|_| !written.starts_with(QUOTE))?;
        let declaration = &self.names.declarations[id];
        match declaration.kind {
            NameKind::Symbol => self.spell(id, ROOT),
            _ => Some(self.name_in_root(declaration.file, &self.declared(declaration).name)),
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
        let mut all = self.names.named(split_name(&family.name).1);
        let (id, _) = all.find(|(_, it)| {
            let meanings = self.meanings(it.entry).unwrap_or_default();
            matches!(meanings.get(it.place), Some(Meaning::Ports(own)) if (&own.ports, &own.name) == (&family.ports, &family.name))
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
