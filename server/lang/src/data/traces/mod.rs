//! Reads traces: a record for each pair of different services with a call between them.

mod jaeger;
mod otlp;
mod spans;
mod zipkin;

use std::borrow::Cow;
use std::hash::Hash;

use fpcl_core::Degree;
use rustc_hash::FxHashMap;
use serde_json::value::RawValue;

use super::json::{Json, Object, Reader, Text};
use super::{DataFormat, Records, Stop};
use crate::diagnostic::{composed, counted};

const FIELDS: [&str; 5] = ["caller", "callee", "calls", "errors", "success"];
const SUCCESS_PLACES: u32 = 9;

/// The reader for a file whose first object this is, if it holds traces.
pub(super) fn reader<'a>(first: &Object) -> Option<Box<dyn Reader<'a> + 'a>> {
    Some(match () {
        () if otlp::recognises(first) => Box::new(otlp::Otlp::default()),
        () if jaeger::recognises(first) => Box::new(jaeger::Jaeger::default()),
        () if zipkin::recognises(first) => Box::new(zipkin::Zipkin::default()),
        () => return None,
    })
}

/// Gives each distinct value a number.
struct Numbers<T>(FxHashMap<T, u32>);

impl<T> Default for Numbers<T> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T: Eq + Hash> Numbers<T> {
    fn of(&mut self, value: T) -> u32 {
        let next = self.0.len() as u32;
        *self.0.entry(value).or_insert(next)
    }
}

/// The ids of traces and spans, as numbers. Tools differ in letter case and leading zeros.
#[derive(Default)]
struct Ids<'a> {
    traces: Numbers<Result<u128, Cow<'a, str>>>,
    /// Span ids that are not hexadecimal, such as the base64 that a protobuf library writes.
    others: Numbers<Cow<'a, str>>,
}

impl<'a> Ids<'a> {
    fn trace(&mut self, Text(id): Text<'a>) -> u32 {
        self.traces
            .of(u128::from_str_radix(&id, 16).map_err(|_| id))
    }

    /// `None` for the ways to write that there is none.
    fn span(&mut self, id: Option<Text<'a>>) -> Option<u64> {
        let Text(id) = id.filter(|it| !it.0.is_empty())?;
        let number = u64::from_str_radix(&id, 16);
        Some(number.unwrap_or_else(|_| u64::MAX - u64::from(self.others.of(id))))
            .filter(|&number| number != 0)
    }

    /// The trace and the id of a span, which must have both.
    fn required(
        &mut self,
        json: Json,
        span: &RawValue,
        [trace, id]: [Option<Text<'a>>; 2],
    ) -> Result<(u32, u64), Stop> {
        let lacks = |what| json.error(span, format!("this span has no {what}"));
        let trace = trace.filter(|it| !it.0.is_empty());
        let trace = self.trace(trace.ok_or_else(|| lacks("trace id"))?);
        let has_id = id.as_ref().is_some_and(|it| !it.0.is_empty());
        let id = self.span(id).or(has_id.then_some(0));
        Ok((trace, id.ok_or_else(|| lacks("span id"))?))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Client,
    Server,
    Producer,
    Consumer,
}

impl Kind {
    /// `None` for a span inside one service.
    fn named(name: &str) -> Option<Self> {
        let name = name.strip_prefix("SPAN_KIND_").unwrap_or(name);
        let kinds = [
            ("client", Self::Client),
            ("server", Self::Server),
            ("producer", Self::Producer),
            ("consumer", Self::Consumer),
        ];
        let mut kinds = kinds.into_iter();
        Some(kinds.find(|it| it.0.eq_ignore_ascii_case(name))?.1)
    }
}

/// The calls between services, which are known by their numbers.
#[derive(Default)]
struct Calls {
    names: Vec<String>,
    numbers: FxHashMap<String, u32>,
    pairs: FxHashMap<[u32; 2], Tally>,
    spans: usize,
    /// Spans whose parent is not in the file.
    orphans: usize,
}

struct Tally {
    calls: u64,
    errors: u64,
    /// Where the first span that shows such a call starts.
    start: u32,
}

impl Calls {
    fn service(&mut self, name: &str) -> u32 {
        let name = composed(name);
        if let Some(&number) = self.numbers.get(&*name) {
            return number;
        }
        let number = self.names.len() as u32;
        self.names.push(name.to_string());
        self.numbers.insert(name.into_owned(), number);
        number
    }

    fn add(&mut self, pair: [u32; 2], is_error: bool, start: u32) {
        if pair[0] != pair[1] {
            let tally = self.pairs.entry(pair).or_insert(Tally {
                calls: 0,
                errors: 0,
                start,
            });
            tally.calls += 1;
            tally.errors += u64::from(is_error);
            tally.start = tally.start.min(start);
        }
    }

    fn into_records(self, format: DataFormat) -> Result<Records, Stop> {
        let spans = counted(self.spans, "span", "spans");
        if self.pairs.is_empty() {
            let services = counted(self.names.len(), "service", "services");
            let cause = format!(
                "there is no record: these {} have {spans} of {services}, and no call from one service to another",
                format.described()
            );
            return Err(Stop::at(0..0, cause));
        }
        let mut records = Records::new(format);
        for field in FIELDS {
            records.add_field(field, 0..0)?;
        }
        let name = |number: u32| self.names[number as usize].as_str();
        let mut pairs = Vec::from_iter(self.pairs.iter().map(|(pair, it)| (pair.map(name), it)));
        pairs.sort_unstable_by_key(|it| it.0);
        for ([caller, callee], tally) in pairs {
            let worked = u128::from(tally.calls - tally.errors) * 10u128.pow(SUCCESS_PLACES);
            let success = Degree::decimal(worked / u128::from(tally.calls), SUCCESS_PLACES);
            let success = success.unwrap_or(Degree::ZERO).to_string();
            let [calls, errors] = [tally.calls, tally.errors].map(|it| it.to_string());
            let source = tally.start as usize..tally.start as usize + 1;
            records.add_record(source.clone())?;
            for (field, text) in [caller, callee, &calls, &errors, &success]
                .iter()
                .enumerate()
            {
                records.add_value(field, Some(text), source.clone())?;
            }
        }
        records.summary = Some(match self.orphans {
            0 => format!("made from {spans}"),
            orphans => format!(
                "made from {spans}, of which {orphans} lack their parent, so that some calls may be missing"
            ),
        });
        Ok(records)
    }
}
