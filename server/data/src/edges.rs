//! Guesses which two fields hold the ends of a call. No verdict rests on it: it only goes into
//! templates that are offered.

use itertools::Itertools;

use crate::cell::is_number;
use crate::records::{DataFormat, Records};

/// The fields in which the records of a graph have the ids of an edge's nodes, and their labels.
pub(crate) const DOT_ENDS: [&str; 2] = ["source", "target"];
pub(crate) const DOT_LABELS: [&str; 2] = ["source_label", "target_label"];

/// What exports call the two ends, the likeliest first.
const ENDS: [[&str; 2]; 10] = [
    ["caller", "callee"],
    ["parent", "child"],
    ["source", "target"],
    ["source", "destination"],
    ["source", "dest"],
    ["src", "dst"],
    ["src", "dest"],
    ["client", "server"],
    ["consumer", "provider"],
    ["from", "to"],
];

/// Tools disagree on which of these two calls the other.
const UNORDERED_ENDS: [&str; 2] = ["upstream", "downstream"];

/// Fields that say how the only other field with names takes part, and whether they name the caller.
const RELATIONS: [(&str, bool); 12] = [
    ("calls", false),
    ("depends_on", false),
    ("dependency", false),
    ("imports", false),
    ("requires", false),
    ("uses", false),
    ("called_by", true),
    ("dependent", true),
    ("imported_by", true),
    ("required_by", true),
    ("used_by", true),
    ("caller", true),
];

pub(crate) fn is_usual_end(name: &str) -> bool {
    let mut ends = ENDS.iter().flatten().chain(&UNORDERED_ENDS);
    ends.any(|end| end.eq_ignore_ascii_case(name))
}

impl Records {
    /// The fields that name the caller and the callee, if the words of the header settle that.
    pub fn ends(&self) -> Option<[&str; 2]> {
        if self.has_numbered_nodes() {
            return Some(DOT_LABELS);
        }
        let names = Vec::from_iter(self.fields().iter().map(|it| it.to_lowercase()));
        // This finds two fields that differ only in these words, such as `source_service` and
        // `target_service`.
        let alike = |[from, to]: [&str; 2]| {
            let callers = names.iter().positions(|it| it.contains(from));
            let pairs = callers.filter_map(|caller| {
                let callee = names[caller].replacen(from, to, 1);
                Some([caller, names.iter().position(|it| *it == callee)?])
            });
            // A name says more than an address or a namespace.
            pairs.min_by_key(|&[caller, _]| {
                let is_name = ["service", "workload", "app"].map(|it| names[caller].contains(it));
                (names[caller] != from, !is_name.contains(&true))
            })
        };
        let related = || {
            let [one, other] = self.only_two()?;
            let is_caller =
                |field: usize| Some(RELATIONS.iter().find(|it| it.0 == names[field])?.1);
            match (is_caller(one), is_caller(other)) {
                (Some(true), Some(false) | None) | (None, Some(false)) => Some([one, other]),
                (Some(false), Some(true) | None) | (None, Some(true)) => Some([other, one]),
                _ => None,
            }
        };
        let ends = ENDS.into_iter().find_map(alike).or_else(related)?;
        Some(ends.map(|field| self.fields()[field].as_str()))
    }

    /// Like [`Self::ends`], but falls back on two fields that could be the ends in either order.
    pub fn likely_ends(&self) -> Option<[&str; 2]> {
        let unsettled = || {
            let named = UNORDERED_ENDS.map(|it| self.named(it)).concat();
            named.try_into().ok().or_else(|| self.only_two())
        };
        (self.ends()).or_else(|| Some(unsettled()?.map(|field| self.fields()[field].as_str())))
    }

    /// The fields that could name an end, since every record has a plain value there. A lone record that
    /// holds lists has none: it is a whole graph in some tool's own shape.
    pub fn possible_ends(&self) -> Vec<&str> {
        let is_plain = |&field: &usize| (0..self.count()).all(|it| self.text(it, field).is_some());
        let is_graph = self.count() == 1 && self.has_nested_value(0);
        let fields = (0..self.fields().len())
            .filter(is_plain)
            .filter(|_| !is_graph);
        fields.map(|it| self.fields()[it].as_str()).collect()
    }

    /// Whether this is a graph whose labels name its nodes, while their ids are counters such as `7` or
    /// `node7`. The next export may give those to other nodes.
    fn has_numbered_nodes(&self) -> bool {
        let field = |name: &str| self.fields().iter().position(|it| it == name);
        let sides = (0..2).filter_map(|it| field(DOT_ENDS[it]).zip(field(DOT_LABELS[it])));
        let nodes = sides.cartesian_product(0..self.count());
        let nodes = nodes.map(|((id, label), it)| (self.text(it, id), self.text(it, label)));
        let mut labelled = nodes.filter(|(id, label)| id != label).peekable();
        let is_counter = |id: &str| id.ends_with(|c: char| c.is_ascii_digit());
        self.format() == DataFormat::Dot
            && labelled.peek().is_some()
            && labelled.all(|(id, label)| id.is_some_and(is_counter) && label.is_some())
    }

    /// The fields that hold names and not numbers, if there are two.
    fn only_two(&self) -> Option<[usize; 2]> {
        let has_names = |&field: &usize| {
            self.count() == 0 || self.text(0, field).is_some_and(|it| !is_number(it))
        };
        (0..self.fields().len()).filter(has_names).collect_array()
    }
}
