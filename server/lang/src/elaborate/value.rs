//! Integers, symbols, tuples and sets: what indices, parameters and binders stand for.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::Set;
use crate::base::separated;
use crate::syntax::{Name, quoted};

/// Symbols compare in the order of their declarations, and undeclared ones after those, by their text.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Symbol {
    rank: usize,
    pub(crate) name: Name,
    /// The hash of the name, which joins need at every step.
    digest: u64,
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.digest);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Element {
    Integer(i64),
    Symbol(Arc<Symbol>),
    /// Its parts are integers and symbols.
    Tuple(Arc<Vec<Self>>),
}

impl Symbol {
    pub(crate) fn is_declared(&self) -> bool {
        self.rank != usize::MAX
    }
}

impl Element {
    /// `rank` is its place among the declared symbols.
    pub(crate) fn symbol(rank: Option<usize>, name: Name) -> Self {
        let rank = rank.unwrap_or(usize::MAX);
        let digest = FxBuildHasher.hash_one(&name);
        Self::Symbol(Arc::new(Symbol { rank, name, digest }))
    }

    pub(super) fn tuple(parts: Vec<Self>) -> Self {
        Self::Tuple(Arc::new(parts))
    }

    /// A declared symbol gets quotes too, so that the text means the same in a file that does not declare it.
    pub(crate) fn literal(&self) -> String {
        match self {
            Self::Integer(integer) => integer.to_string(),
            Self::Symbol(symbol) => quoted(&symbol.name),
            Self::Tuple(parts) => format!("({})", separated(parts.iter().map(Self::literal), ", ")),
        }
    }

    /// A label is for people to read, so it has no quotes.
    pub(crate) fn label(&self) -> String {
        let written = self.to_string();
        let inside = written
            .strip_prefix('"')
            .and_then(|it| it.strip_suffix('"'));
        inside
            .filter(|it| !it.is_empty())
            .unwrap_or(&written)
            .to_owned()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Element(Element),
    Set(Arc<Set>),
}

impl Value {
    pub(crate) fn integer(integer: i64) -> Self {
        Self::Element(Element::Integer(integer))
    }

    pub(crate) fn set(set: Set) -> Self {
        Self::Set(Arc::new(set))
    }

    /// The element itself, or the elements of the set.
    pub(super) fn elements(&self) -> impl Iterator<Item = Element> {
        let set = match self {
            Self::Element(_) => None,
            Self::Set(set) => Some(set),
        };
        (self.as_element().cloned().into_iter()).chain(set.into_iter().flat_map(|it| it.iter()))
    }

    pub(crate) fn as_element(&self) -> Option<&Element> {
        match self {
            Self::Element(element) => Some(element),
            Self::Set(_) => None,
        }
    }

    pub(crate) fn described(&self) -> String {
        match self {
            Self::Element(Element::Integer(_)) => format!("the integer {self}"),
            Self::Element(Element::Symbol(_)) => format!("the symbol `{self}`"),
            Self::Element(Element::Tuple(_)) => format!("the tuple `{self}`"),
            Self::Set(_) => format!("the set {self}"),
        }
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(integer) => integer.fmt(f),
            Self::Symbol(symbol) if symbol.is_declared() => symbol.name.fmt(f),
            Self::Symbol(symbol) => quoted(&symbol.name).fmt(f),
            Self::Tuple(parts) => write!(
                f,
                "({})",
                separated(parts.iter().map(Self::to_string), ", ")
            ),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Element(element) => element.fmt(f),
            Self::Set(set) => set.fmt(f),
        }
    }
}
