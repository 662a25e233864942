//! The indexes in which a search looks up the tuples of a set by their parts.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::elaborate::{Element, Set};

/// A list of numbers for each key from 0 on, all in one allocation.
pub(crate) struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    /// Each list keeps the order of the pairs, which are a key and an item.
    pub(crate) fn new(pairs: impl Iterator<Item = (usize, u32)>) -> Self {
        let pairs = Vec::from_iter(pairs.map(|(key, item)| (key as u32, item)));
        let keys = pairs.iter().map(|it| it.0 as usize + 1).max().unwrap_or(0);
        let (mut starts, mut items) = (vec![0; keys + 1], vec![0; pairs.len()]);
        pairs.iter().for_each(|it| starts[it.0 as usize] += 1);
        (1..=keys).for_each(|key| starts[key] += starts[key - 1]);
        for &(key, item) in pairs.iter().rev() {
            starts[key as usize] -= 1;
            items[starts[key as usize] as usize] = item;
        }
        Self { starts, items }
    }

    pub(crate) fn get(&self, key: usize) -> &[u32] {
        let start = |key: usize| self.starts[key.min(self.starts.len() - 1)] as usize;
        &self.items[start(key)..start(key + 1)]
    }
}

/// What all elements of a set have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// They are integers between these two.
    Integers(i64, i64),
    Symbols,
    IntegersAndSymbols,
    /// They are tuples of so many parts.
    Tuples(usize),
    Mixed,
}

/// What is worked out about a set when a search first needs it.
pub(crate) struct Summary {
    /// `None` for the empty set.
    kind: Option<Kind>,
    columns: Vec<OnceLock<Column>>,
}

/// One part of the tuples of a set.
pub(crate) struct Column {
    pub(crate) values: Arc<Set>,
    /// For the position of each value, the positions of the tuples that have it.
    tuples: Lists,
}

impl Set {
    fn summary(&self) -> &Summary {
        self.summary.0.get_or_init(|| {
            let ends = [0, self.len().wrapping_sub(1)].into_iter().take(self.len());
            let places = (ends.chain(0..if self.is_range() { 0 } else { self.len() }))
                .map(|it| self.get(it));
            let (mut kind, mut widest) = (None, 0);
            for element in places {
                let own = match element {
                    Element::Integer(it) => Kind::Integers(it, it),
                    Element::Symbol(_) => Kind::Symbols,
                    Element::Tuple(parts) => Kind::Tuples(parts.len()),
                };
                widest = widest.max(if let Kind::Tuples(count) = own {
                    count
                } else {
                    0
                });
                kind = Some(match (kind.unwrap_or(own), own) {
                    (Kind::Integers(low, high), Kind::Integers(it, _)) => {
                        Kind::Integers(low.min(it), high.max(it))
                    }
                    (all, own) if all == own => own,
                    (Kind::Tuples(_) | Kind::Mixed, _) | (_, Kind::Tuples(_)) => Kind::Mixed,
                    _ => Kind::IntegersAndSymbols,
                });
            }
            let columns = (0..widest).map(|_| OnceLock::new()).collect();
            Summary { kind, columns }
        })
    }

    /// What the elements have in common, or `None` if there are none. A set that was made by leaving
    /// out a few elements has the kind of the whole.
    pub(crate) fn kind(self: &Arc<Self>) -> Option<Kind> {
        self.whole().summary().kind
    }

    /// The index of the set's tuples by one of their parts. `None` if no tuple has that part.
    pub(crate) fn column(&self, part: usize) -> Option<&Column> {
        Some(self.summary().columns.get(part)?.get_or_init(|| {
            let (mut numbers, mut values) = (FxHashMap::default(), Vec::new());
            let tuples = Lists::new(self.iter().zip(0..).filter_map(|(element, place)| {
                let Element::Tuple(parts) = element else {
                    return None;
                };
                let number = numbers
                    .entry(parts.get(part)?.clone())
                    .or_insert_with_key(|it| {
                        values.push(it.clone());
                        values.len() - 1
                    });
                Some((*number, place))
            }));
            let values = Arc::new(Set::of(values));
            Column { values, tuples }
        }))
    }

    /// The positions of the tuples that have this value as this part.
    pub(crate) fn having(&self, part: usize, value: &Element) -> &[u32] {
        let found = |column: &'_ Column| column.values.place_of(value);
        let column = self.column(part);
        column
            .zip(column.and_then(found))
            .map_or(&[], |(column, place)| column.tuples.get(place))
    }
}
