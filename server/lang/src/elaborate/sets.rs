//! Sets of elements, with the indexes that let a search look an element up instead of searching for it.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::lookup::Summary;
use super::{Element, Held};
use crate::base::{Ignored, separated};

/// A list of up to this many elements is quicker to search than to index.
const SEARCHED_IN_TURN: usize = 16;

/// Distinct elements, in the order in which they were written. Two sets in different orders are not `==`,
/// since a big operator lists its operands in that order.
#[derive(PartialEq, Eq)]
pub(crate) struct Set {
    members: Members,
    digest: Ignored<OnceLock<u64>>,
    pub(super) summary: Ignored<OnceLock<Summary>>,
    /// If an interpreter has built the set, this counts its memory toward that interpreter's limit.
    pub(super) held: Ignored<Held>,
}

#[derive(PartialEq, Eq, Hash)]
enum Members {
    Range {
        first: i64,
        len: usize,
    },
    /// `places` finds the position of an element. It is never built for a short list, which is quicker to
    /// search.
    List {
        elements: Vec<Element>,
        places: Ignored<OnceLock<HashTable<u32>>>,
    },
    /// A large set without the elements at a few places, which are in order. A rule may take
    /// `S \ {a}` for each `a`, so this must not cost the size of `S`.
    Without {
        whole: Arc<Set>,
        removed: Vec<usize>,
    },
    /// The first `len` elements of a set. A condition on subsets is tried on one such subset of each size, so
    /// making one must not copy the elements.
    First {
        whole: Arc<Set>,
        len: usize,
    },
}

impl Set {
    fn new(members: Members) -> Self {
        let (digest, summary, held) = Default::default();
        Self {
            members,
            digest,
            summary,
            held,
        }
    }

    pub(super) fn range(first: i64, len: usize) -> Self {
        Self::new(Members::Range { first, len })
    }

    /// Keeps the first of equal elements.
    pub(crate) fn of(mut elements: Vec<Element>) -> Self {
        let mut places = Ignored(match elements.len() <= SEARCHED_IN_TURN {
            true => OnceLock::new(),
            false => OnceLock::from(HashTable::with_capacity(elements.len())),
        });
        let mut kept = 0;
        for next in 0..elements.len() {
            elements.swap(kept, next);
            kept += usize::from(match places.0.get_mut() {
                Some(places) => add_place(places, &elements, kept),
                None => !elements[..kept].contains(&elements[kept]),
            });
        }
        elements.truncate(kept);
        elements.shrink_to_fit();
        Self::new(Members::List { elements, places })
    }

    /// The distinct elements in their own order. Comparing texts is slow, so each integer and symbol is ranked
    /// once, and a tuple is then compared by the ranks of its first two parts.
    pub(super) fn sorted(mut given: Vec<Element>) -> Self {
        let mut atoms = FxHashSet::default();
        atoms.extend(given.extract_if(.., |it| it.parts().len() < 2));
        let mut numbers = FxHashMap::<&Element, u32>::default();
        let mut number = |part| {
            let next = numbers.len() as u32;
            *numbers.entry(part).or_insert(next)
        };
        let pairs = Vec::from_iter(
            given
                .iter()
                .map(|it| [0, 1].map(|part| number(&it.parts()[part]))),
        );
        let (mut ranks, mut ranked) = (vec![0; numbers.len()], Vec::from_iter(numbers));
        ranked.sort_unstable_by_key(|it| it.0);
        (ranked.into_iter().zip(0u64..)).for_each(|((_, it), rank)| ranks[it as usize] = rank);
        let key = |[first, second]: [u32; 2]| ranks[first as usize] << 32 | ranks[second as usize];
        let mut tuples = Vec::from_iter(pairs.into_iter().map(key).zip(given));
        tuples.sort_unstable_by_key(|it| it.0);
        (tuples.chunk_by_mut(|a, b| a.0 == b.0)).for_each(<[_]>::sort_unstable);
        tuples.dedup();
        let mut elements = Vec::from_iter(atoms);
        elements.sort_unstable();
        elements.extend(tuples.into_iter().map(|it| it.1));
        let places = Ignored::default();
        Self::new(Members::List { elements, places })
    }

    /// The difference, if a large set loses only a few elements.
    pub(super) fn without_few(self: &Arc<Self>, other: &Self) -> Option<Self> {
        let (whole, mut removed) = match &self.members {
            Members::Without { whole, removed } => (Arc::clone(whole), removed.clone()),
            _ => (Arc::clone(self), Vec::new()),
        };
        if whole.len() <= 4 * SEARCHED_IN_TURN || removed.len() + other.len() > SEARCHED_IN_TURN {
            return None;
        }
        removed.extend(other.iter().filter_map(|it| whole.place_of(&it)));
        removed.sort_unstable();
        removed.dedup();
        Some(Self::new(Members::Without { whole, removed }))
    }

    pub(super) fn first(self: &Arc<Self>, len: usize) -> Self {
        let whole = Arc::clone(self);
        Self::new(Members::First { whole, len })
    }

    /// If this set was made by leaving out a few elements of another, this gives that other set, and else the
    /// set itself.
    pub(super) fn whole(self: &Arc<Self>) -> &Arc<Self> {
        match &self.members {
            Members::Without { whole, .. } => whole,
            _ => self,
        }
    }

    pub(crate) fn len(&self) -> usize {
        match &self.members {
            Members::Range { len, .. } | Members::First { len, .. } => *len,
            Members::List { elements, .. } => elements.len(),
            Members::Without { whole, removed } => whole.len() - removed.len(),
        }
    }

    pub(crate) fn get(&self, place: usize) -> Element {
        match &self.members {
            Members::Range { first, .. } => Element::Integer(first.wrapping_add(place as i64)),
            Members::List { elements, .. } => match &elements[place] {
                Element::Symbol(symbol) => Element::Symbol(symbol.taken_from(place)),
                element => element.clone(),
            },
            Members::First { whole, .. } => whole.get(place),
            Members::Without { whole, removed } => {
                let skip = |place, &it: &usize| place + usize::from(it <= place);
                whole.get(removed.iter().fold(place, skip))
            }
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Element> {
        (0..self.len()).map(|place| self.get(place))
    }

    /// Its elements, if it keeps a list of them.
    pub(crate) fn listed(&self) -> &[Element] {
        match &self.members {
            Members::List { elements, .. } => elements,
            Members::Without { whole, .. } | Members::First { whole, .. } => whole.listed(),
            Members::Range { .. } => &[],
        }
    }

    pub(crate) fn is_range(&self) -> bool {
        matches!(self.members, Members::Range { .. })
    }

    pub(crate) fn place_of(&self, element: &Element) -> Option<usize> {
        match (&self.members, element) {
            (Members::Range { first, len }, Element::Integer(integer)) => {
                let place = usize::try_from(integer.checked_sub(*first)?);
                place.ok().filter(|place| place < len)
            }
            (Members::Range { .. }, _) => None,
            (Members::List { elements, .. }, _) if elements.len() <= SEARCHED_IN_TURN => {
                elements.iter().position(|it| it == element)
            }
            (Members::List { elements, .. }, Element::Symbol(symbol))
                if elements.get(symbol.likely_place()) == Some(element) =>
            {
                Some(symbol.likely_place())
            }
            (Members::List { elements, places }, _) => {
                let places = places.0.get_or_init(|| {
                    let mut places = HashTable::with_capacity(elements.len());
                    (0..elements.len()).for_each(|it| _ = add_place(&mut places, elements, it));
                    places
                });
                let is_it = |&it: &u32| elements[it as usize] == *element;
                Some(*places.find(FxBuildHasher.hash_one(element), is_it)? as usize)
            }
            (Members::First { whole, len }, _) => whole.place_of(element).filter(|it| it < len),
            (Members::Without { whole, removed }, _) => {
                let place = whole.place_of(element)?;
                Some(place - removed.binary_search(&place).err()?)
            }
        }
    }

    /// Adds an index from this set to the place of a port in its family. `outer` is the place that the
    /// earlier indices give, and `own` is that of the new index in this set.
    pub(crate) fn nested_place(&self, outer: Option<usize>, own: Option<usize>) -> Option<usize> {
        Some(outer? * self.len() + own?)
    }

    pub(crate) fn contains(&self, element: &Element) -> bool {
        self.place_of(element).is_some()
    }

    pub(crate) fn is_subset_of(&self, other: &Self) -> bool {
        self.iter().all(|element| other.contains(&element))
    }
}

/// Adds the place of an element to the index, unless that has an equal element.
fn add_place(places: &mut HashTable<u32>, elements: &[Element], place: usize) -> bool {
    let hash = |&it: &u32| FxBuildHasher.hash_one(&elements[it as usize]);
    let is_equal = |&it: &u32| elements[it as usize] == elements[place];
    let entry = places.entry(hash(&(place as u32)), is_equal, hash);
    *entry.or_insert(place as u32).get() == place as u32
}

/// A set may be the argument of many calls, so its elements are hashed only once.
impl Hash for Set {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let digest = || FxBuildHasher.hash_one(&self.members);
        state.write_u64(*self.digest.0.get_or_init(digest));
    }
}

impl fmt::Display for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 12;
        if self.is_range() && self.len() > 1 {
            return write!(f, "{}..{}", self.get(0), self.get(self.len() - 1));
        }
        let shown = self.iter().take(SHOWN).map(|element| element.to_string());
        let rest = (self.len() > SHOWN).then(|| "…".to_owned());
        write!(f, "{{{}}}", separated(shown.chain(rest), ", "))
    }
}

impl fmt::Debug for Set {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
