//! Reads the files of one `load`, each by itself and once for each of its versions, and joins what they hold.

use std::sync::{Arc, Weak};

use fpcl_base::Cancelled;
use fpcl_core::Cancel;
use ropey::Rope;

use crate::cache::Cache;
use crate::delimited::{self, Header};
use crate::dot;
use crate::flaw::{Flaw, GapKind, Stop};
use crate::json::{self, Content};
use crate::notation::{Notation, foreign};
use crate::records::{DataFormat, Records};
use crate::traces::{self, Spans};

const BLANK: GapKind = ["file is empty", "files are empty"];

pub type Reading = Result<Arc<Records>, Flaw>;

/// What has been read from one version of a text.
#[derive(Default)]
pub struct Readings {
    /// The layout for each list of fields that a template has wanted, since those decide which row is the header.
    layouts: Cache<Vec<String>, Result<Layout, Flaw>>,
    parts: Cache<Layout, Result<Arc<Holding>, Flaw>>,
    /// The first file of a `load` keeps the records of all. They stay the same object while the files
    /// do, which tells the next analysis that it need not fill the template again.
    joined: Cache<Vec<Identity>, Reading>,
}

#[derive(Clone, PartialEq)]
enum Layout {
    Blank,
    Json,
    Dot,
    Rows(Header),
}

/// What one file holds.
enum Holding {
    Records(Arc<Records>),
    Spans(Box<Spans>),
    /// JSON without an object, such as `[]`.
    Empty,
    /// The file has only white space. That differs from `Empty`, since a failed export leaves such a file too.
    Blank,
}

/// Identifies what one version of a file holds, without keeping it alive after the file has changed.
struct Identity(Weak<Holding>);

impl PartialEq for Identity {
    fn eq(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }
}

/// The records of at least one file. `wanted` are names that should be fields. They tell a header from
/// a title. `is_reserved` knows the words that no field may be called, and must be the same in every call.
pub fn read(
    files: &[(&Rope, &Readings)],
    wanted: &[&str],
    is_reserved: fn(&str) -> bool,
    cancel: &Cancel,
) -> Result<Reading, Cancelled> {
    let mut parts = Vec::new();
    for (file, (text, readings)) in files.iter().enumerate() {
        let part = match readings.part(text, wanted, is_reserved, cancel)? {
            Ok(part) => part,
            Err(flaw) => return Ok(Err(Flaw { file, ..flaw })),
        };
        match &*part {
            Holding::Records(records) if files.len() == 1 => return Ok(Ok(Arc::clone(records))),
            // A lone row is read as a header. With no record to lack the wanted fields, it would be lost unnoticed.
            Holding::Records(records) if is_lone_row(records, wanted) => {
                let cause = "this is the file's only row, and no header that names the fields";
                let range = records.header.clone().unwrap_or_default();
                return Ok(Err(Flaw {
                    file,
                    ..Flaw::at(range, cause)
                }));
            }
            _ => parts.push(part),
        }
    }
    let identities = parts.iter().map(|it| Identity(Arc::downgrade(it)));
    let work = |_: &_| settled(join(&parts, cancel).map(Arc::new));
    files[0].1.joined.get(identities.collect(), work)
}

fn is_lone_row(records: &Records, wanted: &[&str]) -> bool {
    (records.count() == 0 && records.header.is_some() && !wanted.is_empty())
        && wanted.iter().all(|it| records.named(it).is_empty())
}

impl Readings {
    fn part(
        &self,
        text: &Rope,
        wanted: &[&str],
        is_reserved: fn(&str) -> bool,
        cancel: &Cancel,
    ) -> Result<Result<Arc<Holding>, Flaw>, Cancelled> {
        let names = wanted.iter().map(|&it| it.to_owned()).collect();
        match self.layouts.get(names, |_| Ok(Layout::of(text, wanted)))? {
            Ok(layout) => (self.parts).get(layout, |it| {
                settled(it.read(text, is_reserved, cancel).map(Arc::new))
            }),
            Err(flaw) => Ok(Err(flaw)),
        }
    }
}

impl Layout {
    fn of(text: &Rope, wanted: &[&str]) -> Result<Self, Flaw> {
        match Notation::of(text) {
            Notation::Json => Ok(Self::Json),
            Notation::Dot => Ok(Self::Dot),
            Notation::Rows if text.chars().all(char::is_whitespace) => Ok(Self::Blank),
            Notation::Rows => match Header::find(text, wanted)? {
                (header, true) => Ok(Self::Rows(header)),
                (header, false) => foreign(text).map_or(Ok(Self::Rows(header)), Err),
            },
        }
    }

    fn read(
        &self,
        text: &Rope,
        is_reserved: fn(&str) -> bool,
        cancel: &Cancel,
    ) -> Result<Holding, Stop> {
        // The readers need the text in one piece. Only one file at a time has such a copy.
        let mut whole = String::with_capacity(text.len_bytes());
        whole.extend(text.chunks());
        let mut records = match self {
            Self::Blank => return Ok(Holding::Blank),
            Self::Dot => dot::read(&whole, cancel)?,
            Self::Rows(header) => delimited::read(&whole, header, cancel)?,
            Self::Json => match json::read(&whole, cancel)? {
                Content::Records(records) => records,
                Content::Spans(spans) => return Ok(Holding::Spans(spans.into())),
                Content::Empty => return Ok(Holding::Empty),
            },
        };
        records.capitalize(is_reserved);
        Ok(Holding::Records(Arc::new(records)))
    }
}

/// The calls in the spans of all files come first, and then the other records, file by file.
fn join(parts: &[Arc<Holding>], cancel: &Cancel) -> Result<Records, Stop> {
    if parts.iter().all(|it| matches!(**it, Holding::Blank)) {
        return Err(Stop::at(0..0, "there is no header and no record"));
    }
    let traced = parts
        .iter()
        .enumerate()
        .filter_map(|(file, part)| match &**part {
            Holding::Spans(spans) => Some((file, &**spans)),
            _ => None,
        });
    let (numbers, spans): (Vec<_>, Vec<_>) = traced.unzip();
    let mut joined = Records::new(DataFormat::Json);
    if !spans.is_empty() {
        let calls = traces::link(&spans, cancel).map_err(|stop| stop.renumbered(&numbers))?;
        joined.append(&calls, &numbers)?;
        joined.summary = calls.summary;
    }
    for (file, part) in parts.iter().enumerate() {
        Stop::on(cancel)?;
        match &**part {
            Holding::Records(records) => joined.append(records, &[file])?,
            Holding::Blank => joined.gaps.note(BLANK, file, 0),
            Holding::Spans(_) | Holding::Empty => {}
        }
    }
    if joined.format() == DataFormat::Dot {
        dot::note_ambiguous_names(&mut joined);
    }
    Ok(joined)
}

/// Separates a value or a flaw, which can be cached, from a cancellation, which must not be.
fn settled<T>(outcome: Result<T, Stop>) -> Result<Result<T, Flaw>, Cancelled> {
    match outcome {
        Ok(value) => Ok(Ok(value)),
        Err(Stop::Flaw(flaw)) => Ok(Err(flaw)),
        Err(Stop::Cancelled) => Err(Cancelled),
    }
}
