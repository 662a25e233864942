//! Sets of one configuration's interactions, each seen as a point through a threshold.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{PointSets, Set, SetAlgebra, Sets};
use crate::meter::{Meter, Work};
use crate::{Degree, Interaction, Literal, Port};

/// A non-zero degree. "At least this" turns joins into `or` and meets into `and`, in each of our
/// algebras; in `four` that is so for `u` and `w`, which together give the value.
#[derive(Clone, Copy)]
pub(crate) struct Threshold(pub(crate) Degree);

/// The bits past the last row repeat the first row, so no operation needs a mask. A stored set
/// always has the first row; one without it is a complement.
#[derive(Clone)]
pub(crate) struct Rows<'m> {
    meter: &'m Meter<'m>,
    count: usize,
    stored: Vec<Box<[u64]>>,
    unique: HashTable<(u64, u32)>,
    literals: FxHashMap<Port, [Set; 2]>,
}

impl<'m> Rows<'m> {
    pub(crate) fn new(
        interactions: &[Interaction],
        Threshold(threshold): Threshold,
        meter: &'m Meter<'m>,
    ) -> Work<Self> {
        let mut rows = Self {
            meter,
            count: interactions.len(),
            stored: Vec::new(),
            unique: HashTable::new(),
            literals: FxHashMap::default(),
        };
        let width = rows.width();
        rows.store(vec![u64::MAX; width])?;
        // For each port, this lists the rows where a literal differs from what it is at degree 0.
        let mut columns: Vec<(Port, [Vec<u64>; 2])> = Vec::new();
        let mut column_of = FxHashMap::default();
        let ceiling = threshold.complement();
        for (row, interaction) in interactions.iter().enumerate() {
            meter.spend(1 + interaction.degrees().len() / 4)?;
            for &(port, degree) in interaction.degrees() {
                let index = *column_of.entry(port).or_insert(columns.len());
                if index == columns.len() {
                    meter.reserve(16 * width)?;
                    columns.push((port, [vec![0; width], vec![0; width]]));
                }
                let [plain, not_negated] = &mut columns[index].1;
                let negated = degree <= ceiling;
                plain[row / 64] |= u64::from(degree >= threshold) << (row % 64);
                not_negated[row / 64] |= u64::from(!negated) << (row % 64);
            }
        }
        for (port, [plain, not_negated]) in columns {
            let literals = [rows.store_padded(plain)?, !rows.store_padded(not_negated)?];
            rows.literals.insert(port, literals);
        }
        Ok(rows)
    }

    pub(crate) fn subset(&mut self, rows: impl IntoIterator<Item = usize>) -> Work<Set> {
        let mut words = vec![0; self.width()];
        for row in rows {
            words[row / 64] |= 1 << (row % 64);
        }
        self.store_padded(words)
    }

    /// Makes a literal true in some more rows.
    pub(crate) fn grant(&mut self, literal: Literal, rows: Vec<usize>) -> Work<()> {
        let (before, more) = (self.literal(literal)?, self.subset(rows)?);
        let after = self.or(before, more)?;
        let both = self.literals.entry(literal.port);
        both.or_insert([Set::EMPTY, Set::FULL])[usize::from(literal.negated)] = after;
        Ok(())
    }

    /// Takes over a set from another view of the same interactions.
    pub(crate) fn import(&mut self, other: &Self, set: Set) -> Work<Set> {
        self.store(other.words(set).collect())
    }

    /// A bit for each row, and none past the last.
    pub(crate) fn bits(&self, set: Set) -> Box<[u64]> {
        let mut words: Box<[u64]> = self.words(set).collect();
        if !self.count.is_multiple_of(64) {
            words[self.count / 64] &= !(u64::MAX << (self.count % 64));
        }
        words
    }

    /// The rows of a set, in order.
    pub(crate) fn members(&self, set: Set) -> Work<Vec<u32>> {
        self.meter.spend(1 + self.count / 8)?;
        let bits = self.bits(set);
        Ok((0..self.count as u32)
            .filter(|row| bits[*row as usize / 64] >> (row % 64) & 1 == 1)
            .collect())
    }

    fn width(&self) -> usize {
        self.count.div_ceil(64)
    }

    fn store_padded(&mut self, mut words: Vec<u64>) -> Work<Set> {
        if !self.count.is_multiple_of(64) && words[0] & 1 == 1 {
            words[self.count / 64] |= u64::MAX << (self.count % 64);
        }
        self.store(words)
    }

    fn store(&mut self, mut words: Vec<u64>) -> Work<Set> {
        self.meter.spend(2 + words.len() / 16)?;
        let flip = words[0] & 1 == 0;
        if flip {
            words.iter_mut().for_each(|word| *word = !*word);
        }
        let hash = FxBuildHasher.hash_one(&words);
        let same = |&(_, index): &(u64, u32)| *self.stored[index as usize] == *words;
        let index = match self.unique.find(hash, same) {
            Some(&(_, index)) => index as usize,
            None => {
                self.meter.reserve(8 * words.len() + 96)?;
                let index = self.stored.len();
                self.unique
                    .insert_unique(hash, (hash, index as u32), |&(hash, _)| hash);
                self.stored.push(words.into());
                index
            }
        };
        Ok(Set::at(index).complement_if(flip))
    }

    fn words(&self, set: Set) -> impl Iterator<Item = u64> {
        let mask = if set.is_complemented() { u64::MAX } else { 0 };
        self.stored[set.index()].iter().map(move |word| word ^ mask)
    }
}

impl<'m> SetAlgebra<'m> for Rows<'m> {
    fn meter(&self) -> &'m Meter<'m> {
        self.meter
    }

    fn and(&mut self, a: Set, b: Set) -> Work<Set> {
        if let Some(result) = a.plain_and(b) {
            return Ok(result);
        }
        let words = self.words(a).zip(self.words(b)).map(|(a, b)| a & b);
        self.store(words.collect())
    }

    fn and_all(&mut self, sets: Vec<Set>) -> Work<Set> {
        let mut all = vec![u64::MAX; self.width()];
        for set in sets {
            self.meter.spend(1 + all.len() / 64)?;
            for (all, word) in all.iter_mut().zip(self.words(set)) {
                *all &= word;
            }
        }
        self.store(all)
    }
}

impl<'m> Sets<'m> for Rows<'m> {
    fn meets(&mut self, a: Set, b: Set) -> Work<bool> {
        self.meter.spend(1 + self.width() / 64)?;
        Ok(match a.plain_and(b) {
            Some(result) => result != Set::EMPTY,
            None => self.words(a).zip(self.words(b)).any(|(a, b)| a & b != 0),
        })
    }
}

impl<'m> PointSets<'m> for Rows<'m> {
    fn literal(&mut self, literal: Literal) -> Work<Set> {
        let both = self.literals.get(&literal.port);
        Ok(both.unwrap_or(&[Set::EMPTY, Set::FULL])[usize::from(literal.negated)])
    }
}
