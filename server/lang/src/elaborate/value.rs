//! Integers, symbols, tuples and sets: what indices, parameters and binders stand for.

use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use smallvec::SmallVec;

use super::Set;
use super::symbol::Symbol;

use crate::syntax::{Name, quoted};

/// Most tuples are pairs, and those take one allocation.
pub(crate) type Tuple = SmallVec<[Element; 2]>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Element {
    Integer(i64),
    Symbol(Symbol),
    /// Its parts are integers and symbols.
    Tuple(Arc<Tuple>),
}

impl Element {
    /// `rank` is its place among the declared symbols.
    pub(crate) fn symbol(rank: Option<usize>, name: Name) -> Self {
        Self::Symbol(Symbol::new(rank, name))
    }

    pub(crate) fn tuple(parts: Tuple) -> Self {
        Self::Tuple(Arc::new(parts))
    }

    /// The memory that it takes in a list, if it shares none.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Tuple(parts) => size_of::<Self>() + size_of::<Tuple>() + size_of_val(&parts[..]),
            _ => size_of::<Self>(),
        }
    }

    /// The text of a symbol.
    pub(crate) fn as_symbol(&self) -> Option<&str> {
        match self {
            Self::Symbol(symbol) => Some(&symbol.name),
            _ => None,
        }
    }

    /// The parts of a tuple, or else the element alone.
    pub(crate) fn parts(&self) -> &[Self] {
        match self {
            Self::Tuple(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }

    /// A declared symbol gets quotes too, so that the text means the same in a file that does not declare it.
    pub(crate) fn literal(&self) -> String {
        match self {
            Self::Integer(integer) => integer.to_string(),
            Self::Symbol(symbol) => quoted(&symbol.name),
            Self::Tuple(parts) => format!("({})", parts.iter().map(Self::literal).join(", ")),
        }
    }

    /// A label is for people to read, so it has no quotes.
    pub(crate) fn label(&self) -> String {
        let written = self.to_string();
        let inside = || written.strip_prefix('"')?.strip_suffix('"');
        String::from(inside().filter(|it| !it.is_empty()).unwrap_or(&written))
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
    pub(crate) fn elements(&self) -> impl Iterator<Item = Element> {
        let set = match self {
            Self::Element(_) => None,
            Self::Set(set) => Some(set),
        };
        (self.as_element().cloned().into_iter()).chain(set.into_iter().flat_map(|it| it.iter()))
    }

    /// The set, or the set of just this element.
    pub(crate) fn into_set(self) -> Arc<Set> {
        match self {
            Self::Element(element) => Arc::new(Set::of(vec![element])),
            Self::Set(set) => set,
        }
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
            Self::Tuple(parts) => write!(f, "({})", parts.iter().format(", ")),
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
