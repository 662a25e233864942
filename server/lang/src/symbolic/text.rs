//! The parts of a symbolic formula that are only copied: names with their indices, sets, conditions.

use std::sync::Arc;

use super::Symbolic;
use crate::base::Ignored;
use crate::syntax::{Name, NodeKind};

const PRIME: Word = Word::Sign("'");

/// Words in a row. Texts are ordered as their names are declared, and numbers by size.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text {
    words: Arc<[Word]>,
    /// How the words form nodes. It follows from the words, so
    /// comparisons need not look at it.
    structure: Ignored<Arc<[Postfix]>>,
    /// What the words stand for, if they are a use of a definition.
    definition: Ignored<Option<Arc<Symbolic>>>,
}

/// One node of a text, in a list that has each node after its children.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Postfix {
    /// The next word that is no sign.
    Leaf,
    /// A node with so many children.
    Node(NodeKind, usize),
}

/// A text that is being put together.
#[derive(Default)]
pub(crate) struct Phrase {
    words: Vec<Word>,
    structure: Vec<Postfix>,
}

/// A use of a declared name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Global {
    /// Its number in the program's table of names. It identifies the word, whatever a file calls it.
    pub(crate) declaration: usize,
    /// The name as it is shown. A cached formula may outlive the numbering, and with this it never
    /// equals one that uses another name.
    pub(crate) name: Name,
    /// No parameter or binder hides a name that has indices or arguments.
    pub(crate) has_brackets: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Word {
    /// Punctuation or an operator, with its spaces.
    Sign(&'static str),
    Variable(u32),
    Number(i64),
    Global(Global),
    /// A symbol that nothing declares, with its quotes.
    Quoted(Name),
    /// A variable of a set builder. Its name differs from every name around it.
    Inner(Name),
    /// A whole formula that is too large to take apart.
    Source(Arc<str>),
}

impl Phrase {
    /// One word that is no sign.
    pub(crate) fn word(word: Word) -> Self {
        let (words, structure) = (vec![word], vec![Postfix::Leaf]);
        Self { words, structure }
    }

    /// Several phrases, with signs before, between and after them.
    pub(crate) fn list(
        [open, between, close]: [&[&'static str]; 3],
        items: impl IntoIterator<Item = Self>,
    ) -> Self {
        let mut list = Self::default().with_signs(open);
        for (place, item) in items.into_iter().enumerate() {
            list = list
                .with_signs(if place > 0 { between } else { &[] })
                .then(item);
        }
        list.with_signs(close)
    }

    pub(crate) fn with_signs(mut self, signs: &[&'static str]) -> Self {
        self.words.extend(signs.iter().copied().map(Word::Sign));
        self
    }

    pub(crate) fn then(mut self, mut next: Self) -> Self {
        self.words.append(&mut next.words);
        self.structure.append(&mut next.structure);
        self
    }

    /// Makes the last `count` outermost nodes the children of a new one.
    pub(crate) fn node(mut self, kind: NodeKind, count: usize) -> Self {
        self.structure.push(Postfix::Node(kind, count));
        self
    }

    pub(crate) fn word_count(&self) -> usize {
        self.words.len()
    }
}

impl From<Phrase> for Text {
    fn from(phrase: Phrase) -> Self {
        Self {
            words: phrase.words.into(),
            structure: Ignored(phrase.structure.into()),
            definition: Ignored(None),
        }
    }
}

impl Text {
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

    pub(crate) fn structure(&self) -> &[Postfix] {
        &self.structure.0
    }

    /// The kind of its outermost node, unless it is a single word.
    pub(super) fn kind(&self) -> Option<NodeKind> {
        match self.structure().last()? {
            Postfix::Node(kind, _) => Some(*kind),
            Postfix::Leaf => None,
        }
    }

    /// Whether its first word has a prime.
    pub(super) fn is_primed(&self) -> bool {
        self.words.get(1) == Some(&PRIME)
    }

    /// The same text with a prime after its first word, or without the one that it has there.
    pub(super) fn with_prime_toggled(&self) -> Self {
        let mut words = self.words.to_vec();
        match self.is_primed() {
            true => _ = words.remove(1),
            false => words.insert(1, PRIME),
        }
        let words = words.into();
        Self {
            words,
            ..self.clone()
        }
    }

    pub(super) fn without_variable(&self, gone: u32) -> Self {
        let word = |word: &Word| match *word {
            Word::Variable(variable) if variable > gone => Word::Variable(variable - 1),
            _ => word.clone(),
        };
        Self {
            words: self.words.iter().map(word).collect(),
            structure: self.structure.clone(),
            definition: Ignored(None),
        }
    }
}

impl Word {
    /// About the columns that it takes. A variable or a number counts as one.
    pub(super) fn width(&self) -> usize {
        let text: &str = match self {
            Self::Variable(_) | Self::Number(_) => return 1,
            Self::Sign(sign) => sign,
            Self::Global(Global { name, .. }) | Self::Quoted(name) | Self::Inner(name) => name,
            Self::Source(text) => text,
        };
        text.chars().count()
    }
}
