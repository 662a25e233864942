//! Reads traces: a record for each pair of different services with a call between them.
//!
//! `otlp`, `jaeger` and `zipkin` only translate their formats into `spans`, and `conventions` says
//! what a span's attributes mean. `forest` then finds each span's parent, `linker` the calls, and
//! `calls` counts them. `ends` sees to it that two things do not get one name.

mod brokers;
mod calls;
mod conventions;
mod ends;
mod forest;
mod gaps;
mod ids;
mod jaeger;
mod layers;
mod linker;
mod names;
mod otlp;
mod peers;
mod servers;
mod spans;
mod zipkin;

pub(crate) use self::linker::link;
pub(crate) use self::spans::Spans;
use crate::flaw::Stop;
use crate::records::DataFormat;
use crate::slices::{Json, Object};

/// The format in which Tempo gives a trace.
pub(crate) const TEMPO: DataFormat = DataFormat::Otlp;

/// The format of a file whose first object this is, if it holds traces.
pub(crate) fn format_of(first: &Object) -> Option<DataFormat> {
    match () {
        () if otlp::recognises(first) => Some(DataFormat::Otlp),
        () if jaeger::recognises(first) => Some(DataFormat::Jaeger),
        () if zipkin::recognises(first) => Some(DataFormat::Zipkin),
        () => None,
    }
}

/// Adds the spans of one object of a file.
pub(crate) fn read<'a>(json: Json<'a>, object: &Object<'a>, spans: &mut Spans) -> Result<(), Stop> {
    match spans.format {
        DataFormat::Jaeger => jaeger::read(json, object, spans),
        DataFormat::Zipkin => zipkin::read(json, object, spans),
        _ => otlp::read(json, object, spans),
    }
}
