//! Tells a column of labels from one whose port is misspelt, which would leave that port 0.

use fpcl_base::diagnostic::{Diagnostic, nearest};
use fpcl_core::{Degree, DegreeError};

use super::names::Names;
use crate::cell::degree;

/// A header that starts or ends with one of these announces labels.
const USUAL_WORDS: [&str; 22] = [
    "case",
    "date",
    "datetime",
    "day",
    "hour",
    "id",
    "index",
    "interaction",
    "label",
    "minute",
    "name",
    "no",
    "nr",
    "number",
    "row",
    "run",
    "sample",
    "step",
    "t",
    "time",
    "timestamp",
    "unnamed",
];

/// What people write in place of a degree.
const STAND_INS: [&str; 12] = [
    "n/a", "#n/a", "na", "nan", "null", "none", "true", "false", "yes", "no", "on", "off",
];

/// The header of a column that names no port, and may hold labels.
#[derive(PartialEq)]
pub(super) struct LabelHeader {
    pub(super) is_usual: bool,
    /// Whether it could be a slip for a port that has no column.
    is_near_port: bool,
    /// The error to report if the column turns out to hold no labels.
    pub(super) error: Diagnostic,
}

/// What the filled cells of such a column are like.
#[derive(Clone, Default)]
pub(super) struct Cells {
    count: usize,
    texts: usize,
    degrees: usize,
    /// The last number, and how many so far are numbers that never decrease.
    rising: (Option<f64>, usize),
    /// The last degree, and how many so far are degrees that never decrease.
    rising_degrees: (Option<Degree>, usize),
}

impl LabelHeader {
    /// Fails if the header is a misspelt port, whatever its cells. A single letter never is, since
    /// it is near any short name.
    pub(super) fn new<'a>(
        header: &str,
        names: &Names,
        mut missing: impl Iterator<Item = &'a str>,
        error: Diagnostic,
    ) -> Result<Self, Box<Diagnostic>> {
        let is_near_port = match header {
            "" => missing.next().is_some(),
            _ => names.starts_like_family(header) || nearest(header, missing).is_some(),
        };
        let is_usual = is_usual(header);
        match is_near_port && !is_usual && header.chars().count() > 1 {
            true => Err(error.into()),
            false => Ok(Self {
                is_usual,
                is_near_port,
                error,
            }),
        }
    }

    pub(super) fn fits(&self, cells: &Cells) -> bool {
        let may_be_measured = cells.degrees == cells.count && cells.rising_degrees.1 < cells.count;
        cells.are_no_degrees() || self.is_usual && !self.is_near_port && !may_be_measured
    }
}

/// Whether a header announces labels, as `Time (s)`, `trace_id`, `#` and an empty one do.
fn is_usual(header: &str) -> bool {
    let header = header.to_lowercase();
    let words = header.split(|c: char| !c.is_alphanumeric());
    let mut words = words.filter(|word| !word.is_empty());
    let ends = [words.next(), words.next_back()];
    ends[0].is_none() || ends.iter().flatten().any(|word| USUAL_WORDS.contains(word))
}

impl Cells {
    pub(super) fn add(&mut self, cell: &str) {
        fn rise<T: PartialOrd>((last, count): &mut (Option<T>, usize), next: Option<T>) {
            *count += usize::from(next.is_some() && *last <= next);
            *last = next;
        }
        if cell.is_empty() {
            return;
        }
        let degree = degree(cell);
        let is_text = degree == Err(DegreeError::Malformed)
            && cell.contains(char::is_alphanumeric)
            && !STAND_INS.iter().any(|word| word.eq_ignore_ascii_case(cell));
        self.count += 1;
        self.texts += usize::from(is_text);
        self.degrees += usize::from(degree.is_ok());
        // Only their order matters, so these need not be exact.
        let number = cell.replace(',', ".").parse().ok();
        rise(&mut self.rising, number.filter(|it: &f64| it.is_finite()));
        rise(&mut self.rising_degrees, degree.ok());
    }

    /// Whether the cells cannot be meant as degrees: there are none, or most are text, or they are
    /// numbers that never decrease and pass 1.
    pub(super) fn are_no_degrees(&self) -> bool {
        let rise = self.rising.1 == self.count && self.degrees < self.count;
        self.count == 0 || 2 * self.texts > self.count || rise
    }
}

/// A cell as the name of the interaction at `index`: on one line, and never empty.
pub(super) fn label(cell: Box<str>, index: usize) -> Box<str> {
    if !cell.is_empty() && !cell.contains(char::is_control) {
        return cell;
    }
    let words = cell.split(char::is_control).filter(|word| !word.is_empty());
    match words.collect::<Vec<_>>().join(" ") {
        line if line.is_empty() => (index + 1).to_string().into(),
        line => line.into(),
    }
}
