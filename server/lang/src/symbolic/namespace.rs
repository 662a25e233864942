//! What the words of a symbolic formula are called at one place of one file.

use std::fmt::Write;

use super::{Global, Text, Word};
use crate::resolve::Program;
use crate::syntax::Name;

/// The names that are in force at a place.
#[derive(Clone)]
pub(crate) struct Namespace<'a> {
    pub(crate) program: &'a Program,
    /// The file that reads the formula.
    pub(crate) file: usize,
    /// The names of the parameters and binders, outermost first.
    pub(crate) variables: Vec<Name>,
}

impl Namespace<'_> {
    /// What the file calls a declared name. `None` if it cannot refer to it.
    pub(crate) fn spell(&self, global: &Global) -> Option<Name> {
        self.program.spell(global.declaration, self.file)
    }

    /// Appends the words of a text to `written`.
    pub(crate) fn write(&self, text: &Text, written: &mut String) {
        for word in text.words() {
            match word {
                Word::Sign(sign) => written.push_str(sign),
                Word::Variable(variable) => written.push_str(&self.variables[*variable as usize]),
                Word::Number(number) => _ = write!(written, "{number}"),
                Word::Global(it) => written.push_str(self.spell(it).as_ref().unwrap_or(&it.name)),
                Word::Quoted(it) | Word::Inner(it) | Word::Source(it) => written.push_str(it),
            }
        }
    }

    /// Whether a parameter or a binder of this name would hide a word, or be hidden by it.
    pub(crate) fn clashes(&self, word: &Word, local: &str) -> bool {
        match word {
            Word::Global(it) => !it.has_brackets && self.calls(it, local),
            Word::Inner(name) => **name == *local,
            _ => false,
        }
    }

    /// Whether the file refers to a declaration by this plain name.
    pub(crate) fn calls(&self, global: &Global, name: &str) -> bool {
        // A plain name is always the declared one, so most words need no look-up.
        *global.name == *name && self.spell(global).is_some_and(|it| *it == *name)
    }
}
