//! Counts the calls between each two services, and writes them as records.

use fpcl_core::Degree;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ends::{End, labels};
use super::gaps;
use super::names::{Name, Names};
use super::spans::{Key, Span};
use crate::flaw::{Gaps, Stop};
use crate::records::{DataFormat, Records};

const FIELDS: [&str; 5] = ["caller", "callee", "calls", "errors", "success"];
const SUCCESS_PLACES: u32 = 9;

#[derive(Default)]
pub(super) struct Calls {
    tallies: FxHashMap<[End; 2], Tally>,
    named: FxHashSet<[Name; 2]>,
}

#[derive(Clone, Copy)]
struct Tally {
    calls: u64,
    errors: u64,
    first: Sighting,
}

/// A span that shows a call. The first in the files is the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Sighting {
    file: u32,
    start: u32,
    key: Key,
}

impl Tally {
    fn add(&mut self, other: Self) {
        self.calls += other.calls;
        self.errors += other.errors;
        self.first = self.first.min(other.first);
    }
}

impl Calls {
    pub(super) fn add(&mut self, pair: [End; 2], is_error: bool, shown_by: &Span) {
        let Span {
            file, start, key, ..
        } = *shown_by;
        let tally = Tally {
            calls: 1,
            errors: u64::from(is_error),
            first: Sighting { file, start, key },
        };
        let entry = self.tallies.entry(pair).and_modify(|it| it.add(tally));
        entry.or_insert_with(|| {
            self.named.insert(pair.map(|it| it.name));
            tally
        });
    }

    pub(super) fn has(&self, pair: [End; 2]) -> bool {
        self.named.contains(&pair.map(|it| it.name))
    }

    /// Names the ends, and drops the calls of a service to itself, which are no part of an architecture.
    fn labelled(
        self,
        services: &FxHashSet<Name>,
        names: &mut Names,
        gaps: &mut Gaps,
    ) -> FxHashMap<[Name; 2], Tally> {
        let labels = labels(self.tallies.keys().flatten().copied(), services, names);
        let (mut tallies, mut shared) = (FxHashMap::default(), FxHashSet::default());
        let mut first_callers = FxHashMap::default();
        for (pair, tally) in self.tallies.into_iter().sorted_by_key(|it| it.1.first) {
            let [caller, callee] = pair.map(|it| labels[&it]);
            let (file, start) = (tally.first.file as usize, tally.first.start as usize);
            for label in [caller, callee] {
                if label.is_shared && shared.insert(label.name) {
                    gaps.note(gaps::SHARED_NAME, file, start);
                }
            }
            if callee.is_loopback
                && *first_callers.entry(callee.name).or_insert(caller.name) != caller.name
                && shared.insert(callee.name)
            {
                gaps.note(gaps::SHARED_LOOPBACK, file, start);
            }
            if caller.name != callee.name {
                let entry = tallies.entry([caller.name, callee.name]);
                entry
                    .and_modify(|it: &mut Tally| it.add(tally))
                    .or_insert(tally);
            }
        }
        tallies
    }

    /// `services` are those that have spans, and `gaps` those that have been found so far.
    pub(super) fn into_records(
        self,
        format: DataFormat,
        services: &FxHashSet<Name>,
        mut names: Names,
        gaps: Gaps,
    ) -> Result<Records, Stop> {
        let mut records = Records::new(format);
        records.gaps = gaps;
        for field in FIELDS {
            records.add_field(field, 0..0)?;
        }
        let tallies = self.labelled(services, &mut names, &mut records.gaps);
        let named = |(pair, tally): ([Name; 2], Tally)| (pair.map(|it| names.text(it)), tally);
        let pairs = tallies.into_iter().map(named);
        for ([caller, callee], tally) in pairs.sorted_unstable_by_key(|it| it.0) {
            let worked = u128::from(tally.calls - tally.errors) * 10u128.pow(SUCCESS_PLACES);
            let success = Degree::decimal(worked / u128::from(tally.calls), SUCCESS_PLACES);
            let success = success.unwrap_or(Degree::ZERO).to_string();
            let [calls, errors] = [tally.calls, tally.errors].map(|it| it.to_string());
            let (file, start) = (tally.first.file as usize, tally.first.start as usize);
            let trace = tally.first.key.trace_id();
            records.traces.extend(trace.map(|it| (records.count(), it)));
            records.add_record_of(file, start..start + 1)?;
            let texts = [caller, callee, &calls, &errors, &success];
            for (field, text) in texts.into_iter().enumerate() {
                records.add_value(field, Some(text), start..start + 1)?;
            }
        }
        Ok(records)
    }
}
