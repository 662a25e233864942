//! The indexes in which a join looks up interactions by their ports, and tuples by their parts.

use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::sync::{Arc, OnceLock};

use fpcl_core::{Configuration, Degree, Port};
use rustc_hash::FxHashMap;

use crate::elaborate::{Element, Family, Set};

/// A list of numbers for each key from 0 on, all in one allocation.
pub(super) struct Lists {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Lists {
    /// Each list keeps the order of the pairs, which are a key and an item.
    pub(super) fn new(pairs: impl Iterator<Item = (usize, u32)>) -> Self {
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

    pub(super) fn get(&self, key: usize) -> &[u32] {
        let start = |key: usize| self.starts[key.min(self.starts.len() - 1)] as usize;
        &self.items[start(key)..start(key + 1)]
    }
}

/// A configuration, whose interactions are called rows here.
pub(super) struct Data {
    pub(super) configuration: Configuration,
    /// The ports that are above 0 in each row. They lie closer together here than in the configuration.
    ports: Lists,
    families: RefCell<FxHashMap<Range<u32>, Rc<FamilyRows>>>,
    /// The row that a search has matched last.
    pub(super) matched: Cell<u32>,
    /// How often the ports of some row have been read.
    pub(super) reads: Cell<u64>,
}

/// The rows in which some port of one family is above 0.
pub(super) struct FamilyRows {
    pub(super) all: Vec<u32>,
    /// For each index of the family, the rows by the place of that index in its set.
    pub(super) by_index: Vec<Lists>,
}

impl Data {
    pub(super) fn new(configuration: &Configuration) -> Self {
        let (mut starts, mut items) = (vec![0], Vec::new());
        for row in configuration.interactions() {
            items.extend(row.degrees().iter().map(|it| it.0.0));
            starts.push(items.len() as u32);
        }
        Self {
            configuration: configuration.clone(),
            ports: Lists { starts, items },
            families: RefCell::default(),
            matched: Cell::default(),
            reads: Cell::default(),
        }
    }

    fn ports_of(&self, row: u32) -> &[u32] {
        self.reads.update(|it| it + 1);
        self.ports.get(row as usize)
    }

    /// The ports of a family that are above 0 in a row.
    pub(super) fn ports_in(&self, row: u32, family: &Family) -> impl Iterator<Item = Port> {
        let ports = self.ports_of(row);
        let later = ports[ports.partition_point(|&it| it < family.ports.start)..].iter();
        later
            .take_while(|&&it| it < family.ports.end)
            .map(|&it| Port(it))
    }

    pub(super) fn has(&self, row: u32, port: Port) -> bool {
        self.ports_of(row).binary_search(&port.0).is_ok()
    }

    /// The ports that are above 0 in a row, with their degrees.
    pub(super) fn degrees(&self, row: u32) -> impl Iterator<Item = (Port, Degree)> {
        let ports = self.ports_of(row).iter().enumerate();
        ports.map(move |(place, &port)| (Port(port), self.degree_at(row, place)))
    }

    pub(super) fn degree(&self, row: u32, port: Port) -> Degree {
        let place = self.ports_of(row).binary_search(&port.0);
        place.map_or(Degree::ZERO, |it| self.degree_at(row, it))
    }

    fn degree_at(&self, row: u32, place: usize) -> Degree {
        match self.configuration.has_fractions() || self.configuration.has_symbols() {
            true => self.configuration.interactions()[row as usize].degrees()[place].1,
            false => Degree::ONE,
        }
    }

    pub(super) fn rows_of(&self, family: &Family) -> Rc<FamilyRows> {
        let build = || {
            let rows = 0..self.configuration.interactions().len() as u32;
            let all = Vec::from_iter(rows.filter(|&it| self.ports_in(it, family).next().is_some()));
            let by_index = (0..family.domains.len()).map(|index| {
                let places = |&row: &u32| {
                    self.ports_in(row, family)
                        .map(move |it| (family.place_at(it, index), row))
                };
                Lists::new(all.iter().flat_map(places))
            });
            let by_index = by_index.collect();
            Rc::new(FamilyRows { all, by_index })
        };
        let mut families = self.families.borrow_mut();
        Rc::clone(families.entry(family.ports.clone()).or_insert_with(build))
    }
}

/// What all elements of a set have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// They are integers between these two.
    Integers(i64, i64),
    Symbols,
    IntegersAndSymbols,
    /// They are tuples of so many parts.
    Tuples(usize),
    Mixed,
}

/// What is worked out about a set when a join first needs it.
pub(crate) struct Summary {
    /// `None` for the empty set.
    kind: Option<Kind>,
    columns: Vec<OnceLock<Column>>,
}

/// One part of the tuples of a set.
pub(super) struct Column {
    pub(super) values: Arc<Set>,
    /// For the place of each value, the places of the tuples that have it.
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
    pub(super) fn kind(self: &Arc<Self>) -> Option<Kind> {
        self.whole().summary().kind
    }

    /// The index of the set's tuples by one of their parts. `None` if no tuple has that part.
    pub(super) fn column(&self, part: usize) -> Option<&Column> {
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

    /// The places of the tuples that have this value as this part.
    pub(super) fn having(&self, part: usize, value: &Element) -> &[u32] {
        let found = |column: &'_ Column| column.values.place_of(value);
        let column = self.column(part);
        column
            .zip(column.and_then(found))
            .map_or(&[], |(column, place)| column.tuples.get(place))
    }
}
