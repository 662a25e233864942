//! Tells records apart by some of their fields. Several templates over the same fields share this work.

use std::hash::BuildHasher;

use fpcl_base::Cancelled;
use fpcl_core::Cancel;
use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Records;

/// The records that differ from all before them in some fields, and those that lack a value in one.
pub struct Distinct {
    pub records: Vec<u32>,
    /// For each of these records, the number of its text in each field. Equal texts have one number.
    numbers: Vec<u32>,
    /// The fields that are compared, sorted so that a binary search finds one.
    fields: Vec<usize>,
    /// How many different texts there are. They are numbered from 0.
    pub texts: usize,
}

/// This stands in the place of a number where a record has no plain value.
const FLAWED: u32 = u32::MAX;

impl Distinct {
    pub(super) fn of(all: &Records, fields: &[usize], cancel: &Cancel) -> Result<Self, Cancelled> {
        let (mut records, mut numbers, width) = (Vec::new(), Vec::new(), fields.len());
        let (mut texts, mut seen) = (FxHashMap::default(), HashTable::<(u32, u32)>::new());
        for record in 0..all.count() {
            Cancelled::check(cancel)?;
            let start = numbers.len();
            numbers.extend(fields.iter().map(|&field| {
                let next = texts.len() as u32;
                (all.text(record, field)).map_or(FLAWED, |it| *texts.entry(it).or_insert(next))
            }));
            let own = &numbers[start..];
            let digest = FxBuildHasher.hash_one(own) as u32;
            let hash = |it: &(u32, u32)| FxBuildHasher.hash_one(it.0);
            let is_same =
                |it: &(u32, u32)| it.0 == digest && numbers[it.1 as usize..][..width] == *own;
            let entry = (digest, start as u32);
            if seen.find(hash(&entry), is_same).is_some() {
                numbers.truncate(start);
                continue;
            }
            if !own.contains(&FLAWED) {
                seen.insert_unique(hash(&entry), entry, hash);
            }
            records.push(record as u32);
        }
        Ok(Self {
            records,
            numbers,
            fields: fields.to_vec(),
            texts: texts.len(),
        })
    }

    /// The number of a text, by the place of its record here and by its field. `None` if there is no plain value.
    pub fn number(&self, record: usize, field: usize) -> Option<usize> {
        let number =
            self.numbers[record * self.fields.len() + self.fields.binary_search(&field).ok()?];
        (number != FLAWED).then_some(number as usize)
    }
}
