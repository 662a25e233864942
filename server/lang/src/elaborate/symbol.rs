//! Symbols. Equal ones are one pointer, since a join compares and hashes them at every step.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::{Arc, Mutex};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::base::lock;
use crate::syntax::Name;

static SYMBOLS: Mutex<HashTable<Symbol>> = Mutex::new(HashTable::new());

/// Symbols compare in the order of their declarations, and undeclared ones after those, by their text.
#[derive(Clone, Debug)]
pub(crate) struct Symbol {
    /// The hash comes from the name and not from the address, so that no result depends on addresses.
    digest: u32,
    is_declared: bool,
    /// The symbol's position in the set that it was last taken from. It is usually looked up in that same
    /// set, and then this hint spares the search.
    place: [u8; 3],
    spelling: Arc<Spelling>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Spelling {
    rank: usize,
    pub(crate) name: Name,
}

impl Symbol {
    /// `rank` is its place among the declared symbols.
    pub(super) fn new(rank: Option<usize>, name: Name) -> Self {
        let digest = FxBuildHasher.hash_one(&name) as u32;
        let spelling = Spelling {
            rank: rank.unwrap_or(usize::MAX),
            name,
        };
        let (mut symbols, hash) = (lock(&SYMBOLS), FxBuildHasher.hash_one(digest));
        if let Some(known) = symbols.find(hash, |it| *it.spelling == spelling) {
            return known.clone();
        }
        let rehash = |it: &Self| FxBuildHasher.hash_one(it.digest);
        // A full table first forgets the symbols that nothing uses, so days of editing do not pile them up.
        if symbols.len() == symbols.capacity() {
            symbols.retain(|it| Arc::strong_count(&it.spelling) > 1);
            let living = symbols.len();
            symbols.reserve(living, rehash);
        }
        let symbol = Self {
            digest,
            is_declared: rank.is_some(),
            place: [0; 3],
            spelling: Arc::new(spelling),
        };
        symbols.insert_unique(hash, symbol, rehash).get().clone()
    }

    pub(super) fn taken_from(&self, place: usize) -> Self {
        let [place @ .., _] = (place as u32).to_le_bytes();
        Self {
            place,
            ..self.clone()
        }
    }

    pub(super) fn likely_place(&self) -> usize {
        let [low, middle, high] = self.place;
        u32::from_le_bytes([low, middle, high, 0]) as usize
    }

    pub(crate) fn is_declared(&self) -> bool {
        self.is_declared
    }
}

impl std::ops::Deref for Symbol {
    type Target = Spelling;

    fn deref(&self) -> &Spelling {
        &self.spelling
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.spelling, &other.spelling)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.digest);
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        self.spelling.cmp(&other.spelling)
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
