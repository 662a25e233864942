//! The qualifier of each file as the root file's reader sees it, and the imports that edits need.
//!
//! Counterexamples and forms also speak of files that the root cannot name, since a qualified import
//! hides what it imports in turn. So every file gets a qualifier of its own: the root's, or else one
//! that is made from its file name. An edit that writes such a one also adds the import for it.

use std::collections::BTreeSet;
use std::path::Path;

use itertools::Itertools;

use super::{Program, ROOT, is_doc};
use crate::diagnostic::{TextEdit, composed};
use crate::files::{identity, relative};
use crate::library;
use crate::syntax::{Keyword, Name, StatementKind, continues_name, is_name, split_name, tokens};

/// What an `as` of an import declares.
#[derive(Clone, Copy)]
pub(crate) struct Qualifier {
    /// The first import that has it.
    pub(crate) entry: usize,
    /// There is no file if the import failed, or if another file has the same qualifier.
    pub(crate) file: Option<usize>,
}

impl Program {
    /// Whether some file of the program has an import with `as`.
    pub(crate) fn has_qualifiers(&self) -> bool {
        self.files.iter().any(|it| !it.qualifiers.is_empty())
    }

    /// Gives each imported file its `alias`.
    pub(super) fn choose_aliases(&mut self) {
        let qualifiers = self.files[ROOT].qualifiers.clone();
        for (name, qualifier) in qualifiers.iter().rev() {
            if let Some(file) = qualifier.file {
                self.files[file].alias = name.clone();
            }
        }
        let mut taken = BTreeSet::from_iter(qualifiers.into_keys());
        let others = self.files[1..].iter_mut().filter(|it| it.alias.is_empty());
        let others = Vec::from_iter(others.map(|it| (stem(&it.path), it)));
        let counts = others.iter().map(|it| it.0.clone()).counts();
        for (mut name, file) in others {
            // Files of one name, such as `orders/rules.fpcl` and `edge/rules.fpcl`, differ in their folders.
            if (counts[&name] > 1 || taken.contains(&*name))
                && let Some(folder) = file.path.parent().filter(|it| it.file_name().is_some())
            {
                name = format!("{}_{name}", stem(folder));
            }
            let numbered = (2..).map(|number| format!("{name}{number}"));
            let mut free = std::iter::once(name.clone()).chain(numbered);
            let free = free.find(|it| Keyword::of(it).is_none() && !taken.contains(&**it));
            file.alias = free.unwrap_or_default().into();
            taken.insert(file.alias.clone());
        }
    }

    /// The edit that adds the imports without which some names in these new texts would be unknown.
    pub fn imports_for<'t>(&self, texts: impl IntoIterator<Item = &'t str>) -> Option<TextEdit> {
        let texts = (self.files.len() > 1).then_some(texts)?;
        let words = Vec::from_iter(texts.into_iter().flat_map(tokens).map(|it| it.1));
        let is_imported = |name| words.windows(2).any(|it| it == ["as", name]);
        let qualified = words.iter().filter(|it| split_name(it).0.is_some());
        let declarations = qualified.filter_map(|it| self.declaration_shown_as(it));
        let files = BTreeSet::from_iter(declarations.map(|it| self.names.declarations[it].file));
        let files = files.into_iter();
        self.import_of(files.filter(|&it| !is_imported(&self.files[it].alias)))
    }

    /// Whether the root file has no import that gives a file its alias.
    pub(super) fn lacks_alias(&self, file: usize) -> bool {
        !(self.files[ROOT].qualifiers).contains_key(&self.files[file].alias)
    }

    /// The edit that imports files under their aliases, unless the root file does so already. They go after
    /// its last import, where they change the order of neither ports nor symbols.
    pub(super) fn import_of(&self, files: impl IntoIterator<Item = usize>) -> Option<TextEdit> {
        let line = |file: usize| {
            let (file, folder) = (&self.files[file], identity(&self.files[ROOT].path));
            let import = match file.is_library {
                true => library::IMPORT.to_owned(),
                false => format!(
                    "import \"{}\"",
                    relative(folder.parent()?, &identity(&file.path))?
                ),
            };
            Some(format!("{}{import} as {}", self.line_ending(), file.alias))
        };
        let lacking = files.into_iter().filter(|&it| self.lacks_alias(it));
        let lines = String::from_iter(lacking.filter_map(line));
        let mut entries = self.own_entries().iter();
        let last = entries.rfind(|it| it.tree.kind == StatementKind::Import)?;
        let (text, end) = (&last.tree.text, last.tree.range.end);
        let comment = last.tree.comments.iter().find(|it| it.start >= end);
        let trailing = comment.filter(|it| {
            !text[end..it.start].contains(['\r', '\n']) && !is_doc(&text[(*it).clone()])
        });
        let offset = last.start + trailing.map_or(end, |it| it.end);
        (!lines.is_empty()).then(|| TextEdit::insert(offset, lines))
    }
}

/// A name that is made from that of a file or a folder.
fn stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let stem = composed(&stem).replace(|c| !continues_name(c), "_");
    match is_name(&stem) {
        true => stem,
        false => format!("_{stem}"),
    }
}

pub(super) fn qualified(qualifier: &str, name: &str) -> Name {
    format!("{qualifier}.{name}").into()
}
