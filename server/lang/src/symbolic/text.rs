//! The parts of a symbolic formula that are only copied: names with their indices, sets, conditions.

use std::fmt::Write;
use std::sync::Arc;

use super::Symbolic;
use crate::base::Ignored;
use crate::syntax::Name;

/// Words in a row. Texts are ordered as their names are declared, and numbers by size.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text {
    words: Arc<[Word]>,
    /// What the words stand for, if they are a use of a definition.
    definition: Ignored<Option<Arc<Symbolic>>>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Word {
    /// Punctuation or an operator, with its spaces.
    Sign(&'static str),
    Variable(u32),
    Number(i64),
    Global {
        /// Its place among the declarations.
        rank: usize,
        name: Name,
        /// No parameter or binder hides a name that has indices or arguments.
        has_brackets: bool,
    },
    /// A symbol that nothing declares, with its quotes.
    Quoted(Name),
    /// A variable of a set builder. Its name differs from every name around it.
    Inner(Name),
    /// A whole formula that is too large to take apart.
    Source(Arc<str>),
}

impl Text {
    pub(crate) fn new(words: Vec<Word>) -> Self {
        let (words, definition) = (words.into(), Ignored(None));
        Self { words, definition }
    }

    pub(crate) fn standing_for(self, definition: Option<Symbolic>) -> Self {
        let definition = Ignored(definition.map(Arc::new));
        Self { definition, ..self }
    }

    pub(super) fn definition(&self) -> Option<&Symbolic> {
        self.definition.0.as_deref()
    }

    pub(crate) fn words(&self) -> &[Word] {
        &self.words
    }

    pub(super) fn without_variable(&self, gone: u32) -> Self {
        let word = |word: &Word| match *word {
            Word::Variable(variable) if variable > gone => Word::Variable(variable - 1),
            _ => word.clone(),
        };
        Self::new(self.words.iter().map(word).collect())
    }

    /// Appends the words to `text`. `variables` has the name of each variable in scope.
    pub(crate) fn write(&self, variables: &[Name], text: &mut String) {
        for word in self.words() {
            match word {
                Word::Variable(variable) => text.push_str(&variables[*variable as usize]),
                Word::Number(number) => _ = write!(text, "{number}"),
                _ => text.extend(word.text()),
            }
        }
    }
}

impl Word {
    /// `None` for a variable, whose name depends on its place, and for a number.
    fn text(&self) -> Option<&str> {
        match self {
            Self::Sign(sign) => Some(sign),
            Self::Variable(_) | Self::Number(_) => None,
            Self::Global { name, .. } | Self::Quoted(name) | Self::Inner(name) => Some(name),
            Self::Source(text) => Some(text),
        }
    }

    pub(super) fn width(&self) -> usize {
        self.text().map_or(1, |it| it.chars().count())
    }

    /// Whether a parameter or a binder of this name would hide it, or be hidden by it.
    pub(crate) fn is_hidden_by(&self, local: &str) -> bool {
        matches!(self, Self::Global { name, has_brackets: false, .. } | Self::Inner(name) if **name == *local)
    }
}
