//! Sets of one configuration's interactions, each seen as a point through a threshold.
//!
//! In a table of measurements a port is in many rows, and a set is best kept as bits. In a list of calls it is
//! in a few, and bits would take room for each pair of a port and a row. So a small set is kept as a list.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{PointSets, Set, SetAlgebra, Sets};
use crate::coverage::Mark;
use crate::meter::{Meter, Work};
use crate::{Degree, Interaction, Literal, Port};

/// A pass over the rows for each of so many ports takes about as long as one pass for all ports.
const MOST_SINGLE_PASSES: usize = 8;

/// A non-zero degree. "At least this" turns joins into `or` and meets into `and`, in each of our
/// algebras; in `four` that is so for `u` and `w`, which together give the value.
#[derive(Clone, Copy)]
pub(crate) struct Threshold(pub(crate) Degree);

impl Threshold {
    /// Tells of a degree whether it makes its port true, and whether it makes the port's negation false.
    /// Neither is so at degree 0.
    fn reader(self) -> impl Fn(Degree) -> [bool; 2] {
        let ceiling = self.0.complement();
        move |degree| {
            let is_negation_true = degree <= ceiling;
            [degree >= self.0, !is_negation_true]
        }
    }
}

#[derive(Clone, PartialEq, Hash)]
enum Members {
    /// The rows are in order.
    List(Vec<u32>),
    Bits(Vec<u64>),
}

/// A set and its complement are stored once, in one way. If either has few members, that one is stored as a
/// list. Otherwise the one that has the first row is stored as bits, with ones past the last row.
#[derive(Clone)]
pub(crate) struct Rows<'m> {
    meter: &'m Meter<'m>,
    interactions: &'m [Interaction],
    threshold: Threshold,
    stored: Vec<Members>,
    unique: HashTable<(u64, u32)>,
    literals: FxHashMap<Port, [Set; 2]>,
    /// Whether `literals` has every port that is above 0 in some row.
    has_all_ports: bool,
    /// Whether some literal is true where the interactions do not make it so.
    has_grants: bool,
}

impl<'m> Rows<'m> {
    pub(crate) fn new(
        interactions: &'m [Interaction],
        threshold: Threshold,
        meter: &'m Meter<'m>,
    ) -> Work<Self> {
        let mut rows = Self::on_demand(interactions, threshold, meter)?;
        rows.read_all_ports()?;
        Ok(rows)
    }

    /// Like [`Self::new`], but far quicker for a formula that names only a few of many ports.
    pub(crate) fn on_demand(
        interactions: &'m [Interaction],
        threshold: Threshold,
        meter: &'m Meter<'m>,
    ) -> Work<Self> {
        let mut rows = Self {
            meter,
            interactions,
            threshold,
            stored: Vec::new(),
            unique: HashTable::new(),
            literals: FxHashMap::default(),
            has_all_ports: false,
            has_grants: false,
        };
        meter.spend(2 + rows.width() / 16)?;
        rows.intern(Members::Bits(vec![u64::MAX; rows.width()]))?;
        if rows.most_listed() == 0 {
            rows.read_all_ports()?;
        }
        Ok(rows)
    }

    fn read_all_ports(&mut self) -> Work<()> {
        if self.has_all_ports {
            return Ok(());
        }
        // For each port, this has the rows where a literal differs from what it is at degree 0.
        let mut columns: Vec<(Port, [Members; 2])> = Vec::new();
        let (mut column_of, read) = (FxHashMap::default(), self.threshold.reader());
        for (interaction, row) in self.interactions.iter().zip(0..) {
            self.meter.spend(1 + interaction.degrees().len() / 4)?;
            let mut next = 0;
            for &(port, degree) in interaction.degrees() {
                // The rows of a table have the same ports, so the column is mostly the next one.
                let index = match columns.get(next) {
                    Some(column) if column.0 == port => next,
                    _ => *column_of.entry(port).or_insert(columns.len()),
                };
                next = index + 1;
                if index == columns.len() {
                    self.meter.reserve(size_of::<(Port, [Members; 2])>())?;
                    columns.push((port, [(); 2].map(|()| Members::List(Vec::new()))));
                }
                self.add_row(&mut columns[index].1, row, read(degree))?;
            }
        }
        for (port, column) in columns {
            self.store_column(port, column)?;
        }
        self.has_all_ports = true;
        Ok(())
    }

    fn read_port(&mut self, port: Port) -> Work<()> {
        Mark::PortReadAlone.note();
        self.meter.spend(self.interactions.len() / 4)?;
        let read = self.threshold.reader();
        let mut column = [(); 2].map(|()| Members::List(Vec::new()));
        for (interaction, row) in self.interactions.iter().zip(0..) {
            let degree = interaction.degree(port);
            if degree != Degree::ZERO {
                self.add_row(&mut column, row, read(degree))?;
            }
        }
        self.store_column(port, column)
    }

    /// Adds a row behind those that a port's two sets have, to each set that `is_member` picks.
    #[inline(always)]
    fn add_row(&self, column: &mut [Members; 2], row: u32, is_member: [bool; 2]) -> Work<()> {
        for (members, is_member) in column.iter_mut().zip(is_member) {
            match members {
                Members::Bits(words) => {
                    words[row as usize / 64] |= u64::from(is_member) << (row % 64);
                }
                Members::List(_) => self.add_to_list(members, row, is_member)?,
            }
        }
        Ok(())
    }

    /// Turns a list that grows long into bits. It is a function of its own so that `add_row` does not
    /// branch on `is_member`, which a processor cannot predict in a table of measurements.
    #[inline(never)]
    fn add_to_list(&self, members: &mut Members, row: u32, is_member: bool) -> Work<()> {
        let (Members::List(rows), true) = (&mut *members, is_member) else {
            return Ok(());
        };
        rows.push(row);
        if rows.len() <= self.most_listed() {
            return self.meter.reserve(2 * size_of_val(&row));
        }
        self.meter.reserve(8 * self.width())?;
        *members = Members::Bits(self.bits_of(rows.iter().copied()));
        Ok(())
    }

    fn store_column(&mut self, port: Port, [plain, not_negated]: [Members; 2]) -> Work<()> {
        let literals = [self.store(plain)?, !self.store(not_negated)?];
        self.literals.entry(port).or_insert(literals);
        Ok(())
    }

    pub(crate) fn subset(&mut self, rows: impl IntoIterator<Item = usize>) -> Work<Set> {
        let words = self.bits_of(rows.into_iter().map(|row| row as u32));
        self.store(Members::Bits(words))
    }

    /// Makes a literal true in some more rows.
    pub(crate) fn grant(&mut self, literal: Literal, rows: Vec<usize>) -> Work<()> {
        let (before, more) = (self.literal(literal)?, self.subset(rows)?);
        let after = self.or(before, more)?;
        let both = self.literals.entry(literal.port);
        both.or_insert([Set::EMPTY, Set::FULL])[usize::from(literal.negated)] = after;
        self.has_grants = true;
        Ok(())
    }

    /// Takes over a set from another view of the same interactions.
    pub(crate) fn import(&mut self, other: &Self, set: Set) -> Work<Set> {
        let own = self.store(other.stored[set.index()].clone())?;
        Ok(own.complement_if(set.is_complemented()))
    }

    /// A bit for each row, and none past the last.
    pub(crate) fn bits(&self, set: Set) -> Box<[u64]> {
        let mut words = self.common_bits(&[set]);
        self.pad(&mut words, false);
        words.into()
    }

    /// The rows of a set, in order.
    pub(crate) fn members(&self, set: Set) -> Work<Vec<u32>> {
        if let Some(rows) = self.list(set) {
            return self.meter.spend(1 + rows.len() / 8).map(|()| rows.to_vec());
        }
        self.meter.spend(1 + self.interactions.len() / 8)?;
        Ok(ones(self.bits(set).iter().copied()).collect())
    }

    fn width(&self) -> usize {
        self.interactions.len().div_ceil(64)
    }

    /// A list of more rows would take longer to go through than the bits.
    fn most_listed(&self) -> usize {
        self.width() / 8
    }

    /// The rows of a set that has few.
    fn list(&self, set: Set) -> Option<&[u32]> {
        match &self.stored[set.index()] {
            Members::List(rows) if !set.is_complemented() => Some(rows),
            _ => None,
        }
    }

    fn contains(&self, set: Set, row: u32) -> bool {
        let is_stored = match &self.stored[set.index()] {
            Members::List(rows) => rows.binary_search(&row).is_ok(),
            Members::Bits(words) => words[row as usize / 64] >> (row % 64) & 1 == 1,
        };
        is_stored != set.is_complemented()
    }

    fn bits_of(&self, rows: impl Iterator<Item = u32>) -> Vec<u64> {
        let mut words = vec![0; self.width()];
        rows.for_each(|row| words[row as usize / 64] |= 1 << (row % 64));
        words
    }

    /// Gives the bits past the last row this value.
    fn pad(&self, words: &mut [u64], value: bool) {
        let count = self.interactions.len();
        if let Some(last) = words.get_mut(count / 64) {
            let padding = u64::MAX << (count % 64);
            *last = *last & !padding | padding & mask(value);
        }
    }

    /// The intersection as bits. Those past the last row mean nothing.
    fn common_bits(&self, sets: &[Set]) -> Vec<u64> {
        let mut common = vec![u64::MAX; self.width()];
        for &set in sets {
            let mut keep = |words: &[u64]| {
                let flip = mask(set.is_complemented());
                (common.iter_mut().zip(words)).for_each(|(own, word)| *own &= word ^ flip);
            };
            match &self.stored[set.index()] {
                Members::Bits(words) => keep(words),
                Members::List(rows) if set.is_complemented() => {
                    (rows.iter()).for_each(|row| common[*row as usize / 64] &= !(1 << (row % 64)));
                }
                Members::List(rows) => keep(&self.bits_of(rows.iter().copied())),
            }
        }
        common
    }

    fn intersection(&mut self, sets: &[Set]) -> Work<Set> {
        let lists = sets.iter().filter_map(|&it| self.list(it));
        if let Some(shortest) = lists.min_by_key(|it| it.len()) {
            self.meter.spend(shortest.len() * sets.len() / 4)?;
            let mut rows = shortest.to_vec();
            rows.retain(|&row| sets.iter().all(|&it| self.contains(it, row)));
            return self.store(Members::List(rows));
        }
        let lacking = || sets.iter().map(|&it| self.list(!it));
        let count: Option<usize> = lacking().map(|it| it.map(<[u32]>::len)).sum();
        if count.is_some_and(|it| it <= self.most_listed()) {
            let mut rows = Vec::from_iter(lacking().flatten().flatten().copied());
            rows.sort_unstable();
            rows.dedup();
            return Ok(!self.store(Members::List(rows))?);
        }
        self.store(Members::Bits(self.common_bits(sets)))
    }

    /// A list must have few rows. Bits may be those of any set.
    fn store(&mut self, members: Members) -> Work<Set> {
        let mut words = match members {
            Members::List(rows) => {
                self.meter.spend(2 + rows.len() / 8)?;
                return self.store_list(rows);
            }
            Members::Bits(words) => words,
        };
        self.meter.spend(2 + words.len() / 16)?;
        let most = self.most_listed();
        for is_flipped in [false, true].into_iter().filter(|_| most > 0) {
            self.pad(&mut words, is_flipped);
            let flipped = || words.iter().map(|word| word ^ mask(is_flipped));
            let add =
                |sum, word: u64| Some(sum + word.count_ones() as usize).filter(|&it| it <= most);
            if flipped().try_fold(0, add).is_some() {
                let set = self.store_list(ones(flipped()).collect())?;
                return Ok(set.complement_if(is_flipped));
            }
        }
        let is_flipped = words[0] & 1 == 0;
        words.iter_mut().for_each(|word| *word ^= mask(is_flipped));
        self.pad(&mut words, true);
        Ok(self.intern(Members::Bits(words))?.complement_if(is_flipped))
    }

    fn store_list(&mut self, rows: Vec<u32>) -> Work<Set> {
        match rows.is_empty() {
            true => Ok(Set::EMPTY),
            false => self.intern(Members::List(rows)),
        }
    }

    fn intern(&mut self, members: Members) -> Work<Set> {
        let hash = FxBuildHasher.hash_one(&members);
        let same = |&(_, index): &(u64, u32)| self.stored[index as usize] == members;
        if let Some(&(_, index)) = self.unique.find(hash, same) {
            return Ok(Set::at(index as usize));
        }
        self.meter.reserve(match &members {
            Members::List(rows) => 96 + 4 * rows.capacity(),
            Members::Bits(words) => 96 + 8 * words.len(),
        })?;
        let index = self.stored.len();
        (self.unique).insert_unique(hash, (hash, index as u32), |&(hash, _)| hash);
        self.stored.push(members);
        Ok(Set::at(index))
    }
}

/// A word whose bits all have this value.
fn mask(value: bool) -> u64 {
    if value { u64::MAX } else { 0 }
}

/// The places of the bits that are set.
fn ones(words: impl Iterator<Item = u64>) -> impl Iterator<Item = u32> {
    words.zip(0..).flat_map(|(mut word, place): (u64, u32)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| word.trailing_zeros())?;
            word &= word - 1;
            Some(64 * place + bit)
        })
    })
}

impl<'m> SetAlgebra<'m> for Rows<'m> {
    fn meter(&self) -> &'m Meter<'m> {
        self.meter
    }

    fn and(&mut self, a: Set, b: Set) -> Work<Set> {
        (a.plain_and(b)).map_or_else(|| self.intersection(&[a, b]), Ok)
    }

    fn and_all(&mut self, sets: Vec<Set>) -> Work<Set> {
        for set in &sets {
            self.meter.spend(match &self.stored[set.index()] {
                Members::List(rows) => 1 + rows.len() / 32,
                Members::Bits(words) => 1 + words.len() / 64,
            })?;
        }
        self.intersection(&sets)
    }
}

impl<'m> Sets<'m> for Rows<'m> {
    fn meets(&mut self, a: Set, b: Set) -> Work<bool> {
        let listed = [[a, b], [b, a]].map(|[own, other]| Some((self.list(own)?, other)));
        let shortest = listed.into_iter().flatten().min_by_key(|it| it.0.len());
        (self.meter).spend(1 + shortest.map_or(self.width() / 64, |it| it.0.len() / 8))?;
        if let Some(result) = a.plain_and(b) {
            return Ok(result != Set::EMPTY);
        }
        if let Some((rows, other)) = shortest {
            return Ok(rows.iter().any(|&row| self.contains(other, row)));
        }
        Ok(match [a, b].map(|it| &self.stored[it.index()]) {
            [Members::Bits(own), Members::Bits(other)] => {
                let [a, b] = [a, b].map(|it| mask(it.is_complemented()));
                (own.iter().zip(other)).any(|(own, other)| (own ^ a) & (other ^ b) != 0)
            }
            // One set lacks only a few rows, and the other has more than a few.
            _ => true,
        })
    }
}

impl<'m> PointSets<'m> for Rows<'m> {
    fn literal(&mut self, literal: Literal) -> Work<Set> {
        if !self.has_all_ports && !self.literals.contains_key(&literal.port) {
            match self.literals.len() < MOST_SINGLE_PASSES {
                true => self.read_port(literal.port)?,
                false => self.read_all_ports()?,
            }
        }
        let both = self.literals.get(&literal.port);
        Ok(both.unwrap_or(&[Set::EMPTY, Set::FULL])[usize::from(literal.negated)])
    }

    /// If few rows have the listed ports, it looks at the other ports of just those.
    fn only(
        &mut self,
        listed: impl Iterator<Item = Port>,
        is_other: impl Fn(Port) -> bool,
        swapped: bool,
    ) -> Work<Option<Set>> {
        // A grant can turn on a port that a row does not list, which only the swapped reading would hear.
        if self.has_grants && swapped || self.most_listed() == 0 {
            return Ok(None);
        }
        let negated = swapped;
        let having = |port| {
            Ok(self
                .literal(Literal { port, negated })?
                .complement_if(swapped))
        };
        let having = listed.map(having).collect::<Work<_>>()?;
        let having = self.and_all(having)?;
        let Some(rows) = self.list(having) else {
            return Ok((having == Set::EMPTY).then_some(having));
        };
        // The rows of a table are so long that reading them would cost more than combining its columns.
        let lengths = rows
            .iter()
            .map(|&it| self.interactions[it as usize].degrees().len());
        if lengths.sum::<usize>() > self.width() {
            return Ok(None);
        }
        let (mut silent, read) = (Vec::new(), self.threshold.reader());
        for &row in rows {
            let degrees = self.interactions[row as usize].degrees();
            self.meter.spend(1 + degrees.len())?;
            let is_silenced = |port| {
                let literals = self.literals.get(&port).filter(|_| self.has_grants);
                literals.is_some_and(|[_, negation]| self.contains(*negation, row))
            };
            let is_heard = |&(port, degree): &(Port, Degree)| {
                read(degree)[usize::from(!swapped)] && is_other(port) && !is_silenced(port)
            };
            silent.extend((!degrees.iter().any(is_heard)).then_some(row));
        }
        Mark::OnlyReadOffRows.note_if(!silent.is_empty() && silent.len() < rows.len());
        self.store(Members::List(silent)).map(Some)
    }
}
