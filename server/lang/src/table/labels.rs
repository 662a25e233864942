//! Tells a first column of labels from one whose port is misspelt, which would leave that port 0.

use super::names::Names;
use crate::data::cell::{degree, is_number};
use crate::diagnostic::{Diagnostic, nearest};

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

#[derive(PartialEq)]
pub(super) struct LabelHeader {
    is_usual: bool,
    likeness: Likeness,
    /// For the case that the column holds no labels.
    pub(super) error: Diagnostic,
}

/// How much a header looks like a port that has no column.
#[derive(Clone, Copy, PartialEq)]
enum Likeness {
    None,
    /// It is so short that it is near any short name.
    Faint,
    Strong,
}

impl LabelHeader {
    pub(super) fn new<'a>(
        header: &str,
        names: &Names,
        mut missing: impl Iterator<Item = &'a str>,
        error: Diagnostic,
    ) -> Self {
        let is_near = match header {
            "" => missing.next().is_some(),
            _ => nearest(header, missing).is_some(),
        };
        let likeness = match is_near {
            _ if names.starts_like_family(header) => Likeness::Strong,
            true if header.chars().count() > 1 => Likeness::Strong,
            true => Likeness::Faint,
            false => Likeness::None,
        };
        Self {
            is_usual: Self::is_usual(header),
            likeness,
            error,
        }
    }

    /// Such as `Time (s)`, `trace_id`, `#`, or nothing.
    pub(super) fn is_usual(header: &str) -> bool {
        let header = header.to_lowercase();
        let mut words = header
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty());
        let ends = [words.next(), words.next_back()];
        ends[0].is_none() || ends.iter().flatten().any(|word| USUAL_WORDS.contains(word))
    }

    pub(super) fn fits(&self, cells: &[Box<str>]) -> bool {
        let filled = || cells.iter().filter(|cell| !cell.is_empty());
        let is_text = |cell: &str| {
            !is_number(cell)
                && cell.contains(char::is_alphanumeric)
                && !STAND_INS.iter().any(|word| word.eq_ignore_ascii_case(cell))
        };
        let has_text = 2 * filled().filter(|cell| is_text(cell)).count() > filled().count();
        // Only their order matters, so these need not be exact.
        let numbers = || -> Option<Vec<f64>> {
            let numbers = filled().map(|cell| cell.replace(',', ".").parse().ok());
            let is_beyond_degrees = filled().any(|cell| degree(cell).is_err());
            numbers.collect::<Option<_>>().filter(|_| is_beyond_degrees)
        };
        let degrees = || -> Option<Vec<_>> { filled().map(|cell| degree(cell).ok()).collect() };
        let rises = |numbers: Vec<f64>| numbers.is_sorted();
        // Percentages that lack their sign neither count up by one from the start nor pass 100.
        let counts = |numbers: Vec<f64>| {
            let steps_by_one = numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
            numbers.is_sorted() && (numbers[0] <= 1.0 && steps_by_one || numbers[0] > 100.0)
        };
        match (self.is_usual, self.likeness) {
            (true, Likeness::None) => degrees().is_none_or(|degrees| degrees.is_sorted()),
            (true, _) => has_text || filled().next().is_none() || numbers().is_some_and(rises),
            (false, Likeness::None) => has_text || numbers().is_some_and(counts),
            (false, Likeness::Faint) => has_text,
            (false, Likeness::Strong) => false,
        }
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
