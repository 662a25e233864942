//! Sets of elements, with the indexes that let a join look an element up instead of searching for it.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Element;
use super::joins::Summary;
use crate::base::{Ignored, separated};

/// A list of up to this many elements is quicker to search than to index.
const SEARCHED_IN_TURN: usize = 16;

/// Distinct elements in the order of their writing. `==` tells orders apart, since expansions do.
#[derive(PartialEq, Eq)]
pub(crate) struct Set {
    members: Members,
    digest: Ignored<OnceLock<u64>>,
    pub(super) summary: Ignored<OnceLock<Summary>>,
}

#[derive(PartialEq, Eq, Hash)]
enum Members {
    Range {
        first: i64,
        len: usize,
    },
    /// A short list never gets its `places`.
    List {
        elements: Vec<Element>,
        places: Ignored<OnceLock<FxHashMap<Element, u32>>>,
    },
    /// A large set without the elements at a few places, which are in order. A rule may take
    /// `S \ {a}` for each `a`, so this must not cost the size of `S`.
    Without {
        whole: Arc<Set>,
        removed: Vec<usize>,
    },
    /// The first elements of a set. A condition is tried on these for every size.
    First {
        whole: Arc<Set>,
        len: usize,
    },
}

impl Set {
    fn new(members: Members) -> Self {
        let (digest, summary) = Default::default();
        Self {
            members,
            digest,
            summary,
        }
    }

    pub(super) fn range(first: i64, len: usize) -> Self {
        Self::new(Members::Range { first, len })
    }

    /// Keeps the first of equal elements.
    pub(crate) fn of(given: Vec<Element>) -> Self {
        let (mut elements, mut places) = (Vec::with_capacity(given.len()), FxHashMap::default());
        let is_short = given.len() <= SEARCHED_IN_TURN;
        places.reserve(if is_short { 0 } else { given.len() });
        for element in given {
            let next = elements.len() as u32;
            let is_new = match is_short {
                true => !elements.contains(&element),
                false => *places.entry(element.clone()).or_insert(next) == next,
            };
            elements.extend(is_new.then_some(element));
        }
        let places = Ignored(if is_short {
            OnceLock::new()
        } else {
            places.into()
        });
        Self::new(Members::List { elements, places })
    }

    /// The distinct elements in their own order. Comparing texts is slow, so each integer and symbol is ranked
    /// once, and an element is then compared by the ranks of its first two parts.
    pub(super) fn sorted(given: Vec<Element>) -> Self {
        let (mut numbers, mut atoms) = (FxHashMap::<&Element, usize>::default(), Vec::new());
        let mut number = |atom| {
            *numbers.entry(atom).or_insert_with(|| {
                atoms.push(atom);
                atoms.len() - 1
            })
        };
        let mut tuples = Vec::new();
        let mut lone = FxHashSet::default();
        for element in &given {
            match element {
                Element::Tuple(parts) => {
                    tuples.push(([0, 1].map(|it| number(&parts[it])), element))
                }
                atom => _ = lone.insert(number(atom)),
            }
        }
        let mut order = Vec::from_iter(0..atoms.len());
        order.sort_unstable_by_key(|&it| atoms[it]);
        let mut ranks = vec![0; atoms.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(rank, &it)| ranks[it] = rank);
        tuples
            .iter_mut()
            .for_each(|it| it.0 = it.0.map(|it| ranks[it]));
        tuples.sort_unstable();
        tuples.dedup();
        let lone = order
            .iter()
            .filter(|it| lone.contains(it))
            .map(|&it| atoms[it]);
        let elements = lone
            .chain(tuples.into_iter().map(|it| it.1))
            .cloned()
            .collect();
        Self::new(Members::List {
            elements,
            places: Ignored::default(),
        })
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

    /// The set from which it was made by leaving out a few elements, or else itself.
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
            Members::List { elements, .. } => elements[place].clone(),
            Members::First { whole, .. } => whole.get(place),
            Members::Without { whole, removed } => whole.get(
                removed
                    .iter()
                    .fold(place, |place, &it| place + usize::from(it <= place)),
            ),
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
            (Members::List { elements, places }, _) => {
                let places = places
                    .0
                    .get_or_init(|| elements.iter().cloned().zip(0..).collect());
                places.get(element).map(|&it| it as usize)
            }
            (Members::First { whole, len }, _) => whole.place_of(element).filter(|it| it < len),
            (Members::Without { whole, removed }, _) => {
                let place = whole.place_of(element)?;
                Some(place - removed.binary_search(&place).err()?)
            }
        }
    }

    pub(crate) fn contains(&self, element: &Element) -> bool {
        self.place_of(element).is_some()
    }

    pub(crate) fn is_subset_of(&self, other: &Self) -> bool {
        self.iter().all(|element| other.contains(&element))
    }
}

/// A set may be the argument of many calls, so its elements are hashed only once.
impl Hash for Set {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(
            *self
                .digest
                .0
                .get_or_init(|| FxBuildHasher.hash_one(&self.members)),
        );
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
