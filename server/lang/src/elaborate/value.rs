//! Integers, symbols, tuples and sets: what indices, parameters and binders stand for.

use std::fmt;
use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::{Ignored, separated};
use crate::syntax::{Name, quoted};

/// Symbols compare in the order of their declarations, and undeclared ones after those, by their text.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol {
    rank: usize,
    pub(crate) name: Name,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Element {
    Integer(i64),
    Symbol(Arc<Symbol>),
    /// Of integers and symbols.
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
        Self::Symbol(Arc::new(Symbol { rank, name }))
    }

    /// As any file can write it: a declared symbol is in quotes too.
    pub(crate) fn literal(&self) -> String {
        match self {
            Self::Integer(integer) => integer.to_string(),
            Self::Symbol(symbol) => quoted(&symbol.name),
            Self::Tuple(parts) => format!("({})", separated(parts.iter().map(Self::literal), ", ")),
        }
    }

    /// Without quotes, for a reader.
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

/// Distinct elements in the order of their writing. `==` tells orders apart, since expansions do.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) enum Set {
    Range {
        first: i64,
        len: usize,
    },
    /// `places` is empty for a list that is quicker to search.
    List {
        elements: Vec<Element>,
        places: Ignored<FxHashMap<Element, usize>>,
    },
}

const SEARCHED_IN_TURN: usize = 16;

impl Set {
    /// Keeps the first of equal elements.
    pub(crate) fn of(given: Vec<Element>) -> Self {
        let (mut elements, mut places) = (Vec::with_capacity(given.len()), FxHashMap::default());
        let is_short = given.len() <= SEARCHED_IN_TURN;
        for element in given {
            let is_new = if is_short {
                !elements.contains(&element)
            } else {
                *places.entry(element.clone()).or_insert(elements.len()) == elements.len()
            };
            if is_new {
                elements.push(element);
            }
        }
        let places = Ignored(places);
        Self::List { elements, places }
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Range { len, .. } => *len,
            Self::List { elements, .. } => elements.len(),
        }
    }

    pub(crate) fn get(&self, place: usize) -> Element {
        match self {
            Self::Range { first, .. } => Element::Integer(first + place as i64),
            Self::List { elements, .. } => elements[place].clone(),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Element> {
        (0..self.len()).map(|place| self.get(place))
    }

    /// Its elements, unless it is a range.
    pub(crate) fn listed(&self) -> &[Element] {
        match self {
            Self::Range { .. } => &[],
            Self::List { elements, .. } => elements,
        }
    }

    pub(crate) fn place_of(&self, element: &Element) -> Option<usize> {
        match (self, element) {
            (Self::Range { first, len }, Element::Integer(integer)) => {
                usize::try_from(integer.checked_sub(*first)?)
                    .ok()
                    .filter(|place| place < len)
            }
            (Self::Range { .. }, _) => None,
            (Self::List { elements, places }, _) if places.0.is_empty() => {
                elements.iter().position(|other| other == element)
            }
            (Self::List { places, .. }, _) => places.0.get(element).copied(),
        }
    }

    pub(crate) fn contains(&self, element: &Element) -> bool {
        self.place_of(element).is_some()
    }

    pub(crate) fn is_subset_of(&self, other: &Self) -> bool {
        self.iter().all(|element| other.contains(&element))
    }
}

impl Value {
    pub(crate) fn integer(integer: i64) -> Self {
        Self::Element(Element::Integer(integer))
    }

    pub(crate) fn set(set: Set) -> Self {
        Self::Set(Arc::new(set))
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

impl fmt::Display for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 12;
        if matches!(self, Self::Range { len: 2.., .. }) {
            return write!(f, "{}..{}", self.get(0), self.get(self.len() - 1));
        }
        let shown = self.iter().take(SHOWN).map(|element| element.to_string());
        let rest = (self.len() > SHOWN).then(|| "…".to_owned());
        write!(f, "{{{}}}", separated(shown.chain(rest), ", "))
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
