//! Counts the calls between each two services, and writes them as records.

use fpcl_core::Degree;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::names::{Name, Names};
use super::spans::{Key, Span};
use crate::flaw::Stop;
use crate::records::{DataFormat, Records};

const FIELDS: [&str; 5] = ["caller", "callee", "calls", "errors", "success"];
const SUCCESS_PLACES: u32 = 9;

#[derive(Default)]
pub(super) struct Calls(FxHashMap<[Name; 2], Tally>);

struct Tally {
    calls: u64,
    errors: u64,
    /// The file, the offset and the key of the first span that shows such a call.
    first: (u32, u32, Key),
}

impl Calls {
    /// Counts a call, unless a service calls itself, which is no part of an architecture.
    pub(super) fn add(&mut self, pair: [Name; 2], is_error: bool, shown_by: &Span) {
        if pair[0] != pair[1] {
            let first = (shown_by.file, shown_by.start, shown_by.key);
            let tally = self.0.entry(pair).or_insert(Tally {
                calls: 0,
                errors: 0,
                first,
            });
            tally.calls += 1;
            tally.errors += u64::from(is_error);
            tally.first = tally.first.min(first);
        }
    }

    pub(super) fn has(&self, pair: [Name; 2]) -> bool {
        self.0.contains_key(&pair)
    }

    pub(super) fn into_records(self, format: DataFormat, names: &Names) -> Result<Records, Stop> {
        let mut records = Records::new(format);
        for field in FIELDS {
            records.add_field(field, 0..0)?;
        }
        let named = |(pair, tally): ([Name; 2], Tally)| (pair.map(|it| names.text(it)), tally);
        let pairs = self.0.into_iter().map(named);
        for ([caller, callee], tally) in pairs.sorted_unstable_by_key(|it| it.0) {
            let worked = u128::from(tally.calls - tally.errors) * 10u128.pow(SUCCESS_PLACES);
            let success = Degree::decimal(worked / u128::from(tally.calls), SUCCESS_PLACES);
            let success = success.unwrap_or(Degree::ZERO).to_string();
            let [calls, errors] = [tally.calls, tally.errors].map(|it| it.to_string());
            let (file, start) = (tally.first.0 as usize, tally.first.1 as usize);
            let trace = tally.first.2.trace_id();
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
